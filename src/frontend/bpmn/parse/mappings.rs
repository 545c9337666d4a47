//! What elements declare of variables: data objects, forms, mappings, scripts, and the user's `ddsac writes:` lines.

use super::Parser;
use super::file::{File, extensions, label, local, text_of};
use crate::base::num::{Rat, parse_decimal};
use crate::frontend::bpmn::graph::{Assignment, Kind, NodeId};
use crate::frontend::expression::{self, Declaration, named_type};
use crate::frontend::syntax::tree::{Expr, ExprKind, Name};
use crate::frontend::xml::{Element, Text};
use crate::model::Type;
use itertools::Itertools;
use serde_json::Value as Json;

const WRITES: &str = "ddsac writes:";

fn any(target: Name) -> Assignment {
    Assignment { target, value: None }
}

fn number(text: &str) -> Option<Rat> {
    text.strip_prefix('-').map_or_else(|| parse_decimal(text), |rest| parse_decimal(rest).map(|it| -it))
}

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
        let script = self.script(file, xml).filter(|_| !has_decision);
        let is_script_known = script.as_ref().is_some_and(|it| it.value.is_some());
        let has_inside = self.graph.nodes[node].inner().is_some();
        let is_throw = matches!(self.graph.nodes[node].kind, Kind::Throw { .. });
        // Elsewhere, a mapping reads what a worker, a user or a message has brought, of which nothing is known.
        let reads_variables = has_decision || is_script_known || has_inside || is_throw;

        let mut outputs = self.mapped(file, xml, ["output", "outputParameter", "out"]);
        for Assignment { target, value } in outputs.iter_mut().filter(|_| !reads_variables) {
            let is_own = |value: &mut Expr| {
                !matches!(value.kind, ExprKind::Name(_))
                    && expression::names(value).iter().all(|it| it.text == target.text)
            };
            *value = value.take_if(is_own);
        }
        let mut given = self.form_fields(file, xml);
        let is_field = |target: &Name| given.iter().any(|field| field.text == target.text);
        let targets = outputs.iter().chain(&script).map(|it| &it.target).filter(|target| !is_field(target));
        self.unlimited.extend(targets.map(|target| target.text.clone()));
        given.extend(data_outputs(file, xml));
        let (stated, is_start) = (stated_writes(file, xml), self.graph.nodes[node].is_start());
        // The variables start with any values, so a start event that lists some does not keep a task from changing them.
        if is_start && self.graph.started_by(node).is_none() {
            given.clear();
            outputs.retain(|it| it.value.is_some());
        }
        let is_complete = stated.is_some() || is_script_known;
        given.extend(stated.into_iter().flatten());
        let is_new = |name: &Name| outputs.iter().chain(&script).all(|it| it.target.text != name.text);
        let given = given.into_iter().filter(is_new).map(any).collect_vec();
        outputs.extend(given);

        let mut inputs = Vec::new();
        if has_decision || is_script_known || has_inside {
            inputs = self.mapped(file, xml, ["input", "inputParameter", "in"]);
            let is_identity = |it: &Assignment| matches!(&it.value, Some(Expr { kind: ExprKind::Name(name), .. }) if name.text == it.target.text);
            inputs.retain(|it| !is_identity(it));
        }
        let markers = xml.children_named("multiInstanceLoopCharacteristics").flat_map(Element::descendants);
        let items = markers.filter_map(|it| it.attribute("elementVariable").or_else(|| it.attribute("inputElement")));
        inputs.extend(items.map(|item| any(item.name())));
        let data = &mut self.graph.nodes[node].data;
        (data.inputs, data.outputs, data.is_complete) = (inputs, vec![Vec::from_iter(script), outputs], is_complete);
    }

    /// A field's range and values are those of its variable, unless a mapping or a result may give that others.
    pub(super) fn declare_fields(&mut self) {
        for (name, mut declaration) in std::mem::take(&mut self.fields) {
            if self.unlimited.contains(&name) {
                (declaration.min, declaration.max, declaration.values) = Default::default();
            }
            self.variables.declare(&name, declaration);
        }
    }

    /// The variable that takes the result of a script or an expression.
    fn script(&mut self, file: &File, xml: Element) -> Option<Assignment> {
        let holder =
            extensions(xml).find(|it| it.is("script") && it.attribute("resultVariable").is_some()).unwrap_or(xml);
        let target = holder.attribute("resultVariable").filter(|it| !it.value.is_empty())?.name();
        let text = holder.attribute("expression").or_else(|| xml.children_named("script").map(Element::content).next());
        let value = text.and_then(|text| file.expression(&text, text_of(xml, "scriptFormat")).ok());
        Some(Assignment { target, value })
    }

    /// The mappings with these tags: Camunda 8's, Camunda 7's parameters, and its mappings for calls.
    fn mapped(&mut self, file: &File, xml: Element, [mapping, parameter, call]: [&str; 3]) -> Vec<Assignment> {
        let read = |text: Option<Text>| text.and_then(|text| file.expression(&text, None).ok());
        let assignment = |it: Element| {
            let (target, value) = match () {
                _ if it.is(mapping) => (it.attribute("target")?, read(it.attribute("source"))),
                _ if it.is(parameter) => {
                    (it.attribute("name")?, read(Some(it.content()).filter(|it| it.value.starts_with(['$', '#']))))
                }
                _ if it.is(call) => {
                    let source = it.attribute("source").map(|it| Expr::new(ExprKind::Name(it.name()), it.span));
                    (it.attribute("target")?, source.or_else(|| read(it.attribute("sourceExpression"))))
                }
                _ => return None,
            };
            Some(Assignment { target: target.name(), value })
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

    /// Declares the fields of its form, and gives those that the user can change.
    fn form_fields(&mut self, file: &File, xml: Element) -> Vec<Name> {
        let mut fields = Vec::new();
        for field in extensions(xml).filter(|it| it.is("formField") || it.is("formProperty")) {
            let Some(name) = field.attribute("variable").or_else(|| field.attribute("id")) else { continue };
            let mut declaration = Declaration::new(text_of(field, "type").and_then(|it| named_type(&it)), field.span());
            let constraint = |name| field.descendants().find(|it| it.is("constraint") && it.has("name", name));
            let bound = |name| constraint(name).and_then(|it| number(&text_of(it, "config")?));
            if matches!(declaration.ty, Some(Type::Int | Type::Rat)) {
                (declaration.min, declaration.max) = (bound("min"), bound("max"));
            }
            declaration.values = field.children_named("value").filter_map(|it| text_of(it, "id")).collect();
            self.fields.push((name.name().text, declaration));
            fields.extend((constraint("readonly").is_none() && !field.has("writable", "false")).then(|| name.name()));
        }
        let key = extensions(xml).filter(|it| it.is("formDefinition")).find_map(|it| text_of(it, "formKey"));
        let is_named =
            |it: &Element| it.is("userTaskForm") && text_of(*it, "id").as_deref() == key.as_deref().map(local);
        if let Some(form) = key.as_ref().and_then(|_| file.root.descendants().find(is_named)) {
            let (json, span) = (serde_json::from_str(&form.content().value).unwrap_or_default(), form.span());
            self.components(&json, &mut |key| Name::new(key, span), &mut fields);
        }
        fields
    }

    /// The same for a form of Camunda 8, which is JSON.
    fn components(&mut self, form: &Json, name: &mut dyn FnMut(&str) -> Name, fields: &mut Vec<Name>) {
        for component in form["components"].as_array().into_iter().flatten() {
            let Some(key) = component["key"].as_str().map(&mut *name) else {
                // The fields of a group with a path are parts of another variable.
                if component["path"].as_str().is_none_or(str::is_empty) {
                    self.components(component, name, fields);
                }
                continue;
            };
            let ty = match component["type"].as_str().unwrap_or_default() {
                "checkbox" => Some(Type::Bool),
                "number" if component["decimalDigits"] == 0 => Some(Type::Int),
                "number" => Some(Type::Rat),
                "textfield" | "textarea" | "select" | "radio" => Some(Type::String),
                _ => None,
            };
            let mut declaration = Declaration::new(ty, key.span);
            let bound = |end: &str| number(&component["validate"][end].to_string());
            (declaration.min, declaration.max) = (bound("min"), bound("max"));
            let options = component["values"].as_array().into_iter().flatten().filter(|_| ty == Some(Type::String));
            declaration.values = options.filter_map(|it| Some(it["value"].as_str()?.to_owned())).collect();
            self.fields.push((key.text.clone(), declaration));
            fields.extend((component["readonly"] != true && component["disabled"] != true).then_some(key));
        }
    }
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
