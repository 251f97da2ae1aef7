//! Whether a sparse Hessian is positive semi-definite. It is judged with a diagonal of ones, so units do not matter.

use super::{Invalid, SparseRef};
use crate::linalg::packing::faer_serves;
use crate::linalg::scratch::{copied, zeros};
use crate::linalg::vector::{max_abs, position_of_largest};
use crate::real::{EPSILON, Real, epsilon_to};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{CholeskySymbolicParams, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Par, Side};
use std::iter::zip;

/// Twice the largest relative error of rounding a datum to six digits.
pub const SIX_DIGITS: Real = 1e-5;

/// An entry was computed from terms of unknown size. So before a Hessian is refused, its errors
/// are taken relative to at least this fraction of the largest diagonal.
pub const LEAST_RELATIVE_SIZE: Real = 2e-4;

/// A Hessian counts as definite if its least eigenvalue is above this.
const DEFINITE: Real = epsilon_to(1, 3);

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
    match curvature_beside(0.0, hessian) {
        Err(Invalid::Indefinite { .. }) => {
            // A few roundings of the largest entry are excused too, which is the more in single precision.
            let share = LEAST_RELATIVE_SIZE.max(4.0 * EPSILON / SIX_DIGITS.max(ROUNDING));
            curvature_beside(share * max_abs(hessian.val()), hessian).map(|_| Curvature::Rounded)
        }
        outcome => outcome,
    }
}

/// The same, where each diagonal entry is taken to have been computed from terms of at least `least_size`.
fn curvature_beside(least_size: Real, hessian: SparseRef) -> Result<Curvature, Invalid> {
    let (n, column) =
        (hessian.ncols(), |j: usize| zip(hessian.row_idx_of_col(j), hessian.val_of_col(j).iter().copied()));
    let mut roots = zeros::<Real>(n)?;
    let diagonal = |j: usize| hessian.get(j, j).copied().unwrap_or(0.0);
    (0..n).for_each(|j| roots[j] = diagonal(j).max(least_size).sqrt());
    // The lower triangle, and Gershgorin's radii.
    let (mut starts, mut rows, mut entries, mut radii) = (zeros(n + 1)?, Vec::new(), Vec::new(), zeros::<Real>(n)?);
    rows.try_reserve_exact(n + hessian.val().len() / 2)?;
    entries.try_reserve_exact(rows.capacity())?;
    for j in 0..n {
        rows.push(j);
        entries.push(if diagonal(j) >= least_size { 1.0 } else { diagonal(j) / least_size });
        for (i, entry) in column(j).filter(|&(i, entry)| i != j && entry != 0.0) {
            radii[j] += (entry / roots[i] / roots[j]).abs();
            rows.extend((i > j).then_some(i));
            entries.extend((i > j).then_some(entry / roots[i] / roots[j]));
        }
        starts[j + 1] = rows.len();
    }
    if let Some(variable) = (0..n).position(|j| !entries[starts[j]].is_finite() || !radii[j].is_finite()) {
        return Err(Invalid::Indefinite { variable });
    }
    let widest = position_of_largest((0..n).map(|j| radii[j] - entries[starts[j]]));
    let has_full_diagonal = roots.iter().all(|&root| root > 0.0);
    if radii[widest] <= 1.0 && least_size == 0.0 {
        let least = 1.0 - radii[widest];
        return Ok(if has_full_diagonal && least > DEFINITE {
            Curvature::Definite(least)
        } else {
            Curvature::Semidefinite
        });
    }

    let (pattern, mut parameters) =
        (SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &rows), CholeskySymbolicParams::default());
    if !faer_serves(n) {
        parameters.supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SIMPLICIAL;
    }
    let symbolic = factorize_symbolic_cholesky(pattern, Side::Lower, SymmetricOrdering::Amd, parameters)
        .map_err(|_| Invalid::OutOfMemory)?;
    let (too_large, mut shifted) = (Invalid::FactorTooLarge { entries: symbolic.len_val() }, copied(&entries)?);
    let mut factor = bytemuck::try_zeroed_vec(symbolic.len_val()).map_err(|()| too_large)?;
    let scratch = symbolic.factorize_numeric_llt_scratch::<Real>(Par::Seq, Default::default());
    let mut buffer = MemBuffer::try_new(scratch).map_err(|_| too_large)?;
    let tests = [
        (-DEFINITE, 0.0, Curvature::Definite(DEFINITE)),
        (0.0, ROUNDING, Curvature::Semidefinite),
        (0.0, SIX_DIGITS.max(ROUNDING), Curvature::Rounded),
    ];
    for (shift, share, curvature) in tests.into_iter().skip(usize::from(!has_full_diagonal)) {
        (0..n).for_each(|j| shifted[starts[j]] = entries[starts[j]] + shift + share * (1.0 + radii[j]));
        let (matrix, stack) = (SparseColMatRef::new(pattern, &shifted), MemStack::new(&mut buffer));
        let outcome = symbolic.factorize_numeric_llt(
            &mut factor,
            matrix,
            Side::Lower,
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        );
        if outcome.is_ok() {
            return Ok(curvature);
        }
    }
    Err(Invalid::Indefinite { variable: widest })
}
