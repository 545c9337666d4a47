//! The clauses: adding them, propagating by two watched literals, and forgetting.

use super::{Conflict, Literal, Reason, Sat, Theory};
use std::ops::Range;

/// The clauses that may be learned before some are forgotten, and how many more each time.
const FORGET_AFTER: (usize, usize) = (2_000, 200);
/// A learned clause is kept for good if it spans no more decision levels than this.
const KEPT_GLUE: u32 = 2;

#[derive(Clone, Copy)]
pub struct Clause {
    start: u32,
    end: u32,
    /// The decision levels that it spanned when it was learned; 0 if it was given.
    glue: u32,
    /// Whether it has served in a conflict since clauses were last forgotten.
    pub is_used: bool,
}

impl Clause {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause. If it is true, the clause need not be read.
    other: Literal,
    /// `None` if there are just those two.
    clause: Option<u32>,
}

impl<T: Theory> Sat<T> {
    pub fn add_clause(&mut self, clause: &[Literal]) {
        self.backtrack(0);
        self.work += 4 + 2 * clause.len();
        for literal in clause {
            self.vars[literal.var()].uses += 1;
            self.order.offer(literal.var());
        }
        self.add_open_part(&mut clause.to_vec(), 0);
        self.is_refuted |= self.propagate_clauses().is_some();
    }

    /// Takes back a clause by making its first literal true, which must be in no other clause that was given.
    pub fn release(&mut self, clause: &[Literal]) {
        self.add_clause(&clause[..1]);
        clause.iter().for_each(|literal| self.vars[literal.var()].uses -= 1);
        self.forgetting.0 += 4;
    }

    /// At level 0, adds a clause without its false literals, unless it is true.
    fn add_open_part(&mut self, clause: &mut Vec<Literal>, glue: u32) {
        clause.retain(|&literal| self.trail.value(literal) != Some(false));
        clause.sort_unstable();
        clause.dedup();
        match clause[..] {
            _ if clause.iter().any(|&literal| self.trail.value(literal).is_some()) => {}
            _ if clause.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            [] => self.is_refuted = true,
            [only] => self.assign(only, Reason::Decision),
            _ => _ = self.store(clause, glue),
        }
    }

    /// Watches the first two literals of a clause, and gives the reason that it would be for the first.
    pub(super) fn store(&mut self, literals: &[Literal], glue: u32) -> Reason {
        let (start, clause) = (self.literals.len() as u32, (literals.len() > 2).then_some(self.clauses.len() as u32));
        self.literals.extend(literals);
        self.clauses.push(Clause { start, end: self.literals.len() as u32, glue, is_used: true });
        self.watches[literals[0].index()].push(Watch { other: literals[1], clause });
        self.watches[literals[1].index()].push(Watch { other: literals[0], clause });
        clause.map_or(Reason::Literal(!literals[1]), Reason::Clause)
    }

    pub(super) fn propagate_clauses(&mut self) -> Option<Conflict> {
        let mut conflict = None;
        while conflict.is_none()
            && let Some(&assigned) = self.trail.literals.get(self.heads[0])
        {
            self.heads[0] += 1;
            let mut watches = std::mem::take(&mut self.watches[(!assigned).index()]);
            self.work += watches.len() / 2;
            watches.retain_mut(|watch| {
                conflict.is_some()
                    || self.trail.value(watch.other) == Some(true)
                    || self.visit(watch, !assigned, &mut conflict)
            });
            self.watches[(!assigned).index()] = watches;
        }
        conflict
    }

    /// Visits a clause whose literal `watched` has become false, and says whether that one stays watched.
    #[inline]
    fn visit(&mut self, watch: &mut Watch, watched: Literal, conflict: &mut Option<Conflict>) -> bool {
        let Some(index) = watch.clause else {
            match self.trail.value(watch.other) {
                None => self.assign(watch.other, Reason::Literal(!watched)),
                Some(_) => *conflict = Some(vec![!watched, !watch.other]),
            }
            return true;
        };
        let (literals, trail) = (&mut self.literals[self.clauses[index as usize].range()], &self.trail);
        if literals[0] == watched {
            literals.swap(0, 1);
        }
        watch.other = literals[0];
        self.work += 1 + literals.len() / 16;
        if trail.value(watch.other) == Some(true) {
            return true;
        }
        if let Some(at) = literals[2..].iter().position(|&literal| trail.value(literal) != Some(false)) {
            literals.swap(1, 2 + at);
            self.watches[literals[1].index()].push(*watch);
            return false;
        }
        match trail.value(watch.other) {
            None => self.assign(watch.other, Reason::Clause(index)),
            Some(_) => *conflict = Some(literals.iter().map(|&literal| !literal).collect()),
        }
        true
    }

    /// At level 0, drops the clauses that are true, and the learned ones that have not served since the last time.
    pub(super) fn forget_if_due(&mut self) {
        let (added, times) = self.forgetting;
        if added < FORGET_AFTER.0 + FORGET_AFTER.1 * times.min(50) + self.clauses.len() / 8 {
            return;
        }
        self.forgetting = (0, times + 1);
        let (clauses, literals) = (std::mem::take(&mut self.clauses), std::mem::take(&mut self.literals));
        self.work += self.watches.len() + 2 * literals.len();
        self.watches.iter_mut().for_each(Vec::clear);
        for clause in clauses.iter().filter(|clause| clause.glue <= KEPT_GLUE || clause.is_used) {
            self.add_open_part(&mut literals[clause.range()].to_vec(), clause.glue);
        }
        self.clauses.iter_mut().for_each(|clause| clause.is_used = false);
    }
}
