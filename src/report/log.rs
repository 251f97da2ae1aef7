//! What is printed at each iteration.

use super::format::Scientific;
use super::solution::{name, state_label};
use super::{Report, Sink};
use crate::answer::{Deletion, State};
use crate::answer::{InteriorStep, Iteration};
use crate::real::Real;

/// A constraint's number and the letter of its state, as in `12U`.
fn designation(constraint: Option<(usize, State)>) -> String {
    match constraint {
        None => "0 ".into(),
        Some((index, State::AtLower)) => format!("{}L", index + 1),
        Some((index, State::AtUpper)) => format!("{}U", index + 1),
        Some((index, State::Equal)) => format!("{}E", index + 1),
        Some((index, _)) => format!("{}T", index + 1),
    }
}

impl<S: Sink> Report<S> {
    pub(super) fn log_interior(&mut self, line: &InteriorStep) {
        if std::mem::take(&mut self.needs_log_heading) {
            say!(self.sink);
            say!(self.sink, "   Itn  Phase         Step       Objective  Dual res    Compl.");
        }
        let (phase, step) = (if line.is_crossover { "crossover" } else { "interior" }, Scientific(line.step, 1));
        let [dual, complementarity] = [line.dual_residual, line.complementarity].map(|value| Scientific(value, 2));
        let (iteration, objective) = (line.iteration, Scientific(line.objective, 6));
        say!(self.sink, " {iteration:5}  {phase:<9} {step:>8} {objective:>15} {dual:>9} {complementarity:>9}");
    }

    pub(super) fn log(&mut self, iteration: &Iteration) {
        if self.contents.long_lines {
            self.long_line(iteration);
        } else {
            self.short_line(iteration);
        }
        self.needs_log_heading = self.contents.constraints;
        if self.contents.constraints {
            self.constraints(iteration);
        }
        if self.contents.diagonals {
            self.numbers("Diagonals of T, the factor of the working set", iteration.t_diagonal);
            self.numbers("Diagonals of R, the factor of the Hessian", iteration.r_diagonal);
        }
    }

    fn short_line(&mut self, iteration: &Iteration) {
        if self.needs_log_heading {
            say!(self.sink);
            say!(self.sink, "   Itn     Step  Ninf  Sinf/Objective  Norm Gz1");
        }
        let point = iteration.point;
        let (step, merit) = (Scientific(iteration.step, 1), Scientific(point.merit, 6));
        let projected = Scientific(iteration.projected_gradient_norm, 2);
        say!(self.sink, " {:5} {step:>8} {:5} {merit:>15} {projected:>9}", point.iterations, point.violated);
    }

    fn long_line(&mut self, iteration: &Iteration) {
        let point = iteration.point;
        let has_curvature = !iteration.r_diagonal.is_empty();
        if self.needs_log_heading {
            let heading = "   Itn   Jdel   Jadd     Step  Ninf  Sinf/Objective   Bnd   Lin    Nz   Nz1   Norm Gf  Norm Gz1   Cond T";
            say!(self.sink);
            say!(self.sink, "{heading}{}", if has_curvature { " Cond Rz1" } else { "" });
        }
        let deleted = match iteration.deleted {
            Some(Deletion::Artificial(column)) => format!("{}Z", column + 1),
            Some(Deletion::Real { index, from, .. }) => designation(Some((index, from))),
            None => designation(None),
        };
        say!(
            self.sink,
            " {:5} {deleted:>6} {:>6} {:>8} {:5} {:>15} {:5} {:5} {:5} {:5} {:>9} {:>9} {:>8} {:>8}",
            point.iterations,
            designation(iteration.added),
            Scientific(iteration.step, 1),
            point.violated,
            Scientific(point.merit, 6),
            iteration.bounds,
            iteration.t_diagonal.len(),
            iteration.nullity(),
            iteration.nz1,
            Scientific(iteration.free_gradient_norm, 2),
            Scientific(iteration.projected_gradient_norm, 2),
            Scientific(iteration.t_condition(), 1),
            if has_curvature { Scientific(iteration.r_condition(), 1).to_string() } else { String::new() },
        );
    }

    fn constraints(&mut self, iteration: &Iteration) {
        let point = iteration.point;
        say!(self.sink);
        say!(self.sink, " Variables x and constraints Cx:  State           Value  Lagr multiplier");
        for (j, &value) in point.values.iter().enumerate() {
            let (name, state) = (name(point.variables, j), state_label(point.states[j]));
            say!(
                self.sink,
                " {name:<33}{state:>5} {:>15}  {:>15}",
                Scientific(value, 6),
                Scientific(point.multipliers[j], 6)
            );
        }
        self.numbers("Multipliers of the artificial constraints", iteration.artificial_multipliers);
    }

    /// Prints a list, five to a line, unless it is empty.
    fn numbers(&mut self, title: &str, values: &[Real]) {
        let cells: Vec<String> = values.iter().map(|&value| format!("{:>15}", Scientific(value, 6))).collect();
        if !cells.is_empty() {
            say!(self.sink);
            say!(self.sink, " {title}");
        }
        for line in cells.chunks(5) {
            say!(self.sink, " {}", line.concat());
        }
    }
}
