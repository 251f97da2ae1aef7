//! The printout of section 5 of the guide: events in, lines of text out.

/// Formats a line and sends it to a [`Sink`].
macro_rules! say {
    ($sink:expr) => { $sink.line("") };
    ($sink:expr, $($format:tt)*) => { $sink.line(format!($($format)*).trim_end()) };
}
pub(crate) use say;

mod format;
mod heading;
mod log;
mod refusal;
mod solution;

pub use refusal::{Names, describe};

/// A printout and a summary, either of which may be absent.
pub type Reports<S> = (Option<Report<S>>, Option<Report<S>>);

pub fn each<S>(reports: &mut Reports<S>, print: impl FnMut(&mut Report<S>)) {
    reports.0.iter_mut().chain(&mut reports.1).for_each(print);
}

use crate::answer::Verdict;
use crate::answer::{Answer, Event, Iteration, Observer, Route};
use crate::options::Settings;
use crate::problem::{Problem, ProblemType};
use crate::real::Real;
use format::{General, Scientific};
use std::ops::ControlFlow;

/// Where lines go. A line that cannot be written is lost; the solve goes on.
pub trait Sink {
    fn line(&mut self, text: &str);
}

/// What is printed besides the heading, warnings and the outcome.
#[derive(Clone, Copy)]
pub struct Contents {
    /// The table of the solution.
    pub solution: bool,
    /// A line for each iteration.
    pub iterations: bool,
    /// Whether that line has all the columns, or fits in 80.
    pub long_lines: bool,
    /// At each iteration the values, states and multipliers.
    pub constraints: bool,
    /// At each iteration the diagonals of `T` and `R`.
    pub diagonals: bool,
    /// Whether the table marks alternative optima, degeneracy and infeasibility with A, D and I.
    pub keys: bool,
    /// Whether the reader is a caller of LSSOL, who alone receives INFORM and can use LSOPTN.
    pub inform: bool,
}

impl Contents {
    /// What the options ask for, if Print Level is positive.
    pub fn of(options: &Settings) -> Self {
        let level = options.print_level;
        Self {
            solution: !(5..10).contains(&level),
            iterations: level >= 5,
            long_lines: options.long_lines,
            constraints: level >= 20,
            diagonals: level >= 30,
            keys: false,
            inform: true,
        }
    }

    /// What goes to the Summary File.
    pub fn summary() -> Self {
        Self {
            solution: false,
            iterations: true,
            long_lines: false,
            constraints: false,
            diagonals: false,
            keys: false,
            inform: true,
        }
    }
}

/// The printout of one solve.
pub struct Report<S> {
    pub sink: S,
    contents: Contents,
    kind: ProblemType,
    needs_log_heading: bool,
}

impl<S: Sink> Report<S> {
    pub fn new(sink: S, contents: Contents, kind: ProblemType) -> Self {
        Self { sink, contents, kind, needs_log_heading: true }
    }

    /// Prints how the solve ended. The constraints `doubtful` have multipliers that may be zero.
    pub fn outcome(
        &mut self,
        problem: &Problem,
        options: &Settings,
        answer: &Answer,
        verdict: Verdict,
        doubtful: &[usize],
    ) {
        self.exit_line(answer.iterations, verdict);
        if self.contents.solution {
            self.solution(problem, options, answer, doubtful);
        }
        self.exit_message(verdict, answer.is_feasible(), answer.merit);
    }

    fn exit_line(&mut self, iterations: usize, verdict: Verdict) {
        say!(self.sink);
        let code = if self.contents.inform { format!("  INFORM = {:2}", inform(verdict)) } else { String::new() };
        say!(self.sink, " Exit from {} problem after {iterations:4} iterations.{code}", self.kind.family());
    }

    fn exit_message(&mut self, verdict: Verdict, is_feasible: bool, merit: Real) {
        let family = self.kind.family();
        say!(self.sink);
        let message = match verdict {
            Verdict::Optimal if self.kind == ProblemType::Fp => "Feasible point found.".into(),
            Verdict::Optimal => format!("Optimal {family} solution."),
            Verdict::WeakMinimum => format!("Weak {family} solution."),
            Verdict::Unbounded => format!("{family} solution is unbounded."),
            Verdict::Infeasible => "No feasible point: the constraints cannot be satisfied.".into(),
            Verdict::IterationLimit => "Too many iterations: the iteration limit was reached.".into(),
            Verdict::Stalled => "No progress: no answer could be certified.".into(),
            Verdict::TimeLimit => "Out of time: the time limit was reached.".into(),
            Verdict::Stopped => "Stopped at the caller's request.".into(),
        };
        say!(self.sink, " Exit LSSOL - {message}");
        let name = match verdict {
            Verdict::Infeasible => "Minimum sum of infeasibilities".into(),
            _ if !is_feasible => "Final sum of infeasibilities".into(),
            _ if self.kind == ProblemType::Fp => return,
            _ => format!("Final {family} objective value"),
        };
        say!(self.sink);
        say!(self.sink, " {name} = {:>16}", General(merit, 7));
    }

    /// Prints why there was no solve.
    pub fn refusal(&mut self, reason: &str) {
        say!(self.sink);
        say!(self.sink, " XXX  {reason}");
        say!(self.sink);
        say!(self.sink, " Exit LSSOL - Invalid input; nothing was solved.  INFORM = {INVALID_INPUT:2}");
    }
}

impl<S: Sink> Observer for Report<S> {
    fn notify(&mut self, event: Event) {
        match event {
            Event::Factored { .. } if matches!(self.kind, ProblemType::Fp | ProblemType::Lp) => {}
            Event::Factored { rank, made_convex, guide_rank } => {
                self.needs_log_heading = true;
                say!(self.sink);
                say!(self.sink, " Rank of the objective function data matrix = {rank:5}");
                if let Some(lower) = guide_rank() {
                    let tolerance = Scientific(Settings::guide_rank_tolerance(), 2);
                    let place = if self.contents.inform { " by LSOPTN or in LSSOL_OPTIONS" } else { "" };
                    say!(
                        self.sink,
                        " The guide's default would give rank {lower}. For that, set 'Rank Tolerance {tolerance}'{place}."
                    );
                }
                if made_convex {
                    say!(self.sink, " XXX  The Hessian is indefinite, by no more than rounding its entries explains.");
                    say!(
                        self.sink,
                        " XXX  The negative curvature is dropped: a nearby semi-definite problem is solved."
                    );
                }
            }
            Event::FastStart { .. }
            | Event::Simplified { .. }
            | Event::GivingWay
            | Event::NewUnits
            | Event::Interior(_)
                if !self.contents.iterations => {}
            Event::Interior(step) => self.log_interior(&step),
            Event::FastStart { route, iterations, succeeded } => {
                let route = match route {
                    Route::Dual => "the dual active-set method",
                    Route::ProximalDual => "the proximal dual active-set method",
                    Route::BlockPivoting => "block pivoting",
                    Route::EnteringColumns => "Lawson and Hanson's method",
                    Route::Interior => "the sparse interior-point method",
                    Route::DualSimplex => "the dual simplex method",
                };
                let outcome = if succeeded { "found a working set in" } else { "gave up after" };
                say!(self.sink);
                let hint = if succeeded { " Method Classic gives the guide's log." } else { "" };
                say!(self.sink, " Fast start: {route} {outcome} {iterations} iterations.{hint}");
            }
            Event::Simplified { removed, idle, iterations, succeeded } => {
                let outcome = if succeeded { "it was solved in" } else { "no answer was found in" };
                let (rows, variables) = ("rows are bounds or multiples of others", "variables occur nowhere");
                let parts = [(removed, rows), (idle, variables)].into_iter().filter(|part| part.0 > 0);
                let gone = parts.map(|(count, what)| format!("{count} {what}")).collect::<Vec<_>>().join(", and ");
                say!(self.sink);
                say!(self.sink, " Simplified: {gone}. Without them {outcome} {iterations} iterations.");
            }
            Event::NewUnits => {
                say!(self.sink);
                say!(
                    self.sink,
                    " No answer was certified. Method Classic starts again, with the variables scaled to suit X."
                );
                self.needs_log_heading = true;
            }
            Event::GivingWay => {
                say!(self.sink);
                say!(self.sink, " That start led to no answer. Method Classic starts again from the caller's X.");
                self.needs_log_heading = true;
            }
            Event::IllConditioned { index } => {
                say!(
                    self.sink,
                    " XXX  Serious ill-conditioning in the working set after adding constraint {}.",
                    index + 1
                );
                say!(
                    self.sink,
                    " XXX  It nearly depends on the others. Remove it, or raise the Feasibility Tolerance."
                );
            }
        }
    }

    fn follows_iterations(&self) -> bool {
        self.contents.iterations
    }

    fn iteration(&mut self, iteration: &Iteration) -> ControlFlow<()> {
        if self.contents.iterations && iteration.is_primal {
            self.log(iteration);
        }
        ControlFlow::Continue(())
    }
}

/// The guide's INFORM for input that is refused.
pub const INVALID_INPUT: u8 = 6;

/// The guide's INFORM. A solve that is stopped from outside ends as one at its limit does.
pub fn inform(verdict: Verdict) -> u8 {
    match verdict {
        Verdict::Optimal => 0,
        Verdict::WeakMinimum => 1,
        Verdict::Unbounded => 2,
        Verdict::Infeasible => 3,
        Verdict::IterationLimit | Verdict::TimeLimit | Verdict::Stopped => 4,
        Verdict::Stalled => 5,
    }
}
