//! Large sparse fits whose columns are nearly dependent to every degree.

use crate::support::random::Random;
use crate::support::{INF, Real};
use lssol::{Objective, Solver, SparseMatrix, Status};

/// Cubic B-splines with even knots, at sites that thin out towards one end. The status of a nonnegative fit to noise.
fn status_of_a_spline(seed: u64) -> Status {
    let (random, n) = (&mut Random(seed), 20_000);
    let (mut rows, mut columns, mut values) = (vec![], vec![], vec![]);
    for i in 0..2 * n {
        let site = (n - 3) as Real * random.between(0.0, 1.0).sqrt();
        let (t, s) = (site.fract(), 1.0 - site.fract());
        rows.extend([i; 4]);
        columns.extend(site as usize..site as usize + 4);
        values.extend([s.powi(3), 4.0 - 3.0 * t * t * (1.0 + s), 4.0 - 3.0 * s * s * (1.0 + t), t.powi(3)]);
    }
    let b: Vec<Real> = (0..2 * n).map(|_| random.between(0.8, 1.2)).collect();
    let a = SparseMatrix::coordinate(2 * n, n, &rows, &columns, &values);
    let mut solver = Solver::new(Objective::sparse_least_squares(a, &b)).unwrap();
    solver.set_bounds(&vec![0.0; n], &vec![INF; n]).unwrap();
    solver.solve().unwrap().status()
}

#[test]
fn a_flat_direction_does_not_keep_the_others_from_being_refined() {
    for seed in [1, 13, 34] {
        assert_eq!(status_of_a_spline(seed), Status::WeakMinimum, "seed {seed}");
    }
}
