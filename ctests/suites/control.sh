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
