//! The faults of decision tables in words.

use crate::analysis::decisions::Fault;
use crate::base::source::Label;
use crate::model::Model;

/// The fault in one line.
pub fn message(_model: &Model, fault: &Fault) -> String {
    fault.kind().to_owned()
}

/// The places in the source that have a part in it.
pub fn labels(_model: &Model, _fault: &Fault) -> Vec<Label> {
    Vec::new()
}

/// What stands beside the last row of its run.
pub fn note(fault: &Fault) -> String {
    fault.kind().to_owned()
}
