//! The arithmetic that can be verified: products and quotients with a constant, of a size that the checker takes.

use super::{Unreadable, nodes};
use crate::base::num::Rat;
use crate::frontend::syntax::tree::{Binary, Expr, ExprKind, MAX_DIGITS, Prefix, Sign};
use dashu_base::BitTest;

/// A digit is more than three bits, and a result has no more bits than its operands together.
const MAX_BITS: usize = 3 * MAX_DIGITS;

/// The value of a number that is computed from literals alone.
pub fn constant(expr: &Expr) -> Option<Rat> {
    match &expr.kind {
        ExprKind::Int(value) | ExprKind::Decimal(value) => Some(value.clone()),
        ExprKind::Paren(inner) => constant(inner),
        ExprKind::Prefix(Prefix::Minus, _, inner) => Some(-constant(inner)?),
        ExprKind::Sum(first, rest) => rest.iter().try_fold(constant(first)?, |sum, (sign, part)| {
            Some(if *sign == Sign::Plus { sum + constant(part)? } else { sum - constant(part)? })
        }),
        ExprKind::Binary(left, Binary::Times, _, right) => Some(constant(left)? * constant(right)?),
        ExprKind::Binary(left, Binary::Divide, _, right) => {
            Some(constant(left)? / constant(right).filter(|divisor| !divisor.is_zero())?)
        }
        _ => None,
    }
}

fn bits(expr: &Expr) -> usize {
    let own = |node: &Expr| match &node.kind {
        ExprKind::Int(value) | ExprKind::Decimal(value) => {
            value.numerator().bit_len() + 2 * value.denominator().bit_len()
        }
        _ => 0,
    };
    nodes(expr).map(own).sum()
}

/// A node is checked before its operands, so no constant is computed before its size is known.
pub fn check(expr: &Expr) -> Result<(), Unreadable> {
    for node in nodes(expr) {
        let reason = match &node.kind {
            ExprKind::Int(_) | ExprKind::Decimal(_) | ExprKind::Sum(..) | ExprKind::Binary(..)
                if bits(node) > MAX_BITS =>
            {
                "it has a number with too many digits"
            }
            ExprKind::Binary(left, Binary::Times, _, right) if constant(right).or_else(|| constant(left)).is_none() => {
                "it multiplies two values that can vary"
            }
            ExprKind::Binary(_, Binary::Divide, _, right) => match constant(right) {
                None => "it divides by a value that can vary",
                Some(divisor) if divisor.is_zero() => "it divides by zero",
                Some(_) => continue,
            },
            _ => continue,
        };
        return Err(Unreadable::new(reason, node.span));
    }
    Ok(())
}
