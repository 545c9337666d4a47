//! The graph of a net: places, transitions, arcs and markings.

use super::parts::Parts;
use super::xml::{Element, Text};
use super::{number, unsupported};
use crate::base::ids::IndexVec;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{MAX_TOKENS, Name};
use crate::model::StateId;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// Counts of tokens, none of them 0, each with the text that gives it.
pub type Tokens = IndexMap<StateId, (u32, Span), FxBuildHasher>;

/// What places and transitions have in common.
pub struct Node {
    pub id: Name,
    pub label: Option<Name>,
    pub span: Span,
}

pub struct Transition {
    pub node: Node,
    pub from: Tokens,
    pub to: Tokens,
    pub guard: Option<Text>,
    pub writes: Vec<Text>,
}

#[derive(Default)]
pub struct Net {
    pub places: IndexVec<StateId, Node>,
    pub transitions: Vec<Transition>,
    pub initial: Tokens,
    pub finals: Vec<Tokens>,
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
    /// Whether every arc and count was read, so that the graph is the one that was meant.
    is_whole: bool,
    ids: FxHashMap<String, (End, Span)>,
    /// The one class of PIPE's tokens that is in use.
    colour: Option<Text>,
    diagnostics: &'d mut Vec<Diagnostic>,
}

pub fn read(net: Element, parts: &Parts, diagnostics: &mut Vec<Diagnostic>) -> Net {
    let mut reader =
        Reader { net: Net::default(), is_whole: true, ids: FxHashMap::default(), colour: None, diagnostics };
    let mut marked_final = Tokens::default();
    for &element in &parts.places {
        let place = reader.net.places.next_idx();
        let node = reader.node(element, End::Place(place));
        reader.net.places.push(node);
        let mut marked = |name| reader.count(element, name).filter(|count| count.0 > 0).map(|count| (place, count));
        let (at_start, at_end) = (marked("initialMarking"), marked("finalMarking"));
        reader.net.initial.extend(at_start);
        marked_final.extend(at_end);
    }
    for &element in &parts.transitions {
        reader.transition(element);
    }
    reader.references(&parts.references);
    for &arc in &parts.arcs {
        reader.arc(arc);
    }
    for &marking in &parts.final_markings {
        reader.final_marking(marking);
    }
    if reader.net.finals.is_empty() && !marked_final.is_empty() {
        reader.net.finals.push(marked_final);
    }
    if reader.is_whole {
        reader.missing_markings(net.span(), parts);
    }
    reader.net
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
        self.is_whole = false;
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
        Node { id, label: element.annotation("name").map(|label| label.name()), span }
    }

    fn transition(&mut self, element: Element) {
        let node = self.node(element, End::Transition(self.net.transitions.len()));
        let guard = only(element, "guard", self.diagnostics);
        let writes =
            element.children_named("writeVariable").filter(|child| !child.is_blank() || child.has_attributes());
        let name = |child: Element| ["name", "idref", "ref"].into_iter().find_map(|name| child.annotation(name));
        let writes = writes.map(|child| name(child).unwrap_or_else(|| child.content()));
        let writes = writes.chain(element.attribute("writeVariable").filter(|text| !text.value.is_empty())).collect();
        self.net.transitions.push(Transition { node, from: Tokens::default(), to: Tokens::default(), guard, writes });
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

    fn arc(&mut self, arc: Element) {
        let ends = (self.end(arc, "source"), self.end(arc, "target"));
        if unsupported::arc_kind(arc).is_some() {
            self.is_whole = false;
            return;
        }
        let weight = self.count(arc, "inscription").or_else(|| self.count(arc, "weight")).or_else(|| {
            let is_whole = |name: &Text| number::parse(&name.value).is_some_and(|number| number.is_int());
            let is_plain = |name: &Text| name.value.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
            arc.annotation("name").filter(|name| is_plain(name) && is_whole(name)).map(|name| self.tokens(&name))
        });
        let weight = weight.unwrap_or((1, arc.span()));
        let added = match ends {
            (End::Place(place), End::Transition(at)) => add(&mut self.net.transitions[at].from, place, weight),
            (End::Transition(at), End::Place(place)) => add(&mut self.net.transitions[at].to, place, weight),
            (End::Broken, _) | (_, End::Broken) => Ok(()),
            (End::Place(_), End::Place(_)) => Err(same_kind(arc, "places", "transition")),
            (End::Transition(_), End::Transition(_)) => Err(same_kind(arc, "transitions", "place")),
        };
        added.unwrap_or_else(|error| self.fail(error));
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
        self.is_whole &= self.diagnostics.len() == before;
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
            whole(&text.value)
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

    fn missing_markings(&mut self, net: Span, parts: &Parts) {
        // The markings of a coloured net are not missing but refused.
        if parts.places.iter().any(|place| place.children_named("hlinitialMarking").next().is_some()) {
            return;
        }
        if self.net.initial.is_empty() {
            self.diagnostics.push(
                Diagnostic::warning("no-initial-marking", "no place has a token at the start")
                    .at(net)
                    .help("add `<initialMarking><text>1</text></initialMarking>` to the place where a case begins"),
            );
        }
        if !self.net.finals.is_empty() {
            return;
        }
        let left: FxHashSet<_> = self.net.transitions.iter().flat_map(|transition| transition.from.keys()).collect();
        let sinks: Vec<_> = self.net.places.iter_enumerated().filter(|(place, _)| !left.contains(place)).collect();
        let help = "add `<finalMarking><text>1</text></finalMarking>` to the place where a case ends";
        let diagnostic = if let [(place, node)] = sinks[..] {
            self.net.finals.push(Tokens::from_iter([(place, (1, node.span))]));
            let name = &node.label.as_ref().unwrap_or(&node.id).text;
            let message = format!("the net has no final marking, so one token on `{name}` is taken for it");
            Diagnostic::warning("assumed-final-marking", message).label(node.span, "the only place that no arc leaves")
        } else {
            let count = if sinks.is_empty() { "no".into() } else { sinks.len().to_string() };
            let message = format!("the net has no final marking, and {count} sink places to choose from");
            let error = Diagnostic::error("no-final-marking", message).at(net);
            sinks.iter().take(3).fold(error, |error, (_, node)| error.label(node.span, "no arc leaves this place"))
        };
        self.diagnostics.push(diagnostic.help(help));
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

fn same_kind(arc: Element, kind: &str, other: &str) -> Diagnostic {
    Diagnostic::error("bad-arc", format!("this arc joins two {kind}"))
        .at(arc.span())
        .help(format!("put a {other} between them"))
}
