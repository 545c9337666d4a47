//! Types with their ranges, and the values of the finite ones.

use super::expand::Expander;
use super::misplaced::Place;
use super::scope::{DefId, Entity, Role, Scope};
use super::value::Value;
use crate::base::num::{Int, Rat, plain};
use crate::base::source::Diagnostic;
use crate::frontend::syntax::excerpt;
use crate::frontend::syntax::tree::{self, Expr, Range};
use crate::model::{self, Type};

/// The values that a type in the source stands for.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Domain {
    pub ty: Type,
    /// The inclusive ends of a number's range; for an `int`, rounded inwards.
    pub min: Option<Rat>,
    pub max: Option<Rat>,
    /// How many values it has, unless they are infinitely many. It stops at the largest `usize`.
    pub size: Option<usize>,
    /// What `type` has called it.
    pub name: Option<String>,
}

/// The ends of a range, as they are written.
type Ends = (Option<Rat>, Option<Rat>);

impl Domain {
    /// In order, if it is finite.
    pub fn values(&self) -> impl Iterator<Item = model::Value> + Clone + use<> {
        let (ty, min) = (self.ty, self.min.clone().unwrap_or_default());
        (0..self.size.unwrap_or(0)).map(move |position| match ty {
            Type::Bool => model::Value::Bool(position == 1),
            Type::Enum(id) => model::Value::Enum(id, position),
            _ => model::Value::Number(&min + Rat::from(position)),
        })
    }

    /// A value of its type, and within its range if any is.
    pub fn some_value(&self) -> model::Value {
        match self.ty {
            Type::Int | Type::Rat => model::Value::Number(self.min.clone().or(self.max.clone()).unwrap_or_default()),
            Type::Bool => model::Value::Bool(false),
            Type::String => model::Value::String("".into()),
            Type::Enum(id) => model::Value::Enum(id, 0),
        }
    }

    pub fn contains(&self, number: &Rat) -> bool {
        self.min.as_ref().is_none_or(|min| min <= number) && self.max.as_ref().is_none_or(|max| number <= max)
    }

    pub fn is_empty(&self) -> bool {
        self.min.as_ref().zip(self.max.as_ref()).is_some_and(|(min, max)| min > max)
    }

    /// `1..3`
    pub fn range(&self) -> String {
        let end = |end: &Option<Rat>| end.as_ref().map(short).unwrap_or_default();
        format!("{}..{}", end(&self.min), end(&self.max))
    }
}

impl Expander<'_> {
    pub fn named_type(&mut self, id: DefId, ty: &tree::Type) -> Option<Domain> {
        let definition = &self.names.definitions[id];
        let domain = self.within(Scope::of(definition.unit), Place::Constant("a type"), |this| this.inhabited(ty))?;
        Some(Domain { name: Some(definition.name.text.clone()), ..domain })
    }

    /// A type that must have a value.
    pub fn inhabited(&mut self, ty: &tree::Type) -> Option<Domain> {
        let (domain, written) = self.domain_and_ends(ty)?;
        let Some(range) = ty.range.as_ref().filter(|_| domain.is_empty()) else { return Some(domain) };
        let why = match written {
            (Some(low), Some(high)) if low > high => format!("{} is greater than {}", short(&low), short(&high)),
            (Some(low), Some(high)) if low.ceil() > high.floor() && domain.ty == Type::Int => {
                format!("no whole number lies between {} and {}", short(&low), short(&high))
            }
            _ => "it shares no value with the type before it".to_owned(),
        };
        self.fail(Diagnostic::error("bad-range", "this range is empty").label(range.span, why))
    }

    /// A type that may have no value, as `1..N - 1` has none where `N` is 1.
    pub fn domain(&mut self, ty: &tree::Type) -> Option<Domain> {
        self.domain_and_ends(ty).map(|(domain, _)| domain)
    }

    /// The type without the range that is written after its name.
    pub fn unranged(&mut self, ty: &tree::Type, scope: Scope) -> Option<Domain> {
        let whole = |ty, size| Some(Domain { ty, min: None, max: None, size, name: None });
        let Some(name) = &ty.name else { return whole(Type::Int, None) };
        match self.names.entity(scope, name, Role::Type)? {
            Entity::Type(ty) => whole(ty, (ty == Type::Bool).then_some(2)),
            Entity::Enum(id) => whole(Type::Enum(id), Some(self.names.enums[id].values.len())),
            Entity::NamedType(id) => self.named_types[id].clone(),
            Entity::FormulaType => {
                let error = Diagnostic::error("wrong-kind", "`formula` is a type for the parameters of defs only")
                    .at(name.span);
                self.fail(error.help("a variable that is true or false is a `bool`").fix(name.span, "bool"))
            }
            _ => None,
        }
    }

    fn domain_and_ends(&mut self, ty: &tree::Type) -> Option<(Domain, Ends)> {
        let base = self.unranged(ty, self.scope())?;
        let Some(Range { min, max, span }) = ty.range.as_deref() else { return Some((base, (None, None))) };
        if !matches!(base.ty, Type::Int | Type::Rat) {
            let message = format!("only a number can have a range, and this is {}", self.describe(base.ty));
            return self.fail(Diagnostic::error("bad-range", message).at(*span));
        }
        let mut end = |end: &Option<Expr>| {
            end.as_ref().map_or(Some(None), |end| self.fixed_number(end, "the end of a range").map(Some))
        };
        let written = end(min).zip(end(max))?;
        let inwards = |end: &Option<Rat>, round: fn(&Rat) -> Int| {
            end.clone().map(|end| if base.ty == Type::Int { round(&end).into() } else { end })
        };
        let min = inwards(&written.0, Rat::ceil).into_iter().chain(base.min).max();
        let max = inwards(&written.1, Rat::floor).into_iter().chain(base.max).min();
        let count = |(min, max): (&Rat, &Rat)| {
            usize::try_from(((max - min).floor() + Int::ONE).max(Int::ZERO)).unwrap_or(usize::MAX)
        };
        let size = min.as_ref().zip(max.as_ref()).filter(|_| base.ty == Type::Int).map(count);
        Some((Domain { ty: base.ty, min, max, size, name: None }, written))
    }

    /// A part of an expression or a declaration that must be constant. `what` says what it is.
    pub fn fixed(&mut self, expr: &Expr, what: &'static str) -> Option<(model::Value, Value)> {
        let place = std::mem::replace(&mut self.place, Place::Constant(what));
        let value = self.folding(|this| this.expand(expr));
        self.place = place;
        let value = value?;
        value.constant().or_else(|| self.varies(&value, expr, what)).map(|constant| (constant, value))
    }

    /// Reports that a value is not constant, unless to list the values of some parameters would make it so.
    pub fn varies<T>(&mut self, value: &Value, expr: &Expr, what: &str) -> Option<T> {
        if self.asks_to_list(value.node()) {
            return None;
        }
        let error =
            Diagnostic::error("not-constant", format!("{what} must be fixed, but {} can vary", self.shown(expr.span)));
        self.fail(
            error.at(expr.span).help("use only constants here, and parameters and quantified names of finite types"),
        )
    }

    pub fn fixed_number(&mut self, expr: &Expr, what: &'static str) -> Option<Rat> {
        match self.fixed(expr, what)? {
            (model::Value::Number(number), _) => Some(number),
            (_, value) => self.fail(self.mismatch(&value, expr, "a number", Type::Rat)),
        }
    }

    /// The error for a type that should be finite.
    pub fn not_finite(&self, ty: &tree::Type, what: &str) -> Diagnostic {
        Diagnostic::error("not-finite", format!("{what} needs a finite type, and {} is not one", self.shown(ty.span)))
            .at(ty.span)
            .help("the finite types are `bool`, the enums, and `int` ranges with both ends, such as `1..N`")
    }
}

pub fn short(number: &Rat) -> String {
    excerpt(&plain(number))
}
