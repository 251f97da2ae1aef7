//! Which factorization an objective gets: the cheapest that its data allow.

use super::{FactoredObjective, unit_for};
use crate::linalg::rank::RankTest;
use crate::options::Settings;
use crate::problem::{Array, Invalid, MatrixForm, Problem};
use crate::real::Real;

impl FactoredObjective<'_> {
    /// Checks and factors the objective of `problem`, in the caller's units.
    pub fn load(&mut self, problem: &Problem, options: &Settings) -> Result<(), Invalid> {
        if self.load_diagonal(problem, options)? { Ok(()) } else { self.factor_matrix(problem, options) }
    }

    /// The first half of that, which checks the vectors. True if the matrix is a diagonal that a fast route takes as it
    /// is.
    pub fn load_diagonal(&mut self, problem: &Problem, options: &Settings) -> Result<bool, Invalid> {
        let observed = Array::Observations.largest(problem.observations)?;
        self.linear_size = Array::Linear.largest(problem.linear)?.sqrt();
        self.is_comfortable = unit_for(self.linear_size) == 1.0 && unit_for(observed) == 1.0;
        self.test = options.rank_tolerance.map_or(RankTest::Rounding, RankTest::Tolerance);
        let may_be = self.is_comfortable && problem.shape.matrix_rows > 0 && self.test == RankTest::Rounding;
        Ok(may_be && options.allows_fast_route(problem.shape) && self.take_diagonal(problem)?)
    }

    /// The second half. On a fast route, pivoting is skipped where a condition estimate shows that it would change
    /// nothing.
    pub fn factor_matrix(&mut self, problem: &Problem, options: &Settings) -> Result<(), Invalid> {
        let (shape, form) = (problem.shape, problem.shape.kind.matrix_form());
        let (is_comfortable, linear_size) = (self.is_comfortable, self.linear_size);
        let may_skip_pivoting = options.allows_fast_route(shape) && shape.greatest_rank() == shape.variables;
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
