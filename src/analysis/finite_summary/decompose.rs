//! Tries the criteria on a part, and where none holds splits it: by variables first, and then into stages.
//!
//! The sets of groups that share no atom vary on their own, so a guarantee for each is one for all. A stage relates the
//! values before it to those after it in finitely many ways, so finitely many sets that enter it give finitely many
//! within it. The paper cuts at one state; here a cut may have several markings, for which the same argument holds.

use super::control::EdgeId;
use super::lookback::Lookback;
use super::part::Part;
use super::system::System;
use super::{Bound, Criterion, Effort, Finding, Obstacle, Stage, Summary, Tree, classes};
use crate::base::budget::{Budget, Stop};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

pub struct Analysis<'a> {
    pub(super) system: &'a System<'a>,
    pub(super) budget: &'a Budget<'a>,
    effort: Effort,
    /// The work for the next attempt.
    allowance: Cell<u64>,
    undecided: RefCell<Vec<&'static str>>,
}

/// Blocks of edges that follow each other, and what holds for them together.
struct Stretch {
    edges: Vec<EdgeId>,
    monotonicity: bool,
    lookback: bool,
    /// The split that gives the guarantee, if neither criterion does.
    split: Option<Tree>,
}

impl<'a> Analysis<'a> {
    pub fn new(system: &'a System, effort: Effort, budget: &'a Budget) -> Self {
        Self { system, budget, effort, allowance: Cell::new(effort.attempt()), undecided: RefCell::default() }
    }

    pub fn summary(self) -> Result<Summary, Stop> {
        let tree = self.analyse(&Part::whole(self.system, self.budget)?, true)?;
        let markings = self.system.control.markings.as_ref().map(|markings| markings.len());
        Ok(Summary::Data { markings, tree, undecided: self.undecided.into_inner() })
    }

    /// `None` if the attempt ran out of work. Later ones then get less, so that failures leave work for the rest.
    pub(super) fn attempt<T>(&self, attempt: impl FnOnce() -> Result<T, Stop>) -> Result<Option<T>, Stop> {
        let found = self.budget.within(self.allowance.get(), attempt)?;
        if found.is_none() {
            self.allowance.set(self.allowance.get() / 4 * 3);
        }
        Ok(found)
    }

    /// For the `root`, a thorough analysis lists every criterion that holds, and otherwise one is enough.
    fn analyse(&self, part: &Part, root: bool) -> Result<Tree, Stop> {
        let tree = |finding| Tree { vars: part.vars.clone(), finding };
        let list_all = root && self.effort == Effort::Thorough;
        self.budget.spend(16 * part.uses.len())?;
        let mut criteria = classes::criteria(self.system, part);
        if !criteria.is_empty() && !list_all {
            return Ok(tree(Finding::Criteria(criteria)));
        }

        let groups = part.groups(self.system);
        let (mut rational, mut integral, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for group in &groups {
            match classes::criteria(self.system, group).as_slice() {
                [] => others.push((group, self.lookback(group)?)),
                [Criterion::Monotonicity, ..] => rational.push(group.clone()),
                _ => integral.push(group.clone()),
            }
        }
        let mut lookback = together(others.iter().map(|(_, lookback)| Ok(lookback.clone())))?;
        if let Lookback::Bounded(_) = lookback {
            let rest = rational.iter().chain(&integral).map(|group| self.lookback(group));
            lookback = together([Ok(lookback)].into_iter().chain(rest))?;
        }
        match lookback {
            Lookback::Bounded(bound) => {
                // Feedback freedom implies bounded lookback, so it adds a name but no guarantee.
                if list_all && self.all_feedback_free(&groups)? {
                    criteria.push(Criterion::FeedbackFree);
                }
                criteria.push(Criterion::BoundedLookback(bound));
            }
            Lookback::Undecided if list_all => {
                self.undecided
                    .replace(vec![Criterion::FeedbackFree.into(), Criterion::BoundedLookback(Bound::Unknown).into()]);
            }
            Lookback::Undecided | Lookback::Grows(_) => {}
        }
        if !criteria.is_empty() {
            return Ok(tree(Finding::Criteria(criteria)));
        }

        let leaf = |part: Part, criteria| Tree { vars: part.vars, finding: Finding::Criteria(criteria) };
        let mut trees = Vec::new();
        for class in [rational, integral].iter().filter(|class| !class.is_empty()).map(|class| part.join(class)) {
            let criteria = classes::criteria(self.system, &class).into_iter().take(1).collect();
            trees.push(leaf(class, criteria));
        }
        let (mut bounded, mut longest) = (Vec::new(), Bound::Exactly(0));
        for (group, lookback) in others {
            if let Lookback::Bounded(bound) = lookback {
                bounded.push(group.clone());
                longest = longest.max(bound);
            } else {
                trees.push(Tree { vars: group.vars.clone(), finding: self.in_stages(group, lookback)? });
            }
        }
        if !bounded.is_empty() {
            trees.push(leaf(part.join(&bounded), vec![Criterion::BoundedLookback(longest)]));
        }
        trees.sort_by_key(|tree| tree.vars.first().copied());
        Ok(if trees.len() == 1 { trees.remove(0) } else { tree(Finding::Groups(trees)) })
    }

    fn all_feedback_free(&self, groups: &[Part]) -> Result<bool, Stop> {
        let mut decided = true;
        for group in groups {
            match self.is_feedback_free(group)? {
                Some(false) => return Ok(false),
                free => decided &= free.is_some(),
            }
        }
        if !decided {
            self.undecided.replace(vec![Criterion::FeedbackFree.into()]);
        }
        Ok(decided)
    }

    /// Splits a group for which no criterion holds. Edges outside loops always have bounded lookback, so there is a
    /// split just if each block of loops has a guarantee.
    fn in_stages(&self, group: &Part, lookback: Lookback) -> Result<Finding, Stop> {
        self.budget.spend(8 * group.edges.len())?;
        let blocks = self.system.control.blocks(&group.edges);
        if blocks.len() < 2 {
            let cycle = if let Lookback::Grows(cycle) = lookback { Some(cycle) } else { None };
            return self.open(group, Obstacle { vars: group.vars.clone(), stray: None, cycle });
        }
        let is_loop = |block: &[EdgeId]| self.system.control.edges[block[0]].repeats;
        let first_loop = blocks.iter().position(|block| is_loop(block)).unwrap_or(0);
        let mut stretches = Vec::new();
        for edges in blocks {
            let part = Part::stage(self.system, &group.vars, edges.as_slice().into(), self.budget)?;
            let monotonicity = !classes::criteria(self.system, &part).is_empty();
            let lookback = !is_loop(&edges) || !part.has_links(self.system);
            let mut stretch = Stretch { edges, monotonicity, lookback, split: None };
            if !monotonicity && !lookback {
                let tree = self.analyse(&part, false)?;
                match (&tree.finding, tree.obstacle()) {
                    (_, Some(obstacle)) => return self.open(group, obstacle.clone()),
                    (Finding::Criteria(_), None) => stretch.lookback = true,
                    (_, None) => stretch.split = Some(tree),
                }
            }
            stretches.push(stretch);
        }
        // If one criterion fits every block, it failed on the whole only for atoms of the claim that no loop meets.
        let alike = stretches.iter().all(|it| it.monotonicity) || stretches.iter().all(|it| it.lookback);
        let later = stretches.split_off(if alike { (first_loop + 1).min(stretches.len() - 1) } else { 0 });
        let stages = merged(stretches).into_iter().chain(merged(later)).map(|stretch| self.stage(group, stretch));
        stages.collect::<Result<_, _>>().map(Finding::Stages)
    }

    fn stage(&self, group: &Part, Stretch { edges, monotonicity, split, .. }: Stretch) -> Result<Stage, Stop> {
        let control = &self.system.control;
        let nodes = control.entries(&edges);
        let entries = control.markings.iter().flat_map(|all| nodes.iter().map(|&node| all[node].clone())).collect();
        let steps = edges.iter().filter_map(|&edge| control.edges[edge].transition);
        let actions = Vec::from_iter(BTreeSet::from_iter(steps.map(|step| self.system.model.transitions[step].action)));
        if let Some(tree) = split {
            return Ok(Stage { entries, actions, tree });
        }
        let part = Part::stage(self.system, &group.vars, edges.into(), self.budget)?;
        let criterion = if monotonicity {
            Criterion::Monotonicity
        } else {
            // Each block has a bound, and few values pass from one to the next. Only the number is in doubt.
            let lookback = together(part.groups(self.system).iter().map(|group| self.lookback(group)))?;
            Criterion::BoundedLookback(if let Lookback::Bounded(bound) = lookback { bound } else { Bound::Unknown })
        };
        Ok(Stage { entries, actions, tree: Tree { vars: part.vars, finding: Finding::Criteria(vec![criterion]) } })
    }

    /// A loop of gap-order constraints has no stray comparison of its own. What spoils it lies elsewhere in its group.
    fn open(&self, group: &Part, mut obstacle: Obstacle) -> Result<Finding, Stop> {
        if obstacle.stray.is_none() {
            let suspects = obstacle.cycle.as_ref().map_or(&[][..], |cycle| &cycle.steps);
            obstacle.stray = classes::stray(self.system, group, suspects, self.budget)?;
        }
        Ok(Finding::Open(Box::new(obstacle)))
    }
}

/// The lookback of several groups, looking no further than the first that grows.
fn together(lookbacks: impl Iterator<Item = Result<Lookback, Stop>>) -> Result<Lookback, Stop> {
    let mut all = Lookback::Bounded(Bound::Exactly(0));
    for lookback in lookbacks {
        all = match (all, lookback?) {
            (_, Lookback::Grows(cycle)) => return Ok(Lookback::Grows(cycle)),
            (Lookback::Bounded(a), Lookback::Bounded(b)) => Lookback::Bounded(a.max(b)),
            _ => Lookback::Undecided,
        };
    }
    Ok(all)
}

/// Joins neighbours for as long as one criterion holds for them all.
fn merged(mut stretches: Vec<Stretch>) -> Vec<Stretch> {
    stretches.dedup_by(|next, kept| {
        let (monotonicity, lookback) = (kept.monotonicity && next.monotonicity, kept.lookback && next.lookback);
        if monotonicity || lookback {
            kept.edges.append(&mut next.edges);
            (kept.monotonicity, kept.lookback) = (monotonicity, lookback);
        }
        monotonicity || lookback
    });
    stretches
}
