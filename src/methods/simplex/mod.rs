//! The dual simplex method (Lemke, 1954) on a dense tableau, for linear programs.
//!
//! ```text
//! minimize c'x   subject to   l <= v <= u,   v = (x; Cx),
//! ```
//!
//! where the rows of `C` are scaled to unit length. `n` entries `v_N` of `v` are nonbasic, each on a bound, and the
//! other `nclin` are basic. The tableau `T` and the multipliers (reduced costs) `y` keep
//!
//! ```text
//! v_B = T v_N,    c'x = y'v_N,    y_j >= 0 on a lower bound,    y_j <= 0 on an upper.
//! ```
//!
//! Each iteration takes the row `t_i'` of `T` with the largest `violation_i / sqrt(1 + |t_i|^2)`, which is the dual
//! steepest edge (Forrest and Goldfarb, 1992), and makes its constraint nonbasic. The ratio test flips nonbasic
//! constraints to their other bound while the row stays violated, and picks the pivot as Harris (1973) does.

mod pivot;

use crate::answer::State;
use crate::certificate::{Claim, KktSystem};
use crate::linalg::lines::Lines;
use crate::linalg::scratch::Arena;
use crate::linalg::vector::{dot, max_abs, scale};
use crate::methods::budget::Budget;
use crate::methods::iterate::Iterate;
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, Shape};
use crate::real::{EPSILON, Real, epsilon_to, scattered};
use std::iter::zip;

/// A variable that lacks the bound its cost favours gets an artificial one, this many times the largest finite
/// bound of the problem. The method fails if the variable ends there.
const FAR: Real = 1.0 / epsilon_to(1, 4);

/// Costs are raised by about this fraction of the largest, to break ties that would stall the
/// method. The ratio test may use a little of it to find a larger pivot.
const PERTURBATION: Real = epsilon_to(1, 2);
const DUAL_HARRIS: Real = PERTURBATION / 16.0;

/// What the perturbations may add up to in a multiplier.
const PERTURBATION_IN_MULTIPLIER: Real = 64.0 * PERTURBATION;

/// The nonbasic ("held") constraints, one for each column of the tableau.
struct Held<'a> {
    constraints: &'a mut [usize],
    values: &'a mut [Real],
    /// The other bound minus the present one, which may be infinite.
    spans: &'a mut [Real],
    multipliers: &'a mut [Real],
}

pub struct Tableau<'a> {
    entries: Lines<'a>,
    held: Held<'a>,
    costs: &'a mut [Real],
    /// For each row: its basic ("loose") constraint, its bounds widened by the Harris tolerance, its steepest-edge
    /// score, its value and its squared norm.
    loose: &'a mut [usize],
    floors: &'a mut [Real],
    ceilings: &'a mut [Real],
    scores: &'a mut [Real],
    values: &'a mut [Real],
    squares: &'a mut [Real],
    pivot_row: &'a mut [Real],
    ratios: &'a mut [Real],
    /// The columns of the last ratio test, with the `flips` that it has made first.
    eligible: &'a mut [usize],
    flips: usize,
    /// The number of nonbasic variables without bounds or cost, and whether the candidate leaves any such variable
    /// outside its working set. The objective is then constant along a direction.
    free_count: usize,
    has_flat_direction: bool,
    /// Whether an answer may have temporary bounds.
    takes_simplex_steps: bool,
}

impl<'a> Tableau<'a> {
    #[inline]
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let (n, m) = (shape.variables, shape.rows);
        let [values, spans, multipliers, pivot_row, ratios, costs] = arena.vectors(n);
        Self {
            held: Held { constraints: arena.indices.take(n), values, spans, multipliers },
            loose: arena.indices.take(m),
            floors: arena.vector(m),
            ceilings: arena.vector(m),
            scores: arena.vector(m),
            values: arena.vector(m),
            squares: arena.vector(m),
            costs,
            pivot_row,
            ratios,
            eligible: arena.indices.take(n),
            flips: 0,
            free_count: 0,
            has_flat_direction: false,
            takes_simplex_steps: shape.takes_simplex_steps(),
            entries: arena.lines(m, n),
        }
    }

    /// Makes `iterate` an optimal vertex, for the gradient at its `x` as costs. False, and that `x` stays,
    /// if there seems to be none, or if it is no good start for a quadratic.
    pub fn find(
        &mut self,
        objective: &mut FactoredObjective,
        constraints: &Constraints,
        iterate: &mut Iterate,
        budget: &mut Budget,
    ) -> bool {
        objective.evaluate(iterate.values, self.costs);
        self.begin(constraints);
        self.eliminate(None);
        while let Some((row, bound)) = self.worst_row(constraints).or_else(|| self.recall_from_afar(constraints)) {
            let change = bound - self.values[row];
            self.turn_free_columns(row, change, constraints);
            let column = self.ratio_test(row, change);
            if !budget.spend() {
                return false;
            }
            let Some(column) = column else { return self.write_conflict(row, change, constraints, iterate) };
            self.exchange(row, column, bound, constraints);
        }
        if !self.write_vertex(constraints, iterate.states) {
            return false;
        }
        let n = constraints.variables;
        if objective.rank() > 0 && !self.is_within_reach(objective, iterate.values, constraints) {
            return false;
        }
        iterate.values[..n].copy_from_slice(&self.ratios[..n]);
        if !self.takes_simplex_steps {
            iterate
                .states
                .iter_mut()
                .filter(|state| **state == State::Temporary)
                .for_each(|state| *state = State::Inactive);
            self.has_flat_direction = self.free_count > 0;
        }
        self.write_multipliers(objective.linear, constraints, iterate.multipliers);
        true
    }

    /// Sets `states`, and `ratios` to `x`. False if a nonbasic constraint is on an artificial bound.
    fn write_vertex(&mut self, constraints: &Constraints, states: &mut [State]) -> bool {
        let loose = zip(&*self.loose, &*self.values);
        let held = zip(&*self.held.constraints, &*self.held.values);
        for (&j, &value) in loose.chain(held).filter(|(j, _)| **j < constraints.variables) {
            self.ratios[j] = value;
        }
        states.fill(State::Inactive);
        zip(&*self.held.constraints, &*self.held.spans).all(|(&j, &span)| {
            let (state, bound) = if span < 0.0 {
                (State::AtUpper, constraints.upper[j])
            } else {
                (State::AtLower, constraints.lower[j])
            };
            states[j] = if constraints.is_equality(j) { State::Equal } else { state };
            if self.is_idle(j, constraints) {
                states[j] = State::Temporary;
            }
            bound.is_finite() || states[j] == State::Temporary
        })
    }

    /// Whether constraint `j` is a variable without bounds or cost. It is nonbasic at zero until a row needs it.
    fn is_idle(&self, j: usize, constraints: &Constraints) -> bool {
        j < constraints.variables
            && self.costs[j] == 0.0
            && constraints.upper[j] - constraints.lower[j] == Real::INFINITY
            && constraints.upper[j] == -constraints.lower[j]
    }

    /// Lets each such nonbasic variable move in the direction that changes `row` with the sign of `change`.
    fn turn_free_columns(&mut self, row: usize, change: Real, constraints: &Constraints) {
        for column in (0..constraints.variables).take_while(|_| self.free_count > 0) {
            if self.held.constraints[column] == column && self.is_idle(column, constraints) {
                self.held.spans[column] = Real::INFINITY.copysign(change * self.entries[row][column]);
                self.held.multipliers[column] = 0.0;
            }
        }
    }

    /// Makes `iterate` a proof of infeasibility: no move of the nonbasic constraints within their bounds changes `row`
    /// by `change`. False, and the iterate's `x` stays, if the proof would rest on an artificial bound.
    fn write_conflict(&mut self, row: usize, change: Real, constraints: &Constraints, iterate: &mut Iterate) -> bool {
        let (n, violated) = (constraints.variables, self.loose[row]);
        for (column, span) in self.held.spans[..n].iter_mut().enumerate() {
            if span.is_finite() && *span * change * self.entries[row][column] > 0.0 {
                self.held.values[column] += *span;
                *span = -*span;
            }
        }
        self.flips = 0;
        self.eliminate(None);
        if !self.write_vertex(constraints, iterate.states) {
            return false;
        }
        let weight = (constraints.units[violated] * length(constraints, violated)).copysign(change);
        for (&j, entry) in zip(&*self.held.constraints, &self.entries[row][..n]) {
            iterate.multipliers[j] = -weight * entry / length(constraints, j);
        }
        iterate.states[violated] = if change > 0.0 { State::Below } else { State::Above };
        iterate.values[..n].copy_from_slice(&self.ratios[..n]);
        iterate.claim = Claim::Conflict;
        true
    }

    /// Whether the vertex `x` is a fit start for a quadratic. For `s` = [`FactoredObjective::residual_size`], it needs
    /// `s(x)^2 <= FAR (|g'(start - x)| + s(start)^2)`, and each `ε |x_j|` within the Harris tolerance. Otherwise `x`
    /// would stay far out along directions of zero curvature, where the minimum has few digits.
    fn is_within_reach(&self, objective: &mut FactoredObjective, start: &[Real], constraints: &Constraints) -> bool {
        let (vertex, costs) = (&*self.ratios, &*self.costs);
        let gain: Real = (0..costs.len()).map(|j| costs[j] * (start[j] - vertex[j])).sum();
        let at_stake = gain.abs() + objective.residual_size(start).powi(2);
        objective.residual_size(vertex).powi(2) <= FAR * at_stake
            && (0..constraints.variables).all(|j| EPSILON * vertex[j].abs() <= constraints.harris[j])
    }

    /// The KKT system of the vertex that was found.
    pub fn kkt_system<'e>(&'e mut self, constraints: &'e Constraints<'e>) -> impl KktSystem + use<'e, 'a> {
        VertexSystem { tableau: self, constraints }
    }

    /// Sets the multipliers `y` of the nonbasic rows so that `gradient - C'y` is zero on the basic variables.
    fn write_multipliers(&mut self, gradient: &[Real], constraints: &Constraints, multipliers: &mut [Real]) {
        let n = constraints.variables;
        let loose_variables = self.loose.iter().enumerate().filter(|(_, j)| **j < n);
        self.entries.set_combination(loose_variables.map(|(row, &j)| (row, gradient[j])), 0..n, self.ratios);
        for (&j, multiplier) in zip(&*self.held.constraints, &*self.ratios).filter(|(j, _)| **j >= n) {
            multipliers[j] = multiplier / length(constraints, j);
        }
    }

    /// Makes every variable nonbasic, at the bound that its cost favours, so that the start is dual feasible.
    fn begin(&mut self, constraints: &Constraints) {
        let n = constraints.variables;
        (self.free_count, self.has_flat_direction) = (0, false);
        let costs = &self.costs[..n];
        let bounds = (0..constraints.count()).flat_map(|j| scaled_bounds(constraints, j));
        let far = FAR
            * bounds.filter(|bound| bound.is_finite()).fold(Real::MIN_POSITIVE, |most, bound| bound.abs().max(most));
        let unit = max_abs(costs).max(Real::MIN_POSITIVE);
        for (j, &cost) in costs.iter().enumerate() {
            let [lower, upper] = scaled_bounds(constraints, j);
            let side = if cost > 0.0 || (cost == 0.0 && lower.is_finite()) { 1.0 } else { -1.0 };
            let (near, other) = if side > 0.0 { (lower, upper) } else { (upper, lower) };
            self.held.constraints[j] = j;
            self.held.values[j] = near.clamp(-far, far);
            self.held.spans[j] = if near.is_finite() { other - near } else { side * Real::INFINITY };
            self.held.multipliers[j] = cost / unit + side * PERTURBATION * (1.0 + scattered(j));
            if self.is_idle(j, constraints) {
                self.held.values[j] = 0.0;
                self.free_count += 1;
            }
        }
        self.flips = 0;
        self.entries.clear(0..constraints.rows);
        self.entries.set_columns(0..constraints.rows, n, |j| &constraints.columns[j]);
        for row in 0..constraints.rows {
            self.loosen(row, n + row, constraints);
            scale(&mut self.entries[row], 1.0 / length(constraints, n + row));
        }
    }

    /// Makes `row` stand for constraint `j`.
    fn loosen(&mut self, row: usize, j: usize, constraints: &Constraints) {
        let ([lower, upper], harris) = (scaled_bounds(constraints, j), constraints.harris[j] / length(constraints, j));
        self.loose[row] = j;
        self.floors[row] = lower - harris;
        self.ceilings[row] = upper + harris;
    }
}

struct VertexSystem<'e, 'a> {
    tableau: &'e mut Tableau<'a>,
    constraints: &'e Constraints<'e>,
}

impl KktSystem for VertexSystem<'_, '_> {
    fn is_singular(&mut self) -> bool {
        self.tableau.has_flat_direction
    }

    fn solve(&mut self, dual: &[Real], primal: &[Real], step: &mut [Real]) {
        let (tableau, n) = (&mut *self.tableau, self.constraints.variables);
        tableau.write_multipliers(dual, self.constraints, step);
        for (change, &j) in zip(&mut *tableau.ratios, &*tableau.held.constraints) {
            *change = j.checked_sub(n).map_or(0.0, |row| primal[row] / length(self.constraints, j));
        }
        tableau.held.constraints.iter().filter(|&&j| j < n).for_each(|&j| step[j] = 0.0);
        for (row, &j) in tableau.loose.iter().enumerate().filter(|(_, j)| **j < n) {
            step[j] = dot(tableau.ratios, &tableau.entries[row]);
        }
    }
}

/// The norm of a normal, or 1 for a row of zeros.
fn length(constraints: &Constraints, j: usize) -> Real {
    if constraints.norms[j] > 0.0 { constraints.norms[j] } else { 1.0 }
}

fn scaled_bounds(constraints: &Constraints, j: usize) -> [Real; 2] {
    [constraints.lower[j], constraints.upper[j]].map(|bound| bound / length(constraints, j))
}
