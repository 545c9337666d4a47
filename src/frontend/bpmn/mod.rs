//! BPMN 2.0 diagrams to the syntax tree, so that one checker and one engine serve them too.
//!
//! `parse` reads the XML into a `graph`, and `data` says what its nodes do to the variables. `translate` gives the graph its
//! meaning as a `net`, `prune` cuts that down, and `declare` writes it as a tree whose spans point into the XML.

mod concurrency;
mod data;
mod declare;
mod graph;
pub mod layout;
mod names;
mod net;
mod parse;
mod prune;
mod remarks;
mod translate;
mod uses;

use super::beside::Beside;
use super::syntax::tree::{Item, ItemKind, Module, Name};
use super::xml::Element;
use crate::base::source::Diagnostic;
use crate::model::diagram::Diagram;
use parse::Parsed;
use remarks::Remarks;

/// There is a module unless some diagnostic is an error.
pub fn read(root: Element, text: &str, beside: &mut Beside) -> (Option<Module>, Vec<Diagnostic>) {
    let mut remarks = Remarks::default();
    let module = module(root, text, beside, &mut remarks);
    (module, remarks.finish())
}

fn module(root: Element, text: &str, beside: &mut Beside, remarks: &mut Remarks) -> Option<Module> {
    let Parsed { title, mut graph, planes, mut variables } = parse::parse(root, text, beside, remarks);
    (!remarks.has_errors()).then_some(())?;
    let effects = data::effects(&mut graph, &mut variables, remarks);
    let setup = data::setup(&variables);
    let mut net = translate::translate(&graph, &effects, &setup, remarks);
    (!remarks.has_errors()).then_some(())?;
    prune::prune(&mut net, &graph, remarks);
    let (mut items, diagram, namer) = declare::declare(&graph, net, &variables, root.span());
    remarks.diagnostics.extend(namer.diagnostics);
    items.extend(title.map(|(title, span)| Item::new(ItemKind::System(Name::new(&title, span)), span)));
    let diagram = Diagram { planes, has_setup: !setup.writes.is_empty(), caveat: remarks.caveat(), ..diagram };
    Some(Module {
        is_net: true,
        diagram: Some(Box::new(diagram)),
        labels: namer.labels,
        declare: None,
        ..Module::new(root.span().file, items)
    })
}
