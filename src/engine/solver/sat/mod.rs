//! Conflict-driven clause learning, with assumptions, over a theory.
//!
//! This is the search of MiniSat (Eén and Sörensson, 2003) with the loop of Nieuwenhuis, Oliveras and Tinelli (*Solving SAT
//! and SAT Modulo Theories*, 2006). It is not a crate's, since the theory must choose the sign of each decision on an
//! atom, which spares most pivots, and since work and memory must go to the budget.

mod clauses;
mod learning;
mod order;

use crate::base::budget::{Budget, Stop};
use clauses::{Clause, Watch};
use order::Order;

/// The conflicts before a restart, which Luby's sequence multiplies.
const RESTART_CONFLICTS: usize = 64;

/// A variable of the search, or its negation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    pub fn new(var: usize, truth: bool) -> Self {
        Self(2 * var as u32 + u32::from(!truth))
    }

    pub fn var(self) -> usize {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Literals that are all true, and must not be.
pub type Conflict = Vec<Literal>;

pub enum Completion {
    Solved,
    Conflict(Conflict),
    /// A literal to decide, which may be of the next new variable.
    Split(Literal),
}

/// What gives meaning to some of the variables.
pub trait Theory {
    /// Starts a decision level.
    fn push(&mut self);

    fn backtrack(&mut self, level: usize);

    /// Takes note that a literal is true, and adds to `implied` some that follow from it alone.
    fn assign(&mut self, literal: Literal, trail: &Trail, implied: &mut Vec<Literal>) -> Result<(), Conflict>;

    /// Looks for a conflict, and need not find every kind.
    fn check(&mut self, budget: &Budget) -> Result<Option<Conflict>, Stop>;

    /// Follows a `check` that found none, once all clauses are true. `fresh` is the next new variable.
    fn complete(&mut self, trail: &Trail, fresh: usize, budget: &Budget) -> Result<Completion, Stop>;

    /// The value for a variable that would cost least.
    fn phase(&self, var: usize) -> Option<bool>;
}

#[derive(Clone, Copy)]
enum Reason {
    Decision,
    /// A literal that is true.
    Literal(Literal),
    /// A clause that starts with the literal.
    Clause(u32),
}

#[derive(Clone, Copy)]
struct Var {
    level: u32,
    reason: Reason,
    /// The value that it had last.
    phase: bool,
    is_seen: bool,
    /// The given clauses that have it. One that is in none is never decided.
    uses: u32,
}

/// The literals that are true, in the order in which they became so.
#[derive(Default)]
pub struct Trail {
    pub literals: Vec<Literal>,
    /// By literal.
    values: Vec<Option<bool>>,
    /// Where each decision level starts.
    levels: Vec<usize>,
}

impl Trail {
    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.values[literal.index()]
    }
}

#[derive(Default)]
pub struct Sat<T> {
    pub theory: T,
    pub trail: Trail,
    vars: Vec<Var>,
    order: Order,
    clauses: Vec<Clause>,
    /// Of all clauses, one after the other.
    literals: Vec<Literal>,
    /// By literal, the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    /// How much of the trail the clauses have seen, and the theory.
    heads: [usize; 2],
    /// The clauses that were learned or released since the last were forgotten, and how often that was done.
    forgetting: (usize, usize),
    is_refuted: bool,
    work: usize,
}

impl<T: Theory> Sat<T> {
    pub fn bytes(&self) -> usize {
        160 * self.vars.len() + 64 * self.clauses.len() + 8 * self.literals.len()
    }

    pub fn vars(&self) -> usize {
        self.vars.len()
    }

    pub fn add_var(&mut self) -> usize {
        self.vars.push(Var { level: 0, reason: Reason::Decision, phase: false, is_seen: false, uses: 0 });
        self.trail.values.extend([None; 2]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.order.add();
        self.vars.len() - 1
    }

    /// The value that the clauses alone are known to give.
    pub fn fixed(&self, literal: Literal) -> Option<bool> {
        self.trail.value(literal).filter(|_| self.vars[literal.var()].level == 0)
    }

    /// `None` if the clauses and the theory allow the assumptions: the trail then has a solution, until the next change.
    /// Else some of the assumptions that they do not allow. What has been learned stays, also if the search is stopped.
    pub fn solve(&mut self, assumptions: &[Literal], budget: &Budget) -> Result<Option<Vec<Literal>>, Stop> {
        self.restart();
        let (mut conflicts, mut luby) = (0, (1usize, 1));
        while !self.is_refuted {
            budget.spend(std::mem::take(&mut self.work))?;
            let conflict = match self.propagate(budget)? {
                Some(conflict) => conflict,
                None => match assumptions.get(self.level()) {
                    Some(&assumed) if self.trail.value(assumed) == Some(false) => return Ok(Some(self.core(assumed))),
                    assumed => match assumed.copied().or_else(|| self.pick()) {
                        Some(literal) => {
                            self.decide(literal);
                            continue;
                        }
                        None => match self.theory.complete(&self.trail, self.vars.len(), budget)? {
                            Completion::Solved => return Ok(None),
                            Completion::Conflict(conflict) => conflict,
                            Completion::Split(literal) => {
                                if literal.var() == self.vars.len() {
                                    self.add_var();
                                }
                                self.decide(literal);
                                continue;
                            }
                        },
                    },
                },
            };
            self.learn(conflict);
            conflicts += 1;
            if conflicts >= RESTART_CONFLICTS * luby.1 {
                // Knuth's reluctant doubling.
                luby = if luby.0 & luby.0.wrapping_neg() == luby.1 { (luby.0 + 1, 1) } else { (luby.0, 2 * luby.1) };
                conflicts = 0;
                self.restart();
            }
        }
        Ok(Some(Vec::new()))
    }

    fn level(&self) -> usize {
        self.trail.levels.len()
    }

    fn pick(&mut self) -> Option<Literal> {
        let (vars, trail, work) = (&self.vars, &self.trail, &mut self.work);
        let var = self.order.first(|var| {
            *work += 1;
            vars[var].uses > 0 && trail.value(Literal::new(var, true)).is_none()
        })?;
        Some(Literal::new(var, self.theory.phase(var).unwrap_or(self.vars[var].phase)))
    }

    /// Starts a level, which is empty if the literal is true already.
    fn decide(&mut self, literal: Literal) {
        self.trail.levels.push(self.trail.literals.len());
        self.theory.push();
        if self.trail.value(literal).is_none() {
            self.assign(literal, Reason::Decision);
        }
    }

    fn assign(&mut self, literal: Literal, reason: Reason) {
        let (level, var) = (self.level() as u32, &mut self.vars[literal.var()]);
        (var.level, var.reason, var.phase) = (level, reason, literal.is_positive());
        (self.trail.values[literal.index()], self.trail.values[(!literal).index()]) = (Some(true), Some(false));
        self.trail.literals.push(literal);
        self.work += 2;
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.trail.levels.get(level) else { return };
        for literal in self.trail.literals.drain(start..) {
            (self.trail.values[literal.index()], self.trail.values[(!literal).index()]) = (None, None);
            self.order.offer(literal.var());
        }
        self.trail.levels.truncate(level);
        self.heads = self.heads.map(|head| head.min(start));
        self.theory.backtrack(level);
    }

    fn restart(&mut self) {
        self.backtrack(0);
        self.forget_if_due();
    }

    fn propagate(&mut self, budget: &Budget) -> Result<Option<Conflict>, Stop> {
        let mut implied = Vec::new();
        loop {
            if let Some(conflict) = self.propagate_clauses() {
                return Ok(Some(conflict));
            }
            while let Some(&literal) = self.trail.literals.get(self.heads[1]) {
                self.heads[1] += 1;
                if let Err(conflict) = self.theory.assign(literal, &self.trail, &mut implied) {
                    return Ok(Some(conflict));
                }
                for consequence in implied.drain(..) {
                    match self.trail.value(consequence) {
                        None => self.assign(consequence, Reason::Literal(literal)),
                        Some(false) => return Ok(Some(vec![literal, !consequence])),
                        Some(true) => {}
                    }
                }
            }
            if self.heads[0] == self.trail.literals.len() {
                return self.theory.check(budget);
            }
        }
    }
}
