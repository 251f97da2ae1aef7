//! What a re-entrant solver computes only when it is asked: `R`, the inverse of the reduced Hessian, and the errors.

use super::factor::callers_units;
use super::parts::{Engine, data};
use crate::answer::{State, Verdict};
use crate::certificate::{Candidate, Certificate, Claim, KktSystem, ProblemData};
use crate::linalg::lines::padded;
use crate::linalg::scratch::{Arena, Pool, Scratch, regrow, zeros};
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::{dot, scale};
use crate::methods::primal::WorkingSet;
use crate::objective::FactoredObjective;
use crate::options::Settings;
use crate::problem::{Invalid, Problem, Shape};
use crate::real::Real;
use std::collections::TryReserveError;
use std::iter::zip;

impl Engine<'_> {
    /// The order of the columns of `R`, and its entries row after row, in the caller's units.
    /// With `is_hessian` it is the factor of the Hessian itself. `problem` is the one last solved.
    pub fn factor(&self, problem: &Problem, is_hessian: bool) -> Result<(Vec<usize>, Vec<Real>), Invalid> {
        self.with_objective(problem, |objective| {
            let (n, units) = (self.shape.variables, &*self.constraints.units);
            let (mut order, mut entries) = (Vec::new(), zeros::<Real>(objective.rank() * n)?);
            order.try_reserve_exact(n)?;
            let mut copy = |r: &Trapezoid, columns: &[usize]| {
                order.extend_from_slice(columns);
                let divisor = |k: usize| if is_hessian { units[columns[k]] } else { 1.0 };
                for (i, row) in entries.chunks_mut(n).enumerate() {
                    let factor = r.diagonal(i).signum() / objective.unit;
                    (i..n).for_each(|k| row[k] = factor * r.entry(i, k) / divisor(k));
                }
            };
            if is_hessian {
                copy(&objective.factor, objective.order);
            } else if self.has_primal_factors() && !self.constraints.is_rescaled {
                let factors = &self.primal.set.factors;
                copy(&factors.r, factors.order);
            } else {
                self.with_new_set(|set| {
                    let units = callers_units(&self.constraints);
                    set.factors.factor_for_output(self.states(), objective, &self.constraints, units);
                    copy(&set.factors.r, set.factors.order)
                })?;
            }
            Ok((order, entries))
        })
    }

    /// `Z inv(Z'HZ) Z'` for a basis `Z` of the null space of the answer's working set, and the
    /// dimension of that. None if `Z'HZ` is singular.
    pub fn inverse_reduced_hessian(&self, problem: &Problem) -> Result<Option<(Vec<Real>, usize)>, Invalid> {
        self.with_objective(problem, |objective| {
            self.with_new_factors(objective, |set| {
                if set.is_singular(objective) {
                    return Ok(None);
                }
                // It is the Gram matrix of the rows of Z inv(Rz).
                let (n, factors) = (self.shape.variables, &set.factors);
                let (nullity, width) = (factors.nullity(), padded(factors.nullity()).max(1));
                let (mut rows, mut inverse) = (zeros(factors.free * width)?, zeros(n.saturating_mul(n))?);
                for (place, row) in rows.chunks_mut(width).enumerate().filter(|_| nullity > 0) {
                    factors.write_row_of_z(place, &mut row[..nullity]);
                    factors.r.solve_transposed(nullity, row);
                    scale(row, objective.unit * self.constraints.units[factors.order[place]]);
                }
                for (&i, left) in zip(&*factors.order, rows.chunks(width)) {
                    for (&j, right) in zip(&*factors.order, rows.chunks(width)) {
                        inverse[i * n + j] = dot(left, right);
                    }
                }
                Ok(Some((inverse, nullity)))
            })?
        })
    }

    /// The working inequalities of the answer that could leave their bounds at no cost, if it is a minimum.
    pub fn small_multipliers(&self, problem: &Problem, options: &Settings, verdict: Verdict) -> Vec<usize> {
        let small = self.certificate.small_multipliers(data!(self, problem, options), self.answer.states);
        small.take_while(|_| verdict.is_solved()).collect()
    }

    /// The backward error of a certified minimum, with any change of the objective that dropping curvature made.
    pub fn backward_error(&self) -> Real {
        self.certificate.backward_error.max(self.objective.dropped)
    }

    /// The distance of each variable of a certified minimum from the exact minimizer, by new factors of its working set.
    pub fn errors(&self, problem: &Problem, options: &Settings) -> Result<Vec<Real>, Invalid> {
        let (shape, constraints, mut errors) = (self.shape, &self.constraints, zeros(self.shape.variables)?);
        fn carve<'s>(arena: &mut Arena<'s>, shape: Shape) -> (Certificate<'s>, [&'s mut [Real]; 3]) {
            (Certificate::carve(arena, shape), arena.vectors(shape.variables))
        }
        let mut scratch = Scratch::sized_for(|arena| _ = carve(arena, shape))?;
        let (mut certificate, mut work) = carve(&mut scratch.arena(&mut [], &mut []), shape);
        let candidate = Candidate {
            values: self.certificate.values,
            multipliers: self.certificate.multipliers,
            states: self.answer.states,
            claim: Claim::Minimum,
            ..self.iterate.as_candidate(constraints)
        };
        let data = data!(self, problem, options);
        errors.fill(Real::INFINITY);
        if shape.is_sparse {
            let estimate =
                |system: &mut dyn KktSystem| certificate.estimate_errors(data, candidate, system, &mut errors);
            self.interior.with_kkt_system(data, candidate, estimate)?;
        } else {
            self.with_objective(problem, |objective| {
                self.with_new_factors(objective, |set| {
                    let (states, system) = &mut set.kkt_system(objective, &mut work);
                    let candidate = Candidate { states, ..candidate };
                    certificate.estimate_errors(ProblemData { objective, ..data }, candidate, system, &mut errors)
                })
            })?;
        }
        zip(&mut errors, &*constraints.units).for_each(|(error, unit)| *error *= unit);
        Ok(errors)
    }

    /// Lends `task` the factored objective, which is computed now if the solve did without it.
    fn with_objective<T>(
        &self,
        problem: &Problem,
        task: impl FnOnce(&FactoredObjective) -> Result<T, TryReserveError>,
    ) -> Result<T, Invalid> {
        if self.objective.is_factored() {
            return Ok(task(&self.objective)?);
        }
        let mut scratch = Scratch::sized_for(|arena| _ = FactoredObjective::carve(arena, self.shape))?;
        let mut objective = FactoredObjective::carve(&mut scratch.arena(&mut [], &mut []), self.shape);
        objective.load(problem, &Settings::of_the_guide())?;
        objective.adopt_units(None, self.shape, &Settings::of_the_guide());
        objective.load_linear(problem.linear, self.constraints.units);
        Ok(task(&objective)?)
    }

    /// Lends `task` the factors of the answer, newly computed.
    fn with_new_factors<T>(
        &self,
        objective: &FactoredObjective,
        task: impl FnOnce(&mut WorkingSet) -> T,
    ) -> Result<T, TryReserveError> {
        self.with_new_set(|set| {
            set.factorize_answer(self.states(), objective, &self.constraints);
            task(set)
        })
    }

    fn with_new_set<T>(&self, task: impl FnOnce(&mut WorkingSet) -> T) -> Result<T, TryReserveError> {
        fn carve<'s>(engine: &Engine, arena: &mut Arena<'s>, states: &'s mut [State]) -> WorkingSet<'s> {
            WorkingSet::carve(arena, &mut Pool::new(&mut [], states), engine.shape)
        }
        let mut states = Vec::new();
        regrow(&mut states, self.shape.constraints(), State::Inactive)?;
        let mut scratch = Scratch::sized_for(|arena| _ = carve(self, arena, &mut []))?;
        Ok(task(&mut carve(self, &mut scratch.arena(&mut [], &mut []), &mut states)))
    }
}
