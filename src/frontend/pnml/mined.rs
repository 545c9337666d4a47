//! The guards that pm4py's decision mining writes: the paths of a decision tree, over variables that nothing declares.
//!
//! A guard is `(amount <= 35.50 && dismissal_NIL >  0.50) || (…)`. An attribute that holds text has a column for each value.

use super::net::Net;
use super::number;
use super::variables::Variables;
use crate::base::source::Diagnostic;
use crate::base::text::few;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::Name;
use crate::frontend::xml::Offsets;

/// Variables that the warning names.
const MOST_LISTED: usize = 5;

/// The variables of a net that declares none, if all its guards have that form.
pub fn variables(net: &Net, source: &str) -> Option<(Variables, Diagnostic)> {
    let mut names = Vec::new();
    for guard in net.transitions.iter().filter_map(|transition| transition.guard.as_ref()) {
        let offsets = Offsets::new(guard, source);
        for path in guard.value.split(" || ") {
            for test in path.strip_prefix('(')?.strip_suffix(')')?.split(" && ") {
                let name = tested(test)?;
                let start = name.as_ptr().addr() - guard.value.as_ptr().addr();
                names.push(Name::new(name, offsets.span(start..start + name.len())));
            }
        }
    }
    let first = names.first()?.span;
    let variables = Variables::assumed(names);
    let shown = few(variables.all.iter().map(|variable| show(&variable.name.text)), MOST_LISTED, "and");
    let message = format!("the net declares no variables, so a number is assumed for {shown}");
    let warning = Diagnostic::warning("assumed-variables", message)
        .label(first, "this starts at any value, and keeps it unless a `writeVariable` names it")
        .help("no value is ever missing, so `<= inf` always holds, and the columns of one attribute are unrelated")
        .help("a loop that such a guard decides may then never end")
        .help("to say more, declare them in `variables`, or export the net as `.ddsa` and edit that");
    Some((variables, warning))
}

/// The column that a node of the tree compares with a number.
fn tested(test: &str) -> Option<&str> {
    let (rest, threshold) = test.trim().rsplit_once(' ')?;
    let name = [" <=", " >"].into_iter().find_map(|operator| rest.trim_end().strip_suffix(operator))?.trim();
    // After the attribute's name and `_` comes a value, which may be any text.
    let attribute = name.split('_').next().unwrap_or(name);
    let is_expression = attribute.contains(['+', '*', '/', '<', '>', '=', '\'']) || attribute.contains(" - ");
    let is_expression = is_expression || name.contains(" + ") || name.contains(" * ");
    let is_name = !is_expression && !name.is_empty() && !name.ends_with('\'') && number::parse(name).is_none();
    (is_name && (threshold == "inf" || number::parse(threshold).is_some())).then_some(name)
}
