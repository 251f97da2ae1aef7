name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, targets: test-all lint }
          - { runner: ubuntu-24.04, targets: test-ports }
          - { runner: ubuntu-24.04-arm, targets: demo test }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: make ${{ matrix.targets }}

  # The libraries of the Makefile need GNU's linker for ELF, or its cross tools. These two test what Cargo builds.
  macos:
    runs-on: macos-15
    steps:
      - uses: actions/checkout@v4
      - run: make test-rust

  windows:
    runs-on: windows-2025
    defaults:
      run:
        shell: msys2 {0}
    steps:
      - run: git config --global core.autocrlf false
        shell: bash
      - uses: actions/checkout@v4
      - uses: msys2/setup-msys2@v2
        with:
          msystem: MINGW64
          install: make mingw-w64-x86_64-gcc mingw-w64-x86_64-rust
      - run: make test-rust
