//! The gaps `s > 0` of an interior point with their multipliers `z > 0`, and how both change along a direction.

use crate::linalg::scratch::zeros;
use crate::linalg::vector::{heads, largest_of, sum_of};
use crate::real::Real;
use std::collections::TryReserveError;

/// How a gap is seen to be vanishing.
#[derive(Clone, Copy)]
pub enum Indicator {
    /// `ds / s < dz / z` along the predictor (Tapia's indicator). That needs no scale, but an accurate direction.
    Rates,
    /// `s < balance * z`, for this balance.
    Sizes(Real),
}

/// The lengths of a step in the gaps, and in the multipliers.
pub type Steps = [Real; 2];

pub struct Pairs {
    pub gaps: Vec<Real>,
    pub duals: Vec<Real>,
    /// What each product `s z` is to become.
    pub goals: Vec<Real>,
    /// `ds / s` and `dz / z`.
    gap_rates: Vec<Real>,
    pub dual_rates: Vec<Real>,
    falls_faster: Vec<bool>,
    /// Whether the last predictor left every `falls_faster`, which is `ds / s < dz / z`, as it was.
    pub is_settled: bool,
}

impl Pairs {
    pub fn new(count: usize) -> Result<Self, TryReserveError> {
        let vector = || zeros(count);
        let (gaps, duals, goals, gap_rates, dual_rates) = (vector()?, vector()?, vector()?, vector()?, vector()?);
        Ok(Self { is_settled: false, gaps, duals, goals, gap_rates, dual_rates, falls_faster: zeros(count)? })
    }

    pub fn count(&self) -> usize {
        self.gaps.len()
    }

    pub fn is_vanishing(&self, k: usize, indicator: Indicator) -> bool {
        match indicator {
            Indicator::Rates => self.falls_faster[k],
            Indicator::Sizes(balance) => self.gaps[k] < balance * self.duals[k],
        }
    }

    /// Turns the changes `dz`, which stand in place of their rates, into the rates that `z ds + s dz = goal - s z`
    /// gives. Returns the steps at which a gap, and a multiplier, vanish.
    pub fn find_rates(&mut self) -> Steps {
        let count = self.count();
        vectorized!(|_v| {
            let [s, z, goals] = heads(count, [&self.gaps, &self.duals, &self.goals]);
            let (gap_rates, dual_rates) = (&mut self.gap_rates[..count], &mut self.dual_rates[..count]);
            for k in 0..count {
                dual_rates[k] /= z[k];
                gap_rates[k] = goals[k] / (s[k] * z[k]) - 1.0 - dual_rates[k];
            }
            let fall = |rate: Real| if rate > 0.0 { 0.0 } else { rate };
            [1.0 / largest_of(count, |k| fall(gap_rates[k])), 1.0 / largest_of(count, |k| fall(dual_rates[k]))]
        })
    }

    /// The mean of the products after these steps.
    pub fn complementarity_after(&self, [primal, dual]: Steps) -> Real {
        let [s, z, ds, dz] = heads(self.count(), [&self.gaps, &self.duals, &self.gap_rates, &self.dual_rates]);
        let sum =
            vectorized!(|_v| sum_of([s, z, ds, dz], |[s, z, ds, dz]| s * (1.0 + primal * ds) * z * (1.0 + dual * dz)));
        sum / s.len().max(1) as Real
    }

    /// Sets each goal to `mu - share ds dz`, for the predictor's `ds` and `dz` (Mehrotra, 1992).
    pub fn aim_at(&mut self, mu: Real, share: Real) {
        let count = self.count();
        vectorized!(|_v| {
            let [s, z, ds, dz] = heads(count, [&self.gaps, &self.duals, &self.gap_rates, &self.dual_rates]);
            let (goals, falls_faster) = (&mut self.goals[..count], &mut self.falls_faster[..count]);
            let mut is_settled = true;
            for k in 0..count {
                goals[k] = mu - share * s[k] * ds[k] * z[k] * dz[k];
                is_settled &= std::mem::replace(&mut falls_faster[k], ds[k] < dz[k]) == (ds[k] < dz[k]);
            }
            self.is_settled = is_settled;
        })
    }

    pub fn step(&mut self, [primal, dual]: Steps) {
        for (values, rates, step) in
            [(&mut self.gaps, &self.gap_rates, primal), (&mut self.duals, &self.dual_rates, dual)]
        {
            vectorized!(|_v| values.iter_mut().zip(rates).for_each(|(value, rate)| *value *= 1.0 + step * rate));
        }
    }
}
