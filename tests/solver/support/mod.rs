//! Problems, a way to call `lssol_` on them, and an independent check of the answers.

pub mod allocator;
pub mod build;
pub mod certify;
pub mod legacy;
pub mod modern;
pub mod random;
pub mod rational;

pub use lssol::Real;
#[cfg(not(integer64))]
pub type Integer = i32;
#[cfg(integer64)]
pub type Integer = i64;

pub const EPSILON: Real = Real::EPSILON;
pub const INF: Real = Real::INFINITY;
pub const TYPES: [&str; 10] = ["FP", "LP", "QP1", "QP2", "QP3", "QP4", "LS1", "LS2", "LS3", "LS4"];

/// A matrix as a list of rows.
pub type Rows = Vec<Vec<Real>>;

/// A problem in the guide's terms. `kx` counts from 1.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub kind: &'static str,
    pub a: Rows,
    pub b: Vec<Real>,
    pub cvec: Vec<Real>,
    pub kx: Vec<Integer>,
    pub c: Rows,
    pub bl: Vec<Real>,
    pub bu: Vec<Real>,
    pub x: Vec<Real>,
    pub istate: Option<Vec<Integer>>,
}

/// The first `count` seeds. `make test` and the emulators set the variable, and take a tenth of them.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..if std::env::var_os("LSSOL_FEWER_SEEDS").is_some() { (count / 10).max(count.min(10)) } else { count }
}

pub fn dot(x: &[Real], y: &[Real]) -> Real {
    assert_eq!(x.len(), y.len());
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

pub fn max_abs(x: impl IntoIterator<Item = Real>) -> Real {
    x.into_iter().fold(0.0, |most, x| if x.is_nan() { INF } else { most.max(x.abs()) })
}

pub fn distance(x: &[Real], y: &[Real]) -> Real {
    assert_eq!(x.len(), y.len());
    max_abs(x.iter().zip(y).map(|(x, y)| x - y))
}

pub fn rows<const N: usize>(matrix: &[[Real; N]]) -> Rows {
    matrix.iter().map(|row| row.to_vec()).collect()
}

/// `F'F`, for `F` with `n` columns.
pub fn gram(factor: &Rows, n: usize) -> Rows {
    (0..n).map(|i| (0..n).map(|j| factor.iter().map(|row| row[i] * row[j]).sum()).collect()).collect()
}

impl Case {
    pub fn n(&self) -> usize {
        self.x.len()
    }

    pub fn has_linear_term(&self) -> bool {
        matches!(self.kind, "LP" | "QP2" | "QP4" | "LS2" | "LS4")
    }

    pub fn is_trapezoidal(&self) -> bool {
        self.kind.ends_with(['3', '4'])
    }

    pub fn is_hessian(&self) -> bool {
        matches!(self.kind, "QP1" | "QP2")
    }

    /// `A`, unless it is the Hessian, with its columns in the order of `x`.
    pub fn factor(&self) -> Rows {
        if !self.is_trapezoidal() {
            return self.a.clone();
        }
        let unpermuted = |(i, row): (usize, &Vec<Real>)| {
            let mut full = vec![0.0; self.n()];
            (i..self.n()).for_each(|j| full[self.kx[j] as usize - 1] = row[j]);
            full
        };
        self.a.iter().enumerate().map(unpermuted).collect()
    }

    pub fn hessian(&self) -> Rows {
        let n = self.n();
        if !self.is_hessian() {
            return gram(&self.factor(), n);
        }
        let entry = |i: usize, j: usize| if i.max(j) < self.a.len() { self.a[i.min(j)][i.max(j)] } else { 0.0 };
        (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect()
    }

    /// The gradient at the origin.
    pub fn linear(&self) -> Vec<Real> {
        let factor = self.factor();
        let fitted = |j: usize| self.b.iter().zip(&factor).map(|(b, row)| b * row[j]).sum::<Real>();
        (0..self.n()).map(|j| self.cvec.get(j).unwrap_or(&0.0) - fitted(j)).collect()
    }

    pub fn gradient(&self, x: &[Real]) -> Vec<Real> {
        self.hessian().iter().zip(self.linear()).map(|(row, c)| c + dot(row, x)).collect()
    }

    pub fn objective(&self, x: &[Real]) -> Real {
        (dot(&self.gradient(x), x) + dot(&self.linear(), x) + dot(&self.b, &self.b)) / 2.0
    }

    /// The normal of each constraint.
    pub fn normals(&self) -> Rows {
        let axis = |j| (0..self.n()).map(|i| if i == j { 1.0 } else { 0.0 }).collect();
        (0..self.n()).map(axis).chain(self.c.iter().cloned()).collect()
    }

    pub fn values(&self, x: &[Real]) -> Vec<Real> {
        x.iter().copied().chain(self.c.iter().map(|row| dot(row, x))).collect()
    }

    pub fn violations(&self, x: &[Real]) -> Vec<Real> {
        self.values(x)
            .iter()
            .enumerate()
            .map(|(j, value)| (self.bl[j] - value).max(value - self.bu[j]).max(0.0))
            .collect()
    }

    pub fn add_row(&mut self, row: Vec<Real>, lower: Real, upper: Real) {
        self.c.push(row);
        self.bl.push(lower);
        self.bu.push(upper);
    }

    /// A problem with no constraint, starting from the origin.
    pub fn free(kind: &'static str, n: usize) -> Self {
        Self { kind, bl: vec![-INF; n], bu: vec![INF; n], x: vec![0.0; n], ..Self::default() }
    }
}
