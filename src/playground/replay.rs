//! A log against the model. The log stays with the browser, which hands over a piece at a time.

use super::job::{Job, errors};
use crate::api::clock;
use crate::base::source::{Diagnostic, Sources};
use crate::base::text::count;
use crate::driver::replay::{self, Failure, Log, LogOptions, Replay};
use crate::driver::{self, InternalError, Loaded, Request};
use crate::frontend::check::Origin;
use crate::lsp::verdicts::MAX_MEMORY_BYTES;
use crate::report::html;
use crate::report::replay::{Example, Summary};
use ls_types::Uri;
use serde::Deserialize;
use serde_json::{Value, json};
use std::cell::Cell;
use std::io::{self, Read};
use std::time::Duration;

/// The least time between two reports of progress, and between two pages for the case that the replay is stopped.
const PROGRESS_PAUSE: Duration = Duration::from_millis(250);
const PAGE_PAUSE: Duration = Duration::from_secs(1);
/// The latter is also this many times as long as the last page took to write.
const PAUSE_PER_PAGE: u32 = 10;
/// Rows of the results wait until they come to this much.
const WAITING_BYTES: usize = 1 << 20;

/// Fills a buffer with the bytes of the log from an offset, and says how many there were.
pub type ReadLog<'a> = &'a dyn Fn(u64, &mut [u8]) -> io::Result<usize>;

#[derive(Deserialize)]
pub(super) struct LogTask {
    name: String,
    bytes: u64,
    options: WireOptions,
    /// The Declare file among the files whose rules take the place of the model's claims.
    rules: Option<Uri>,
}

/// Each is named after its flag.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct WireOptions {
    case_column: Option<String>,
    activity_column: Option<String>,
    time_column: Option<String>,
    separator: Option<String>,
    decimal: Option<char>,
    date_format: Option<String>,
    classifier: Option<String>,
    lifecycle: Option<String>,
}

impl WireOptions {
    fn checked(self) -> Result<LogOptions, Diagnostic> {
        let Self { case_column, activity_column, time_column, separator, decimal, date_format, classifier, lifecycle } =
            self;
        let separator = separator.map(|text| if matches!(&*text, "tab" | "\\t") { Ok('\t') } else { text.parse() });
        let bad = |_| Diagnostic::error("bad-log-option", "`--separator` must be one character, or `tab`");
        let (separator, all_lifecycles) = (separator.transpose().map_err(bad)?, lifecycle.as_deref() == Some("all"));
        Ok(LogOptions {
            case_column,
            activity_column,
            time_column,
            separator,
            decimal,
            date_format,
            classifier,
            all_lifecycles,
        })
    }
}

/// Tells the page how far the replay has come.
struct Meter<'a> {
    emit: &'a dyn Fn(Value),
    bytes: u64,
    position: Cell<u64>,
    cases: Cell<usize>,
    next: Cell<Duration>,
}

impl Meter<'_> {
    fn show(&self) {
        if clock::now() < self.next.get() {
            return;
        }
        self.next.set(clock::now() + PROGRESS_PAUSE);
        let percent = (100 * self.position.get()).checked_div(self.bytes).unwrap_or(100);
        let text = match self.cases.get() {
            0 => format!("Reading the log, at {percent}%…"),
            cases => format!("{} replayed, at {percent}% of the log…", count(cases, "case")),
        };
        (self.emit)(json!({ "kind": "progress", "text": text }));
    }
}

struct Reading<'a> {
    read: ReadLog<'a>,
    meter: &'a Meter<'a>,
    position: u64,
}

impl Read for Reading<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = (self.read)(self.position, buffer)?;
        self.position += read as u64;
        self.meter.position.set(self.position);
        self.meter.show();
        Ok(read)
    }
}

impl Job<'_> {
    pub(super) fn replay(&self, task: LogTask, read: ReadLog) -> Result<Value, InternalError> {
        let rules = task.rules.as_ref().map(|uri| self.workspace.documents.get(uri).ok_or(uri)).transpose();
        let rules = rules.map_err(|uri| InternalError(format!("there is no file {}", uri.as_str())))?.map(|it| {
            let name = it.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            driver::load_rules(Origin { key: it.path.clone(), name }, it.text.as_bytes())
        });
        let rules = match rules {
            Some((None, faults)) => return Ok(errors("rules", &faults.sources, &faults.diagnostics)),
            rules => rules.and_then(|(rules, _)| rules),
        };
        let checked = |_| Loaded { system: self.analysis.system.clone(), ..Loaded::default() };
        let (own, rules) = replay::load(Request { rules: rules.as_ref(), ..Request::default() }, checked);
        let rules = rules.unwrap_or_default();
        let Some((model, claims)) = own.system.as_ref().filter(|_| !rules.diagnostics.iter().any(Diagnostic::is_error))
        else {
            return Ok(errors("rules", &rules.sources, &rules.diagnostics));
        };
        match self.stream(&Replay::new(model, claims, rules.system.as_ref().map(|it| &it.0)), &rules, task, read) {
            Ok(page) => Ok(json!({ "kind": "page", "html": page })),
            Err(Failure::BadLog(error)) => Ok(errors("log", &Sources::default(), &[error])),
            Err(Failure::Internal(fault)) => Err(fault),
        }
    }

    /// Emits the rows of the results as they come, and gives the report.
    fn stream(&self, replay: &Replay, rules: &Loaded, task: LogTask, read: ReadLog) -> Result<String, Failure> {
        let (LogTask { name, bytes, options, .. }, sources, timeout) = (task, &self.analysis.sources, self.timeout);
        let meter = &Meter { emit: self.emit, bytes, position: 0.into(), cases: 0.into(), next: clock::now().into() };
        let open = || Ok(Box::new(Reading { read, meter, position: 0 }) as Box<dyn Read>);
        let log = Log { name: &name, open: &open, options: &options.checked()?, only: &[] };
        let page = |summary: &Summary, mut warnings: Vec<Diagnostic>| {
            warnings.extend(summary.warnings(&name, &[]));
            let warnings = sources.allowances.filter(warnings, None);
            let of_rules = rules.diagnostics.iter().map(|it| it.placed_in_words(&rules.sources));
            let all = Vec::from_iter(self.analysis.diagnostics.iter().cloned().chain(of_rules).chain(warnings));
            let section = html::replay::section(self.name(), summary, sources, &rules.sources, &all, &self.budget());
            section.map(|section| html::page(&[section]))
        };
        let send = |rows: &mut String| (self.emit)(json!({ "kind": "rows", "csv": std::mem::take(rows) }));
        let mut summary = Summary::new(replay);
        let (mut rows, mut next_page) = (summary.csv_header(), clock::now() + PAGE_PAUSE);
        let budget = move || clock::budget(timeout, MAX_MEMORY_BYTES, &|_| Ok(()));
        summary.is_interrupted = true;
        let warnings = replay.stream(&log, 1, &budget, &mut |case, outcome| {
            let example = Example { case, outcome };
            rows += &summary.csv_row(&example);
            if rows.len() >= WAITING_BYTES {
                send(&mut rows);
            }
            summary.add(example.into(), false);
            meter.cases.set(summary.cases);
            meter.show();
            let now = clock::now();
            // A fault in this page is met again in the last one.
            if now >= next_page
                && let Ok(html) = page(&summary, Vec::new())
            {
                (self.emit)(json!({ "kind": "ifStopped", "html": html }));
                next_page = clock::now() + PAGE_PAUSE.max((clock::now() - now) * PAUSE_PER_PAGE);
            }
            true
        })?;
        summary.is_interrupted = false;
        send(&mut rows);
        Ok(page(&summary, warnings)?)
    }
}
