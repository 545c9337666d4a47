//! A superset of the reachable nodes that is found in finitely many steps, by joining and widening.
//!
//! Nodes that agree in their location and on all that is not a number share a *cell*, whose sets grow until no step leads
//! out of the cells. A cell at the head of a loop that keeps growing is widened. Two rounds of narrowing then win back
//! bounds that widening overshot. If no cell accepts, no run exists. Otherwise the result guides the backward search.

use super::thresholds::Thresholds;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IndexVec, define_id};
use crate::engine::arith::{Remainders, Set};
use crate::engine::atoms::PropId;
use crate::engine::product::search::{Arrivals, Forward, Move, Moves, Origin};
use crate::engine::product::{LocationId, Product};
use crate::engine::symbolic::groups::GroupId;
use crate::engine::symbolic::plan::Tuple;
use crate::engine::symbolic::sets::SetId;
use crate::model::TransitionId;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

define_id!(CellId);

/// How often a loop may add to a cell before it is widened.
const DELAY_ROUNDS: usize = 2;
/// After this many widenings, a cell's thresholds are given up too; and after twice as many, a set that still grows.
const WIDENINGS_WITH_THRESHOLDS: usize = 40;
const NARROWINGS: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub enum Precision {
    /// Each group on its own, and zones where they do.
    #[default]
    Groups,
    /// One polyhedron with congruences for all numbers, which finds relations between variables that never meet.
    Relations,
    /// The same, with a cell for each way in which the comparisons of guards and claim come out.
    Cases,
}

/// What holds of all reachable nodes.
pub struct Reachable {
    pub values: IndexMap<LocationId, PropId>,
    pub edges_into: FxHashMap<LocationId, IndexSet<(LocationId, TransitionId)>>,
    pub accepts: bool,
}

#[derive(Clone)]
struct Cell {
    location: LocationId,
    sets: Tuple,
    /// How often a loop has added to it.
    rounds: usize,
}

/// The sets of each cell, unless nothing arrives in it.
type Contents = IndexVec<CellId, Option<Tuple>>;

/// The sets that are not numbers, and the predicates that hold.
type Key = (LocationId, Vec<SetId>, Vec<bool>);

#[derive(Default)]
pub struct Approximation {
    precision: Precision,
    thresholds: IndexVec<GroupId, Thresholds>,
    /// Sets that a new cell starts with, in place of smaller ones. There is then no narrowing.
    guess: Option<Tuple>,
    cells: IndexVec<CellId, Cell>,
    by_key: FxHashMap<Key, CellId>,
    by_location: FxHashMap<LocationId, Vec<CellId>>,
    /// The cells whose steps may lead out of the cells. `None` stands for the start.
    open: BTreeSet<Option<CellId>>,
}

impl Approximation {
    pub fn new(product: &Product, precision: Precision, guess: Option<Tuple>, budget: &Budget) -> Result<Self, Stop> {
        let thresholds = product.data.groups.groups.indices().map(|group| Thresholds::new(product, group, budget));
        let thresholds = thresholds.collect::<Result<_, _>>()?;
        Ok(Self { precision, thresholds, guess, open: [None].into(), ..Self::default() })
    }

    /// Goes on to the end, unless the budget stops it first.
    pub fn advance(&mut self, product: &mut Product, budget: &Budget) -> Result<Reachable, Stop> {
        while let Some(from) = self.open.pop_first() {
            self.expand(product, from, budget).inspect_err(|_| self.open.extend([from]))?;
        }
        let mut cells: Contents = self.cells.iter().map(|cell| Some(cell.sets.clone())).collect();
        let mut wider = cells.clone();
        for _ in 0..NARROWINGS {
            if self.guess.is_some() || !self.accepts(product, &cells, budget)? {
                break;
            }
            let Some(narrower) = self.narrow(product, &cells, budget)? else { break };
            wider = std::mem::replace(&mut cells, narrower);
        }
        self.conclude(product, &cells, &wider, budget)
    }

    fn expand(&mut self, product: &mut Product, from: Option<CellId>, budget: &Budget) -> Result<(), Stop> {
        let at = from.map(|cell| (self.cells[cell].location, &self.cells[cell].sets[..]));
        let arrivals = Forward.arrivals(product, Origin { at, tracked: false }, budget)?;
        arrivals.into_iter().try_for_each(|(_, location, state)| self.add(product, from, location, state.sets, budget))
    }

    fn add(
        &mut self,
        product: &mut Product,
        from: Option<CellId>,
        location: LocationId,
        sets: Tuple,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for &cell in self.by_location.get(&location).into_iter().flatten() {
            if product.data.sets.include(&self.cells[cell].sets, &sets, budget)? {
                return Ok(());
            }
        }
        let mut sets = match &self.guess {
            Some(guess) if product.data.sets.include(guess, &sets, budget)? => guess.clone(),
            _ => relaxed(product, &sets, budget)?,
        };
        if self.precision == Precision::Groups
            && self.by_location.get(&location).is_some_and(|cells| cells.len() >= product.settings.most_cells)
        {
            let table = &mut product.data.sets;
            for set in &mut sets {
                if matches!(table.get(*set), Set::Symbols(_)) {
                    *set = table.forget(*set, table.outline(*set).constrained.clone(), budget)?;
                }
            }
        }
        let key = self.key(product, location, &sets, budget)?;
        let Some(&id) = self.by_key.get(&key) else {
            budget.hold(256 + 8 * sets.len())?;
            let id = self.cells.push(Cell { location, sets, rounds: 0 });
            self.by_key.insert(key, id);
            self.by_location.entry(location).or_default().push(id);
            self.open.insert(Some(id));
            return Ok(());
        };
        // Every cycle has a step from a cell to one that is no younger.
        let rounds = self.cells[id].rounds + usize::from(from >= Some(id));
        let mut joined = self.join(product, &self.cells[id].sets, &sets, budget)?;
        if from >= Some(id) && rounds > DELAY_ROUNDS {
            for ((new, &old), thresholds) in joined.iter_mut().zip(&self.cells[id].sets).zip(&self.thresholds) {
                let sets = &mut product.data.sets;
                if *new != old && rounds > 2 * WIDENINGS_WITH_THRESHOLDS {
                    *new = sets.forget(*new, sets.outline(*new).constrained.clone(), budget)?;
                } else if *new != old {
                    let ladders = if rounds > WIDENINGS_WITH_THRESHOLDS { &[][..] } else { &thresholds.ladders };
                    *new = sets.intern(sets.get(old).widen(sets.get(*new), ladders, budget)?, budget)?;
                }
            }
        }
        self.cells[id] = Cell { location, sets: joined, rounds };
        self.open.insert(Some(id));
        Ok(())
    }

    fn key(&self, product: &Product, location: LocationId, sets: &[SetId], budget: &Budget) -> Result<Key, Stop> {
        let (mut symbols, mut signs) = (Vec::new(), Vec::new());
        for (&id, thresholds) in sets.iter().zip(&self.thresholds) {
            let set = product.data.sets.get(id);
            if matches!(set, Set::Symbols(_)) {
                symbols.push(id);
            } else if self.precision == Precision::Cases {
                let mut oracle = set.oracle(budget)?;
                for row in thresholds.predicates.iter().flat_map(|row| row.negations().chain([row.clone()])) {
                    signs.push(oracle.holds(&row, budget)?);
                }
            }
        }
        Ok((location, symbols, signs))
    }

    /// Sets that hold both. Sets of symbols are never joined: of those, `old` has the larger.
    fn join(&self, product: &mut Product, old: &[SetId], new: &[SetId], budget: &Budget) -> Result<Tuple, Stop> {
        let sets = &mut product.data.sets;
        let remainders = match self.precision {
            Precision::Groups => Remainders::None,
            Precision::Relations => Remainders::OfIntegers,
            Precision::Cases => Remainders::All,
        };
        let mut joined = Tuple::new();
        for (&old, &new) in old.iter().zip(new) {
            joined.push(if sets.include(&[old], &[new], budget)? {
                old
            } else {
                sets.intern(sets.get(old).join(sets.get(new), remainders, budget)?, budget)?
            });
        }
        Ok(joined)
    }

    /// The cells in which something arrives.
    fn in_use<'a>(&'a self, cells: &'a Contents) -> impl Iterator<Item = (LocationId, &'a [SetId])> {
        self.cells.iter().zip(cells).filter_map(|(cell, sets)| Some((cell.location, sets.as_deref()?)))
    }

    /// The cells that are in use, each with where it leads; and before them the start.
    fn steps(
        &self,
        product: &mut Product,
        cells: &Contents,
        budget: &Budget,
    ) -> Result<Vec<(Option<LocationId>, Arrivals)>, Stop> {
        let origins = [None].into_iter().chain(self.in_use(cells).map(Some)).map(|at| Origin { at, tracked: false });
        origins.map(|from| Ok((from.at.map(|(at, _)| at), Forward.arrivals(product, from, budget)?))).collect()
    }

    /// Each cell cut down to the join of what arrives in it. No step leads out of `cells`, and so none out of those.
    fn narrow(&self, product: &mut Product, cells: &Contents, budget: &Budget) -> Result<Option<Contents>, Stop> {
        let mut narrower: Contents = cells.iter().map(|_| None).collect();
        for (_, location, state) in self.steps(product, cells, budget)?.into_iter().flat_map(|(_, arrivals)| arrivals) {
            let mut home = None;
            for &cell in self.by_location.get(&location).into_iter().flatten() {
                if let Some(sets) = &cells[cell]
                    && product.data.sets.include(sets, &state.sets, budget)?
                {
                    home = Some((cell, sets));
                    break;
                }
            }
            let Some((cell, outer)) = home else { return Ok(None) };
            let mut sets = relaxed(product, &state.sets, budget)?;
            for (set, &outer) in sets.iter_mut().zip(outer) {
                if matches!(product.data.sets.get(outer), Set::Symbols(_)) {
                    *set = outer;
                }
            }
            if let Some(old) = &narrower[cell] {
                sets = self.join(product, old, &sets, budget)?;
            }
            for (set, &outer) in sets.iter_mut().zip(outer) {
                if !product.data.sets.include(&[outer], &[*set], budget)? {
                    *set = outer;
                }
            }
            narrower[cell] = Some(sets);
        }
        Ok(Some(narrower))
    }

    fn accepts(&self, product: &mut Product, cells: &Contents, budget: &Budget) -> Result<bool, Stop> {
        for (location, sets) in self.in_use(cells) {
            if product.accepts(location, sets, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// It is the steps from `wider` that are known to lead into `cells`, so those give the edges.
    fn conclude(
        &self,
        product: &mut Product,
        cells: &Contents,
        wider: &Contents,
        budget: &Budget,
    ) -> Result<Reachable, Stop> {
        let accepts = self.accepts(product, cells, budget)?;
        let mut options: IndexMap<LocationId, Vec<PropId>> = IndexMap::new();
        for (location, sets) in self.in_use(cells) {
            options.entry(location).or_default().push(product.data.describe(sets, budget)?);
        }
        let values =
            options.into_iter().map(|(location, cells)| (location, product.data.atoms.props.junction(false, cells)));
        let mut reachable = Reachable { values: values.collect(), edges_into: FxHashMap::default(), accepts };
        for (from, arrivals) in self.steps(product, wider, budget)? {
            for (via, to, _) in arrivals {
                if let (Some(from), Move::Take(transition)) = (from, via)
                    && reachable.values.contains_key(&from)
                {
                    reachable.edges_into.entry(to).or_default().insert((from, transition));
                }
            }
        }
        Ok(reachable)
    }
}

fn relaxed(product: &mut Product, sets: &[SetId], budget: &Budget) -> Result<Tuple, Stop> {
    let table = &mut product.data.sets;
    let relax = |&set: &SetId| match table.get(set) {
        polyhedron @ Set::Polyhedron(_) => table.intern(polyhedron.relaxed(budget)?, budget),
        _ => Ok(set),
    };
    sets.iter().map(relax).collect()
}
