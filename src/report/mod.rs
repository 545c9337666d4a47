//! Diagnostics and outcomes as text for people and as JSON for programs.

pub mod diagnostics;
mod excerpt;
mod explain;
mod fill;
pub mod graph;
pub mod html;
pub mod json;
mod json_run;
pub mod junit;
mod loops;
mod notes;
mod parts;
mod reasons;
mod rows;
pub mod sound;
pub mod stats;
mod summary;
mod table;
mod text;
mod verdict;

#[cfg(test)]
pub use diagnostics::render_diagnostics;
pub use excerpt::Locator;
pub use summary::Describer;
pub use text::{Ink, count, list, safe, safe_lines};
pub use verdict::{Detail, Entry, Listing};

#[cfg(test)]
mod folded_tests;
#[cfg(test)]
mod tests;
