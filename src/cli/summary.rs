//! `ddsac summary`

use super::Status;
use super::args::TextOrJson;
use super::console::Console;
use super::files::{self, Opened};
use super::select::OneFile;
use crate::driver::{self, Loaded};
use crate::model::Counted;
use crate::report::Reporter;
use crate::report::json;
use clap::Args;

#[derive(Args)]
pub struct Summary {
    /// How to print the findings
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    pub input: OneFile,
}

impl Summary {
    pub fn run(&self, console: &mut Console) -> Status {
        let Opened { name, loaded: Loaded { sources, diagnostics, system } } = self.input.open();
        console.diagnose(&sources, &diagnostics);
        let Some((model, claims)) = &system else {
            if self.format == TextOrJson::Json {
                console.print(&json::verified(&name, &sources, &diagnostics, Vec::new()));
            }
            return files::status(&diagnostics);
        };
        let (model, claims) = &Counted::system(model, claims);
        let subjects = claims.iter().map(Some).chain(claims.is_empty().then_some(None));
        let summaries = subjects.map(|claim| (claim, driver::summarise(model, claim)));
        let reporter = Reporter { model, sources: &sources, color: console.color };
        match self.format {
            TextOrJson::Json => console.print(&json::summary::line(reporter, &name, &Vec::from_iter(summaries))),
            TextOrJson::Text => {
                for (index, (claim, summary)) in summaries.enumerate() {
                    let gap = if index == 0 { "" } else { "\n" };
                    console.print(&format!("{gap}{}", reporter.guarantee(claim, &summary)));
                    if console.is_closed() {
                        break;
                    }
                }
            }
        }
        Status::Success
    }
}
