//! Solving a problem in its simplified form, and stating the answer as the caller stated the problem.
//!
//! A row that has gone is a multiple of a constraint that was certified, so the answer inherits that certificate.
//! docs/certificate.md has the argument. A row that became a bound is tested again, with its own tolerance.

use super::parts::Engine;
use super::request::Request;
use super::storage::LARGEST_LOOP;
use crate::answer::{Answer, Event, Guess, Observer, State, Verdict};
use crate::linalg::scratch::refill;
use crate::options::{Method, Settings};
use crate::problem::{Array, Image, Invalid, Problem, Shape, Simplified};
use crate::real::Real;

#[derive(Default)]
pub struct Simplification {
    pub(super) simplified: Simplified,
    /// The caller's working set in the simplified problem, and then the states of the stated answer.
    states: Vec<State>,
    values: Vec<Real>,
    multipliers: Vec<Real>,
    /// The variables and general constraints that there is room for.
    reserved: [usize; 2],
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
        (shape.rows > 0 && !shape.is_textbook() && options.allows_fast_route(shape)).then_some(())?;
        if shape.variables <= LARGEST_LOOP && (shape.variables > self.reserved[0] || shape.rows > self.reserved[1]) {
            self.reserved = [self.reserved[0].max(shape.variables), self.reserved[1].max(shape.rows)];
            self.simplified.reserve(shape).ok()?;
            self.clear(shape.constraints()).ok()?;
        }
        (self.simplified.find(problem).ok()? && self.takes_bounds(problem, options))
            .then(|| self.simplified.problem(problem).shape)
    }

    /// False if the simplified problem cannot stand for one with these bounds.
    pub(super) fn takes_bounds(&mut self, problem: &Problem, options: &Settings) -> bool {
        self.simplified.merge_bounds(problem, options.infinite_bound).unwrap_or(false)
    }

    fn clear(&mut self, count: usize) -> Result<(), Invalid> {
        refill(&mut self.states, count, State::Inactive)?;
        refill(&mut self.values, count, 0.0)?;
        Ok(refill(&mut self.multipliers, count, 0.0)?)
    }

    /// Has `solve` run `engine` on the simplified form of the request. None if that gives no answer to the stated one.
    pub fn solve<'a>(
        &mut self,
        engine: &mut Engine<'a>,
        request: &mut Request,
        solve: impl FnOnce(&mut Engine<'a>, &mut Request) -> Result<Verdict, Invalid>,
    ) -> Result<Option<Verdict>, Invalid> {
        let (stated, n) = (request.problem, request.problem.shape.variables);
        self.clear(stated.shape.constraints())?;
        if let Some(wanted) = request.guess.states {
            for j in (0..stated.shape.constraints()).filter(|&j| wanted(j).is_on_bound()) {
                let Image { index, ratio } = self.simplified.image(j, n);
                self.states[index] = if ratio < 0.0 { mirrored(wanted(j)) } else { wanted(j) };
            }
        }
        let (problem, wanted) = (&self.simplified.problem(stated), |j: usize| self.states[j]);
        let guess = Guess { x: request.guess.x, states: request.guess.states.map(|_| &wanted as _) };
        // The least sum of violations is that of the stated rows, so a conflict is only noticed here.
        let options = &Settings { least_violation: false, ..*request.options };
        let observer = &mut StatedEvents(request.observer);
        let is_final = options.has_full_limits(stated.shape);
        let verdict = match solve(engine, &mut Request { problem, guess, options, observer, is_final, ..*request }) {
            // The message must name the stated row.
            Err(Invalid::NotFinite { array: Array::General, .. }) => return Ok(None),
            outcome => outcome?,
        };
        let (removed, iterations) = (stated.shape.rows - problem.shape.rows, engine.answer.iterations);
        let may_stand =
            verdict.is_solved() || matches!(verdict, Verdict::Unbounded | Verdict::TimeLimit | Verdict::Stopped);
        let succeeded = may_stand && engine.answer.is_feasible() && self.state_answer(&engine.answer, request);
        request.observer.notify(Event::Simplified { removed, iterations, succeeded });
        Ok(succeeded.then_some(verdict))
    }

    /// Gives each working constraint's multiplier to the stated one whose bound it is at. False if one is violated.
    fn state_answer(&mut self, answer: &Answer, request: &Request) -> bool {
        let (stated, n, mut is_feasible) = (request.problem, answer.variables, true);
        let tolerance = request.options.feasibility_tolerance;
        self.states.fill(State::Inactive);
        for j in 0..stated.shape.constraints() {
            let Image { index, ratio } = self.simplified.image(j, n);
            let (value, infinite) = (ratio * answer.values[index], request.options.infinite_bound);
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
            let j = if state == State::Temporary { index } else { self.simplified.source(index, is_upper) };
            let ratio = self.simplified.image(j, n).ratio;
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
        let Answer { variables, violated, merit, iterations, .. } = *simplified;
        let (values, multipliers, states) = (&mut self.values, &mut self.multipliers, &mut self.states);
        Answer { variables, values, multipliers, states, violated, merit, iterations }
    }

    /// The settings for the stated problem, once the simplified one has failed. Under a low limit on iterations, the fast
    /// methods have had their turn.
    pub fn fallback(options: &Settings, shape: Shape) -> Settings {
        Settings { method: if options.has_full_limits(shape) { options.method } else { Method::Classic }, ..*options }
    }
}

fn mirrored(state: State) -> State {
    match state {
        State::AtLower => State::AtUpper,
        State::AtUpper => State::AtLower,
        other => other,
    }
}
