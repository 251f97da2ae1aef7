//! A problem, its options and its factors.

use super::bounds::Bounds;
use super::error::{Error, check_length, filled, make_room};
use super::matrix::{Checked, Matrix, OwnedMatrix, Pattern};
use super::model::Model;
use super::objective::Objective;
use super::options::Options;
use super::output::Output;
use super::points::{Answer, Start};
use super::sparse::SparseMatrix;
use crate::answer::State;
use crate::engine::{Changes, KeptEngine};
use crate::options::Settings;
use crate::problem::{Array, Shape};
use crate::real::Real;
use std::io::Write;
use std::ops::Range;

/// Minimizes an [`Objective`] subject to `lower <= x <= upper` and bounds on `Cx`.
///
/// It owns a copy of the problem, its options and all its storage. A setter that fails changes nothing.
///
/// # Solving again
///
/// After a change of the linear term, the observations or either kind of bounds, the next solve goes
/// on from the last answer with the factors kept. It costs O(n²) for each constraint that enters or
/// leaves, and allocates nothing. A first linear term needs new factors, and so do new observations
/// for a trapezoid that is not clearly of full rank, a very ill-conditioned matrix, or data that had to be scaled.
///
/// ```
/// use lssol::{Matrix, Objective, Solver};
///
/// let mut solver = Solver::new(Objective::quadratic(Matrix::by_rows(1, 1, &[1.0])).plus_linear(&[0.0]))?;
/// solver.set_bounds(&[-2.0], &[2.0])?;
/// for (pull, x) in [(1.0, 1.0), (3.0, 2.0), (-5.0, -2.0)] {
///     solver.set_linear_term(&[-pull])?;
///     assert_eq!(solver.solve()?.x(), [x]);
/// }
/// # Ok::<(), lssol::Error>(())
/// ```
pub struct Solver {
    pub(super) model: Model,
    pub(super) general: OwnedMatrix,
    /// The bounds on the variables, then on the rows.
    pub(super) lower: Vec<Real>,
    pub(super) upper: Vec<Real>,
    pub(super) options: Options,
    pub(crate) output: Output,
    /// What the caller counts indices from.
    pub(crate) base: usize,
    pub(super) start: Start,
    pub(super) answer: Answer,
    pub(super) engine: KeptEngine,
    /// None if a matrix has changed since the last solve, or there was none.
    pub(super) since: Option<SinceSolve>,
}

/// The settings of the last solve, and how the problem differs from its.
pub(super) struct SinceSolve {
    pub settings: Settings,
    pub changes: Changes,
    /// Whether there are new weights, or a first linear term.
    pub has_new_terms: bool,
}

impl SinceSolve {
    pub fn keeps_factors(&self, settings: &Settings, shape: Shape) -> bool {
        !self.has_new_terms && self.settings.factors_as(settings, shape)
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Solver").field("kind", &self.model.kind()).field("answer", &self.answer).finish_non_exhaustive()
    }
}

impl Solver {
    /// A solver for `objective`, with no bounds or constraints yet, that starts from the origin.
    pub fn new(objective: Objective) -> Result<Self, Error> {
        let (base, mut model) = (objective.base, Model::default());
        model.assign(&objective)?;
        let n = model.variables();
        Ok(Self {
            model,
            general: OwnedMatrix::without_rows(n),
            lower: filled(n, Real::NEG_INFINITY)?,
            upper: filled(n, Real::INFINITY)?,
            options: Options::new(),
            output: Output::default(),
            base,
            start: Start { x: filled(n, 0.0)?, states: Vec::new(), is_new: false },
            answer: Answer::default(),
            engine: KeptEngine::default(),
            since: None,
        })
    }

    /// Replaces the objective, weights included. The bounds, the constraints and the start stay if the number of
    /// variables does; the options always stay.
    pub fn set_objective(&mut self, objective: Objective) -> Result<(), Error> {
        if objective.dense_variables() == Some(self.variables()) {
            self.model.assign(&objective)?;
            self.base = objective.base;
        } else {
            self.adopt(Self::new(objective)?);
        }
        self.note_new_matrix();
        Ok(())
    }

    /// Sets the linear term `c`, whether or not the objective had one.
    pub fn set_linear_term(&mut self, c: &[Real]) -> Result<(), Error> {
        self.check_vector(Array::Linear, "c", c, self.variables())?;
        let is_first = self.model.set_linear(c)?;
        self.note(|since| *(if is_first { &mut since.has_new_terms } else { &mut since.changes.linear }) = true);
        Ok(())
    }

    /// Replaces the observations `b` of a least-squares objective.
    pub fn set_observations(&mut self, b: &[Real]) -> Result<(), Error> {
        self.check_vector(Array::Observations, "b", b, self.observation_count()?)?;
        self.model.set_observations(b);
        self.note(|since| since.changes.observations = true);
        Ok(())
    }

    /// Makes a least-squares objective `(sum of w (b - Ax)² + sigma ‖x‖²) / 2`, for weights `w` that are
    /// not negative, and 1 if absent. A weight of zero leaves its row out. Those of an [`Accumulator`](super::Accumulator)'s objective must be equal.
    ///
    /// ```
    /// use lssol::{Matrix, Objective, Solver};
    ///
    /// let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(2, 1, &[1.0, 1.0]), &[2.0, 9.0]))?;
    /// solver.set_weights(Some(&[1.0, 2.0]), 1.0)?;
    /// assert!((solver.solve()?.x()[0] - 5.0).abs() < 1e-5);
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn set_weights(&mut self, weights: Option<&[Real]>, sigma: Real) -> Result<(), Error> {
        self.model.set_weights(weights, sigma, self.base)?;
        self.note(|since| since.has_new_terms = true);
        Ok(())
    }

    /// Sets the bounds on the variables. Equal bounds fix a variable; an infinite one is absent.
    pub fn set_bounds(&mut self, lower: &[Real], upper: &[Real]) -> Result<(), Error> {
        self.set_variable_bounds(Bounds::both(lower, upper))
    }

    pub(crate) fn set_variable_bounds(&mut self, bounds: Bounds) -> Result<(), Error> {
        self.check_bounds(bounds, self.variables())?;
        self.store_bounds(bounds, 0..self.variables());
        Ok(())
    }

    /// Sets the general constraints `lower <= Cx <= upper`, in place of any earlier ones.
    pub fn set_constraints<'a>(
        &mut self,
        c: impl Into<Matrix<'a>>,
        lower: &[Real],
        upper: &[Real],
    ) -> Result<(), Error> {
        self.set_rows(c.into(), Bounds::both(lower, upper))
    }

    pub(crate) fn set_rows(&mut self, c: Matrix, bounds: Bounds) -> Result<(), Error> {
        let (n, view) = (self.variables(), c.view("the constraints")?);
        check_length("a row of the constraints", view.ncols(), n)?;
        self.replace_rows(view.nrows(), bounds, |general, base| {
            general.assign(
                Checked::new(Array::General, view, Pattern::Whole).map_err(|invalid| Error::invalid(invalid, base))?,
                n,
            )
        })
    }

    /// The same for a sparse `C`. The objective may be of any type, dense or sparse.
    ///
    /// ```
    /// use lssol::{Objective, Solver, SparseMatrix};
    ///
    /// let identity = SparseMatrix::coordinate(2, 2, &[0, 1], &[0, 1], &[1.0, 1.0]);
    /// let mut solver = Solver::new(Objective::sparse_quadratic(identity))?;
    /// solver.set_sparse_constraints(SparseMatrix::coordinate(1, 2, &[0], &[1], &[2.0]), &[4.0], &[9.0])?;
    /// assert_eq!(solver.solve()?.x(), [0.0, 2.0]);
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn set_sparse_constraints<'a>(
        &mut self,
        c: impl Into<SparseMatrix<'a>>,
        lower: &[Real],
        upper: &[Real],
    ) -> Result<(), Error> {
        self.set_sparse_rows(c.into(), Bounds::both(lower, upper))
    }

    pub(crate) fn set_sparse_rows(&mut self, c: SparseMatrix, bounds: Bounds) -> Result<(), Error> {
        let matrix = c.to_owned().map_err(Error::of_constraints)?;
        check_length("a row of the constraints", matrix.ncols(), self.variables())?;
        self.replace_rows(matrix.nrows(), bounds, |general, _| {
            *general = OwnedMatrix::of_sparse(matrix);
            Ok(())
        })
    }

    /// Takes the bounds of so many `rows`, if `assign` can take their matrix.
    fn replace_rows(
        &mut self,
        rows: usize,
        bounds: Bounds,
        assign: impl FnOnce(&mut OwnedMatrix, usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.check_bounds(bounds, rows).map_err(Error::of_constraints)?;
        let (n, count) = (self.variables(), self.variables() + rows);
        make_room(&mut self.lower, count)?;
        make_room(&mut self.upper, count)?;
        make_room(&mut self.start.states, count)?;
        assign(&mut self.general, self.base)?;

        self.lower.resize(count, 0.0);
        self.upper.resize(count, 0.0);
        if self.start.states.len() != count {
            self.start.states.clear();
        }
        self.store_bounds(bounds, n..self.lower.len());
        self.note_new_matrix();
        Ok(())
    }

    /// Replaces the bounds on `Cx`.
    pub fn set_constraint_bounds(&mut self, lower: &[Real], upper: &[Real]) -> Result<(), Error> {
        self.set_row_bounds(Bounds::both(lower, upper))
    }

    pub(crate) fn set_row_bounds(&mut self, bounds: Bounds) -> Result<(), Error> {
        self.check_bounds(bounds, self.general.rows).map_err(Error::of_constraints)?;
        self.store_bounds(bounds, self.variables()..self.lower.len());
        Ok(())
    }

    /// Makes the next solve start from `x`, and from the working set `states` if that is given:
    /// one for each variable, then for each general constraint. Impossible states are ignored.
    pub fn set_start(&mut self, x: &[Real], states: Option<&[State]>) -> Result<(), Error> {
        self.set_start_from(x, states.map(|states| states.iter().copied()))
    }

    pub(crate) fn set_start_from(
        &mut self,
        x: &[Real],
        states: Option<impl ExactSizeIterator<Item = State>>,
    ) -> Result<(), Error> {
        self.check_vector(Array::Start, "x", x, self.variables())?;
        states.as_ref().map_or(Ok(()), |states| check_length("states", states.len(), self.lower.len()))?;
        make_room(&mut self.start.states, self.lower.len())?;
        self.start.x.copy_from_slice(x);
        self.start.states.clear();
        self.start.states.extend(states.into_iter().flatten());
        self.start.is_new = true;
        Ok(())
    }

    /// The options in force.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Replaces the options. Fails if one of them was given a value out of range.
    pub fn set_options(&mut self, options: Options) -> Result<(), Error> {
        options.fault.clone().map_or(Ok(()), Err)?;
        self.options = options;
        Ok(())
    }

    /// Sends what `Print Level` asks for to `writer`, such as a file, instead of standard output.
    pub fn print_to(&mut self, writer: impl Write + Send + 'static) {
        self.output.print_to(writer);
    }

    pub(crate) fn variables(&self) -> usize {
        self.general.columns
    }

    pub(crate) fn observation_count(&self) -> Result<usize, Error> {
        self.model.observation_count()
    }

    /// The numbers of observations, of variables and of general constraints.
    pub(crate) fn sizes(&self) -> [usize; 3] {
        [self.model.given.observations.len(), self.variables(), self.rows()]
    }

    pub(crate) fn rows(&self) -> usize {
        self.general.rows
    }

    pub(crate) fn base(&self) -> usize {
        self.base
    }

    /// Takes the objective of a `new` solver, and the rest of its problem if ours does not fit that.
    fn adopt(&mut self, mut new: Self) {
        if new.variables() == self.variables() {
            self.model = new.model;
            self.base = new.base;
        } else {
            std::mem::swap(self, &mut new);
            self.options = new.options;
            self.output = new.output;
            self.engine = new.engine;
        }
    }

    /// Notes a change that the next solve may go on after. It outdates the answer.
    fn note(&mut self, change: impl FnOnce(&mut SinceSolve)) {
        if let Some(since) = &mut self.since {
            change(since);
        }
        self.answer.status = None;
    }

    fn note_new_matrix(&mut self) {
        self.since = None;
        self.answer.status = None;
    }

    fn check_vector(&self, array: Array, name: &str, values: &[Real], length: usize) -> Result<(), Error> {
        check_length(name, values.len(), length)?;
        array.largest(values).map(drop).map_err(|invalid| Error::invalid(invalid, self.base))
    }

    fn check_bounds(&self, bounds: Bounds, length: usize) -> Result<(), Error> {
        bounds.check(length, self.options.settings.infinite_bound, self.base)
    }

    fn store_bounds(&mut self, bounds: Bounds, constraints: Range<usize>) {
        bounds.copy_to(&mut self.lower[constraints.clone()], &mut self.upper[constraints]);
        self.note(|since| since.changes.bounds = true);
    }
}
