//! The first pass over a CSV file, which finds its cases and how its columns are written.

use super::body::Body;
use super::header::Header;
use super::profile::Profile;
use crate::base::source::Diagnostic;
use crate::frontend::log::Log;
use crate::frontend::log::reading::Example;
use crate::frontend::log::value::{Doubt, Notation, is_null, unread};
use crate::frontend::syntax::show;
use crate::model::log::FieldKind;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// The id of each case in the order of first appearance, with the number of its rows. A short id needs no allocation.
pub type Sizes = IndexMap<SmallVec<[u8; 16]>, u64, FxBuildHasher>;

/// How the cells of a source are read.
pub struct Style<'a> {
    pub notation: Notation<'a>,
    pub is_typed: bool,
}

pub struct Survey<'a> {
    pub sizes: Sizes,
    /// The name of the time's column, and how it is read.
    pub time: (String, Notation<'a>),
    /// One for each source.
    pub styles: Vec<Style<'a>>,
    pub warnings: Vec<Diagnostic>,
}

pub fn survey<'a>(log: &Log<'a, '_>, header: &Header) -> Result<Survey<'a>, Diagnostic> {
    let columns = &header.columns;
    let time_name = columns.time.iter().map(|&column| &header.names[column]).join("+");
    let mut body = Body::open(log, header)?;
    let (mut sizes, mut warnings) = (Sizes::default(), Vec::new());
    let mut times = Profile::default();
    let mut profiles = columns.sources.iter().map(|_| Profile::default()).collect_vec();
    // A row with half of what an event needs is a note only below all events. Otherwise it is this error.
    let mut footer = None;
    let mut first_note = None;
    while body.advance()? {
        if body.is_note() {
            first_note.get_or_insert(body.rows.line);
            continue;
        }
        let (id, time, line) = (body.id(), body.time(), body.rows.line);
        if id.is_empty() || body.activity().is_empty() {
            let (what, column) = if id.is_empty() { ("case", columns.case) } else { ("activity", columns.activity) };
            let message = format!("this row has no {what}: its cell in {} is empty", show(&header.names[column]));
            let error = Diagnostic::error("bad-log", log.at(line, message)).help("fill it in, or delete the row");
            if sizes.is_empty() || sizes.contains_key(id.as_bytes()) || !is_null(&time) {
                return Err(error);
            }
            first_note.get_or_insert(line);
            footer.get_or_insert(error);
            continue;
        }
        if let Some(error) = footer {
            return Err(error);
        }
        if sizes.is_empty() {
            warnings.extend(unused_dates(log, header, &body));
        }
        match sizes.get_mut(id.as_bytes()) {
            Some(size) => *size += 1,
            None => drop(sizes.insert(SmallVec::from_slice(id.as_bytes()), 1)),
        }
        if !times.note_time(log, &time, line) {
            let error = Doubt::NoTime.error(log, &time_name, &Example { line, text: time.into_owned() });
            let last = "the file ends in this row without a line break, so it may be cut off";
            return Err(if body.rows.is_unfinished() { error.help(last) } else { error });
        }
        for (source, profile) in columns.sources.iter().zip(&mut profiles) {
            profile.note_value(log, log.fields[source.field].kind, body.rows.cell(source.column), line);
        }
    }
    warnings.extend(first_note.map(|line| {
        let message =
            log.at(line, "this row is no event, and was left out with any others that lack a case or an activity");
        Diagnostic::warning("unread-rows", message).help("delete them if they are units, totals or notes")
    }));
    let mut notation = times.notation(log, &time_name, header.separator)?;
    warnings.extend(times.guess_unit(log, &time_name, &mut notation)?);
    let mut styles = Vec::new();
    for (source, profile) in columns.sources.iter().zip(&profiles) {
        let (name, field) = (&header.names[source.column], &log.fields[source.field]);
        let is_typed = field.kind == FieldKind::Text && profile.is_typed();
        styles.push(Style { notation: profile.notation(log, name, header.separator)?, is_typed });

        warnings.extend(profile.unread.as_ref().and_then(|first| unread(log, field, name, first)));
    }
    Ok(Survey { sizes, time: (time_name, notation), styles, warnings })
}

/// A warning if no column was taken for the time, although the latest row has a date.
fn unused_dates(log: &Log, header: &Header, body: &Body) -> Option<Diagnostic> {
    if !header.columns.time.is_empty() || log.options.ignores_time() {
        return None;
    }
    let dated = (0..header.names.len()).find(|&it| log.notation.date_reading(body.rows.cell(it).text).is_some())?;
    let message = "no column has one of the usual names for the time, so events keep the order of the file";
    let help = format!(
        "if {} has their times, name it with `--time-column`; if not, give `--time-column none`",
        show(&header.names[dated])
    );
    Some(Diagnostic::warning("event-order", log.at(header.line, message)).help(help))
}
