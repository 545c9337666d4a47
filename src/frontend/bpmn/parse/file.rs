//! One BPMN file: its elements by their ids, and its attributes and expressions.

use crate::base::source::Diagnostic;
use crate::frontend::bpmn::remarks::Remarks;
use crate::frontend::expression::{self, Unreadable};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Expr, canonical};
use crate::frontend::xml::{Element, Text};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct File<'a> {
    pub root: Element<'a>,
    text: &'a str,
    by_id: FxHashMap<String, Element<'a>>,
    /// The ids at the two ends of each association, either way round.
    associated: Vec<(String, String)>,
}

/// The attribute, unless it is empty.
pub fn text_of(xml: Element, attribute: &str) -> Option<String> {
    xml.attribute(attribute).map(|text| text.value).filter(|value| !value.is_empty())
}

pub fn is_set(xml: Element, attribute: &str) -> bool {
    xml.has(attribute, "true") || xml.has(attribute, "1")
}

pub fn is_unset(xml: Element, attribute: &str) -> bool {
    xml.has(attribute, "false") || xml.has(attribute, "0")
}

/// Its name on one line. Modellers break a label wherever it looks best.
pub fn label(xml: Element) -> Option<String> {
    Some(canonical(&text_of(xml, "name")?).split_whitespace().join(" ")).filter(|label| !label.is_empty())
}

/// The elements that tools have added to one, at any depth.
pub fn extensions(xml: Element) -> impl Iterator<Item = Element> {
    xml.children_named("extensionElements").flat_map(Element::descendants)
}

/// The id of the process that a call activity names.
pub fn called_id(xml: Element) -> Option<String> {
    let zeebe = extensions(xml).find(|it| it.is("calledElement")).and_then(|it| text_of(it, "processId"));
    zeebe.or_else(|| text_of(xml, "calledElement"))
}

/// A reference without the prefix of its namespace.
pub fn local(reference: &str) -> &str {
    reference.rsplit(':').next().unwrap_or(reference)
}

impl<'a> File<'a> {
    pub fn new(root: Element<'a>, text: &'a str, remarks: &mut Remarks) -> Self {
        let (mut by_id, mut open) = (FxHashMap::<String, Element>::default(), vec![root]);
        while let Some(element) = open.pop() {
            let is_semantic = |child: &Element| !child.is("extensionElements") && !child.is("BPMNDiagram");
            open.extend(element.children().filter(is_semantic).rev());
            let Some(id) = text_of(element, "id") else { continue };
            let is_in_flow = |xml: Element| super::classify(xml).is_some() || xml.is("sequenceFlow");
            match by_id.get(&id) {
                Some(&first) if is_in_flow(first) && is_in_flow(element) => {
                    let error = Diagnostic::error("bad-diagram", format!("two elements have the id {}", show(&id)));
                    let error = error.label(element.span(), "the second").label(first.span(), "the first");
                    remarks.diagnostics.push(error.help("flows name elements by their ids, so give one another"));
                }
                Some(_) if !is_in_flow(element) && !element.is("process") => {}
                _ => _ = by_id.insert(id, element),
            }
        }
        let ends = |xml| text_of(xml, "sourceRef").zip(text_of(xml, "targetRef"));
        let associations = root.descendants().filter(|it| it.is("association")).filter_map(ends);
        let associated = associations.flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)]).collect();
        Self { root, text, by_id, associated }
    }

    pub fn get(&self, reference: &str) -> Option<Element<'a>> {
        self.by_id.get(reference).or_else(|| self.by_id.get(local(reference))).copied()
    }

    /// The element that an attribute refers to.
    pub fn referred(&self, xml: Element, attribute: &str) -> Option<Element<'a>> {
        self.get(&text_of(xml, attribute)?)
    }

    /// The text annotations on an element.
    pub fn annotations(&self, xml: Element) -> impl Iterator<Item = Element<'a>> {
        let id = text_of(xml, "id");
        let ends = self.associated.iter().filter(move |(own, _)| Some(local(own)) == id.as_deref());
        ends.filter_map(|(_, other)| self.get(other)).filter(|it| it.is("textAnnotation"))
    }

    pub fn is_camunda_7(&self) -> bool {
        self.text.contains("camunda.org/schema/1.0/bpmn")
    }

    pub fn is_called(&self, process: Element) -> bool {
        let calls = self.root.descendants().filter(|it| it.is("callActivity"));
        calls.filter_map(|call| self.get(&called_id(call)?)).any(|target| target.span() == process.span())
    }

    /// `language` is that of the expression itself.
    pub fn expression(&self, text: &Text, language: Option<String>) -> Result<Expr, Unreadable> {
        let language = language.or_else(|| text_of(self.root, "expressionLanguage"));
        expression::read(text, self.text, language.as_deref())
    }

    /// What an element such as `conditionExpression` holds, unless it is empty.
    pub fn formal(&self, xml: Element) -> Option<Result<Expr, Unreadable>> {
        let text = xml.content();
        (!text.value.is_empty()).then(|| self.expression(&text, text_of(xml, "language")))
    }
}
