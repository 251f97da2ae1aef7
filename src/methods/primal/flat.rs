//! A direction without curvature ends at a constraint, or shows that the problem is unbounded,
//! or is an illusion of rounding error. This tells the three apart.

use super::ActiveSet;
use super::point::Phase;
use super::ratio_test::{Leeway, Stop};
use crate::linalg::vector::{dot, max_abs};
use crate::real::{Real, epsilon_to};

/// A slope up to this, relative to the gradient's terms, is too doubtful to prove a problem
/// unbounded or to justify a leap.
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

impl ActiveSet<'_> {
    /// Judges the flat direction, along which the step would end at `stop`.
    pub(super) fn judge_flat(&mut self, stop: Option<Stop>, infinite_step: Real) -> Flat {
        let (slope, length) = (self.direction.slope, self.direction.length);
        let significance = -slope / (length * self.multipliers.scale.max(self.point.free_term_size));
        let is_doubtful = significance <= DOUBTFUL_SLOPE;
        if self.point.phase == Phase::Optimality
            && self.falls_linearly(is_doubtful)
            && self.is_open(stop, infinite_step)
        {
            return Flat::Ray;
        }
        let step = stop.map_or(self.direction.natural_step, |stop| stop.step);
        if step == Real::INFINITY || (is_doubtful && step * length > LEAP * max_abs(self.x())) {
            return Flat::Illusion(significance);
        }
        Flat::Descent
    }

    /// Only the linear term can fall for ever. Where a large `x` drowns the slope in the gradient's
    /// rounding error, that term still speaks for itself.
    fn falls_linearly(&self, is_doubtful: bool) -> bool {
        let (direction, objective) = (&self.direction, &self.objective);
        let linear_slope = dot(&direction.rates[..self.shape.variables], objective.linear);
        let error = objective.null_vector_error.max(CLEAR_COSINE) * max_abs(objective.linear) * direction.length;
        if is_doubtful { objective.rank() > 0 && linear_slope < -error } else { linear_slope <= direction.slope / 2.0 }
    }

    /// Whether nothing is in the way for an infinite step. A constraint does not count if it only
    /// seems to be, through the error in the direction.
    fn is_open(&mut self, mut stop: Option<Stop>, infinite_step: Real) -> bool {
        let leeway = self.anti_cycling.leeway();
        let least_cosine = self.objective.null_vector_error.clamp(leeway.least_cosine, CLEAR_COSINE);
        if self.objective.rank() > 0 && stop.is_none_or(|stop| stop.cosine <= least_cosine) {
            let natural_step = std::mem::replace(&mut self.direction.natural_step, Real::INFINITY);
            stop = self.find_stop(Leeway { least_cosine, ..leeway });
            self.direction.natural_step = natural_step;
        }
        stop.is_none_or(|stop| stop.step * self.direction.length >= infinite_step)
    }
}
