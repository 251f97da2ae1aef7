# The bridge in standard Fortran, with a compiler that is not gfortran.

source "$root/ctests/suites/printout.sh"
source "$root/ctests/suites/callers.sh"
source "$root/ctests/suites/options.sh"
source "$root/ctests/suites/handle.sh"
# flang has no -Wall; gfortran lints the same sources.
strict=()

test_the_guides_logs_shared_and_static() {
    test_the_guides_examples_print_the_guides_logs
    only_static
    test_the_guides_examples_print_the_guides_logs
}

test_units_are_shared() {
    fortran units.f
    fortran_units_are_shared
}

test_options_files_are_read() {
    test_a_file_reads_the_same_however_it_was_saved
}

test_the_module_checks_calls() {
    fortran traps.f90
    ./a.out
    wrong_calls_do_not_compile
}

test_a_callers_own_mchpar_is_kept() {
    own_routines_are_kept
}

test_the_derived_type_works() {
    fortran_type_works
}
