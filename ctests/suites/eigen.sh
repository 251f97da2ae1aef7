# The Eigen classes, from a CMake project of a user's.

# Builds ctests/eigen with these compiler flags, and runs its programs.
project_of_eigen() {
    unset LIBRARY_PATH LD_LIBRARY_PATH
    cmake -S "$root/ctests/eigen" -B . -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_CXX_FLAGS="${strict[*]} $*"
    cmake --build . -j 2
    ./classes
    ./loop
    ./storage
}

test_the_four_classes() {
    project_of_eigen
}

test_with_row_major_as_the_default() {
    project_of_eigen -DEIGEN_DEFAULT_TO_ROW_MAJOR
}

test_under_the_address_sanitizer() {
    project_of_eigen -fsanitize=address,undefined -fno-sanitize-recover=all
}

# CMake makes them system headers, of which the compiler does not warn.
test_each_header_stands_alone_without_a_warning() {
    for header in "$prefix"/include/eigen-lssol/*.h; do
        $CXX -std=c++11 "${strict[@]}" -pedantic -Wshadow -fsyntax-only -x c++ "$header" \
            $(pkg-config --cflags eigen3 | sed 's/-I/-isystem /')
    done
}
