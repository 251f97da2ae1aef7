//! Convex quadratic programs solved in rational arithmetic. Each outcome is proved before it is returned.

use super::Real;
pub use num_rational::BigRational as Rational;
use num_traits::{One, Signed, Zero};
use std::iter::zip;

pub type Vector = Vec<Rational>;

pub fn exact(value: Real) -> Rational {
    Rational::from_float(value).expect("it is finite")
}

pub fn exact_vector(values: &[Real]) -> Vector {
    values.iter().copied().map(exact).collect()
}

pub fn dot(x: &[Rational], y: &[Rational]) -> Rational {
    zip(x, y).filter(|(x, y)| !x.is_zero() && !y.is_zero()).map(|(x, y)| x * y).sum()
}

pub fn product(rows: &[Vector], x: &[Rational]) -> Vector {
    rows.iter().map(|row| dot(row, x)).collect()
}

/// `y += factor x`.
fn add(y: &mut [Rational], factor: &Rational, x: &[Rational]) {
    zip(y, x).filter(|(_, x)| !x.is_zero() && !factor.is_zero()).for_each(|(y, x)| *y += factor * x);
}

fn sign(value: &Rational) -> i8 {
    i8::from(value.is_positive()) - i8::from(value.is_negative())
}

/// Minimize `linear'x + x'Hx/2` subject to `lower <= Nx <= upper`. The first normals are the axes.
#[derive(Clone)]
pub struct Program {
    pub hessian: Vec<Vector>,
    pub linear: Vector,
    pub normals: Vec<Vector>,
    pub lower: Vec<Option<Rational>>,
    pub upper: Vec<Option<Rational>>,
}

#[derive(Debug, PartialEq)]
pub enum Truth {
    Minimizer(Vector),
    Infeasible,
    Unbounded,
}

impl Program {
    pub fn solve(&self) -> Truth {
        self.solve_from(&vec![Rational::zero(); self.linear.len()])
    }

    /// Whether the minimizer `x` is the only one. All have the same `Hx` and `linear'x`, and on that face a linear
    /// function with unrelated coefficients is constant only if the face is a point.
    pub fn is_only_minimizer(&self, x: &[Rational]) -> bool {
        let mut face = Self { hessian: vec![vec![Rational::zero(); x.len()]; x.len()], ..self.clone() };
        for row in self.hessian.iter().chain([&self.linear]) {
            face.normals.push(row.clone());
            face.lower.push(Some(dot(row, x)));
            face.upper.push(Some(dot(row, x)));
        }
        [1_i64, -1].into_iter().all(|way| {
            face.linear = (0..x.len()).map(|j| Rational::from_integer((way * 1009_i64.pow(j as u32)).into())).collect();
            matches!(face.solve_from(x), Truth::Minimizer(other) if other == x)
        })
    }

    fn solve_from(&self, start: &[Rational]) -> Truth {
        let mut walk = Walk::new(self, start);
        let multipliers = walk.descend(true).expect("a sum of violations has a minimum");
        if !self.is_feasible(walk.x()) {
            // Farkas's lemma.
            let worth = |(i, y): (usize, &Rational)| y * self.bound(i, -sign(y)).expect("the sign is right");
            let conflict: Rational = multipliers.iter().enumerate().filter(|(_, y)| !y.is_zero()).map(worth).sum();
            assert!(self.combined(&multipliers).iter().all(Zero::is_zero) && conflict.is_positive());
            return Truth::Infeasible;
        }
        walk.sides.fill(0);
        let outcome = walk.descend(false);
        assert!(self.is_feasible(walk.x()));
        match outcome {
            Ok(multipliers) => {
                // The KKT conditions.
                let values = product(&self.normals, walk.x());
                let holds = |(i, y): (usize, &Rational)| y.is_zero() || self.bound(i, -sign(y)) == Some(&values[i]);
                assert!(self.combined(&multipliers) == self.gradient(walk.x()));
                assert!(multipliers.iter().enumerate().all(holds));
                Truth::Minimizer(walk.x().to_vec())
            }
            Err(ray) => {
                let is_open = |(i, rate): (usize, &Rational)| rate.is_zero() || self.bound(i, sign(rate)).is_none();
                assert!(product(&self.normals, &ray).iter().enumerate().all(is_open));
                assert!(product(&self.hessian, &ray).iter().all(Zero::is_zero));
                assert!(dot(&self.linear, &ray).is_negative());
                Truth::Unbounded
            }
        }
    }

    /// The upper bound for a positive `way`, and otherwise the lower.
    fn bound(&self, i: usize, way: i8) -> Option<&Rational> {
        if way > 0 { self.upper[i].as_ref() } else { self.lower[i].as_ref() }
    }

    /// 1 above the upper bound, -1 below the lower, and otherwise 0.
    fn side(&self, i: usize, value: &Rational) -> i8 {
        i8::from(self.bound(i, 1).is_some_and(|upper| value > upper))
            - i8::from(self.bound(i, -1).is_some_and(|lower| value < lower))
    }

    fn is_feasible(&self, x: &[Rational]) -> bool {
        product(&self.normals, x).iter().enumerate().all(|(i, value)| self.side(i, value) == 0)
    }

    fn gradient(&self, x: &[Rational]) -> Vector {
        zip(&self.hessian, &self.linear).map(|(row, c)| dot(row, x) + c).collect()
    }

    /// `N'y`.
    fn combined(&self, multipliers: &[Rational]) -> Vector {
        let mut sum = vec![Rational::zero(); self.linear.len()];
        zip(multipliers, &self.normals).for_each(|(y, normal)| add(&mut sum, y, normal));
        sum
    }
}

/// A primal active-set method. A step along edge `k` changes the value of `held[k]`, and of no other that is held.
struct Walk<'p> {
    program: &'p Program,
    values: Vector,
    /// Each lists the rates of all constraints.
    edges: Vec<Vector>,
    held: Vec<usize>,
    /// Whether an edge may be followed either way, because its constraint is held at no bound.
    is_free: Vec<bool>,
    /// The side on which each constraint is violated.
    sides: Vec<i8>,
}

impl<'p> Walk<'p> {
    fn new(program: &'p Program, start: &[Rational]) -> Self {
        let (n, values) = (start.len(), product(&program.normals, start));
        let edges = (0..n).map(|j| program.normals.iter().map(|normal| normal[j].clone()).collect()).collect();
        let sides = values.iter().enumerate().map(|(i, value)| program.side(i, value)).collect();
        Self { program, values, edges, held: (0..n).collect(), is_free: vec![true; n], sides }
    }

    fn x(&self) -> &[Rational] {
        &self.values[..self.held.len()]
    }

    /// Minimizes the sum of violations or the objective. Returns the multipliers, or a ray as the error.
    fn descend(&mut self, on_violations: bool) -> Result<Vector, Vector> {
        let (n, mut is_stuck) = (self.held.len(), false);
        loop {
            let costs: Vector = self.sides.iter().map(|&side| Rational::from_integer(side.into())).collect();
            let gradient = if on_violations { costs.clone() } else { self.program.gradient(self.x()) };
            let slopes = product(&self.edges, &gradient);
            if (0..n).all(|k| !self.is_free[k] || slopes[k].is_zero()) && !self.release(&slopes) {
                let mut multipliers: Vector = costs.iter().map(|cost| -cost).collect();
                zip(&self.held, slopes).for_each(|(&i, slope)| multipliers[i] += slope);
                return Ok(multipliers);
            }
            let mut moving: Vec<usize> = (0..n).filter(|&k| self.is_free[k]).collect();
            // Where steps have no length this is the simplex method with Bland's rule, which cannot cycle.
            if is_stuck || on_violations {
                moving = moving.into_iter().filter(|&k| !slopes[k].is_zero()).take(1).collect();
            }
            let (direction, is_newton) = self.direction(&moving, &slopes, on_violations);
            let rates = product(&self.program.normals, &direction);
            let blocking = self.first_met(&rates).filter(|(step, _)| !is_newton || *step <= Rational::one());
            if blocking.is_none() && !is_newton {
                return Err(direction);
            }
            let step = blocking.as_ref().map_or_else(Rational::one, |(step, _)| step.clone());
            add(&mut self.values, &step, &rates);
            is_stuck = step.is_zero();
            if let Some((_, i)) = blocking {
                self.hold(i, moving.into_iter().find(|&k| !self.edges[k][i].is_zero()).expect("its value changed"));
            }
        }
    }

    /// Frees the first constraint whose multiplier has the wrong sign.
    fn release(&mut self, slopes: &[Rational]) -> bool {
        let is_worth_leaving = |&k: &usize| {
            let i = self.held[k];
            !slopes[k].is_zero() && self.program.bound(i, -sign(&slopes[k])) != Some(&self.values[i])
        };
        let first = (0..slopes.len()).filter(is_worth_leaving).min_by_key(|&k| self.held[k]);
        first.inspect(|&k| self.is_free[k] = true).is_some()
    }

    /// Newton's step among the edges `moving`, by conjugate directions, or else one that falls without curvature.
    fn direction(&self, moving: &[usize], slopes: &[Rational], is_linear: bool) -> (Vector, bool) {
        let n = self.held.len();
        let (mut newton, mut conjugates) = (vec![Rational::zero(); n], Vec::<(Vector, Vector, Rational)>::new());
        for &k in moving {
            let (mut edge, mut slope) = (self.edges[k][..n].to_vec(), slopes[k].clone());
            for (earlier, image, earlier_slope) in &conjugates {
                let share = -dot(image, &edge);
                add(&mut edge, &share, earlier);
                slope += share * earlier_slope;
            }
            let image = if is_linear { vec![] } else { product(&self.program.hessian, &edge) };
            let curvature = dot(&image, &edge);
            if !curvature.is_zero() {
                add(&mut newton, &(-&slope / &curvature), &edge);
                conjugates.push((edge, image.iter().map(|entry| entry / &curvature).collect(), slope));
            } else if !slope.is_zero() {
                return (edge.iter().map(|entry| -entry * slope.signum()).collect(), false);
            }
        }
        (newton, true)
    }

    /// The step to the first bound that is met, and its constraint.
    fn first_met(&self, rates: &[Rational]) -> Option<(Rational, usize)> {
        let met = |i: usize| {
            let bound = self.program.bound(i, if self.sides[i] == 0 { sign(&rates[i]) } else { self.sides[i] })?;
            Some(((bound - &self.values[i]) / &rates[i], i))
        };
        (0..rates.len()).filter(|&i| !rates[i].is_zero() && sign(&rates[i]) != self.sides[i]).filter_map(met).min()
    }

    /// Holds constraint `i` in place of that of edge `k`.
    fn hold(&mut self, i: usize, k: usize) {
        let edge: Vector = self.edges[k].iter().map(|rate| rate / &self.edges[k][i]).collect();
        for other in &mut self.edges {
            let share = -&other[i];
            add(other, &share, &edge);
        }
        (self.edges[k], self.held[k], self.is_free[k], self.sides[i]) = (edge, i, false, 0);
    }
}
