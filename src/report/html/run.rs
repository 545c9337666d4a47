//! A run, for the page. All arithmetic happens here, exactly; the script only places what it is given.

use super::diagram::{Tokens, passage};
use super::model::{OBJECT_BYTES, listed_vars, tokens};
use crate::base::budget::{Budget, Stop};
use crate::base::num::{self, Rat};
use crate::base::source::Sources;
use crate::base::text::grouped;
use crate::model::{AnyNode, Evaluator, FOLDED_FROM, Formula, Model, Step, Trace, Value, VarId};
use crate::report::explain::account::Account;
use crate::report::explain::fill::Filler;
use crate::report::explain::rows::Rows;
use crate::report::terminal::annotated::conditions;
use crate::report::terminal::table::{self, whole_value};
use crate::report::text::{safe, shorten};
use itertools::Itertools;
use serde_json::{Value as Json, json};

const MOST_CONDITIONS: usize = 40;
const MOST_GIVEN: usize = 6;
const LONGEST_CONDITION: usize = 400;
const PLOT_HEIGHT: u16 = 1000;

/// The budget is left holding it.
pub fn describe(model: &Model, sources: &Sources, account: &Account, budget: &Budget) -> Result<Json, Stop> {
    let Account { trace, notes, rows, .. } = account;
    let rows = if trace.length() < FOLDED_FROM.into() { &Rows::all(trace) } else { rows };
    let (listed, on_diagram) = (listed_vars(model), Tokens::new(model));
    let position = |&row: &usize| {
        let at = trace.kept.at(row);
        budget.fill(2 * OBJECT_BYTES + 4 * at.size())?;
        let mut given = if notes.contains_key(&row) { account.given(model, row, budget)? } else { Vec::new() };
        if given.len() > MOST_GIVEN {
            given.splice(MOST_GIVEN.., ["…".into()]);
        }
        let mut position = json!({
            "number": grouped(trace.number(row)),
            "skipped": rows.breaks.get(&row),
            "step": step(model, sources, trace, row, budget)?,
            "tokens": tokens(&at.marking),
            "values": listed.iter().map(|&var| text(model, &at.values[var], budget)).collect::<Result<Json, _>>()?,
            "notes": notes.get(&row).unwrap_or(&Vec::new()),
            "given": given,
        });
        if let Some(tokens) = &on_diagram {
            tokens.describe(trace, row, budget)?.into_iter().for_each(|(key, value)| position[key] = value);
        }
        Ok(position)
    };
    let positions: Json = rows.shown.iter().map(position).collect::<Result<_, Stop>>()?;
    let plots = listed.iter().map(|&var| budget.spend(32 * rows.shown.len()).map(|()| plot(trace, rows, var)));
    Ok(Json::from_iter([("positions", positions), ("plots", plots.collect::<Result<_, _>>()?)]))
}

fn text(model: &Model, value: &Value, budget: &Budget) -> Result<String, Stop> {
    let text = safe(&whole_value(model, value));
    budget.fill(text.len()).map(|()| text)
}

/// The step that a row is named after, with the conditions and the changes of the hidden steps that follow it.
fn step(model: &Model, sources: &Sources, trace: &Trace, row: usize, budget: &Budget) -> Result<Option<Json>, Stop> {
    let Some(own) = trace.step_to(row) else { return Ok(None) };
    let (mut listed, mut unlisted) = (Vec::new(), 0);
    for position in passage(trace, row) {
        let Step { transition, after } = &trace.kept.steps[position - 1];
        let mut evaluator = Evaluator::on_step(trace.before(position), &after.values);
        let mut parts = conditions(&model.transitions[*transition], &mut evaluator);
        parts.retain(|part| !is_bookkeeping(model, part.formula));
        unlisted += parts.split_off(parts.len().min(MOST_CONDITIONS - listed.len())).len();
        for part in parts {
            let filled = Filler::new(model, &mut evaluator, 0).fill(part.formula, budget)?;
            let text = shorten(&safe(&part.guard_text(model, sources)), LONGEST_CONDITION);
            budget.fill(OBJECT_BYTES + text.len() + filled.len())?;
            listed.push(json!({"text": text, "filled": filled, "holds": evaluator.holds(part.formula, 0)}));
        }
    }
    if model.diagram.is_some() {
        // A gateway may ask the same twice: for the flow that it takes, and against those before that.
        listed = listed.into_iter().unique_by(Json::to_string).collect();
    }
    let (before, after) = (&trace.before(*passage(trace, row).start()).values, &trace.kept.at(row).values);
    let changed = listed_vars(model).into_iter().enumerate().filter(|&(_, var)| before[var] != after[var]);
    let changes = changed.map(|(index, var)| Ok(json!([index, text(model, &before[var], budget)?])));
    Ok(Some(json!({
        "transition": own.transition.index(),
        "action": shorten(&safe(&table::step(model, own.transition, Some(&own.after))), LONGEST_CONDITION),
        "conditions": listed,
        "unlisted": unlisted,
        "changes": changes.collect::<Result<Json, Stop>>()?,
    })))
}

/// Whether a condition speaks of counters or states that the reader of a diagram has added.
fn is_bookkeeping(model: &Model, condition: &Formula) -> bool {
    let Some(diagram) = &model.diagram else { return false };
    let condition = AnyNode::Formula(condition);
    condition.vars().any(|it| diagram.is_counter(&model.vars[it.var].name))
        || condition.counted_states().any(|state| state < diagram.places.len())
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
