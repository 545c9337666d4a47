//! Lets a forward search drop a node that is an old one with its participants renamed.
//!
//! Such nodes have the same futures, up to the names, as long as the renaming also keeps what the automaton state asks for.
//! Each node has a *representative*, in which the participants are sorted by what they hold. A second store has those, and
//! the search goes on from the nodes themselves, so its runs have real indexes.

use super::participants::{Index, Participants, Permutation};
use super::{Class, Symmetry};
use crate::base::budget::{Budget, Stop};
use crate::engine::arith::{Column, Fact, Scalar};
use crate::engine::automaton::AutomatonStateId;
use crate::engine::product::Product;
use crate::engine::product::store::{Node, Store};
use crate::engine::symbolic::groups::Direction;
use crate::engine::symbolic::plan::{Data, Tuple};
use crate::engine::symbolic::sets::SetId;
use crate::model::{Formula, Marking, Model, Question, Value, VarId};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, Hash};

pub struct Orbits<'a> {
    symmetry: Symmetry<'a>,
    /// What the automaton asks for at its start. Its own form of this may have taken a `count` apart, in some order.
    claim: Formula,
    /// For each of the symmetry's types, the classes that an automaton state does not tell apart.
    classes: FxHashMap<AutomatonStateId, Vec<Vec<Class>>>,
    representatives: Store,
}

impl<'a> Orbits<'a> {
    /// `None` if the model has no symmetry.
    pub fn new(product: &Product<'a>, question: &Question, budget: &Budget) -> Result<Option<Self>, Stop> {
        Ok(Symmetry::find(product.model, question.finals, budget)?.map(|symmetry| Self {
            symmetry,
            claim: question.formula.clone(),
            classes: FxHashMap::default(),
            representatives: Store::new(product, Direction::Forward),
        }))
    }

    /// Like [`Store::add`], but it also drops the node if an old one covers it under other names.
    pub fn add(
        &mut self,
        store: &mut Store,
        (node, sets): (Node, &[SetId]),
        product: &mut Product,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let automaton_state = product.locations[node.location].automaton_state;
        if !self.classes.contains_key(&automaton_state) {
            let classes = self.classes_of(automaton_state, product, budget)?;
            self.classes.insert(automaton_state, classes);
        }
        let classes = &self.classes[&automaton_state];
        if classes.iter().all(Vec::is_empty) {
            return store.add(node, sets, product, budget);
        }
        let mut marking = product.markings[product.locations[node.location].marking].clone();
        let (mut sorted, universes) = (Tuple::from(sets), product.everything(budget)?);
        for ((participants, _), classes) in self.symmetry.types.iter().zip(classes) {
            budget.spend(8 + product.model.vars.len() + marking.iter().len())?;
            let sorting = sorting(participants, classes, (&marking, &sorted), product);
            if sorting.moved().next().is_some()
                && let Some(sets) = permuted(&sorting, &sorted, &universes, (product.model, &mut product.data), budget)?
            {
                (marking, sorted) = (sorting.marking(&marking), sets);
            }
        }
        let marking = product.markings.intern(marking, budget)?;
        let representative = Node { location: product.location(marking, automaton_state, budget)?, ..node };
        if !self.representatives.covers(representative.location, &sorted, product, budget)? {
            // In this order, a search that the budget stops in between has lost no node.
            store.add(node, sets, product, budget)?;
            self.representatives.insert(representative, &sorted, product, budget)?;
        }
        Ok(())
    }

    fn classes_of(
        &mut self,
        state: AutomatonStateId,
        product: &Product,
        budget: &Budget,
    ) -> Result<Vec<Vec<Class>>, Stop> {
        let Self { symmetry, claim, .. } = self;
        let automaton = &product.automaton;
        let obligations = automaton.obligations(state).iter().map(|&it| automaton.formula(it));
        let asked = if state == automaton.start() { claim.clone() } else { Formula::junction(true, obligations) };
        let held = symmetry.shapes.bytes();
        let asked = symmetry.shapes.keep(&asked, budget)?;
        budget.hold(256 + symmetry.shapes.bytes() - held)?;
        let kept = symmetry.classes_kept_by(asked, budget)?;
        if state == automaton.start() {
            for ((participants, _), classes) in symmetry.types.iter().zip(&kept) {
                classes.iter().for_each(|class| symmetry.report(participants, class, budget));
            }
        }
        Ok(kept)
    }
}

/// The value of a variable that holds an index, if the sets leave it just one.
fn held(var: VarId, sets: &[SetId], (model, data): (&Model, &Data)) -> Option<Value> {
    let scalar = data.sets.get(sets[data.groups.group_of(var).index()]).fixed(data.groups.column_of(var))?;
    Some(data.atoms.value_of(model.vars[var].ty, &scalar))
}

/// A number for each participant, which sums up what it has at a node, and does not depend on the names of the others.
struct Profiles(Vec<u64>);

impl Profiles {
    fn add(&mut self, position: usize, feature: impl Hash) {
        let hash = FxBuildHasher.hash_one(feature);
        // A sum of plain hashes would hardly depend on which cell has which value.
        self.0[position] = self.0[position].wrapping_add(FxBuildHasher.hash_one(hash ^ hash >> 29));
    }

    /// Adds what a cell holds to each participant that is an index of it, and gives an id of all the cells like it.
    fn add_cell(&mut self, id: usize, indexes: &[Index], content: impl Hash) -> usize {
        let first = indexes.iter().fold(id, |id, index| id - index.position * index.stride);
        let is_diagonal = indexes.iter().map(|index| index.position).all_equal();
        indexes.iter().for_each(|index| self.add(index.position, (first, index.stride, is_diagonal, &content)));
        first
    }
}

/// The permutation that sorts each class by the profiles of its members. Any other would be as right, and drop fewer nodes.
fn sorting<'a>(
    of: &'a Participants,
    classes: &[Class],
    (marking, sets): (&Marking, &[SetId]),
    Product { model, data, .. }: &Product,
) -> Permutation<'a> {
    let mut profiles = Profiles(vec![0; of.values.len()]);
    for (state, tokens) in marking.iter() {
        profiles.add_cell(state.index(), &of.of_state[state], [tokens]);
    }
    for (var, indexes) in of.of_var.iter_enumerated() {
        let owner = of.is_held_by(var).then(|| of.values.get_index_of(&held(var, sets, (model, data))?)).flatten();
        if let Some(owner) = owner {
            let first = profiles.add_cell(var.index(), indexes, indexes.iter().any(|index| index.position == owner));
            profiles.add(owner, first);
        } else if !indexes.is_empty() {
            let set = data.sets.get(sets[data.groups.group_of(var).index()]);
            profiles.add_cell(var.index(), indexes, set.profile(data.groups.column_of(var)));
        }
    }
    let mut sorting = Permutation::identity(of);
    for class in classes {
        for (&member, &place) in class.iter().sorted_by_key(|&&member| profiles.0[member]).zip(class) {
            sorting.images[member] = place;
        }
    }
    sorting
}

/// What sets become under a permutation. `None` if it does not map groups to groups of the same kind, or if a variable may
/// hold some indexes and not others.
fn permuted(
    permutation: &Permutation,
    sets: &[SetId],
    universes: &[SetId],
    (model, data): (&Model, &mut Data),
    budget: &Budget,
) -> Result<Option<Tuple>, Stop> {
    let (mut images, mut columns, mut facts) = (Tuple::from(sets), Vec::new(), Vec::new());
    for (id, group) in data.groups.groups.iter_enumerated() {
        let (set, target) = (sets[id.index()], data.groups.group_of(permutation.var(group.vars[0])));
        if universes[id.index()] != universes[target.index()] {
            return Ok(None);
        }
        columns.resize(group.vars.len(), Column::Kept(0));
        facts.clear();
        for (old, &var) in group.vars.iter().enumerate() {
            let (image, new) = (permutation.var(var), data.groups.column_of(permutation.var(var)));
            if data.groups.group_of(image) != target {
                return Ok(None);
            }
            columns[new] = Column::Kept(old);
            if permutation.of.is_held_by(var) && data.sets.get(set).constrains(old) {
                let Some(value) = held(var, sets, (model, data)) else { return Ok(None) };
                columns[new] = Column::Fresh { like: old };
                let value = match permutation.value(var, &value) {
                    Value::Number(number) => Scalar::Number(number),
                    symbol => Scalar::Symbol(data.atoms.symbol(&symbol)),
                };
                facts.push(Fact::equals(new, &value));
            }
        }
        images[target.index()] = if columns.iter().enumerate().all(|(at, column)| *column == Column::Kept(at)) {
            set
        } else {
            let image = data.sets.get(set).remap(&columns, budget)?.meet(&facts, budget)?;
            let Ok(image) = image.into_iter().exactly_one() else { return Ok(None) };
            data.sets.intern(image, budget)?
        };
    }
    Ok(Some(images))
}
