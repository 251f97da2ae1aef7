//! The one test of an answer, from the caller's own data, or from the factor if curvature was dropped.
//! docs/certificate.md states and proves its theorem.
//!
//! The problem is to minimize `c'x + x'Hx / 2` subject to `l <= (x, Cx) <= u`. For a fit, `Hx` is `A'r` with
//! `r = Ax - b`. A candidate is `x`, the rows' multipliers `y`, and a working set.
//!
//! | file | job |
//! |---|---|
//! | `backward.rs` | Part 1: the KKT conditions hold with a small componentwise backward error |
//! | `forward.rs` | Part 2: the minimizer is unique, and how far `x` is from it |
//! | `conflict.rs` | Part 3: no point is feasible |
//! | `ray.rs` | Part 4: the objective falls without end |
//! | `measure.rs`, `gradient.rs` | The products that those read, each with the magnitudes of its terms |
//! | `refine.rs`, `zeros.rs`, `descent.rs` | Better candidates, and advice to the method; no verdict rests on these |

mod backward;
mod candidate;
mod conflict;
mod descent;
mod forward;
mod gradient;
mod measure;
mod ray;
mod refine;
#[cfg(test)]
mod tests;
mod tolerances;
mod zeros;

pub use candidate::{Candidate, Claim, Descent, Finding, KktSystem, ProblemData};
pub use conflict::Conflict;
pub use ray::Ray;

use crate::linalg::lanes::BLOCK;
use crate::linalg::scratch::Arena;
use crate::problem::Shape;
use crate::real::Real;
use measure::Measure;

pub struct Certificate<'a> {
    measure: Measure<'a>,
    /// `x` and `Cx` of the last candidate, as refined. If it passed, `x` is within its bounds.
    pub values: &'a mut [Real],
    /// Its multipliers, which have the right signs.
    pub multipliers: &'a mut [Real],
    /// The last correction of the free variables and of `y`, and the largest that each has had.
    step: &'a mut [Real],
    largest_step: &'a mut [Real],
    /// The residuals of the KKT system: the reduced gradient of each free variable, and `bound - Cx` of each working row.
    dual_residual: &'a mut [Real],
    primal_residual: &'a mut [Real],
    /// The dual residual that refinement aims at. It is never more than the test allows.
    aim: &'a mut [Real],
    /// The rows that are working or violated, which are often few, and how many.
    listed_rows: &'a mut [usize],
    listed: usize,
    /// `omega` of the last test that was passed.
    pub backward_error: Real,
}

impl<'a> Certificate<'a> {
    #[inline]
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let [values, multipliers, step, largest_step] = arena.vectors(shape.constraints() + BLOCK);
        let [dual_residual, aim] = arena.vectors(shape.variables);
        Self {
            measure: Measure::carve(arena, shape),
            values,
            multipliers,
            step,
            largest_step,
            dual_residual,
            primal_residual: arena.vector(shape.rows),
            aim,
            listed_rows: arena.indices.take(shape.rows),
            listed: 0,
            backward_error: Real::INFINITY,
        }
    }

    /// An accurate gradient to go on with, once the constraint of its [`Descent`] is released.
    pub fn reduced_gradient(&self) -> &[Real] {
        self.dual_residual
    }

    /// The objective at the point last certified as a minimum, or evaluated.
    pub fn objective(&self) -> Real {
        self.measure.linear_part + self.measure.square / 2.0
    }

    /// `|b - Ax|^2` there.
    pub fn squared_residual(&self) -> Real {
        self.measure.square
    }

    /// Computes those two at `x` from the caller's data, whatever was dropped from the factor. Returns the gradient.
    pub fn evaluate(&mut self, data: ProblemData, x: &[Real]) -> &[Real] {
        self.measure.set_x(x);
        self.measure.callers_objective(data);
        self.measure.gradient.head
    }
}
