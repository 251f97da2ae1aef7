//! A solver's own copy of an objective.

use super::error::{Error, assign, check_length, fail, make_room};
use super::matrix::{Checked, OwnedMatrix, Pattern};
use super::objective::{Objective, Term};
use crate::linalg::scratch::copied;
use crate::problem::{Array, ColumnOrder, Curvature, MatrixForm, Problem, ProblemType, Shape, Stored, curvature_of};
use crate::real::{Integer, Real};
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use std::iter::zip;

#[derive(Default)]
pub struct OwnedObjective {
    pub form: MatrixForm,
    /// With a column for each variable, and zeros where the caller's was not read.
    pub matrix: OwnedMatrix,
    /// If there is one, it is the matrix, and the dense one has no rows.
    pub sparse: Option<SparseColMat<usize, Real>>,
    /// What a sparse matrix has in place of stacked rows.
    sigma: Real,
    curvature: Curvature,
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

impl OwnedObjective {
    /// Checks and copies, into the room of the last objective. A failure changes nothing.
    pub fn assign(&mut self, objective: &Objective) -> Result<(), Error> {
        let invalid = |invalid| Error::invalid(invalid, objective.base);
        let nothing = faer::MatRef::from_column_major_slice(&[], 0, 0);
        let sparse = match objective.term {
            Term::Sparse(a) => Some(a.to_owned()?),
            Term::SparseHessian(a) => Some(a.to_symmetric()?),
            _ => None,
        };
        let (form, source) = match objective.term {
            Term::None => (MatrixForm::Absent, nothing),
            Term::Sparse(_) => (MatrixForm::Rectangular, nothing),
            Term::SparseHessian(_) => (MatrixForm::Hessian, nothing),
            Term::Hessian(a) => (MatrixForm::Hessian, a.view("a")?),
            Term::Trapezoid(a, _) => (MatrixForm::Trapezoidal, a.view("a")?),
            Term::Rectangle(a) => (MatrixForm::Rectangular, a.view("a")?),
        };
        let (m, n) =
            sparse.as_ref().map_or((source.nrows(), objective.variables.unwrap_or(source.ncols())), |a| a.shape());
        if n == 0 || Integer::try_from(n).is_err() {
            fail!(Size, "There are {n} variables, but there must be from 1 to {}.", Integer::MAX);
        }
        if form == MatrixForm::Hessian && sparse.is_none() && (m != source.ncols() || m > n) {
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

        let hessian = sparse.as_ref().filter(|_| form == MatrixForm::Hessian);
        let curvature = hessian.map(|hessian| curvature_of(hessian.as_ref())).transpose().map_err(invalid)?;

        let (b, c) = (objective.observations.unwrap_or_default(), objective.linear.unwrap_or_default());
        make_room(&mut self.order, self.trial_order.len())?;
        make_room(&mut self.observations, b.len())?;
        make_room(&mut self.linear, c.len())?;
        self.matrix.assign(checked, n)?;
        self.sparse = sparse;
        self.curvature = curvature.unwrap_or_default();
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
        let rows = self.sparse.as_ref().map_or(self.matrix.rows, |a| a.nrows());
        let shape = Shape {
            is_sparse: self.sparse.is_some() || general.sparse.is_some(),
            ..Shape::new(self.kind(), general.columns, general.rows, rows)
        };
        let dense = || Stored::Dense(self.matrix.view().get(..shape.matrix_rows, ..));
        Problem {
            shape,
            matrix: self.sparse.as_ref().map_or_else(dense, |a| Stored::Sparse(a.as_ref())),
            columns: &[],
            sigma: self.sigma,
            curvature: self.curvature,
            is_known_diagonal: self.matrix.is_diagonal() && self.sparse.is_none(),
            order: ColumnOrder { variables: &self.order, base: 0 },
            observations: &self.observations,
            linear: &self.linear,
            general: general.stored(),
            lower,
            upper,
        }
    }

    /// Becomes the plain fit that equals `given` with `weights` and `sigma |x|^2 / 2`: its rows are scaled
    /// by the weights' roots, and a multiple of the identity is stacked below a dense matrix. A failure changes nothing.
    pub fn assign_weighted(&mut self, given: &Self, weights: &[Real], sigma: Real) -> Result<(), Error> {
        let (m, n, is_stacked) =
            (given.observations.len(), given.matrix.columns, sigma > 0.0 && given.sparse.is_none());
        let sparse = given.sparse.as_ref().map(copy_of).transpose()?;
        let rows = if is_stacked { m + n } else { m };
        make_room(&mut self.order, given.order.len())?;
        make_room(&mut self.observations, rows)?;
        make_room(&mut self.linear, given.linear.len())?;
        self.matrix.set_zeros(if sparse.is_some() { 0 } else { rows }, n)?;
        self.sparse = sparse;
        self.sigma = if is_stacked { 0.0 } else { sigma };

        // The observations hold the roots until the matrix is done.
        self.observations.clear();
        self.observations.extend((0..m).map(|i| weights.get(i).map_or(1.0, |weight| weight.sqrt())));
        if let Some((pattern, values)) = self.sparse.as_mut().map(SparseColMat::parts_mut) {
            zip(values, pattern.row_idx()).for_each(|(a, &i)| *a *= self.observations[i]);
        }
        for (k, entries) in given.matrix.all_columns().enumerate() {
            let variable = given.order.get(k).map_or(k, |&j| j as usize);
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
}

/// A copy of `a`, or an error where allocating it would abort.
fn copy_of(a: &SparseColMat<usize, Real>) -> Result<SparseColMat<usize, Real>, Error> {
    let pattern =
        SymbolicSparseColMat::new_checked(a.nrows(), a.ncols(), copied(a.col_ptr())?, None, copied(a.row_idx())?);
    Ok(SparseColMat::new(pattern, copied(a.val())?))
}
