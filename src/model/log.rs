//! Event logs: cases as the readers give them, and what a log calls the parts of a model.

use super::{ActionId, Model, Value};
use crate::base::num::Rat;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The variable that holds the time of the latest event, and its field, unless a log has another attribute of that name.
pub const TIMESTAMP: &str = "timestamp";

/// An attribute that is to be read or written. A log may have many others, and one key may be wanted in several kinds.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Field {
    pub key: String,
    pub kind: FieldKind,
}

/// What a text in the log is taken for. One that cannot be read so stays a [`Value::String`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum FieldKind {
    /// A date is the seconds since 1970 began, in UTC.
    Number,
    /// A number, for which a date is the milliseconds.
    Milliseconds,
    Bool,
    Text,
}

/// Values, each with the position of its [`Field`], in the order of those. None is a [`Value::Enum`].
pub type Attributes = Vec<(usize, Value)>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event {
    pub activity: Arc<str>,
    /// The seconds since 1970 began, in UTC.
    pub time: Option<Rat>,
    pub attributes: Attributes,
    /// Where it starts in the file, from 1. It is 0 for an event that no file holds.
    pub line: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Case {
    pub id: String,
    pub attributes: Attributes,
    pub events: Vec<Event>,
}

/// Where a log speaks of a model in other words than the model's names. Each is keyed by such a name.
#[derive(Debug, Clone, Default)]
pub struct Labels {
    /// The activity of an action, or the attribute of a variable, that could not have it for a name.
    pub renamed: FxHashMap<String, String>,
    /// For a `bool` variable that says whether the latest event has some attribute, that attribute.
    pub presence: FxHashMap<String, String>,
    /// The variables that hold a date as milliseconds.
    pub dates: FxHashSet<String>,
}

impl Model {
    /// What a log calls an action or a variable.
    pub fn label<'a>(&'a self, name: &'a str) -> &'a str {
        self.labels.renamed.get(name).map_or(name, String::as_str)
    }

    pub fn activity(&self, action: ActionId) -> &str {
        self.label(&self.actions[action].name)
    }
}
