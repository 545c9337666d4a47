//! A run, for the page. All arithmetic happens here, exactly; the script only places what it is given.

use super::model::{OBJECT_BYTES, tokens};
use crate::base::budget::{Budget, Stop};
use crate::base::num::{self, Rat};
use crate::base::source::Sources;
use crate::base::text::grouped;
use crate::model::{Evaluator, FOLDED_FROM, Model, Trace, Value, VarId};
use crate::report::explain::account::Account;
use crate::report::explain::fill::Filler;
use crate::report::explain::rows::Rows;
use crate::report::terminal::annotated::conditions;
use crate::report::terminal::table::{self, whole_value};
use crate::report::text::{safe, shorten};
use serde_json::{Value as Json, json};

const MOST_CONDITIONS: usize = 40;
const MOST_GIVEN: usize = 6;
const LONGEST_CONDITION: usize = 400;
const PLOT_HEIGHT: u16 = 1000;

/// The budget is left holding it.
pub fn describe(model: &Model, sources: &Sources, account: &Account, budget: &Budget) -> Result<Json, Stop> {
    let Account { trace, notes, rows, .. } = account;
    let rows = if trace.length() < FOLDED_FROM.into() { &Rows::all(trace) } else { rows };
    let declared = model.declared_vars();
    let position = |&row: &usize| {
        let at = trace.kept.at(row);
        budget.fill(2 * OBJECT_BYTES + 4 * at.size())?;
        let mut given = if notes.contains_key(&row) { account.given(model, row, budget)? } else { Vec::new() };
        if given.len() > MOST_GIVEN {
            given.splice(MOST_GIVEN.., ["…".into()]);
        }
        Ok(json!({
            "number": grouped(trace.number(row)),
            "skipped": rows.breaks.get(&row),
            "step": (row > 0).then(|| step(model, sources, trace, row, budget)).transpose()?,
            "tokens": tokens(&at.marking),
            "values": at.values.iter().take(declared.len()).map(|value| text(model, value, budget)).collect::<Result<Json, _>>()?,
            "notes": notes.get(&row).unwrap_or(&Vec::new()),
            "given": given,
        }))
    };
    let positions: Json = rows.shown.iter().map(position).collect::<Result<_, Stop>>()?;
    let plots = declared.indices().map(|var| budget.spend(32 * rows.shown.len()).map(|()| plot(trace, rows, var)));
    Ok(Json::from_iter([("positions", positions), ("plots", plots.collect::<Result<_, _>>()?)]))
}

fn text(model: &Model, value: &Value, budget: &Budget) -> Result<String, Stop> {
    let text = safe(&whole_value(model, value));
    budget.fill(text.len()).map(|()| text)
}

fn step(model: &Model, sources: &Sources, trace: &Trace, row: usize, budget: &Budget) -> Result<Json, Stop> {
    let via = trace.kept.steps[row - 1].transition;
    let (before, after) = (&trace.before(row).values, &trace.kept.at(row).values);
    let mut evaluator = Evaluator::on_step(trace.before(row), after);
    let parts = conditions(&model.transitions[via], &mut evaluator);
    let listed = parts.iter().take(MOST_CONDITIONS).map(|part| {
        let filled = Filler::new(model, &mut evaluator, 0).fill(part.formula, budget)?;
        let text = shorten(&safe(&part.guard_text(model, sources)), LONGEST_CONDITION);
        budget.fill(OBJECT_BYTES + text.len() + filled.len())?;
        Ok(json!({"text": text, "filled": filled, "holds": evaluator.holds(part.formula, 0)}))
    });
    let changed = model.declared_vars().indices().filter(|&var| before[var] != after[var]);
    let changes = changed.map(|var| Ok(json!([var.index(), text(model, &before[var], budget)?])));
    Ok(json!({
        "transition": via.index(),
        "action": shorten(&safe(&table::step(model, via, Some(trace.kept.at(row)))), LONGEST_CONDITION),
        "conditions": listed.collect::<Result<Json, Stop>>()?,
        "unlisted": parts.len().saturating_sub(MOST_CONDITIONS),
        "changes": changes.collect::<Result<Json, Stop>>()?,
    }))
}

fn plot(trace: &Trace, rows: &Rows, var: VarId) -> Option<Json> {
    let number = |row: usize| match &trace.kept.at(row).values[var] {
        Value::Number(number) => Some(number),
        _ => None,
    };
    let numbers: Vec<&Rat> = rows.shown.iter().map(|&row| number(row)).collect::<Option<_>>()?;
    let (least, most) = (*numbers.iter().min()?, *numbers.iter().max()?);
    let range = if least == most { Rat::ONE } else { most - least };
    let height = |number: &Rat| u16::try_from(((number - least) * Rat::from(PLOT_HEIGHT) / &range).floor()).ok();
    let heights: Json = numbers.into_iter().map(height).collect::<Option<_>>()?;
    Some(json!({"least": num::plain(least), "most": num::plain(most), "heights": heights}))
}
