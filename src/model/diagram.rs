//! What the user drew, and which of its elements the states and transitions of a model stand for.
//!
//! A model that is read from BPMN or DMN is a net like any other. Reports look here to speak in the diagram's words.

use super::decision::Table;
use super::layout::Plane;
use super::{Formula, Marking, Model, StateId, Trace, TransitionId};
use crate::base::ids::{IndexVec, define_id};
use crate::base::source::Span;
use itertools::Itertools;
use rustc_hash::FxHashSet;

define_id!(ElementId);

/// `C` is a condition on the variables: a reader gives it as a tree, and the checker makes it a [`Formula`].
#[derive(Debug, Clone)]
pub struct Diagram<C = Formula> {
    /// False for decisions on their own, of which `sound` judges only the tables.
    pub has_process: bool,
    /// Whether the first transition does nothing but keep the variables to the values that their declarations allow.
    pub has_setup: bool,
    pub elements: IndexVec<ElementId, Element>,
    /// For the model's first states. A file that imports the diagram may declare more.
    pub places: IndexVec<StateId, Place>,
    /// Likewise for its first transitions.
    pub moves: IndexVec<TransitionId, Move>,
    /// The variables that the user did not name.
    pub counters: Vec<Counter>,
    /// The end events that the arcs alone do not keep from being reached twice.
    pub ends: Vec<End>,
    /// The elements that wait for something other than a token, such as "a message".
    pub waits: Vec<(ElementId, &'static str)>,
    pub splits: Vec<Split<C>>,
    pub tables: Vec<Table<C>>,
    /// What a verdict may depend on, if anything is approximated.
    pub caveat: Option<String>,
    /// The user's own drawing. A file need not have one.
    pub planes: Vec<Plane>,
}

#[derive(Debug, Clone)]
pub struct Element {
    pub kind: ElementKind,
    pub id: String,
    /// Its label on one line, or its id if it has none.
    pub name: String,
    /// What a sentence calls it: "the gateway `Paid?`", or "the gateway after `Pay`".
    pub phrase: String,
    /// Its opening tag.
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ElementKind {
    Process,
    Activity,
    Event,
    Gateway,
    SequenceFlow { source: ElementId, target: ElementId },
    MessageFlow,
    Decision,
}

/// Where the tokens of a state are drawn.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    /// A sequence flow, or the element that holds the token.
    pub element: ElementId,
    /// Whether it only keeps a fact, such as that a timer has not yet fired, and is no token of the diagram.
    pub is_flag: bool,
}

/// What a transition does in the diagram.
#[derive(Debug, Clone)]
pub struct Move {
    pub element: ElementId,
    /// The activity that occurs by this, or starts to. An event subprocess does so by its start event.
    pub activates: Option<ElementId>,
}

/// A variable that counts the rounds of a loop, or the messages that wait.
#[derive(Debug, Clone)]
pub struct Counter {
    pub name: String,
    /// The message flows on which its messages are drawn. None if it counts something else.
    pub flows: Vec<ElementId>,
}

#[derive(Debug, Clone)]
pub struct End {
    pub element: ElementId,
    pub reached_by: Vec<TransitionId>,
    /// These start a new instance of what it ends, which may reach it again.
    pub renewed_by: Vec<TransitionId>,
}

/// An element whose conditions may leave a token without a flow to take.
#[derive(Debug, Clone)]
pub struct Split<C> {
    pub element: ElementId,
    /// Where the token is when the conditions are evaluated.
    pub places: Vec<StateId>,
    pub conditions: Vec<Span>,
    /// That none of the conditions holds.
    pub stuck: C,
}

impl<C> Diagram<C> {
    /// A diagram without elements.
    pub fn new(has_process: bool) -> Self {
        let (elements, places, moves, counters, ends, waits, splits, tables, caveat, planes) = Default::default();
        let has_setup = false;
        Self { has_process, has_setup, elements, places, moves, counters, ends, waits, splits, tables, caveat, planes }
    }

    /// The diagram with each condition in another form, if each has one.
    pub fn try_map<D>(&self, convert: &mut impl FnMut(&C) -> Option<D>) -> Option<Diagram<D>> {
        let split = |Split { element, places, conditions, stuck }: &Split<C>| {
            let (places, conditions) = (places.clone(), conditions.clone());
            Some(Split { element: *element, places, conditions, stuck: convert(stuck)? })
        };
        Some(Diagram {
            splits: self.splits.iter().map(split).collect::<Option<_>>()?,
            tables: self.tables.iter().map(|table| table.try_map(convert)).collect::<Option<_>>()?,
            has_process: self.has_process,
            has_setup: self.has_setup,
            elements: self.elements.clone(),
            places: self.places.clone(),
            moves: self.moves.clone(),
            counters: self.counters.clone(),
            ends: self.ends.clone(),
            waits: self.waits.clone(),
            caveat: self.caveat.clone(),
            planes: self.planes.clone(),
        })
    }

    /// The element that a token of the state is in, or about to enter. A flag has none.
    pub fn awaited(&self, state: StateId) -> Option<ElementId> {
        let element = self.places.get(state).filter(|place| !place.is_flag)?.element;
        Some(if let ElementKind::SequenceFlow { target, .. } = self.elements[element].kind { target } else { element })
    }

    /// The elements that the tokens are in or about to enter, gateways first.
    pub fn waiting(&self, marking: &Marking) -> Vec<ElementId> {
        let all = marking.iter().filter_map(|(state, _)| self.awaited(state)).unique();
        all.sorted_by_key(|&element| self.elements[element].kind != ElementKind::Gateway).collect()
    }

    pub fn wait(&self, element: ElementId) -> Option<&'static str> {
        self.waits.iter().find(|wait| wait.0 == element).map(|wait| wait.1)
    }

    /// Whether two tokens on the state are a problem, as they are on a sequence flow.
    pub fn must_be_safe(&self, state: StateId) -> bool {
        let is_flow = |place: &Place| matches!(self.elements[place.element].kind, ElementKind::SequenceFlow { .. });
        self.places.get(state).is_some_and(is_flow)
    }

    /// For each activity that only these transitions make occur, the first of them.
    pub fn whole_activities(&self, transitions: &FxHashSet<TransitionId>) -> impl Iterator<Item = TransitionId> {
        let activating = self.moves.iter_enumerated().filter_map(|(via, it)| Some((it.activates?, via)));
        let all = activating.into_group_map().into_values();
        all.filter(|ways| ways.iter().all(|via| transitions.contains(via))).map(|ways| ways[0]).sorted()
    }

    pub fn is_counter(&self, variable: &str) -> bool {
        self.counters.iter().any(|counter| counter.name == variable)
    }
}

impl Model {
    /// Whether runs leave out the step: that of a gateway, or one that stands for nothing that is drawn.
    pub fn is_hidden(&self, via: TransitionId) -> bool {
        self.is_silent(via) && self.diagram.as_ref().is_some_and(|diagram| via < diagram.moves.len())
    }

    /// What a verdict may depend on, if some element of a diagram is approximated.
    pub fn caveat(&self) -> Option<&str> {
        self.diagram.as_ref()?.caveat.as_deref()
    }

    /// Whether the variable is one that the reader of a diagram or a Declare model has added, and that runs do not list.
    pub fn is_counter(&self, variable: &str) -> bool {
        self.diagram.as_ref().is_some_and(|diagram| diagram.is_counter(variable))
            || self.labels.presence.contains_key(variable)
    }

    /// Makes the run count and list no [hidden](Self::is_hidden) step, unless it has gaps, whose lengths count all steps.
    pub fn hide_steps(&self, trace: &mut Trace) {
        let hidden = trace.kept.steps.iter().positions(|step| trace.gaps.is_empty() && self.is_hidden(step.transition));
        trace.hidden = hidden.map(|step| step + 1).collect();
    }
}
