//! The reason why no run exists, in a form that someone else can check.

use super::automaton::{Automaton, AutomatonStateId, ObligationId};
use crate::model::{Formula, Marking, StateId};

/// An inductive invariant of the product of a model and an automaton.
#[derive(derive_more::From)]
pub enum Invariant {
    Listed(ListedInvariant),
    Symbolic(SymbolicInvariant),
}

/// An invariant that lists its markings and its states of the automaton.
///
/// A configuration with a set of obligations lies in it if some cell has its marking, has an automaton state with none but those
/// obligations, and has a formula that its values satisfy. Then:
///
/// - every initial configuration lies in it, with the obligations of the automaton's start;
/// - from a cell, every step that meets the transition formula of the cell's automaton state leads into it, with the obligations that it hands on;
/// - no configuration in a cell both ends a run and meets the transition formula of the cell's automaton state at a last position.
///
/// Formulas may say nothing of a variable's range, so only the ranges of written and initial values are to be assumed.
#[derive(Clone)]
pub struct ListedInvariant {
    pub automaton: Automaton,
    /// The states whose tokens are not in the cells' markings, but counted by integer variables. In the cells' formulas and
    /// the automaton's conditions, the i-th of those has the id that comes i after the model's last.
    pub counted: Vec<StateId>,
    pub cells: Vec<Cell>,
}

#[derive(Clone)]
pub struct Cell {
    pub marking: Marking,
    pub automaton_state: AutomatonStateId,
    /// Speaks of unprimed variables only.
    pub formula: Formula,
}

/// An invariant as one formula, which holds at the start of every run and which every step keeps.
///
/// After the model's own variables it has one that counts the tokens of each state, which the automaton's conditions use
/// too, and then a `bool` for each obligation in `owed`.
pub struct SymbolicInvariant {
    pub automaton: Automaton,
    pub owed: Vec<ObligationId>,
    pub formula: Formula,
    /// No run ends at any of its first so many positions; and within the formula, none can end after so many positions in
    /// a row at which it could not. With 0, the formula itself excludes an end.
    pub depth: usize,
}
