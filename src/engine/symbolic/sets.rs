//! The sets of all groups, each stored once, and the operations on them, each computed once.

use super::groups::{Frame, Groups};
use crate::base::antichain::keep_maximal;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IndexVec, Interner, define_id};
use crate::engine::arith::{Column, Fact, Set};
use crate::engine::atoms::{AtomId, Atoms, Prop, PropId};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::hash::BuildHasher;
use std::rc::Rc;

define_id!(SetId);
define_id!(FrameId);
define_id!(
    /// The atoms on one way through the choices of a statement.
    CubeId
);

/// The sets that a step leads to, each with the atoms that lead there.
pub type Image = SmallVec<[(SetId, CubeId); 2]>;
pub type Columns = SmallVec<[usize; 4]>;

/// What the search often asks of a set.
pub struct Outline {
    pub constrained: Columns,
    /// The columns with one value, and a hash of that value.
    pub fixed: Vec<(usize, u64)>,
}

/// How many inclusions between polyhedra are remembered. Their number grows with the square of the nodes.
const INCLUSIONS: usize = 1 << 16;

/// A set on its way through a statement.
#[derive(Clone)]
struct Branch {
    set: Set,
    cube: Vec<AtomId>,
}

#[derive(Default)]
pub struct Sets {
    sets: Interner<SetId, Set>,
    outlines: IndexVec<SetId, Outline>,
    pub frames: Interner<FrameId, Frame>,
    pub cubes: Interner<CubeId, Vec<AtomId>>,
    facts: FxHashMap<(AtomId, FrameId), Rc<Fact>>,
    images: FxHashMap<(SetId, PropId, FrameId), Image>,
    forgotten: FxHashMap<(SetId, Columns), SetId>,
    inclusions: FxHashMap<(SetId, SetId), bool>,
}

/// What is fixed while one statement is applied.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub groups: &'a Groups,
    pub atoms: &'a Atoms,
    pub frame: FrameId,
    pub budget: &'a Budget<'a>,
}

impl Sets {
    pub fn get(&self, set: SetId) -> &Set {
        &self.sets[set]
    }

    pub fn outline(&self, set: SetId) -> &Outline {
        &self.outlines[set]
    }

    pub fn intern(&mut self, set: Set, budget: &Budget) -> Result<SetId, Stop> {
        let (id, new) = self.sets.insert(set);
        if new {
            let set = &self.sets[id];
            let constrained: Columns = (0..set.columns()).filter(|&column| set.constrains(column)).collect();
            let fixed = |&column: &usize| Some((column, FxBuildHasher.hash_one(set.fixed(column)?)));
            self.outlines.push(Outline { fixed: constrained.iter().filter_map(fixed).collect(), constrained });
            budget.hold(set.size() + 256 + 24 * set.columns())?;
        }
        Ok(id)
    }

    /// Where a step under `prop` leads from `set`. No result includes another.
    pub fn image(&mut self, set: SetId, prop: PropId, setting: Setting) -> Result<Image, Stop> {
        let key = (set, prop, setting.frame);
        if let Some(image) = self.images.get(&key) {
            return Ok(image.clone());
        }
        let (frame, budget) = (self.frames[setting.frame].clone(), setting.budget);
        let (mut closed, (cube, choices)) = (Vec::new(), conjuncts(setting.atoms, prop));
        if choices.is_empty() {
            let facts = self.facts(&cube, setting);
            for set in frame.image(&self.sets[set], &facts.iter().map(Rc::as_ref).collect::<Vec<_>>(), budget)? {
                add_unless_included(&mut closed, Branch { set, cube: cube.clone() }, budget)?;
            }
        } else {
            let start = Branch { set: frame.open(&self.sets[set], budget)?, cube: Vec::new() };
            for Branch { set, cube } in self.apply(vec![start], prop, setting)? {
                add_unless_included(&mut closed, Branch { set: frame.close(set, budget)?, cube }, budget)?;
            }
        }
        let mut image = Image::new();
        for Branch { set, cube } in closed {
            image.push((self.intern(set, budget)?, self.cubes.intern(cube)));
        }
        budget.hold(96 + 8 * image.len())?;
        self.images.insert(key, image.clone());
        Ok(image)
    }

    /// The parts of the branches that satisfy `prop`. A choice is split only after the atoms beside it have cut them.
    fn apply(&mut self, mut branches: Vec<Branch>, prop: PropId, setting: Setting) -> Result<Vec<Branch>, Stop> {
        let (atoms, choices) = conjuncts(setting.atoms, prop);
        branches = self.meet(branches, &atoms, setting)?;
        for options in choices {
            if branches.is_empty() {
                break;
            }
            let mut taken = Vec::new();
            for &option in options {
                for branch in self.apply(branches.clone(), option, setting)? {
                    // A branch that an option leaves whole needs no other option.
                    branches.retain(|whole| whole.set != branch.set);
                    add_unless_included(&mut taken, branch, setting.budget)?;
                }
            }
            branches = taken;
        }
        Ok(branches)
    }

    fn meet(&mut self, branches: Vec<Branch>, atoms: &[AtomId], setting: Setting) -> Result<Vec<Branch>, Stop> {
        if atoms.is_empty() || branches.is_empty() {
            return Ok(branches);
        }
        let facts = self.facts(atoms, setting);
        let mut met = Vec::new();
        for Branch { set, cube } in branches {
            for set in set.meet(&facts, setting.budget)? {
                met.push(Branch { set, cube: [&cube, atoms].concat() });
            }
        }
        Ok(met)
    }

    fn facts(&mut self, atoms: &[AtomId], setting: Setting) -> Vec<Rc<Fact>> {
        let frame = &self.frames[setting.frame];
        let fact = |&atom: &AtomId| {
            let new = || Rc::new(frame.fact(setting.groups, setting.atoms, atom));
            Rc::clone(self.facts.entry((atom, setting.frame)).or_insert_with(new))
        };
        atoms.iter().map(fact).collect()
    }

    /// The set in which the columns take any value.
    pub fn forget(&mut self, set: SetId, columns: Columns, budget: &Budget) -> Result<SetId, Stop> {
        let key = (set, columns);
        if let Some(&result) = self.forgotten.get(&key) {
            return Ok(result);
        }
        let column = |old| if key.1.contains(&old) { Column::Fresh { like: old } } else { Column::Kept(old) };
        let old = &self.sets[set];
        let result = old.remap(&(0..old.columns()).map(column).collect::<Vec<_>>(), budget)?;
        let result = self.intern(result, budget)?;
        budget.hold(128)?;
        self.forgotten.insert(key, result);
        Ok(result)
    }

    /// Whether each set of `outer` includes the one of the same group in `inner`.
    pub fn include(&mut self, outer: &[SetId], inner: &[SetId], budget: &Budget) -> Result<bool, Stop> {
        budget.spend(1 + outer.len() / 8)?;
        for (&outer, &inner) in outer.iter().zip(inner).filter(|(outer, inner)| outer != inner) {
            if !self.includes(outer, inner, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn includes(&mut self, outer: SetId, inner: SetId, budget: &Budget) -> Result<bool, Stop> {
        let decide = || self.sets[outer].includes(&self.sets[inner], budget);
        if !matches!(self.sets[outer], Set::Polyhedron(_)) {
            return decide();
        }
        if let Some(&known) = self.inclusions.get(&(outer, inner)) {
            return Ok(known);
        }
        let included = decide()?;
        if self.inclusions.len() == INCLUSIONS {
            self.inclusions.clear();
        }
        self.inclusions.insert((outer, inner), included);
        Ok(included)
    }
}

/// The atoms of a conjunction, and the options of each of its choices.
pub fn conjuncts(atoms: &Atoms, prop: PropId) -> (Vec<AtomId>, Vec<&[PropId]>) {
    let (mut plain, mut choices) = (Vec::new(), Vec::new());
    for &part in atoms.props.operands(true, &prop) {
        match &atoms.props[part] {
            Prop::Atom(atom) => plain.push(*atom),
            Prop::Any(options) => choices.push(options.as_slice()),
            Prop::All(_) => unreachable!("conjunctions are flat"),
        }
    }
    (plain, choices)
}

/// Keeps `branches` free of sets that another includes.
fn add_unless_included(branches: &mut Vec<Branch>, new: Branch, budget: &Budget) -> Result<(), Stop> {
    budget.spend(branches.len())?;
    budget.room_for(branches.len() * new.set.size())?;
    keep_maximal(branches, new, |outer, inner| outer.set.includes(&inner.set, budget))
}
