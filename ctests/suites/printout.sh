# What is printed, and where.

test_the_guides_examples_print_the_guides_logs() {
    fortran ../../examples/guide.f
    ./a.out >out
    diff "$programs/guide.expected" <(without_noise out)
}

test_each_print_level_has_its_parts() {
    c scenario.c
    has <(./a.out plain) 'Fast start: the dual active-set method found a working set' "Method Classic gives the guide's log" 'Exit from'
    lacks <(./a.out plain 'Method Classic') 'Fast start'
    for level in 0 1 5 10 20 30; do ./a.out plain 'Method Classic' "Print level $level" >$level; done
    diff 0 <(printf 'before\nafter: INFORM 0\n')
    has 1 before Parameters 'VARBL 3' 'LNCON 2' 'Optimal LS solution' after
    lacks 1 Itn
    has 5 Itn 'Optimal LS solution'
    lacks 5 VARBL
    has 10 Itn VARBL
    lacks 10 'Variables x'
    has 20 Itn 'Variables x' 'Lagr multiplier' 'Exit from'
    lacks 20 Diagonals
    has <(./a.out infeasible 'Print level 30') 'Diagonals of T' 'Diagonals of R'
    has 1 'Exit from'
    diff <(sed -n '/Exit from/,$p' 1) <(sed -n '/Exit from/,$p' 30)
}

test_each_outcome_has_a_plain_message() {
    c scenario.c
    has <(./a.out unbounded) 'INFORM = 2' 'LP solution is unbounded'
    has <(./a.out infeasible) 'INFORM = 3' ' -- ' 'No feasible point' 'Minimum sum of infeasibilities'
    has <(./a.out plain 'Feasibility phase iteration limit 0') 'we need IW( 3), W( 57)' 'INFORM = 4' 'Too many iterations'
    has <(./a.out dependent) 'ill-conditioning in the working set after adding constraint 5' 'after: INFORM 0'
    has <(./a.out rounded) 'a nearby semi-definite problem is solved' 'QP solution'
}

test_the_heading_has_the_tolerances_in_force() {
    c scenario.c
    has <(./a.out plain) 'Rank tolerance.......... Rounding' 'Optimality tolerance.... Rounding'
    has <(./a.out plain 'Rank 1E-5' 'Optimality tolerance 1E-6') 'Rank tolerance.......... 1.00E-05' 'tolerance.... 1.00E-06'
}

test_a_line_tells_when_the_guides_default_would_lower_the_rank() {
    c scenario.c
    for method in 'Method Automatic' 'Method Classic'; do
        for scenario in collinear uneven diagonal; do
            has <(./a.out $scenario "$method" 'Print level 1') 'matrix = 3' "would give rank 2. For that, set 'Rank Tolerance 1.49E-08'"
            ./a.out $scenario "$method" 'Rank Tolerance 1.49E-08' >out
            has out 'matrix = 2'
            lacks out 'would give'
            lacks <(./a.out $scenario "$method" 'Rank Tolerance 0') 'would give'
        done
        for scenario in plain close rounded; do lacks <(./a.out $scenario "$method") 'would give'; done
    done
}

test_a_refusal_names_the_argument_index_and_value() {
    c scenario.c
    has <(./a.out crossed) 'BL(4) = 2.000000 is above BU(4) = 1.000000' 'INFORM = 6'
    has <(./a.out nan) 'A(3,2) = NaN'
    has <(./a.out order) 'KX(3) = 3'
    has <(./a.out workspace) 'LENW = 56, but it must be at least 57'
    has <(./a.out indefinite) 'The Hessian A is indefinite' 'X(2)'
    diff <(./a.out nan 'Print level 0') <(printf 'before\nafter: INFORM 6\n')
}

fortran_units_are_shared() {
    printf 'title\nBegin\nIters 7\nEnd\nrest\n' >in
    ./a.out <in >to_file
    cat in | ./a.out | cat >to_pipe
    cmp to_file to_pipe
    has to_file 'first: title' 'OPTIONS file' 'Iters 7' 'unit 5: 0 then rest' 'Crash 0.5' 'unit 9: 0 then between' \
        'Rank 0.25' 'at the end: 2' 'unit 100: 1' 'half a line' 'Warm start'
    has six.out reopened 'Cold start' last
}

test_fortran_units_are_shared_with_the_caller() {
    fortran units.f
    fortran_units_are_shared
    only_static
    for flag in -pie -static-libgfortran -static; do
        fortran units.f $flag
        fortran_units_are_shared
    done
}

test_c_streams_are_shared_with_the_caller() {
    c units.c
    printf 'Begin\nCrash 0.5\nEnd\nBegin\nRank 0.25\nEnd' >fort.9
    printf 'title\nBegin\nIters 7\nEnd\nrest\n' | ./a.out >out
    has out 'first: title' 'Iters 7' 'unit 5: 0 then rest' 'Crash 0.5' 'unit 9: 0' 'Rank 0.25' 'unit 9: 0' 'unit 9: 2'
}

test_wide_problems_need_no_square_array() {
    unless_emulated 'a limit on memory binds the emulator too'
    c wide.c -O2
    (ulimit -v 300000 && ./a.out)
}
