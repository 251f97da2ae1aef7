//! A step of the simplex method, for a face whose equations cannot be met.
//!
//! The shifted equations then push the unknowns along a null vector of the face, which changes no residual. The step
//! goes as far as the first bound or the first multiplier that reaches its limit, and changes that one state.

use super::corrections::Equations;
use super::crossover::Crossover;
use super::face::Face;
use super::program::Program;
use crate::answer::State;
use crate::certificate::Certificate;
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{add_multiple, max_abs, norm};
use crate::methods::task::Task;
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// A direction is null if this share of it is left once all that the equations see is taken out.
const LEAST_NULL_SHARE: Real = epsilon_to(1, 5);

/// A rate below this share of the largest is the error of the direction.
pub(super) const LEAST_RATE: Real = epsilon_to(1, 2);

/// Which equations cannot be met.
#[derive(Clone, Copy, PartialEq)]
pub enum Unmet {
    /// The face has a slope without curvature, which moves `x`.
    Slope,
    /// Its rows conflict, which moves the multipliers.
    Rows,
}

impl Crossover {
    /// Goes on from the point that the certificate has refined and refused. False if nothing blocks the step.
    pub(super) fn take_long_step(
        &mut self,
        unmet: Unmet,
        program: &Program,
        equations: &mut Equations,
        task: &Task,
    ) -> bool {
        let (n, count, certificate) = (program.variables, program.constraints, &*task.certificate);
        self.take_refined_point(certificate, program);
        let (Ok(mut direction), right) = (zeros(program.size()), &mut self.work[0]) else { return false };
        right.fill(0.0);
        if unmet == Unmet::Slope {
            zip(&mut right[..n], certificate.reduced_gradient()).for_each(|(r, g)| *r = -g * program.weight);
        }
        for j in (n..count).filter(|_| unmet == Unmet::Rows) {
            let bound = self.states[j].bound(program.lower[j], program.upper[j]);
            right[j] = bound.map_or(0.0, |bound| bound - certificate.values[j] * program.scales[j]);
        }
        equations.kkt.ldl.solve(right, &mut direction);
        direction[if unmet == Unmet::Slope { n..program.size() } else { 0..n }].fill(0.0);
        let (length, face) = (norm(&direction), &mut Face::new(program, equations, &mut self.work));
        (0..2).for_each(|_| face.take_range_part(&mut direction));
        program.multiply(&direction, face.right);
        program.measure(&self.point, &mut self.measured);
        let is_null = norm(&direction) > LEAST_NULL_SHARE * length;
        let rates = self.rates(unmet, &direction, program);
        let nows = |j: usize| self.position(unmet, j, program);
        let first = first_to_block(unmet, &self.states, nows, rates, LEAST_RATE * max_abs(&direction), program);
        let Some((step, j, state)) = first.filter(|_| is_null) else {
            return false;
        };
        add_multiple(&mut self.point, step, &direction);
        self.states[j] = state;
        true
    }

    pub(super) fn take_refined_point(&mut self, certificate: &Certificate, program: &Program) {
        let (n, count) = (program.variables, program.constraints);
        self.point[..n].copy_from_slice(&certificate.values[..n]);
        (n..count).for_each(|j| self.point[j] = -certificate.multipliers[j] * program.weight / program.scales[j]);
    }

    /// The value of constraint `j`, or its multiplier, at the point, which has been measured.
    pub(super) fn position(&self, unmet: Unmet, j: usize, program: &Program) -> Real {
        unmet.of(j, &self.point, &self.measured, program)
    }

    /// How fast those change along `direction`, whose product with the matrix is the first work vector.
    pub(super) fn rates<'s>(
        &'s self,
        unmet: Unmet,
        direction: &'s [Real],
        program: &'s Program,
    ) -> impl Fn(usize) -> Real {
        move |j| unmet.of(j, direction, &self.work[0], program)
    }
}

impl Unmet {
    #[inline]
    fn of(self, j: usize, point: &[Real], product: &[Real], program: &Program) -> Real {
        match self {
            Self::Slope => program.value(j, point, product),
            Self::Rows if j < program.variables => product[j],
            Self::Rows => -point[j],
        }
    }
}

/// The ratio test: the step, the constraint and its next state. A rate up to `least` counts as zero.
pub(super) fn first_to_block(
    unmet: Unmet,
    states: &[State],
    position: impl Fn(usize) -> Real,
    rate: impl Fn(usize) -> Real,
    least: Real,
    program: &Program,
) -> Option<(Real, usize, State)> {
    let mut first: Option<(Real, usize, State)> = None;
    for (j, &state) in states.iter().enumerate().filter(|&(j, _)| rate(j).abs() > least) {
        let (lower, upper, price) = (program.lower[j], program.upper[j], program.price(j));
        let on = |side: State| if lower == upper { State::Equal } else { side };
        // The least and the most that the value or the multiplier may be, each with the state that follows there.
        let ends = match (unmet, state) {
            (Unmet::Slope, State::Inactive) => [(lower, on(State::AtLower)), (upper, on(State::AtUpper))],
            (Unmet::Slope, State::Below) => [(Real::NEG_INFINITY, state), (lower, on(State::AtLower))],
            (Unmet::Slope, State::Above) => [(upper, on(State::AtUpper)), (Real::INFINITY, state)],
            (Unmet::Rows, State::AtLower) => [(0.0, State::Inactive), (price, State::Below)],
            (Unmet::Rows, State::AtUpper) => [(-price, State::Above), (0.0, State::Inactive)],
            (Unmet::Rows, State::Equal) => [(-price, State::Above), (price, State::Below)],
            _ => continue,
        };
        let (end, next) = ends[usize::from(rate(j) > 0.0)];
        let step = ((end - position(j)) / rate(j)).max(0.0);
        if step < first.map_or(Real::INFINITY, |(step, ..)| step) {
            first = Some((step, j, next));
        }
    }
    first
}
