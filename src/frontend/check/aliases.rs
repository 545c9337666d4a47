//! The warning that two spellings prime one cell, as `balance[from]'` and `balance[to]'` do where `from` is `to`.

use super::cells::CellUse;
use super::expand::Expander;
use super::log::named;
use super::value::{Condition, Shape};
use crate::base::source::{Diagnostic, Span};
use crate::model::{AnyNode, Formula, FormulaKind, Role, VarId, folded};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// No more pairs than these are looked at in one guard.
const MOST_PAIRS: usize = 1_000;
/// A larger part of a guard is not asked whether it keeps two indexes apart.
const LARGEST_CONDITION: usize = 100;

impl Expander<'_> {
    /// The `cells` are those that the guard primes, each with its comparison. Two in one comparison are meant to meet, as
    /// in `forall i, j in Id: x[i]' - x[i] == x[j]' - x[j]`.
    pub fn warn_of_aliases(&mut self, guard: &Formula, cells: &[(CellUse, Span)]) {
        let mut by_var: FxHashMap<VarId, Vec<&(CellUse, Span)>> = FxHashMap::default();
        let mut pairs = Vec::new();
        for entry in cells {
            let Some(var) = entry.0.at.var() else { continue };
            let earlier = by_var.entry(var).or_default();
            pairs.extend(earlier.iter().take(MOST_PAIRS - pairs.len()).map(|&other| (other, entry)));
            earlier.push(entry);
        }
        let selections = cells.iter().filter(|(cell, _)| cell.at.var().is_none());
        let related =
            selections.cartesian_product(cells).filter(|((one, _), (other, _))| one.at.first == other.at.first);
        pairs.extend(related.take(MOST_PAIRS));
        let spelling = |cell: &CellUse| {
            let texts = cell.at.indexes.iter().map(|index| self.sources.snippet(index.span()));
            texts.map(|text| text.split_whitespace().collect::<String>()).join(",")
        };
        let meet: Vec<_> = pairs.iter().filter(|(a, b)| a.1 == b.1).map(|(a, b)| [&a.0, &b.0].map(spelling)).collect();
        pairs.retain(|(a, b)| {
            let [one, other] = [&a.0, &b.0].map(spelling);
            one != other && !meet.iter().any(|pair| pair.contains(&one) && pair.contains(&other))
        });
        let places = |(a, b): &(&(CellUse, Span), &(CellUse, Span))| [&a.0, &b.0].map(|cell| cell.at.indexes[0].span());
        for ((one, _), (other, _)) in pairs.into_iter().unique_by(places) {
            if self.may_meet(guard, one, other) {
                let warning = self.aliased(one, other);
                self.log.report(warning);
            }
        }
    }

    /// Whether the indexes can be equal, as far as the conjuncts of the guard that read only the present tell.
    fn may_meet(&mut self, guard: &Formula, one: &CellUse, other: &CellUse) -> bool {
        let equal = one.at.indexes.iter().zip(&other.at.indexes).map(|(a, b)| a.expression().equals(&b.expression()));
        let conjuncts = if let FormulaKind::And(parts) = &*guard.kind { &parts[..] } else { &[] };
        let is_plain = |part: &&Formula| {
            let node = AnyNode::Formula(part);
            node.descendants().nth(LARGEST_CONDITION).is_none()
                && node.vars().all(|it| !it.primed || self.vars[it.var].role != Role::Declared)
        };
        let formula = folded(&Formula::junction(true, equal.chain(conjuncts.iter().filter(is_plain).cloned())));
        let shape = Shape { size: AnyNode::Formula(&formula).descendants().count(), ..Shape::LEAF };
        let condition = Condition { truth: formula.truth(), formula, shape };
        self.fixed_truth(&condition).is_none_or(|fixed| fixed.truth)
    }

    fn aliased(&self, one: &CellUse, other: &CellUse) -> Diagnostic {
        let place = |cell: &CellUse| {
            let index = cell.at.indexes[0].span();
            if cell.value.span().contains(index) { cell.value.span() } else { index }
        };
        let [first, second] = if place(one) <= place(other) { [one, other] } else { [other, one] }.map(place);
        let warning = Diagnostic::warning(
            "aliased-cell",
            format!("two spellings can prime one cell of {}", named(&one.at.family.name)),
        )
        .label(second, "this can be the same cell")
        .label(first, "as this")
        .help("the one new value must then meet what is said of both, which may make the step impossible")
        .help("keep the indexes apart with `!=`, or say in an `if` what happens where they are equal");
        Diagnostic { help: self.bindings_note().into_iter().chain(warning.help.clone()).collect(), ..warning }
    }
}
