//! `ddsac replay`

use super::Status;
use super::args::{Limits, ModelArgs, parse_count};
use super::console::Console;
use super::files;
use super::folders::{Input, stdin_twice};
use super::log_args::{LogArgs, LogFile};
use super::page::Page;
use super::pool::Jobs;
use super::progress::{self, LogMeter};
use crate::api::clock;
use crate::base::source::{Diagnostic, Sources};
use crate::driver::replay::{self, Failure, Log};
use crate::driver::{InternalError, Loaded};
use crate::report::replay::{Example, Summary};
use crate::report::{Reporter, html, json, terminal};
use clap::{Args, ValueEnum};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub const EXIT_STATUSES: &str = "\
Exit status:
  0  all cases fit, and keep every property and invariant
  1  some case does not fit, or breaks one
  2  bad input or usage
  3  none does, and something is unknown
  4  internal error";

/// Rows wait until they come to this much, so that an error early in a log leaves none behind.
const WAITING_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Args)]
pub struct Replay {
    /// A `.ddsa`, PNML, BPMN, DMN or Declare file
    #[arg(value_name = "MODEL")]
    file: PathBuf,
    /// An event log in XES or CSV, which may be packed with gzip; `-` is standard input
    log: PathBuf,
    /// How to print the results; `json` and `csv` list every case
    #[arg(long, default_value = "text")]
    format: Format,
    /// Also write one web page with the counts on the model, and cases to step through
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Replay just this case, and show its run; may be given several times
    #[arg(long = "case", value_name = "ID", allow_hyphen_values = true)]
    cases: Vec<String>,
    /// List every kind of deviation and every variant, not only the commonest
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    limits: Limits,
    /// Replay cases on this many threads; the output is the same [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = parse_count, allow_negative_numbers = true)]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub model: ModelArgs,
    #[command(flatten)]
    reading: LogArgs,
}

impl Replay {
    pub fn run(&self, console: &mut Console) -> Status {
        let open = |request| files::open(&self.file, request, self.model.deny_warnings).loaded;
        let (Loaded { sources, mut diagnostics, system }, rules) = replay::load(self.model.request(), open);
        let is_named_as_log = self
            .file
            .extension()
            .is_some_and(|it| ["xes", "gz", "csv", "tsv"].iter().any(|log| it.eq_ignore_ascii_case(log)));
        for error in diagnostics.iter_mut().filter(|it| it.is_error() && is_named_as_log) {
            error.help = vec!["the model comes first, and then the log: `ddsac replay MODEL LOG`".into()];
        }
        let rules = rules.unwrap_or_default();
        console.diagnose(&sources, &diagnostics);
        console.diagnose(&rules.sources, &rules.diagnostics);
        diagnostics.extend(rules.diagnostics.iter().map(|it| it.placed_in_words(&rules.sources)));
        let (told, mut waiting) = (diagnostics.len(), String::new());
        if self.format == Format::Json {
            waiting = json::replay::opening(&self.file.to_string_lossy(), &self.log.to_string_lossy());
        }
        let checked = system.as_ref().filter(|_| files::status(&diagnostics) == Status::Success);
        let replay =
            checked.map(|(model, claims)| replay::Replay::new(model, claims, rules.system.as_ref().map(|it| &it.0)));
        let mut session =
            Session { args: self, console, sources: &sources, rules: &rules.sources, diagnostics, waiting };
        let summary = replay
            .as_ref()
            .and_then(|replay| session.replay(replay).map_err(|error| session.diagnostics.push(error)).ok());
        let Session { console, mut diagnostics, waiting, .. } = session;
        diagnostics.extend(
            self.model.deny_warnings.then(|| files::denial(&self.log.to_string_lossy(), &diagnostics)).flatten(),
        );
        console.diagnose(&sources, &diagnostics[told..]);
        match self.format {
            Format::Json => {
                console.print(&(waiting + &json::replay::closing(summary.as_ref(), self.all, &sources, &diagnostics)))
            }
            _ if summary.is_none() => {}
            Format::Csv => console.print_model(waiting),
            Format::Text => console.print(&waiting),
        }
        files::status(&diagnostics).max(summary.map_or(Status::Success, |summary| Status::of(summary.standing())))
    }
}

struct Session<'a> {
    args: &'a Replay,
    console: &'a mut Console,
    sources: &'a Sources,
    /// Those of a Declare file of rules.
    rules: &'a Sources,
    diagnostics: Vec<Diagnostic>,
    /// Output that is still to be printed.
    waiting: String,
}

impl Session<'_> {
    fn replay<'r>(&mut self, replay: &'r replay::Replay) -> Result<Summary<'r>, Diagnostic> {
        let args = self.args;
        if args.file == Path::new("-") && args.log == args.file {
            return Err(stdin_twice());
        }
        let inputs = [&args.file, &args.log].into_iter().chain(args.model.rules_file());
        let inputs: Vec<_> = inputs.map(|path| Input::named(path)).collect();
        let (file, name) = (
            LogFile::open(&args.log)?,
            if args.log == Path::new("-") { "<stdin>".into() } else { args.log.to_string_lossy() },
        );
        let page = args.html.as_deref().map(|path| Page::prepare(path, &inputs)).transpose()?;
        let summary = self.stream(replay, &file, &name)?;
        self.show(&summary, page).map(|()| summary)
    }

    fn stream<'r>(
        &mut self,
        replay: &'r replay::Replay,
        file: &LogFile,
        name: &str,
    ) -> Result<Summary<'r>, Diagnostic> {
        let (args, mut meter) = (self.args, LogMeter::new(file.size));
        self.waiting.extend((args.format == Format::Csv).then(|| Summary::new(replay).csv_header()));
        let log =
            Log { name, open: &|| Ok(Box::new(file.reader())), options: &args.reading.options(), only: &args.cases };
        let watcher = |_| clock::unless_set(progress::interrupt());
        let mut each = |summary: &Summary, example: &Arc<Example>| {
            match args.format {
                Format::Text => {}
                Format::Json => self.waiting += &json::replay::case(summary, example),
                Format::Csv => self.waiting += &summary.csv_row(example),
            }
            if self.waiting.len() >= WAITING_BYTES {
                meter.hidden_for(|| self.console.print_model(std::mem::take(&mut self.waiting)));
            }
            meter.show(file.position(), summary.cases + 1);
            !(progress::interrupt().load(Ordering::Relaxed) || self.console.is_closed() && args.html.is_none())
        };
        let (threads, budgets) = (Jobs::new(args.jobs).0.most, || args.limits.budget(&watcher));
        match Summary::gather(replay, self.sources, &log, threads, &budgets, &mut each) {
            Ok((summary, diagnostics)) => {
                self.diagnostics.extend(diagnostics);
                Ok(summary)
            }
            Err(Failure::BadLog(error)) => Err(error),
            Err(Failure::Internal(fault)) => Err(internal(fault)),
        }
    }

    fn show(&mut self, summary: &Summary, page: Option<Page>) -> Result<(), Diagnostic> {
        let (args, model) = (self.args, summary.replay.model());
        let watcher = |_| clock::unless_set(progress::interrupt());
        if args.format == Format::Text {
            let on = Reporter { model, sources: self.sources, color: self.console.color };
            let named =
                terminal::replay::named_cases(on, summary, &|| args.limits.budget(&watcher)).map_err(internal)?;
            self.waiting = terminal::replay::summary(summary, args.all, on.color) + &named;
        }
        let Some(mut page) = page else { return Ok(()) };
        let (name, budget) = (args.file.to_string_lossy(), args.limits.budget(&watcher).grace());
        let section = html::replay::section(&name, summary, self.sources, self.rules, &self.diagnostics, &budget);
        page.sections.push(section.map_err(internal)?);
        // The results are still printed.
        self.diagnostics.extend(page.write().err());
        Ok(())
    }
}

fn internal(InternalError(fault): InternalError) -> Diagnostic {
    files::internal_error(format!("cannot replay the log: {fault}"))
}
