//! The title, enums, variables and states.

use crate::base::num::{self, Rat};
use crate::model::print::Printer;
use crate::model::{Enum, Finals, Model, Type, Var, quote_name};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

/// Variables share a line up to this width.
const WIDEST_LINE: usize = 100;

/// The model with no two things of one name. An imported enum may have had its name, or a value's, hidden by a
/// local name, and in the export both are local.
pub fn with_distinct_names(model: &Model) -> Model {
    let states = model.states.iter().map(|state| &state.name);
    let actions = model.actions.iter().map(|action| &action.name);
    let mut taken: FxHashSet<String> =
        model.vars.iter().map(|var| &var.name).chain(states).chain(actions).cloned().collect();
    let mut model = model.clone();
    for declared in &mut model.enums {
        if ["int", "rat", "bool", "string"].contains(&declared.name.as_str()) {
            declared.name.push('_');
        }
        for name in declared.values.iter_mut().chain([&mut declared.name]) {
            while !taken.insert(name.clone()) {
                name.push('_');
            }
        }
    }
    model
}

pub fn title(model: &Model) -> Vec<String> {
    model.name.iter().map(|name| format!("system {}", quote_name(name))).collect()
}

pub fn enums(model: &Model) -> Vec<String> {
    let values = |declared: &Enum| declared.values.iter().map(|value| quote_name(value)).join(", ");
    model.enums.iter().map(|it| format!("enum {} {{ {} }}", quote_name(&it.name), values(it))).collect()
}

/// Neighbours of one type, range and initial value share a line. The order stays, since runs show it.
pub fn vars(model: &Model) -> Vec<String> {
    let mut lines: Vec<(String, String)> = Vec::new();
    for var in &model.vars {
        let (name, tail) = (quote_name(&var.name), var_tail(model, var));
        match lines.last_mut() {
            Some((names, same)) if *same == tail && names.width() + name.width() + tail.width() + 8 <= WIDEST_LINE => {
                *names += &format!(", {name}");
            }
            _ => lines.push((name, tail)),
        }
    }
    lines.into_iter().map(|(names, tail)| format!("var {names}: {tail}")).collect()
}

pub fn var_tail(model: &Model, var: &Var) -> String {
    let mut text = match var.ty {
        Type::Int => "int".into(),
        Type::Rat => "rat".into(),
        Type::Bool => "bool".into(),
        Type::String => "string".into(),
        Type::Enum(id) => quote_name(&model.enums[id].name),
    };
    if var.min.is_some() || var.max.is_some() {
        let end = |end: &Option<Rat>| end.as_ref().map(num::plain).unwrap_or_default();
        text += &format!(" in {}..{}", end(&var.min), end(&var.max));
    }
    let initial = var.initial.as_ref().map_or("any".into(), |value| Printer::new(model).value(value));
    format!("{text} = {initial}")
}

/// `any`, or the markings.
pub fn finals(model: &Model) -> Vec<String> {
    match &model.finals {
        Finals::Any => vec!["any".into()],
        Finals::Entries(entries) => entries.iter().map(|entry| Printer::new(model).final_entry(entry)).collect(),
    }
}

pub fn states(model: &Model) -> Vec<String> {
    let finals = format!("final {}", finals(model).iter().unique().join(", "));
    let names = model.states.iter().map(|state| quote_name(&state.name)).join(", ");
    let states = (!model.states.is_empty()).then(|| format!("states {names}"));
    states.into_iter().chain([format!("initial {}", Printer::new(model).marking(&model.initial)), finals]).collect()
}
