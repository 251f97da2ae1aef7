//! Ways to choose the first working set. Each begins at the `x` of an iterate.

use super::{Primal, vertex};
use crate::answer::State;
use crate::methods::crash;
use crate::methods::iterate::Iterate;
use crate::objective::FactoredObjective;
use crate::problem::Constraints;
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// A cold start leaves out a row whose angle with the other normals has a smaller sine.
/// That costs little: the iteration adds it if it is needed.
const LEAST_COLD_SINE: Real = epsilon_to(1, 3);

/// The same for a warm start, whose caller may know that a poor angle belongs to the solution.
const LEAST_WARM_SINE: Real = epsilon_to(1, 2);

impl Primal<'_> {
    /// The guide's cold start.
    pub fn start_cold(
        &mut self,
        iterate: &mut Iterate,
        crash_tolerance: Real,
        objective: &FactoredObjective,
        constraints: &Constraints,
    ) {
        crash::choose(constraints, crash_tolerance, iterate.values, iterate.states);
        self.factorize(iterate, objective, constraints, LEAST_COLD_SINE);
    }

    /// Starts from the working set of `iterate`, whose states are all possible.
    pub fn start_warm(&mut self, iterate: &Iterate, objective: &FactoredObjective, constraints: &Constraints) {
        self.factorize(iterate, objective, constraints, LEAST_WARM_SINE);
    }

    /// The same when the last solve has left its factors, which are updated if that is cheaper.
    pub fn start_hot(&mut self, iterate: &Iterate, objective: &FactoredObjective, constraints: &Constraints) {
        self.point.values.copy_from_slice(iterate.values);
        if !self.set.update_to(iterate.states, constraints, LEAST_WARM_SINE) {
            self.start_warm(iterate, objective, constraints);
        }
    }

    /// Starts from the candidate of a fast method, whose working set is independent.
    pub fn take_over(&mut self, iterate: &Iterate, objective: &FactoredObjective, constraints: &Constraints) {
        self.point.values.copy_from_slice(iterate.values);
        self.set.states.copy_from_slice(iterate.states);
        self.set.factorize(objective, constraints, LEAST_WARM_SINE);
    }

    /// Sets `states` to the last solve's working set, less any bound that has gone since.
    pub fn write_last_states(&self, constraints: &Constraints, states: &mut [State]) {
        crash::repair(constraints, &|j| self.set.states[j], states);
        for (state, &last) in zip(states, &*self.set.states).filter(|(_, last)| **last == State::Temporary) {
            *state = last;
        }
    }

    fn factorize(
        &mut self,
        iterate: &Iterate,
        objective: &FactoredObjective,
        constraints: &Constraints,
        least_sine: Real,
    ) {
        self.point.values.copy_from_slice(iterate.values);
        self.set.states.copy_from_slice(iterate.states);
        if self.set.stays_at_vertices {
            vertex::complete(self, objective, constraints, least_sine);
        } else {
            self.set.factorize(objective, constraints, least_sine);
        }
    }
}
