//! The firing rule: when a transition finds its tokens, and what a step does to them.
//!
//! All code asks here, but for replay and certificates, which check the others and so keep a rule of their own. A new
//! kind of arc changes this file. More tokens never disable a step by its arcs: an inhibitor arc is a part of the guard.

use super::{Marking, StateId, Transition};
use itertools::Itertools;

impl Transition {
    /// The tokens taken and the tokens put. Each field is named, so that a new one does not compile until the rule has it.
    fn arcs(&self) -> (&Marking, &Marking) {
        let Self { from, to, clears: _, action: _, arguments: _, guard: _, writes: _, span: _ } = self;
        (from, to)
    }

    /// The states at the ends of its arcs, and those that it clears, in order.
    pub fn states(&self) -> impl Iterator<Item = StateId> + '_ {
        let (from, to) = self.arcs();
        from.iter().merge(to.iter()).map(|(state, _)| state).merge(self.clears.iter().copied()).dedup()
    }

    /// The tokens on a state after a step, if the step clears it.
    pub fn resets(&self, state: StateId) -> Option<u64> {
        self.clears.binary_search(&state).is_ok().then(|| self.arcs().1.tokens(state))
    }

    /// The fewest tokens with which the transition is enabled.
    pub fn needs(&self) -> &Marking {
        self.arcs().0
    }

    /// The tokens that a marking must gain for the transition to be enabled.
    pub fn lacks<'a>(&'a self, marking: &'a Marking) -> impl Iterator<Item = (StateId, u64)> + 'a {
        let short = self.needs().iter().map(|(state, needed)| (state, needed.saturating_sub(marking.tokens(state))));
        short.filter(|&(_, tokens)| tokens > 0)
    }

    /// Whether the tokens allow a step. The guard may still forbid it.
    pub fn is_enabled(&self, marking: &Marking) -> bool {
        self.lacks(marking).next().is_none()
    }

    /// The marking after a step, if the transition is enabled.
    pub fn fire(&self, marking: &Marking) -> Option<Marking> {
        let (from, to) = self.arcs();
        let kept = marking.iter().filter(|&(state, _)| self.resets(state).is_none());
        let rest = kept.map(|(state, tokens)| (state, tokens - from.tokens(state)));
        self.is_enabled(marking).then(|| rest.chain(to.iter()).collect())
    }

    /// How many tokens a step adds to a state, whatever the marking. If it [resets](Self::resets) the state, that is the most.
    pub fn effect_on(&self, state: StateId) -> i128 {
        let (from, to) = self.arcs();
        i128::from(to.tokens(state)) - i128::from(from.tokens(state))
    }

    /// The transition's column of the incidence matrix, without its zeros: first the states that lose tokens.
    /// A step may also take any further tokens from the states that it clears.
    pub fn effect(&self) -> impl Iterator<Item = (StateId, i128)> + '_ {
        let ((from, to), effect) = (self.arcs(), |(state, _)| (state, self.effect_on(state)));
        let drained = from.iter().map(effect).filter(|&(_, gain)| gain < 0);
        drained.chain(to.iter().map(effect).filter(|&(_, gain)| gain > 0))
    }

    /// Whether a step can leave more tokens in all than it found.
    pub fn adds_tokens(&self) -> bool {
        self.effect().map(|(_, gain)| gain).sum::<i128>() > 0
    }
}

impl Marking {
    /// Karp and Miller's test, for `steps` that have led here from `earlier`: the states on which they pile up tokens, if
    /// the tokens let them repeat for ever. They do if none is lost. A state that they clear is the same after each round.
    /// Steps that clear nothing may be left out.
    pub fn pumped_since<'a>(
        &self,
        earlier: &Marking,
        steps: impl IntoIterator<Item = &'a Transition>,
    ) -> Option<Vec<StateId>> {
        if !self.covers(earlier) || self == earlier {
            return None;
        }
        let grown = self.iter().filter(|&(state, tokens)| tokens > earlier.tokens(state));
        let mut grown = grown.map(|(state, _)| state).collect_vec();
        for step in steps.into_iter().filter(|step| !step.clears.is_empty()) {
            grown.retain(|&state| step.resets(state).is_none());
        }
        (!grown.is_empty()).then_some(grown)
    }
}

#[cfg(test)]
mod tests {
    use crate::model::print::Printer;
    use crate::testing::system;

    #[test]
    fn a_token_that_is_put_back_is_needed_but_is_no_effect() {
        let (model, _) = system("states a, b, c  initial a + 3 * b  final c  action t: a + 2 * b -> a + 3 * c");
        let (transition, show) = (&model.transitions[0], |marking: &_| Printer::new(&model).marking(marking));
        let after = transition.fire(&model.initial).unwrap();
        assert_eq!(show(&after), "a + b + 3 * c");
        assert_eq!((transition.fire(&after), show(&transition.lacks(&after).collect())), (None, "b".into()));
        assert_eq!(transition.effect().collect::<Vec<_>>(), [(1.into(), -2), (2.into(), 3)]);
        assert_eq!(after.pumped_since(&model.initial, [transition]), None);
        assert_eq!(after.pumped_since(&transition.to, [transition]), Some(vec![1.into()]));
    }

    #[test]
    fn a_state_is_cleared_between_taking_and_giving_and_is_never_pumped() {
        let (model, _) = system("states a, b, c  initial 3 * a + c  final c  action t: a -> 4 * a + b clears a, c");
        let (transition, show) = (&model.transitions[0], |marking: &_| Printer::new(&model).marking(marking));
        let once = transition.fire(&model.initial).unwrap();
        assert_eq!(show(&once), "4 * a + b");
        assert_eq!(once.pumped_since(&transition.from, [transition]), Some(vec![1.into()]));
        assert_eq!(once.restricted(|state| state == 0).pumped_since(&transition.from, [transition]), None);
    }
}
