//! The keys of a fault in a decision table. Rules count from 1.

use super::without_nulls;
use crate::analysis::decisions::{Cause, Fault, Flaw};
use crate::model::print::Printer;
use crate::model::{self, Model};
use crate::report::explain::decision::table;
use serde_json::{Map, Value, json};

pub fn facts(model: &Model, fault: &Fault) -> Value {
    let numbers = |rules: &[usize]| Vec::from_iter(rules.iter().map(|at| at + 1));
    let (rules, beaten_by, extent) = match &fault.flaw {
        Flaw::Gap(extent) => (Vec::new(), None, extent.as_ref()),
        Flaw::Overlap(pair) => (numbers(pair), None, None),
        Flaw::Dead(rule, Cause::Beaten(by)) => (numbers(&[*rule]), Some(numbers(by)), None),
        Flaw::Dead(rule, _) => (numbers(&[*rule]), None, None),
    };
    let wire = |value: &model::Value| match value {
        model::Value::Number(number) => json!(number.to_string()),
        model::Value::Bool(truth) => json!(truth),
        model::Value::String(text) => json!(**text),
        model::Value::Enum(..) => unreachable!("a table reads an enum"),
    };
    let input = fault.input.iter().map(|(var, value)| (model.vars[*var].name.clone(), wire(value)));
    without_nulls(json!({
        "decision": table(model, fault).1,
        "rules": rules,
        "beaten_by": beaten_by,
        "condition": extent.map(|it| Printer::new(model).formula(&it.condition)),
        "whole": extent.map(|it| it.is_whole),
        "input": Map::from_iter(input),
    }))
}
