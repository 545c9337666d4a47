//! The variables of a diagram: their types, from declarations and from use, and the values that they may be given.
//!
//! A declaration limits what comes from outside, and never blocks a computed value. So a variable that is given a
//! fraction is a `rat` whatever it is declared as, and the range of one that is computed moves to [`Variables::domain`].

use super::sorts::{Sort, Sorts};
use super::{Declaration, Unreadable, build, constant, names};
use crate::base::num::{Rat, parse_decimal};
use crate::frontend::syntax::tree::{self, Binary, Comparison, Expr, ExprKind, Item, ItemKind, Name, canonical};
use crate::model::Type;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Variable {
    pub name: Name,
    pub ty: Type,
    pub is_declared: bool,
}

#[derive(Default)]
pub struct Variables {
    sorts: Sorts,
    declarations: FxHashMap<String, Declaration>,
    /// The types that tables give, which count where nothing is declared.
    hints: FxHashMap<String, Declaration>,
    /// For each column that reads a variable, the condition that it allows its value.
    expected: FxHashMap<String, Vec<Expr>>,
    /// The variables that something other than a table reads.
    tested: FxHashSet<String>,
    /// The values that each variable is given.
    computed: FxHashMap<String, Vec<Expr>>,
}

fn merge(all: &mut FxHashMap<String, Declaration>, name: String, declaration: Declaration) {
    match all.get_mut(&name) {
        Some(earlier) => earlier.widen(declaration),
        None => drop(all.insert(name, declaration)),
    }
}

impl Variables {
    /// It does not make the variable used. Two declarations that differ give the wider.
    pub fn declare(&mut self, name: &str, mut declaration: Declaration) {
        if declaration.min.as_ref().zip(declaration.max.as_ref()).is_some_and(|(min, max)| min > max) {
            (declaration.min, declaration.max) = (None, None);
        }
        if declaration.ty.is_some() || declaration.limits_values() {
            let name = canonical(name);
            self.settle(&name, declaration.ty);
            merge(&mut self.declarations, name, declaration);
        }
    }

    /// Notes the type that a table gives to a variable.
    pub fn hint(&mut self, name: &Name, ty: Type) {
        self.settle(&name.text, Some(ty));
        merge(&mut self.hints, name.text.clone(), Declaration::new(Some(ty), name.span));
    }

    /// Notes the values that a table allows, as a condition on the variable alone. They are assumed only of a variable
    /// that nothing else speaks of, since a process may well test for the others before it asks the table.
    pub fn expect(&mut self, name: &Name, allowed: Expr) {
        self.expected.entry(name.text.clone()).or_default().push(allowed);
    }

    /// A type that comes after a use counts only if the two agree.
    fn settle(&mut self, name: &str, ty: Option<Type>) {
        if let Some((index, ty)) = self.sorts.variables.get_index_of(name).zip(ty) {
            self.sorts.unify(Sort::Like(index), Sort::of(ty));
        }
    }

    fn admit(&mut self, all: &[&Expr], wanted: Option<Sort>) -> Result<(), Unreadable> {
        let declared = |name: &str| self.declarations.get(name).or_else(|| self.hints.get(name))?.ty.map(Sort::of);
        self.sorts.admit(all, wanted, &declared)
    }

    /// Infers types, and makes its variables used. On an error nothing changes.
    pub fn admit_condition(&mut self, condition: &Expr) -> Result<(), Unreadable> {
        self.admit_entry(condition)?;
        self.tested.extend(names(condition).into_iter().map(|name| name.text.clone()));
        Ok(())
    }

    /// Likewise for a condition in a table.
    pub fn admit_entry(&mut self, condition: &Expr) -> Result<(), Unreadable> {
        self.admit(&[condition], Some(Sort::Bool))
    }

    /// Likewise for a value that the target is given.
    pub fn admit_value(&mut self, target: &Name, value: &Expr) -> Result<(), Unreadable> {
        self.admit_result(target, value)?;
        self.tested.extend(names(value).into_iter().map(|name| name.text.clone()));
        Ok(())
    }

    /// Likewise for a value that a table gives.
    pub fn admit_result(&mut self, target: &Name, value: &Expr) -> Result<(), Unreadable> {
        self.admit(&[&build::variable(target, false), value], None)?;
        self.computed.entry(target.text.clone()).or_default().push(value.clone());
        Ok(())
    }

    /// Makes the variable used, whatever its type.
    pub fn mention(&mut self, name: &Name) {
        // A variable on its own has nothing to clash with.
        self.admit(&[&build::variable(name, false)], None).unwrap_or_default();
    }

    fn sort(&self, name: &str) -> Option<Sort> {
        Some(self.sorts.resolve(self.sorts.variables.get(name)?.1))
    }

    /// Its declaration, unless its uses came first and say otherwise.
    fn declaration(&self, name: &str) -> Option<&Declaration> {
        let fits = |it: &&Declaration| it.ty.is_none_or(|ty| Some(Sort::of(ty)) == self.sort(name));
        self.declarations.get(name).filter(fits).or_else(|| self.hints.get(name).filter(fits))
    }

    /// The variables that are declared as integers, and are given only such.
    fn integers(&self) -> FxHashSet<&str> {
        let is_declared = |name: &&str| self.declaration(name).is_some_and(|it| it.ty == Some(Type::Int));
        let mut integers: FxHashSet<&str> =
            self.sorts.variables.keys().map(String::as_str).filter(is_declared).collect();
        loop {
            let stays = |name: &&str| self.computed.get(*name).into_iter().flatten().all(|it| is_whole(it, &integers));
            let kept: FxHashSet<&str> = integers.iter().copied().filter(stays).collect();
            if kept.len() == integers.len() {
                return kept;
            }
            integers = kept;
        }
    }

    /// In the order of their first use. Those that are only compared with each other are strings.
    pub fn used(&self) -> Vec<Variable> {
        let integers = self.integers();
        let variable = |(name, sort): &(Name, Sort)| Variable {
            name: name.clone(),
            ty: match self.sorts.resolve(*sort) {
                Sort::Number if integers.contains(name.text.as_str()) => Type::Int,
                Sort::Number => Type::Rat,
                Sort::Bool => Type::Bool,
                Sort::String | Sort::Like(_) => Type::String,
            },
            is_declared: self.declaration(&name.text).is_some_and(|it| it.ty.is_some()),
        };
        self.sorts.variables.values().map(variable).collect()
    }

    /// The ends that a declaration gives a number. Those of an integer are whole, and some value lies between them.
    fn ends(&self, name: &str, declared: Option<&Declaration>) -> [Option<Rat>; 2] {
        let Some(declared) = declared.filter(|_| self.sort(name) == Some(Sort::Number)) else {
            return [None, None];
        };
        let (mut min, mut max) = (declared.min.clone(), declared.max.clone());
        if declared.ty == Some(Type::Int) {
            (min, max) = (min.map(|it| it.ceil().into()), max.map(|it| it.floor().into()));
        }
        if min.is_some() && max.is_some() && min > max { [None, None] } else { [min, max] }
    }

    /// That the variable has one of the listed values, and lies in the range if that is asked for.
    fn limits(&self, name: &Name, primed: bool, declared: &Declaration, with_range: bool) -> Vec<Expr> {
        let span = name.span;
        let compare = |comparison, value| build::compare_at(build::variable(name, primed), comparison, value, span);
        let ends = self.ends(&name.text, Some(declared).filter(|_| with_range));
        let ends = [Comparison::Ge, Comparison::Le].into_iter().zip(ends);
        let ends = ends.filter_map(|(comparison, end)| Some(compare(comparison, build::number(&end?, span))));
        let literal = |value: &String| match self.sort(&name.text)? {
            Sort::Number => Some(build::number(&signed(value)?, span)),
            Sort::Bool => None,
            Sort::String | Sort::Like(_) => Some(Expr::new(ExprKind::String(canonical(value)), span)),
        };
        let values: Option<Vec<_>> = declared.values.iter().unique().map(literal).collect();
        let options = values.into_iter().flatten().map(|value| compare(Comparison::Eq, value)).collect_vec();
        ends.chain((!options.is_empty()).then(|| build::or(options, span))).collect()
    }

    /// That a value from outside is allowed, as far as the type and the range in [`Self::items`] do not say so.
    pub fn domain(&self, name: &Name, primed: bool) -> Option<Expr> {
        let text = name.text.as_str();
        let parts = match self.declaration(text).filter(|it| it.limits_values()) {
            Some(declared) => self.limits(name, primed, declared, self.computed.contains_key(text)),
            None => {
                let expected = self.expected.get(text).filter(|_| !self.tested.contains(text))?;
                let at_moment = |allowed| build::substitute(allowed, &|name, _| build::variable(name, primed));
                vec![build::or(expected.iter().map(at_moment).collect(), name.span)]
            }
        };
        Some(build::and(parts, name.span)).filter(|it| !matches!(it.kind, ExprKind::Bool(true)))
    }

    /// That a field allows the new value, if the variable's declarations together allow more.
    pub fn domain_in(&self, name: &Name, field: &Declaration) -> Option<Expr> {
        let all = self.declaration(&name.text)?;
        let is_narrower = (&field.min, &field.max, &field.values) != (&all.min, &all.max, &all.values);
        let parts = self.limits(name, true, field, true);
        (is_narrower && !parts.is_empty()).then(|| build::and(parts, name.span))
    }

    /// The `var` declarations. Each variable starts with any value.
    pub fn items(&self) -> Vec<Item> {
        let item = |Variable { name, ty, .. }| {
            let span = self.declaration(&name.text).map_or(name.span, |declared| declared.span);
            let ty = match ty {
                Type::Int => "int",
                Type::Rat => "rat",
                Type::Bool => "bool",
                Type::String | Type::Enum(_) => "string",
            };
            let [min, max] =
                self.ends(&name.text, self.declaration(&name.text)).map(|end| Some(build::number(&end?, span)));
            let has_range = (min.is_some() || max.is_some()) && !self.computed.contains_key(&name.text);
            let range = has_range.then(|| Box::new(tree::Range { min, max, span }));
            let ty = tree::Type { name: Some(Name::new(ty, span)), range, span };
            Item::new(ItemKind::Var(Box::new(tree::Var { names: vec![name.into()], ty, initial: None })), span)
        };
        self.used().into_iter().map(item).collect()
    }
}

fn signed(text: &str) -> Option<Rat> {
    text.strip_prefix('-').map_or_else(|| parse_decimal(text), |digits| Some(-parse_decimal(digits)?))
}

fn is_whole(value: &Expr, integers: &FxHashSet<&str>) -> bool {
    match &value.kind {
        _ if let Some(number) = constant(value) => number.is_int(),
        ExprKind::Name(name) => integers.contains(name.text.as_str()),
        ExprKind::Binary(_, Binary::Divide, ..) => false,
        ExprKind::If(..) => value.children().skip(1).all(|branch| is_whole(branch, integers)),
        _ => value.children().all(|operand| is_whole(operand, integers)),
    }
}
