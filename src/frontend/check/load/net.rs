//! An imported net, whose declarations become those of the importing file, and markings that take the place of others.

use super::{Loader, ROOT, UnitId};
use crate::base::source::{Diagnostic, FileId, Span};
use crate::frontend::check::Origin;
use crate::frontend::read::{FINAL_CODES, INITIAL_CODES};
use crate::frontend::syntax::tree::{BrokenKind, Item, ItemKind, Module};

/// The net that the system comes from.
pub struct Net {
    pub file: FileId,
    /// Its origin and its `import`, unless it is the file that is checked.
    pub import: Option<(Origin, Span)>,
}

/// The declarations of which a later source replaces all that an earlier one has.
#[derive(PartialEq, Eq)]
enum Part {
    Title,
    Initial,
    Final,
}

impl Part {
    fn of(item: &Item) -> Option<Self> {
        match &item.kind {
            ItemKind::System(_) => Some(Part::Title),
            ItemKind::Initial(_) => Some(Part::Initial),
            ItemKind::Final(_) | ItemKind::FinalAny { .. } => Some(Part::Final),
            ItemKind::Broken(it) if it.kind == BrokenKind::Initial => Some(Part::Initial),
            ItemKind::Broken(it) if it.kind == BrokenKind::Final => Some(Part::Final),
            _ => None,
        }
    }

    /// The codes of what a reader says where a net lacks it.
    fn codes(&self) -> &'static [&'static str] {
        match self {
            Part::Title => &[],
            Part::Initial => &INITIAL_CODES,
            Part::Final => &FINAL_CODES,
        }
    }
}

impl Loader<'_> {
    /// Makes the net the system of the file that is checked. False if it cannot be that.
    pub(super) fn import_net(&mut self, importing: UnitId, span: Span, net: Module, origin: Origin) -> bool {
        let earlier = self.program.net.as_ref().and_then(|net| net.import.as_ref());
        let error = match earlier {
            _ if importing != ROOT => {
                Diagnostic::error("import-failed", "only the file that is checked can import a net")
                    .at(span)
                    .help("what an imported file imports is not passed on, and rules apply to the model that is given")
            }
            Some(&(_, first)) => {
                Diagnostic::error("import-failed", "a file describes one system, so it imports one net")
                    .at(span)
                    .label(first, "the first is here")
                    .help("to make the same claims on several nets, leave out these imports and use `--rules`")
            }
            None => {
                self.program.net = Some(Net { file: net.file, import: Some((origin, span)) });
                self.program.units[ROOT].module.diagram = net.diagram;
                self.program.units[ROOT].module.labels = net.labels;
                let own = std::mem::replace(&mut self.program.units[ROOT].module.items, net.items);
                self.add_in_place_of_earlier(own);
                return true;
            }
        };
        self.log.report(error);
        false
    }

    /// Adds declarations to the system. A title, an `initial` or a `final` among them replaces those that it has.
    pub(super) fn add_in_place_of_earlier(&mut self, later: Vec<Item>) {
        let replaced: Vec<Part> = later.iter().filter_map(Part::of).collect();
        let items = &mut self.program.units[ROOT].module.items;
        items.retain(|item| Part::of(item).is_none_or(|part| !replaced.contains(&part)));
        items.extend(later);
        self.log.withdraw(|message| replaced.iter().any(|part| part.codes().contains(&message.code)));
    }
}
