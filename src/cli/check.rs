//! `ddsac check`

use super::Status;
use super::args::ModelArgs;
use super::console::Console;
use super::files::{self, Opened};
use super::folders::{self, Wanted};
use crate::driver::Request;
use crate::report::{self, Locator};
use clap::{Args, ValueEnum};
use std::path::PathBuf;

#[derive(Args)]
pub struct Check {
    /// `.ddsa` or PNML files, or folders of them; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How to print errors and warnings
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// With the source and help
    Text,
    /// One to a line
    Short,
    /// One object per file, on standard output
    Json,
}

impl Check {
    pub fn run(&self, console: &mut Console) -> Status {
        let request = Request { allow_library: true, ..self.model.request() };
        let mut status = Status::Success;
        for input in folders::expand(&self.files, Wanted::Models) {
            let Some(Opened { name, loaded }) = input.open(request, self.model.deny_warnings) else { continue };
            let mut locator = Locator::new(&loaded.sources);
            match self.format {
                Format::Text => console.diagnose(&mut locator, &loaded.diagnostics),
                Format::Short => {
                    for diagnostic in &loaded.diagnostics {
                        console.tell(&report::diagnostics::short(&mut locator, diagnostic, console.error_ink));
                    }
                }
                Format::Json => console.print(&report::json::checked(&name, &mut locator, &loaded.diagnostics)),
            }
            status = status.max(files::status(&loaded.diagnostics));
        }
        status
    }
}
