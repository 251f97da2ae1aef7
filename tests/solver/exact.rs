//! Small problems against their exact answers.
//!
//! The data are small integers, so no verdict hangs on a rounding. The solver is given them in other units, with heavy
//! penalties, far bounds and idle company, none of which rounds anything.

use crate::support::modern::{solver_for, sparse_solver_for};
use crate::support::random::Random;
use crate::support::rational::{self, Program, Rational, Truth, Vector, exact, exact_vector, product};
use crate::support::{Case, INF, Real, Rows, dot, gram, max_abs, seeds};
use lssol::{Method, Options, Solution, Status};
use num_traits::{Signed, ToPrimitive};
use std::iter::zip;

const IS_SINGLE: bool = cfg!(single);
/// How far a point may be from the minimizers, in the units of the integers.
const TOLERANCE: Real = if IS_SINGLE { 2e-2 } else { 1e-6 };
/// Binary logarithms: of the largest unit, of the heaviest row of a fit, and of the heaviest that a Hessian holds exactly.
const SPREAD: usize = if IS_SINGLE { 6 } else { 24 };
const HEAVIEST: usize = if IS_SINGLE { 5 } else { 28 };
const HEAVIEST_SQUARED: usize = if IS_SINGLE { 1 } else { 8 };
const FAR: Real = 1e18;
/// With so many more variables, Method Automatic leaves the guide's path.
const PADDING: usize = 26;

#[derive(Clone, Copy, Default)]
struct Strains {
    units: bool,
    far_bounds: bool,
    penalties: bool,
}

/// Minimize `c'x + |W(Ax - b)|²/2`, with `a`, `b` and `cvec` of `case` whatever its kind.
struct Whole {
    case: Case,
    weights: Vec<Real>,
}

fn integers(random: &mut Random, length: usize) -> Vec<Real> {
    (0..length).map(|_| if random.below(5) == 0 { 0.0 } else { random.below(11) as Real - 5.0 }).collect()
}

fn power_of_two(exponent: usize) -> Real {
    (1_u64 << exponent) as Real
}

/// Often singular, degenerate or dependent, and now and then infeasible or unbounded.
fn draw(random: &mut Random, kind: &'static str, has_penalties: bool) -> Whole {
    let n = 2 + random.below(4);
    let (mut case, centre) = (Case::free(kind, n), integers(random, n));
    let rows = if kind == "LS1" && random.below(3) > 0 { 0 } else { random.below(n + 2) };
    (0..rows).for_each(|_| case.add_row(integers(random, n), -INF, INF));
    for (i, value) in case.values(&centre).into_iter().enumerate() {
        let (lower, upper) = (value - random.below(4) as Real, value + random.below(4) as Real);
        (case.bl[i], case.bu[i]) = [(lower, upper), (lower, INF), (-INF, upper), (-INF, INF)][random.below(4)];
    }
    if rows > 0 && random.below(6) == 0 {
        // The sum of two rows falls short of what they need.
        let pair = [integers(random, n), integers(random, n)];
        case.add_row(zip(&pair[0], &pair[1]).map(|(a, b)| a + b).collect(), -INF, 1.5);
        pair.into_iter().for_each(|row| case.add_row(row, 1.0, INF));
    }
    if case.has_linear_term() {
        case.cvec = integers(random, n);
    }
    let mut weights = vec![];
    for _ in 0..if kind == "LP" { 0 } else { 1 + random.below(n + 2) } {
        // A penalty can be met. One that cannot exerts a force whose rounding outweighs the rest.
        let (row, is_heavy) = (integers(random, n), has_penalties && random.below(2) == 0);
        let heaviest = if case.is_hessian() { HEAVIEST_SQUARED } else { HEAVIEST };
        weights.push(if is_heavy { 3.0 * power_of_two(heaviest - random.below(heaviest / 2 + 1)) } else { 1.0 });
        case.b.push(if is_heavy { dot(&row, &centre) } else { random.below(21) as Real - 10.0 });
        case.a.push(row);
    }
    if random.below(2) == 0 {
        case.x = integers(random, n);
    }
    Whole { case, weights }
}

impl Whole {
    fn weighted(&self) -> Case {
        let a = zip(&self.case.a, &self.weights).map(|(row, w)| row.iter().map(|a| a * w).collect()).collect();
        Case { a, b: zip(&self.case.b, &self.weights).map(|(b, w)| b * w).collect(), ..self.case.clone() }
    }

    fn program(&self) -> Program {
        let (case, n) = (self.weighted(), self.case.n());
        let columns: Vec<Vector> = (0..n).map(|j| case.a.iter().map(|row| exact(row[j])).collect()).collect();
        let fitted = product(&columns, &exact_vector(&case.b));
        let finite = |bounds: &[Real]| bounds.iter().map(|&bound| Rational::from_float(bound)).collect();
        Program {
            hessian: columns.iter().map(|column| product(&columns, column)).collect(),
            linear: (0..n).map(|j| exact(*case.cvec.get(j).unwrap_or(&0.0)) - &fitted[j]).collect(),
            normals: case.normals().iter().map(|normal| exact_vector(normal)).collect(),
            lower: finite(&case.bl),
            upper: finite(&case.bu),
        }
    }

    /// The problem for the solver. Each constraint's value is multiplied by its scale, and `padding` variables follow
    /// that are pressed against a lower bound of zero.
    fn stated(&self, scales: &[Real], padding: usize) -> Case {
        let (mut case, n) = (self.weighted(), self.case.n());
        let across = |row: &[Real], factor: Real| -> Vec<Real> {
            zip(row, scales).map(|(entry, scale)| entry * factor / scale).chain(vec![0.0; padding]).collect()
        };
        let down = |values: &[Real], padded: Real| {
            let mut scaled: Vec<Real> = zip(values, scales).map(|(value, scale)| value * scale).collect();
            scaled.splice(n..n, vec![padded; padding]);
            scaled
        };
        case.a = case.a.iter().map(|row| across(row, 1.0)).collect();
        case.c = zip(&case.c, &scales[n..]).map(|(row, &scale)| across(row, scale)).collect();
        (case.bl, case.bu, case.x) = (down(&case.bl, 0.0), down(&case.bu, 2.0), down(&case.x, 1.0));
        if case.has_linear_term() {
            case.cvec = across(&case.cvec, 1.0);
            case.cvec[n..].fill(1.0);
        }
        if case.kind != "LP" {
            let axes: Rows = case.normals().drain(n..n + padding).collect();
            case.a.extend(axes);
            case.b.extend(vec![-1.0; padding]);
        }
        if case.is_hessian() {
            case.cvec = Case { kind: "LS2", ..case.clone() }.linear();
            (case.a, case.b) = (gram(&case.a, n + padding), vec![]);
        }
        case
    }
}

/// A problem with its exact answer.
struct Known {
    whole: Whole,
    truth: Truth,
    is_unique: bool,
    scales: Vec<Real>,
    stated: Case,
}

impl Known {
    fn new(seed: u64, strains: Strains) -> Self {
        let random = &mut Random(seed);
        let whole = draw(random, ["LP", "QP2", "LS1", "LS2"][seed as usize % 4], strains.penalties);
        let (program, n) = (whole.program(), whole.case.n());
        let truth = program.solve();
        let is_unique = matches!(&truth, Truth::Minimizer(x) if program.is_only_minimizer(x));
        // The Feasibility Tolerance is absolute, so it would swallow a conflict in small numbers.
        let mut scale = |i: usize| {
            let size = power_of_two(random.below(SPREAD + 1));
            if i < n && truth != Truth::Infeasible && random.below(2) == 0 { 1.0 / size } else { size }
        };
        let scales: Vec<Real> = (0..whole.case.bl.len()).map(|i| if strains.units { scale(i) } else { 1.0 }).collect();
        let mut stated = whole.stated(&scales, if random.below(3) == 0 { PADDING } else { 0 });
        if strains.far_bounds && truth != Truth::Unbounded {
            (0..n).for_each(|j| (stated.bl[j], stated.bu[j]) = (stated.bl[j].max(-FAR), stated.bu[j].min(FAR)));
        }
        Self { whole, truth, is_unique, scales, stated }
    }

    /// Counts the answer, or says what is false in it.
    fn judge(&self, solution: Solution, tally: &mut Tally) -> Result<(), String> {
        tally.solves += 1;
        match (&self.truth, solution.status()) {
            (_, Status::Stalled { .. } | Status::IterationLimit { .. }) => tally.unanswered += 1,
            (Truth::Infeasible, Status::Infeasible) => tally.infeasible += 1,
            (Truth::Unbounded, Status::Unbounded) => tally.unbounded += 1,
            (Truth::Minimizer(_), Status::Optimal) if !self.is_unique => return Err("it is not unique".into()),
            (Truth::Minimizer(minimizer), Status::Optimal | Status::WeakMinimum) => {
                self.judge_point(solution.x(), minimizer)?;
                tally.unique += usize::from(self.is_unique);
                tally.estimated += usize::from(self.judge_errors(solution, minimizer)?);
            }
            (truth, status) => return Err(format!("{truth:?} is called {status}")),
        }
        Ok(())
    }

    /// The minimizers are the feasible points that have the `Ax` and `c'x` of one of them.
    fn judge_point(&self, found: &[Real], minimizer: &[Rational]) -> Result<(), String> {
        let case = &self.whole.case;
        let x: Vec<Real> = zip(&found[..case.n()], &self.scales).map(|(x, scale)| x / scale).collect();
        let error: Vector = zip(&x, minimizer).map(|(&x, minimizer)| exact(x) - minimizer).collect();
        let change = |row: &Vec<Real>| rational::dot(&exact_vector(row), &error).to_f64().unwrap() as Real;
        let changes = case.a.iter().chain([&case.cvec]).map(change);
        let worst = max_abs(changes.chain(case.violations(&x)).chain(found[case.n()..].iter().copied()));
        if worst <= TOLERANCE { Ok(()) } else { Err(format!("{x:?} misses the minimum by {worst:e}")) }
    }

    /// Whether there is an estimate that says that x is accurate. None may be below the true error.
    fn judge_errors(&self, solution: Solution, minimizer: &[Rational]) -> Result<bool, String> {
        let errors = solution.accuracy().unwrap().errors;
        if errors.iter().all(|&error| error == INF) {
            return Ok(false);
        }
        let scaled = zip(minimizer, &self.scales).map(|(x, &scale)| x * exact(scale));
        for (j, (&x, minimizer)) in zip(solution.x(), scaled.chain(std::iter::repeat(exact(0.0)))).enumerate() {
            let error = (exact(x) - minimizer).abs();
            if error > exact(errors[j]) {
                return Err(format!("x[{j}] = {x:e} is off by {:e}, not {:e}", error.to_f64().unwrap(), errors[j]));
            }
        }
        Ok(zip(&errors[..minimizer.len()], &self.scales).all(|(error, scale)| error / scale <= TOLERANCE))
    }
}

#[derive(Debug, Default)]
struct Tally {
    solves: usize,
    sparse: usize,
    unanswered: usize,
    infeasible: usize,
    unbounded: usize,
    unique: usize,
    estimated: usize,
}

fn compare(first_seed: u64, strains: Strains) {
    let (mut tally, mut faults) = (Tally::default(), vec![]);
    for seed in seeds(600).map(|seed| first_seed + seed) {
        let known = Known::new(seed, strains);
        let case = &known.stated;
        let mut routes = vec![("Automatic", solver_for(case)), ("Classic", solver_for(case))];
        routes[1].1.set_options(Options::new().method(Method::Classic)).unwrap();
        if case.kind == "LS1" && case.c.is_empty() {
            routes.push(("sparse", sparse_solver_for(case)));
            tally.sparse += 1;
        }
        for (route, mut solver) in routes {
            let verdict = solver.solve().map_err(|error| error.to_string()).and_then(|s| known.judge(s, &mut tally));
            faults.extend(verdict.err().map(|fault| format!("seed {seed}, {route}: {fault}\n    {case:?}")));
        }
    }
    assert!(faults.is_empty(), "{} false answers:\n{}", faults.len(), faults[..faults.len().min(5)].join("\n"));
    assert!(tally.unanswered <= 1 + tally.solves / if IS_SINGLE { 100 } else { 500 }, "{tally:?}");
    // A degenerate minimum has no estimate.
    assert!(2 * tally.estimated > tally.unique, "{tally:?}");
    assert!(tally.sparse > 0 && tally.infeasible > 0 && tally.unbounded > 0, "{tally:?}");
}

#[test]
fn small_integers() {
    compare(0, Strains::default());
}

#[test]
fn mixed_units() {
    compare(100_000, Strains { units: true, ..Strains::default() });
}

#[test]
fn far_bounds() {
    compare(200_000, Strains { far_bounds: true, ..Strains::default() });
}

#[test]
fn heavy_penalties() {
    compare(300_000, Strains { penalties: true, ..Strains::default() });
}

#[test]
fn all_strains_at_once() {
    compare(400_000, Strains { units: true, far_bounds: true, penalties: true });
}

/// A fit in whole numbers, with lower bounds alone.
fn assert_fit_is_right(a: Rows, b: &[Real], weights: &[Real], lower: &[Real]) {
    let case = Case { a, b: b.to_vec(), bl: lower.to_vec(), ..Case::free("LS1", lower.len()) };
    let whole = Whole { case, weights: weights.to_vec() };
    let (program, scales) = (whole.program(), vec![1.0; lower.len()]);
    let truth = program.solve();
    let is_unique = matches!(&truth, Truth::Minimizer(x) if program.is_only_minimizer(x));
    let known = Known { stated: whole.stated(&scales, 0), whole, truth, is_unique, scales };
    for (route, mut solver) in [("dense", solver_for(&known.stated)), ("sparse", sparse_solver_for(&known.stated))] {
        assert_eq!(known.judge(solver.solve().unwrap(), &mut Tally::default()), Ok(()), "{route}");
    }
}

#[test]
fn a_wide_fit_with_a_heavy_row_does_not_drift_along_its_null_space() {
    let (a, weight) = (vec![vec![-2.0, -3.0, -1.0], vec![-2.0, -3.0, 3.0]], if IS_SINGLE { 1e3 } else { 1e9 });
    assert_fit_is_right(a, &[-5.0, -2.0], &[weight, 1.0], &[-INF, 0.0, -INF]);
}

#[test]
fn an_estimate_allows_for_its_own_rounding() {
    assert_fit_is_right(vec![vec![3.0, 0.0], vec![1.0, 2.0]], &[2.0, -10.0], &[1.0; 2], &[0.0, -INF]);
}

#[test]
fn a_heavy_row_does_not_make_a_wide_fit_release_one_bound_for_ever() {
    let (a, weight) = (vec![vec![-3.0, 2.0, 0.0], vec![2.0, 3.0, 2.0]], if IS_SINGLE { 1e2 } else { 1e7 });
    assert_fit_is_right(a, &[5.0, 1.0], &[weight, 1.0], &[-INF, -INF, 0.0]);
}
