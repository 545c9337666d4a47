//! The formats that a model can be written in.

use crate::base::source::{Diagnostic, Sources};
use crate::driver;
use crate::model::{Claim, ClaimKind, Model};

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
        Format::Ddsa | Format::Pnml if !model.constraints.is_empty() => alone(declare(format, model, claims, sources)),
        Format::Ddsa => alone(super::ddsa(model, claims, sources)),
        Format::Chc => alone(horn_clauses(model, claims)),
        Format::Pnml => super::pnml(model, claims),
    };
    diagnostics.extend(super::lost_in_ddsa(model).filter(|_| matches!(format, Format::Ddsa)));
    diagnostics.extend(lost_diagram(model).filter(|_| text.is_some() && !matches!(format, Format::Chc)));
    (text, sources.allowances.filter(diagnostics, None))
}

/// A `.ddsa` file has no constraints, so each claim takes in the rules of a Declare model.
fn declare(format: Format, model: &Model, claims: &[Claim], sources: &Sources) -> Result<String, Diagnostic> {
    let error = |message: &str| Diagnostic::error("inexpressible-rules", message);
    if matches!(format, Format::Pnml) {
        return Err(error("PNML has no place for the rules of a Declare model").help("use `--format ddsa`"));
    }
    let under_rules = |claim: &Claim| match claim.kind {
        ClaimKind::Invariant if !claim.formula.is_condition() => {
            Err(error("an invariant on steps or the past cannot take in the rules")
                .at(claim.span)
                .help("write it as a property, with `G`"))
        }
        _ => driver::without_constraints(model, claim).map(|(_, claim)| claim),
    };
    super::ddsa(model, &claims.iter().map(under_rules).collect::<Result<Vec<_>, _>>()?, sources)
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
