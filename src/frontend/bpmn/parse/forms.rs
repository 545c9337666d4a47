//! The forms of Camunda 7 and 8, and of Activiti and Flowable: the types of their fields, and what a user may enter.

use super::Parser;
use super::file::{File, extensions, local, text_of};
use crate::base::num::{Rat, parse_decimal};
use crate::frontend::bpmn::graph::Assignment;
use crate::frontend::expression::{Declaration, named_type};
use crate::frontend::syntax::tree::Name;
use crate::frontend::xml::Element;
use crate::model::Type;
use serde_json::Value as Json;

fn number(text: &str) -> Option<Rat> {
    text.strip_prefix('-').map_or_else(|| parse_decimal(text), |rest| parse_decimal(rest).map(|it| -it))
}

impl Parser<'_, '_> {
    /// A field's range and values are those of its variable, unless a mapping or a result may give that others.
    pub(super) fn declare_fields(&mut self) {
        for (name, mut declaration) in std::mem::take(&mut self.fields) {
            if self.unlimited.contains(&name) {
                (declaration.min, declaration.max, declaration.values) = Default::default();
            }
            self.variables.declare(&name, declaration);
        }
    }

    /// Declares the fields of its form, and gives those that the user can change.
    pub(super) fn form_fields(&mut self, file: &File, xml: Element) -> Vec<Assignment> {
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
            let is_open = constraint("readonly").is_none() && !field.has("writable", "false");
            fields.extend(Some(self.field(name.name(), declaration)).filter(|_| is_open));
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
    fn components(&mut self, form: &Json, name: &mut dyn FnMut(&str) -> Name, fields: &mut Vec<Assignment>) {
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
            let is_open = component["readonly"] != true && component["disabled"] != true;
            fields.extend(Some(self.field(key, declaration)).filter(|_| is_open));
        }
    }

    fn field(&mut self, name: Name, declaration: Declaration) -> Assignment {
        self.fields.push((name.text.clone(), declaration.clone()));
        Assignment { field: Some(declaration), ..Assignment::any(name) }
    }
}
