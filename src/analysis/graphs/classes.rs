//! Tells when two lists of sets are one node: when they include each other, after the cutoff where there is one.

use super::Cutoff;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::engine::arith::Set;
use crate::engine::product::Product;
use crate::engine::symbolic::groups::GroupId;
use crate::engine::symbolic::plan::Tuple;
use crate::engine::symbolic::sets::SetId;
use rustc_hash::FxHashMap;

#[derive(Default)]
struct Known {
    /// The first set of each class. Zones are apart, since two of them that differ are never equivalent.
    zones: Vec<SetId>,
    others: Vec<SetId>,
    first: FxHashMap<SetId, SetId>,
    cut: FxHashMap<SetId, SetId>,
}

pub struct Classes {
    pub cutoffs: IndexVec<GroupId, Option<Cutoff>>,
    known: IndexVec<GroupId, Known>,
}

impl Classes {
    pub fn new(product: &mut Product) -> Self {
        let cutoffs = Cutoff::of_groups(product);
        Self { known: cutoffs.iter().map(|_| Known::default()).collect(), cutoffs }
    }

    /// The same list for all sets that are equivalent.
    pub fn exact(&mut self, sets: &[SetId], product: &mut Product, budget: &Budget) -> Result<Tuple, Stop> {
        self.known.iter_mut().zip(sets).map(|(known, &set)| known.first(set, product, budget)).collect()
    }

    /// The same list for all sets that are equivalent after the cutoff.
    pub fn cut(&mut self, sets: &[SetId], product: &mut Product, budget: &Budget) -> Result<Tuple, Stop> {
        let mut cut = Tuple::from(sets);
        for (group, set) in self.known.indices().zip(&mut cut) {
            let Some(cutoff) = &self.cutoffs[group] else { continue };
            *set = match self.known[group].cut.get(set) {
                Some(&known) => known,
                None => *self.known[group].cut.entry(*set).or_insert(cut_off(cutoff, group, *set, product, budget)?),
            };
        }
        self.exact(&cut, product, budget)
    }
}

fn cut_off(cutoff: &Cutoff, group: GroupId, set: SetId, product: &mut Product, budget: &Budget) -> Result<SetId, Stop> {
    let data = &mut product.data;
    let Ok([facts]) = <[_; 1]>::try_from(data.sets.get(set).describe(budget)?) else { return Ok(set) };
    let facts: Vec<_> = facts.into_iter().map(|fact| cutoff.cut(fact)).collect();
    let universe = data.groups.universe(product.model, &data.atoms, group, |_| false);
    let cut = universe.meet(&facts, budget)?.pop();
    cut.map_or(Ok(set), |cut| data.sets.intern(cut, budget))
}

impl Known {
    fn first(&mut self, set: SetId, product: &mut Product, budget: &Budget) -> Result<SetId, Stop> {
        if let Some(&first) = self.first.get(&set) {
            return Ok(first);
        }
        let sets = &mut product.data.sets;
        let is_zone = matches!(sets.get(set), Set::Zone(_));
        let mut first = set;
        for &old in self.others.iter().chain(if is_zone { &[] } else { &self.zones[..] }) {
            if sets.include(&[old], &[set], budget)? && sets.include(&[set], &[old], budget)? {
                first = old;
                break;
            }
        }
        if first == set {
            if is_zone { &mut self.zones } else { &mut self.others }.push(set);
        }
        self.first.insert(set, first);
        Ok(first)
    }
}
