//! Solving a problem in its simplified form, and stating the answer as the caller stated the problem.
//!
//! A row that has gone is a multiple of a constraint that was certified, so the answer inherits that certificate.
//! docs/certificate.md has the argument. A row that became a bound is tested again, with its own tolerance. An idle
//! variable stays at its start, moved within its bounds.

use super::factor::Stated;
use super::parts::Engine;
use super::request::Request;
use super::solve::Changes;
use super::storage::LARGEST_LOOP;
use crate::answer::{Answer, Event, Guess, Observer, State, Verdict};
use crate::linalg::scratch::{refill, reserve};
use crate::options::{Method, Settings};
use crate::problem::{Array, Image, Invalid, Problem, Shape, Simplified};
use crate::real::Real;

#[derive(Default)]
pub struct Simplification {
    simplified: Simplified,
    /// The caller's working set in the simplified problem, and then the states of the stated answer.
    states: Vec<State>,
    /// The start in the simplified problem.
    start: Vec<Real>,
    values: Vec<Real>,
    multipliers: Vec<Real>,
    /// The variables, general constraints and rows of a Hessian that there is room for.
    reserved: [usize; 3],
}

/// Passes on only what holds for the stated problem too.
pub(super) struct StatedEvents<'o>(pub &'o mut dyn Observer);

impl Observer for StatedEvents<'_> {
    fn notify(&mut self, event: Event) {
        if matches!(event, Event::Factored { .. } | Event::FastStart { .. }) {
            self.0.notify(event);
        }
    }

    fn interrupts(&self) -> bool {
        self.0.interrupts()
    }
}

impl Simplification {
    /// The shape of the simplified problem, if there is one worth solving.
    #[inline]
    pub fn find(&mut self, problem: &Problem, options: &Settings) -> Option<Shape> {
        let shape = problem.shape;
        (!shape.is_textbook() && options.allows_fast_route(shape)).then_some(())?;
        let sizes = [shape.variables, shape.rows, if shape.is_fit() { 0 } else { shape.matrix_rows }];
        if shape.variables <= LARGEST_LOOP && (0..3).any(|k| sizes[k] > self.reserved[k]) {
            self.reserved = std::array::from_fn(|k| sizes[k].max(self.reserved[k]));
            self.simplified.reserve(shape).ok()?;
            reserve(&mut self.start, shape.variables).ok()?;
            self.clear(shape.constraints()).ok()?;
        }
        let all = Changes { linear: true, observations: true, bounds: true };
        (self.simplified.find(problem).ok()? && self.takes(all, problem, options))
            .then(|| self.simplified.problem(problem).shape)
    }

    /// False if the simplified problem cannot stand for one with these `changes`.
    pub(super) fn takes(&mut self, changes: Changes, problem: &Problem, options: &Settings) -> bool {
        (!changes.bounds || self.simplified.merge_bounds(problem, options.infinite_bound).unwrap_or(false))
            && (!changes.linear || self.simplified.variables.take_costs(problem).unwrap_or(false))
    }

    fn take_start(&mut self, request: &Request) -> Result<(), Invalid> {
        let (x, variables) = (request.guess.x, &self.simplified.variables);
        refill(&mut self.start, x.len() - variables.idle().len(), 0.0)?;
        self.start.iter_mut().enumerate().for_each(|(k, entry)| *entry = x[variables.stated(k)]);
        Array::Start.largest(x).map(drop)
    }

    fn clear(&mut self, count: usize) -> Result<(), Invalid> {
        refill(&mut self.states, count, State::Inactive)?;
        refill(&mut self.values, count, 0.0)?;
        Ok(refill(&mut self.multipliers, count, 0.0)?)
    }

    /// Has `solve` run `engine` on the simplified form of the request. None if `solve` declines, and otherwise the
    /// verdict if that holds for the stated problem.
    pub fn solve<'a>(
        &mut self,
        engine: &mut Engine<'a>,
        request: &mut Request,
        solve: impl FnOnce(&mut Engine<'a>, &mut Request) -> Result<Option<Verdict>, Invalid>,
    ) -> Result<Option<Option<Verdict>>, Invalid> {
        let stated = request.problem;
        self.clear(stated.shape.constraints())?;
        self.take_start(request)?;
        if let Some(wanted) = request.guess.states {
            for j in (0..stated.shape.constraints()).filter(|&j| wanted(j).is_on_bound()) {
                let Image { index, ratio } = self.simplified.image(j);
                self.states[index] = if ratio < 0.0 { mirrored(wanted(j)) } else { wanted(j) };
            }
        }
        let (problem, wanted) = (&self.simplified.problem(stated), |j: usize| self.states[j]);
        let guess = Guess { x: &self.start, states: request.guess.states.map(|_| &wanted as _) };
        // The least sum of violations is that of the stated rows, so a conflict is only noticed here.
        let options = &Settings { least_violation: false, ..*request.options };
        let observer = &mut StatedEvents(request.observer);
        let is_final = options.has_full_limits(stated.shape);
        let verdict = match solve(engine, &mut Request { problem, guess, options, observer, is_final, ..*request }) {
            // The message must name the stated row and variable.
            Err(Invalid::NotFinite { .. } | Invalid::Indefinite { .. }) => return Ok(Some(None)),
            Err(invalid) => return Err(invalid),
            Ok(None) => return Ok(None),
            Ok(Some(verdict)) => verdict,
        };
        let (removed, iterations) = (stated.shape.rows - problem.shape.rows, engine.answer.iterations);
        let may_stand =
            verdict.is_solved() || matches!(verdict, Verdict::Unbounded | Verdict::TimeLimit | Verdict::Stopped);
        let succeeded = may_stand && engine.answer.is_feasible() && self.state_answer(&engine.answer, request);
        let idle = self.simplified.variables.idle();
        request.observer.notify(Event::Simplified { removed, idle: idle.len(), iterations, succeeded });
        let is_weak = verdict == Verdict::Optimal && idle.iter().any(|&j| stated.lower[j] < stated.upper[j]);
        Ok(Some(succeeded.then_some(if is_weak { Verdict::WeakMinimum } else { verdict })))
    }

    /// Gives each working constraint's multiplier to the stated one whose bound it is at. False if one is violated.
    fn state_answer(&mut self, answer: &Answer, request: &Request) -> bool {
        let (stated, n, mut is_feasible) = (request.problem, answer.variables, true);
        let tolerance = request.options.feasibility_tolerance;
        self.states.fill(State::Inactive);
        for j in 0..stated.shape.constraints() {
            let Image { index, ratio } = self.simplified.image(j);
            let infinite = request.options.infinite_bound;
            let Some(value) = answer.values.get(index).map(|value| ratio * value) else {
                (self.values[j], self.states[j]) = place_of_idle(j, request);
                continue;
            };
            self.values[j] = value;
            // A variable is within its bounds exactly, and a row's violation is no more than that of the one kept for it.
            let room = tolerance.max(crate::problem::ROUNDING_IN_VALUE * value.abs());
            is_feasible &= index >= n
                || ((value >= stated.lower[j] - room || stated.lower[j] <= -infinite)
                    && (value <= stated.upper[j] + room || stated.upper[j] >= infinite));
        }
        for (index, &state) in answer.states.iter().enumerate().filter(|(_, state)| state.is_working()) {
            let multiplier = answer.multipliers[index];
            let is_upper = state == State::AtUpper || (state == State::Equal && multiplier < 0.0);
            let j = match state {
                State::Temporary => self.simplified.variables.stated(index),
                _ => self.simplified.source(index, is_upper),
            };
            let ratio = self.simplified.image(j).ratio;
            self.multipliers[j] = multiplier / ratio;
            self.states[j] = match state {
                State::Temporary => state,
                _ if stated.lower[j] == stated.upper[j] => State::Equal,
                _ if is_upper == (ratio > 0.0) => State::AtUpper,
                _ => State::AtLower,
            };
        }
        is_feasible
    }

    /// The answer that [`Self::solve`] has found, with the figures of the `simplified` one.
    pub fn answer(&mut self, simplified: &Answer) -> Answer<'_> {
        let Answer { violated, merit, iterations, .. } = *simplified;
        let variables = simplified.variables + self.simplified.variables.idle().len();
        let (values, multipliers, states) = (&mut self.values, &mut self.multipliers, &mut self.states);
        Answer { variables, values, multipliers, states, violated, merit, iterations }
    }

    /// How the variables of that answer were stated.
    pub fn stated(&self) -> Stated<'_> {
        Stated { variables: &self.simplified.variables, states: &self.states }
    }

    /// The settings for the stated problem, once the simplified one has failed. Under a low limit on iterations, the fast
    /// methods have had their turn.
    pub fn fallback(options: &Settings, shape: Shape) -> Settings {
        Settings { method: if options.has_full_limits(shape) { options.method } else { Method::Classic }, ..*options }
    }
}

/// Idle variable `j` is on the bound that a warm start asks for, or else as near to its start as may be.
fn place_of_idle(j: usize, request: &Request) -> (Real, State) {
    let (lower, upper) = (request.problem.lower[j], request.problem.upper[j]);
    let wanted =
        request.guess.states.and_then(|wanted| wanted(j).bound(lower, upper).filter(|_| wanted(j) != State::Equal));
    let x = wanted
        .filter(|bound| bound.abs() < request.options.infinite_bound)
        .unwrap_or(request.start(j).clamp(lower, upper));
    let state = match (x == lower, x == upper) {
        (true, true) => State::Equal,
        (true, false) => State::AtLower,
        (false, true) => State::AtUpper,
        (false, false) => State::Inactive,
    };
    (x, state)
}

fn mirrored(state: State) -> State {
    match state {
        State::AtLower => State::AtUpper,
        State::AtUpper => State::AtLower,
        other => other,
    }
}
