//! The decisions of a file, and the order of their requirements.

use super::logic::{self, Reader};
use super::types::Types;
use super::{BAD_TABLE, Decision, Decisions, UNSUPPORTED};
use crate::base::graph::ranks;
use crate::base::source::Diagnostic;
use crate::base::text::grouped;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::canonical;
use crate::frontend::xml::{Element, Text};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// Each table is judged together with all that it requires, so the work grows with the square of this.
const MAX_DECISIONS: usize = 500;

/// A name on one line.
pub fn name_of(element: Element) -> Option<String> {
    let name = element.attribute("name")?.value.split_whitespace().join(" ");
    (!name.is_empty()).then(|| canonical(&name))
}

fn variable_of(element: Element) -> Option<String> {
    element.children_named("variable").find_map(name_of)
}

/// What expressions may call a decision or an input. The standard uses its variable, and Camunda 8 its id.
fn aliases(element: Element) -> Vec<String> {
    let id = element.attribute("id").map(|id| id.name().text).filter(|_| element.is("decision"));
    [variable_of(element), name_of(element), id].into_iter().flatten().filter(|it| !it.is_empty()).unique().collect()
}

/// The references of a decision to elements of one kind.
fn requirements(decision: Element, kind: &'static str) -> Vec<Text> {
    let all = decision.children_named("informationRequirement").flat_map(|it| it.children_named(kind));
    all.filter_map(|required| required.attribute("href")).collect()
}

pub fn read(root: Element, text: &str) -> Result<Decisions, Diagnostic> {
    let elements = root.children_named("decision").collect_vec();
    if let Some(extra) = elements.get(MAX_DECISIONS) {
        let message = format!("this file has more than {} decisions", grouped(MAX_DECISIONS));
        return Err(Diagnostic::error("too-large", message).at(extra.span()).help("split it into several files"));
    }
    let namespace = root.attribute("namespace").map(|it| it.value).unwrap_or_default();
    let local = |href: &Text| match href.value.rsplit_once('#') {
        Some((space, id)) => (space.is_empty() || space == namespace).then(|| id.to_owned()),
        None => Some(href.value.clone()),
    };
    let ids = ids(&elements)?;
    let position = |href: &Text| ids.iter().position(|id| Some(id) == local(href).as_ref());
    let hrefs = elements.iter().map(|&element| requirements(element, "requiredDecision")).collect_vec();
    let direct = hrefs.iter().map(|all| all.iter().filter_map(position).unique().collect_vec()).collect_vec();
    refuse_cycles(&elements, &ids, &direct)?;

    let data = root.children_named("inputData");
    let data: FxHashMap<_, _> = data.filter_map(|it| Some((it.attribute("id")?.value, aliases(it)))).collect();
    let named = root.children().filter(|it| it.is("decision") || it.is("inputData")).flat_map(aliases);
    let parts = root.descendants().filter(|it| it.is("itemComponent") || it.is("output")).filter_map(name_of);
    let known = named.chain(parts).filter(|name| name.contains(|c: char| !c.is_alphanumeric() && c != '_'));
    let known = known.unique().collect_vec();
    let language = root.attribute("expressionLanguage").map(|it| it.value);
    let types = Types::read(root);
    let reader = Reader { file: text, language: language.as_deref(), known: &known, types: &types };

    let order = in_order(&direct);
    let (mut all, mut names) = (Vec::<Decision>::new(), FxHashSet::default());
    for &at in &order {
        let (element, id) = (elements[at], ids[at].clone());
        let required = direct[at].iter().filter_map(|required| order.iter().position(|it| it == required));
        let requires = required.flat_map(|it| all[it].requires.iter().copied().chain([it])).sorted().dedup().collect();
        let inputs = requirements(element, "requiredInput");
        let inputs = inputs.iter().filter_map(|href| data.get(&local(href)?)).flatten().cloned().collect();
        let mut name = name_of(element).unwrap_or_else(|| canonical(&id));
        while name == "_" || !names.insert(name.clone()) {
            name = canonical(&format!("{name} ({id})"));
        }
        let logic = match hrefs[at].iter().find(|href| position(href).is_none()) {
            Some(href) => Err(missing(href, local(href).is_some())),
            None => logic::read(element, reader),
        };
        all.push(Decision { id, name, aliases: aliases(element), span: element.span(), requires, inputs, logic });
    }
    Ok(Decisions { all, types })
}

/// The standard lets a decision go without an id, if nothing requires it.
fn ids(elements: &[Element]) -> Result<Vec<String>, Diagnostic> {
    let mut ids = Vec::new();
    for &element in elements {
        let id = element.attribute("id").map(|id| id.value).filter(|id| !id.is_empty()).or_else(|| name_of(element));
        let id = id.ok_or_else(|| {
            Diagnostic::error(BAD_TABLE, "this decision has neither an `id` nor a `name`").at(element.span())
        })?;
        if let Some(first) = ids.iter().position(|other| *other == id) {
            return Err(Diagnostic::error(BAD_TABLE, format!("two decisions have the id {}", show(&id)))
                .at(element.span())
                .label(elements[first].span(), "the first")
                .help("give each an id of its own"));
        }
        ids.push(id);
    }
    Ok(ids)
}

fn missing(href: &Text, is_local: bool) -> Diagnostic {
    if is_local {
        let message = format!("the required decision {} is not in this file", show(&href.value));
        Diagnostic::error(BAD_TABLE, message).at(href.span).help("add it, or remove the requirement")
    } else {
        Diagnostic::error(UNSUPPORTED, "this requires a decision of another file, and imports are not read")
            .at(href.span)
            .help("copy the decision into this file")
    }
}

fn refuse_cycles(elements: &[Element], ids: &[String], direct: &[Vec<usize>]) -> Result<(), Diagnostic> {
    let arcs = || direct.iter().enumerate().flat_map(|(from, all)| all.iter().map(move |&to| (from, to)));
    let rank = ranks(direct.len(), arcs());
    let Some((from, to)) = arcs().find(|&(from, to)| rank[from] == rank[to]) else { return Ok(()) };
    let name = name_of(elements[from]).unwrap_or_else(|| ids[from].clone());
    let error = Diagnostic::error(BAD_TABLE, format!("the decision {} requires itself", show(&name)));
    let error = error.at(elements[from].span()).help("remove one of the requirements that form the cycle");
    Err(if from == to { error } else { error.label(elements[to].span(), "by way of this decision") })
}

/// The order of the file, except that each comes after those that it requires. There is no cycle.
fn in_order(direct: &[Vec<usize>]) -> Vec<usize> {
    let (mut order, mut is_placed) = (Vec::new(), vec![false; direct.len()]);
    while let Some(next) = (0..direct.len()).find(|&at| !is_placed[at] && direct[at].iter().all(|&it| is_placed[it])) {
        is_placed[next] = true;
        order.push(next);
    }
    order
}
