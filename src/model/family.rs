//! Where the many variables, states and transitions come from that one declaration stands for.

use super::{
    Configuration, Expression, Formula, Model, Notation, Transition, TransitionId, Type, Value, VarId, VarRef,
};
use crate::base::source::Span;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A finite type that indexes a family.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct IndexType {
    /// `Id`, or `1..3` if it has no name.
    pub name: String,
    /// At least one, in order.
    pub values: Vec<Value>,
}

impl Value {
    /// The type of a value of a finite type, in which a number is an `int`.
    pub fn finite_type(&self) -> Type {
        match self {
            Value::Number(_) => Type::Int,
            Value::Bool(_) => Type::Bool,
            Value::String(_) => Type::String,
            Value::Enum(id, _) => Type::Enum(*id),
        }
    }
}

/// Its cells have ids in a row, along which the last index changes fastest.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Family {
    pub name: String,
    pub dimensions: Vec<Arc<IndexType>>,
}

impl Family {
    /// The number of cells.
    pub fn size(&self) -> usize {
        self.dimensions.iter().map(|dimension| dimension.values.len()).product()
    }
}

/// The place of a variable or a state in its family.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Cell {
    pub family: Arc<Family>,
    pub indexes: Vec<Value>,
}

impl Cell {
    /// Whether two variables, or two states, are cells of one family.
    pub fn are_kin(a: &Option<Cell>, b: &Option<Cell>) -> bool {
        a.as_ref().zip(b.as_ref()).is_some_and(|(a, b)| Arc::ptr_eq(&a.family, &b.family))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Argument {
    /// The parameter's.
    pub name: Arc<str>,
    pub choice: Choice,
}

/// How a parameter gets its value.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Choice {
    /// There is a transition for each value, and this is the one for this.
    Listed(Value),
    /// The step writes it to this variable.
    Chosen(VarId),
}

impl Argument {
    /// Its value in the step that leads to a configuration.
    pub fn value<'a>(&'a self, after: &'a Configuration) -> &'a Value {
        match &self.choice {
            Choice::Listed(value) => value,
            Choice::Chosen(var) => &after.values[*var],
        }
    }
}

impl Transition {
    /// Whether it is one of several that one edge in the source may stand for.
    pub fn is_instance(&self) -> bool {
        self.arguments.iter().any(|argument| matches!(argument.choice, Choice::Listed(_)))
    }

    /// The arguments that may or may not be those of a pattern, each by its position, unless one is known not to be.
    pub fn open_arguments(&self, pattern: &[Option<Expression>]) -> Option<Vec<(usize, Choice)>> {
        let mut open = Vec::new();
        for (position, (argument, given)) in self.arguments.iter().zip(pattern).enumerate() {
            match (&argument.choice, given.as_ref().map(Expression::constant)) {
                (_, None) => {}
                (Choice::Listed(value), Some(Some(constant))) => (*value == constant).then_some(())?,
                (choice, _) => open.push((position, choice.clone())),
            }
        }
        Some(open)
    }

    /// The guard without its [frame](Notation::Frame).
    pub fn stated_guard(&self) -> Option<&Formula> {
        let guard = self.guard.as_ref()?;
        match guard.operands()[..] {
            [stated, frame] if matches!(frame.notation, Notation::Frame) => Some(stated),
            _ => Some(guard),
        }
    }
}

impl Model {
    /// That one of the [open arguments](Transition::open_arguments) of a step is what a pattern gives for it.
    pub fn argument_is(&self, (position, choice): &(usize, Choice), pattern: &[Option<Expression>]) -> Option<Formula> {
        let value = match *choice {
            Choice::Listed(ref value) => value.clone().into(),
            Choice::Chosen(var) => Expression::var(VarRef { var, primed: true }, self.vars[var].ty),
        };
        Some(pattern[*position].as_ref()?.equals(&value))
    }

    /// Of the given transitions, one for each edge in the source of which they include every instance.
    ///
    /// Whether a parameter is listed or chosen is no matter for the user, so what is said of an edge holds of all its values.
    /// In a diagram, it is activities that count, and not edges.
    pub fn whole_edges(&self, transitions: impl IntoIterator<Item = TransitionId>) -> Vec<TransitionId> {
        let drawn = self.diagram.as_ref().map_or(0, |diagram| diagram.moves.len());
        let (drawn, transitions): (Vec<_>, Vec<_>) = transitions.into_iter().partition(|via| via.index() < drawn);
        let drawn = drawn.into_iter().collect();
        let activities = self.diagram.iter().flat_map(|diagram| diagram.whole_activities(&drawn));
        let mut missing: FxHashMap<Span, usize> = FxHashMap::default();
        for instance in self.transitions.iter().filter(|transition| transition.is_instance()) {
            *missing.entry(instance.span).or_default() += 1;
        }
        let completes = |&id: &TransitionId| match missing.get_mut(&self.transitions[id].span) {
            Some(missing) => {
                *missing -= 1;
                *missing == 0
            }
            None => true,
        };
        activities.chain(transitions.into_iter().filter(completes)).collect()
    }
}
