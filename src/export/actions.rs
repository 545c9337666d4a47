//! Actions, each declared once for all the edges that have one guard, and so once for each instance.

use super::declarations::{type_name, var_type};
use crate::frontend::check::writes_to_list;
use crate::model::print::Printer;
use crate::model::{ActionId, Choice, FormulaKind, Model, Transition, Value, quote_name};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use std::sync::Arc;

pub fn print(model: &Model) -> Vec<String> {
    let printer = Printer::new(model);
    // The edges, by their action and the text after them.
    let mut declarations: IndexMap<_, IndexSet<String>> = IndexMap::new();
    for edges in shared_guards(model) {
        let writes = printer.vars(writes_to_list(&edges[0]));
        let lists = [("clears", printer.states(&edges[0].clears)), ("writes", writes)];
        let mut tail =
            lists.iter().filter(|it| !it.1.is_empty()).map(|(word, list)| format!(" {word} {list}")).join("");
        let guard = edges[0].guard.iter().filter(|guard| *guard.kind != FormulaKind::Const(true));
        let (params, mut conditions) = parameters(model, &edges[0]);
        conditions.extend(
            guard
                .map(|guard| match &*guard.kind {
                    FormulaKind::Or(_) | FormulaKind::Implies(..) | FormulaKind::Iff(..) | FormulaKind::If(..)
                        if !conditions.is_empty() =>
                    {
                        format!("({})", printer.formula(guard))
                    }
                    FormulaKind::And(parts) if parts.len() == 1 && !conditions.is_empty() => {
                        format!("({})", printer.formula(guard))
                    }
                    _ => printer.formula(guard),
                })
                .collect_vec(),
        );
        tail.extend((!conditions.is_empty()).then(|| format!(" when {}", conditions.join(" && "))));
        let edge = |edge: &Transition| format!("{} -> {}", printer.marking(&edge.from), printer.marking(&edge.to));
        declarations.entry((edges[0].action, params, tail)).or_default().extend(edges.iter().map(edge));
    }
    let line = |((action, params, tail), edges): ((ActionId, String, String), IndexSet<String>)| {
        let (name, silent) =
            (&model.actions[action].name, if model.actions[action].is_silent { " silent" } else { "" });
        // In a net, the edge shows that the transition has no arcs.
        let needs_no_edge = edges.iter().eq(["none -> none"]) && (model.states.is_empty() || !params.is_empty());
        let edges = if needs_no_edge { String::new() } else { format!(": {}", edges.iter().join(", ")) };
        format!("action {}{params}{silent}{edges}{tail}", quote_name(name))
    };
    declarations.into_iter().map(line).collect()
}

/// The parameters of an instance in parentheses, and what its guard must add for those that have no type of one value.
fn parameters(model: &Model, instance: &Transition) -> (String, Vec<String>) {
    let mut conditions = Vec::new();
    let mut params = instance.arguments.iter().map(|argument| {
        let name = quote_name(&argument.name);
        match &argument.choice {
            Choice::Chosen(var) => format!("{name}: {}", var_type(model, &model.vars[*var])),
            Choice::Listed(Value::Number(number)) => format!("{name}: {number}..{number}"),
            Choice::Listed(value) => {
                conditions.push(format!("{name} == {}", Printer::new(model).value(value)));
                format!("{name}: {}", type_name(model, value.finite_type()))
            }
        }
    });
    (if instance.arguments.is_empty() { String::new() } else { format!("({})", params.join(", ")) }, conditions)
}

/// The transitions, with those together that were declared with one guard.
pub fn shared_guards(model: &Model) -> impl Iterator<Item = &[Transition]> {
    let address = |transition: &Transition| transition.guard.as_ref().map(|guard| Arc::as_ptr(&guard.kind));
    let transitions = model.transitions.as_raw_slice();
    transitions.chunk_by(move |a, b| {
        (a.action, address(a), &a.writes, &a.clears, &a.arguments)
            == (b.action, address(b), &b.writes, &b.clears, &b.arguments)
    })
}
