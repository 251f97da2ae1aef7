//! The equations `(K + E) p = r`, for the program's matrix `K` and a diagonal `E`, and their sparse LDL'.
//!
//! A shift, up for the variables and down for the rows, makes the matrix quasi-definite, so any order of pivots serves
//! (Vanderbei, 1995), even with dependent rows. The factor is only a preconditioner: `corrections.rs` takes the shift
//! out again. Where the equations are singular, the solution is about the shortest.

use super::analysis::{Analysis, Assembled};
use super::program::{Goal, Program};
use crate::linalg::ldl::{Guard, Ldl};
use crate::linalg::scratch::zeros;
use crate::linalg::vector::heads;
use crate::problem::Invalid;
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;
use std::time::{Duration, Instant};

/// The first shift, and its range. A smaller one makes the factor inexact, and a larger one hides more of the matrix.
const FIRST_SHIFT: Real = epsilon_to(3, 5);
const LEAST_SHIFT: Real = epsilon_to(7, 8);
const MOST_SHIFT: Real = epsilon_to(1, 3);

/// The factor by which it changes.
const SHIFT_STEP: Real = 16.0;

/// The most by which one of the two shifts is traded for the other.
const MOST_TILT: Real = 1.0 / epsilon_to(1, 5);

/// A pivot that rounding has brought below a part of the shift becomes this.
const MENDED_PIVOT: Real = epsilon_to(1, 3);

/// A Hessian that may be singular has this added to its diagonal, which is well above the rounding error of a pivot.
const LIFT: Real = epsilon_to(5, 6);

/// Without general constraints that is the only shift. With kept rows a pivot may then be the lift alone, whose
/// reciprocal magnifies rounding; this larger one balances the two errors.
const LIFT_WITH_KEPT_ROWS: Real = epsilon_to(2, 3);

/// Only a pivot that rounding has cancelled is then mended, so that a step all but ignores its direction.
const GUARD_WITHOUT_ROWS: Guard = Guard { least: 4.0 * EPSILON, mended: epsilon_to(1, 2) };

pub struct Kkt<'a> {
    matrix: Assembled,
    pub ldl: Ldl<'a>,
    /// The goal whose entries the factorization has.
    goal: Option<Goal>,
    /// `|E|`. Where it is infinite, the unknown is fixed at zero and its equation is dropped.
    pub diagonal: Vec<Real>,
    pivots: Vec<Real>,
    /// The size of `x` over that of the multipliers, which the shifts and the norm of a residual allow for.
    pub balance: Real,
    /// The shift of the variables is `shift / (balance tilt)`, and that of the rows `shift balance tilt`.
    shift: Real,
    tilt: Real,
    /// The least shift that has not yet given an inexact factor.
    least_shift: Real,
    /// The time spent in factoring.
    pub elapsed: Duration,
}

impl<'a> Kkt<'a> {
    pub fn new(analysis: &'a Analysis, matrix: Assembled) -> Result<Self, Invalid> {
        Ok(Self {
            ldl: Ldl::new(&analysis.symbolic)?,
            goal: None,
            diagonal: zeros(matrix.diagonal.len())?,
            pivots: zeros(matrix.diagonal.len())?,
            matrix,
            balance: 1.0,
            shift: FIRST_SHIFT,
            tilt: 1.0,
            least_shift: LEAST_SHIFT,
            elapsed: Duration::ZERO,
        })
    }

    pub fn reset_shift(&mut self) {
        (self.shift, self.tilt, self.least_shift) = (FIRST_SHIFT, 1.0, LEAST_SHIFT);
    }

    /// Takes effect at the next factorization.
    pub fn lessen_shift(&mut self) {
        self.shift = (self.shift / SHIFT_STEP).max(self.least_shift);
    }

    /// Trades one shift for the other, if the variables' has caused `ratio` times the residual that the rows' has. The
    /// stability of the factor depends only on their product.
    pub fn even_out_shifts(&mut self, ratio: Real) {
        if !ratio.is_nan() {
            let step = ratio.clamp(1.0 / SHIFT_STEP, SHIFT_STEP).sqrt();
            self.tilt = (self.tilt * step).clamp(1.0 / MOST_TILT, MOST_TILT);
        }
    }

    /// Factors for the diagonal as it is. That of the kept rows is the program's.
    pub fn factor(&mut self, program: &Program) -> bool {
        self.factor_once(program) || self.factor_with_larger_shift(program)
    }

    /// False if there is no larger shift, or it fails too.
    pub fn factor_with_larger_shift(&mut self, program: &Program) -> bool {
        self.least_shift = (SHIFT_STEP * self.shift).min(MOST_SHIFT);
        std::mem::replace(&mut self.shift, self.least_shift) < MOST_SHIFT && program.has_rows() && self.factor(program)
    }

    fn factor_once(&mut self, program: &Program) -> bool {
        let (began, n, count) = (Instant::now(), program.variables, program.constraints);
        if self.goal.replace(program.goal) != Some(program.goal) {
            self.ldl.load(self.matrix.below(program), |entry| program.value_of(entry));
        }
        self.diagonal[count..].copy_from_slice(&program.diagonal[count..]);
        let lift = match program.is_definite {
            _ if count < program.size() && !program.has_rows() => LIFT_WITH_KEPT_ROWS,
            true => 0.0,
            false => LIFT,
        };
        let [up, down] = [1.0 / (self.balance * self.tilt), self.balance * self.tilt].map(|side| side * self.shift);
        let ([up, down], guard) = match program.has_rows() {
            true => ([up, down], Guard { least: up.min(down) / SHIFT_STEP, mended: MENDED_PIVOT }),
            false => ([0.0; 2], GUARD_WITHOUT_ROWS),
        };
        let at_least = |size: Real, least| if size < least { least } else { size };
        let (share, (of_variables, of_rows)) = (Real::from(program.goal == Goal::Minimum), self.pivots.split_at_mut(n));
        for (pivot, (h, e)) in zip(of_variables, zip(&self.matrix.diagonal, &self.diagonal)) {
            *pivot = at_least(share * h + e + lift, up);
        }
        zip(of_rows, &self.diagonal[n..]).for_each(|(pivot, &e)| *pivot = -at_least(e, down));
        let outcome = self.ldl.factor(&self.pivots, guard);
        self.elapsed += began.elapsed();
        outcome.is_some()
    }

    /// What the rows' part of a residual is multiplied by, to be measured with the variables' part.
    pub fn row_weight(&self, program: &Program) -> Real {
        if program.has_rows() { 1.0 / self.balance } else { 1.0 }
    }

    /// `(K + E) p`, with that weight.
    pub fn multiply(&self, program: &Program, p: &[Real], product: &mut [Real]) {
        program.multiply(p, product);
        let n = program.variables;
        for (range, sign, weight) in [(0..n, 1.0, 1.0), (n..p.len(), -1.0, self.row_weight(program))] {
            let product = &mut product[range.clone()];
            let [e, p] = heads(product.len(), [&self.diagonal[range.clone()], &p[range]]);
            vectorized!(|_v| for j in 0..product.len() {
                product[j] = if e[j] == Real::INFINITY { 0.0 } else { (product[j] + sign * e[j] * p[j]) * weight };
            })
        }
    }
}
