//! Where a net starts and ends if it does not say so, as its arcs suggest.

use super::names::Names;
use super::net::{Net, Tokens, marking};
use crate::base::source::{Diagnostic, Span};
use crate::base::text::few;
use crate::frontend::syntax::tree::{BrokenKind, FinalEntry, ItemKind, Name};
use crate::frontend::syntax::{self, tree};
use crate::model::{Marking, StateId};
use std::collections::BTreeSet;

/// Places that a message names.
const MOST_LISTED: usize = 5;

/// What the ordinary arcs say of a net's ends. A place without any is neither a source nor a sink.
pub struct Shape {
    sources: Vec<StateId>,
    pub sinks: Vec<StateId>,
    /// Whether some transition takes no tokens, and whether one takes some and puts none.
    starts_alone: bool,
    pub drains: bool,
}

impl Shape {
    /// Takes the tokens that each transition takes and puts.
    pub fn new(transitions: impl Iterator<Item = (Marking, Marking)>) -> Self {
        let (mut left, mut entered, mut starts_alone, mut drains) = (BTreeSet::new(), BTreeSet::new(), false, false);
        for (from, to) in transitions {
            left.extend(from.iter().map(|(place, _)| place));
            entered.extend(to.iter().map(|(place, _)| place));
            starts_alone |= from.is_empty();
            drains |= !from.is_empty() && to.is_empty();
        }
        let [sources, sinks] = [&left - &entered, &entered - &left].map(Vec::from_iter);
        Self { sources, sinks, starts_alone, drains }
    }

    /// The place that gets a token if the net has none.
    pub fn start(&self) -> Option<StateId> {
        self.sources.first().copied().filter(|_| self.sources.len() == 1 && !self.starts_alone)
    }
}

/// Gives the net its missing initial marking, and returns the `final` that it lacks, if it does.
pub fn markings(net: &mut Net, names: &Names, span: Span, diagnostics: &mut Vec<Diagnostic>) -> Option<ItemKind> {
    if !net.is_whole {
        let broken = tree::Broken { kind: BrokenKind::Final, names: Vec::new() };
        return net.finals.is_empty().then_some(ItemKind::Broken(broken));
    }
    if !net.initial.is_empty() && !net.finals.is_empty() {
        return None;
    }
    let shape = Shape::new(net.transitions.iter().map(|it| (marking(&it.from), marking(&it.to))));
    if net.initial.is_empty() {
        diagnostics.push(initial(net, names, &shape, span));
    }
    let (assumed, warning) = net.finals.is_empty().then(|| end(net, names, &shape, span))?;
    diagnostics.push(warning);
    Some(assumed)
}

fn initial(net: &mut Net, names: &Names, shape: &Shape, span: Span) -> Diagnostic {
    let help = "say where a case begins with `--initial`, or with an `initialMarking` on that place";
    let Some(source) = shape.start() else {
        return Diagnostic::warning("no-initial-marking", "no place has a token at the start").at(span).help(help);
    };
    let (name, span) = (syntax::show(&names.places[source].text), net.places[source].span);
    net.initial = Tokens::from_iter([(source, (1, span))]);
    Diagnostic::warning("no-initial-marking", format!("the net has no tokens, so it starts with one on {name}"))
        .label(span, "the only place that no arc enters")
        .help(help)
}

fn end(net: &Net, names: &Names, shape: &Shape, span: Span) -> (ItemKind, Diagnostic) {
    let shown = few(shape.sinks.iter().map(|&sink| syntax::show(&names.places[sink].text)), MOST_LISTED, "or");
    let mut sinks = shape.sinks.iter().map(|&sink| Name::new(&names.places[sink].text, net.places[sink].span));
    let exactly = |sink: Option<Name>| {
        let parts = sink
            .map(|state| tree::TokensOn { count: None, span: state.span, summand: tree::Summand::State(state.into()) })
            .into_iter()
            .collect();
        ItemKind::Final(vec![FinalEntry::Tokens(tree::Tokens { parts, span })])
    };
    let (assumed, what) = match shape.sinks.len() {
        0 if shape.drains => (exactly(None), "a run is complete when no token is left".to_owned()),
        0 => (ItemKind::FinalAny { is_assumed: true }, "every run counts as complete".to_owned()),
        1 => (exactly(sinks.next()), format!("one token on {shown} is taken for it")),
        _ => (
            ItemKind::Final(vec![FinalEntry::AnyIn(sinks.map(Into::into).collect(), span)]),
            format!("a run is complete when its tokens are all on {shown}, one on each at most"),
        ),
    };
    let warning = Diagnostic::warning("assumed-final-marking", format!("the net has no final marking, so {what}"));
    let warning = match shape.sinks[..] {
        [] => warning.label(span, "it has no place that arcs only enter"),
        [sink] => warning.label(net.places[sink].span, "the only place that no arc leaves"),
        [sink, ..] => {
            warning.label(net.places[sink].span, format!("one of {} places that no arc leaves", shape.sinks.len()))
        }
    };
    (assumed, warning.help("say where a case ends with `--final`, or with a `finalMarking` on that place"))
}
