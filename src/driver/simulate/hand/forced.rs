//! The hidden steps of a diagram that leave the user nothing to choose, and so are taken unasked.

use super::Hand;
use crate::base::budget::Stop;
use crate::model::{Step, TransitionId};
use itertools::Itertools;

/// Gateways may form a loop. After so many steps in a row, the user is asked for the next.
const MOST_FORCED: usize = 200;

impl Hand<'_> {
    pub(super) fn take_forced(&mut self) -> Result<(), Stop> {
        for _ in 0..MOST_FORCED {
            let Some(step) = self.forced()? else { break };
            self.push(step)?;
        }
        Ok(())
    }

    /// A hidden step without open values, for whose tokens nothing else competes.
    fn forced(&mut self) -> Result<Option<Step>, Stop> {
        let (model, at, budget) = (self.simulation.model(), self.now().clone(), self.budget);
        let Some(diagram) = model.diagram.as_ref().filter(|_| !model.finals.contains(&at.marking)) else {
            return Ok(None);
        };
        let element = |via: TransitionId| diagram.moves.get(via).map(|it| it.element);
        let enabled = self.walker.enabled(&at, budget)?.collect_vec();
        'candidates: for &via in enabled.iter().filter(|&&via| model.is_hidden(via)) {
            let drained = model.transitions[via].effect().filter(|&(_, gain)| gain < 0).collect_vec();
            if drained.is_empty() || self.walker.choices(&at, via, budget)?.is_none_or(|open| !open.is_empty()) {
                continue;
            }
            let competes = |other: TransitionId| {
                other != via && drained.iter().any(|&(state, _)| model.transitions[other].needs().tokens(state) > 0)
            };
            for rival in enabled.iter().copied().filter(|&other| competes(other)) {
                // Another element may get its turn later, while a gateway reads its conditions at once.
                if element(rival) != element(via) || self.walker.choices(&at, rival, budget)?.is_some() {
                    continue 'candidates;
                }
            }
            return self.walker.take(&at, via, &[], &mut self.chance(), budget);
        }
        Ok(None)
    }
}
