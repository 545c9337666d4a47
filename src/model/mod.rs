//! The typed IR: a system and its claims, with every name resolved and every def expanded.

mod counted;
mod evaluate;
mod finals;
mod firing;
mod folded;
mod formula;
mod marking;
pub mod marking_graph;
mod names;
pub mod print;
mod question;
pub mod replay;
mod rewrite;
mod run;
#[cfg(test)]
pub mod samples;
mod substitution;
mod text_size;
mod trace;
mod walk;

pub use counted::Counted;
pub use evaluate::{Evaluator, compare};
pub use finals::{FinalEntry, Finals};
pub use folded::{FoldedRun, Stretch};
pub use formula::{Call, Comparison, Formula, FormulaKind, Notation, Symbol, SymbolKind, Term, TermKind, VarRef};
pub use marking::Marking;
pub use names::{other_strings, quote_name, quote_string};
pub use question::Question;
pub use run::{Configuration, Run, Step};
pub use substitution::Substitution;
pub use text_size::text_size;
pub use trace::{FOLDED_FROM, Gap, LONGEST_LISTED, Trace};
pub use walk::AnyNode;

use crate::base::ids::{IndexVec, define_id};
use crate::base::num::Rat;
use crate::base::source::Span;
use std::sync::Arc;

define_id!(VarId);
define_id!(StateId);
define_id!(
    /// An action's name, which several transitions may share.
    ActionId
);
define_id!(TransitionId);
define_id!(EnumId);

#[derive(Debug, Clone)]
pub struct Model {
    pub name: Option<String>,
    pub enums: IndexVec<EnumId, Enum>,
    pub vars: IndexVec<VarId, Var>,
    pub states: IndexVec<StateId, State>,
    pub actions: IndexVec<ActionId, Action>,
    pub transitions: IndexVec<TransitionId, Transition>,
    pub initial: Marking,
    pub finals: Finals,
    /// Whether `finals` is `Any` only because a net gives no hint of where it should end.
    pub lacks_final: bool,
}

impl Model {
    pub fn action_name(&self, transition: TransitionId) -> &str {
        &self.actions[self.transitions[transition].action].name
    }

    pub fn is_silent(&self, transition: TransitionId) -> bool {
        self.actions[self.transitions[transition].action].is_silent
    }

    /// A variable for the number of tokens on a state.
    pub fn counter(&self, state: StateId) -> Var {
        let (State { name, span }, initial) =
            (&self.states[state], Some(Value::Number(self.initial.tokens(state).into())));
        Var { name: format!("tokens on {name}"), ty: Type::Int, min: Some(Rat::ZERO), max: None, initial, span: *span }
    }

    /// Whether a marking can have tokens on two states.
    pub fn is_concurrent(&self) -> bool {
        self.transitions.iter().map(|step| &step.to).chain([&self.initial]).any(|marking| marking.iter().len() > 1)
    }
}

#[derive(Debug, Clone)]
pub struct Enum {
    pub name: String,
    /// At least one.
    pub values: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Rat,
    Bool,
    String,
    Enum(EnumId),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Number(Rat),
    Bool(bool),
    String(Arc<str>),
    /// An enum, and a position among its values.
    Enum(EnumId, usize),
}

#[derive(Debug, Clone)]
pub struct Var {
    pub name: String,
    pub ty: Type,
    /// The inclusive ends of a number's range, which holds at least one value of its type.
    pub min: Option<Rat>,
    pub max: Option<Rat>,
    /// A value of the type within the range, or `None` for `any`.
    pub initial: Option<Value>,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct State {
    pub name: String,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Action {
    pub name: String,
    /// Whether no log shows its steps.
    pub is_silent: bool,
    pub span: Span,
}

impl Action {
    /// Its name as a run shows it: in parentheses if no log does.
    pub fn shown(&self) -> String {
        if self.is_silent { format!("({})", self.name) } else { self.name.clone() }
    }
}

/// One edge of an action.
#[derive(Debug, Clone)]
pub struct Transition {
    pub action: ActionId,
    pub from: Marking,
    pub to: Marking,
    /// The states that are emptied after `from` is taken and before `to` is put, sorted and without repeats.
    pub clears: Vec<StateId>,
    /// Speaks of variables and counts of tokens only. `None` where the source has no guard.
    pub guard: Option<Formula>,
    /// The variables listed in `writes` or primed in the guard, sorted and without repeats.
    pub writes: Vec<VarId>,
    /// The edge in the source.
    pub span: Span,
}

/// What a claim says of its formula.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClaimKind {
    /// Some complete run satisfies the formula.
    Witness,
    /// Every complete run satisfies the formula.
    Property,
    /// Every reachable configuration satisfies the formula, which has no temporal operator and no action.
    Invariant,
}

impl ClaimKind {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            ClaimKind::Witness => "witness",
            ClaimKind::Property => "property",
            ClaimKind::Invariant => "invariant",
        }
    }
}

#[derive(Debug, Clone)]
pub struct Claim {
    pub name: String,
    pub kind: ClaimKind,
    /// Has no primed variable.
    pub formula: Formula,
    /// The claim's name in the source, or its formula where it has no name there.
    pub span: Span,
    /// The author's `///` lines.
    pub doc: String,
    /// `None` if the text needs a constant, a def or a file of the user's.
    pub wording: Option<Wording>,
}

impl Claim {
    /// A claim that has no text.
    pub fn unnamed(kind: ClaimKind, formula: Formula) -> Self {
        Self { name: String::new(), kind, formula, span: Span::nowhere(), doc: String::new(), wording: None }
    }
}

/// The text of a claim that names only parts of the model and defs of the standard library.
#[derive(Debug, Clone)]
pub struct Wording {
    pub span: Span,
    /// The libraries of those defs, such as `std.declare`.
    pub libraries: Vec<String>,
}
