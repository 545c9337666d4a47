//! A Declare model as a system of its own: any activity can occur at any time, and gives its attributes any values.

use super::attributes::{self, Used};
use super::comparisons::constant;
use super::specification::{Domain, Specification};
use super::vocabulary::plain_type;
use crate::base::num::Rat;
use crate::base::source::{FileId, Span};
use crate::frontend::expression::build;
use crate::frontend::log::NAME_KEY;
use crate::frontend::syntax::tree::{self, ClaimKind, Comparison, Expr, ExprKind, Item, ItemKind, Module, Name};
use crate::model::Type;
use crate::model::log::{Labels, TIMESTAMP};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Gives out the names, which variables and actions share.
struct Namer {
    taken: FxHashSet<String>,
    labels: Labels,
}

impl Namer {
    /// The wanted name if it is free, or else one that says what it names.
    fn take(&mut self, wanted: &str, kind: &str, span: Span) -> Name {
        let others = (1..).map(|at| if at == 1 { format!("{wanted}_{kind}") } else { format!("{wanted}_{kind}{at}") });
        let name = [wanted.to_owned()].into_iter().chain(others).find(|name| self.taken.insert(name.clone()));
        Name { text: name.unwrap_or_default(), span }
    }

    fn labelled(&mut self, label: &str, kind: &str, span: Span) -> Name {
        let name = self.take(label, kind, span);
        self.labels.renamed.extend((name.text != label).then(|| (name.text.clone(), label.to_owned())));
        name
    }
}

pub fn module(file: FileId, specification: Specification) -> Module {
    let window = specification.rules.iter().find_map(|rule| rule.window.as_ref());
    let time = window.map(|window| Name::new(TIMESTAMP, window.span));
    let mut namer = Namer { taken: time.iter().map(|time| time.text.clone()).collect(), labels: Labels::default() };
    let actions: Vec<Name> =
        specification.activities.iter().map(|(label, &span)| namer.labelled(label, "activity", span)).collect();
    namer.taken.insert(TIMESTAMP.to_owned());
    let attributes = attributes::used(&specification);
    let variables: Vec<Name> = attributes.iter().map(|(key, used)| namer.labelled(key, "value", used.span)).collect();

    let mut items: Vec<Item> =
        variables.iter().zip(attributes.values()).map(|(name, used)| attribute(name, used)).collect();
    items.extend(time.iter().map(|time| variable(time, Type::Rat, None, build::int(0, time.span))));
    for (key, used) in &attributes {
        let name = namer.take(&format!("has {key}"), "value", used.span);
        items.push(variable(&name, Type::Bool, None, build::truth(true, used.span)));
        namer.labels.presence.insert(name.text, (*key).to_owned());
    }
    for (name, activity) in actions.into_iter().zip(specification.activities.keys()) {
        let own =
            variables.iter().zip(&attributes).filter(|(_, (_, used))| used.activities.contains(activity.as_str()));
        let limits = own.clone().map(|(variable, (key, used))| match used.domain {
            _ if *key == NAME_KEY => is_among(variable, used.ty, [activity]),
            Some(Domain::Values(values)) if used.ty != Type::Bool || values.len() == 1 => {
                is_among(variable, used.ty, values)
            }
            _ => build::truth(true, variable.span),
        });
        let passes = |time| build::compare(build::variable(time, true), Comparison::Ge, build::variable(time, false));
        let guard = build::and(limits.chain(time.iter().map(passes)).collect(), name.span);
        items.push(action(name, own.map(|(variable, _)| variable).chain(&time), guard));
    }
    items.push(satisfiable(Span::new(file, 0..0)));
    drop(attributes);
    Module { is_net: true, labels: namer.labels, declare: Some(Arc::new(specification)), ..Module::new(file, items) }
}

/// No rule reads it before an event has written it, so any one value will do at the start.
fn attribute(name: &Name, used: &Used) -> Item {
    let span = name.span;
    let (range, initial) = match (used.domain, used.ty) {
        (Some(Domain::Range { min, max, .. }), _) => {
            let [low, high] = [min, max].map(|end| Some(build::number(end, span)));
            (Some(tree::Range { min: low, max: high, span }), build::number((&Rat::ZERO).clamp(min, max), span))
        }
        (_, Type::Int | Type::Rat) => (None, build::int(0, span)),
        (_, Type::Bool) => (None, build::truth(false, span)),
        _ => (None, Expr::new(ExprKind::String(String::new()), span)),
    };
    variable(name, used.ty, range, initial)
}

fn variable(name: &Name, ty: Type, range: Option<tree::Range>, initial: Expr) -> Item {
    let ty =
        tree::Type { name: Some(Name::new(plain_type(ty), name.span)), range: range.map(Box::new), span: name.span };
    let var = tree::Var { names: vec![name.clone().into()], ty, initial: Some(initial) };
    Item::new(ItemKind::Var(Box::new(var)), name.span)
}

fn is_among<'a>(variable: &Name, ty: Type, values: impl IntoIterator<Item = &'a String>) -> Expr {
    let values: Vec<Expr> =
        values.into_iter().filter_map(|value| constant(&Name::new(value, variable.span), ty)).collect();
    if values.is_empty() {
        return build::truth(true, variable.span);
    }
    Expr::new(ExprKind::In(Box::new(build::variable(variable, true)), values), variable.span)
}

fn action<'a>(name: Name, writes: impl Iterator<Item = &'a Name>, guard: Expr) -> Item {
    let (span, writes) = (name.span, writes.map(|variable| variable.clone().into()).collect());
    let guard = Some(guard).filter(|guard| !matches!(guard.kind, ExprKind::Bool(true)));
    let (params, edges, clears) = Default::default();
    Item::new(
        ItemKind::Action(tree::Action { name, params, silent: None, edges, clears, writes, head: span, guard }),
        span,
    )
}

/// Only the runs that satisfy the rules are complete, so any complete run bears it out.
fn satisfiable(span: Span) -> Item {
    let (name, formula) = (Name::new("satisfiable", span), build::truth(true, span));
    let claim = ItemKind::Claim(tree::Claim { kind: ClaimKind::Witness, name, fails: None, formula });
    Item { doc: Some("Some run satisfies all the rules.".to_owned()), ..Item::new(claim, span) }
}
