//! The constraint graph, the automaton and the product, put into words.

use super::{Edge, Field, Graph, Node, NodeId, Role};
use crate::analysis::graphs::{self, AutomatonState, Construction};
use crate::base::text::count;
use crate::driver::Subject;
use crate::model::print::Printer;
use crate::model::{Claim, ClaimKind, Comparison, Formula, FormulaKind, Marking, Model, TermKind, TransitionId};
use crate::report::explain::diagram;
use itertools::Itertools;
use std::collections::BTreeMap;
use unicode_width::UnicodeWidthStr;

/// In the product, a longer automaton state gets a name, and the caption says what that stands for.
const WIDEST_STATE: usize = 28;

/// `name` stands in for a model without a title.
pub fn construction(model: &Model, name: &str, subject: Subject, built: &Construction) -> Graph {
    let printer = Printer::new(model);
    let name = model.name.as_deref().unwrap_or(name);
    let of = |claim: &Claim| format!("{} {}", claim.kind.keyword(), claim.name);
    let (kind, title, claim) = match subject {
        Subject::Constraints => ("constraints", format!("Constraint graph of {name}"), None),
        Subject::Automaton(claim) => ("automaton", format!("Automaton for {}", of(claim)), Some(claim)),
        Subject::Product(claim) => ("product", format!("Product of {name} and {}", of(claim)), Some(claim)),
    };
    let mut named = BTreeMap::new();
    let mut automaton_state = |AutomatonState { number, formula }: &AutomatonState| {
        let text = formula.as_ref().map_or("(too long to write out)".into(), |formula| printer.formula(formula));
        let is_named = matches!(subject, Subject::Product(_)) && text.width() > WIDEST_STATE;
        let next = format!("ψ{}", named.len() + 1);
        let shown = is_named.then(|| named.entry(*number).or_insert_with(|| (next, text.clone())).0.clone());
        Field { role: Role::Goal, text, shown }
    };
    let node = |(id, node): (NodeId, &graphs::Node)| {
        let fields = [
            node.marking.as_ref().map(|marking| Field::new(Role::Marking, marking_text(model, marking))),
            node.automaton_state.as_ref().map(&mut automaton_state),
            node.constraint.as_ref().map(|all| Field::new(Role::Constraint, printer.formula(&with_ranges(all)))),
            node.accepts_if.as_ref().map(|end| Field::after("accepts if", Role::AcceptsIf, printer.formula(end))),
        ];
        Node {
            id: format!("node-{}", id.index()),
            fields: fields.into_iter().flatten().collect(),
            initial: node.initial,
            is_final: node.accepting,
            on_path: node.on_path,
            unfinished: node.unfinished,
            ..Node::default()
        }
    };
    let nodes = built.nodes.iter_enumerated().map(node).collect();
    let edge = |(index, edge): (usize, &graphs::Edge)| {
        let action = edge.transition.map(|id| Field::new(Role::Action, action_text(model, id)));
        let condition = edge.condition.as_ref().map(|asked| Field::new(Role::Condition, printer.formula(asked)));
        Edge {
            id: format!("edge-{index}"),
            from: edge.from,
            to: edge.to,
            fields: action.into_iter().chain(condition).collect(),
            on_path: edge.on_path,
            by_cutoff: edge.by_cutoff,
            origin: None,
        }
    };
    let mut notes = notes(printer, subject, built);
    notes.extend(named.into_values().map(|(name, text)| format!("{name}: {text}")));
    let edges = built.edges.iter().enumerate().map(edge).collect();
    Graph {
        kind,
        title,
        claim: claim.map(|claim| claim.name.clone()),
        notes,
        nodes,
        edges,
        cut: built.cut,
        marks: Vec::new(),
    }
}

fn marking_text(model: &Model, marking: &Marking) -> String {
    match model.diagram.as_ref().map(|_| diagram::tokens(model, marking)) {
        None => Printer::new(model).marking(marking),
        Some(names) if names.is_empty() => "no tokens".into(),
        Some(names) => format!("at {}", names.join(", ")),
    }
}

/// A hidden step of a diagram goes by the name of its element.
fn action_text(model: &Model, via: TransitionId) -> String {
    match &model.diagram {
        Some(diagram) if model.is_hidden(via) => format!("({})", diagram.elements[diagram.moves[via].element].name),
        _ => Printer::new(model).instance(via),
    }
}

fn notes(printer: Printer, subject: Subject, built: &Construction) -> Vec<String> {
    let mut notes = Vec::new();
    match subject {
        Subject::Constraints => {}
        Subject::Automaton(claim) if claim.kind == ClaimKind::Witness => {}
        Subject::Automaton(_) => notes.push("It accepts the runs that refute the claim.".into()),
        Subject::Product(claim) => {
            let (run, if_none) = match claim.kind {
                ClaimKind::Witness => ("witness", "fails"),
                ClaimKind::Property | ClaimKind::Invariant => ("counterexample", "holds"),
            };
            notes.push(match (built.shortest.map(|steps| count(steps, "step")), built.cut) {
                (Some(steps), _) if built.nodes.iter().any(|node| node.on_path) => format!("Red: a {run} of {steps}."),
                (Some(steps), _) => format!("A {run} of {steps} leads out of this picture."),
                (None, None) => format!("No node accepts, so the claim {if_none}."),
                (None, Some(_)) => "No node accepts in this part.".into(),
            });
            notes.push("Blue: what is left to show, and what a step asks of the values before it.".into());
        }
    }
    let mut cutoffs =
        built.cutoffs.iter().map(|it| format!("K = {} for {}", it.bound(), printer.vars(it.vars.clone())));
    if !built.cutoffs.is_empty() {
        notes.push(format!("Dashed edges: equal after the cutoff, {}.", cutoffs.join("; ")));
    }
    notes
}

/// Writes `x >= 0 && x <= 9` as `0 <= x <= 9`.
fn with_ranges(constraint: &Formula) -> Formula {
    let FormulaKind::And(parts) = &*constraint.kind else { return constraint.clone() };
    let bound = |part: &Formula, kinds: [Comparison; 2]| match &*part.kind {
        FormulaKind::Compare(term, kind, end) if kinds.contains(kind) && matches!(*end.kind, TermKind::Const(_)) => {
            Some((term.clone(), *kind, end.clone()))
        }
        _ => None,
    };
    let lower = |part: &Formula| bound(part, [Comparison::Ge, Comparison::Gt]);
    let upper = |part: &Formula| bound(part, [Comparison::Le, Comparison::Lt]).map(|(term, ..)| term);
    let mut sorted = Vec::new();
    for part in parts {
        if let Some((term, kind, end)) = lower(part)
            && let Some(above) = parts.iter().find(|other| upper(other).as_ref() == Some(&term))
        {
            let kind = if kind == Comparison::Ge { Comparison::Le } else { Comparison::Lt };
            sorted.extend([Formula::new(FormulaKind::Compare(end, kind, term), part.span), above.clone()]);
        } else if upper(part).is_none_or(|term| !parts.iter().filter_map(lower).any(|(other, ..)| other == term)) {
            sorted.push(part.clone());
        }
    }
    Formula::new(FormulaKind::And(sorted), constraint.span)
}
