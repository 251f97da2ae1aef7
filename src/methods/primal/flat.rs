//! A direction `p` is *flat* if it has zero curvature, within the rank tolerance. It then ends at a blocking
//! constraint, or shows that the problem is unbounded, or its slope `g'p` is rounding error. This tells which.

use super::point::Phase;
use super::ratio_test::Blocking;
use super::run::Run;
use crate::certificate::Ray;
use crate::linalg::vector::{careful_norm, max_abs};
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// A slope up to this, relative to the gradient's terms, is too doubtful to justify a leap.
const DOUBTFUL_SLOPE: Real = epsilon_to(3, 4);

/// A step with `step |p| > LEAP max |x_j|` is a leap: it would cost `x` a quarter of its digits.
const LEAP: Real = 1.0 / epsilon_to(1, 4);

/// A cosine above this is real, however ill-conditioned the Hessian's factor.
const CLEAR_COSINE: Real = epsilon_to(1, 2);

pub enum Flat {
    /// The step may be taken, up to this constraint.
    Descent(Option<Blocking>),
    /// The objective falls without end.
    Ray,
    /// The slope, of this significance, is rounding error.
    Illusion(Real),
}

impl Run<'_, '_> {
    /// Judges the direction of zero curvature, whose blocking constraint is `stop`.
    pub(super) fn judge_flat(&mut self, stop: Option<Blocking>) -> Flat {
        let significance =
            -self.direction.slope / (self.direction.length * self.multipliers.scale.max(self.point.free_term_size));
        match self.judge_descent(stop, significance > DOUBTFUL_SLOPE + self.task.objective.coarseness()) {
            Flat::Illusion(_) => Flat::Illusion(significance),
            flat => flat,
        }
    }

    /// The same, where it is known whether the slope `is_real`.
    pub(super) fn judge_descent(&mut self, mut stop: Option<Blocking>, is_real: bool) -> Flat {
        let (constraints, n) = (self.task.constraints, self.task.constraints.variables);
        let callers_length = match constraints.is_rescaled {
            true => careful_norm(zip(&self.direction.rates[..n], &*constraints.units).map(|(p, unit)| p * unit)),
            false => self.direction.length,
        };
        // A constraint may only seem to be in the way, or out of it, through the error in the direction.
        let longest = self.task.options.infinite_step() / callers_length;
        if self.point.phase == Phase::Optimality
            && !stop.is_some_and(|stop| stop.cosine > CLEAR_COSINE && stop.step < longest)
        {
            let (certificate, data) = self.task.judge();
            let (states, mut system) = self.set.kkt_system(data.objective, self.work);
            system.nz1 -= 1;
            match certificate.examine_ray(data, self.point.values, &self.direction.rates[..n], states, &mut system) {
                Ray::Certified => return Flat::Ray,
                Ray::Blocked { index, state, step } if !states[index].is_working() => {
                    self.direction.rates.copy_from_slice(certificate.values);
                    stop = Some(Blocking { index, state, step, cosine: 0.0 });
                }
                _ => {}
            }
        }
        let step = stop.map_or(self.direction.natural_step, |stop| stop.step);
        let is_leap = step * self.direction.length > LEAP * max_abs(&self.point.values[..n]);
        if step == Real::INFINITY || (is_leap && !is_real) { Flat::Illusion(0.0) } else { Flat::Descent(stop) }
    }
}
