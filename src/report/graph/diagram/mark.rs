//! Where a problem is on a diagram.

use crate::analysis::soundness::{Flaw, Mishap, Problem, Reached};
use crate::model::diagram::ElementId;
use crate::model::print::Printer;
use crate::model::{AnyNode, Formula, FormulaKind, Model};
use itertools::Itertools;

/// The elements that are at fault, and a few words on the first of them.
#[derive(Debug, Clone, Default)]
pub struct Mark {
    pub elements: Vec<ElementId>,
    pub words: String,
}

impl Mark {
    /// It has no elements unless the model is a diagram.
    pub fn of(model: &Model, problem: &Problem) -> Self {
        let Some(diagram) = &model.diagram else { return Self::default() };
        let when = |words, condition| when(model, words, condition);
        let (words, others) = match problem {
            Problem::Unbounded { .. } => {
                let places = problem.growing(model).into_iter().filter_map(|state| diagram.places.get(state));
                ("Tokens pile up here".into(), places.filter(|it| !it.is_flag).map(|it| it.element).collect())
            }
            Problem::Reached(Reached { flaw: Flaw::Deadlock, marking, condition, .. }) => {
                (when("Stuck here", condition), diagram.waiting(marking))
            }
            Problem::Reached(Reached { condition, .. }) => (when("No run ends from here", condition), Vec::new()),
            Problem::Mishap(Mishap { condition: Some(condition), .. }) => (when("Stuck here", condition), Vec::new()),
            Problem::Mishap(_) => ("Reached twice".into(), Vec::new()),
            Problem::Unsafe { .. } => ("Two tokens at once".into(), Vec::new()),
            Problem::Dead(..) => ("Never occurs".into(), Vec::new()),
            Problem::Table(fault) => (format!("Decision table: {}", fault.kind().replace('-', " ")), Vec::new()),
        };
        Self { elements: problem.culprit(model).into_iter().chain(others).unique().collect(), words }
    }
}

/// The words and the condition, without its parts that speak only of counters.
fn when(model: &Model, words: &str, condition: &Formula) -> String {
    let parts = if let FormulaKind::And(parts) = &*condition.kind { parts } else { std::slice::from_ref(condition) };
    let is_users =
        |part: &&Formula| AnyNode::Formula(part).vars().any(|it| !model.is_counter(&model.vars[it.var].name));
    match Formula::junction(true, parts.iter().filter(is_users).cloned()) {
        condition if condition.truth() == Some(true) => words.to_owned(),
        condition => format!("{words}\nwhen {}", Printer::new(model).formula(&condition)),
    }
}
