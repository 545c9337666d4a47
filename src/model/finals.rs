//! The markings in which a run is complete.

use super::{Marking, StateId};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Finals {
    Any,
    Entries(Vec<FinalEntry>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, derive_more::From)]
pub enum FinalEntry {
    Exactly(Marking),
    /// There are tokens, all on these states, and at most one on each. The states are sorted and without repeats.
    #[from(skip)]
    AnyIn(Vec<StateId>),
}

impl Finals {
    /// The entries that are listed. `Any` lists none, although it contains every marking.
    pub fn entries(&self) -> &[FinalEntry] {
        match self {
            Finals::Any => &[],
            Finals::Entries(entries) => entries,
        }
    }

    pub fn contains(&self, marking: &Marking) -> bool {
        match self {
            Finals::Any => true,
            Finals::Entries(entries) => entries.iter().any(|entry| entry.contains(marking)),
        }
    }

    /// Whether the tokens are an improper completion: too many for some entry, and right for none.
    pub fn are_overshot_by(&self, marking: &Marking) -> bool {
        !self.contains(marking) && self.entries().iter().any(|entry| entry.is_overshot_by(marking))
    }
}

impl FinalEntry {
    pub fn contains(&self, marking: &Marking) -> bool {
        match self {
            FinalEntry::Exactly(tokens) => tokens == marking,
            FinalEntry::AnyIn(_) => !marking.is_empty() && marking.iter().all(|(state, n)| n <= self.most(state)),
        }
    }

    /// The fewest tokens that it allows on a state.
    pub fn fewest(&self, state: StateId) -> u64 {
        match self {
            FinalEntry::Exactly(tokens) => tokens.tokens(state),
            FinalEntry::AnyIn(_) => 0,
        }
    }

    /// The most tokens that it allows on a state.
    pub fn most(&self, state: StateId) -> u64 {
        match self {
            FinalEntry::Exactly(tokens) => tokens.tokens(state),
            FinalEntry::AnyIn(states) => states.binary_search(&state).is_ok().into(),
        }
    }

    /// The states on which it allows a token, in order.
    pub fn states(&self) -> Vec<StateId> {
        match self {
            FinalEntry::Exactly(tokens) => tokens.iter().map(|(state, _)| state).collect(),
            FinalEntry::AnyIn(states) => states.clone(),
        }
    }

    /// Every marking contains `none`, so that entry cannot be overshot.
    fn is_overshot_by(&self, marking: &Marking) -> bool {
        match self {
            FinalEntry::Exactly(tokens) => !tokens.is_empty() && marking.covers(tokens),
            FinalEntry::AnyIn(_) => marking.iter().any(|(state, tokens)| tokens > 1 && self.most(state) > 0),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::system;

    #[test]
    fn a_set_of_states_takes_one_token_on_each_of_some_of_them() {
        let judge = |finals: &str, tokens: &str| {
            let (model, _) = system(&format!("states a, b, c  initial {tokens}  final {finals}"));
            (model.finals.contains(&model.initial), model.finals.are_overshot_by(&model.initial))
        };
        for tokens in ["a", "b", "a + b"] {
            assert_eq!(judge("any in { a, b }", tokens), (true, false), "{tokens}");
        }
        for tokens in ["none", "c", "a + c", "a + 2 * c"] {
            assert_eq!(judge("any in { a, b }", tokens), (false, false), "{tokens}");
        }
        for tokens in ["2 * a", "a + 2 * b", "2 * a + c"] {
            assert_eq!(judge("any in { a, b }", tokens), (false, true), "{tokens}");
        }
        assert_eq!(judge("any in { a }, 2 * a", "2 * a"), (true, false));
        assert_eq!(judge("none", "a"), (false, false));
    }
}
