# Everything under examples/ that needs no large tool. Each prints what it found.

# Runs the command, shows its output, and keeps it in the file `out`.
shown() { "$@" | tee out >&3; }

test_guide_in_fortran_77() {
    fortran ../../examples/guide.f
    ./a.out >out
    grep Final out >&3
    has out 0.1390587 -8.067778
}

test_fit_in_c() {
    c ../../examples/fit.c
    shown ./a.out
    has out 'objective 0.08134082'
}

test_portfolio_in_modern_fortran() {
    fortran ../../examples/portfolio.f90 -std=f2018
    shown ./a.out
    has out 'return 10%: shares 0.000 0.000 1.000, deviation 0.400'
}

test_line_in_rust() {
    shown cargo run -q --locked --manifest-path "$root/Cargo.toml" --example line
    has out 'Optimal: intercept 1.750 ± 0.352, slope 1.500'
}

test_sparse_in_c() {
    c ../../examples/sparse.c
    shown ./a.out
    [ "$(grep -cF 'objective 0.21429 at x = (1, 0.85714, 1.5714)' out)" = 5 ]
}

test_controller_with_eigen() {
    $CXX -std=c++11 "${strict[@]}" "$root/examples/controller.cpp" $(pkg-config --cflags --libs eigen-lssol)
    shown ./a.out
    has out '1.50: hand 1.00 0.50' '0.75: hand 0.75 0.50, held by the wall' '0.00: hand 0.00 0.50, held'
}

test_horizon_in_rust() {
    shown cargo run -q --locked --manifest-path "$root/Cargo.toml" --example horizon
    has out 'position 5.0000, speed 0.00: accelerate by -1.0 (optimal)' 'speed -0.02: accelerate by -1.0 (optimal)'
}
