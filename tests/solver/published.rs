//! The guide's two examples, and the least-squares example of NAG's manual.

use crate::support::certify::assert_optimal;
use crate::support::legacy::solve;
use crate::support::{Case, EPSILON, INF, Real, distance, rows};

/// The published figures have seven digits.
fn seven_digits() -> Real {
    (5e-7 as Real).max(1024.0 * EPSILON)
}

const GENERAL: [[Real; 9]; 3] = [
    [1., 1., 1., 1., 1., 1., 1., 1., 4.],
    [1., 2., 3., 4., -2., 1., 1., 1., 1.],
    [1., -1., 1., -1., 1., 1., 1., 1., 1.],
];

pub fn least_squares() -> Case {
    let a = rows(&[
        [1., 1., 1., 1., 1., 1., 1., 1., 1.],
        [1., 2., 1., 1., 1., 1., 2., 0., 0.],
        [1., 1., 3., 1., 1., 1., -1., -1., -3.],
        [1., 1., 1., 4., 1., 1., 1., 1., 1.],
        [1., 1., 1., 3., 1., 1., 1., 1., 1.],
        [1., 1., 2., 1., 1., 0., 0., 0., -1.],
        [1., 1., 1., 1., 0., 1., 1., 1., 1.],
        [1., 1., 1., 0., 1., 1., 1., 1., 1.],
        [1., 1., 0., 1., 1., 1., 2., 2., 3.],
        [1., 0., 1., 1., 1., 1., 0., 2., 2.],
    ]);
    Case {
        a,
        b: vec![1.0; 10],
        c: rows(&GENERAL),
        bl: vec![-2., -2., -INF, -2., -2., -2., -2., -2., -2., 2., -INF, -4.],
        bu: vec![2., 2., 2., 2., 2., 2., 2., 2., 2., INF, -2., -2.],
        x: (1..=9u8).map(|j| 1.0 / Real::from(j)).collect(),
        ..Case::free("LS1", 9)
    }
}

pub fn quadratic() -> Case {
    Case {
        a: (0..5).map(|i| (0..5).map(|j| if i == j { 2.0 } else { 1.0 }).collect()).collect(),
        cvec: vec![-4., -1., -1., -1., -1., -1., -1., -0.1, -0.3],
        c: rows(&GENERAL),
        bl: vec![-2.0; 12],
        bu: vec![2., 2., 2., 2., 2., 2., 2., 2., 2., 1.5, 1.5, 4.],
        ..Case::free("QP2", 9)
    }
}

#[test]
fn the_guides_least_squares_problem_has_a_weak_minimum() {
    let (case, x) = (
        least_squares(),
        [2., 1.571959, -1.445403, -0.03700275, 0.5466858, 0.1751236, -1.656704, -0.3947742, 0.310029],
    );
    let answer = solve(&case, &[]);
    assert_optimal(&case, &answer);
    assert_eq!((answer.inform, answer.iter), (1, 5));
    assert_eq!(answer.istate, [2, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 2]);
    assert!(distance(&answer.x, &x) < seven_digits());
    assert!((answer.obj - 0.1390587).abs() < seven_digits());
    assert!(answer.r[6..].concat().iter().all(|&entry| entry == 0.0), "the rank is 6");
}

#[test]
fn the_guides_quadratic_program_has_a_unique_minimum() {
    let (case, x) = (quadratic(), [2., -0.2333333, -0.2666667, -0.3, -0.1, 2., 2., -1.777778, -0.4555556]);
    let answer = solve(&case, &[]);
    assert_optimal(&case, &answer);
    assert_eq!((answer.inform, answer.iter), (0, 12));
    assert!(distance(&answer.x, &x) < seven_digits());
    assert!((answer.obj + 8.067778).abs() < seven_digits());
}

#[test]
fn nags_least_squares_problem() {
    let case = Case {
        bl: vec![0., 0., -INF, 0., 0., 0., 0., 0., 0., 2., -INF, 1.],
        bu: vec![2., 2., 2., 2., 2., 2., 2., 2., 2., INF, 2., 4.],
        x: vec![1., 0.5, 0.3333, 0.25, 0.2, 0.1667, 0.1428, 0.125, 0.1111],
        ..least_squares()
    };
    let answer = solve(&case, &[]);
    assert_optimal(&case, &answer);
    assert_eq!(answer.istate, [1, 0, 0, 1, 0, 1, 0, 1, 0, 1, 2, 1]);
    assert!(
        distance(&answer.x, &[0., 0.04152607, 0.587176, 0., 0.09964323, 0., 0.04905781, 0., 0.305649]) < seven_digits()
    );
    assert!(
        distance(&answer.clamda, &[0.1572, 0., 0., 0.8782, 0., 0.1473, 0., 0.8603, 0., 0.3777, -0.057914, 0.1075])
            < 1e-4
    );
    assert!((answer.obj - 0.08134082).abs() < seven_digits());
}
