//! Variables that occur nowhere, and rows that never bind, change neither the answer nor the route.

use crate::support::build::{Plan, solvable};
use crate::support::certify::{accuracy, assert_minimizes, assert_optimal};
use crate::support::legacy::{minimum, solve, solve_counting};
use crate::support::modern::{answer_of, solver_for};
use crate::support::random::Random;
use crate::support::{Case, INF, Real, distance, gram, max_abs, seeds};

/// The case with a new variable `j`, which has only these bounds and starts at 2.
fn with_idle(case: &Case, j: usize, [lower, upper]: [Real; 2]) -> Case {
    let mut case = case.clone();
    case.a.iter_mut().chain(&mut case.c).for_each(|row| row.insert(j, 0.0));
    if case.is_hessian() {
        case.a.insert(j, vec![0.0; case.n() + 1]);
    }
    if case.has_linear_term() {
        case.cvec.insert(j, 0.0);
    }
    case.bl.insert(j, lower);
    case.bu.insert(j, upper);
    case.x.insert(j, 2.0);
    case
}

fn strict(seed: u64, kind: &'static str) -> Case {
    let random = &mut Random(seed);
    let plan = Plan::strict(random, kind, 30);
    solvable(random, Plan { nclin: plan.nclin * (seed as usize % 3).min(1), ..plan }).0
}

/// A nonnegative fit of 70 observations by 300 variables, of which few end free.
fn wide_fit() -> Case {
    let random = &mut Random(3);
    let a: Vec<Vec<Real>> = random.matrix(70, 300).iter().map(|row| row.iter().map(|a| a.powi(4)).collect()).collect();
    let b = a.iter().map(|row| row[..4].iter().sum::<Real>() + random.between(-0.05, 0.05)).collect();
    Case { a, b, bl: vec![0.0; 300], ..Case::free("LS1", 300) }
}

#[test]
fn idle_variables_stay_at_their_start_and_leave_the_others_alone() {
    for seed in seeds(120) {
        let case = strict(seed, ["QP1", "QP2", "LS1", "LS2"][seed as usize % 4]);
        let plain = minimum(&case, &[]);
        let fixed = with_idle(&case, 7, [3.0, 3.0]);
        let free = with_idle(&with_idle(&fixed, 31, [-INF, INF]), 0, [0.0, 1.0]);
        let x = [&[1.0], &plain.x[..7], &[3.0], &plain.x[7..], &[2.0]].concat();
        for (case, x, inform) in [(&fixed, &x[1..32], 0), (&free, &x[..], 1)] {
            let answer = minimum(case, &[]);
            assert_optimal(case, &answer);
            assert_eq!((answer.inform, answer.iter, &answer.x[..]), (inform, plain.iter, x), "seed {seed}");
            assert_eq!(answer_of(solver_for(case).solve().unwrap()).istate, answer.istate, "seed {seed}");
        }
    }
}

#[test]
fn a_free_idle_variable_is_a_zero_column_of_the_reduced_hessian() {
    let case = with_idle(&strict(1, "QP2"), 4, [-INF, INF]);
    let answer = minimum(&case, &[]);
    let nullity = answer.istate.iter().filter(|&&state| state == 0).count() - case.c.len();
    let is_zero = |j: usize| answer.r.iter().all(|row| row[j] == 0.0);
    assert_eq!((0..31).filter(|&j| is_zero(j)).collect::<Vec<_>>(), [nullity - 1]);

    let answer = minimum(&case, &["Hessian Yes"]);
    let (product, variable) = (gram(&answer.r, 31), |k: usize| answer.kx[k] as usize - 1);
    let errors = (0..31 * 31).map(|k| product[k / 31][k % 31] - case.a[variable(k / 31)][variable(k % 31)]);
    assert!(max_abs(errors) <= accuracy() * max_abs(case.a.concat()));
}

#[test]
fn a_variable_that_gets_a_cost_is_idle_no_longer() {
    let mut case = with_idle(&strict(2, "QP2"), 5, [-1.0, 4.0]);
    let mut solver = solver_for(&case);
    for (cost, x) in [(0.0, 2.0), (1.0, -1.0), (-1.0, 4.0), (0.0, 4.0)] {
        case.cvec[5] = cost;
        solver.set_linear_term(&case.cvec).unwrap();
        let answer = answer_of(solver.solve().unwrap());
        assert_minimizes(&case, &answer);
        assert_eq!(answer.x[5], x);
    }
}

#[test]
fn a_loop_allocates_nothing_when_a_variable_becomes_idle_or_ceases_to_be() {
    for (seed, first) in [(3, 0), (3, 1), (4, 0), (4, 1)] {
        let idle = with_idle(&strict(seed, "QP2"), 5, [-1.0, 4.0]);
        let mut cases = [idle.clone(), idle];
        cases[1].a[5][5] = 1.0;
        let task = move || {
            (0..2).for_each(|_| _ = minimum(&cases[first], &[]));
            solve_counting(&cases[1 - first], &[]).1
        };
        assert_eq!(std::thread::spawn(task).join().unwrap(), 0);
    }
}

#[test]
fn a_loop_allocates_nothing_when_a_wide_fit_becomes_square() {
    let random = &mut Random(9);
    let mut case = Case { a: random.matrix(39, 40), b: random.vector(39), bl: vec![0.0; 40], ..Case::free("LS1", 40) };
    let task = move || {
        (0..2).for_each(|_| _ = minimum(&case, &[]));
        case.a.iter_mut().for_each(|row| row[3] = 0.0);
        solve_counting(&case, &[]).1
    };
    assert_eq!(std::thread::spawn(task).join().unwrap(), 0);
}

#[test]
fn a_warm_start_puts_an_idle_variable_on_its_bound() {
    let case = with_idle(&strict(2, "QP2"), 5, [-1.0, INF]);
    for (wanted, x, state) in [(1, -1.0, 1), (2, 2.0, 0), (3, 2.0, 0)] {
        let mut istate = vec![0; case.bl.len()];
        istate[5] = wanted;
        let case = Case { istate: Some(istate), ..case.clone() };
        let answer = minimum(&case, &[]);
        assert_optimal(&case, &answer);
        assert_eq!((answer.inform, answer.x[5], answer.istate[5]), (1, x, state));
    }
}

#[test]
fn invalid_data_beside_an_idle_variable_are_refused() {
    let case = with_idle(&strict(5, "QP2"), 0, [0.0, 1.0]);
    let spoilers: [fn(&mut Case); 4] =
        [|c| c.x[0] = Real::NAN, |c| c.bl[0] = 2.0, |c| c.a[0][9] = Real::NAN, |c| c.a[9][9] = -1.0];
    for spoil in spoilers {
        let mut case = case.clone();
        spoil(&mut case);
        assert_eq!(solve(&case, &[]).inform, 6);
    }
}

#[test]
fn a_row_changes_a_wide_fit_only_if_it_binds() {
    let plain = minimum(&wide_fit(), &[]);
    for (most, binds) in [(100.0, false), (2.0, true)] {
        let mut case = wide_fit();
        case.add_row(vec![1.0; 300], -INF, most);
        let answer = minimum(&case, &[]);
        assert_optimal(&case, &answer);
        assert_eq!(answer.istate[300] == 2, binds);
        assert!(binds || (answer.iter == plain.iter && distance(&answer.x, &plain.x) < accuracy()));
    }
}

#[test]
fn a_repeated_observation_leaves_a_row_of_zeros_in_a_wide_factor() {
    let mut case = wide_fit();
    case.a.push(case.a[0].clone());
    case.b.push(case.b[0]);
    let answer = minimum(&case, &[]);
    assert_optimal(&case, &answer);
    assert_eq!(answer.r.iter().filter(|row| row.iter().any(|&entry| entry != 0.0)).count(), 70);
}

#[test]
fn rows_that_never_bind_leave_many_bounds_to_block_pivoting() {
    let random = &mut Random(6);
    let (mut case, x) = solvable(random, Plan { kind: "QP2", n: 120, m: 300, nclin: 0, active: 90, degenerate: 0 });
    random.matrix(60, 120).into_iter().for_each(|row| case.add_row(row, -1e4, 1e4));
    let answer = minimum(&case, &[]);
    assert!(distance(&answer.x, &x) < accuracy().sqrt() && answer.iter < 20, "{} iterations", answer.iter);
}

#[test]
fn a_hessian_of_zeros_takes_the_route_of_a_linear_program() {
    let random = &mut Random(7);
    let plan = Plan::strict(random, "LP", 30);
    let linear = solvable(random, plan).0;
    let quadratic = Case { kind: "QP2", a: vec![vec![0.0; 30]; 30], ..linear.clone() };
    let (plain, answer) = (minimum(&linear, &[]), minimum(&quadratic, &[]));
    assert_optimal(&quadratic, &answer);
    assert_eq!((answer.inform, answer.iter, answer.x), (plain.inform, plain.iter, plain.x));
}
