//! The minimum over the free variables, by conjugate gradients with the factor as preconditioner.

use super::scaled::Scaled;
use super::system::System;
use crate::certificate::Equations;
use crate::linalg::vector::{add_multiple, dot, max_abs};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// Conjugate gradients remove the effect of the factor's shift, down to this relative residual.
const ROUNDING: Real = 4.0 * EPSILON;
const MOST_GRADIENT_STEPS: usize = 50;

/// What a correction must gain. More is for the next to do, from a new residual.
const GAIN: Real = epsilon_to(1, 2);

/// What the residual must be small beside.
#[derive(Clone, Copy)]
pub enum Accuracy<'t> {
    /// The gradient's terms.
    OfTerms(&'t [Real]),
    /// The gradient itself, which is known more closely than its terms would allow.
    OfSlopes,
}

pub struct Face<'f> {
    pub problem: &'f Scaled<'f>,
    /// It is factored for the variables `held`, which are those whose entry is not zero.
    pub system: &'f mut System,
    pub held: &'f [Real],
    pub work: &'f mut [Vec<Real>; 4],
    pub rows: &'f mut [Real],
}

impl Face<'_> {
    /// Sets `step` to that to the minimum. Where that is not unique, the step is about the shortest.
    pub fn minimize(&mut self, gradient: &[Real], accuracy: Accuracy, step: &mut [Real]) {
        let [residual, preconditioned, conjugate, product] = self.work;
        let keep_free = |vector: &mut [Real]| {
            zip(vector, self.held).filter(|(_, held)| **held != 0.0).for_each(|(entry, _)| *entry = 0.0)
        };
        zip(&mut *residual, gradient).for_each(|(r, g)| *r = -g);
        keep_free(residual);
        step.fill(0.0);
        conjugate.fill(0.0);
        let (first, mut previous) = (max_abs(residual), Real::INFINITY);
        for _ in 0..MOST_GRADIENT_STEPS {
            let is_done = match accuracy {
                Accuracy::OfTerms(sizes) => zip(&*residual, sizes).all(|(r, size)| r.abs() <= ROUNDING * size),
                Accuracy::OfSlopes => max_abs(residual) <= GAIN * first,
            };
            if is_done {
                break;
            }
            preconditioned.copy_from_slice(residual);
            self.system.solve(preconditioned);
            let energy = dot(residual, preconditioned);
            zip(&mut *conjugate, &*preconditioned).for_each(|(p, z)| *p = z + energy / previous * *p);
            let curvature = self.problem.curvature(conjugate, product, self.rows);
            // Along a direction without curvature the residual is only rounding error.
            if !(energy > 0.0 && curvature > EPSILON * dot(conjugate, conjugate)) {
                break;
            }
            keep_free(product);
            add_multiple(step, energy / curvature, conjugate);
            add_multiple(residual, -energy / curvature, product);
            previous = energy;
        }
    }
}

impl Equations for Face<'_> {
    fn solve(&mut self, slopes: &[Real], _shortfalls: &[Real], step: &mut [Real]) {
        self.minimize(slopes, Accuracy::OfSlopes, &mut step[..self.held.len()]);
    }
}
