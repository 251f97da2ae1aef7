//! The same problem, stated in other ways, has the same answer and takes a fast route.

use crate::support::build::{Plan, contradict, solvable};
use crate::support::certify::{accuracy, assert_optimal};
use crate::support::legacy::{minimum, solve, solve_counting};
use crate::support::modern::{answer_of, solver_for};
use crate::support::random::Random;
use crate::support::{Case, INF, Real, Rows, TYPES, distance, seeds};

/// `Gx <= h` and nothing else, with each row in a unit of its own.
fn as_inequalities(case: &Case, random: &mut Random) -> Case {
    let mut restated = Case { c: vec![], bl: vec![-INF; case.n()], bu: vec![INF; case.n()], ..case.clone() };
    for (j, normal) in case.normals().iter().enumerate() {
        for (sign, bound) in [(-1.0, case.bl[j]), (1.0, case.bu[j])].into_iter().filter(|side| side.1.is_finite()) {
            let factor = sign * [0.25, 1.0, 8.0][random.below(3)];
            restated.add_row(normal.iter().map(|entry| factor * entry).collect(), -INF, factor * bound);
        }
    }
    restated
}

fn identity(n: usize) -> Rows {
    (0..n).map(|i| (0..n).map(|j| Real::from(i == j)).collect()).collect()
}

/// The rising sequence nearest to a noisy one.
fn isotonic(n: usize) -> Case {
    let b = Random(1).vector(n).iter().enumerate().map(|(j, noise)| noise + j as Real / 20.0).collect();
    let mut case = Case { a: identity(n), b, ..Case::free("LS1", n) };
    for i in 1..n {
        case.add_row((0..n).map(|j| Real::from(j == i) - Real::from(j + 1 == i)).collect(), 0.0, INF);
    }
    case
}

#[test]
fn bounds_as_rows_and_equalities_as_pairs_give_the_same_minimum() {
    for seed in seeds(40) {
        let (random, kind) = (&mut Random(seed), TYPES[1 + seed as usize % 9]);
        let plan = Plan::strict(random, kind, 20);
        let (case, x) = solvable(random, plan);
        let restated = as_inequalities(&case, random);
        let answer = minimum(&restated, &[]);
        assert_optimal(&restated, &answer);
        assert!(distance(&answer.x, &x) < accuracy().sqrt(), "seed {seed}");
        assert_eq!(answer_of(solver_for(&restated).solve().unwrap()).istate, answer.istate, "seed {seed}");
    }
}

#[test]
fn a_simplified_problem_is_solved_again_without_allocating() {
    let random = &mut Random(1);
    let plan = Plan::strict(random, "QP2", 30);
    let restated = as_inequalities(&solvable(random, plan).0, random);
    minimum(&restated, &[]);
    minimum(&restated, &[]);
    assert_eq!(solve_counting(&restated, &[]).1, 0);
}

#[test]
fn rows_that_cross_as_bounds_have_the_least_violation_of_the_stated_rows() {
    let mut case = Case { a: identity(30), ..Case::free("QP1", 30) };
    identity(30).into_iter().for_each(|row| case.add_row(row, 1.0, INF));
    case.add_row(identity(30)[0].iter().map(|entry| 0.5 * entry).collect(), -INF, 0.0);
    let answer = solve(&case, &[]);
    assert_eq!((answer.inform, answer.obj, answer.x[0]), (3, 0.5, 1.0));
}

#[test]
fn a_row_of_rounding_error_does_not_become_a_bound() {
    let mut case = Case { a: identity(30), b: vec![1.0; 30], ..Case::free("LS1", 30) };
    identity(30).into_iter().for_each(|row| case.add_row(row, -INF, 2.0));
    case.add_row(identity(30)[0].iter().map(|entry| 1e-17 * entry).collect(), -INF, 0.0);
    assert_eq!(minimum(&case, &[]).x, [1.0; 30]);
}

#[test]
fn dense_arrays_of_mostly_zeros_take_the_sparse_method_and_return_a_factor() {
    let case = isotonic(400);
    let answer = minimum(&case, &[]);
    assert_optimal(&case, &answer);
    let working = answer.istate.iter().filter(|&&state| state > 0).count();
    assert!(answer.inform == 0 && working > 200 && answer.iter < 60, "{} iterations", answer.iter);
}

#[test]
fn a_large_singular_hessian_keeps_its_rank_and_a_negative_direction_is_refused() {
    let (mut case, _) =
        solvable(&mut Random(8), Plan { kind: "QP2", n: 170, m: 75, nclin: 0, active: 140, degenerate: 0 });
    let answer = minimum(&case, &[]);
    assert_optimal(&case, &answer);
    assert_eq!(answer.r.iter().filter(|row| row.iter().any(|&entry| entry != 0.0)).count(), 75);
    case.a[100][100] *= 0.9;
    assert_eq!(solve(&case, &[]).inform, 6);
}

#[test]
fn the_sparse_method_brings_an_lp_to_a_vertex() {
    // Every point of a simplex is optimal, and its sum is stated twice.
    let mut case = Case { cvec: vec![1.0; 30], bl: vec![0.0; 30], ..Case::free("LP", 30) };
    let halves = [0, 1].map(|half| (0..30).map(|j| Real::from(j % 2 == half)).collect::<Vec<_>>());
    halves.into_iter().for_each(|row| case.add_row(row, 1.0, 1.0));
    case.add_row(vec![1.0; 30], 2.0, 2.0);
    let answer = minimum(&case, &["Method Sparse"]);
    assert_optimal(&case, &answer);
    assert_eq!(answer.istate.iter().filter(|&&state| state > 0).count(), 30);
}

#[test]
fn a_fast_method_ends_at_its_proof_of_a_conflict() {
    for kind in ["LP", "QP2"] {
        let random = &mut Random(4);
        let (mut case, _) = solvable(random, Plan { kind, n: 30, m: 60, nclin: 60, active: 30, degenerate: 0 });
        contradict(random, &mut case);
        let (proved, least) = (solve(&case, &["Minimum Sum of Infeasibilities No"]), solve(&case, &[]));
        assert_eq!((proved.inform, least.inform), (3, 3));
        assert!(proved.iter < least.iter && proved.obj >= least.obj * (1.0 - accuracy()), "{kind}");
        let sum: Real = case.violations(&proved.x).iter().sum();
        assert!((sum - proved.obj).abs() <= accuracy().sqrt() * sum, "{kind}");
    }
}

#[test]
#[cfg(not(single))]
fn a_heavy_row_in_a_wide_fit_acts_as_a_constraint() {
    let (random, m, n) = (&mut Random(3), 70, 400);
    let a: Rows = random.matrix(m, n).iter().map(|row| row.iter().map(|entry| entry.powi(4)).collect()).collect();
    let b = a.iter().map(|row| row[..4].iter().sum::<Real>() + random.between(-0.05, 0.05)).collect();
    let light = Case { a, b, bl: vec![0.0; n], ..Case::free("LS1", n) };
    let mut constrained = light.clone();
    constrained.add_row(vec![1.0; n], 5.0, 5.0);
    let x = minimum(&constrained, &[]).x;
    for weight in [1e6, 1e8, 1e10] {
        let mut case = light.clone();
        case.a.insert(9, vec![weight; n]);
        case.b.insert(9, 5.0 * weight);
        for answer in [minimum(&case, &[]), answer_of(solver_for(&case).solve().unwrap())] {
            assert!(distance(&answer.x, &x) < 1e-9 && answer.iter < 20, "{weight:e}: {} iterations", answer.iter);
        }
    }
}
