//! The banner and the block of parameters.

use super::format::Scientific;
use super::{Report, Sink};
use crate::options::Settings;
use crate::problem::{Problem, Shape, Stored};
use crate::real::{EPSILON, Real};
use std::fmt::Display;

fn cell(label: &str, value: impl Display) -> String {
    format!(" {label:.<24}{value:>10}    ")
}

fn real_cell(label: &str, value: Real) -> String {
    cell(label, Scientific(value, 2))
}

/// A tolerance that is not set is no one number: it allows for the rounding error of each quantity.
fn tolerance_cell(label: &str, value: Option<Real>) -> String {
    value.map_or_else(|| cell(label, "Rounding"), |value| real_cell(label, value))
}

impl<S: Sink> Report<S> {
    pub fn banner(&mut self) {
        say!(self.sink);
        say!(
            self.sink,
            " lssol {} --- an independent implementation of the LSSOL 1.0 interface",
            env!("CARGO_PKG_VERSION")
        );
    }

    /// Says how a sparse problem is stored.
    pub fn storage(&mut self, problem: &Problem) {
        if let (true, Stored::Sparse(a)) = (problem.shape.is_fit(), problem.matrix) {
            let ((m, n), entries, sigma) = (a.shape(), a.val().len(), Scientific(problem.sigma, 2));
            say!(self.sink);
            say!(
                self.sink,
                " Sparse least squares: {m} observations, {n} variables, {entries} entries, sigma {sigma}."
            );
        }
    }

    pub fn parameters(&mut self, shape: Shape, options: &Settings) {
        let limits = options.iteration_limits(shape);
        let start = if options.warm_start { "WARM start" } else { "COLD start" };
        let rows = [
            [
                cell("Problem type", shape.kind.name()),
                cell("Method", format!("{:?}", options.method)),
                cell("Hessian", if options.hessian { "Yes" } else { "No" }),
            ],
            [
                cell("Linear constraints", shape.rows),
                real_cell("Feasibility tolerance", options.feasibility_tolerance),
                cell(start, ""),
            ],
            [
                cell("Variables", shape.variables),
                real_cell("Infinite bound size", options.infinite_bound),
                real_cell("Crash tolerance", options.crash_tolerance),
            ],
            [
                cell("Objective matrix rows", shape.matrix_rows),
                real_cell("Infinite step size", options.infinite_step()),
                tolerance_cell("Rank tolerance", options.rank_tolerance),
            ],
            [
                real_cell("EPS (machine precision)", EPSILON),
                cell("Feasibility phase itns.", limits.feasibility),
                cell("Print level", options.print_level),
            ],
            [
                tolerance_cell("Optimality tolerance", options.optimality_tolerance),
                cell("Optimality phase itns.", limits.optimality),
                match options.time_limit {
                    Some(limit) => real_cell("Time limit", limit.as_secs_f64() as Real),
                    None => cell("Time limit", "None"),
                },
            ],
        ];
        say!(self.sink);
        say!(self.sink, " Parameters");
        say!(self.sink, " ----------");
        say!(self.sink);
        for row in rows {
            say!(self.sink, "{}", row.concat());
        }
    }
}
