name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  # An older system, since a tarball needs a C library no older than that of the machine that built it.
  tarballs:
    strategy:
      matrix:
        target: ["", aarch64-unknown-linux-gnu, x86_64-pc-windows-gnu]
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - run: make dist TARGET=${{ matrix.target }}
      - uses: actions/upload-artifact@v4
        with:
          name: tarball-${{ matrix.target || 'x86_64-unknown-linux-gnu' }}
          path: build/**/lssol-*.tar.gz
          if-no-files-found: error

  wheels:
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --manifest-path python/Cargo.toml --out dist
          manylinux: auto
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install dist/*.whl && python -I python/tests/numpy_alone.py
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.runner }}
          path: dist

  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --manifest-path python/Cargo.toml --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist
