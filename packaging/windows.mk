# The libraries for Windows with MinGW, from Cargo's archive.

ifneq ($(BRIDGE),c)
$(error The libraries for Windows serve gfortran alone)
endif

DLLTOOL = $(TOOLS)dlltool
NM = $(TOOLS)nm
LIBRARIES = $(LIB)/lib$(NAME).a $(LIB)/lib$(NAME).dll.a $(LIB)/$(NAME).dll
INSTALLED_SHARED = bin/$(NAME).dll $(LIB_FOLDER)/lib$(NAME).dll.a

define install-shared
install -D -m 755 $(LIB)/$(NAME).dll "$(ROOT)/bin/$(NAME).dll"
install -m 644 $(LIB)/lib$(NAME).dll.a "$(ROOT)/$(LIB_FOLDER)"
endef

# Rust's run time calls these parts of Windows, which a compiler does not link unless it is asked. So that a
# caller need not ask, the archive has its own stubs for the functions in use.
STUBS = $(foreach dll,ntdll userenv ws2_32,$(OBJ)/stubs_$(dll).a)

$(OBJ)/stubs_%.a: $(OBJ)/stripped.a
	@$(NM) --undefined-only -j $< 2>/dev/null | sed 's/^__imp_//' > $@.used
	@{ echo EXPORTS; $(NM) --defined-only -g -j $$($(CC) -print-file-name=lib$*.a) | grep -xFf $@.used | grep -v '^$$'; } > $@.def
	@cd $(@D) && $(DLLTOOL) -D $*.dll -d $(@F).def -l $(@F)

# What only a debugger reads goes. The one name that Rust does not mangle is changed, so that a second Rust
# library can be linked beside this.
$(OBJ)/stripped.a: $(OBJ)/cargo.a
	@cp $< $@ && $(AR) dS $@ $$($(AR) t $@ | grep -e '\.dwo$$' -e '^bcryptprimitives')
	@$(OBJCOPY) --remove-section=.llvmbc --remove-section=.llvmcmd --strip-debug \
		--redefine-sym rust_eh_personality=lssol_eh_personality --redefine-sym ProcessPrng=lssol_random_bytes $@

$(OBJ)/random.o: fortran_shim/system/windows_random.c
	$(CC) -O2 -c -o $@ $<

$(LIB)/lib$(NAME).a: $(OBJ)/stripped.a $(STUBS) $(OBJ)/random.o $(if $(FORTRAN_BANNER),$(OBJ)/module.o)
	@mkdir -p $(@D) && rm -f $@
	@printf '%s\n' 'create $@' $(patsubst %,'addlib %',$(filter %.a,$^)) $(patsubst %,'addmod %',$(filter %.o,$^)) save | $(AR) -M

$(OBJ)/$(NAME).def: include/lssol.h
	@mkdir -p $(@D)
	@printf '%s\n' 'LIBRARY $(NAME).dll' EXPORTS $(FUNCTIONS) lssol_attach_host lssol_detach_host > $@

$(LIB)/$(NAME).dll: $(OBJ)/$(NAME).def $(LIB)/lib$(NAME).a
	$(CC) -shared -s -static-libgcc -Wl,--gc-sections $(LDFLAGS) -o $@ $^

# What must be the program's own is linked into it from the import library: the Fortran module, MCHPAR, and the
# host of fortran_shim/system/windows_host.h. Every stub needs the library's head, which is made to need the host.
$(LIB)/lib$(NAME).dll.a: $(OBJ)/$(NAME).def $(wildcard fortran_shim/*.[ch] fortran_shim/system/*) $(if $(FORTRAN_BANNER),$(OBJ)/module.o)
	@rm -rf $(OBJ)/import && mkdir -p $(OBJ)/import $(@D)
	cd $(OBJ)/import && $(CC) -O2 -c -DLSSOL_IMPORT_LIBRARY $(if $(SINGLE),-DLSSOL_SINGLE) \
		"$(CURDIR)/fortran_shim/machine.c" "$(CURDIR)/fortran_shim/system/windows_host.c"
	@cd $(OBJ)/import && $(DLLTOOL) -d ../$(NAME).def -l $(@F) && head=$$($(AR) t $(@F) | grep 'h\.o$$') && $(AR) x $(@F) $$head \
		&& $(LD) -r -u lssol_host -o head $$head && mv head $$head && $(AR) rs $(@F) *.o
	@mv $(OBJ)/import/$(@F) $@ && $(AR) rs $@ $(filter %.o,$^)
