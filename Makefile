# make              build/lib/liblssol.so and liblssol.a
# make demo         solve the guide's two examples from Fortran 77
# make test         the Rust tests, and the programs in ctests/
# make test-rust    the Rust tests alone, which need only Cargo and a C compiler
# make examples     build and run examples/ against an installed copy
# make test-all     those, and the checks that need large tools
# make test-ports   ARM under qemu, Windows under Wine, and a check for macOS
# make install      to $(DESTDIR)$(PREFIX); make uninstall takes it away
# make dist         the same files as a tarball that works wherever it is unpacked
# make lsmain SRC=lsmain.f OPTIONS=lsmain.opt     run your own copy of the original sample
# make bench        time the library beside other solvers; PARTS picks tables or families, SEED the problems
# make lint         the linters of every language
# make header       regenerate include/lssol.h
#
# LIBDIR=lib64, or any other folder within PREFIX, takes the libraries and their pkg-config and CMake files.
# PRECISION=single builds or installs liblssol_single, and INTEGER=64 liblssol64, beside the default.
# TARGET=aarch64-unknown-linux-gnu or x86_64-pc-windows-gnu builds, installs or packs for that system.
# FC=flang-new-19 builds for the programs of that compiler instead of gfortran's.

TARGET =
# A library for another system must not take the place of this one's.
PREFIX ?= /usr/local$(TARGET:%=/%)
LIBDIR = lib
BUILD ?= build$(TARGET:%=/%)
CARGO ?= cargo
FFLAGS ?= -O2
include packaging/target.mk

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
LIB = $(BUILD)/lib
OBJ = $(BUILD)/obj/$(NAME)
STAGE = $(BUILD)/stage
CARGO_ARCHIVE = $(or $(CARGO_TARGET_DIR),target)$(TARGET:%=/%)/release/liblssol.a

# Another system's compilers come in one package, which is installed if need be. So its gfortran is counted on.
FORTRAN_BANNER := $(or $(TARGET),$(shell $(FC) --version 2>/dev/null | head -n 1))
BRIDGE ?= $(if $(findstring gfortran,$(FC))$(findstring GNU,$(FORTRAN_BANNER)),c,fortran)
BRIDGE_OBJECT = $(if $(filter fortran,$(BRIDGE)),$(OBJ)/units.o)

# The libraries export these, and the two symbols of section 7.5 of the guide.
FUNCTIONS := $(shell sed -n '/^typedef/!s/^[a-z].*[ *]\(ls[a-z_]*\)[^a-z_ ;].*/\1/p' include/lssol.h)

.PHONY: all demo examples test test-rust test-all install uninstall dist stage lsmain bench lint header clean fortran-compiler FORCE
.DELETE_ON_ERROR:
.NOTPARALLEL:
.DEFAULT_GOAL = all

include packaging/$(SYSTEM).mk
include packaging/install.mk
include ctests/ports.mk

all: $(LIBRARIES)

# What the libraries are made from

# Cargo decides whether anything has changed. `sudo make install` may not find it, and then
# takes what `make` built.
$(OBJ)/cargo.a: FORCE
	@tools/need $(firstword $(CC)):$(C_PACKAGE) $(OBJCOPY):binutils
	@mkdir -p $(@D)
	@if [ -n "$$SUDO_USER" ] && [ -f $@ ] && ! $(CARGO) --version >/dev/null 2>&1; then exit 0; fi; \
	LSSOL_BRIDGE=$(BRIDGE) LSSOL_PRECISION=$(SINGLE) LSSOL_INTEGER=$(WIDE) $(CARGO_BUILD) --release --locked && { cmp -s $(CARGO_ARCHIVE) $@ || cp $(CARGO_ARCHIVE) $@; }

# Changes when the Fortran compiler does, whose objects and modules no other can use.
$(OBJ)/compiler: FORCE
	@mkdir -p $(@D)
	@echo '$(FC) $(FFLAGS) $(FORTRAN_BANNER)' | cmp -s - $@ || echo '$(FC) $(FFLAGS) $(FORTRAN_BANNER)' > $@

$(OBJ)/units.o: fortran_shim/units.f90 $(OBJ)/compiler | fortran-compiler
	$(FC) $(FFLAGS) -fPIC -c -o $@ $<

# The installed module is one file, so each INCLUDE line gives way to its file.
$(OBJ)/lssol_interface.f90: fortran_shim/lssol_interface.f90 $(wildcard fortran_shim/module/*.inc)
	@mkdir -p $(@D)
	@awk -F "'" '/^  include / { while ((getline line < ("$(<D)/" $$2)) > 0) print line; next } 1' $< \
		| sed -e '$(if $(SINGLE),s/=> c_double/=> c_float/)' -e '$(if $(WIDE),s/=> c_int32_t/=> c_int64_t/)' > $@

$(OBJ)/module.o: $(OBJ)/lssol_interface.f90 $(OBJ)/compiler | fortran-compiler
	cd $(@D) && $(FC) $(FFLAGS) $(CALLER_FLAGS) -fPIC -c -o $(@F) $(<F)

fortran-compiler:
	@tools/need $(firstword $(FC)):$(FORTRAN_PACKAGE)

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

# The tests of generated problems take a tenth of their seeds, unless they run for test-all.
FEWER_SEEDS = LSSOL_FEWER_SEEDS=1
test-all: FEWER_SEEDS =

test-rust:
	$(FEWER_SEEDS) $(CARGO) test --locked

test: examples test-rust
	@tools/need cmake:cmake
	FC="$(FC)" ctests/run $(STAGE) printout options callers handle saving linking installing safety control hosts units

# These builds differ from the default only at the boundary, and take half as long this way.
LESS_OPTIMIZED = CARGO="$(CARGO) --config profile.release.package.lssol.opt-level=1"

test-all: test
	@tools/need valgrind:valgrind git:git mpicc:libopenmpi-dev mpirun:openmpi-bin qemu-x86_64:qemu-user
	ctests/run $(STAGE) manual eigen memory crate large_examples processors old_run_time
	@$(MAKE) --no-print-directory install DESTDIR=$(STAGE) PREFIX= LIBDIR=lib PRECISION=single
	@$(MAKE) --no-print-directory install DESTDIR=$(STAGE) PREFIX= LIBDIR=lib INTEGER=64 $(LESS_OPTIMIZED)
	ctests/run $(STAGE) other_builds
	LSSOL_PRECISION=single $(CARGO) test --locked --lib --test solver
	python/check
	@$(MAKE) --no-print-directory stage FC=flang-new-19 BUILD=$(BUILD)/flang $(LESS_OPTIMIZED)
	FC=flang-new-19 ctests/run $(BUILD)/flang/stage other_compiler

bench: all
	CC="$(CC)" LSSOL_LIBRARY=$(LIB)/lib$(NAME).so LSSOL_BENCH=$(BUILD)/bench benches/run $(SEED:%=--seed %) $(PARTS)

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	LSSOL_PRECISION=single LSSOL_INTEGER=64 $(CARGO) clippy --locked --lib -- -D warnings
	$(CC) -Wall -Wextra -Werror -fsyntax-only -Iinclude fortran_shim/*.c fortran_shim/system/linux*.c fortran_shim/system/macos.c $(filter-out %/daqp_loop.c,$(wildcard benches/*.c))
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
