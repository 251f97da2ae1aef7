//! What is wrong with an option string or file, in words.

use std::fmt;

/// The most characters in an option string or a line of a file, trailing blanks aside.
pub const LONGEST_LINE: usize = 1024;

/// The most lines in an options file, so that an endless one is not read for ever.
pub const MOST_LINES: usize = 1_000_000;

/// A message quotes at most this many characters of a line.
const LONGEST_QUOTE: usize = 100;

/// What is wrong with an option string or file.
#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    UnknownKeyword { nearest: Option<String> },
    Ambiguous { candidates: Vec<String> },
    MissingValue { keyword: String },
    UnknownValue { keyword: String, choices: Vec<String> },
    NotANumber(String),
    Comma(String),
    NotWhole(String),
    OutOfRange(String),
    Superfluous(String),
    RunsIntoSequenceField,
    TooLong,
    TooManyLines,
    BeforeBegin,
    NoBegin,
    NoEnd,
}

/// A line that was refused, and why.
#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    pub line: String,
    pub cause: Cause,
}

impl Mistake {
    pub fn new(line: &str, cause: Cause) -> Self {
        let mut characters = line.trim_matches(is_blank).chars().map(|c| if is_blank(c) { ' ' } else { c });
        let mut line: String = characters.by_ref().take(LONGEST_QUOTE).collect();
        if characters.next().is_some() {
            line.push_str("...");
        }
        Self { line, cause }
    }
}

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || c.is_control() || c == '\u{feff}'
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if !self.line.is_empty() {
            write!(f, "\"{}\": ", self.line)?;
        }
        match &self.cause {
            Cause::UnknownKeyword { nearest: None } => write!(f, "the keyword is not recognized."),
            Cause::UnknownKeyword { nearest: Some(nearest) } => {
                write!(f, "the keyword is not recognized. The nearest is {nearest}.")
            }
            Cause::Ambiguous { candidates } => write!(f, "this is ambiguous. It could be {}.", candidates.join(" or ")),
            Cause::MissingValue { keyword } => write!(f, "the value of {keyword} is missing."),
            Cause::UnknownValue { keyword, choices } => {
                write!(f, "the value of {keyword} must be one of {}.", choices.join(", "))
            }
            Cause::NotANumber(word) => write!(f, "the value {word} is not a number."),
            Cause::Comma(word) => {
                write!(f, "the value {word} has a comma. Write a decimal point, and no other separator.")
            }
            Cause::NotWhole(word) => write!(f, "the value {word} is not a whole number."),
            Cause::OutOfRange(word) => write!(f, "the value {word} is out of range."),
            Cause::Superfluous(text) => write!(f, "the text {text} is left over. A comment begins with *."),
            Cause::RunsIntoSequenceField => {
                write!(f, "the value runs into columns 73-80, which may hold a sequence number.")
            }
            Cause::TooLong => write!(f, "the line is too long. The limit is {LONGEST_LINE} characters."),
            Cause::TooManyLines => write!(f, "the file is too long. Its End must come within {MOST_LINES} lines."),
            Cause::BeforeBegin => {
                write!(f, "the file must start with Begin. Only blank lines and * comments may stand above it.")
            }
            Cause::NoBegin => write!(f, "the file is empty or cannot be read: there is no Begin."),
            Cause::NoEnd => write!(f, "the file stops before its End."),
        }
    }
}
