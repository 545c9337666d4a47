//! Claims, in their own words where those mean the same in the export, and otherwise expanded.

use super::declarations::var_type;
use crate::base::source::Sources;
use crate::model::print::Printer;
use crate::model::{Claim, ClaimKind, Model, quote_name};
use itertools::Itertools;

/// The imports that the claims need, and the claims.
pub fn print(model: &Model, claims: &[Claim], sources: &Sources) -> (Vec<String>, Vec<String>) {
    let libraries = claims.iter().flat_map(|claim| &claim.wording).flat_map(|own| &own.libraries);
    let line = |claim: &Claim| {
        let own = claim.wording.as_ref().map(|own| sources.snippet(own.span).to_owned());
        let text = own.unwrap_or_else(|| Printer::new(model).formula(&claim.formula));
        let quantifier = if claim.kind == ClaimKind::Witness { "exists" } else { "forall" };
        let bound = claim.bindings.iter().map(|&var| &model.vars[var]);
        let bound =
            bound.map(|var| format!("{quantifier} {} in {}: ", quote_name(&var.name), var_type(model, var))).join("");
        let fails = if claim.expects_failure { " fails" } else { "" };
        format!("{} {}{fails}: {bound}{text}", claim.kind.keyword(), quote_name(&claim.name))
    };
    (libraries.sorted().dedup().map(|library| format!("import {library}")).collect(), claims.iter().map(line).collect())
}
