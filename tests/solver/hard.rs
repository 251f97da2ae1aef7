//! Degenerate, dependent, badly scaled and barely feasible problems.

use crate::generated::for_seeds;
use crate::support::build::{Plan, contradict, solvable};
use crate::support::certify::{accuracy, assert_least_violation, assert_optimal, assert_unique};
use crate::support::legacy::solve;
use crate::support::random::Random;
use crate::support::{Case, EPSILON, INF, Real, Rows, distance, dot, rows};

const METHODS: [&str; 2] = ["Method Automatic", "Method Classic"];

/// Minimize `cvec'x` subject to `x >= 0` and `c x <= limits`, from the origin.
fn standard_form(cvec: &[Real], c: Rows, limits: &[Real]) -> Case {
    let mut case = Case { cvec: cvec.to_vec(), bl: vec![0.0; cvec.len()], ..Case::free("LP", cvec.len()) };
    c.into_iter().zip(limits).for_each(|(row, &limit)| case.add_row(row, -INF, limit));
    case
}

#[track_caller]
fn assert_objective(case: &Case, expected: Real) {
    for method in METHODS {
        let answer = solve(case, &[method, "Infinite bound 1e30"]);
        assert_optimal(case, &answer);
        assert!((answer.obj - expected).abs() <= EPSILON.sqrt() * expected.abs().max(1.0), "{}", answer.obj);
    }
}

#[test]
fn the_classic_cycling_examples_end() {
    let beale = rows(&[[0.25, -60., -0.04, 9.], [0.5, -90., -0.02, 3.], [0., 0., 1., 0.]]);
    assert_objective(&standard_form(&[-0.75, 150., -0.02, 6.], beale, &[0., 0., 1.]), -0.05);

    let kuhn = rows(&[[-2., -9., 1., 9.], [1. / 3., 1., -1. / 3., -2.], [2., 3., -1., -12.]]);
    assert_objective(&standard_form(&[-2., -3., 1., 12.], kuhn, &[0., 0., 2.]), -2.0);

    let marshall_suurballe = rows(&[[0.5, -5.5, -2.5, 9.], [0.5, -1.5, -0.5, 1.], [1., 0., 0., 0.]]);
    assert_objective(&standard_form(&[-10., 57., 9., 24.], marshall_suurballe, &[0., 0., 1.]), -1.0);

    // Hall and McKinnon's, on which a growing tolerance cycles too. It is unbounded.
    let hall_mckinnon = rows(&[[0.4, 0.2, -1.4, -0.2], [-7.8, -1.4, 7.8, 0.4]]);
    assert_eq!(solve(&standard_form(&[-2.3, -2.15, 13.55, 0.4], hall_mckinnon, &[0., 0.]), &[]).inform, 2);
}

#[test]
fn the_klee_minty_cube_is_solved_within_the_default_limit() {
    let n = -EPSILON.log10() as usize;
    let power = |base: Real, exponent: usize| base.powi(exponent as i32);
    let row =
        |i: usize| (0..n).map(|j| if j < i { power(2.0, i - j + 1) } else { Real::from(u8::from(i == j)) }).collect();
    let cvec: Vec<Real> = (0..n).map(|j| -power(2.0, n - 1 - j)).collect();
    let limits: Vec<Real> = (1..=n).map(|i| power(5.0, i)).collect();
    assert_objective(&standard_form(&cvec, (0..n).map(row).collect(), &limits), -power(5.0, n));
}

/// Hundreds of steps of no length are needed to show that the apex of a cone is optimal.
#[test]
fn a_long_stall_is_no_failure() {
    for seed in 0..10 {
        let (random, n) = (&mut Random(seed), 60);
        let c: Rows = (0..5 * n).map(|_| (0..n).map(|_| random.below(3) as Real - 1.0).collect()).collect();
        let cvec: Vec<Real> = (0..n).map(|j| -c.iter().skip(4 * n + 20).map(|row| row[j]).sum::<Real>()).collect();
        assert_objective(&standard_form(&cvec, c, &[0.0; 300]), 0.0);
    }
}

#[test]
fn dependent_repeated_and_zero_rows_stay_out_of_the_working_set() {
    for_seeds(300, |random, kind, options| {
        let n = 2 + random.below(40);
        let plan = Plan::strict(random, kind, n);
        let (mut case, solution) = solvable(random, plan);
        let (first, second) = (case.c[0].clone(), random.vector(n));
        let sum = first.iter().zip(&second).map(|(a, b)| a - 2.0 * b).collect();
        let original = case.c.len();
        for row in [first.clone(), first, second, sum, vec![0.0; n]] {
            let value = dot(&row, &solution);
            case.add_row(row, value, value);
        }
        let answer = solve(&case, options);
        assert_optimal(&case, &answer);
        let working = answer.istate[n + original..].iter().filter(|&&state| state > 0).count();
        assert!(working <= 2 && answer.istate.last() == Some(&0));
    });
}

#[test]
fn inform_tells_a_unique_minimizer_from_one_of_many() {
    for_seeds(600, |random, kind, options| {
        let n = 2 + random.below(50);
        let plan = Plan::strict(random, if kind == "FP" { "LP" } else { kind }, n);
        let (case, solution) = solvable(random, plan);
        let unique = solve(&case, options);
        assert_unique(&case, &unique);
        assert!(distance(&unique.x, &solution) <= EPSILON.powf(0.4));

        // With fewer curved directions and multipliers together than variables, x can move freely.
        let kind = ["LP", "QP2", "QP4", "LS2", "LS4"][random.below(5)];
        let m = if kind == "LP" { 0 } else { 1 + random.below(n - 1) };
        let plan = Plan { kind, m, active: random.below(n - m), ..plan };
        let (case, _) = solvable(random, plan);
        let weak = solve(&case, options);
        assert_optimal(&case, &weak);
        assert_eq!(weak.inform, 1);
    });
}

/// The same problem in the variables `x * variables`, with its objective times `root^2` and each
/// row times its own factor.
fn rescaled(case: &Case, root: Real, variables: Real, row_factors: &[Real]) -> Case {
    let (mut case, n) = (case.clone(), case.n());
    let a_factor = if case.is_hessian() { (root / variables).powi(2) } else { root / variables };
    case.a.iter_mut().flatten().for_each(|a| *a *= a_factor);
    case.b.iter_mut().for_each(|b| *b *= root);
    case.cvec.iter_mut().for_each(|c| *c *= root * (root / variables));
    case.x.iter_mut().for_each(|x| *x *= variables);
    for j in 0..case.bl.len() {
        let factor = if j < n { 1.0 } else { row_factors[j - n] };
        (case.bl[j], case.bu[j]) = (case.bl[j] * variables * factor, case.bu[j] * variables * factor);
    }
    case.c.iter_mut().zip(row_factors).for_each(|(row, factor)| row.iter_mut().for_each(|c| *c *= factor));
    case
}

/// Scalings of the objective, the variables and the rows, and a Feasibility Tolerance to match.
/// In double precision: 1E12, 1E6, up to 1E4, and then data near 1E150; and their reciprocals.
fn scalings(random: &mut Random, case: &Case) -> Vec<(Case, Real, String)> {
    let (million, extreme) = (EPSILON.powf(-0.385), Real::MAX.sqrt() / 8192.0);
    let (same, tolerance) = (vec![1.0; case.c.len()], EPSILON.sqrt());
    let mixed: Vec<Real> = random.vector(same.len()).iter().map(|&power| million.powf(power / 1.5)).collect();
    let mut list = vec![(1.0, 1.0, mixed, tolerance)];
    for sign in [1.0, -1.0] {
        let (large, huge) = (million.powf(sign), extreme.powf(sign));
        let root = if case.is_hessian() || case.a.is_empty() { huge.sqrt() } else { huge };
        list.extend([
            (large, 1.0, same.clone(), tolerance),
            (1.0, large, same.clone(), tolerance * large),
            (root, 1.0, same.clone(), tolerance),
            (1.0, 1.0, vec![huge; same.len()], tolerance * huge.min(1.0)),
            (huge.sqrt(), huge, same.clone(), tolerance * huge),
        ]);
    }
    let option = |tolerance: Real| format!("Feasibility tolerance {tolerance:e}");
    list.into_iter().map(|(root, x, rows, tolerance)| (rescaled(case, root, x, &rows), x, option(tolerance))).collect()
}

#[test]
fn scaling_changes_neither_a_unique_minimizer_nor_a_verdict() {
    for_seeds(200, |random, kind, options| {
        let n = 1 + random.below(45);
        let plan = Plan::strict(random, kind, n);
        let (solvable, solution) = solvable(random, plan);
        let mut infeasible = solvable.clone();
        contradict(random, &mut infeasible);
        let mut unbounded =
            Case { cvec: random.vector(n + 1), ..Case::free(if kind == "LP" { "LP" } else { "LS2" }, n + 1) };
        if kind != "LP" {
            (unbounded.a, unbounded.b) = (random.matrix(n / 2, n + 1), random.vector(n / 2));
        }
        random.matrix(n / 2, n + 1).into_iter().for_each(|row| unbounded.add_row(row, 1.0, 2.0));

        for (case, inform) in [(solvable, 0), (infeasible, 3), (unbounded, 2)] {
            for (number, (scaled, unit, tolerance)) in scalings(random, &case).into_iter().enumerate() {
                let answer = solve(&scaled, &[options[0], &tolerance, "Infinite bound inf"]);
                assert_eq!(answer.inform, inform, "scaling {number}");
                let x: Vec<Real> = answer.x.iter().map(|x| x / unit).collect();
                assert!(
                    inform != 0 || kind == "FP" || distance(&x, &solution) <= EPSILON.powf(0.4),
                    "scaling {number}"
                );
            }
        }
    });
}

#[test]
fn the_tolerance_decides_a_problem_that_is_barely_infeasible() {
    // x(1) + x(2) must be both 1 and 1 + gap. Each row can give way by one tolerance.
    let with_gap = |gap: Real| {
        let mut case = Case { a: rows(&[[1., 0.], [0., 1.]]), b: vec![0., 0.], ..Case::free("LS1", 2) };
        case.add_row(vec![1., 1.], 1.0, 1.0);
        case.add_row(vec![1., 1.], 1.0 + gap, 1.0 + gap);
        case
    };
    let (near, far) = (with_gap(1.5 * EPSILON.sqrt()), with_gap(2.5 * EPSILON.sqrt()));
    assert_optimal(&near, &solve(&near, &[]));
    assert_least_violation(&far, &solve(&far, &[]));
}

#[test]
fn rounding_in_large_values_is_no_infeasibility() {
    for_seeds(100, |random, kind, options| {
        let n = 2 + random.below(40);
        let plan = Plan { degenerate: 2 * n, ..Plan::strict(random, kind, n) };
        let (case, solution) = solvable(random, plan);
        // At this size one unit of rounding is a hundred times the Feasibility Tolerance.
        let unit = 100.0 / EPSILON.sqrt();
        let answer = solve(&rescaled(&case, 1.0, unit, &vec![1.0; plan.nclin]), &[options[0], "Infinite bound inf"]);
        assert!(answer.inform <= 1, "INFORM = {}", answer.inform);
        let x: Vec<Real> = answer.x.iter().map(|x| x / unit).collect();
        assert!(kind == "FP" || distance(&x, &solution) <= EPSILON.powf(0.4));
    });
}

#[test]
fn a_distant_start_costs_no_accuracy() {
    for_seeds(200, |random, kind, options| {
        let n = 1 + random.below(40);
        let plan = Plan::strict(random, kind, n);
        let (mut case, _) = solvable(random, plan);
        case.x.iter_mut().for_each(|x| *x *= EPSILON.powf(-0.55));
        assert_optimal(&case, &solve(&case, options));
    });
}

#[test]
fn an_ill_conditioned_fit_keeps_the_digits_that_qr_does() {
    // A polynomial through exact integer data. The normal equations would lose all of it.
    let n = if EPSILON < 1e-10 { 10 } else { 4 };
    for m in [21, 400] {
        let a: Rows = (0..m).map(|i| (0..n).map(|j| ((i % 21) as Real).powi(j)).collect()).collect();
        let case = Case { b: a.iter().map(|row| row.iter().sum()).collect(), a, ..Case::free("LS1", n as usize) };
        let answer = solve(&case, &["Rank tolerance 1e-20"]);
        let largest = case.b.iter().fold(0.0, |most: Real, &b| most.max(b));
        assert!(answer.inform == 0 && distance(&answer.x, &vec![1.0; n as usize]) <= 8.0 * EPSILON * largest);
        assert!(answer.obj.sqrt() <= accuracy() * largest);
    }
}

#[test]
fn a_ray_is_seen_even_where_x_is_huge() {
    // The curvature holds x(1) = x(2), and the linear term falls along that line.
    for far in [1.0 / (1024.0 * EPSILON), 16.0 / EPSILON] {
        let case =
            Case { a: rows(&[[1., -1.], [-1., 1.]]), cvec: vec![-1., 0.], x: vec![far, far], ..Case::free("QP2", 2) };
        assert_eq!(solve(&case, &["Infinite bound inf"]).inform, 2);
    }
}
