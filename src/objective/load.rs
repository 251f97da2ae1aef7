//! Which factorization an objective gets: the cheapest that its data allow.

use super::{FactoredObjective, unit_for};
use crate::linalg::rank::RankTest;
use crate::options::Settings;
use crate::problem::{Array, Invalid, MatrixForm, Problem};
use crate::real::Real;

impl FactoredObjective<'_> {
    /// Checks and factors the objective of `problem`, in the caller's units. On a fast route,
    /// pivoting is skipped where a condition estimate shows that it would change nothing.
    pub fn load(&mut self, problem: &Problem, options: &Settings) -> Result<(), Invalid> {
        let (shape, form) = (problem.shape, problem.shape.kind.matrix_form());
        let observed = Array::Observations.largest(problem.observations)?;
        let linear_size = Array::Linear.largest(problem.linear)?.sqrt();
        self.test = options.rank_tolerance.map_or(RankTest::Rounding, RankTest::Tolerance);
        let may_skip_pivoting = options.allows_fast_route(shape) && shape.greatest_rank() == shape.variables;
        let is_comfortable = unit_for(linear_size) == 1.0 && unit_for(observed) == 1.0;
        if is_comfortable
            && options.allows_fast_route(shape)
            && shape.matrix_rows > 0
            && self.test == RankTest::Rounding
        {
            self.reset(1.0);
            if self.take_diagonal(problem)? {
                return Ok(());
            }
        }
        if is_comfortable && may_skip_pivoting && form != MatrixForm::Trapezoidal {
            self.reset(1.0);
            if self.factor_unpivoted(problem) {
                return Ok(());
            }
        }

        let largest = problem.largest_in_matrix()?;
        let matrix_size = if form == MatrixForm::Hessian { largest.sqrt() } else { largest };
        self.reset(unit_for(matrix_size.max(linear_size)));
        match form {
            MatrixForm::Absent => {}
            MatrixForm::Hessian => self.factor_hessian(problem)?,
            MatrixForm::Trapezoidal => self.take_trapezoid(problem)?,
            MatrixForm::Rectangular => self.factor_rectangle(problem, may_skip_pivoting),
        }
        Ok(())
    }

    /// Takes the caller's linear term, for variables in `units`.
    pub fn load_linear(&mut self, linear: &[Real], units: &[Real]) {
        let (scaled, units) = (&mut self.linear[..linear.len()], &units[..linear.len()]);
        for j in 0..linear.len() {
            scaled[j] = linear[j] * self.unit * (self.unit * units[j]);
        }
    }
}
