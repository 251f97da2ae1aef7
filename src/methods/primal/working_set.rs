//! The working set, and the subspace in which `x` may move.

use super::factors::Factors;
use super::kkt::WorkingSystem;
use super::output::FEW_ROWS;
use crate::answer::{Deletion, State};
use crate::linalg::scratch::{Arena, Pool};
use crate::linalg::vector::position_of_largest;
use crate::methods::crash::Turn;
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, Shape};
use crate::real::Real;
use std::iter::zip;

/// Factoring afresh costs about one update for every so many variables.
const VARIABLES_PER_UPDATE: usize = 8;

/// Factors that are kept from solve to solve are renewed after so many updates for each variable.
const UPDATES_PER_VARIABLE: usize = 256;

pub struct WorkingSet<'a> {
    /// Whoever puts a constraint into the working set here, or takes one out, must make the factors follow.
    pub states: &'a mut [State],
    pub factors: Factors<'a>,
    /// The number of columns of `Z1`. The rest of `Z` are the artificial constraints.
    pub(super) nz1: usize,
    /// Whether temporary bounds take the place of artificial constraints.
    pub(super) stays_at_vertices: bool,
}

impl<'a> WorkingSet<'a> {
    pub fn carve(arena: &mut Arena<'a>, states: &mut Pool<'a, State>, shape: Shape) -> Self {
        Self {
            states: states.take(shape.constraints()),
            factors: Factors::carve(arena, shape),
            nz1: 0,
            stays_at_vertices: shape.takes_simplex_steps(),
        }
    }

    /// Computes the factors for the states as they are. A row whose angle with the normals
    /// before it has a sine of `least_sine` or less is left out; equalities come first.
    pub fn factorize(&mut self, objective: &FactoredObjective, constraints: &Constraints, least_sine: Real) {
        let (bounds, rows) = self.states.split_at_mut(constraints.variables);
        let is_fixed = |j: usize| bounds[j].is_working();
        let due = |turn: Turn| rows.iter().enumerate().filter(move |(_, state)| turn.takes(**state));
        let wanted = due(Turn::Equalities).chain(due(Turn::Inequalities)).map(|(row, _)| row);
        let is_many = rows.iter().filter(|state| state.is_working()).count() > FEW_ROWS;
        if !(is_many && self.factors.restart_with(objective, constraints, is_fixed, wanted, least_sine)) {
            self.factors.restart(objective, is_fixed);
            for turn in Turn::IN_ORDER {
                for (row, state) in rows.iter_mut().enumerate() {
                    if turn.takes(*state) && self.factors.add_row(constraints, row, least_sine).is_none() {
                        *state = State::Inactive;
                    }
                }
            }
        }
        self.return_to_vertex();
        self.factors.updates = 0;
    }

    /// Changes to the working set `wanted` by updating the factors, and leaves out constraints as
    /// [`Self::factorize`] does. Does nothing, and returns false, if that would be the better way.
    pub fn update_to(&mut self, wanted: &[State], constraints: &Constraints, least_sine: Real) -> bool {
        let n = constraints.variables;
        let changes = zip(&*self.states, wanted)
            .map(|(now, wanted)| usize::from(now.is_working() != wanted.is_working()))
            .sum::<usize>();
        // At a vertex the factors have no room for more free variables.
        let most = if self.stays_at_vertices { 0 } else { FEW_ROWS + n / VARIABLES_PER_UPDATE };
        if changes > most || self.factors.updates > UPDATES_PER_VARIABLE * n {
            return false;
        }
        if changes == 0 {
            self.states.copy_from_slice(wanted);
            return true;
        }
        for j in (0..wanted.len()).filter(|&j| self.states[j].is_working() && !wanted[j].is_working()) {
            self.factors.delete(constraints, j);
        }
        for (j, (state, &wanted)) in zip(&mut *self.states, wanted).enumerate() {
            let is_refused =
                wanted.is_working() && !state.is_working() && self.factors.add(constraints, j, least_sine).is_none();
            *state = if is_refused { State::Inactive } else { wanted };
        }
        true
    }

    fn return_to_vertex(&mut self) {
        while self.stays_at_vertices && self.factors.nullity() > 0 {
            self.nz1 = self.factors.nullity();
            self.hold_last_direction();
        }
        self.nz1 = 0;
    }

    /// Adds constraint `index`, which the last direction changes.
    /// Returns the sine of its angle with the other working normals.
    pub fn add(&mut self, constraints: &Constraints, index: usize, state: State) -> Real {
        self.states[index] = state;
        self.nz1 -= 1;
        self.factors.add(constraints, index, -1.0).unwrap_or(0.0)
    }

    /// Adds constraint `index` where `x` stands, if the sine of its angle with the working normals is above
    /// `least_sine`.
    pub(super) fn try_add(&mut self, constraints: &Constraints, index: usize, state: State, least_sine: Real) -> bool {
        let is_added = !self.states[index].is_working() && self.factors.add(constraints, index, least_sine).is_some();
        if is_added {
            self.states[index] = state;
        }
        is_added
    }

    /// Deletes a constraint. The direction this opens becomes the last column of `Z1`.
    pub fn delete(&mut self, constraints: &Constraints, deletion: Deletion) {
        let column = match deletion {
            Deletion::Artificial(column) => column,
            Deletion::Real { index, to, .. } => {
                self.states[index] = to;
                self.factors.delete(constraints, index);
                self.factors.nullity() - 1
            }
        };
        self.factors.swap_null_columns(self.nz1, column);
        self.nz1 += 1;
    }

    /// Gives up the last column of `Z1`, to an artificial constraint or a temporary bound.
    pub fn hold_last_direction(&mut self) {
        self.nz1 -= 1;
        if self.stays_at_vertices {
            let (variables, direction) = self.factors.expand(self.nz1, &[1.0]);
            let variable = variables[position_of_largest(direction.iter().map(|p| p.abs()))];
            self.factors.fix(variable, -1.0);
            self.states[variable] = State::Temporary;
        }
    }

    /// Makes `Z1` as large as it can be with `R1` nonsingular.
    pub fn widen_to_nonsingular(&mut self, objective: &FactoredObjective) {
        let (r, nullity) = (&self.factors.r, self.factors.nullity());
        self.nz1 = (0..nullity).take_while(|&j| r.diagonal(j).abs() > objective.flatness).count();
    }

    /// Whether `Rz` is singular, once `Z1` is as large as it can be.
    pub fn is_singular(&mut self, objective: &FactoredObjective) -> bool {
        self.factors.is_singular(self.nz1, objective)
    }

    /// The states, and the KKT system over `Z1`, which needs three vectors over the variables.
    pub fn kkt_system<'e>(
        &'e mut self,
        objective: &'e FactoredObjective<'e>,
        work: &'e mut [&mut [Real]; 3],
    ) -> (&'e [State], WorkingSystem<'e, 'a>) {
        let work = work.each_mut().map(|vector| &mut **vector);
        (self.states, WorkingSystem { factors: &mut self.factors, objective, nz1: self.nz1, work })
    }

    /// Marks every constraint outside the working set as satisfied.
    pub(super) fn forget_violations(&mut self) {
        for state in &mut *self.states {
            *state = if state.is_working() { *state } else { State::Inactive };
        }
    }

    /// Computes the factors of the working set of an answer. It is taken as it is, however ill-conditioned.
    pub fn factorize_answer(&mut self, states: &[State], objective: &FactoredObjective, constraints: &Constraints) {
        self.states.copy_from_slice(states);
        self.factorize(objective, constraints, -1.0);
        self.widen_to_nonsingular(objective);
    }
}
