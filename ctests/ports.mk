# make test-ports: other systems, built here and run in emulators.

ARM = aarch64-unknown-linux-gnu
WINDOWS = x86_64-pc-windows-gnu
MACOS = aarch64-apple-darwin

.PHONY: test-ports test-arm test-windows test-macos

test-ports: test-arm test-windows test-macos

# The Rust tests take the release profile, whose dependencies have just been built.
test-arm: export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER = aarch64-linux-gnu-gcc
test-arm: export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER = qemu-aarch64
test-arm: export LSSOL_FEWER_SEEDS = 1
test-arm: export QEMU_LD_PREFIX = /usr/aarch64-linux-gnu
test-arm:
	@tools/need aarch64-linux-gnu-g++:g++-aarch64-linux-gnu qemu-aarch64:qemu-user pkg-config:pkg-config
	@$(MAKE) --no-print-directory stage TARGET=$(ARM)
	TOOLS=aarch64-linux-gnu- EMULATOR=qemu-aarch64 ctests/run build/$(ARM)/stage arm printout options callers handle safety control hosts units
	LSSOL_BRIDGE=c LSSOL_PRECISION= LSSOL_INTEGER= tools/cargo-for $(ARM) test --release --locked --lib --test solver

# Wine is told not to offer the downloads of Mono and Gecko.
test-windows: export WINEPREFIX = $(CURDIR)/build/wine
test-windows: export WINEDLLOVERRIDES = mscoree,mshtml=
test-windows: export WINEDEBUG = -all
test-windows:
	@tools/need x86_64-w64-mingw32-g++:g++-mingw-w64-x86-64-win32 wine:wine /usr/lib/wine/wine64:wine64 pkg-config:pkg-config cmake:cmake
	@$(MAKE) --no-print-directory stage TARGET=$(WINDOWS)
	x86_64-w64-mingw32-gcc -Wall -Wextra -Werror -fsyntax-only -DLSSOL_IMPORT_LIBRARY fortran_shim/*.c fortran_shim/system/windows*.c
	@wine wineboot >/dev/null 2>&1
	TOOLS=x86_64-w64-mingw32- EMULATOR=wine ctests/run build/$(WINDOWS)/stage windows

test-macos:
	tools/cargo-for $(MACOS) check --locked --lib
