//! `R` is an output, not a step: it is computed for the final working set when somebody asks.

use super::solve::{Engine, Source};
use crate::answer::State;
use crate::linalg::lines::padded;
use crate::linalg::scratch::{Arena, Pool, Scratch, regrow};
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::{dot, scale};
use crate::methods::primal::{Units, WorkingSet};
use crate::problem::Constraints;
use crate::real::Real;
use std::collections::TryReserveError;
use std::iter::zip;

fn callers_units<'u>(constraints: &'u Constraints) -> Units<'u> {
    if constraints.is_rescaled() { Units::Callers(constraints.units()) } else { Units::Ours }
}

fn zeros(length: usize) -> Result<Vec<Real>, TryReserveError> {
    let mut vector = Vec::new();
    regrow(&mut vector, length, 0.0).map(|()| vector)
}

/// The outputs KX, A and B of LSSOL. They take the primal method's storage, so the engine is spent.
pub struct LegacyOutputs<'e, 'a> {
    engine: &'e mut Engine<'a>,
    is_hessian: bool,
    /// Whether `R` is just the objective's own diagonal, which is then not copied to the factors.
    is_diagonal: bool,
}

impl<'a> Engine<'a> {
    /// Computes the factor of the answer in the caller's units, or with `is_hessian` that of the Hessian itself.
    pub fn legacy_outputs(&mut self, is_hessian: bool) -> LegacyOutputs<'_, 'a> {
        let is_diagonal = self.source == Source::FastMethod && self.has_diagonal_factor(is_hessian);
        let (set, units) = (self.primal.working_set_mut(), callers_units(&self.constraints));
        let states = (self.source == Source::FastMethod).then_some(&*self.draft.states);
        // The draft's x is the answer, from wherever the origin is.
        let (n, is_afresh) = (self.shape.variables, states.is_some() || self.constraints.is_rescaled() || is_hessian);
        if self.shape.kind.has_observations() {
            (0..n).for_each(|j| self.draft.values[j] = self.answer.values[j] / self.constraints.units()[j]);
            if is_afresh {
                self.objective.move_origin_to(self.draft.values);
                self.draft.values.fill(0.0);
            }
        }
        if self.objective.rank() == 0 || is_diagonal || (is_hessian && states.is_some()) {
            let states = &*self.answer.states;
            set.factors_mut().partition(&self.objective, |j| states[j].is_working());
        } else if states.is_some() || (self.constraints.is_rescaled() && !is_hessian) {
            set.factorize_answer(states, &self.objective, &self.constraints, units);
        }
        if is_hessian && !is_diagonal {
            set.factors_mut().factor_hessian(&self.objective, units);
        }
        LegacyOutputs { engine: self, is_hessian, is_diagonal }
    }

    /// A diagonal Hessian stays so if no row is working, or if it is a multiple of the identity over the
    /// free variables. A fit needs `Q` all the same, for its residual.
    fn has_diagonal_factor(&self, is_hessian: bool) -> bool {
        if !self.objective.is_diagonal() || self.objective.is_singular() || self.shape.kind.has_observations() {
            return false;
        }
        let (bounds, rows) = self.answer.states.split_at(self.shape.variables);
        let mut free_roots = (0..bounds.len()).filter(|&j| !bounds[j].is_working()).map(|j| self.callers_root(j));
        let first = free_roots.next();
        is_hessian || !rows.iter().any(|state| state.is_working()) || free_roots.all(|root| Some(root) == first)
    }

    /// The root of a diagonal Hessian's entry for variable `j`.
    fn callers_root(&self, j: usize) -> Real {
        self.objective.column_norms()[j] / self.constraints.units()[j]
    }

    /// Lends `task` the factors of the answer, newly computed in `units`.
    fn with_new_factors<T>(&self, units: Units, task: impl FnOnce(&mut WorkingSet) -> T) -> Result<T, TryReserveError> {
        fn carve<'s>(engine: &Engine, arena: &mut Arena<'s>, states: &'s mut [State]) -> WorkingSet<'s> {
            WorkingSet::carve(arena, &mut Pool::new(&mut [], states), engine.shape)
        }
        let mut states = Vec::new();
        regrow(&mut states, self.shape.constraints(), State::Inactive)?;
        let mut scratch = Scratch::sized_for(|arena| _ = carve(self, arena, &mut []))?;
        let mut set = carve(self, &mut scratch.arena(&mut [], &mut []), &mut states);
        let states =
            if self.source == Source::FastMethod { &*self.draft.states } else { self.primal.working_set().states() };
        set.factorize_answer(Some(states), &self.objective, &self.constraints, units);
        Ok(task(&mut set))
    }

    /// The order of the columns of `R`, and its entries row after row, in the caller's units.
    /// With `is_hessian` it is the factor of the Hessian itself.
    pub fn factor(&self, is_hessian: bool) -> Result<(Vec<usize>, Vec<Real>), TryReserveError> {
        let (n, units) = (self.shape.variables, self.constraints.units());
        let (mut order, mut entries) = (Vec::new(), zeros(self.objective.rank() * n)?);
        order.try_reserve_exact(n)?;
        let mut copy = |r: &Trapezoid, columns: &[usize]| {
            order.extend_from_slice(columns);
            for (i, row) in entries.chunks_mut(n).enumerate() {
                let factor = r.diagonal(i).signum() / self.objective.unit();
                (i..n).for_each(|k| row[k] = factor * r.entry(i, k) / if is_hessian { units[columns[k]] } else { 1.0 });
            }
        };
        if is_hessian {
            copy(self.objective.factor(), self.objective.order());
        } else if self.source != Source::FastMethod && !self.constraints.is_rescaled() {
            let factors = self.primal.working_set().factors();
            copy(factors.r(), factors.order());
        } else {
            self.with_new_factors(callers_units(&self.constraints), |set| {
                copy(set.factors().r(), set.factors().order())
            })?;
        }
        Ok((order, entries))
    }

    /// `Z inv(Z'HZ) Z'` for a basis `Z` of the null space of the answer's working set, and the
    /// dimension of that. None if `Z'HZ` is singular.
    pub fn inverse_reduced_hessian(&self) -> Result<Option<(Vec<Real>, usize)>, TryReserveError> {
        self.with_new_factors(Units::Ours, |set| {
            if set.has_flat_direction(&self.objective) {
                return Ok(None);
            }
            // It is the Gram matrix of the rows of Z inv(Rz).
            let (n, factors) = (self.shape.variables, set.factors());
            let (nullity, width) = (factors.nullity(), padded(factors.nullity()).max(1));
            let (mut rows, mut inverse) = (zeros(factors.free() * width)?, zeros(n.saturating_mul(n))?);
            for (place, row) in rows.chunks_mut(width).enumerate().filter(|_| nullity > 0) {
                factors.write_row_of_z(place, &mut row[..nullity]);
                factors.r().solve_transposed(nullity, row);
                scale(row, self.objective.unit() * self.constraints.units()[factors.order()[place]]);
            }
            for (&i, left) in zip(factors.order(), rows.chunks(width)) {
                for (&j, right) in zip(factors.order(), rows.chunks(width)) {
                    inverse[i * n + j] = dot(left, right);
                }
            }
            Ok(Some((inverse, nullity)))
        })?
    }
}

impl LegacyOutputs<'_, '_> {
    /// The variable of each column of `R`.
    pub fn order(&self) -> &[usize] {
        self.engine.primal.working_set().factors().order()
    }

    /// Fills `column` with column `j` of `R`, and zeros below it.
    #[inline]
    pub fn write_factor_column(&self, j: usize, column: &mut [Real]) {
        if self.is_diagonal {
            column.fill(0.0);
            column[j] = self.engine.callers_root(self.order()[j]);
            return;
        }
        let (r, unit) = (self.engine.primal.working_set().factors().r(), self.engine.objective.unit());
        let (upper, rest) = column.split_at_mut(r.height.min(j + 1));
        r.rows.get_across(j, upper);
        if unit != 1.0 {
            scale(upper, 1.0 / unit);
        }
        if !rest.is_empty() {
            rest.fill(0.0);
        }
    }

    /// The transformed residual `P(b - Ax)` of equation (9), for an orthogonal `P` that takes `A`
    /// to `R` and gathers what cannot be fitted in the next entry.
    pub fn write_residual(&mut self, residual: &mut [Real]) {
        let Engine { shape, objective, certificate, primal, draft, .. } = &mut *self.engine;
        let (n, factors) = (shape.variables, primal.working_set_mut().factors_mut());
        let (vector, transformed) = (&mut draft.values[..padded(n)], &mut draft.multipliers[..padded(n)]);
        transformed.fill(0.0);
        if !factors.carries_rhs() {
            // R'f = Q'(c - g).
            objective.evaluate_fit(vector, transformed);
            zip(&mut *vector, &*transformed).for_each(|(entry, g)| *entry = -g);
        }
        if self.is_hessian {
            zip(&mut *transformed, factors.order()).for_each(|(entry, &j)| *entry = vector[j]);
        } else {
            factors.transform(vector, transformed);
        }
        let (fitted, rest) = residual.split_at_mut(factors.r().height);
        if factors.carries_rhs() {
            factors.r().residual(transformed, fitted);
        } else {
            factors.r().solve_transposed(fitted.len(), transformed);
            fitted.copy_from_slice(&transformed[..fitted.len()]);
        }
        rest.fill(0.0);
        if let Some(next) = rest.first_mut() {
            *next = objective.unexplained(certificate.squared_misfit(), dot(fitted, fitted)) / objective.unit();
        }
        scale(fitted, 1.0 / objective.unit());
    }
}
