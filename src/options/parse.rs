//! From one option string to what it asks for.

use super::command::{Command, Setting};
use super::keywords::{Argument, Entry, KEYWORDS, Lookup, look_up, nearest, spelt_out};
use super::mistake::{Cause, LONGEST_LINE, Mistake, is_blank};
use super::number;
use std::iter::zip;

/// A punched card holds text in its first 72 columns and a sequence number in the last 8.
const CARD_TEXT: usize = 72;
const CARD_SEQUENCE: usize = 8;

/// Every option has fewer words than this, and so is read with no allocation.
const FEW_WORDS: usize = 8;

/// Reads one option string.
pub fn parse(line: &str) -> Result<Command, Mistake> {
    let text = line.trim_ascii_end().trim_start_matches('\u{feff}').trim_end_matches(is_blank);
    let outcome = match text.split_once('*') {
        _ if text.len() > LONGEST_LINE && text.chars().count() > LONGEST_LINE => Err(Cause::TooLong),
        Some((text, _comment)) => parse_text(text),
        None => parse_card(text),
    };
    outcome.map_err(|cause| Mistake::new(line, cause))
}

/// Reads a line that may end in a sequence number.
fn parse_card(card: &str) -> Result<Command, Cause> {
    if card.len() <= CARD_TEXT {
        return parse_text(card);
    }
    let (text, field) = card.split_at(card.char_indices().nth(CARD_TEXT).map_or(card.len(), |(at, _)| at));
    let label = field.trim_start_matches(' ');
    let may_be_sequence = field.len() <= CARD_SEQUENCE
        && label.bytes().all(|c| c.is_ascii_alphanumeric())
        && label.ends_with(|c: char| c.is_ascii_digit());
    let stands_apart = text.ends_with(is_blank) || label.len() < field.len();
    match (may_be_sequence, label.len() == CARD_SEQUENCE, stands_apart) {
        (true, true, true) => parse_text(text),
        // A number that reaches column 72 may stop there or go on; only a letter tells.
        (true, true, false) if number::real(card.rsplit(is_separator).next().unwrap_or(card)).is_ok() => {
            Err(Cause::RunsIntoSequenceField)
        }
        (true, true, false) | (true, false, true) => parse_text(card).or_else(|_| parse_text(text)),
        _ => parse_text(card),
    }
}

fn is_separator(c: char) -> bool {
    is_blank(c) || c == '='
}

fn parse_text(text: &str) -> Result<Command, Cause> {
    let all = text.split(is_separator).filter(|word| !word.is_empty());
    let mut few = [""; FEW_WORDS];
    match zip(&mut few, all.clone()).map(|(place, word)| *place = word).count() {
        FEW_WORDS => parse_words(&all.collect::<Vec<_>>()),
        count => parse_words(&few[..count]),
    }
}

fn parse_words(words: &[&str]) -> Result<Command, Cause> {
    match words.first() {
        None => return Ok(Command::Nothing),
        // The rest of these two lines is a title.
        Some(word) if word.eq_ignore_ascii_case("Begin") => return Ok(Command::Begin),
        Some(word) if word.eq_ignore_ascii_case("End") => return Ok(Command::End),
        Some(_) => {}
    }
    let is_word = |word: &str| word.starts_with(char::is_alphabetic);
    let misspelt = || {
        let phrase = &words[..words.iter().take_while(|word| is_word(word)).count()];
        let nearest = (1..=phrase.len().min(4)).rev().find_map(|length| nearest(KEYWORDS, &phrase[..length]));
        Cause::UnknownKeyword { nearest }
    };
    let (&(keyword, argument), rest) = match look_up(KEYWORDS, words) {
        Lookup::Found(entry, length) => (entry, &words[length..]),
        Lookup::Ambiguous(candidates) if !words[1..].iter().any(|word| is_word(word)) => {
            return Err(Cause::Ambiguous { candidates });
        }
        Lookup::Ambiguous(candidates) => {
            return Err(match misspelt() {
                Cause::UnknownKeyword { nearest: None } => Cause::Ambiguous { candidates },
                cause => cause,
            });
        }
        Lookup::Unknown => return Err(misspelt()),
    };
    let setting = match (argument, rest) {
        (Argument::Nothing(command), []) => return Ok(command),
        (_, []) => return Err(Cause::MissingValue { keyword: spelt_out(keyword) }),
        (Argument::Choice(choices), _) => choose(keyword, choices, rest)?,
        (Argument::Nothing(_), [word, ..]) | (_, [word, _, ..]) if is_word(word) => return Err(misspelt()),
        (Argument::Nothing(_), _) => return Err(Cause::Superfluous(rest.join(" "))),
        (Argument::Real(setting), [value]) => setting(number::real(value)?),
        (Argument::Size(setting), [value]) => setting(number::size(value)?),
        (Argument::Whole(setting), [value]) => setting(number::whole(value)?),
        (Argument::Unit(setting), [value]) => setting(number::whole(value)?),
        (_, [value, extra @ ..]) => {
            return Err(number::real(value).err().unwrap_or_else(|| Cause::Superfluous(extra.join(" "))));
        }
    };
    Ok(Command::Set(setting))
}

fn choose(keyword: &str, choices: &'static [Entry<Setting>], words: &[&str]) -> Result<Setting, Cause> {
    match look_up(choices, words) {
        Lookup::Found(&(_, setting), length) if length == words.len() => Ok(setting),
        Lookup::Ambiguous(candidates) => Err(Cause::Ambiguous { candidates }),
        Lookup::Unknown if words.len() > 1 => Err(Cause::UnknownKeyword { nearest: Some(spelt_out(keyword)) }),
        _ => Err(Cause::UnknownValue {
            keyword: spelt_out(keyword),
            choices: choices.iter().map(|choice| spelt_out(choice.0)).collect(),
        }),
    }
}
