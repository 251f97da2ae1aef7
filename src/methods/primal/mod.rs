//! The two-phase primal active-set method of section 2 of the guide.

mod anti_cycling;
pub mod crash;
mod direction;
mod edges;
mod events;
mod factorize;
mod factors;
mod flat;
mod invariants;
mod multipliers;
mod point;
mod ratio_test;
pub mod start;
mod verdict;
mod vertex;
mod view;
mod working_set;

use crate::answer::{Deletion, State, Verdict};
use crate::problem::Constraints;
pub use events::{Event, Iteration, Observer, Route};

use crate::linalg::scratch::{Arena, Pool};
use crate::linalg::vector::max_abs;
use crate::objective::FactoredObjective;
use crate::options::{LEAST_NOISE, Settings};
use crate::problem::{Problem, Shape};
use crate::real::{Real, epsilon_to};
use anti_cycling::AntiCycling;
use direction::Direction;
use edges::Edges;
use flat::Flat;
use multipliers::{Choice, Multipliers};
use point::{Phase, Point};
use ratio_test::{Leeway, RatioTest, Stop};
use std::time::Instant;
use verdict::Checks;
use working_set::WorkingSet;

/// A constraint that enters at an angle with a smaller sine draws the warning of section 6.
const ILL_CONDITIONED_SINE: Real = epsilon_to(1, 2);

/// A problem and the state of the iteration on it.
pub struct ActiveSet<'a> {
    pub shape: Shape,
    pub objective: FactoredObjective<'a>,
    pub constraints: Constraints<'a>,
    pub set: WorkingSet<'a>,
    pub point: Point<'a>,
    pub multipliers: Multipliers<'a>,
    direction: Direction<'a>,
    ratio_test: RatioTest<'a>,
    edges: Edges<'a>,
    anti_cycling: AntiCycling,
    checks: Checks,
    /// Whether `Z1'g` is negligible.
    is_stationary: bool,
    /// All iterations so far, those of a fast start included.
    pub iterations: usize,
    pub deadline: Option<Instant>,
}

/// What one iteration did.
#[derive(Clone, Copy, Default)]
struct Move {
    deleted: Option<Deletion>,
    added: Option<usize>,
    step: Real,
}

impl<'a> ActiveSet<'a> {
    pub fn carve(arena: &mut Arena<'a>, states: &mut Pool<'a, State>, shape: Shape) -> Self {
        Self {
            shape,
            point: Point::carve(arena, shape),
            multipliers: Multipliers::carve(arena, shape),
            direction: Direction::carve(arena, shape),
            ratio_test: RatioTest::carve(arena, shape),
            edges: Edges::carve(arena, shape),
            constraints: Constraints::carve(arena, shape),
            objective: FactoredObjective::carve(arena, shape),
            set: WorkingSet::carve(arena, states, shape),
            anti_cycling: AntiCycling::new(LEAST_NOISE),
            checks: Checks::default(),
            is_stationary: false,
            iterations: 0,
            deadline: None,
        }
    }

    /// Begins the count of iterations and of time.
    pub fn start_clock(&mut self, options: &Settings) {
        (self.iterations, self.deadline) = (0, options.time_limit.and_then(|limit| Instant::now().checked_add(limit)));
    }

    /// Iterates from the present `x` and working set, whose factors are computed.
    /// With `expects_optimum`, `x` is first refined as it is before a verdict, which is no iteration.
    pub fn iterate(
        &mut self,
        problem: &Problem,
        expects_optimum: bool,
        options: &Settings,
        observer: &mut dyn Observer,
    ) -> Verdict {
        self.begin(options);
        if expects_optimum {
            self.refine(problem);
        }
        let mut remaining = options.iteration_limits(self.shape);
        let mut last = Some(Move::default());
        let verdict = loop {
            if last.take().is_some_and(|last| self.report(last, observer).is_break()) {
                break Verdict::Stopped;
            }
            let mut choice = None;
            if self.is_stationary {
                choice = self.price();
                if choice.is_none() {
                    match self.conclude(problem) {
                        Some(verdict) => return verdict,
                        None => continue,
                    }
                }
            }
            if !remaining.spend_one(self.point.phase == Phase::Optimality) {
                break Verdict::IterationLimit;
            }
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                break Verdict::TimeLimit;
            }
            if self.anti_cycling.has_failed() || !self.point.merit.is_finite() {
                break Verdict::Stalled;
            }
            last = self.take_step(choice, options, observer);
            if last.is_none() {
                break Verdict::Unbounded;
            }
        };
        self.multipliers.update(&self.point, &self.set.factors, &self.constraints);
        verdict
    }

    fn begin(&mut self, options: &Settings) {
        self.anti_cycling = AntiCycling::new(options.optimality_tolerance());
        self.checks = Checks::default();
        self.edges.forget();
        (self.point.phase, self.point.peak_residual_size) = (Phase::Feasibility, 0.0);
        self.assert_invariants();
        self.settle();
    }

    /// Computes the multipliers, and chooses a constraint to delete unless they are optimal.
    fn price(&mut self) -> Option<Choice> {
        self.multipliers.update(&self.point, &self.set.factors, &self.constraints);
        let noise = self.anti_cycling.noise;
        let real = self.multipliers.steepest(&self.point, &self.set, &self.constraints, &self.edges, noise);
        let artificial = self.multipliers.artificial(&self.point, &self.set, &self.objective, noise);
        // Ties go to the artificial constraint, which costs nothing to delete.
        [real, artificial].into_iter().flatten().max_by(|a, b| a.slope.total_cmp(&b.slope))
    }

    /// One iteration: delete, find a direction, step along it, add. None if the step has no end.
    fn take_step(&mut self, choice: Option<Choice>, options: &Settings, observer: &mut dyn Observer) -> Option<Move> {
        self.checks.point_has_moved();
        if let Some(choice) = choice {
            self.delete(choice);
        }
        self.direction.find(&self.point, &mut self.set, &self.objective, &self.constraints);
        let mut stop = self.find_stop(self.anti_cycling.leeway());
        let mut step = stop.map_or(self.direction.natural_step, |stop| stop.step);
        if self.direction.is_flat {
            match self.judge_flat(stop, options.infinite_step()) {
                Flat::Descent => {}
                Flat::Ray => return None,
                Flat::Illusion(significance) => {
                    // The same artificial constraint must not be chosen again.
                    let artificial = choice.filter(|choice| matches!(choice.deletion, Deletion::Artificial(_)));
                    self.anti_cycling.note_false_descent(artificial.map_or(significance, |choice| choice.significance));
                    (stop, step) = (None, 0.0);
                }
            }
        }
        self.point.advance(step, self.direction.rates);
        match stop {
            Some(stop) => self.add(stop, observer),
            None if self.direction.is_flat => self.set.hold_last_direction(),
            None => {}
        }
        self.iterations += 1;
        self.assess();
        self.is_stationary |= stop.is_none() && !self.direction.is_flat;
        Some(Move { deleted: choice.map(|choice| choice.deletion), added: stop.map(|stop| stop.index), step })
    }

    fn find_stop(&mut self, leeway: Leeway) -> Option<Stop> {
        self.ratio_test.find(&self.point, &self.direction, self.set.states, &self.constraints, leeway)
    }

    fn delete(&mut self, choice: Choice) {
        self.anti_cycling.note_deletion(choice.significance, self.shape.variables);
        self.set.delete(&self.constraints, choice.deletion);
        if let Deletion::Real { index, .. } = choice.deletion {
            self.edges.after_deleting(index, &mut self.set.factors, &self.constraints, &mut self.multipliers);
        }
        self.assert_invariants();
        if self.point.phase == Phase::LeastViolation {
            self.point.evaluate(&mut self.objective, &self.constraints, &mut self.set);
        } else {
            self.point.project(&mut self.set);
        }
    }

    fn add(&mut self, stop: Stop, observer: &mut dyn Observer) {
        let index = stop.index;
        for &j in self.ratio_test.passed() {
            self.set.states[j] = State::Inactive;
        }
        self.edges.before_adding(index, &mut self.set.factors, &self.constraints, &mut self.multipliers);
        if self.set.add(&self.constraints, index, stop.state) < ILL_CONDITIONED_SINE {
            observer.notify(Event::IllConditioned { index });
        }
        self.assert_invariants();
        if stop.step != 0.0 {
            let bounds = if stop.state == State::AtLower { &self.constraints.lower } else { &self.constraints.upper };
            self.point.values[index] = bounds[index];
        }
        let distance = stop.step * self.direction.rates[index].abs() / self.constraints.slack[index];
        self.anti_cycling.note_step(distance, self.point.values, self.set.states, &mut self.constraints);
    }

    /// Takes stock at a new point. The optimality phase begins as soon as it is feasible.
    fn assess(&mut self) {
        if self.point.phase != Phase::Optimality {
            self.point.classify(self.set.states, &self.constraints);
            if self.point.violated == 0 {
                self.point.phase = Phase::Optimality;
                for state in &mut *self.set.states {
                    *state = if state.is_working() { *state } else { State::Inactive };
                }
                self.set.widen_to_nonsingular(&self.objective);
            }
        }
        self.point.evaluate(&mut self.objective, &self.constraints, &mut self.set);
        let projected = max_abs(&self.point.transformed[..self.set.movable]);
        self.is_stationary = projected <= LEAST_NOISE * self.point.free_term_size;
    }

    fn assert_invariants(&self) {
        if cfg!(debug_assertions) {
            self.set.factors.assert_invariants(&self.objective, &self.constraints);
        }
    }
}
