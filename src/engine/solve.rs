//! The one way through: check, factor the objective, choose units, propose, certify.

use super::routes::{FactorWanted, FastMethods, Trial};
use crate::answer::{Answer, Event, Guess, Observer, Route, State, Verdict};
use crate::certificate::{Certificate, Subject};
use crate::linalg::scratch::{Arena, Pool};
use crate::methods::crash;
use crate::methods::draft::Draft;
use crate::methods::primal::{Primal, Task};
use crate::objective::{FactoredObjective, Fidelity};
use crate::options::Settings;
use crate::problem::{Array, Constraints, Invalid, Problem, Shape, check_bounds};
use crate::real::Real;
use std::iter::zip;
use std::time::Instant;

/// What a kept engine's problem has had changed since its last solve.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    pub linear: bool,
    pub observations: bool,
    pub bounds: bool,
}

/// Everything that a solve works on.
pub struct Engine<'a> {
    pub(super) shape: Shape,
    pub(super) objective: FactoredObjective<'a>,
    pub(super) constraints: Constraints<'a>,
    pub(super) certificate: Certificate<'a>,
    pub(super) primal: Primal<'a>,
    pub(super) draft: Draft<'a>,
    pub(super) answer: Answer<'a>,
    fast: FastMethods<'a>,
    pub(super) source: Source,
    has_units: bool,
}

/// Which method gave the last answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// Its working set is the draft's, and has no factors.
    FastMethod,
    /// Its factors are those of the answer. It may go on from them if that was a minimum.
    Primal { may_resume: bool },
}

/// One request to solve.
struct Request<'r> {
    problem: &'r Problem<'r>,
    guess: Guess<'r>,
    options: &'r Settings,
    observer: &'r mut dyn Observer,
    deadline: Option<Instant>,
}

impl<'r> Request<'r> {
    /// Starts the clock.
    fn new(problem: &'r Problem, guess: Guess<'r>, options: &'r Settings, observer: &'r mut dyn Observer) -> Self {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { problem, guess, options, observer, deadline }
    }

    fn check_bounds(&self) -> Result<(), Invalid> {
        check_bounds(
            self.problem.lower.iter().copied(),
            self.problem.upper.iter().copied(),
            self.options.infinite_bound,
        )
    }
}

impl<'a> Engine<'a> {
    #[inline]
    pub(super) fn carve(
        arena: &mut Arena<'a>,
        states: &mut Pool<'a, State>,
        shape: Shape,
        options: &Settings,
        wanted: FactorWanted,
    ) -> Self {
        Self {
            shape,
            answer: Answer::carve(arena, states, shape),
            draft: Draft::carve(arena, states, shape),
            certificate: Certificate::carve(arena, shape),
            constraints: Constraints::carve(arena, shape),
            objective: FactoredObjective::carve(arena, shape),
            fast: FastMethods::carve(arena, shape, options, wanted),
            primal: Primal::carve(arena, states, shape),
            source: Source::FastMethod,
            has_units: false,
        }
    }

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
        self.has_units =
            self.objective.is_singular() || !options.allows_fast_route(self.shape) || self.objective.is_far_from_even();
        let is_rescaled = self.has_units && self.constraints.choose_units(self.objective.column_norms());
        self.adopt_units(is_rescaled, problem, options);
        Ok(())
    }

    /// Chooses the units, if that was put off until the primal method should need them.
    fn ensure_units(&mut self, request: &Request) {
        if !std::mem::replace(&mut self.has_units, true) && self.constraints.choose_units(self.objective.column_norms())
        {
            self.adopt_units(true, request.problem, request.options);
            self.fast.forget_objective();
            zip(&mut *self.draft.values, self.constraints.units()).for_each(|(value, unit)| *value /= unit);
        }
    }

    fn adopt_units(&mut self, is_rescaled: bool, problem: &Problem, options: &Settings) {
        self.constraints.load_bounds(
            [problem.lower, problem.upper],
            options.infinite_bound,
            options.feasibility_tolerance,
        );
        self.objective.adopt_units(is_rescaled.then_some(self.constraints.units()), self.shape, options);
        self.objective.load_linear(problem.linear, self.constraints.units());
    }

    /// None unless a method that reads the data themselves applies, and its proposal is certified.
    fn run_without_factor(&mut self, request: &mut Request) -> Option<Verdict> {
        let (problem, options) = (request.problem, request.options);
        (self.fast.may_defer_factor() && self.objective.defer(problem, options)).then_some(())?;
        self.constraints.forget_units();
        self.adopt_units(false, problem, options);
        let verdict = self.propose(request).and_then(|route| self.submit(route, request))?;
        self.finish(verdict, request);
        Some(verdict)
    }

    fn run(&mut self, request: &mut Request) -> Verdict {
        let made_convex = self.objective.fidelity() == Fidelity::MadeConvex;
        request.observer.notify(Event::Factored { rank: self.objective.rank(), made_convex });
        let verdict = self.take_fast_route(request).unwrap_or_else(|| self.take_classic_route(request));
        self.finish(verdict, request);
        // A point that was right in our units may be beyond the range of reals in the caller's.
        let claims_a_point = verdict.is_solved() || matches!(verdict, Verdict::Unbounded | Verdict::Infeasible);
        if claims_a_point && !self.answer.x().iter().all(|x| x.is_finite()) { Verdict::Stalled } else { verdict }
    }

    /// Has a fast method leave its proposal in the draft. None if none applies or succeeds.
    fn propose(&mut self, request: &mut Request) -> Option<Route> {
        let route = self.fast.choose(&self.objective, &self.constraints, request.guess)?;
        self.take_start(request);
        let (problem, options, iterations) = (request.problem, request.options, &mut self.answer.iterations);
        let trial = Trial {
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
        self.fast.find(route, trial)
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
        let route = self.propose(request)?;
        if let Some(verdict) = self.submit(route, request) {
            return Some(verdict);
        }
        self.ensure_units(request);
        if self.source == (Source::Primal { may_resume: true }) {
            self.primal.start_hot(&self.draft, &self.objective, &self.constraints);
        } else {
            self.primal.take_over(&self.draft, &self.objective, &self.constraints);
        }
        let verdict = self.iterate(request);
        if verdict.is_solved() || matches!(verdict, Verdict::TimeLimit | Verdict::Stopped) {
            return Some(verdict);
        }
        request.observer.notify(Event::GivingWay);
        None
    }

    fn take_classic_route(&mut self, request: &mut Request) -> Verdict {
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
        self.iterate(request)
    }

    /// Puts the caller's `x` in the draft. An entry as large as an infinite bound is no guess.
    fn take_start(&mut self, request: &Request) {
        for (j, &x) in request.guess.x.iter().enumerate() {
            let guessed = if x.abs() < request.options.infinite_bound { x } else { 0.0 };
            self.draft.values[j] = guessed / self.constraints.units()[j];
        }
    }

    fn iterate(&mut self, request: &mut Request) -> Verdict {
        let verdict = self.primal.iterate(Task {
            problem: request.problem,
            objective: &mut self.objective,
            constraints: &self.constraints,
            options: request.options,
            certificate: &mut self.certificate,
            answer: &mut self.answer,
            observer: request.observer,
            deadline: request.deadline,
        });
        self.source = Source::Primal { may_resume: verdict.is_solved() };
        verdict
    }

    /// Completes the answer, in the caller's terms and from the caller's data.
    fn finish(&mut self, verdict: Verdict, request: &Request) {
        let (answer, constraints, certificate) = (&mut self.answer, &self.constraints, &mut self.certificate);
        let (n, units) = (constraints.variables(), constraints.units());
        let is_certified = verdict.is_solved() || verdict == Verdict::Infeasible;
        if self.source == Source::FastMethod {
            answer.states.copy_from_slice(self.draft.states);
            answer.violated = 0;
        }
        if is_certified {
            let count = answer.values.len();
            answer.values.copy_from_slice(&certificate.values()[..count]);
            answer.multipliers.copy_from_slice(&certificate.multipliers()[..count]);
            if constraints.is_rescaled() {
                (0..n).for_each(|j| answer.values[j] *= units[j]);
                (0..n).for_each(|j| answer.multipliers[j] /= units[j]);
            }
            if verdict.is_solved() && self.objective.unit() != 1.0 {
                answer.multipliers.iter_mut().for_each(|multiplier| *multiplier = self.objective.unscaled(*multiplier));
            }
        }
        if !verdict.is_solved() || self.objective.fidelity() != Fidelity::Exact {
            (0..n).for_each(|j| self.draft.values[j] = answer.values[j] / units[j]);
            let subject = Subject::dense(request.problem, &self.objective, constraints, request.options);
            certificate.evaluate(subject, &self.draft.values[..n]);
        }
        if answer.is_feasible() {
            answer.merit = self.objective.unscaled(certificate.objective());
        } else if verdict == Verdict::Infeasible {
            mark_violations(answer, constraints);
        }
        // A temporary bound has no multiplier to report, and counts as fixed only at a weak minimum.
        for j in (0..n).take_while(|_| self.shape.takes_simplex_steps()) {
            if answer.states[j] == State::Temporary {
                answer.multipliers[j] = 0.0;
                answer.states[j] = if verdict == Verdict::WeakMinimum { State::Temporary } else { State::Inactive };
            }
        }
    }
}

/// Sums the violations of an infeasible answer. A constraint that was given up but never left its
/// bound is active, with all the weight that a violation has; a violated one has no multiplier.
fn mark_violations(answer: &mut Answer, constraints: &Constraints) {
    answer.merit = 0.0;
    for (j, &unit) in constraints.units()[..constraints.count()].iter().enumerate() {
        let (value, multiplier): (Real, _) = (answer.values[j] / unit, &mut answer.multipliers[j]);
        let violation = constraints.violation(j, value);
        answer.merit += unit * violation.max(0.0);
        if !answer.states[j].is_working() && *multiplier != 0.0 {
            answer.states[j] = match (violation > constraints.tolerance(j), *multiplier > 0.0) {
                (true, true) => State::Below,
                (true, false) => State::Above,
                (false, _) if constraints.is_equality(j) => State::Equal,
                (false, true) => State::AtLower,
                (false, false) => State::AtUpper,
            };
            *multiplier = if answer.states[j].is_working() { *multiplier } else { 0.0 };
        }
    }
}
