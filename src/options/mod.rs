//! The optional parameters: typed settings, and the parser of option strings and files.

mod file;
mod keywords;
mod mistake;
mod number;
mod parse;
mod records;
mod short_text;
#[cfg(test)]
mod tests;

pub use file::{FileItem, read_file};
pub use mistake::Mistake;
pub use parse::parse;
pub use records::{LONGEST_LINE, Record, Records, decode};
pub use short_text::ShortText;

use crate::problem::{ProblemType, Shape};
use crate::real::{EPSILON, Integer, Real, epsilon_to, widen};
use std::time::Duration;

/// The route to the final working set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A faster route where one applies.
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
    pub rank_tolerance: Option<Real>,
    pub infinite_bound: Real,
    pub infinite_step: Option<Real>,
    pub feasibility_iterations: Option<usize>,
    pub optimality_iterations: Option<usize>,
    /// Whether the factor returned is that of the Hessian itself.
    pub hessian: bool,
    pub time_limit: Option<Duration>,
    pub print_level: usize,
    /// Whether an iteration's line has all the columns.
    pub long_lines: bool,
    pub print_unit: Option<Integer>,
    pub summary_unit: Integer,
}

/// What an option string asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    /// A blank string or a comment.
    Nothing,
    /// The first line of an options file.
    Begin,
    /// Its last line.
    End,
    /// Turns the echo of options on or off.
    List(bool),
    Defaults,
    Set(Setting),
}

/// One option with its value. A number outside the guide's range asks for the default, except
/// that a negative Print Level is 0.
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
    TimeLimit(Real),
    PrintLevel(i64),
    LongLines(bool),
    PrintUnit(Integer),
    SummaryUnit(Integer),
}

impl Setting {
    /// What the value must be, if it is not.
    pub fn required_range(self) -> Option<&'static str> {
        let (is_in_range, range) = match self {
            Self::CrashTolerance(r) => ((0.0..=1.0).contains(&r), "from 0 to 1"),
            Self::RankTolerance(r) => ((0.0..1.0).contains(&r), "at least 0 and below 1"),
            Self::OptimalityTolerance(r) => (r > 0.0 && r < 1.0, "above 0 and below 1"),
            Self::FeasibilityTolerance(r) => (r > 0.0 && r.is_finite(), "above 0"),
            Self::InfiniteBound(r) | Self::InfiniteStep(r) => (r > 0.0, "above 0"),
            Self::TimeLimit(r) => (r >= 0.0, "at least 0"),
            Self::FeasibilityIterations(i) | Self::OptimalityIterations(i) | Self::PrintLevel(i) => {
                (i >= 0, "at least 0")
            }
            _ => return None,
        };
        (!is_in_range).then_some(range)
    }
}

/// The guide's infinite bound, and the least default for the infinite step.
const GUIDE_INFINITY: Real = 1e10;

/// The rounding error in a gradient or a multiplier, relative to its terms, and so the default
/// for how far a multiplier may have the wrong sign: 128 epsilon in double precision. Single
/// precision has no digits to spare for so wide a margin, and gets 8.
pub const LEAST_NOISE: Real = epsilon_to(6, 7);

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
            rank_tolerance: None,
            infinite_bound: GUIDE_INFINITY,
            infinite_step: None,
            feasibility_iterations: None,
            optimality_iterations: None,
            hessian: false,
            time_limit: None,
            print_level: 10,
            long_lines: true,
            print_unit: None,
            summary_unit: 0,
        }
    }

    pub fn apply(&mut self, setting: Setting, defaults: &Self) {
        fn set<T>(field: &mut T, value: Option<T>, default: T) {
            *field = value.unwrap_or(default);
        }
        let is_in_range = setting.required_range().is_none();
        let real = |value: Real| is_in_range.then_some(value);
        let count = |value: i64| usize::try_from(value).ok();
        match setting {
            Setting::ProblemType(kind) => self.problem_type = kind,
            Setting::Method(method) => self.method = method,
            Setting::WarmStart(warm) => self.warm_start = warm,
            Setting::CrashTolerance(r) => set(&mut self.crash_tolerance, real(r), defaults.crash_tolerance),
            Setting::FeasibilityTolerance(r) => {
                set(&mut self.feasibility_tolerance, real(r), defaults.feasibility_tolerance)
            }
            Setting::OptimalityTolerance(r) => self.optimality_tolerance = real(r),
            Setting::RankTolerance(r) => self.rank_tolerance = real(r),
            Setting::InfiniteBound(r) => set(&mut self.infinite_bound, real(r), defaults.infinite_bound),
            Setting::InfiniteStep(r) => self.infinite_step = real(r),
            Setting::FeasibilityIterations(i) => self.feasibility_iterations = count(i),
            Setting::OptimalityIterations(i) => self.optimality_iterations = count(i),
            Setting::Hessian(wanted) => self.hessian = wanted,
            Setting::TimeLimit(seconds) => self.time_limit = Duration::try_from_secs_f64(widen(seconds)).ok(),
            Setting::PrintLevel(i) => self.print_level = count(i).unwrap_or(0),
            Setting::LongLines(long) => self.long_lines = long,
            Setting::PrintUnit(unit) => self.print_unit = Some(unit),
            Setting::SummaryUnit(unit) => self.summary_unit = unit,
        }
    }

    /// Whether factors computed under these settings serve under `other` too.
    pub fn factors_as(&self, other: &Self, shape: Shape) -> bool {
        let key = |settings: &Self| {
            (
                settings.rank_tolerance,
                settings.infinite_bound,
                settings.feasibility_tolerance,
                settings.allows_fast_route(shape),
            )
        };
        key(self) == key(other)
    }

    /// Callers who set a low limit count on a feasible, improved point when it is reached, which
    /// only the primal method gives.
    pub fn allows_fast_route(&self, shape: Shape) -> bool {
        self.method == Method::Automatic && self.has_full_limits(shape)
    }

    /// Whether neither iteration limit is below its default.
    pub fn has_full_limits(&self, shape: Shape) -> bool {
        let limits = self.iteration_limits(shape);
        limits.feasibility.min(limits.optimality) >= IterationLimits::default_for(shape)
    }

    pub fn optimality_tolerance(&self) -> Real {
        self.optimality_tolerance.unwrap_or(LEAST_NOISE)
    }

    /// The caller's Rank Tolerance, or the guide's default.
    pub fn rank_tolerance(&self) -> Real {
        self.rank_tolerance.unwrap_or(EPSILON.sqrt())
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
