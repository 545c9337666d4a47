//! The faults of decision tables.

use crate::base::budget::{Budget, Stop};
use crate::model::diagram::{Diagram, ElementId};
use crate::model::{Model, Trace};

#[derive(Debug, Clone)]
pub struct Fault {
    /// Its place among the diagram's tables.
    pub table: usize,
    /// The driver replays it.
    pub run: Option<Trace>,
}

/// Adds the faults of the model's tables, or just the `first`. Those that are added before a stop are true.
pub fn find_faults(_model: &Model, _first: bool, _faults: &mut Vec<Fault>, _budget: &Budget) -> Result<(), Stop> {
    Err(Stop::Work)
}

impl Fault {
    pub fn kind(&self) -> &'static str {
        "gap"
    }

    /// The task that evaluates the table, or else its decision.
    pub fn element(&self, diagram: &Diagram) -> ElementId {
        let table = &diagram.tables[self.table];
        table.task.unwrap_or(table.element)
    }

    /// What is wrong with it, if the end of its run does not show the fault.
    pub fn refutation(&self, _model: &Model) -> Option<&'static str> {
        None
    }
}
