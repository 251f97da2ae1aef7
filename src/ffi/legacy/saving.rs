//! `LSSOL_SAVE`: a program that cannot be edited leaves its problems in a folder.

use super::environment::ENVIRONMENT;
use super::options::warn;
use crate::answer::{Guess, Verdict};
use crate::api::Options;
use crate::api::saved::Document;
use crate::ffi::system::os::without_write_signals;
use crate::options::Settings;
use crate::problem::Problem;
use std::error::Error;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A loop that fails at every step must not fill the disk.
const MOST_FILES: usize = 20;

/// The problems that this process has saved. Beyond [`MOST_FILES`], a failure has been reported.
static SAVED: AtomicUsize = AtomicUsize::new(0);

/// The input of a call that is to be saved if it fails.
pub struct Pending<'a> {
    folder: &'static Path,
    problem: &'a Problem<'a>,
    guess: Guess<'a>,
    settings: &'a Settings,
}

impl<'a> Pending<'a> {
    /// Saves the first call at once, since it may never return. None for that one, and if nothing is to be saved.
    #[inline]
    pub fn new(problem: &'a Problem<'a>, guess: Guess<'a>, settings: &'a Settings) -> Option<Self> {
        let pending = Self { folder: ENVIRONMENT.save_folder.as_ref()?, problem, guess, settings };
        if SAVED.compare_exchange(0, 1, Ordering::Relaxed, Ordering::Relaxed).is_err() {
            return Some(pending);
        }
        pending.save();
        None
    }

    /// To be called before any argument is overwritten.
    pub fn conclude(&self, verdict: Verdict) {
        let next = |count: usize| (count < MOST_FILES).then_some(count + 1);
        if !verdict.is_solved() && SAVED.fetch_update(Ordering::Relaxed, Ordering::Relaxed, next).is_ok() {
            self.save();
        }
    }

    #[cold]
    fn save(&self) {
        if let Err(error) = without_write_signals(|| self.write())
            && SAVED.swap(usize::MAX, Ordering::Relaxed) != usize::MAX
        {
            warn("LSSOL_SAVE:", &format_args!("no problem can be saved in {}: {error}.", self.folder.display()));
        }
    }

    fn write(&self) -> Result<(), Box<dyn Error>> {
        // The units and the level of the printout belong to the program, and not to its problem.
        let settings = Settings { print_level: 0, print_unit: None, summary_unit: 0, ..*self.settings };
        let states: Vec<_> =
            self.guess.states.into_iter().flat_map(|wanted| (0..self.problem.lower.len()).map(wanted)).collect();
        let document = Document::new(self.problem, &Options { settings, ..Options::new() }, self.guess.x, &states)?;
        for number in 1.. {
            let path = self.folder.join(format!("lssol-{}-{number}.json", std::process::id()));
            match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                file => return Ok(document.write(file?).inspect_err(|_| _ = fs::remove_file(&path))?),
            }
        }
        Ok(())
    }
}
