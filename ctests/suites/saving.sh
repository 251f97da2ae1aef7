# Conflicts, many problems and saved problems.

test_in_fortran() {
    fortran many.f90
    ./a.out >out
    has out 'shape of observations' 'Only an infeasible problem has a conflict'
}

test_the_printout_names_a_conflict() {
    c scenario.c
    has <(./a.out infeasible 'Print level 1') 'cannot all hold' 'VARBL 1' 'VARBL 3' 'LNCON 1 >= 100.0000' after
    lacks <(./a.out plain) 'cannot all hold'
}

test_an_old_program_leaves_its_first_call_and_its_failures() {
    c failing.c
    mkdir saved
    LSSOL_SAVE=saved sh -c 'echo mine >saved/lssol-$$-1.json; exec ./a.out' >out
    ./a.out | cmp - out
    has saved/lssol-*-1.json mine
    [ "$(ls saved | wc -l)" = 21 ]
    [ "$(./a.out saved/lssol-*-2.json)" = "$(sed -n 1p out)" ]
    [ "$(./a.out saved/lssol-*-3.json)" = "$(sed -n 3p out)" ]
}

test_a_folder_that_cannot_be_written_costs_one_message() {
    c failing.c
    LSSOL_SAVE=missing ./a.out >out
    [ "$(grep -c 'LSSOL_SAVE: .*missing' out)" = 1 ]
    ./a.out | cmp - <(grep -v LSSOL_SAVE out)
}
