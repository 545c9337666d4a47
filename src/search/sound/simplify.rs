//! Shortens a condition without changing where it holds within a region.
//!
//! Each part is simplified within the values for which it decides the whole, as in Dillig, Dillig and Aiken, *Small
//! Formulas for Large Programs*, SAS 2010. Within `age > 0`, the condition `age > 0 && age <= 18` becomes `age <= 18`.

use super::region;
use crate::atoms::PropId;
use crate::budget::{Budget, Stop};
use crate::ids::Junction;
use crate::search::plan::{Data, Tuple};

/// Work spent on one condition, which is as exact without it.
const PATIENCE: u64 = 1_000_000;

/// The shortest form found of some statements that all agree within the region.
pub fn simplest(data: &mut Data, forms: &[PropId], within: &[Tuple], budget: &Budget) -> Result<PropId, Stop> {
    let mut simplified = Vec::new();
    for &form in forms {
        simplified.push(budget.within(PATIENCE, || simplify(data, form, within, budget))?.unwrap_or(form));
    }
    Ok(simplified.into_iter().min_by_key(|&form| data.atoms.atoms_in([form]).len()).unwrap_or(forms[0]))
}

fn simplify(data: &mut Data, prop: PropId, within: &[Tuple], budget: &Budget) -> Result<PropId, Stop> {
    if !region::meets(data, within, prop, budget)? {
        return Ok(data.atoms.constant(false));
    }
    if region::minus(data, within, prop, budget)?.is_empty() {
        return Ok(data.atoms.constant(true));
    }
    let Some((all, parts)) = data.atoms.props[prop].parts() else { return Ok(prop) };
    let mut parts = parts.to_vec();
    for index in (0..parts.len()).rev() {
        budget.spend(parts.len())?;
        let others = parts.iter().enumerate().filter(|&(other, _)| other != index).map(|(_, &part)| part);
        let others = data.atoms.props.junction(all, others);
        let deciding = if all { region::meet } else { region::minus }(data, within, others, budget)?;
        parts[index] = if deciding.is_empty() {
            data.atoms.constant(all)
        } else {
            simplify(data, parts[index], &deciding, budget)?
        };
    }
    Ok(data.atoms.props.junction(all, parts))
}
