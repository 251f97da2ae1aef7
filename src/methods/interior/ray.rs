//! The search for a ray.

use super::corrections::Equations;
use super::crossover::{Crossover, DOUBTFUL};
use super::face::Face;
use super::program::Program;
use crate::answer::{State, Verdict};
use crate::certificate::Ray;
use crate::linalg::vector::max_abs;
use crate::methods::task::Task;
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// The constraints that move less than this share of the fastest variable are taken not to move along a ray.
const RAY_DROP: Real = epsilon_to(1, 3);
const RAY_ROUNDS: usize = 6;

impl Crossover {
    /// Whether the certificate finds a ray near `direction`, from the feasible point that the certificate holds. Each
    /// round holds the constraints that the direction does not clearly leave, and takes the curvature out of what is
    /// left.
    pub fn finds_ray(
        &mut self,
        direction: &[Real],
        program: &Program,
        equations: &mut Equations,
        task: &mut Task,
    ) -> Result<bool, Verdict> {
        let (n, count) = (program.variables, program.constraints);
        task.iterate.values[..count].copy_from_slice(&task.certificate.values[..count]);
        self.point.fill(0.0);
        self.point[..n].copy_from_slice(direction);
        self.states.fill(State::Inactive);
        equations.kkt.balance = 1.0;
        for _ in 0..RAY_ROUNDS {
            task.tick()?;
            program.multiply(&self.point, &mut self.measured);
            let least = RAY_DROP * max_abs(&self.point[..n]);
            for j in 0..count {
                let rate = program.value(j, &self.point, &self.measured);
                if (rate < least && program.lower[j].is_finite()) || (rate > -least && program.upper[j].is_finite()) {
                    self.states[j] = State::Temporary;
                }
            }
            (0..n).filter(|&j| self.states[j].is_working()).for_each(|j| self.point[j] = 0.0);
            let face = &mut Face::new(program, equations, &mut self.work);
            if !face.factor(&self.states) {
                break;
            }
            (0..2).for_each(|_| face.take_range_part(&mut self.point));
            self.point[n..].fill(0.0);
            // A direction without cost would pass for a ray if its noise had one.
            let least = RAY_DROP * max_abs(&self.point[..n]);
            let costs = zip(&self.point[..n], &program.linear).filter(|(p, _)| p.abs() > least).map(|(p, c)| p * c);
            if costs.clone().sum::<Real>() >= -DOUBTFUL * costs.map(Real::abs).sum::<Real>() {
                continue;
            }
            self.measured[..count].copy_from_slice(&task.iterate.values[..count]);
            let (certificate, data) = task.judge();
            if certificate.examine_ray(data, &self.measured, &self.point[..n], &self.states, face) == Ray::Certified {
                certificate.values[..count].copy_from_slice(&self.measured[..count]);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
