//! The equations `(K + E) p = r`, for the program's matrix `K` and a diagonal `E`, by faer's sparse LDL'.
//!
//! A shift, up for the variables and down for the rows, makes the matrix quasi-definite, so any order of pivots serves
//! (Vanderbei, 1995), even with dependent rows. Conjugate residuals, with that factor as preconditioner, take the shift out
//! again. Where the equations are singular, the solution is about the shortest.

use super::program::Program;
use crate::linalg::packing::faer_serves;
use crate::linalg::scratch::{copied, zeros};
use crate::linalg::vector::{add_multiple, dot, norm, scale};
use crate::problem::Invalid;
use crate::real::{Real, epsilon_to};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};
use std::iter::zip;
use std::time::{Duration, Instant};

/// The first shift, and its range. A smaller one makes the factor inexact, and a larger one hides more of the matrix.
const FIRST_SHIFT: Real = epsilon_to(3, 5);
const LEAST_SHIFT: Real = epsilon_to(7, 8);
const MOST_SHIFT: Real = epsilon_to(1, 3);

/// The factor by which it changes.
const SHIFT_STEP: Real = 16.0;

/// An exact factor of the shifted matrix gives a correction whose effect is at most about the residual. One that exceeds it
/// by this factor is inexact.
const INEXACT: Real = 4.0;

/// A solve that needs more corrections than this is slowed by the shift.
const FEW_CORRECTIONS: usize = 3;

/// A pivot that rounding has brought below a part of the shift becomes this.
const MENDED_PIVOT: Real = epsilon_to(1, 3);

/// A correction that changes the residual by less than this share lies in the null space.
const NULL_SHARE: Real = epsilon_to(2, 5);

/// What depends only on the pattern, and so serves many solves.
pub struct Analysis {
    starts: Vec<usize>,
    rows: Vec<usize>,
    symbolic: SymbolicCholesky<usize>,
}

impl Analysis {
    pub fn new(program: &Program) -> Result<Self, Invalid> {
        let mut parameters = CholeskySymbolicParams::default();
        if !faer_serves(program.size()) {
            // Supernodes are factored by faer's dense products.
            parameters.supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SIMPLICIAL;
        }
        let symbolic = factorize_symbolic_cholesky(program.pattern(), Side::Lower, SymmetricOrdering::Amd, parameters)
            .map_err(|_| Invalid::OutOfMemory)?;
        Ok(Self { starts: copied(&program.starts)?, rows: copied(&program.rows)?, symbolic })
    }

    /// Whether a new analysis of `program`, in this thread, would be the same.
    pub fn suits(&self, program: &Program) -> bool {
        let is_supernodal = matches!(self.symbolic.raw(), SymbolicCholeskyRaw::Supernodal(_));
        (!is_supernodal || faer_serves(program.size())) && self.starts == program.starts && self.rows == program.rows
    }

    pub fn entries(&self) -> usize {
        self.symbolic.len_val()
    }
}

pub struct Kkt<'a> {
    symbolic: &'a SymbolicCholesky<usize>,
    /// `|E|`. Where it is infinite, the unknown is held at zero and its equation is dropped.
    pub diagonal: Vec<Real>,
    /// The size of `x` over that of the multipliers, which the shifts and the norm of a residual allow for.
    pub balance: Real,
    shift: Real,
    /// The least shift that has not yet given an inexact factor.
    least_shift: Real,
    shifted: Vec<Real>,
    signs: Vec<i8>,
    factor: Vec<Real>,
    buffer: MemBuffer,
    residual: Vec<Real>,
    /// Corrections, each with its effect on the residual. The effects are orthonormal.
    basis: Vec<[Vec<Real>; 2]>,
    /// The time spent in factoring.
    pub elapsed: Duration,
}

impl<'a> Kkt<'a> {
    pub fn new(analysis: &'a Analysis, program: &Program) -> Result<Self, Invalid> {
        let (symbolic, size) = (&analysis.symbolic, program.size());
        let (too_large, mut signs) = (Invalid::FactorTooLarge { entries: symbolic.len_val() }, zeros(size)?);
        signs.iter_mut().enumerate().for_each(|(j, sign)| *sign = if j < program.variables { 1 } else { -1 });
        let scratch = symbolic
            .factorize_numeric_ldlt_scratch::<Real>(Par::Seq, Default::default())
            .or(symbolic.solve_in_place_scratch::<Real>(1, Par::Seq));
        Ok(Self {
            symbolic,
            diagonal: zeros(size)?,
            balance: 1.0,
            shift: FIRST_SHIFT,
            least_shift: LEAST_SHIFT,
            shifted: zeros(program.entries.len())?,
            signs,
            factor: bytemuck::try_zeroed_vec(symbolic.len_val()).map_err(|()| too_large)?,
            buffer: MemBuffer::try_new(scratch).map_err(|_| too_large)?,
            residual: zeros(size)?,
            basis: Vec::new(),
            elapsed: Duration::ZERO,
        })
    }

    pub fn reset_shift(&mut self) {
        self.shift = FIRST_SHIFT;
        self.least_shift = LEAST_SHIFT;
    }

    /// Factors for the diagonal as it is. That of the observations is 1.
    pub fn factor(&mut self, program: &Program) -> bool {
        self.factor_once(program) || self.factor_with_larger_shift(program)
    }

    fn factor_with_larger_shift(&mut self, program: &Program) -> bool {
        self.least_shift = (SHIFT_STEP * self.shift).min(MOST_SHIFT);
        std::mem::replace(&mut self.shift, self.least_shift) < MOST_SHIFT && self.factor(program)
    }

    fn factor_once(&mut self, program: &Program) -> bool {
        let began = Instant::now();
        self.diagonal[program.constraints..].fill(1.0);
        let is_held = |j: usize| self.diagonal[j] == Real::INFINITY;
        for (j, column) in program.starts.windows(2).enumerate() {
            for at in column[0]..column[1] {
                self.shifted[at] = if is_held(j) || is_held(program.rows[at]) { 0.0 } else { program.entries[at] };
            }
            let shift = if j < program.variables { self.shift / self.balance } else { self.shift * self.balance };
            let size = if is_held(j) { 1.0 } else { (self.shifted[column[0]] + self.diagonal[j]).max(shift) };
            self.shifted[column[0]] = Real::from(self.signs[j]) * size;
        }
        let guard = LdltRegularization {
            dynamic_regularization_signs: Some(&self.signs),
            dynamic_regularization_delta: MENDED_PIVOT,
            dynamic_regularization_epsilon: self.shift * self.balance.min(1.0 / self.balance) / 16.0,
        };
        let (matrix, stack) = (SparseColMatRef::new(program.pattern(), &self.shifted), MemStack::new(&mut self.buffer));
        let (symbolic, factor) = (self.symbolic, &mut self.factor);
        let outcome =
            symbolic.factorize_numeric_ldlt(factor, matrix, Side::Lower, guard, Par::Seq, stack, Default::default());
        self.elapsed += began.elapsed();
        outcome.is_ok()
    }

    /// Overwrites `r` with `p`. Up to `corrections` bring the residual down to `share` of its norm, or to `enough`.
    pub fn solve(&mut self, program: &Program, r: &mut [Real], corrections: usize, share: Real, enough: Real) {
        zip(&mut *r, &self.diagonal).filter(|(_, e)| **e == Real::INFINITY).for_each(|(r, _)| *r = 0.0);
        if corrections == 0 {
            return self.substitute(r);
        }
        let (mut residual, mut basis) = (std::mem::take(&mut self.residual), std::mem::take(&mut self.basis));
        residual.copy_from_slice(r);
        scale(&mut residual[program.variables..], 1.0 / self.balance);
        let (mut length, mut k) = (norm(&residual), 0);
        let goal = (share * length).max(enough.min(length / 2.0));
        r.fill(0.0);
        while k <= corrections && length > goal {
            if k == basis.len() {
                let (Ok(first), Ok(second)) = (zeros(r.len()), zeros(r.len())) else { break };
                basis.push([first, second]);
            }
            let (earlier, [[p, effect], ..]) = basis.split_at_mut(k) else { break };
            p.copy_from_slice(&residual);
            scale(&mut p[program.variables..], self.balance);
            self.substitute(p);
            self.multiply(program, p, effect);
            let is_exact = k > 0 || norm(effect) <= INEXACT * length;
            if !is_exact && self.factor_with_larger_shift(program) {
                continue;
            }
            for [earlier_p, earlier_effect] in earlier {
                let overlap = dot(effect, earlier_effect);
                add_multiple(effect, -overlap, earlier_effect);
                add_multiple(p, -overlap, earlier_p);
            }
            let size = norm(effect);
            if !(size > NULL_SHARE * length && size.is_finite()) {
                // The shifted solution still shows which way the unknowns are pushed.
                add_multiple(r, if k == 0 { 1.0 } else { 0.0 }, p);
                break;
            }
            scale(p, 1.0 / size);
            scale(effect, 1.0 / size);
            let step = dot(effect, &residual);
            add_multiple(r, step, p);
            add_multiple(&mut residual, -step, effect);
            k += 1;
            if std::mem::replace(&mut length, norm(&residual)) * (1.0 - NULL_SHARE.sqrt()) < length {
                break;
            }
        }
        if k > FEW_CORRECTIONS {
            self.shift = (self.shift / SHIFT_STEP).max(self.least_shift);
        }
        self.residual = residual;
        self.basis = basis;
    }

    fn substitute(&mut self, vector: &mut [Real]) {
        let (factor, length) = (LdltRef::new(self.symbolic, &self.factor), vector.len());
        let column = MatMut::from_column_major_slice_mut(vector, length, 1);
        factor.solve_in_place_with_conj(Conj::No, column, Par::Seq, MemStack::new(&mut self.buffer));
    }

    /// `(K + E) p`, with the rows' part divided by the balance.
    fn multiply(&self, program: &Program, p: &[Real], product: &mut [Real]) {
        program.multiply(p, product);
        for (j, (entry, &e)) in zip(product, &self.diagonal).enumerate() {
            let whole = if j < program.variables { *entry + e * p[j] } else { (*entry - e * p[j]) / self.balance };
            *entry = if e == Real::INFINITY { 0.0 } else { whole };
        }
    }
}
