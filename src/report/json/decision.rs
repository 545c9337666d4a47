//! The keys of a fault in a decision table.

use crate::analysis::decisions::Fault;
use crate::model::Model;
use serde_json::{Value, json};

pub fn facts(_model: &Model, _fault: &Fault) -> Value {
    json!({})
}
