# The libraries for Linux, from Cargo's archive.

SONAME = lib$(NAME).so.0
LIBRARIES = $(LIB)/lib$(NAME).so $(LIB)/lib$(NAME).a
INSTALLED_SHARED = $(LIB_FOLDER)/$(SONAME) $(LIB_FOLDER)/lib$(NAME).so
SYSTEM_LIBRARIES = -pthread -ldl
SYMBOLS = $(FUNCTIONS) mchpar_ solmch_

define install-shared
install -m 755 $(LIB)/$(SONAME) "$(ROOT)/$(LIB_FOLDER)"
ln -sf $(SONAME) "$(ROOT)/$(LIB_FOLDER)/lib$(NAME).so"
endef

# In the shared library the module calls our stand-ins for gfortran's run time. Any other call of it, which another
# version or other FFLAGS may bring, is weak, so that C still needs none.
STAND_INS := $(shell sed -n 's/^HIDDEN .* stand_in_\([a-z_]*\)[^a-z_].*/\1/p' fortran_shim/system/linux_stand_ins.c)

$(OBJ)/shared_module.o: $(OBJ)/module.o fortran_shim/system/linux_stand_ins.c
	@$(OBJCOPY) $(foreach name,$(STAND_INS),--redefine-sym _gfortran_$(name)=stand_in_$(name)) $< $@
	@$(OBJCOPY) --wildcard --weaken-symbol='_gfortran_*' $@

$(OBJ)/stand_ins.o: fortran_shim/system/linux_stand_ins.c fortran_shim/gfortran.h
	$(CC) -O2 -fPIC -c -o $@ $<

# Unless it optimizes, gfortran packs a strided section by a call that has no stand-in.
$(OBJ)/module.o: CALLER_FLAGS += $(shell $(FC) -finline-arg-packing -fsyntax-only -x f95 /dev/null >/dev/null 2>&1 && echo -finline-arg-packing)

# Cargo's archive exports all of Rust's run time, with its own sqrt and fmod, which would replace
# a caller's. So it is linked into one object in which only our interface is global. Without
# --force-group-allocation that object cannot be linked beside a second Rust library.
$(OBJ)/$(NAME).o: $(BRIDGE_OBJECT) $(OBJ)/cargo.a include/lssol.h
	@$(LD) -r --force-group-allocation $(SYMBOLS:%=-u %) -o $@ $(filter-out %.h,$^)
	@$(OBJCOPY) --remove-section=.llvmbc --remove-section=.llvmcmd --strip-debug $(SYMBOLS:%=--keep-global-symbol=%) $@

$(LIB)/lib$(NAME).a: $(OBJ)/$(NAME).o $(if $(FORTRAN_BANNER),$(OBJ)/module.o)
	@mkdir -p $(@D) && rm -f $@
	$(AR) crs $@ $^

# Never add -Bsymbolic: the library would keep a /SOLMCH/ apart from the caller's. The Fortran
# bridge leaves its run time undefined for the same reason: the units must be the program's.
$(LIB)/$(SONAME): $(OBJ)/$(NAME).o $(if $(FORTRAN_BANNER),$(OBJ)/shared_module.o $(OBJ)/stand_ins.o)
	@mkdir -p $(@D)
	$(CC) -shared -s -Wl,-soname,$(SONAME),--gc-sections,-z,nodelete $(if $(BRIDGE_OBJECT),,-z defs) $(LDFLAGS) -o $@ $^ $(SYSTEM_LIBRARIES)

$(LIB)/lib$(NAME).so: $(LIB)/$(SONAME)
	ln -sf $(SONAME) $@
