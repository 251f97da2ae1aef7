//! Whether a sparse Hessian is positive semi-definite. It is judged with a diagonal of ones, so units do not matter.

use super::{Invalid, Problem, SparseRef, Stored};
use crate::linalg::ldl::{Guard, Ldl, Symbolic, minimum_degree};
use crate::linalg::lists::{Entry, Index, Lists};
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{max_abs, position_of_largest};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// Twice the largest relative error of rounding a datum to six digits.
pub const SIX_DIGITS: Real = 1e-5;

/// An entry was computed from terms of unknown size. So before a Hessian is refused, its errors
/// are taken relative to at least this fraction of the largest diagonal.
pub const LEAST_RELATIVE_SIZE: Real = 2e-4;

/// A Hessian counts as definite if its least eigenvalue is above this.
const DEFINITE: Real = epsilon_to(1, 3);

/// It counts as singular if that is below this.
const SINGULAR: Real = 16.0 * EPSILON;

/// The rounding of forming and factoring a Hessian, relative to the sum of a row's magnitudes.
const ROUNDING: Real = 256.0 * EPSILON;

/// What is known of a sparse Hessian's least eigenvalue.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Curvature {
    /// It is at least this.
    Definite(Real),
    /// It is not negative, but by rounding error.
    #[default]
    Semidefinite,
    /// It is negative by what rounding the data to six digits, or beside larger entries, explains. Only the dense methods can drop that.
    Rounded,
}

/// Fails if the symmetric `hessian`, of which both triangles are stored, is indefinite.
pub fn curvature_of(hessian: SparseRef) -> Result<Curvature, Invalid> {
    match curvature_beside(0.0, DEFINITE, hessian) {
        Err(Invalid::Indefinite { .. }) => {
            // A few roundings of the largest entry are excused too, which is the more in single precision.
            let share = LEAST_RELATIVE_SIZE.max(4.0 * EPSILON / SIX_DIGITS.max(ROUNDING));
            curvature_beside(share * max_abs(hessian.val()), DEFINITE, hessian).map(|_| Curvature::Rounded)
        }
        outcome => outcome,
    }
}

impl Problem<'_> {
    /// True if the Hessian is sparse, and has an eigenvalue at rounding level. The dense test of rank then finds one too.
    pub fn has_singular_hessian(&self) -> bool {
        let (Stored::Sparse(hessian), false) = (self.matrix, self.shape.is_fit()) else { return false };
        curvature_beside(0.0, SINGULAR, hessian).is_ok_and(|curvature| curvature == Curvature::Semidefinite)
    }
}

/// The curvature, where each diagonal entry is taken to have been computed from terms of at least `least_size`, and a least
/// eigenvalue counts from `definite` on.
fn curvature_beside(least_size: Real, definite: Real, hessian: SparseRef) -> Result<Curvature, Invalid> {
    let (n, column) =
        (hessian.ncols(), |j: usize| zip(hessian.row_idx_of_col(j), hessian.val_of_col(j).iter().copied()));
    let mut roots = zeros::<Real>(n)?;
    let diagonal = |j: usize| hessian.get(j, j).copied().unwrap_or(0.0);
    (0..n).for_each(|j| roots[j] = diagonal(j).max(least_size).sqrt());
    // The strict lower triangle, the diagonal, and Gershgorin's radii.
    let (mut below, mut ones, mut radii) =
        (Lists::with_room(n, hessian.val().len() / 2)?, zeros::<Real>(n)?, zeros::<Real>(n)?);
    for j in 0..n {
        ones[j] = if diagonal(j) >= least_size { 1.0 } else { diagonal(j) / least_size };
        for (i, entry) in column(j).filter(|&(i, entry)| i != j && entry != 0.0) {
            radii[j] += (entry / roots[i] / roots[j]).abs();
            below.items.extend((i > j).then(|| Entry::new(i, entry / roots[i] / roots[j])));
        }
        below.end_list();
    }
    if let Some(variable) = (0..n).position(|j| !ones[j].is_finite() || !radii[j].is_finite()) {
        return Err(Invalid::Indefinite { variable });
    }
    let widest = position_of_largest((0..n).map(|j| radii[j] - ones[j]));
    let has_full_diagonal = roots.iter().all(|&root| root > 0.0);
    if radii[widest] <= 1.0 && least_size == 0.0 {
        let least = 1.0 - radii[widest];
        return Ok(if has_full_diagonal && least > definite {
            Curvature::Definite(least)
        } else {
            Curvature::Semidefinite
        });
    }

    let (order, cost) = minimum_degree(&below.mapped(|entry| entry.index() as Index)?)?;
    let symbolic = Symbolic::new(&below, order, cost)?;
    let (mut ldl, mut shifted) = (Ldl::new(&symbolic)?, zeros::<Real>(n)?);
    ldl.load(&below, |entry| entry.value);
    let tests = [
        (-definite, 0.0, Curvature::Definite(definite)),
        (0.0, ROUNDING, Curvature::Semidefinite),
        (0.0, SIX_DIGITS.max(ROUNDING), Curvature::Rounded),
    ];
    for (shift, share, curvature) in tests.into_iter().skip(usize::from(!has_full_diagonal)) {
        (0..n).for_each(|j| shifted[j] = ones[j] + shift + share * (1.0 + radii[j]));
        if shifted.iter().all(|&entry| entry > 0.0) && ldl.factor(&shifted, Guard::STRICT) == Some(0) {
            return Ok(curvature);
        }
    }
    Err(Invalid::Indefinite { variable: widest })
}
