//! The Rust interface.

use crate::generated::for_seeds;
use crate::published::{least_squares, quadratic};
use crate::support::allocator::allocations_in;
use crate::support::build::{Plan, contradict, solvable};
use crate::support::certify::{accuracy, assert_least_violation, assert_minimizes};
use crate::support::legacy::{Answer, solve};
use crate::support::modern::{answer_of, solver_for};
use crate::support::random::Random;
use crate::support::{Case, EPSILON, INF, Real, Rows, TYPES, distance, dot, gram, max_abs, seeds};
use lssol::{Change, ErrorKind, Matrix, Objective, Options, Solver, State, Status};
use std::ops::ControlFlow;
use std::time::Duration;

fn with_options(case: &Case, strings: &[&str]) -> Solver {
    let (mut solver, mut options) = (solver_for(case), Options::new());
    strings.iter().for_each(|string| options.set(string).unwrap());
    solver.set_options(options).unwrap();
    solver
}

#[test]
fn it_gives_the_bits_that_lssol_does() {
    for_seeds(400, |random, kind, options| {
        let plan = Plan::any(random, kind, 50);
        let (mut case, _) = solvable(random, plan);
        if random.below(4) == 0 {
            contradict(random, &mut case);
        }
        let old = Answer { kx: vec![], r: vec![], b: vec![], ..solve(&case, options) };
        assert_eq!(answer_of(with_options(&case, options).solve().unwrap()), old);
    });
}

/// Changes some of the vectors a little or a lot, in `case` and in `solver`. Bounds come and go,
/// and equalities open and close, around `centre`; now and then they leave it infeasible.
fn change(random: &mut Random, case: &mut Case, centre: &[Real]) -> impl Fn(&mut Solver, &Case) + use<> {
    let (size, n, what) = ([0.01, 0.3][random.below(2)], case.n(), 1 + random.below(7));
    let mut nudge = |vector: &mut Vec<Real>| vector.iter_mut().for_each(|entry| *entry += random.between(-size, size));
    [(1, &mut case.cvec), (2, &mut case.b)]
        .into_iter()
        .filter(|(bit, _)| what & bit != 0)
        .for_each(|(_, vector)| nudge(vector));
    for (j, value) in case.values(centre).into_iter().enumerate().filter(|_| what & 4 != 0) {
        let gap = random.between(0.0, 1.0);
        match random.below(40) {
            0 => (case.bl[j], case.bu[j]) = (value, value),
            1 | 2 => (case.bl[j], case.bu[j]) = (value - gap, value + gap),
            3 if j >= n => (case.bl[j], case.bu[j]) = (-INF, INF),
            4 => (case.bl[j], case.bu[j]) = (case.bl[j] + size, case.bu[j] + size),
            _ => {}
        }
    }
    move |solver, case| {
        if what & 1 != 0 && case.has_linear_term() {
            solver.set_linear_term(&case.cvec).unwrap();
        }
        if what & 2 != 0 && !case.b.is_empty() {
            solver.set_observations(&case.b).unwrap();
        }
        if what & 4 != 0 {
            solver.set_bounds(&case.bl[..n], &case.bu[..n]).unwrap();
            solver.set_constraint_bounds(&case.bl[n..], &case.bu[n..]).unwrap();
        }
    }
}

#[test]
fn solving_again_is_right_and_allocates_nothing() {
    for_seeds(300, |random, kind, options| {
        let plan = Plan::any(random, kind, 45);
        let (mut case, centre) = solvable(random, plan);
        (0..plan.n).for_each(|j| (case.bl[j], case.bu[j]) = (case.bl[j].max(-9.0), case.bu[j].min(9.0)));
        let mut solver = with_options(&case, options);
        solver.solve().unwrap();
        for _ in 0..10 {
            let apply = change(random, &mut case, &centre);
            let allocations = allocations_in(|| {
                apply(&mut solver, &case);
                solver.solve().unwrap();
            });
            let answer = answer_of(solver.solution().unwrap());
            if answer.inform == 3 {
                assert_least_violation(&case, &answer)
            } else {
                assert_minimizes(&case, &answer)
            }
            assert_eq!(allocations, 0);
        }
    });
}

#[test]
fn solving_again_takes_few_iterations_and_a_cold_start_takes_them_all() {
    for kind in TYPES {
        let (case, _) = solvable(&mut Random(1), Plan::strict(&mut Random(2), kind, 40));
        let mut solver = solver_for(&case);
        let first = solver.solve().unwrap().iterations();
        assert!(first > 0, "{kind}");
        assert_eq!(solver.solve().unwrap().iterations(), 0, "{kind}");
        solver.set_options(Options::new().warm_start(false)).unwrap();
        assert_eq!(solver.solve().unwrap().iterations(), first, "{kind}");
    }
}

#[test]
fn solvers_in_different_threads_do_not_disturb_each_other() {
    let case = |k: usize| solvable(&mut Random(k as u64), Plan::any(&mut Random(k as u64), TYPES[k % 10], 50)).0;
    let options = |k: usize| ["Method Classic", "Iteration limit 2", "Defaults"][k % 3];
    let run = |k: usize| answer_of(with_options(&case(k), &[options(k)]).solve().unwrap());
    let alone: Vec<Answer> = (0..30).map(run).collect();
    std::thread::scope(|scope| {
        for first in 0..4 {
            let alone = &alone;
            scope.spawn(move || (0..30).map(|k| (k + 7 * first) % 30).for_each(|k| assert_eq!(run(k), alone[k])));
        }
    });
}

#[test]
fn a_callback_sees_the_guides_log_and_can_stop_it() {
    let (mut solver, mut log) = (solver_for(&least_squares()), Vec::new());
    let stopped = solver.solve_with(|progress| {
        log.push((progress.deleted(), progress.added(), progress.violated(), progress.subspace_dimension()));
        if progress.iteration() == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(stopped.unwrap().status(), Status::Stopped { feasible: false });
    let (first, added) = (Some(Change::Artificial(0)), |index, state| Some(Change::Constraint { index, state }));
    assert_eq!(
        log,
        [(None, None, 2, 0), (first, added(9, State::AtLower), 2, 0), (first, added(10, State::AtUpper), 1, 0)]
    );
    assert!((solver.solve().unwrap().objective() - 0.1390587).abs() < 1e-5);
}

#[test]
fn a_time_limit_says_whether_its_point_is_feasible() {
    for (case, feasible) in [(least_squares(), false), (quadratic(), true)] {
        let mut solver = solver_for(&case);
        solver.set_options(Options::new().time_limit(Duration::ZERO)).unwrap();
        assert_eq!(solver.solve().unwrap().status(), Status::TimeLimit { feasible });
    }
}

#[test]
fn residuals_are_small_at_a_minimum_and_not_elsewhere() {
    for case in [least_squares(), quadratic()] {
        let residuals = solver_for(&case).solve().unwrap().residuals();
        assert!(max_abs([residuals.primal, residuals.dual, residuals.complementarity]) <= 64.0 * accuracy());
        let early = with_options(&case, &["Feasibility phase iteration limit 0"]).solve().unwrap().residuals();
        assert!((early.primal - max_abs(case.violations(&case.x))).abs() <= accuracy());
        assert!((early.dual - max_abs(case.gradient(&case.x))).abs() <= 64.0 * accuracy());
    }
}

/// By Gauss-Jordan elimination with row exchanges.
fn inverse(matrix: Rows) -> Rows {
    let n = matrix.len();
    let mut rows: Rows =
        matrix.into_iter().zip(Case::free("FP", n).normals()).map(|(row, unit)| [row, unit].concat()).collect();
    for j in 0..n {
        let pivot = (j..n).max_by(|&a, &b| rows[a][j].abs().total_cmp(&rows[b][j].abs())).unwrap();
        rows.swap(j, pivot);
        let pivot_row: Vec<Real> = rows[j].iter().map(|entry| entry / rows[j][j]).collect();
        for row in &mut rows {
            *row = row.iter().zip(&pivot_row).map(|(entry, p)| entry - row[j] * p).collect();
        }
        rows[j] = pivot_row;
    }
    rows.into_iter().map(|row| row[n..].to_vec()).collect()
}

#[test]
fn the_covariance_is_the_leading_block_of_the_inverse_kkt_matrix() {
    for seed in seeds(80) {
        let (random, kind) = (&mut Random(seed), TYPES[6 + seed as usize % 4]);
        let n = 2 + random.below(20);
        let plan = Plan { nclin: random.below(2) * n, ..Plan::strict(random, kind, n) };
        let (case, _) = solvable(random, plan);
        let mut solver = solver_for(&case);
        let solution = solver.solve().unwrap();
        let active: Rows = case
            .normals()
            .into_iter()
            .zip(solution.states())
            .filter(|(_, state)| **state != State::Inactive)
            .map(|pair| pair.0)
            .collect();
        let top = case
            .hessian()
            .into_iter()
            .enumerate()
            .map(|(i, row)| [row, active.iter().map(|normal| normal[i]).collect()].concat());
        let direct = inverse(
            top.chain(active.iter().map(|normal| [normal.clone(), vec![0.0; active.len()]].concat())).collect(),
        );
        let square: Real = case.factor().iter().zip(&case.b).map(|(row, b)| (b - dot(row, solution.x())).powi(2)).sum();
        let variance = square / (plan.m + active.len() - n) as Real;
        let expected: Vec<Real> =
            direct[..n].iter().flat_map(|row| row[..n].iter().map(|entry| variance * entry)).collect();
        assert!(distance(&solution.covariance(None).unwrap(), &expected) <= EPSILON.sqrt() * variance, "seed {seed}");
    }
    let error = solver_for(&Case { c: vec![], bl: vec![-INF; 9], bu: vec![INF; 9], ..least_squares() })
        .solve()
        .unwrap()
        .covariance(None);
    assert_eq!(error.unwrap_err().kind(), ErrorKind::NotApplicable);
}

#[test]
fn the_hessians_factor_squares_to_the_hessian() {
    let case = least_squares();
    let factor = with_options(&case, &["Hessian yes"]).solve().unwrap().factor().unwrap();
    let (product, hessian) = (gram(&factor.entries.chunks(9).map(<[Real]>::to_vec).collect(), 9), case.hessian());
    let permuted: Vec<Real> = factor
        .order
        .iter()
        .flat_map(|&i| factor.order.iter().map(move |&j| (i, j)))
        .map(|(i, j)| hessian[i][j])
        .collect();
    assert!(factor.rank == 6 && distance(&product.concat(), &permuted) <= 64.0 * accuracy());
}

#[test]
fn the_table_has_its_keys() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("keys.out");
    let mut case = least_squares();
    case.add_row(vec![0.0; 9], 0.0, 1.0);
    let mut solver = with_options(&case, &["Print level 1", "Nolist"]);
    solver.print_to(std::fs::File::create(&path).unwrap());
    solver.solve().unwrap();
    let printout = std::fs::read_to_string(path).unwrap();
    assert!(
        printout.contains("LNCON   3     A UL")
            && printout.contains("LNCON   4     D FR")
            && !printout.contains("Parameters"),
        "{printout}"
    );
}

#[test]
fn a_refusal_names_its_cause_and_changes_nothing() {
    let refusal = |objective| Solver::new(objective).unwrap_err().kind();
    assert_eq!(refusal(Objective::linear(&[])), ErrorKind::Size);
    assert_eq!(refusal(Objective::quadratic(Matrix::by_rows(2, 2, &[1.0; 3]))), ErrorKind::Size);
    assert_eq!(refusal(Objective::quadratic(Matrix::by_rows(1, 2, &[1.0; 2]))), ErrorKind::Size);
    assert_eq!(refusal(Objective::quadratic(Matrix::by_rows(usize::MAX, 2, &[1.0; 2]))), ErrorKind::Size);
    assert_eq!(refusal(Objective::quadratic(Matrix::by_columns(2, 2, &[1.0; 4]).with_stride(1))), ErrorKind::Stride);
    assert_eq!(refusal(Objective::least_squares(Matrix::by_rows(1, 2, &[1.0, INF]), &[1.0])), ErrorKind::NotFinite);
    assert_eq!(
        refusal(Objective::factored_quadratic(Matrix::by_rows(1, 2, &[1.0; 2]), Some(&[0, 2]))),
        ErrorKind::Order
    );
    assert_eq!(refusal(Objective::feasible_point(usize::MAX)), ErrorKind::Size);

    let mut solver = solver_for(&quadratic());
    let first = answer_of(solver.solve().unwrap());
    let kind = |outcome: Result<(), lssol::Error>| outcome.unwrap_err().kind();
    assert_eq!(
        kind(solver.set_constraints(Matrix::by_rows(1, 9, &[Real::NAN; 9]), &[0.0], &[1.0])),
        ErrorKind::NotFinite
    );
    assert_eq!(kind(solver.set_constraint_bounds(&[1.0; 3], &[0.0; 3])), ErrorKind::ConstraintBounds);
    assert_eq!(kind(solver.set_linear_term(&[1.0])), ErrorKind::Size);
    assert_eq!(kind(solver.set_options(Options::new().rank_tolerance(2.0))), ErrorKind::OptionRange);
    assert_eq!(answer_of(solver.solution().unwrap()), first);
    assert_eq!(with_options(&quadratic(), &["Problem type LP"]).solve().unwrap_err().kind(), ErrorKind::Option);
}
