//! Many problems with the same matrices.

use super::error::{Error, ErrorKind, fail};
use super::solution::Solution;
use super::solver::Solver;
use crate::real::Real;
use std::ops::ControlFlow;

impl Solver {
    /// Solves one problem for each row of `observations`, of `linear_terms`, or of both. The rows lie one after another.
    /// `visit` is shown the number of each problem with its answer, and may stop the run. A row that is not finite gives it
    /// an error instead, and the rest are solved.
    ///
    /// The work is done by a silent copy of this solver, which keeps its factors and starts each row from the answer to the
    /// one before. With the option Cold Start it does neither.
    ///
    /// ```
    /// use lssol::{Matrix, Objective, Solver};
    /// use std::ops::ControlFlow;
    ///
    /// let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(1, 1, &[2.0]), &[0.0]))?;
    /// solver.set_bounds(&[0.0], &[9.0])?;
    /// let mut fits = Vec::new();
    /// solver.solve_many(Some(&[4.0, lssol::Real::NAN, -2.0]), None, |_, answer| {
    ///     fits.push(answer.ok().map(|solution| solution.x()[0]));
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(fits, [Some(2.0), None, Some(0.0)]);
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn solve_many(
        &self,
        observations: Option<&[Real]>,
        linear_terms: Option<&[Real]>,
        visit: impl FnMut(usize, Result<Solution, Error>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.solve_many_until(observations, linear_terms, || false, visit)
    }

    /// The same, where each solve is that of [`Self::solve_until`].
    pub fn solve_many_until(
        &self,
        observations: Option<&[Real]>,
        linear_terms: Option<&[Real]>,
        is_interrupted: impl Fn() -> bool,
        mut visit: impl FnMut(usize, Result<Solution, Error>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let (m, n) = (observations.map_or(Ok(0), |_| self.observation_count())?, self.variables());
        let count = match (count_rows("observations", observations, m)?, count_rows("linear terms", linear_terms, n)?) {
            (Some(b), Some(c)) if b != c => fail!(Size, "There are {b} rows of observations, but {c} of linear terms."),
            (Some(count), _) | (None, Some(count)) => count,
            (None, None) => fail!(Size, "There are neither observations nor linear terms to solve for."),
        };
        let mut copy = self.try_clone()?;
        (copy.options.settings.print_level, copy.options.problem_type) = (0, None);
        copy.options.warm_start.take_if(|is_warm| *is_warm);
        for k in 0..count {
            let outcome = observations
                .map_or(Ok(()), |b| copy.set_observations(&b[k * m..][..m]))
                .and_then(|()| linear_terms.map_or(Ok(()), |c| copy.set_linear_term(&c[k * n..][..n])))
                .and_then(|()| copy.solve_until(&is_interrupted).map(|solution| solution.status()));
            // A point that is no minimum may be far out, and is no start for the next row.
            copy.start.is_new |= outcome.as_ref().is_ok_and(|status| !status.is_solved());
            let answer = match outcome {
                Err(error) if error.kind() != ErrorKind::NotFinite => return Err(error),
                outcome => outcome.map(|status| Solution { solver: &copy, status }),
            };
            if visit(k, answer).is_break() {
                break;
            }
        }
        Ok(())
    }
}

fn count_rows(name: &str, values: Option<&[Real]>, width: usize) -> Result<Option<usize>, Error> {
    let Some(length) = values.map(<[Real]>::len) else { return Ok(None) };
    if width == 0 || !length.is_multiple_of(width) {
        fail!(Size, "There are {length} {name}, which do not make rows of {width}.");
    }
    Ok(Some(length / width))
}
