# The re-entrant interface, from C and Fortran.

write_handle_options() { printf 'Begin\nDefaults\nPrint level 10\nLog format short\nEnd\n' >handle.opt; }

test_c() {
    c handle.c -pthread
    write_handle_options
    ./a.out >out
    has out Parameters ' I ' 'Out of time' 'Itn Step Ninf Sinf/Objective Norm Gz1' 'Stopped at the caller'
    lacks out Jdel
    has printout 'WARM start' 'VARBL 21' 'Optimal LS solution'
}

fortran_type_works() {
    fortran handle.f90
    if ./a.out >out 2>&1; then return 1; fi
    has out 'All is well so far.'
    has out 'The nearest is Print Level'
}

test_fortran() {
    fortran_type_works
    only_static
    fortran_type_works
}

test_the_module_has_the_headers_constants() {
    diff <(sed -n 's/^#define \(LSSOL_[A-Z0-9_]*\) \(-\?[0-9]\+\)$/\L\1 \2/p' "$prefix/include/lssol.h" | sort) \
        <(sed -n 's/^  integer, parameter, public :: \(.*\) = \(.*\)/\1 \2/p' "$prefix/include/lssol_interface.f90" | sort)
}

test_large_problems_in_fortran() {
    fortran large.f90
    ./a.out >out
    has out '4 observations, 3 variables' 'Itn Phase' '1 interior' crossover 'VARBL 1 UL' 'Optimal LS solution' 0.2142857
}
