//! The defences against going round in circles.
//!
//! *Degenerate steps.* After a run of steps of no length, every bound outside the working set
//! moves by its own arbitrary fraction of the Harris tolerance. No more than `n` of them then meet in a
//! point, so each step lowers the merit and no working set can recur. `x` stays feasible within
//! the tolerance, and the bounds are restored before any verdict.
//!
//! *Multipliers that are rounding error.* Deleting on their word moves `x` and gains nothing.
//! Each doubtful deletion therefore raises the level below which multipliers count as zero.

use super::limits::Limits;
use super::ratio_test::{LEAST_COSINE, Leeway};
use crate::answer::State;
use crate::problem::Constraints;
use crate::real::{Real, epsilon_to, scattered};

/// Multipliers up to this may be rounding error, magnified by the condition of `T`.
const MOST_NOISE: Real = epsilon_to(2, 3);

/// Degenerate steps in a row before the bounds are perturbed. Short runs end by themselves.
const PATIENCE: usize = 20;

/// Perturbations without one real step, after which the rule has failed.
const MOST_PERTURBATIONS: usize = 50;

/// The fraction of the Harris tolerance that the ratio test keeps while the rest is spent on a perturbation.
const HARRIS_WHILE_PERTURBED: Real = 1.0 / 1024.0;

pub struct AntiCycling {
    /// Multipliers whose significance is not above this count as zero.
    pub noise: Real,
    pub is_perturbed: bool,
    degenerate_steps: usize,
    fruitless_perturbations: usize,
    draws: usize,
}

impl AntiCycling {
    pub fn new(noise: Real) -> Self {
        Self { noise, is_perturbed: false, degenerate_steps: 0, fruitless_perturbations: 0, draws: 0 }
    }

    pub fn leeway(&self) -> Leeway {
        Leeway {
            harris: if self.is_perturbed { HARRIS_WHILE_PERTURBED } else { 1.0 },
            least_cosine: LEAST_COSINE,
            allows_negative_step: !self.is_perturbed,
        }
    }

    pub fn has_failed(&self) -> bool {
        self.fruitless_perturbations > MOST_PERTURBATIONS
    }

    /// Notes a deletion. About `5 n` doubtful ones take the noise level to its most.
    pub fn note_deletion(&mut self, significance: Real, variables: usize) {
        if significance < MOST_NOISE {
            self.noise *= 1.0 + 8.0 / (5 * variables + 4) as Real;
        }
    }

    /// Notes that a slope of this significance proved to be rounding error.
    pub fn note_false_descent(&mut self, significance: Real) {
        self.noise = 2.0 * self.noise.max(significance);
    }

    /// Notes a step that moved the constraint it ended at by `distance`, in units of its Harris tolerance.
    pub fn note_step(
        &mut self,
        distance: Real,
        values: &[Real],
        states: &[State],
        constraints: &Constraints,
        limits: &mut Limits,
    ) {
        if distance > self.leeway().harris {
            self.degenerate_steps = 0;
            self.fruitless_perturbations = 0;
            return;
        }
        self.degenerate_steps += 1;
        if self.degenerate_steps >= PATIENCE {
            self.perturb(values, states, constraints, limits);
        }
    }

    fn perturb(&mut self, values: &[Real], states: &[State], constraints: &Constraints, limits: &mut Limits) {
        limits.reset_around(&values[..constraints.variables], constraints);
        for (j, &state) in states.iter().enumerate() {
            let shift = limits.harris[j] * (1.0 + scattered(self.draws + j)) / 2.0;
            let (lower, upper) = (limits.lower[j], limits.upper[j]);
            let (lower, upper) = match state {
                State::Inactive => (lower - shift, upper + shift),
                // A violated constraint's breakpoint moves away from it, too.
                State::Below => (lower + shift, upper + shift),
                State::Above => (lower - shift, upper - shift),
                // A working constraint keeps the value it has, should it be deleted and met again.
                _ => (lower.min(values[j]), upper.max(values[j])),
            };
            limits.perturb(j, lower, upper);
        }
        self.draws += states.len();
        self.fruitless_perturbations += 1;
        self.is_perturbed = true;
        self.degenerate_steps = 0;
    }
}
