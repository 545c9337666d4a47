//! What activates a rule: the premise of `p -> q`, the step of `[a] q`, or the trigger of a template.

use crate::model::{Call, Formula, FormulaKind, Notation, folded};

/// What must happen for a rule to ask anything.
pub struct Activation {
    /// Holds at the position where the rule is read, if the rule is activated.
    pub formula: Formula,
    /// Formulas in its author's words, one of which may be to blame because it never holds.
    pub suspects: Vec<Formula>,
    /// What to say of the `formula` otherwise.
    pub kind: Kind,
}

pub enum Kind {
    Premise,
    Step,
    Template,
}

/// That some rule in a formula is activated. `None` if the formula asks something of every run.
pub fn activation(formula: &Formula) -> Option<Formula> {
    fn within(formula: &Formula) -> Option<Formula> {
        let any = |parts: Vec<Formula>| (!parts.is_empty()).then(|| Formula::junction(false, parts));
        match (&formula.notation, &*formula.kind) {
            (Notation::Template(_), _) | (_, FormulaKind::Implies(..) | FormulaKind::WeakAfter(..)) => {
                any(activations(formula).into_iter().map(|it| it.formula).collect())
            }
            (_, FormulaKind::And(parts)) => any(parts.iter().map(within).collect::<Option<_>>()?),
            (_, FormulaKind::Always(rule)) => Some(eventually(&within(rule)?)),
            _ => None,
        }
    }
    within(&folded(formula))
}

/// A rule holds for no good reason if one of these never happens.
pub fn activations(rule: &Formula) -> Vec<Activation> {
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

pub fn eventually(formula: &Formula) -> Formula {
    Formula::new(FormulaKind::Eventually(formula.clone()), formula.span)
}
