//! Diagnostics and outcomes as text for people and as JSON for programs.

mod diagnostics;
mod excerpt;
mod text;

#[cfg(test)]
pub use diagnostics::render_diagnostics;
