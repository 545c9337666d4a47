//! The readers. Each turns a format into the one tree, which `check` turns into the IR.

pub mod bpmn;
pub mod check;
pub mod dmn;
pub mod expression;
pub mod pnml;
pub mod read;
pub mod syntax;
pub mod xml;
