//! Where a solver's printout goes.

use super::error::{Error, fail};
use super::options::Options;
use crate::problem::ProblemType;
use crate::real::Integer;
use crate::report::{Contents, Report, Reports, Sink, each};
use std::fs::File;
use std::io::{self, Write};

/// The unit that stands for standard output.
const STANDARD_OUTPUT: Integer = 6;

/// Writes a line to a unit.
pub type UnitWriter = fn(Integer, &str) -> io::Result<()>;

pub struct Output {
    /// What takes the place of the Print File.
    writer: Option<Box<dyn Write + Send>>,
    write_to_unit: UnitWriter,
}

impl Default for Output {
    fn default() -> Self {
        Self { writer: None, write_to_unit }
    }
}

/// Without Fortran, a unit other than standard output is the file `fort.N`.
fn write_to_unit(unit: Integer, line: &str) -> io::Result<()> {
    if unit == STANDARD_OUTPUT {
        return writeln!(io::stdout(), "{line}");
    }
    writeln!(File::options().create(true).append(true).open(format!("fort.{unit}"))?, "{line}")
}

enum Target<'o> {
    Writer(&'o mut dyn Write),
    Unit(Integer, UnitWriter),
}

/// A sink that remembers its first failure.
pub struct Lines<'o> {
    target: Target<'o>,
    outcome: io::Result<()>,
}

impl Sink for Lines<'_> {
    fn line(&mut self, text: &str) {
        if self.outcome.is_ok() {
            self.outcome = match &mut self.target {
                Target::Writer(writer) => {
                    writer.write_all(format!("{text}\n").as_bytes()).and_then(|()| writer.flush())
                }
                Target::Unit(unit, write) => write(*unit, text),
            };
        }
    }
}

impl Output {
    pub fn print_to(&mut self, writer: impl Write + Send + 'static) {
        self.writer = Some(Box::new(writer));
    }

    /// Goes back to the unit of the option Print File.
    pub fn print_to_unit(&mut self) {
        self.writer = None;
    }

    pub fn write_units_with(&mut self, write: UnitWriter) {
        self.write_to_unit = write;
    }

    /// The reports that `options` ask for, with their banners printed.
    pub fn open(&mut self, options: &Options, kind: ProblemType) -> Reports<Lines<'_>> {
        let settings = &options.settings;
        if settings.print_level == 0 {
            return (None, None);
        }
        let (write, print_unit) = (self.write_to_unit, settings.print_unit.unwrap_or(STANDARD_OUTPUT));
        let unit = |unit: Integer| (unit != 0).then_some(Target::Unit(unit, write));
        let summary =
            unit(settings.summary_unit).filter(|_| self.writer.is_some() || settings.summary_unit != print_unit);
        let printout = self.writer.as_mut().map(|writer| Target::Writer(writer)).or(unit(print_unit));
        let report = |target, contents| {
            Report::new(Lines { target, outcome: Ok(()) }, Contents { inform: false, ..contents }, kind)
        };
        let mut reports = (
            printout.map(|target| report(target, Contents { keys: true, ..Contents::of(settings) })),
            summary.map(|target| report(target, Contents::summary())),
        );
        each(&mut reports, Report::banner);
        reports
    }
}

/// Fails if a line was lost.
pub fn close(reports: Reports<Lines>) -> Result<(), Error> {
    match reports.0.into_iter().chain(reports.1).try_for_each(|report| report.sink.outcome) {
        Ok(()) => Ok(()),
        Err(error) => fail!(Write, "The problem was solved, but the printout could not be written: {error}."),
    }
}
