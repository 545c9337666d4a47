//! From the XML of a diagram, and of those that it calls, to its [`Graph`].

mod activities;
mod calls;
mod events;
mod file;
mod flows;
mod forms;
mod mappings;
mod messages;

use super::graph::{Gateway, Graph, Kind, Node, NodeId, Scope, ScopeId};
use super::remarks::Remarks;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::beside::Beside;
use crate::frontend::expression::{Declaration, Variables};
use crate::frontend::syntax::show;
use crate::frontend::xml::Element;
use crate::model::diagram::{self, ElementId, ElementKind};
use crate::model::layout::Plane;
use calls::DecisionCall;
use file::{File, label, text_of};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most nodes of a diagram, with those of a called process once for each call, and the most scopes inside each other.
const MAX_NODES: usize = 5_000;
const MAX_DEPTH: usize = 100;

/// What holds nothing that ddsac reads, by its tag.
const CHOREOGRAPHIES: [&str; 2] = ["choreography", "globalChoreographyTask"];

pub struct Parsed {
    pub title: Option<(String, Span)>,
    pub graph: Graph,
    pub planes: Vec<Plane>,
    /// With their declarations, and with the variables of the decisions.
    pub variables: Variables,
}

struct Parser<'a, 'b> {
    graph: Graph,
    planes: Vec<Plane>,
    variables: Variables,
    remarks: &'a mut Remarks,
    beside: &'a mut Beside<'b>,
    /// By their opening tags.
    elements: FxHashMap<Span, ElementId>,
    /// The processes that are being read, from the outside in.
    callers: Vec<Span>,
    decision_calls: Vec<DecisionCall>,
    /// The fields of all forms, and the variables that get values from elsewhere too.
    fields: Vec<(String, Declaration)>,
    unlimited: FxHashSet<String>,
}

pub fn parse(root: Element, text: &str, beside: &mut Beside, remarks: &mut Remarks) -> Parsed {
    let (graph, variables, elements, callers, decision_calls, fields, unlimited) = Default::default();
    let planes = super::layout::read(root);
    let mut parser =
        Parser { graph, planes, variables, remarks, beside, elements, callers, decision_calls, fields, unlimited };
    let file = &File::new(root, text, parser.remarks);
    // A process that is called does not also run by itself.
    let (called, uncalled): (Vec<_>, Vec<_>) = root.children_named("process").partition(|&it| file.is_called(it));
    for process in uncalled.into_iter().chain(called) {
        if !parser.elements.contains_key(&process.span()) {
            parser.process(file, process, None);
        }
    }
    parser.message_flows(file);
    parser.declare_fields();
    parser.decisions();
    if parser.graph.nodes.is_empty() && !parser.remarks.has_errors() {
        parser.remarks.diagnostics.push(nothing_to_run(root));
    }
    let named = root.children().filter(|it| it.is("collaboration") || it.is("process"));
    let title = named.filter_map(|it| Some((label(it)?, it.span()))).next();
    Parsed { title, graph: parser.graph, planes: parser.planes, variables: parser.variables }
}

fn nothing_to_run(root: Element) -> Diagnostic {
    match root.children().find(|child| CHOREOGRAPHIES.contains(&child.name())) {
        Some(choreography) => Diagnostic::error("unsupported-element", "ddsac does not read choreographies")
            .at(choreography.span())
            .help("draw the participants as pools, with message flows between their tasks"),
        None => Diagnostic::error("bad-diagram", "this diagram has no process with an event, an activity or a gateway")
            .at(root.children_named("collaboration").next().unwrap_or(root).span())
            .help("a pool without a process is a black box, and a conversation has no behaviour to check"),
    }
}

impl Parser<'_, '_> {
    /// `noun` is what a sentence calls its kind.
    fn element(&mut self, xml: Element, kind: ElementKind, noun: &str) -> ElementId {
        *self.elements.entry(xml.span()).or_insert_with(|| {
            let id = text_of(xml, "id").unwrap_or_else(|| xml.name().to_owned());
            let name = label(xml).unwrap_or_else(|| id.clone());
            let phrase = format!("the {noun} {}", show(&name));
            self.graph.elements.push(diagram::Element { kind, id, name, phrase, span: xml.span() })
        })
    }

    fn process(&mut self, file: &File, process: Element, host: Option<NodeId>) -> Option<ScopeId> {
        let element = self.element(process, ElementKind::Process, "process");
        self.callers.push(process.span());
        let scope = self.scope(file, process, element, host);
        self.callers.pop();
        scope
    }

    /// None if it has no nodes.
    fn scope(&mut self, file: &File, xml: Element, element: ElementId, host: Option<NodeId>) -> Option<ScopeId> {
        let depth = host.map_or(0, |host| self.graph.around(self.graph.nodes[host].scope).count());
        let scope = self.graph.scopes.push(Scope { element, host, nodes: Vec::new() });
        self.declare_data_objects(file, xml);
        let mut nodes = Vec::new();
        // A boundary event needs its activity.
        let (boundaries, others): (Vec<_>, Vec<_>) = xml.children().partition(|child| child.is("boundaryEvent"));
        for child in others.into_iter().chain(boundaries) {
            let Some((kind, noun)) = classify(child) else { continue };
            if self.graph.nodes.len() >= MAX_NODES || depth >= MAX_DEPTH {
                self.too_large(child);
                return None;
            }
            let element = self.element(child, kind, noun);
            let (incoming, outgoing, boundaries, receivers, inbox, data) = Default::default();
            let kind = Kind::Gateway(Gateway::Exclusive);
            let node = Node { element, scope, kind, incoming, outgoing, boundaries, receivers, inbox, data };
            let node = self.graph.nodes.push(node);
            self.graph.scopes[scope].nodes.push(node);
            self.graph.nodes[node].kind = match self.graph.elements[element].kind {
                ElementKind::Activity => self.activity(file, child, node),
                ElementKind::Event => self.event(file, child, node, &nodes),
                _ => self.gateway(child, node),
            };
            self.mappings(file, child, node);
            nodes.push((child, node));
        }
        self.sequence_flows(file, xml, &nodes);
        (!nodes.is_empty()).then_some(scope)
    }

    fn too_large(&mut self, xml: Element) {
        if self.remarks.diagnostics.iter().all(|it| it.code != "too-large") {
            let message =
                format!("this diagram has more than {MAX_NODES} nodes, or {MAX_DEPTH} levels of subprocesses");
            let error = Diagnostic::error("too-large", message).label(xml.span(), "the limit is reached here");
            self.remarks.diagnostics.push(error.help("a called process counts once for each call"));
        }
    }

    fn gateway(&mut self, xml: Element, node: NodeId) -> Kind {
        let element = self.graph.element(node);
        if xml.is("complexGateway") {
            self.remarks.refuse("complex gateways", element, "draw what it does with inclusive or parallel gateways");
        } else if xml.has("eventGatewayType", "Parallel") {
            self.remarks.refuse(
                "parallel event-based gateways",
                element,
                "wait for each event after a parallel gateway",
            );
        }
        Kind::Gateway(match () {
            _ if xml.is("parallelGateway") => Gateway::Parallel,
            _ if xml.is("inclusiveGateway") => Gateway::Inclusive,
            _ if xml.is("eventBasedGateway") => Gateway::EventBased,
            _ => Gateway::Exclusive,
        })
    }
}

/// The kind of a flow node, and what a sentence calls it.
fn classify(xml: Element) -> Option<(ElementKind, &'static str)> {
    use ElementKind::{Activity, Event, Gateway};
    Some(match &*xml.name().to_ascii_lowercase() {
        "startevent" => (Event, "start event"),
        "endevent" => (Event, "end event"),
        "boundaryevent" => (Event, "boundary event"),
        "intermediatecatchevent" | "intermediatethrowevent" | "implicitthrowevent" => (Event, "event"),
        "subprocess" if file::is_set(xml, "triggeredByEvent") => (Activity, "event subprocess"),
        "subprocess" | "adhocsubprocess" | "transaction" => (Activity, "subprocess"),
        "callactivity" => (Activity, "call activity"),
        tag if tag.ends_with("task") => (Activity, "task"),
        tag if tag.ends_with("gateway") => (Gateway, "gateway"),
        _ => return None,
    })
}
