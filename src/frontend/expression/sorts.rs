//! Tells numbers, Booleans and strings apart by unification. Variables that are only compared with each other share a class.

use super::Unreadable;
use crate::base::stack::with_stack;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Comparison, Expr, ExprKind, Name, Prefix};
use crate::model::Type;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Number,
    Bool,
    String,
    /// That of the variable with this index. A variable that has itself here is of no sort yet.
    Like(usize),
}

impl Sort {
    pub fn of(ty: Type) -> Self {
        match ty {
            Type::Int | Type::Rat => Sort::Number,
            Type::Bool => Sort::Bool,
            Type::String | Type::Enum(_) => Sort::String,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Sort::Number => "a number",
            Sort::Bool => "a Boolean",
            Sort::String | Sort::Like(_) => "a string",
        }
    }
}

/// The sort that a variable is declared with.
pub type Declared<'a> = &'a dyn Fn(&str) -> Option<Sort>;

#[derive(Default)]
pub struct Sorts {
    /// In the order of their first use, each with that use.
    pub variables: IndexMap<String, (Name, Sort), FxBuildHasher>,
    /// The variables that the current attempt has given a sort.
    bound: Vec<usize>,
}

impl Sorts {
    pub fn resolve(&self, mut sort: Sort) -> Sort {
        while let Sort::Like(index) = sort
            && self.variables[index].1 != sort
        {
            sort = self.variables[index].1;
        }
        sort
    }

    /// Gives the expressions one sort, which is `wanted` if there is one. On an error nothing changes.
    pub fn admit(&mut self, all: &[&Expr], wanted: Option<Sort>, declared: Declared) -> Result<(), Unreadable> {
        let known = self.variables.len();
        self.bound.clear();
        let outcome = self.alike(all.iter().copied(), wanted, declared);
        if outcome.is_err() {
            for index in std::mem::take(&mut self.bound) {
                self.variables[index].1 = Sort::Like(index);
            }
            self.variables.truncate(known);
        }
        outcome.map(drop)
    }

    /// Whether the two can be one, which they then are.
    pub fn unify(&mut self, a: Sort, b: Sort) -> bool {
        let (index, sort) = match (self.resolve(a), self.resolve(b)) {
            (Sort::Like(a), Sort::Like(b)) => (a.max(b), Sort::Like(a.min(b))),
            (Sort::Like(index), sort) | (sort, Sort::Like(index)) => (index, sort),
            (a, b) => return a == b,
        };
        self.variables[index].1 = sort;
        self.bound.push(index);
        true
    }

    fn alike<'e>(
        &mut self,
        all: impl Iterator<Item = &'e Expr>,
        mut wanted: Option<Sort>,
        declared: Declared,
    ) -> Result<Sort, Unreadable> {
        let mut first = None;
        for expr in all {
            let sort = with_stack(|| self.infer(expr, declared))?;
            let expected = *wanted.get_or_insert(sort);
            if !self.unify(sort, expected) {
                let (found, expected) = (self.resolve(sort).noun(), self.resolve(expected).noun());
                let reason = match (&expr.bare().kind, first) {
                    (ExprKind::Name(name), _) => {
                        format!("it takes {} for {expected}, which is {found}", show(&name.text))
                    }
                    (_, Some(&ExprKind::Name(Name { ref text, .. }))) => {
                        format!("it takes {} for {found}, which is {expected}", show(text))
                    }
                    _ => format!("it has {found} where {expected} is needed"),
                };
                return Err(Unreadable::new(reason, expr.span));
            }
            first.get_or_insert(&expr.bare().kind);
        }
        Ok(wanted.unwrap_or(Sort::Bool))
    }

    fn infer(&mut self, expr: &Expr, declared: Declared) -> Result<Sort, Unreadable> {
        let operands = expr.children();
        match &expr.kind {
            ExprKind::Name(name) | ExprKind::Primed(name) => {
                let entry = self.variables.entry(name.text.clone());
                let own = Sort::Like(entry.index());
                entry.or_insert_with(|| (name.clone(), declared(&name.text).unwrap_or(own)));
                Ok(own)
            }
            ExprKind::String(_) => Ok(Sort::String),
            ExprKind::Paren(inner) => self.infer(inner, declared),
            ExprKind::Int(_)
            | ExprKind::Decimal(_)
            | ExprKind::Sum(..)
            | ExprKind::Call(..)
            | ExprKind::Binary(..)
            | ExprKind::Prefix(Prefix::Minus, ..) => self.alike(operands, Some(Sort::Number), declared),
            ExprKind::Compare(_, links) => {
                let is_order = links.iter().any(|link| !matches!(link.0, Comparison::Eq | Comparison::Ne));
                if is_order && expr.children().any(|side| matches!(side.kind, ExprKind::String(_))) {
                    return Err(Unreadable::new("it puts strings in order", expr.span));
                }
                self.alike(operands, is_order.then_some(Sort::Number), declared).map(|_| Sort::Bool)
            }
            ExprKind::If(condition, ..) => {
                self.alike([&**condition].into_iter(), Some(Sort::Bool), declared)?;
                self.alike(operands.skip(1), None, declared)
            }
            _ => self.alike(operands, Some(Sort::Bool), declared),
        }
    }
}
