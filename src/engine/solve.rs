//! The one way through: check, factor the objective, choose units, propose, certify.

use super::parts::{Engine, Source, UnitChoice};
use super::request::Request;
use super::trial::Trial;
use crate::answer::{Answer, Event, Guess, Observer, Route, Verdict};
use crate::certificate::Subject;
use crate::methods::crash;
use crate::methods::primal::Task;
use crate::objective::Fidelity;
use crate::options::Settings;
use crate::problem::{Array, Invalid, Problem};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// A Feasibility Tolerance above this share of the whole of `x` is too coarse to steer by.
const COARSE_TOLERANCE: Real = epsilon_to(1, 4);

/// What a kept engine's problem has had changed since its last solve.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    pub linear: bool,
    pub observations: bool,
    pub bounds: bool,
}

impl<'a> Engine<'a> {
    /// Solves `problem` from nothing, in an engine that was carved for its shape.
    pub fn solve(
        &mut self,
        problem: &Problem,
        guess: Guess,
        options: &Settings,
        observer: &mut dyn Observer,
    ) -> Result<Verdict, Invalid> {
        let mut request = Request::new(problem, guess, options, observer);
        Array::Start.largest(guess.x)?;
        request.check_bounds()?;
        self.fast.forget_problem();
        self.source = Source::FastMethod;
        self.answer.iterations = 0;
        if let Some(verdict) = self.run_without_factor(&mut request) {
            return Ok(verdict);
        }
        self.load(problem, options)?;
        Ok(self.run(&mut request))
    }

    /// Solves the last problem with its vectors changed, and keeps every factor that it can.
    /// `guess` is the last answer, and the options are the same.
    pub fn solve_again(
        &mut self,
        problem: &Problem,
        changes: Changes,
        guess: Guess,
        options: &Settings,
        observer: &mut dyn Observer,
    ) -> Result<Verdict, Invalid> {
        if self.objective.is_deferred() {
            return self.solve(problem, guess, options, observer);
        }
        let mut request = Request::new(problem, guess, options, observer);
        self.answer.iterations = 0;
        if changes.bounds {
            request.check_bounds()?;
            self.constraints.load_bounds(
                [problem.lower, problem.upper],
                options.infinite_bound,
                options.feasibility_tolerance,
            );
        }
        if changes.linear {
            self.objective.load_linear(problem.linear, self.constraints.units());
        }
        if changes.observations {
            self.primal.working_set_mut().factors_mut().forget_rhs();
            if !self.objective.load_observations(problem, guess.x, self.constraints.units()) {
                self.fast.forget_objective();
                self.source = Source::FastMethod;
                self.load(problem, options)?;
            }
        }
        Ok(self.run(&mut request))
    }

    /// The last answer.
    pub fn answer(&self) -> &Answer<'a> {
        &self.answer
    }

    /// The working inequalities of that answer, a minimum, that could leave their bounds at no cost.
    pub fn small_multipliers(&self, problem: &Problem, options: &Settings) -> Vec<usize> {
        let subject = Subject::dense(problem, &self.objective, &self.constraints, options);
        self.certificate.small_multipliers(subject, self.answer.states).collect()
    }

    fn load(&mut self, problem: &Problem, options: &Settings) -> Result<(), Invalid> {
        self.constraints.load_rows(problem)?;
        self.objective.load(problem, options)?;
        // The fast methods for a strictly convex objective are the same in any units.
        let needs_units =
            self.objective.is_singular() || !options.allows_fast_route(self.shape) || self.objective.is_far_from_even();
        self.unit_choice = UnitChoice::PutOff;
        if needs_units {
            self.choose_units();
        }
        self.adopt_units(problem, options);
        Ok(())
    }

    /// Chooses the units, if that was put off until the primal method should need them.
    fn ensure_units(&mut self, request: &Request) {
        if self.unit_choice == UnitChoice::PutOff && self.choose_units() {
            self.adopt_units(request.problem, request.options);
            self.fast.forget_objective();
            zip(&mut *self.draft.values, self.constraints.units()).for_each(|(value, unit)| *value /= unit);
        }
    }

    /// True if they differ from the caller's.
    fn choose_units(&mut self) -> bool {
        self.unit_choice = UnitChoice::Made;
        self.constraints.choose_units(self.objective.column_norms())
    }

    /// Brings the bounds and the objective to the units of the constraints.
    fn adopt_units(&mut self, problem: &Problem, options: &Settings) {
        self.constraints.load_bounds(
            [problem.lower, problem.upper],
            options.infinite_bound,
            options.feasibility_tolerance,
        );
        let units = self.constraints.is_rescaled().then_some(self.constraints.units());
        self.objective.adopt_units(units, self.shape, options);
        self.objective.load_linear(problem.linear, self.constraints.units());
    }

    /// None unless a method that reads the data themselves applies, and its proposal is certified.
    fn run_without_factor(&mut self, request: &mut Request) -> Option<Verdict> {
        let (problem, options) = (request.problem, request.options);
        (self.fast.may_defer_factor() && self.objective.defer(problem, options)).then_some(())?;
        self.constraints.forget_units();
        self.adopt_units(problem, options);
        let verdict = match self.propose(Route::EnteringColumns, request) {
            Some(route) => self.submit(route, request),
            None => self.stop_at_start(request),
        }?;
        Some(self.finish(verdict, request))
    }

    fn run(&mut self, request: &mut Request) -> Verdict {
        let made_convex = self.objective.fidelity() == Fidelity::MadeConvex;
        let guide_rank = &|| self.objective.guide_rank(self.constraints.units());
        request.observer.notify(Event::Factored { rank: self.objective.rank(), made_convex, guide_rank });
        let mut verdict =
            self.take_fast_route(request).unwrap_or_else(|| self.take_classic_route(request, Real::INFINITY));
        if let Some(grain) = self.finer_grain(verdict, request) {
            request.observer.notify(Event::TooCoarse);
            verdict = self.take_classic_route(request, grain);
        }
        self.finish(verdict, request)
    }

    /// Has a fast method leave its proposal in the draft. Returns the one that did: `route`, or its fallback.
    fn propose(&mut self, route: Route, request: &mut Request) -> Option<Route> {
        self.take_start(request);
        let (problem, options, iterations) = (request.problem, request.options, &mut self.answer.iterations);
        let mut trial = Trial {
            problem,
            objective: &mut self.objective,
            constraints: &self.constraints,
            draft: &mut self.draft,
            guess: request.guess,
            options,
            deadline: request.deadline,
            observer: request.observer,
            iterations,
        };
        self.fast.find(route, &mut trial)
    }

    /// None unless the proposal is certified.
    fn submit(&mut self, route: Route, request: &Request) -> Option<Verdict> {
        let subject = Subject::dense(request.problem, &self.objective, &self.constraints, request.options);
        let verdict = self.fast.submit(route, subject, &self.objective, &self.draft, &mut self.certificate)?;
        self.source = Source::FastMethod;
        Some(verdict)
    }

    /// None unless a fast method's proposal is certified, or leads the primal method to an end.
    fn take_fast_route(&mut self, request: &mut Request) -> Option<Verdict> {
        let route = self.fast.choose(&self.objective, &self.constraints, request.guess)?;
        let Some(route) = self.propose(route, request) else { return self.stop_at_start(request) };
        if let Some(verdict) = self.submit(route, request) {
            return Some(verdict);
        }
        self.ensure_units(request);
        if self.source == (Source::Primal { may_resume: true }) {
            self.primal.start_hot(&self.draft, &self.objective, &self.constraints);
        } else {
            self.primal.take_over(&self.draft, &self.objective, &self.constraints);
        }
        let verdict = self.iterate(request, Real::INFINITY);
        if verdict.is_solved() || matches!(verdict, Verdict::TimeLimit | Verdict::Stopped) {
            return Some(verdict);
        }
        request.observer.notify(Event::GivingWay);
        None
    }

    /// None unless a fast method has failed for lack of time, and the solve can end without another factorization.
    fn stop_at_start(&mut self, request: &Request) -> Option<Verdict> {
        let verdict = request.deadline.reason_to_stop(request.observer)?;
        self.take_start(request);
        self.answer_with_start(request).then_some(verdict)
    }

    /// The tolerance is absolute, so in a problem that is tiny as a whole it lets `x` wander.
    /// If that may be why the solve failed, this is a distance to hold the constraints within instead.
    fn finer_grain(&self, verdict: Verdict, request: &Request) -> Option<Real> {
        let is_lost = verdict == Verdict::Stalled
            || (verdict == Verdict::IterationLimit && request.options.has_full_limits(self.shape));
        is_lost.then_some(())?;
        let (constraints, mut of_x, mut of_bounds): (_, Real, Real) = (&self.constraints, 0.0, 0.0);
        for j in 0..constraints.count() {
            let distance =
                |value: Real| Some(value.abs() / constraints.norms()[j]).filter(|d| d.is_finite()).unwrap_or(0.0);
            of_x = of_x.max(distance(self.answer.values[j] / constraints.units()[j]));
            of_bounds = of_bounds.max(distance(constraints.lower()[j])).max(distance(constraints.upper()[j]));
        }
        let size = if of_bounds > 0.0 { of_x.min(of_bounds) } else { of_x };
        let is_coarse = (0..self.shape.variables).any(|j| constraints.tolerance(j) > COARSE_TOLERANCE * size);
        (size > 0.0 && is_coarse).then_some(EPSILON.sqrt() * size)
    }

    fn take_classic_route(&mut self, request: &mut Request, grain: Real) -> Verdict {
        self.ensure_units(request);
        self.take_start(request);
        let (draft, objective, constraints) = (&mut self.draft, &self.objective, &self.constraints);
        if self.source == (Source::Primal { may_resume: true }) {
            self.primal.write_last_states(constraints, draft.states);
            self.primal.start_hot(draft, objective, constraints);
        } else if let Some(wanted) = request.guess.states {
            crash::repair(constraints, wanted, draft.states);
            self.primal.start_warm(draft, objective, constraints);
        } else {
            self.primal.start_cold(draft, request.options.crash_tolerance, objective, constraints);
        }
        self.iterate(request, grain)
    }

    /// Puts the caller's `x` in the draft. An entry as large as an infinite bound is no guess.
    fn take_start(&mut self, request: &Request) {
        for (j, &x) in request.guess.x.iter().enumerate() {
            let guessed = if x.abs() < request.options.infinite_bound { x } else { 0.0 };
            self.draft.values[j] = guessed / self.constraints.units()[j];
        }
    }

    fn iterate(&mut self, request: &mut Request, grain: Real) -> Verdict {
        let verdict = self.primal.iterate(Task {
            problem: request.problem,
            objective: &mut self.objective,
            constraints: &self.constraints,
            options: request.options,
            certificate: &mut self.certificate,
            answer: &mut self.answer,
            observer: request.observer,
            deadline: request.deadline,
            grain,
        });
        self.source = Source::Primal { may_resume: verdict.is_solved() };
        verdict
    }
}
