//! PNML data Petri nets to the syntax tree, so that one checker serves both formats.
//!
//! Every span points into the XML text.

mod guard;
mod lexer;
mod names;
mod net;
mod number;
mod parts;
#[cfg(test)]
mod tests;
mod unsupported;
mod unwritten;
mod variables;
mod xml;

use super::syntax::tree::{self, Broken, BrokenKind, Expr, ExprKind, Item, ItemKind, Module, Name, Prefix};
use crate::base::num::Rat;
use crate::base::source::{Diagnostic, FileId, Span};
use crate::model::Type;
use dashu_base::Signed;
use names::Names;
use net::Net;
use parts::Parts;
use rustc_hash::FxHashSet;
use variables::{Variable, Variables};
use xml::Element;

/// Reads a PNML file. There is a module whenever the file holds one net, also a faulty one, so that the checker can
/// add its own findings.
pub fn read(file: FileId, text: &str) -> (Option<Module>, Vec<Diagnostic>) {
    let document = match xml::parse(file, text) {
        Ok(document) => document,
        Err(error) => return (None, vec![error]),
    };
    let root = Element::root(&document, file);
    let (element, parts) = match Parts::collect(root) {
        Ok(found) => found,
        Err(error) => return (None, vec![error]),
    };
    let mut diagnostics = unsupported::check(root, &parts);
    let variables = Variables::read(&parts.variables, &mut diagnostics);
    let net = net::read(element, &parts, &mut diagnostics);
    let names = names::assign(&net, &variables, &mut diagnostics);

    let title = element.annotation("name");
    let mut items: Vec<Item> =
        title.iter().map(|title| Item::new(ItemKind::System(title.name()), title.span)).collect();
    items.extend(variables.all.iter().map(declaration));
    items.extend(states(&net, &names, element.span()));
    items.extend(actions(&net, &names, &variables, text, &mut diagnostics));
    (Some(Module { file, items, is_net: true }), diagnostics)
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
    let range = (min.is_some() || max.is_some()).then_some(tree::Range { min, max, span });
    let initial = Some(variable.initial.clone());
    Item::new(ItemKind::Var(tree::Var { names, ty: Name::new(ty, span), range, initial }), span)
}

fn tokens(tokens: &net::Tokens, names: &Names, span: Span) -> tree::Tokens {
    let parts = tokens.iter().map(|(&place, &(count, span))| tree::TokensOn {
        count: (count != 1).then(|| signed(&count.into(), span)),
        state: Name::new(&names.places[place].text, span),
    });
    tree::Tokens { parts: parts.collect(), span }
}

fn states(net: &Net, names: &Names, span: Span) -> [Item; 3] {
    let marking = |marking: &net::Tokens| tokens(marking, names, marking.first().map_or(span, |(_, count)| count.1));
    let finals = if net.finals.is_empty() {
        ItemKind::Broken(Broken { kind: BrokenKind::Final, names: Vec::new() })
    } else {
        ItemKind::Final(net.finals.iter().map(marking).map(tree::FinalEntry::Tokens).collect())
    };
    let states = ItemKind::States(names.places.raw.clone());
    [states, ItemKind::Initial(marking(&net.initial)), finals].map(|kind| Item::new(kind, span))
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
                    writes.push(Name::new(&variables.all[variable].name.text, written.span));
                }
                None => diagnostics.push(variables.unknown(&written.value, written.span)),
            }
        }
        let span = transition.node.span;
        let edge =
            tree::Edge { from: tokens(&transition.from, names, span), to: tokens(&transition.to, names, span), span };
        let action = tree::Action {
            name: names.transitions[at].clone(),
            silent: None,
            edges: vec![edge],
            clears: Vec::new(),
            writes,
            guard,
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
