//! The proof that the objective falls without end: a direction with no curvature, along which the
//! linear term falls and no constraint is met.

use super::Certificate;
use super::measure::Precision;
use super::proposal::{Function, Subject};
use super::standard::{COARSE, FINE};
use crate::linalg::tracked::Number;
use crate::linalg::vector::{careful_norm, max_abs, norm};
use crate::linalg::{cholesky, pivoted_qr};
use crate::objective::Fidelity;
use crate::problem::MatrixForm;
use crate::real::{Real, epsilon_to};

/// A rate above this, relative to its terms, is real however ill-conditioned the objective.
const CLEAR_RATE: Real = epsilon_to(1, 2);

/// The updates add to the rounding error that the test of rank allows for.
const FLAT_MARGIN: Real = 16.0;

/// A computed direction has dust where it should have zeros. It is tried without the entries below
/// each of these fractions of its largest.
const DUST: [Real; 4] = [0.0, epsilon_to(7, 8), COARSE, CLEAR_RATE];

impl Certificate<'_> {
    /// Whether there is a ray at or very near `direction`, from the point whose `values` are given.
    /// As in the guide, a constraint beyond the Infinite Step Size is not in the way.
    pub fn is_ray(&mut self, subject: Subject, values: &[Real], direction: &[Real]) -> bool {
        let largest = max_abs(direction);
        DUST.into_iter().any(|dust| {
            for (j, &entry) in direction.iter().enumerate() {
                self.measure.x.set(j, Number::given(if entry.abs() > dust * largest { entry } else { 0.0 }));
            }
            self.falls(subject) && self.is_open(subject, values) && self.is_flat(subject)
        })
    }

    fn falls(&self, subject: Subject) -> bool {
        let terms = std::iter::zip(subject.linear(), &*self.measure.x.head).map(|(c, p)| c * p);
        terms.clone().sum::<Real>() < -COARSE * terms.map(Real::abs).sum::<Real>()
    }

    fn is_open(&mut self, subject: Subject, values: &[Real]) -> bool {
        let (constraints, n) = (subject.constraints, subject.constraints.variables());
        self.measure.measure_rows(subject, Precision::Working);
        let (direction, noise) = (&self.measure.x, rate_noise(subject));
        let callers_length = careful_norm((0..n).map(|j| direction.head[j] * constraints.units()[j]));
        (0..constraints.count()).all(|j| {
            let rate = if j < n { direction.get(j) } else { self.measure.rows.get(j - n) };
            let room =
                if rate.head > 0.0 { constraints.upper()[j] - values[j] } else { values[j] - constraints.lower()[j] };
            rate.head.abs() <= noise * rate.size
                || room / rate.head.abs() * callers_length >= subject.options.infinite_step()
        })
    }

    fn is_flat(&mut self, subject: Subject) -> bool {
        let curvature = self.measure.curvature(subject);
        let dense = match subject.function {
            Function::Dense(dense) => dense,
            Function::Sparse(fit) => return max_abs(fit.sigmas) == 0.0 && curvature.worst_row <= FINE,
        };
        let shape = dense.problem.shape;
        if dense.objective.fidelity() != Fidelity::Exact {
            curvature.value.sqrt() <= dense.objective.flatness() * norm(self.measure.x.head)
        } else if shape.kind.matrix_form() == MatrixForm::Hessian {
            curvature.value <= cholesky::pivot_noise(shape.matrix_rows) * curvature.size
        } else {
            // Light rows count for nothing in the sum only beside weights that the condition number shows.
            let has_light_rows = dense.objective.condition() * FINE > 1.0;
            curvature.value <= (FLAT_MARGIN * pivoted_qr::pivot_noise(shape.variables)).powi(2) * curvature.size
                && !(has_light_rows && curvature.worst_row > rate_noise(subject))
        }
    }
}

/// The error in a rate along a computed direction, relative to its terms.
fn rate_noise(subject: Subject) -> Real {
    match subject.function {
        Function::Dense(dense) => dense.objective.null_vector_error().clamp(COARSE, CLEAR_RATE),
        Function::Sparse(_) => COARSE,
    }
}
