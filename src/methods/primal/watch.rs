//! The iteration as the caller sees it.

use super::point::Phase;
use super::run::{Move, Run};
use crate::answer::{Iteration, State};
use crate::linalg::vector::{careful_norm, norm};
use crate::real::Real;
use std::iter::zip;
use std::ops::ControlFlow;

impl Run<'_, '_> {
    pub(super) fn report(&mut self, last: Move) -> ControlFlow<()> {
        if !self.task.observer.follows_iterations() {
            return ControlFlow::Continue(());
        }
        self.write_answer();
        let (factors, nz1, units) = (&self.set.factors, self.set.nz1, &*self.task.constraints.units);
        let (objective, is_feasible) = (&*self.task.objective, self.point.phase == Phase::Optimality);
        let unscaled = |slope: Real| if is_feasible { objective.unscaled(slope) } else { slope };
        let [artificial, t_diagonal, r_diagonal] = &mut *self.work;
        let slopes = &self.point.transformed[nz1..factors.nullity()];
        zip(&mut **artificial, slopes).for_each(|(entry, &slope)| *entry = unscaled(slope));
        zip(&mut **t_diagonal, factors.t_diagonal()).for_each(|(entry, t)| *entry = t);
        (0..factors.r.height()).for_each(|j| r_diagonal[j] = factors.r.diagonal(j) / objective.unit);
        let free_gradient = factors.order[..factors.free].iter().map(|&j| self.point.gradient[j] / units[j]);
        self.task.observer.iteration(&Iteration {
            is_primal: true,
            point: self.task.answer,
            deleted: last.deleted,
            added: last.added.map(|j| (j, self.set.states[j])),
            step: last.step,
            bounds: factors.order.len() - factors.free,
            nz1,
            free_gradient_norm: unscaled(careful_norm(free_gradient)),
            projected_gradient_norm: unscaled(norm(&self.point.transformed[..nz1])),
            artificial_multipliers: &artificial[..slopes.len()],
            t_diagonal: &t_diagonal[..factors.rows().len()],
            r_diagonal: &r_diagonal[..factors.r.height()],
        })
    }

    /// Writes the present point, with estimates of its multipliers, in the caller's terms.
    pub(super) fn write_answer(&mut self) {
        let (constraints, answer) = (self.task.constraints, &mut *self.task.answer);
        // Only the values: the multipliers' scale steers the iteration, which watching must not.
        self.multipliers.express(self.point.transformed, &self.set.factors, constraints);
        let is_feasible = self.point.phase == Phase::Optimality;
        let unscaled = |value: Real| if is_feasible { self.task.objective.unscaled(value) } else { value };
        answer.violated = self.point.violated;
        answer.merit = unscaled(self.point.merit);
        for (j, &unit) in constraints.units[..constraints.count()].iter().enumerate() {
            let value = self.point.values[j];
            answer.values[j] = value * unit;
            answer.multipliers[j] = unscaled(self.multipliers.values[j]) / unit;
            answer.states[j] = match self.set.states[j] {
                State::AtLower | State::AtUpper if constraints.is_equality(j) => State::Equal,
                State::Below | State::Above if self.limits.violation(j, value) <= self.limits.tolerance[j] => {
                    State::Inactive
                }
                state => state,
            };
        }
    }
}
