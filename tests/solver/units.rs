//! The answer does not depend on the units, weights and prices in which a problem is stated.

use crate::generated::for_seeds;
use crate::support::build::{Plan, contradict, solvable};
use crate::support::certify::accuracy;
use crate::support::legacy::{Answer, minimum, solve};
use crate::support::random::Random;
use crate::support::{Case, EPSILON, INF, Real, distance, dot, gram, max_abs, rows};

const METHODS: [&str; 2] = ["Method Automatic", "Method Classic"];

/// `EPSILON^-power`, as a power of two. In double precision 3/4 gives about 1E12.
fn large(power: Real) -> Real {
    (-power * EPSILON.log2()).round().exp2()
}

#[track_caller]
fn assert_within_bounds(case: &Case, answer: &Answer) {
    assert!(answer.inform <= 1, "INFORM = {}", answer.inform);
    assert_eq!(max_abs(case.violations(&answer.x).into_iter().take(case.n())), 0.0);
}

/// Every entry of `x` has at least a third of the digits.
#[track_caller]
fn assert_solution(case: &Case, expected: &[Real]) {
    for method in METHODS {
        let answer = solve(case, &[method, "Infinite bound inf"]);
        assert_within_bounds(case, &answer);
        let is_near = |(x, expected): (&Real, &Real)| (x - expected).abs() <= EPSILON.cbrt() * expected.abs();
        assert!(answer.x.iter().zip(expected).all(is_near), "{method}: {:?}", answer.x);
    }
}

/// The same problem with each constraint's value times its `unit`, and the objective times `root^2`.
fn restated(case: &Case, units: &[Real], root: Real) -> Case {
    let (mut new, n) = (case.clone(), case.n());
    for (i, row) in new.a.iter_mut().enumerate() {
        for (k, entry) in row.iter_mut().enumerate() {
            *entry *= root / units[if case.is_trapezoidal() { case.kx[k] as usize - 1 } else { k }];
            *entry *= if case.is_hessian() { root / units[i] } else { 1.0 };
        }
    }
    new.b.iter_mut().for_each(|b| *b *= root);
    new.cvec.iter_mut().zip(units).for_each(|(c, unit)| *c *= root * root / unit);
    new.x.iter_mut().zip(units).for_each(|(x, unit)| *x *= unit);
    for (row, row_unit) in new.c.iter_mut().zip(&units[n..]) {
        row.iter_mut().zip(units).for_each(|(entry, unit)| *entry *= row_unit / unit);
    }
    for (j, unit) in units.iter().enumerate() {
        (new.bl[j], new.bu[j]) = (case.bl[j] * unit, case.bu[j] * unit);
    }
    new
}

#[test]
fn other_units_change_neither_verdict_nor_answer() {
    for_seeds(900, |random, kind, options| {
        let mut plan = Plan::any(random, kind, 40);
        // Units finer than the rounding of a degenerate point's values make it infeasible in truth.
        plan.degenerate = 0;
        let (mut case, _) = solvable(random, plan);
        let outcome = random.below(4);
        if outcome == 0 {
            contradict(random, &mut case);
        } else if outcome == 1 && case.has_linear_term() {
            case.cvec = random.vector(plan.n);
            (0..plan.n).for_each(|j| (case.bl[j], case.bu[j]) = (-INF, INF));
        }
        // The Feasibility Tolerance is absolute, so a conflict keeps its meaning only in finer units.
        let (bits, coarsest) = (large(0.75).log2() as usize, if outcome == 0 { 1.0 } else { 1.0 / large(0.375) });
        let units: Vec<Real> = case.bl.iter().map(|_| coarsest * (random.below(bits + 1) as Real).exp2()).collect();
        let root = (random.below(bits) as Real).exp2() / large(0.375);

        let options = [options[0], "Infinite bound inf"];
        let other = restated(&case, &units, root);
        let (given, answer) = (solve(&case, &options), solve(&other, &options));
        assert!(
            given.inform <= 3 && answer.inform.max(1) == given.inform.max(1),
            "{} for {}",
            answer.inform,
            given.inform
        );
        assert_eq!(given.inform == 3, outcome == 0, "INFORM = {}", given.inform);
        assert!(outcome <= 1 || given.inform <= 1, "INFORM = {}", given.inform);
        if given.inform <= 1 {
            assert_within_bounds(&other, &answer);
            let x: Vec<Real> = answer.x.iter().zip(&units).map(|(x, unit)| x / unit).collect();
            let size = 1.0 + dot(&x, &x) + dot(&given.x, &given.x);
            assert!((answer.obj / root / root - given.obj).abs() <= EPSILON.sqrt() * size * plan.n as Real);
            assert!(given.inform == 1 || kind == "FP" || distance(&x, &given.x) <= EPSILON.powf(0.4) * size);
        }
    });
}

#[test]
fn a_polynomial_through_large_abscissae_has_all_its_coefficients() {
    let last = large(0.25);
    let a: Vec<Vec<Real>> = (0..=8).map(|i| (0..4).map(|j| (last * i as Real / 8.0).powi(j)).collect()).collect();
    let x = [3.0, -2.0 / last, 0.5 / last.powi(2), 1.0 / last.powi(3)];
    assert_solution(&Case { b: a.iter().map(|row| dot(row, &x)).collect(), a, ..Case::free("LS1", 4) }, &x);
}

#[test]
fn a_line_through_timestamps_has_its_slope() {
    let epoch = large(0.6);
    let (a, b) = (0..10).map(|i| (vec![1.0, epoch + i as Real], 5.0 + 2.0 * i as Real)).unzip();
    assert_solution(&Case { a, b, ..Case::free("LS1", 2) }, &[5.0 - 2.0 * epoch, 2.0]);
}

#[test]
fn parts_sum_to_one_by_a_great_weight() {
    // The projection of (0.9, 0.5, -0.2) on the simplex.
    for (w, place) in [(large(0.4), 0), (large(0.6), 1), (large(0.7), 3)] {
        let (mut a, mut b) = (Case::free("FP", 3).normals(), vec![0.9, 0.5, -0.2]);
        a.insert(place, vec![w; 3]);
        b.insert(place, w);
        assert_solution(&Case { a, b, bl: vec![0.0; 3], ..Case::free("LS1", 3) }, &[0.7, 0.3, 0.0]);
    }
}

#[test]
fn a_weight_beyond_the_precision_gets_no_false_verdict() {
    let w = large(1.3);
    let a = rows(&[[w, w, w], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]]);
    let case = Case { a, b: vec![w, 0.9, 0.5, -0.2], bl: vec![0.0; 3], ..Case::free("LS1", 3) };
    for method in METHODS {
        let answer = solve(&case, &[method]);
        assert!(
            answer.inform == 5 || (answer.inform <= 1 && distance(&answer.x, &[0.7, 0.3, 0.0]) <= accuracy()),
            "{answer:?}"
        );
    }
}

#[test]
fn a_great_price_hides_no_saving() {
    // One depot of 1 serves two shops that want 1 each. The second is the cheaper to reach.
    for price in [large(0.75), large(1.1)] {
        let mut case = Case {
            cvec: vec![0.07, 0.03, price, price],
            bl: vec![0.0; 4],
            x: vec![1., 0., 0., 1.],
            ..Case::free("LP", 4)
        };
        case.add_row(vec![1., 1., 0., 0.], -INF, 1.0);
        case.add_row(vec![1., 0., 1., 0.], 1.0, 1.0);
        case.add_row(vec![0., 1., 0., 1.], 1.0, 1.0);
        assert_solution(&case, &[0., 1., 1., 0.]);
    }
}

#[test]
fn a_tiny_curvature_beside_a_great_one_counts() {
    let (great, tiny) = (large(0.4), 1.0 / large(0.8));
    let case = Case { a: rows(&[[great, 0.], [0., tiny]]), cvec: vec![-great, -1.], ..Case::free("QP2", 2) };
    assert_solution(&case, &[1.0, 1.0 / tiny]);
}

#[test]
fn a_strictly_convex_objective_has_inform_0_whatever_its_multipliers() {
    for_seeds(200, |random, kind, options| {
        let n = 2 + random.below(40);
        let plan = Plan { degenerate: n, ..Plan::strict(random, if kind.starts_with("QP") { kind } else { "LS2" }, n) };
        let (case, solution) = solvable(random, plan);
        let answer = solve(&Case { x: solution, ..case.clone() }, options);
        assert_within_bounds(&case, &answer);
        assert_eq!(answer.inform, 0);
    });
}

#[test]
fn a_start_at_infinity_is_no_guess() {
    for_seeds(100, |random, kind, options| {
        let plan = Plan::any(random, kind, 30);
        let (case, _) = solvable(random, plan);
        let from = |x: Real| minimum(&Case { x: vec![x; plan.n], ..case.clone() }, options);
        assert_eq!(from(-1e10), from(0.0));
        assert_eq!(from(1e30), from(0.0));
    });
}

#[test]
fn obj_is_that_of_the_callers_data_whatever_was_dropped() {
    let case = Case { a: rows(&[[1., 0.], [0., 1e-3]]), b: vec![1., 0.], bl: vec![0., 1e3], ..Case::free("LS1", 2) };
    let answer = solve(&case, &["Rank tolerance 1e-2"]);
    assert!(answer.x == [1., 1e3] && (answer.obj - 0.5).abs() <= accuracy());
}

/// A problem with three equalities for each variable, which its solution meets until their values are rounded to `step`.
fn with_rounded_equalities(random: &mut Random, kind: &'static str, step: Real) -> Case {
    let plan = Plan::any(random, kind, 20);
    let (mut case, solution) = solvable(random, plan);
    for row in random.matrix(3 * plan.n + 3, plan.n) {
        let value = (dot(&row, &solution) / step).round() * step;
        case.add_row(row, value, value);
    }
    case
}

/// The largest sum of terms in a row, to which the rounding of its value is relative.
fn terms(case: &Case, answer: &Answer) -> Real {
    max_abs(case.c.iter().map(|row| row.iter().zip(&answer.x).map(|(c, x)| (c * x).abs()).sum()))
}

#[test]
fn equalities_that_agree_within_the_tolerance_are_feasible() {
    for_seeds(400, |random, kind, options| {
        let step = [1e-2, EPSILON.sqrt()][random.below(2)];
        let (case, tolerance) = (with_rounded_equalities(random, kind, step), 0.6 * step);
        let answer = solve(&case, &[options[0], &format!("Feasibility tolerance {tolerance:e}")]);
        assert_within_bounds(&case, &answer);
        assert!(max_abs(case.violations(&answer.x)) <= tolerance + 16.0 * EPSILON * terms(&case, &answer));
    });
}

/// The recipe of section 3.1 of the guide.
#[test]
fn after_inform_3_a_larger_tolerance_and_a_warm_start_succeed() {
    for_seeds(1000, |random, kind, options| {
        let case = with_rounded_equalities(random, kind, 1e-2);
        let refused = solve(&case, options);
        assert_eq!(refused.inform, 3);
        let tolerance = random.between(1.1, 10.0) * max_abs(case.violations(&refused.x));
        let again = Case { x: refused.x, istate: Some(refused.istate), ..case.clone() };
        let answer = solve(&again, &[options[0], &format!("Feasibility tolerance {tolerance:e}")]);
        assert!(answer.inform <= 1, "INFORM = {}", answer.inform);
        assert!(max_abs(again.violations(&answer.x)) <= tolerance + 16.0 * EPSILON * terms(&case, &answer));
    });
}

#[test]
fn a_singular_problem_far_below_the_tolerance_is_solved() {
    for seed in 0..20 {
        let (random, n) = (&mut Random(seed), 24);
        let mut case = Case::free("QP2", n);
        case.a = gram(&random.matrix(8, n), n);
        case.cvec = random.vector(n);
        case.bl.fill(-1.0);
        case.bu.fill(1.0);
        for row in random.matrix(2 * n, n) {
            case.add_row(row, -INF, random.between(0.0, 1.0));
        }
        let (expected, size) = (solve(&case, &[]), 1.0 / large(0.75));
        let tiny = restated(&case, &vec![size; 3 * n], size);
        for method in METHODS {
            let answer = solve(&tiny, &[method]);
            assert_within_bounds(&tiny, &answer);
            let x: Vec<Real> = answer.x.iter().map(|x| x / size).collect();
            assert!(distance(&x, &expected.x) <= EPSILON.cbrt(), "seed {seed}, {method}");
        }
    }
}
