//! Cuts the net of a diagram down to the steps, tests and resets that can matter.

use super::concurrency::{Concurrency, passing};
use super::graph::Graph;
use super::net::{Count, Counter, Net, Place, PlaceId, Role, Step, Test};
use super::remarks::{Approximation, Remarks};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// Afterwards a place of an end event is left only if it may get two tokens.
pub fn prune(net: &mut Net, graph: &Graph, remarks: &mut Remarks) {
    net.steps.retain_mut(settle_reads);
    let receipts = add_receipts(net);
    let concurrency = Concurrency::of(net);
    net.read_once.extend(receipts.iter().filter(|(_, receipt)| !concurrency.may_double(*receipt)).map(|it| it.0));
    net.steps.iter_mut().for_each(|step| step.gives.retain(|place| receipts.iter().all(|it| it.1 != *place)));
    let mut impossible = Vec::new();
    for mut step in std::mem::take(&mut net.steps) {
        let Some(others) = concurrency.others(&step) else {
            impossible.push(step);
            continue;
        };
        let mut left = passing(net, &step, others.clone());
        step.tests.iter_mut().for_each(|test| test.places().retain(|place| others.contains(place.index())));
        step.tests.retain_mut(|test| !test.places().is_empty());
        step.reads.iter().for_each(|place| left.insert(place.index()));
        step.clears = step.clears.iter().copied().filter(|place| left.contains(place.index())).unique().collect();
        let is_kept = |&place: &PlaceId| net.places[place].role != Role::Reached || concurrency.may_double(place);
        [&mut step.gives, &mut step.clears].into_iter().for_each(|places| places.retain(is_kept));
        if step.tests.iter().any(|test| matches!(test, Test::Idle(_))) {
            let how = "may start again before its earlier instance has ended, and is made to wait for that";
            let help = "runs in which the two instances overlap are not looked at";
            let element = &graph.elements[step.activates.unwrap_or(step.element)];
            remarks.approximate(Approximation::Overlap, element, how, help);
        }
        net.steps.push(step);
    }
    // A claim may name what never occurs, and `sound` says that it is dead, or what it waits for.
    let part = |step: &Step| (step.element, step.is_visible, step.activates);
    let mut present: FxHashSet<_> = net.steps.iter().map(part).collect();
    let cannot_start = |step: &Step| concurrency.others(&Step { tests: Vec::new(), ..step.clone() }).is_none();
    for step in impossible.into_iter().filter(cannot_start) {
        if present.insert(part(&step)) {
            let gives = step.gives.iter().copied().filter(|&place| net.places[place].role != Role::Reached).collect();
            net.steps.push(Step { tests: Vec::new(), clears: Vec::new(), gives, ..step });
        }
    }
    let event_subprocesses = graph.nodes.iter().filter(|node| node.is_event_subprocess());
    let event_subprocesses: FxHashSet<_> = event_subprocesses.map(|node| node.element).collect();
    for place in net.places.indices() {
        let Place { element, role } = net.places[place];
        let holds_starts = role == Role::Pending || role == Role::Triggered && event_subprocesses.contains(&element);
        if holds_starts && concurrency.may_double(place) {
            count_backlog(net, place);
        }
    }
}

/// Each inbox, with a new place that gets a token for each message that is taken from it.
fn add_receipts(net: &mut Net) -> Vec<(PlaceId, PlaceId)> {
    let inboxes = net.places.indices().filter(|&place| net.places[place].role == Role::Inbox).collect_vec();
    let add = |inbox: PlaceId| {
        let receipt = net.places.push(Place { element: net.places[inbox].element, role: Role::Reached });
        net.steps.iter_mut().filter(|step| step.takes.contains(&inbox)).for_each(|step| step.gives.push(receipt));
        (inbox, receipt)
    };
    inboxes.into_iter().map(add).collect()
}

/// Settles the tests on places whose tokens the step reads, and waits for no instance that it interrupts. False if one of them fails.
fn settle_reads(Step { tests, reads, clears, .. }: &mut Step) -> bool {
    let mut is_possible = true;
    tests.retain_mut(|test| {
        if let Test::Idle(places) = test {
            places.retain(|place| !clears.contains(place));
        }
        let is_read = test.places().iter().any(|place| reads.contains(place));
        is_possible &= !is_read || matches!(test, Test::Marked(_));
        !is_read
    });
    is_possible
}

/// Keeps one token on a place for all the instances that wait to start, and counts the others. Tokens that could pile up
/// without limit would end the search, although they are no fault.
fn count_backlog(net: &mut Net, place: PlaceId) {
    let backlog = net.counters.push(Counter { element: net.places[place].element, noun: "backlog", flows: Vec::new() });
    let without = |places: &[PlaceId]| places.iter().copied().filter(|&other| other != place).collect();
    let variants = |step: Step| match (step.takes.contains(&place), step.gives.contains(&place)) {
        _ if step.clears.contains(&place) => vec![step.counting([(backlog, Count::Set(0))])],
        (true, false) => {
            let more = Step { takes: without(&step.takes), ..step.clone() }.reading(place);
            let more = more.counting([(backlog, Count::AtLeast(1)), (backlog, Count::Add(-1))]);
            vec![step.counting([(backlog, Count::Is(0))]), more]
        }
        (false, true) => {
            let more = Step { gives: without(&step.gives), ..step.clone() }.reading(place);
            vec![step.testing(Test::Empty(vec![place])), more.counting([(backlog, Count::Add(1))])]
        }
        _ => vec![step],
    };
    net.steps = std::mem::take(&mut net.steps).into_iter().flat_map(variants).collect();
}
