//! A solver that is told to start cold gives the bits of a new one, whatever it has been through.

use crate::support::modern::Entries;
use crate::support::random::Random;
use crate::support::{INF, Real, Rows, dot, gram, seeds};
use lssol::{Error, Matrix, Method, Objective, Options, Solution, Solver, State, Status};
use std::collections::BTreeSet;
use std::ops::ControlFlow;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Linear,
    Hessian,
    Factor,
    Fit,
    TriangularFit,
    SparseFit,
}

/// The data of an objective.
struct Terms {
    form: Form,
    n: usize,
    a: Rows,
    b: Vec<Real>,
    order: Vec<usize>,
    linear: Option<Vec<Real>>,
    weights: Option<(Vec<Real>, Real)>,
}

impl Terms {
    /// Of any shape and rank, and now and then large, in mixed units, diagonal or not convex.
    fn new(random: &mut Random, n: usize) -> Self {
        use Form::*;
        let form = [Linear, Hessian, Factor, Fit, Fit, TriangularFit, SparseFit][random.below(7)];
        let m = [1 + random.below(n), n, n + 1 + random.below(n)][random.below(3)];
        let mut a = random.matrix(if matches!(form, Factor | TriangularFit) { m.min(n) } else { m }, n);
        let (habit, units) = (random.below(8), random.vector(n));
        for (i, row) in a.iter_mut().enumerate() {
            let first = row[0];
            for (j, entry) in row.iter_mut().enumerate() {
                match habit {
                    0 if j == n - 1 => *entry = first,
                    1 => *entry = 1e9,
                    2 => *entry *= Real::powf(1e5, units[j]),
                    3 if i != j => *entry = 0.0,
                    _ if form == SparseFit && i.abs_diff(j) > 2 => *entry = 0.0,
                    _ => {}
                }
            }
        }
        if form == Hessian {
            a = gram(&a, n);
            if random.below(8) == 0 {
                a[0][0] = -1.0;
            }
        }
        let linear = (form != SparseFit && random.below(3) > 0).then(|| random.vector(n));
        Self { form, n, b: random.vector(a.len()), a, order: random.permutation(n), linear, weights: None }
    }

    fn give<T>(&self, take: impl FnOnce(Objective) -> T) -> T {
        let (flat, entries) = (self.a.concat(), Entries::of(&self.a, self.n));
        let (a, order) = (Matrix::by_rows(self.a.len(), self.n, &flat), Some(&self.order[..]));
        let objective = match self.form {
            Form::Linear => Objective::feasible_point(self.n),
            Form::Hessian => Objective::quadratic(a),
            Form::Factor => Objective::factored_quadratic(a, order),
            Form::Fit => Objective::least_squares(a, &self.b),
            Form::TriangularFit => Objective::triangular_least_squares(a, order, &self.b),
            Form::SparseFit => Objective::sparse_least_squares(entries.matrix(), &self.b),
        };
        take(self.linear.as_ref().map_or(objective, |c| objective.plus_linear(c)))
    }
}

/// Bounds of every kind about `values`.
fn bounds(random: &mut Random, values: &[Real]) -> (Vec<Real>, Vec<Real>) {
    let kinds = [1, 4, 5][random.below(3)];
    let about = |&value: &Real| {
        let (lower, upper) = (value - random.between(0.0, 1.0), value + random.between(0.0, 1.0));
        [(lower, upper), (lower, INF), (-INF, upper), (-INF, INF), (value, value)][random.below(kinds)]
    };
    values.iter().map(about).unzip()
}

fn options(random: &mut Random) -> Options {
    let strings = [
        "Method Classic",
        "Hessian Yes",
        "Warm Start",
        "Iteration Limit 2",
        "Rank Tolerance 1E-3",
        "Feasibility Tolerance 1E-3",
        "Optimality Tolerance 1E-4",
        "Crash Tolerance 0.5",
        "Infinite Bound Size 1E5",
        "Infinite Step Size 100",
    ];
    let mut options = Options::new();
    strings.into_iter().filter(|_| random.below(7) == 0).for_each(|string| options.set(string).unwrap());
    options
}

/// All that an answer tells. A real is written with every bit, and with the sign of a zero.
fn told(outcome: Result<Solution, Error>) -> Vec<String> {
    let solution = match outcome {
        Ok(solution) => solution,
        Err(error) => return vec![format!("error: {error:?}")],
    };
    vec![
        format!("status: {:?} after {} iterations", solution.status(), solution.iterations()),
        format!("x: {:?}", solution.x()),
        format!("objective: {:?}", solution.objective()),
        format!("states: {:?}", solution.states()),
        format!("multipliers: {:?}", solution.multipliers()),
        format!("factor: {:?}", solution.factor()),
        format!("covariance: {:?}", solution.covariance(Some(1.0))),
        format!("accuracy: {:?}", solution.accuracy()),
    ]
}

/// A solver, and a record of the problem that it has been given.
struct Used {
    solver: Solver,
    terms: Terms,
    bounds: Option<(Vec<Real>, Vec<Real>)>,
    rows: Rows,
    row_bounds: (Vec<Real>, Vec<Real>),
    start: Option<Vec<Real>>,
}

impl Used {
    fn with(solver: Solver, terms: Terms) -> Self {
        Self { solver, terms, bounds: None, rows: vec![], row_bounds: (vec![], vec![]), start: None }
    }

    /// The sizes reach every route of Method Automatic.
    fn variables(random: &mut Random) -> usize {
        [1, 2, 3, 5, 8, 13, 20, 30, 30, 66][random.below(10)]
    }

    fn replace_objective(mut self, random: &mut Random) -> Self {
        let n = if random.below(3) == 0 { Self::variables(random) } else { self.terms.n };
        let terms = Terms::new(random, n);
        terms.give(|objective| self.solver.set_objective(objective)).unwrap();
        if n == self.terms.n { Self { terms, ..self } } else { Self::with(self.solver, terms) }
    }

    /// Bounds on the rows that hold at the origin, or at a point that may lie far beyond the variables' bounds.
    fn draw_row_bounds(&mut self, random: &mut Random) {
        let point = if random.below(2) == 0 { random.vector(self.terms.n) } else { vec![0.0; self.terms.n] };
        self.row_bounds = bounds(random, &self.rows.iter().map(|row| 20.0 * dot(row, &point)).collect::<Vec<_>>());
    }

    /// A setter that does not apply to the objective fails, and so changes nothing.
    fn change(&mut self, random: &mut Random) {
        let (n, m) = (self.terms.n, self.terms.b.len());
        match random.below(10) {
            0 => {
                let c = random.vector(n);
                if self.solver.set_linear_term(&c).is_ok() {
                    self.terms.linear = Some(c);
                }
            }
            1 => {
                let b = random.vector(m);
                if self.solver.set_observations(&b).is_ok() {
                    self.terms.b = b;
                }
            }
            2 => {
                let weights: Vec<Real> = (0..m).map(|_| [0.0, 0.3, 1.0, 1.0, 7.0, 1e6][random.below(6)]).collect();
                let sigma = [0.0, 0.1][random.below(2)];
                if self.solver.set_weights(Some(&weights), sigma).is_ok() {
                    self.terms.weights = Some((weights, sigma));
                }
            }
            3 | 4 => {
                let (lower, upper) = self.bounds.insert(bounds(random, &vec![0.0; n]));
                self.solver.set_bounds(lower, upper).unwrap();
            }
            5 | 6 => {
                let count = [0, 1, n / 4, n / 2, n + 2][random.below(5)];
                self.rows = random.matrix(count, n);
                self.draw_row_bounds(random);
                let (lower, upper) = &self.row_bounds;
                self.solver.set_constraints(Matrix::by_rows(count, n, &self.rows.concat()), lower, upper).unwrap();
            }
            7 => {
                self.draw_row_bounds(random);
                self.solver.set_constraint_bounds(&self.row_bounds.0, &self.row_bounds.1).unwrap();
            }
            8 => {
                let state = |_| [State::Inactive, State::AtLower, State::AtUpper][random.below(3)];
                let states: Vec<State> = (0..n + self.rows.len()).map(state).collect();
                let x = self.start.insert(random.vector(n));
                self.solver.set_start(x, (random.below(2) == 0).then_some(&states)).unwrap();
            }
            _ => self.solver.set_options(options(random)).unwrap(),
        }
    }

    fn make_a_mistake(&mut self, random: &mut Random) {
        let (n, solver) = (self.terms.n, &mut self.solver);
        let (ones, spoilt) = (vec![1.0; n], [vec![1.0; n - 1], vec![Real::NAN]].concat());
        let outcome = match random.below(7) {
            0 => solver.set_objective(Objective::least_squares(Matrix::by_rows(1, n, &spoilt), &[1.0])),
            1 => solver.set_objective(Objective::least_squares(Matrix::by_rows(n, 1, &ones), &spoilt)),
            2 => solver.set_linear_term(&spoilt),
            3 => solver.set_bounds(&ones, &vec![0.0; n]),
            4 => solver.set_constraints(Matrix::by_rows(1, n, &spoilt), &[0.0], &[1.0]),
            5 => solver.set_weights(Some(&vec![-1.0; self.terms.b.len()]), 0.0),
            _ => solver.set_start(&spoilt, None),
        };
        assert!(outcome.is_err());
    }

    /// Solves to the end or is stopped, and may ask for all that is computed from an answer.
    fn solve(&mut self, random: &mut Random) {
        let last = random.below(4);
        let outcome = match random.below(8) {
            0 => self.solver.solve_until(|| true),
            1 => self.solver.solve_with(|progress| {
                if progress.iteration() < last { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            }),
            _ => self.solver.solve(),
        };
        if random.below(2) == 0 {
            told(outcome);
        }
    }

    /// A new solver with the same problem and options.
    fn twin(&self) -> Solver {
        let mut solver = self.terms.give(Solver::new).unwrap();
        solver.set_options(self.solver.options().clone()).unwrap();
        if let Some((weights, sigma)) = &self.terms.weights {
            solver.set_weights(Some(weights), *sigma).unwrap();
        }
        if let Some((lower, upper)) = &self.bounds {
            solver.set_bounds(lower, upper).unwrap();
        }
        if let Some(x) = &self.start {
            solver.set_start(x, None).unwrap();
        }
        let (flat, (lower, upper)) = (self.rows.concat(), &self.row_bounds);
        solver.set_constraints(Matrix::by_rows(self.rows.len(), self.terms.n, &flat), lower, upper).unwrap();
        solver
    }
}

#[test]
fn a_cold_start_forgets_every_history() {
    let mut met = BTreeSet::new();
    for seed in seeds(400) {
        let random = &mut Random(seed);
        let n = Used::variables(random);
        let terms = Terms::new(random, n);
        let mut used = Used::with(terms.give(Solver::new).unwrap(), terms);
        for round in 0..5 {
            for _ in 0..1 + random.below(12) {
                match random.below(12) {
                    0 | 1 => used = used.replace_objective(random),
                    2 => used.make_a_mistake(random),
                    3..7 => used.solve(random),
                    _ => used.change(random),
                }
            }
            let options = used.solver.options().clone();
            let cold = if random.below(2) == 0 { options.clone() } else { options.clone().method(Method::Automatic) };
            used.solver.set_options(cold.warm_start(false)).unwrap();
            for (new, reused) in told(used.twin().solve()).into_iter().zip(told(used.solver.solve())) {
                assert_eq!(reused, new, "seed {seed}, round {round}: {:?}, n = {}", used.terms.form, used.terms.n);
            }
            met.insert(used.solver.solution().map(|solution| solution.status().to_string()));
            used.solver.set_options(options).unwrap();
        }
    }
    let statuses = [Status::Optimal, Status::WeakMinimum, Status::Infeasible, Status::Unbounded];
    assert!(met.contains(&None) && statuses.iter().all(|status| met.contains(&Some(status.to_string()))), "{met:?}");
}
