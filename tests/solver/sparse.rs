//! Sparse fits with bounds.

use crate::support::certify::{accuracy, assert_minimizes};
use crate::support::modern::{answer_of, solver_for};
use crate::support::random::Random;
use crate::support::{Case, EPSILON, INF, Real, Rows, distance, dot, max_abs, seeds};
use crate::weights::stacked;
use lssol::{ErrorKind, Matrix, Objective, Options, Solver, SparseMatrix, State, Status};
use std::ops::ControlFlow;
use std::time::Duration;

/// 1E-8 in double precision.
fn agreement() -> Real {
    EPSILON.powf(0.52)
}

/// Two right answers agree only if epsilon times the squared condition number is small. Random
/// data see to that in double precision; in single precision it takes this much of a sigma.
const LEAST_SIGMA: Real = if EPSILON < 1e-10 { 0.0 } else { 2.0 };

#[test]
fn the_bllsb_example_in_all_five_formats_and_both_bases() {
    let by_rows = [1., 1., 0., 0., 1., 1., 1., 0., 1., 0., 1., 0.];
    let by_columns = [1., 0., 1., 0., 1., 1., 0., 1., 0., 1., 1., 0.];
    // The coordinate form has its first entry in two halves.
    let (halves, ones) = ([0.5, 1., 1., 1., 1., 1., 1., 0.5], [1.0; 7]);
    for base in [0, 1] {
        let lists: [&[usize]; 6] = [
            &[0, 0, 1, 1, 2, 2, 3, 0],
            &[0, 1, 1, 2, 0, 2, 1, 0],
            &[0, 2, 4, 6, 7],
            &[1, 0, 1, 2, 0, 2, 1],
            &[0, 2, 5, 7],
            &[0, 2, 0, 1, 3, 1, 2],
        ];
        let lists = lists.map(|list| list.iter().map(|index| index + base).collect::<Vec<_>>());
        for matrix in [
            Matrix::by_rows(4, 3, &by_rows).into(),
            Matrix::by_columns(4, 3, &by_columns).into(),
            SparseMatrix::coordinate(4, 3, &lists[0], &lists[1], &halves),
            SparseMatrix::by_rows(4, 3, &lists[2], &lists[3], &ones),
            SparseMatrix::by_columns(4, 3, &lists[4], &lists[5], &ones),
        ] {
            let matrix = if base == 1 { matrix.counted_from_one() } else { matrix };
            let mut solver = Solver::new(Objective::sparse_least_squares(matrix, &[2., 2., 3., 1.])).unwrap();
            solver.set_weights(Some(&[1., 1., 1., 2.]), 0.0).unwrap();
            solver.set_bounds(&[-1., -INF, -INF], &[1., INF, 2.]).unwrap();
            let solution = solver.solve().unwrap();
            assert_eq!(
                (solution.status(), solution.x()[0], solution.states()[0]),
                (Status::Optimal, 1.0, State::AtUpper)
            );
            assert!(
                distance(solution.x(), &[1., 6. / 7., 11. / 7.]) <= accuracy()
                    && (solution.objective() - 3. / 14.).abs() <= accuracy()
            );
            assert!(distance(&solution.misfit().unwrap(), &[-1. / 7., 3. / 7., -3. / 7., -1. / 7.]) <= accuracy());
            assert!(distance(solution.multipliers(), &[-4. / 7., 0., 0.]) <= accuracy());
        }
    }
}

/// A sparse fit with every kind of bound, and perhaps long rows, empty and repeated columns, or an
/// exact solution on its bounds.
fn sparse_case(random: &mut Random) -> Case {
    let n = 1 + random.below(120);
    let m = [1 + random.below(n), n + random.below(2 * n)][random.below(2)];
    let mut case = Case { a: vec![vec![0.0; n]; m], b: random.vector(m), ..Case::free("LS1", n) };
    case.a
        .iter_mut()
        .for_each(|row| (0..1 + random.below(5)).for_each(|_| row[random.below(n)] = random.between(-1.0, 1.0)));
    (0..random.below(2) * 3).for_each(|_| case.a[random.below(m)] = random.vector(n));
    let (from, to) = (random.below(n), random.below(n));
    let repeats = random.below(3) == 0;
    case.a.iter_mut().filter(|_| repeats).for_each(|row| row[to] = row[from]);
    for j in 0..n {
        let (lower, width) = (random.between(-1.0, 0.5), random.between(0.0, 2.0));
        (case.bl[j], case.bu[j]) =
            [(lower, lower + width), (lower, INF), (-INF, lower), (-INF, INF), (lower, lower)][random.below(9) / 2];
    }
    if random.below(5) == 0 {
        let x: Vec<Real> = random.vector(n).iter().enumerate().map(|(j, x)| x.clamp(case.bl[j], case.bu[j])).collect();
        case.b = case.a.iter().map(|row| dot(row, &x)).collect();
    }
    case
}

fn sparse_solver(case: &Case) -> Solver {
    let mut solver = Solver::new(Objective::sparse_least_squares(
        Matrix::by_rows(case.a.len(), case.n(), &case.a.concat()),
        &case.b,
    ))
    .unwrap();
    solver.set_bounds(&case.bl, &case.bu).unwrap();
    solver
}

#[test]
fn the_sparse_solver_agrees_with_the_dense_one() {
    for seed in seeds(1500) {
        println!("seed {seed}");
        let random = &mut Random(seed);
        let case = sparse_case(random);
        let weights: Vec<Real> = case.b.iter().map(|_| random.between(0.1, 10.0)).collect();
        let sigma = [0.0, LEAST_SIGMA, LEAST_SIGMA + 0.1][random.below(3)];
        let (mut sparse, mut dense) = (sparse_solver(&case), solver_for(&case));
        let [sparse, dense] = [&mut sparse, &mut dense].map(|solver| {
            solver.set_weights(Some(&weights), sigma).unwrap();
            solver.solve().unwrap()
        });
        // Where the precision cannot resolve A'A, the right outcome may be no verdict.
        if sigma < LEAST_SIGMA && sparse.status() == (Status::Stalled { feasible: true }) {
            continue;
        }
        assert_minimizes(&stacked(&case, &weights, sigma), &answer_of(sparse));
        let size = 1.0 + max_abs(dense.x().iter().copied());
        if sigma >= LEAST_SIGMA {
            assert!((sparse.objective() - dense.objective()).abs() <= agreement() * (1.0 + dense.objective()));
            assert!(distance(&sparse.misfit().unwrap(), &dense.misfit().unwrap()) <= agreement() * size);
            if sparse.status() == Status::Optimal || sigma > 0.0 {
                assert!(distance(sparse.x(), dense.x()) <= agreement() * size);
            }
        }
        let residuals = sparse.residuals();
        assert!(residuals.primal == 0.0 && residuals.dual <= 64.0 * accuracy() * size, "{residuals:?}");
        let is_exact = |(j, state): (usize, &State)| {
            *state == State::Inactive || [case.bl[j], case.bu[j]].contains(&sparse.x()[j])
        };
        assert!(sparse.states().iter().enumerate().all(is_exact));
    }
}

#[test]
fn the_scale_of_a_sparse_problem_does_not_matter() {
    for seed in seeds(100) {
        let random = &mut Random(seed);
        let case = sparse_case(random);
        let case = stacked(&case, &vec![1.0; case.b.len()], LEAST_SIGMA);
        let (unit, columns) = (EPSILON.powf(random.between(-1.0, 1.0)), random.vector(case.n()));
        let mut scaled = Case { b: case.b.iter().map(|b| b * unit).collect(), ..case.clone() };
        for (j, factor) in columns.iter().map(|&power| EPSILON.powf(power / 2.0)).enumerate() {
            scaled.a.iter_mut().for_each(|row| row[j] *= factor * unit);
            (scaled.bl[j], scaled.bu[j]) = (case.bl[j] / factor, case.bu[j] / factor);
        }
        let [plain, other] = [case, scaled].map(|case| answer_of(sparse_solver(&case).solve().unwrap()));
        assert!(
            other.inform <= 1 && (other.obj / unit / unit - plain.obj).abs() <= agreement() * (1.0 + plain.obj),
            "seed {seed}"
        );
    }
}

/// Rows of very different sizes leave the crossover much to do, and some of the variables that it
/// releases together turn back.
#[test]
fn the_crossover_does_not_circle() {
    for seed in seeds(40) {
        let (random, n) = (&mut Random(seed), 400);
        let mut a = vec![vec![0.0; n]; 2 * n];
        for row in &mut a {
            let size = EPSILON.powf(random.between(-0.2, 0.2));
            (0..1 + random.below(4)).for_each(|_| row[random.below(n)] = size * random.between(0.0, 1.0));
        }
        let spikes: Vec<Real> = (0..n).map(|_| random.between(-8.0, 2.0).max(0.0)).collect();
        let b = a.iter().map(|row| dot(row, &spikes) + random.between(-1e-3, 1e-3)).collect();
        let case = Case { a, b, bl: vec![0.0; n], bu: vec![1.0; n], ..Case::free("LS1", n) };
        let mut solver = sparse_solver(&case);
        let solution = solver.solve().unwrap();
        assert!(solution.status().is_solved(), "seed {seed}");
        let terms = max_abs(case.a.iter().map(|row| dot(row, row)));
        assert!(solution.residuals().dual <= accuracy() * terms, "seed {seed}");
    }
}

#[test]
fn a_sparse_verdict_holds_at_extreme_sizes() {
    let solved = |a: Rows, b: &[Real], bounds: [Real; 2]| {
        let n = a[0].len();
        let case = Case { a, b: b.to_vec(), bl: vec![bounds[0]; n], bu: vec![bounds[1]; n], ..Case::free("LS1", n) };
        answer_of(sparse_solver(&case).solve().unwrap())
    };
    let is_near = |x: Real, expected: Real| (x - expected).abs() <= accuracy() * expected;
    // One large observation hides no other.
    for large in [0.5, 0.75, 1.0].map(|power| EPSILON.powf(-power)) {
        let answer = solved(vec![vec![1., 0.], vec![0., 1.]], &[large, 0.5], [0.0, INF]);
        assert!(answer.inform == 0 && is_near(answer.x[0], large) && is_near(answer.x[1], 0.5));
        assert!(is_near(solved(vec![vec![1.], vec![0.]], &[1.0, large], [0.0, 5.0]).x[0], 1.0));
    }
    // A bound that counts as absent holds nothing back.
    assert!(is_near(solved(vec![vec![1e-10]], &[1e12], [-1e20, 1e20]).x[0], 1e22));
    let huge = Real::MAX.powf(0.7);
    assert_eq!(solved(vec![vec![huge]], &[huge], [-INF, INF]).inform, 0);
    assert!(solved(vec![vec![1.0 / huge]], &[huge], [-INF, INF]).inform > 1);
}

/// With that row in `A'A`, the factor would have 800 million entries.
#[test]
fn a_full_row_does_not_make_the_factor_dense() {
    let n = 40_000;
    let rows: Vec<usize> = (0..n).chain(vec![n; n]).collect();
    let columns: Vec<usize> = (0..n).chain(0..n).collect();
    let values = [vec![1.0; n], vec![1.0 / 64.0; n]].concat();
    let b = [Random(1).vector(n), vec![0.0]].concat();
    let mut solver =
        Solver::new(Objective::sparse_least_squares(SparseMatrix::coordinate(n + 1, n, &rows, &columns, &values), &b))
            .unwrap();
    solver.set_bounds(&vec![0.0; n], &vec![INF; n]).unwrap();
    let solution = solver.solve().unwrap();
    let shift = solution.misfit().unwrap()[n] / 64.0;
    assert!(solution.status().is_solved());
    assert!(distance(solution.x(), &b[..n].iter().map(|b| (b - shift).max(0.0)).collect::<Vec<_>>()) <= agreement());
}

#[test]
fn limits_leave_a_sparse_solve_at_a_feasible_point() {
    let case = sparse_case(&mut Random(3));
    for (options, status) in [
        (Options::new().iteration_limit(2), Status::IterationLimit { feasible: true }),
        (Options::new().time_limit(Duration::ZERO), Status::TimeLimit { feasible: true }),
    ] {
        let mut solver = sparse_solver(&case);
        solver.set_options(options).unwrap();
        let solution = solver.solve().unwrap();
        assert_eq!((solution.status(), solution.residuals().primal), (status, 0.0));
    }
}

#[test]
fn a_bad_sparse_problem_is_refused_with_the_position() {
    let refuses = |matrix: SparseMatrix, kind, text: &str| {
        let error = Solver::new(Objective::sparse_least_squares(matrix, &[1.0, 1.0])).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(text), "{error}");
    };
    refuses(
        SparseMatrix::coordinate(2, 2, &[0, 2], &[0, 1], &[1., 1.]),
        ErrorKind::Index,
        "row index at position 1 is 2",
    );
    refuses(
        SparseMatrix::coordinate(2, 2, &[1, 2], &[1, 0], &[1., 1.]).counted_from_one(),
        ErrorKind::Index,
        "position 2 is 0",
    );
    refuses(SparseMatrix::coordinate(2, 2, &[0], &[0, 1], &[1., 1.]), ErrorKind::Size, "row indices");
    refuses(SparseMatrix::coordinate(2, 2, &[0, 1], &[0, 1], &[1., Real::NAN]), ErrorKind::NotFinite, "position 1");
    refuses(SparseMatrix::by_rows(2, 2, &[1, 1, 2], &[0, 1], &[1., 1.]), ErrorKind::Pointer, "position 0 is 1");
    refuses(SparseMatrix::by_rows(2, 2, &[0, 3, 2], &[0, 1], &[1., 1.]), ErrorKind::Pointer, "position 1 is 3");
    refuses(SparseMatrix::by_columns(2, 2, &[0, 1, 1], &[0, 1], &[1., 1.]), ErrorKind::Pointer, "position 2 is 1");
    refuses(Matrix::by_rows(2, 1, &[1., INF]).into(), ErrorKind::NotFinite, "row 1 and column 0");
}

fn with_costs(case: &Case) -> Solver {
    let mut solver = sparse_solver(case);
    solver.set_linear_term(&case.cvec).unwrap();
    solver
}

#[test]
fn a_linear_term_has_its_minimum_or_its_ray() {
    let mut unbounded = 0;
    for seed in seeds(400) {
        println!("seed {seed}");
        let random = &mut Random(seed);
        let case = sparse_case(random);
        let case = Case { kind: "LS2", cvec: random.vector(case.n()), ..case };
        let (mut sparse, mut dense) = (with_costs(&case), solver_for(&case));
        let [sparse, dense] = [&mut sparse, &mut dense].map(|solver| {
            solver.set_weights(None, LEAST_SIGMA).unwrap();
            solver.solve().unwrap()
        });
        if dense.status() == Status::Unbounded {
            assert_eq!((sparse.status(), sparse.residuals().primal), (Status::Unbounded, 0.0));
            unbounded += 1;
        } else {
            assert_minimizes(&stacked(&case, &vec![1.0; case.b.len()], LEAST_SIGMA), &answer_of(sparse));
        }
    }
    assert!(unbounded > 0 || LEAST_SIGMA > 0.0);
}

#[test]
fn a_bound_that_counts_as_infinite_on_the_wrong_side_is_refused() {
    let identity = Matrix::by_rows(2, 2, &[1., 0., 0., 1.]);
    let mut solver = Solver::new(Objective::sparse_least_squares(identity, &[1., 1000.])).unwrap();
    for (lower, upper, text) in [(500., 2000., "lower[1]"), (-2000., -500., "upper[1]"), (500., 500., "equality")] {
        solver.set_options(Options::new()).unwrap();
        solver.set_bounds(&[0., lower], &[2., upper]).unwrap();
        solver.set_options(Options::new().infinite_bound(100.0)).unwrap();
        let error = solver.solve().unwrap_err();
        assert!(error.kind() == ErrorKind::VariableBounds && error.to_string().contains(text), "{error}");
    }
}

/// Smoothing of a noisy wave of this `phase`, between 0 and 1.
fn smoothing(n: usize, phase: Real) -> (Solver, Vec<Real>) {
    let rows: Vec<usize> = (0..n).chain(n..2 * n - 1).chain(n..2 * n - 1).collect();
    let columns: Vec<usize> = (0..n).chain(0..n - 1).chain(1..n).collect();
    let values = [vec![1.0; n], vec![2.0; n - 1], vec![-2.0; n - 1]].concat();
    let mut b: Vec<Real> =
        Random(1).vector(n).iter().enumerate().map(|(j, e)| e + (phase + j as Real / 9.0).sin()).collect();
    b.resize(2 * n - 1, 0.0);
    let matrix = SparseMatrix::coordinate(2 * n - 1, n, &rows, &columns, &values);
    let mut solver = Solver::new(Objective::sparse_least_squares(matrix, &b)).unwrap();
    solver.set_bounds(&vec![0.0; n], &vec![1.0; n]).unwrap();
    (solver, b)
}

#[test]
fn solving_again_keeps_the_analysis_and_goes_on_from_the_answer() {
    let (mut solver, _) = smoothing(2000, 0.0);
    let first = solver.solve().unwrap().statistics().unwrap();
    assert!(first.factor_entries == 3999 && first.analysis > Duration::ZERO);
    for step in 1..6 {
        let (mut fresh, b) = smoothing(2000, step as Real / 20.0);
        solver.set_observations(&b).unwrap();
        let [again, cold] = [&mut solver, &mut fresh].map(|solver| {
            solver.set_weights(None, step as Real / 50.0).unwrap();
            solver.solve().unwrap()
        });
        assert_eq!((again.status(), again.statistics().unwrap().analysis), (Status::Optimal, Duration::ZERO));
        assert!(distance(again.x(), cold.x()) <= agreement() && 2 * again.iterations() <= cold.iterations());
    }
}

#[test]
fn any_start_leads_to_the_minimum() {
    for seed in seeds(300) {
        println!("seed {seed}");
        let random = &mut Random(seed);
        let case = sparse_case(random);
        let mut solver = sparse_solver(&case);
        solver.set_weights(None, LEAST_SIGMA).unwrap();
        let states: Vec<State> =
            (0..case.n()).map(|_| [State::Inactive, State::AtLower, State::AtUpper][random.below(3)]).collect();
        solver.set_start(&random.vector(case.n()), Some(&states[..]).filter(|_| seed % 2 == 0)).unwrap();
        assert_minimizes(&stacked(&case, &vec![1.0; case.b.len()], LEAST_SIGMA), &answer_of(solver.solve().unwrap()));
    }
}

#[test]
fn a_callback_sees_feasible_points_and_can_stop_a_sparse_solve() {
    let (mut solver, _) = smoothing(300, 0.0);
    let mut seen = Vec::new();
    let solution = solver.solve_with(|progress| {
        assert!(progress.x().iter().all(|x| (0.0..=1.0).contains(x)) && progress.iteration() == seen.len());
        seen.push(progress.objective());
        if seen.len() > 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let solution = solution.unwrap();
    assert_eq!((solution.status(), solution.iterations()), (Status::Stopped { feasible: true }, 3));
    assert_eq!(solution.objective(), seen[3].min(seen[0]));
    assert_eq!(solver.solve().unwrap().status(), Status::Optimal);
}

/// With `A'A`, the factor would have two million entries.
#[test]
fn a_wide_fit_has_the_factor_of_its_rows() {
    let (random, m, n) = (&mut Random(1), 50, 2000);
    let (rows, columns): (Vec<usize>, Vec<usize>) = (0..3 * n).map(|k| (random.below(m), k % n)).unzip();
    let (values, b) = (random.vector(3 * n), random.vector(m));
    let matrix = SparseMatrix::coordinate(m, n, &rows, &columns, &values);
    let mut solver = Solver::new(Objective::sparse_least_squares(matrix, &b)).unwrap();
    solver.set_weights(None, 1.0).unwrap();
    solver.set_bounds(&vec![0.0; n], &vec![INF; n]).unwrap();
    let solution = solver.solve().unwrap();
    assert!(solution.status() == Status::Optimal && solution.residuals().dual <= accuracy());
    assert!(solution.statistics().unwrap().factor_entries < 20 * n && solution.iterations() <= 30);
}

/// A heavy row makes the fit a projection on the simplex, which sorting gives.
#[test]
fn a_heavy_row_hides_no_other() {
    let n = 500;
    let (rows, columns): (Vec<usize>, Vec<usize>) = (0..2 * n).map(|k| (k.min(n), k % n)).unzip();
    let mut b: Vec<Real> = Random(1).vector(n).iter().map(|y| (y + 1.0) / 100.0).collect();
    let mut sorted = b.clone();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let level = (1..=n).map(|k| (sorted[..k].iter().sum::<Real>() - 1.0) / k as Real).fold(0.0, Real::max);
    let expected: Vec<Real> = b.iter().map(|y| (y - level).max(0.0)).collect();
    b.push(1.0);
    for power in [0.6, 0.75, 0.9] {
        let ones = vec![1.0; 2 * n];
        let matrix = SparseMatrix::coordinate(n + 1, n, &rows, &columns, &ones);
        let mut solver = Solver::new(Objective::sparse_least_squares(matrix, &b)).unwrap();
        solver.set_weights(Some(&[vec![1.0; n], vec![EPSILON.powf(-power)]].concat()), 0.0).unwrap();
        solver.set_bounds(&vec![0.0; n], &vec![INF; n]).unwrap();
        let solution = solver.solve().unwrap();
        assert!(solution.status() == Status::Optimal && distance(solution.x(), &expected) <= agreement());
    }
}

#[test]
fn dependent_free_columns_make_a_weak_minimum() {
    for seed in seeds(50) {
        // An intercept, and a factor with all its levels.
        let (random, levels) = (&mut Random(seed), 40);
        let row = |i: usize| (0..=levels).map(|j| Real::from(j == levels || j == i % levels)).collect();
        let case = Case { a: (0..200).map(row).collect(), b: random.vector(200), ..Case::free("LS1", levels + 1) };
        assert_eq!(sparse_solver(&case).solve().unwrap().status(), Status::WeakMinimum);
    }
}

/// `A'A` cannot tell these columns apart.
#[test]
fn a_nearly_dependent_column_is_used() {
    let gap = EPSILON.powf(0.6);
    let case = Case { a: vec![vec![1., 1.], vec![0., gap], vec![0., 0.]], b: vec![1., 1., 1.], ..Case::free("LS1", 2) };
    let mut solver = sparse_solver(&case);
    let solution = solver.solve().unwrap();
    assert!(solution.status().is_solved() && (solution.objective() - 0.5).abs() <= EPSILON.powf(0.4));
}
