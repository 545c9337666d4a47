//! The readers. Each turns a format into the one tree, which `check` turns into the IR.

mod beside;
pub mod bpmn;
pub mod check;
pub mod declare;
pub mod dmn;
pub mod expression;
pub mod importer;
pub mod log;
pub mod pnml;
pub mod read;
pub mod syntax;
pub mod xml;
