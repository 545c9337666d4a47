//! SMT-LIB expressions, and their text.

use crate::base::num::{self, Rat};
use by_address::ByAddress;
use dashu_base::{Abs, Signed};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::{self, Display, Formatter};
use std::ops::Deref;
use std::sync::Arc;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display)]
pub enum Sort {
    Bool,
    Int,
    Real,
}

/// A constant at a position of a run: 0 is before a step, and 1 after it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Name {
    /// A simple symbol of SMT-LIB. With the suffix for the position, it is none of the predefined ones.
    pub stem: Arc<str>,
    pub position: usize,
    pub sort: Sort,
}

/// A node, and its size as a tree. Cloning shares it, and it is equal only to its clones.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Expr(ByAddress<Arc<(Node, usize)>>);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Truth(bool),
    Number(Rat, Sort),
    Name(Name),
    Apply(Arc<str>, Vec<Expr>, Sort),
}

impl Expr {
    fn new(node: Node) -> Self {
        let arguments = if let Node::Apply(_, arguments, _) = &node { &arguments[..] } else { &[] };
        let size = arguments.iter().map(Self::size).fold(1, usize::saturating_add);
        Self(Arc::new((node, size)).into())
    }

    pub fn node(&self) -> &Node {
        &self.0.deref().0
    }

    /// The operators and operands that it has once its shared parts are written out.
    pub fn size(&self) -> usize {
        self.0.deref().1
    }

    pub fn truth(truth: bool) -> Self {
        Self::new(Node::Truth(truth))
    }

    pub fn number(number: Rat, sort: Sort) -> Self {
        Self::new(Node::Number(number, sort))
    }

    pub fn int(number: impl Into<Rat>) -> Self {
        Self::number(number.into(), Sort::Int)
    }

    pub fn apply(function: &str, arguments: impl IntoIterator<Item = Expr>, sort: Sort) -> Self {
        Self::new(Node::Apply(function.into(), arguments.into_iter().collect(), sort))
    }

    /// A function whose result is a truth value.
    pub fn test(function: &str, arguments: impl IntoIterator<Item = Expr>) -> Self {
        Self::apply(function, arguments, Sort::Bool)
    }

    pub fn equals(self, other: Expr) -> Self {
        Self::test("=", [self, other])
    }

    pub fn choose(self, then: Expr, otherwise: Expr) -> Self {
        let sort = then.sort();
        Self::apply("ite", [self, then, otherwise], sort)
    }

    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Self {
        Self::junction(true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Self {
        Self::junction(false, parts)
    }

    pub fn junction(all: bool, parts: impl IntoIterator<Item = Expr>) -> Self {
        let function = if all { "and" } else { "or" };
        let mut kept = Vec::new();
        for part in parts {
            match part.node() {
                Node::Truth(truth) if *truth == all => {}
                Node::Truth(_) => return part,
                Node::Apply(inner, parts, _) if **inner == *function && part.size() < SHARED_FROM_SIZE => {
                    kept.extend_from_slice(parts);
                }
                _ => kept.push(part),
            }
        }
        match kept.len() {
            0 => Self::truth(all),
            1 => kept.remove(0),
            _ => Self::test(function, kept),
        }
    }

    /// That the expression has this truth value.
    pub fn is(self, truth: bool) -> Self {
        match self.node() {
            _ if truth => self,
            Node::Truth(value) => Self::truth(!value),
            Node::Apply(function, inner, _) if &**function == "not" => inner[0].clone(),
            _ => Self::test("not", [self]),
        }
    }

    pub fn is_false(&self) -> bool {
        matches!(self.node(), Node::Truth(false))
    }

    /// The product with a factor of the expression's sort.
    pub fn times(self, factor: Rat) -> Self {
        let sort = self.sort();
        match self.node() {
            _ if factor.is_one() => self,
            Node::Number(number, _) => Self::number(number * factor, sort),
            _ if factor == Rat::NEG_ONE => Self::apply("-", [self], sort),
            _ => Self::apply("*", [Self::number(factor, sort), self], sort),
        }
    }

    pub fn sort(&self) -> Sort {
        match self.node() {
            Node::Truth(_) => Sort::Bool,
            Node::Number(_, sort) | Node::Name(Name { sort, .. }) | Node::Apply(_, _, sort) => *sort,
        }
    }

    pub fn arguments(&self) -> &[Expr] {
        if let Node::Apply(_, arguments, _) = self.node() { arguments } else { &[] }
    }

    /// Every part once, each after its own parts.
    pub fn parts(&self) -> Vec<&Expr> {
        fn visit<'a>(expr: &'a Expr, seen: &mut FxHashSet<&'a Expr>, parts: &mut Vec<&'a Expr>) {
            if seen.insert(expr) {
                expr.arguments().iter().for_each(|argument| visit(argument, seen, parts));
                parts.push(expr);
            }
        }
        let mut parts = Vec::new();
        visit(self, &mut FxHashSet::default(), &mut parts);
        parts
    }

    pub fn names(&self) -> IndexSet<Name> {
        let name = |part: &Expr| if let Node::Name(name) = part.node() { Some(name.clone()) } else { None };
        self.parts().into_iter().filter_map(name).collect()
    }

    /// Replaces parts from the inside out. `replace` gets each part with its own parts replaced.
    pub fn rewrite(&self, mut replace: impl FnMut(Expr) -> Expr) -> Expr {
        let mut done: FxHashMap<&Expr, Expr> = FxHashMap::default();
        for part in self.parts() {
            let arguments = part.arguments().iter().map(|argument| done[argument].clone());
            let rebuilt = match part.node() {
                Node::Apply(function, _, sort) => Self::apply(function, arguments, *sort),
                _ => part.clone(),
            };
            done.insert(part, replace(rebuilt));
        }
        done[self].clone()
    }

    /// The expression with each name at another position.
    pub fn moved(&self, position: impl Fn(&Name) -> usize) -> Expr {
        self.rewrite(|part| match part.node() {
            Node::Name(name) => Name { position: position(name), ..name.clone() }.into(),
            _ => part,
        })
    }
}

/// Keeps one copy of each expression (hash consing), so that what nested defs repeat is held and written once.
#[derive(Default)]
pub struct Pool(FxHashMap<Node, Expr>);

impl Pool {
    pub fn share(&mut self, expr: &Expr) -> Expr {
        if let Some(known) = self.0.get(expr.node()) {
            return known.clone();
        }
        let mut node = expr.node().clone();
        if let Node::Apply(_, arguments, _) = &mut node {
            arguments.iter_mut().for_each(|argument| *argument = self.share(argument));
        }
        self.0.entry(node.clone()).or_insert_with(|| Expr::new(node)).clone()
    }

    /// The logic of SMT-LIB that has all the expressions. The linear ones lack `mod` and `div`, even by a constant.
    pub fn logic(&self) -> &'static str {
        let divides = |node: &Node| matches!(node, Node::Apply(function, ..) if matches!(&**function, "mod" | "div"));
        if self.0.keys().any(divides) { "QF_NIRA" } else { "QF_LIRA" }
    }
}

/// Hands out fresh integers in place of `to_int` and `div`, which quantifier elimination cannot see into.
#[derive(Default)]
pub struct Floors(usize);

impl Floors {
    /// A formula that some values of the fresh integers satisfy, just where `formula` holds. `chosen` picks the floors.
    pub fn name(&mut self, formula: &Expr, chosen: impl Fn(&Expr) -> bool) -> Expr {
        let mut definitions = Vec::new();
        let formula = formula.rewrite(|part| {
            if !matches!(part.node(), Node::Apply(function, ..) if matches!(&**function, "to_int" | "div"))
                || !chosen(&part)
            {
                return part;
            }
            self.0 += 1;
            let floor = Expr::from(Name { stem: format!("floor.{}", self.0).into(), position: 0, sort: Sort::Int });
            let (low, width) = match part.arguments() {
                [_, divisor] => (Expr::apply("*", [divisor.clone(), floor.clone()], Sort::Int), divisor.clone()),
                _ => (Expr::apply("to_real", [floor.clone()], Sort::Real), Expr::number(Rat::ONE, Sort::Real)),
            };
            let (dividend, high) = (&part.arguments()[0], Expr::apply("+", [low.clone(), width], low.sort()));
            definitions.extend([Expr::test("<=", [low, dividend.clone()]), Expr::test("<", [dividend.clone(), high])]);
            floor
        });
        Expr::all([formula].into_iter().chain(definitions))
    }
}

impl From<Name> for Expr {
    fn from(name: Name) -> Self {
        Self::new(Node::Name(name))
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.position {
            0 => write!(f, "{}.now", self.stem),
            1 => write!(f, "{}.next", self.stem),
            later => write!(f, "{}.at{later}", self.stem),
        }
    }
}

/// A part that occurs several times is bound by `let` from this size on, since a transition formula can be exponential as a tree.
const SHARED_FROM_SIZE: usize = 24;

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let parts = self.parts();
        let mut uses: FxHashMap<&Expr, usize> = FxHashMap::default();
        for argument in parts.iter().flat_map(|part| part.arguments()) {
            *uses.entry(argument).or_default() += 1;
        }
        let (mut sizes, mut bound) = (FxHashMap::default(), FxHashMap::default());
        for part in parts {
            let mut size = 1 + part.arguments().iter().map(|argument| sizes[argument]).sum::<usize>();
            if size >= SHARED_FROM_SIZE && uses.get(part) > Some(&1) {
                write!(f, "(let ((part.{} ", bound.len())?;
                write_tree(part, &bound, f)?;
                f.write_str(")) ")?;
                bound.insert(part, bound.len());
                size = 1;
            }
            sizes.insert(part, size);
        }
        write_tree(self, &bound, f)?;
        f.write_str(&")".repeat(bound.len()))
    }
}

fn write_tree(expr: &Expr, bound: &FxHashMap<&Expr, usize>, f: &mut Formatter) -> fmt::Result {
    if let Some(index) = bound.get(expr) {
        return write!(f, "part.{index}");
    }
    match expr.node() {
        Node::Truth(truth) => write!(f, "{truth}"),
        Node::Number(number, sort) if number.is_negative() => {
            write!(f, "(- {})", numeral(&number.clone().abs(), *sort))
        }
        Node::Number(number, sort) => f.write_str(&numeral(number, *sort)),
        Node::Name(name) => name.fmt(f),
        Node::Apply(function, arguments, _) if arguments.is_empty() => f.write_str(function),
        Node::Apply(function, arguments, _) => {
            write!(f, "({function}")?;
            for argument in arguments {
                f.write_str(" ")?;
                write_tree(argument, bound, f)?;
            }
            f.write_str(")")
        }
    }
}

fn numeral(number: &Rat, sort: Sort) -> String {
    match num::decimal_places(number) {
        Some(0) if sort == Sort::Real => format!("{number}.0"),
        Some(_) => num::plain(number),
        None => format!("(/ {}.0 {}.0)", number.numerator(), number.denominator()),
    }
}
