//! The drawing of a diagram. Nothing here is an error: what the file does not place is left for a report to lay out.

mod looks;
mod placed;

use crate::base::source::Span;
use crate::frontend::xml::Element;
use crate::model::layout::{Line, Plane};
use looks::{Index, is_flow_node, name};
use rustc_hash::{FxHashMap, FxHashSet};

/// Planes that between them have every activity, event and gateway of the file.
pub fn read(root: Element) -> Vec<Plane> {
    let index = &Index::new(root);
    let mut planes = placed::planes(root, index);
    let scopes = scopes(root);
    // A drawing with holes in it would mislead.
    let shown = spans(&planes);
    let with_holes = scopes.iter().filter(|&&scope| !is_shown(scope, &shown));
    let unfit: FxHashSet<_> = with_holes.flat_map(|&scope| nodes(scope)).map(Element::span).collect();
    planes.retain(|plane| !plane.shapes.is_empty() && plane.shapes.iter().all(|shape| !unfit.contains(&shape.span)));

    let shown = spans(&planes);
    let (processes, subprocesses): (Vec<_>, Vec<_>) =
        scopes.iter().filter(|&&scope| !is_shown(scope, &shown)).partition(|scope| scope.is("process"));
    let collaborations = || root.children_named("collaboration").flat_map(Element::children);
    if !processes.is_empty() {
        let messages = collaborations().filter(|it| it.is("messageFlow"));
        let ends = messages.flat_map(|flow| ["sourceRef", "targetRef"].map(|end| index.follow(flow, end))).flatten();
        let pools = ends.filter(|end| end.is("participant") && !shown.contains(&end.span()));
        planes.push(unplaced(&processes, pools, index));
    }
    planes.extend(subprocesses.into_iter().map(|scope| unplaced(&[scope], std::iter::empty(), index)));
    connect(&mut planes, scopes.iter().flat_map(|scope| scope.children()).chain(collaborations()), &scopes, index);
    planes
}

fn nodes(scope: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    scope.children().filter(|&child| is_flow_node(child))
}

/// The processes and subprocesses that are not empty, each after the one that it is in.
fn scopes(root: Element<'_>) -> Vec<Element<'_>> {
    let (mut open, mut scopes) = (Vec::from_iter(root.children_named("process")), Vec::new());
    open.reverse();
    while let Some(scope) = open.pop() {
        scopes.extend(nodes(scope).next().map(|_| scope));
        open.extend(scope.children().rev().filter(|&child| is_flow_node(child)));
    }
    scopes
}

fn spans(planes: &[Plane]) -> FxHashSet<Span> {
    planes.iter().flat_map(|plane| &plane.shapes).map(|shape| shape.span).collect()
}

fn is_shown(scope: Element, shown: &FxHashSet<Span>) -> bool {
    nodes(scope).all(|node| shown.contains(&node.span()))
}

fn unplaced<'a>(scopes: &[Element<'a>], pools: impl Iterator<Item = Element<'a>>, index: &Index) -> Plane {
    let mut seen = FxHashSet::default();
    let all = scopes.iter().flat_map(|&scope| nodes(scope)).chain(pools).filter(|it| seen.insert(it.span()));
    let names = scopes.iter().map(|&scope| name(scope)).filter(|name| !name.is_empty());
    let shapes = all.filter_map(|element| index.shape(element)).collect();
    Plane { title: Vec::from_iter(names).join(", "), is_placed: false, shapes, lines: Vec::new() }
}

/// Adds a line for each flow that has none, to a plane that has both of its ends.
fn connect<'a>(planes: &mut [Plane], elements: impl Iterator<Item = Element<'a>>, scopes: &[Element], index: &Index) {
    let drawn: FxHashSet<_> = planes.iter().flat_map(|plane| &plane.lines).map(|line| line.span).collect();
    let mut homes = FxHashMap::default();
    for (at, plane) in planes.iter().enumerate().rev() {
        homes.extend(plane.shapes.iter().map(|shape| (shape.span, at)));
    }
    // A message flow that ends inside a subprocess which is drawn apart ends at the outermost subprocess.
    let mut outermost = FxHashMap::default();
    for &scope in scopes.iter().filter(|scope| !scope.is("process")) {
        let outer = outermost.get(&scope.span()).copied().unwrap_or(scope.span());
        outermost.extend(nodes(scope).map(|node| (node.span(), outer)));
    }
    let home = |ends: [Span; 2]| Some((*homes.get(&ends[0]).filter(|&it| Some(it) == homes.get(&ends[1]))?, ends));
    let flows = elements.filter(|it| (it.is("sequenceFlow") || it.is("messageFlow")) && !drawn.contains(&it.span()));
    for line in flows.filter_map(|flow| index.line(flow)) {
        let outer = line.ends.map(|ends| ends.map(|end| outermost.get(&end).copied().unwrap_or(end)));
        if let Some((plane, ends)) = line.ends.into_iter().chain(outer).find_map(home) {
            planes[plane].lines.push(Line { ends: Some(ends), ..line });
        }
    }
}
