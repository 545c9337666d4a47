//! Rules that hold only because nothing activates them: `p -> q`, `[a] q`, and the standard library's templates.
//!
//! A rule that stands under a temporal operator counts as activated if it is so at any position, whether or not the
//! claim reads it there. That may miss a warning, but gives no false one.

use super::exists;
use crate::base::budget::Budget;
use crate::base::source::{Diagnostic, Span};
use crate::model::{Call, Claim, ClaimKind, Finals, Formula, FormulaKind, Model, Notation, Question};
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
    // Each part with the truth value that helps the verdict, and whether it is read at later positions too.
    let mut open = vec![(&claim.formula, claim.kind != ClaimKind::Witness, is_invariant)];
    budget.optional(CHECK, work * SEARCHES, || {
        while let Some((part, truth, anywhere)) = open.pop() {
            budget.spend(1)?;
            if !seen.insert((Arc::as_ptr(&part.kind), truth, anywhere)) {
                continue;
            }
            let is_idle =
                |it: &Activation| is_never(if anywhere { eventually(&it.formula) } else { it.formula.clone() });
            let Some(idle) = activations(part).into_iter().filter(|_| truth).find(is_idle) else {
                let later = part.is_temporal_operator() || matches!(part.notation, Notation::Template(_));
                let operands = operands(part).into_iter().rev();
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
    let plain = |formula, kind| vec![Activation { formula, suspects: Vec::new(), kind }];
    match (&rule.notation, &*rule.kind) {
        (Notation::Template(call), _) => declare(call).unwrap_or_else(|| pattern(call).into_iter().collect()),
        // `p -> false` is a way to say that `p` never holds.
        (_, FormulaKind::Implies(_, q) | FormulaKind::WeakAfter(_, q)) if matches!(*q.kind, FormulaKind::Const(_)) => {
            Vec::new()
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
