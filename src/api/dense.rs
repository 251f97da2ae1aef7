//! A solver's own copy of a dense objective.

use super::error::{Error, check_length, copied, fail, filled};
use super::matrix::OwnedMatrix;
use super::objective::{Objective, Term};
use crate::linalg::vector::{add_multiple, dot};
use crate::problem::{Array, ColumnOrder, MatrixForm, ProblemType};
use crate::real::{Integer, Real};
use std::iter::zip;

pub struct DenseObjective {
    pub form: MatrixForm,
    /// With a column for each variable, and zeros where the caller's was not read.
    pub matrix: OwnedMatrix,
    /// For a trapezoid, the variable of each column, from zero.
    pub order: Vec<Integer>,
    pub observations: Option<Vec<Real>>,
    pub linear: Option<Vec<Real>>,
}

impl DenseObjective {
    /// Checks and copies.
    pub fn new(objective: &Objective) -> Result<Self, Error> {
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
        let matrix = OwnedMatrix::copy(source, n, form != MatrixForm::Rectangular)?;
        Array::Matrix.largest_in_columns(matrix.all_columns()).map_err(invalid)?;

        let mut order = Vec::new();
        if let Term::Trapezoid(_, given) = objective.term {
            check_length("order", given.map_or(n, |given| given.len()), n)?;
            let variable = |k: usize| given.map_or((k + objective.base) as i128, |given| given.get(k));
            order = (0..n).map(|k| Integer::try_from(variable(k)).unwrap_or(Integer::MAX)).collect();
            let base = objective.base as Integer;
            ColumnOrder { variables: &order, base }.read(&mut filled(n, 0)?).map_err(invalid)?;
            order.iter_mut().for_each(|j| *j -= base);
        }
        let vector = |array: Array, name, values: &[Real], length| {
            check_length(name, values.len(), length)?;
            array.largest(values).map_err(invalid)?;
            copied(values)
        };
        let observations = objective.observations.map(|b| vector(Array::Observations, "b", b, m)).transpose()?;
        let linear = objective.linear.map(|c| vector(Array::Linear, "c", c, n)).transpose()?;
        Ok(Self { form, matrix, order, observations, linear })
    }

    pub fn kind(&self) -> ProblemType {
        let types = match (self.form, &self.observations) {
            (MatrixForm::Absent, _) => [ProblemType::Fp, ProblemType::Lp],
            (MatrixForm::Hessian, _) => [ProblemType::Qp1, ProblemType::Qp2],
            (MatrixForm::Trapezoidal, None) => [ProblemType::Qp3, ProblemType::Qp4],
            (MatrixForm::Rectangular, _) => [ProblemType::Ls1, ProblemType::Ls2],
            (MatrixForm::Trapezoidal, Some(_)) => [ProblemType::Ls3, ProblemType::Ls4],
        };
        types[usize::from(self.linear.is_some())]
    }

    /// The plain fit that equals this one with weights and `sigma |x|^2 / 2`: its rows are scaled by
    /// `roots`, and a multiple of the identity is stacked below them.
    pub fn weighted(&self, roots: Option<&[Real]>, sigma: Real) -> Result<Self, Error> {
        let (m, n, is_stacked) = (self.matrix.rows, self.matrix.columns, sigma > 0.0);
        let mut matrix = OwnedMatrix::zeros(if is_stacked { m + n } else { m }, n)?;
        for (k, (variable, given)) in self.columns().enumerate() {
            let column = matrix.column_mut(if is_stacked { variable } else { k });
            column[..m].copy_from_slice(given);
            zip(&mut *column, roots.into_iter().flatten()).for_each(|(entry, root)| *entry *= root);
            if is_stacked {
                column[m + variable] = sigma.sqrt();
            }
        }
        let (form, order) =
            if is_stacked { (MatrixForm::Rectangular, Vec::new()) } else { (self.form, copied(&self.order)?) };
        let mut weighted =
            Self { form, order, observations: Some(filled(matrix.rows, 0.0)?), linear: self.linear.clone(), matrix };
        weighted.weigh_observations(self.observations.as_deref().unwrap_or_default(), roots);
        Ok(weighted)
    }

    /// Sets the first observations to `b` times `roots`.
    pub fn weigh_observations(&mut self, b: &[Real], roots: Option<&[Real]>) {
        for (i, (entry, b)) in zip(self.observations.iter_mut().flatten(), b).enumerate() {
            *entry = b * roots.map_or(1.0, |roots| roots[i]);
        }
    }

    /// Each column of the matrix, with its variable.
    pub fn columns(&self) -> impl Iterator<Item = (usize, &[Real])> {
        self.matrix.all_columns().enumerate().map(|(k, column)| (self.order.get(k).map_or(k, |&j| j as usize), column))
    }

    /// `Ax - b`, unless the matrix is the Hessian.
    pub fn misfit(&self, x: &[Real]) -> Vec<Real> {
        let mut misfit = vec![0.0; self.matrix.rows];
        zip(&mut misfit, self.observations.iter().flatten()).for_each(|(misfit, b)| *misfit = -b);
        self.columns().for_each(|(j, column)| add_multiple(&mut misfit, x[j], column));
        misfit
    }

    /// The gradient, from the data themselves.
    pub fn gradient(&self, x: &[Real]) -> Vec<Real> {
        let mut gradient = self.linear.clone().unwrap_or_else(|| vec![0.0; x.len()]);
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
