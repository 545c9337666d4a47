//! Rules that hold only because nothing activates them: `p -> q`, `[a] q`, and the standard library's templates.
//!
//! A rule that stands under a temporal operator counts as activated if it is so at any position, whether or not the
//! claim reads it there. That may miss a warning, but gives no false one.

use super::exists;
use crate::base::budget::Budget;
use crate::base::source::{Diagnostic, Span};
use crate::model::{Call, Claim, ClaimKind, Finals, Formula, FormulaKind, Model, Notation, Question, folded};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use std::sync::Arc;

const CHECK: &str = "whether a premise ever holds";
/// The search for one activation gets at least this much work, and all of them together so many times as much.
const LEAST_WORK: u64 = 400_000;
const SEARCHES: u64 = 8;

/// What must happen for a rule to ask anything.
struct Activation {
    /// Holds at the position where the rule is read, if the rule is activated.
    formula: Formula,
    /// Formulas in its author's words, one of which may be to blame because it never holds.
    suspects: Vec<Formula>,
    /// What to say of the `formula` otherwise.
    kind: Kind,
}

enum Kind {
    Premise,
    Step,
    Template,
}

pub fn vacuous(model: &Model, claim: &Claim, work: u64, budget: &Budget) -> Vec<Diagnostic> {
    let is_invariant = claim.kind == ClaimKind::Invariant;
    let (finals, runs) = if is_invariant { (&Finals::Any, "run") } else { (&model.finals, "complete run") };
    let work = work.max(LEAST_WORK);
    let is_never = |formula| exists(model, &Question::new(formula, true, finals), CHECK, work, budget) == Some(false);
    let (mut warnings, mut seen) = (Vec::new(), FxHashSet::default());
    // A branch that constants rule out is no rule.
    let claim = &Claim { formula: Formula { span: claim.formula.span, ..folded(&claim.formula) }, ..claim.clone() };
    // Each part, in all the copies that quantifiers have made of it, with the truth value that helps the verdict, and
    // whether it is read at later positions too.
    let mut open = vec![(vec![&claim.formula], claim.kind != ClaimKind::Witness, is_invariant)];
    budget.optional(CHECK, work * SEARCHES, || {
        while let Some((copies, truth, anywhere)) = open.pop() {
            budget.spend(copies.len())?;
            let part = copies[0];
            if !seen.insert((Arc::as_ptr(&part.kind), truth, anywhere)) {
                continue;
            }
            let is_idle =
                |it: &Activation| is_never(if anywhere { eventually(&it.formula) } else { it.formula.clone() });
            let Some(idle) = activations_of_any(&copies).into_iter().filter(|_| truth).find(is_idle) else {
                let later = part.is_temporal_operator() || matches!(part.notation, Notation::Template(_));
                let operands = operands_of_all(&copies).into_iter().rev();
                open.extend(operands.map(|(operand, sign)| (operand, truth == sign, anywhere || later)));
                continue;
            };
            let culprit = idle.suspects.iter().find(|suspect| is_never(eventually(suspect)));
            let label = match (culprit, idle.kind, anywhere) {
                (Some(_), ..) | (_, Kind::Premise, true) => format!("this holds on no {runs}"),
                (_, Kind::Premise, false) => format!("this is false at the start of every {runs}"),
                (_, Kind::Step, true) => format!("no {runs} takes this action"),
                (_, Kind::Step, false) => format!("no {runs} starts with this action"),
                (_, Kind::Template, _) => format!("no {runs} triggers this within its scope"),
            };
            warnings.push(warning(claim, part, culprit.unwrap_or(&idle.formula).span, label));
        }
        Ok(())
    });
    warnings
}

fn warning(claim: &Claim, rule: &Formula, span: Span, label: String) -> Diagnostic {
    let is_rule = |formula: &Formula| Arc::ptr_eq(&formula.kind, &rule.kind);
    let is_whole = is_rule(&claim.formula) || matches!(&*claim.formula.kind, FormulaKind::Always(it) if is_rule(it));
    let subject = format!("{}{} `{}`", if is_whole { "" } else { "a part of " }, claim.kind.keyword(), claim.name);
    let message = format!("{subject} holds only because its premise never does");
    let mut warning = Diagnostic::warning("vacuous-claim", message);
    if !claim.formula.span.contains(span) {
        warning = warning.label(claim.span, "in this claim");
    }
    warning.label(span, label).help("if it should be possible, the model lacks it; if not, claim just that")
}

/// The operands of a part's copies, with those together that are copies of one.
fn operands_of_all<'a>(copies: &[&'a Formula]) -> Vec<(Vec<&'a Formula>, bool)> {
    let all = copies.iter().flat_map(|&copy| operands(copy));
    if copies.len() == 1 && !matches!(copies[0].notation, Notation::Copies(_)) {
        return all.map(|(operand, sign)| (vec![operand], sign)).collect();
    }
    let mut by_text: IndexMap<_, Vec<_>> = IndexMap::new();
    all.for_each(|(operand, sign)| by_text.entry((operand.span, sign)).or_default().push(operand));
    by_text.into_iter().map(|((_, sign), copies)| (copies, sign)).collect()
}

/// A rule is activated if one of its copies is.
fn activations_of_any(copies: &[&Formula]) -> Vec<Activation> {
    let either = |a: Formula, b: Formula| Formula::new(FormulaKind::Or(vec![b, a.clone()]), a.span);
    let join = |(a, b): (Activation, Activation)| {
        let suspects = a.suspects.into_iter().zip(b.suspects).map(|(a, b)| either(a, b)).collect();
        Activation { formula: either(a.formula, b.formula), suspects, kind: a.kind }
    };
    match copies.split_at(copies.len() / 2) {
        ([], rest) => activations(rest[0]),
        (low, high) => activations_of_any(low).into_iter().zip(activations_of_any(high)).map(join).collect(),
    }
}

/// The operands to look into, each with whether it counts unnegated.
fn operands(formula: &Formula) -> Vec<(&Formula, bool)> {
    use FormulaKind as F;
    if let Notation::Template(call) = &formula.notation {
        // The body is the library's, so only a rule given as an argument is the author's: `universal(p -> q)`.
        return call.arguments.iter().take(call.name.starts_with("universal").into()).map(|p| (p, true)).collect();
    }
    match &*formula.kind {
        F::Not(p) => vec![(p, false)],
        F::Implies(p, q) => vec![(p, false), (q, true)],
        F::If(_, p, q) => vec![(p, true), (q, true)],
        F::Iff(..) => Vec::new(),
        _ => formula.operands().into_iter().map(|operand| (operand, true)).collect(),
    }
}

/// A rule holds for no good reason if one of these never happens.
fn activations(rule: &Formula) -> Vec<Activation> {
    let is_constant = |q: &Formula| {
        matches!(&*q.kind, FormulaKind::WeakAfter(_, it) if q.span == rule.span && it.truth().is_some())
            || q.truth().is_some()
    };
    let plain = |formula, kind| vec![Activation { formula, suspects: Vec::new(), kind }];
    match (&rule.notation, &*rule.kind) {
        (Notation::Template(call), _) => declare(call).unwrap_or_else(|| pattern(call).into_iter().collect()),
        // `p -> false` is a way to say that `p` never holds.
        (_, FormulaKind::Implies(_, q) | FormulaKind::WeakAfter(_, q)) if is_constant(q) => Vec::new(),
        // The two are `[a(e)] p`, and the first says it all.
        (_, FormulaKind::Implies(p, q)) if q.span == rule.span && matches!(*p.kind, FormulaKind::Pattern(..)) => {
            plain(p.clone(), Kind::Step)
        }
        (_, FormulaKind::Implies(p, _)) => plain(p.clone(), Kind::Premise),
        (_, &FormulaKind::WeakAfter(action, _)) => {
            plain(Formula::new(FormulaKind::Action(action), rule.span), Kind::Step)
        }
        _ => Vec::new(),
    }
}

/// For a template of `std.declare` that has an activation. The others, such as `existence`, ask something of every run.
fn declare(call: &Call) -> Option<Vec<Activation>> {
    let occurs = |any: &[Formula]| {
        let formula = eventually(&Formula::new(FormulaKind::Or(any.to_vec()), call.span));
        Activation { formula, suspects: any.to_vec(), kind: Kind::Template }
    };
    let (first, second) = call.arguments.split_at_checked(1)?;
    Some(match call.name.as_str() {
        "at_most_once" | "responded_existence" | "not_succession" | "not_chain_succession" => vec![occurs(first)],
        "response" | "alternate_response" | "chain_response" | "at_most" => vec![occurs(first)],
        "not_responded_existence" | "not_response" | "not_chain_response" => vec![occurs(first)],
        "not_precedence" | "not_chain_precedence" => vec![occurs(second)],
        "precedence" | "alternate_precedence" | "chain_precedence" => vec![occurs(second)],
        "coexistence" | "succession" | "alternate_succession" | "chain_succession" => vec![occurs(&call.arguments)],
        "not_coexistence" => vec![occurs(first), occurs(second)],
        _ => return None,
    })
}

/// A pattern of `std.patterns` is activated where its trigger holds in a stretch that its scope picks out.
/// One without a trigger, such as `absent`, is activated by any position of such a stretch.
fn pattern(call: &Call) -> Option<Activation> {
    let node = |kind| Formula::new(kind, call.span);
    let scoped = |suffix| Some((call.name.strip_suffix(suffix)?, suffix));
    let scopes = ["_after_until", "_between", "_after", "_before", "_until"];
    let (stem, scope) = scopes.into_iter().find_map(scoped).unwrap_or((&call.name, ""));
    let (q, r) = match (scope, &call.arguments[..]) {
        ("_after_until" | "_between", [.., q, r]) => (Some(q), Some(r)),
        ("_after", [.., q]) => (Some(q), None),
        ("_before" | "_until", [.., r]) => (None, Some(r)),
        _ => (None, None),
    };
    let triggers = match (stem, &call.arguments[..]) {
        ("absent" | "occurs" | "universal", _) if !scope.is_empty() => Vec::new(),
        ("at_most_two_spells" | "leads_to" | "leads_to_two" | "leads_to_two_without", [p, ..])
        | ("precedes", [_, p, ..])
        | ("two_precede", [_, _, p, ..]) => vec![p],
        ("precedes_two", [_, s, t, ..]) | ("two_lead_to", [s, t, ..]) => vec![s, t],
        _ => return None,
    };
    let and = |parts: &[&Formula]| node(FormulaKind::And(parts.iter().copied().cloned().collect()));
    let goes_on = r.map_or(node(FormulaKind::Const(true)), |r| node(FormulaKind::Not(r.clone())));
    let within = |p: &Formula| node(FormulaKind::Until(goes_on.clone(), and(&[p, &goes_on])));
    let mut formula = match triggers[..] {
        [] => goes_on.clone(),
        [p] => within(p),
        [s, t, ..] => within(&and(&[s, &node(FormulaKind::Next(within(t)))])),
    };
    let end = r.filter(|_| matches!(scope, "_before" | "_between"));
    if let Some(r) = end {
        formula = and(&[&formula, &eventually(r)]);
    }
    if let Some(q) = q {
        formula = eventually(&and(&[q, &formula]));
    }
    Some(Activation {
        formula,
        suspects: q.into_iter().chain(end).chain(triggers).cloned().collect(),
        kind: Kind::Template,
    })
}

fn eventually(formula: &Formula) -> Formula {
    Formula::new(FormulaKind::Eventually(formula.clone()), formula.span)
}
