//! Transitions, and branches of guards, that have no part in any run.
//!
//! Each is shown dead on a superset of the reachable configurations, so a search that is cut short only finds fewer.

use super::problem::Cause;
use super::sites::{self, Site, Statements};
use super::space::{self, Space};
use super::{exists, in_ranges, no_run};
use crate::base::budget::{Budget, Stop};
use crate::base::source::Span;
use crate::engine::product::Product;
use crate::engine::product::search::{Exploration, Forward};
use crate::engine::symbolic::groups::Direction;
use crate::engine::symbolic::region::Region;
use crate::engine::techniques::widening::Precision;
use crate::model::{Formula, FormulaKind, Model, Notation, Question, TransitionId, folded};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

/// One guard, or one of its branches, gets no more than this fraction of the work.
const GUARD_SHARE: u64 = 32;

#[derive(Debug, Default)]
pub struct DeadParts {
    /// Without those that only lack a token which no run puts there, as that is a consequence of something else.
    pub transitions: IndexMap<TransitionId, Cause>,
    pub branches: Vec<Branch>,
    pub never_completes: bool,
}

/// An operand of `||` that can be removed without a change to any run.
#[derive(Debug)]
pub struct Branch {
    /// One of the transitions that have the guard.
    pub via: TransitionId,
    pub span: Span,
    /// Whether there are steps in which it holds. Then another branch does too.
    pub can_hold: bool,
}

/// What so much work shows to be dead.
pub fn dead_parts(model: &Model, work: u64, budget: &Budget) -> DeadParts {
    let mut dead_parts = DeadParts::default();
    // What was found before a stop is true.
    let _ = budget.within(work, || dead_parts.find(model, work, budget));
    dead_parts.transitions.sort_keys();
    dead_parts.branches.sort_by_key(|branch| branch.span);
    dead_parts
}

impl DeadParts {
    fn find(&mut self, model: &Model, work: u64, budget: &Budget) -> Result<(), Stop> {
        let completes = exists(model, &Question::any_run(&model.finals), work / 8, budget)?;
        self.never_completes = completes == Some(false);

        let mut search = Exploration::new(Product::new(model, &no_run(), budget)?, Forward);
        let has_ended = budget.within(work / 4, || search.explore(budget))?.is_some();
        let product = &mut search.product;
        let space = match has_ended {
            true => Some(Space::reached(product, &search.store)),
            false => budget.within(work / 8, || Space::approximated(product, Precision::Groups, budget))?,
        };
        let marked = space.iter().flat_map(|space| space.regions.keys());
        let marked: IndexSet<_> =
            marked.flat_map(|&marking| product.markings[marking].iter().map(|(state, _)| state)).collect();

        let ranges = in_ranges(product, budget)?;
        let mut guards: IndexMap<Span, (TransitionId, Region)> = IndexMap::new();
        for (via, transition) in model.transitions.iter_enumerated() {
            let ready = space.as_ref().map_or(Ok(ranges.clone()), |space| space.ready_for(product, via, budget))?;
            let Some(values) = budget.within(work / GUARD_SHARE, || product.enabling(via, budget))? else {
                continue;
            };
            if !product.data.meets(&ready, values, budget)? {
                let cause = space::cause(product, space.as_ref(), via, budget)?;
                if cause != Cause::Tokens || transition.needs().iter().all(|(state, _)| marked.contains(&state)) {
                    self.transitions.insert(via, cause);
                }
            } else if let Some(guard) = transition.guard.as_ref().filter(|_| !transition.is_instance()) {
                // The edges of one declaration share their guard. Its instances do not, and may each need another branch.
                guards.entry(guard.span).or_insert((via, Region::new())).1.extend(ready);
            }
        }
        let mut statements = Statements::default();
        for (via, ready) in guards.into_values() {
            let ready: Region = ready.into_iter().unique().collect();
            self.find_branches(product, &mut statements, (via, &ready), work / GUARD_SHARE, budget)?;
        }
        Ok(())
    }

    fn find_branches(
        &mut self,
        product: &mut Product,
        statements: &mut Statements,
        (via, ready): (TransitionId, &Region),
        work: u64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Some(guard) = &product.model.transitions[via].guard else { return Ok(()) };
        let mut removed: Vec<Span> = Vec::new();
        for site in sites::sites(guard, is_written_branch, budget)? {
            if removed.iter().any(|span| span.contains(site.part.span)) {
                continue;
            }
            let mut has_step = |rivals: Vec<&Formula>| {
                let rivals = rivals.into_iter().map(|rival| (rival, false));
                let parts = [(site.part, true)].into_iter().chain(site.context()).chain(rivals);
                let Some(through) = statements.all(product, parts, budget)? else { return Ok(true) };
                let written = &product.model.transitions[via].writes;
                let ranges = product.data.atoms.in_ranges(product.model, written.iter().copied(), true);
                let step = product.data.atoms.props.junction(true, [through, ranges]);
                let writes = product.data.writes(written, Direction::Forward);
                Ok(budget.within(work, || product.data.can_step(ready, step, &writes, budget))? != Some(false))
            };
            let can_hold = has_step(Vec::new())?;
            if !can_hold || !has_step(site.alternatives().filter(|it| !removed.contains(&it.span)).collect())? {
                removed.push(site.part.span);
                self.branches.push(Branch { via, span: site.part.span, can_hold });
            }
        }
        Ok(())
    }
}

/// Whether it is an operand of a `||` in the guard's own text, and not one that a def, a quantifier or an `in` stands for;
/// and constants have not settled whether it is needed.
fn is_written_branch(site: &Site) -> bool {
    site.path.last().is_some_and(|(whole, _)| matches!(*whole.kind, FormulaKind::Or(_)))
        && site.path.iter().all(|(whole, _)| matches!(whole.notation, Notation::Plain))
        && folded(site.part).truth().is_none()
        && site
            .context()
            .chain(site.alternatives().map(|it| (it, false)))
            .all(|(it, truth)| folded(it).truth() != Some(!truth))
}
