//! The net of a diagram, with tests on whole sets of places, before those are cut down to what can matter.

use super::data::Effect;
use crate::base::ids::{IndexVec, define_id};
use crate::base::source::Span;
use crate::frontend::syntax::tree::{Expr, Name};
use crate::model::decision::Table;
use crate::model::diagram::{Element, ElementId};

define_id!(PlaceId);
define_id!(CounterId);

#[derive(Default)]
pub struct Net {
    pub places: IndexVec<PlaceId, Place>,
    pub counters: IndexVec<CounterId, Counter>,
    pub steps: Vec<Step>,
    pub initial: Vec<PlaceId>,
    /// For the place that says that a scope is under way, the places that are empty whenever it is.
    pub insides: Vec<(PlaceId, Vec<PlaceId>)>,
    /// The inboxes from which no run takes a second message.
    pub read_once: Vec<PlaceId>,
    pub splits: Vec<Split>,
    /// Each with its decision, and the place of the token while it is evaluated.
    pub tables: Vec<(Element, Table<Expr>, PlaceId)>,
    pub waits: Vec<(ElementId, &'static str)>,
}

pub struct Place {
    pub element: ElementId,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Role {
    Flow,
    /// A process or subprocess is about to pass one of its start events.
    Ready,
    /// A node is about to occur, although no flow has led to it.
    Triggered,
    /// An intermediate event has got its signal.
    Caught,
    /// The messages or signals that will each start an instance of a process.
    Pending,
    /// A task is under way.
    Running,
    /// A subprocess is under way, or a process that has event subprocesses.
    Open,
    /// The event subprocesses of a scope may start.
    Listening,
    /// An event that occurs once for each time that its activity does has not occurred yet.
    Armed,
    /// An activity is between two of the steps by which it completes.
    Completing,
    /// A loop is about to be repeated or left.
    Looping,
    /// A node is about to choose among its outgoing flows, or waits for one of the events on them.
    Choosing,
    /// The messages that wait. It becomes a counter, since some may be left over at the end.
    Inbox,
    /// An end event has been reached, or a message taken. It serves to find what may happen twice, and is no state of the model.
    Reached,
}

impl Role {
    /// Whether it keeps a fact, and is not drawn.
    pub fn is_flag(self) -> bool {
        matches!(self, Role::Open | Role::Listening | Role::Armed)
    }
}

/// A whole number that starts at 0.
pub struct Counter {
    pub element: ElementId,
    pub noun: &'static str,
    pub flows: Vec<ElementId>,
}

#[derive(Clone, Copy)]
pub enum Count {
    Is(i64),
    Below(i64),
    AtLeast(i64),
    Add(i64),
    Set(i64),
}

pub struct Split {
    pub element: ElementId,
    pub places: Vec<PlaceId>,
    pub conditions: Vec<Span>,
    pub stuck: Expr,
}

/// It speaks of the tokens that are left once the step has taken its own.
#[derive(Clone)]
pub enum Test {
    Empty(Vec<PlaceId>),
    /// The same, where a token shows an earlier instance of the step's element, which a new one is made to wait for.
    Idle(Vec<PlaceId>),
    Marked(Vec<PlaceId>),
}

impl Test {
    pub fn places(&mut self) -> &mut Vec<PlaceId> {
        let (Test::Empty(places) | Test::Idle(places) | Test::Marked(places)) = self;
        places
    }
}

#[derive(Clone)]
pub struct Step {
    pub element: ElementId,
    /// Whether the task or event occurs by it, so that it goes by that label.
    pub is_visible: bool,
    pub activates: Option<ElementId>,
    pub takes: Vec<PlaceId>,
    /// Each needs a token, which stays.
    pub reads: Vec<PlaceId>,
    pub clears: Vec<PlaceId>,
    pub gives: Vec<PlaceId>,
    pub tests: Vec<Test>,
    pub counts: Vec<(CounterId, Count)>,
    pub guards: Vec<Expr>,
    pub writes: Vec<Name>,
}

impl Step {
    pub fn silent(element: ElementId) -> Self {
        let (takes, reads, clears, gives, tests, counts, guards, writes) = Default::default();
        Self { element, is_visible: false, activates: None, takes, reads, clears, gives, tests, counts, guards, writes }
    }

    pub fn visible(self) -> Self {
        Self { is_visible: true, ..self }
    }

    pub fn taking(mut self, places: impl IntoIterator<Item = PlaceId>) -> Self {
        self.takes.extend(places);
        self
    }

    pub fn reading(mut self, place: PlaceId) -> Self {
        self.reads.push(place);
        self
    }

    pub fn clearing(mut self, places: impl IntoIterator<Item = PlaceId>) -> Self {
        self.clears.extend(places);
        self
    }

    pub fn giving(mut self, places: impl IntoIterator<Item = PlaceId>) -> Self {
        self.gives.extend(places);
        self
    }

    pub fn testing(mut self, test: Test) -> Self {
        self.tests.push(test);
        self
    }

    pub fn counting(mut self, counts: impl IntoIterator<Item = (CounterId, Count)>) -> Self {
        self.counts.extend(counts);
        self
    }

    pub fn when(mut self, guards: impl IntoIterator<Item = Expr>) -> Self {
        self.guards.extend(guards);
        self
    }

    pub fn with_effect(mut self, effect: &Effect) -> Self {
        self.writes.extend(effect.writes.iter().cloned());
        self.when(effect.guards.iter().cloned())
    }

    /// The step together with what it triggers. Neither puts a token where the other interrupts.
    pub fn together(mut self, mut other: Step) -> Self {
        self.gives.retain(|place| !other.clears.contains(place));
        other.gives.retain(|place| !self.clears.contains(place));
        other.reads.retain(|place| !self.reads.contains(place));
        self.reads.extend(other.reads);
        self.tests.extend(other.tests);
        self.taking(other.takes).clearing(other.clears).giving(other.gives)
    }

    /// The silent step and the `next` as one, which goes by the latter's name. That takes only tokens which this gives.
    pub fn followed_by(mut self, next: &Step) -> Self {
        self.gives.retain(|place| !next.takes.contains(place));
        self.guards.extend(next.guards.iter().cloned());
        self.writes.extend(next.writes.iter().cloned());
        let step = self.clearing(next.clears.iter().copied()).giving(next.gives.iter().copied());
        Self { element: next.element, is_visible: next.is_visible, ..step }
    }

    /// The tokens that it needs.
    pub fn inputs(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.takes.iter().chain(&self.reads).copied()
    }

    /// The tokens that are there afterwards, whatever else is.
    pub fn outputs(&self) -> impl Iterator<Item = PlaceId> + Clone {
        self.gives.iter().chain(self.reads.iter().filter(|place| !self.clears.contains(place))).copied()
    }
}
