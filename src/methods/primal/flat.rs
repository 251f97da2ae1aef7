//! A direction without curvature ends at a constraint, or shows that the problem is unbounded,
//! or is an illusion of rounding error. This tells the three apart.

use super::point::Phase;
use super::ratio_test::Stop;
use super::run::{Run, subject};
use crate::linalg::vector::{careful_norm, max_abs};
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// A slope up to this, relative to the gradient's terms, is too doubtful to justify a leap.
const DOUBTFUL_SLOPE: Real = epsilon_to(3, 4);

/// A step this many times as long as `x` is a leap: it would cost `x` a quarter of its digits.
const LEAP: Real = 1.0 / epsilon_to(1, 4);

/// A cosine above this is real, however ill-conditioned the Hessian's factor.
const CLEAR_COSINE: Real = epsilon_to(1, 2);

pub enum Flat {
    /// The step may be taken.
    Descent,
    /// The objective falls without end.
    Ray,
    /// The slope, of this significance, is rounding error.
    Illusion(Real),
}

impl Run<'_, '_> {
    /// Judges the flat direction, along which the step would end at `stop`.
    pub(super) fn judge_flat(&mut self, stop: Option<Stop>) -> Flat {
        let significance =
            -self.direction.slope / (self.direction.length * self.multipliers.scale.max(self.point.free_term_size));
        match self.judge_lead(stop, significance > DOUBTFUL_SLOPE) {
            Flat::Illusion(_) => Flat::Illusion(significance),
            flat => flat,
        }
    }

    /// The same, where it is known whether the slope `is_real`.
    pub(super) fn judge_lead(&mut self, stop: Option<Stop>, is_real: bool) -> Flat {
        let (n, length) = (self.task.constraints.variables(), self.direction.length);
        let (values, direction) = (&*self.point.values, &self.direction.rates[..n]);
        let step = stop.map_or(self.direction.natural_step, |stop| stop.step);
        // A constraint may only seem to be in the way, through the error in the direction.
        let callers_length = || {
            let units = self.task.constraints.units();
            if self.task.constraints.is_rescaled() {
                careful_norm(zip(direction, units).map(|(p, unit)| p * unit))
            } else {
                length
            }
        };
        let is_blocked = stop.is_some_and(|stop| {
            stop.cosine > CLEAR_COSINE && step * callers_length() < self.task.options.infinite_step()
        });
        if self.point.phase() == Phase::Optimality
            && !is_blocked
            && self.task.certificate.is_ray(subject!(self.task), values, direction)
        {
            Flat::Ray
        } else if step == Real::INFINITY || (!is_real && step * length > LEAP * max_abs(&values[..n])) {
            Flat::Illusion(0.0)
        } else {
            Flat::Descent
        }
    }
}
