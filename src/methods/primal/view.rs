//! The current point in the caller's terms.

use super::ActiveSet;
use super::point::Phase;
use crate::answer::{State, Verdict};
use crate::linalg::vector::scale;
use crate::real::Real;
use std::iter::zip;

impl ActiveSet<'_> {
    pub fn x(&self) -> &[Real] {
        &self.point.values[..self.shape.variables]
    }

    /// `x`, then `Cx`.
    pub fn values(&self) -> &[Real] {
        &self.point.values[..self.shape.constraints()]
    }

    pub fn is_feasible(&self) -> bool {
        self.point.phase == Phase::Optimality
    }

    /// The objective at a feasible point, and the sum of infeasibilities at any other.
    pub fn merit(&self) -> Real {
        self.in_callers_units(self.point.merit)
    }

    pub fn multiplier(&self, j: usize) -> Real {
        self.in_callers_units(self.multipliers.values[j])
    }

    /// A value, slope or multiplier of the function being minimized.
    pub(super) fn in_callers_units(&self, value: Real) -> Real {
        if self.is_feasible() && self.objective.unit != 1.0 { self.objective.unscaled(value) } else { value }
    }

    /// The state of constraint `j`, without the solver's devices.
    #[inline]
    pub fn state(&self, j: usize) -> State {
        let constraints = &self.constraints;
        match self.set.states[j] {
            State::AtLower | State::AtUpper if constraints.given_lower[j] == constraints.given_upper[j] => State::Equal,
            State::Below | State::Above
                if constraints.violation(j, self.point.values[j]) <= constraints.tolerance[j] =>
            {
                State::Inactive
            }
            state => state,
        }
    }

    /// Fills `states` with the `code` of each constraint's state.
    pub fn write_states<T>(&self, states: &mut [T], code: impl Fn(State) -> T) {
        if self.is_feasible() && self.constraints.relaxation == 0.0 {
            zip(states, &*self.set.states).for_each(|(entry, &state)| *entry = code(state));
        } else {
            states.iter_mut().enumerate().for_each(|(j, entry)| *entry = code(self.state(j)));
        }
    }

    pub fn write_multipliers(&self, multipliers: &mut [Real]) {
        multipliers.copy_from_slice(&self.multipliers.values[..multipliers.len()]);
        if self.objective.unit != 1.0 {
            multipliers.iter_mut().for_each(|multiplier| *multiplier = self.in_callers_units(*multiplier));
        }
    }

    /// Ends a solve, and leaves the states and multipliers as the caller is to see them.
    /// Returns whether they still go with the factors.
    pub fn finish(&mut self, verdict: Verdict) -> bool {
        if verdict == Verdict::Infeasible {
            self.complete_proof_of_infeasibility();
        }
        let has_dismissed = self.set.stays_at_vertices && self.dismiss_temporary_bounds(verdict);
        !has_dismissed && matches!(verdict, Verdict::Optimal | Verdict::WeakMinimum)
    }

    /// A constraint that was given up but never left its bound is active, with all the weight
    /// that a violation has.
    fn complete_proof_of_infeasibility(&mut self) {
        for j in 0..self.shape.constraints() {
            (self.set.states[j], self.multipliers.values[j]) = match (self.set.states[j], self.state(j)) {
                (State::Below, State::Inactive) => (State::AtLower, 1.0),
                (State::Above, State::Inactive) => (State::AtUpper, -1.0),
                _ => continue,
            };
        }
    }

    /// Temporary bounds have no multiplier to report, and count as fixed only at a weak minimum.
    /// Otherwise they move in the order to where the free variables are; true if any did.
    fn dismiss_temporary_bounds(&mut self, verdict: Verdict) -> bool {
        let (order, free) = (&mut *self.set.factors.order, self.set.factors.free);
        let mut next = free;
        for place in free..order.len() {
            let j = order[place];
            if self.set.states[j] == State::Temporary {
                self.multipliers.values[j] = 0.0;
                if verdict != Verdict::WeakMinimum {
                    self.set.states[j] = State::Inactive;
                    order.swap(next, place);
                    next += 1;
                }
            }
        }
        next > free
    }

    /// Fills `column` with column `j` of `R`, and zeros below it.
    #[inline]
    pub fn write_factor_column(&self, j: usize, column: &mut [Real]) {
        let r = &self.set.factors.r;
        let (upper, rest) = column.split_at_mut(r.height.min(j + 1));
        r.rows.get_across(j, upper);
        if self.objective.unit != 1.0 {
            scale(upper, 1.0 / self.objective.unit);
        }
        if !rest.is_empty() {
            rest.fill(0.0);
        }
    }

    /// The transformed residual `P(b - Ax)` of equation (9), for an orthogonal `P` that takes `A`
    /// to `R` and gathers what cannot be fitted in the next entry.
    /// With `is_hessian`, `R` is the factor of the Hessian itself.
    pub fn write_residual(&mut self, is_hessian: bool, residual: &mut [Real]) {
        let (n, objective, factors) = (self.shape.variables, &mut self.objective, &mut self.set.factors);
        let (vector, transformed) = (&mut *self.point.gradient, &mut *self.point.transformed);
        let by_solve = objective.has_residual_by_solve();
        if by_solve {
            // R'f = Q'(c - g).
            objective.evaluate_fit(self.point.values, vector);
            scale(vector, -1.0);
        } else {
            vector[..n].copy_from_slice(&self.point.values[..n]);
        }
        if is_hessian {
            zip(&mut *transformed, &*factors.order).for_each(|(entry, &j)| *entry = vector[j]);
        } else {
            factors.transform(vector, transformed);
        }
        let (fitted, rest) = residual.split_at_mut(factors.r.height);
        if by_solve {
            factors.r.solve_transposed(n, transformed);
            fitted.copy_from_slice(&transformed[..n]);
        } else {
            factors.r.residual(transformed, fitted);
        }
        fitted.iter_mut().for_each(|entry| *entry /= self.objective.unit);
        rest.fill(0.0);
        if let Some(next) = rest.first_mut() {
            *next = self.objective.unexplained / self.objective.unit;
        }
    }
}
