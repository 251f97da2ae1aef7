//! Weights on the rows of a fit, and the regularization `sigma`.

use crate::support::build::{Plan, solvable};
use crate::support::certify::{accuracy, assert_minimizes};
use crate::support::modern::{answer_of, solver_for};
use crate::support::random::Random;
use crate::support::{Case, Real, TYPES, distance, seeds};
use lssol::{ErrorKind, Matrix, Objective, Solver};

/// The plain fit that equals `case` with these weights and `sigma`.
pub fn stacked(case: &Case, weights: &[Real], sigma: Real) -> Case {
    let scaled = |(row, w): (Vec<Real>, &Real)| row.iter().map(|entry| entry * w.sqrt()).collect();
    let rows = case
        .factor()
        .into_iter()
        .zip(weights)
        .chain(Case::free("FP", case.n()).normals().into_iter().zip(std::iter::repeat(&sigma)));
    let b = case.b.iter().zip(weights).map(|(b, w)| b * w.sqrt()).chain(vec![0.0; case.n()]).collect();
    Case {
        kind: if case.has_linear_term() { "LS2" } else { "LS1" },
        a: rows.map(scaled).collect(),
        b,
        kx: vec![],
        ..case.clone()
    }
}

#[test]
fn weights_and_sigma_work_for_each_dense_fit() {
    for seed in seeds(200) {
        let random = &mut Random(seed);
        let plan = Plan::any(random, TYPES[6 + seed as usize % 4], 30);
        let (mut case, _) = solvable(random, plan);
        (0..plan.n).for_each(|j| (case.bl[j], case.bu[j]) = (case.bl[j].max(-9.0), case.bu[j].min(9.0)));
        let (weights, sigma): (Vec<Real>, _) =
            (case.b.iter().map(|_| random.between(0.1, 10.0)).collect(), [0.0, 0.5][random.below(2)]);
        let mut solver = solver_for(&case);
        solver.set_weights(Some(&weights), sigma).unwrap();
        for _ in 0..2 {
            assert_minimizes(&stacked(&case, &weights, sigma), &answer_of(solver.solve().unwrap()));
            case.b = random.vector(plan.m);
            solver.set_observations(&case.b).unwrap();
        }
    }
}

#[test]
fn a_weight_of_zero_leaves_its_row_out() {
    let (a, b, weights) = ([1., 1., 1., 1.], [1., 1e6, 3., 2.], [1., 0., 1., 1.]);
    let matrix = Matrix::by_rows(4, 1, &a);
    let (sparse, dense) = (Objective::sparse_least_squares(matrix, &b), Objective::least_squares(matrix, &b));
    for (objective, has_covariance) in [(sparse, false), (dense, true)] {
        let mut solver = Solver::new(objective).unwrap();
        solver.set_weights(Some(&weights), 0.0).unwrap();
        let solution = solver.solve().unwrap();
        assert!(distance(&[solution.x()[0], solution.objective()], &[2.0, 1.0]) <= accuracy());
        if has_covariance {
            // Three observations have a variance of 1, and their mean a third of that.
            assert!(distance(&solution.covariance(None).unwrap(), &[1.0 / 3.0]) <= accuracy());
        } else {
            assert_eq!(solution.covariance(None).unwrap_err().kind(), ErrorKind::NotApplicable);
        }
    }
}

#[test]
fn a_negative_weight_or_sigma_is_refused() {
    let mut solver = Solver::new(Objective::sparse_least_squares(Matrix::by_rows(2, 1, &[1., 1.]), &[1., 1.])).unwrap();
    let error = solver.set_weights(Some(&[1., -1.]), 0.0).unwrap_err();
    assert!(error.kind() == ErrorKind::Weight && error.to_string().contains("position 1"));
    assert_eq!(solver.set_weights(None, -1.0).unwrap_err().kind(), ErrorKind::Weight);
}
