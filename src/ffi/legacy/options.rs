//! The options of the legacy interface, which belong to the whole process, and their echo.

use super::environment::ENVIRONMENT;
use super::machine;
use crate::ffi::system::units::Unit;
use crate::options::{Cause, Command, FileItem, Mistake, Settings, ShortText, decode, parse, read_file};
use crate::real::Integer;
use crate::report::{Sink, say};
use std::cell::Cell;
use std::fmt::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

/// The options that were set, if any were, and how often they have changed.
static OPTIONS: Mutex<Option<Settings>> = Mutex::new(None);
static CHANGES: AtomicU64 = AtomicU64::new(0);

/// Whether List or Nolist has reversed the echo's default.
static IS_ECHO_REVERSED: AtomicBool = AtomicBool::new(false);

/// Whether the heading "Calls to LSOPTN" is the last one printed.
static HAS_HEADING: AtomicBool = AtomicBool::new(false);

/// The units that LSFILE accepts.
const OPTIONS_UNITS: std::ops::RangeInclusive<Integer> = 0..=99;

/// The most lines of a file's opening comments whose echo is held back.
const MOST_WAITING: usize = 10_000;

/// The options now. Each thread keeps a copy, so the lock is taken only after a change.
pub fn snapshot() -> Settings {
    thread_local!(static COPY: Cell<Option<(u64, Settings)>> = const { Cell::new(None) });
    let changes = CHANGES.load(Ordering::Acquire);
    match COPY.get() {
        Some((seen, options)) if seen == changes => options,
        _ => {
            let options = OPTIONS.lock().unwrap_or_else(PoisonError::into_inner).unwrap_or(ENVIRONMENT.defaults);
            COPY.set(Some((changes, options)));
            options
        }
    }
}

/// The unit for the printout, unless it is turned off.
pub fn print_unit(options: &Settings) -> Option<Unit> {
    Unit::for_output(options.print_unit.unwrap_or_else(machine::output_unit))
}

/// List and Nolist last until LSSOL returns.
pub fn end_of_solve() {
    for flag in [&IS_ECHO_REVERSED, &HAS_HEADING] {
        // Reading first keeps threads that only solve from fighting over the cache line.
        if flag.load(Ordering::Relaxed) {
            flag.store(false, Ordering::Relaxed);
        }
    }
}

fn obey(command: Command) {
    let mut options = OPTIONS.lock().unwrap_or_else(PoisonError::into_inner);
    match command {
        Command::Nothing | Command::Begin | Command::End => {}
        Command::List(list) => IS_ECHO_REVERSED.store(list != ENVIRONMENT.lists, Ordering::Relaxed),
        Command::Defaults => *options = None,
        Command::Set(setting) => options.get_or_insert(ENVIRONMENT.defaults).apply(setting, &ENVIRONMENT.defaults),
    }
    CHANGES.fetch_add(1, Ordering::Release);
}

fn echo_unit() -> Option<Unit> {
    let lists = ENVIRONMENT.lists != IS_ECHO_REVERSED.load(Ordering::Relaxed);
    if lists && !ENVIRONMENT.never_echoes { print_unit(&snapshot()) } else { None }
}

fn heading(unit: &mut Unit, title: &str) {
    say!(unit);
    say!(unit, " {title}");
    say!(unit, " {}", "-".repeat(title.len()));
    say!(unit);
}

fn printable(line: &str) -> String {
    line.chars().filter(|&c| c == '\t' || !(c.is_control() || c == '\u{feff}')).collect()
}

/// A mistake is reported even under Nolist and Print Level 0: it would change the answer unseen.
pub fn warn(what: &str, detail: &dyn fmt::Display) {
    if let Some(mut unit) = print_unit(&snapshot()) {
        say!(unit, " XXX  {what}  {detail}");
    }
}

fn warn_of_line(mistake: &Mistake) {
    warn("Option ignored.", mistake);
}

/// Reports the mistakes in `LSSOL_OPTIONS`, the first time only.
pub fn warn_of_environment() {
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    if !ENVIRONMENT.mistakes.is_empty() && !HAS_WARNED.swap(true, Ordering::Relaxed) {
        ENVIRONMENT.mistakes.iter().for_each(|mistake| warn("Option ignored in LSSOL_OPTIONS.", mistake));
    }
}

/// LSOPTN, or with a `value` LSOPTI and LSOPTR. No `string` stands for one too long to be read.
pub fn receive(string: Option<&[u8]>, value: Option<fmt::Arguments>) {
    match (string, value) {
        (None, _) => warn_of_line(&Mistake::new("", Cause::TooLong)),
        (Some(string), None) => set(&decode(string)),
        (Some(keywords), Some(value)) => set_value(&decode(keywords), value),
    }
}

fn set(string: &str) {
    match parse(string) {
        Ok(Command::Nothing) => {}
        Ok(command) => {
            obey(command);
            if let Some(mut unit) = echo_unit() {
                if !HAS_HEADING.swap(true, Ordering::Relaxed) {
                    heading(&mut unit, "Calls to LSOPTN");
                }
                say!(unit, "    {}", printable(string));
            }
        }
        Err(mistake) => warn_of_line(&mistake),
    }
}

fn set_value(keywords: &str, value: fmt::Arguments) {
    let join = |text: &mut dyn Write| {
        keywords.split('*').next().unwrap_or_default().split_whitespace().try_for_each(|word| {
            text.write_str(word)?;
            text.write_char(' ')
        })?;
        text.write_fmt(value)
    };
    let (mut short, mut long) = (ShortText::default(), String::new());
    match join(&mut short) {
        Ok(()) => set(short.as_str()),
        Err(_) => join(&mut long).map_or((), |()| set(&long)),
    }
}

/// How LSFILE ended; the values are its INFORM.
pub enum FileOutcome {
    Read = 0,
    UnitOutOfRange = 1,
    NoBeginOrEnd = 2,
}

/// LSFILE.
pub fn read(number: Integer) -> FileOutcome {
    let Some(mut source) = Unit::new(number).filter(|_| OPTIONS_UNITS.contains(&number)) else {
        warn("LSFILE:", &format!("IOPTNS = {number} is out of range. The unit must be from 0 to 99."));
        return FileOutcome::UnitOutOfRange;
    };
    // The echo waits for the first option, which may be Nolist.
    let (mut waiting, mut has_heading) = (Vec::new(), false);
    let outcome = read_file(&mut source, |FileItem { line, command }| {
        match &command {
            Ok(command) => obey(*command),
            Err(mistake) => return warn_of_line(mistake),
        }
        waiting.push(printable(line));
        if !has_heading && waiting.len() < MOST_WAITING && matches!(command, Ok(Command::Begin | Command::Nothing)) {
            return;
        }
        if let Some(mut unit) = echo_unit() {
            if !std::mem::replace(&mut has_heading, true) {
                heading(&mut unit, "OPTIONS file");
                HAS_HEADING.store(false, Ordering::Relaxed);
            }
            waiting.iter().for_each(|line| say!(unit, " {line}"));
        }
        waiting.clear();
    });
    match outcome {
        Ok(()) => FileOutcome::Read,
        Err(mistake) => {
            warn(&format!("LSFILE, unit {number}:"), &mistake);
            FileOutcome::NoBeginOrEnd
        }
    }
}
