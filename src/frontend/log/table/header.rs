//! Finds the separator and the header of a CSV file, which may have a title above it.

use super::columns::{ACTIVITY, CASE, Columns, Names};
use super::rows::Rows;
use crate::base::source::Diagnostic;
use crate::frontend::log::Log;
use crate::frontend::log::text::Text;
use crate::frontend::syntax::tree::canonical;
use std::io::{BufRead, Read};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// The header is among so many rows that are not blank.
const MOST_TITLE_ROWS: usize = 100;

pub struct Header {
    pub separator: u8,
    pub line: u64,
    pub names: Vec<String>,
    pub columns: Columns,
}

/// A row that may be the header.
struct Candidate {
    /// How many of the case and the activity it names, and how many columns in all.
    merit: (usize, usize),
    separator: u8,
    line: u64,
    names: Vec<String>,
}

/// The name of a column in the latest row. A file that was joined from several has their byte-order marks within it.
pub fn name_in(rows: &Rows, column: usize) -> String {
    canonical(rows.cell(column).text.trim_start_matches('\u{feff}').trim())
}

/// The separator that `--separator` gives, or a first line like Excel's `sep=;`.
fn stated_separator(log: &Log, text: &mut Text) -> Result<Option<u8>, Diagnostic> {
    if let Some(given) = log.options.separator {
        let byte = u8::try_from(given).ok().filter(|byte| byte.is_ascii() && !b"\"\r\n".contains(byte));
        let message = "`--separator` must be one ASCII character, and neither a quote nor a line break";
        return byte.map(Some).ok_or_else(|| Diagnostic::error("bad-log-option", message));
    }
    let mut first = Vec::new();
    text.by_ref().take(16).read_until(b'\n', &mut first).map_err(|error| text.fault(log, &error))?;
    first.retain(|&byte| byte != b'"');
    Ok(match first[..] {
        [b's', b'e', b'p', b'=', separator, b'\n'] => Some(separator),
        _ => None,
    })
}

/// Takes the first row that names a case and an activity, under any separator.
/// Where there is none, the row that comes nearest gives the error.
pub fn find(log: &Log, mut text: Text) -> Result<Header, Diagnostic> {
    let separators = stated_separator(log, &mut text)?.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
    let roles = [(CASE, &log.options.case_column), (ACTIVITY, &log.options.activity_column)];
    let (mut nearest, mut fault) = (None::<Candidate>, None);
    for separator in separators {
        let mut rows = Rows::open(log, separator)?;
        let mut is_found = false;
        for _ in 0..MOST_TITLE_ROWS {
            // What is a fault under one separator may be none under another.
            if !rows.advance().map_err(|error| fault.get_or_insert(error)).unwrap_or(false) {
                break;
            }
            let names: Vec<String> = (0..rows.record.len()).map(|column| name_in(&rows, column)).collect();
            let found = roles.iter().filter(|(role, given)| !role.candidates(&names, given.as_deref()).is_empty());
            let merit = (found.count(), names.iter().filter(|name| !name.is_empty()).count());
            if nearest.as_ref().is_none_or(|best| merit > best.merit) {
                nearest = Some(Candidate { merit, separator, line: rows.line, names });
            }
            // A row that groups the columns may pass for the header, which is then right below it and names more.
            if is_found && merit.0 < roles.len() {
                break;
            }
            is_found = merit.0 == roles.len();
        }
    }
    match (nearest, fault) {
        (nearest, Some(fault)) if nearest.as_ref().is_none_or(|best| best.merit.0 == 0) => Err(fault),
        (Some(Candidate { separator, line, names, .. }), _) => {
            let columns = Names { log, names: &names, line }.columns()?;
            Ok(Header { separator, line, names, columns })
        }
        (None, _) => Err(Diagnostic::error("not-a-log", format!("`{}` is empty", log.name))),
    }
}
