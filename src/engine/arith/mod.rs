//! Exact sets of points, and the few operations on them that a search needs.
//!
//! A [`Set`] has numbered columns and is never empty. It takes the cheapest form that is exact:
//!
//! | Form | Holds |
//! |---|---|
//! | `Zone` | bounds on columns and on their differences, all integer or all rational |
//! | `Polyhedron` | any linear rows and congruences, over integers and rationals together |
//! | `SymbolSet` | values, equalities and disequalities of columns that are only ever compared |
//!
//! Inclusion is decided completely, over the integers where columns are integers. The search ends on
//! systems with a finite summary only because of that. Nothing here knows of models or automata.

mod cover;
mod delta;
mod eliminate;
mod fraction;
mod hull;
mod interval;
mod linear;
mod polyhedron;
mod set;
mod simplex;
mod solve;
mod symbols;
mod system;
#[cfg(test)]
mod tests;
mod widen;
mod zone;

pub use delta::Delta;
pub use fraction::Fraction;
pub use interval::Interval;
pub use linear::{Constraint, Floor, Linear, Relation, Row, Sort};
pub use set::{Column, Fact, Scalar, Set};
pub use symbols::{Operand, SymbolFact, SymbolId};
pub use system::System;
pub use widen::{Ladder, Remainders};
