//! `ddsac explain`, which reads the tables of the manual.

use super::Status;
use super::console::Console;
use crate::base::source::Diagnostic;
use crate::base::text::closest;
use crate::frontend::syntax::show;
use clap::Args;
use std::collections::BTreeMap;

/// Each page, and what is put before its causes.
const PAGES: [(&str, &str); 6] = [
    (include_str!("../../docs/diagnostics.md"), ""),
    (include_str!("../../docs/pnml.md"), "In PNML: "),
    (include_str!("../../docs/bpmn.md"), "In BPMN and DMN: "),
    (include_str!("../../docs/declare.md"), "In Declare: "),
    (include_str!("../../docs/logs.md"), "In an event log: "),
    (include_str!("../../docs/replay.md"), ""),
];
const WIDTH: usize = 80;

#[derive(Args)]
pub struct Explain {
    /// The code of an error or a warning, such as `unknown-name`; without one, all codes are listed
    code: Option<String>,
}

#[derive(Default)]
struct Entry {
    causes: Vec<String>,
    /// Wrong, and mended.
    examples: Vec<(String, String)>,
}

impl Explain {
    pub fn run(&self, console: &mut Console) -> Status {
        let entries = entries();
        let Some(given) = &self.code else {
            let width = entries.keys().map(String::len).max().unwrap_or(0);
            let line = |(code, entry): (&String, &Entry)| format!("{code:width$}  {}\n", entry.causes.join(" "));
            console.print(&entries.iter().map(line).collect::<String>());
            return Status::Success;
        };
        // It may be pasted from a message, as `error[unknown-name]:`.
        let code = given.split(['[', ']']).nth(1).unwrap_or(given).trim().to_lowercase().replace(['_', ' '], "-");
        let Some(entry) = entries.get(&code) else {
            let mut error = Diagnostic::error("unknown-code", format!("no message has the code {}", show(given)));
            if let Some(known) = closest(&code, entries.keys().map(String::as_str)) {
                error = error.help(format!("did you mean `{known}`?"));
            }
            console.complain(&error.help("`ddsac explain` lists all codes"));
            return Status::BadInput;
        };
        let mut paragraphs: Vec<String> = entry.causes.iter().map(|cause| textwrap::fill(cause, WIDTH)).collect();
        let example = |(wrong, mended): &(String, String)| format!("Instead of\n    {wrong}\nwrite\n    {mended}");
        paragraphs.extend(entry.examples.iter().map(example));
        console.print(&format!("{code}\n\n{}\n", paragraphs.join("\n\n")));
        Status::Success
    }
}

pub fn codes() -> Vec<String> {
    entries().into_keys().collect()
}

/// From the tables whose second column is "Cause" or "Instead of". The first has one code or several.
fn entries() -> BTreeMap<String, Entry> {
    let mut entries: BTreeMap<String, Entry> = BTreeMap::new();
    for (page, prefix) in PAGES {
        let lines: Vec<&str> = page.lines().collect();
        for table in lines.split(|line| !line.starts_with('|')) {
            let [header, _rule, rows @ ..] = table else { continue };
            let header = cells(header);
            for row in rows.iter().map(|row| cells(row)) {
                for code in row[0].split(", ").map(code_span) {
                    match (header.get(1).map(String::as_str), &row[1..]) {
                        (Some("Cause"), [cause, ..]) => {
                            let cause = format!("{prefix}{}.", without_links(cause).trim_end_matches('.'));
                            entries.entry(code).or_default().causes.push(cause);
                        }
                        (Some("Instead of"), [wrong, mended]) => {
                            entries.entry(code).or_default().examples.push((code_span(wrong), code_span(mended)));
                        }
                        _ => {}
                    }
                }
            }
        }
    }
    entries
}

/// A bar within a cell is escaped, so it has no space before it.
fn cells(row: &str) -> Vec<String> {
    row.trim_matches('|').split(" | ").map(|cell| cell.trim().replace("\\|", "|")).collect()
}

fn code_span(cell: &str) -> String {
    cell.trim_matches('`').trim().to_owned()
}

/// Only their words are kept.
fn without_links(text: &str) -> String {
    let split = || {
        let (before, after) = text.split_once("](")?;
        Some((before.rsplit_once('[')?, after.split_once(')')?.1))
    };
    split().map_or(text.to_owned(), |((before, words), after)| format!("{before}{words}{}", without_links(after)))
}
