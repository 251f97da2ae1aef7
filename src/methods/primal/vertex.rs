//! The first vertex of a linear program with few rows: temporary bounds fix all the variables
//! but one for each working row.

use super::Primal;
use crate::answer::State;
use crate::linalg::vector::position_of_largest;
use crate::methods::crash::Turn;
use crate::objective::FactoredObjective;
use crate::problem::Constraints;
use crate::real::Real;

/// Completes the working set that the states ask for to a vertex, and computes its factors.
pub fn complete(primal: &mut Primal, objective: &FactoredObjective, constraints: &Constraints, least_sine: Real) {
    let Primal { set, point, multipliers, .. } = primal;
    let n = constraints.variables;
    for j in 0..n {
        if !set.states[j].is_working() {
            set.states[j] = State::Temporary;
            point.values[j] = point.values[j].clamp(constraints.lower[j], constraints.upper[j]);
        }
    }
    set.factors.restart(objective, |_| true);

    for turn in Turn::IN_ORDER {
        for row in 0..constraints.rows {
            if !turn.takes(set.states[n + row]) {
                continue;
            }
            // Gaussian elimination: the row's multipliers are its pivots, should it replace a bound.
            constraints.write_normal(n + row, point.gradient);
            set.factors.transform(point.gradient, point.transformed);
            multipliers.express(point.transformed, &set.factors, constraints);
            let bounds = &set.states[..n];
            let pivot = |j: usize| if bounds[j] == State::Temporary { multipliers.values[j].abs() } else { 0.0 };
            let variable = position_of_largest((0..n).map(pivot));
            if pivot(variable) > least_sine * constraints.norms[n + row] {
                set.states[variable] = State::Inactive;
                set.factors.release(constraints, variable);
                set.factors.add_row(constraints, row, -1.0);
            } else {
                set.states[n + row] = State::Inactive;
            }
        }
    }

    // A temporary bound that coincides with a real one becomes that.
    for j in 0..n {
        let state = match point.values[j] {
            _ if set.states[j] != State::Temporary => continue,
            _ if constraints.is_equality(j) => State::Equal,
            x if x == constraints.lower[j] => State::AtLower,
            x if x == constraints.upper[j] => State::AtUpper,
            _ => continue,
        };
        set.states[j] = state;
    }
}
