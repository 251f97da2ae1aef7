//! Saved problems and copies, and the many problems that a copy solves.

use crate::support::build::{Plan, solvable};
use crate::support::certify::accuracy;
use crate::support::modern::{answer_of, solver_for};
use crate::support::random::Random;
use crate::support::{Real, TYPES, distance, seeds};
use lssol::{ErrorKind, Options, Solver};
use std::ops::ControlFlow;

const VERSION_1: &str = include_str!("../data/version_1.json");

#[test]
fn a_file_of_version_1_opens() {
    let mut solver = Solver::from_json(VERSION_1.as_bytes()).unwrap();
    assert_eq!(solver.options(), &Options::new().iteration_limit(90));
    assert!(distance(solver.solve().unwrap().x(), &[2.0, 0.5]) < accuracy());
    assert_eq!(String::from_utf8(solver.to_json().unwrap()).unwrap(), VERSION_1.replace('\n', "") + "\n");
}

#[test]
fn a_copy_gives_the_same_bits() {
    for seed in seeds(60) {
        let (random, kind) = (&mut Random(seed), TYPES[seed as usize % 10]);
        let plan = Plan::any(random, kind, 30);
        let mut solver = solver_for(&solvable(random, plan).0);
        let mut copy = Solver::from_json(&solver.to_json().unwrap()).unwrap();
        assert_eq!(copy.to_json(), solver.to_json(), "seed {seed}");
        assert_eq!(answer_of(copy.solve().unwrap()), answer_of(solver.solve().unwrap()), "seed {seed}");
    }
}

#[test]
fn every_option_comes_back() {
    let (mut options, mut copy) = (Options::new(), Options::new());
    let strings = "Problem QP4; Method Sparse; Cold; Crash .3; Feas Tol 1.1D-7; Opt Tol .007; Rank 0; Inf Bound Inf; \
        Inf Step 3; Feas Phase 0; Iters 7; Time 0.25; Hessian Yes; Min No; Print 5; Log Short; Print File 9; Summary 8; Nolist";
    strings.split(';').for_each(|string| options.set(string).unwrap());
    options.to_strings().iter().for_each(|string| copy.set(string).unwrap());
    assert_eq!(copy, options);
    Options::new().iteration_limit(usize::MAX).to_strings().iter().for_each(|string| copy.set(string).unwrap());
}

#[test]
fn a_faulty_file_gets_an_error_that_names_the_cause() {
    let changed = |old: &str, new: &str| VERSION_1.replacen(old, new, 1);
    for (text, cause) in [
        (VERSION_1[..200].to_string(), "cut short"),
        (changed(":1,", ":2,\"new\":0,"), "version 2"),
        (changed("\"variables\":2", "\"variables\":2000000000"), "must be 2000000000"),
        (changed("\"rows\":2", "\"rows\":2000000000"), "claims to be 2000000000 by 2"),
        (changed("1.0,0.0,0.0,", ""), "holds 1 values"),
        (changed("sigma", "sgima"), "sgima"),
        (changed("3.0", "\"nan\""), "b[0]"),
        ("{}".into(), "not a saved problem"),
    ] {
        let message = Solver::from_json(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn many_problems_have_the_answers_of_single_ones() {
    let random = &mut Random(1);
    let plan = Plan::strict(random, "LS2", 12);
    let mut solver = solver_for(&solvable(random, plan).0);
    let (mut b, c, mut answers) = (random.vector(20 * plan.m), random.vector(20 * plan.n), Vec::new());
    b[3 * plan.m] = Real::NAN;
    let outcome = solver.solve_many(Some(&b), Some(&c), |_, answer| {
        answers.push(answer.map(|solution| solution.x().to_vec()));
        ControlFlow::Continue(())
    });
    assert_eq!((outcome, answers.len()), (Ok(()), 20));
    assert_eq!(answers[3].as_ref().unwrap_err().kind(), ErrorKind::NotFinite);
    for k in (0..20).filter(|&k| k != 3) {
        solver.set_observations(&b[k * plan.m..][..plan.m]).unwrap();
        solver.set_linear_term(&c[k * plan.n..][..plan.n]).unwrap();
        assert!(distance(solver.solve().unwrap().x(), answers[k].as_ref().unwrap()) < accuracy());
    }
    let uneven = solver.solve_many(Some(&b), Some(&c[plan.n..]), |_, _| ControlFlow::Continue(()));
    assert_eq!(uneven.unwrap_err().kind(), ErrorKind::Size);
}
