//! Back from sets to statements, and from statements to formulas that people and solvers can read.

use super::{Atom, Atoms, Operand, Prop, PropId, Slot};
use crate::base::budget::{Budget, Stop};
use crate::base::num::{self, Int, Rat};
use crate::engine::arith::{self, Constraint, Fact, Floor, Linear, Relation, Row, Set, SymbolFact};
use crate::model::{Comparison, Formula, FormulaKind, Model, SymbolKind, Term, TermKind, Type, Value, VarRef};
use dashu_base::{Abs, Signed};

impl Atoms {
    /// The statement that the variables, which stand for a set's columns, lie in it.
    pub fn state_set(&mut self, set: &Set, vars: &[VarRef], budget: &Budget) -> Result<PropId, Stop> {
        let mut cases = Vec::new();
        for facts in set.describe(budget)? {
            budget.hold(256 * facts.len())?;
            let facts: Vec<_> = facts.iter().map(|fact| self.state(fact, vars)).collect();
            cases.push(self.props.junction(true, facts));
        }
        Ok(self.props.junction(false, cases))
    }

    fn state(&mut self, fact: &Fact, vars: &[VarRef]) -> PropId {
        match fact {
            &Fact::Symbols(SymbolFact { column, other, equal }) => {
                let other = match other {
                    arith::Operand::Column(column) => Operand::Var(vars[column]),
                    arith::Operand::Symbol(symbol) => Operand::Symbol(symbol),
                };
                self.atom(Atom::Symbolic { var: vars[column], other, equal })
            }
            Fact::Numbers(Constraint { floors, row }) => {
                let mut columns: Vec<usize> = vars.iter().copied().map(Self::column).collect();
                for floor in floors {
                    columns.push(self.floor_column(floor.rename(|column| columns[column])));
                }
                self.linear(row.rename(|column| columns[column]))
            }
        }
    }

    /// The statement as a formula of `model`.
    pub fn formula(&self, prop: PropId, model: &Model) -> Formula {
        Raising { atoms: self, model }.prop(prop)
    }
}

struct Raising<'a> {
    atoms: &'a Atoms,
    model: &'a Model,
}

impl Raising<'_> {
    fn prop(&self, prop: PropId) -> Formula {
        let each = |parts: &[PropId]| parts.iter().map(|&part| self.prop(part)).collect();
        Formula::from(match (&self.atoms.props[prop], self.atoms.props.constant(prop)) {
            (_, Some(truth)) => FormulaKind::Const(truth),
            (Prop::All(parts), _) => FormulaKind::And(each(parts)),
            (Prop::Any(parts), _) => FormulaKind::Or(each(parts)),
            (&Prop::Atom(atom), _) => match &self.atoms.atoms[atom] {
                Atom::Linear(row) => self.remainder(row).unwrap_or_else(|| self.comparison(row)),
                &Atom::Symbolic { var, other, equal } => return self.symbolic(var, other, equal),
            },
        })
    }

    fn symbolic(&self, var: VarRef, other: Operand, equal: bool) -> Formula {
        let ty = self.model.vars[var.var].ty;
        let flag = |var| FormulaKind::Var(var).into();
        let same = |other: SymbolKind| FormulaKind::Same(SymbolKind::Var(var).into(), other.into());
        let (kind, truth) = match other {
            Operand::Var(other) if ty == Type::Bool => (FormulaKind::Iff(flag(var), flag(other)), equal),
            Operand::Var(other) => (same(SymbolKind::Var(other)), equal),
            Operand::Symbol(symbol) => match self.atoms.value(ty, symbol) {
                Value::Bool(value) => (FormulaKind::Var(var), value == equal),
                value => (same(SymbolKind::Const(value)), equal),
            },
        };
        Formula::from(kind).is(truth)
    }

    /// `x + y <= z + 3`, with the first column on the left and no negative coefficient.
    fn comparison(&self, row: &Row) -> FormulaKind {
        let (expr, comparison) = oriented(row, row.expr.leads_negative());
        let unit = expr.content();
        let side = |left: bool| {
            let terms = expr.terms().iter().filter(move |(_, coefficient)| coefficient.is_negative() != left);
            terms.map(|(column, coefficient)| (*column, coefficient.abs() / &unit))
        };
        let constant = num::ratio(-&expr.constant, unit.clone());
        FormulaKind::Compare(self.sum(side(true), Rat::ZERO), comparison, self.sum(side(false), constant))
    }

    /// `e % m == r`, if that is what the row says with `e - m * floor(e / m)`.
    fn remainder(&self, row: &Row) -> Option<FormulaKind> {
        let (column, weight) = row.expr.terms().last()?;
        let Slot::Floor(floor) = self.atoms.slot(*column) else { return None };
        let Floor { dividend, divisor } = &self.atoms.floors[floor];
        let (expr, comparison) = oriented(row, !weight.is_negative());
        let rest = expr.plus_term(*column, divisor.clone()).combine(&Int::ONE, dividend, &Int::NEG_ONE);
        if !rest.terms().is_empty() || !dividend.is_whole(&self.atoms.sorts) {
            return None;
        }
        let (mut dividend, mut value) = (dividend.clone(), -rest.constant);
        if comparison == Comparison::Eq && !value.is_negative() && value < *divisor {
            value -= std::mem::take(&mut dividend.constant);
            value -= num::div_floor(&value, divisor) * divisor;
        }
        let remainder = Term::from(TermKind::Remainder(self.linear(&dividend), divisor.clone()));
        Some(FormulaKind::Compare(remainder, comparison, Term::from(TermKind::Const(value.into()))))
    }

    fn linear(&self, expr: &Linear) -> Term {
        self.sum(expr.terms().iter().cloned(), expr.constant.clone().into())
    }

    fn sum(&self, terms: impl Iterator<Item = (usize, Int)>, constant: Rat) -> Term {
        let mut parts: Vec<Term> = terms.map(|(column, factor)| self.scale(factor.into(), self.slot(column))).collect();
        if parts.is_empty() || constant > Rat::ZERO {
            parts.push(Term::from(TermKind::Const(constant)));
        } else if constant.is_negative() {
            parts.push(self.scale(Rat::NEG_ONE, Term::from(TermKind::Const(-constant))));
        }
        if parts.len() == 1 { parts.remove(0) } else { Term::from(TermKind::Sum(parts)) }
    }

    fn slot(&self, column: usize) -> Term {
        Term::from(match self.atoms.slot(column) {
            Slot::Var(var) => TermKind::Var(var),
            Slot::Floor(floor) => {
                let Floor { dividend, divisor } = &self.atoms.floors[floor];
                TermKind::Floor(self.scale(num::ratio(Int::ONE, divisor.clone()), self.linear(dividend)))
            }
        })
    }

    fn scale(&self, factor: Rat, term: Term) -> Term {
        if factor.is_one() { term } else { Term::from(TermKind::Scale(factor, term)) }
    }
}

/// The row's expression, negated if `flip`, and how that compares with 0.
fn oriented(row: &Row, flip: bool) -> (Linear, Comparison) {
    let comparison = match (row.relation, flip) {
        (Relation::Eq, _) => Comparison::Eq,
        (Relation::Ge, false) => Comparison::Ge,
        (Relation::Gt, false) => Comparison::Gt,
        (Relation::Ge, true) => Comparison::Le,
        (Relation::Gt, true) => Comparison::Lt,
    };
    (if flip { row.expr.negated() } else { row.expr.clone() }, comparison)
}
