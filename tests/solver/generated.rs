//! Seeded problems of all ten types, whose outcome is known by construction.

use crate::support::build::{Plan, contradict, objective, solvable};
use crate::support::certify::{accuracy, assert_least_violation, assert_optimal, assert_unique};
use crate::support::legacy::{minimum, solve};
use crate::support::random::Random;
use crate::support::{Case, EPSILON, INF, Integer, Real, TYPES, distance, dot, gram, max_abs, seeds};

/// Runs `test` for each seed, with each type in turn and under both methods.
pub fn for_seeds(count: u64, test: impl Fn(&mut Random, &'static str, &[&str])) {
    for seed in seeds(count) {
        for method in ["Method Automatic", "Method Classic"] {
            println!("seed {seed}, {method}");
            test(&mut Random(seed), TYPES[seed as usize % 10], &[method]);
        }
    }
}

#[test]
fn the_chosen_optimum_is_found() {
    for_seeds(1500, |random, kind, options| {
        let largest = [8, 20, 20, 60][random.below(4)];
        let plan = Plan::any(random, kind, largest);
        let (case, solution) = solvable(random, plan);
        let answer = solve(&case, options);
        assert_optimal(&case, &answer);
        let size = (1.0 + max_abs(case.gradient(&solution))) * plan.n as Real + case.objective(&solution).abs();
        assert!((answer.obj - case.objective(&solution)).abs() <= EPSILON.sqrt() * size);
    });
}

#[test]
fn problems_large_enough_for_blocks_are_solved() {
    for_seeds(10, |random, kind, options| {
        let plan = Plan {
            m: if kind == "LS2" { 700 } else { 220 },
            nclin: 150,
            active: 120,
            ..Plan::strict(random, kind, 200)
        };
        let (case, _) = solvable(random, plan);
        assert_optimal(&case, &solve(&case, options));
    });
}

#[test]
fn any_warm_start_is_repaired() {
    for_seeds(500, |random, kind, options| {
        let plan = Plan::any(random, kind, 40);
        let (mut case, _) = solvable(random, plan);
        case.istate = Some(case.bl.iter().map(|_| random.below(10) as Integer - 3).collect());
        assert_optimal(&case, &solve(&case, options));
    });
}

#[test]
fn a_warm_start_at_a_unique_solution_stays_there() {
    for_seeds(500, |random, kind, options| {
        let plan = Plan::any(random, kind, 40);
        let (case, _) = solvable(random, plan);
        let cold = minimum(&case, options);
        let case = Case { x: cold.x.clone(), istate: Some(cold.istate), ..case };
        let warm = solve(&case, options);
        assert_optimal(&case, &warm);
        assert!(cold.inform == 1 || distance(&warm.x, &case.x) <= EPSILON.powf(0.4));
        // In single precision the dual method's rounding can show as a violation at a degenerate vertex.
        let may_wander = cfg!(single) && plan.degenerate > 0 && options == ["Method Automatic"];
        assert!(cold.inform == 1 || may_wander || warm.iter <= 1, "{} iterations", warm.iter);
    });
}

#[test]
#[cfg(not(single))]
fn so_does_one_whose_objective_is_least_at_the_origin() {
    // Degenerate problems of types QP1 and QP3, some of whose multipliers round to below zero.
    for seed in [24264, 25532, 29504, 29612] {
        let random = &mut Random(seed);
        let plan = Plan::any(random, TYPES[seed as usize % 10], 40);
        let (case, _) = solvable(random, plan);
        let cold = minimum(&case, &[]);
        assert_eq!(minimum(&Case { x: cold.x, istate: Some(cold.istate), ..case }, &[]).iter, 0, "seed {seed}");
    }
}

#[test]
fn an_infeasible_problem_ends_at_its_least_violation() {
    for_seeds(500, |random, kind, options| {
        let plan = Plan::any(random, kind, 40);
        let (mut case, _) = solvable(random, plan);
        contradict(random, &mut case);
        assert_least_violation(&case, &solve(&case, options));
    });
}

/// A problem whose Hessian is singular along a direction that is no axis, and that direction.
fn flat_along_a_diagonal(random: &mut Random, kind: &'static str) -> (Case, Vec<Real>) {
    let n = 2 + random.below(40);
    let (plan, direction) = (Plan::strict(random, "LS2", n), random.vector(n));
    let mut case = objective(random, plan);
    let project = |row: &mut Vec<Real>| {
        let along = dot(row, &direction) / dot(&direction, &direction);
        row.iter_mut().zip(&direction).for_each(|(entry, d)| *entry -= along * d);
    };
    case.a.iter_mut().for_each(project);
    project(&mut case.cvec);
    for mut row in random.matrix(n / 2, n) {
        project(&mut row);
        case.add_row(row, -0.1, 0.1);
    }
    if kind.starts_with("QP") {
        case = Case { kind: "QP2", a: gram(&case.a, n), b: vec![], ..case };
    }
    (case, direction)
}

#[test]
fn a_singular_direction_off_the_axes_is_level_or_unbounded() {
    for_seeds(300, |random, kind, options| {
        let (mut case, direction) = flat_along_a_diagonal(random, kind);
        let level = solve(&case, options);
        assert_optimal(&case, &level);
        assert_eq!(level.inform, 1);

        case.cvec.iter_mut().zip(&direction).for_each(|(c, d)| *c -= d);
        assert_eq!(solve(&case, options).inform, 2);

        case.add_row(direction, -INF, 3.0);
        let blocked = solve(&case, options);
        assert_optimal(&case, &blocked);
        assert_unique(&case, &blocked);
        assert_eq!(blocked.istate.last(), Some(&2));
    });
}

#[test]
fn a_minimum_at_the_origin_is_recognized() {
    for_seeds(200, |random, kind, options| {
        let n = 1 + random.below(40);
        let plan = Plan::strict(random, if kind.starts_with("QP") { "QP1" } else { "QP3" }, n);
        let mut case = Case { bl: vec![-1.0; n], bu: vec![1.0; n], ..objective(random, plan) };
        // Each warm start shrinks x further, until it underflows.
        for _ in 0..12 {
            let answer = solve(&case, options);
            assert_eq!(answer.inform, 0);
            assert!(distance(&answer.x, &vec![0.0; n]) <= accuracy());
            (case.x, case.istate) = (answer.x, Some(answer.istate));
        }
    });
}
