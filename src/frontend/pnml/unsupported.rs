//! What a net may hold beyond places, transitions, arcs and variables.
//!
//! A feature that changes behaviour is refused. An annotation that is known to be harmless is skipped, and any other
//! draws a warning, so nothing is dropped in silence.

mod time;

pub use time::stochastic;

use super::arcs;
use super::parts::{Parts, is_arc};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::xml::{Element, lists};
use indexmap::IndexMap;

/// How many places one message points at.
const MAX_LABELS: usize = 3;

/// Layout and documentation, on any element.
const HARMLESS: &str = "id name n label graphics toolspecific description documentation comment position dimension \
    offset size x y positionX positionY nameOffsetX nameOffsetY markingOffsetX markingOffsetY displayName angle \
    orientation";
const IN_NET: &str = "type active page net place transition arc referencePlace referenceTransition variables \
    finalmarkings token tokenclass labels stategroup definition";
const IN_PLACE: &str = "initialMarking marking finalMarking capacity invariant";
/// Rates and weights say how likely a step is, not whether it is possible.
const IN_TRANSITION: &str = "guard readVariable writeVariable invisible silent priority timed rate weight \
    probability infiniteServer urgent player distribution firingMode value";
const IN_ARC: &str = "source target inscription weight type arctype kind inhibitor reset arcpath tagged transportID";
const IN_VARIABLE: &str = "type minValue maxValue initialValue";
/// Attributes that say how an annotation's text is written.
const OF_TEXT: &str = "space lang language type nil";

const COUNTS: &str = "initialMarking marking finalMarking inscription weight";
const COLOURED: &str = "declaration hlinitialMarking hlinscription condition sort structure colors colours \
    colorinvariant colorinterval";
const FOREIGN_DATA: &str = "dataGuard dataUpdate dataAction dataVariables precondition postcondition";

/// Each message, with the places that it is about.
#[derive(Default)]
struct Findings(IndexMap<Diagnostic, Vec<Span>>);

pub fn check(root: Element, parts: &Parts) -> Vec<Diagnostic> {
    let mut findings = Findings::default();
    findings.foreign_data(root);
    for &container in &parts.containers {
        findings.annotations(container, IN_NET);
    }
    for &variable in &parts.variables {
        findings.annotations(variable, IN_VARIABLE);
    }
    for &place in &parts.places {
        findings.annotations(place, IN_PLACE);
        for capacity in place.annotations("capacity").filter(|capacity| !is_unlimited(&capacity.value)) {
            let help = "add a second place that holds a token for each free slot";
            findings.refuse("place capacities", help, capacity.span);
        }
    }
    for &transition in &parts.transitions {
        findings.annotations(transition, IN_TRANSITION);
        findings.operator(transition);
    }
    findings.time(parts);
    for &arc in &parts.arcs {
        findings.annotations(arc, IN_ARC);
        if let Err(kind) = arcs::kind(arc) {
            let help = "the kinds of arc are ordinary, inhibitor, reset and read";
            findings.refuse(&format!("{} arcs", kind.value), help, kind.span);
        }
    }
    findings.0.into_iter().map(|(finding, spans)| locate(finding, &spans)).collect()
}

/// PIPE writes 0 for a place without a capacity, and other tools -1.
fn is_unlimited(capacity: &str) -> bool {
    lists("0 -1 inf infinite infinity unlimited", capacity)
}

/// Whether an annotation has an attribute that may hold its value, as in `<guard expression="…"/>`.
pub fn has_unknown_attribute(annotation: Element) -> bool {
    let is_filled = |name| annotation.attribute(name).is_some_and(|text| !text.value.is_empty());
    annotation.attribute_names().any(|(name, _)| !lists(HARMLESS, name) && !lists(OF_TEXT, name) && is_filled(name))
}

impl Findings {
    fn add(&mut self, finding: Diagnostic, span: Span) {
        self.0.entry(finding).or_default().push(span);
    }

    fn refuse(&mut self, what: &str, help: &str, span: Span) {
        self.add(Diagnostic::error("unsupported-feature", format!("{what} are not supported")).help(help), span);
    }

    fn colours(&mut self, name: &str, span: Span) {
        self.refuse(&format!("coloured tokens (`{name}`)"), "unfold the net, or keep the data in `variables`", span);
    }

    fn choice(&mut self, kind: &str, span: Span) {
        self.refuse(&format!("`{kind}` transitions"), "draw one transition for each choice", span);
    }

    /// WoPeD saves an XOR operator as one transition for each choice, all with the operator's id. Its web editor does not.
    fn operator(&mut self, transition: Element) {
        for operator in transition.children_named("toolspecific").flat_map(|tool| tool.children_named("operator")) {
            let is_and = operator.has("type", "101") || operator.has("type", "102");
            if operator.attribute("id").is_none() && operator.attribute("type").is_some() && !is_and {
                self.choice("XOR", operator.span());
            }
        }
    }

    /// These are refused wherever they stand, also inside `toolspecific`.
    fn foreign_data(&mut self, root: Element) {
        let help =
            "declare variables in `variables`, and give a transition a `guard` attribute and `writeVariable` children";
        for element in root.descendants() {
            let key = element.attribute("key");
            for name in FOREIGN_DATA.split(' ') {
                let is_named = element.is(name) || key.as_ref().is_some_and(|key| key.value == name);
                if is_named && !element.is_blank() {
                    self.refuse(&format!("`{name}` annotations"), help, element.span());
                } else if let Some(text) = element.attribute(name).filter(|text| !text.value.is_empty()) {
                    self.refuse(&format!("`{name}` annotations"), help, text.span);
                }
            }
        }
    }

    fn annotations(&mut self, element: Element, known: &str) {
        let is_known = |name: &str| [known, HARMLESS, FOREIGN_DATA].into_iter().any(|list| lists(list, name));
        let beside_counts =
            element.children().filter(|child| lists(COUNTS, child.name()) && !child.content().value.is_empty());
        let beside_counts = beside_counts.flat_map(Element::children).filter(|it| !it.is("text") && !it.is("value"));
        for child in element.children().chain(beside_counts).filter(|&child| !is_known(child.name()) && !is_arc(child))
        {
            if !child.is_blank() || child.has_attributes() {
                self.annotation(element, child.name(), &child.content().value, child.span());
            }
        }
        for (name, span) in element.attribute_names().filter(|&(name, _)| !is_known(name)) {
            let value = element.attribute(name).map(|text| text.value).unwrap_or_default();
            if !value.is_empty() {
                self.annotation(element, name, &value, span);
            }
        }
    }

    fn annotation(&mut self, owner: Element, name: &str, value: &str, span: Span) {
        if owner.is("place") && name == "type" {
            self.place_type(owner, value, span);
        } else if lists(COLOURED, name) {
            self.colours(name, span);
        } else if owner.is("transition") && lists("type joinType splitType", name) && lists("xor or and", value) {
            if !lists("and", value) {
                self.choice(value, span);
            }
        } else if lists("delay interval initialMarkingAge", name) {
            if value != "0" {
                self.timing(span);
            }
        } else {
            let warning = Diagnostic::warning("unknown-annotation", format!("`{name}` is unknown, and ignored"))
                .help("if it changes how the net behaves, the verdicts do not take that into account");
            self.add(warning, span);
        }
    }

    /// The `type` of a place is its colours in a high-level net, and its role in a YAWL net.
    fn place_type(&mut self, place: Element, value: &str, span: Span) {
        if place.children_named("type").any(|it| it.children_named("structure").next().is_some()) {
            self.colours("type", span);
        } else if lists("start finish end", value) {
            let help = "replace the `type` of these places by an `initialMarking` and a `finalMarking`";
            self.refuse("the start and finish conditions of YAWL", help, span);
        } else if !lists("normal", value) {
            self.refuse(
                &format!("places of the type `{value}`"),
                "a place holds plain tokens, and has no `type`",
                span,
            );
        }
    }
}

fn locate(mut diagnostic: Diagnostic, spans: &[Span]) -> Diagnostic {
    for &span in spans.iter().take(MAX_LABELS) {
        diagnostic = diagnostic.at(span);
    }
    if spans.len() > MAX_LABELS {
        diagnostic = diagnostic.help(format!("the net has {} of them", spans.len()));
    }
    diagnostic
}
