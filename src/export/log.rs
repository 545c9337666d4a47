//! Cases as XES or CSV, a piece at a time. What is written reads back as it was, as far as the format can say it.

use crate::base::num::{Rat, decimal_places, plain};
use crate::base::text::escaped;
use crate::frontend::log::cell::{guarded, guarded_string};
use crate::frontend::log::{CASE_PREFIX, LIFECYCLE_KEY, NAME_KEY, TIME_KEY, time_at};
use crate::model::Value;
use crate::model::log::{Attributes, Case, Event, Field, FieldKind};
use chrono::{Datelike, SecondsFormat};
use itertools::Itertools;
use std::borrow::Cow;

const XES_START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<log xes.version="1849-2016" xmlns="http://www.xes-standard.org/">
  <extension name="Concept" prefix="concept" uri="http://www.xes-standard.org/concept.xesext"/>
  <extension name="Time" prefix="time" uri="http://www.xes-standard.org/time.xesext"/>
  <extension name="Lifecycle" prefix="lifecycle" uri="http://www.xes-standard.org/lifecycle.xesext"/>
"#;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LogFormat {
    Xes,
    Csv,
}

/// A key that is written, and the fields that have it. The first of those with a value gives it.
struct Column {
    key: String,
    fields: Vec<(usize, FieldKind)>,
}

/// A value as it is written: its type in XES, and its text.
type Typed<'a> = (&'static str, Cow<'a, str>);

pub struct LogWriter {
    format: LogFormat,
    of_events: Vec<Column>,
    /// Their keys have no `case:`.
    of_cases: Vec<Column>,
}

impl LogWriter {
    /// Any of the `fields` may be an attribute of events, and those at the positions `case_fields` also one of cases.
    /// A field with the key of the activity or the time is not written, since the event has those.
    pub fn new(format: LogFormat, fields: &[Field], case_fields: &[usize]) -> Self {
        let (mut of_events, mut of_cases) = (Vec::new(), Vec::new());
        for (position, Field { key, kind }) in fields.iter().enumerate() {
            let add = |columns: &mut Vec<Column>, key: &str| match columns.iter_mut().find(|it| it.key == key) {
                Some(column) => column.fields.push((position, *kind)),
                None => columns.push(Column { key: key.to_owned(), fields: vec![(position, *kind)] }),
            };
            let (bare, is_of_case) = (key.strip_prefix(CASE_PREFIX), case_fields.contains(&position));
            if is_of_case && bare.unwrap_or(key) != NAME_KEY {
                add(&mut of_cases, bare.unwrap_or(key));
            }
            if key != NAME_KEY && key != TIME_KEY && bare != Some(NAME_KEY) && !(is_of_case && bare.is_some()) {
                add(&mut of_events, key);
            }
        }
        Self { format, of_events, of_cases }
    }

    pub fn start(&self) -> String {
        match self.format {
            LogFormat::Xes => XES_START.to_owned(),
            LogFormat::Csv => {
                let standard = [format!("{CASE_PREFIX}{NAME_KEY}"), NAME_KEY.into(), TIME_KEY.into()];
                let of_events = self.of_events.iter().map(|column| column.key.clone());
                let of_cases = self.of_cases.iter().map(|column| format!("{CASE_PREFIX}{}", column.key));
                csv_row(standard.into_iter().chain(of_events).chain(of_cases))
            }
        }
    }

    /// In CSV a case has one row for each event, so one without events has no text.
    pub fn case(&self, case: &Case) -> String {
        match self.format {
            LogFormat::Xes => self.trace(case),
            LogFormat::Csv => case.events.iter().map(|event| self.row(case, event)).collect(),
        }
    }

    pub fn end(&self) -> String {
        if self.format == LogFormat::Xes { "</log>\n".to_owned() } else { String::new() }
    }

    fn trace(&self, case: &Case) -> String {
        let mut text = String::from("  <trace>\n");
        push_attribute(&mut text, "    ", NAME_KEY, Some(("string", case.id.as_str().into())));
        for column in &self.of_cases {
            push_attribute(&mut text, "    ", &column.key, column.value(&case.attributes));
        }
        for event in &case.events {
            text += "    <event>\n";
            let mut push = |key, value| push_attribute(&mut text, "      ", key, value);
            push(NAME_KEY, Some(("string", Cow::Borrowed(&event.activity))));
            push(TIME_KEY, event.time.as_ref().and_then(date).map(|date| ("date", date.into())));
            if self.of_events.iter().all(|column| column.key != LIFECYCLE_KEY) {
                push(LIFECYCLE_KEY, Some(("string", "complete".into())));
            }
            self.of_events.iter().for_each(|column| push(&column.key, column.value(&event.attributes)));
            text += "    </event>\n";
        }
        text + "  </trace>\n"
    }

    fn row(&self, case: &Case, event: &Event) -> String {
        let time = event.time.as_ref().and_then(date).unwrap_or_default();
        let of_events = self.of_events.iter().map(|column| column.value(&event.attributes));
        let values = of_events.chain(self.of_cases.iter().map(|column| column.value(&case.attributes))).collect_vec();
        let cells = values.iter().map(|value| match value {
            Some(("string", text)) => guarded_string(text),
            Some((_, text)) => guarded(text),
            None => "".into(),
        });
        joined([guarded(&case.id), guarded(&event.activity), time.into()].into_iter().chain(cells))
    }
}

impl Column {
    fn value<'a>(&self, attributes: &'a Attributes) -> Option<Typed<'a>> {
        self.fields.iter().find_map(|&(field, kind)| {
            let place = attributes.binary_search_by_key(&field, |(field, _)| *field).ok()?;
            match &attributes[place].1 {
                Value::Number(number) => Some(typed_number(number, kind)),
                Value::Bool(truth) => Some(("boolean", if *truth { "true" } else { "false" }.into())),
                Value::String(text) => Some(("string", Cow::Borrowed(text))),
                Value::Enum(..) => None,
            }
        })
    }
}

fn typed_number(number: &Rat, kind: FieldKind) -> Typed<'static> {
    let is_whole = number.denominator().is_one();
    if kind == FieldKind::Milliseconds
        && is_whole
        && let Some(date) = date(&(number / Rat::from(1000)))
    {
        return ("date", date.into());
    }
    // The integers of XES have 64 bits.
    let is_int = is_whole && i64::try_from(number.numerator()).is_ok();
    let other = || if decimal_places(number).is_some() { "float" } else { "string" };
    (if is_int { "int" } else { other() }, plain(number).into())
}

/// The time so many seconds after 1970 began, to the nanosecond, if its year has four digits.
fn date(seconds: &Rat) -> Option<String> {
    let time = time_at(seconds).filter(|time| (1..=9999).contains(&time.year()))?;
    let is_coarse = time.timestamp_subsec_nanos() % 1_000_000 == 0;
    Some(time.to_rfc3339_opts(if is_coarse { SecondsFormat::Millis } else { SecondsFormat::Nanos }, false))
}

fn push_attribute(text: &mut String, indent: &str, key: &str, value: Option<Typed>) {
    if let Some((tag, value)) = value {
        text.extend([indent, "<", tag, " key=\"", &escape(key), "\" value=\"", &escape(&value), "\"/>\n"]);
    }
}

/// XML readers change line breaks and tabs unless they are written by number. Other control characters are barred.
fn escape(text: &str) -> String {
    escaped(text, |c| match c {
        '&' => Some("&amp;".into()),
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '"' => Some("&quot;".into()),
        '\t' | '\n' | '\r' | '\u{85}' | '\u{2028}' => Some(format!("&#{};", u32::from(c))),
        '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => Some(char::REPLACEMENT_CHARACTER.into()),
        _ => None,
    })
}

/// One row of CSV with its line break. A cell that a spreadsheet would run, or take for a date, gets a leading `'`.
pub fn csv_row(cells: impl IntoIterator<Item: AsRef<str>>) -> String {
    joined(cells.into_iter().map(|cell| guarded(cell.as_ref()).into_owned().into()))
}

/// Quotes go around any separator, since a spreadsheet that splits rows at another one must not find a formula there.
fn joined<'a>(cells: impl Iterator<Item = Cow<'a, str>>) -> String {
    let quoted = |cell: Cow<'a, str>| match cell.contains([',', ';', '\t', '"', '\n', '\r']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")).into(),
        false => cell,
    };
    cells.map(quoted).join(",") + "\n"
}
