//! The minimum over the free variables, by conjugate gradients with the factor as preconditioner.

use super::scaled::Scaled;
use super::system::System;
use crate::answer::State;
use crate::certificate::KktSystem;
use crate::linalg::vector::{add_multiple, dot, max_abs, norm};
use crate::real::{EPSILON, Real, epsilon_to, scattered};
use std::iter::zip;

/// Conjugate gradients remove the effect of the factor's shift, down to this relative residual.
const ROUNDING: Real = 4.0 * EPSILON;
const MOST_GRADIENT_STEPS: usize = 50;

/// What a correction must gain. More is for the next to do, from a new residual.
const GAIN: Real = epsilon_to(1, 2);

/// A unit direction that `A` shortens to this has no curvature, as in the dense test of rank.
const FLAT: Real = epsilon_to(5, 6);

/// A direction that has shrunk by this factor had no part without curvature, but by a rare chance.
const VANISHED: Real = epsilon_to(3, 5);

/// What the residual must be small beside.
#[derive(Clone, Copy)]
pub enum Accuracy<'t> {
    /// Nothing: one step shows most of what is wrong with a working set.
    Rough,
    /// The gradient's terms.
    OfTerms(&'t [Real]),
    /// The gradient itself, which is known more closely than its terms would allow.
    OfSlopes,
}

/// Which variables are held, and the work space of their face.
pub struct FaceStorage {
    /// Infinite for a variable that is held, and zero for a free one.
    pub held: Vec<Real>,
    /// The norm of `Ax - b`, to which the rounding error of a slope is relative.
    pub residual_norm: Real,
    pub work: [Vec<Real>; 4],
    pub rows: Vec<Real>,
}

impl FaceStorage {
    /// `system` is factored for the variables held.
    pub fn of<'f, 'a>(&'f mut self, problem: &'f Scaled<'f>, system: &'f mut System<'a>) -> Face<'f, 'a> {
        Face { problem, system, own: self }
    }
}

pub struct Face<'f, 'a> {
    problem: &'f Scaled<'f>,
    system: &'f mut System<'a>,
    own: &'f mut FaceStorage,
}

impl Face<'_, '_> {
    /// Sets `step` to that to the minimum. Where that is not unique, the step is about the shortest.
    pub fn minimize(&mut self, gradient: &[Real], accuracy: Accuracy, step: &mut [Real]) {
        let [residual, preconditioned, conjugate, product] = &mut self.own.work;
        let keep_free = |vector: &mut [Real]| {
            zip(vector, &self.own.held).filter(|(_, held)| **held != 0.0).for_each(|(entry, _)| *entry = 0.0)
        };
        zip(&mut *residual, gradient).for_each(|(r, g)| *r = -g);
        keep_free(residual);
        step.fill(0.0);
        conjugate.fill(0.0);
        let (first, mut previous) = (max_abs(residual), Real::INFINITY);
        let noise = FLAT * (self.own.residual_norm + norm(residual));
        for count in 0..MOST_GRADIENT_STEPS {
            let is_done = match accuracy {
                Accuracy::Rough => count > 0,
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
            let curvature = self.problem.curvature(conjugate, product, &mut self.own.rows);
            // Along a direction without curvature the slope is only rounding error. One with very little must show that it is more.
            let length = norm(conjugate);
            let least = if energy > noise * length { FLAT * FLAT } else { EPSILON };
            keep_free(product);
            if !(energy > 0.0 && curvature > least * length * length) {
                if count == 0 && energy > 0.0 {
                    // The factor magnifies a flat part until it swamps the rest, which is still owed. inv(M) H removes it.
                    self.system.solve(product);
                    step.copy_from_slice(product);
                }
                break;
            }
            add_multiple(step, energy / curvature, conjugate);
            add_multiple(residual, -energy / curvature, product);
            previous = energy;
        }
    }

    /// Takes from `direction`, which is zero where variables are held, all that has curvature, as far as the factor
    /// resolves it. Returns the share of its length that is left.
    pub fn flatten(&mut self, direction: &mut [Real]) -> Real {
        let (first, product) = (norm(direction), &mut self.own.work[0]);
        let mut length = first;
        while length > VANISHED * first {
            self.problem.curvature(direction, product, &mut self.own.rows);
            zip(&mut *product, &self.own.held).filter(|(_, held)| **held != 0.0).for_each(|(entry, _)| *entry = 0.0);
            self.system.solve(product);
            add_multiple(direction, -1.0, product);
            let before = std::mem::replace(&mut length, norm(direction));
            if length.is_nan() || length > before / 2.0 {
                break;
            }
        }
        length / first
    }
}

impl KktSystem for Face<'_, '_> {
    fn solve(&mut self, dual: &[Real], _primal: &[Real], step: &mut [Real]) {
        self.minimize(dual, Accuracy::OfSlopes, &mut step[..self.own.held.len()]);
    }

    /// An arbitrary direction has a part without curvature if there is one.
    fn is_singular(&mut self) -> bool {
        let mut probe = std::mem::take(&mut self.own.work[1]);
        for (j, (entry, &held)) in zip(&mut probe, &self.own.held).enumerate() {
            *entry = if held == 0.0 { scattered(j) - 0.5 } else { 0.0 };
        }
        let is_independent =
            self.system.is_definite || !self.own.held.contains(&0.0) || self.flatten(&mut probe) <= VANISHED;
        self.own.work[1] = probe;
        !is_independent || self.problem.idle.iter().any(|idle| idle.1 == State::Inactive)
    }

    fn condition(&self) -> Real {
        self.system.condition
    }
}
