//! A run as it is shown: in full, or with rounds of its loops left out.

use super::{Configuration, FoldedRun, Run, StateId, Step};
use crate::base::num::Int;

/// A run of fewer steps than this has no gaps.
pub const FOLDED_FROM: usize = 300;
/// Programs get every step of a run that has up to this many.
pub const LONGEST_LISTED: usize = 100_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Trace {
    /// The steps that are not left out. At each of its positions, every part of the claim has the truth value that it
    /// has on the whole run.
    pub kept: Run,
    /// In order.
    pub gaps: Vec<Gap>,
    /// The whole run, if it was found in this form.
    pub folded: Option<FoldedRun>,
    /// In order, the kept positions after the steps that a run on a diagram neither counts nor lists.
    pub hidden: Vec<usize>,
}

/// Whole rounds of a loop that are left out. Several rounds before and after them are kept.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Gap {
    /// The kept position that they follow.
    pub after: usize,
    /// The steps in one round.
    pub period: usize,
    /// The steps left out here and in all earlier gaps.
    pub left_out: Int,
    /// Where the first of them leads.
    pub first: Configuration,
    /// Where they end, and the next kept step starts.
    pub end: Configuration,
}

impl Trace {
    /// The bytes that it takes up, roughly.
    pub fn size(&self) -> usize {
        let ends: usize = self.gaps.iter().map(|gap| 2 * gap.end.size()).sum();
        self.kept.size() + ends + self.folded.as_ref().map_or(0, FoldedRun::size)
    }

    /// The number of steps in the whole run.
    pub fn length(&self) -> Int {
        self.number(self.kept.steps.len())
    }

    /// How many steps of the whole run lead to a kept position.
    pub fn number(&self, position: usize) -> Int {
        let earlier = &self.gaps[..self.gaps.partition_point(|gap| gap.after < position)];
        let counted = position - self.hidden.partition_point(|&hidden| hidden <= position);
        earlier.last().map_or(counted.into(), |gap| &gap.left_out + counted)
    }

    /// Every step, unless there are more than programs get.
    pub fn in_full(&self, model: &super::Model) -> Option<Run> {
        let steps =
            (self.length() <= LONGEST_LISTED.into()).then(|| super::replay::every_step(model, self).collect())?;
        Some(Run { start: self.kept.start.clone(), steps })
    }

    pub fn end(&self) -> &Configuration {
        self.kept.at(self.kept.steps.len())
    }

    pub fn is_hidden(&self, position: usize) -> bool {
        self.hidden.binary_search(&position).is_ok()
    }

    /// The position that is listed in the place of one: that after the hidden steps which follow it.
    pub fn listed_for(&self, position: usize) -> usize {
        position + (position + 1..).take_while(|&next| self.is_hidden(next)).count()
    }

    /// The kept positions that are listed.
    pub fn listed(&self) -> impl Iterator<Item = usize> + '_ {
        (0..=self.kept.steps.len()).filter(|position| !self.is_hidden(position + 1))
    }

    /// The last step up to a kept position that is not hidden.
    pub fn step_to(&self, position: usize) -> Option<&Step> {
        (1..=position).rfind(|&at| !self.is_hidden(at)).map(|at| &self.kept.steps[at - 1])
    }

    /// The run without the tokens of a state.
    pub fn without_state(mut self, state: StateId) -> Self {
        let kept = self.kept.steps.iter_mut().map(|step| &mut step.after).chain([&mut self.kept.start]);
        let gaps = self.gaps.iter_mut().flat_map(|gap| [&mut gap.first, &mut gap.end]);
        let stretches = self.folded.iter_mut().flat_map(|run| &mut run.stretches);
        let folded = stretches.flat_map(|stretch| &mut stretch.steps).map(|step| &mut step.after);
        kept.chain(gaps).chain(folded).for_each(|at| at.marking = at.marking.restricted(|other| other != state));
        self
    }

    /// Where the step to a kept position other than 0 starts.
    pub fn before(&self, position: usize) -> &Configuration {
        let gap = self.gaps.binary_search_by_key(&(position - 1), |gap| gap.after);
        gap.map_or(self.kept.at(position - 1), |index| &self.gaps[index].end)
    }
}

impl From<Run> for Trace {
    fn from(kept: Run) -> Self {
        Self { kept, gaps: Vec::new(), folded: None, hidden: Vec::new() }
    }
}
