//! An options file: the lines from Begin to End.

use super::command::Command;
use super::mistake::{Cause, MOST_LINES, Mistake};
use super::parse::parse;
use super::records::{Records, TextLines};

/// How many lines are searched for the End of a file that does not start with Begin.
const LONGEST_SEARCH: usize = 10_000;

/// A line from Begin to End, and what it asks for.
pub struct FileItem<'l> {
    pub line: &'l str,
    pub command: Result<Command, Mistake>,
}

/// Gives `visit` each line from Begin to End, and reads no further.
/// Fails if either is missing. After text above Begin nothing is visited.
pub fn read_file(records: &mut dyn Records, mut visit: impl FnMut(FileItem)) -> Result<(), Mistake> {
    let mut lines = TextLines::new(records);
    let mut has_begun = false;
    for count in 1.. {
        let Some(line) = lines.next().transpose()? else { break };
        if count > MOST_LINES {
            return Err(Mistake::new("", Cause::TooManyLines));
        }
        let command = parse(&line);
        let is_end = command == Ok(Command::End);
        match command {
            Ok(Command::Nothing) if !has_begun => continue,
            Ok(Command::Begin) => has_begun = true,
            _ if has_begun => {}
            _ => {
                let rest = lines.map_while(Result::ok).take(if is_end { 0 } else { LONGEST_SEARCH });
                rest.take_while(|line| parse(line) != Ok(Command::End)).for_each(drop);
                return Err(Mistake::new(&line, Cause::BeforeBegin));
            }
        }
        visit(FileItem { line: &line, command });
        if is_end {
            return Ok(());
        }
    }
    Err(Mistake::new("", if has_begun { Cause::NoEnd } else { Cause::NoBegin }))
}
