//! Applies a guard, and what the automaton demands, to the sets of all groups at once.
//!
//! A statement is cut into its largest parts that each lie in one group; [`Sets`] computes each of those once per set.
//! Choices that span groups are split here, one at a time, and a way that the data rule out is dropped at once.

use super::groups::{Direction, GroupId, Groups};
use super::sets::{CubeId, FrameId, Image, SetId, Sets, Setting};
use crate::atoms::{AtomId, Atoms, Prop, PropId};
use crate::automaton::ObligationId;
use crate::budget::{Budget, Stop};
use crate::ids::{IndexVec, Interner, Junction, define_id};
use crate::model::{VarId, VarRef};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

define_id!(PlanId);

/// A set for each group.
pub type Tuple = SmallVec<[SetId; 12]>;
pub type Pieces = SmallVec<[Piece; 1]>;
/// The groups that a step writes, with their frames.
pub type Writes = [(GroupId, FrameId)];

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Plan {
    /// A statement on the values of one group before the step.
    Read(GroupId, PropId),
    /// A statement on one group that has a primed variable.
    Write(GroupId, PropId),
    Next(ObligationId),
    All(Vec<PlanId>),
    Any(Vec<PlanId>),
}

impl Junction<PlanId> for Plan {
    fn join(all: bool, parts: Vec<PlanId>) -> Self {
        if all { Plan::All(parts) } else { Plan::Any(parts) }
    }

    fn parts(&self) -> Option<(bool, &[PlanId])> {
        match self {
            Plan::All(parts) => Some((true, parts)),
            Plan::Any(parts) => Some((false, parts)),
            _ => None,
        }
    }
}

/// What is left of some sets on one way through a plan.
#[derive(Debug, Clone, Default)]
pub struct Piece {
    pub sets: Tuple,
    /// For each group, the statements with primed variables so far. They take effect together, at the end.
    pending: SmallVec<[(GroupId, PropId); 2]>,
    /// Sorted.
    pub next: SmallVec<[ObligationId; 4]>,
    /// The atoms on the way, if the piece keeps track of them.
    pub trail: Option<Vec<CubeId>>,
}

impl Piece {
    pub fn new(sets: &[SetId], tracked: bool) -> Self {
        Self { sets: sets.into(), trail: tracked.then(Vec::new), ..Self::default() }
    }

    fn same_as(&self, other: &Self) -> bool {
        (&self.sets, &self.pending, &self.next) == (&other.sets, &other.pending, &other.next)
    }

    fn pending(&self, group: GroupId) -> Option<PropId> {
        self.pending.iter().find(|(other, _)| *other == group).map(|&(_, prop)| prop)
    }

    /// Adds to `pieces` one piece for each set of the image.
    fn split(self, group: GroupId, image: Image, pieces: &mut Pieces) {
        for (mut piece, (set, cube)) in std::iter::repeat_n(self, image.len()).zip(image) {
            piece.sets[group.index()] = set;
            piece.trail.iter_mut().for_each(|trail| trail.push(cube));
            pieces.push(piece);
        }
    }
}

/// The data side of the product.
pub struct Data {
    pub atoms: Atoms,
    pub groups: Groups,
    pub sets: Sets,
    pub plans: Interner<PlanId, Plan>,
    of_prop: FxHashMap<PropId, PlanId>,
    descriptions: FxHashMap<(GroupId, SetId), PropId>,
    /// For each group, the frame that writes nothing.
    reading: IndexVec<GroupId, FrameId>,
}

impl Data {
    pub fn new(atoms: Atoms, groups: Groups) -> Self {
        let mut sets = Sets::default();
        let reading = groups.groups.indices().map(|group| groups.frame(group, &[], Direction::Forward));
        let reading = reading.map(|frame| sets.frames.intern(frame)).collect();
        Self {
            atoms,
            groups,
            sets,
            plans: Interner::default(),
            of_prop: FxHashMap::default(),
            descriptions: FxHashMap::default(),
            reading,
        }
    }

    /// The frames of a step that writes these variables, which are sorted.
    pub fn writes(&mut self, vars: &[VarId], direction: Direction) -> Vec<(GroupId, FrameId)> {
        let mut by_group: IndexMap<GroupId, Vec<VarId>> = IndexMap::new();
        vars.iter().for_each(|&var| by_group.entry(self.groups.group_of(var)).or_default().push(var));
        let frames = by_group.into_iter().map(|(group, vars)| self.groups.frame(group, &vars, direction));
        frames.map(|frame| (frame.group, self.sets.frames.intern(frame))).collect()
    }

    /// The statement that the values lie in the sets.
    pub fn describe(&mut self, sets: &[SetId], budget: &Budget) -> Result<PropId, Stop> {
        let mut parts = Vec::new();
        for (group, &set) in self.groups.groups.indices().zip(sets) {
            if !self.descriptions.contains_key(&(group, set)) {
                let vars: Vec<_> =
                    self.groups.groups[group].vars.iter().map(|&var| VarRef { var, primed: false }).collect();
                self.descriptions.insert((group, set), self.atoms.state_set(self.sets.get(set), &vars, budget)?);
            }
            parts.push(self.descriptions[&(group, set)]);
        }
        Ok(self.atoms.props.junction(true, parts))
    }

    /// The atoms that a piece has kept track of.
    pub fn atoms_on(&self, piece: &Piece) -> Vec<AtomId> {
        piece.trail.iter().flatten().flat_map(|&cube| &self.sets.cubes[cube]).copied().collect()
    }

    pub fn plan(&mut self, prop: PropId) -> PlanId {
        if let Some(&plan) = self.of_prop.get(&prop) {
            return plan;
        }
        let plan = match self.atoms.props[prop].clone() {
            Prop::Atom(atom) => {
                let vars = self.atoms.vars_in(atom);
                self.local(self.groups.group_of(vars[0].var), prop, vars.iter().any(|var| var.primed))
            }
            Prop::All(parts) | Prop::Any(parts) => {
                let parts: Vec<_> = parts.into_iter().map(|part| self.plan(part)).collect();
                self.join(matches!(self.atoms.props[prop], Prop::All(_)), parts)
            }
        };
        self.of_prop.insert(prop, plan);
        plan
    }

    fn local(&mut self, group: GroupId, prop: PropId, primed: bool) -> PlanId {
        self.plans.intern(if primed { Plan::Write(group, prop) } else { Plan::Read(group, prop) })
    }

    /// The conjunction (if `all`) or disjunction of plans, with the parts that lie in one group made one and put first.
    pub fn join(&mut self, all: bool, parts: impl IntoIterator<Item = PlanId>) -> PlanId {
        let flat = self.plans.junction(all, parts);
        let Some((_, parts)) = self.plans[flat].parts().filter(|(kind, _)| *kind == all) else { return flat };
        let mut by_group: IndexMap<GroupId, (Vec<PropId>, bool)> = IndexMap::new();
        let mut others = Vec::new();
        for &part in parts {
            if let Plan::Read(group, prop) | Plan::Write(group, prop) = self.plans[part] {
                let (props, primed) = by_group.entry(group).or_default();
                props.push(prop);
                *primed |= matches!(self.plans[part], Plan::Write(..));
            } else {
                others.push(part);
            }
        }
        let mut parts = Vec::new();
        for (group, (props, primed)) in by_group {
            let prop = self.atoms.props.junction(all, props);
            parts.push(self.local(group, prop, primed));
        }
        self.plans.junction(all, parts.into_iter().chain(others))
    }

    /// The pieces that a step under `plan` makes of `piece`.
    pub fn step(&mut self, piece: Piece, plan: PlanId, writes: &Writes, budget: &Budget) -> Result<Pieces, Stop> {
        let mut pieces = self.walk(smallvec![piece], plan, writes, budget)?;
        for &(group, frame) in writes {
            for piece in std::mem::take(&mut pieces) {
                let prop = piece.pending(group).unwrap_or_else(|| self.atoms.constant(true));
                let image = self.image(&piece, group, prop, frame, budget)?;
                piece.split(group, image, &mut pieces);
                budget.room_for(pieces.len() * size_of::<Piece>())?;
            }
        }
        Ok(pieces)
    }

    fn image(
        &mut self,
        piece: &Piece,
        group: GroupId,
        prop: PropId,
        frame: FrameId,
        budget: &Budget,
    ) -> Result<Image, Stop> {
        budget.spend(2)?;
        let setting = Setting { groups: &self.groups, atoms: &self.atoms, frame, budget };
        self.sets.image(piece.sets[group.index()], prop, setting)
    }

    fn walk(&mut self, mut pieces: Pieces, plan: PlanId, writes: &Writes, budget: &Budget) -> Result<Pieces, Stop> {
        budget
            .room_for(2 * pieces.len() * pieces.first().map_or(0, |piece| size_of::<Piece>() + 4 * piece.sets.len()))?;
        let frame_of = |group| writes.iter().find(|(written, _)| *written == group).map(|&(_, frame)| frame);
        let is_undone =
            |group| frame_of(group).is_some_and(|frame| self.sets.frames[frame].direction == Direction::Backward);
        match self.plans[plan] {
            // Going backward, the values before the step are not at hand where it writes.
            Plan::Read(group, prop) if !is_undone(group) => {
                for piece in std::mem::take(&mut pieces) {
                    let image = self.image(&piece, group, prop, self.reading[group], budget)?;
                    piece.split(group, image, &mut pieces);
                }
            }
            Plan::Read(group, prop) | Plan::Write(group, prop) => {
                let Some(frame) = frame_of(group) else { unreachable!("a primed variable is not written") };
                for mut piece in std::mem::take(&mut pieces) {
                    let earlier = piece.pending(group);
                    let prop = earlier.map_or(prop, |earlier| self.atoms.props.junction(true, [earlier, prop]));
                    if !self.image(&piece, group, prop, frame, budget)?.is_empty() {
                        piece.pending.retain(|(other, _)| *other != group);
                        piece.pending.push((group, prop));
                        pieces.push(piece);
                    }
                }
            }
            Plan::Next(obligation) => {
                for piece in &mut pieces {
                    if let Err(at) = piece.next.binary_search(&obligation) {
                        piece.next.insert(at, obligation);
                    }
                }
            }
            Plan::All(_) => {
                let mut index = 0;
                while let Some(part) = self.part(plan, index).filter(|_| !pieces.is_empty()) {
                    pieces = self.walk(pieces, part, writes, budget)?;
                    index += 1;
                }
            }
            Plan::Any(_) => return self.choose(pieces, plan, writes, budget),
        }
        Ok(pieces)
    }

    fn part(&self, plan: PlanId, index: usize) -> Option<PlanId> {
        self.plans[plan].parts()?.1.get(index).copied()
    }

    fn choose(&mut self, pieces: Pieces, plan: PlanId, writes: &Writes, budget: &Budget) -> Result<Pieces, Stop> {
        let mut chosen = Pieces::new();
        for piece in pieces {
            let (start, mut index) = (chosen.len(), 0);
            while let Some(option) = self.part(plan, index) {
                budget.spend(4)?;
                let mut taken = self.walk(smallvec![piece.clone()], option, writes, budget)?;
                // An option that costs nothing makes the others needless.
                if let Some(at) = taken.iter().position(|taken| taken.same_as(&piece)) {
                    chosen.truncate(start);
                    chosen.push(taken.swap_remove(at));
                    break;
                }
                chosen.append(&mut taken);
                index += 1;
            }
        }
        if chosen.len() > 1 {
            let mut seen: IndexSet<_, FxBuildHasher> = IndexSet::default();
            chosen.retain(|piece| seen.insert((piece.sets.clone(), piece.pending.clone(), piece.next.clone())));
        }
        Ok(chosen)
    }
}
