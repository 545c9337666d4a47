//! The faults of decision tables in words.

use super::parts::quote;
use crate::analysis::decisions::{Cause, Extent, Fault, Flaw};
use crate::base::source::Label;
use crate::base::text::few;
use crate::model::decision::{Policy, Table};
use crate::model::print::Printer;
use crate::model::{Formula, Model, quote_name};
use itertools::Itertools;

/// A message names at most so many rules.
const MOST_NAMED: usize = 5;

/// The table of a fault, and the name of its decision.
pub fn table<'a>(model: &'a Model, fault: &Fault) -> (&'a Table<Formula>, &'a str) {
    let Some(diagram) = &model.diagram else { unreachable!("only a diagram has tables") };
    let table = &diagram.tables[fault.table];
    (table, &diagram.elements[table.element].name)
}

/// `rule 2`, or `rules 2 and 3`.
fn rules(all: &[usize]) -> String {
    format!("rule{} {}", if all.len() == 1 { "" } else { "s" }, few(all.iter().map(|at| at + 1), MOST_NAMED, "and"))
}

/// The words before some code, and the code in backticks unless it has its own.
fn clause(words: &str, code: &str) -> String {
    match code {
        "" => String::new(),
        _ if code.contains('`') => format!("{words} {code}"),
        _ => format!("{words} `{code}`"),
    }
}

/// The fault in one line.
pub fn message(model: &Model, fault: &Fault) -> String {
    let ((table, name), printer) = (table(model, fault), Printer::new(model));
    let mut values = fault
        .input
        .iter()
        .map(|(var, value)| format!("{} = {}", quote_name(&model.vars[*var].name), printer.value(value)));
    let (name, input) = (quote(name), values.join(", "));
    match &fault.flaw {
        Flaw::Gap(Some(Extent { condition, is_whole })) if condition.truth().is_none() => {
            let when = clause(" when", &printer.formula(condition));
            let more = if *is_whole { "" } else { ", and in other cases" };
            format!("no rule of {name} matches{when}{}{more}", clause(", as for", &input))
        }
        Flaw::Gap(_) => format!("no rule of {name} matches{}", clause("", &input)),
        Flaw::Overlap(pair) => {
            let differ = if table.policy == Policy::Any { ", with different outputs" } else { "" };
            format!("{} of {name} both match{}{differ}", rules(pair), clause("", &input))
        }
        Flaw::Dead(rule, cause) => {
            let why = match cause {
                Cause::Entries => "no input matches it".to_owned(),
                Cause::Context => "no input that the table can get matches it".to_owned(),
                Cause::Beaten(by) => {
                    let verb = if by.len() == 1 { "takes" } else { "take" };
                    format!("{} {verb} all its inputs{}", rules(by), clause(", such as", &input))
                }
            };
            format!("{} of {name} never fires: {why}", rules(&[*rule]))
        }
    }
}

/// The places in the source that have a part in it.
pub fn labels(model: &Model, fault: &Fault) -> Vec<Label> {
    let (table, _) = table(model, fault);
    let rule =
        |at: usize, words: &str| Label { span: table.rules[at].span, message: format!("rule {} {words}", at + 1) };
    match &fault.flaw {
        Flaw::Gap(_) => {
            vec![Label { span: table.span, message: "this table needs another rule, or a default output".into() }]
        }
        Flaw::Overlap([earlier, later]) => {
            let words = match table.policy {
                Policy::Any => "matches too, and under ANY it must give the same outputs",
                _ => "matches too, and under UNIQUE only one may",
            };
            vec![rule(*later, words), rule(*earlier, "matches")]
        }
        Flaw::Dead(at, Cause::Entries) => vec![rule(*at, "has entries that no values satisfy")],
        Flaw::Dead(at, Cause::Context) => {
            vec![rule(*at, "needs values that are not allowed, or that no required decision gives")]
        }
        Flaw::Dead(at, Cause::Beaten(by)) => {
            let words = if table.policy == Policy::First { "comes first" } else { "has a higher priority" };
            [rule(*at, "never fires")]
                .into_iter()
                .chain(by.iter().take(MOST_NAMED).map(|&it| rule(it, words)))
                .collect()
        }
    }
}

/// What stands beside the last row of its run.
pub fn note(fault: &Fault) -> String {
    match &fault.flaw {
        Flaw::Gap(_) => "no rule matches".to_owned(),
        Flaw::Overlap(pair) => format!("{} match", rules(pair)),
        Flaw::Dead(rule, _) => format!("{} matches, but is beaten", rules(&[*rule])),
    }
}
