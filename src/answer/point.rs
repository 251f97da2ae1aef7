//! A point as the caller gives it, and as the caller gets it.

use super::state::State;
use crate::linalg::scratch::{Arena, Pool};
use crate::problem::Shape;
use crate::real::Real;

/// What the caller knows of the solution.
#[derive(Clone, Copy)]
pub struct Guess<'a> {
    pub x: &'a [Real],
    /// For a warm start, the state wanted for each constraint. It need not be possible.
    pub states: Option<&'a dyn Fn(usize) -> State>,
}

/// A record in the caller's units. Its vectors hold the variables first, then the rows.
pub struct Answer<'a> {
    pub variables: usize,
    pub values: &'a mut [Real],
    pub multipliers: &'a mut [Real],
    pub states: &'a mut [State],
    /// The number of violated constraints.
    pub violated: usize,
    /// The objective at a feasible point, and the sum of infeasibilities at any other.
    pub merit: Real,
    /// Those of every method together.
    pub iterations: usize,
}

impl<'a> Answer<'a> {
    pub fn carve(arena: &mut Arena<'a>, states: &mut Pool<'a, State>, shape: Shape) -> Self {
        let count = shape.constraints();
        let [values, multipliers] = arena.vectors(count).map(|vector| vector.get_mut(..count).unwrap_or_default());
        Self {
            variables: shape.variables,
            values,
            multipliers,
            states: states.take(count),
            violated: 0,
            merit: 0.0,
            iterations: 0,
        }
    }

    pub fn x(&self) -> &[Real] {
        &self.values[..self.variables]
    }

    pub fn is_feasible(&self) -> bool {
        self.violated == 0
    }
}
