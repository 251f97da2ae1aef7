//! Fits a line whose slope may not exceed 1.5, and gives the standard errors.

use lssol::{Error, Matrix, Objective, Real, Solver};

fn main() -> Result<(), Error> {
    let design = [1.0, 0.0, 1.0, 1.0, 1.0, 2.0, 1.0, 3.0];
    let observed = [0.9, 3.1, 4.9, 7.1];
    let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(4, 2, &design), &observed))?;
    solver.set_bounds(&[Real::NEG_INFINITY, 0.0], &[Real::INFINITY, 1.5])?;
    let solution = solver.solve()?;

    let (x, covariance) = (solution.x(), solution.covariance(None)?);
    println!("{:?}: intercept {:.3} ± {:.3}, slope {:.3}", solution.status(), x[0], covariance[0].sqrt(), x[1]);
    Ok(())
}
