//! Decision tables, as far as `sound` judges them. Their effect is in the transitions.

use super::StateId;
use super::diagram::ElementId;
use crate::base::source::Span;

/// `C` is a condition on the values before the table is evaluated.
#[derive(Debug, Clone)]
pub struct Table<C> {
    /// The decision.
    pub element: ElementId,
    /// The business rule task that evaluates it, if it is part of a process.
    pub task: Option<ElementId>,
    /// The table is about to be evaluated just where this state has a token.
    pub place: StateId,
    /// Its opening tag.
    pub span: Span,
    pub policy: Policy,
    /// Whether it is a fault that no rule matches.
    pub needs_match: bool,
    pub rules: Vec<Rule<C>>,
    /// Under [`Policy::Any`], when two [results](Rule::result) that are written differently may be the same.
    /// They are sorted, with the smaller number first. Those that are not listed always differ.
    pub agreements: Vec<([usize; 2], C)>,
    /// What the decisions alone say of the inputs: the allowed values, and what the required decisions give.
    pub context: C,
    /// That each required decision has given a result that is known. Elsewhere, no gap or overlap is this table's fault.
    pub is_informed: C,
}

/// What the hit policy says of several rules that match.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Policy {
    /// There may not be several.
    Unique,
    /// They must have the same outputs.
    Any,
    /// The first in the table counts.
    First,
    /// The one whose outputs are listed first counts.
    Priority,
    /// All count.
    Collect,
}

#[derive(Debug, Clone)]
pub struct Rule<C> {
    pub span: Span,
    /// That the input entries match, as far as they could be read.
    pub matches: C,
    /// Whether all could be read. Otherwise the rule may or may not match where `matches` holds.
    pub is_exact: bool,
    /// A rule that matches beats those of a greater rank. One without a rank neither beats nor is beaten.
    pub rank: Option<usize>,
    /// The same number for rules whose output entries are the same.
    pub result: usize,
}

impl<C> Rule<C> {
    pub fn beats(&self, other: &Self) -> bool {
        self.is_exact && self.rank.zip(other.rank).is_some_and(|(own, other)| own < other)
    }
}

impl<C> Table<C> {
    pub fn try_map<D>(&self, convert: &mut impl FnMut(&C) -> Option<D>) -> Option<Table<D>> {
        let rule = |&Rule { span, ref matches, is_exact, rank, result }: &Rule<C>| {
            Some(Rule { span, matches: convert(matches)?, is_exact, rank, result })
        };
        let &Table { element, task, place, span, policy, needs_match, .. } = self;
        let rules = self.rules.iter().map(rule).collect::<Option<_>>()?;
        let agreements = self.agreements.iter().map(|it| Some((it.0, convert(&it.1)?))).collect::<Option<_>>()?;
        let (context, is_informed) = (convert(&self.context)?, convert(&self.is_informed)?);
        Some(Table { element, task, place, span, policy, needs_match, rules, agreements, context, is_informed })
    }
}
