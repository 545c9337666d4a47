//! A model without what a net has no words for: families, parameters, and having no states.

use crate::base::source::Span;
use crate::model::{FinalEntry, Finals, Marking, Model, Role, State};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::borrow::Cow;

/// It has the model's runs. A cell becomes the variable `allowed_1_2`, and a parameter that is chosen the variable `pay_n`,
/// since ProM reads no brackets in a guard. A model without states gets one, which every step leaves and enters.
pub fn flat(model: &Model) -> Cow<'_, Model> {
    let is_plain = |var: &crate::model::Var| var.role == Role::Declared && var.cell.is_none();
    let needs_state = model.states.is_empty() && model.finals == Finals::Any && !model.lacks_final;
    if model.vars.iter().all(is_plain) && !needs_state {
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
    Cow::Owned(model)
}
