//! The printout of a sparse problem.

use super::format::Scientific;
use super::solution::Row;
use super::{Report, Sink};
use crate::answer::{SparseAnswer, SparseLine};
use crate::problem::SparseProblem;
use crate::real::Real;
use std::time::Duration;

impl<S: Sink> Report<S> {
    pub fn sparse_parameters(&mut self, problem: &SparseProblem, iteration_limit: usize, time_limit: Option<Duration>) {
        let ((m, n), entries) = (problem.matrix.shape(), problem.matrix.val().len());
        say!(self.sink);
        say!(self.sink, " Sparse least squares: {m} observations, {n} variables, {entries} entries.");
        let time = time_limit.map(|limit| format!(", time limit {} s", limit.as_secs_f64())).unwrap_or_default();
        say!(self.sink, " Sigma {}, iteration limit {iteration_limit}{time}.", Scientific(problem.sigma, 2));
    }

    pub fn sparse_line(&mut self, line: &SparseLine) {
        if !self.contents.iterations {
            return;
        }
        if std::mem::take(&mut self.needs_log_heading) {
            say!(self.sink);
            say!(self.sink, "   Itn  Phase         Step       Objective  Dual res    Compl.");
        }
        let (phase, step) = (if line.is_crossover { "crossover" } else { "interior" }, Scientific(line.step, 1));
        let [dual, complementarity] = [line.dual_residual, line.complementarity].map(|value| Scientific(value, 2));
        say!(
            self.sink,
            " {:5}  {phase:<9} {step:>8} {:>15} {dual:>9} {complementarity:>9}",
            line.iteration,
            Scientific(line.objective, 6)
        );
    }

    /// Bounds of size `infinite` or more print as absent.
    pub fn sparse_outcome(&mut self, problem: &SparseProblem, answer: &SparseAnswer, infinite: Real) {
        self.exit_line(answer.iterations, answer.verdict);
        if self.contents.solution {
            let bound = |bound: Real| if bound.abs() >= infinite { bound * Real::INFINITY } else { bound };
            let row = |j: usize| Row {
                key: ' ',
                state: answer.states[j],
                value: answer.x[j],
                lower: bound(problem.lower[j]),
                upper: bound(problem.upper[j]),
                multiplier: answer.multipliers[j],
            };
            self.table(answer.x.len(), (0..answer.x.len()).map(row));
        }
        self.exit_message(answer.verdict, answer.is_feasible(), answer.objective);
    }
}
