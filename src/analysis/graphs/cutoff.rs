//! The cutoff for gap-order constraints (the paper's section 5, after Bozzelli and Pinchinat).
//!
//! Let the constants lie from `least` to `greatest`, and K be `greatest - least + 1`. Gap-order constraints can bound a
//! difference from above only through two constants, so they cannot tell a gap of K from a larger one. With the constants
//! 0, 2 and 3, both `x >= 5 && y >= 6` and `x >= 8 && y >= 9` are cut to `x >= 4 && y >= 4`.
//!
//! The result depends on how a set is written. Here it is written without redundant rows, a lower bound as a gap above
//! `least`, and an upper bound as a gap below `greatest`.

use crate::base::ids::IndexVec;
use crate::base::num::Int;
use crate::engine::arith::{Constraint, Fact, Relation, Row};
use crate::engine::atoms::{Atom, AtomId, Atoms};
use crate::engine::product::Product;
use crate::engine::symbolic::groups::GroupId;
use crate::model::{Type, VarId};
use dashu_base::Signed;

/// A group of integers on which there are only gap-order constraints.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cutoff {
    pub vars: Vec<VarId>,
    least: Int,
    greatest: Int,
}

/// What a row in lowest terms over integers says of its constant `c`.
enum Shape {
    /// `x >= c`
    AtLeast,
    /// `x <= c`, or `x == c`
    AtMost,
    /// `x - y >= c`, or `x - y == c`
    Gap,
}

fn shape(row: &Row) -> Option<(Shape, Int)> {
    let constant = &row.expr.constant;
    match row.expr.terms() {
        _ if row.is_strict() || !row.expr.content().is_one() => None,
        [(_, weight)] if weight.is_negative() => Some((Shape::AtMost, constant.clone())),
        [_] => Some((if row.is_equality() { Shape::AtMost } else { Shape::AtLeast }, -constant)),
        [(_, plus), (_, minus)] if (plus + minus).is_zero() => Some((Shape::Gap, -constant)),
        _ => None,
    }
}

/// The constant of an atom, if that is a gap-order constraint. A bound that keeps a variable away from 0 is read as strict,
/// so that `x >= 2`, `x > 1` and half of `x != 1` all count 1. The constant 1 then counts too.
pub fn constants(atoms: &Atoms, atom: AtomId) -> Option<[Int; 2]> {
    let Atom::Linear(row) = &atoms.atoms[atom] else { return None };
    match shape(row).filter(|_| atoms.floors_in(&row.expr).is_empty())? {
        (Shape::Gap, gap) if gap.is_negative() || row.is_equality() && !gap.is_zero() => None,
        (Shape::AtLeast, low) if low > Int::ZERO => Some([low - Int::ONE, Int::ONE]),
        (Shape::AtMost, high) if high.is_negative() && !row.is_equality() => Some([high + Int::ONE, Int::ONE]),
        (_, constant) => Some([constant, Int::ZERO]),
    }
}

impl Cutoff {
    /// For each group, its cutoff if it has one. Guards, ranges, initial values and the claim as it is searched all count.
    pub(super) fn of_groups(product: &mut Product) -> IndexVec<GroupId, Option<Self>> {
        let (model, atoms, groups) = (product.model, &mut product.data.atoms, &product.data.groups);
        let mut props: Vec<_> = product.encoding.steps.iter().copied().chain([product.encoding.initial]).collect();
        props.push(atoms.in_ranges(model, model.vars.indices(), false));
        for (condition, truth) in product.automaton.signed_conditions() {
            let prop = product.encoding.conditions[condition];
            props.push(if truth { prop } else { atoms.not(prop) });
        }
        let of_integers = |vars: &Vec<VarId>| {
            let whole = vars.iter().all(|&var| model.vars[var].ty == Type::Int);
            whole.then(|| Self { vars: vars.clone(), least: Int::ZERO, greatest: Int::ZERO })
        };
        let mut cutoffs: IndexVec<GroupId, _> = groups.groups.iter().map(|group| of_integers(&group.vars)).collect();
        for atom in atoms.atoms_in(props) {
            let slot = &mut cutoffs[groups.group_of(atoms.vars_in(atom)[0].var)];
            *slot = slot.take().zip(constants(atoms, atom)).map(|(Self { vars, least, greatest }, constants)| Self {
                vars,
                least: constants.iter().cloned().fold(least, Ord::min),
                greatest: constants.into_iter().fold(greatest, Ord::max),
            });
        }
        cutoffs
    }

    /// The paper's K.
    pub fn bound(&self) -> Int {
        &self.greatest - &self.least + Int::ONE
    }

    /// The fact with a gap of at most K.
    pub(super) fn cut(&self, fact: Fact) -> Fact {
        let Fact::Numbers(Constraint { floors, row }) = &fact else { return fact };
        let mut expr = row.expr.clone();
        expr.constant = match shape(row).filter(|_| floors.is_empty() && !row.is_equality()) {
            Some((Shape::AtLeast, low)) => -low.min(&self.greatest + Int::ONE),
            Some((Shape::AtMost, high)) => high.max(&self.least - Int::ONE),
            Some((Shape::Gap, gap)) => -gap.min(self.bound()),
            None => return fact,
        };
        Fact::Numbers(Row::new(expr, Relation::Ge).into())
    }
}
