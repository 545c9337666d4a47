//! Tokens and problems in the words of a diagram.

use super::parts::quote;
use crate::analysis::soundness::{Cause, Flaw, Mishap, Problem, Reached};
use crate::base::source::Label;
use crate::base::text::{count, few};
use crate::model::diagram::{Diagram, ElementId, ElementKind};
use crate::model::print::Printer;
use crate::model::{AnyNode, Formula, FormulaKind, Marking, Model, StateId};
use itertools::Itertools;

/// A message names at most so many elements.
const MOST_NAMED: usize = 3;

/// For each token, the name of the element that it is in or about to enter.
pub fn tokens(model: &Model, marking: &Marking) -> Vec<String> {
    let name = |state| match &model.diagram {
        Some(diagram) if state < diagram.places.len() => Some(&diagram.elements[diagram.awaited(state)?].name),
        _ => Some(&model.states[state].name),
    };
    let named = marking.iter().filter_map(|(state, tokens)| Some((name(state)?, tokens))).collect_vec();
    let total = |name: &String| named.iter().filter(|it| it.0 == name).map(|it| u128::from(it.1)).sum::<u128>();
    let text = |name: &String| if total(name) == 1 { name.clone() } else { format!("{name} ({}×)", total(name)) };
    named.iter().map(|it| it.0).unique().map(text).collect()
}

/// The problem in one line, if it is at an element of a diagram. Those of tables have [their own words](super::decision).
pub fn message(model: &Model, problem: &Problem) -> Option<String> {
    let (diagram, element) = (model.diagram.as_ref()?, problem.culprit(model)?);
    let phrase = &diagram.elements[element].phrase;
    Some(match problem {
        Problem::Reached(Reached { flaw: Flaw::Deadlock, marking, condition, .. }) => {
            let waits = diagram.waiting(marking).into_iter().map(|element| {
                format!("{} waits for {}", diagram.elements[element].phrase, awaited(model, diagram, element, marking))
            });
            format!("{}{}", few(waits, MOST_NAMED, "and"), when(model, condition))
        }
        Problem::Reached(Reached { condition, .. }) => format!("no run ends from {phrase}{}", when(model, condition)),
        Problem::Unsafe { state, run, .. } => {
            format!("{phrase} can hold {}", count(run.end().marking.tokens(*state), "token"))
        }
        Problem::Dead(_, Cause::Tokens) => format!("no run reaches {phrase}"),
        Problem::Dead(..) => format!("{phrase} never gets {}", diagram.wait(element).unwrap_or("its turn")),
        Problem::Mishap(Mishap { condition: Some(condition), .. }) => {
            format!("no flow leaves {phrase}{}", when(model, condition))
        }
        Problem::Mishap(_) => format!("{phrase} can be reached twice"),
        Problem::Unbounded { .. } | Problem::Table(_) => return None,
    })
}

/// The condition, unless it is always true. What it says of counters is left out: the sentence says that a message is missing.
pub fn condition_text(model: &Model, condition: &Formula) -> Option<String> {
    let parts =
        if let FormulaKind::And(parts) = &*condition.kind { &parts[..] } else { std::slice::from_ref(condition) };
    let is_users =
        |part: &&Formula| !AnyNode::Formula(part).vars().all(|it| model.is_counter(&model.vars[it.var].name));
    let condition = &Formula::junction(true, parts.iter().filter(is_users).cloned());
    (condition.truth() != Some(true)).then(|| Printer::new(model).formula(condition))
}

fn when(model: &Model, condition: &Formula) -> String {
    match condition_text(model, condition) {
        None => String::new(),
        Some(text) if text.contains('`') => format!(" when {text}"),
        Some(text) => format!(" when `{text}`"),
    }
}

/// What a token that cannot pass the element waits for.
fn awaited(model: &Model, diagram: &Diagram, element: ElementId, marking: &Marking) -> String {
    if let Some(wait) = diagram.wait(element) {
        return wait.to_owned();
    }
    let source = |state: StateId| match diagram.elements[diagram.places[state].element].kind {
        ElementKind::SequenceFlow { source, .. } => Some(quote(&diagram.elements[source].name)),
        _ => None,
    };
    let own = diagram.moves.iter().zip(&model.transitions).filter(|(it, _)| it.element == element).map(|it| it.1);
    let nearest = own.map(|step| step.lacks(marking).collect_vec()).min_by_key(Vec::len).unwrap_or_default();
    match nearest.into_iter().filter_map(|(state, _)| source(state)).unique().collect_vec() {
        sources if sources.is_empty() => "a condition to hold".to_owned(),
        sources => format!("a token from {}", few(sources, MOST_NAMED, "and")),
    }
}

/// The elements that have a part in such a problem.
pub fn labels(model: &Model, problem: &Problem) -> Option<Vec<Label>> {
    let (diagram, element) = (model.diagram.as_ref()?, problem.culprit(model)?);
    let label = |element: ElementId, words: &str| Label { span: diagram.elements[element].span, message: words.into() };
    Some(match problem {
        Problem::Reached(Reached { flaw: Flaw::Deadlock, marking, .. }) => {
            let waits = |it| label(it, &format!("this waits for {}", awaited(model, diagram, it, marking)));
            diagram.waiting(marking).into_iter().map(waits).collect()
        }
        Problem::Reached(_) => vec![label(element, "from here, no way leads to an end")],
        Problem::Unsafe { .. } => vec![label(element, "a second token can arrive before the first has left")],
        Problem::Dead(..) => vec![label(element, "this never occurs")],
        Problem::Mishap(Mishap { condition: Some(_), .. }) => {
            let split = diagram.splits.iter().find(|split| split.element == element)?;
            let conditions = split.conditions.iter().map(|&span| Label { span, message: "this is false".into() });
            [label(element, "this has no default flow")].into_iter().chain(conditions).collect()
        }
        Problem::Mishap(_) => vec![label(element, "two tokens of one instance end here")],
        Problem::Unbounded { .. } | Problem::Table(_) => return None,
    })
}
