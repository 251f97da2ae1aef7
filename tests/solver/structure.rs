//! Problems whose structure gives them a route of their own. Method Classic, which ignores it, is the witness.

use crate::support::build::{Plan, objective, solvable};
use crate::support::certify::{accuracy, assert_minimizes, assert_optimal};
use crate::support::legacy::{Answer, solve};
use crate::support::modern::{answer_of, solver_for};
use crate::support::random::Random;
use crate::support::{Case, EPSILON, INF, Real, TYPES, distance, dot, max_abs, seeds};
use lssol::{Matrix, Objective, Options, Status};

fn assert_agrees_with_classic(case: &Case) {
    let (automatic, classic) = (solve(case, &[]), solve(case, &["Method Classic"]));
    assert_optimal(case, &automatic);
    assert!((automatic.obj - classic.obj).abs() <= accuracy() * (1.0 + classic.obj.abs()));
    assert_minimizes(case, &answer_of(solver_for(case).solve().unwrap()));
}

/// Adds rows that `case.x` satisfies, and a box around that.
fn constrain(random: &mut Random, case: &mut Case, equalities: usize, inequalities: usize) {
    (case.bl, case.bu) = case.x.iter().map(|x| (x - random.between(0.1, 1.0), x + random.between(0.1, 1.0))).unzip();
    for row in 0..equalities + inequalities {
        let normal = random.vector(case.n());
        let (value, gap) = (dot(&normal, &case.x), if row < equalities { 0.0 } else { 0.3 });
        case.add_row(normal, value - gap, value + gap);
    }
}

#[test]
fn a_diagonal_objective_of_any_type_is_solved() {
    for seed in seeds(320) {
        println!("seed {seed}");
        let (random, kind) = (&mut Random(seed), TYPES[2 + seed as usize % 8]);
        let n = 2 + random.below(50);
        let m = [n, n, 1 + random.below(n), n + 3][random.below(4)];
        let mut case = objective(random, Plan { kind, n, m, nclin: 0, active: 0, degenerate: 0 });
        let (is_uniform, is_hessian) = (random.below(3) == 0, case.is_hessian());
        for (i, row) in case.a.iter_mut().enumerate() {
            let root = if is_uniform { 2.0 } else { [0.0, -0.5, 1.0, 3.0, 2.0][random.below(5)] };
            let entry: Real = if is_hessian { root * root } else { root };
            row.iter_mut().enumerate().for_each(|(j, a)| *a = if i == j { entry } else { 0.0 });
        }
        let rows = [(0, 0), (1, n / 5), (n / 2, 0), (0, 2 * n)][random.below(4)];
        constrain(random, &mut case, rows.0, rows.1);
        assert_agrees_with_classic(&case);
    }
}

#[test]
fn a_solver_tells_a_diagonal_matrix_from_the_last() {
    let (full, diagonal) = ([2.0, 1.0, 1.0, 2.0], [1.0, 0.0, 0.0, 3.0]);
    let objective = |a| Objective::quadratic(Matrix::by_columns(2, 2, a)).plus_linear(&[-3.0, -3.0]);
    let mut solver = lssol::Solver::new(objective(&full)).unwrap();
    for (a, x) in [(&diagonal, [3.0, 1.0]), (&full, [1.0, 1.0]), (&diagonal, [3.0, 1.0])] {
        solver.set_objective(objective(a)).unwrap();
        assert!(distance(solver.solve().unwrap().x(), &x) <= accuracy());
    }
}

#[test]
fn block_pivoting_takes_a_few_rows_even_if_they_repeat() {
    for seed in seeds(40) {
        let random = &mut Random(seed);
        let mut case = objective(random, Plan { kind: "QP2", n: 60, m: 150, nclin: 0, active: 0, degenerate: 0 });
        constrain(random, &mut case, 2, 8);
        assert!(solve(&case, &[]).iter < solve(&case, &["Method Classic"]).iter);
        assert_agrees_with_classic(&case);
        for row in [0, 5] {
            case.add_row(case.c[row].clone(), case.bl[60 + row], case.bu[60 + row]);
        }
        assert_agrees_with_classic(&case);
    }
}

#[test]
fn a_quadratic_of_low_rank_starts_from_a_vertex() {
    for seed in seeds(40) {
        let (random, kind) = (&mut Random(seed), ["QP2", "LS1", "LS2", "QP4"][seed as usize % 4]);
        let mut case = objective(random, Plan { kind, n: 40, m: 6, nclin: 0, active: 0, degenerate: 0 });
        constrain(random, &mut case, 10, 30);
        assert_agrees_with_classic(&case);
    }
}

#[test]
fn a_ray_without_cost_does_not_stop_the_tableau() {
    let random = &mut Random(1);
    let (mut case, _) = solvable(random, Plan { kind: "LP", n: 30, m: 0, nclin: 60, active: 30, degenerate: 0 });
    (case.bl[..30]).iter_mut().for_each(|bound| *bound = bound.max(-9.0));
    (case.bu[..30]).iter_mut().for_each(|bound| *bound = bound.min(9.0));
    // Variable 0 becomes the difference of two that are nonnegative.
    case.c.iter_mut().for_each(|row| row.push(-row[0]));
    case.cvec.push(-case.cvec[0]);
    case.x.push(0.0);
    let mut difference = vec![0.0; 31];
    (difference[0], difference[30]) = (1.0, -1.0);
    let (lower, upper) = (std::mem::replace(&mut case.bl[0], 0.0), std::mem::replace(&mut case.bu[0], INF));
    case.bl.insert(30, 0.0);
    case.bu.insert(30, INF);
    case.add_row(difference, lower, upper);
    assert_agrees_with_classic(&case);
    assert!(solve(&case, &[]).iter < solve(&case, &["Method Classic"]).iter);
}

/// Nonnegative least squares whose solution has a few positive variables.
fn mostly_zero_fit(random: &mut Random, m: usize, n: usize) -> Case {
    let a: Vec<Vec<Real>> = (0..m).map(|_| (0..n).map(|_| random.between(0.0, 1.0).powi(4)).collect()).collect();
    let b = a.iter().map(|row| row[3] + 2.0 * row[40] + random.between(-0.05, 0.03)).collect();
    Case { a, b, bl: vec![0.0; n], ..Case::free("LS1", n) }
}

#[test]
fn a_fit_that_was_never_factored_has_its_factor_and_covariance() {
    for (m, n) in [(200, 90), (70, 150)] {
        let case = mostly_zero_fit(&mut Random(1), m, n);
        let (mut solver, mut classic) = (solver_for(&case), solver_for(&case));
        let mut options = Options::new();
        options.set("Method Classic").unwrap();
        classic.set_options(options).unwrap();
        let (found, expected) = (solver.solve().unwrap(), classic.solve().unwrap());
        assert_eq!((found.status(), found.states()), (expected.status(), expected.states()));
        assert!(distance(found.x(), expected.x()) <= accuracy());
        assert_eq!(found.factor().unwrap().rank, m.min(n));
        let [found, expected] = [found, expected].map(|solution| solution.covariance(Some(1.0)).unwrap());
        assert!(distance(&found, &expected) <= accuracy() * max_abs(expected.clone()));
    }
}

#[test]
fn such_a_fit_goes_on_to_a_dense_solution_and_back() {
    let mut case = mostly_zero_fit(&mut Random(2), 200, 90);
    let (mut solver, sparse) = (solver_for(&case), case.b.clone());
    let dense: Vec<Real> = case.a.iter().map(|row| row.iter().sum()).collect();
    for b in [&sparse, &sparse, &dense, &sparse] {
        case.b.clone_from(b);
        solver.set_observations(b).unwrap();
        assert_minimizes(&case, &answer_of(solver.solve().unwrap()));
    }
}

#[test]
fn a_repeated_column_makes_such_a_fit_weak() {
    let mut case = mostly_zero_fit(&mut Random(3), 200, 90);
    case.a.iter_mut().for_each(|row| row[7] = row[40]);
    assert_eq!(solver_for(&case).solve().unwrap().status(), Status::WeakMinimum);
}

#[test]
fn a_far_bound_does_not_draw_a_flat_quadratic_out() {
    for seed in seeds(60) {
        let (random, n) = (&mut Random(seed), 40);
        let mut case = Case { a: random.matrix(10, n), b: random.vector(10), bl: vec![0.0; n], ..Case::free("LS1", n) };
        (0..20).for_each(|_| case.add_row(random.vector(n), -1.0, INF));
        for others in [INF, 1e6] {
            case.bu[..n].fill(others);
            case.bu[0] = 1e6;
            let answer = solve(&case, &[]);
            assert!(answer.inform <= 1 && max_abs(answer.x) < 1e3, "seed {seed}");
        }
    }
}

/// Asserts that the multipliers balance the cost of each variable that has no curvature.
fn assert_no_slope(case: &Case, answer: &Answer) {
    for j in (0..case.n()).filter(|&j| case.a[j][j] == 0.0) {
        let pulls = case.c.iter().zip(&answer.clamda[case.n()..]).map(|(row, multiplier)| row[j] * multiplier);
        let error = case.cvec[j] - answer.clamda[j] - pulls.clone().sum::<Real>();
        assert!(error.abs() <= accuracy() * (1.0 + max_abs(pulls)), "variable {j}");
    }
}

/// Nearly all of these are unbounded, and the search for a ray can wander very far. So every tenth is
/// solved again without its rays, and its minimum is then very far away.
#[test]
fn a_wild_point_excuses_no_slope() {
    let mut solved = 0;
    let mut judge = |case: &Case, options: &[&str]| {
        let answer = solve(case, options);
        if answer.inform <= 1 {
            assert_no_slope(case, &answer);
            solved += 1;
        }
    };
    for seed in seeds(1500) {
        println!("seed {seed}");
        let (random, n) = (&mut Random(seed), 40);
        let mut case = Case { a: vec![vec![0.0; n]; n], cvec: random.vector(n), ..Case::free("QP2", n) };
        for j in 0..n {
            case.a[j][j] = if random.below(5) < 2 { 0.0 } else { EPSILON.powf(random.between(-0.8, 0.8)) };
            case.bl[j] = [0.0, -INF][random.below(2)];
        }
        (0..8).for_each(|_| case.add_row(random.vector(n), -1.0, INF));
        judge(&case, &[]);
        if seed % 10 == 0 {
            for j in (0..n).filter(|&j| case.a[j][j] == 0.0) {
                (case.bl[j], case.cvec[j]) = (0.0, case.cvec[j].abs());
            }
            judge(&case, &["Infinite bound inf"]);
        }
    }
    assert!(solved >= seeds(1500).count() / 20, "only {solved} were solved");
}
