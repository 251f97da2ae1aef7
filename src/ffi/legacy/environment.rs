//! What the environment asks for, on behalf of a program that cannot be edited.

use crate::ffi::system::os;
use crate::options::{Command, Mistake, Settings, parse};
use std::path::PathBuf;
use std::sync::LazyLock;

/// It is read once.
pub static ENVIRONMENT: LazyLock<Environment> = LazyLock::new(Environment::read);

pub struct Environment {
    /// The guide's defaults, changed by `LSSOL_OPTIONS`.
    pub defaults: Settings,
    /// Whether options are echoed until the program sends List or Nolist.
    pub lists: bool,
    /// `LSSOL_QUIET`, which List does not undo.
    pub never_echoes: bool,
    /// `LSSOL_SAVE`.
    pub save_folder: Option<PathBuf>,
    /// The strings of `LSSOL_OPTIONS` that were ignored.
    pub mistakes: Vec<Mistake>,
}

impl Environment {
    fn read() -> Self {
        // Whoever starts a privileged program must not steer it: `Print File` would create files in its name.
        let variable = |name| std::env::var_os(name).filter(|_| !os::is_privileged()).unwrap_or_default();
        let (quiet, guide) = (variable("LSSOL_QUIET"), Settings::of_the_guide());
        let mut environment = Self {
            defaults: guide,
            lists: true,
            never_echoes: !quiet.is_empty() && quiet != "0",
            save_folder: Some(variable("LSSOL_SAVE")).filter(|folder| !folder.is_empty()).map(PathBuf::from),
            mistakes: Vec::new(),
        };
        for string in variable("LSSOL_OPTIONS").to_string_lossy().split(';') {
            match parse(string.trim()) {
                Ok(Command::Nothing | Command::Begin | Command::End) => {}
                Ok(Command::List(lists)) => environment.lists = lists,
                Ok(Command::Defaults) => environment.defaults = guide,
                Ok(Command::Set(setting)) => environment.defaults.apply(setting, &guide),
                Err(mistake) => environment.mistakes.push(mistake),
            }
        }
        environment
    }
}
