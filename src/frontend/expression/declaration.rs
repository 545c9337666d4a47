//! What a form, a data object or a table says of a variable.

use crate::base::num::Rat;
use crate::base::source::Span;
use crate::frontend::xml::lists;
use crate::model::Type;

/// The type that Java, XML Schema, FEEL or a form calls so. Dates, lists and records have none.
pub fn named_type(name: &str) -> Option<Type> {
    let types = [
        ("int integer long short byte biginteger tint tinteger tlong", Type::Int),
        ("number double float decimal real bigdecimal tnumber tdouble tfloat tdecimal", Type::Rat),
        ("bool boolean tbool tboolean", Type::Bool),
        ("string text enum tstring", Type::String),
    ];
    let local = name.trim().rsplit([':', '.', '}', '#']).next()?;
    types.into_iter().find(|(names, _)| lists(names, local)).map(|(_, ty)| ty)
}

#[derive(Debug, Clone)]
pub struct Declaration {
    /// Without one, the uses decide.
    pub ty: Option<Type>,
    pub min: Option<Rat>,
    pub max: Option<Rat>,
    /// All values that it may have, if they are listed. Strings have no quotes.
    pub values: Vec<String>,
    pub span: Span,
}

impl Declaration {
    pub fn new(ty: Option<Type>, span: Span) -> Self {
        Self { ty, min: None, max: None, values: Vec::new(), span }
    }

    pub(super) fn limits_values(&self) -> bool {
        self.min.is_some() || self.max.is_some() || !self.values.is_empty()
    }

    /// Makes it allow all that the other does. If no type has the values of both, it says nothing any more.
    pub(super) fn widen(&mut self, other: Declaration) {
        self.ty = match (self.ty, other.ty) {
            (own, other) if own == other => own,
            (Some(Type::Int | Type::Rat), Some(Type::Int | Type::Rat)) => Some(Type::Rat),
            _ => None,
        };
        self.min = self.min.take().zip(other.min).map(|(own, other)| own.min(other));
        self.max = self.max.take().zip(other.max).map(|(own, other)| own.max(other));
        if self.values.is_empty() || other.values.is_empty() {
            self.values.clear();
        } else {
            self.values.extend(other.values);
        }
    }
}
