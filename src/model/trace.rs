//! A run as it is shown: in full, or with rounds of its loops left out.

use super::{Configuration, FoldedRun, Run};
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
        earlier.last().map_or(position.into(), |gap| &gap.left_out + position)
    }

    /// Where the step to a kept position other than 0 starts.
    pub fn before(&self, position: usize) -> &Configuration {
        let gap = self.gaps.binary_search_by_key(&(position - 1), |gap| gap.after);
        gap.map_or(self.kept.at(position - 1), |index| &self.gaps[index].end)
    }
}

impl From<Run> for Trace {
    fn from(kept: Run) -> Self {
        Self { kept, gaps: Vec::new(), folded: None }
    }
}
