//! Problems in which something large could hide something small, each with its right answer on every route.

use crate::support::certify::accuracy;
use crate::support::modern::{solver_for, sparse_solver_for};
use crate::support::random::Random;
use crate::support::{Case, INF, Real, Rows, distance, dot, gram, rows, seeds};
use lssol::{Matrix, Method, Objective, Options, Solution, Solver, Status};

const IS_SINGLE: bool = cfg!(single);

/// Checks the answers of both methods, and of the sparse solver if it takes the problem.
#[track_caller]
fn on_every_route(case: &Case, options: Options, is_right: impl Fn(Solution) -> bool) {
    let mut routes = vec![
        ("Automatic", solver_for(case), options.clone()),
        ("Classic", solver_for(case), options.clone().method(Method::Classic)),
    ];
    if case.kind == "LS1" && case.c.is_empty() {
        routes.push(("sparse", sparse_solver_for(case), options));
    }
    for (route, mut solver, options) in routes {
        solver.set_options(options).unwrap();
        let solution = solver.solve().unwrap();
        assert!(is_right(solution), "{route}: {solution:?}\n{case:?}");
    }
}

/// Each of the leading variables is judged beside its own value.
#[track_caller]
fn assert_minimizer(case: &Case, x: &[Real]) {
    let is_near = |(found, x): (&Real, &Real)| (found - x).abs() <= accuracy() * x.abs();
    on_every_route(case, Options::new(), |found| found.status().is_solved() && found.x().iter().zip(x).all(is_near));
}

fn fit(a: Rows, b: &[Real]) -> Case {
    let n = a[0].len();
    Case { a, b: b.to_vec(), ..Case::free("LS1", n) }
}

#[test]
fn far_bounds_do_not_hide_the_minimum_of_a_face() {
    for seed in seeds(20) {
        let c = Random(seed).vector(30);
        let mut case = Case { cvec: c.clone(), bl: vec![-1e18; 30], bu: vec![1e18; 30], ..Case::free("LP", 30) };
        case.add_row(c.clone(), 0.25, 1.0);
        on_every_route(&case, Options::new().infinite_bound(1e20), |found| {
            found.status() == Status::WeakMinimum
                && distance(&[found.objective(), dot(&c, found.x())], &[0.25; 2]) <= accuracy()
        });
    }
}

#[test]
fn a_heavy_penalty_does_not_hide_a_cost() {
    // The penalty ties y to x, and the cost takes both from the start to x's upper bound.
    for weight in if IS_SINGLE { [1e3, 3e3, 1e4] } else { [1e6, 3e7, 1e10] } {
        let case = Case {
            kind: "LS2",
            cvec: vec![0.0, -0.5],
            bl: vec![-INF, 1.0],
            bu: vec![3.0, INF],
            ..fit(rows(&[[weight, -weight]]), &[0.0])
        };
        assert_minimizer(&case, &[3.0, 3.0 + 0.5 / (weight * weight)]);
    }
}

#[test]
fn a_large_block_does_not_excuse_a_small_one() {
    let (large, small) = if IS_SINGLE { (1e5, 1e-5) } else { (1e12, 1e-9) };
    let a = rows(&[[large, 0.0, 0.0], [0.0, small, small], [0.0, 0.0, small]]);
    let mut case = fit(a, &[7.0 * large, 5.0 * small, 2.0 * small]);
    assert_minimizer(&case, &[7.0, 3.0, 2.0]);
    case.add_row(vec![0.0, 1.0, 0.0], 5.0, INF);
    assert_minimizer(&case, &[7.0, 5.0, 1.0]);

    let mut case = Case { cvec: vec![-large * large, -small * small], ..Case::free("LP", 2) };
    case.add_row(vec![large, 0.0], -INF, 2.0 * large);
    on_every_route(&case, Options::new(), |found| found.status() == Status::Unbounded);
    case.add_row(vec![0.0, 1.0], -INF, 4.0);
    assert_minimizer(&case, &[2.0, 4.0]);

    // Only the small cost takes the second variable to its bound, and the third must then make room.
    let a = rows(&[[large, 0.0, 0.0]]);
    let mut case = Case { kind: "LS2", cvec: vec![0.0, -small, 0.0], ..fit(a, &[1024.0 * large]) };
    (case.bu[1], case.x[2]) = (3.0, 1e3);
    case.add_row(vec![0.0, 1.0, 0.01], -INF, 0.0);
    assert_minimizer(&case, &[1024.0, 3.0]);
}

#[test]
fn a_blur_may_keep_its_tails() {
    for sharpness in [1.5, 2.0, 3.0] {
        let blur = |i: usize, j: usize| Real::exp(-sharpness * i.abs_diff(j).pow(2) as Real);
        let a: Rows = (0..11).map(|i| (0..11).map(|j| blur(i, j)).collect()).collect();
        let x: Vec<Real> = (0..11).map(|j| 1.0 + (j % 4) as Real).collect();
        let b: Vec<Real> = a.iter().map(|row| dot(row, &x)).collect();
        assert_minimizer(&fit(a.clone(), &b), &x);
        assert_minimizer(&Case { bl: vec![0.0; 11], ..fit(a, &b) }, &x);
    }
}

#[test]
fn the_squares_of_a_column_may_underflow() {
    for tiny in [0.55, 0.65, 0.8].map(|power| Real::MIN_POSITIVE.powf(power)) {
        // Within its bounds the first variable changes nothing, and the second is the mean of 1 and 3.
        for (column, upper) in [([tiny, 0.0, 0.0], 50.0), ([0.0, tiny, tiny], 50.0), ([0.0, 0.0, tiny], INF)] {
            let a = rows(&[[column[0], 2.0], [column[1], 2.0], [column[2], 0.0]]);
            let case = Case { bl: vec![0.0; 2], bu: vec![upper; 2], ..fit(a, &[2.0, 6.0, 0.0]) };
            on_every_route(&case, Options::new(), |found| {
                found.status().is_solved() && distance(&[found.x()[1], found.objective()], &[2.0, 4.0]) <= accuracy()
            });
        }
        // Most of these quotients are rounded, and so leave a residual.
        for entry in (3..24).map(|entry| entry as Real / 10.0) {
            let apart = Case { bl: vec![0.0; 2], ..fit(rows(&[[0.0, tiny], [entry, 0.0]]), &[0.0, 3.0]) };
            assert_minimizer(&apart, &[3.0 / entry]);
            let a = rows(&[[0.0, 0.0, 1.0], [entry, tiny, 5.0]]);
            let wide = Case { bl: vec![0.0; 3], bu: vec![500.0; 3], ..fit(a, &[-2.0, 3.0]) };
            assert_minimizer(&wide, &[3.0 / entry]);
        }
    }
}

#[test]
fn a_singular_fit_leaves_the_next_its_covariance() {
    let (line, b) = ([1.0, -1.0, 1.0, 0.0, 1.0, 1.0, 1.0, 2.0], [1.0, 2.0, 2.0, 5.0]);
    for method in [Method::Automatic, Method::Classic] {
        let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(4, 2, &[3e10; 8]), &b)).unwrap();
        solver.set_options(Options::new().method(method)).unwrap();
        assert!(solver.solve().unwrap().covariance(Some(1.0)).is_err());
        solver.set_objective(Objective::least_squares(Matrix::by_rows(4, 2, &line), &b)).unwrap();
        let covariance = solver.solve().unwrap().covariance(Some(1.0)).unwrap();
        assert!(distance(&covariance, &[0.3, -0.1, -0.1, 0.2]) <= accuracy(), "{covariance:?}");
    }
}

/// `|Jx - r|²/2` as a quadratic, for a wide `J`. Its Hessian `J'J` and its linear term are rounded to single precision.
#[test]
fn a_singular_gram_matrix_in_single_precision_is_not_unbounded() {
    #[allow(clippy::unnecessary_cast, reason = "it is needed in double precision")]
    let rounded = |value: &Real| *value as f32 as Real;
    for seed in seeds(60) {
        let random = &mut Random(seed);
        let (j, r) = (random.matrix(1, 2 + seed as usize % 3), random.between(0.1, 1.0));
        let n = j[0].len();
        let a: Rows = gram(&j, n).iter().map(|row| row.iter().map(rounded).collect()).collect();
        let cvec = j[0].iter().map(|entry| rounded(&(-entry * r))).collect();
        on_every_route(&Case { a, cvec, ..Case::free("QP2", n) }, Options::new(), |found| {
            found.status().is_solved() && (dot(&j[0], found.x()) - r).abs() <= 1e-4
        });
    }
}

#[test]
fn the_infinite_step_size_means_the_same_on_every_route() {
    const FAR: Real = 65536.0;
    let (short, long) = (Options::new().infinite_step(FAR / 64.0), Options::new().infinite_step(FAR * 64.0));
    let is_far_out = |found: Solution| found.status().is_solved() && (found.x()[0] - FAR).abs() <= accuracy() * FAR;
    for n in [1, 3, 30, 70] {
        let identity = Case::free("FP", n).normals();
        let mut boxed = Case { cvec: vec![-1.0; n], bl: vec![0.0; n], bu: vec![1.0; n], ..Case::free("LP", n) };
        boxed.bu[0] = FAR;
        let mut by_a_row = boxed.clone();
        by_a_row.bu[0] = INF;
        by_a_row.add_row(identity[0].clone(), -INF, FAR);
        let mut singular = Case { kind: "QP2", a: identity.clone(), ..boxed.clone() };
        singular.a[0][0] = 0.0;
        // Nothing curves on the way to the first variable's limit.
        for case in [boxed, by_a_row, singular] {
            on_every_route(&case, short.clone(), |found| found.status() == Status::Unbounded);
            on_every_route(&case, long.clone(), is_far_out);
        }
        // A sum of squares is bounded below, however long the step.
        let mut b = vec![-1.0; n];
        b[0] = FAR;
        let squares = Case { bl: vec![0.0; n], ..fit(identity, &b) };
        on_every_route(&squares, short.clone(), is_far_out);
        on_every_route(&squares, long.clone(), is_far_out);
    }
}

#[test]
fn a_heavy_row_may_be_a_sum_of_many_terms() {
    // The nearest point of the simplex to b, by a weight. It is b less a level, where that is positive.
    let (n, weight) = if cfg!(single) { (200, 1e2) } else { (20_000, 1e6) };
    let mut b: Vec<Real> = Random(1).vector(n).iter().map(|b| (1.0 + 2.0 * b) / n as Real).collect();
    b.push(weight);
    let (rows, columns): (Vec<usize>, Vec<usize>) = (0..n).flat_map(|j| [(j, j), (n, j)]).unzip();
    let values = [1.0, weight].repeat(n);
    let a = lssol::SparseMatrix::coordinate(n + 1, n, &rows, &columns, &values);
    let mut solver = lssol::Solver::new(lssol::Objective::sparse_least_squares(a, &b)).unwrap();
    solver.set_bounds(&vec![0.0; n], &vec![INF; n]).unwrap();
    let solution = solver.solve().unwrap();
    let (x, j) = (solution.x(), solution.x().iter().position(|&x| x > 0.0).unwrap());
    let errors = (0..n).map(|k| x[k] - (b[k] - (b[j] - x[j])).max(0.0));
    assert_eq!(solution.status(), Status::Optimal);
    assert!(crate::support::max_abs(errors) * n as Real <= Real::EPSILON.sqrt());
}
