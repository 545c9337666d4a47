//! `ddsac check`

use super::Status;
use super::args::ModelArgs;
use super::console::Console;
use super::files::{self, Opened};
use super::folders::{self, Wanted};
use crate::driver::{self, Loaded, Request};
use crate::report::{self};
use clap::{Args, ValueEnum};
use std::path::PathBuf;

#[derive(Args)]
pub struct Check {
    /// `.ddsa`, PNML, BPMN, DMN or Declare files, or folders of them; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How to print errors and warnings
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    pub model: ModelArgs,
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
            let Some(Opened { name, loaded }) = input.open(request, false) else { continue };
            let loaded = self.searched(&name, loaded);
            match self.format {
                Format::Text => console.diagnose(&loaded.sources, &loaded.diagnostics),
                Format::Short => {
                    let line = |it| report::terminal::diagnostics::short(&loaded.sources, it, console.error_color);
                    console.tell(&loaded.diagnostics.iter().map(line).collect::<String>());
                }
                Format::Json => console.print(&report::json::checked(&name, &loaded.sources, &loaded.diagnostics)),
            }
            status = status.max(files::status(&loaded.diagnostics));
        }
        status
    }

    /// Adds the warnings that need a search, and what `--deny-warnings` makes of them all.
    fn searched(&self, name: &str, mut loaded: Loaded) -> Loaded {
        if let Some((model, claims)) = &loaded.system {
            let failure = || vec![files::internal_error(format!("ddsac failed while checking `{name}`"))];
            let warnings = super::guarded(|| driver::lint(model, claims, &false.into())).unwrap_or_else(failure);
            loaded.diagnostics.extend(loaded.sources.allowances.filter(warnings, None));
        }
        loaded.diagnostics.extend(files::denial(name, &loaded.diagnostics).filter(|_| self.model.deny_warnings));
        loaded
    }
}
