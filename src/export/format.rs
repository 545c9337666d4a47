//! The formats that a model can be written in.

use crate::base::source::{Diagnostic, Sources};
use crate::driver;
use crate::model::{Claim, Model};

#[derive(Debug, Clone, Copy)]
pub enum Format {
    Ddsa,
    Chc,
    Pnml,
}

/// The text, unless there is an error, and what is to be said of it.
pub fn write(format: Format, model: &Model, claims: &[Claim], sources: &Sources) -> (Option<String>, Vec<Diagnostic>) {
    let alone = |result: Result<_, _>| result.map_or_else(|error| (None, vec![error]), |it| (Some(it), vec![]));
    let (text, mut diagnostics) = match format {
        Format::Ddsa => alone(super::ddsa(model, claims, sources)),
        Format::Chc => alone(horn_clauses(model, claims)),
        Format::Pnml => super::pnml(model, claims),
    };
    diagnostics.extend(super::lost_in_ddsa(model).filter(|_| matches!(format, Format::Ddsa)));
    diagnostics.extend(lost_diagram(model).filter(|_| text.is_some() && !matches!(format, Format::Chc)));
    (text, sources.allowances.filter(diagnostics, None))
}

fn lost_diagram(model: &Model) -> Option<Diagnostic> {
    let help = "`sound` judges it as a net, so ask that of the original file";
    let warning = Diagnostic::warning("diagram-as-net", "the export is a net, and no longer a diagram or a table");
    model.diagram.as_ref().map(|_| warning.help(help))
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
