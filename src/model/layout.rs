//! Where the user drew each element of a diagram.

/// One drawing. A file has several if subprocesses are drawn on their own.
#[derive(Debug, Clone)]
pub struct Plane {}
