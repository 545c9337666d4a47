//! The transitions that have their tokens: what each leaves open, or what blocks it.

use super::{Hand, Refusal, edges};
use crate::base::budget::Stop;
use crate::model::print::Printer;
use crate::model::{TransitionId, Value, VarId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// So many transitions get values or a reason. Beyond them, only the first possible and the first blocked one of an edge do.
const MOST_DETAILED: usize = 300;

pub struct Offer {
    pub via: TransitionId,
    /// As in a [`Pick`](super::Pick).
    pub action: String,
    pub edge: String,
    pub prospect: Prospect,
}

pub enum Prospect {
    /// With the variables that it leaves open, and values for them that satisfy its guard, if those were looked for.
    Possible(Vec<(VarId, Option<Value>)>),
    /// With the reason, if that was looked for.
    Blocked(Option<Refusal>),
}

impl Hand<'_> {
    /// In the order of the model.
    pub fn offers(&mut self) -> Result<Vec<Offer>, Stop> {
        let (model, at, budget) = (self.simulation.model(), self.now().clone(), self.budget);
        let namesakes = model.transitions.indices().into_group_map_by(|&via| Printer::new(model).instance(via));
        let mut names = FxHashMap::default();
        for (action, all) in namesakes {
            if all.iter().any(|&via| model.transitions[via].is_enabled(&at.marking)) {
                names.extend(all.iter().zip(edges(model, &all)).map(|(&via, edge)| (via, (action.clone(), edge))));
            }
        }
        let (mut offers, mut seen) = (Vec::new(), FxHashSet::default());
        for via in self.walker.enabled(&at, budget)? {
            let Some((action, edge)) = names.remove(&via) else { continue };
            let open = self.walker.choices(&at, via, budget)?;
            let transition = &model.transitions[via];
            let is_first = seen.insert((transition.span, open.is_some()));
            let is_detailed = is_first || !transition.is_instance() || offers.len() < MOST_DETAILED;
            let prospect = match open {
                Some(open) if is_detailed && !open.is_empty() => {
                    let step = self.walker.take(&at, via, &[], &mut self.chance(), budget)?;
                    let value = |var: VarId| step.as_ref().map(|step| step.after.values[var].clone());
                    Prospect::Possible(open.into_iter().map(|var| (var, value(var))).collect())
                }
                Some(open) => Prospect::Possible(open.into_iter().map(|var| (var, None)).collect()),
                None if is_detailed => {
                    Prospect::Blocked(Some(Refusal::Guard(via, self.walker.obstacle(&at, via, &[], budget)?)))
                }
                None => Prospect::Blocked(None),
            };
            offers.push(Offer { via, action, edge, prospect });
        }
        Ok(offers)
    }
}
