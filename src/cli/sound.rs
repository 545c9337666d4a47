//! `ddsac sound`

use super::args::{parse_bytes, parse_seconds};
use super::console::Console;
use super::files::{self, Opened};
use super::watch::{self, Meter};
use super::{Status, guarded};
use crate::driver::{self, InternalError, Limits, Loaded, Request, Soundness};
use crate::model::Model;
use crate::report::{self, Locator};
use crate::source::Diagnostic;
use clap::{Args, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;

pub const EXIT_STATUSES: &str = "\
Exit status:
  0  all models are sound
  1  some model is unsound
  2  bad input or usage
  3  no model is unsound, and some verdict is unknown
  4  internal error";

#[derive(Args)]
pub struct Sound {
    /// `.ddsa` or PNML files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Show every problem with its run, not only the first three of each kind
    #[arg(long)]
    all: bool,
    /// Give up on a file after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// Give up on a file once its search holds this much memory, such as `500M` or `2G`
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = parse_bytes, allow_hyphen_values = true)]
    max_memory: usize,
    /// How to print the verdicts; `json` is one object per file
    #[arg(long, default_value = "text")]
    format: Format,
    /// Give a constant another value
    #[arg(long = "const", value_name = "NAME=VALUE")]
    consts: Vec<String>,
    /// Treat warnings as errors
    #[arg(long)]
    deny_warnings: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Sound {
    pub fn run(&self, console: &mut Console) -> Status {
        let request = Request { claims: &[], consts: &self.consts, allow_library: false };
        let mut status = Status::Success;
        for path in &self.files {
            if console.is_closed() {
                return status.max(Status::Unknown);
            }
            let Opened { name, loaded } = files::open(path, request, self.deny_warnings);
            let Loaded { sources, mut diagnostics, system } = loaded;
            let mut locator = Locator::new(&sources);
            console.diagnose(&mut locator, &diagnostics);
            let found = system.as_ref().and_then(|(model, _)| {
                let soundness = analyse(model, &name, self.timeout, self.max_memory).map_err(|error| {
                    console.complain(&error);
                    diagnostics.push(error);
                });
                Some((model, soundness.ok()?))
            });
            let found = found.as_ref().map(|(model, soundness)| (*model, soundness));
            status = status.max(files::status(&diagnostics)).max(match found {
                Some((_, soundness)) if !soundness.problems.is_empty() => Status::Fails,
                Some((_, Soundness { unfinished: Some(_), .. })) => Status::Unknown,
                _ => Status::Success,
            });
            if self.format == Format::Json {
                console.print(&report::json::sound::line(&name, &mut locator, &diagnostics, found));
            } else if let Some(found) = found {
                console.print(&report::sound::text(&name, &mut locator, found, self.all, console.ink));
            }
        }
        status
    }
}

pub fn analyse(model: &Model, name: &str, timeout: Duration, max_memory: usize) -> Result<Soundness, Diagnostic> {
    let meter = Meter::new();
    let limits = Limits { timeout, max_memory, interrupt: watch::interrupt(), on_progress: &|now| meter.show(now) };
    let result = meter.during(name, || guarded(|| driver::soundness(model, limits)));
    let result = result.unwrap_or_else(|| Err(InternalError("the search failed".into())));
    result.map_err(|InternalError(fault)| files::internal_error(format!("cannot analyse `{name}`: {fault}")))
}
