# The system that the libraries are for, and the tools that build for it.

ifeq ($(TARGET),)
SYSTEM = linux
MACHINE := $(shell uname -m)
CARGO_BUILD = $(CARGO) build
OBJCOPY ?= objcopy
ifeq ($(origin FC),default)
FC = gfortran
endif
C_PACKAGE = gcc
FORTRAN_PACKAGE = $(if $(findstring flang,$(FC)),flang-19,gfortran)

else
MACHINE = $(firstword $(subst -, ,$(TARGET)))
ifneq ($(filter aarch64-unknown-linux-gnu x86_64-unknown-linux-gnu,$(TARGET)),)
SYSTEM = linux
TOOLS = $(MACHINE)-linux-gnu-
PACKAGE_SUFFIX = $(subst _,-,$(MACHINE))-linux-gnu
else ifeq ($(TARGET),x86_64-pc-windows-gnu)
SYSTEM = windows
TOOLS = x86_64-w64-mingw32-
PACKAGE_SUFFIX = mingw-w64-x86-64-win32
else
$(error TARGET is $(TARGET), but it must be aarch64-unknown-linux-gnu, x86_64-unknown-linux-gnu or x86_64-pc-windows-gnu. For macOS see docs/platforms.md)
endif
CARGO_BUILD = CARGO="$(CARGO)" CC_$(subst -,_,$(TARGET))="$(CC)" tools/cargo-for $(TARGET) build
CC = $(TOOLS)gcc
FC = $(TOOLS)gfortran
AR = $(TOOLS)ar
LD = $(TOOLS)ld
OBJCOPY = $(TOOLS)objcopy
# This brings the C compiler, its library and binutils, whichever is missing.
C_PACKAGE = gfortran-$(PACKAGE_SUFFIX)
FORTRAN_PACKAGE = $(C_PACKAGE)
endif
