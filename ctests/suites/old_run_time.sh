# Programs on libgfortran.so.3, which this wheel of NumPy holds. It is downloaded once, to build/.

old_run_time() {
    local folder=$root/build/old_run_time
    if [ ! -d "$folder/numpy/.libs" ]; then
        "$root/tools/python" -m pip download -q --disable-pip-version-check --no-deps --only-binary :all: \
            --platform manylinux1_x86_64 --python-version 3.7 numpy==1.16.6
        "$root/tools/python" -m zipfile -e numpy-*.whl "$folder"
    fi
    old=("$folder"/numpy/.libs/libgfortran-*.so.3.* -Wl,-rpath,"$folder/numpy/.libs")
}

prints_through_c_streams() {
    c old_run_time.c "$@"
    printf 'Begin\nCrash 0.5\nEnd\n' >fort.9
    ./a.out >out
    has out before 'Crash 0.5' 'Exit LSSOL' after
    has fort.90 'Exit LSSOL'
    rm fort.90
}

test_an_old_run_time_gets_c_streams() {
    old_run_time
    prints_through_c_streams "${old[@]}"
    only_static
    prints_through_c_streams "${old[@]}"
}

test_a_new_run_time_behind_an_old_one_is_not_mistaken_for_it() {
    old_run_time
    prints_through_c_streams "${old[@]}" -Wl,--no-as-needed -lgfortran
}
