//! The vocabulary of option strings, and the matching of abbreviated phrases.

use super::command::{Command, Setting};
use super::settings::Method;
use crate::problem::ProblemType;
use crate::real::{Integer, Real};
use std::cmp::Ordering;

/// A phrase and its meaning. A word in brackets may be left out, and `/` separates synonyms.
pub type Entry<T> = (&'static str, T);

/// What follows a keyword, and what the two then mean.
#[derive(Clone, Copy)]
pub enum Argument {
    Nothing(Command),
    Real(fn(Real) -> Setting),
    /// A real that may be infinite.
    Size(fn(Real) -> Setting),
    Whole(fn(i64) -> Setting),
    Unit(fn(Integer) -> Setting),
    Choice(&'static [Entry<Setting>]),
}

pub const KEYWORDS: &[Entry<Argument>] = &[
    ("Cold [Start]", Argument::Nothing(Command::Set(Setting::WarmStart(false)))),
    ("Crash [Tolerance]", Argument::Real(Setting::CrashTolerance)),
    ("Defaults", Argument::Nothing(Command::Defaults)),
    ("Feasibility Phase [Iteration/Iterations/Iters/Itns] [Limit]", Argument::Whole(Setting::FeasibilityIterations)),
    ("Feasibility Tolerance", Argument::Real(Setting::FeasibilityTolerance)),
    ("Hessian", Argument::Choice(&[("Yes", Setting::Hessian(true)), ("No", Setting::Hessian(false))])),
    ("Infinite Bound [Size]", Argument::Size(Setting::InfiniteBound)),
    ("Infinite Step [Size]", Argument::Size(Setting::InfiniteStep)),
    ("Iteration/Iterations/Iters/Itns [Limit]", Argument::Whole(Setting::OptimalityIterations)),
    ("List", Argument::Nothing(Command::List(true))),
    ("Log [Format]", Argument::Choice(&[("Long", Setting::LongLines(true)), ("Short", Setting::LongLines(false))])),
    ("Method", Argument::Choice(METHODS)),
    (
        "Minimum [Sum] [of] [Infeasibilities]",
        Argument::Choice(&[("Yes", Setting::LeastViolation(true)), ("No", Setting::LeastViolation(false))]),
    ),
    ("Nolist", Argument::Nothing(Command::List(false))),
    ("Optimality Phase [Iteration/Iterations/Iters/Itns] [Limit]", Argument::Whole(Setting::OptimalityIterations)),
    ("Optimality Tolerance", Argument::Real(Setting::OptimalityTolerance)),
    ("Print File", Argument::Unit(Setting::PrintUnit)),
    ("Print [Level]", Argument::Whole(Setting::PrintLevel)),
    ("Problem [Type]", Argument::Choice(PROBLEM_TYPES)),
    ("Rank [Tolerance]", Argument::Real(Setting::RankTolerance)),
    ("Summary [File]", Argument::Unit(Setting::SummaryUnit)),
    ("Time [Limit]", Argument::Size(Setting::TimeLimit)),
    ("Warm [Start]", Argument::Nothing(Command::Set(Setting::WarmStart(true)))),
];

const METHODS: &[Entry<Setting>] = &[
    ("Automatic", Setting::Method(Method::Automatic)),
    ("Classic", Setting::Method(Method::Classic)),
    ("Sparse", Setting::Method(Method::Sparse)),
];

const PROBLEM_TYPES: &[Entry<Setting>] = &[
    ("FP", Setting::ProblemType(ProblemType::Fp)),
    ("LP", Setting::ProblemType(ProblemType::Lp)),
    ("QP1", Setting::ProblemType(ProblemType::Qp1)),
    ("QP2/QP", Setting::ProblemType(ProblemType::Qp2)),
    ("QP3", Setting::ProblemType(ProblemType::Qp3)),
    ("QP4", Setting::ProblemType(ProblemType::Qp4)),
    ("LS1/LS/LSQ", Setting::ProblemType(ProblemType::Ls1)),
    ("LS2", Setting::ProblemType(ProblemType::Ls2)),
    ("LS3", Setting::ProblemType(ProblemType::Ls3)),
    ("LS4", Setting::ProblemType(ProblemType::Ls4)),
    ("Least [Squares]", Setting::ProblemType(ProblemType::Ls1)),
    ("Linear [Program/Programming]", Setting::ProblemType(ProblemType::Lp)),
    ("Quadratic [Program/Programming]", Setting::ProblemType(ProblemType::Qp2)),
];

/// What the first words of a string are.
pub enum Lookup<T: 'static> {
    /// The entry, and how many words it took.
    Found(&'static Entry<T>, usize),
    /// The phrases that fit equally well.
    Ambiguous(Vec<String>),
    Unknown,
}

/// How well words fit a phrase; more is better, in the order of the fields.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    words: usize,
    is_complete: bool,
    whole_words: usize,
}

fn fit(phrase: &str, words: &[&str]) -> Fit {
    let mut fit = Fit { words: 0, is_complete: true, whole_words: 0 };
    for part in phrase.as_bytes().split(|&c| c == b' ') {
        let word = words.get(fit.words).copied().unwrap_or_default().as_bytes();
        let synonyms = part.split(|c| matches!(c, b'[' | b']' | b'/'));
        let begins_with_word =
            |full: &&[u8]| full.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        match synonyms.filter(begins_with_word).map(<[u8]>::len).min().filter(|_| !word.is_empty()) {
            Some(shortest) => {
                fit.words += 1;
                fit.whole_words += usize::from(shortest == word.len());
            }
            None if part.starts_with(b"[") => {}
            None => return Fit { is_complete: false, ..fit },
        }
    }
    fit
}

/// Finds the phrase that `words` begin with. Any word may be cut short.
pub fn look_up<T>(table: &'static [Entry<T>], words: &[&str]) -> Lookup<T> {
    // The synonyms that may open a phrase all have the same initial.
    let initial = |text: &str| text.bytes().next().map(|c| c.to_ascii_lowercase());
    let wanted = words.first().and_then(|word| initial(word));
    let fits = table.iter().filter(|entry| initial(entry.0) == wanted).map(|entry| (fit(entry.0, words), entry));
    let best = fits.clone().map(|(fit, entry)| (fit, entry, false)).reduce(|best, next| match best.0.cmp(&next.0) {
        Ordering::Less => next,
        Ordering::Equal => (best.0, best.1, true),
        Ordering::Greater => best,
    });
    match best.filter(|(best, ..)| best.words > 0) {
        Some((best, _, true)) => {
            Lookup::Ambiguous(fits.filter(|(fit, _)| *fit == best).map(|(_, entry)| spelt_out(entry.0)).collect())
        }
        Some((best, entry, false)) if best.is_complete => Lookup::Found(entry, best.words),
        _ => Lookup::Unknown,
    }
}

/// A phrase as the manual writes it.
pub fn spelt_out(phrase: &str) -> String {
    let words = phrase.split(' ').filter_map(|part| part.trim_matches(['[', ']']).split('/').next());
    words.collect::<Vec<_>>().join(" ")
}

/// The phrase that `words` are a slip of the pen for, if any is: at most a third of them differs.
pub fn nearest<T>(table: &[Entry<T>], words: &[&str]) -> Option<String> {
    let typed = words.concat().to_lowercase();
    let distance = |phrase: &String| {
        let (mut start, mut least) = (String::new(), usize::MAX);
        for word in phrase.to_lowercase().split(' ') {
            start.push_str(word);
            least = least.min(edit_distance(typed.as_bytes(), start.as_bytes()));
        }
        least
    };
    let phrases = table.iter().map(|entry| spelt_out(entry.0));
    phrases.min_by_key(distance).filter(|phrase| distance(phrase) <= typed.len().div_ceil(3).min(8))
}

/// The least number of insertions, deletions and replacements that turn `a` into `b`.
fn edit_distance(a: &[u8], b: &[u8]) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, a) in a.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, b) in b.iter().enumerate() {
            let distance = (diagonal + usize::from(a != b)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], distance);
        }
    }
    row[b.len()]
}
