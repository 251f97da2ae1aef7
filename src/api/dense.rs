//! A solver's own copy of a dense objective.

use super::error::{Error, assign, check_length, fail, make_room};
use super::matrix::{Checked, OwnedMatrix, Pattern};
use super::objective::{Objective, Term};
use crate::linalg::vector::{add_multiple, dot};
use crate::problem::{Array, ColumnOrder, MatrixForm, Problem, ProblemType, Shape};
use crate::real::{Integer, Real};
use std::iter::zip;

pub struct DenseObjective {
    pub form: MatrixForm,
    /// With a column for each variable, and zeros where the caller's was not read.
    pub matrix: OwnedMatrix,
    /// For a trapezoid, the variable of each column, from zero.
    pub order: Vec<Integer>,
    pub has_observations: bool,
    pub observations: Vec<Real>,
    /// Empty if there is none.
    pub linear: Vec<Real>,
    /// Room in which a new order is checked.
    trial_order: Vec<Integer>,
    places: Vec<usize>,
}

impl Default for DenseObjective {
    fn default() -> Self {
        Self {
            form: MatrixForm::Absent,
            matrix: OwnedMatrix::default(),
            order: Vec::new(),
            has_observations: false,
            observations: Vec::new(),
            linear: Vec::new(),
            trial_order: Vec::new(),
            places: Vec::new(),
        }
    }
}

impl DenseObjective {
    /// Checks and copies, into the room of the last objective. A failure changes nothing.
    pub fn assign(&mut self, objective: &Objective) -> Result<(), Error> {
        let invalid = |invalid| Error::invalid(invalid, objective.base);
        let (form, source) = match objective.term {
            Term::None | Term::Sparse(_) => (MatrixForm::Absent, faer::MatRef::from_column_major_slice(&[], 0, 0)),
            Term::Hessian(a) => (MatrixForm::Hessian, a.view("a")?),
            Term::Trapezoid(a, _) => (MatrixForm::Trapezoidal, a.view("a")?),
            Term::Rectangle(a) => (MatrixForm::Rectangular, a.view("a")?),
        };
        let (m, n) = (source.nrows(), objective.variables.unwrap_or(source.ncols()));
        if n == 0 || Integer::try_from(n).is_err() {
            fail!(Size, "There are {n} variables, but there must be from 1 to {}.", Integer::MAX);
        }
        if form == MatrixForm::Hessian && (m != source.ncols() || m > n) {
            fail!(Size, "The Hessian a is {m} by {}, but it must be square, of order {n} at most.", source.ncols());
        }
        let pattern = if form == MatrixForm::Rectangular { Pattern::Whole } else { Pattern::Upper };
        let checked = Checked::new(Array::Matrix, source, pattern).map_err(invalid)?;
        self.check_order(objective, n)?;
        let vectors =
            [(Array::Observations, "b", objective.observations, m), (Array::Linear, "c", objective.linear, n)];
        for (array, name, values, length) in vectors {
            if let Some(values) = values {
                check_length(name, values.len(), length)?;
                array.largest(values).map_err(invalid)?;
            }
        }

        let (b, c) = (objective.observations.unwrap_or_default(), objective.linear.unwrap_or_default());
        make_room(&mut self.order, self.trial_order.len())?;
        make_room(&mut self.observations, b.len())?;
        make_room(&mut self.linear, c.len())?;
        self.matrix.assign(checked, n)?;
        self.form = form;
        self.has_observations = objective.observations.is_some();
        self.order.clone_from(&self.trial_order);
        b.clone_into(&mut self.observations);
        c.clone_into(&mut self.linear);
        Ok(())
    }

    /// Leaves the order of a trapezoid in `trial_order`, counted from zero.
    fn check_order(&mut self, objective: &Objective, n: usize) -> Result<(), Error> {
        self.trial_order.clear();
        let Term::Trapezoid(_, given) = objective.term else { return Ok(()) };
        check_length("order", given.map_or(n, |given| given.len()), n)?;
        make_room(&mut self.trial_order, n)?;
        make_room(&mut self.places, n)?;
        let variable = |k: usize| given.map_or((k + objective.base) as i128, |given| given.get(k));
        self.trial_order.extend((0..n).map(|k| Integer::try_from(variable(k)).unwrap_or(Integer::MAX)));
        self.places.resize(n, 0);
        let base = objective.base as Integer;
        let order = ColumnOrder { variables: &self.trial_order, base };
        order.read(&mut self.places).map_err(|invalid| Error::invalid(invalid, objective.base))?;
        self.trial_order.iter_mut().for_each(|j| *j -= base);
        Ok(())
    }

    pub fn kind(&self) -> ProblemType {
        let types = match (self.form, self.has_observations) {
            (MatrixForm::Absent, _) => [ProblemType::Fp, ProblemType::Lp],
            (MatrixForm::Hessian, _) => [ProblemType::Qp1, ProblemType::Qp2],
            (MatrixForm::Trapezoidal, false) => [ProblemType::Qp3, ProblemType::Qp4],
            (MatrixForm::Rectangular, _) => [ProblemType::Ls1, ProblemType::Ls2],
            (MatrixForm::Trapezoidal, true) => [ProblemType::Ls3, ProblemType::Ls4],
        };
        types[usize::from(!self.linear.is_empty())]
    }

    /// The problem of minimizing this, with `lower <= (x, Cx) <= upper`.
    #[inline]
    pub fn problem<'p>(&'p self, general: &'p OwnedMatrix, lower: &'p [Real], upper: &'p [Real]) -> Problem<'p> {
        let shape = Shape::new(self.kind(), general.columns, general.rows, self.matrix.rows);
        Problem {
            shape,
            matrix: self.matrix.view().get(..shape.matrix_rows, ..),
            is_known_diagonal: self.matrix.is_diagonal(),
            order: ColumnOrder { variables: &self.order, base: 0 },
            observations: &self.observations,
            linear: &self.linear,
            general: general.view(),
            lower,
            upper,
        }
    }

    /// Becomes the plain fit that equals `given` with `weights` and `sigma |x|^2 / 2`: its rows are scaled
    /// by the weights' roots, and a multiple of the identity is stacked below them. A failure changes nothing.
    pub fn assign_weighted(&mut self, given: &Self, weights: &[Real], sigma: Real) -> Result<(), Error> {
        let (m, n, is_stacked) = (given.matrix.rows, given.matrix.columns, sigma > 0.0);
        let rows = if is_stacked { m + n } else { m };
        make_room(&mut self.order, given.order.len())?;
        make_room(&mut self.observations, rows)?;
        make_room(&mut self.linear, given.linear.len())?;
        self.matrix.set_zeros(rows, n)?;

        // The observations hold the roots until the matrix is done.
        self.observations.clear();
        self.observations.extend((0..m).map(|i| weights.get(i).map_or(1.0, |weight| weight.sqrt())));
        for (k, (variable, entries)) in given.columns().enumerate() {
            let column = self.matrix.column_mut(if is_stacked { variable } else { k });
            let weighted = zip(entries, &self.observations).map(|(a, root)| a * root);
            zip(&mut *column, weighted).for_each(|(entry, a)| *entry = a);
            if is_stacked {
                column[m + variable] = sigma.sqrt();
            }
        }
        zip(&mut self.observations, &given.observations).for_each(|(entry, b)| *entry *= b);
        self.observations.resize(rows, 0.0);
        self.form = if is_stacked { MatrixForm::Rectangular } else { given.form };
        self.has_observations = true;
        assign(&mut self.order, if is_stacked { &[] } else { &given.order })?;
        assign(&mut self.linear, &given.linear)
    }

    /// Sets the first observations to `b` times `roots`, if there are any.
    pub fn weigh_observations(&mut self, b: &[Real], roots: &[Real]) {
        for (i, (entry, b)) in zip(&mut self.observations, b).enumerate() {
            *entry = b * roots.get(i).unwrap_or(&1.0);
        }
    }

    /// Each column of the matrix, with its variable.
    pub fn columns(&self) -> impl Iterator<Item = (usize, &[Real])> {
        self.matrix.all_columns().enumerate().map(|(k, column)| (self.order.get(k).map_or(k, |&j| j as usize), column))
    }

    /// `Ax - b`, unless the matrix is the Hessian.
    pub fn misfit(&self, x: &[Real]) -> Vec<Real> {
        let mut misfit = vec![0.0; self.matrix.rows];
        zip(&mut misfit, &self.observations).for_each(|(misfit, b)| *misfit = -b);
        self.columns().for_each(|(j, column)| add_multiple(&mut misfit, x[j], column));
        misfit
    }

    /// The gradient, from the data themselves.
    pub fn gradient(&self, x: &[Real]) -> Vec<Real> {
        let mut gradient = self.linear.clone();
        gradient.resize(x.len(), 0.0);
        if self.form == MatrixForm::Hessian {
            for (j, column) in self.columns().take(self.matrix.rows) {
                add_multiple(&mut gradient[..j], x[j], column);
                gradient[j] += dot(&column[..=j], x);
            }
        } else {
            let misfit = self.misfit(x);
            self.columns().for_each(|(j, column)| gradient[j] += dot(column, &misfit));
        }
        gradient
    }
}
