//! The point that a fast method works on, from its start to its proposal.

use crate::answer::State;
use crate::certificate::{Claim, Proposal};
use crate::linalg::scratch::{Arena, Pool};
use crate::problem::{Constraints, Shape};
use crate::real::Real;

/// Vectors over all constraints.
pub struct Draft<'a> {
    pub values: &'a mut [Real],
    /// Only those of the working rows matter.
    pub multipliers: &'a mut [Real],
    pub states: &'a mut [State],
}

impl<'a> Draft<'a> {
    pub fn carve(arena: &mut Arena<'a>, states: &mut Pool<'a, State>, shape: Shape) -> Self {
        Self {
            values: Constraints::carve_vector(arena, shape),
            multipliers: Constraints::carve_vector(arena, shape),
            states: states.take(shape.constraints()),
        }
    }

    pub fn as_minimum<'p>(&'p self, constraints: &'p Constraints) -> Proposal<'p> {
        Proposal {
            claim: Claim::Minimum,
            values: self.values,
            multipliers: self.multipliers,
            states: self.states,
            lower: constraints.lower(),
            upper: constraints.upper(),
        }
    }
}
