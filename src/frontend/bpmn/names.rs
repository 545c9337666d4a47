//! Names for the actions, states and counters of a diagram, which share one namespace with its variables.
//!
//! Variables keep their names. Tasks and events choose next, and those with one label are one action.

use crate::base::source::Diagnostic;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::Name;
use crate::model::diagram::{Element, ElementKind};
use crate::model::log::Labels;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Namer {
    taken: FxHashSet<String>,
    /// By the element's name, and whether the action is visible.
    actions: FxHashMap<(String, bool), String>,
    pub labels: Labels,
    pub diagnostics: Vec<Diagnostic>,
}

impl Namer {
    pub fn new(variables: impl Iterator<Item = String>) -> Self {
        let (actions, labels, diagnostics) = Default::default();
        Self { taken: variables.collect(), actions, labels, diagnostics }
    }

    /// The first name that is free among `wanted`, `wanted 2` and so on.
    pub fn fresh(&mut self, wanted: &str, element: &Element) -> Name {
        let mut candidates =
            (1..).map(|n| Name::new(&if n == 1 { wanted.to_owned() } else { format!("{wanted} {n}") }, element.span));
        candidates
            .find(|name| self.taken.insert(name.text.clone()))
            .unwrap_or_else(|| unreachable!("numbers do not end"))
    }

    pub fn action(&mut self, element: &Element, is_visible: bool) -> Name {
        let key = (element.name.clone(), is_visible);
        if !self.actions.contains_key(&key) {
            let suffix = match element.kind {
                ElementKind::Activity if is_visible && self.taken.contains(&element.name) => " (task)",
                _ if is_visible && self.taken.contains(&element.name) => " (event)",
                _ if is_visible || element.kind == ElementKind::Gateway => "",
                _ => " (silent)",
            };
            let name = self.fresh(&format!("{}{suffix}", element.name), element).text;
            if is_visible && !suffix.is_empty() {
                let message = format!("{} is called {}, since a variable has its name", element.phrase, show(&name));
                let help = "write that in claims, or give it another label";
                self.diagnostics.push(Diagnostic::warning("renamed-node", message).at(element.span).help(help));
            }
            self.labels
                .renamed
                .extend((is_visible && name != element.name).then(|| (name.clone(), element.name.clone())));
            self.actions.insert(key.clone(), name);
        }
        Name::new(&self.actions[&key], element.span)
    }
}
