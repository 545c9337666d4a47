//! `ddsac sound`

use super::Status;
use super::args::{SystemArgs, TextOrJson};
use super::batch::{Batch, BatchArgs};
use super::console::Console;
use super::files::{self, Opened};
use crate::analysis::soundness::Options;
use crate::api::clock;
use crate::base::budget::Budget;
use crate::base::source::Diagnostic;
use crate::base::stats::Stats;
use crate::driver::{self, InternalError, Loaded, Request, Soundness};
use crate::report::terminal::census::{Census, Entry};
use crate::report::terminal::sound::text;
use crate::report::{Reporter, html, json};
use clap::Args;

pub const EXIT_STATUSES: &str = "\
Exit status:
  0  all models are sound
  1  some model is unsound
  2  bad input or usage
  3  no model is unsound, and some verdict is unknown
  4  internal error";

#[derive(Args)]
pub struct Sound {
    /// Also count two tokens on one state as a problem
    #[arg(long)]
    safe: bool,
    /// Stop at the first problem of each model; its run need not be a shortest one
    #[arg(long)]
    first: bool,
    /// Show every problem with its run, not only the first three of each kind
    #[arg(long)]
    all: bool,
    /// How to print the verdicts; `json` is one object per file
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    batch: BatchArgs,
    #[command(flatten)]
    system: SystemArgs,
    /// Treat warnings as errors
    #[arg(long)]
    deny_warnings: bool,
}

impl Sound {
    pub fn run(&self, console: &mut Console) -> Status {
        let Some(batch) = &Batch::new(&self.batch, console, |_| Census::default()) else {
            return Status::BadInput;
        };
        batch.run(
            0..batch.inputs.len(),
            |number, _| self.file(batch, number),
            |collector| {
                if self.format == TextOrJson::Text {
                    let is_folder = batch.inputs.iter().any(|input| input.in_folder);
                    collector.console.print(&collector.tally.text(is_folder, self.options(), batch.color));
                }
            },
        )
    }

    fn options(&self) -> Options {
        Options { safe: self.safe, first: self.first }
    }

    fn file(&self, batch: &Batch<Census>, number: usize) {
        if batch.may_skip(self.format == TextOrJson::Text) {
            return batch.finish(number, |collector| {
                collector.tally.0.push(Entry::of(None));
                collector.raise(Status::Unknown);
            });
        }
        let (request, stats) = (Request { allow_rules: true, ..self.system.request() }, Stats::new(clock::now));
        let opened = stats.during("reading", || batch.inputs[number].open(request, self.deny_warnings));
        let Some(Opened { name, loaded }) = opened else { return batch.pass_over(number) };
        let Loaded { sources, mut diagnostics, system } = loaded;
        let model = system.as_ref().map(|(model, _)| model);
        let messages = stats.during("report", || batch.diagnose(&sources, &diagnostics));
        batch.send(number, move |collector| collector.console.tell(&messages));

        let supervisor = batch.supervisor(number, &|| true);
        let result = model.map(|model| {
            let reporter = Reporter { model, sources: &sources, color: batch.color };
            let search = |budget: &Budget| {
                let found = budget.during("analysis", || driver::soundness(model, self.options(), budget))?;
                let written = budget.during("report", || match self.format {
                    TextOrJson::Json => (Some(json::sound::analysed(&name, &sources, (model, &found), budget)), None),
                    TextOrJson::Text => (None, Some(text(reporter, &name, &found, self.all, budget))),
                });
                Ok((found, written))
            };
            supervisor.search(&name, search).map_err(|fault| failure(&name, fault))
        });
        let search_phases = model.map(|_| supervisor.stats.take());
        let (result, fault) = result.transpose().map_or_else(|fault| (None, Some(fault)), |result| (result, None));
        let messages = batch.diagnose(&sources, fault.as_slice());
        diagnostics.extend(fault);
        let (found, written) = result.unzip();
        let (found, (analysed, text)) = (model.zip(found.as_ref()), written.unwrap_or_default());

        let (text, section) = stats.during("report", || {
            let text = match self.format {
                TextOrJson::Json => json::sound::line(&name, &sources, &diagnostics, analysed),
                TextOrJson::Text => text.unwrap_or_default(),
            };
            let findings = found.and_then(|(model, found)| {
                batch.for_page(|budget| html::Finding::soundness(model, &sources, found, budget))
            });
            let findings = findings.unwrap_or_default();
            let section = |budget: &Budget| html::Section::new(&name, &sources, &diagnostics, model, &findings, budget);
            (text, batch.for_page(section))
        });
        let status = files::status(&diagnostics).max(match found {
            Some((_, soundness)) if !soundness.problems.is_empty() => Status::Fails,
            Some((_, Soundness { unfinished: Some(_), .. })) => Status::Unknown,
            _ => Status::Success,
        });
        let (entry, phases) = (Entry::of(found.map(|(_, soundness)| soundness)), stats.take());
        batch.finish(number, move |collector| {
            collector.console.tell(&messages);
            collector.console.print(&text);
            collector.tally.0.push(entry);
            collector.raise(status);
            collector.add_to_page(section);
            collector.totals.add(&phases);
            search_phases.iter().for_each(|phases| collector.totals.add_search(&name, phases));
        });
    }
}

pub fn failure(name: &str, InternalError(fault): InternalError) -> Diagnostic {
    files::internal_error(format!("cannot analyse `{name}`: {fault}"))
}
