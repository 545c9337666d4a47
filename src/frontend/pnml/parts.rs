//! Finds the net in a file, and its elements on all pages.

use super::subprocess::{self, Subprocess};
use crate::base::source::Diagnostic;
use crate::frontend::xml::Element;

/// The elements of a net, from all its pages, in the order of the file.
#[derive(Default)]
pub struct Parts<'a> {
    /// The net and its pages.
    pub containers: Vec<Element<'a>>,
    pub places: Vec<Element<'a>>,
    pub transitions: Vec<Element<'a>>,
    pub references: Vec<Element<'a>>,
    pub arcs: Vec<Element<'a>>,
    pub variables: Vec<Element<'a>>,
    pub final_markings: Vec<Element<'a>>,
    /// TAPAAL's named numbers, and its list of what the net uses.
    pub constants: Vec<Element<'a>>,
    pub features: Vec<Element<'a>>,
}

/// Whether it is an `arc`, or an element such as `inhibitorArc` whose name gives its kind.
pub fn is_arc(element: Element) -> bool {
    element.is("arc") || ["source", "target"].iter().all(|end| element.attribute(end).is_some())
}

impl<'a> Parts<'a> {
    /// Finds the file's only net, and sorts what it holds.
    pub fn collect(root: Element<'a>) -> Result<(Element<'a>, Self), Diagnostic> {
        let mut parts = Self::default();
        let (mut nets, mut subprocesses) = (Vec::new(), Vec::new());
        let mut pending = vec![(root, root)];
        while let Some((parent, element)) = pending.pop() {
            match element.name().to_ascii_lowercase().as_str() {
                // TAPAAL leaves these out too.
                "net" if element.has("active", "false") => {}
                name @ ("pnml" | "module" | "net" | "page") => {
                    match name {
                        "net" if parent.is("page") => subprocesses.push(Subprocess { page: parent, net: element }),
                        "net" => nets.push(element),
                        _ => {}
                    }
                    if name == "net" || name == "page" {
                        parts.containers.push(element);
                    }
                    pending.extend(element.children().rev().map(|child| (element, child)));
                }
                "place" => parts.places.push(element),
                "transition" => parts.transitions.push(element),
                "referenceplace" | "referencetransition" => parts.references.push(element),
                "variables" => parts.variables.extend(element.children_named("variable")),
                "finalmarkings" => parts.final_markings.extend(element.children()),
                "constant" => parts.constants.push(element),
                "feature" => parts.features.push(element),
                _ if is_arc(element) => parts.arcs.push(element),
                _ => {}
            }
        }
        nets.extend(subprocess::flatten(&mut parts, &subprocesses)?);
        match nets[..] {
            [net] => Ok((net, parts)),
            [] => Err(no_net(root)),
            [first, second, ..] => {
                Err(Diagnostic::error("several-nets", format!("this file holds {} nets, not one", nets.len()))
                    .label(second.span(), "the second")
                    .label(first.span(), "the first")
                    .help("save each net in a file of its own"))
            }
        }
    }
}

fn no_net(root: Element) -> Diagnostic {
    let (message, help) = if root.is("log") {
        ("this is an event log in XES, not a model", "mine a net from it, and save that as PNML")
    } else {
        (
            "this XML file holds no Petri net",
            "a PNML file has a `net` element inside `pnml`: export the model in that format",
        )
    };
    Diagnostic::error("no-net", message).at(root.span()).help(help)
}
