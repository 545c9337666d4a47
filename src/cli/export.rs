//! `ddsac export`

use super::Status;
use super::console::Console;
use super::files::{self, Opened};
use super::select::OneFile;
use crate::base::source::Diagnostic;
use crate::driver::{self, Loaded};
use crate::export;
use crate::model::{Claim, Model};
use clap::{Args, ValueEnum};

#[derive(Args)]
pub struct Export {
    /// The format to print
    #[arg(long)]
    format: Format,
    #[command(flatten)]
    pub input: OneFile,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Ddsa,
    Chc,
    Pnml,
}

impl Export {
    pub fn run(&self, console: &mut Console) -> Status {
        let Opened { name, loaded: Loaded { sources, diagnostics, system } } = self.input.open();
        console.diagnose(&sources, &diagnostics);
        let Some((model, claims)) = &system else { return files::status(&diagnostics) };
        let alone = |result: Result<_, _>| result.map_or_else(|error| (None, vec![error]), |it| (Some(it), vec![]));
        let (text, mut diagnostics) = match self.format {
            Format::Ddsa => alone(export::ddsa(model, claims, &sources)),
            Format::Chc => alone(horn_clauses(model, claims)),
            Format::Pnml => export::pnml(model, claims),
        };
        diagnostics.extend(export::lost_in_ddsa(model).filter(|_| matches!(self.format, Format::Ddsa)));
        diagnostics = sources.allowances.filter(diagnostics, None);
        diagnostics.extend(files::denial(&name, &diagnostics).filter(|_| self.input.model.deny_warnings));
        console.diagnose(&sources, &diagnostics);
        let (Status::Success, Some(text)) = (files::status(&diagnostics), text) else { return Status::BadInput };
        console.print_model(text);
        Status::Success
    }
}

/// The format has room for one query, so there must be one claim.
fn horn_clauses(model: &Model, claims: &[Claim]) -> Result<String, Diagnostic> {
    let error =
        |found: String| Diagnostic::error("needs-one-claim", format!("Horn clauses state one claim, and {found}"));
    match claims {
        [claim] => driver::horn_clauses(model, claim),
        [] => Err(error("there is none".into()).help("give one with `--witness`, `--property` or `--invariant`")),
        [first, ..] => Err(error(format!("there are {}", claims.len()))
            .help(format!("choose one with `--only`, such as the first, `{}`", first.name))),
    }
}
