//! A solver's own copy of a dense objective.

use super::error::{Error, check_length, copied, fail, filled};
use super::matrix::OwnedMatrix;
use super::objective::{Objective, Order, Term};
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
            Term::None => (MatrixForm::Absent, faer::MatRef::from_column_major_slice(&[], 0, 0)),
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
            order = match given {
                Order::Natural => (0..n).map(|j| (j + objective.base) as Integer).collect(),
                Order::Native(order) => order.iter().map(|&j| Integer::try_from(j).unwrap_or(Integer::MAX)).collect(),
                Order::Foreign(order) => copied(order)?,
            };
            check_length("order", order.len(), n)?;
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
