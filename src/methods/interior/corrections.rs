//! Solutions of the KKT equations: a substitution with the shifted factor, and then a Krylov method that it
//! preconditions.
//!
//! With general constraints the equations are indefinite, and the method is that of conjugate residuals. Without them
//! they are those of a minimum, and conjugate gradients resolve curvature far below what a residual can show.

use super::analysis::{Analysis, Assembled};
use super::kkt::Kkt;
use super::observations::Misfit;
use super::program::Program;
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{add_multiple, dot, norm, scale};
use crate::problem::Invalid;
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// An exact factor of the shifted matrix gives a `p` whose *effect* `(K + E) p` is at most about as long as `r`.
/// The factor counts as inexact if `|(K + E) p| > INEXACT |r|`.
const INEXACT: Real = 4.0;

/// A solve that needs more corrections than this is slowed by the shift.
const FEW_CORRECTIONS: usize = 3;

/// A correction that changes the residual by less than this share lies in the null space.
const NULL_SHARE: Real = epsilon_to(2, 5);

/// A direction with `|Ap| <= FLAT |p|` has zero curvature, as in the dense test of rank.
const FLAT: Real = epsilon_to(5, 6);

/// Up to `corrections` are to bring the residual down to `share` of its norm, or to `enough`.
#[derive(Clone, Copy)]
pub struct Accuracy {
    pub corrections: usize,
    pub share: Real,
    pub enough: Real,
}

/// The equations, with the means to solve them.
pub struct Equations<'a> {
    pub kkt: Kkt<'a>,
    /// The residual of the first substitution in the last solve that measured it, over what was asked for.
    pub first_error: Real,
    /// Its part in the variables' equations over its part in the rows'.
    pub first_ratio: Real,
    /// The norm of a fit's residuals, to which the rounding error of a slope is relative.
    misfit: Real,
    residual: Vec<Real>,
    work: Vec<Real>,
    /// Corrections, each with its effect on the residual. There is room for one at least.
    basis: Vec<[Vec<Real>; 2]>,
}

impl<'a> Equations<'a> {
    pub fn new(analysis: &'a Analysis, matrix: Assembled) -> Result<Self, Invalid> {
        let (size, mut basis) = (matrix.diagonal.len(), Vec::new());
        let kkt = Kkt::new(analysis, matrix)?;
        basis.try_reserve(1)?;
        basis.push([zeros(size)?, zeros(size)?]);
        let (residual, work) = (zeros(size)?, zeros(size)?);
        Ok(Self { kkt, first_error: Real::INFINITY, first_ratio: 1.0, misfit: 0.0, residual, work, basis })
    }

    /// Records `|Ax - b|` at `point`. The squared rows' part is in `misfit`, and the kept rows' is among the unknowns.
    pub fn note_misfit(&mut self, program: &Program, misfit: Misfit, point: &[Real]) {
        let kept = (program.constraints..point.len()).map(|k| program.diagonal[k] * point[k] * point[k]);
        self.misfit = (misfit.square + kept.sum::<Real>()).sqrt();
    }

    /// Sets `p` for the right side `r`. The shifted solution stands if it is good enough, or if the equations cannot be
    /// met: it then still shows which way the unknowns are pushed.
    pub fn solve(&mut self, program: &Program, r: &[Real], p: &mut [Real], accuracy: Accuracy) {
        self.kkt.ldl.solve(r, p);
        if accuracy.corrections == 0 {
            return;
        }
        let (n, effect) = (program.variables, &mut self.basis[0][1]);
        for (residual, (&r, &e)) in zip(&mut self.residual, zip(r, &self.kkt.diagonal)) {
            *residual = if e == Real::INFINITY { 0.0 } else { r };
        }
        scale(&mut self.residual[n..], self.kkt.row_weight(program));
        let length = norm(&self.residual);
        let goal = (accuracy.share * length).max(accuracy.enough.min(length / 2.0));
        self.kkt.multiply(program, p, effect);
        zip(&mut self.work, zip(&self.residual, &*effect)).for_each(|(left, (r, effect))| *left = r - effect);
        let [of_variables, of_rows] = [&self.work[..n], &self.work[n..]].map(norm);
        self.first_error = (of_variables + of_rows) / goal;
        self.first_ratio = of_variables / of_rows;
        if !program.has_rows() {
            std::mem::swap(&mut self.residual, &mut self.work);
            self.conjugate_gradients(program, p, accuracy, goal, FLAT * (self.misfit + length));
        } else if self.first_error > 1.0 || self.first_error.is_nan() {
            match norm(effect) <= INEXACT * length || !self.kkt.factor_with_larger_shift(program) {
                true => self.conjugate_residuals(program, p, accuracy.corrections, goal),
                false => self.solve(program, r, p, accuracy),
            }
        }
    }

    /// Generalized conjugate residuals (Eisenstat, Elman and Schultz, 1983), which keep the effects orthonormal.
    /// On entry the residual is the whole right side, and the first correction is `p`, whose effect is known.
    fn conjugate_residuals(&mut self, program: &Program, p: &mut [Real], corrections: usize, goal: Real) {
        let (mut length, mut k) = (norm(&self.residual), 0);
        self.basis[0][0].copy_from_slice(p);
        while k <= corrections && length > goal {
            if k == self.basis.len() {
                let (Ok(()), Ok(first), Ok(second)) = (self.basis.try_reserve(1), zeros(p.len()), zeros(p.len()))
                else {
                    break;
                };
                self.basis.push([first, second]);
            }
            let (earlier, [[correction, effect], ..]) = self.basis.split_at_mut(k) else { break };
            if k > 0 {
                self.work.copy_from_slice(&self.residual);
                scale(&mut self.work[program.variables..], self.kkt.balance);
                self.kkt.ldl.solve(&self.work, correction);
                self.kkt.multiply(program, correction, effect);
            }
            for [earlier_correction, earlier_effect] in earlier {
                let overlap = dot(effect, earlier_effect);
                add_multiple(effect, -overlap, earlier_effect);
                add_multiple(correction, -overlap, earlier_correction);
            }
            let size = norm(effect);
            if !(size > NULL_SHARE * length && size.is_finite()) {
                break;
            } else if k == 0 {
                p.fill(0.0);
            }
            scale(correction, 1.0 / size);
            scale(effect, 1.0 / size);
            let step = dot(effect, &self.residual);
            add_multiple(p, step, correction);
            add_multiple(&mut self.residual, -step, effect);
            k += 1;
            if std::mem::replace(&mut length, norm(&self.residual)) * (1.0 - NULL_SHARE.sqrt()) < length {
                break;
            }
        }
        if k > FEW_CORRECTIONS {
            self.kkt.lessen_shift();
        }
    }

    /// Corrects `p`, whose residual is known. A slope below `noise` may be rounding error.
    fn conjugate_gradients(&mut self, program: &Program, p: &mut [Real], accuracy: Accuracy, goal: Real, noise: Real) {
        let (n, [conjugate, effect], mut previous) = (program.variables, &mut self.basis[0], Real::INFINITY);
        for k in 0..accuracy.corrections {
            // The kept rows' equations must hold before x can move within them. A heavy row magnifies what is left of
            // its own, so a solve that is to be accurate refines them once in any case.
            if p.len() > n && (norm(&self.residual) > goal || (k == 0 && accuracy.enough == 0.0)) {
                self.work[..n].fill(0.0);
                self.work[n..].copy_from_slice(&self.residual[n..]);
                self.kkt.ldl.solve(&self.work, effect);
                self.kkt.multiply(program, effect, &mut self.work);
                add_multiple(p, 1.0, effect);
                add_multiple(&mut self.residual, -1.0, &self.work);
            }
            if norm(&self.residual) <= goal {
                break;
            }
            self.kkt.ldl.solve(&self.residual, &mut self.work);
            let energy = dot(&self.residual[..n], &self.work);
            zip(&mut *conjugate, &self.work)
                .for_each(|(p, &z)| *p = if k == 0 { z } else { z + energy / previous * *p });
            self.kkt.multiply(program, conjugate, effect);
            let (curvature, length) = (dot(&conjugate[..n], effect), norm(&conjugate[..n]));
            // Along a direction without curvature the slope is only noise. One with very little must show that it is
            // more.
            let least = if program.is_fit && energy > noise * length { FLAT * FLAT } else { EPSILON };
            if !(energy > 0.0 && curvature > least * length * length) {
                break;
            }
            add_multiple(p, energy / curvature, conjugate);
            add_multiple(&mut self.residual, -energy / curvature, effect);
            previous = energy;
        }
    }
}
