//! The value and the gradient of the objective, from its factor.

use super::FactoredObjective;
use crate::linalg::vector::{LEAST_SAFE_SQUARE, add_multiple, dot, norm};
use crate::real::Real;
use std::iter::zip;

impl FactoredObjective<'_> {
    /// Sets `gradient` to that at `x`, and returns the value there.
    pub fn evaluate(&mut self, x: &[Real], gradient: &mut [Real]) -> Real {
        let n = self.factor.width();
        let fit = self.evaluate_fit(x, gradient);
        add_multiple(&mut gradient[..n], 1.0, self.linear);
        dot(&x[..n], self.linear) + fit
    }

    /// As [`Self::evaluate`], without the linear term.
    pub fn evaluate_fit(&mut self, x: &[Real], gradient: &mut [Real]) -> Real {
        for (permuted, &variable) in zip(&mut *self.permuted, &*self.order) {
            *permuted = x[variable];
        }
        self.factor.residual(self.permuted, self.residual);
        self.factor.transposed_product(self.residual, self.permuted);
        for (product, &variable) in zip(&*self.permuted, &*self.order) {
            gradient[variable] = -product;
        }
        let residual = &self.residual[..self.rank()];
        (dot(residual, residual) + self.unexplained * self.unexplained) / 2.0
    }

    /// `|d| + |D x|`, where the diagonal `D` has the column norms of `R`: the scale of the rounding error in
    /// `d - R P'x`.
    pub fn residual_size(&mut self, x: &[Real]) -> Real {
        if self.rank() == 0 {
            return 0.0;
        }
        let (terms, norms) = (&mut *self.permuted, &*self.column_norms);
        // The norms are zero in the padding, whatever follows x.
        vectorized!(|v| {
            let terms = v.packs_mut(terms);
            let (x, norms) = (&v.packs(x)[..terms.len()], &v.packs(norms)[..terms.len()]);
            for k in 0..terms.len() {
                terms[k] = v.mul(v.max(v.abs(x[k]), v.splat(LEAST_SAFE_SQUARE)), norms[k]);
            }
        });
        norm(&self.factor.rhs[..self.rank()]) + norm(self.permuted)
    }
}
