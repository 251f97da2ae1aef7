# Installing, and being found.

test_pkg_config_finds_it() {
    pkg-config --atleast-version=0.1.0 lssol
    LIBRARY_PATH= $CC "$programs/small.c" $(pkg-config --cflags --libs lssol)
    ./a.out
}

test_cmake_finds_it() {
    unset LIBRARY_PATH LD_LIBRARY_PATH
    cmake -S "$programs" -B . -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build .
    ./by_target
    ./by_variables
}

test_uninstall_removes_what_install_put_there() {
    project install DESTDIR="$PWD/a root" PREFIX=/opt/lssol
    diff -r "a root/opt/lssol" "$prefix"
    project uninstall DESTDIR="$PWD/a root" PREFIX=/opt/lssol
    test -z "$(find "a root" ! -type d)"
}

test_the_tarball_works_wherever_it_is_unpacked() {
    project dist
    tar -xf "$root"/build/lssol-*.tar.gz --strip-components=1
    unset LIBRARY_PATH
    export PKG_CONFIG_PATH=$PWD/lib/pkgconfig LD_LIBRARY_PATH=$PWD/lib
    $FC "$programs/traps.f90" $(pkg-config --cflags --libs lssol)
    ./a.out
}
