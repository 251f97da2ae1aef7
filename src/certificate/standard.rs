//! How closely the equations of the working set must hold.

use super::measure::Measure;
use super::proposal::{Claim, Proposal, Subject};
use crate::linalg::scratch::Arena;
use crate::real::{EPSILON, Real, epsilon_to};

/// An equation holds if its error is below this, relative to its terms: a wide margin over the
/// rounding of a stable method.
pub const FINE: Real = epsilon_to(3, 4);

/// Where that cannot be had, this is enough: rounding the data, magnified by the condition of the
/// working set, may leave such a slope where there should be none.
pub const COARSE: Real = epsilon_to(2, 3);

/// The relative error that may be left in what is at stake, at the very worst.
const ACCURACY: Real = epsilon_to(1, 2);

/// No relative error below these can be seen, in the working precision and in twice that.
const WORKING_NOISE: Real = 16.0 * EPSILON;
const DOUBLED_NOISE: Real = 64.0 * EPSILON * EPSILON;

/// That last noise is excused only while it is below this share of what is at stake.
const LEAST_ACCURACY: Real = epsilon_to(1, 5);

/// The error that is allowed in each variable's equation.
pub struct Standard<'a> {
    pub fine: &'a mut [Real],
    /// The condition number of the Hessian, which magnifies an error in the gradient.
    condition: Real,
    /// The same, or the squared weight of a heavy row if that is more.
    stiffness: Real,
    /// The most by which the terms of an equation exceed a cost that it has to weigh.
    price: Real,
    /// The largest terms of a free variable, and its largest value, in any round so far.
    peak_terms: Real,
    pub peak_x: Real,
    /// The caller's Optimality Tolerance, if one was set.
    tolerance: Real,
}

impl<'a> Standard<'a> {
    pub fn carve(arena: &mut Arena<'a>, variables: usize) -> Self {
        Self {
            fine: arena.vector(variables),
            condition: 1.0,
            stiffness: 1.0,
            price: 1.0,
            peak_terms: 0.0,
            peak_x: 0.0,
            tolerance: 0.0,
        }
    }

    pub fn begin(&mut self, subject: Subject, claim: Claim) {
        self.condition = if claim == Claim::Minimum { subject.condition().powi(2) } else { 1.0 };
        self.stiffness = self.condition;
        self.price = 1.0;
        self.peak_terms = 0.0;
        self.peak_x = 0.0;
        self.tolerance = subject.options.optimality_tolerance.unwrap_or(0.0);
    }

    /// Whether the working precision can show an error as small as is allowed.
    pub fn can_be_seen(&self) -> bool {
        ACCURACY / (self.stiffness * self.price) >= WORKING_NOISE
    }

    /// Whether the working precision's noise in a gradient leaves `x` accurate, given the `condition` of a factor.
    pub fn fixes_x(condition: Real) -> bool {
        WORKING_NOISE * condition * condition <= ACCURACY
    }

    pub fn set(&mut self, subject: Subject, proposal: Proposal, measure: &Measure) {
        let n = subject.constraints.variables();
        let (own, pull, linear) = (&measure.gradient.size[..n], &measure.pull[..n], subject.linear());
        let has_cost = |j: usize| linear.get(j).is_some_and(|&c| c != 0.0);
        let may_be_flat = proposal.claim == Claim::Minimum && subject.may_be_singular();
        let (mut least_cost, mut doubtful_terms): (Real, Real) = (Real::INFINITY, 0.0);
        // A cost does not vanish, so an earlier round's terms, which may be those of a wild point, excuse nothing.
        if (0..n).any(|j| has_cost(j) && !proposal.states[j].is_working()) {
            self.peak_terms = 0.0;
        }
        for j in 0..n {
            let (terms, is_free) = (own[j] + pull[j], !proposal.states[j].is_working());
            if is_free && terms > self.peak_terms {
                self.peak_terms = terms;
            }
            if measure.x.size[j] > self.peak_x {
                self.peak_x = measure.x.size[j];
            }
            // Far out along a direction without curvature, the quadratic term drowns the cost that decides it.
            if is_free && may_be_flat && has_cost(j) && terms > self.price * linear[j].abs() {
                self.price = terms / linear[j].abs();
            }
            let is_doubtful = !is_free && measure.excess[j].abs() <= COARSE * terms;
            if is_doubtful {
                doubtful_terms = doubtful_terms.max(pull[j]);
            } else if is_free && has_cost(j) && own[j] < least_cost {
                least_cost = own[j];
            }
            if pull[j] > self.price * own[j] && own[j] > 0.0 {
                // A gradient that is all rounding error hides nothing, and nor does a clear multiplier.
                let is_real = has_cost(j) || own[j] > WORKING_NOISE * pull[j];
                if is_real && (is_free || is_doubtful) {
                    self.price = pull[j] / own[j];
                }
            }
        }
        if proposal.claim == Claim::Minimum {
            // Releasing a bound moves the free variables, so the cheapest of them may be what is at stake.
            self.price = self.price.max(doubtful_terms / least_cost);
            self.stiffness = self.stiffness.max(measure.weight().powi(2));
        }
        let share = FINE.min(ACCURACY / (self.stiffness * self.price));
        // Along a direction without curvature, rounding the data leaves a slope that means nothing.
        let flat_share = if subject.may_be_singular() { WORKING_NOISE.min(ACCURACY / self.price) } else { 0.0 };
        // Terms that vanish at the solution allow no relative accuracy.
        let noise = DOUBLED_NOISE.min(LEAST_ACCURACY / self.condition);
        let dust = noise * self.peak_terms + Real::MIN_POSITIVE / EPSILON;
        for (j, fine) in self.fine[..n].iter_mut().enumerate() {
            *fine = share.max(noise) * (own[j] + pull[j]) + flat_share * (measure.firm[j] + pull[j]) + dust;
        }
    }

    /// The error in the equation of variable `j` that the caller has said to be no slope.
    #[inline]
    pub fn ignored(&self, measure: &Measure, j: usize) -> Real {
        self.fine[j] + self.tolerance * (measure.firm[j] + measure.pull[j])
    }

    /// The error that data within rounding of the caller's would explain.
    #[inline]
    pub fn coarse(&self, measure: &Measure, j: usize) -> Real {
        self.ignored(measure, j) + COARSE * (measure.firm[j] + measure.pull[j])
    }

    /// The part of a row's value that may be dust from the other variables, even in twice the precision.
    pub fn dust_in_row(&self, norm: Real) -> Real {
        DOUBLED_NOISE * norm * self.peak_x
    }
}
