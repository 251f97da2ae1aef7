# Installing, and being found.

test_pkg_config_finds_it() {
    pkg-config --atleast-version=0.1.0 lssol
    LIBRARY_PATH= $CC "$programs/small.c" $(pkg-config --cflags --libs lssol)
    ./a.out
}

# builds_with_cmake PREFIX [SETTING...]
builds_with_cmake() {
    unset LIBRARY_PATH LD_LIBRARY_PATH
    rm -rf built
    cmake -S "$programs" -B built -DCMAKE_PREFIX_PATH="$1" "${@:2}"
    # And not a copy that is installed on this machine.
    has built/CMakeCache.txt "=$1/lib"
    cmake --build built
    built/by_target
    built/by_variables
}

test_cmake_finds_it() {
    builds_with_cmake "$prefix"
    has <(readelf -d built/by_target) '[liblssol.so.0]'
}

test_cmake_needs_either_library() {
    cp -a "$prefix" shared
    rm shared/lib/*.a
    builds_with_cmake "$PWD/shared"
    cp -a "$prefix" static
    rm static/lib/*.so*
    builds_with_cmake "$PWD/static"
    rm static/lib/*.a
    if cmake -S "$programs" -B built >out 2>&1; then return 1; fi
    has out 'There is no library'
}

test_it_is_found_through_links() {
    mkdir merged
    cp -a "$prefix" merged/usr
    ln -s usr/lib merged/lib
    builds_with_cmake "$PWD/merged"
    $CC "$programs/small.c" $(PKG_CONFIG_PATH=merged/lib/pkgconfig pkg-config --cflags --libs lssol)
    cp -a "$prefix" split
    mv split/lib elsewhere
    ln -s ../elsewhere split/lib
    builds_with_cmake "$PWD/split"
}

test_the_libraries_go_to_libdir() {
    for libdir in lib64 "/usr/lib/$($CC -print-multiarch)/"; do
        project install DESTDIR="$PWD/root" PREFIX=/usr LIBDIR="$libdir"
        folder=$PWD/root/usr/${libdir#/usr/}
        test "$(find root -name 'lib*' ! -type d -printf '%h\n' | sort -u)" -ef "$folder"
        # Whether CMake searches a folder of this name depends on the distribution.
        builds_with_cmake "$PWD/root/usr" -DLSSOL_DIR="$folder/cmake/LSSOL"
        $CC "$programs/small.c" $(PKG_CONFIG_PATH=$folder/pkgconfig pkg-config --cflags --libs lssol)
        LD_LIBRARY_PATH=$folder ./a.out
        project uninstall DESTDIR="$PWD/root" PREFIX=/usr LIBDIR="$libdir"
        test -z "$(find root ! -type d)"
    done
    if project install DESTDIR="$PWD/root" PREFIX=/usr LIBDIR=/opt/lib 2>out; then return 1; fi
    has out 'within PREFIX'
}

test_cmake_honours_versions_and_ranges() {
    now=$(pkg-config --modversion lssol)
    mkdir user
    for package in LSSOL eigen-lssol; do
        printf '%s\n' 'cmake_minimum_required(VERSION 3.19)' 'project(user NONE)' 'add_library(Eigen3::Eigen INTERFACE IMPORTED)' >user/CMakeLists.txt
        for request in 0.0.1 "$now EXACT" "0.0.1...$now" "$now...<999" 999 '0.0.1 EXACT' 0.0.1...0.0.2 "0.0.1...<$now" 998...999; do
            echo "find_package($package $request QUIET NO_DEFAULT_PATH PATHS \"$prefix\")"
            echo "string(APPEND found \${${package}_FOUND})"
        done >>user/CMakeLists.txt
        echo 'message("found: ${found}.")' >>user/CMakeLists.txt
        cmake -S user -B "$package" 2>out
        has out 'found: 111100000.'
    done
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
