# make           build/lib/liblssol.so and liblssol.a
# make demo      solve the guide's two examples from Fortran 77
# make test      the Rust tests, and the programs in ctests/
# make lsmain SRC=lsmain.f OPTIONS=lsmain.opt     run your own copy of the original sample
# make lint      rustfmt and clippy
# make header    regenerate include/lssol.h

CARGO ?= cargo
OBJCOPY ?= objcopy
ifeq ($(origin FC),default)
FC = gfortran
endif

NAME = lssol
SONAME = lib$(NAME).so.0
LIB = build/lib
OBJ = build/obj/$(NAME)
CARGO_ARCHIVE = $(or $(CARGO_TARGET_DIR),target)/release/liblssol.a

# The libraries export the header's functions, and the two symbols of section 7.5 of the guide.
SYMBOLS := $(shell sed -n 's/^[a-z].*[ *]\(ls[a-z_]*\)[^a-z_ ;].*/\1/p' include/lssol.h) mchpar_ solmch_

.PHONY: all demo test lsmain lint header clean fortran-compiler FORCE
.DELETE_ON_ERROR:

all: $(LIB)/lib$(NAME).so $(LIB)/lib$(NAME).a

# Cargo decides whether anything has changed.
$(OBJ)/cargo.a: FORCE
	@tools/need $(firstword $(CC)):gcc $(OBJCOPY):binutils
	$(CARGO) build --release --locked
	@mkdir -p $(@D)
	@cmp -s $(CARGO_ARCHIVE) $@ || cp $(CARGO_ARCHIVE) $@

# Cargo's archive exports all of Rust's run time, with its own sqrt and fmod, which would replace
# a caller's. So it is linked into one object in which only our interface is global. Without
# --force-group-allocation that object cannot be linked beside a second Rust library.
$(OBJ)/$(NAME).o: $(OBJ)/cargo.a include/lssol.h
	@$(LD) -r --force-group-allocation $(SYMBOLS:%=-u %) -o $@ $<
	@$(OBJCOPY) --remove-section=.llvmbc --remove-section=.llvmcmd --strip-debug $(SYMBOLS:%=--keep-global-symbol=%) $@

$(LIB)/lib$(NAME).a: $(OBJ)/$(NAME).o
	@mkdir -p $(@D) && rm -f $@
	$(AR) crs $@ $<

# Never add -Bsymbolic: the library would keep a /SOLMCH/ apart from the caller's.
$(LIB)/$(SONAME): $(OBJ)/$(NAME).o
	@mkdir -p $(@D)
	$(CC) -shared -s -Wl,-soname,$(SONAME),--gc-sections,-z,defs,-z,nodelete $(LDFLAGS) -o $@ $< -pthread

$(LIB)/lib$(NAME).so: $(LIB)/$(SONAME)
	ln -sf $(SONAME) $@

fortran-compiler:
	@tools/need $(firstword $(FC)):$(if $(findstring flang,$(FC)),flang-19,gfortran)

demo: all fortran-compiler
	$(FC) -o build/demo examples/guide.f $(LIB)/lib$(NAME).a
	build/demo

lsmain: all fortran-compiler
	@test -f "$(SRC)" -a -f "$(OPTIONS)" || { echo "usage: make lsmain SRC=lsmain.f OPTIONS=lsmain.opt (your own copies)"; exit 2; }
	$(FC) -o build/lsmain "$(SRC)" $(LIB)/lib$(NAME).a
	build/lsmain < "$(OPTIONS)"

test: all fortran-compiler
	$(CARGO) test --locked
	rm -rf build/stage && mkdir build/stage && cp -a include $(LIB) build/stage
	FC="$(FC)" ctests/run build/stage printout

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings

header:
	LSSOL_WRITE_HEADER=1 $(CARGO) test --test header

clean:
	rm -rf build
	$(CARGO) clean
