//! The accumulator.

use crate::support::build::{Plan, solvable};
use crate::support::certify::{accuracy, assert_minimizes};
use crate::support::modern::{answer_of, solver_for};
use crate::support::random::Random;
use crate::support::{Case, EPSILON, Real, Rows, distance, max_abs, seeds};
use crate::weights::stacked;
use lssol::{Accumulator, ErrorKind, Matrix, Options, Solver};

/// The rows of `case`, cut into blocks at random, shared out among accumulators and merged.
fn accumulated(random: &mut Random, case: &Case, weights: Option<&[Real]>) -> Accumulator {
    let mut parts = vec![Accumulator::new(case.n()).unwrap(); 1 + random.below(4)];
    let (m, mut first) = (case.b.len(), 0);
    while first < m {
        let (block, part) = (
            first..m.min(first + random.below(m + 1) / (1 + random.below(8))).max(first + random.below(2)),
            random.below(parts.len()),
        );
        let rows = case.a[block.clone()].concat();
        parts[part]
            .add(
                Matrix::by_rows(block.len(), case.n(), &rows),
                &case.b[block.clone()],
                weights.map(|w| &w[block.clone()]),
            )
            .unwrap();
        first = block.end;
    }
    let mut state = parts[0].state().to_vec();
    parts[1..].iter().for_each(|part| Accumulator::merge_states(&mut state, part.state()).unwrap());
    assert_eq!(state[2], m as Real);
    Accumulator::from_state(&state).unwrap()
}

#[test]
fn any_split_of_the_rows_gives_the_one_piece_answer() {
    for seed in seeds(200) {
        let random = &mut Random(seed);
        let largest = if seed < 4 { 200 } else { 30 };
        let plan =
            Plan { m: 1 + random.below(12 * largest), ..Plan::any(random, ["LS1", "LS2"][seed as usize % 2], largest) };
        let (mut case, _) = solvable(random, plan);
        (0..plan.n).for_each(|j| (case.bl[j], case.bu[j]) = (case.bl[j].max(-9.0), case.bu[j].min(9.0)));
        let weights: Vec<Real> =
            case.b.iter().map(|_| if seed % 3 == 0 { random.between(0.1, 10.0) } else { 1.0 }).collect();
        let accumulator = accumulated(random, &case, Some(&weights[..]).filter(|_| seed % 3 == 0));
        let (mut solver, objective) = (solver_for(&case), accumulator.objective());
        solver
            .set_objective(if case.has_linear_term() { objective.plus_linear(&case.cvec) } else { objective })
            .unwrap();
        assert_minimizes(&stacked(&case, &weights, 0.0), &answer_of(solver.solve().unwrap()));
    }
}

#[test]
fn an_ill_conditioned_fit_loses_nothing_in_pieces() {
    // Exact integer data, as in NIST's Wampler problems. The normal equations would lose all of it.
    // Each merge rounds in proportion to the norm of b, which for the cubic is more times its largest entry.
    let (n, roundings) = if EPSILON < 1e-10 { (10, 8.0) } else { (4, 16.0) };
    let a: Rows = (0..630).map(|i| (0..n).map(|j| ((i % 21) as Real).powi(j)).collect()).collect();
    let case = Case { b: a.iter().map(|row| row.iter().sum()).collect(), a, ..Case::free("LS1", n as usize) };
    for seed in 0..30 {
        let mut solver = Solver::new(accumulated(&mut Random(seed), &case, None).objective()).unwrap();
        solver.set_options(Options::new().rank_tolerance(0.0)).unwrap();
        assert!(
            distance(solver.solve().unwrap().x(), &vec![1.0; n as usize])
                <= roundings * EPSILON * max_abs(case.b.iter().copied())
        );
    }
}

#[test]
fn an_accumulated_fit_has_the_covariance_of_its_rows() {
    let random = &mut Random(0);
    let case = Case { a: random.matrix(20, 3), b: random.vector(20), ..Case::free("LS1", 3) };
    let [whole, pieces] = [solver_for(&case), Solver::new(accumulated(random, &case, None).objective()).unwrap()]
        .map(|mut solver| solver.solve().unwrap().covariance(None).unwrap());
    assert!(distance(&whole, &pieces) <= accuracy() * whole[0]);
}

#[test]
fn rows_that_would_overflow_leave_an_accumulator_as_it_was() {
    let (mut accumulator, huge) = (Accumulator::new(1).unwrap(), 0.8 * Real::MAX);
    accumulator.add(Matrix::by_rows(1, 1, &[1.0]), &[2.0], None).unwrap();
    let before = accumulator.clone();
    assert!(accumulator.add(Matrix::by_rows(1, 1, &[1.0]), &[huge], Some(&[huge])).is_err());
    assert!(accumulator.add(Matrix::by_rows(2, 1, &[huge, huge]), &[1.0, 1.0], None).is_err());
    assert_eq!(accumulator, before);
}

/// Stored states must open in every later release: never change this one.
#[test]
fn a_state_of_format_1_opens() {
    let stored = [1., 2., 7., 2., 0., 0., 1., 4., 0., 6., 8., 3.];
    let mut accumulator = Accumulator::from_state(&stored).unwrap();
    let mut solver = Solver::new(accumulator.objective()).unwrap();
    let solution = solver.solve().unwrap();
    assert_eq!((solution.x(), solution.objective()), (&[2.0, 2.0][..], 4.5));

    let error = accumulator.add(Matrix::by_rows(2, 2, &[1., 1., 1., Real::NAN]), &[1., 1.], None).unwrap_err();
    assert!(error.to_string().contains("row 1 and column 1") && accumulator.state() == stored);
    assert_eq!(accumulator.merge(&Accumulator::new(3).unwrap()).unwrap_err().kind(), ErrorKind::Size);
    assert_eq!(Accumulator::from_state(&stored[1..]).unwrap_err().kind(), ErrorKind::Accumulator);
}
