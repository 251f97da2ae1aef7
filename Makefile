# make              build/lib/liblssol.so and liblssol.a
# make demo         solve the guide's two examples from Fortran 77
# make test         the Rust tests, and the programs in ctests/
# make examples     build and run examples/ against an installed copy
# make test-all     those, and the checks that need large tools
# make install      to $(DESTDIR)$(PREFIX); make uninstall takes it away
# make dist         the same files as a tarball that works wherever it is unpacked
# make lsmain SRC=lsmain.f OPTIONS=lsmain.opt     run your own copy of the original sample
# make bench        time the library beside other solvers; PARTS picks tables or families, SEED the problems
# make lint         the linters of every language
# make header       regenerate include/lssol.h
#
# PRECISION=single builds or installs liblssol_single, and INTEGER=64 liblssol64, beside the default.
# FC=flang-new-19 builds for the programs of that compiler instead of gfortran's.

PREFIX ?= /usr/local
BUILD ?= build
CARGO ?= cargo
OBJCOPY ?= objcopy
FFLAGS ?= -O2
ifeq ($(origin FC),default)
FC = gfortran
endif

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
PRECISION = double
INTEGER = 32
ifneq ($(filter-out single double,$(PRECISION))$(filter-out 32 64,$(INTEGER)),)
$(error PRECISION is single or double, and INTEGER is 32 or 64)
endif
SINGLE = $(filter single,$(PRECISION))
WIDE = $(filter 64,$(INTEGER))
VARIANT = $(SINGLE:%=_%)$(WIDE)
NAME = lssol$(VARIANT)
CALLER_FLAGS = $(if $(WIDE),-fdefault-integer-8)
SONAME = lib$(NAME).so.0
LIB = $(BUILD)/lib
OBJ = $(BUILD)/obj/$(NAME)
STAGE = $(BUILD)/stage
DIST = $(NAME)-$(VERSION)-$(shell uname -m)-linux
CARGO_ARCHIVE = $(or $(CARGO_TARGET_DIR),target)/release/liblssol.a

FORTRAN_BANNER := $(shell $(FC) --version 2>/dev/null | head -n 1)
BRIDGE ?= $(if $(findstring gfortran,$(FC))$(findstring GNU,$(FORTRAN_BANNER)),c,fortran)
BRIDGE_OBJECT = $(if $(filter fortran,$(BRIDGE)),$(OBJ)/units.o)

# The libraries export the header's functions, and the two symbols of section 7.5 of the guide.
SYMBOLS := $(shell sed -n 's/^[a-z].*[ *]\(ls[a-z_]*\)[^a-z_ ;].*/\1/p' include/lssol.h) mchpar_ solmch_

.PHONY: all demo examples test test-all install uninstall dist stage lsmain bench lint header clean fortran-compiler FORCE
.DELETE_ON_ERROR:
.NOTPARALLEL:

all: $(LIB)/lib$(NAME).so $(LIB)/lib$(NAME).a

# The libraries

# Cargo decides whether anything has changed. `sudo make install` may not find it, and then
# takes what `make` built.
$(OBJ)/cargo.a: FORCE
	@tools/need $(firstword $(CC)):gcc $(OBJCOPY):binutils
	@mkdir -p $(@D)
	@if [ -n "$$SUDO_USER" ] && [ -f $@ ] && ! $(CARGO) --version >/dev/null 2>&1; then exit 0; fi; \
	LSSOL_BRIDGE=$(BRIDGE) LSSOL_PRECISION=$(SINGLE) LSSOL_INTEGER=$(WIDE) $(CARGO) build --release --locked && { cmp -s $(CARGO_ARCHIVE) $@ || cp $(CARGO_ARCHIVE) $@; }

# Changes when the Fortran compiler does, whose objects and modules no other can use.
$(OBJ)/compiler: FORCE
	@mkdir -p $(@D)
	@echo '$(FC) $(FFLAGS) $(FORTRAN_BANNER)' | cmp -s - $@ || echo '$(FC) $(FFLAGS) $(FORTRAN_BANNER)' > $@

$(OBJ)/units.o: fortran_shim/units.f90 $(OBJ)/compiler | fortran-compiler
	$(FC) $(FFLAGS) -fPIC -c -o $@ $<

$(OBJ)/lssol_interface.f90: fortran_shim/lssol_interface.f90
	@mkdir -p $(@D)
	@sed -e '$(if $(SINGLE),s/=> c_double/=> c_float/)' -e '$(if $(WIDE),s/=> c_int32_t/=> c_int64_t/)' $< > $@

$(OBJ)/module.o: $(OBJ)/lssol_interface.f90 $(OBJ)/compiler
	cd $(@D) && $(FC) $(FFLAGS) $(CALLER_FLAGS) -fPIC -c -o $(@F) $(<F)

# In the shared library the module's calls of the Fortran run time are weak, so that C needs none.
$(OBJ)/weak_module.o: $(OBJ)/module.o
	@$(OBJCOPY) --wildcard --weaken-symbol='_gfortran_*' $< $@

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
$(LIB)/$(SONAME): $(OBJ)/$(NAME).o $(if $(FORTRAN_BANNER),$(OBJ)/weak_module.o)
	@mkdir -p $(@D)
	$(CC) -shared -s -Wl,-soname,$(SONAME),--gc-sections,-z,nodelete $(if $(BRIDGE_OBJECT),,-z defs) $(LDFLAGS) -o $@ $^ -pthread -ldl

$(LIB)/lib$(NAME).so: $(LIB)/$(SONAME)
	ln -sf $(SONAME) $@

fortran-compiler:
	@tools/need $(firstword $(FC)):$(if $(findstring flang,$(FC)),flang-19,gfortran)

include packaging/install.mk

# Running and testing

demo: fortran-compiler all
	sed -e '$(if $(SINGLE),s/DOUBLE PRECISION/REAL/; s/D+/E+/g)' examples/guide.f > $(BUILD)/demo.f
	$(FC) $(CALLER_FLAGS) -o $(BUILD)/demo $(BUILD)/demo.f $(LIB)/lib$(NAME).a
	$(BUILD)/demo

lsmain: fortran-compiler all
	@test -f "$(SRC)" -a -f "$(OPTIONS)" || { echo "usage: make lsmain SRC=lsmain.f OPTIONS=lsmain.opt (your own copies)"; exit 2; }
	$(FC) $(CALLER_FLAGS) -o $(BUILD)/lsmain "$(SRC)" $(LIB)/lib$(NAME).a
	$(BUILD)/lsmain < "$(OPTIONS)"

examples: stage
	@tools/need $(CXX):g++ pkg-config:pkg-config /usr/include/eigen3:libeigen3-dev
	FC="$(FC)" ctests/run $(STAGE) examples

test: examples
	@tools/need cmake:cmake
	$(CARGO) test --locked
	FC="$(FC)" ctests/run $(STAGE) printout options callers handle linking installing safety control hosts units

test-all: test
	@tools/need valgrind:valgrind git:git mpicc:libopenmpi-dev mpirun:openmpi-bin qemu-x86_64:qemu-user
	ctests/run $(STAGE) eigen memory crate large_examples processors old_run_time
	@$(MAKE) --no-print-directory install DESTDIR=$(STAGE) PREFIX= PRECISION=single
	@$(MAKE) --no-print-directory install DESTDIR=$(STAGE) PREFIX= INTEGER=64
	ctests/run $(STAGE) other_builds
	LSSOL_PRECISION=single $(CARGO) test --locked --lib --test solver
	@$(MAKE) --no-print-directory stage FC=flang-new-19 BUILD=$(BUILD)/flang
	FC=flang-new-19 ctests/run $(BUILD)/flang/stage other_compiler

bench: all
	CC="$(CC)" LSSOL_LIBRARY=$(LIB)/lib$(NAME).so LSSOL_BENCH=$(BUILD)/bench benches/run $(SEED:%=--seed %) $(PARTS)

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	LSSOL_PRECISION=single LSSOL_INTEGER=64 $(CARGO) clippy --locked --lib -- -D warnings
	$(CC) -Wall -Wextra -Werror -fsyntax-only -Iinclude fortran_shim/*.c $(filter-out %/daqp_loop.c,$(wildcard benches/*.c))
	@mkdir -p $(BUILD)/lint && tools/need gfortran:gfortran
	gfortran -std=f2018 -Wall -Wextra -Werror -fsyntax-only -J $(BUILD)/lint fortran_shim/*.f90
	tools/python -m ruff check --no-cache
	tools/python -m ruff format --no-cache --check
	tools/python -m mypy --cache-dir $(BUILD)/lint --disallow-untyped-defs --ignore-missing-imports $$(find benches examples -name '*.py')

header:
	LSSOL_WRITE_HEADER=1 $(CARGO) test --test header

clean:
	rm -rf $(BUILD)
	$(CARGO) clean
