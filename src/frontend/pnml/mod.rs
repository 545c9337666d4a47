//! PNML data Petri nets to the syntax tree, so that one checker serves both formats.
//!
//! Every span points into the XML text.

mod arcs;
mod assumed;
mod date;
mod guard;
mod lexer;
mod mined;
mod names;
mod net;
mod number;
mod parts;
mod subprocess;
#[cfg(test)]
mod tests;
mod unsupported;
mod unwritten;
mod variables;

pub use assumed::Shape;
pub use net::PROM_MARK;

pub use number::parse as parse_number;

use super::syntax::show;
use super::syntax::tree::{self, Broken, BrokenKind, Comparison, Expr, ExprKind, Item, ItemKind, Module, Name, Prefix};
use super::xml::Element;
use crate::base::num::Rat;
use crate::base::source::{Diagnostic, Span};
use crate::model::log::Labels;
use crate::model::{StateId, Type};
use dashu_base::Signed;
use names::Names;
use net::Net;
use parts::Parts;
use rustc_hash::FxHashSet;
use variables::{Variable, Variables};

/// Reads a PNML file. There is a module whenever the file holds one net, also a faulty one, so that the checker can
/// add its own findings. `is_pnmlx` tells DPN Verifier's files, whose arcs have their weights as names.
pub fn read(root: Element, text: &str, is_pnmlx: bool) -> (Option<Module>, Vec<Diagnostic>) {
    let (element, parts) = match Parts::collect(root) {
        Ok(found) => found,
        Err(error) => return (None, vec![error]),
    };
    let mut diagnostics = unsupported::check(root, &parts);
    let is_supported = !diagnostics.iter().any(Diagnostic::is_error);
    let mut variables = Variables::read(&parts.variables, &mut diagnostics);
    let mut net = net::read(&parts, is_pnmlx || element.attribute("type").is_none(), &mut diagnostics);
    // What is refused may be the markings themselves.
    net.is_whole &= is_supported;
    if let Some((assumed, warning)) = parts.variables.is_empty().then(|| mined::variables(&net, text)).flatten() {
        variables = assumed;
        diagnostics.push(warning);
    }
    let names = names::assign(&net, &variables, &mut diagnostics);
    let assumed_end = assumed::markings(&mut net, &names, element.span(), &mut diagnostics);
    diagnostics.extend(isolated(&net, &names));

    let title = element.label();
    let mut items: Vec<Item> =
        title.iter().map(|title| Item::new(ItemKind::System(title.name()), title.span)).collect();
    items.extend(variables.all.iter().map(declaration));
    items.extend(states(&net, &names, assumed_end, element.span()));
    items.extend(actions(&net, &names, &variables, text, &mut diagnostics));
    let labels = labels(&net, &names, &variables);
    (Some(Module { is_net: true, labels, ..Module::new(root.span().file, items) }), diagnostics)
}

fn labels(net: &Net, names: &Names, variables: &Variables) -> Labels {
    let visible = net.transitions.iter().zip(&names.transitions).filter(|(it, _)| it.silent.is_none());
    let labelled = visible.map(|(it, name)| (&name.text, &it.node.label.as_ref().unwrap_or(&it.node.id).text));
    let renamed = labelled.filter(|(name, label)| name != label).map(|(name, label)| (name.clone(), label.clone()));
    let dates = variables.all.iter().filter(|it| it.is_date).map(|it| it.name.text.clone());
    Labels { renamed: renamed.collect(), dates: dates.collect(), ..Labels::default() }
}

/// A warning of the transitions that neither arcs nor data tie to the net.
fn isolated(net: &Net, names: &Names) -> Option<Diagnostic> {
    let is_isolated = |it: &net::Transition| {
        let has_arcs = it.from.len() + it.to.len() + it.inhibitors.len() + it.resets.len() > 0;
        net.is_whole && !has_arcs && it.guard.is_none() && it.writes.is_empty()
    };
    let mut found = net.transitions.iter().zip(&names.transitions).filter(|(it, _)| is_isolated(it));
    let (first, name) = found.next()?;
    let message = format!("{} has no arcs, so it can be taken at any time, again and again", show(&name.text));
    let mut warning = Diagnostic::warning("isolated-transition", message).at(first.node.span);
    warning = warning.help("no run then gets stuck, even at its end; connect the transition, or remove it");
    Some(match found.count() {
        0 => warning,
        others => warning.help(format!("the net has {} of them", others + 1)),
    })
}

/// A number that is not negative. Tools write `7.0` for an `int` too, so the value decides the type.
fn literal(number: Rat) -> ExprKind {
    if number.is_int() { ExprKind::Int(number) } else { ExprKind::Decimal(number) }
}

fn signed(number: &Rat, span: Span) -> Expr {
    if number.is_negative() {
        return Expr::new(ExprKind::Prefix(Prefix::Minus, span, Box::new(signed(&-number, span))), span);
    }
    Expr::new(literal(number.clone()), span)
}

fn declaration(variable: &Variable) -> Item {
    let (span, names) = (variable.span, vec![variable.name.clone()]);
    let ty = match variable.kind {
        Some(Type::Int) => "int",
        Some(Type::Rat) => "rat",
        Some(Type::Bool) => "bool",
        Some(Type::String) => "string",
        None | Some(Type::Enum(_)) => {
            return Item::new(ItemKind::Broken(Broken { kind: BrokenKind::Other, names }), span);
        }
    };
    let [min, max] = [&variable.min, &variable.max].map(|end| end.as_ref().map(|(value, span)| signed(value, *span)));
    let range = (min.is_some() || max.is_some()).then(|| Box::new(tree::Range { min, max, span }));
    let (names, ty) = (vec![variable.name.clone().into()], tree::Type { name: Some(Name::new(ty, span)), range, span });
    let initial = variable.initial.clone();
    Item::new(ItemKind::Var(Box::new(tree::Var { names, ty, initial })), span)
}

fn tokens(tokens: &net::Tokens, names: &Names, span: Span) -> tree::Tokens {
    let parts = tokens.iter().map(|(&place, &(count, span))| tree::TokensOn {
        count: (count != 1).then(|| signed(&count.into(), span)),
        summand: tree::Summand::State(Name::new(&names.places[place].text, span).into()),
        span,
    });
    tree::Tokens { parts: parts.collect(), span }
}

fn states(net: &Net, names: &Names, assumed_end: Option<ItemKind>, span: Span) -> [Item; 3] {
    let marking = |marking: &net::Tokens| tokens(marking, names, marking.first().map_or(span, |(_, count)| count.1));
    let finals = || ItemKind::Final(net.finals.iter().map(marking).map(tree::FinalEntry::Tokens).collect());
    let finals = assumed_end.unwrap_or_else(finals);
    let states = ItemKind::States(names.places.iter().cloned().map(Into::into).collect());
    [states, ItemKind::Initial(marking(&net.initial)), finals].map(|kind| Item::new(kind, span))
}

/// The guard, after a test on the tokens for each inhibitor arc.
fn with_inhibitors(guard: Option<Expr>, inhibitors: &net::Tokens, names: &Names, transition: Span) -> Option<Expr> {
    let test = |(&place, &(weight, span)): (&StateId, &(u32, Span))| {
        let tokens = Box::new(Expr::new(ExprKind::Tokens(Name::new(&names.places[place].text, span)), span));
        let (comparison, bound) = if weight == 1 { (Comparison::Eq, 0) } else { (Comparison::Lt, weight) };
        Expr::new(ExprKind::Compare(tokens, vec![(comparison, signed(&bound.into(), span))]), span)
    };
    let mut parts: Vec<Expr> = inhibitors.iter().map(test).chain(guard).collect();
    if parts.len() > 1 { Some(Expr::new(ExprKind::And(parts), transition)) } else { parts.pop() }
}

fn actions(
    net: &Net,
    names: &Names,
    variables: &Variables,
    text: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Item> {
    let (guards, mut accesses): (Vec<_>, Vec<_>) =
        guard::read_all(net, variables, text, diagnostics).into_iter().unzip();
    let mut items = Vec::new();
    for (at, (transition, guard)) in net.transitions.iter().zip(guards).enumerate() {
        let mut writes = Vec::new();
        for written in &transition.writes {
            match variables.get(&written.name().text) {
                Some(variable) => {
                    accesses[at].writes.push(variable);
                    writes.push(Name::new(&variables.all[variable].name.text, written.span).into());
                }
                None => diagnostics.push(variables.unknown(&written.value, written.span)),
            }
        }
        let span = transition.node.span;
        let edge =
            tree::Edge { from: tokens(&transition.from, names, span), to: tokens(&transition.to, names, span), span };
        let action = tree::Action {
            name: names.transitions[at].clone(),
            params: Vec::new(),
            head: span,
            silent: transition.silent,
            edges: vec![edge],
            clears: transition
                .resets
                .iter()
                .map(|(&place, &span)| Name::new(&names.places[place].text, span).into())
                .collect(),
            writes,
            guard: with_inhibitors(guard, &transition.inhibitors, names, span),
        };
        items.push(Item::new(ItemKind::Action(action), span));
    }
    // One missing declaration is one mistake, however many guards use the variable.
    let mut missing = FxHashSet::default();
    diagnostics.retain(|it| it.code != variables::UNKNOWN || missing.insert(it.message.clone()));
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(unwritten::check(net, variables, &accesses));
    }
    items
}
