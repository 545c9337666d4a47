//! Structural reductions (Berthelot, *Transformations and Decompositions of Nets*, 1987): a smaller net with the same flaws.
//!
//! A transition is *plain* if it has no data and no arc to a state that is cleared. A state can go unless it is cleared or in a
//! final entry. Three rules are applied until none fits:
//!
//! - **Post-agglomeration.** A state starts empty and gets its tokens one at a time. All that take from it are plain, need just
//!   that token, and put some elsewhere. Then nothing can stop them, so each is joined to each step that puts the token.
//! - **Twin states.** Of two states with the same arcs and the same initial tokens, one goes.
//! - **Twin transitions.** A plain transition goes if another takes the same tokens, and it puts the same as that one, or
//!   puts back what it took.
//!
//! Each configuration of the smaller net is one of the model, with the same future. Any other that the model reaches leads to
//! such a one by plain steps, which keep every surplus token. So one net is sound, bounded or safe just if the other is.

use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IndexVec, define_id};
use crate::model::{FinalEntry, Finals, Marking, Model, StateId, Transition, TransitionId};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeMap;

define_id!(
    /// A transition of the net at some stage. The model's own come first, in their order.
    MacroId
);

/// What a transition of the smaller net stands for.
#[derive(Clone, Copy)]
pub enum Macro {
    Step(TransitionId),
    Then(MacroId, MacroId),
    /// The first, and a twin that is possible just when it is.
    Either(MacroId, MacroId),
}

pub struct SmallerNet {
    /// It has the states and variables of the model. The states that have gone have no arcs.
    pub model: Model,
    pub macros: IndexVec<MacroId, Macro>,
    pub origins: IndexVec<TransitionId, MacroId>,
}

type Arcs<Id> = BTreeMap<Id, u64>;

#[derive(Clone)]
struct Step {
    from: Arcs<StateId>,
    to: Arcs<StateId>,
    /// Its first part, which has all of its data.
    first: TransitionId,
    is_plain: bool,
    origin: MacroId,
}

#[derive(Clone, Default, PartialEq)]
struct Place {
    initial: u64,
    must_stay: bool,
    /// By their positions in `steps`.
    producers: Arcs<usize>,
    consumers: Arcs<usize>,
}

struct Reducer {
    places: IndexVec<StateId, Place>,
    /// One that has gone has no arcs, and is not `kept`.
    steps: Vec<Step>,
    kept: Vec<bool>,
    macros: IndexVec<MacroId, Macro>,
    /// The states where a rule may fit.
    open: IndexSet<StateId, FxBuildHasher>,
}

/// The smaller net, if a rule fits within so much work.
pub fn reduce(model: &Model, work: u64, budget: &Budget) -> Result<Option<SmallerNet>, Stop> {
    if !has_separate_entries(&model.finals, budget)? {
        return Ok(None);
    }
    budget.room_for(model.transitions.iter().map(|step| 400 + 100 * step.states().count()).sum())?;
    let mut reducer = Reducer::new(model);
    // A rule spends its work before it changes anything, so the net is right wherever this stops.
    budget.within(work, || {
        while let Some(place) = reducer.open.pop() {
            reducer.drop_twin_steps(place, budget)?;
            if !reducer.places[place].must_stay && !reducer.drop_twin_place(place, budget)? {
                reducer.agglomerate(place, budget)?;
            }
        }
        Ok(())
    })?;
    // Twin states alone leave as many markings.
    Ok((reducer.macros.len() > model.transitions.len()).then(|| reducer.finish(model)))
}

/// Whether no step can turn an improper completion into a proper one by moving its surplus token.
fn has_separate_entries(finals: &Finals, budget: &Budget) -> Result<bool, Stop> {
    let Finals::Entries(entries) = finals else { return Ok(true) };
    budget.spend(entries.len() * entries.len())?;
    Ok(entries.iter().array_combinations().all(|pair| match pair {
        [FinalEntry::Exactly(one), FinalEntry::Exactly(other)] => !one.covers(other) && !other.covers(one),
        _ => false,
    }))
}

impl Reducer {
    fn new(model: &Model) -> Self {
        let place = |state| Place { initial: model.initial.tokens(state), ..Place::default() };
        let mut places: IndexVec<StateId, Place> = model.states.indices().map(place).collect();
        model.transitions.iter().flat_map(|step| &step.clears).for_each(|&state| places[state].must_stay = true);
        let step = |(first, step): (TransitionId, &Transition)| {
            let is_plain =
                step.guard.is_none() && step.writes.is_empty() && step.states().all(|it| !places[it].must_stay);
            let origin = MacroId::new(first.index());
            Step { from: step.from.iter().collect(), to: step.to.iter().collect(), first, is_plain, origin }
        };
        let steps = model.transitions.iter_enumerated().map(step).collect_vec();
        model.finals.entries().iter().flat_map(FinalEntry::states).for_each(|state| places[state].must_stay = true);
        let (macros, open) =
            (model.transitions.indices().map(Macro::Step).collect(), model.states.indices().rev().collect());
        let mut reducer = Self { places, steps: Vec::new(), kept: Vec::new(), macros, open };
        steps.into_iter().for_each(|step| _ = reducer.add(step));
        reducer
    }

    fn add(&mut self, step: Step) -> usize {
        let at = self.steps.len();
        step.from.iter().for_each(|(&place, &weight)| _ = self.places[place].consumers.insert(at, weight));
        step.to.iter().for_each(|(&place, &weight)| _ = self.places[place].producers.insert(at, weight));
        self.open.extend(step.from.keys().chain(step.to.keys()));
        self.steps.push(step);
        self.kept.push(true);
        at
    }

    fn remove(&mut self, at: usize) -> Step {
        let (from, to) = (std::mem::take(&mut self.steps[at].from), std::mem::take(&mut self.steps[at].to));
        from.keys().for_each(|&place| _ = self.places[place].consumers.remove(&at));
        to.keys().for_each(|&place| _ = self.places[place].producers.remove(&at));
        self.open.extend(from.keys().chain(to.keys()));
        self.kept[at] = false;
        Step { from, to, ..self.steps[at] }
    }

    fn size(&self, at: usize) -> usize {
        4 + 4 * (self.steps[at].from.len() + self.steps[at].to.len())
    }

    fn drop_twin_steps(&mut self, place: StateId, budget: &Budget) -> Result<(), Stop> {
        let consumers = &self.places[place].consumers;
        if consumers.len() < 2 {
            return Ok(());
        }
        budget.spend(consumers.keys().map(|&at| self.size(at)).sum())?;
        let plain = consumers.keys().map(|&at| (at, &self.steps[at])).filter(|(_, step)| step.is_plain);
        let (mut by_arcs, mut by_needs, mut twins) = (FxHashMap::default(), FxHashMap::default(), Vec::new());
        for (at, Step { from, to, .. }) in plain.sorted_by_key(|(_, step)| step.from == step.to) {
            let rival = *by_needs.entry(from).or_insert(at);
            let twin = if from == to { rival } else { *by_arcs.entry((from, to)).or_insert(at) };
            twins.extend((twin != at).then_some((twin, at)));
        }
        for (twin, at) in twins {
            let gone = self.remove(at).origin;
            self.steps[twin].origin = self.macros.push(Macro::Either(self.steps[twin].origin, gone));
        }
        Ok(())
    }

    fn drop_twin_place(&mut self, place: StateId, budget: &Budget) -> Result<bool, Stop> {
        let own = &self.places[place];
        let Some(&consumer) = own.consumers.keys().next() else { return Ok(false) };
        let outputs = own.producers.keys().next().map(|&producer| &self.steps[producer].to);
        let inputs = &self.steps[consumer].from;
        let neighbours = outputs.filter(|outputs| outputs.len() < inputs.len()).unwrap_or(inputs);
        let twin = neighbours.keys().position(|&other| other != place && self.places[other] == *own);
        budget.spend(4 + twin.unwrap_or(neighbours.len()) + own.producers.len() + own.consumers.len())?;
        let Some(&twin) = twin.and_then(|at| neighbours.keys().nth(at)) else { return Ok(false) };
        let Place { producers, consumers, .. } = std::mem::take(&mut self.places[place]);
        producers.keys().for_each(|&at| _ = self.steps[at].to.remove(&place));
        consumers.keys().for_each(|&at| _ = self.steps[at].from.remove(&place));
        self.open.insert(twin);
        Ok(true)
    }

    fn agglomerate(&mut self, place: StateId, budget: &Budget) -> Result<(), Stop> {
        let Place { initial, producers, consumers, .. } = &self.places[place];
        budget.spend(producers.len() + consumers.len())?;
        let follows =
            |step: &Step| step.is_plain && step.from.len() == 1 && !step.to.is_empty() && !step.to.contains_key(&place);
        let joined = producers.len() * consumers.len();
        let fits = *initial == 0
            && (1..=producers.len() + consumers.len()).contains(&joined)
            && producers.values().chain(consumers.values()).all(|&weight| weight == 1)
            && consumers.keys().all(|&at| follows(&self.steps[at]));
        if !fits {
            return Ok(());
        }
        let [producers, consumers] = [producers, consumers].map(|arcs| arcs.keys().copied().collect_vec());
        let copied = (consumers.len() - 1) * producers.iter().map(|&at| self.size(at)).sum::<usize>();
        budget.spend(copied + producers.len() * consumers.iter().map(|&at| self.size(at)).sum::<usize>())?;
        let followers = consumers.into_iter().map(|at| self.remove(at)).collect_vec();
        for producer in producers {
            self.steps[producer].to.remove(&place);
            let copies = (1..followers.len()).map(|_| self.add(self.steps[producer].clone())).collect_vec();
            for (at, follower) in [producer].into_iter().chain(copies).zip(&followers) {
                for (&output, &weight) in &follower.to {
                    *self.steps[at].to.entry(output).or_default() += weight;
                    *self.places[output].producers.entry(at).or_default() += weight;
                }
                self.steps[at].origin = self.macros.push(Macro::Then(self.steps[at].origin, follower.origin));
                self.open.extend(self.steps[at].from.keys().next());
            }
        }
        self.places[place] = Place::default();
        Ok(())
    }

    fn finish(self, model: &Model) -> SmallerNet {
        let kept = || self.steps.iter().zip(&self.kept).filter(|(_, kept)| **kept).map(|(step, _)| step);
        let marking = |arcs: &Arcs<StateId>| arcs.iter().map(|(&place, &weight)| (place, weight)).collect::<Marking>();
        let transition = |step: &Step| Transition {
            // So each one that is dead is reported.
            arguments: Vec::new(),
            from: marking(&step.from),
            to: marking(&step.to),
            ..model.transitions[step.first].clone()
        };
        let initial = self.places.iter_enumerated().map(|(state, place)| (state, place.initial)).collect();
        let model = Model { transitions: kept().map(transition).collect(), initial, diagram: None, ..model.clone() };
        SmallerNet { model, origins: kept().map(|step| step.origin).collect(), macros: self.macros }
    }
}
