# make install, uninstall, dist and stage.

ROOT = $(DESTDIR)$(PREFIX)
# The other builds keep their modules in folders of their own, and share the header.
MODULES = include$(if $(VARIANT),/$(NAME))
FILL = sed -e 's/@NAME@/$(NAME)/g' -e 's/@VERSION@/$(VERSION)/g' \
	-e 's|@CFLAGS@|$(if $(VARIANT), $(strip $(if $(SINGLE),-DLSSOL_SINGLE) $(if $(WIDE),-DLSSOL_INT64)) -I$${includedir}/$(NAME))|'
CMAKE = lib/cmake/LSSOL
EIGEN_CMAKE = lib/cmake/eigen-lssol
EIGEN_HEADERS = $(wildcard include/eigen-lssol/*.h include/eigen-lssol/detail/*.h)
INSTALLED = lib/$(SONAME) lib/lib$(NAME).so lib/lib$(NAME).a lib/pkgconfig/$(NAME).pc \
	$(MODULES)/lssol_interface.f90 $(MODULES)/lssol_interface.mod \
	$(if $(VARIANT),,$(CMAKE)/LSSOLConfig.cmake $(CMAKE)/LSSOLConfigVersion.cmake $(EIGEN_FILES))
EIGEN_FILES = $(EIGEN_HEADERS) lib/pkgconfig/eigen-lssol.pc $(EIGEN_CMAKE)/eigen-lssolConfig.cmake $(EIGEN_CMAKE)/eigen-lssolConfigVersion.cmake
INSTALLED_FOR_ALL = include/lssol.h include/lssol/lssol.h share/doc/lssol/LICENSE
OWN_FOLDERS = $(if $(VARIANT),$(MODULES),$(CMAKE) $(EIGEN_CMAKE) include/eigen-lssol/detail include/eigen-lssol) include/lssol share/doc/lssol

install: all $(OBJ)/lssol_interface.f90
	@install -d $(foreach folder,lib/pkgconfig $(OWN_FOLDERS),"$(ROOT)/$(folder)")
	@install -m 755 $(LIB)/$(SONAME) "$(ROOT)/lib"
	@ln -sf $(SONAME) "$(ROOT)/lib/lib$(NAME).so"
	@install -m 644 $(LIB)/lib$(NAME).a "$(ROOT)/lib"
	@install -m 644 $(OBJ)/lssol_interface.f90 $(if $(FORTRAN_BANNER),$(OBJ)/lssol_interface.mod) "$(ROOT)/$(MODULES)"
	@install -m 644 include/lssol.h "$(ROOT)/include"
	@install -m 644 include/lssol/lssol.h "$(ROOT)/include/lssol"
	@install -m 644 LICENSE "$(ROOT)/share/doc/lssol"
	@$(FILL) packaging/lssol.pc.in | install -m 644 /dev/stdin "$(ROOT)/lib/pkgconfig/$(NAME).pc"
ifeq ($(VARIANT),)
	@install -m 644 packaging/LSSOLConfig.cmake "$(ROOT)/$(CMAKE)"
	@$(FILL) packaging/LSSOLConfigVersion.cmake.in | install -m 644 /dev/stdin "$(ROOT)/$(CMAKE)/LSSOLConfigVersion.cmake"
	@for header in $(EIGEN_HEADERS); do install -m 644 $$header "$(ROOT)/$$header" || exit; done
	@$(FILL) packaging/eigen-lssol.pc.in | install -m 644 /dev/stdin "$(ROOT)/lib/pkgconfig/eigen-lssol.pc"
	@install -m 644 packaging/eigen-lssolConfig.cmake "$(ROOT)/$(EIGEN_CMAKE)"
	@install -m 644 "$(ROOT)/$(CMAKE)/LSSOLConfigVersion.cmake" "$(ROOT)/$(EIGEN_CMAKE)/eigen-lssolConfigVersion.cmake"
endif
	@$(if $(FORTRAN_BANNER),,echo "lssol: there is no $(FC), so the Fortran module is installed as source only")
	@if [ -z "$(DESTDIR)" ] && [ -w /etc/ld.so.cache ] && grep -qsx "$(PREFIX)/lib" /etc/ld.so.conf.d/*.conf; then ldconfig; fi
	@echo "lssol: installed in $(ROOT)"

uninstall:
	rm -f $(foreach file,$(INSTALLED),"$(ROOT)/$(file)")
	@ls "$(ROOT)"/lib/liblssol*.so.0 >/dev/null 2>&1 || rm -f $(foreach file,$(INSTALLED_FOR_ALL),"$(ROOT)/$(file)")
	@rmdir $(foreach folder,$(OWN_FOLDERS),"$(ROOT)/$(folder)") 2>/dev/null || true

dist: fortran-compiler
	@rm -rf $(BUILD)/$(DIST)
	@$(MAKE) --no-print-directory install DESTDIR=$(BUILD) PREFIX=/$(DIST)
	@cp -R README.md docs $(BUILD)/$(DIST)/share/doc/lssol
	tar -C $(BUILD) --owner=0 --group=0 -czf $(BUILD)/$(DIST).tar.gz $(DIST)
	@rm -rf $(BUILD)/$(DIST)

stage: fortran-compiler
	@rm -rf $(STAGE)
	@$(MAKE) --no-print-directory install DESTDIR=$(STAGE) PREFIX=
