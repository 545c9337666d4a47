//! Which variables can affect the claim.
//!
//! `spent' == spent + price` can be met whatever the other values are, if nothing else in the step speaks of `spent'`.
//! Such an atom *defines* its variable, and what it reads matters only if that variable does. The search forgets the other
//! variables at once, and their values are filled in when a run is shown.

use crate::base::ids::IndexVec;
use crate::engine::arith::Sort;
use crate::engine::atoms::{self, Atom, AtomId, Atoms, Prop, PropId, Slot};
use crate::engine::symbolic::encoding::Encoding;
use crate::model::{Model, TransitionId, VarId};
use dashu_base::Abs;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

pub struct Slice {
    pub relevant: FixedBitSet,
    /// The variables whose values before a step decide whether it is possible, or what relevant variables become.
    pub reads: IndexVec<TransitionId, FixedBitSet>,
}

/// The variables that the statements read.
pub fn read_by(model: &Model, atoms: &Atoms, props: impl IntoIterator<Item = PropId>) -> FixedBitSet {
    let mut reads = FixedBitSet::with_capacity(model.vars.len());
    let vars = atoms.atoms_in(props).into_iter().flat_map(|atom| atoms.vars_in(atom));
    reads.extend(vars.filter(|var| !var.primed).map(|var| var.var.index()));
    reads
}

impl Slice {
    pub fn new(model: &Model, atoms: &Atoms, encoding: &Encoding) -> Self {
        let relevant = read_by(model, atoms, encoding.conditions.iter().copied().chain(encoding.final_counts(None)));
        let mut slice = Self { relevant, reads: IndexVec::new() };
        let mut definitions: FxHashMap<VarId, Vec<(TransitionId, PropId)>> = FxHashMap::default();
        for (id, step) in encoding.steps.iter_enumerated() {
            let parts = atoms.props.operands(true, step);
            let mut mentions: FxHashMap<VarId, usize> = FxHashMap::default();
            let vars = parts.iter().flat_map(|&part| atoms.atoms_in([part])).flat_map(|atom| atoms.vars_in(atom));
            vars.filter(|var| var.primed).for_each(|var| *mentions.entry(var.var).or_default() += 1);
            let mut tests = Vec::new();
            for &part in parts {
                let atom = if let Prop::Atom(atom) = atoms.props[part] { Some(atom) } else { None };
                match atom.and_then(|atom| defined(model, atoms, atom, &mentions)) {
                    Some(var) => definitions.entry(var).or_default().push((id, part)),
                    None => tests.push(part),
                }
            }
            slice.reads.push(read_by(model, atoms, tests));
            slice.relevant.union_with(&slice.reads[id]);
        }
        let mut open: Vec<usize> = slice.relevant.ones().collect();
        while let Some(var) = open.pop() {
            for (id, definition) in definitions.remove(&VarId::from(var)).unwrap_or_default() {
                let reads = read_by(model, atoms, [definition]);
                open.extend(reads.difference(&slice.relevant));
                slice.relevant.union_with(&reads);
                slice.reads[id].union_with(&reads);
            }
        }
        slice
    }
}

/// The variable that the atom defines. `mentions` counts each primed variable in the step, and twice in `x' % 2`.
fn defined(model: &Model, atoms: &Atoms, atom: AtomId, mentions: &FxHashMap<VarId, usize>) -> Option<VarId> {
    let Atom::Linear(row) = &atoms.atoms[atom] else { return None };
    let sort = |var: VarId| atoms::sort_of(model.vars[var].ty);
    let is_whole = atoms.vars_in(atom).iter().all(|var| sort(var.var) == Sort::Int);
    let mut primed = atoms.vars_in(atom).into_iter().filter(|var| var.primed);
    let var = primed.find(|var| mentions[&var.var] == 1)?;
    // Another variable that only this atom mentions is tied to it, and may matter where this one does not.
    if primed.any(|other| mentions[&other.var] == 1) {
        return None;
    }
    let (_, weight) = row.expr.terms().iter().find(|(column, _)| atoms.slot(*column) == Slot::Var(var))?;
    (!row.is_equality() || sort(var.var) == Sort::Rat || is_whole && weight.abs().is_one()).then_some(var.var)
}
