//! Event logs in XES and CSV, packed with gzip or not. A log may be larger than memory, so it is read a case at a time.

mod activities;
pub mod cell;
mod date;
mod number;
mod reading;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod value;
mod xes;

use crate::base::source::Diagnostic;
use crate::model::log::{Case, Field};
use itertools::Itertools;
use std::fmt::Display;
use std::io::{self, Read};
use text::{Format, Text};
use value::Notation;
pub use value::time_at;

/// The standard key of an event's activity, and of a case's id.
pub const NAME_KEY: &str = "concept:name";
pub const TIME_KEY: &str = "time:timestamp";
pub const LIFECYCLE_KEY: &str = "lifecycle:transition";
/// What a key begins with where it is that of a case's attribute.
pub const CASE_PREFIX: &str = "case:";

/// Each is a flag of the command line, by which messages name it.
#[derive(Debug, Clone, Default)]
pub struct LogOptions {
    /// `--case-column`. In XES it is the attribute of a trace that holds its id.
    pub case_column: Option<String>,
    /// `--activity-column`. In XES it is the attribute that holds the activity.
    pub activity_column: Option<String>,
    /// `--time-column`. With `none`, events have no time and keep the order of the file.
    pub time_column: Option<String>,
    /// `--separator`
    pub separator: Option<char>,
    /// `--decimal`, a point or a comma.
    pub decimal: Option<char>,
    /// `--date-format`: `dmy`, `mdy`, a strftime pattern, or for times that are numbers `seconds`, `milliseconds` or `excel`.
    pub date_format: Option<String>,
    /// `--classifier`
    pub classifier: Option<String>,
    /// `--lifecycle all`
    pub all_lifecycles: bool,
}

impl LogOptions {
    fn ignores_time(&self) -> bool {
        self.time_column.as_deref() == Some("none")
    }
}

/// A log, and what is asked of it.
struct Log<'a, 'r> {
    name: &'a str,
    open: &'a dyn Fn() -> io::Result<Box<dyn Read + 'r>>,
    fields: &'a [Field],
    options: &'a LogOptions,
    /// As far as the options say.
    notation: Notation<'a>,
}

impl Log<'_, '_> {
    /// A message that begins with its place.
    fn at(&self, line: u64, message: impl Display) -> String {
        format!("{}:{line}: {message}", self.name)
    }
}

/// Gives each case to `take`, until that returns false, and returns the warnings. Only the `fields` are read.
///
/// `open` gives the bytes from the start, as often as it is called. The log is no part of the sources, so a diagnostic
/// has no span, and its message says where it applies. An error may come after some cases have been given.
pub fn read_log<'a>(
    name: &str,
    open: &dyn Fn() -> io::Result<Box<dyn Read + 'a>>,
    fields: &[Field],
    options: &LogOptions,
    take: &mut dyn FnMut(Case) -> bool,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let log = Log { name, open, fields, options, notation: Notation::new(options)? };
    let (text, format) = Text::open(&log)?;
    let mut is_empty = true;
    let mut take = |case| {
        is_empty = false;
        take(case)
    };
    let mut warnings = match format {
        Format::Xes => xes::read(&log, text, &mut take),
        Format::Csv => table::read(&log, text, &mut take),
    }?;
    warnings.extend(is_empty.then(|| Diagnostic::warning("empty-log", format!("`{name}` has no cases"))));
    // A key that is wanted in several kinds has one warning.
    Ok(warnings.into_iter().unique().collect())
}
