//! The bounds in force ("limits"), which may be relaxed or perturbed, and the working feasibility tolerances.
//!
//! They begin as the problem's own. If the tolerance lets `x` stray further than the certificate
//! allows, it is tightened. If the constraints agree only within the tolerance, the bounds are
//! relaxed by a share of it, so that there is room between them.

use crate::answer::State;
use crate::certificate::Conflict;
use crate::linalg::lanes::BLOCK;
use crate::linalg::scratch::Arena;
use crate::linalg::vector::max_abs;
use crate::problem::{Constraints, ROUNDING_IN_VALUE, SHORTEST_SCALED_ROW, Shape};
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// Each tightening divides the tolerance by this, at least.
const TIGHTENING: Real = 8.0;

/// A relaxation moves a bound by a share `s` of the tolerance. The next share is `min(2 t, (1 + t) / 2)`, where `t` is
/// the largest of `s`, the share that the conflict needs, and this.
const LEAST_RELAXATION: Real = epsilon_to(1, 3);

/// A bound relaxed by the share `s` keeps `(1 - s) KEPT_WHILE_RELAXED` of its tolerance. With more, both sides of
/// every relaxed equality would be met at once, at every step.
const KEPT_WHILE_RELAXED: Real = 1.0 / 256.0;

pub struct Limits<'a> {
    pub lower: &'a mut [Real],
    pub upper: &'a mut [Real],
    /// How far beyond these bounds a constraint still counts as satisfied.
    pub tolerance: &'a mut [Real],
    /// The Harris tolerance: how far beyond them a step may carry it.
    pub harris: &'a mut [Real],
    /// The shares of the tolerance by which the bounds on the variables, and on the rows, are moved outwards.
    relaxation: [Real; 2],
    /// No constraint is violated by more than this distance, unless by rounding.
    working_tolerance: Real,
    /// Whether everything is just what the caller gave.
    is_plain: bool,
}

impl<'a> Limits<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let [lower, upper, tolerance, harris] = arena.vectors(shape.constraints() + BLOCK);
        Self {
            lower,
            upper,
            tolerance,
            harris,
            relaxation: [0.0; 2],
            working_tolerance: Real::INFINITY,
            is_plain: false,
        }
    }

    /// Forgets every tightening and relaxation, and holds every constraint within `working_tolerance`.
    pub fn begin(&mut self, working_tolerance: Real) {
        self.relaxation = [0.0; 2];
        self.working_tolerance = working_tolerance;
        self.is_plain = false;
    }

    /// Holds every constraint well within `distance`.
    pub fn tighten(&mut self, distance: Real) {
        self.working_tolerance = self.working_tolerance.min(distance) / TIGHTENING;
    }

    /// Moves the bounds outwards by what a `conflict` needs, and more; or back, if it is proved.
    pub fn relax(&mut self, conflict: Conflict) {
        let (relaxed, needed) = match conflict {
            Conflict::Proved => return self.relaxation.fill(0.0),
            Conflict::RowsMustYield(share) => (&mut self.relaxation[1..], share),
            Conflict::AllMustYield(share) => (&mut self.relaxation[..], share),
        };
        for share in relaxed {
            let needed = needed.max(*share).max(LEAST_RELAXATION);
            *share = (2.0 * needed).min((1.0 + needed) / 2.0);
        }
    }

    /// Sets the tolerances for points near `x`, and takes any perturbation off the bounds.
    pub fn reset_around(&mut self, x: &[Real], constraints: &Constraints) {
        let (n, count, norms) = (constraints.variables, constraints.count(), &*constraints.norms);
        let noise = ROUNDING_IN_VALUE * max_abs(x);
        let is_plain = noise * max_abs(norms) * n as Real <= SHORTEST_SCALED_ROW * constraints.tolerance(0)
            && !constraints.is_rescaled
            && self.relaxation == [0.0; 2]
            && self.working_tolerance == Real::INFINITY;
        if std::mem::replace(&mut self.is_plain, is_plain) && is_plain {
            return;
        }
        self.lower.copy_from_slice(constraints.lower);
        self.upper.copy_from_slice(constraints.upper);
        if is_plain {
            self.harris.copy_from_slice(constraints.harris);
            return self.tolerance[..count].fill(constraints.tolerance(0));
        }

        // The tolerances first hold the rounding error in each value.
        let (of_bounds, of_rows) = self.tolerance[..count].split_at_mut(n);
        of_rows.fill(0.0);
        for (j, (error, x)) in zip(of_bounds, x).enumerate() {
            *error = ROUNDING_IN_VALUE * x.abs();
            if *error > 0.0 {
                zip(&mut *of_rows, &constraints.columns[j]).for_each(|(sum, c)| *sum += *error * c.abs());
            }
        }
        let (lower, upper) = (&mut self.lower[..count], &mut self.upper[..count]);
        let (tolerance, harris) = (&mut self.tolerance[..count], &mut self.harris[..count]);
        let (norms, units, given_harris) = (&norms[..count], &constraints.units[..count], &constraints.harris[..count]);
        let ([of_bounds, of_rows], working_tolerance, callers) =
            (self.relaxation, self.working_tolerance, constraints.tolerance(0) * units[0]);
        vectorized!(|_v| for j in 0..count {
            let (rounding, share, asked) = (tolerance[j], if j < n { of_bounds } else { of_rows }, callers / units[j]);
            // It stays finite where x has overflowed, so that no share of it is NaN.
            let allowed = asked.max(rounding).min(Real::MAX);
            lower[j] -= share * allowed;
            upper[j] += share * allowed;
            // Orthogonal steps spread the error of the largest variable over all. The certificate sees past that.
            let kept = if of_rows > 0.0 { (1.0 - share) * KEPT_WHILE_RELAXED } else { 1.0 };
            let bounded = |asked: Real| {
                (kept * asked.max(noise * norms[j])).min(working_tolerance * norms[j]).max((1.0 - share) * rounding)
            };
            tolerance[j] = if norms[j] > 0.0 { bounded(asked) } else { (1.0 - share) * allowed };
            harris[j] = bounded(2.0 * given_harris[j]) / 2.0 + Real::MIN_POSITIVE;
        })
    }

    /// Moves the bounds of constraint `j`, until the next reset.
    pub fn perturb(&mut self, j: usize, lower: Real, upper: Real) {
        self.lower[j] = lower;
        self.upper[j] = upper;
        self.is_plain = false;
    }

    /// Whether constraint `j` is treated as an equality. A relaxed one is two inequalities instead.
    pub fn is_equality(&self, j: usize, constraints: &Constraints) -> bool {
        constraints.is_equality(j) && self.relaxation[usize::from(j >= constraints.variables)] == 0.0
    }

    /// The bound on which a constraint in `state` lies. None outside the working set, and for a temporary bound.
    pub fn target(&self, j: usize, state: State) -> Option<Real> {
        state.bound(self.lower[j], self.upper[j])
    }

    /// How far `value` is outside the bounds of constraint `j`; negative if it is inside.
    #[inline]
    pub fn violation(&self, j: usize, value: Real) -> Real {
        (self.lower[j] - value).max(value - self.upper[j])
    }
}
