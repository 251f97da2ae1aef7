//! Options as people type them and editors save them.

use super::mistake::{Cause, LONGEST_LINE};
use super::*;
use crate::problem::ProblemType;
use crate::real::Real;
use crate::real::scattered;

fn setting(line: &str) -> Setting {
    match parse(line) {
        Ok(Command::Set(setting)) => setting,
        other => panic!("{line:?} gave {other:?}"),
    }
}

fn message(line: &str) -> String {
    parse(line).expect_err(line).to_string()
}

/// Seeded choices.
struct Dice(usize);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 += 1;
        (scattered(self.0) * bound as Real) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

const CLEAN: [(&str, Setting); 18] = [
    ("Cold Start", Setting::WarmStart(false)),
    ("Warm Start", Setting::WarmStart(true)),
    ("Crash Tolerance .002", Setting::CrashTolerance(0.002)),
    ("Feasibility Phase Iteration Limit 100", Setting::FeasibilityIterations(100)),
    ("Feasibility Tolerance 1d-8", Setting::FeasibilityTolerance(1e-8)),
    ("Hessian Yes", Setting::Hessian(true)),
    ("Infinite Bound Size 1.0D+15", Setting::InfiniteBound(1e15)),
    ("Infinite Step Size 1E20", Setting::InfiniteStep(1e20)),
    ("Iterations Limit 100.", Setting::OptimalityIterations(100)),
    ("Method Classic", Setting::Method(Method::Classic)),
    ("Optimality Phase Iteration Limit +5", Setting::OptimalityIterations(5)),
    ("Optimality Tolerance 1e-06", Setting::OptimalityTolerance(1e-6)),
    ("Print File 90", Setting::PrintUnit(90)),
    ("Print Level 100", Setting::PrintLevel(100)),
    ("Problem Type Least Squares", Setting::ProblemType(ProblemType::Ls1)),
    ("Problem Type QP4", Setting::ProblemType(ProblemType::Qp4)),
    ("Rank Tolerance 0", Setting::RankTolerance(0.0)),
    ("Summary File 6", Setting::SummaryUnit(6)),
];

/// `clean` with its case, spacing and abbreviations changed, and perhaps a comment or a sequence number.
fn retyped(dice: &mut Dice, clean: &str) -> String {
    let mut line = String::from(dice.pick(&["", " ", "\t"]));
    for word in clean.split(' ') {
        let length = if word.chars().all(char::is_alphabetic) { 4 + dice.below(8) } else { word.len() };
        line.extend(word.chars().take(length).map(|c| dice.pick(&[c.to_ascii_lowercase(), c.to_ascii_uppercase()])));
        line.push_str(dice.pick(&[" ", "  ", "\t", "=", " = ", "\u{a0}"]));
    }
    match dice.below(5) {
        0 => line + "* précision, čas: 1,5",
        1 => format!("{line:72}{}", dice.pick(&["00000120", "LSS00030", "      40"])),
        2 => format!("{line:2000}"),
        _ => line,
    }
}

#[test]
fn a_retyped_option_means_what_the_clean_one_does() {
    let dice = &mut Dice(0);
    for _ in 0..5000 {
        let (clean, meaning) = dice.pick(&CLEAN);
        assert_eq!(setting(clean), meaning);
        assert_eq!(setting(&retyped(dice, clean)), meaning);
    }
}

#[test]
fn synonyms_and_short_forms_are_understood() {
    for line in ["Iters 7", "Itns 7", "It 7", "Iteration Limit = 7", "Optimality Phase Iterations 7", "O P 7e0"] {
        assert_eq!(setting(line), Setting::OptimalityIterations(7));
    }
    let kinds =
        [("LSQ", ProblemType::Ls1), ("Linear program", ProblemType::Lp), ("Quadratic program", ProblemType::Qp2)];
    for (name, kind) in kinds {
        assert_eq!(setting(&format!("Problem type = {name}")), Setting::ProblemType(kind));
    }
    assert_eq!(setting("Print 5"), Setting::PrintLevel(5));
    assert_eq!(setting("Infinite bound inf"), Setting::InfiniteBound(Real::INFINITY));
    assert_eq!(setting("Infinite bound 1.0+15"), Setting::InfiniteBound(1e15));
    assert_eq!(parse(" * Print level 5"), Ok(Command::Nothing));
}

#[test]
fn any_number_survives_being_written_out() {
    let dice = &mut Dice(0);
    for _ in 0..2000 {
        let value = dice.below(1 << 20) as Real / 7.0 * crate::real::power_of_two(dice.below(120) as i32 - 60);
        for text in [format!("{value}"), format!("{value:e}"), format!("{value:+E}").replace('E', "D")] {
            assert_eq!(setting(&format!("Rank {text} *")), Setting::RankTolerance(value));
        }
    }
}

#[test]
fn a_mistake_is_quoted_with_its_cause() {
    let cases = [
        ("Feasability tolerance 1e-6", "nearest is Feasibility Tolerance"),
        ("Feasibility tolerence 1e-6", "nearest is Feasibility Tolerance"),
        ("Print levle 5", "nearest is Print Level"),
        ("Wram start", "nearest is Warm Start"),
        ("Warm strat", "nearest is Warm Start"),
        ("Problem tpye LP", "nearest is Problem Type"),
        ("Zebra crossing 5", "not recognized"),
        ("Infinite 1e15", "ambiguous. It could be Infinite Bound Size or Infinite Step Size"),
        ("C 0.5", "ambiguous"),
        ("Problem type L", "ambiguous"),
        ("Problem type QP5", "must be one of FP, LP"),
        ("Print level =", "Print Level is missing"),
        ("Crash tolerance 0,01", "comma"),
        ("Iters 1,000", "comma"),
        ("Iters 2.5", "not a whole number"),
        ("Iters 1 000", "left over"),
        ("Rank 1.0E -8", "not a number"),
        ("Rank 1.OE-8", "not a number"),
        ("Rank nan", "not a number"),
        ("Rank 1e-999", "out of range"),
        ("Warm start 5", "left over"),
    ];
    for (line, cause) in cases {
        assert!(message(line).contains(line) && message(line).contains(cause), "{}", message(line));
    }
}

#[test]
fn a_sequence_number_is_no_value_and_cuts_none_short() {
    assert!(message(&format!("{:72}00000030", "Print level")).contains("missing"));
    assert!(message(&format!("{:70}2500000030", "Iters")).contains("columns 73-80"));
    assert_eq!(setting(&format!("{:70}25LSS00030", "Iters")), Setting::OptimalityIterations(25));
    assert_eq!(setting(&format!("{:68}1.0E-10", "Rank")), Setting::RankTolerance(1e-10));
    assert_eq!(setting(&format!("{:70}12345", "Iters")), Setting::OptimalityIterations(12345));
    assert_eq!(setting(&format!("{:75}25", "Iters")), Setting::OptimalityIterations(25));
}

#[test]
fn arbitrary_text_is_read_or_quoted_briefly() {
    let pieces = [
        "Print",
        "level",
        "P",
        "5",
        "-",
        "1e",
        ".",
        "=",
        " ",
        "*",
        "é",
        "\0",
        "\u{feff}",
        "End",
        "QP",
        ",",
        "          ",
    ];
    let dice = &mut Dice(0);
    for _ in 0..20_000 {
        let line: String = (0..dice.below(30)).map(|_| dice.pick(&pieces)).collect();
        assert!(parse(&line).err().is_none_or(|mistake| mistake.line.chars().count() <= 103));
    }
    assert_eq!(parse(&"x".repeat(LONGEST_LINE + 1)).unwrap_err().cause, Cause::TooLong);
}

/// The settings in a file, how reading it ended, and what is left unread.
fn read(mut bytes: &[u8]) -> (Vec<Setting>, Result<(), Cause>, &[u8]) {
    let mut settings = Vec::new();
    let outcome = read_file(&mut bytes, |item| {
        if let Command::Set(setting) = item.command.unwrap() {
            settings.push(setting);
        }
    });
    (settings, outcome.map_err(|mistake| mistake.cause), bytes)
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let dice = &mut Dice(0);
    for _ in 0..2000 {
        let chosen: Vec<_> = (0..dice.below(6)).map(|_| dice.pick(&CLEAN)).collect();
        let mut lines = vec![String::from(dice.pick(&["Begin", "BEGIN  Réglages", "\n* note\n  begin"]))];
        lines.extend(chosen.iter().map(|(clean, _)| retyped(dice, clean)));
        lines.push(dice.pick(&["End", "END of options\n", "\nend\n"]).into());
        let text = format!(
            "{}{}",
            dice.pick(&["", "\u{feff}"]),
            lines.join("\n").replace('\n', dice.pick(&["\n", "\r\n", "\r"]))
        );
        let bytes: Vec<u8> = match dice.below(4) {
            0 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            1 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            2 => text.chars().filter_map(|c| u8::try_from(c).ok()).collect(),
            _ => text.into_bytes(),
        };
        let (settings, outcome, _) = read(&bytes);
        assert_eq!((settings, outcome), (chosen.iter().map(|pair| pair.1).collect(), Ok(())));
    }
}

#[test]
fn reading_stops_just_after_end() {
    let limit = vec![Setting::OptimalityIterations(3)];
    assert_eq!(read(b"Begin\r\nIters 3\r\nEnd\r\ndata"), (limit.clone(), Ok(()), &b"data"[..]));
    assert_eq!(read(b"My options\nBegin\nIters 3\nEnd\ndata"), (vec![], Err(Cause::BeforeBegin), &b"data"[..]));
    assert_eq!(read(b"Begin\nIters 3\n"), (limit, Err(Cause::NoEnd), &b""[..]));
    assert_eq!(read(b"\n* nothing\n").1, Err(Cause::NoBegin));
    let endless = read_file(&mut std::io::BufReader::new(std::io::repeat(b'x')), |_| ());
    assert_eq!(endless.unwrap_err().cause, Cause::TooLong);
}

#[test]
fn a_value_outside_the_guides_range_asks_for_the_default() {
    let defaults = Settings::of_the_guide();
    for keyword in ["Crash", "Feasibility tolerance", "Rank", "Infinite bound", "Infinite step", "Optimality tolerance"]
    {
        let mut options = defaults;
        options.apply(setting(&format!("{keyword} 0.5")), &defaults);
        assert_ne!(options, defaults);
        options.apply(setting(&format!("{keyword} -1")), &defaults);
        assert_eq!(options, defaults);
    }
}

#[test]
fn that_default_may_itself_have_been_set() {
    let guide = Settings::of_the_guide();
    let reals =
        ["Crash", "Feasibility tolerance", "Rank", "Infinite bound", "Infinite step", "Optimality tolerance", "Time"];
    let wholes = ["Feasibility phase", "Optimality phase"];
    for (keyword, value) in reals.map(|keyword| (keyword, 0.5)).into_iter().chain(wholes.map(|keyword| (keyword, 7.0)))
    {
        let (mut defaults, mut options) = (guide, guide);
        defaults.apply(setting(&format!("{keyword} {value}")), &guide);
        options.apply(setting(&format!("{keyword} -1")), &defaults);
        assert!(options == defaults && options != guide, "{keyword}");
    }
}

#[test]
fn an_endless_file_is_refused() {
    struct Endless(usize);
    impl Records for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> Record {
            let line = if self.0 == 0 { b"Begin" } else { b"* Hm." };
            buffer[..5].copy_from_slice(line);
            self.0 += 1;
            Record::Read(5)
        }
    }
    let mut file = Endless(0);
    assert_eq!(read_file(&mut file, |_| ()).unwrap_err().cause, Cause::TooManyLines);
    assert_eq!(file.0, 1_000_001);
}
