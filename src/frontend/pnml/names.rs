//! Names for places and transitions, which share one namespace with the variables.
//!
//! Variables keep their names. Visible transitions choose next, then invisible ones, and places last.

use super::net::{Net, Transition};
use super::variables::Variables;
use crate::base::ids::IndexVec;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::tree::Name;
use crate::model::{StateId, quote_name};
use rustc_hash::{FxHashMap, FxHashSet};

const SILENT: &str = "silent transition";

pub struct Names {
    pub places: IndexVec<StateId, Name>,
    pub transitions: Vec<Name>,
}

struct Namer<'d> {
    /// Each name that is given out, with what has it and where.
    taken: FxHashMap<String, (&'static str, Span)>,
    /// Every label and id, which an invented name stays clear of.
    spoken_for: FxHashSet<String>,
    /// The last number that was tried after each stem.
    last_numbers: FxHashMap<String, usize>,
    diagnostics: &'d mut Vec<Diagnostic>,
}

pub fn assign(net: &Net, variables: &Variables, diagnostics: &mut Vec<Diagnostic>) -> Names {
    let nodes = net.places.iter().chain(net.transitions.iter().map(|transition| &transition.node));
    let spoken_for = nodes.flat_map(|node| node.label.iter().chain([&node.id])).map(|name| name.text.clone()).collect();
    let taken = variables.all.iter().map(|variable| (variable.name.text.clone(), ("variable", variable.name.span)));
    let mut namer = Namer { taken: taken.collect(), spoken_for, last_numbers: FxHashMap::default(), diagnostics };
    let transitions = namer.transitions(net);
    Names { places: namer.places(net), transitions }
}

impl Namer<'_> {
    fn transitions(&mut self, net: &Net) -> Vec<Name> {
        let mut names = vec![None; net.transitions.len()];
        for (is_silent, kind) in [(false, "transition"), (true, SILENT)] {
            let nodes = || net.transitions.iter().enumerate().filter(|(_, it)| it.silent.is_some() == is_silent);
            let mut actions = FxHashMap::default();
            for label in nodes().filter_map(|(_, transition)| transition.node.label.as_ref()) {
                actions.entry(&label.text).or_insert_with(|| self.take(label.clone(), kind).text);
            }
            for (at, Transition { node, .. }) in nodes() {
                names[at] = Some(match &node.label {
                    Some(label) => Name { text: actions[&label.text].clone(), span: label.span },
                    None => self.take(node.id.clone(), kind),
                });
            }
        }
        names.into_iter().flatten().collect()
    }

    fn places(&mut self, net: &Net) -> IndexVec<StateId, Name> {
        let mut names: IndexVec<StateId, Option<Name>> = net.places.iter().map(|node| node.label.clone()).collect();
        let mut labelled: FxHashMap<String, Option<StateId>> = FxHashMap::default();
        for (place, label) in names.iter_enumerated() {
            if let Some(label) = label.as_ref().filter(|label| !self.taken.contains_key(&label.text)) {
                labelled.entry(label.text.clone()).and_modify(|shared| *shared = None).or_insert(Some(place));
            }
        }
        let mut by_id: Vec<StateId> = net.places.indices().rev().collect();
        by_id.retain(|&place| names[place].as_ref().and_then(|label| labelled.get(&label.text)) != Some(&Some(place)));
        while let Some(place) = by_id.pop() {
            let name = self.take(net.places[place].id.clone(), "place");
            // The id takes the label of another place, which then goes by its own id.
            if let Some(Some(other)) = labelled.remove(&name.text) {
                let node = &net.places[other];
                let label = node.label.as_ref().unwrap_or(&node.id);
                self.warn("place", &Name { text: name.text.clone(), span: label.span }, &node.id.text);
                by_id.push(other);
            }
            names[place] = Some(name);
        }
        names.into_iter().flatten().collect()
    }

    /// The name itself if it is free, else one made from it.
    fn take(&mut self, mut name: Name, kind: &'static str) -> Name {
        if self.taken.contains_key(&name.text) {
            // An invisible transition is told from its visible twin by what it is.
            let is_twin = kind == SILENT && self.taken[&name.text].0 == "transition";
            let suffix = if is_twin { "silent" } else { kind.trim_start_matches("silent ") };
            let stem = format!("{}_{suffix}", name.text);
            let mut invented = stem.clone();
            let number = self.last_numbers.entry(stem.clone()).or_insert(1);
            while self.taken.contains_key(&invented) || self.spoken_for.contains(&invented) {
                *number += 1;
                invented = format!("{stem}{number}");
            }
            self.warn(kind, &name, &invented);
            name.text = invented;
        }
        self.taken.insert(name.text.clone(), (kind, name.span));
        name
    }

    fn warn(&mut self, kind: &str, wanted: &Name, given: &str) {
        let (owner, span) = self.taken[&wanted.text];
        let message = format!("this {kind} is called `{given}`, since `{}` names a {owner}", wanted.text);
        self.diagnostics.push(
            Diagnostic::warning("renamed-node", message)
                .at(wanted.span)
                .label(span, format!("the {owner}"))
                .help(format!("write {} for it in claims, or give it a label of its own", code(given))),
        );
    }
}

fn code(name: &str) -> String {
    let quoted = quote_name(name);
    if quoted.starts_with('`') { quoted } else { format!("`{quoted}`") }
}
