//! A model without what a net has no words for: families, parameters, having no states, and the inputs of a diagram.

use crate::base::source::Span;
use crate::model::{Action, FinalEntry, Finals, Marking, Model, Role, State, Transition, Type, Value, Var};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::borrow::Cow;

/// It has the model's runs. A cell becomes the variable `allowed_1_2`, and a parameter that is chosen the variable `pay_n`,
/// since ProM reads no brackets in a guard. A model without states gets one, which every step leaves and enters.
pub fn flat(model: &Model) -> Cow<'_, Model> {
    let is_plain = |var: &Var| var.role == Role::Declared && var.cell.is_none() && !model.is_counter(&var.name);
    let needs_state = model.states.is_empty() && model.finals == Finals::Any && !model.lacks_final;
    if model.vars.iter().all(is_plain) && !needs_state && model.diagram.is_none() {
        return Cow::Borrowed(model);
    }
    let mut model = model.clone();
    // Only claims speak of these, and they come last.
    model.vars.retain(|var| var.role != Role::Bound);
    let mut taken: FxHashSet<String> =
        model.vars.iter().filter(|var| is_plain(var)).map(|var| var.name.clone()).collect();
    for var in model.vars.iter_mut().filter(|var| !is_plain(var)) {
        let name = var.name.replace('-', "m");
        let words = name.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).join("_");
        (var.name, var.role, var.cell) = (words, Role::Declared, None);
        while !taken.insert(var.name.clone()) {
            var.name.push('_');
        }
    }
    if needs_state {
        let token = Marking::from_iter([(
            model.states.push(State { name: "running".into(), span: Span::nowhere(), cell: None }),
            1,
        )]);
        model.transitions.iter_mut().for_each(|step| (step.from, step.to) = (token.clone(), token.clone()));
        (model.initial, model.finals) = (token.clone(), Finals::Entries(vec![FinalEntry::Exactly(token)]));
    }
    if model.diagram.is_some() {
        write_inputs_first(&mut model);
    }
    Cow::Owned(model)
}

/// The user of a diagram cannot say how its variables start, so a silent first step gives them the values that they may have.
fn write_inputs_first(model: &mut Model) {
    let writes = model.vars.indices().filter(|&var| model.vars[var].initial.is_none()).collect_vec();
    if writes.is_empty() {
        return;
    }
    for var in model.vars.iter_mut().filter(|var| var.initial.is_none()) {
        var.initial = Some(match var.ty {
            Type::Bool => Value::Bool(false),
            Type::Int | Type::Rat => Value::Number(var.min.clone().or(var.max.clone()).unwrap_or_default()),
            Type::String => Value::String("".into()),
            Type::Enum(id) => Value::Enum(id, 0),
        });
    }
    let span = Span::nowhere();
    let before = model.states.push(State { name: "(no inputs yet)".into(), span, cell: None });
    let action = model.actions.push(Action { name: "(inputs)".into(), is_silent: true, span, pattern: String::new() });
    let from = Marking::from_iter([(before, 1)]);
    let (to, arguments, clears) = (std::mem::replace(&mut model.initial, from.clone()), Vec::new(), Vec::new());
    model.transitions.push(Transition { action, arguments, from, to, clears, guard: None, writes, span });
}
