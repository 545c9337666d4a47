//! CSV with one row for each event, in two passes.
//!
//! The first settles how the columns are written, and counts the rows of each case. The second gives out a case as soon as
//! it and all before it are whole, so only cases that interleave are in memory together.

mod body;
mod columns;
mod header;
mod packed;
mod profile;
mod rows;
mod survey;

use super::activities::{Activities, Lifecycles};
use super::reading::Example;
use super::text::Text;
use super::value::untyped;
use super::{Log, date};
use crate::base::source::Diagnostic;
use crate::frontend::syntax::show;
use crate::model::log::{Case, Event};
use body::Body;
use header::Header;
use packed::{Head, Packed};
use std::collections::VecDeque;
use survey::Survey;

pub fn read(log: &Log, text: Text, take: &mut dyn FnMut(Case) -> bool) -> Result<Vec<Diagnostic>, Diagnostic> {
    let header = header::find(log, text)?;
    if log.options.classifier.is_some() {
        let message = format!("`{}` is CSV, which has no classifiers", log.name);
        return Err(Diagnostic::error("bad-log-option", message).help("name a column with `--activity-column`"));
    }
    let mut cases = Cases {
        log,
        header: &header,
        survey: survey::survey(log, &header)?,
        activities: Activities::default(),
        lifecycles: Lifecycles::new(log),
        untimed: None,
        varying: None,
    };
    cases.give(take)?;
    let later = [cases.lifecycles.warning(log), cases.untimed, cases.varying];
    Ok(cases.survey.warnings.into_iter().chain(later.into_iter().flatten()).collect())
}

struct Cases<'a, 'r> {
    log: &'a Log<'a, 'r>,
    header: &'a Header,
    /// Its sizes count the rows that are yet to come.
    survey: Survey<'a>,
    activities: Activities,
    lifecycles: Lifecycles,
    /// Warnings of an event that cannot be sorted, and of a case's attribute that differs between its rows.
    untimed: Option<Diagnostic>,
    varying: Option<Diagnostic>,
}

impl Cases<'_, '_> {
    fn give(&mut self, take: &mut dyn FnMut(Case) -> bool) -> Result<(), Diagnostic> {
        let log = self.log;
        let changed = || Diagnostic::error("cannot-read", format!("`{}` changed while it was read", log.name));
        let mut body = Body::open(log, self.header)?;
        // The cases that have begun, after the `given` ones.
        let (mut waiting, mut given) = (VecDeque::<Packed>::new(), 0);
        while given < self.survey.sizes.len() {
            if !body.advance()? {
                return Err(changed());
            }
            if body.is_note() {
                continue;
            }
            let (number, _, left) = self.survey.sizes.get_full_mut(body.id().as_bytes()).ok_or_else(changed)?;
            *left = left.checked_sub(1).ok_or_else(changed)?;
            if number - given == waiting.len() {
                waiting.push_back(Packed::default());
            }
            self.pack(&body, waiting.get_mut(number - given).ok_or_else(changed)?)?;
            while let Some((id, 0)) = self.survey.sizes.get_index(given) {
                let id = String::from_utf8_lossy(id).into_owned();
                if !take(self.case(id, &waiting.pop_front().ok_or_else(changed)?)?) {
                    return Ok(());
                }
                given += 1;
            }
        }
        Ok(())
    }

    fn pack(&mut self, body: &Body, packed: &mut Packed) -> Result<(), Diagnostic> {
        let (line, text, (name, notation)) = (body.rows.line, body.time(), &self.survey.time);
        let time = notation.time(&text).map_err(|it| it.error(self.log, name, &Example { line, text: text.into() }))?;
        let is_kept = self.lifecycles.keeps(body.transition(), line);
        packed.push_head(&Head { line, activity: is_kept.then(|| self.activities.number(body.activity())), time });
        for (source, style) in self.header.columns.sources.iter().zip(&self.survey.styles) {
            let cell =
                Some(body.rows.cell(source.column)).filter(|it| !it.is_missing() && (is_kept || source.is_of_case));
            packed.push_cell(cell.map(|it| if style.is_typed && !it.is_literal { untyped(it.text) } else { it.text }));
        }
        Ok(())
    }

    fn case(&mut self, id: String, packed: &Packed) -> Result<Case, Diagnostic> {
        let (log, header) = (self.log, self.header);
        let mut case = Case { id, attributes: Vec::new(), events: Vec::new() };
        let mut rows = packed.unpack();
        // The time by which each event is sorted. One that has none stays behind the event before it.
        let mut times = Vec::new();
        while let Some(Head { line, activity, time }) = rows.head() {
            let mut attributes = Vec::new();
            for (source, style) in header.columns.sources.iter().zip(&self.survey.styles) {
                let Some(text) = rows.cell() else { continue };
                let name = &header.names[source.column];
                let value = style.notation.value(text, log.fields[source.field].kind);
                let value = value.map_err(|doubt| doubt.error(log, name, &Example { line, text: text.into() }))?;
                let Some(value) = value else { continue };
                if !source.is_of_case {
                    attributes.push((source.field, value));
                    continue;
                }
                match case.attributes.binary_search_by_key(&source.field, |(field, _)| *field) {
                    Err(place) => case.attributes.insert(place, (source.field, value)),
                    Ok(place) if self.varying.is_none() && case.attributes[place].1 != value => {
                        let message = format!("{} differs from an earlier row of case {}", show(name), show(&case.id));
                        let help = "a case keeps its first value; name the column without `case:` if it is the events'";
                        self.varying = Some(Diagnostic::warning("unread-attribute", log.at(line, message)).help(help));
                    }
                    Ok(_) => {}
                }
            }
            let Some(activity) = activity.map(|number| self.activities.name(number)) else { continue };
            times.push(time.or(times.last().copied().flatten()));
            case.events.push(Event { activity, time: time.map(date::seconds), attributes, line });
        }
        if self.untimed.is_none() && times.last().is_some_and(Option::is_some) {
            self.untimed = case.events.iter().find(|event| event.time.is_none()).map(|event| {
                let message = log.at(event.line, "this event has no time, although others of its case do");
                Diagnostic::warning("event-order", message).help("it stays behind the row of its case that is above it")
            });
        }
        if !times.is_sorted() {
            let mut timed: Vec<_> = times.into_iter().zip(case.events).collect();
            timed.sort_by_key(|(time, _)| *time);
            case.events = timed.into_iter().map(|(_, event)| event).collect();
        }
        Ok(case)
    }
}
