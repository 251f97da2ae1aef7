//! The members of a saved problem, and the way between them and a solver.

use super::reals::{Number, Reals};
use crate::answer::State;
use crate::api::error::{Error, check_length, fail, filled};
use crate::api::sparse::Indices;
use crate::api::{Matrix, Objective, Options, Solver, SparseMatrix, Term};
use crate::linalg::scratch::copied;
use crate::problem::{MatrixForm, Problem, Stored};
use crate::real::Real;
use serde::{Deserialize, Serialize};

pub const FORMAT: &str = "lssol problem";
pub const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Document {
    format: String,
    version: u64,
    options: Vec<String>,
    variables: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    hessian: Option<Table>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trapezoid: Option<Table>,
    #[serde(skip_serializing_if = "Option::is_none")]
    order: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    a: Option<Table>,
    #[serde(skip_serializing_if = "Option::is_none")]
    b: Option<Reals>,
    #[serde(skip_serializing_if = "Option::is_none")]
    c: Option<Reals>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weights: Option<Reals>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sigma: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    accumulated_rows: Option<usize>,
    constraints: Table,
    lower: Reals,
    upper: Reals,
    x: Reals,
    #[serde(skip_serializing_if = "Option::is_none")]
    states: Option<Vec<String>>,
}

/// A matrix by columns. A sparse one has the row of each value, and where each column begins.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    rows: usize,
    columns: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pointers: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    row_indices: Option<Vec<usize>>,
    values: Reals,
}

/// The labels of the printout.
const STATES: [(State, &str); 7] = [
    (State::Inactive, "FR"),
    (State::AtLower, "LL"),
    (State::AtUpper, "UL"),
    (State::Equal, "EQ"),
    (State::Temporary, "TF"),
    (State::Below, "--"),
    (State::Above, "++"),
];

impl Table {
    /// `column` gives the leading part of a dense column, which is all that may be read.
    fn new<'c>(
        stored: Stored,
        [rows, columns]: [usize; 2],
        column: impl Fn(usize) -> &'c [Real],
    ) -> Result<Self, Error> {
        if let Stored::Sparse(matrix) = stored {
            let (pointers, row_indices) = (Some(copied(matrix.col_ptr())?), Some(copied(matrix.row_idx())?));
            return Ok(Self { rows, columns, pointers, row_indices, values: Reals(copied(matrix.val())?) });
        }
        let mut values = filled(rows * columns, 0.0)?;
        (0..columns).for_each(|j| values[j * rows..][..column(j).len()].copy_from_slice(column(j)));
        Ok(Self { rows, columns, pointers: None, row_indices: None, values: Reals(values) })
    }

    fn dense(&self) -> Matrix<'_> {
        Matrix::by_columns(self.rows, self.columns, &self.values.0)
    }

    /// None if it is dense. Fails unless it has the expected sizes, which the lengths of arrays have borne out.
    fn sparse(&self, name: &str, [rows, columns]: [usize; 2]) -> Result<Option<SparseMatrix<'_>>, Error> {
        let (given, held) = ([self.rows, self.columns], self.values.0.len());
        if given != [rows, columns] {
            fail!(
                Size,
                "\"{name}\" claims to be {} by {}, but the other arrays call for {rows} by {columns}.",
                given[0],
                given[1]
            );
        }
        match (&self.pointers, &self.row_indices) {
            (Some(pointers), Some(indices)) => {
                Ok(Some(SparseMatrix::by_columns(rows, columns, pointers, indices, &self.values.0)))
            }
            (None, None) if rows.checked_mul(columns) == Some(held) => Ok(None),
            (None, None) => fail!(Size, "\"{name}\" claims to be {rows} by {columns}, but it holds {held} values."),
            _ => fail!(ProblemFile, "\"{name}\" must have both \"pointers\" and \"row_indices\", or neither."),
        }
    }
}

impl Document {
    /// A problem without weights, which starts from `x` and any `states`.
    pub fn new(problem: &Problem, options: &Options, x: &[Real], states: &[State]) -> Result<Self, Error> {
        let (shape, n, form) = (problem.shape, problem.shape.variables, problem.shape.kind.matrix_form());
        let (m, reals) = (shape.matrix_rows, |values: &[Real]| copied(values).map(Reals));
        let table = |of_form: MatrixForm, columns: usize| {
            (form == of_form)
                .then(|| Table::new(problem.matrix, [m, columns], |j| problem.matrix_column(j)))
                .transpose()
        };
        let label = |state: &State| STATES.iter().filter(|known| known.0 == *state).map(|known| known.1).collect();
        Ok(Self {
            format: FORMAT.into(),
            version: VERSION,
            options: options.to_strings(),
            variables: n,
            hessian: table(MatrixForm::Hessian, m)?,
            trapezoid: table(MatrixForm::Trapezoidal, n)?,
            order: (form == MatrixForm::Trapezoidal)
                .then(|| problem.order.variables.iter().map(|j| j.wrapping_sub(problem.order.base) as usize).collect()),
            a: table(MatrixForm::Rectangular, n)?,
            b: shape.kind.has_observations().then(|| reals(problem.observations)).transpose()?,
            c: shape.kind.has_linear_term().then(|| reals(problem.linear)).transpose()?,
            weights: None,
            sigma: None,
            accumulated_rows: None,
            constraints: Table::new(problem.general, [shape.rows, n], |j| problem.general_column(j))?,
            lower: reals(problem.lower)?,
            upper: reals(problem.upper)?,
            x: reals(x)?,
            states: (!states.is_empty()).then(|| states.iter().map(label).collect()),
        })
    }

    pub fn of_solver(solver: &Solver) -> Result<Self, Error> {
        let (model, start, answer, n) = (&solver.model, &solver.start, &solver.answer, solver.variables());
        // Under Warm Start the next solve would begin at the last answer, and cannot begin without states.
        let starts_at_answer = solver.options.warm_start == Some(true)
            && !start.is_new
            && (answer.variables, answer.values.len()) == (n, solver.lower.len());
        let (x, states) =
            if starts_at_answer { (&answer.values[..n], &answer.states) } else { (&start.x[..], &start.states) };
        let problem = model.given.problem(&solver.general, &solver.lower, &solver.upper);
        Ok(Self {
            weights: (!model.weights.is_empty()).then(|| copied(&model.weights)).transpose()?.map(Reals),
            sigma: (model.sigma > 0.0).then_some(Number(model.sigma)),
            accumulated_rows: model.rows_behind,
            ..Self::new(&problem, &solver.options, x, states)?
        })
    }

    /// Every size is compared with an array that the document holds before anything of that size is allocated.
    pub fn solver(&self) -> Result<Solver, Error> {
        let (n, lower, upper) = (self.variables, &self.lower.0, &self.upper.0);
        check_length("\"x\"", self.x.0.len(), n)?;
        check_length("\"lower\"", lower.len(), n.saturating_add(self.constraints.rows))?;
        check_length("\"upper\"", upper.len(), lower.len())?;
        let mut solver = Solver::new(self.objective()?)?;
        // Bounds were checked under the Infinite Bound Size of the moment when they were set, and the solve checks them again.
        solver.set_options(Options::new().infinite_bound(Real::INFINITY))?;
        solver.set_bounds(&lower[..n], &upper[..n])?;
        match self.constraints.sparse("constraints", [lower.len() - n, n])? {
            Some(matrix) => solver.set_sparse_constraints(matrix, &lower[n..], &upper[n..])?,
            None => solver.set_constraints(self.constraints.dense(), &lower[n..], &upper[n..])?,
        }
        if self.weights.is_some() || self.sigma.is_some() {
            solver.set_weights(
                self.weights.as_ref().map(|weights| &weights.0[..]),
                self.sigma.map_or(0.0, |sigma| sigma.0),
            )?;
        }
        let states: Option<Result<Vec<_>, _>> =
            self.states.as_ref().map(|labels| labels.iter().map(|label| state_of(label)).collect());
        solver.set_start(&self.x.0, states.transpose()?.as_deref())?;
        let mut options = Options::new();
        self.options.iter().try_for_each(|string| options.set(string))?;
        solver.set_options(options)?;
        Ok(solver)
    }

    fn objective(&self) -> Result<Objective<'_>, Error> {
        let (n, b, order) = (self.variables, self.b.as_ref().map(|b| &b.0[..]), self.order.as_deref());
        let term = match (&self.hessian, &self.trapezoid, &self.a, b, order) {
            (None, None, None, None, None) => Term::None,
            (Some(hessian), None, None, None, None) => {
                let size = if hessian.pointers.is_some() { n } else { hessian.rows.min(n) };
                hessian.sparse("hessian", [size; 2])?.map_or(Term::Hessian(hessian.dense()), Term::SparseHessian)
            }
            (None, Some(r), None, _, _) if r.sparse("trapezoid", [b.map_or(r.rows, <[Real]>::len), n])?.is_none() => {
                Term::Trapezoid(r.dense(), order.map(Indices::Native))
            }
            (None, None, Some(a), Some(b), None) => {
                a.sparse("a", [b.len(), n])?.map_or(Term::Rectangle(a.dense()), Term::Sparse)
            }
            _ => fail!(
                ProblemFile,
                "The objective must be \"hessian\", or \"a\" with \"b\", or a dense \"trapezoid\", or have no matrix."
            ),
        };
        let linear = self.c.as_ref().map(|c| &c.0[..]);
        Ok(Objective { linear, variables: Some(n), rows_behind: self.accumulated_rows, ..Objective::of(term, b) })
    }
}

fn state_of(label: &str) -> Result<State, Error> {
    match STATES.iter().find(|known| known.1 == label) {
        Some(known) => Ok(known.0),
        None => fail!(ProblemFile, "\"states\" holds \"{label}\", which is none of FR, LL, UL, EQ, TF, -- and ++."),
    }
}
