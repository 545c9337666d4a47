//! Decision tables, as far as `sound` judges them. Their effect is in the transitions.

use super::StateId;
use super::diagram::ElementId;

#[derive(Debug, Clone)]
pub struct Table<C> {
    /// The decision.
    pub element: ElementId,
    /// The business rule task that evaluates it, if it is part of a process.
    pub task: Option<ElementId>,
    /// The table is about to be evaluated just where this state has a token.
    pub place: StateId,
    /// For each rule, that its input entries match.
    pub rules: Vec<C>,
}

impl<C> Table<C> {
    pub fn try_map<D>(&self, convert: &mut impl FnMut(&C) -> Option<D>) -> Option<Table<D>> {
        let rules = self.rules.iter().map(convert).collect::<Option<_>>()?;
        Some(Table { element: self.element, task: self.task, place: self.place, rules })
    }
}
