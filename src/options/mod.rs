//! The optional parameters: typed settings, and the parser of option strings and files.

mod file;
mod keywords;
mod number;
mod parse;
mod records;
#[cfg(test)]
mod tests;

pub use file::{FileItem, read_file};
pub use parse::{Command, Mistake, parse};
pub use records::{LONGEST_LINE, Record, Records, decode};

use crate::problem::{ProblemType, Shape};
use crate::real::{EPSILON, Integer, Real};

/// The route to the final working set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// A faster route where one applies, confirmed by the classic iteration.
    Automatic,
    /// The primal active-set method of the guide, iterate for iterate.
    Classic,
}

/// Every setting. `None` stands for a default that depends on something else.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub problem_type: ProblemType,
    pub method: Method,
    pub warm_start: bool,
    pub crash_tolerance: Real,
    pub feasibility_tolerance: Real,
    pub optimality_tolerance: Option<Real>,
    pub rank_tolerance: Real,
    pub infinite_bound: Real,
    pub infinite_step: Option<Real>,
    pub feasibility_iterations: Option<usize>,
    pub optimality_iterations: Option<usize>,
    /// Whether the factor returned is that of the Hessian itself.
    pub hessian: bool,
    pub print_level: usize,
    pub print_unit: Option<Integer>,
    pub summary_unit: Integer,
}

/// One option with its value. A number outside the guide's range asks for the default.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Setting {
    ProblemType(ProblemType),
    Method(Method),
    WarmStart(bool),
    CrashTolerance(Real),
    FeasibilityTolerance(Real),
    OptimalityTolerance(Real),
    RankTolerance(Real),
    InfiniteBound(Real),
    InfiniteStep(Real),
    FeasibilityIterations(i64),
    OptimalityIterations(i64),
    Hessian(bool),
    PrintLevel(i64),
    PrintUnit(Integer),
    SummaryUnit(Integer),
}

/// The guide's infinite bound, and the least default for the infinite step.
const GUIDE_INFINITY: Real = 1e10;

/// The rounding error in a gradient or a multiplier, relative to its terms, and so the default
/// for how far a multiplier may have the wrong sign.
pub const LEAST_NOISE: Real = 128.0 * EPSILON;

impl Settings {
    /// The defaults of section 4.2 of the guide.
    pub fn of_the_guide() -> Self {
        Self {
            problem_type: ProblemType::Ls1,
            method: Method::Automatic,
            warm_start: false,
            crash_tolerance: 0.01,
            feasibility_tolerance: EPSILON.sqrt(),
            optimality_tolerance: None,
            rank_tolerance: EPSILON.sqrt(),
            infinite_bound: GUIDE_INFINITY,
            infinite_step: None,
            feasibility_iterations: None,
            optimality_iterations: None,
            hessian: false,
            print_level: 10,
            print_unit: None,
            summary_unit: 0,
        }
    }

    pub fn apply(&mut self, setting: Setting, defaults: &Self) {
        let positive = |value: Real| (value > 0.0).then_some(value);
        let count = |value: i64| usize::try_from(value).ok();
        match setting {
            Setting::ProblemType(kind) => self.problem_type = kind,
            Setting::Method(method) => self.method = method,
            Setting::WarmStart(warm) => self.warm_start = warm,
            Setting::CrashTolerance(r) => {
                self.crash_tolerance = if (0.0..=1.0).contains(&r) { r } else { defaults.crash_tolerance }
            }
            Setting::FeasibilityTolerance(r) => {
                self.feasibility_tolerance = positive(r).unwrap_or(defaults.feasibility_tolerance)
            }
            Setting::OptimalityTolerance(r) => self.optimality_tolerance = positive(r).filter(|&r| r < 1.0),
            Setting::RankTolerance(r) => {
                self.rank_tolerance = if (0.0..1.0).contains(&r) { r } else { defaults.rank_tolerance }
            }
            Setting::InfiniteBound(r) => self.infinite_bound = positive(r).unwrap_or(defaults.infinite_bound),
            Setting::InfiniteStep(r) => self.infinite_step = positive(r),
            Setting::FeasibilityIterations(i) => self.feasibility_iterations = count(i),
            Setting::OptimalityIterations(i) => self.optimality_iterations = count(i),
            Setting::Hessian(wanted) => self.hessian = wanted,
            Setting::PrintLevel(i) => self.print_level = count(i).unwrap_or(0),
            Setting::PrintUnit(unit) => self.print_unit = Some(unit),
            Setting::SummaryUnit(unit) => self.summary_unit = unit,
        }
    }

    pub fn optimality_tolerance(&self) -> Real {
        self.optimality_tolerance.unwrap_or(LEAST_NOISE)
    }

    pub fn infinite_step(&self) -> Real {
        self.infinite_step.unwrap_or(self.infinite_bound.max(GUIDE_INFINITY))
    }

    pub fn iteration_limits(&self, shape: Shape) -> IterationLimits {
        let default = IterationLimits::default_for(shape);
        IterationLimits {
            feasibility: self.feasibility_iterations.unwrap_or(default),
            optimality: self.optimality_iterations.unwrap_or(default),
            is_dry_run: self.feasibility_iterations == Some(0),
        }
    }
}

/// The iterations left to each phase.
#[derive(Clone, Copy, Debug)]
pub struct IterationLimits {
    pub feasibility: usize,
    pub optimality: usize,
    /// A feasibility limit of zero forbids the iterations of both phases.
    is_dry_run: bool,
}

impl IterationLimits {
    pub fn default_for(shape: Shape) -> usize {
        shape.constraints().saturating_mul(5).max(50)
    }

    /// Takes one iteration from a phase's allowance; false if there is none.
    pub fn spend_one(&mut self, is_feasible: bool) -> bool {
        let left = if is_feasible { &mut self.optimality } else { &mut self.feasibility };
        let allowed = *left > 0 && !self.is_dry_run;
        *left -= usize::from(allowed);
        allowed
    }
}
