# valgrind, with every array at exactly its documented size.

source "$root/ctests/suites/handle.sh"

watch() { valgrind -q --error-exitcode=9 --leak-check=full --errors-for-leak-kinds=definite ./a.out "$@" >out; }

test_c_programs_are_clean() {
    c all_types.c -g
    watch
    c habits.c -g -DLENGTH=short
    watch
    c handle.c -g -pthread
    write_handle_options
    watch
    c print_file.c -g
    watch
    c scenario.c -g
    for scenario in infeasible unbounded dependent rounded indefinite nan workspace; do
        watch $scenario 'Print level 30'
    done
}

test_fortran_programs_are_clean() {
    fortran ../../examples/guide.f -g
    watch
    fortran machine.f -g
    watch
    fortran units.f -g
    printf 'title\nBegin\nIters 7\nEnd\nrest\n' | watch
}
