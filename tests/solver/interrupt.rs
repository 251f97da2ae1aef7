//! `Solver::solve_until`, on each route.

use lssol::{Matrix, Method, Objective, Options, Real, Solver, State, Status};
use std::cell::Cell;

const ROWS: usize = 60;
const COLUMNS: usize = 30;

/// One non-negative fit: for a fast method, for the primal one, and for the sparse one.
fn solvers() -> [Solver; 3] {
    let scattered = |k: usize| (k * k % 1009) as Real / 504.0 - 1.0;
    let a: Vec<Real> = (0..ROWS * COLUMNS).map(scattered).collect();
    let b: Vec<Real> = (0..ROWS).map(|i| scattered(7 * i + 100)).collect();
    let a = Matrix::by_rows(ROWS, COLUMNS, &a);
    let (dense, sparse) = (Objective::least_squares(a, &b), Objective::sparse_least_squares(a, &b));
    [(dense, Method::Automatic), (dense, Method::Classic), (sparse, Method::Automatic)].map(|(objective, method)| {
        let mut solver = Solver::new(objective).unwrap();
        solver.set_bounds(&[0.0; COLUMNS], &[Real::INFINITY; COLUMNS]).unwrap();
        solver.set_options(Options::new().method(method)).unwrap();
        solver
    })
}

#[test]
fn an_interrupt_that_never_comes_changes_nothing() {
    for (mut plain, mut polled) in solvers().into_iter().zip(solvers()) {
        let (expected, found) = (plain.solve().unwrap(), polled.solve_until(|| false).unwrap());
        assert_eq!(found.status(), Status::Optimal);
        assert_eq!((found.x(), found.iterations()), (expected.x(), expected.iterations()));
    }
}

#[test]
fn one_true_stops_the_solve_and_the_next_goes_on() {
    for (mut plain, mut interrupted) in solvers().into_iter().zip(solvers()) {
        let polls = Cell::new(0);
        let status = interrupted.solve_until(|| polls.replace(polls.get() + 1) == 0).unwrap().status();
        assert_eq!((status, polls.get()), (Status::Stopped { feasible: true }, 1));

        let (expected, resumed) = (plain.solve().unwrap(), interrupted.solve().unwrap());
        assert_eq!(resumed.status(), Status::Optimal);
        assert!((resumed.objective() - expected.objective()).abs() < 1e-4 * expected.objective());
    }
}

#[test]
fn a_fast_method_that_is_stopped_leaves_the_start_within_its_bounds() {
    let a = [2.0, 1.0, 1.0, 3.0];
    let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(2, 2, &a), &[1.0, 1.0])).unwrap();
    solver.set_bounds(&[1.0, -9.0], &[9.0, 9.0]).unwrap();
    solver.set_start(&[0.0, 2.0], None).unwrap();
    for (least_sum, feasible, merit, state) in [(2.0, true, 22.5, State::Inactive), (7.0, false, 4.0, State::Below)] {
        solver.set_constraints(Matrix::by_rows(1, 2, &[1.0, 1.0]), &[least_sum], &[Real::INFINITY]).unwrap();
        let stopped = solver.solve_until(|| true).unwrap();
        assert_eq!((stopped.status(), stopped.objective()), (Status::Stopped { feasible }, merit));
        assert_eq!((stopped.x(), stopped.states()[2]), (&[1.0, 2.0][..], state));
        assert_eq!(solver.solve().unwrap().status(), Status::Optimal);
    }
}
