//! Planted answers. The wrong ones must be refused, however small the fault is beside the rest.

use super::*;
use crate::answer::State;
use crate::answer::State::{AtLower, AtUpper, Below, Equal, Inactive};
use crate::linalg::scratch::Scratch;
use crate::objective::FactoredObjective;
use crate::options::Settings;
use crate::problem::{ColumnOrder, Constraints, Problem, ProblemType, Stored};
use crate::real::{EPSILON, epsilon_to};
use faer::MatRef;

const INF: Real = Real::INFINITY;

/// Beside this, 1 is below the rounding error of a sum.
const HUGE: Real = 4.0 / EPSILON;

/// Matrices are by columns.
#[derive(Clone, Copy, Default)]
struct Data<'d> {
    a: &'d [Real],
    b: &'d [Real],
    linear: &'d [Real],
    c: &'d [Real],
    lower: &'d [Real],
    upper: &'d [Real],
}

/// A method that cannot correct anything, so that a planted answer is judged as it stands.
struct Helpless;

impl KktSystem for Helpless {
    fn is_singular(&mut self) -> bool {
        true
    }

    fn solve(&mut self, _dual: &[Real], _primal: &[Real], step: &mut [Real]) {
        step.fill(0.0);
    }
}

/// Lends `task` a certificate for the problem in `n` variables, in the caller's own units.
fn with_certificate<T>(
    kind: ProblemType,
    n: usize,
    data: Data,
    task: impl FnOnce(&mut Certificate, ProblemData) -> T,
) -> T {
    fn carve<'a>(arena: &mut Arena<'a>, shape: Shape) -> (Certificate<'a>, FactoredObjective<'a>, Constraints<'a>) {
        (Certificate::carve(arena, shape), FactoredObjective::carve(arena, shape), Constraints::carve(arena, shape))
    }
    let shape = Shape::new(kind, n, data.c.len() / n, data.a.len() / n);
    let problem = Problem {
        columns: &[],
        is_known_diagonal: false,
        curvature: Default::default(),
        shape,
        matrix: Stored::Dense(MatRef::from_column_major_slice(data.a, shape.matrix_rows, n)),
        sigma: 0.0,
        order: ColumnOrder { variables: &[], base: 0 },
        observations: data.b,
        linear: data.linear,
        general: Stored::Dense(MatRef::from_column_major_slice(data.c, shape.rows, n)),
        lower: data.lower,
        upper: data.upper,
    };
    let options = Settings { infinite_bound: INF, ..Settings::of_the_guide() };
    let mut scratch = Scratch::sized_for(|arena| _ = carve(arena, shape)).unwrap();
    let (mut certificate, mut objective, mut constraints) = carve(&mut scratch.arena(&mut [], &mut []), shape);
    constraints.load_rows(&problem).unwrap();
    constraints.load_bounds(&problem, INF, options.feasibility_tolerance);
    objective.load(&problem, &options).unwrap();
    objective.adopt_units(None, shape, &options);
    objective.load_linear(problem.linear, constraints.units);
    task(
        &mut certificate,
        ProblemData { problem: &problem, objective: &objective, constraints: &constraints, options: &options },
    )
}

fn examine(
    certificate: &mut Certificate,
    data: ProblemData,
    claim: Claim,
    x: &[Real],
    rows: &[Real],
    states: &[State],
) -> Finding {
    let (multipliers, lower, upper) = ([x, rows].concat(), &*data.constraints.lower, &*data.constraints.upper);
    certificate.examine(
        data,
        Candidate { claim, values: x, multipliers: &multipliers, states, lower, upper },
        &mut Helpless,
    )
}

fn is_minimum(kind: ProblemType, data: Data, x: &[Real], row_multipliers: &[Real], states: &[State]) -> bool {
    with_certificate(kind, x.len(), data, |certificate, data| {
        examine(certificate, data, Claim::Minimum, x, row_multipliers, states) == Finding::Certified(None)
    })
}

#[test]
fn a_small_variable_is_not_judged_beside_a_large_one() {
    let data =
        Data { a: &[1., 0., 0., 1.], linear: &[-HUGE, -1.], lower: &[-INF, 0.], upper: &[INF; 2], ..Data::default() };
    assert!(is_minimum(ProblemType::Qp2, data, &[HUGE, 1.], &[], &[Inactive; 2]));
    assert!(!is_minimum(ProblemType::Qp2, data, &[HUGE, 1.001], &[], &[Inactive; 2]));
    assert!(!is_minimum(ProblemType::Qp2, data, &[HUGE, 0.], &[], &[Inactive, AtLower]));
    assert!(!is_minimum(ProblemType::Qp2, data, &[HUGE, Real::NAN], &[], &[Inactive; 2]));
}

#[test]
fn a_heavy_row_hides_no_error_in_the_light_ones() {
    // The parts sum to one by a weight, and the light rows want (3/4, 1/4).
    let w = 1.0 / epsilon_to(1, 2);
    let data =
        Data { a: &[w, 1., 0., w, 0., 1.], b: &[w, 0.75, 0.25], lower: &[0.; 2], upper: &[INF; 2], ..Data::default() };
    assert!(is_minimum(ProblemType::Ls1, data, &[0.75, 0.25], &[], &[Inactive; 2]));
    assert!(!is_minimum(ProblemType::Ls1, data, &[0.5, 0.5], &[], &[Inactive; 2]));
    assert!(!is_minimum(ProblemType::Ls1, data, &[1., 0.], &[], &[Inactive, AtLower]));
}

#[test]
fn a_great_price_hides_no_saving() {
    // Demand of 2 is met by a shortfall, or by the one unit that saves 1/4 on it.
    let price = HUGE / 64.0;
    let (lower, upper) = (&[0., 0., 0., 2., 0.], &[INF, INF, INF, 2., 0.]);
    let data = Data { linear: &[price, price, -0.25], c: &[1., 0., 1., 1., 0., -1.], lower, upper, ..Data::default() };
    assert!(is_minimum(
        ProblemType::Lp,
        data,
        &[0., 2., 2.],
        &[price - 0.25, 0.25],
        &[AtLower, Inactive, Inactive, Equal, Equal]
    ));
    assert!(!is_minimum(
        ProblemType::Lp,
        data,
        &[2., 0., 0.],
        &[price, 0.25],
        &[Inactive, AtLower, Inactive, Equal, Equal]
    ));
}

#[test]
fn a_row_is_held_on_its_own_terms() {
    // The nearest point to (2t, 2t) with x1 + x2 <= 2t, where t is far below the Feasibility Tolerance.
    let t = EPSILON;
    let (linear, upper) = (&[-2. * t; 2], &[INF, INF, 2. * t]);
    let data = Data { a: &[1., 0., 0., 1.], linear, c: &[1., 1.], lower: &[-INF; 3], upper, ..Data::default() };
    assert!(is_minimum(ProblemType::Qp2, data, &[t, t], &[-t], &[Inactive, Inactive, AtUpper]));
    assert!(!is_minimum(ProblemType::Qp2, data, &[2. * t; 2], &[0.], &[Inactive; 3]));
    assert!(!is_minimum(ProblemType::Qp2, data, &[t / 2.; 2], &[-1.5 * t], &[Inactive, Inactive, AtUpper]));

    // On the same bound, but pulled away from it.
    let pulled_away = Data { linear: &[0.; 2], ..data };
    assert!(!is_minimum(ProblemType::Qp2, pulled_away, &[t, t], &[t], &[Inactive, Inactive, AtUpper]));
}

#[test]
fn a_conflict_must_combine_to_zero_and_exceed_the_tolerance() {
    // x1 + slope x2 is at most 0, and x1 at least gap.
    let conflict = |slope: Real, gap: Real| {
        let data = Data {
            c: &[1., 1., slope, 0.],
            lower: &[-INF, -INF, -INF, gap],
            upper: &[INF, INF, 0., INF],
            ..Data::default()
        };
        with_certificate(ProblemType::Fp, 2, data, |certificate, data| {
            let states = [Inactive, Inactive, AtUpper, Below];
            let finding = examine(certificate, data, Claim::Conflict, &[0.; 2], &[-1., 0.], &states);
            (finding == Finding::Certified(None)).then(|| certificate.conflict(data))
        })
    };
    assert_eq!(conflict(0., 1.), Some(Conflict::Proved));
    assert_eq!(conflict(0., EPSILON.sqrt()), Some(Conflict::RowsMustYield(0.5)));
    assert_eq!(conflict(1. / HUGE, 1.), None);
}

#[test]
fn a_ray_has_no_curvature_and_meets_nothing() {
    let is_ray = |curvature: Real, rate: Real, cost: Real| {
        let (a, c) = (&[1., 0., 0., curvature], &[1., rate]);
        let data = Data { a, linear: &[1., cost], c, lower: &[-INF; 3], upper: &[INF, INF, 1.], ..Data::default() };
        with_certificate(ProblemType::Qp2, 2, data, |certificate, data| {
            certificate.examine_ray(data, &[0.; 3], &[0., 1.], &[Inactive; 3], &mut Helpless) == Ray::Certified
        })
    };
    assert!(is_ray(0., 0., -1. / HUGE) && is_ray(0., -1., -1.));
    assert!(!is_ray(1. / HUGE, 0., -1.) && !is_ray(0., 1. / HUGE, -1.) && !is_ray(0., 0., 0.));
}
