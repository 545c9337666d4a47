//! The address of a finding: what it is about, and never its place in the list, so that a link outlasts changes to the page.

use crate::analysis::soundness::Problem;
use crate::model::print::Printer;
use crate::model::{Claim, Marking, Model, Transition, TransitionId, text_size};
use itertools::Itertools;

const LONGEST_GUARD_BYTES: usize = 2000;

/// The parameters that tell a finding from the others of its file, as `URLSearchParams` writes them.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Address(String);

impl Address {
    /// A claim that has no name in the source is named after its place, so its `formula` identifies it.
    pub fn claim(claim: &Claim, formula: &str) -> Self {
        let named = Self::default().with("claim", &claim.name);
        let is_unnamed = claim.span.contains(claim.formula.span);
        if is_unnamed { named.with("formula", &format!("{} {formula}", claim.kind.keyword())) } else { named }
    }

    pub fn problem(model: &Model, problem: &Problem) -> Self {
        let kind = Self::default().with("problem", problem.kind());
        match problem {
            _ if let Some((diagram, element)) = model.diagram.as_ref().zip(problem.culprit(model)) => {
                kind.with("at", &diagram.elements[element].id)
            }
            Problem::Unbounded { .. } | Problem::Mishap(_) | Problem::Table(_) => kind,
            Problem::Reached(reached) => kind.with("at", &marking(model, &reached.marking)),
            Problem::Unsafe { state, .. } => kind.with("at", &model.states[*state].name),
            Problem::Dead(via, _) => kind.with("at", &edge(model, *via)),
        }
    }

    /// For a line that is neither a claim nor a problem.
    pub fn entry(name: &str) -> Self {
        Self::default().with("entry", name)
    }

    /// The link to the `nth` finding of the file that has this address, counted from 1.
    pub fn link(&self, file: &str, nth: usize) -> String {
        let own = if nth > 1 { self.clone().with("nth", &nth.to_string()) } else { self.clone() };
        format!("#file={}{}", encoded(file), own.0)
    }

    fn with(self, name: &str, value: &str) -> Self {
        Self(format!("{}&{name}={}", self.0, encoded(value)))
    }
}

/// The states in the order of their names, since that of their declarations may change.
fn marking(model: &Model, marking: &Marking) -> String {
    let printer = Printer::new(model);
    let summands = marking.iter().sorted_by_key(|&(state, _)| &model.states[state].name);
    let text = summands.map(|summand| printer.marking(&Marking::from_iter([summand]))).join(" + ");
    if marking.is_empty() { printer.marking(marking) } else { text }
}

/// `pay: a -> b`, with its guard if another edge has the same action and states.
fn edge(model: &Model, via: TransitionId) -> String {
    let Transition { action, from, to, guard, span, .. } = &model.transitions[via];
    let text = format!("{}: {} -> {}", model.action_name(via), marking(model, from), marking(model, to));
    let is_twin = |other: &Transition| {
        (&other.action, &other.from, &other.to) == (action, from, to) && other.span != *span && other.guard != *guard
    };
    match guard.as_ref().filter(|guard| text_size(model, guard, LONGEST_GUARD_BYTES).is_some()) {
        Some(guard) if model.transitions.iter().any(is_twin) => {
            format!("{text} when {}", Printer::new(model).formula(guard))
        }
        _ => text,
    }
}

/// A slash stays, so that a path can be read.
fn encoded(value: &str) -> String {
    let byte = |byte: u8| match byte {
        b' ' => "+".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"-._/".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    value.bytes().map(byte).collect()
}
