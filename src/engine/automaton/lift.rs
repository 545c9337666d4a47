//! Tells conditions on the data from the rest of a formula, and brings the rest out of comparisons:
//! `(if paid then 1 else 0) < x`, with a state `paid`, is `if paid then 1 < x else 0 < x`.

use crate::model::{Formula, FormulaKind};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Remembers which formulas speak of the data alone.
#[derive(Default, Clone)]
pub struct Purity {
    /// By address. The formula is kept so that its address stays taken.
    known: FxHashMap<usize, (bool, Formula)>,
}

impl Purity {
    pub fn is_data(&mut self, formula: &Formula) -> bool {
        use FormulaKind as F;
        if let Some(&(known, _)) = self.known.get(&Arc::as_ptr(&formula.kind).addr()) {
            return known;
        }
        let is_data = match &*formula.kind {
            F::Compare(..) | F::Same(..) => self.in_comparison(formula).is_none(),
            F::State(_) | F::Action(_) | F::Silent(_) | F::Last => false,
            _ => !formula.is_temporal_operator() && formula.operands().into_iter().all(|part| self.is_data(part)),
        };
        self.known.insert(Arc::as_ptr(&formula.kind).addr(), (is_data, formula.clone()));
        is_data
    }

    /// A comparison that speaks of more than the data, as an `if` on the first of its conditions that does.
    pub fn lift(&mut self, comparison: &Formula) -> Formula {
        let Some(condition) = self.in_comparison(comparison) else { unreachable!("nothing to lift") };
        comparison.lifted(condition)
    }

    fn in_comparison<'a>(&mut self, comparison: &'a Formula) -> Option<&'a Formula> {
        comparison.inner_condition(&mut |condition| !self.is_data(condition))
    }
}
