//! A long run of solves, each going on from the last.

use crate::support::random::Random;
use lssol::{Matrix, Objective, Options, Real, Solver};

#[test]
fn no_hot_step_costs_much_more_than_a_cold_one() {
    let (n, rows, random) = (40, 60, &mut Random(5));
    let (a, c) = (random.vector(n * n), random.vector(rows * n));
    let new_solver = |options: Options| {
        let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(n, n, &a), &vec![0.0; n])).unwrap();
        solver.set_bounds(&vec![-1.0; n], &vec![1.0; n]).unwrap();
        solver.set_constraints(Matrix::by_rows(rows, n, &c), &vec![-1.0; rows], &vec![1.0; rows]).unwrap();
        solver.set_options(options).unwrap();
        solver
    };
    let mut solvers = [Options::new(), Options::new().warm_start(false)].map(new_solver);
    let (mut pull, mut most) = (vec![0.0; n], [0; 2]);
    for step in 0..1500 {
        pull.iter_mut().for_each(|entry: &mut Real| *entry = 0.98 * *entry + random.between(-9.0, 9.0));
        for (solver, most) in solvers.iter_mut().zip(&mut most).take(if step % 20 == 0 { 2 } else { 1 }) {
            solver.set_linear_term(&pull).unwrap();
            let solution = solver.solve().unwrap();
            assert!(solution.status().is_solved(), "step {step}: {}", solution.status());
            *most = solution.iterations().max(*most);
        }
    }
    let [hot, cold] = most;
    assert!(hot <= 2 * cold, "{hot} iterations against {cold}");
}
