//! The graph of a net: places, transitions, arcs and markings.

mod arc;

use super::parts::Parts;
use super::{number, unsupported};
use crate::base::ids::IndexVec;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{MAX_TOKENS, Name};
use crate::frontend::xml::{Element, Text, lists};
use crate::model::{Marking, StateId};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// Counts of tokens, none of them 0, each with the text that gives it.
pub type Tokens = IndexMap<StateId, (u32, Span), FxBuildHasher>;

pub fn marking(tokens: &Tokens) -> Marking {
    tokens.iter().map(|(&place, &(count, _))| (place, count.into())).collect()
}

/// What places and transitions have in common.
pub struct Node {
    pub id: Name,
    pub label: Option<Name>,
    pub span: Span,
}

pub struct Transition {
    pub node: Node,
    /// What marks it as invisible.
    pub silent: Option<Span>,
    /// A read arc is in both.
    pub from: Tokens,
    pub to: Tokens,
    /// It needs fewer tokens than these on each of the places.
    pub inhibitors: Tokens,
    pub resets: IndexMap<StateId, Span, FxBuildHasher>,
    pub guard: Option<Text>,
    pub writes: Vec<Text>,
}

#[derive(Default)]
pub struct Net {
    pub places: IndexVec<StateId, Node>,
    pub transitions: Vec<Transition>,
    pub initial: Tokens,
    pub finals: Vec<Tokens>,
    /// Whether every arc and count was read, so that the graph is the one that was meant.
    pub is_whole: bool,
}

#[derive(Clone, Copy)]
enum End {
    Place(StateId),
    Transition(usize),
    /// Something whose fault is already reported.
    Broken,
}

struct Reader<'d> {
    net: Net,
    ids: FxHashMap<String, (End, Span)>,
    /// The one class of PIPE's tokens that is in use.
    colour: Option<Text>,
    /// TAPAAL's names for weights.
    constants: FxHashMap<String, String>,
    /// The codes of the warnings so far.
    warned: FxHashSet<&'static str>,
    diagnostics: &'d mut Vec<Diagnostic>,
}

/// An arc's `name` is its weight only if `names_are_weights`.
pub fn read(parts: &Parts, names_are_weights: bool, diagnostics: &mut Vec<Diagnostic>) -> Net {
    let constant = |it: &Element| Some((it.attribute("name")?.value, it.attribute("value")?.value));
    let constants = parts.constants.iter().filter_map(constant).collect();
    let (net, (ids, warned)) = (Net { is_whole: true, ..Net::default() }, Default::default());
    let mut reader = Reader { net, ids, colour: None, constants, warned, diagnostics };
    let mut marked_final = Tokens::default();
    for &element in &parts.places {
        let place = reader.net.places.next_idx();
        let node = reader.node(element, End::Place(place));
        reader.net.places.push(node);
        let mut marked = |name| reader.count(element, name).filter(|count| count.0 > 0).map(|count| (place, count));
        let (at_start, at_end) = (marked("initialMarking").or_else(|| marked("marking")), marked("finalMarking"));
        reader.net.initial.extend(at_start);
        marked_final.extend(at_end);
    }
    for &element in &parts.transitions {
        reader.transition(element);
    }
    reader.references(&parts.references);
    reader.arcs(&parts.arcs, names_are_weights);
    for &marking in &parts.final_markings {
        reader.final_marking(marking);
    }
    if reader.net.finals.is_empty() && !marked_final.is_empty() {
        reader.net.finals.push(marked_final);
    }
    reader.net
}

/// ProM's word for the activity of an invisible transition.
pub const PROM_MARK: &str = "$invisible$";

/// What marks a transition as one that no log shows.
fn invisibility(transition: Element) -> Option<Span> {
    let flag = |element: Element| {
        let mut flags = ["invisible", "silent"].into_iter().flat_map(move |name| element.annotations(name));
        flags.find(|text| lists("true 1", &text.value))
    };
    let tools = || transition.children_named("toolspecific");
    // ProM 5 has the mark as the type of a `logevent`, and its converters leave it in the label.
    let events = tools().flat_map(|tool| tool.children_named("logevent")).filter_map(|it| it.annotation("type"));
    let mut marks = tools().filter_map(|tool| tool.attribute("activity")).chain(events).chain(transition.label());
    let stochastic = || unsupported::stochastic(transition, "invisible").filter(|text| lists("true", &text.value));
    let flagged = flag(transition).or_else(|| tools().find_map(flag)).or_else(stochastic);
    flagged.or_else(|| marks.find(|text| text.value.contains(PROM_MARK))).map(|text| text.span)
}

/// The one thing that an element's annotations of that name say.
pub fn only(element: Element, name: &'static str, diagnostics: &mut Vec<Diagnostic>) -> Option<Text> {
    let is_opaque = |child: &Element| {
        (!child.is_blank() || unsupported::has_unknown_attribute(*child)) && child.content().value.is_empty()
    };
    for child in element.children_named(name).filter(is_opaque) {
        let message = format!("this `{name}` is written in a form that is not supported");
        let help = "give it as plain text, in a `text` child";
        diagnostics.push(Diagnostic::error("unsupported-feature", message).at(child.span()).help(help));
    }
    let mut all = element.annotations(name);
    let first = all.next()?;
    if let Some(other) = all.find(|other| other.value != first.value) {
        diagnostics.push(
            Diagnostic::error("repeated-annotation", format!("this {} has two values for `{name}`", element.name()))
                .at(other.span)
                .label(first.span, "the other")
                .help("remove one"),
        );
    }
    Some(first)
}

impl Reader<'_> {
    fn fail(&mut self, diagnostic: Diagnostic) {
        self.net.is_whole = false;
        self.diagnostics.push(diagnostic);
    }

    fn required(&mut self, element: Element, attribute: &str) -> Option<Text> {
        let text = element.attribute(attribute).filter(|text| !text.value.is_empty());
        if text.is_none() {
            let message = format!("this `{}` has no `{attribute}`", element.name());
            let help = format!("add the attribute `{attribute}=\"…\"`");
            self.fail(Diagnostic::error("missing-attribute", message).at(element.span()).help(help));
        }
        text
    }

    fn declare(&mut self, id: &Text, end: End) {
        let (end, span) = match self.ids.get(&id.value) {
            None => (end, id.span),
            Some(&(_, first)) => {
                self.fail(
                    Diagnostic::error("duplicate-id", format!("two nodes have the id `{}`", id.value))
                        .at(id.span)
                        .label(first, "first used here")
                        .help("arcs name their ends by id, so give each place and transition its own"),
                );
                (End::Broken, first)
            }
        };
        self.ids.insert(id.value.clone(), (end, span));
    }

    fn node(&mut self, element: Element, end: End) -> Node {
        let span = element.span();
        let id = self.required(element, "id").inspect(|id| self.declare(id, end));
        let id = id.map_or_else(|| Name::new(element.name(), span), |id| id.name());
        Node { id, label: element.label().map(|label| label.name()), span }
    }

    fn transition(&mut self, element: Element) {
        let node = self.node(element, End::Transition(self.net.transitions.len()));
        // pm4py writes `()` for a decision that always went one way.
        let guard = only(element, "guard", self.diagnostics).filter(|guard| guard.value != "()");
        let writes =
            element.children_named("writeVariable").filter(|child| !child.is_blank() || child.has_attributes());
        let name = |child: Element| ["name", "idref", "ref"].into_iter().find_map(|name| child.annotation(name));
        let writes = writes.map(|child| name(child).unwrap_or_else(|| child.content()));
        let writes = writes.chain(element.attribute("writeVariable").filter(|text| !text.value.is_empty())).collect();
        let (silent, (from, to, inhibitors, resets)) = (invisibility(element), Default::default());
        self.net.transitions.push(Transition { node, silent, from, to, inhibitors, resets, guard, writes });
    }

    /// Gives the id of each reference node the place or transition that its chain of references ends in.
    fn references(&mut self, references: &[Element]) {
        let mut open = IndexMap::new();
        for &element in references {
            let (id, target) = (self.required(element, "id"), self.required(element, "ref"));
            let Some(id) = id else { continue };
            self.declare(&id, End::Broken);
            open.extend(target.map(|target| (id.value, target)));
        }
        for id in Vec::from_iter(open.keys().cloned()) {
            let mut chain = FxHashSet::default();
            let mut next = Text { value: id, span: references[0].span() };
            while let Some(target) = open.swap_remove(&next.value) {
                chain.insert(std::mem::replace(&mut next, target).value);
            }
            if chain.contains(&next.value) {
                self.fail(
                    Diagnostic::error(
                        "reference-cycle",
                        format!("the reference `{}` leads back to itself", next.value),
                    )
                    .at(next.span)
                    .help("let `ref` name a place or a transition"),
                );
            }
            let end = self.resolve(&next);
            for id in chain {
                self.ids.entry(id).and_modify(|entry| entry.0 = end);
            }
        }
    }

    fn resolve(&mut self, id: &Text) -> End {
        if let Some(&(end, _)) = self.ids.get(&id.value) {
            return end;
        }
        self.fail(
            Diagnostic::error("unknown-node", format!("no place or transition has the id `{}`", id.value))
                .at(id.span)
                .help("a node is referred to by its `id` attribute, not by its label"),
        );
        End::Broken
    }

    fn end(&mut self, element: Element, attribute: &str) -> End {
        self.required(element, attribute).map_or(End::Broken, |id| self.resolve(&id))
    }

    fn final_marking(&mut self, marking: Element) {
        let mut tokens = Tokens::default();
        let strange = |element: Element| {
            Diagnostic::error("bad-final-marking", "this is not a place with its number of tokens")
                .at(element.span())
                .help(r#"write `<marking><place idref="ID"><text>1</text></place></marking>`"#)
        };
        if marking.is("place") {
            return self.fail(strange(marking));
        }
        for entry in marking.children_named("place") {
            let count = entry.content();
            let added = match self.end(entry, "idref") {
                End::Place(place) if !count.value.is_empty() => add(&mut tokens, place, self.tokens(&count)),
                End::Broken => Ok(()),
                _ => Err(strange(entry)),
            };
            added.unwrap_or_else(|error| self.fail(error));
        }
        if !tokens.is_empty() {
            self.net.finals.push(tokens);
        }
    }

    fn count(&mut self, element: Element, name: &'static str) -> Option<(u32, Span)> {
        let before = self.diagnostics.len();
        let text = only(element, name, self.diagnostics);
        self.net.is_whole &= self.diagnostics.len() == before;
        text.map(|text| self.tokens(&text))
    }

    /// Reads `2`, or PIPE's `Default,2,Red,0`.
    fn tokens(&mut self, text: &Text) -> (u32, Span) {
        let fields: Vec<&str> = text.value.split(',').map(str::trim).collect();
        let is_class = |pair: &[&str]| pair.len() == 2 && pair[0].starts_with(char::is_alphabetic);
        let count = if fields.chunks(2).all(is_class) {
            fields.chunks(2).try_fold(0u32, |sum, pair| {
                let count = whole(pair[1])?;
                if count > 0 {
                    self.colour(Text { value: pair[0].into(), span: text.span });
                }
                sum.checked_add(count)
            })
        } else {
            whole(self.constants.get(&text.value).unwrap_or(&text.value))
        };
        if count.is_none() {
            self.fail(bad_count(format!("`{}` is not a number of tokens", text.value), text.span));
        }
        (count.unwrap_or(1), text.span)
    }

    fn colour(&mut self, colour: Text) {
        let first = self.colour.get_or_insert_with(|| colour.clone()).clone();
        let is_reported = |error: &Diagnostic| error.labels.get(1).is_some_and(|label| label.span == first.span);
        if first.value != colour.value && !self.diagnostics.iter().any(is_reported) {
            self.fail(
                Diagnostic::error("unsupported-feature", "coloured tokens are not supported")
                    .label(colour.span, format!("tokens of the class `{}`", colour.value))
                    .label(first.span, format!("tokens of the class `{}`", first.value))
                    .help("unfold the net, or keep the data in `variables`"),
            );
        }
    }
}

fn whole(text: &str) -> Option<u32> {
    let count = number::parse(text).filter(|count| count.is_int())?;
    u32::try_from(count.numerator()).ok()
}

fn bad_count(message: String, span: Span) -> Diagnostic {
    Diagnostic::error("bad-token-count", message).at(span).help(format!("write a whole number from 0 to {MAX_TOKENS}"))
}

/// Parallel arcs add up.
fn add(tokens: &mut Tokens, place: StateId, (count, span): (u32, Span)) -> Result<(), Diagnostic> {
    if count > 0 {
        let sum = &mut tokens.entry(place).or_insert((0, span)).0;
        *sum = sum.checked_add(count).ok_or_else(|| bad_count("these tokens add up to too many".into(), span))?;
    }
    Ok(())
}
