# The bridge in standard Fortran, with a compiler that is not gfortran.

source "$root/ctests/suites/printout.sh"
source "$root/ctests/suites/callers.sh"
source "$root/ctests/suites/options.sh"
source "$root/ctests/suites/handle.sh"
source "$root/ctests/suites/units.sh"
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
    optional_arrays_are_handed_on
}

test_negative_units() {
    test_a_negative_unit_that_is_not_open_prints_nothing
}

test_newunits() {
    test_a_newunit_prints_until_it_is_closed
}

test_wrapped_lines() {
    test_lines_are_wrapped_at_the_record_length
}

test_units_without_padding() {
    test_options_are_read_from_a_unit_without_padding
}

test_a_change_of_directory() {
    test_a_change_of_directory_is_not_taken_for_a_renaming
}
