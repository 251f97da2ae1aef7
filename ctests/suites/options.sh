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
    lacks first.out 'VARBL   4'
    has out 'Fast start' 'Exit LSSOL' 'Exit LSSOL'
    lacks out VARBL
    c scenario.c
    diff <(./a.out plain 'Print file 0') <(printf 'before\nafter: INFORM 0\n')
}
