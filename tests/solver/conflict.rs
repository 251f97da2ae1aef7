//! A conflict cannot hold, and needs all its members.

use crate::support::build::{Plan, contradict, solvable};
use crate::support::modern::solver_for;
use crate::support::random::Random;
use crate::support::{Case, INF, Real, TYPES, seeds};
use lssol::{ErrorKind, Method, Objective, Options, Solver, SparseMatrix, State, Status};

/// Whether the `members` can hold, without member `left_out`.
fn is_feasible(case: &Case, members: &[State], left_out: usize) -> bool {
    let side = |bounds: &[Real], side: State, absent: Real| {
        (0..members.len()).map(|j| if members[j] == side && j != left_out { bounds[j] } else { absent }).collect()
    };
    let (bl, bu) = (side(&case.bl, State::AtLower, -INF), side(&case.bu, State::AtUpper, INF));
    solver_for(&Case { bl, bu, c: case.c.clone(), ..Case::free("FP", case.n()) }).solve().unwrap().status().is_solved()
}

#[test]
fn no_member_can_be_left_out() {
    for seed in seeds(60) {
        let random = &mut Random(seed);
        let plan = Plan::any(random, TYPES[seed as usize % 10], 14);
        let (mut case, _) = solvable(random, plan);
        (0..1 + seed % 3).for_each(|_| contradict(random, &mut case));
        let method = [Method::Automatic, Method::Classic, Method::Sparse][seed as usize / 10 % 3];
        let mut solver = solver_for(&case);
        solver.set_options(Options::new().method(method).minimum_sum_of_infeasibilities(seed < 30)).unwrap();
        let members = solver.solve().unwrap().conflict().unwrap();
        assert!(!is_feasible(&case, &members, usize::MAX), "seed {seed}");
        for j in (0..members.len()).filter(|&j| members[j] != State::Inactive) {
            assert!(is_feasible(&case, &members, j), "seed {seed}: {j} is not needed");
        }
    }
}

#[test]
fn a_long_chain_is_one_conflict() {
    // Each variable exceeds the last by 1, but only those from 100 on are short of room for that.
    let n = 400;
    let (rows, columns): (Vec<_>, Vec<_>) = (1..n).flat_map(|j| [(j - 1, j - 1), (j - 1, j)]).unzip();
    let (mut lower, mut upper) = (vec![-INF; n], vec![INF; n]);
    (lower[100], upper[n - 1]) = (0.0, 290.0);
    let (mut solver, values) = (Solver::new(Objective::feasible_point(n)).unwrap(), [-1.0, 1.0].repeat(n - 1));
    solver.set_bounds(&lower, &upper).unwrap();
    let steps = SparseMatrix::coordinate(n - 1, n, &rows, &columns, &values);
    solver.set_sparse_constraints(steps, &vec![1.0; n - 1], &vec![INF; n - 1]).unwrap();
    let members = solver.solve().unwrap().conflict().unwrap();
    let found: Vec<_> = (0..members.len()).filter(|&j| members[j] != State::Inactive).collect();
    assert_eq!(found, [100, n - 1].into_iter().chain(n + 100..2 * n - 1).collect::<Vec<_>>());
}

#[test]
fn a_feasible_problem_has_none() {
    let mut solver = Solver::new(Objective::feasible_point(1)).unwrap();
    let solution = solver.solve().unwrap();
    assert_eq!(
        (solution.status(), solution.conflict().unwrap_err().kind()),
        (Status::Optimal, ErrorKind::NotApplicable)
    );
}
