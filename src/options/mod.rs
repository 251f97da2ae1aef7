//! The optional parameters: typed settings, and the parser of option strings and files.

mod command;
mod file;
mod keywords;
mod limits;
mod mistake;
mod number;
mod parse;
mod records;
mod settings;
mod short_text;
#[cfg(test)]
mod tests;

pub use command::{Command, Setting};
pub use file::{FileItem, read_file};
pub use limits::IterationLimits;
pub use mistake::{Cause, Mistake};
pub use parse::parse;
pub use records::{Record, Records, decode};
pub use settings::{LEAST_NOISE, Method, Settings};
pub use short_text::ShortText;
