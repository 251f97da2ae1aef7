//! Whether a certified minimum is the only one.

use super::Certificate;
use super::proposal::Subject;
use crate::answer::{State, Verdict};
use crate::real::{Real, epsilon_to};

/// A multiplier below this, relative to the terms that it comes from, may be zero.
const SMALL_MULTIPLIER: Real = epsilon_to(3, 5);

impl Certificate<'_> {
    /// A strictly convex objective has one minimizer. For any other, the guide's test: the minimum is weak if a
    /// working inequality could leave its bound at no cost, or if the working set `states` leaves a direction
    /// without curvature. Only the method's own factors can show the latter, so it is asked last.
    pub fn kind_of_minimum(
        &self,
        subject: Subject,
        states: &[State],
        has_flat_direction: impl FnOnce() -> bool,
    ) -> Verdict {
        let is_weak = !subject.is_strictly_convex()
            && (self.small_multipliers(subject, states).next().is_some() || has_flat_direction());
        if is_weak { Verdict::WeakMinimum } else { Verdict::Optimal }
    }

    /// The working inequalities of a certified minimum that may have no multiplier. Any free variable
    /// may be the source of a row's, so this errs towards calling a minimum weak.
    pub fn small_multipliers(&self, subject: Subject, states: &[State]) -> impl Iterator<Item = usize> {
        let (constraints, n) = (subject.constraints, subject.constraints.variables());
        let has_rows = states[n..].iter().any(|state| state.is_working());
        let from_rows = if has_rows { self.largest_free_terms(subject, states) } else { 0.0 };
        let share = SMALL_MULTIPLIER.max(subject.options.optimality_tolerance());
        (0..states.len()).filter(move |&j| {
            matches!(states[j], State::AtLower | State::AtUpper) && !constraints.is_equality(j) && {
                let terms = from_rows + if j < n { self.resolved_terms(subject, j) } else { 0.0 };
                self.multipliers[j].abs() * constraints.norms()[j] <= share * terms
            }
        })
    }
}
