//! Actions, each declared once for all the edges that have one guard.

use crate::frontend::check::writes_to_list;
use crate::model::print::Printer;
use crate::model::{ActionId, FormulaKind, Model, Transition, quote_name};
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
        tail.extend(guard.map(|guard| format!(" when {}", printer.formula(guard))));
        let edge = |edge: &Transition| format!("{} -> {}", printer.marking(&edge.from), printer.marking(&edge.to));
        declarations.entry((edges[0].action, tail)).or_default().extend(edges.iter().map(edge));
    }
    let line = |((action, tail), edges): ((ActionId, String), IndexSet<String>)| {
        let (name, silent) =
            (&model.actions[action].name, if model.actions[action].is_silent { " silent" } else { "" });
        format!("action {}{silent}: {}{tail}", quote_name(name), edges.iter().join(", "))
    };
    declarations.into_iter().map(line).collect()
}

/// The transitions, with those together that were declared with one guard.
pub fn shared_guards(model: &Model) -> impl Iterator<Item = &[Transition]> {
    let address = |transition: &Transition| transition.guard.as_ref().map(|guard| Arc::as_ptr(&guard.kind));
    let transitions = model.transitions.as_raw_slice();
    transitions.chunk_by(move |a, b| {
        (a.action, address(a), &a.writes, &a.clears) == (b.action, address(b), &b.writes, &b.clears)
    })
}
