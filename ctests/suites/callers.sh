# Programs written for the original.

test_c_callers_keep_their_habits() {
    for length in short int size_t; do
        c habits.c -O2 -DLENGTH=$length
        ./a.out >out
        test ! -s out
    done
}

test_the_headers_serve_c89_and_cpp() {
    c small.c -std=c89 -pedantic
    ./a.out
    $CXX "${strict[@]}" -std=c++98 -pedantic -I"$prefix/include" "$programs/send_option.cpp" -llssol
    ./a.out
}

wmach_redirects_the_printout() {
    fortran machine.f
    ./a.out >out
    test ! -s out
    has eleven.out 'Print level 1' 'Crash tolerance......... 2.50E-01' 'Exit LSSOL'
    has first.out 'Print file 90' 'Exit LSSOL'
    has fort.90 'Exit LSSOL'
    lacks fort.90 'Print file'
}

test_wmach_holds_the_constants_and_redirects_the_printout() {
    wmach_redirects_the_printout
    only_static
    wmach_redirects_the_printout
}

own_routines_are_kept() {
    fortran ../../examples/guide.f "$programs/own_routines.f" -Wl,--fatal-warnings
    ./a.out >out
    test ! -s out
    has fort.12 'Weak LS solution' 'Optimal QP solution'
}

test_a_callers_own_mchpar_block_data_and_blas_are_kept() {
    own_routines_are_kept
    only_static
    own_routines_are_kept
}

test_a_program_that_traps_runs_and_stops_without_a_note() {
    for flag in -O0 -ffpe-trap=invalid,zero,overflow; do
        fortran traps.f90 $flag
        ./a.out >out 2>notes
        test ! -s notes
    done
}

wrong_calls_do_not_compile() {
    for mistake in 's/, w, 38)/, w)/' 's/inform, iter, obj/inform, obj, iter/' 's/b, inform, iter/b, 0, iter/'; do
        sed "$mistake" "$programs/traps.f90" >wrong.f90
        if $FC -I"$prefix/include" -c wrong.f90 2>errors; then return 1; fi
        grep -qi argument errors
    done
}

test_the_module_refuses_a_wrong_call() {
    wrong_calls_do_not_compile
}
