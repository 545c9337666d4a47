//! Finds guards that can read a variable's default value: one that the net never gave it.
//!
//! Only tokens are followed, not data. A pass over the structure rules out most variables, also where a parallel
//! branch writes them before a join. An exploration of the markings then settles the rest, or leaves them suspect
//! where the net has too many markings.

use super::net::{self, Net, marking};
use super::variables::{Variable, Variables};
use crate::base::budget::Budget;
use crate::base::source::{Diagnostic, Span};
use crate::model::marking_graph::MarkingGraph;
use crate::model::{ActionId, Transition, VarId};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The exploration's budget.
const MAX_WORK: u64 = 4_000_000;

/// What a transition does with the variables.
#[derive(Default)]
pub struct Access {
    pub reads: Vec<(VarId, Span)>,
    pub writes: Vec<VarId>,
}

/// For each variable, a place in a guard that can read it unwritten.
type Readers = Vec<Option<Span>>;

pub fn check(net: &Net, variables: &Variables, accesses: &[Access]) -> Vec<Diagnostic> {
    let mut defaults = FixedBitSet::with_capacity(variables.all.len());
    let read = accesses.iter().flat_map(|access| &access.reads).map(|&(variable, _)| variable);
    defaults.extend(read.filter(|&variable| variables.all[variable].default.is_some()).map(VarId::index));
    let flow = Flow { net, accesses };
    let readers = flow.by_markings(flow.by_structure(&defaults));
    let warn = |(variable, span): (&Variable, Option<Span>)| {
        let (name, value) = (&variable.name.text, variable.default.as_ref()?);
        Some(
            Diagnostic::warning("read-before-write", format!("a guard can read `{name}` before anything wrote it"))
                .label(span?, format!("then it is `{value}`"))
                .label(variable.name.span, "declared without an initial value")
                .help(format!(
                    "if that is meant, add `<initialValue>{}</initialValue>` to it",
                    value.trim_matches('"')
                )),
        )
    };
    variables.all.iter().zip(readers).filter_map(warn).collect()
}

struct Flow<'a> {
    net: &'a Net,
    accesses: &'a [Access],
}

impl Flow<'_> {
    /// Notes what the transition reads of the `unwritten` variables, and gives those that are so after it.
    fn step(&self, transition: usize, mut unwritten: FixedBitSet, readers: &mut Readers) -> FixedBitSet {
        let access = &self.accesses[transition];
        for &(variable, span) in access.reads.iter().filter(|(variable, _)| unwritten.contains(variable.index())) {
            readers[variable.index()].get_or_insert(span);
        }
        access.writes.iter().for_each(|variable| unwritten.remove(variable.index()));
        unwritten
    }

    /// Works out for each place the variables that a token can get there without.
    fn by_structure(&self, defaults: &FixedBitSet) -> Readers {
        let (mut readers, mut consumers) = (vec![None; defaults.len()], vec![Vec::new(); self.net.places.len()]);
        for (at, transition) in self.net.transitions.iter().enumerate() {
            transition.from.keys().for_each(|place| consumers[place.index()].push(at));
        }
        let mut unwritten = vec![FixedBitSet::new(); self.net.places.len()];
        self.net.initial.keys().for_each(|place| unwritten[place.index()] = defaults.clone());
        let mut pending: VecDeque<usize> = (0..self.net.transitions.len()).collect();
        let mut is_pending = vec![true; pending.len()];
        while let Some(at) = pending.pop_front() {
            is_pending[at] = false;
            let transition = &self.net.transitions[at];
            let mut before = defaults.clone();
            transition.from.keys().for_each(|place| before.intersect_with(&unwritten[place.index()]));
            let after = self.step(at, before, &mut readers);
            for place in transition.to.keys().map(|place| place.index()) {
                if !after.is_subset(&unwritten[place]) {
                    unwritten[place].union_with(&after);
                    let woken = consumers[place].iter();
                    pending.extend(woken.filter(|&&next| !std::mem::replace(&mut is_pending[next], true)));
                }
            }
        }
        readers
    }

    /// Keeps the suspects that some sequence of transitions bears out, or all of them if the budget runs out.
    fn by_markings(&self, suspects: Readers) -> Readers {
        let mut readers = vec![None; suspects.len()];
        let mut open = FixedBitSet::with_capacity(suspects.len());
        open.extend((0..suspects.len()).filter(|&variable| suspects[variable].is_some()));
        let (transitions, budget) = (self.net.transitions.iter().map(without_data).collect(), &Budget::unlimited());
        let mut graph = MarkingGraph::new(self.net.places.len(), &transitions);
        let explored = budget.within(MAX_WORK, || {
            let start = (graph.intern(marking(&self.net.initial), budget)?, open.clone());
            let (mut seen, mut pending) = (FxHashMap::from_iter([start.clone()]), VecDeque::from([start]));
            while let Some((marking, mut unwritten)) = pending.pop_front() {
                unwritten.intersect_with(&open);
                if unwritten.is_clear() {
                    continue;
                }
                for &(via, next) in graph.edges(marking, budget)?.iter() {
                    budget.spend(8 + open.len() / 32)?;
                    let after = self.step(via.index(), unwritten.clone(), &mut readers);
                    let reads = self.accesses[via.index()].reads.iter().map(|(variable, _)| variable.index());
                    reads.filter(|&variable| readers[variable].is_some()).for_each(|variable| open.remove(variable));
                    let known = seen.entry(next).or_default();
                    if !after.is_subset(known) {
                        known.union_with(&after);
                        pending.push_back((next, after));
                    }
                }
            }
            Ok(())
        });
        let unsettled = |suspect: Option<Span>| suspect.filter(|_| explored != Ok(Some(())));
        readers.into_iter().zip(suspects).map(|(found, suspect)| found.or(unsettled(suspect))).collect()
    }
}

/// As much of a transition as the firing rule looks at.
fn without_data(net::Transition { node, from, to, resets, .. }: &net::Transition) -> Transition {
    let (from, to) = (marking(from), marking(to));
    Transition {
        action: ActionId::new(0),
        arguments: Vec::new(),
        from,
        to,
        clears: resets.keys().copied().sorted().collect(),
        guard: None,
        writes: Vec::new(),
        span: node.span,
    }
}
