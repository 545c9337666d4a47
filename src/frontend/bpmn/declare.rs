//! Writes the net of a diagram as declarations, and says which element each state and transition stands for.

use super::graph::Graph;
use super::names::Namer;
use super::net::{Count, Counter, CounterId, Net, PlaceId, Role, Step, Test};
use crate::base::ids::IndexVec;
use crate::base::source::Span;
use crate::frontend::expression::{Variables, build};
use crate::frontend::syntax::tree::{self, Comparison, Expr, ExprKind, Item, ItemKind, Name, Sign};
use crate::model::diagram::{self, Diagram, End, Move};
use crate::model::{StateId, TransitionId};
use itertools::Itertools;
use std::collections::BTreeMap;

struct Writer<'a> {
    net: &'a Net,
    states: BTreeMap<PlaceId, (StateId, Name)>,
    counters: IndexVec<CounterId, Name>,
}

/// `span` is that of the whole diagram.
pub fn declare(graph: &Graph, mut net: Net, variables: &Variables, span: Span) -> (Vec<Item>, Diagram<Expr>, Namer) {
    count_messages(&mut net, graph);
    let mut diagram = Diagram { elements: graph.elements.clone(), waits: net.waits.clone(), ..Diagram::new(true) };
    diagram.ends = ends(&mut net);
    let mut namer = Namer::new(variables.used().into_iter().map(|it| it.name.text));
    let by_visibility = net.steps.iter().sorted_by_key(|step| !step.is_visible);
    by_visibility.for_each(|step| _ = namer.action(&graph.elements[step.element], step.is_visible));

    let mut states = BTreeMap::new();
    for id in net
        .steps
        .iter()
        .flat_map(|step| step.inputs().chain(step.outputs()))
        .chain(net.initial.clone())
        .sorted()
        .dedup()
    {
        let (element, role) = (net.places[id].element, net.places[id].role);
        let drawn = &graph.elements[element];
        let wanted =
            if role == Role::Flow { drawn.id.clone() } else { format!("{} ({})", drawn.name, <&str>::from(role)) };
        let state = diagram.places.push(diagram::Place { element, is_flag: role.is_flag() });
        states.insert(id, (state, namer.fresh(&wanted, drawn)));
    }
    let name = |it: &Counter| {
        namer.fresh(&format!("{} ({})", graph.elements[it.element].name, it.noun), &graph.elements[it.element])
    };
    let writer = Writer { net: &net, states, counters: net.counters.iter().map(name).collect() };

    let mut items = variables.items();
    for (counter, name) in net.counters.iter().zip(&writer.counters) {
        diagram.counters.push(diagram::Counter { name: name.text.clone(), flows: counter.flows.clone() });
        items.push(counter_declaration(name));
    }
    let declared = ItemKind::States(writer.states.values().map(|(_, name)| name.clone().into()).collect());
    let finals = ItemKind::Final(vec![tree::FinalEntry::Tokens(writer.tokens([], span))]);
    let initial = ItemKind::Initial(writer.tokens(net.initial.clone(), span));
    items.extend([declared, initial, finals].map(|kind| Item::new(kind, span)));
    for step in &net.steps {
        items.push(writer.action(step, namer.action(&graph.elements[step.element], step.is_visible)));
        diagram.moves.push(Move { element: step.element, activates: step.activates });
    }
    writer.add_checks(&mut diagram);
    (items, diagram, namer)
}

/// Puts a counter in the place of each inbox. It stops at 1 if no more are taken, so that a loop which sends keeps it finite.
fn count_messages(net: &mut Net, graph: &Graph) {
    let inboxes = net.places.iter_enumerated().filter(|(_, place)| place.role == Role::Inbox);
    for (inbox, element) in inboxes.map(|(id, place)| (id, place.element)).collect_vec() {
        let flows = graph.nodes.iter().find(|node| node.element == element).map(|node| node.inbox.flows.clone());
        let counter = net.counters.push(Counter { element, noun: "messages", flows: flows.unwrap_or_default() });
        for step in &mut net.steps {
            let [taken, given] = [&mut step.takes, &mut step.gives]
                .map(|places| places.extract_if(.., |&mut place| place == inbox).map(|_| 1).sum::<i64>());
            step.counts.extend((taken > 0).then_some((counter, Count::AtLeast(taken))));
            let is_enough = given > taken && net.read_once.contains(&inbox);
            let change = if is_enough { Count::Set(1) } else { Count::Add(given - taken) };
            step.counts.extend((given != taken).then_some((counter, change)));
        }
    }
}

/// Takes the places of end events out of the steps.
fn ends(net: &mut Net) -> Vec<End> {
    let mut ends: BTreeMap<PlaceId, End> = BTreeMap::new();
    for (via, step) in net.steps.iter_mut().enumerate() {
        for (places, is_arrival) in [(&mut step.gives, true), (&mut step.clears, false)] {
            for place in places.extract_if(.., |place| net.places[*place].role == Role::Reached) {
                let (element, reached_by, renewed_by) = (net.places[place].element, Vec::new(), Vec::new());
                let end = ends.entry(place).or_insert(End { element, reached_by, renewed_by });
                if is_arrival { &mut end.reached_by } else { &mut end.renewed_by }.push(TransitionId::new(via));
            }
        }
    }
    ends.into_values().collect()
}

fn counter_declaration(name: &Name) -> Item {
    let (span, zero) = (name.span, Some(build::int(0, name.span)));
    let ty = tree::Type { name: Some(Name::new("int", span)), range: None, span };
    Item::new(ItemKind::Var(Box::new(tree::Var { names: vec![name.clone().into()], ty, initial: zero })), span)
}

impl Writer<'_> {
    fn tokens(&self, places: impl IntoIterator<Item = PlaceId>, span: Span) -> tree::Tokens {
        let parts = places.into_iter().sorted().dedup_with_count().map(|(count, place)| tree::TokensOn {
            count: (count > 1).then(|| build::int(count as i64, span)),
            summand: tree::Summand::State(self.states[&place].1.clone().into()),
            span,
        });
        tree::Tokens { parts: parts.collect(), span }
    }

    fn action(&self, step: &Step, name: Name) -> Item {
        let span = name.span;
        let tests = step.tests.iter().map(|test| self.test(step, test, span));
        let counts = step.counts.iter().map(|&(counter, count)| counting(&self.counters[counter], count));
        let guards = tests.chain(counts).chain(step.guards.iter().cloned()).collect_vec();
        let action = tree::Action {
            name,
            params: Vec::new(),
            silent: (!step.is_visible).then_some(span),
            edges: vec![tree::Edge {
                from: self.tokens(step.inputs(), span),
                to: self.tokens(step.outputs(), span),
                span,
            }],
            clears: step.clears.iter().map(|place| self.states[place].1.clone().into()).collect(),
            writes: step.writes.iter().unique_by(|name| &name.text).map(|name| name.clone().into()).collect(),
            head: span,
            guard: (!guards.is_empty()).then(|| build::and(guards, span)),
        };
        Item::new(ItemKind::Action(action), span)
    }

    fn test(&self, step: &Step, test: &Test, span: Span) -> Expr {
        let compare = |place: &PlaceId, comparison| {
            let own = step.takes.iter().filter(|&taken| taken == place).count();
            let tokens = Expr::new(ExprKind::Tokens(self.states[place].1.clone()), span);
            build::compare(tokens, comparison, build::int(own as i64, span))
        };
        match test {
            Test::Empty(places) | Test::Idle(places) => {
                build::and(places.iter().map(|it| compare(it, Comparison::Eq)).collect(), span)
            }
            Test::Marked(places) => build::or(places.iter().map(|it| compare(it, Comparison::Gt)).collect(), span),
        }
    }

    /// Adds the splits and tables that a token may get to.
    fn add_checks(&self, diagram: &mut Diagram<Expr>) {
        let state = |place: &PlaceId| self.states.get(place).map(|it| it.0);
        for split in &self.net.splits {
            let (element, conditions, stuck) = (split.element, split.conditions.clone(), split.stuck.clone());
            let places = split.places.iter().filter_map(state).collect_vec();
            diagram.splits.extend((!places.is_empty()).then_some(diagram::Split {
                element,
                places,
                conditions,
                stuck,
            }));
        }
        for (decision, table, place) in &self.net.tables {
            let Some(place) = state(place) else { continue };
            let known = diagram.elements.position(|it| it.span == decision.span);
            let mut table = table.clone();
            (table.element, table.place) = (known.unwrap_or_else(|| diagram.elements.push(decision.clone())), place);
            diagram.tables.push(table);
        }
    }
}

fn counting(counter: &Name, count: Count) -> Expr {
    let (value, number) = (Expr::new(ExprKind::Name(counter.clone()), counter.span), |n| build::int(n, counter.span));
    match count {
        Count::Is(n) => build::compare(value, Comparison::Eq, number(n)),
        Count::Below(n) => build::compare(value, Comparison::Lt, number(n)),
        Count::AtLeast(n) => build::compare(value, Comparison::Ge, number(n)),
        Count::Set(n) => build::assign(counter, number(n)),
        Count::Add(n) => {
            let term = (if n < 0 { Sign::Minus } else { Sign::Plus }, number(n.abs()));
            build::assign(counter, Expr::new(ExprKind::Sum(Box::new(value), vec![term]), counter.span))
        }
    }
}
