//! Sparse general constraints and sparse Hessians.

use crate::support::{INF, Real, distance, max_abs, random::Random};
use lssol::{ErrorKind, Matrix, Method, Objective, Options, Solver, SparseMatrix, State, Status};
use std::ops::ControlFlow;

/// Enough variables that the dense methods neither are chosen nor could take over.
const LARGE: usize = 3000;

/// A matrix by its entries.
struct Triplets {
    shape: (usize, usize),
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<Real>,
}

impl Triplets {
    fn new(shape: (usize, usize), entries: impl IntoIterator<Item = (usize, usize, Real)>) -> Self {
        let (rows, columns, values) = entries.into_iter().collect();
        Self { shape, rows, columns, values }
    }

    fn identity(n: usize) -> Self {
        Self::new((n, n), (0..n).map(|j| (j, j, 1.0)))
    }

    /// Row `i` is `x[i + 1] - x[i]`.
    fn differences(n: usize) -> Self {
        Self::new((n - 1, n), (0..n - 1).flat_map(|i| [(i, i, -1.0), (i, i + 1, 1.0)]))
    }

    fn matrix(&self) -> SparseMatrix<'_> {
        SparseMatrix::coordinate(self.shape.0, self.shape.1, &self.rows, &self.columns, &self.values)
    }
}

fn tolerance() -> Real {
    Real::EPSILON.powf(0.6)
}

/// The nearest rising sequence, by pooling adjacent violators.
fn pooled(b: &[Real]) -> Vec<Real> {
    let mut pools: Vec<(Real, usize)> = Vec::new();
    for &value in b {
        let mut pool = (value, 1);
        while let Some(last) = pools.pop_if(|last| last.0 * pool.1 as Real > pool.0 * last.1 as Real) {
            pool = (pool.0 + last.0, pool.1 + last.1);
        }
        pools.push(pool);
    }
    pools.into_iter().flat_map(|(sum, count)| vec![sum / count as Real; count]).collect()
}

fn rising_fit(objective: Objective) -> Solver {
    let mut solver = Solver::new(objective).unwrap();
    solver.set_sparse_constraints(Triplets::differences(LARGE).matrix(), &[0.0; LARGE - 1], &[INF; LARGE - 1]).unwrap();
    solver
}

fn noisy_ramp(seed: u64) -> Vec<Real> {
    Random(seed).vector(LARGE).iter().enumerate().map(|(j, noise)| noise + j as Real / 32.0).collect()
}

#[test]
#[cfg_attr(single, ignore = "problems of this size need double precision")]
fn a_rising_fit_ends_on_its_constraints_as_a_fit_and_as_a_quadratic() {
    let (b, identity) = (noisy_ramp(1), Triplets::identity(LARGE));
    let (costs, expected): (Vec<Real>, _) = (b.iter().map(|b| -b).collect(), pooled(&b));
    let fit = Objective::sparse_least_squares(identity.matrix(), &b);
    for objective in [fit, Objective::sparse_quadratic(identity.matrix()).plus_linear(&costs)] {
        let mut solver = rising_fit(objective);
        let solution = solver.solve().unwrap();
        assert_eq!(solution.status(), Status::Optimal);
        assert!(distance(solution.x(), &expected) <= tolerance() && solution.residuals().dual <= tolerance());
        for (i, &state) in solution.states()[LARGE..].iter().enumerate() {
            assert_eq!(state == State::AtLower, expected[i] == expected[i + 1], "row {i}");
        }
    }
}

#[test]
#[cfg_attr(single, ignore = "problems of this size need double precision")]
fn after_a_small_change_the_analysis_is_kept_and_few_iterations_are_needed() {
    let (mut b, identity) = (noisy_ramp(2), Triplets::identity(LARGE));
    let mut solver = rising_fit(Objective::sparse_least_squares(identity.matrix(), &b));
    let cold = solver.solve().unwrap().iterations();
    b.iter_mut().zip(Random(3).vector(LARGE)).for_each(|(b, noise)| *b += noise / 1000.0);
    solver.set_observations(&b).unwrap();
    let solution = solver.solve().unwrap();
    assert!(distance(solution.x(), &pooled(&b)) <= tolerance() && 3 * solution.iterations() <= cold);
    assert!(solution.statistics().unwrap().analysis.is_zero());
}

#[test]
#[cfg_attr(single, ignore = "problems of this size need double precision")]
fn a_chain_has_its_minimum_its_conflict_or_its_ray() {
    // Each variable exceeds the one before by 1 or more, and the first is at least 0.
    let solve = |cost: Real, last_upper: Real| {
        let (mut lower, mut upper) = (vec![-INF; LARGE], vec![INF; LARGE]);
        (lower[0], upper[LARGE - 1]) = (0.0, last_upper);
        let mut solver = Solver::new(Objective::linear(&[cost; LARGE])).unwrap();
        solver.set_bounds(&lower, &upper).unwrap();
        solver
            .set_sparse_constraints(Triplets::differences(LARGE).matrix(), &[1.0; LARGE - 1], &[INF; LARGE - 1])
            .unwrap();
        let solution = solver.solve().unwrap();
        (solution.status(), solution.objective())
    };
    let (status, objective) = solve(1.0, INF);
    assert!(status == Status::Optimal && objective == (LARGE * (LARGE - 1) / 2) as Real);
    assert_eq!(solve(-1.0, INF).0, Status::Unbounded);
    let (status, violation) = solve(1.0, (LARGE - 8) as Real);
    assert!(status == Status::Infeasible && (violation - 7.0).abs() <= LARGE as Real * tolerance());
}

#[test]
fn limits_and_callbacks_stop_the_sparse_method_within_the_bounds() {
    let (b, identity) = (noisy_ramp(4), Triplets::identity(LARGE));
    let mut solver = rising_fit(Objective::sparse_least_squares(identity.matrix(), &b));
    solver.set_bounds(&[1.0; LARGE], &[50.0; LARGE]).unwrap();
    let stop = |progress: &lssol::Progress| {
        if progress.iteration() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let solution = solver.solve_with(stop).unwrap();
    assert!(matches!(solution.status(), Status::Stopped { .. }) && solution.iterations() == 2);
    let mut options = Options::new();
    options.set("Cold Start").and_then(|()| options.set("Iteration Limit 3")).unwrap();
    solver.set_options(options).unwrap();
    let solution = solver.solve().unwrap();
    assert!(matches!(solution.status(), Status::IterationLimit { .. }) && solution.iterations() == 3);
    assert!(solution.x().iter().all(|x| (1.0..=50.0).contains(x)));
}

#[test]
fn storage_and_method_do_not_change_a_small_answer() {
    // The minimum of x'Hx / 2 - 3 (x1 + x2) with x1 + x2 <= 1 is at (1/4, 3/4).
    let upper = Triplets::new((2, 2), [(0, 0, 4.0), (0, 1, 1.0), (1, 1, 2.0)]);
    let whole = Triplets::new((2, 2), [(0, 0, 3.0), (1, 0, 1.0), (0, 1, 1.0), (1, 1, 2.0), (0, 0, 1.0)]);
    let (dense, row) = (Matrix::by_rows(2, 2, &[4.0, 1.0, 1.0, 2.0]), Matrix::by_rows(1, 2, &[1.0, 1.0]));
    let hessians = [
        Objective::quadratic(dense),
        Objective::sparse_quadratic(upper.matrix()),
        Objective::sparse_quadratic(whole.matrix()),
    ];
    for (objective, method) in hessians
        .into_iter()
        .flat_map(|h| [Method::Automatic, Method::Classic, Method::Sparse].map(|method| (h, method)))
    {
        let mut solver = Solver::new(objective.plus_linear(&[-3.0, -3.0])).unwrap();
        solver.set_options(Options::new().method(method)).unwrap();
        for is_sparse in [true, false] {
            if is_sparse {
                solver.set_sparse_constraints(row, &[-INF], &[1.0])
            } else {
                solver.set_constraints(row, &[-INF], &[1.0])
            }
            .unwrap();
            let solution = solver.solve().unwrap();
            assert_eq!((solution.status(), solution.states()[2]), (Status::Optimal, State::AtUpper));
            let errors = [solution.x()[0] - 0.25, solution.x()[1] - 0.75, solution.multipliers()[2] + 1.25];
            assert!(max_abs(errors) <= tolerance() && solution.residuals().dual <= tolerance());
        }
    }
}

#[test]
fn a_refused_matrix_leaves_the_solver_as_it_was() {
    let mut solver =
        Solver::new(Objective::sparse_quadratic(Triplets::identity(2).matrix()).plus_linear(&[-1.0, 2.0])).unwrap();
    let hessians: [&[(usize, usize, Real)]; 4] = [
        &[(0, 0, 1.0), (0, 1, 2.0), (1, 1, 1.0)],
        &[(0, 0, 1.0), (1, 1, -1e-3)],
        &[(0, 0, 1.0), (0, 1, 0.1)],
        &[(0, 0, 1.0), (0, 1, 0.5), (1, 0, 0.25), (1, 1, 1.0)],
    ];
    for entries in hessians {
        let hessian = Triplets::new((2, 2), entries.iter().copied());
        assert_eq!(
            solver.set_objective(Objective::sparse_quadratic(hessian.matrix())).unwrap_err().kind(),
            ErrorKind::Indefinite
        );
    }
    let faults = [
        ((0, 2, 1.0), 0.0, ErrorKind::Index),
        ((0, 0, Real::NAN), 0.0, ErrorKind::NotFinite),
        ((0, 0, 1.0), 9.0, ErrorKind::ConstraintBounds),
    ];
    for (entry, lower, kind) in faults {
        let error =
            solver.set_sparse_constraints(Triplets::new((1, 2), [entry]).matrix(), &[lower], &[0.5]).unwrap_err();
        assert_eq!(error.kind(), kind);
    }
    assert_eq!(solver.solve().unwrap().x(), [1.0, -2.0]);
}

#[test]
fn a_solve_may_end_as_soon_as_its_conflict_is_proved() {
    // x >= 0 is kept at first, though giving it up would satisfy two rows.
    let mut solver = Solver::new(Objective::feasible_point(1)).unwrap();
    solver.set_bounds(&[0.0], &[INF]).unwrap();
    solver.set_constraints(Matrix::by_rows(2, 1, &[1.0, 1.0]), &[-INF; 2], &[-1.0; 2]).unwrap();
    for (is_wanted, violation) in [(false, 2.0), (true, 1.0)] {
        solver.set_options(Options::new().minimum_sum_of_infeasibilities(is_wanted)).unwrap();
        let solution = solver.solve().unwrap();
        assert_eq!((solution.status(), solution.objective()), (Status::Infeasible, violation));
    }
}

#[test]
fn rounding_beside_a_zero_diagonal_is_not_refused() {
    for entry in [(1, 1, -Real::EPSILON / 16.0), (0, 1, Real::EPSILON / 16.0)] {
        let hessian = Triplets::new((2, 2), [(0, 0, 1.0), entry]);
        let mut solver = Solver::new(Objective::sparse_quadratic(hessian.matrix()).plus_linear(&[-1.0, 1.0])).unwrap();
        solver.set_bounds(&[0.0; 2], &[9.0; 2]).unwrap();
        assert!(distance(solver.solve().unwrap().x(), &[1.0, 0.0]) <= tolerance());
    }
}

#[test]
fn a_minimum_is_weak_only_along_an_edge() {
    for (costs, status) in [([-1.0, -2.0], Status::Optimal), ([-1.0, -1.0], Status::WeakMinimum)] {
        let mut solver = Solver::new(Objective::linear(&costs)).unwrap();
        solver.set_options(Options::new().method(Method::Sparse)).unwrap();
        solver.set_bounds(&[0.0; 2], &[3.0; 2]).unwrap();
        solver.set_constraints(Matrix::by_rows(1, 2, &[1.0, 1.0]), &[-INF], &[4.0]).unwrap();
        assert_eq!(solver.solve().unwrap().status(), status);
    }
}

#[test]
fn a_row_at_the_end_of_the_range_is_not_added_to_a_full_working_set() {
    let mut solver = Solver::new(Objective::quadratic(Matrix::by_rows(1, 1, &[0.0])).plus_linear(&[-0.25])).unwrap();
    solver.set_bounds(&[-INF], &[-2.0]).unwrap();
    solver.set_constraints(Matrix::by_rows(1, 1, &[-Real::MAX / 1.75]), &[-INF], &[INF]).unwrap();
    // The row's value overflows, so the status may be a stall. It must not be a panic.
    assert_eq!(solver.solve().unwrap().x(), [-2.0]);
}

#[test]
fn multipliers_of_opposed_rows_do_not_make_a_minimum_look_unique() {
    // The rows pin x1 from both sides, up to a rounding that involves x2. Every feasible point is a minimum.
    let mut solver = Solver::new(Objective::linear(&[0.0, 0.0])).unwrap();
    solver.set_options(Options::new().method(Method::Sparse)).unwrap();
    solver.set_bounds(&[1.0, -INF], &[1.0, 2.0]).unwrap();
    let rows = [1.0, Real::EPSILON / 4.0, -1.0, Real::EPSILON / 4.0];
    solver.set_constraints(Matrix::by_rows(2, 2, &rows), &[1.0, -1.0], &[INF; 2]).unwrap();
    assert_eq!(solver.solve().unwrap().status(), Status::WeakMinimum);
}

#[test]
fn a_change_of_method_takes_effect_on_a_solver_that_has_solved() {
    // The point with a sum of at most 1 that is nearest to b. Only the dense methods have a factor to give.
    let (identity, b) = ([1.0, 0.0, 0.0, 1.0], [2.0, 1.0]);
    let methods = [Method::Automatic, Method::Classic, Method::Sparse];
    for (first, second) in methods.into_iter().flat_map(|first| methods.map(|second| (first, second))) {
        let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(2, 2, &identity), &b)).unwrap();
        solver.set_constraints(Matrix::by_rows(1, 2, &[1.0, 1.0]), &[-INF], &[1.0]).unwrap();
        for method in [first, second] {
            solver.set_options(Options::new().method(method)).unwrap();
            let solution = solver.solve().unwrap();
            assert!(distance(solution.x(), &[1.0, 0.0]) <= Real::EPSILON.sqrt());
            assert_eq!(solution.factor().is_err(), method == Method::Sparse, "{first:?}, then {second:?}");
        }
    }
}
