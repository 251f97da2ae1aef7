//! The point that a method other than the primal one works on, from its start to its candidate.

use crate::answer::{Answer, State};
use crate::certificate::{Candidate, Claim};
use crate::linalg::scratch::{Arena, Pool};
use crate::problem::{Constraints, Shape};
use crate::real::Real;

/// Vectors over all constraints.
pub struct Iterate<'a> {
    /// A minimum, or a conflict.
    pub claim: Claim,
    pub values: &'a mut [Real],
    /// Only those of the working rows matter.
    pub multipliers: &'a mut [Real],
    pub states: &'a mut [State],
}

impl<'a> Iterate<'a> {
    pub fn carve(arena: &mut Arena<'a>, states: &mut Pool<'a, State>, shape: Shape) -> Self {
        Self {
            claim: Claim::Minimum,
            values: Constraints::carve_vector(arena, shape),
            multipliers: Constraints::carve_vector(arena, shape),
            states: states.take(shape.constraints()),
        }
    }

    pub fn as_candidate<'p>(&'p self, constraints: &'p Constraints) -> Candidate<'p> {
        let (lower, upper) = (&*constraints.lower, &*constraints.upper);
        Candidate {
            claim: self.claim,
            values: self.values,
            multipliers: self.multipliers,
            states: self.states,
            lower,
            upper,
        }
    }

    /// Makes `x` the answer, with no multipliers. The merit is the sum of its violations.
    pub fn write_answer(&mut self, constraints: &Constraints, answer: &mut Answer) {
        constraints.complete(self.values);
        answer.states.copy_from_slice(self.states);
        answer.multipliers.fill(0.0);
        answer.violated = 0;
        answer.merit = 0.0;
        for (j, &unit) in constraints.units[..constraints.count()].iter().enumerate() {
            let (value, violation) = (self.values[j], constraints.violation(j, self.values[j]));
            answer.values[j] = value * unit;
            if violation > constraints.tolerance(j) {
                answer.states[j] = if value < constraints.lower[j] { State::Below } else { State::Above };
                answer.violated += 1;
                answer.merit += violation * unit;
            }
        }
    }
}
