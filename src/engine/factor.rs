//! `R` is an output, not a step: the legacy call computes it once, for the final working set.

use super::parts::{Engine, Source};
use crate::answer::State;
use crate::linalg::lines::padded;
use crate::linalg::vector::{dot, scale};
use crate::methods::primal::Units;
use crate::problem::{Constraints, Variables};
use crate::real::Real;
use std::iter::zip;

pub(super) fn callers_units<'u>(constraints: &'u Constraints) -> Units<'u> {
    if constraints.is_rescaled { Units::Callers(constraints.units) } else { Units::Ours }
}

/// The outputs KX, A and B of LSSOL. They take the primal method's storage, so the engine is spent.
pub struct LegacyOutputs<'e, 'a> {
    engine: &'e mut Engine<'a>,
    factor: Factor,
    stated: Option<Stated<'e>>,
}

/// The variables and the states of a problem, of which the engine has solved the simplified form.
#[derive(Clone, Copy)]
pub struct Stated<'s> {
    pub variables: &'s Variables,
    pub states: &'s [State],
}

/// Which factor `R` is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Factor {
    /// That of `Q'HQ`.
    OfTransformedHessian,
    /// That of `H` itself.
    OfHessian,
    /// Either, where it is just the objective's own diagonal, which is then not copied to the factors.
    Diagonal { is_hessian: bool },
}

impl<'a> Engine<'a> {
    /// Computes the factor of the answer in the caller's units, or with `is_hessian` that of the Hessian itself.
    pub fn legacy_outputs<'e>(&'e mut self, is_hessian: bool, stated: Option<Stated<'e>>) -> LegacyOutputs<'e, 'a> {
        if let Some(stated) = stated {
            if self.has_primal_factors() {
                self.iterate.states.copy_from_slice(self.primal.set.states);
                self.source = Source::FastMethod;
            }
            self.primal.set.factors.put_first(|j| !stated.states[stated.variables.stated(j)].is_working());
        }
        let factor = if !self.has_primal_factors() && self.has_diagonal_factor(is_hessian) {
            Factor::Diagonal { is_hessian }
        } else if is_hessian {
            Factor::OfHessian
        } else {
            Factor::OfTransformedHessian
        };
        let states = (!self.has_primal_factors()).then_some(&*self.iterate.states);
        let (set, units) = (&mut self.primal.set, callers_units(&self.constraints));
        // The iterate's x is the answer, from wherever the origin is.
        let (n, is_afresh) = (self.shape.variables, states.is_some() || self.constraints.is_rescaled || is_hessian);
        if self.shape.kind.has_observations() {
            (0..n).for_each(|j| self.iterate.values[j] = self.answer.values[j] / self.constraints.units[j]);
            if is_afresh {
                self.objective.move_origin_to(self.iterate.values);
                self.iterate.values.fill(0.0);
            }
        }
        if self.objective.rank() == 0 || matches!(factor, Factor::Diagonal { .. }) || (is_hessian && states.is_some()) {
            let states = &*self.answer.states;
            set.factors.partition(&self.objective, |j| states[j].is_working());
        } else if states.is_some() || (self.constraints.is_rescaled && !is_hessian) {
            set.factors.factor_for_output(states.unwrap_or(set.states), &self.objective, &self.constraints, units);
        }
        if factor == Factor::OfHessian {
            set.factors.factor_hessian(&self.objective, units);
        }
        LegacyOutputs { engine: self, factor, stated }
    }

    /// A diagonal Hessian stays so if no row is working, or if it is a multiple of the identity over the
    /// free variables.
    fn has_diagonal_factor(&self, is_hessian: bool) -> bool {
        if !self.objective.factor.is_diagonal() || self.objective.is_singular() {
            return false;
        }
        let (bounds, rows) = self.answer.states.split_at(self.shape.variables);
        let mut free_roots = (0..bounds.len()).filter(|&j| !bounds[j].is_working()).map(|j| self.callers_root(j));
        let first = free_roots.next();
        is_hessian || !rows.iter().any(|state| state.is_working()) || free_roots.all(|root| Some(root) == first)
    }

    /// The root of a diagonal Hessian's entry for variable `j`.
    fn callers_root(&self, j: usize) -> Real {
        self.objective.column_norms[j] / self.constraints.units[j]
    }
}

impl LegacyOutputs<'_, '_> {
    fn order(&self) -> &[usize] {
        self.engine.primal.set.factors.order
    }

    /// The idle variables that are fixed, or those that are free.
    fn idle(&self, is_fixed: bool) -> impl Iterator<Item = usize> {
        self.stated.iter().flat_map(move |Stated { variables, states }| {
            variables.idle().iter().copied().filter(move |&j| states[j].is_working() == is_fixed)
        })
    }

    /// The stated variables, free ones first.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        let (free, fixed) = self.order().split_at(self.engine.primal.set.factors.free);
        let stated = |&k: &usize| self.stated.map_or(k, |stated| stated.variables.stated(k));
        free.iter().map(stated).chain(self.idle(false)).chain(fixed.iter().map(stated)).chain(self.idle(true))
    }

    /// Fills each `column(j)` with that of `R`, and zeros below it. The idle variables give columns of zeros: the free
    /// ones at the end of `Z`, and the fixed ones last.
    pub fn write_factor<'c>(&self, mut column: impl FnMut(usize) -> &'c mut [Real]) {
        let (n, free, fixed) = (self.order().len(), self.idle(false).count(), self.idle(true).count());
        let is_hessian = matches!(self.factor, Factor::OfHessian | Factor::Diagonal { is_hessian: true });
        let rows = self.engine.states()[n..].iter().take_while(|_| free > 0 && !is_hessian);
        let nullity = self.engine.primal.set.factors.free.saturating_sub(rows.filter(|row| row.is_working()).count());
        (0..n).for_each(|k| self.write_column(k, column(if k < nullity { k } else { k + free })));
        (nullity..nullity + free).chain(n + free..n + free + fixed).for_each(|j| column(j).fill(0.0));
    }

    #[inline]
    fn write_column(&self, j: usize, column: &mut [Real]) {
        if let Factor::Diagonal { .. } = self.factor {
            column.fill(0.0);
            column[j] = self.engine.callers_root(self.order()[j]);
            return;
        }
        let (r, unit) = (&self.engine.primal.set.factors.r, self.engine.objective.unit);
        let (upper, rest) = column.split_at_mut(r.height().min(j + 1));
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
        let (fitted, rest) = residual.split_at_mut(self.engine.objective.rank());
        match self.factor {
            Factor::Diagonal { is_hessian } => self.write_diagonal_residual(is_hessian, fitted),
            _ => self.write_fitted_residual(fitted),
        }
        let Engine { objective, certificate, .. } = &*self.engine;
        rest.fill(0.0);
        if let Some(next) = rest.first_mut() {
            *next = objective.unexplained(certificate.squared_residual(), dot(fitted, fitted)) / objective.unit;
        }
        scale(fitted, 1.0 / objective.unit);
    }

    fn write_diagonal_residual(&mut self, is_hessian: bool, fitted: &mut [Real]) {
        let Engine { objective, constraints, primal, iterate, .. } = &mut *self.engine;
        let states = &iterate.states[..if is_hessian { constraints.variables } else { constraints.count() }];
        let descent = primal.set.factors.descent_for_output(states, objective, constraints, callers_units(constraints));
        fitted.copy_from_slice(&descent[..fitted.len()]);
        zip(fitted, self.order()).for_each(|(entry, &j)| *entry /= self.engine.callers_root(j));
    }

    fn write_fitted_residual(&mut self, fitted: &mut [Real]) {
        let Engine { shape, objective, primal, iterate, .. } = &mut *self.engine;
        let (n, factors) = (shape.variables, &mut primal.set.factors);
        let (vector, transformed) = (&mut iterate.values[..padded(n)], &mut iterate.multipliers[..padded(n)]);
        transformed.fill(0.0);
        if !factors.carries_rhs {
            // R'f = Q'(c - g).
            objective.evaluate_fit(vector, transformed);
            zip(&mut *vector, &*transformed).for_each(|(entry, g)| *entry = -g);
        }
        if self.factor == Factor::OfHessian {
            zip(&mut *transformed, &*factors.order).for_each(|(entry, &j)| *entry = vector[j]);
        } else {
            factors.transform(vector, transformed);
        }
        if factors.carries_rhs {
            factors.r.residual(transformed, fitted);
        } else {
            factors.r.solve_transposed(fitted.len(), transformed);
            fitted.copy_from_slice(&transformed[..fitted.len()]);
        }
    }
}
