//! What an option string can ask for, and what that does to the settings.

use super::settings::{Method, Settings};
use crate::problem::ProblemType;
use crate::real::{Integer, Real, widen};
use std::time::Duration;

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
    LeastViolation(bool),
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

impl Settings {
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
            Setting::OptimalityTolerance(r) => self.optimality_tolerance = real(r).or(defaults.optimality_tolerance),
            Setting::RankTolerance(r) => self.rank_tolerance = real(r).or(defaults.rank_tolerance),
            Setting::InfiniteBound(r) => set(&mut self.infinite_bound, real(r), defaults.infinite_bound),
            Setting::InfiniteStep(r) => self.infinite_step = real(r).or(defaults.infinite_step),
            Setting::FeasibilityIterations(i) => {
                self.feasibility_iterations = count(i).or(defaults.feasibility_iterations)
            }
            Setting::OptimalityIterations(i) => {
                self.optimality_iterations = count(i).or(defaults.optimality_iterations)
            }
            Setting::Hessian(wanted) => self.hessian = wanted,
            Setting::LeastViolation(wanted) => self.least_violation = wanted,
            Setting::TimeLimit(_) if !is_in_range => self.time_limit = defaults.time_limit,
            Setting::TimeLimit(seconds) => self.time_limit = Duration::try_from_secs_f64(widen(seconds)).ok(),
            Setting::PrintLevel(i) => self.print_level = count(i).unwrap_or(0),
            Setting::LongLines(long) => self.long_lines = long,
            Setting::PrintUnit(unit) => self.print_unit = Some(unit),
            Setting::SummaryUnit(unit) => self.summary_unit = unit,
        }
    }
}
