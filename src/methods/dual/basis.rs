//! The active set of the dual method, and its multipliers.
//!
//! The rows of `N` are the normals of the active constraints, the *members*. The factors keep
//!
//! ```text
//! U = V N,    U U' = I,    so that    inv(N N') = V'V.
//! ```
//!
//! Every solve is then a product with `U` or `V`, which vectorizes better than a substitution. Each normal has unit
//! length and points into the feasible side, so the multiplier of an inequality is never negative.

use crate::answer::State;
use crate::linalg::householder::Reflector;
use crate::linalg::lanes::Lanes;
use crate::linalg::lines::{Lines, padded, support, weighted};
use crate::linalg::scratch::Arena;
use crate::linalg::vector::{add_multiple, add_multiple_in, dot_in, max_abs, set_multiple_in};
use crate::methods::budget::Budget;
use crate::problem::Constraints;
use crate::real::{Real, epsilon_to};
use pulp::Simd;
use std::iter::zip;

/// A normal whose part outside the others has a smaller square than this depends on them.
const LEAST_SQUARED_SINE: Real = epsilon_to(9, 8);

/// Gram-Schmidt that leaves a smaller square than this has cancelled, and is done again.
const REORTHOGONALIZE_BELOW: Real = epsilon_to(1, 4);

/// A multiplier below this, beside the centre or the step from it, may be rounding error. Keeping its constraint
/// spares a degenerate warm start the dropping and adding again; the certificate sees if that was wrong.
const MULTIPLIER_NOISE: Real = epsilon_to(5, 6);

/// A new row of `V` inherits the errors of the old ones, so over a long run of solves they compound
/// until the rates mislead. Building afresh after so many removals adds a fraction to their cost.
const REMOVALS_PER_VARIABLE: usize = 2;

/// Rows of `U` taken out of a normal at a time: few enough to be still in cache for their second use.
const GROUP: usize = 16;

/// Looking for zeros does not pay in a normal of up to this length.
const LONGEST_DENSE: usize = 64;

/// A constraint on its way in.
#[derive(Clone, Copy)]
pub struct Entrant<'n> {
    pub index: usize,
    /// Its unit normal, which points towards larger values.
    pub normal: &'n [Real],
    /// From the constraint's value to the distance into the feasible side: negative at an upper bound.
    pub factor: Real,
}

/// Why a constraint could not be enforced.
#[derive(Clone, Copy, PartialEq)]
pub enum Failure {
    /// It is inconsistent with the members.
    Conflict,
    OutOfBudget,
}

pub struct Basis<'a> {
    variables: usize,
    count: usize,
    removals: usize,
    members: &'a mut [usize],
    factors: &'a mut [Real],
    multipliers: &'a mut [Real],
    u: Lines<'a>,
    v: Lines<'a>,
    /// The entrant's normal is `U' inside + outside`, with `U outside = 0` and `U' inside = N' rates`.
    inside: &'a mut [Real],
    outside: &'a mut [Real],
    rates: &'a mut [Real],
    /// Whether the last normal was mostly zeros, as a bound's often is. Many of `inside` may then be too.
    is_sparse: bool,
}

impl<'a> Basis<'a> {
    #[inline]
    pub fn carve(arena: &mut Arena<'a>, variables: usize) -> Self {
        let [factors, multipliers, inside, outside, rates] = arena.vectors(variables);
        let (members, u, v) =
            (arena.indices.take(variables), arena.lines(variables, variables), arena.lines(variables, variables));
        Self {
            variables,
            count: 0,
            removals: 0,
            members,
            factors,
            multipliers,
            u,
            v,
            inside,
            outside,
            rates,
            is_sparse: false,
        }
    }

    pub fn clear(&mut self) {
        self.count = 0;
        self.removals = 0;
    }

    pub fn capacity(&self) -> usize {
        self.variables
    }

    /// Whether it should be built again from its members.
    pub fn is_worn(&self) -> bool {
        self.removals > REMOVALS_PER_VARIABLE * self.variables
    }

    /// Makes `entrant` a member with no regard to multipliers, unless it is dependent.
    pub fn append(&mut self, entrant: Entrant) -> bool {
        let square = self.split(entrant);
        let is_independent = self.is_independent(square);
        if is_independent {
            self.find_rates();
            self.push(entrant, square, 0.0);
        }
        is_independent
    }

    /// Sets `states` from the members after the bounds have changed, and drops those whose bound is gone.
    pub fn follow_bounds(&mut self, constraints: &Constraints, states: &mut [State]) {
        states.fill(State::Inactive);
        for i in (0..self.count).rev() {
            let j = self.members[i];
            let (side, bound) = if self.factors[i] > 0.0 {
                (State::AtLower, constraints.lower[j])
            } else {
                (State::AtUpper, constraints.upper[j])
            };
            states[j] = if constraints.is_equality(j) { State::Equal } else { side };
            if !bound.is_finite() {
                self.remove(i, states);
            }
        }
    }

    /// Sets `point` to the projection of `centre` onto the members' bounds. Inequalities whose multiplier is negative
    /// there are dropped first, the most negative each time.
    pub fn aim(
        &mut self,
        centre: &[Real],
        point: &mut [Real],
        constraints: &Constraints,
        states: &mut [State],
        budget: &mut Budget,
    ) {
        point.copy_from_slice(centre);
        if self.count == 0 {
            return;
        }
        // point = centre + U'y, where y = V bounds - U centre; the multipliers are V'y.
        for (k, &j) in self.members[..self.count].iter().enumerate() {
            let bound = if states[j] == State::AtUpper { constraints.upper[j] } else { constraints.lower[j] };
            self.rates[k] = self.factors[k] * bound;
        }
        self.find_weights(centre);
        let noise = MULTIPLIER_NOISE * max_abs(centre).max(max_abs(&self.inside[..self.count]));
        loop {
            self.find_rates();
            let negative =
                (0..self.count).filter(|&i| self.rates[i] < -noise && states[self.members[i]] != State::Equal);
            let Some(worst) = negative.min_by(|&i, &k| self.rates[i].total_cmp(&self.rates[k])) else { break };
            self.remove(worst, states);
            budget.spend();
        }
        self.multipliers.copy_from_slice(self.rates);
        for (multiplier, &j) in zip(&mut *self.multipliers, &self.members[..self.count]) {
            *multiplier = if states[j] == State::Equal { *multiplier } else { multiplier.max(0.0) };
        }
        self.u.combine(weighted(0, &self.inside[..self.count]), 0..self.variables, point);
    }

    /// Sets the members' entries of `multipliers`, a vector over all constraints.
    pub fn write_multipliers(&self, multipliers: &mut [Real]) {
        for i in 0..self.count {
            multipliers[self.members[i]] = self.multipliers[i] * self.factors[i];
        }
    }

    /// Projects `step`, which is minus a gradient, onto the steps that change the value of each member `j` by its
    /// primal residual `shortfall(j)`. Sets the members' entries of `multipliers` to those of that projection.
    pub fn correct(&mut self, step: &mut [Real], shortfall: impl Fn(usize) -> Real, multipliers: &mut [Real]) {
        let count = self.count;
        self.rates.fill(0.0);
        for i in 0..count {
            self.rates[i] = self.factors[i] * shortfall(self.members[i]);
        }
        self.find_weights(step);
        self.u.combine(weighted(0, &self.inside[..count]), 0..self.variables, step);
        self.find_rates();
        for i in 0..count {
            multipliers[self.members[i]] = self.rates[i] * self.factors[i];
        }
    }

    /// `inside = V rates - U centre`: the weights of the step from `centre` to where the members are at `rates`.
    fn find_weights(&mut self, centre: &[Real]) {
        self.v.dots(|i| i, 0..self.count, self.rates, &mut self.inside[..self.count]);
        self.u.dots(|i| i, 0..self.variables, centre, &mut self.rates[..self.count]);
        add_multiple(&mut self.inside[..self.count], -1.0, self.rates);
    }

    /// Sets the members' entries of `multipliers` to those that cancel `weight` times the normal of `entrant`, which
    /// [`Self::enforce`] has just found to depend on them.
    pub fn write_conflict(&self, entrant: Entrant, weight: Real, multipliers: &mut [Real]) {
        for i in 0..self.count {
            multipliers[self.members[i]] = -self.rates[i] * self.factors[i] * (weight / entrant.factor.abs());
        }
    }

    /// Moves `point` onto `entrant`, which is `distance` away, and makes that a member.
    pub fn enforce(
        &mut self,
        entrant: Entrant,
        mut distance: Real,
        point: &mut [Real],
        states: &mut [State],
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let (mut square, mut multiplier) = (self.split(entrant), 0.0);
        while budget.spend() {
            // As the entrant's multiplier grows, the members' fall at these rates.
            self.find_rates();
            let is_independent = self.is_independent(square);
            let (mut step, mut leaving) = (if is_independent { distance / square } else { Real::MAX }, None);
            for (i, (&rate, &multiplier)) in zip(&self.rates[..self.count], &*self.multipliers).enumerate() {
                if multiplier < step * rate && rate > 0.0 && states[self.members[i]] != State::Equal {
                    step = multiplier / rate;
                    leaving = Some(i);
                }
            }
            if !is_independent && leaving.is_none() {
                return Err(Failure::Conflict);
            }
            add_multiple(&mut self.multipliers[..padded(self.count)], -step, self.rates);
            multiplier += step;
            if is_independent {
                add_multiple(point, step, self.outside);
                distance -= step * square;
            }
            let Some(leaving) = leaving else {
                self.push(entrant, square, multiplier);
                return Ok(());
            };
            self.remove(leaving, states);
            let freed = self.inside[self.count];
            add_multiple(self.outside, freed, &self.u[self.count]);
            square += freed * freed;
        }
        Err(Failure::OutOfBudget)
    }

    fn is_independent(&self, square: Real) -> bool {
        self.count < self.variables && square > LEAST_SQUARED_SINE
    }

    /// Splits a normal into its parts inside and outside the members' span. Returns the square of the latter.
    fn split(&mut self, entrant: Entrant) -> Real {
        vectorized!(|v| self.split_in(v, entrant))
    }

    #[inline(always)]
    fn split_in<S: Simd>(&mut self, v: Lanes<S>, entrant: Entrant) -> Real {
        let (span, count) = (0..self.variables, self.count);
        set_multiple_in(v, self.outside, entrant.factor.signum(), entrant.normal);
        let support =
            if self.variables > LONGEST_DENSE { support(entrant.normal, self.variables) } else { span.clone() };
        self.is_sparse = 2 * support.len() <= self.variables;
        let mut is_repeat = false;
        loop {
            let weights = if is_repeat { &mut self.rates[..count] } else { &mut self.inside[..count] };
            for (group, weights) in weights.chunks_mut(GROUP).enumerate() {
                let first = group * GROUP;
                if self.is_sparse && !is_repeat {
                    self.u.dots_in(v, |i| first + i, support.clone(), entrant.normal, weights);
                    weights.iter_mut().for_each(|weight| *weight *= entrant.factor.signum());
                    let terms = weighted(first, weights).filter(|term| term.1 != 0.0);
                    self.u.combine_in(v, terms.map(|(i, w)| (i, -w)), span.clone(), self.outside);
                } else {
                    self.u.dots_in(v, |i| first + i, span.clone(), self.outside, weights);
                    self.u.combine_in(v, weighted(first, weights).map(|(i, w)| (i, -w)), span.clone(), self.outside);
                }
            }
            let square = dot_in(v, self.outside, self.outside);
            if is_repeat {
                add_multiple_in(v, &mut self.inside[..count], 1.0, self.rates);
            }
            if is_repeat || square >= REORTHOGONALIZE_BELOW {
                return square;
            }
            is_repeat = true;
        }
    }

    /// `rates = V' inside`, with zeros as far as a new member would reach.
    fn find_rates(&mut self) {
        let reach = self.variables.min(self.count + 1);
        let terms = weighted(0, &self.inside[..self.count]);
        match self.is_sparse {
            true => self.v.set_combination(terms.filter(|term| term.1 != 0.0), 0..reach, self.rates),
            false => self.v.set_combination(terms, 0..reach, self.rates),
        }
    }

    /// Makes the entrant the last member.
    fn push(&mut self, entrant: Entrant, square: Real, multiplier: Real) {
        let (new, inverse) = (self.count, 1.0 / square.sqrt());
        self.members[new] = entrant.index;
        self.factors[new] = entrant.factor;
        self.multipliers[new] = multiplier;
        self.count += 1;
        vectorized!(|v| {
            set_multiple_in(v, &mut self.u[new][..self.outside.len()], inverse, self.outside);
            let (weights, beyond) = self.v[new].split_at_mut(padded(new + 1));
            set_multiple_in(v, weights, -inverse, self.rates);
            weights[new] = inverse;
            beyond.fill(0.0);
        })
    }

    /// Drops member `i`. A reflection of the rows of `U`, `V` and `inside` leaves only the last
    /// depending on it; that row of `U` stays in place, just past the end.
    fn remove(&mut self, i: usize, states: &mut [State]) {
        states[self.members[i]] = State::Inactive;
        let last = self.count - 1;
        if let Some(reflector) = Reflector::gathering(&self.v, i, last, 0..last, self.rates) {
            reflector.apply(&mut self.v, 0..self.count);
            reflector.apply(&mut self.u, 0..self.variables);
            reflector.apply_to_vector(self.inside);
        }
        for row in 0..last {
            let weights = &mut self.v[row];
            weights[i] = weights[last];
            weights[last] = 0.0;
        }
        self.members[i] = self.members[last];
        self.factors[i] = self.factors[last];
        self.multipliers[i] = self.multipliers[last];
        self.count = last;
        self.removals += 1;
    }
}
