//! Advice to a method whose candidate falls short: which constraint to release, and along what gradient.

use super::Certificate;
use super::backward::allowed_residual;
use super::candidate::{Candidate, Claim, Descent, ProblemData};
use super::tolerances::FORWARD_ERROR;
use crate::answer::State;
use crate::real::Real;

impl Certificate<'_> {
    /// The steepest way down that fails the test, or else that misses the aim.
    /// The dual residual becomes the part of the gradient that shows it.
    pub(super) fn find_descent(&mut self, data: ProblemData, candidate: Candidate) -> Descent {
        let (constraints, n, tau) = (data.constraints, data.constraints.variables, data.greatest_backward_error());
        let steepest = self.steepest(data, candidate, |j| {
            allowed_residual(tau, self.measure.is_even, self.measure.scale[j], self.measure.terms[j])
        });
        let steepest = steepest.or_else(|| self.steepest(data, candidate, |j| self.aim[j]));
        // What is within the aim is noise, which must not swamp a slope in variables of a smaller scale.
        for (residual, aim) in self.dual_residual.iter_mut().zip(&*self.aim) {
            *residual = if residual.abs() > *aim { *residual } else { 0.0 };
        }
        let Some(index) = steepest.filter(|&j| candidate.states[j].is_working()) else { return Descent::Free };

        let (multiplier, error) = self.error_in_sign(data, candidate, index);
        let free = (0..n).filter(|&j| j == index || !candidate.states[j].is_working());
        let terms = free.fold(0.0, |largest, j| self.measure.terms[j].max(largest));
        let is_clear = error.abs() * constraints.norms[index] > FORWARD_ERROR * terms;
        constraints.for_normal(index, |j, entry| self.dual_residual[j] += error * entry);
        let to = match candidate.claim == Claim::LeastViolation && multiplier != error {
            true if multiplier > 0.0 => State::Below,
            true => State::Above,
            false => State::Inactive,
        };
        Descent::Release { index, to, is_clear }
    }

    /// The constraint whose multiplier is farthest from what it may be, of those whose error exceeds `limit` in the
    /// equation of some variable. A free variable counts as a bound whose multiplier must be zero.
    fn steepest(&self, data: ProblemData, candidate: Candidate, limit: impl Fn(usize) -> Real) -> Option<usize> {
        let (constraints, n) = (data.constraints, data.constraints.variables);
        let (mut best, mut steepest) = (None, 0.0);
        for j in (0..n).chain(self.listed_rows[..self.listed].iter().map(|row| n + row)) {
            let error = self.error_in_sign(data, candidate, j).1.abs();
            if error * constraints.norms[j] > steepest {
                constraints.for_normal(j, |k, entry| {
                    if error * entry.abs() > limit(k) {
                        best = Some(j);
                        steepest = error * constraints.norms[j];
                    }
                });
            }
        }
        best
    }

    /// The multiplier of constraint `j`, and its distance from the nearest that it may have.
    fn error_in_sign(&self, data: ProblemData, candidate: Candidate, j: usize) -> (Real, Real) {
        let multiplier = match j.checked_sub(data.constraints.variables) {
            Some(row) => self.measure.y.head[row],
            None => self.measure.reduced[j],
        };
        (multiplier, multiplier - candidate.claim.allowed(candidate.states[j], multiplier, data.constraints.units[j]))
    }
}
