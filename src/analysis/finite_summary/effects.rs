//! What each edge of a part adds to the computation graph of a run.
//!
//! That graph has a node for each value that a variable takes, and a link between two values that meet in an atom.
//! Values that a guard sets equal are one node, but only in that branch of the guard. The claim's equalities are
//! ordinary links, since a run need not satisfy them. Constants are no nodes.

use super::classes::is_copy;
use super::control::{EdgeId, NodeId};
use super::part::Part;
use super::system::{Origin, System, Use};
use crate::base::antichain::keep_maximal;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IndexVec, Interner, define_id};
use crate::engine::atoms::{AtomId, Prop, PropId};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

define_id!(EffectId);

/// A guard with more branches than this counts as one that has the links of all and the equalities common to all.
const MAX_BRANCHES: usize = 64;
/// Sets of variables are kept in a word.
const MAX_VARS: usize = 64;

/// Two values of a step. The variable at place `i` has the slot `2 * i` before the step, and `2 * i + 1` after it.
pub type Pair = (u8, u8);

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Branch {
    pub equal: BTreeSet<Pair>,
    pub links: BTreeSet<Pair>,
}

impl Branch {
    fn and(&self, other: &Branch) -> Branch {
        Branch { equal: &self.equal | &other.equal, links: &self.links | &other.links }
    }

    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.equal.iter().chain(&self.links).copied()
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Effect {
    /// A bit for each variable.
    pub writes: u64,
    pub branches: Vec<Branch>,
}

#[derive(Clone, Copy)]
pub struct Move {
    pub edge: EdgeId,
    pub to: NodeId,
    pub effect: EffectId,
}

pub struct Effects {
    pub vars: usize,
    pub entries: Vec<NodeId>,
    pub effects: Interner<EffectId, Effect>,
    moves: FxHashMap<NodeId, Vec<Move>>,
    /// Whether the graphs are those of the part's runs. If not, each of those is a minor of one of these.
    pub exact: bool,
}

impl Effects {
    pub fn new(system: &System, part: &Part, budget: &Budget) -> Result<Option<Self>, Stop> {
        if part.vars.len() > MAX_VARS {
            return Ok(None);
        }
        let mut guards = Branches { system, part, budget, known: FxHashMap::default(), exact: true };
        let (mut effects, mut moves) = (Interner::default(), FxHashMap::<_, Vec<_>>::default());
        let mut known = FxHashMap::default();
        let everywhere = guards.claim(&part.uses)?;
        for &id in part.edges.iter() {
            budget.spend(4)?;
            let edge = &system.control.edges[id];
            let asked = (!part.whole).then_some(system.asked_at[id]);
            let effect = match known.get(&(edge.transition, asked)) {
                Some(&effect) => effect,
                None => {
                    let claim = asked.map_or(Ok(everywhere.clone()), |asked| guards.claim(&system.asked[asked]))?;
                    let guard = edge.transition.map(|step| guards.of(system.guards[step])).transpose()?;
                    let branches = guards.both(&guard.unwrap_or_else(|| vec![Branch::default()]), &[claim])?;
                    let written = system.writes(id).iter().filter_map(|&var| part.place(var));
                    let effect = effects.intern(Effect { writes: written.map(|place| 1 << place).sum(), branches });
                    *known.entry((edge.transition, asked)).or_insert(effect)
                }
            };
            moves.entry(edge.from).or_default().push(Move { edge: id, to: edge.to, effect });
        }
        let exact = guards.exact && !system.control.is_folded();
        Ok(Some(Self { vars: part.vars.len(), entries: system.control.entries(&part.edges), effects, moves, exact }))
    }

    pub fn moves(&self, from: NodeId) -> &[Move] {
        self.moves.get(&from).map_or(&[], Vec::as_slice)
    }

    /// For each node, the variables whose values there may still be linked or copied.
    pub fn liveness(&self, budget: &Budget) -> Result<FxHashMap<NodeId, u64>, Stop> {
        let reads = |effect: &Effect| {
            let slots = effect.branches.iter().flat_map(Branch::pairs).flat_map(<[u8; 2]>::from);
            slots.filter(|slot| slot % 2 == 0).fold(0, |reads: u64, slot| reads | 1 << (slot / 2))
        };
        let reads: IndexVec<EffectId, u64> = self.effects.iter().map(|(_, effect)| reads(effect)).collect();
        let sources =
            self.moves.iter().flat_map(|(&from, moves)| moves.iter().map(move |step| (step.to, from))).into_group_map();
        let mut live: FxHashMap<NodeId, u64> = sources.keys().chain(self.moves.keys()).map(|&node| (node, 0)).collect();
        let mut open: BTreeSet<NodeId> = self.moves.keys().copied().collect();
        while let Some(node) = open.pop_last() {
            budget.spend(4 + self.moves(node).len())?;
            let needs = |step: &Move| reads[step.effect] | live[&step.to] & !self.effects[step.effect].writes;
            let now = self.moves(node).iter().map(needs).fold(0, |all, more| all | more);
            if live.insert(node, now) != Some(now) {
                open.extend(sources.get(&node).into_iter().flatten());
            }
        }
        Ok(live)
    }
}

/// Multiplies statements out, keeping only what they say about pairs of the part's variables.
struct Branches<'a> {
    system: &'a System<'a>,
    part: &'a Part,
    budget: &'a Budget<'a>,
    known: FxHashMap<PropId, Vec<Branch>>,
    exact: bool,
}

impl Branches<'_> {
    fn pairs(&self, atom: AtomId) -> Result<BTreeSet<Pair>, Stop> {
        let vars = self.system.vars_in(atom).iter();
        let slots = vars.filter_map(|it| u8::try_from(2 * self.part.place(it.var)? + usize::from(it.primed)).ok());
        let slots: Vec<u8> = slots.collect();
        self.budget.spend(2 + slots.len() * slots.len())?;
        Ok(slots.into_iter().array_combinations().map(|[a, b]| (a, b)).collect())
    }

    fn claim(&self, uses: &[Use]) -> Result<Branch, Stop> {
        let mut branch = Branch::default();
        for one in uses.iter().filter(|one| matches!(one.origin, Origin::Claim(_))) {
            branch.links.extend(self.pairs(one.atom)?);
        }
        Ok(branch)
    }

    fn of(&mut self, prop: PropId) -> Result<Vec<Branch>, Stop> {
        if let Some(known) = self.known.get(&prop) {
            return Ok(known.clone());
        }
        let mut branches = vec![Branch::default()];
        match &self.system.atoms.props[prop] {
            &Prop::Atom(atom) => {
                let pairs = self.pairs(atom)?;
                let copies = !pairs.is_empty() && is_copy(&self.system.atoms, atom);
                *(if copies { &mut branches[0].equal } else { &mut branches[0].links }) = pairs;
            }
            Prop::All(parts) => {
                for &part in parts {
                    let part = self.of(part)?;
                    branches = self.both(&branches, &part)?;
                }
            }
            Prop::Any(parts) => {
                let options: Vec<Vec<Branch>> = parts.iter().map(|&part| self.of(part)).collect::<Result<_, _>>()?;
                branches = self.prune(options.into_iter().flatten())?;
            }
        }
        self.known.insert(prop, branches.clone());
        Ok(branches)
    }

    fn both(&mut self, left: &[Branch], right: &[Branch]) -> Result<Vec<Branch>, Stop> {
        self.prune(left.iter().flat_map(|left| right.iter().map(|right| left.and(right))))
    }

    /// Drops each branch that differs from another only by having fewer links.
    fn prune(&mut self, branches: impl Iterator<Item = Branch>) -> Result<Vec<Branch>, Stop> {
        let within = |a: &Branch, b: &Branch| a.equal == b.equal && a.links.is_subset(&b.links);
        let mut kept: Vec<Branch> = Vec::new();
        let mut blurred = false;
        for branch in branches {
            self.budget.spend((4 + kept.len()) * (1 + branch.pairs().count()))?;
            keep_maximal(&mut kept, branch, |outer, inner| Ok(within(inner, outer)))?;
            blurred |= kept.len() > MAX_BRANCHES;
            if blurred {
                let mut equal = kept[0].equal.clone();
                equal.retain(|pair| kept.iter().all(|branch| branch.equal.contains(pair)));
                kept = vec![Branch { links: kept.iter().flat_map(Branch::pairs).collect(), equal }];
            }
        }
        self.exact &= !blurred;
        Ok(kept)
    }
}
