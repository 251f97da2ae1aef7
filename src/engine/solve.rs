//! One form of a problem: check, factor the objective, choose units, and try methods until one's candidate is certified.

use super::parts::{Engine, Source, UnitChoice, data};
use super::request::Request;
use crate::answer::{Event, Route, State, Statistics, Verdict};
use crate::certificate::Claim;
use crate::linalg::vector::{careful_norm, is_zero, max_abs, spread};
use crate::methods::crash;
use crate::methods::task::Task;
use crate::objective::Fidelity;
use crate::options::Settings;
use crate::problem::{
    Array, Curvature, Invalid, Problem, ProblemType, ROUNDING_IN_VALUE, Stored, check_reachable, heavy_rows,
};
use crate::real::{EPSILON, Real, epsilon_to, exponent, power_of_two};
use std::iter::zip;

/// A variable is far out if it is this many times what the start and the constraints account for.
const FAR: Real = 1.0 / epsilon_to(1, 5);

/// Beyond this condition number the semi-normal equations give `x` no correct digit. Up to the second, which is held against
/// a mere lower bound, refinement soon gives it all.
const HOPELESS_CONDITION: Real = 1.0 / epsilon_to(1, 2);
const FREE_CONDITION: Real = 1.0 / epsilon_to(1, 3);

/// What has changed since a problem was last solved, its matrices aside.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    pub linear: bool,
    pub observations: bool,
    pub bounds: bool,
}

/// What a method is lent. It borrows only what it names.
macro_rules! task {
    ($engine:expr, $request:expr) => {
        Task {
            problem: $request.problem,
            objective: &mut $engine.objective,
            constraints: &$engine.constraints,
            options: $request.options,
            certificate: &mut $engine.certificate,
            answer: &mut $engine.answer,
            iterate: &mut $engine.iterate,
            guess: $request.guess,
            observer: $request.observer,
            deadline: $request.deadline,
        }
    };
}

impl Engine<'_> {
    /// Solves the request, in an engine that has just been carved for its shape.
    pub fn solve(&mut self, request: &mut Request) -> Result<Verdict, Invalid> {
        Array::Start.largest(request.guess.x)?;
        request.check_bounds()?;
        if !self.shape.is_sparse {
            self.constraints.load_rows(request.problem)?;
        }
        let verdict = if self.shape.is_sparse {
            self.run_interior(request)?
        } else if let Some(verdict) = self.run_without_factor(request)? {
            verdict
        } else {
            let (problem, options) = (request.problem, request.options);
            let is_diagonal = self.objective.load_diagonal(problem, options)?;
            if let Some(verdict) = self.run_as_sparse(request, is_diagonal)? {
                return Ok(verdict);
            } else if !is_diagonal {
                self.objective.factor_matrix(problem, options)?;
            }
            // The fast methods for a strictly convex objective are the same in any units.
            if self.objective.is_singular()
                || !options.allows_fast_route(self.shape)
                || self.objective.is_far_from_even()
            {
                self.choose_units();
            }
            self.adopt_units(problem, options);
            self.run(request)
        };
        Ok(self.finish(verdict, request))
    }

    /// Solves the last problem with its vectors changed, from the last answer. None if that needs new factors.
    pub(super) fn solve_again(&mut self, request: &mut Request, changes: Changes) -> Result<Option<Verdict>, Invalid> {
        let (problem, options) = (request.problem, request.options);
        if self.can_go_on(problem, request.guess.x, changes) {
            return self.go_on(request, changes).map(Some);
        }
        // The semi-normal equations give a wide fit the right gradient whatever its condition, but the right x only if the
        // columns that end free are well conditioned. They often are where most variables end on a bound.
        let is_wide = self.shape.matrix_rows < self.shape.variables && self.objective.fidelity == Fidelity::Exact;
        let may_try = is_wide && self.has_primal_factors() && options.allows_fast_route(self.shape);
        if !(may_try
            && self.objective.load_observations(problem, request.guess.x, self.constraints.units, Real::INFINITY))
        {
            return Ok(None);
        }
        let verdict = self.go_on(request, changes)?;
        let free = &self.primal.set.factors;
        let pivots = (0..free.nullity().min(free.r.height())).map(|j| free.r.diagonal(j));
        let is_accurate = verdict == Verdict::Optimal && self.has_primal_factors() && spread(pivots) < FREE_CONDITION;
        Ok((is_accurate || matches!(verdict, Verdict::TimeLimit | Verdict::Stopped)).then_some(verdict))
    }

    /// Whether the factors serve. If so, any new observations have been taken, most accurately near `x`.
    fn can_go_on(&mut self, problem: &Problem, x: &[Real], changes: Changes) -> bool {
        self.objective.is_factored()
            && self.source != Source::Sparse
            && (!changes.observations
                || self.objective.load_observations(problem, x, self.constraints.units, HOPELESS_CONDITION))
    }

    fn go_on(&mut self, request: &mut Request, changes: Changes) -> Result<Verdict, Invalid> {
        let (problem, options) = (request.problem, request.options);
        if changes.observations {
            self.primal.set.factors.carries_rhs = false;
        }
        if changes.bounds {
            request.check_bounds()?;
            self.constraints.load_bounds(problem, options.infinite_bound, options.feasibility_tolerance);
        }
        if changes.linear {
            self.objective.load_linear(problem.linear, self.constraints.units);
        }
        self.answer.iterations = 0;
        let verdict = self.run(request);
        Ok(self.finish(verdict, request))
    }

    /// What the sparse method has cost.
    pub fn statistics(&self) -> Statistics {
        self.interior.statistics
    }

    /// Chooses the units, if that was put off until the primal method should need them.
    fn ensure_units(&mut self, request: &Request) {
        if self.unit_choice == UnitChoice::PutOff && self.choose_units() {
            self.adopt_units(request.problem, request.options);
            self.fast.dual.iter_mut().for_each(|dual| dual.change_metric());
            zip(&mut *self.iterate.values, &*self.constraints.units).for_each(|(value, unit)| *value /= unit);
        }
    }

    /// True if they differ from the caller's.
    fn choose_units(&mut self) -> bool {
        self.unit_choice = UnitChoice::Made;
        self.constraints.choose_units(self.objective.column_norms)
    }

    /// Brings the bounds and the objective to the units of the constraints.
    pub(super) fn adopt_units(&mut self, problem: &Problem, options: &Settings) {
        self.constraints.load_bounds(problem, options.infinite_bound, options.feasibility_tolerance);
        let units = self.constraints.is_rescaled.then_some(&*self.constraints.units);
        self.objective.adopt_units(units, self.shape, options);
        self.objective.load_linear(problem.linear, self.constraints.units);
    }

    fn run_interior(&mut self, request: &mut Request) -> Result<Verdict, Invalid> {
        let (problem, options) = (request.problem, request.options);
        check_reachable(problem.lower, problem.upper, options.infinite_bound)?;
        let is_heavy = heavy_rows(problem)?;
        self.objective.defer_sparse(problem, &is_heavy)?;
        match problem.general {
            Stored::Sparse(general) if !self.shape.is_sparse_fit() => {
                self.constraints.load_sparse_rows(problem, general, self.objective.column_norms)?
            }
            _ => self.constraints.equilibrate(self.objective.column_norms, self.objective.unit),
        }
        self.adopt_units(problem, options);
        self.take_start(request);
        let verdict = self.interior.solve(&mut task!(self, request), &is_heavy)?;
        // The theorem is about convex objectives.
        let is_refused = verdict.is_solved()
            && (problem.curvature == Curvature::Rounded || self.is_needlessly_far(verdict, request));
        if is_refused {
            self.iterate.values[..self.shape.variables]
                .copy_from_slice(&self.certificate.values[..self.shape.variables]);
            self.iterate.write_answer(&self.constraints, &mut self.answer);
        }
        Ok(if is_refused { Verdict::Stalled } else { verdict })
    }

    /// None unless a method that reads the data themselves applies, and its candidate is certified.
    fn run_without_factor(&mut self, request: &mut Request) -> Result<Option<Verdict>, Invalid> {
        let (problem, options) = (request.problem, request.options);
        if self.fast.columns.is_none() {
            return Ok(None);
        }
        self.constraints.load_bounds(problem, options.infinite_bound, options.feasibility_tolerance);
        self.take_start(request);
        if !(self.fast.start_columns(&mut task!(self, request)) && self.objective.defer(problem, options)) {
            return Ok(None);
        }
        self.adopt_units(problem, options);
        let is_wide = self.shape.greatest_rank() < self.shape.variables;
        let verdict = match self.propose(Route::EnteringColumns, request) {
            // Unless A is wide, only its rank can tell if a weak minimum is the only one.
            Some(route) => self.submit(route, request).filter(|&verdict| {
                verdict == Verdict::Optimal || (is_wide && !self.is_needlessly_far(verdict, request))
            }),
            None => self.stop_at_start(request),
        };
        if verdict.is_some() && self.fast.wants_factor {
            if !self.objective.factor_wide(problem, |j| self.iterate.states[j].is_working()) {
                self.objective.load(problem, options)?;
            }
            self.adopt_units(problem, options);
            self.announce_factor(request);
        }
        Ok(verdict)
    }

    /// The fast route, then the primal method from the caller's start, then without the caller's working set, then in other units.
    fn run(&mut self, request: &mut Request) -> Verdict {
        self.announce_factor(request);
        if let Some(verdict) = self.take_fast_route(request) {
            return verdict;
        } else if !request.is_final {
            return Verdict::IterationLimit;
        }
        let mut verdict = self.take_classic_route(request, Real::INFINITY);
        if request.guess.states.is_some() && self.is_needlessly_far(verdict, request) {
            request.observer.notify(Event::GivingWay);
            request.guess.states = None;
            self.source = Source::FastMethod;
            verdict = self.take_classic_route(request, Real::INFINITY);
        }
        let is_lost = verdict == Verdict::Stalled
            || (verdict == Verdict::IterationLimit && request.options.has_full_limits(self.shape));
        if is_lost && self.fit_units_to_point(request).is_ok() {
            request.observer.notify(Event::NewUnits);
            verdict = self.take_classic_route(request, EPSILON.sqrt());
        }
        verdict
    }

    pub(super) fn announce_factor(&self, request: &mut Request) {
        let made_convex = self.objective.fidelity == Fidelity::MadeConvex;
        let guide_rank = &|| self.objective.guide_rank(self.constraints.units);
        request.observer.notify(Event::Factored { rank: self.objective.rank(), made_convex, guide_rank });
    }

    /// Has a fast method leave its candidate in the iterate. Returns the one that did: `route`, or its fallback.
    fn propose(&mut self, route: Route, request: &mut Request) -> Option<Route> {
        self.take_start(request);
        self.iterate.claim = Claim::Minimum;
        self.fast.find(route, &mut task!(self, request))
    }

    /// None unless the candidate is certified.
    fn submit(&mut self, route: Route, request: &Request) -> Option<Verdict> {
        let data = data!(self, request.problem, request.options);
        let verdict = self.fast.submit(route, data, &self.iterate, &mut self.certificate)?;
        self.source = Source::FastMethod;
        if verdict == Verdict::Infeasible {
            self.iterate.values.copy_from_slice(self.certificate.values);
            self.iterate.write_answer(&self.constraints, &mut self.answer);
        }
        Some(verdict)
    }

    /// None unless a fast method's candidate is certified, or leads the primal method to an end.
    fn take_fast_route(&mut self, request: &mut Request) -> Option<Verdict> {
        let route = self.fast.choose(&self.objective, &self.constraints, request.guess)?;
        let Some(route) = self.propose(route, request) else { return self.stop_at_start(request) };
        if self.iterate.claim == Claim::Conflict {
            return self.submit(route, request);
        }
        let verdict = self.submit(route, request).unwrap_or_else(|| {
            self.ensure_units(request);
            if self.source == (Source::Primal { may_resume: true }) {
                self.primal.start_hot(&self.iterate, &self.objective, &self.constraints);
            } else {
                self.primal.take_over(&self.iterate, &self.objective, &self.constraints);
            }
            self.run_primal(request, Real::INFINITY)
        });
        let is_over = verdict.is_solved() || matches!(verdict, Verdict::TimeLimit | Verdict::Stopped);
        if is_over && !self.is_needlessly_far(verdict, request) {
            return Some(verdict);
        }
        request.observer.notify(Event::GivingWay);
        self.source = Source::FastMethod;
        None
    }

    /// Whether a certified minimum is one that the guide's path might not have gone out to. That path moves only as far as
    /// the objective falls, and ends at the Infinite Step Size, whereas other methods and a caller's working set may start
    /// on any bound. Among several minimizers, one so far out that rounding exceeds the tolerance is no answer.
    fn is_needlessly_far(&self, verdict: Verdict, request: &Request) -> bool {
        if !verdict.is_solved() || self.objective.is_strictly_convex() {
            return false;
        }
        let (constraints, n, values) = (&self.constraints, self.shape.variables, &*self.certificate.values);
        let units = &*constraints.units;
        if self.shape.is_sparse_fit() && is_zero(self.objective.linear) {
            // In these units the observations call for an x of at most about 1.
            let start = (0..n).fold(1.0, |most: Real, j| most.max((request.start(j) / units[j]).abs()));
            return verdict == Verdict::WeakMinimum && EPSILON.sqrt() * max_abs(&values[..n]) > start;
        } else if careful_norm((0..n).map(|j| values[j] * units[j] - request.start(j)))
            >= request.options.infinite_step()
        {
            return true;
        }
        // The largest term that a value of variable `j` gives to any constraint, in the caller's units.
        let term = |j: usize, value: Real| {
            let mut largest = units[j];
            constraints.for_column(j, |_, entry| largest = largest.max(entry.abs()));
            largest * value.abs()
        };
        let least = request.options.feasibility_tolerance / ROUNDING_IN_VALUE;
        let may_be_any = verdict == Verdict::WeakMinimum || self.shape.kind == ProblemType::Fp;
        if !may_be_any || max_abs(&values[..n]) * max_abs(constraints.norms).max(max_abs(units)) <= least {
            return false;
        }
        let (states, data) = (self.states(), data!(self, request.problem, request.options));
        // The interior-point method ends in the middle of the minimizers, and has no other path to offer.
        let far = if self.shape.is_sparse { FAR * FAR } else { FAR };
        let mut idle = self.certificate.small_multipliers(data, states).peekable();
        let forced = (0..states.len()).filter(|&j| idle.next_if_eq(&j).is_none() && states[j].is_on_bound());
        let forced = forced.fold(0.0, |most, j| if j < n { term(j, values[j]) } else { values[j].abs() }.max(most));
        (0..n).any(|j| term(j, values[j]) > least.max(far * forced.max(term(j, request.start(j) / units[j]))))
    }

    /// None unless a fast method has failed for lack of time, and the solve can end without another factorization.
    /// The answer is then the start, moved within the bounds; but only the primal method could keep the caller's working rows.
    fn stop_at_start(&mut self, request: &Request) -> Option<Verdict> {
        let verdict = request.deadline.reason_to_stop(request.observer)?;
        let rows = self.shape.variables..self.shape.constraints();
        request.guess.states.is_none_or(|wanted| !rows.into_iter().any(|j| wanted(j).is_working())).then_some(())?;
        self.take_start(request);
        crash::repair(&self.constraints, request.guess.states.unwrap_or(&|_| State::Inactive), self.iterate.states);
        crash::project(&self.constraints, self.iterate.states, &mut self.iterate.values[..self.shape.variables]);
        self.iterate.write_answer(&self.constraints, &mut self.answer);
        self.source = Source::FastMethod;
        Some(verdict)
    }

    /// Loads the problem again, in units in which the variables of the last point are near 1. The matrices may mislead as
    /// to their sizes, and in a problem that is tiny as a whole the Feasibility Tolerance lets `x` wander.
    fn fit_units_to_point(&mut self, request: &Request) -> Result<(), Invalid> {
        let (problem, n, units) = (request.problem, self.shape.variables, &*self.constraints.units);
        let x = Array::Start.largest(self.answer.x()).map(|_| self.answer.x())?;
        // A variable at zero keeps its unit, but for the factor by which the others' change in the geometric mean.
        let shifts = (0..n).filter(|&j| x[j] != 0.0).map(|j| exponent(x[j]) - exponent(units[j]));
        let shift = shifts.clone().sum::<i32>() / shifts.count().max(1) as i32;
        for j in 0..n {
            let bits = if x[j] != 0.0 { exponent(x[j]) } else { exponent(units[j]) + shift };
            self.iterate.values[j] = power_of_two(bits.clamp(Real::MIN_EXP / 4, Real::MAX_EXP / 4));
        }
        self.constraints.load_rows(problem)?;
        self.constraints.set_units(&self.iterate.values[..n]);
        self.objective.load(problem, request.options)?;
        self.adopt_units(problem, request.options);
        self.fast.dual.iter_mut().for_each(|dual| dual.change_metric());
        Ok(())
    }

    fn take_classic_route(&mut self, request: &mut Request, working_tolerance: Real) -> Verdict {
        self.ensure_units(request);
        self.take_start(request);
        let (iterate, objective, constraints) = (&mut self.iterate, &self.objective, &self.constraints);
        if self.source == (Source::Primal { may_resume: true }) {
            self.primal.write_last_states(constraints, iterate.states);
            self.primal.start_hot(iterate, objective, constraints);
        } else if let Some(wanted) = request.guess.states {
            crash::repair(constraints, wanted, iterate.states);
            self.primal.start_warm(iterate, objective, constraints);
        } else {
            self.primal.start_cold(iterate, request.options.crash_tolerance, objective, constraints);
        }
        self.run_primal(request, working_tolerance)
    }

    fn take_start(&mut self, request: &Request) {
        (0..self.shape.variables).for_each(|j| self.iterate.values[j] = request.start(j) / self.constraints.units[j]);
    }

    fn run_primal(&mut self, request: &mut Request, working_tolerance: Real) -> Verdict {
        let verdict = self.primal.run(task!(self, request), working_tolerance);
        self.source = Source::Primal { may_resume: verdict.is_solved() };
        verdict
    }
}
