//! Which variables an action has to list in `writes`.

use crate::model::{Formula, FormulaKind, Symbol, SymbolKind, Term, TermKind, Transition, VarId, VarRef};
use std::collections::BTreeSet;

type Vars = BTreeSet<VarId>;

/// The written variables that the guard does not prime, or primes in only some of its branches.
pub fn to_list(transition: &Transition) -> impl Iterator<Item = VarId> {
    let mut finder = Finder::default();
    let primed = transition.guard.as_ref().map(|guard| finder.formula(guard, false)).unwrap_or_default();
    transition.writes.iter().copied().filter(move |var| !primed.contains(var) || finder.uneven.contains(var))
}

/// Its methods give the variables that an expression primes anywhere.
#[derive(Default)]
struct Finder {
    /// Primed in one branch and not in another.
    uneven: Vars,
}

fn primed(var: VarRef) -> Vars {
    var.primed.then_some(var.var).into_iter().collect()
}

fn union(sets: impl IntoIterator<Item = Vars>) -> Vars {
    sets.into_iter().flatten().collect()
}

impl Finder {
    fn branches(&mut self, branches: Vec<Vars>) -> Vars {
        let all: Vars = branches.iter().flatten().copied().collect();
        let even = branches.into_iter().reduce(|a, b| &a & &b).unwrap_or_default();
        self.uneven.extend(all.difference(&even));
        all
    }

    fn conditional(&mut self, condition: &Formula, then: Vars, otherwise: Vars) -> Vars {
        union([self.formula(condition, true), self.branches(vec![then, otherwise])])
    }

    /// Under a negation, the parts of a conjunction are branches too.
    fn formula(&mut self, formula: &Formula, negated: bool) -> Vars {
        super::with_stack(|| match &*formula.kind {
            FormulaKind::Var(var) => primed(*var),
            FormulaKind::Compare(a, _, b) => union([self.term(a), self.term(b)]),
            FormulaKind::Same(a, b) => union([self.symbol(a), self.symbol(b)]),
            FormulaKind::Not(p) => self.formula(p, true),
            FormulaKind::And(parts) if !negated => union(parts.iter().map(|part| self.formula(part, false))),
            FormulaKind::And(parts) | FormulaKind::Or(parts) => {
                let parts = parts.iter().map(|part| self.formula(part, negated)).collect();
                self.branches(parts)
            }
            FormulaKind::Implies(p, q) => {
                let sides = vec![self.formula(p, true), self.formula(q, negated)];
                self.branches(sides)
            }
            FormulaKind::Iff(p, q) => union([self.formula(p, true), self.formula(q, true)]),
            FormulaKind::If(c, p, q) => {
                let (then, otherwise) = (self.formula(p, negated), self.formula(q, negated));
                self.conditional(c, then, otherwise)
            }
            // A constant, or an operator that no guard has.
            _ => Vars::new(),
        })
    }

    fn term(&mut self, term: &Term) -> Vars {
        super::with_stack(|| match &*term.kind {
            TermKind::Const(_) => Vars::new(),
            TermKind::Var(var) => primed(*var),
            TermKind::Sum(terms) => union(terms.iter().map(|term| self.term(term))),
            TermKind::Scale(_, a) | TermKind::Remainder(a, _) | TermKind::Floor(a) | TermKind::Ceil(a) => self.term(a),
            TermKind::If(c, a, b) => {
                let (then, otherwise) = (self.term(a), self.term(b));
                self.conditional(c, then, otherwise)
            }
        })
    }

    fn symbol(&mut self, symbol: &Symbol) -> Vars {
        super::with_stack(|| match &*symbol.kind {
            SymbolKind::Const(_) => Vars::new(),
            SymbolKind::Var(var) => primed(*var),
            SymbolKind::If(c, a, b) => {
                let (then, otherwise) = (self.symbol(a), self.symbol(b));
                self.conditional(c, then, otherwise)
            }
        })
    }
}
