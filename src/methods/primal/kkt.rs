//! The KKT system of the working set, solved with its factors for the certificate.

use super::factors::Factors;
use crate::certificate::KktSystem;
use crate::linalg::vector::{add_multiple, scale, spread};
use crate::objective::FactoredObjective;
use crate::real::Real;
use std::iter::zip;

pub struct WorkingSystem<'e, 'a> {
    pub(super) factors: &'e mut Factors<'a>,
    pub(super) objective: &'e FactoredObjective<'e>,
    /// The columns of `Z1`, along which there is curvature.
    pub(super) nz1: usize,
    pub(super) work: [&'e mut [Real]; 3],
}

impl KktSystem for WorkingSystem<'_, '_> {
    fn is_singular(&mut self) -> bool {
        self.factors.is_singular(self.nz1, self.objective)
    }

    /// Where the objective is singular, `R1` may be far worse conditioned than its own factor.
    fn condition(&self) -> Real {
        let diagonal = (0..self.nz1).map(|j| self.factors.r.diagonal(j));
        if self.objective.is_singular() { spread(diagonal) } else { 1.0 }
    }

    /// The step is `Y py + Z1 pz`. With `f = R (pz, 0, py)`, the gradient after it is `Q'g + R'f`, which has no part
    /// along `Z1`.
    fn solve(&mut self, dual: &[Real], primal: &[Real], step: &mut [Real]) {
        let (factors, nz1, [gradient, p, f]) = (&mut *self.factors, self.nz1, &mut self.work);
        let (n, free, nullity) = (factors.order.len(), factors.free, factors.nullity());
        factors.transform(dual, gradient);
        zip(&mut **f, factors.rows()).for_each(|(entry, &row)| *entry = primal[row]);
        factors.solve_t(f);
        p.fill(0.0);
        p[nullity..free].copy_from_slice(&f[..free - nullity]);

        if nz1 > 0 {
            factors.r.product(p, f);
            let h = &mut step[..p.len()];
            h.copy_from_slice(gradient);
            scale(h, -1.0);
            factors.r.solve_transposed(nz1, h);
            for (h, f) in zip(&mut h[..nz1], &mut **f) {
                (*h, *f) = (*h - *f, *h);
            }
            factors.r.solve(nz1, h);
            p[..nz1].copy_from_slice(&h[..nz1]);
            factors.r.transposed_product(f, h);
            add_multiple(gradient, 1.0, h);
        }

        let (variables, change) = factors.expand(0, &p[..free]);
        zip(variables, change).for_each(|(&j, &change)| step[j] = change);
        factors.solve_t_transposed(gradient, f);
        zip(factors.rows(), &**f).for_each(|(&row, &change)| step[n + row] = change);
    }
}
