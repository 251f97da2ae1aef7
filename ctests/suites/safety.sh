# The library never takes the caller down with it.

test_threads_get_the_answers_they_get_alone() {
    c threads.c -pthread
    ./a.out
}

test_impossible_sizes_are_invalid_input() {
    unless_emulated 'a limit on memory binds the emulator too'
    c too_large.c -O2
    (ulimit -v 300000 && ./a.out >out)
    has out 'LENW = 2147483647' 'LENW =' 'not enough memory' 'Optimal LS solution'
}

test_the_floating_point_environment_is_restored() {
    c environment.c -lm
    ./a.out
}

survives_any_output() {
    ./a.out >&-
    ./a.out >/dev/full
    # A pipe whose reader has gone.
    mkfifo pipe
    exec 5<>pipe 4>pipe 5<&-
    ./a.out >&4
    exec 4>&-
    rm pipe
}

test_a_closed_or_full_output_does_not_stop_the_solve() {
    c all_types.c
    (ulimit -f 0 && ./a.out >limited)
    survives_any_output
    fortran ../../examples/guide.f
    survives_any_output
}
