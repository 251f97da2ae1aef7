//! How far to go along a direction, and which constraint to add there.

use super::direction::Direction;
use super::limits::Limits;
use super::point::{Phase, Point};
use crate::answer::State;
use crate::linalg::lanes::Lanes;
use crate::linalg::scratch::Arena;
use crate::problem::Shape;
use crate::problem::{Constraints, FINE};
use crate::real::{Real, epsilon_to};
use pulp::Simd;

/// A constraint whose normal has a cosine with the direction below this is parallel to it,
/// within the rounding of `Z`. Adding it would make the working set dependent.
pub const LEAST_COSINE: Real = epsilon_to(3, 4);

/// A longer step of the feasibility phase is worth a pivot down to this fraction of the best.
const ACCEPTABLE_PIVOT: Real = 1.0 / 128.0;

/// The blocking constraint, at which a step ends. Variables of this type are named `stop`.
#[derive(Clone, Copy, Debug)]
pub struct Blocking {
    pub index: usize,
    pub state: State,
    pub step: Real,
    /// The cosine of the angle between its normal and the direction.
    pub cosine: Real,
}

/// How choosy the test may be.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// The fraction of each constraint's Harris tolerance that may be used.
    pub harris: Real,
    pub least_cosine: Real,
    pub allows_negative_step: bool,
}

/// What the satisfied constraints allow.
struct Reach {
    longest: Real,
    stop: Option<Blocking>,
    least_cosine: Real,
}

pub struct RatioTest<'a> {
    /// The rates, without those of violated constraints that move further away.
    approaching: &'a mut [Real],
    /// The step at which each constraint reaches its bound.
    steps: &'a mut [Real],
    breakpoints: &'a mut [usize],
    /// How many of the breakpoints the last step passes.
    passed: usize,
}

impl<'a> RatioTest<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        Self {
            approaching: Constraints::carve_vector(arena, shape),
            steps: Constraints::carve_vector(arena, shape),
            breakpoints: arena.indices.take(shape.constraints()),
            passed: 0,
        }
    }

    /// The constraint that ends the step before the direction's natural one, if any does.
    ///
    /// The ratio test of Harris (1973). For the normals `a_j`, the distances `d_j` to the bounds ahead and the Harris
    /// tolerances `δ_j`, the first pass finds `α = min (d_j + δ_j) / |a_j'p|`. Of the `j` with `d_j / |a_j'p| <= α`,
    /// the second takes the largest pivot `|a_j'p| / |a_j|`, which keeps the working set well conditioned.
    pub fn find(
        &mut self,
        point: &Point,
        direction: &Direction,
        states: &[State],
        constraints: &Constraints,
        limits: &Limits,
        leeway: Leeway,
    ) -> Option<Blocking> {
        let mut rates = &*direction.rates;
        if point.phase != Phase::Optimality {
            let (masked, given) = (&mut self.approaching[..states.len()], &rates[..states.len()]);
            for j in 0..states.len() {
                let recedes = states[j] == if given[j] < 0.0 { State::Below } else { State::Above };
                masked[j] = if recedes { 0.0 } else { given[j] };
            }
            rates = self.approaching;
        }
        let path = Path {
            values: point.values,
            rates,
            least_pivot: leeway.least_cosine * direction.length,
            harris: leeway.harris,
        };
        let longest = path.longest_step(constraints, limits, 1.0, self.steps).max(0.0);
        let cosine = |j: usize| rates[j].abs() / (constraints.norms[j] * direction.length);

        // Even a natural step within the Harris tolerance ends at a bound that it would cross.
        let natural = direction.natural_step;
        let is_crossed =
            |j: usize, step: Real| step > 0.0 && (natural - step) * rates[j].abs() > FINE * limits.harris[j];
        let mut stop: Option<Blocking> = None;
        for (index, &step) in self.steps[..constraints.count()].iter().enumerate() {
            let is_met =
                step <= longest.min(natural) && step < Real::INFINITY && (longest < natural || is_crossed(index, step));
            if is_met && stop.is_none_or(|best| cosine(index) > best.cosine) {
                let state = if rates[index] > 0.0 { State::AtUpper } else { State::AtLower };
                stop = Some(Blocking { index, state, step, cosine: cosine(index) });
            }
        }
        if let Some(stop) = stop.as_mut().filter(|stop| stop.step < 0.0) {
            // The constraint is violated already, within its tolerance. Go back to it if that is harmless.
            let violation = -stop.step * rates[stop.index].abs();
            let goes_back = leeway.allows_negative_step
                && point.phase == Phase::Optimality
                && violation > FINE * limits.harris[stop.index]
                && -stop.step <= path.longest_step(constraints, limits, -1.0, self.steps);
            if !goes_back {
                stop.step = 0.0;
            }
        }
        self.passed = 0;
        if point.phase == Phase::Optimality {
            return stop;
        }
        let reach = Reach { longest, stop, least_cosine: leeway.least_cosine };
        self.find_breakpoint(point, direction, states, constraints, limits, reach).or(stop)
    }

    /// The sum of infeasibilities has a breakpoint where a violated constraint reaches its bound.
    /// Finds the farthest within `reach` that the sum still falls towards and that pivots well.
    fn find_breakpoint(
        &mut self,
        point: &Point,
        direction: &Direction,
        states: &[State],
        constraints: &Constraints,
        limits: &Limits,
        reach: Reach,
    ) -> Option<Blocking> {
        let rates = &*self.approaching;
        let cosine = |j: usize| rates[j].abs() / (constraints.norms[j] * direction.length);
        let mut count = 0;
        for (j, &state) in states.iter().enumerate() {
            if matches!(state, State::Below | State::Above) && cosine(j) > reach.least_cosine {
                let bound = if state == State::Below { limits.lower[j] } else { limits.upper[j] };
                self.steps[j] = ((bound - point.values[j]) / rates[j]).max(0.0);
                self.breakpoints[count] = j;
                count += usize::from(self.steps[j] <= reach.longest);
            }
        }
        let breakpoints = &mut self.breakpoints[..count];
        breakpoints.sort_unstable_by(|&i, &j| self.steps[i].total_cmp(&self.steps[j]));
        let (mut slope, mut reached, mut best_cosine) = (direction.slope, 0, 0.0);
        while reached < count && slope < 0.0 {
            slope += rates[breakpoints[reached]].abs();
            best_cosine = cosine(breakpoints[reached]).max(best_cosine);
            reached += 1;
        }
        if let Some(stop) = reach.stop.filter(|_| slope < 0.0) {
            best_cosine = stop.cosine.max(best_cosine);
        }
        let last = breakpoints[..reached].iter().rposition(|&j| cosine(j) >= ACCEPTABLE_PIVOT * best_cosine)?;
        self.passed = last;
        let index = breakpoints[last];
        let state = if states[index] == State::Below { State::AtLower } else { State::AtUpper };
        Some(Blocking { index, state, step: self.steps[index], cosine: cosine(index) })
    }

    /// The violated constraints that the step last found leaves satisfied.
    pub fn passed(&self) -> &[usize] {
        &self.breakpoints[..self.passed]
    }
}

/// The constraints' values as a function of the step.
#[derive(Clone, Copy)]
struct Path<'p> {
    values: &'p [Real],
    rates: &'p [Real],
    /// Rates up to this times the norm of the normal are rounding error.
    least_pivot: Real,
    harris: Real,
}

impl Path<'_> {
    /// The longest step, forwards or backwards by `sign`, that stays within the Harris tolerance.
    /// Sets `steps` to the exact step to each bound ahead.
    fn longest_step(self, constraints: &Constraints, limits: &Limits, sign: Real, steps: &mut [Real]) -> Real {
        vectorized!(|v| self.longest_step_in(v, constraints, limits, sign, steps))
    }

    #[inline(always)]
    fn longest_step_in<S: Simd>(
        self,
        v: Lanes<S>,
        constraints: &Constraints,
        limits: &Limits,
        sign: Real,
        steps: &mut [Real],
    ) -> Real {
        let steps = v.packs_mut(steps);
        let count = steps.len();
        let (values, rates) = (&v.packs(self.values)[..count], &v.packs(self.rates)[..count]);
        let (lower, upper) = (&v.packs(limits.lower)[..count], &v.packs(limits.upper)[..count]);
        let (norms, harris) = (&v.packs(constraints.norms)[..count], &v.packs(limits.harris)[..count]);
        let (zero, never) = (v.splat(0.0), v.splat(Real::INFINITY));
        let mut longest = never;
        for j in 0..count {
            let rate = v.mul(rates[j], v.splat(sign));
            let (speed, noise) = (v.abs(rate), v.mul(norms[j], v.splat(self.least_pivot)));
            let distance = v.if_greater(rate, zero, v.sub(upper[j], values[j]), v.sub(values[j], lower[j]));
            let relaxed = v.mul_add(harris[j], v.splat(self.harris), distance);
            steps[j] = v.if_greater(speed, noise, v.div(distance, speed), never);
            longest = v.min(longest, v.if_greater(speed, noise, v.div(relaxed, speed), never));
        }
        v.least(longest)
    }
}
