# Options, through LSOPTN and LSFILE.

test_a_file_reads_the_same_however_it_was_saved() {
    local clean=$programs/sample.opt
    fortran read_options.f
    ./a.out <"$clean" >expected
    has expected 'LSFILE 0' QP2 1.00E-06 2.00E-03 'Optimality phase itns... 100'
    same() { ./a.out | cmp - expected; }
    sed 's/$/\r/' "$clean" | same
    head -c -1 "$clean" | same
    tr 'a-z ' 'A-Z\t' <"$clean" | same
    { printf '\xef\xbb\xbf\n* r\xe9glages\n'; cat "$clean"; } | same
    sed 's/$/\r/' "$clean" | iconv -t UTF-16 | same
    iconv -t UTF-16BE "$clean" | same
    awk '{ printf "%-72s%08d\n", $0, 10 * NR }' "$clean" | same
}

test_a_faulty_file_gets_a_message() {
    fortran read_options.f
    has <({ echo 'My options'; cat "$programs/sample.opt"; } | ./a.out) '"My options"' 'must start with Begin' 'LSFILE 2' LS1
    has <(sed '$d' "$programs/sample.opt" | ./a.out) 'before its End' 'LSFILE 2'
    has <(sed 's/\.002/0,002/' "$programs/sample.opt" | ./a.out) '"Crash tolerance = 0,002"' comma 'LSFILE 0' 1.00E-02
    has <(timeout 10 ./a.out </dev/zero) 'too long' 'LSFILE 2'
}

test_nolist_lasts_until_list_or_the_next_solve() {
    c scenario.c
    ./a.out plain 'Print level 0' Defaults 'Print level 0' List 'Iters 9' 'Itres 8' >out
    has out 'Calls to LSOPTN' 'Iters 9' '"Itres 8"' after
    lacks out Defaults
    lacks out Nolist
}

test_printing_goes_to_the_units_asked_for() {
    c print_file.c
    ./a.out >out
    has first.out 'Variables............... 3' 'VARBL 3' 'Exit LSSOL'
    has second.out 'Variables............... 4'
    lacks first.out 'VARBL 4'
    has out 'Fast start' 'Exit LSSOL' 'Exit LSSOL'
    lacks out VARBL
    c scenario.c
    diff <(./a.out plain 'Print file 0') <(printf 'before\nafter: INFORM 0\n')
}

test_a_string_of_65536_characters_is_too_long() {
    fortran long_option.f90
    ./a.out >out
    [ "$(grep -c 'Option ignored.*too long' out)" = 3 ]
}

test_the_environment_can_stop_the_echo() {
    c scenario.c
    LSSOL_QUIET=1 ./a.out unbounded List 'Print level 0' 'Prnit level 1' >out
    lacks out 'Calls to LSOPTN'
    has out 'Option ignored'
    LSSOL_QUIET=0 ./a.out unbounded List 'Print level 0' >out
    has out 'Calls to LSOPTN'
}

test_the_environment_sets_the_defaults() {
    c scenario.c
    export LSSOL_OPTIONS='Method Classic * a comment;; Rank Tolerance 1.49E-8 ;'
    has <(./a.out collinear) Classic 'Rank tolerance.......... 1.49E-08' 'matrix = 2' Jdel
    has <(./a.out collinear 'Rank 1E-14') Classic 1.00E-14 'matrix = 3'
    has <(./a.out collinear 'Rank 1E-14' 'Rank -1') 'matrix = 2'
    has <(./a.out collinear 'Method Automatic' 'Rank 1E-14' Defaults) Classic 'matrix = 2'
    has <(LSSOL_OPTIONS+='Defaults' ./a.out collinear) Automatic 'matrix = 3'
}

test_a_mistake_in_the_environment_is_reported_once() {
    c scenario.c
    LSSOL_OPTIONS='Print level 0; Methd Classic; Nolist' ./a.out plain Defaults >out
    diff out - <<'END'
before
 XXX  Option ignored in LSSOL_OPTIONS.  "Methd Classic": the keyword is not recognized. The nearest is Method.
after: INFORM 0
END
}

test_nolist_in_the_environment_outlasts_a_solve_but_not_list() {
    export LSSOL_OPTIONS=Nolist
    fortran ../../examples/guide.f
    lacks <(./a.out) 'Calls to LSOPTN'
    c scenario.c
    has <(./a.out plain List 'Iters 9') 'Calls to LSOPTN' 'Iters 9'
}

test_a_set_user_id_program_ignores_the_environment() {
    unless_emulated 'the emulator would not change its user'
    only_static
    c scenario.c
    cp "$(command -v id)" id
    if ! { [ "$(id -u)" = 0 ] && chown 65534 a.out id && chmod u+s a.out id && [ "$(./id -u)" = 65534 ]; }; then
        skip 'no set-user-ID program can be made here'
    fi
    has <(LSSOL_QUIET=1 LSSOL_OPTIONS='Method Classic' ./a.out plain List) 'Calls to LSOPTN' Automatic
}
