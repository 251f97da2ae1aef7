//! Problems built backwards from a chosen solution and multipliers.

use super::random::Random;
use super::{Case, INF, Integer, Real, dot, gram};

/// The sizes of a problem, and how many of its constraints are active at the solution.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub kind: &'static str,
    pub n: usize,
    /// Rows of `A`, or of the factor of the Hessian.
    pub m: usize,
    pub nclin: usize,
    /// At most `n`.
    pub active: usize,
    /// How many more constraints pass through the solution with no multiplier.
    pub degenerate: usize,
}

impl Plan {
    /// Sizes up to about `largest`, of every relative proportion.
    pub fn any(random: &mut Random, kind: &'static str, largest: usize) -> Self {
        let n = 1 + random.below(largest);
        let m = [1 + random.below(n), n, n + 1 + random.below(2 * n)][random.below(3)];
        let nclin = [0, 1 + random.below(n), n + random.below(2 * n)][random.below(3)];
        Self { kind, n, m, nclin, active: random.below(n + 1), degenerate: random.below(2) * random.below(n + 1) }
    }

    /// A problem whose minimizer is unique, with room to spare.
    pub fn strict(random: &mut Random, kind: &'static str, n: usize) -> Self {
        let active = if kind == "LP" { n } else { 1 + random.below(n) };
        Self { kind, n, m: 2 * n + 2, nclin: 1 + random.below(2 * n), active, degenerate: 0 }
    }
}

/// An objective of the plan's type, with no constraint.
pub fn objective(random: &mut Random, plan: Plan) -> Case {
    let Plan { kind, n, m, .. } = plan;
    let mut case = Case { x: random.vector(n), ..Case::free(kind, n) };
    if case.has_linear_term() {
        case.cvec = random.vector(n);
    }
    if !matches!(kind, "FP" | "LP") {
        case.a = random.matrix(m, n);
    }
    if case.is_hessian() {
        case.a = gram(&case.a, n);
    }
    if case.is_trapezoidal() {
        case.kx = random.permutation(n).iter().map(|&j| j as Integer + 1).collect();
        // A random triangle is exponentially ill-conditioned unless its diagonal is heavy.
        (0..m.min(n)).for_each(|i| case.a[i][i] += (2.0 * (n as Real).sqrt()).copysign(case.a[i][i]));
    }
    if kind.starts_with("LS") {
        case.b = random.vector(m);
    }
    case
}

/// A problem and one of its minimizers.
pub fn solvable(random: &mut Random, plan: Plan) -> (Case, Vec<Real>) {
    let Plan { n, nclin, .. } = plan;
    let (mut case, solution) = (objective(random, plan), random.vector(n));
    case.c = random.matrix(nclin, n);
    let order = random.permutation(n + nclin);
    let mut multipliers = vec![0.0; n + nclin];
    for &j in &order[..if plan.kind == "FP" { 0 } else { plan.active }] {
        multipliers[j] = random.between(0.5, 2.0) * [-1.0, 1.0][random.below(2)];
    }

    // The gradient must be the combination of the normals. The linear term makes up the
    // difference if there is one; otherwise an active row does, or else the bounds.
    let normals = case.normals();
    let combined = |i: usize| normals.iter().zip(&multipliers).map(|(normal, weight)| normal[i] * weight).sum::<Real>();
    let excess: Vec<Real> = case.gradient(&solution).iter().enumerate().map(|(i, g)| g - combined(i)).collect();
    let active_row = (0..nclin).find(|&row| multipliers[n + row] != 0.0);
    for (i, excess) in excess.into_iter().enumerate() {
        match active_row {
            _ if case.has_linear_term() => case.cvec[i] -= excess,
            Some(row) => case.c[row][i] += excess / multipliers[n + row],
            None => multipliers[i] += excess,
        }
    }

    (case.bl, case.bu) = (vec![0.0; n + nclin], vec![0.0; n + nclin]);
    let normals = case.normals();
    for (rank, &j) in order.iter().enumerate() {
        let mut gaps = [(); 2].map(|()| [random.between(0.1, 2.0), INF][random.below(4) / 3]);
        if multipliers[j] != 0.0 {
            gaps[usize::from(multipliers[j] < 0.0)] = 0.0;
            gaps = if random.below(8) == 0 { [0.0; 2] } else { gaps };
        } else if rank < plan.active + plan.degenerate {
            gaps[random.below(2)] = 0.0;
        }
        let value = dot(&normals[j], &solution);
        (case.bl[j], case.bu[j]) = (value - gaps[0], value + gaps[1]);
    }
    (case, solution)
}

/// Adds three rows that sum to zero and must each be at least 1.
pub fn contradict(random: &mut Random, case: &mut Case) {
    let pair = random.matrix(2, case.n());
    let third = pair[0].iter().zip(&pair[1]).map(|(a, b)| -a - b).collect();
    pair.into_iter().chain([third]).for_each(|row| case.add_row(row, 1.0, INF));
}
