//! `ddsac export`

use super::Status;
use super::console::Console;
use super::files::{self, Opened};
use super::select::OneFile;
use crate::driver::Loaded;
use crate::export;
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
        let format = match self.format {
            Format::Ddsa => export::Format::Ddsa,
            Format::Chc => export::Format::Chc,
            Format::Pnml => export::Format::Pnml,
        };
        let (text, mut diagnostics) = export::write(format, model, claims, &sources);
        diagnostics.extend(files::denial(&name, &diagnostics).filter(|_| self.input.model.deny_warnings));
        console.diagnose(&sources, &diagnostics);
        let (Status::Success, Some(text)) = (files::status(&diagnostics), text) else { return Status::BadInput };
        console.print_model(text);
        Status::Success
    }
}
