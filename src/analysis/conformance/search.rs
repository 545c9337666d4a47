//! The search for one event: from where the earlier events may have led, over unseen steps, to where this one may lead.
//!
//! Each transition of the event's activity has a search of its own, so the unseen steps that one needs are never mixed
//! with those of another.

use super::stubborn::Unseen;
use super::vocabulary::{ActivityId, Observation, Vocabulary};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Interner, define_id};
use crate::engine::stepper::{Given, Keep, Partial, Stepper};
use crate::model::{Marking, Model, TransitionId};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;

/// The search for one transition stops when it has this many new nodes, since unseen steps may go on for ever.
const MOST_NEW_NODES: usize = 2_000;
/// What an entry of a table takes up besides its contents, roughly.
pub const ENTRY_BYTES: usize = 48;

define_id!(MarkingId);
define_id!(PartialId);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    pub marking: MarkingId,
    pub values: PartialId,
}

/// A step from the node at this position of a search.
pub type Link = (usize, TransitionId);

/// A transition, or `None` for the end of the case.
pub type Goal = Option<TransitionId>;

/// What the tokens allow at a marking on the way to a goal.
struct Moves {
    /// The marking after the goal, if that can come next. At the end it is this marking.
    arrival: Option<MarkingId>,
    unseen: Vec<(TransitionId, MarkingId)>,
}

/// Nodes of which none is included in an earlier one.
#[derive(Default)]
struct Distinct {
    all: FxHashSet<Node>,
    /// Those that have more than one valuation, and so may include others.
    open: Vec<Node>,
}

#[derive(Default)]
pub struct Search {
    /// Each with the step to it, unless the search began with it.
    pub nodes: Vec<(Node, Option<Link>)>,
    /// Where the event leads.
    pub arrivals: IndexMap<Node, Link, FxBuildHasher>,
    distinct_arrivals: Distinct,
    /// The position of a node at which a run is complete.
    pub end: Option<usize>,
    /// The steps that had their tokens and whose guards allowed none, each with the marking that it would lead to.
    pub blocked: Vec<(Link, MarkingId)>,
    /// Whether some ways were not followed.
    pub is_cut: bool,
}

impl Search {
    /// Adds the steps to the node at a position, from the last back, and gives the node that they start from.
    pub fn back_from(&self, mut position: usize, steps: &mut Vec<TransitionId>) -> Node {
        while let (_, Some((earlier, via))) = self.nodes[position] {
            steps.push(via);
            position = earlier;
        }
        self.nodes[position].0
    }
}

/// The markings and values met so far.
pub struct Space<'a> {
    pub vocabulary: &'a Vocabulary<'a>,
    /// It counts the tokens that its guards ask for.
    pub model: &'a Model,
    pub stepper: Stepper<'a>,
    unseen: Unseen,
    pub markings: Interner<MarkingId, Marking>,
    pub partials: Interner<PartialId, Partial>,
    moves: FxHashMap<(MarkingId, Goal), Rc<Moves>>,
    candidates: FxHashMap<(MarkingId, ActivityId), Rc<[TransitionId]>>,
}

impl<'a> Space<'a> {
    pub fn new(vocabulary: &'a Vocabulary, model: &'a Model, budget: &Budget) -> Result<Self, Stop> {
        let stepper = Stepper::new(model, Keep::Read, budget)?;
        let (unseen, (markings, partials, moves, candidates)) =
            (Unseen::new(vocabulary, model, &stepper), Default::default());
        Ok(Self { vocabulary, model, stepper, unseen, markings, partials, moves, candidates })
    }

    pub fn node(&mut self, marking: MarkingId, values: Partial, budget: &Budget) -> Result<Node, Stop> {
        let size = values.size();
        let (values, is_new) = self.partials.insert(values);
        budget.hold(if is_new { ENTRY_BYTES + size } else { 0 })?;
        Ok(Node { marking, values })
    }

    fn moves(&mut self, at: MarkingId, goal: Goal, budget: &Budget) -> Result<Rc<Moves>, Stop> {
        if let Some(moves) = self.moves.get(&(at, goal)) {
            return Ok(Rc::clone(moves));
        }
        let (marking, model) = (self.markings[at].clone(), self.model);
        let mut fire = |via: TransitionId| Some(self.markings.intern(model.transitions[via].fire(&marking)?));
        let arrival = goal.map_or_else(|| model.finals.contains(&marking).then_some(at), &mut fire);
        let stubborn = match goal {
            Some(goal) => self.unseen.before(goal, &marking, model, &self.stepper),
            None if arrival.is_some() => Vec::new(),
            None => self.unseen.before_end(&marking, model, &self.stepper),
        };
        budget.spend(16 * (1 + stubborn.len()))?;
        let unseen: Vec<_> = stubborn.into_iter().filter_map(|via| Some((via, fire(via)?))).collect();
        budget.hold((1 + unseen.len()) * (2 * ENTRY_BYTES + 16 * marking.iter().len()))?;
        Ok(Rc::clone(self.moves.entry((at, goal)).or_insert(Rc::new(Moves { arrival, unseen }))))
    }

    /// In order, the transitions of an activity for which the tokens at some of the nodes give any hope.
    pub fn candidates(
        &mut self,
        from: &[Node],
        activity: ActivityId,
        budget: &Budget,
    ) -> Result<SmallVec<[TransitionId; 4]>, Stop> {
        let mut all = SmallVec::new();
        for node in from {
            let key = (node.marking, activity);
            if !self.candidates.contains_key(&key) {
                let mut hopeful = Vec::new();
                for &via in &self.vocabulary.activities[activity].transitions {
                    let moves = self.moves(node.marking, Some(via), budget)?;
                    hopeful.extend((moves.arrival.is_some() || !moves.unseen.is_empty()).then_some(via));
                }
                budget.hold(ENTRY_BYTES + size_of_val(&hopeful[..]))?;
                self.candidates.insert(key, hopeful.into());
            }
            budget.spend(2 + self.candidates[&key].len())?;
            all.extend_from_slice(&self.candidates[&key]);
        }
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    /// Unless `wants_all`, it ends at the first arrival.
    pub fn search_event(
        &mut self,
        from: &[Node],
        event: &Observation,
        wants_all: bool,
        budget: &Budget,
    ) -> Result<Search, Stop> {
        let mut search = Search::default();
        let Some(activity) = event.activity else { return Ok(search) };
        for via in self.candidates(from, activity, budget)? {
            if (wants_all || search.arrivals.is_empty())
                && let Ok(given) = self.vocabulary.given(via, event)
            {
                self.pursue(from, (Some(via), &given), wants_all, &mut search, budget)?;
            }
        }
        Ok(search)
    }

    pub fn search_end(&mut self, from: &[Node], budget: &Budget) -> Result<Search, Stop> {
        let mut search = Search::default();
        self.pursue(from, (None, &[]), false, &mut search, budget).map(|()| search)
    }

    /// Breadth first, so the fewest unseen steps lead to each node.
    pub fn pursue(
        &mut self,
        from: &[Node],
        (goal, given): (Goal, &Given),
        wants_all: bool,
        search: &mut Search,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (mut position, mut distinct) = (search.nodes.len(), None);
        search.nodes.extend(from.iter().map(|&node| (node, None)));
        let most_nodes = search.nodes.len() + MOST_NEW_NODES;
        while let Some(&(node, _)) = search.nodes.get(position) {
            budget.spend(8)?;
            let moves = self.moves(node.marking, goal, budget)?;
            match (moves.arrival, goal) {
                (None, _) => {}
                (Some(_), None) => search.end = Some(position),
                (Some(marking), Some(via)) => self.arrive(node, ((position, via), marking), given, search, budget)?,
            }
            if !wants_all && (search.end.is_some() || !search.arrivals.is_empty()) {
                break;
            }
            search.is_cut |= search.nodes.len() >= most_nodes && !moves.unseen.is_empty();
            for &(via, marking) in &moves.unseen[..if search.nodes.len() < most_nodes { moves.unseen.len() } else { 0 }]
            {
                let image = self.stepper.step(&self.partials[node.values], via, &[], budget)?;
                search.blocked.extend(image.is_empty().then_some(((position, via), marking)));
                for values in image {
                    let (next, distinct) =
                        (self.node(marking, values, budget)?, distinct.get_or_insert_with(|| self.distinct(from)));
                    search.nodes.extend(self.is_new(next, distinct, budget)?.then_some((next, Some((position, via)))));
                }
            }
            position += 1;
        }
        Ok(())
    }

    /// Takes the event's own step from a node.
    fn arrive(
        &mut self,
        node: Node,
        (link, marking): (Link, MarkingId),
        given: &Given,
        search: &mut Search,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let image = self.stepper.step(&self.partials[node.values], link.1, given, budget)?;
        search.blocked.extend(image.is_empty().then_some((link, marking)));
        for values in image {
            if search.arrivals.len() >= MOST_NEW_NODES {
                search.is_cut = true;
                break;
            }
            let arrival = self.node(marking, values, budget)?;
            search
                .arrivals
                .extend(self.is_new(arrival, &mut search.distinct_arrivals, budget)?.then_some((arrival, link)));
        }
        Ok(())
    }

    fn distinct(&self, nodes: &[Node]) -> Distinct {
        let open = nodes.iter().copied().filter(|node| self.stepper.is_open(&self.partials[node.values]));
        Distinct { all: nodes.iter().copied().collect(), open: open.collect() }
    }

    /// Adds a node unless one of them includes it.
    fn is_new(&mut self, new: Node, known: &mut Distinct, budget: &Budget) -> Result<bool, Stop> {
        if !known.all.insert(new) {
            return Ok(false);
        }
        budget.spend(known.open.len() / 8)?;
        for old in known.open.iter().filter(|old| old.marking == new.marking) {
            if self.stepper.includes(&self.partials[old.values], &self.partials[new.values], budget)? {
                return Ok(false);
            }
        }
        known.open.extend(self.stepper.is_open(&self.partials[new.values]).then_some(new));
        Ok(true)
    }

    /// Whether the tokens alone let unseen steps lead from a marking to the goal, as far as a short search tells.
    pub fn tokens_allow(&mut self, from: MarkingId, goal: Goal, budget: &Budget) -> Result<bool, Stop> {
        let (mut markings, mut done) = (IndexSet::<_, FxBuildHasher>::from_iter([from]), 0);
        while let Some(&marking) = markings.get_index(done).filter(|_| done < MOST_NEW_NODES) {
            budget.spend(8)?;
            let moves = self.moves(marking, goal, budget)?;
            if moves.arrival.is_some() {
                return Ok(true);
            }
            markings.extend(moves.unseen.iter().map(|&(_, after)| after));
            done += 1;
        }
        Ok(false)
    }
}
