//! A short condition for a gap.
//!
//! Written out, a gap negates every rule, and to simplify that takes time exponential in the rules. So it is covered piece
//! by piece instead, each a conjunction from which no comparison can be left out, until it is whole or no longer short.

use super::holds;
use super::solving::Conditions;
use crate::base::budget::{Budget, Stop};
use crate::engine::solver::Lit;
use crate::model::decision::Table;
use crate::model::{AnyNode, Comparison, Configuration, Formula, FormulaKind};
use itertools::Itertools;

/// The most comparisons of a condition that is short.
const MOST_COMPARISONS: usize = 8;

#[derive(Debug, Clone)]
pub struct Extent {
    /// No rule matches where it holds.
    pub condition: Formula,
    /// Whether some rule may match each other input that the decisions allow.
    pub is_whole: bool,
}

/// The condition holds for the input that is `shown`, which no rule matches.
pub fn extent(
    table: &Table<Formula>,
    conditions: &mut Conditions,
    shown: &Configuration,
    budget: &Budget,
) -> Result<Option<Extent>, Stop> {
    let none = Formula::junction(true, table.rules.iter().map(|rule| rule.matches.clone().is(false)));
    let mut rest =
        conditions.rules.iter().map(|&rule| !rule).chain([conditions.context, conditions.is_informed]).collect_vec();
    let (mut pieces, mut size, mut input) = (Vec::new(), 0, shown.clone());
    loop {
        let (parts, lits): (Vec<_>, Vec<_>) = piece(implicant(&none, &input), conditions, budget)?.into_iter().unzip();
        size += parts.len();
        if size > MOST_COMPARISONS {
            return Ok(pieces.into_iter().next().map(|condition| Extent { condition, is_whole: false }));
        }
        pieces.push(conjunction(parts));
        rest.push(!conditions.circuit.and(lits));
        if conditions.refute(&rest, &[Lit::TRUE], budget)?.is_some() {
            return Ok(Some(Extent { condition: Formula::junction(false, pieces), is_whole: true }));
        }
        input = conditions.solution();
    }
}

/// As few of the parts as still keep every rule from matching.
fn piece(parts: Vec<Formula>, conditions: &mut Conditions, budget: &Budget) -> Result<Vec<(Formula, Lit)>, Stop> {
    let (lits, rules) = (conditions.lower(&parts, budget)?, conditions.rules.clone());
    let mut kept = lits.iter().copied().unique().collect_vec();
    for lit in kept.clone() {
        let others = kept.iter().copied().filter(|&other| other != lit).collect_vec();
        if others.len() < kept.len() {
            kept = conditions.refute(&others, &rules, budget)?.unwrap_or(kept);
        }
    }
    Ok(parts.into_iter().zip(lits).filter(|(_, lit)| kept.contains(lit)).unique_by(|part| part.1).collect())
}

/// The parts by their variables, lower bounds first, and with `x >= c && x <= c` as one.
fn conjunction(mut parts: Vec<Formula>) -> Formula {
    parts.sort_by_key(|part| {
        let is_lower = matches!(*part.kind, FormulaKind::Compare(_, Comparison::Gt | Comparison::Ge, _));
        (AnyNode::Formula(part).vars().next().map(|it| it.var), !is_lower)
    });
    let parts = parts.into_iter().coalesce(|low, high| match (&*low.kind, &*high.kind) {
        (FormulaKind::Compare(a, Comparison::Ge, b), FormulaKind::Compare(c, Comparison::Le, d))
            if (a, b) == (c, d) =>
        {
            Ok(FormulaKind::Compare(a.clone(), Comparison::Eq, b.clone()).into())
        }
        _ => Err((low, high)),
    });
    Formula::junction(true, parts)
}

/// Conditions without `&&` and `||` that hold at the solution, and that together imply the formula, which holds there.
pub fn implicant(formula: &Formula, solution: &Configuration) -> Vec<Formula> {
    let (mut parts, mut open) = (Vec::new(), vec![(formula, true)]);
    while let Some((formula, truth)) = open.pop() {
        match &*formula.kind {
            FormulaKind::Not(inner) => open.push((inner, !truth)),
            FormulaKind::And(all) | FormulaKind::Or(all) if matches!(*formula.kind, FormulaKind::And(_)) == truth => {
                open.extend(all.iter().rev().map(|part| (part, truth)));
            }
            FormulaKind::And(any) | FormulaKind::Or(any)
                if let Some(part) = any.iter().find(|part| holds(part, solution) == truth) =>
            {
                open.push((part, truth));
            }
            FormulaKind::Compare(left, comparison, right) if !truth => {
                parts.push(FormulaKind::Compare(left.clone(), opposite(*comparison), right.clone()).into());
            }
            FormulaKind::Iff(flag, value) if let Some(value) = value.truth() => open.push((flag, truth == value)),
            _ => parts.push(formula.clone().is(truth)),
        }
    }
    parts.into_iter().unique().collect()
}

fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Eq => Comparison::Ne,
        Comparison::Ne => Comparison::Eq,
        Comparison::Lt => Comparison::Ge,
        Comparison::Le => Comparison::Gt,
        Comparison::Gt => Comparison::Le,
        Comparison::Ge => Comparison::Lt,
    }
}
