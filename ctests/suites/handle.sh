# The re-entrant interface, from C and Fortran.

write_handle_options() { printf 'Begin\nDefaults\nPrint level 10\nLog format short\nEnd\n' >handle.opt; }

test_c() {
    c handle.c -pthread
    write_handle_options
    ./a.out >out
    has out Parameters 'Time limit' ' I ' 'Out of time' 'Itn Step Ninf Sinf/Objective Norm Gz1' 'Stopped at the caller'
    lacks out Jdel
    lacks out INFORM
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

optional_arrays_are_handed_on() {
    fortran forwarding.f90 "$@"
    ./a.out
}

test_optional_arrays_may_be_absent_or_strided() {
    optional_arrays_are_handed_on
    optional_arrays_are_handed_on -O2
    lacks "$prefix/include/lssol_interface.f90" 'optional, contiguous'
}

test_accuracy_in_c() {
    c accuracy.c -lm
    ./a.out
}

test_accuracy_in_fortran() {
    for level in -O0 -O2; do
        fortran accuracy.f90 $level
        ./a.out >out
        has out 'shape of errors' 'extent of 5 where 3' 'Only a minimum has an accuracy'
    done
}

# stops_with MISTAKE TEXT
stops_with() {
    local status=0
    ./a.out "$1" >out 2>&1 || status=$?
    has out 'ERROR STOP lssol: ' "$2"
    [ $status = 1 ]
}

test_an_error_stops_with_its_message_however_linked() {
    for flag in -pie -static-libgfortran -static; do
        fortran stopping.f90 $flag
        stops_with option 'The nearest is Print Level'
        stops_with shape 'shape of lower does not agree with the other arrays of the problem: it has an extent of 12 where 0'
        stops_with file 'Cannot open no such.opt: '
    done
}

test_the_module_has_the_headers_constants() {
    sed -n 's/^#define \(LSSOL_[A-Z0-9_]*\) \(-\?[0-9]\+\)$/\L\1 \2/p' "$prefix/include/lssol.h" | sort >constants
    has constants 'lssol_error_size -7' 'lssol_ls4 9'
    diff constants <(sed -n 's/^  integer, parameter, public :: \(.*\) = \(.*\)/\1 \2/p' "$prefix/include/lssol_interface.f90" | sort)
}

test_large_problems_in_fortran() {
    fortran large.f90
    ./a.out >out
    has out '4 observations, 3 variables' 'Itn Phase' '1 interior' crossover 'VARBL 1 UL' 'Optimal LS solution' 0.2142857
}

test_edges_in_c() {
    version=$(pkg-config --modversion lssol)
    c handle_edges.c
    ./a.out >out
    has out 'an error' optimal unbounded 'stalled, and not feasible' 'no known status' "version $version"
}

test_edges_in_fortran() {
    version=$(pkg-config --modversion lssol)
    fortran handle_edges.f90
    ./a.out >out
    has out 'shape of x' 'extent of 2 where 5' 'shape of state' 'extent of 11 where 12' unbounded "version $version"
}

test_an_exception_from_a_callback_aborts() {
    $CXX "${strict[@]}" -I"$prefix/include" "$programs/throwing.cpp" -llssol
    (ulimit -c 0 && ./a.out || echo "status $?") >out
    has out 'status 134'
}
