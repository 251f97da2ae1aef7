//! The main loop.

use super::flat::Flat;
use super::multipliers::Choice;
use super::point::Phase;
use super::ratio_test::{Blocking, Leeway};
use super::run::{Move, Next, Run};
use crate::answer::{Deletion, Event, State, Verdict};
use crate::linalg::vector::{add_multiple, max_abs};
use crate::options::LEAST_NOISE;
use crate::real::{Real, epsilon_to};

/// A constraint that enters at an angle with a smaller sine draws the warning of section 6.
const ILL_CONDITIONED_SINE: Real = epsilon_to(1, 2);

impl Run<'_, '_> {
    pub fn iterate(&mut self) -> Verdict {
        self.edges.forget();
        self.point.begin();
        self.set.factors.assert_invariants(self.task.objective, self.task.constraints);
        self.reset_x();
        let mut next = Next::Moved(Move::default());
        loop {
            match next {
                Next::End(verdict) => return verdict,
                Next::Moved(last) if self.report(last).is_break() => return Verdict::Stopped,
                Next::Moved(_) | Next::LookAgain => {}
            }
            // If the deleted constraint blocks at step 0, its multiplier had a false sign. The certificate recomputes
            // it.
            let was_futile = matches!(next, Next::Moved(Move { deleted: Some(Deletion::Real { index, .. }), added, step: 0.0 })
                if added == Some(index));
            let choice = if self.is_stationary && !was_futile { self.price() } else { None };
            let seems_optimal = was_futile || (self.is_stationary && choice.is_none());
            next = if seems_optimal { self.conclude() } else { self.take_step(choice) };
        }
    }

    /// Pricing: computes the multipliers, and chooses a constraint to delete unless they look optimal.
    fn price(&mut self) -> Option<Choice> {
        let (constraints, noise) = (self.task.constraints, self.anti_cycling.noise);
        self.multipliers.update(self.point, &self.set.factors, constraints);
        let real = self.multipliers.steepest(self.point, self.set, constraints, |j| self.edges.length(j), noise);
        let artificial = self.multipliers.artificial(self.point, self.set, self.task.objective, noise);
        // Ties go to the artificial constraint, which costs nothing to delete.
        [real, artificial].into_iter().flatten().max_by(|a, b| a.slope.total_cmp(&b.slope))
    }

    /// One iteration: delete, find a direction, step along it, add.
    fn take_step(&mut self, choice: Option<Choice>) -> Next {
        if let Some(verdict) = self.spend_iteration() {
            return Next::End(verdict);
        }
        if let Some(choice) = choice {
            self.anti_cycling.note_deletion(choice.significance, self.task.constraints.variables);
            self.delete(choice.deletion);
            if self.point.phase == Phase::LeastViolation {
                self.evaluate();
            }
        }
        let mut stop = self.find_direction();
        let mut step = stop.map_or(self.direction.natural_step, |stop| stop.step);
        if self.direction.is_flat {
            match self.judge_flat(stop) {
                Flat::Descent(end) => {
                    stop = end;
                    step = end.map_or(step, |end| end.step);
                }
                Flat::Ray => return self.conclude_unbounded(),
                Flat::Illusion(significance) => {
                    // The same artificial constraint must not be chosen again.
                    let artificial = choice.filter(|choice| matches!(choice.deletion, Deletion::Artificial(_)));
                    self.anti_cycling.note_false_descent(artificial.map_or(significance, |choice| choice.significance));
                    stop = None;
                    step = 0.0;
                }
            }
        }
        self.advance(choice.map(|choice| choice.deletion), step, stop)
    }

    /// Begins an iteration, unless there is a verdict that forbids it.
    pub fn spend_iteration(&mut self) -> Option<Verdict> {
        if !self.remaining.spend_one(self.point.phase == Phase::Optimality) {
            Some(Verdict::IterationLimit)
        } else if let Some(verdict) = self.task.deadline.reason_to_stop(self.task.observer) {
            Some(verdict)
        } else if self.anti_cycling.has_failed() || !self.point.merit.is_finite() {
            Some(Verdict::Stalled)
        } else {
            self.is_reset = false;
            None
        }
    }

    pub fn delete(&mut self, deletion: Deletion) {
        let constraints = self.task.constraints;
        self.set.delete(constraints, deletion);
        if let Deletion::Real { index, .. } = deletion {
            self.edges.after_deleting(index, &mut self.set.factors, constraints, self.multipliers);
        }
        self.set.factors.assert_invariants(self.task.objective, self.task.constraints);
        self.point.project(self.set);
    }

    /// Finds the direction, and the constraint that ends the step along it.
    pub fn find_direction(&mut self) -> Option<Blocking> {
        self.direction.find(self.point, self.set, self.task.objective, self.task.constraints);
        self.find_blocking(self.anti_cycling.leeway())
    }

    pub fn find_blocking(&mut self, leeway: Leeway) -> Option<Blocking> {
        self.ratio_test.find(self.point, self.direction, self.set.states, self.task.constraints, self.limits, leeway)
    }

    /// Ends an iteration with a step along the direction.
    pub fn advance(&mut self, deleted: Option<Deletion>, step: Real, stop: Option<Blocking>) -> Next {
        add_multiple(self.point.values, step, self.direction.rates);
        // If p has negligible curvature, yet that ended the step, p stays in Z1 so that later ones are conjugate to it.
        let is_at_minimum = stop.is_none() && (step > 0.0 || !self.direction.is_flat);
        match stop {
            Some(stop) => self.add(stop),
            None if !is_at_minimum => self.set.hold_last_direction(),
            None => {}
        }
        self.task.answer.iterations += 1;
        self.assess();
        self.is_stationary |= is_at_minimum;
        Next::Moved(Move { deleted, added: stop.map(|stop| stop.index), step })
    }

    fn add(&mut self, stop: Blocking) {
        let (index, constraints) = (stop.index, self.task.constraints);
        for &j in self.ratio_test.passed() {
            self.set.states[j] = State::Inactive;
        }
        self.edges.before_adding(index, &mut self.set.factors, constraints, self.multipliers);
        let state = if self.limits.is_equality(index, constraints) { State::Equal } else { stop.state };
        if self.set.add(constraints, index, state) < ILL_CONDITIONED_SINE {
            self.task.observer.notify(Event::IllConditioned { index });
        }
        self.set.factors.assert_invariants(self.task.objective, self.task.constraints);
        if stop.step != 0.0 {
            self.point.values[index] = self.limits.target(index, stop.state).unwrap_or_default();
        }
        let distance = stop.step * self.direction.rates[index].abs() / self.limits.harris[index];
        self.anti_cycling.note_step(distance, self.point.values, self.set.states, constraints, self.limits);
    }

    /// Undoes the drift of the iteration: restores the bounds, puts `x` back on the working set,
    /// and judges feasibility from values computed afresh.
    pub fn reset_x(&mut self) {
        let (was_feasible, constraints) = (self.point.phase == Phase::Optimality, self.task.constraints);
        let n = constraints.variables;
        self.limits.reset_around(&self.point.values[..n], constraints);
        self.point.move_onto(self.set, constraints, self.limits);
        self.limits.reset_around(&self.point.values[..n], constraints);
        if was_feasible {
            self.point.phase = Phase::Feasibility;
        }
        self.set.nz1 = 0;
        self.assess();
        self.anti_cycling.is_perturbed = false;
        self.is_reset = true;
    }

    /// Takes stock at a new point. The optimality phase begins as soon as it is feasible.
    fn assess(&mut self) {
        if self.point.phase != Phase::Optimality {
            self.point.classify(self.set, self.task.constraints, self.limits);
            if self.point.violated == 0 {
                self.point.phase = Phase::Optimality;
                self.set.forget_violations();
                self.set.widen_to_nonsingular(self.task.objective);
            }
        }
        self.evaluate();
        let projected = max_abs(&self.point.transformed[..self.set.nz1]);
        self.is_stationary = projected <= LEAST_NOISE * self.point.free_term_size;
    }

    pub fn evaluate(&mut self) {
        self.point.evaluate(self.task.objective, self.task.constraints, self.set);
    }
}
