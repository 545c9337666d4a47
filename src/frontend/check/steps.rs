//! What a claim says of the next step: a pattern such as `pay(e, _)`, and `<a> p` and `[a] p`.

use super::expand::Expander;
use super::misplaced::Feature;
use super::scope::{Entity, Role};
use super::types::{Domain, short};
use super::value::{Condition, Shape, Value};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::{Expr, ExprKind};
use crate::model::{self, ActionId, AnyNode, Formula, FormulaKind};
use itertools::Itertools;

impl Expander<'_> {
    pub fn pattern(&mut self, action: ActionId, args: &[Expr], span: Span) -> Option<Condition> {
        self.admit(Feature::Action(action), span)?;
        let signature = self.signatures.get(&action).filter(|it| it.len() == args.len())?.clone();
        let given = |(arg, domain): (&Expr, &Domain)| {
            if arg.is_wildcard() { Some(None) } else { self.argument_for(arg, domain).map(Some) }
        };
        let given: Vec<Option<Value>> =
            args.iter().zip(&signature).map(given).collect_vec().into_iter().collect::<Option<_>>()?;
        let shape = Shape::above(given.iter().flatten().map(|value| value.shape)).temporal();
        let kind = FormulaKind::Pattern(action, given.iter().map(|it| it.as_ref().map(Value::expression)).collect());
        self.where_defined(Condition::new(kind, span, None, shape), &given.iter().flatten().collect_vec())
    }

    fn argument_for(&mut self, arg: &Expr, domain: &Domain) -> Option<Value> {
        let value = self.folding(|this| this.expand(arg))?;
        if !value.fits(domain.ty) {
            return self.fail(self.mismatch(&value, arg, &self.describe(domain.ty), domain.ty));
        }
        if value.shape.is_temporal {
            let error =
                Diagnostic::error("type-mismatch", "expected a value, but this speaks of steps or other positions");
            return self.fail(error.at(arg.span).help("write `_` here, and the condition beside the action"));
        }
        // Under a quantifier, another copy may well have an argument that fits.
        if let Some(model::Value::Number(number)) = value.constant()
            && !domain.contains(&number)
            && self.locals.is_empty()
        {
            let warning =
                Diagnostic::warning("impossible-argument", format!("no step has the argument {} here", short(&number)));
            self.defer(warning.label(arg.span, format!("the parameter's range is {}", domain.range())));
        }
        Some(value)
    }

    /// `<step> operand`, or `[step] operand` if it is `weak`.
    pub fn after(
        &mut self,
        (step, weak): (&Expr, bool),
        operator: Span,
        operand: &Expr,
        span: Span,
    ) -> Option<Condition> {
        let parts = |this: &mut Self| this.step(step).zip(this.condition(operand));
        let ((action, pattern), inner) = self.temporal(Feature::Future, operator, parts)?;
        let kind = if weak { FormulaKind::WeakAfter } else { FormulaKind::After };
        let after = Condition::new(kind(action, inner.formula), span, None, Shape::above([inner.shape]).future());
        let Some(pattern) = pattern else { return Some(after) };
        let (shape, [pattern, after]) = (Shape::above([pattern.shape, after.shape]), [pattern.formula, after.formula]);
        let kind = if weak { FormulaKind::Implies(pattern, after) } else { FormulaKind::And(vec![pattern, after]) };
        Some(Condition::new(kind, span, None, shape))
    }

    /// The action that the text in `<…>` names, and its pattern if it has one.
    fn step(&mut self, step: &Expr) -> Option<(ActionId, Option<Condition>)> {
        let value = match &step.kind {
            ExprKind::Name(name) if let Some(argument) = self.argument(name) => argument.value?,
            ExprKind::Name(name) => {
                let Entity::Action(action, _) = self.entity(name, Role::Action)? else { return None };
                return Some((action, None));
            }
            _ => self.expand(step)?,
        };
        let pattern =
            |formula: &Formula| if let FormulaKind::Pattern(action, _) = *formula.kind { Some(action) } else { None };
        let found = match value.node() {
            AnyNode::Formula(it) if let FormulaKind::Action(action) = *it.kind => Some((action, None)),
            AnyNode::Formula(it) => {
                pattern(it.range_check().map_or(it, |(_, rest)| rest)).map(|action| (action, value.as_condition()))
            }
            _ => None,
        };
        let how = if step.span.contains(value.span()) { "" } else { "the def uses it as a step here" };
        found.or_else(|| self.bad_argument(&value, "an action's name", step.span, how))
    }
}
