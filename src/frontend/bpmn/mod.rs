//! BPMN 2.0 diagrams to the syntax tree.

pub mod layout;
