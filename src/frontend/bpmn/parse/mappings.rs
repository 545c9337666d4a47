//! What elements declare of variables: data objects, mappings, scripts, and the user's `ddsac writes:` lines.

use super::Parser;
use super::file::{File, extensions, is_unset, label, local, text_of};
use crate::frontend::bpmn::graph::{Assignment, Catch, Data, Kind, NodeId, Trigger};
use crate::frontend::expression::{self, Declaration, named_type};
use crate::frontend::syntax::tree::{Expr, ExprKind, Name, canonical};
use crate::frontend::xml::{Element, Text};
use itertools::Itertools;

const WRITES: &str = "ddsac writes:";
const INPUTS: [&str; 3] = ["input", "inputParameter", "in"];
const OUTPUTS: [&str; 3] = ["output", "outputParameter", "out"];

impl Parser<'_, '_> {
    /// Takes the types of the data objects and properties of a process or subprocess.
    pub(super) fn declare_data_objects(&mut self, file: &File, scope: Element) {
        for object in scope.children().filter(|it| it.is("dataObject") || it.is("property")) {
            let item = file.referred(object, "itemSubjectRef").and_then(|item| text_of(item, "structureRef"));
            let ty = item.or_else(|| text_of(object, "itemSubjectRef")).and_then(|name| named_type(local(&name)));
            if let (Some(name), Some(_)) = (label(object), ty) {
                self.variables.declare(&name, Declaration::new(ty, object.span()));
            }
        }
    }

    pub(super) fn mappings(&mut self, file: &File, xml: Element, node: NodeId) {
        let has_decision = xml.is("businessRuleTask") && self.decision_call(xml, node);
        let script = script(file, xml).filter(|_| !has_decision);
        let is_script_known = script.as_ref().is_some_and(|it| it.value.is_some());
        let has_inside = self.graph.nodes[node].inner().is_some();
        let is_throw = matches!(self.graph.nodes[node].kind, Kind::Throw { .. });
        // Elsewhere, a mapping reads what a worker, a user or a message has brought, of which nothing is known.
        let reads_variables = has_decision || is_script_known || has_inside || is_throw;

        let mut outputs = mapped(file, xml, OUTPUTS);
        for Assignment { target, value, unread, .. } in outputs.iter_mut().filter(|_| !reads_variables) {
            let is_own = |value: &mut Expr| {
                !matches!(value.kind, ExprKind::Name(_))
                    && expression::names(value).iter().all(|it| it.text == target.text)
            };
            (*value, *unread) = (value.take_if(is_own), None);
        }
        let mut given = self.form_fields(file, xml);
        let (is_field, results) = (|target: &Name| given.iter().any(|it| it.target.text == target.text), results(xml));
        let targets = outputs.iter().chain(&script).map(|it| &it.target).chain(&results);
        self.unlimited.extend(targets.filter(|target| !is_field(target)).map(|target| target.text.clone()));
        given.extend(data_outputs(file, xml).into_iter().chain(results).map(Assignment::any));
        let (stated, is_start) = (stated_writes(file, xml), self.graph.nodes[node].is_start());
        // The variables start with any values, so a start event that lists some does not keep a task from changing them.
        if is_start && self.graph.started_by(node).is_none() {
            given.clear();
            outputs.retain(|it| it.value.is_some());
        }
        let is_complete = stated.is_some() || is_script_known;
        // A task may set its variables and then fail.
        let failed = self.failed_task(node);
        let before_fault = failed.and(file.referred(xml, "attachedToRef")).and_then(|task| stated_writes(file, task));
        given.extend(stated.into_iter().chain(before_fault).flatten().map(Assignment::any));
        given.retain(|new| outputs.iter().chain(&script).all(|it| it.target.text != new.target.text));
        outputs.extend(given);

        let mut inputs = Vec::new();
        if has_decision || is_script_known || has_inside {
            inputs = mapped(file, xml, INPUTS);
            let is_identity = |it: &Assignment| matches!(&it.value, Some(Expr { kind: ExprKind::Name(name), .. }) if name.text == it.target.text);
            inputs.retain(|it| !is_identity(it));
        }
        let markers = xml.children_named("multiInstanceLoopCharacteristics").flat_map(Element::descendants);
        let items = markers.filter_map(|it| it.attribute("elementVariable").or_else(|| it.attribute("inputElement")));
        inputs.extend(items.map(|item| Assignment::any(item.name())));
        let brings_values = xml.children().any(|it| it.is("conditionalEventDefinition"))
            || failed.is_some_and(|task| !self.graph.nodes[task].data.is_complete);
        let (outputs, passed) = (vec![Vec::from_iter(script), outputs], passed(file, xml).filter(|_| has_inside));
        self.graph.nodes[node].data =
            Data { inputs, decisions: Vec::new(), outputs, is_complete, brings_values, passed };
    }

    /// The task whose error or escalation the event catches.
    fn failed_task(&self, event: NodeId) -> Option<NodeId> {
        match self.graph.nodes[event].kind {
            Kind::Boundary(host, Catch { trigger: Trigger::Fault(_), .. }) => {
                self.graph.nodes[host].inner().is_none().then_some(host)
            }
            _ => None,
        }
    }
}

/// The variable that takes the result of a script or an expression.
fn script(file: &File, xml: Element) -> Option<Assignment> {
    let holder = extensions(xml).find(|it| it.is("script") && it.attribute("resultVariable").is_some()).unwrap_or(xml);
    let target = holder.attribute("resultVariable").or_else(|| holder.attribute("resultVariableName"));
    let text = holder.attribute("expression").or_else(|| xml.children_named("script").map(Element::content).next());
    let value = text.and_then(|text| file.expression(&text, text_of(xml, "scriptFormat")).ok());
    Some(Assignment { value, ..Assignment::any(target.filter(|it| !it.value.is_empty())?.name()) })
}

/// The variables that take the answer of a connector, or the code or message of a fault.
fn results(xml: Element) -> Vec<Name> {
    let headers = extensions(xml).filter(|it| it.is("header") && it.has("key", "resultVariable"));
    let attributes = ["errorCodeVariable", "errorMessageVariable", "escalationCodeVariable"];
    let faults = xml.children().flat_map(|definition| attributes.map(|name| definition.attribute(name)));
    headers.map(|it| it.attribute("value")).chain(faults).flatten().map(|it| it.name()).collect()
}

/// The mappings with these tags: Camunda 8's, Camunda 7's parameters, and its mappings for calls.
fn mapped(file: &File, xml: Element, [mapping, parameter, call]: [&str; 3]) -> Vec<Assignment> {
    let read = |text: Option<Text>| text.map(|text| file.expression(&text, None));
    let assignment = |it: Element| {
        let (target, value) = match () {
            _ if it.is(mapping) => (it.attribute("target")?, read(it.attribute("source"))),
            _ if it.is(parameter) => {
                let text = Some(it.content()).filter(|text| !text.value.is_empty() && it.children().next().is_none());
                let string = |text: &Text| Ok(Expr::new(ExprKind::String(canonical(&text.value)), text.span));
                let constant = text.as_ref().filter(|text| !text.value.contains('{')).map(string);
                (it.attribute("name")?, constant.or_else(|| read(text)))
            }
            _ if it.is(call) => {
                let source = it.attribute("source").map(|it| Ok(Expr::new(ExprKind::Name(it.name()), it.span)));
                (it.attribute("target")?, source.or_else(|| read(it.attribute("sourceExpression"))))
            }
            _ => return None,
        };
        Some(Assignment::of(target.name(), value))
    };
    let mut all = extensions(xml).filter_map(assignment).collect_vec();
    // Whether a mapping sees the result of an earlier one depends on the engine.
    for later in 1..all.len() {
        let (earlier, rest) = all.split_at_mut(later);
        let is_earlier = |name: &&Name| earlier.iter().any(|it| it.target.text == name.text);
        rest[0].value.take_if(|value| expression::names(value).iter().any(is_earlier));
    }
    all.into_iter().rev().unique_by(|it| it.target.text.clone()).collect()
}

/// The variables that a call maps, if it does not pass all of them both ways.
fn passed(file: &File, xml: Element) -> Option<Vec<Name>> {
    let passes_all = |tag| extensions(xml).any(|it| it.is(tag) && it.has("variables", "all"));
    let is_apart = match extensions(xml).find(|it| it.is("calledElement")) {
        Some(call) => is_unset(call, "propagateAllChildVariables") || is_unset(call, "propagateAllParentVariables"),
        None => xml.is("callActivity") && file.is_camunda_7() && !(passes_all("in") && passes_all("out")),
    };
    is_apart.then(|| [INPUTS, OUTPUTS].into_iter().flat_map(|it| mapped(file, xml, it)).map(|it| it.target).collect())
}

/// The data objects that an element has an association to.
fn data_outputs(file: &File, xml: Element) -> Vec<Name> {
    let targets = xml.children_named("dataOutputAssociation").flat_map(|it| it.children_named("targetRef"));
    let targets = targets.filter_map(|target| file.get(&target.content().value));
    let objects = targets.flat_map(|target| [Some(target), file.referred(target, "dataObjectRef")]).flatten();
    objects.filter_map(|object| Some(Name::new(&label(object)?, xml.span()))).collect()
}

/// The names after `ddsac writes:` in its documentation or in an annotation on it, if there is such a line.
fn stated_writes(file: &File, xml: Element) -> Option<Vec<Name>> {
    let texts = xml.children_named("documentation").chain(file.annotations(xml)).map(Element::content).collect_vec();
    let lines = texts.iter().flat_map(|text| text.value.lines().map(move |line| (line, text.span)));
    let lists = lines.filter_map(|(line, span)| Some((line.split_once(WRITES)?.1, span))).collect_vec();
    let names = lists.iter().flat_map(|&(list, span)| list.split(',').map(move |name| Name::new(name.trim(), span)));
    (!lists.is_empty()).then(|| names.filter(|name| !name.text.is_empty() && name.text != "none").collect())
}
