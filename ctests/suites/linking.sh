# What the libraries need and what they export.

test_c_needs_no_fortran_and_no_other_flag() {
    c small.c
    ./a.out
    lacks <(ldd a.out) gfortran
    has <(readelf -d a.out) '[liblssol.so.0]'
    only_static
    c small.c
    ./a.out
    lacks <(ldd a.out) lssol
    c small.c -static
    ./a.out
}

test_only_the_interface_is_exported() {
    nm -D --defined-only "$prefix/lib/liblssol.so" | awk '{ print $3 }' | sort >shared
    nm -g --defined-only "$prefix/lib/liblssol.a" | awk 'NF == 3 { print $3 }' | sort >static
    diff shared static
    has shared lsfile_ lsopti_ lsoptn_ lsoptr_ lssol_ mchpar_ solmch_
    test -z "$(grep -vE '^(ls(file|opt[inr])_|lssol_[a-z_]*|__lssol_interface_MOD_.*|mchpar_|solmch_)$' shared)"
    lacks shared bridge
}

# A weak reference may be null. Those that the bridge and the stand-ins make are tested before they are called.
test_the_shared_library_relies_on_no_part_of_libgfortran() {
    nm -D --undefined-only "$prefix/lib/liblssol.so" | sed -n 's/.* _gfortran_//p' | sort >needed
    { echo error_stop_string; sed -n 's/^ *EACH(\([a-z0-9_]*\),.*/\1/p' "$root/fortran_shim/gfortran.h"; } | sort | diff - needed
}

test_a_second_rust_library_and_libm_link_beside_it() {
    echo '#[no_mangle] pub extern "C" fn other() -> i32 { std::panic::catch_unwind(|| format!("{}", 7).len() as i32).unwrap() }' >other.rs
    rustc --crate-type staticlib -O other.rs
    printf '#include <math.h>\ndouble root(double x) { return cbrt(fmod(x, 9)); }\n' >root.c
    only_static
    $CC -I"$prefix/include" "$programs/small.c" -u other -llssol libother.a
    ./a.out
    $CC -I"$prefix/include" "$programs/small.c" root.c -llssol -lm
    has <(nm -D a.out) 'U cbrt' 'U fmod'
}
