# The library solves wherever its host calls it. Sizes in hosts.c's third argument are in KB.

test_locked_memory_is_enough() {
    unless_emulated 'a limit on memory binds the emulator too'
    if [ "$(ulimit -H -l)" != unlimited ] && [ "$(ulimit -H -l)" -lt 8192 ]; then
        skip '8 MB cannot be locked here'
    fi
    c hosts.c -pthread -lm
    for n in 17 64 150; do ./a.out locked $n 8192; done
}

test_a_small_fit_needs_under_a_megabyte() {
    unless_emulated 'a limit on memory binds the emulator too'
    c hosts.c -pthread -lm
    for n in 4 16 40; do ./a.out spare $n 1024; done
}

test_a_large_fit_goes_on_without_the_packing_buffer() {
    unless_emulated 'a limit on memory binds the emulator too'
    c hosts.c -pthread -lm
    ./a.out spare 150 7500
}

test_taking_the_packing_buffer_leaves_enough() {
    unless_emulated 'a limit on memory binds the emulator too'
    c hosts.c -pthread -lm
    # Either side of the point where the buffer is taken.
    for spare in $(seq 3000 128 11000); do ./a.out spare 70 "$spare"; done
}

test_an_exit_handler_can_solve() {
    c hosts.c -pthread -lm
    for n in 40 150; do
        ./a.out exit $n >out
        has out 'solved at the end'
    done
}

test_the_destructors_of_a_thread_can_solve() {
    c hosts.c -pthread -lm
    for n in 40 150; do
        ./a.out destructors $n >out
        [ "$(grep -c 'solved at the end' out)" = 4 ]
    done
}

test_a_stack_of_128_kb_is_enough() {
    c hosts.c -pthread -lm
    for n in 5 40 $([ -z "${EMULATOR:-}" ] && echo 200 || echo 70); do ./a.out stack $n 128 >/dev/null; done
}
