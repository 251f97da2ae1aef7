//! A solver's options.

use super::error::{Error, fail};
use crate::options::{Command, Method, Setting, Settings, parse, read_file};
use crate::problem::ProblemType;
use crate::real::Real;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::time::Duration;

/// Bounds this large are absent, unless the option says otherwise.
const INFINITE_BOUND: Real = 1e20;

/// The parser reads whole numbers exactly up to this, which no count will ever reach.
const LARGEST_COUNT: i64 = 1 << 53;

/// The options of a [`Solver`](super::Solver). The defaults are LSSOL's, except that nothing is
/// printed and that a bound is infinite from 1E20 on.
///
/// Each has a typed method, and the string that LSOPTN takes. A typed value that is out of range
/// is reported by [`Solver::set_options`](super::Solver::set_options).
///
/// ```
/// use lssol::{Method, Options};
///
/// let mut parsed = Options::new();
/// parsed.set("Feasibility tolerance = 1.0D-6")?;
/// parsed.set("Method Classic")?;
/// assert_eq!(parsed, Options::new().feasibility_tolerance(1e-6).method(Method::Classic));
/// # Ok::<(), lssol::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    pub(crate) settings: Settings,
    /// What Problem Type and Warm or Cold Start were set to, if they were.
    pub(crate) problem_type: Option<ProblemType>,
    pub(crate) warm_start: Option<bool>,
    pub(crate) list: bool,
    /// The first typed value that was out of range.
    pub(crate) fault: Option<Error>,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

fn defaults() -> Settings {
    Settings { infinite_bound: INFINITE_BOUND, print_level: 0, ..Settings::of_the_guide() }
}

fn whole(count: usize) -> i64 {
    i64::try_from(count).unwrap_or(i64::MAX)
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self { settings: defaults(), problem_type: None, warm_start: None, list: true, fault: None }
    }

    /// Sets one option from a string such as `"Print Level = 5"`. A mistake changes nothing.
    pub fn set(&mut self, string: &str) -> Result<(), Error> {
        match parse(string) {
            Ok(command) => self.obey(command, string),
            Err(mistake) => fail!(Option, "{mistake}"),
        }
    }

    /// Sets the options in a file, from its line `Begin` to its line `End`. A mistake changes nothing.
    pub fn read(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let mut file = match File::open(path) {
            Ok(file) => BufReader::new(file),
            Err(error) => fail!(OpenFile, "Cannot open {}: {error}.", path.display()),
        };
        let (mut options, mut first_error) = (self.clone(), Ok(()));
        let frame = read_file(&mut file, |item| {
            if first_error.is_ok() {
                first_error = options.set(item.line);
            }
        });
        first_error.map_err(|error| Error::new(error.kind(), format!("{}: {error}", path.display())))?;
        if let Err(mistake) = frame {
            fail!(Option, "{}: {mistake}", path.display());
        }
        *self = options;
        Ok(())
    }

    /// The strings that turn the defaults into these options. That of the Infinite Bound Size is always among them, since
    /// its default differs between the interfaces.
    pub fn to_strings(&self) -> Vec<String> {
        let (settings, defaults) = (&self.settings, defaults());
        let real = |name: &str, value: Option<Real>| value.map(|value| format!("{name} = {value:E}"));
        let changed = |value: Real, default: Real| (value != default).then_some(value);
        let count = |name: &str, value: Option<usize>| {
            value.map(|value| format!("{name} = {}", whole(value).min(LARGEST_COUNT)))
        };
        let word = |is_set: bool, string: &str| is_set.then(|| string.to_string());
        let strings = [
            self.problem_type.map(|kind| format!("Problem Type {}", kind.name())),
            word(settings.method == Method::Classic, "Method Classic"),
            word(settings.method == Method::Sparse, "Method Sparse"),
            self.warm_start.map(|is_warm| if is_warm { "Warm Start" } else { "Cold Start" }.into()),
            real("Crash Tolerance", changed(settings.crash_tolerance, defaults.crash_tolerance)),
            real("Feasibility Tolerance", changed(settings.feasibility_tolerance, defaults.feasibility_tolerance)),
            real("Optimality Tolerance", settings.optimality_tolerance),
            real("Rank Tolerance", settings.rank_tolerance),
            real("Infinite Bound", Some(settings.infinite_bound)),
            real("Infinite Step", settings.infinite_step),
            count("Feasibility Phase Iteration Limit", settings.feasibility_iterations),
            count("Iteration Limit", settings.optimality_iterations),
            settings.time_limit.map(|limit| format!("Time Limit = {:E}", limit.as_secs_f64())),
            word(settings.hessian, "Hessian Yes"),
            word(!settings.least_violation, "Minimum Sum of Infeasibilities No"),
            count("Print Level", Some(settings.print_level).filter(|&level| level > 0)),
            word(!settings.long_lines, "Log Format Short"),
            settings.print_unit.map(|unit| format!("Print File = {unit}")),
            (settings.summary_unit != 0).then(|| format!("Summary File = {}", settings.summary_unit)),
            word(!self.list, "Nolist"),
        ];
        strings.into_iter().flatten().collect()
    }

    fn obey(&mut self, command: Command, text: &str) -> Result<(), Error> {
        match command {
            Command::Nothing | Command::Begin | Command::End => {}
            Command::List(list) => self.list = list,
            Command::Defaults => *self = Self { list: self.list, ..Self::new() },
            Command::Set(Setting::ProblemType(kind)) => self.problem_type = Some(kind),
            Command::Set(Setting::WarmStart(warm)) => self.warm_start = Some(warm),
            Command::Set(setting) => match setting.required_range() {
                Some(range) => fail!(OptionRange, "\"{}\": the value must be {range}.", text.trim()),
                None => self.settings.apply(setting, &defaults()),
            },
        }
        Ok(())
    }

    fn with(mut self, setting: Setting) -> Self {
        if let Err(error) = self.obey(Command::Set(setting), &format!("{setting:?}")) {
            self.fault.get_or_insert(error);
        }
        self
    }

    /// `Method`: the route to the solution.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        self.with(Setting::Method(method))
    }

    /// `Warm Start` or `Cold Start`. Warm: every solve starts from the last answer, or from the
    /// states given, even after a matrix has changed. Cold: every solve starts afresh.
    /// By default a solve goes on from the last unless a matrix has changed.
    #[must_use]
    pub fn warm_start(self, is_warm: bool) -> Self {
        self.with(Setting::WarmStart(is_warm))
    }

    /// `Crash Tolerance`: how near its bound a constraint must be to enter a cold start's working set.
    #[must_use]
    pub fn crash_tolerance(self, tolerance: Real) -> Self {
        self.with(Setting::CrashTolerance(tolerance))
    }

    /// `Feasibility Tolerance`: the largest violation of a constraint at a feasible point.
    #[must_use]
    pub fn feasibility_tolerance(self, tolerance: Real) -> Self {
        self.with(Setting::FeasibilityTolerance(tolerance))
    }

    /// `Optimality Tolerance`: how far a multiplier may have the wrong sign, relative to its terms.
    #[must_use]
    pub fn optimality_tolerance(self, tolerance: Real) -> Self {
        self.with(Setting::OptimalityTolerance(tolerance))
    }

    /// `Rank Tolerance`: diagonals of the factor up to this times the largest count as zero.
    /// Without it only rounding error does, whatever the variables' units.
    #[must_use]
    pub fn rank_tolerance(self, tolerance: Real) -> Self {
        self.with(Setting::RankTolerance(tolerance))
    }

    /// `Infinite Bound Size`: bounds of this size or more are absent.
    #[must_use]
    pub fn infinite_bound(self, size: Real) -> Self {
        self.with(Setting::InfiniteBound(size))
    }

    /// `Infinite Step Size`: a step this long without curvature means that the problem is unbounded.
    #[must_use]
    pub fn infinite_step(self, size: Real) -> Self {
        self.with(Setting::InfiniteStep(size))
    }

    /// `Feasibility Phase Iteration Limit`.
    #[must_use]
    pub fn feasibility_iteration_limit(self, limit: usize) -> Self {
        self.with(Setting::FeasibilityIterations(whole(limit)))
    }

    /// `Iteration Limit`, that of the optimality phase.
    #[must_use]
    pub fn iteration_limit(self, limit: usize) -> Self {
        self.with(Setting::OptimalityIterations(whole(limit)))
    }

    /// `Time Limit`, by the wall clock. It is looked at between iterations.
    #[must_use]
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.time_limit = Some(limit);
        self
    }

    /// `Minimum Sum of Infeasibilities`: whether an infeasible problem is solved for its least sum of violations.
    /// Otherwise the solve may end as soon as the conflict is proved.
    #[must_use]
    pub fn minimum_sum_of_infeasibilities(self, is_wanted: bool) -> Self {
        self.with(Setting::LeastViolation(is_wanted))
    }

    /// `Hessian`: whether [`Solution::factor`](super::Solution::factor) is that of the Hessian itself.
    #[must_use]
    pub fn hessian(self, is_wanted: bool) -> Self {
        self.with(Setting::Hessian(is_wanted))
    }

    /// `Print Level`: 0 nothing, 1 the solution, 5 the iterations, 10 both, 20 and 30 more.
    #[must_use]
    pub fn print_level(self, level: usize) -> Self {
        self.with(Setting::PrintLevel(whole(level)))
    }

    /// `Log Format`: whether an iteration's line has all its columns, or fits in 80 characters.
    #[must_use]
    pub fn long_lines(self, are_long: bool) -> Self {
        self.with(Setting::LongLines(are_long))
    }

    /// `List` or `Nolist`: whether the printout begins with the block of parameters.
    #[must_use]
    pub fn list(self, list: bool) -> Self {
        Self { list, ..self }
    }
}
