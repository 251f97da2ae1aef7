//! Steers a cart to rest at the origin, over a horizon of 2000 steps, with a limit on its acceleration.
//!
//! Each step has a position, a speed and an acceleration as variables, and the dynamics are sparse equations.

use lssol::{Objective, Real, Solver, SparseMatrix};

const STEPS: usize = 2000;
const SECONDS: Real = 0.01;

fn main() -> Result<(), lssol::Error> {
    let n = 3 * STEPS;
    let (diagonal, weights): (Vec<usize>, _) = ((0..n).collect(), [1.0, 0.1, 0.01].repeat(STEPS));
    let hessian = SparseMatrix::coordinate(n, n, &diagonal, &diagonal, &weights);
    let mut solver = Solver::new(Objective::sparse_quadratic(hessian))?;

    // The next position is this one plus the speed's part, and likewise the next speed.
    let equations = (0..STEPS - 1).flat_map(|step| [(2 * step, 3 * step), (2 * step + 1, 3 * step + 1)]);
    let (rows, columns, values): (Vec<usize>, Vec<usize>, Vec<Real>) =
        equations.flat_map(|(i, j)| [(i, j, 1.0), (i, j + 1, SECONDS), (i, j + 3, -1.0)]).collect();
    let zeros = vec![0.0; 2 * (STEPS - 1)];
    solver.set_sparse_constraints(
        SparseMatrix::coordinate(zeros.len(), n, &rows, &columns, &values),
        &zeros,
        &zeros,
    )?;

    let mut upper = [Real::INFINITY, Real::INFINITY, 1.0].repeat(STEPS);
    let mut lower: Vec<Real> = upper.iter().map(|limit| -limit).collect();
    let mut state = [5.0, 0.0];
    for _ in 0..3 {
        // Only the bounds of the first step change, so each solve goes on from the last.
        lower[..2].copy_from_slice(&state);
        upper[..2].copy_from_slice(&state);
        solver.set_bounds(&lower, &upper)?;
        let plan = solver.solve()?;
        println!(
            "position {:.4}, speed {:.2}: accelerate by {:.1} ({})",
            state[0],
            state[1],
            plan.x()[2],
            plan.status()
        );
        state = [plan.x()[3], plan.x()[4]];
    }
    Ok(())
}
