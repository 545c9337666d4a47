//! The operators that look back: `previously`, `once`, `historically` and `since`.

use super::expand::Expander;
use super::log::named;
use super::misplaced::{Feature, Place};
use super::scope::Function;
use super::value::{Condition, Shape};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{Expr, Name};
use crate::model::FormulaKind;
use itertools::Itertools;

impl Expander<'_> {
    pub fn past(&mut self, name: &Name, function: Function, args: &[Expr], span: Span) -> Option<Condition> {
        let operands = |this: &mut Self| args.iter().map(|arg| this.condition(arg)).collect_vec().into_iter().collect();
        let operands: Vec<Condition> = self.temporal(Feature::Past, name.span, operands)?;
        // Anywhere else, the future operator has an error of its own.
        if let Some(operand) = operands.iter().find(|it| it.shape.has_future && self.place == Place::Claim) {
            let error = Diagnostic::error(
                "future-in-past",
                format!("{} looks back, so its operand cannot look ahead", named(&name.text)),
            );
            let error = error.label(operand.formula.span, "this has a future operator").at(name.span);
            self.defer(
                error.help("`x'` and an action's name may stand here, but not `X`, `F`, `G`, `U`, `<a>` or their like"),
            );
        }
        let kind = match (function, &operands[..]) {
            (Function::Previously, [p]) => FormulaKind::Previously(p.formula.clone()),
            (Function::Once, [p]) => FormulaKind::Once(p.formula.clone()),
            (Function::Historically, [p]) => FormulaKind::Historically(p.formula.clone()),
            (Function::Since, [p, q]) => FormulaKind::Since(p.formula.clone(), q.formula.clone()),
            _ => return None,
        };
        Some(Condition::new(kind, span, None, Shape::above(operands.iter().map(|it| it.shape)).temporal()))
    }
}
