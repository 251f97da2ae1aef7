# What a real-time controller relies on.

test_a_loop_with_new_matrices_and_options_allocates_nothing() {
    c control_loop.c
    for type in $(seq 0 9); do
        ./a.out "$type" 6 2
        ./a.out "$type" 12 30
        ./a.out "$type" 40 9
        ./a.out "$type" 90 60
    done
}

test_a_cancelled_thread_finishes_its_call() {
    c cancel.c -pthread
    ./a.out >out
    has out 'Optimal LS solution' 'Print level 1'
}

test_the_environment_can_stop_the_echo() {
    c scenario.c
    LSSOL_QUIET=1 ./a.out unbounded List 'Print level 0' 'Prnit level 1' >out
    lacks out 'Calls to LSOPTN'
    has out 'Option ignored'
    LSSOL_QUIET=0 ./a.out unbounded List 'Print level 0' >out
    has out 'Calls to LSOPTN'
}
