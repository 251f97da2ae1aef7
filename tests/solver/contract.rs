//! What the guide promises beyond a right answer.

use crate::published::{least_squares, quadratic};
use crate::support::build::{Plan, objective, solvable};
use crate::support::certify::{accuracy, assert_optimal};
use crate::support::legacy::{minimum, solve};
use crate::support::random::Random;
use crate::support::{Case, EPSILON, INF, Real, distance, dot, gram, max_abs, rows, seeds};

#[test]
fn rows_of_a_quadratic_program_past_n_are_ignored() {
    for kind in ["QP1", "QP2", "QP3", "QP4"] {
        let random = &mut Random(1);
        let (case, _) = solvable(random, Plan { m: 6, ..Plan::strict(&mut Random(2), kind, 6) });
        let mut taller = case.clone();
        taller.a.extend(vec![vec![Real::NAN; 6]; 3]);
        assert_eq!(solve(&taller, &[]), minimum(&case, &[]));
    }
}

#[test]
fn observations_past_a_triangle_count_in_the_objective() {
    for kind in ["LS3", "LS4"] {
        let (case, _) = solvable(&mut Random(3), Plan { m: 9, ..Plan::strict(&mut Random(4), kind, 5) });
        let square = Case { a: case.a[..5].to_vec(), b: case.b[..5].to_vec(), ..case.clone() };
        let (tall, short) = (solve(&case, &[]), solve(&square, &[]));
        assert_optimal(&case, &tall);
        assert!((tall.obj - short.obj - dot(&case.b[5..], &case.b[5..]) / 2.0).abs() <= accuracy() * tall.obj.abs());
    }
}

#[test]
fn a_trapezoid_may_have_live_rows_below_a_zero_diagonal() {
    let a = rows(&[[0., 0., 0.], [0., 1., 1.], [0., 0., 2.]]);
    let case = Case { a, b: vec![1., 3., 4.], kx: vec![3, 1, 2], ..Case::free("LS3", 3) };
    let answer = solve(&case, &[]);
    assert_eq!(answer.inform, 1);
    assert!(distance(&answer.x, &[1., 2., 0.]) <= accuracy() && (answer.obj - 0.5).abs() <= accuracy());
}

#[test]
fn a_feasibility_limit_of_zero_allows_no_iteration_at_all() {
    for case in [least_squares(), quadratic()] {
        let idle = solve(&case, &["Feasibility phase iteration limit 0"]);
        assert_eq!((idle.inform, idle.iter, &idle.x), (4, 0, &case.x));

        let solved = minimum(&case, &[]);
        let at_optimum = Case { x: solved.x, istate: Some(solved.istate), ..case };
        let confirmed = solve(&at_optimum, &["Feasibility phase iteration limit 0"]);
        assert_eq!((confirmed.inform, confirmed.iter), (solved.inform, 0));
    }
}

#[test]
fn an_optimality_limit_leaves_a_feasible_point_that_has_descended() {
    let case = least_squares();
    let feasible = solve(&case, &["Iteration limit 0"]);
    let further = solve(&case, &["Iteration limit 1"]);
    assert_eq!((feasible.inform, feasible.iter, further.inform, further.iter), (4, 3, 4, 4));
    assert!(max_abs(case.violations(&further.x)) <= EPSILON.sqrt() && further.obj < feasible.obj);
}

#[test]
fn the_hessian_option_returns_the_factor_of_the_hessian_itself() {
    for case in [least_squares(), quadratic()] {
        let answer = solve(&case, &["Hessian yes"]);
        let (hessian, product, kx) = (case.hessian(), gram(&answer.r, 9), &answer.kx);
        let permuted: Vec<Real> = kx
            .iter()
            .flat_map(|&i| kx.iter().map(move |&j| (i as usize - 1, j as usize - 1)))
            .map(|(i, j)| hessian[i][j])
            .collect();
        assert!(distance(&product.concat(), &permuted) <= 64.0 * accuracy());
    }
}

#[test]
fn b_on_exit_gives_the_gradient() {
    let case = Case { c: vec![], bl: vec![0.0; 9], bu: vec![0.05; 9], ..least_squares() };
    let answer = solve(&case, &[]);
    let gradient = case.gradient(&answer.x);
    for (j, &variable) in answer.kx.iter().enumerate() {
        let product: Real = answer.r.iter().zip(&answer.b).map(|(row, f)| row[j] * f).sum();
        assert!((gradient[variable as usize - 1] + product).abs() <= 64.0 * accuracy());
    }
}

#[test]
fn the_rank_tolerance_decides_the_rank() {
    let case = Case { a: rows(&[[1., 0.], [0., 1e-3]]), b: vec![1., 1.], ..Case::free("LS1", 2) };
    assert!(distance(&solve(&case, &[]).x, &[1., 1e3]) <= 1e3 * accuracy());
    let truncated = solve(&case, &["Rank tolerance 1e-2"]);
    assert_eq!((truncated.inform, truncated.x, truncated.obj), (1, vec![1., 0.], 0.5));
}

#[test]
fn a_hessian_rounded_to_six_digits_is_accepted_and_a_really_indefinite_one_is_not() {
    for seed in seeds(100) {
        let random = &mut Random(seed);
        let n = 3 + random.below(40);
        let (mut factor, scales) = (random.matrix(n / 2, n), random.vector(n));
        factor
            .iter_mut()
            .for_each(|row| row.iter_mut().zip(&scales).for_each(|(entry, s)| *entry *= (10.0 as Real).powf(*s)));
        let exact = Case {
            a: gram(&factor, n),
            cvec: random.vector(n),
            bl: vec![-1.0; n],
            bu: vec![1.0; n],
            ..Case::free("QP2", n)
        };
        let mut rounded = exact.clone();
        rounded.a.iter_mut().flatten().for_each(|entry| *entry = format!("{entry:.5e}").parse().unwrap());
        let (answer, size) = (solve(&rounded, &[]), max_abs(exact.a.concat()));
        assert!(answer.inform <= 1, "seed {seed}");
        assert!((answer.obj - solve(&exact, &[]).obj).abs() <= 1e-4 * size * n as Real, "seed {seed}");

        (0..n).for_each(|i| rounded.a[i][i] -= 1e-2 * size);
        assert_eq!(solve(&rounded, &[]).inform, 6, "seed {seed}");
    }
    let hollow = Case { a: rows(&[[0., 1.], [1., 0.]]), ..Case::free("QP1", 2) };
    assert_eq!(solve(&hollow, &[]).inform, 6);
}

#[test]
fn invalid_data_are_refused_with_x_and_b_untouched() {
    let spoilers: [fn(&mut Case); 8] = [
        |case| case.a[9][8] = INF,
        |case| case.b[9] = Real::NAN,
        |case| case.c[2][8] = -INF,
        |case| case.bl[11] = Real::NAN,
        |case| case.bl[4] = 3.0,
        |case| (case.bl[9], case.bu[9]) = (1e10, 1e10),
        |case| (case.kind, case.kx) = ("LS3", vec![1, 2, 3, 4, 5, 6, 7, 8, 8]),
        |case| (case.kind, case.kx) = ("LS3", vec![0, 2, 3, 4, 5, 6, 7, 8, 9]),
    ];
    for spoil in spoilers {
        let mut case = least_squares();
        spoil(&mut case);
        let answer = solve(&case, &[]);
        assert_eq!((answer.inform, &answer.x, &answer.b[..9]), (6, &case.x, &case.b[..9]));
    }
}

#[test]
fn a_feasible_point_has_no_temporary_bounds() {
    let mut case = Case::free("FP", 5);
    case.add_row(vec![1.0; 5], 2.0, 3.0);
    let answer = solve(&case, &[]);
    assert_optimal(&case, &answer);
    assert_eq!((answer.inform, answer.obj, &answer.istate[..5]), (0, 0.0, &[0; 5][..]));

    let level = solve(&Case { kind: "LP", cvec: vec![1.0; 5], ..case }, &[]);
    assert_eq!((level.inform, level.obj), (1, 2.0));
    assert_eq!(level.istate.iter().filter(|&&state| state == 4).count(), 4);
}

#[test]
fn no_observations_leave_the_linear_term() {
    let case = Case {
        bl: vec![-1.0; 3],
        bu: vec![1.0; 3],
        ..objective(&mut Random(5), Plan { m: 0, ..Plan::strict(&mut Random(6), "LS2", 3) })
    };
    assert_eq!(solve(&case, &[]).x, case.cvec.iter().map(|c| -c.signum()).collect::<Vec<_>>());
}
