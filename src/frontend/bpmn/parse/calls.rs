//! The processes and decisions that activities call, from the same file or from one beside it.

use super::Parser;
use super::file::{File, called_id, extensions, local, text_of};
use crate::base::source::FileId;
use crate::base::text::list;
use crate::frontend::beside::Missing;
use crate::frontend::bpmn::graph::{Assignment, NodeId, ScopeId};
use crate::frontend::bpmn::layout;
use crate::frontend::bpmn::remarks::Approximation;
use crate::frontend::dmn::Decisions;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::Name;
use crate::frontend::xml::{self, Element};
use rustc_hash::FxHashMap;

/// A business rule task. Its decision is read last, once all variables are declared.
pub struct DecisionCall {
    node: NodeId,
    id: String,
    result: Option<Name>,
    /// Whether the result has a field for its output even if there is only one.
    is_record: bool,
}

/// Whether the text is XML whose root has such a child.
fn declares(text: &str, tag: &'static str, id: &str) -> bool {
    let file = FileId::new(0);
    let has = |root: Element| root.children_named(tag).any(|it| text_of(it, "id").as_deref() == Some(id));
    // A file that is broken is the one, if it seems to be, so that its error is shown.
    xml::parse(file, text).map_or_else(|_| text.contains(&format!("id=\"{id}\"")), |it| has(Element::root(&it, file)))
}

impl Parser<'_, '_> {
    /// The scope of the process that the activity calls, if that is at hand.
    pub(super) fn call(&mut self, file: &File, xml: Element, node: NodeId) -> Option<ScopeId> {
        let Some(id) = called_id(xml) else {
            let how = "names no process, so it is taken as a task";
            self.remarks.approximate(Approximation::Missing, self.graph.element(node), how, "set its called element");
            return None;
        };
        match file.get(&id) {
            Some(process) if process.is("process") => return self.enter(file, process, node),
            Some(task) if task.name().starts_with("global") => return None,
            _ => {}
        }
        let id = local(&id);
        let found = self.beside.find("bpmn", id, |text| declares(text, "process", id));
        let (other, text) = found.map_err(|missing| self.missing(node, ("process", id, "bpmn"), missing)).ok()?;
        let document = xml::parse(other, &text).map_err(|error| self.remarks.diagnostics.push(error)).ok()?;
        let file = File::new(Element::root(&document, other), &text, self.remarks);
        if self.elements.keys().all(|span| span.file != other) {
            self.planes.extend(layout::read(file.root));
        }
        self.enter(&file, file.get(id)?, node)
    }

    fn enter(&mut self, file: &File, process: Element, node: NodeId) -> Option<ScopeId> {
        if !self.callers.contains(&process.span()) {
            return self.process(file, process, Some(node));
        }
        let how = "calls a process that it is part of, so it is taken as a task";
        self.remarks.approximate(Approximation::Missing, self.graph.element(node), how, "recursion is not followed");
        None
    }

    fn missing(&mut self, node: NodeId, (noun, id, extension): (&str, &str, &str), missing: Missing) {
        let (fault, help) = match missing {
            Missing::Nowhere => {
                ("is not at hand".to_owned(), format!("put its `.{extension}` file beside the diagram"))
            }
            Missing::InSeveral(files) => (
                format!("is in {}", list(files.iter().map(|name| show(name)))),
                format!("name the file that is meant {}", show(&format!("{id}.{extension}"))),
            ),
        };
        let how = format!("is taken as a plain task, since the {noun} {} {fault}", show(id));
        self.remarks.approximate(Approximation::Missing, self.graph.element(node), &how, &help);
    }

    /// Notes the decision of a business rule task, as Camunda 7 and 8 name it. False if it has none.
    pub(super) fn decision_call(&mut self, xml: Element, node: NodeId) -> bool {
        let zeebe = extensions(xml).find(|it| it.is("calledDecision"));
        let Some(id) = zeebe.and_then(|it| text_of(it, "decisionId")).or_else(|| text_of(xml, "decisionRef")) else {
            return false;
        };
        let result = zeebe.unwrap_or(xml).attribute("resultVariable").filter(|it| !it.value.is_empty());
        self.unlimited.extend(result.as_ref().map(|result| result.name().text));
        let is_record = xml.has("mapDecisionResult", "singleResult");
        if zeebe.is_none() && result.is_some() && !is_record && !xml.has("mapDecisionResult", "singleEntry") {
            let how = "gives a list in Camunda 7, which is taken for the result of one rule";
            let help =
                "a condition cannot compare a list, so set `mapDecisionResult` to `singleEntry` or `singleResult`";
            self.remarks.approximate(Approximation::List, self.graph.element(node), how, help);
        }
        self.decision_calls.push(DecisionCall { node, id, result: result.map(|it| it.name()), is_record });
        true
    }

    pub(super) fn decisions(&mut self) {
        let mut files: FxHashMap<FileId, Option<Decisions>> = FxHashMap::default();
        for DecisionCall { node, id, result, is_record } in std::mem::take(&mut self.decision_calls) {
            let found = self.beside.find("dmn", &id, |text| declares(text, "decision", &id));
            let found = found.map_err(|missing| self.missing(node, ("decision", &id, "dmn"), missing)).ok();
            let diagnostics = &mut self.remarks.diagnostics;
            let decisions = found.and_then(|(file, text)| {
                let read =
                    || Decisions::read(Element::root(&xml::parse(file, &text).map_err(|it| vec![it])?, file), &text);
                files.entry(file).or_insert_with(|| read().map_err(|errors| diagnostics.extend(errors)).ok()).as_ref()
            });
            let variable = |output: &str, is_only: bool| match &result {
                Some(result) if is_only && !is_record => result.text.clone(),
                Some(result) => format!("{}.{output}", result.text),
                None => output.to_owned(),
            };
            let data = &mut self.graph.nodes[node].data;
            if let Some(decisions) = decisions {
                data.decisions = decisions.evaluations(&id, &variable, &mut self.variables, diagnostics);
                data.is_complete = true;
            }
            if data.decisions.last().is_none_or(|last| last.writes.is_empty()) {
                // Its output mappings then read a result of which nothing is known.
                data.outputs.insert(0, Vec::from_iter(result.map(Assignment::any)));
            }
            if data.decisions.iter().any(|it| !it.is_exact) {
                self.remarks.note(Approximation::Expression);
            }
        }
    }
}
