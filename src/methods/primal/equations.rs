//! The equations of the working set, solved with its factors for the certificate.

use super::factors::Factors;
use crate::certificate::Equations;
use crate::linalg::vector::{add_multiple, scale};
use crate::real::Real;
use std::iter::zip;

pub struct WorkingEquations<'e, 'a> {
    factors: &'e mut Factors<'a>,
    /// The columns of `Z1`, along which there is curvature.
    movable: usize,
    work: [&'e mut [Real]; 3],
}

impl<'e, 'a> WorkingEquations<'e, 'a> {
    pub fn new(factors: &'e mut Factors<'a>, movable: usize, work: [&'e mut [Real]; 3]) -> Self {
        Self { factors, movable, work }
    }
}

impl Equations for WorkingEquations<'_, '_> {
    fn reduced_condition(&self) -> Real {
        let diagonal = || (0..self.movable).map(|j| self.factors.r.diagonal(j).abs());
        diagonal().fold(0.0, Real::max) / diagonal().fold(Real::INFINITY, Real::min)
    }

    /// The step is `Y py + Z1 pz`. With `f = R (pz, 0, py)`, the gradient after it is `Q'g + R'f`, which has no part along `Z1`.
    fn solve(&mut self, slopes: &[Real], shortfalls: &[Real], step: &mut [Real]) {
        let (factors, movable, [gradient, p, f]) = (&mut *self.factors, self.movable, &mut self.work);
        let (n, free, nullity) = (factors.order.len(), factors.free, factors.nullity());
        factors.transform(slopes, gradient);
        zip(&mut **f, factors.rows()).for_each(|(entry, &row)| *entry = shortfalls[row]);
        factors.solve_t(f);
        p.fill(0.0);
        p[nullity..free].copy_from_slice(&f[..free - nullity]);

        if movable > 0 {
            factors.r.product(p, f);
            let h = &mut step[..p.len()];
            h.copy_from_slice(gradient);
            scale(h, -1.0);
            factors.r.solve_transposed(movable, h);
            for (h, f) in zip(&mut h[..movable], &mut **f) {
                (*h, *f) = (*h - *f, *h);
            }
            factors.r.solve(movable, h);
            p[..movable].copy_from_slice(&h[..movable]);
            factors.r.transposed_product(f, h);
            add_multiple(gradient, 1.0, h);
        }

        let (variables, change) = factors.expand(0, &p[..free]);
        zip(variables, change).for_each(|(&j, &change)| step[j] = change);
        factors.solve_t_transposed(gradient, f);
        zip(factors.rows(), &**f).for_each(|(&row, &change)| step[n + row] = change);
    }
}
