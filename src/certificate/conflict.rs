//! Part 3 of the theorem: no point is feasible (Farkas's lemma).
//!
//! Let `N = (I; C)`. The multipliers `y` of a certified conflict have the right signs, and `N'y` is zero within the
//! backward error. A point within the tolerances of every constraint would have
//! `(N'y)'x >= gamma = sum of (y bound - |y| tolerance)`, so there is none if `gamma > 0`.

use super::Certificate;
use super::candidate::ProblemData;
use crate::real::Real;

/// What the multipliers of a conflict prove.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conflict {
    /// No point is within the tolerance of every constraint, for a `C` within the backward error of the caller's.
    Proved,
    /// Only that the rows must give way by this share of their tolerance, at least.
    RowsMustYield(Real),
    /// Only that the bounds on the variables must do so too.
    AllMustYield(Real),
}

impl Certificate<'_> {
    /// Weighs the conflict that was last certified.
    pub fn conflict(&self, data: ProblemData) -> Conflict {
        let (constraints, n) = (data.constraints, data.constraints.variables);
        // The sum of y bound is that of y (bound - value), which does not cancel, plus (N'y)'x, with the worst signs.
        let (mut gap, mut room_in_bounds, mut room_in_rows) = (0.0, 0.0, 0.0);
        for (j, &multiplier) in self.multipliers[..constraints.count()].iter().enumerate() {
            if j < n {
                gap -= ((self.measure.reduced[j] - multiplier) * self.values[j]).abs();
            }
            if multiplier != 0.0 {
                let bound = if multiplier > 0.0 { constraints.lower[j] } else { constraints.upper[j] };
                gap += multiplier * (bound - self.values[j]);
                *(if j < n { &mut room_in_bounds } else { &mut room_in_rows }) +=
                    multiplier.abs() * self.tolerance(data, j);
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
