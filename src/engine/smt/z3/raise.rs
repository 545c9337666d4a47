//! Back from Z3's formulas to the IR, for the cells of an invariant.

use crate::base::budget::{Budget, Stop};
use crate::base::num::Rat;
use crate::engine::smt::encode::{Encoding, RELATIONS};
use crate::engine::smt::expr::{Expr, Node, Sort};
use crate::model::{Formula, FormulaKind, SymbolKind, Term, TermKind, Type, Value, VarId, VarRef};

/// About the bytes of an operator or operand in the IR, where no part is shared.
const NODE_BYTES: usize = 128;

/// The formula means the same, provided that it treats all the strings that nothing names alike.
pub fn raise(formula: &Expr, encoding: &Encoding, budget: &Budget) -> Result<Formula, Stop> {
    budget.spend(formula.size())?;
    budget.hold(formula.size().saturating_mul(NODE_BYTES))?;
    Ok(Raising { encoding }.formula(formula))
}

struct Raising<'a> {
    encoding: &'a Encoding,
}

impl Raising<'_> {
    fn formula(&self, formula: &Expr) -> Formula {
        use FormulaKind as F;
        Formula::from(match formula.node() {
            Node::Truth(truth) => F::Const(*truth),
            Node::Apply(function, arguments, _) => match (&**function, &arguments[..]) {
                ("and", parts) => F::And(parts.iter().map(|part| self.formula(part)).collect()),
                ("or", parts) => F::Or(parts.iter().map(|part| self.formula(part)).collect()),
                ("not", [inner]) => F::Not(self.formula(inner)),
                ("ite", [condition, p, q]) => F::If(self.formula(condition), self.formula(p), self.formula(q)),
                ("=", [p, q]) if p.sort() == Sort::Bool => F::Iff(self.formula(p), self.formula(q)),
                ("=", [left, right]) if let Some(same) = self.same(left, right) => same,
                (relation, sides) => {
                    let known = RELATIONS.into_iter().find(|&(symbol, _)| symbol == relation);
                    let (_, comparison) = known.unwrap_or_else(|| unreachable!("{relation} is no relation"));
                    F::Compare(self.term(&sides[0]), comparison, self.term(&sides[1]))
                }
            },
            _ => F::Var(now(self.var(formula).unwrap_or_else(|| unreachable!("{formula} is no variable")))),
        })
    }

    fn term(&self, term: &Expr) -> Term {
        use TermKind as T;
        let number = |number: &Expr| match number.node() {
            Node::Number(number, _) => number.clone(),
            _ => unreachable!("{term} is not linear"),
        };
        Term::from(match term.node() {
            Node::Apply(function, arguments, _) => match (&**function, &arguments[..]) {
                ("+", parts) => T::Sum(parts.iter().map(|part| self.term(part)).collect()),
                ("-", [inner]) => T::Scale(Rat::NEG_ONE, self.term(inner)),
                ("*", [factor, inner]) => T::Scale(number(factor), self.term(inner)),
                ("to_real", [inner]) => return self.term(inner),
                ("to_int", [inner]) => T::Floor(self.term(inner)),
                ("div", [inner, by]) => T::Floor(T::Scale(Rat::ONE / number(by), self.term(inner)).into()),
                ("mod", [inner, by]) => T::Remainder(self.term(inner), number(by).floor()),
                ("ite", [condition, a, b]) => T::If(self.formula(condition), self.term(a), self.term(b)),
                _ => unreachable!("{term} is not linear"),
            },
            _ => match self.var(term) {
                Some(var) if self.is_symbolic(var) => return self.code(var),
                Some(var) => T::Var(now(var)),
                None => T::Const(number(term)),
            },
        })
    }

    /// `x == "text"` or `x == y`, if that is what an equation of integers says.
    fn same(&self, left: &Expr, right: &Expr) -> Option<FormulaKind> {
        let var = self.var(left).filter(|&var| self.is_symbolic(var))?;
        let other = match right.node() {
            Node::Number(code, _) => {
                self.symbols(var).take(self.named(var)).nth(usize::try_from(code.floor()).ok()?)?
            }
            _ => SymbolKind::Var(now(self.var(right).filter(|&other| self.ty(other) == self.ty(var))?)),
        };
        Some(self.is(var, other))
    }

    /// The integer for the value of a string or enum variable. A string that nothing names has none of its own, so it
    /// gets one by the first variable that holds it.
    fn code(&self, var: VarId) -> Term {
        let number = |code: usize| Term::from(TermKind::Const(code.into()));
        let mut symbols: Vec<_> = self.symbols(var).collect();
        symbols.pop();
        let last = number(symbols.len());
        symbols.into_iter().enumerate().rev().fold(last, |otherwise, (code, symbol)| {
            TermKind::If(self.is(var, symbol).into(), number(code), otherwise).into()
        })
    }

    /// In the order of their integers, symbols of which one is equal to the variable.
    fn symbols(&self, var: VarId) -> impl Iterator<Item = SymbolKind> {
        let value = move |code: usize| match self.ty(var) {
            Type::Enum(id) => Value::Enum(id, code),
            _ => Value::String(self.encoding.strings[code].clone()),
        };
        let holders = (0..=var.index())
            .map(VarId::new)
            .filter(move |&other| [other, var].map(|var| self.ty(var)) == [Type::String; 2]);
        (0..self.named(var)).map(value).map(SymbolKind::Const).chain(holders.map(now).map(SymbolKind::Var))
    }

    fn named(&self, var: VarId) -> usize {
        match self.ty(var) {
            Type::Enum(id) => self.encoding.model.enums[id].values.len(),
            _ => self.encoding.strings.len(),
        }
    }

    fn is(&self, var: VarId, other: SymbolKind) -> FormulaKind {
        FormulaKind::Same(SymbolKind::Var(now(var)).into(), other.into())
    }

    fn var(&self, expr: &Expr) -> Option<VarId> {
        if let Node::Name(name) = expr.node() { self.encoding.var_of(name) } else { None }
    }

    fn ty(&self, var: VarId) -> Type {
        self.encoding.model.vars[var].ty
    }

    fn is_symbolic(&self, var: VarId) -> bool {
        matches!(self.ty(var), Type::String | Type::Enum(_))
    }
}

fn now(var: VarId) -> VarRef {
    VarRef { var, primed: false }
}
