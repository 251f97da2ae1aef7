//! A problem as a JSON file. docs/saving.md describes the format.

mod document;
mod reals;

pub use document::Document;

use super::error::{Error, ErrorKind, fail};
use super::solver::Solver;
use serde::Deserialize;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

/// So much of a file is read before the rest, which a device may never end, to see that it begins as JSON.
const FIRST_BYTES: u64 = 4096;

/// What every version of the format has.
#[derive(Deserialize)]
struct Heading {
    format: Option<String>,
    version: Option<u64>,
}

impl Solver {
    /// Writes the problem, its start and its options to a file, which [`Self::load`] reads back to the bit. An earlier file
    /// is replaced only once the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        static DRAFTS: AtomicUsize = AtomicUsize::new(0);
        let (path, document) = (path.as_ref(), Document::of_solver(self)?);
        let refusal = |kind, error: io::Error| Error::new(kind, format!("Cannot write {}: {error}.", path.display()));
        // Renaming would put a file in the place of a link, a device or a file that is protected.
        let existing = path.symlink_metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file() || existing.permissions().readonly()) {
            let file = File::create(path).map_err(|error| refusal(ErrorKind::OpenFile, error))?;
            return document.write(file).map_err(|error| refusal(ErrorKind::Write, error));
        }
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let draft = path.with_file_name(format!(".lssol-{}-{number}.tmp", std::process::id()));
        let file = File::create_new(&draft).map_err(|error| refusal(ErrorKind::OpenFile, error))?;
        let written = existing
            .map_or(Ok(()), |existing| file.set_permissions(existing.permissions()))
            .and_then(|()| document.write(&file))
            .and_then(|()| file.sync_all());
        drop(file);
        written.and_then(|()| fs::rename(&draft, path)).map_err(|error| {
            _ = fs::remove_file(&draft);
            refusal(ErrorKind::Write, error)
        })
    }

    /// A new solver with the problem, start and options of a file that [`Self::save`] has written.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        let outcome = File::open(path).and_then(|mut file| {
            Read::take(&mut file, FIRST_BYTES).read_to_end(&mut bytes)?;
            if bytes.contains(&b'{') { file.read_to_end(&mut bytes) } else { Ok(0) }
        });
        if let Err(error) = outcome {
            fail!(OpenFile, "Cannot read {}: {error}.", path.display());
        }
        Self::from_json(&bytes).map_err(|error| Error::new(error.kind(), format!("{}: {error}", path.display())))
    }

    /// The contents of the file that [`Self::save`] would write.
    ///
    /// ```
    /// use lssol::{Objective, Solver};
    ///
    /// let mut solver = Solver::new(Objective::linear(&[0.1]))?;
    /// solver.set_bounds(&[2.0], &[lssol::Real::INFINITY])?;
    /// assert_eq!(Solver::from_json(&solver.to_json()?)?.solve()?.x(), [2.0]);
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn to_json(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        let outcome = Document::of_solver(self)?.write(&mut bytes);
        outcome.map(|()| bytes).map_err(|error| Error::new(ErrorKind::Write, error.to_string()))
    }

    /// As [`Self::load`], from the contents of a file.
    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        // Editors on Windows add a byte order mark, and some write UTF-16.
        let wide = |unit: fn([u8; 2]) -> u16, bytes: &[u8]| {
            String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
        };
        match bytes {
            [0xEF, 0xBB, 0xBF, rest @ ..] => Self::from_utf8(rest),
            [0xFF, 0xFE, rest @ ..] => Self::from_utf8(wide(u16::from_le_bytes, rest).as_bytes()),
            [0xFE, 0xFF, rest @ ..] => Self::from_utf8(wide(u16::from_be_bytes, rest).as_bytes()),
            _ => Self::from_utf8(bytes),
        }
    }

    fn from_utf8(bytes: &[u8]) -> Result<Self, Error> {
        let unreadable = |error: serde_json::Error| {
            let cause = if error.is_eof() { "The file is cut short" } else { "The file is not a saved problem" };
            Error::new(ErrorKind::ProblemFile, format!("{cause}: {error}."))
        };
        let Heading { format, version } = serde_json::from_slice(bytes).map_err(unreadable)?;
        match version {
            _ if format.as_deref() != Some(document::FORMAT) => {
                fail!(ProblemFile, "The file is not a saved problem: its \"format\" is not \"{}\".", document::FORMAT)
            }
            Some(document::VERSION) => serde_json::from_slice::<Document>(bytes).map_err(unreadable)?.solver(),
            Some(version) => fail!(
                ProblemFile,
                "The file has version {version} of the format, but this release of lssol reads only version {}.",
                document::VERSION
            ),
            None => fail!(ProblemFile, "The file is not a saved problem: it has no \"version\"."),
        }
    }

    /// A new solver with the same problem, start and options. It has no answer, and prints to standard output.
    pub fn try_clone(&self) -> Result<Self, Error> {
        let mut copy = Document::of_solver(self)?.solver()?;
        (copy.base, copy.options) = (self.base, self.options.clone());
        Ok(copy)
    }
}

impl Document {
    pub fn write(&self, writer: impl Write) -> io::Result<()> {
        let mut writer = BufWriter::new(writer);
        serde_json::to_writer(&mut writer, self)?;
        writeln!(writer)?;
        writer.flush()
    }
}
