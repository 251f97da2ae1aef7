# make install, uninstall, dist and stage.

ROOT = $(DESTDIR)$(PREFIX)
# The way from the prefix to the libraries, and the way back.
LIB_FOLDER := $(patsubst /%,%,$(abspath /$(patsubst $(PREFIX:%/=%)/%,%,$(LIBDIR))))
UP := $(subst .. ,../,$(patsubst %,..,$(subst /, ,$(LIB_FOLDER))))
ifneq ($(filter /%,$(filter-out $(PREFIX:%/=%)/%,$(LIBDIR)))$(findstring ..,$(LIBDIR))$(words $(LIB_FOLDER)),1)
$(error LIBDIR is "$(LIBDIR)", but it must be a folder within PREFIX, such as lib64)
endif
DIST = $(NAME)-$(VERSION)-$(MACHINE)-$(SYSTEM)
# The other builds keep their modules in folders of their own, and share the headers and the CMake packages.
MODULES = include$(if $(VARIANT),/$(NAME))
HEADERS = $(wildcard include/*.h include/*/*.h include/*/detail/*.h)
CMAKE_PACKAGES = LSSOL eigen-lssol

INSTALLED = $(INSTALLED_SHARED) $(LIB_FOLDER)/lib$(NAME).a $(LIB_FOLDER)/pkgconfig/$(NAME).pc \
	$(MODULES)/lssol_interface.f90 $(MODULES)/lssol_interface.mod
INSTALLED_FOR_ALL = $(HEADERS) share/doc/lssol/LICENSE $(LIB_FOLDER)/pkgconfig/eigen-lssol.pc \
	$(foreach package,$(CMAKE_PACKAGES),$(addprefix $(LIB_FOLDER)/cmake/$(package)/$(package),Config.cmake ConfigVersion.cmake))
OWN_FOLDERS = $(if $(VARIANT),$(MODULES)) $(CMAKE_PACKAGES:%=$(LIB_FOLDER)/cmake/%) include/lssol \
	include/eigen-lssol/detail include/eigen-lssol share/doc/lssol

# $(call fill,TEMPLATE,FILE) installs a template of this folder with its blanks filled in.
fill = sed -e 's/@NAME@/$(NAME)/g' -e 's/@VERSION@/$(VERSION)/g' -e 's/@SYSTEM_LIBRARIES@/$(SYSTEM_LIBRARIES)/' \
	-e 's|@LIB_FOLDER@|$(LIB_FOLDER)|' -e 's|@UP@|$(UP)|' \
	-e 's|@CFLAGS@|$(if $(VARIANT), $(strip $(if $(SINGLE),-DLSSOL_SINGLE) $(if $(WIDE),-DLSSOL_INT64)) -I$${includedir}/$(NAME))|' \
	packaging/$(1) | install -m 644 /dev/stdin "$(ROOT)/$(2)"

install: all $(OBJ)/lssol_interface.f90
	@install -d $(foreach folder,$(LIB_FOLDER)/pkgconfig $(OWN_FOLDERS),"$(ROOT)/$(folder)")
	@$(install-shared)
	@install -m 644 $(LIB)/lib$(NAME).a "$(ROOT)/$(LIB_FOLDER)"
	@install -m 644 $(OBJ)/lssol_interface.f90 $(if $(FORTRAN_BANNER),$(OBJ)/lssol_interface.mod) "$(ROOT)/$(MODULES)"
	@for header in $(HEADERS); do install -m 644 $$header "$(ROOT)/$$header" || exit; done
	@install -m 644 LICENSE "$(ROOT)/share/doc/lssol"
	@$(call fill,lssol.pc.in,$(LIB_FOLDER)/pkgconfig/$(NAME).pc)
	@$(call fill,eigen-lssol.pc.in,$(LIB_FOLDER)/pkgconfig/eigen-lssol.pc)
	@for package in $(CMAKE_PACKAGES); do \
		$(call fill,$${package}Config.cmake.in,$(LIB_FOLDER)/cmake/$$package/$${package}Config.cmake) \
		&& $(call fill,ConfigVersion.cmake.in,$(LIB_FOLDER)/cmake/$$package/$${package}ConfigVersion.cmake) || exit; \
	done
	@$(if $(FORTRAN_BANNER),,echo "lssol: there is no $(FC), so the Fortran module is installed as source only")
	@if [ -z "$(DESTDIR)$(TARGET)" ] && [ -w /etc/ld.so.cache ] && grep -qsx "$(PREFIX)/$(LIB_FOLDER)" /etc/ld.so.conf.d/*.conf; then ldconfig; fi
	@echo "lssol: installed in $(ROOT)"

uninstall:
	rm -f $(foreach file,$(INSTALLED),"$(ROOT)/$(file)")
	@ls "$(ROOT)/$(LIB_FOLDER)"/pkgconfig/lssol*.pc >/dev/null 2>&1 || rm -f $(foreach file,$(INSTALLED_FOR_ALL),"$(ROOT)/$(file)")
	@rmdir $(foreach folder,$(OWN_FOLDERS),"$(ROOT)/$(folder)") 2>/dev/null || true

dist: fortran-compiler
	@rm -rf $(BUILD)/$(DIST)
	@$(MAKE) --no-print-directory install DESTDIR=$(BUILD) PREFIX=/$(DIST) LIBDIR=$(LIB_FOLDER)
	@cp -R README.md CONTRIBUTING.md docs $(BUILD)/$(DIST)/share/doc/lssol
	tar -C $(BUILD) --owner=0 --group=0 -czf $(BUILD)/$(DIST).tar.gz $(DIST)
	@rm -rf $(BUILD)/$(DIST)

stage: fortran-compiler
	@rm -rf $(STAGE)
	@$(MAKE) --no-print-directory install DESTDIR=$(STAGE) PREFIX= LIBDIR=lib
