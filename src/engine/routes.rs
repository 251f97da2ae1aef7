//! Method Automatic: which fast method proposes an answer to which problem.

use super::fast::FastMethods;
use crate::answer::{Guess, Route};
use crate::linalg::vector::is_zero;
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, ProblemType};

impl FastMethods<'_> {
    /// The table of routes: the method to try first, unless that is the primal one.
    pub fn choose(&self, objective: &FactoredObjective, constraints: &Constraints, guess: Guess) -> Option<Route> {
        let (shape, rank, is_cold) = (self.shape, objective.rank(), guess.states.is_none());
        let route = match rank {
            _ if objective.is_singular() && shape.is_textbook() => return None,
            // A warm start of the primal method keeps its vertex, which these could not.
            0 if !is_cold => return None,
            0 if shape.kind == ProblemType::Lp || !is_zero(objective.linear) => Route::DualSimplex,
            0 => Route::ProximalDual,
            // The caller's working set is a better start than a proximal term would give, and a minimizer stays put.
            _ if objective.is_singular() && !is_cold && self.is_first_solve => return None,
            _ if self.suits_pivoting(objective, constraints) => Route::BlockPivoting,
            _ if !objective.is_singular() => Route::Dual,
            // Most variables must end on a bound. The primal method frees the others; the dual would have to fix them all.
            _ if 2 * (rank + shape.rows) <= shape.variables => return None,
            // Most directions are flat, so the vertex that the gradient points to is a good start.
            _ if 2 * rank <= shape.variables && is_cold => Route::DualSimplex,
            _ => Route::ProximalDual,
        };
        let is_carved = match route {
            Route::EnteringColumns => self.columns.is_some(),
            Route::DualSimplex => self.tableau.is_some(),
            Route::BlockPivoting => self.pivoting.is_some(),
            Route::Dual | Route::ProximalDual => self.dual.is_some(),
            Route::Interior => false,
        };
        is_carved.then_some(route)
    }

    /// Block pivoting factors afresh at each iteration, and circles if many rows come and go.
    fn suits_pivoting(&self, objective: &FactoredObjective, constraints: &Constraints) -> bool {
        let shape = self.shape;
        let inequalities = || (shape.variables..shape.constraints()).filter(|&j| !constraints.is_equality(j)).count();
        self.pivoting.is_some()
            && match objective.factor.is_diagonal() {
                true => shape.are_few(shape.rows) || (self.is_first_solve && shape.are_few(inequalities())),
                false => {
                    FactoredObjective::may_form_hessian(shape)
                        && (shape.are_few(shape.rows) || shape.are_few(shape.rows - inequalities()))
                        && self.is_first_solve
                        && !objective.is_singular()
                }
            }
    }
}
