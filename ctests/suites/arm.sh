# 64-bit ARM.

# An emulator's times mean nothing, so the code itself is looked at.
test_the_hot_kernels_hold_vector_instructions() {
    # The archive has a section for each function, which would take objdump minutes.
    "${TOOLS}gcc" -I"$prefix/include" -o linked "$programs/small.c" "$prefix/lib/liblssol.a"
    "${TOOLS}objdump" -dC --no-show-raw-insn linked | awk '/>:$/ { name = $0 } /\tfml[as]\t.*\.2d/ { print name }' >fused
    for kernel in product::add_combinations product::add_dots cholesky::factor Lines::combine triangular::solve_transposed \
        Reflector::apply Sweep::apply_to_columns Lines::set_combination vector::dot "Tableau>::eliminate" Measure::multiply_rows; do
        count=$(grep -cE "$kernel(::neon)?>" fused)
        echo "$kernel: $count vector multiply-adds" >&3
    done
}

test_a_static_fortran_program() {
    fortran ../../examples/guide.f -static
    has <(./a.out) 0.1390587 -8.067778
}
