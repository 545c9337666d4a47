//! The search for one event: from where the earlier events may have led, over unseen steps, to where this one may lead.

use super::stubborn::Unseen;
use super::vocabulary::{ActivityId, Observation, Vocabulary};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Interner, define_id};
use crate::engine::stepper::{Keep, Partial, Stepper};
use crate::model::{Marking, Model, TransitionId};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

/// A search stops when it has this many nodes more than it began with, since unseen steps may go on for ever.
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

/// The nodes of a search that have more than one valuation, and so may include others.
type Open = smallvec::SmallVec<[Node; 8]>;

/// A step from the node at this position of a search.
pub type Link = (usize, TransitionId);

/// An event, or the end of the case.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    Event(ActivityId, &'a Observation),
    End,
}

impl Goal<'_> {
    pub fn activity(self) -> Option<ActivityId> {
        if let Goal::Event(activity, _) = self { Some(activity) } else { None }
    }
}

/// What the tokens allow at a marking on the way to an activity or to the end, each with the marking after it.
#[derive(Default)]
pub struct Moves {
    pub seen: Vec<(TransitionId, MarkingId)>,
    pub unseen: Vec<(TransitionId, MarkingId)>,
    pub is_end: bool,
}

#[derive(Default)]
pub struct Search {
    /// Those that it began with come first, and have no link.
    pub nodes: IndexMap<Node, Option<Link>, FxBuildHasher>,
    /// Where the event leads.
    pub arrivals: IndexMap<Node, Link, FxBuildHasher>,
    /// The position of a node at which a run is complete.
    pub end: Option<usize>,
    /// The unseen steps that had their tokens, and whose guards allowed none.
    pub blocked: Vec<(Link, MarkingId)>,
    /// Whether some ways were not followed.
    pub is_cut: bool,
}

impl Search {
    /// The steps to the node at a position, from the last back, and the node that they start from.
    pub fn back_from(&self, mut position: usize, steps: &mut Vec<TransitionId>) -> Option<Node> {
        while let (_, &Some((earlier, via))) = self.nodes.get_index(position)? {
            steps.push(via);
            position = earlier;
        }
        Some(*self.nodes.get_index(position)?.0)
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
    moves: FxHashMap<(MarkingId, Option<ActivityId>), Rc<Moves>>,
}

impl<'a> Space<'a> {
    pub fn new(vocabulary: &'a Vocabulary, model: &'a Model, budget: &Budget) -> Result<Self, Stop> {
        let stepper = Stepper::new(model, Keep::Read, budget)?;
        let (unseen, (markings, partials, moves)) = (Unseen::new(vocabulary, model, &stepper), Default::default());
        Ok(Self { vocabulary, model, stepper, unseen, markings, partials, moves })
    }

    pub fn node(&mut self, marking: MarkingId, values: Partial, budget: &Budget) -> Result<Node, Stop> {
        let size = values.size();
        let (values, is_new) = self.partials.insert(values);
        budget.hold(if is_new { ENTRY_BYTES + size } else { 0 })?;
        Ok(Node { marking, values })
    }

    pub fn moves(&mut self, at: MarkingId, goal: Option<ActivityId>, budget: &Budget) -> Result<Rc<Moves>, Stop> {
        if let Some(moves) = self.moves.get(&(at, goal)) {
            return Ok(Rc::clone(moves));
        }
        let (marking, model) = (self.markings[at].clone(), self.model);
        let seen = goal.map_or(&[][..], |goal| &self.vocabulary.activities[goal].transitions);
        let is_end = goal.is_none() && model.finals.contains(&marking);
        let unseen = match goal {
            Some(_) => self.unseen.before(seen, &marking, model, &self.stepper),
            None if is_end => Vec::new(),
            None => self.unseen.before_end(&marking, model, &self.stepper),
        };
        budget.spend(16 * (1 + seen.len() + unseen.len()))?;
        let [seen, unseen] = [seen, &unseen].map(|steps| {
            let fire = |&via: &TransitionId| Some((via, self.markings.intern(model.transitions[via].fire(&marking)?)));
            steps.iter().filter_map(fire).collect::<Vec<_>>()
        });
        budget.hold((1 + seen.len() + unseen.len()) * (2 * ENTRY_BYTES + 16 * marking.iter().len()))?;
        Ok(Rc::clone(self.moves.entry((at, goal)).or_insert(Rc::new(Moves { seen, unseen, is_end }))))
    }

    /// Breadth first, so the fewest unseen steps lead to each node. Unless `wants_all`, it ends at the first arrival.
    pub fn search(&mut self, from: &[Node], goal: Goal, wants_all: bool, budget: &Budget) -> Result<Search, Stop> {
        let mut search = Search { nodes: from.iter().map(|&node| (node, None)).collect(), ..Search::default() };
        let mut open_nodes =
            from.iter().copied().filter(|it| self.stepper.is_open(&self.partials[it.values])).collect();
        let (mut open_arrivals, mut position) = (Open::new(), 0);
        while let Some((&node, _)) = search.nodes.get_index(position) {
            budget.spend(8)?;
            let moves = self.moves(node.marking, goal.activity(), budget)?;
            if moves.is_end {
                search.end = Some(position);
                break;
            }
            for &(via, marking) in &moves.seen {
                let Goal::Event(_, event) = goal else { break };
                let Ok(given) = self.vocabulary.given(via, event) else { continue };
                for values in self.stepper.step(&self.partials[node.values], via, &given, budget)? {
                    let arrival = self.node(marking, values, budget)?;
                    if !search.arrivals.contains_key(&arrival)
                        && !self.is_covered(arrival, &mut open_arrivals, budget)?
                    {
                        search.arrivals.insert(arrival, (position, via));
                    }
                }
            }
            if !wants_all && !search.arrivals.is_empty() {
                break;
            }
            for &(via, marking) in &moves.unseen {
                if search.nodes.len() >= from.len() + MOST_NEW_NODES {
                    search.is_cut = true;
                    break;
                }
                let image = self.stepper.step(&self.partials[node.values], via, &[], budget)?;
                search.blocked.extend(image.is_empty().then_some(((position, via), marking)));
                for values in image {
                    let next = self.node(marking, values, budget)?;
                    if !search.nodes.contains_key(&next) && !self.is_covered(next, &mut open_nodes, budget)? {
                        search.nodes.insert(next, Some((position, via)));
                    }
                }
            }
            position += 1;
        }
        search.is_cut |= search.arrivals.len() > MOST_NEW_NODES;
        search.arrivals.truncate(MOST_NEW_NODES);
        Ok(search)
    }

    /// Whether one of the `open` nodes includes a new one. If not, that joins them unless all its values are known.
    fn is_covered(&mut self, new: Node, open: &mut Open, budget: &Budget) -> Result<bool, Stop> {
        budget.spend(open.len() / 8)?;
        for old in open.iter().filter(|old| old.marking == new.marking) {
            if self.stepper.includes(&self.partials[old.values], &self.partials[new.values], budget)? {
                return Ok(true);
            }
        }
        open.extend(self.stepper.is_open(&self.partials[new.values]).then_some(new));
        Ok(false)
    }

    /// Whether the tokens alone let unseen steps lead from a marking to the goal, as far as a short search tells.
    pub fn tokens_allow(&mut self, from: MarkingId, goal: Goal, budget: &Budget) -> Result<bool, Stop> {
        let (mut markings, mut done) = (indexmap::IndexSet::<_, FxBuildHasher>::from_iter([from]), 0);
        while let Some(&marking) = markings.get_index(done).filter(|_| done < MOST_NEW_NODES) {
            budget.spend(8)?;
            let moves = self.moves(marking, goal.activity(), budget)?;
            if moves.is_end || !moves.seen.is_empty() {
                return Ok(true);
            }
            markings.extend(moves.unseen.iter().map(|&(_, after)| after));
            done += 1;
        }
        Ok(false)
    }
}
