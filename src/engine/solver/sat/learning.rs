//! What a conflict teaches: the clause at its first unique implication point, or the assumptions behind it.

use super::{Conflict, Literal, Reason, Sat, Theory};
use itertools::Itertools;

/// How far back the reasons are followed to show that a literal is needless in a learned clause.
const MINIMISING_DEPTH: usize = 12;

impl<T: Theory> Sat<T> {
    /// Adds the true literals that made a variable's literal true.
    fn causes(&mut self, var: usize, causes: &mut Vec<Literal>) {
        match self.vars[var].reason {
            Reason::Decision => {}
            Reason::Literal(cause) => causes.push(cause),
            Reason::Clause(index) => {
                let clause = &mut self.clauses[index as usize];
                clause.is_used = true;
                causes.extend(self.literals[clause.range()][1..].iter().map(|&literal| !literal));
            }
        }
    }

    /// Learns a clause, and goes back to the level at which that implies a literal.
    pub(super) fn learn(&mut self, mut causes: Conflict) {
        let level = causes.iter().map(|literal| self.vars[literal.var()].level).max().unwrap_or(0);
        if level == 0 {
            self.is_refuted = true;
            return;
        }
        let (mut clause, mut seen, mut open, mut at) = (Vec::new(), Vec::new(), 0, self.trail.literals.len());
        let point = loop {
            self.work += 2 + causes.len();
            for cause in causes.drain(..) {
                let var = &mut self.vars[cause.var()];
                if var.level > 0 && !std::mem::replace(&mut var.is_seen, true) {
                    seen.push(cause.var());
                    if var.level == level { open += 1 } else { clause.push(!cause) }
                }
            }
            at = self.trail.literals[..at].iter().rposition(|literal| self.vars[literal.var()].is_seen).unwrap_or(0);
            open -= 1;
            if open == 0 {
                break self.trail.literals[at];
            }
            self.causes(self.trail.literals[at].var(), &mut causes);
        };
        let (mut needless, mut steps) = (Vec::new(), 16 * clause.len());
        clause.retain(|literal| !self.follows_from_seen(literal.var(), MINIMISING_DEPTH, &mut steps, &mut needless));
        self.work += 20 * clause.len() - steps.min(16 * clause.len()) + 4 * seen.len();
        seen.iter().chain(&needless).for_each(|&var| self.vars[var].is_seen = false);
        seen.sort_unstable_by_key(|&var| self.order.stamp(var));
        seen.into_iter().for_each(|var| self.order.bump(var));

        clause.sort_unstable_by_key(|literal| std::cmp::Reverse((self.vars[literal.var()].level, *literal)));
        let glue = 1 + clause.iter().map(|literal| self.vars[literal.var()].level).dedup().count();
        self.backtrack(clause.first().map_or(0, |literal| self.vars[literal.var()].level as usize));
        clause.insert(0, !point);
        let reason = if clause.len() > 1 { self.store(&clause, glue as u32) } else { Reason::Decision };
        self.assign(!point, reason);
        self.forgetting.0 += 1;
    }

    /// Whether the variables that are seen imply this one, as far as so many `steps` show. Those between become seen.
    fn follows_from_seen(&mut self, var: usize, depth: usize, steps: &mut usize, between: &mut Vec<usize>) -> bool {
        let causes = match self.vars[var].reason {
            Reason::Decision => return false,
            Reason::Literal(_) => 0..1,
            Reason::Clause(index) => {
                let range = self.clauses[index as usize].range();
                range.start + 1..range.end
            }
        };
        causes.into_iter().all(|at| {
            let cause =
                if let Reason::Literal(cause) = self.vars[var].reason { cause } else { self.literals[at] }.var();
            if self.vars[cause].is_seen || self.vars[cause].level == 0 {
                return true;
            }
            *steps = steps.saturating_sub(1);
            let follows = depth > 0 && *steps > 0 && self.follows_from_seen(cause, depth - 1, steps, between);
            self.vars[cause].is_seen = follows;
            between.extend(follows.then_some(cause));
            follows
        })
    }

    /// An assumption that is false, and those before it that make it so.
    pub(super) fn core(&mut self, failed: Literal) -> Vec<Literal> {
        let (mut core, mut seen, mut open) = (vec![failed], Vec::new(), vec![!failed]);
        while let Some(literal) = open.pop() {
            let var = &mut self.vars[literal.var()];
            self.work += 1;
            if var.level > 0 && !std::mem::replace(&mut var.is_seen, true) {
                seen.push(literal.var());
                if matches!(var.reason, Reason::Decision) {
                    core.push(literal)
                } else {
                    self.causes(literal.var(), &mut open)
                }
            }
        }
        seen.into_iter().for_each(|var| self.vars[var].is_seen = false);
        core
    }
}
