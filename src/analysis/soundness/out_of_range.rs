//! Assignments `x' == e` whose value `x` cannot take, so that the step is not possible.

use super::in_ranges;
use super::sites::{Site, Statements, sites};
use crate::base::budget::{Budget, Stop};
use crate::engine::atoms::PropId;
use crate::engine::product::Product;
use crate::engine::reduction::slicing;
use crate::engine::symbolic::groups::Direction;
use crate::model::{Comparison, Formula, FormulaKind, Model, Role, Term, TermKind, TransitionId, Type, VarId, VarRef};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OutOfRange {
    Bounds,
    NotWhole,
}

/// An assignment, and a way in which its value may not fit.
pub struct Suspect<'a> {
    pub via: TransitionId,
    pub var: VarId,
    pub out_of_range: OutOfRange,
    pub site: Site<'a>,
    /// The variables that the guard assigns.
    assigned: Vec<VarId>,
}

/// The two sides of `x' == e`, or of `e == x'`.
fn assignment(formula: &Formula) -> Option<(VarId, &Term, &Term)> {
    let FormulaKind::Compare(left, Comparison::Eq, right) = &*formula.kind else { return None };
    [(left, right), (right, left)].into_iter().find_map(|(target, value)| match *target.kind {
        TermKind::Var(VarRef { var, primed: true }) => Some((var, target, value)),
        _ => None,
    })
}

/// Whether the term is whole by its form.
fn is_whole(model: &Model, term: &Term) -> bool {
    match &*term.kind {
        TermKind::Const(number) => number.is_int(),
        TermKind::Var(var) => model.vars[var.var].ty == Type::Int,
        TermKind::Sum(parts) => parts.iter().all(|part| is_whole(model, part)),
        TermKind::Scale(factor, inner) => factor.is_int() && is_whole(model, inner),
        TermKind::Tokens(_) | TermKind::Remainder(..) | TermKind::Floor(_) | TermKind::Ceil(_) => true,
        TermKind::If(_, then, otherwise) => is_whole(model, then) && is_whole(model, otherwise),
    }
}

pub fn suspects<'a>(model: &'a Model, budget: &Budget) -> Result<Vec<Suspect<'a>>, Stop> {
    let mut suspects = Vec::new();
    for (via, transition) in model.transitions.iter_enumerated().filter(|(_, it)| !it.writes.is_empty()) {
        let Some(guard) = &transition.guard else { continue };
        let sites = sites(guard, |site| assignment(site.part).is_some(), budget)?;
        let assigned: Vec<_> = sites.iter().filter_map(|site| Some(assignment(site.part)?.0)).collect();
        for site in sites.into_iter().rev() {
            let Some((var, _, value)) = assignment(site.part) else { continue };
            let declared = &model.vars[var];
            if declared.role != Role::Declared {
                continue;
            }
            let out_of_ranges = [
                (OutOfRange::Bounds, declared.min.is_some() || declared.max.is_some()),
                (OutOfRange::NotWhole, declared.ty == Type::Int && !is_whole(model, value)),
            ];
            for (out_of_range, _) in out_of_ranges.into_iter().filter(|&(_, may_be)| may_be) {
                budget.spend(assigned.len())?;
                suspects.push(Suspect { via, var, out_of_range, site: site.clone(), assigned: assigned.clone() });
            }
        }
    }
    Ok(suspects)
}

impl Suspect<'_> {
    /// The values, if there are any, for which the rest of the guard holds but the transition is not possible.
    pub fn blocks(
        &self,
        product: &mut Product,
        statements: &mut Statements,
        budget: &Budget,
    ) -> Result<Option<PropId>, Stop> {
        let (model, via, part) = (product.model, self.via, self.site.part);
        let Some((_, target, value)) = assignment(part) else { return Ok(None) };
        let floor = Term::from(TermKind::Floor(value.clone()));
        let compare = |left: &Term, how, right: &Term| FormulaKind::Compare(left.clone(), how, right.clone()).into();
        let own = match self.out_of_range {
            OutOfRange::Bounds => vec![part.clone()],
            OutOfRange::NotWhole => {
                vec![compare(target, Comparison::Eq, &floor), compare(&floor, Comparison::Lt, value)]
            }
        };
        let parts = own.iter().map(|part| (part, true)).chain(self.site.context());
        let Some(through) = statements.all(product, parts, budget)? else { return Ok(None) };
        // Two counters may reach their ends in the same step.
        let others = model.transitions[via].writes.iter().copied().filter(|var| !self.assigned.contains(var));
        let atoms = &mut product.data.atoms;
        let mut step = vec![through, atoms.in_ranges(model, others, true)];
        if self.out_of_range == OutOfRange::Bounds {
            let inside = atoms.in_ranges(model, [self.var], true);
            step.push(atoms.not(inside));
        }
        let step = atoms.props.junction(true, step);
        let everything = [product.everything(budget)?];
        let writes = product.data.writes(&model.transitions[via].writes, Direction::Backward);
        let tempted = product.data.across(&everything, step, &writes, budget)?;
        let (possible, ranges) = (product.enabling(via, budget)?, in_ranges(product, budget)?);
        let blocked = product.data.minus(&tempted, possible, budget)?;
        let blocked = product.data.describe_region(&blocked, budget)?;
        // The search has forgotten the other variables, so it cannot tell whether they reach these values.
        let is_tracked = slicing::read_by(model, &product.data.atoms, [blocked]).is_subset(&product.slice.reads[via]);
        Ok((is_tracked && product.data.meets(&ranges, blocked, budget)?).then_some(blocked))
    }
}
