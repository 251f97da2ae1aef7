//! The proof that no point is feasible (Farkas's lemma).
//!
//! The multipliers `y` of a certified conflict combine the normals to zero. So the sum of
//! `y (bound - value)` is the same at every point, and no point is feasible if that gap is more than
//! moving each bound by its tolerance can close.

use super::Certificate;
use super::proposal::Subject;
use crate::real::Real;

/// What the multipliers of a conflict prove.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conflict {
    /// No point is within the tolerance of every constraint.
    Proved,
    /// Only that the rows must give way by this share of their tolerance, at least.
    RowsMustYield(Real),
    /// Only that the bounds on the variables must do so too.
    AllMustYield(Real),
}

impl Certificate<'_> {
    /// Weighs the conflict that was last certified.
    pub fn conflict(&self, subject: Subject) -> Conflict {
        let (constraints, n) = (subject.constraints, subject.constraints.variables());
        let (mut gap, mut room_in_bounds, mut room_in_rows) = (0.0, 0.0, 0.0);
        for (j, &multiplier) in self.multipliers[..constraints.count()].iter().enumerate() {
            if multiplier != 0.0 {
                let bound = if multiplier > 0.0 { constraints.lower()[j] } else { constraints.upper()[j] };
                gap += multiplier * (bound - self.values[j]);
                *(if j < n { &mut room_in_bounds } else { &mut room_in_rows }) +=
                    multiplier.abs() * self.tolerance(subject, j);
            }
        }
        if gap > room_in_rows + room_in_bounds {
            Conflict::Proved
        } else if gap < room_in_rows {
            Conflict::RowsMustYield(gap / room_in_rows)
        } else {
            Conflict::AllMustYield(gap / (room_in_rows + room_in_bounds))
        }
    }
}
