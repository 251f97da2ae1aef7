//! Which constraints conflict: an irreducible infeasible subset.
//!
//! Write each constraint that has a part in the proof of infeasibility as `a'p >= gap`, for a step `p` from the answer's `x`.
//! The irreducible subsets are the supports of the vertices of
//!
//! ```text
//! { y >= 0 :  sum of y a = 0,  sum of y gap = constant }
//! ```
//!
//! (Gleeson and Ryan, 1990). One LP finds a vertex, and one more solve certifies that its support is infeasible. A member
//! whose `y` may be rounding error stays only if the others are feasible without it (Chinneck and Dravnieks, 1991).

use super::error::{Error, fail, filled};
use super::{Objective, Options, Solution, Solver, SparseMatrix, Status};
use crate::answer::State;
use crate::options::Settings;
use crate::problem::Problem;
use crate::real::{Real, epsilon_to, scattered};
use std::iter::zip;
use std::time::Instant;

/// A term below this share of the largest in its equation may be rounding error.
const NEGLIGIBLE: Real = epsilon_to(1, 2);

/// The costs of `y` differ at random by up to this share, so that one vertex is the only minimum.
const SPREAD: Real = 0.25;

/// One side of constraint `index`, as `normal'x >= bound`. The normal counts only the variables that some member has.
#[derive(Clone)]
struct Member {
    index: usize,
    side: State,
    normal: Vec<(usize, Real)>,
    bound: Real,
    gap: Real,
    is_needed: bool,
}

/// An infeasible answer: the values, multipliers and states of the variables and then of the rows.
pub struct Proof<'a> {
    pub values: &'a [Real],
    pub multipliers: &'a [Real],
    pub states: &'a [State],
}

impl Solution<'_> {
    /// After the status [`Infeasible`](Status::Infeasible): a set of bounds and general constraints that cannot all hold, of
    /// which none can be left out. There is a state for each variable and then for each general constraint. A member has
    /// `AtLower` or `AtUpper` for the side at fault, and all others are `Inactive`. It usually costs two smaller solves.
    ///
    /// ```
    /// use lssol::{Matrix, Objective, Solver, State};
    ///
    /// let mut solver = Solver::new(Objective::feasible_point(2))?;
    /// solver.set_bounds(&[0.0, 0.0], &[1.0, 1.0])?;
    /// solver.set_constraints(Matrix::by_rows(1, 2, &[2.0, 0.0]), &[3.0], &[4.0])?;
    /// assert_eq!(solver.solve()?.conflict()?, [State::AtUpper, State::Inactive, State::AtLower]);
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn conflict(&self) -> Result<Vec<State>, Error> {
        if self.status != Status::Infeasible {
            fail!(NotApplicable, "Only an infeasible problem has a conflict, and the status is \"{}\".", self.status);
        }
        let proof =
            Proof { values: &self.solver.answer.values, multipliers: self.multipliers(), states: self.states() };
        find(&self.problem(), &self.solver.options.settings, &proof, usize::MAX)
    }
}

/// Fails if that would take more than `most_solves`.
pub fn find(problem: &Problem, settings: &Settings, proof: &Proof, most_solves: usize) -> Result<Vec<State>, Error> {
    let (mut members, variables) = members_of(problem, proof);
    let options = Options::new().infinite_bound(Real::INFINITY).minimum_sum_of_infeasibilities(false);
    let end = settings.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let mut search =
        Search { variables, options, end, tolerance: settings.feasibility_tolerance, solves_left: most_solves };
    if let Some(vertex) = search.vertex(&members)?
        && search.status_of(&vertex)? == Status::Infeasible
    {
        members = vertex;
    }
    while let Some(k) = members.iter().position(|member| !member.is_needed) {
        let member = members.swap_remove(k);
        match search.status_of(&members)? {
            Status::Infeasible => {}
            Status::Optimal | Status::WeakMinimum => members.push(Member { is_needed: true, ..member }),
            status => fail!(NotApplicable, "No conflict could be singled out: a part of the problem ended {status}."),
        }
    }
    let mut states = filled(proof.states.len(), State::Inactive)?;
    members.iter().for_each(|member| states[member.index] = member.side);
    Ok(states)
}

/// The constraints that are violated or have a multiplier, and the number of variables in them.
fn members_of(problem: &Problem, proof: &Proof) -> (Vec<Member>, usize) {
    let (n, mut members, mut variables) = (problem.shape.variables, Vec::new(), 0);
    let weight = |j: usize| proof.multipliers[j] + proof.states[j].violation_sign();
    for index in (0..proof.states.len()).filter(|&j| weight(j) != 0.0) {
        let (side, bound, value) = match weight(index) > 0.0 {
            true => (State::AtLower, problem.lower[index], proof.values[index]),
            false => (State::AtUpper, -problem.upper[index], -proof.values[index]),
        };
        let gap = if proof.states[index].is_working() { 0.0 } else { bound - value };
        members.push(Member { index, side, normal: Vec::new(), bound, gap, is_needed: false });
    }
    for j in 0..n {
        let mut is_used = false;
        let mut add = |index: usize, entry: Real| {
            if let Ok(k) = members.binary_search_by_key(&index, |member| member.index) {
                members[k].normal.push((variables, entry * weight(index).signum()));
                is_used = true;
            }
        };
        add(j, 1.0);
        problem.general.for_nonzeros(j, |i, entry| add(n + i, entry));
        variables += usize::from(is_used);
    }
    (members, variables.max(1))
}

struct Search {
    variables: usize,
    options: Options,
    /// When the Time Limit, which is for all solves together, runs out.
    end: Option<Instant>,
    tolerance: Real,
    solves_left: usize,
}

impl Search {
    fn solver(&mut self, objective: Objective, mut options: Options) -> Result<Solver, Error> {
        let Some(left) = self.solves_left.checked_sub(1) else { fail!(NotApplicable, "It would take many solves.") };
        self.solves_left = left;
        options.settings.time_limit = self.end.map(|end| end.saturating_duration_since(Instant::now()));
        let mut solver = Solver::new(objective)?;
        solver.set_options(options)?;
        Ok(solver)
    }

    /// Whether the `members` can all hold.
    fn status_of(&mut self, members: &[Member]) -> Result<Status, Error> {
        let options = self.options.clone().feasibility_tolerance(self.tolerance);
        let mut solver = self.solver(Objective::feasible_point(self.variables), options)?;
        let (places, variables, values) = entries_of(members);
        let normals = SparseMatrix::coordinate(members.len(), self.variables, &places, &variables, &values);
        let bounds: Vec<Real> = members.iter().map(|member| member.bound).collect();
        solver.set_sparse_constraints(normals, &bounds, &filled(members.len(), Real::INFINITY)?)?;
        Ok(solver.solve()?.status())
    }

    /// The support of the vertex whose sum of `y` is about the least, so that it conflicts by the most tolerances.
    fn vertex(&mut self, members: &[Member]) -> Result<Option<Vec<Member>>, Error> {
        let (count, n) = (members.len(), self.variables);
        let costs: Vec<Real> = (0..count).map(|k| 1.0 + SPREAD * scattered(k)).collect();
        let mut solver = self.solver(Objective::linear(&costs), self.options.clone())?;
        let (mut places, mut variables, mut values) = entries_of(members);
        let total: Real = members.iter().map(|member| member.gap.abs()).sum();
        places.extend(0..count);
        variables.resize(places.len(), n);
        values.extend(members.iter().map(|member| member.gap / total));
        let mut sides = filled(n + 1, 0.0)?;
        sides[n] = 1.0;
        solver.set_bounds(&filled(count, 0.0)?, &filled(count, Real::INFINITY)?)?;
        let equations = SparseMatrix::coordinate(n + 1, count, &variables, &places, &values);
        if solver.set_sparse_constraints(equations, &sides, &sides).is_err() {
            return Ok(None);
        }
        let solution = solver.solve()?;
        Ok(solution.status().is_solved().then(|| {
            let (mut support, y): (Vec<_>, Vec<_>) =
                zip(members, solution.x()).filter(|(_, y)| **y > 0.0).map(|(member, &y)| (member.clone(), y)).unzip();
            mark_needed(&mut support, &y, n);
            support
        }))
    }
}

/// The member, the variable and the value of each entry of the normals.
fn entries_of(members: &[Member]) -> (Vec<usize>, Vec<usize>, Vec<Real>) {
    members
        .iter()
        .enumerate()
        .flat_map(|(k, member)| member.normal.iter().map(move |&(j, entry)| (k, j, entry)))
        .collect()
}

/// A member of a vertex is needed unless its `y` is rounding error. It is not if a chain of equations links it to the largest
/// term `y gap`, with no negligible term on the way. So each term is judged beside those of its own variable.
fn mark_needed(members: &mut [Member], y: &[Real], variables: usize) {
    let (mut largest, mut holders) = (vec![0.0; variables], vec![Vec::new(); variables]);
    let terms = |k: usize| members[k].normal.iter().map(move |&(j, entry)| (j, (y[k] * entry).abs()));
    (0..y.len()).flat_map(terms).for_each(|(j, term)| largest[j] = term.max(largest[j]));
    let links = |k: usize| terms(k).filter(|&(j, term)| term > NEGLIGIBLE * largest[j]).map(|(j, _)| j);
    (0..y.len()).for_each(|k| links(k).for_each(|j| holders[j].push(k)));
    let share = |k: &usize| y[*k] * members[*k].gap;
    let mut reached: Vec<usize> = (0..y.len()).max_by(|a, b| share(a).total_cmp(&share(b))).into_iter().collect();
    let mut is_needed = vec![false; y.len()];
    while let Some(k) = reached.pop() {
        if !std::mem::replace(&mut is_needed[k], true) {
            links(k).for_each(|j| reached.append(&mut holders[j]));
        }
    }
    zip(members, is_needed).for_each(|(member, is_needed)| member.is_needed = is_needed);
}
