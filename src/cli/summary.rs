//! `ddsac summary`

use super::Status;
use super::args::TextOrJson;
use super::console::Console;
use super::files::{self, Opened};
use super::select::OneFile;
use crate::driver::{self, Loaded};
use crate::report::json;
use crate::report::terminal::summary::Describer;
use clap::Args;

#[derive(Args)]
pub struct Summary {
    /// How to print the findings
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    input: OneFile,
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
        let subjects = claims.iter().map(Some).chain(claims.is_empty().then_some(None));
        let summaries = subjects.map(|claim| (claim, driver::summarise(model, claim)));
        match self.format {
            TextOrJson::Json => console.print(&json::summary::line(&name, &sources, model, &Vec::from_iter(summaries))),
            TextOrJson::Text => {
                let describer = Describer { model, sources: &sources };
                for (index, (claim, summary)) in summaries.enumerate() {
                    let gap = if index == 0 { "" } else { "\n" };
                    console.print(&format!("{gap}{}", describer.text(claim, &summary, console.color)));
                    if console.is_closed() {
                        break;
                    }
                }
            }
        }
        Status::Success
    }
}
