# Single precision and 64-bit integers, installed beside the default.

# Builds ./a.out with the flags that pkg-config gives for the package.
with() { "${@:2}" "${strict[@]}" $(pkg-config --cflags --libs "$1"); }

test_the_guide_from_a_real_program() {
    sed 's/DOUBLE PRECISION/REAL/; s/D+/E+/g' "$root/examples/guide.f" >guide.f
    with lssol_single $FC guide.f
    ./a.out >out
    has out 'LS objective value = 0.13905' 'QP objective value = -8.0677'
}

test_the_guide_with_8_byte_integers() {
    with lssol64 $FC -fdefault-integer-8 "$root/examples/guide.f"
    ./a.out >out
    diff <(without_noise out) <($FC "$root/examples/guide.f" -llssol && ./a.out | without_noise -)
    has out 0.1390587 -8.067778
}

test_the_header_follows_the_library() {
    for package in lssol lssol_single lssol64; do
        with $package $CC "$root/examples/sparse.c"
        [ "$(./a.out | grep -cF 'objective 0.21429 at x = (1, 0.85714, 1.5714)')" = 5 ]
    done
}

test_the_module_follows_the_library() {
    with lssol_single $FC "$programs/large.f90"
    ./a.out
    with lssol64 $FC -fdefault-integer-8 "$programs/large.f90"
    ./a.out
}

test_cmake_has_a_target_for_each() {
    unset LIBRARY_PATH LD_LIBRARY_PATH
    cmake -S "$programs" -B . -DCMAKE_PREFIX_PATH="$prefix"
    for package in lssol_single lssol64; do
        cmake --build . --target "with_$package"
        has <("./with_$package") 'objective 0.21429 at x = (1, 0.85714, 1.5714)'
        has <(readelf -d "with_$package") "[lib$package.so.0]"
    done
}

test_uninstalling_one_leaves_the_others() {
    cp -a "$prefix" root
    project uninstall PREFIX="$PWD/root"
    project uninstall PREFIX="$PWD/root" INTEGER=64
    ls root/include/lssol.h root/include/lssol_single/lssol_interface.mod root/lib/liblssol_single.so
    project uninstall PREFIX="$PWD/root" PRECISION=single
    test -z "$(find root ! -type d)"
}
