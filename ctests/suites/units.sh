# Fortran units that are not plain open files.

# Runs a check on a program for each way of linking the run time. A static one lacks INQUIRE
# unless the program uses it.
however_linked() {
    local ways=('') flags
    $FC --version | grep GNU >/dev/null && ways+=(-static-libgfortran '-static -Wl,-u,_gfortran_st_inquire')
    for flags in "${ways[@]}"; do
        echo "linked with: $flags"
        mkdir "linked$flags" && cd "linked$flags"
        fortran "$1" $flags
        "$2"
        cd ..
    done
}

negative_units_print_nothing() {
    for which in negative wmach; do
        ./a.out $which >out
        has out done
        lacks out 'Exit LSSOL'
    done
    test -z "$(find . -name 'fort.*')"
}

test_a_negative_unit_that_is_not_open_prints_nothing() {
    however_linked odd_units.f90 negative_units_print_nothing
}

newunit_prints_while_open() {
    for which in newunit reused; do
        ./a.out $which >out
        has out done
        test "$(grep -c 'Exit LSSOL' new.out)" = 1
        rm new.out
        # docs/migrating.md states the exception.
        [[ $which$flags == reused-static-libgfortran ]] || test -z "$(find . -name 'fort.*')"
    done
}

test_a_newunit_prints_until_it_is_closed() {
    however_linked odd_units.f90 newunit_prints_while_open
}

long_lines_are_wrapped() {
    ./a.out recl
    grep -q '.\{41\}' wide.out
    fold -b -w 40 wide.out | diff - narrow.out
}

test_lines_are_wrapped_at_the_record_length() {
    however_linked odd_units.f90 long_lines_are_wrapped
}

test_options_are_read_from_a_unit_without_padding() {
    fortran odd_units.f90
    ./a.out pad >out
    has out 'Crash 0.5' 'LSFILE 0 then rest'
}

test_a_change_of_directory_is_not_taken_for_a_renaming() {
    fortran change_directory.f90
    mkdir below
    ./a.out
    has kept.out before 'Crash 0.5' 'Rank 0.25' 'Iters 7' after
    lacks kept.out 'Iters 8'
    has below/fort.9 'Iters 8'
}
