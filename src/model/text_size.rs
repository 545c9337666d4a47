//! How long a formula is when it is printed. Defs share their parts, so that may be far more than it takes up in memory.

use super::{AnyNode, Formula, FormulaKind, Model, SymbolKind, TermKind, Value};
use crate::base::num::{self, Rat};

/// What an operator adds to its operands, on average.
const OPERATOR_BYTES: usize = 2;

/// Roughly the bytes of the formula's text, unless they are more than `most`, at which the count stops.
pub fn text_size(model: &Model, formula: &Formula, most: usize) -> Option<usize> {
    let add = |size: usize, node| Some(size + own_size(model, node)).filter(|&size| size <= most);
    AnyNode::Formula(formula).descendants().try_fold(0, add)
}

/// The bytes of a node without its operands.
fn own_size(model: &Model, node: AnyNode) -> usize {
    use FormulaKind as F;
    let word = |text: &str| OPERATOR_BYTES + text.len();
    let number = |number: &Rat| OPERATOR_BYTES + 1 + num::size_of_digits(number) * 5 / 2;
    match node {
        AnyNode::Formula(formula) => match &*formula.kind {
            F::Var(var) => OPERATOR_BYTES + word(&model.vars[var.var].name),
            F::State(state) => OPERATOR_BYTES + word(&model.states[*state].name),
            F::Action(id) | F::Pattern(id, _) | F::After(id, _) | F::WeakAfter(id, _) => {
                OPERATOR_BYTES + word(&model.actions[*id].name)
            }
            _ => OPERATOR_BYTES,
        },
        AnyNode::Term(term) => match &*term.kind {
            TermKind::Const(value) | TermKind::Scale(value, _) => number(value),
            TermKind::Var(var) => word(&model.vars[var.var].name),
            TermKind::Tokens(state) => word("tokens") + model.states[*state].name.len(),
            TermKind::Remainder(_, divisor) => number(&divisor.clone().into()),
            TermKind::Floor(_) | TermKind::Ceil(_) => OPERATOR_BYTES,
            TermKind::Sum(_) | TermKind::If(..) => 0,
        },
        AnyNode::Symbol(symbol) => match &*symbol.kind {
            SymbolKind::Const(Value::String(text)) => word(text),
            SymbolKind::Const(Value::Enum(id, index)) => word(&model.enums[*id].values[*index]),
            SymbolKind::Var(var) => word(&model.vars[var.var].name),
            SymbolKind::Const(_) | SymbolKind::If(..) => 0,
        },
    }
}
