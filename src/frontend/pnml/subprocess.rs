//! WoPeD's subprocesses. Each is a transition, and a page with the same id whose `net` takes the place of that transition.
//!
//! The inner net repeats the places around the transition under their ids, and is joined to the outer one there.

use super::arcs::{self, Kind};
use super::parts::Parts;
use crate::base::source::Diagnostic;
use crate::frontend::xml::Element;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Subprocess<'a> {
    pub page: Element<'a>,
    pub net: Element<'a>,
}

fn id(element: Element, attribute: &str) -> String {
    element.attribute(attribute).map(|text| text.value).unwrap_or_default()
}

/// Removes each transition that a net stands for, its arcs, and the repeated places. Gives the nets that belong to no transition.
pub fn flatten<'a>(parts: &mut Parts<'a>, subprocesses: &[Subprocess<'a>]) -> Result<Vec<Element<'a>>, Diagnostic> {
    if subprocesses.is_empty() {
        return Ok(Vec::new());
    }
    let mut around: FxHashMap<String, (Element, Vec<(Element, String)>)> =
        parts.transitions.iter().map(|&transition| (id(transition, "id"), (transition, Vec::new()))).collect();
    for &arc in &parts.arcs {
        for [near, far] in [["source", "target"], ["target", "source"]] {
            around.entry(id(arc, near)).and_modify(|(_, arcs)| arcs.push((arc, id(arc, far))));
        }
    }
    let (mut removed, mut strays) = (FxHashSet::default(), Vec::new());
    for &Subprocess { page, net } in subprocesses {
        let Some((transition, arcs)) = around.remove(&id(page, "id")) else {
            strays.push(net);
            continue;
        };
        let inner: FxHashMap<_, _> = net.children_named("place").map(|place| (id(place, "id"), place)).collect();
        // A subprocess that nobody has drawn yet stays one step.
        let is_drawn = net.children_named("transition").next().is_some();
        if let Some(data) =
            transition.annotation("guard").or(transition.annotation("writeVariable")).filter(|_| is_drawn)
        {
            return Err(Diagnostic::error(
                "bad-subprocess",
                "a subprocess has no single step that could read or write data",
            )
            .at(data.span)
            .help("move this to a transition inside the subprocess"));
        }
        for (arc, place) in &arcs {
            let is_plain = matches!(arcs::kind(*arc), Ok(Kind::Ordinary))
                && arc.annotations("inscription").chain(arc.annotations("weight")).all(|weight| weight.value == "1");
            if is_drawn && !(is_plain && inner.contains_key(place)) {
                return Err(Diagnostic::error(
                    "bad-subprocess",
                    "a subprocess cannot be joined to the net at this arc",
                )
                .at(arc.span())
                .label(net.span(), "the subprocess")
                .help(format!("it must repeat the place `{place}`, and the arc must be ordinary and of weight 1")));
            }
            removed.extend(inner.get(place).into_iter().chain(is_drawn.then_some(arc)).map(|it| it.span()));
        }
        removed.extend(is_drawn.then(|| transition.span()));
    }
    for elements in [&mut parts.places, &mut parts.transitions, &mut parts.arcs] {
        elements.retain(|element| !removed.contains(&element.span()));
    }
    Ok(strays)
}
