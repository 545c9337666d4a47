//! What a net may hold beyond places, transitions, arcs and variables.
//!
//! A feature that changes behaviour is refused. An annotation that is known to be harmless is skipped, and any other
//! draws a warning, so nothing is dropped in silence.

use super::number;
use super::parts::Parts;
use super::xml::{Element, Text};
use crate::base::source::{Diagnostic, Span};
use indexmap::IndexMap;

/// How many places one message points at.
const MAX_LABELS: usize = 3;

/// Layout and documentation, on any element.
const HARMLESS: &str = "id name label graphics toolspecific description documentation comment position dimension \
    size x y positionX positionY nameOffsetX nameOffsetY markingOffsetX markingOffsetY displayName angle orientation";
const IN_NET: &str = "type active page place transition arc referencePlace referenceTransition variables \
    finalmarkings token tokenclass labels stategroup definition";
const IN_PLACE: &str = "initialMarking finalMarking capacity";
/// Rates and weights say how likely a step is, not whether it is possible.
const IN_TRANSITION: &str = "guard readVariable writeVariable invisible silent priority timed rate weight \
    probability infiniteServer";
const IN_ARC: &str = "source target inscription weight type arctype inhibitor reset arcpath tagged";
const IN_VARIABLE: &str = "type minValue maxValue initialValue";
/// Attributes that say how an annotation's text is written.
const OF_TEXT: &str = "space lang language type nil";

const COLOURED: &str = "declaration hlinitialMarking hlinscription condition sort";
const FOREIGN_DATA: &str = "dataGuard dataUpdate dataVariables precondition postcondition";
const PLAIN_ARCS: &str = "normal regular default standard ordinary arc";

fn lists(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace().any(|entry| entry.eq_ignore_ascii_case(name))
}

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
    }
    findings.priorities(&parts.transitions);
    for &arc in &parts.arcs {
        findings.annotations(arc, IN_ARC);
        if let Some(kind) = arc_kind(arc) {
            findings.arc(&kind.value, kind.span);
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

/// The kind of an arc that is not an ordinary one.
pub fn arc_kind(arc: Element) -> Option<Text> {
    let declared = arc.annotations("arctype").chain(arc.annotations("type"));
    let mut special = declared.filter(|kind| !lists(PLAIN_ARCS, &kind.value));
    let hidden = || {
        arc.descendants().find_map(|element| {
            let says = |name| [element.is(name).then(|| element.content()), element.attribute(name)];
            let mut kinds = ["arctype", "type", "kind"].into_iter().flat_map(says).flatten();
            let named = kinds.find(|kind| lists("inhibitor reset read test", &kind.value));
            named.or_else(|| ["inhibitor", "reset"].into_iter().find_map(|kind| flag(element, kind)))
        })
    };
    special.next().or_else(hidden).map(|kind| Text { value: kind.value.to_lowercase(), ..kind })
}

/// `<inhibitor/>` or `inhibitor="true"`.
fn flag(element: Element, name: &str) -> Option<Text> {
    let text = if element.is(name) { element.content() } else { element.attribute(name)? };
    (!lists("false 0 no", &text.value)).then(|| Text { value: name.into(), ..text })
}

impl Findings {
    fn add(&mut self, finding: Diagnostic, span: Span) {
        self.0.entry(finding).or_default().push(span);
    }

    fn refuse(&mut self, what: &str, help: &str, span: Span) {
        self.add(Diagnostic::error("unsupported-feature", format!("{what} are not supported")).help(help), span);
    }

    fn arc(&mut self, kind: &str, span: Span) {
        let help = match kind {
            "read" | "test" => "draw an ordinary arc in each direction",
            _ => "use ordinary arcs only: a variable can count tokens, and a guard test it",
        };
        self.refuse(&format!("{kind} arcs"), help, span);
    }

    fn timing(&mut self, span: Span) {
        self.refuse("timed transitions", "remove the timing, or keep the time in a variable", span);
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
        for child in element.children().filter(|child| !is_known(child.name())) {
            if child.attribute("source").is_some() && child.attribute("target").is_some() {
                let name = child.name().to_lowercase();
                self.arc(name.trim_end_matches("arc").trim_end_matches(['-', '_']), child.span());
            } else if !child.is_blank() || child.has_attributes() {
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
        if lists(COLOURED, name) || (owner.is("place") && name == "type") {
            let help = "unfold the net, or keep the data in `variables`";
            self.refuse(&format!("coloured tokens (`{name}`)"), help, span);
        } else if owner.is("transition") && name == "type" && value.eq_ignore_ascii_case("xor") {
            self.refuse(&format!("`{value}` transitions"), "draw one transition for each choice", span);
        } else if lists("delay interval", name) {
            self.timing(span);
        } else {
            let warning = Diagnostic::warning("unknown-annotation", format!("`{name}` is unknown, and ignored"))
                .help("if it changes how the net behaves, the verdicts do not take that into account");
            self.add(warning, span);
        }
    }

    /// Priorities matter only where they differ. An immediate transition has priority over a timed one.
    fn priorities(&mut self, transitions: &[Element]) {
        let given: Vec<Text> = transitions.iter().filter_map(|&transition| priority(transition)).collect();
        let level = |text: &Text| number::parse(&text.value).map_or(text.value.clone(), |level| level.to_string());
        let mut usual = given.first().map(level);
        if given.len() < transitions.len() && !usual.as_deref().is_some_and(|level| lists("0 1", level)) {
            usual = Some("1".into());
        }
        for text in given.iter().filter(|text| Some(level(text)) != usual) {
            let help = "give all transitions one priority, and say in guards which goes first";
            self.refuse("transition priorities", help, text.span);
        }
        let timed = |transition: &Element| transition.annotation("timed").filter(|timed| lists("true", &timed.value));
        let timed: Vec<Text> = transitions.iter().filter_map(timed).collect();
        if timed.len() < transitions.len() {
            timed.iter().for_each(|text| self.timing(text.span));
        }
    }
}

fn priority(transition: Element) -> Option<Text> {
    let is_stochastic = |tool: &Element| tool.attribute("tool").is_some_and(|tool| tool.value == "StochasticPetriNet");
    transition.annotation("priority").or_else(|| {
        let tool = transition.children_named("toolspecific").find(is_stochastic)?;
        let property = tool.children().find(|entry| entry.attribute("key").is_some_and(|key| key.value == "priority"));
        property.map(Element::content).or_else(|| tool.annotation("priority"))
    })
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
