//! The guard that says what a table writes, for each hit policy.
//!
//! It never blocks. Where no rule matches, an output takes its default or else any value, and where several match against
//! the hit policy, any of them may count. What could not be read only adds to the possible results.

use super::logic::Aggregation;
use crate::base::source::Span;
use crate::frontend::expression::{build, constant};
use crate::frontend::syntax::tree::{Comparison, Expr, ExprKind, Name, Sign};
use crate::model::Value;
use crate::model::decision::Rule;
use itertools::Itertools;

/// A value for each output, unless it is not known.
pub type Results = Vec<Option<Expr>>;

pub struct Effect<'a> {
    pub rules: &'a [Rule<Expr>],
    /// For each rule. Where rules are counted, each gives 1.
    pub results: &'a [Results],
    pub defaults: &'a Results,
    pub targets: &'a [Name],
    pub span: Span,
}

/// The value of a constant.
pub fn literal(expr: &Expr) -> Option<Value> {
    match &expr.bare().kind {
        ExprKind::Bool(truth) => Some(Value::Bool(*truth)),
        ExprKind::String(text) => Some(Value::String(text.as_str().into())),
        _ => constant(expr).map(Value::Number),
    }
}

impl Effect<'_> {
    pub fn guard(&self, aggregation: Option<Aggregation>) -> Expr {
        let all = (0..self.rules.len()).collect_vec();
        let hit = match aggregation {
            None => self.single_hit(),
            Some(Aggregation::List) => return build::truth(true, self.span),
            Some(Aggregation::Count) => return self.total(),
            Some(Aggregation::Sum) => {
                let may_match = self.or(self.rules.iter().map(|rule| rule.matches.clone()).collect());
                self.and(vec![may_match, self.total()])
            }
            Some(Aggregation::Min) => self.extreme(&all, Comparison::Le),
            Some(Aggregation::Max) => self.extreme(&all, Comparison::Ge),
        };
        self.or(vec![hit, self.and(vec![build::not(self.any_matches(&all)), self.assign(self.defaults)])])
    }

    fn and(&self, parts: Vec<Expr>) -> Expr {
        build::and(parts, self.span)
    }

    fn or(&self, parts: Vec<Expr>) -> Expr {
        build::or(parts, self.span)
    }

    fn assign(&self, results: &Results) -> Expr {
        let known = self.targets.iter().zip(results).filter_map(|(target, value)| Some((target, value.clone()?)));
        self.and(known.map(|(target, value)| build::assign(target, value)).collect())
    }

    /// That one of the rules surely matches.
    fn any_matches(&self, rules: &[usize]) -> Expr {
        let exact = rules.iter().map(|&at| &self.rules[at]).filter(|rule| rule.is_exact);
        self.or(exact.map(|rule| rule.matches.clone()).collect())
    }

    /// That one of the rules may match, and gives the results.
    fn any_fires(&self, rules: &[usize]) -> Expr {
        let fires = |&at: &usize| self.and(vec![self.rules[at].matches.clone(), self.assign(&self.results[at])]);
        self.or(rules.iter().map(fires).collect())
    }

    fn single_hit(&self) -> Expr {
        let by_rank = (0..self.rules.len()).sorted_by_key(|&at| self.rules[at].rank);
        let (ranked, unranked): (Vec<_>, Vec<_>) = by_rank.partition(|&at| self.rules[at].rank.is_some());
        let levels = ranked.chunk_by(|&a, &b| self.rules[a].rank == self.rules[b].rank).collect_vec();
        self.or(vec![self.any_fires(&unranked), self.best(&levels)])
    }

    /// That a rule fires, and none of an earlier level matches. Halving keeps the guard shallow, and of size n log n.
    fn best(&self, levels: &[&[usize]]) -> Expr {
        if levels.len() < 2 {
            return self.any_fires(&levels.concat());
        }
        let (early, late) = levels.split_at(levels.len() / 2);
        let otherwise = self.and(vec![build::not(self.any_matches(&early.concat())), self.best(late)]);
        self.or(vec![self.best(early), otherwise])
    }

    fn extreme(&self, all: &[usize], comparison: Comparison) -> Expr {
        let bound = |&at: &usize| {
            let value = self.results[at][0].clone()?;
            let bound = build::compare(build::variable(&self.targets[0], true), comparison, value);
            Some(self.or(vec![build::not(self.any_matches(&[at])), bound]))
        };
        self.and([self.any_fires(all)].into_iter().chain(all.iter().filter_map(bound)).collect())
    }

    /// That the output is the sum over the rules that match, unless a rule whose part is not known may match.
    fn total(&self) -> Expr {
        let zero = || build::int(0, self.span);
        let (mut parts, mut options) = (Vec::new(), Vec::new());
        for (at, rule) in self.rules.iter().enumerate() {
            match self.results[at][0].clone().filter(|_| rule.is_exact) {
                Some(value) => {
                    let part = ExprKind::If(Box::new(rule.matches.clone()), Box::new(value), Box::new(zero()));
                    parts.push((Sign::Plus, Expr::new(part, rule.span)));
                }
                None => options.push(rule.matches.clone()),
            }
        }
        let sum = if parts.is_empty() { zero() } else { Expr::new(ExprKind::Sum(Box::new(zero()), parts), self.span) };
        options.push(build::assign(&self.targets[0], sum));
        self.or(options)
    }
}
