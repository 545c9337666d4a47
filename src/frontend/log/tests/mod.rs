mod csv;
mod messages;
mod round_trip;
mod samples;
mod values;
mod xes;

use super::{LogOptions, read_log};
use crate::base::num::plain;
use crate::base::source::Diagnostic;
use crate::model::Value;
use crate::model::log::{Attributes, Case, Field, FieldKind};
use flate2::{Compression, write::GzEncoder};
use itertools::Itertools;
use std::io::Write;

/// Fields from their keys: `#` before one asks for a number, `@` for milliseconds and `?` for a truth value.
fn fields(keys: &str) -> Vec<Field> {
    let field = |key: &str| {
        let kinds = [('#', FieldKind::Number), ('@', FieldKind::Milliseconds), ('?', FieldKind::Bool)];
        let marked = kinds.into_iter().find_map(|(mark, kind)| Some((key.strip_prefix(mark)?, kind)));
        let (key, kind) = marked.unwrap_or((key, FieldKind::Text));
        Field { key: key.into(), kind }
    };
    keys.split_whitespace().map(field).collect()
}

/// Options from flags without their dashes, as in `decimal=, date-format=dmy`. An underscore stands for a space.
fn options(flags: &str) -> LogOptions {
    let mut options = LogOptions::default();
    for (flag, value) in flags.split_whitespace().map(|flag| flag.split_once('=').unwrap()) {
        let value = value.replace('_', " ");
        match flag {
            "case-column" => options.case_column = Some(value),
            "activity-column" => options.activity_column = Some(value),
            "time-column" => options.time_column = Some(value),
            "separator" => options.separator = value.chars().next(),
            "decimal" => options.decimal = value.chars().next(),
            "date-format" => options.date_format = Some(value),
            "classifier" => options.classifier = Some(value),
            "lifecycle" => options.all_lifecycles = value == "all",
            _ => panic!("there is no flag {flag}"),
        }
    }
    options
}

fn read(bytes: &[u8], fields: &[Field], flags: &str) -> Result<(Vec<Case>, Vec<Diagnostic>), Diagnostic> {
    let mut cases = Vec::new();
    let warnings = read_log("log", &|| Ok(Box::new(bytes)), fields, &options(flags), &mut |case| {
        cases.push(case);
        true
    })?;
    Ok((cases, warnings))
}

/// The cases as `id[key=value]: activity@time[key=value] … | …` followed by the codes of the warnings, or the error's code.
fn shown(bytes: impl AsRef<[u8]>, keys: &str, flags: &str) -> String {
    let fields = fields(keys);
    let values = |attributes: &Attributes| {
        let pairs = attributes.iter().map(|(field, value)| match value {
            Value::Number(number) => format!("{}={}", fields[*field].key, plain(number)),
            Value::Bool(truth) => format!("{}={truth}", fields[*field].key),
            Value::String(text) => format!("{}={text:?}", fields[*field].key),
            Value::Enum(..) => panic!("a log has no enums"),
        });
        if attributes.is_empty() { String::new() } else { format!("[{}]", pairs.format(" ")) }
    };
    let case = |case: &Case| {
        let events = case.events.iter().map(|event| {
            let time = event.time.as_ref().map_or(String::new(), |time| format!("@{}", plain(time)));
            format!(" {}{time}{}", event.activity, values(&event.attributes))
        });
        format!("{}{}:{}", case.id, values(&case.attributes), events.format(""))
    };
    match read(bytes.as_ref(), &fields, flags) {
        Ok((cases, warnings)) => {
            cases.iter().map(case).join(" | ") + &warnings.iter().map(|it| format!(" !{}", it.code)).join("")
        }
        Err(error) => error.code.to_owned(),
    }
}

fn without_lines(mut cases: Vec<Case>) -> Vec<Case> {
    cases.iter_mut().flat_map(|case| &mut case.events).for_each(|event| event.line = 0);
    cases
}

fn packed(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf_16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// A log of one trace. Each text is the content of an event, with `name=value` short for a string attribute.
fn trace(events: &[&str]) -> String {
    let attribute = |text: &str| match text.split_once('=').filter(|_| !text.starts_with('<')) {
        Some((key, value)) => format!("<string key='{key}' value='{value}'/>"),
        None => text.to_owned(),
    };
    let event = |text: &&str| format!("<event>{}</event>\n", text.split(" & ").map(attribute).join(""));
    format!("<log>\n<trace>\n{}</trace>\n</log>\n", events.iter().map(event).join(""))
}
