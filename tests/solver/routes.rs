//! The rules of Method Automatic.

use crate::generated::for_seeds;
use crate::support::build::{Plan, solvable};
use crate::support::certify::assert_optimal;
use crate::support::legacy::{minimum, solve};
use crate::support::random::Random;
use crate::support::{Case, INF, TYPES, seeds};

#[test]
fn each_fast_route_saves_iterations() {
    let boxed = |case: Case| Case {
        bl: case.bl.iter().map(|b| b.max(-9.0)).collect(),
        bu: case.bu.iter().map(|b| b.min(9.0)).collect(),
        ..case
    };
    // The dual method, its proximal form, block pivoting, and the dual simplex method.
    for (kind, m, nclin, active) in
        [("QP2", 160, 160, 40), ("LS2", 60, 120, 50), ("LS1", 160, 0, 40), ("LP", 0, 160, 80)]
    {
        let case = boxed(solvable(&mut Random(1), Plan { kind, n: 80, m, nclin, active, degenerate: 0 }).0);
        let (automatic, classic) = (solve(&case, &[]), solve(&case, &["Method Classic"]));
        assert_optimal(&case, &automatic);
        assert_eq!(automatic.istate, classic.istate, "{kind}");
        assert!(automatic.iter < classic.iter, "{kind}: {} against {}", automatic.iter, classic.iter);
    }
}

#[test]
fn a_linear_problem_with_many_rows_saves_iterations() {
    for kind in ["LP", "FP"] {
        let plan = Plan { kind, n: 12, m: 0, nclin: 600, active: 12, degenerate: 0 };
        let (mut case, _) = solvable(&mut Random(1), plan);
        case.x.fill(50.0);
        let (automatic, classic) = (solve(&case, &[]), solve(&case, &["Method Classic"]));
        assert_optimal(&case, &automatic);
        assert!(automatic.iter < classic.iter, "{kind}: {} against {}", automatic.iter, classic.iter);
    }
}

#[test]
fn a_feasible_start_is_the_feasible_point() {
    let (random, mut case) = (&mut Random(6), Case::free("FP", 8));
    (0..40).for_each(|_| case.add_row(random.vector(8), -9.0, 9.0));
    case.x = random.vector(8);
    let answer = solve(&case, &[]);
    assert_eq!((answer.inform, answer.iter, answer.x), (0, 0, case.x));
}

#[test]
fn a_lowered_limit_keeps_a_fast_route_that_needs_no_more() {
    for kind in ["QP2", "LS1", "LS2"] {
        let (case, _) = solvable(&mut Random(2), Plan::strict(&mut Random(3), kind, 40));
        let plain = minimum(&case, &[]);
        assert!(plain.iter < 150);
        for limit in ["Iteration limit 150", "Feasibility phase iteration limit 150"] {
            assert_eq!(solve(&case, &[limit]), plain);
        }
    }
}

#[test]
fn a_limit_that_no_method_meets_leaves_a_feasible_and_improved_point() {
    let plan = Plan { kind: "QP2", n: 40, m: 82, nclin: 60, active: 30, degenerate: 0 };
    let (mut case, _) = solvable(&mut Random(2), plan);
    case.x = minimum(&Case { kind: "FP", a: vec![], cvec: vec![], ..case.clone() }, &[]).x;
    let answer = solve(&case, &["Iters 9", "Crash tolerance 0"]);
    assert_eq!((answer.inform, answer.iter), (4, 18));
    assert!(answer.istate.iter().all(|&state| state >= 0) && answer.obj < case.objective(&case.x));
}

#[test]
fn a_small_problem_that_may_have_many_minimizers_keeps_the_guides_path() {
    for seed in seeds(100) {
        let (random, kind) = (&mut Random(seed), TYPES[seed as usize % 10]);
        let n = 12;
        let plan = Plan::strict(random, kind, n);
        let plan = Plan { m: 8, nclin: plan.nclin.min(n), active: plan.active.min(n), ..plan };
        let (case, _) = solvable(random, plan);
        assert_eq!(solve(&case, &[]), minimum(&case, &["Method Classic"]));
    }
}

#[test]
fn watching_changes_no_bit() {
    for_seeds(40, |random, kind, options| {
        let plan = Plan::any(random, kind, 45);
        let (case, _) = solvable(random, plan);
        // The negative unit exists in no program, so the lines are formatted and then lost.
        assert_eq!(solve(&case, &[options[0], "Print file -1", "Print level 30"]), minimum(&case, options));
    });
}

#[test]
fn a_tall_fit_is_accurate_whatever_the_start() {
    let random = &mut Random(4);
    let (mut case, _) = solvable(random, Plan { m: 3000, nclin: 0, ..Plan::strict(&mut Random(5), "LS1", 12) });
    (case.bl, case.bu) = (vec![-INF; 12], vec![INF; 12]);
    let first = solve(&case, &[]);
    assert_optimal(&case, &first);
    case.x = random.vector(12);
    assert_eq!(solve(&case, &[]), first);
}
