//! Decides from a problem's own data whether an answer is right.

use super::legacy::Answer;
use super::{Case, EPSILON, Real, dot, gram, max_abs};

/// How closely the optimality conditions must hold, relative to their terms.
pub fn accuracy() -> Real {
    EPSILON.powf(0.6)
}

/// `gradient` is the combination of the normals, and working constraints are on their bounds.
#[track_caller]
fn assert_stationary(case: &Case, answer: &Answer, gradient: &[Real], terms: Real) {
    let (normals, values) = (case.normals(), case.values(&answer.x));
    let weighted = |i: usize| normals.iter().zip(&answer.clamda).map(move |(normal, weight)| normal[i] * weight);
    let size = terms + max_abs((0..case.n()).flat_map(weighted)) + EPSILON;
    let error = max_abs(gradient.iter().enumerate().map(|(i, g)| g - weighted(i).sum::<Real>()));
    assert!(error <= accuracy() * size, "the gradient is off by {error:e} in {size:e}");

    for (j, (&state, &multiplier)) in answer.istate.iter().zip(&answer.clamda).enumerate() {
        let signed = multiplier * max_abs(normals[j].iter().copied()) / (accuracy() * size);
        let is_on = |bound: Real| (values[j] - bound).abs() <= tolerance(&normals[j], &answer.x);
        let is_consistent = match state {
            1 => is_on(case.bl[j]) && case.bl[j] < case.bu[j] && signed >= -1.0,
            2 => is_on(case.bu[j]) && case.bl[j] < case.bu[j] && signed <= 1.0,
            3 => is_on(case.bl[j]) && case.bl[j] == case.bu[j],
            -2 => values[j] < case.bl[j] && multiplier == 0.0,
            -1 => values[j] > case.bu[j] && multiplier == 0.0,
            0 | 4 => multiplier == 0.0 && (state == 0 || answer.inform == 1),
            _ => false,
        };
        assert!(is_consistent, "constraint {j} has ISTATE {state}, value {} and multiplier {multiplier:e}", values[j]);
    }
    for (j, violation) in case.violations(&answer.x).into_iter().enumerate() {
        assert!(
            answer.istate[j] < 0 || violation <= tolerance(&normals[j], &answer.x),
            "constraint {j} is violated by {violation:e}"
        );
    }
}

/// The default Feasibility Tolerance, and the rounding of this check.
fn tolerance(normal: &[Real], x: &[Real]) -> Real {
    EPSILON.sqrt() + 64.0 * EPSILON * normal.iter().zip(x).map(|(c, x)| (c * x).abs()).sum::<Real>()
}

/// The Hessian's norm, and the sizes of the terms in the gradient and in the objective.
fn sizes(case: &Case, x: &[Real]) -> [Real; 3] {
    let size = max_abs(x.iter().copied());
    let curvature = max_abs(case.hessian().iter().map(|row| row.iter().map(|h| h.abs()).sum()));
    let terms = curvature * size + max_abs(case.linear());
    [curvature, terms, case.n() as Real * terms * size + dot(&case.b, &case.b)]
}

/// The Karush-Kuhn-Tucker conditions, and the objective's value.
#[track_caller]
pub fn assert_minimizes(case: &Case, answer: &Answer) {
    assert!(matches!(answer.inform, 0 | 1), "INFORM = {}", answer.inform);
    assert!(answer.istate.iter().all(|&state| state >= 0));
    let (x, [_, terms, objective_size]) = (&answer.x, sizes(case, &answer.x));
    assert_stationary(case, answer, &case.gradient(x), terms);
    assert!(
        (answer.obj - case.objective(x)).abs() <= accuracy() * objective_size + Real::MIN_POSITIVE,
        "OBJ is not F(x)"
    );
}

/// INFORM is 0, unless the guide's exception applies: a working inequality's multiplier is too small
/// to be told from zero. Random data meet that exception in single precision.
#[track_caller]
pub fn assert_unique(case: &Case, answer: &Answer) {
    let negligible = accuracy() * sizes(case, &answer.x)[1] * (case.n() as Real).sqrt();
    let is_weak = |(state, multiplier): (&_, &Real)| matches!(state, 1 | 2) && multiplier.abs() <= negligible;
    let may_be_weak = answer.istate.iter().zip(&answer.clamda).any(is_weak);
    assert!(answer.inform == 0 || (answer.inform == 1 && may_be_weak), "INFORM = {}", answer.inform);
}

/// Those conditions, and what section 3 says of KX, A and B.
#[track_caller]
pub fn assert_optimal(case: &Case, answer: &Answer) {
    assert_minimizes(case, answer);
    let (n, x, hessian, [curvature, _, objective_size]) = (case.n(), &answer.x, case.hessian(), sizes(case, &answer.x));
    let order: Vec<usize> = answer.kx.iter().map(|&j| j as usize - 1).collect();
    assert!((0..n).all(|j| order.contains(&j)), "KX is not a permutation");
    assert!(order.is_sorted_by_key(|&j| answer.istate[j] > 0), "KX does not put the fixed variables last");
    // Q leaves the fixed variables alone, and it keeps the trace.
    let product = gram(&answer.r, n);
    let known = (0..n).filter(|&i| case.c.is_empty() || answer.istate[order[i]] > 0);
    let error = known
        .clone()
        .flat_map(|i| known.clone().map(move |j| (i, j)))
        .map(|(i, j)| product[i][j] - hessian[order[i]][order[j]]);
    let trace: Real = (0..n).map(|i| product[i][i] - hessian[i][i]).sum();
    assert!(max_abs(error.chain([trace])) <= accuracy() * curvature, "A is not the factor R");
    if !case.b.is_empty() {
        let square: Real = case.factor().iter().zip(&case.b).map(|(row, b)| (b - dot(row, x)).powi(2)).sum();
        assert!((dot(&answer.b, &answer.b) - square).abs() <= accuracy() * objective_size, "B is not the residual");
        // R'B = Q'A'(b - Ax), and Q keeps lengths.
        let transformed: Vec<Real> =
            (0..n).map(|j| answer.r.iter().zip(&answer.b).map(|(row, b)| row[j] * b).sum()).collect();
        let cost = |j: usize| if case.has_linear_term() { case.cvec[j] } else { 0.0 };
        let descent: Vec<Real> = case.gradient(x).iter().enumerate().map(|(j, g)| cost(j) - g).collect();
        let error = dot(&transformed, &transformed).sqrt() - dot(&descent, &descent).sqrt();
        assert!(error.abs() <= accuracy().sqrt() * (curvature * objective_size).sqrt(), "B does not go with R");
    }
}

/// `x` minimizes the sum of violations: zero is a subgradient, with multipliers within [-1, 1].
#[track_caller]
pub fn assert_least_violation(case: &Case, answer: &Answer) {
    assert_eq!(answer.inform, 3);
    let normals = case.normals();
    let sign = |j: usize| match answer.istate[j] {
        -2 => -1.0,
        -1 => 1.0,
        _ => 0.0,
    };
    let gradient: Vec<Real> =
        (0..case.n()).map(|i| (0..normals.len()).map(|j| sign(j) * normals[j][i]).sum()).collect();
    assert_stationary(case, answer, &gradient, max_abs(normals.concat()));
    assert!(max_abs(answer.clamda.iter().copied()) <= 1.0 + accuracy(), "a multiplier is outside [-1, 1]");
    let total: Real = case.violations(&answer.x).iter().sum();
    assert!((answer.obj - total).abs() <= EPSILON.sqrt() * (1.0 + total), "OBJ is not the sum of violations");
}
