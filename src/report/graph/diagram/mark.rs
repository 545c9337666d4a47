//! Where a problem is on a diagram.

use crate::analysis::soundness::{Flaw, Mishap, Problem, Reached};
use crate::model::diagram::ElementId;
use crate::model::{Formula, Model};
use crate::report::explain::diagram::condition_text;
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

fn when(model: &Model, words: &str, condition: &Formula) -> String {
    condition_text(model, condition).map_or_else(|| words.to_owned(), |text| format!("{words}\nwhen {text}"))
}
