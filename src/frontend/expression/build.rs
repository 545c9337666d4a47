//! Trees that no text spells out.

use crate::base::num::Rat;
use crate::base::source::Span;
use crate::base::stack::with_stack;
use crate::frontend::syntax::tree::{Comparison, Expr, ExprKind, Name, Prefix};
use dashu_base::Signed;

pub fn truth(truth: bool, span: Span) -> Expr {
    Expr::new(ExprKind::Bool(truth), span)
}

/// The conjunction, without the constants among its parts.
pub fn and(parts: Vec<Expr>, span: Span) -> Expr {
    junction(true, parts, span)
}

/// The disjunction, without the constants among its parts.
pub fn or(parts: Vec<Expr>, span: Span) -> Expr {
    junction(false, parts, span)
}

fn junction(all: bool, mut parts: Vec<Expr>, span: Span) -> Expr {
    let is = |part: &Expr, wanted: bool| matches!(part.bare().kind, ExprKind::Bool(truth) if truth == wanted);
    if parts.iter().any(|part| is(part, !all)) {
        return truth(!all, span);
    }
    parts.retain(|part| !is(part, all));
    if parts.len() > 1 {
        return Expr::new(if all { ExprKind::And(parts) } else { ExprKind::Or(parts) }, span);
    }
    parts.pop().unwrap_or_else(|| truth(all, span))
}

pub fn not(operand: Expr) -> Expr {
    let span = operand.span;
    match operand.kind {
        ExprKind::Bool(value) => truth(!value, span),
        _ => Expr::new(ExprKind::Prefix(Prefix::Not, span, Box::new(operand)), span),
    }
}

pub fn compare(left: Expr, comparison: Comparison, right: Expr) -> Expr {
    let is_in_order = left.span.file == right.span.file && left.span.end <= right.span.start;
    let span = if is_in_order { left.span.to(right.span) } else { right.span };
    compare_at(left, comparison, right, span)
}

pub fn compare_at(left: Expr, comparison: Comparison, right: Expr, span: Span) -> Expr {
    Expr::new(ExprKind::Compare(Box::new(left), vec![(comparison, right)]), span)
}

pub fn int(value: i64, span: Span) -> Expr {
    number(&value.into(), span)
}

/// The value decides the type, since neither FEEL nor JUEL tells `7.0` from `7` in a comparison.
pub fn number(value: &Rat, span: Span) -> Expr {
    let kind = if value.is_negative() {
        ExprKind::Prefix(Prefix::Minus, span, Box::new(number(&-value, span)))
    } else if value.is_int() {
        ExprKind::Int(value.clone())
    } else {
        ExprKind::Decimal(value.clone())
    };
    Expr::new(kind, span)
}

pub fn variable(name: &Name, primed: bool) -> Expr {
    Expr::new(if primed { ExprKind::Primed(name.clone()) } else { ExprKind::Name(name.clone()) }, name.span)
}

/// `target' == value`
pub fn assign(target: &Name, value: Expr) -> Expr {
    let span = value.span;
    compare_at(variable(target, true), Comparison::Eq, value, span)
}

/// That a number has no fraction.
pub fn is_whole(number: &Expr) -> Expr {
    let floor = Expr::new(ExprKind::Call(Name::new("floor", number.span), vec![number.clone()]), number.span);
    compare_at(floor, Comparison::Eq, number.clone(), number.span)
}

/// The expression with each variable replaced. `replace` is told whether the variable is primed.
pub fn substitute(expr: &Expr, replace: &dyn Fn(&Name, bool) -> Expr) -> Expr {
    let one = |part: &Expr| with_stack(|| substitute(part, replace));
    let boxed = |part: &Expr| Box::new(one(part));
    let kind = match &expr.kind {
        ExprKind::Name(name) => return replace(name, false),
        ExprKind::Primed(name) => return replace(name, true),
        ExprKind::Paren(inner) => ExprKind::Paren(boxed(inner)),
        ExprKind::Prefix(prefix, at, inner) => ExprKind::Prefix(prefix.clone(), *at, boxed(inner)),
        ExprKind::Binary(left, operator, at, right) => ExprKind::Binary(boxed(left), *operator, *at, boxed(right)),
        ExprKind::Call(function, operands) => ExprKind::Call(function.clone(), operands.iter().map(one).collect()),
        ExprKind::And(parts) => ExprKind::And(parts.iter().map(one).collect()),
        ExprKind::Or(parts) => ExprKind::Or(parts.iter().map(one).collect()),
        ExprKind::Sum(first, rest) => ExprKind::Sum(boxed(first), rest.iter().map(|it| (it.0, one(&it.1))).collect()),
        ExprKind::Compare(first, rest) => {
            ExprKind::Compare(boxed(first), rest.iter().map(|it| (it.0, one(&it.1))).collect())
        }
        ExprKind::If(condition, then, otherwise) => ExprKind::If(boxed(condition), boxed(then), boxed(otherwise)),
        other => other.clone(),
    };
    Expr::new(kind, expr.span)
}
