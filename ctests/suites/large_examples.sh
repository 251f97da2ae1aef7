# The examples that need Python or MPI.

source "$root/ctests/suites/examples.sh"

test_nonnegative_in_python() {
    shown "$root/tools/python" "$root/examples/nonnegative.py"
    has out 'x = [1.5 0. ]'
}
