//! DMN 1.1 to 1.5: decision tables and literal expressions, and the decisions that they require.
//!
//! | File | Its job |
//! |---|---|
//! | `document`, `logic`, `types` | From XML to decisions, whose entries are trees or the reason why they are not |
//! | `scope` | Which names stand for the outputs of other decisions |
//! | `evaluation`, `admission`, `effect` | From a decision to a guard, and to the table that `sound` judges |
//! | `module` | The model of a file on its own |

mod admission;
mod document;
mod effect;
mod evaluation;
mod logic;
mod module;
mod scope;
mod types;

pub use module::read;

use super::expression::Variables;
use super::syntax::tree::{Expr, Name};
use super::xml;
use crate::base::source::{Diagnostic, Span};
use crate::model::{decision, diagram};
use evaluation::Evaluator;
use logic::Logic;
use types::Types;

const BAD_TABLE: &str = "bad-table";
const UNSUPPORTED: &str = "unsupported-decision";

/// The decisions of one file, each after those that it requires.
pub struct Decisions {
    all: Vec<Decision>,
    types: Types,
}

struct Decision {
    id: String,
    /// No other decision has it.
    name: String,
    /// What expressions may call its result.
    aliases: Vec<String>,
    span: Span,
    /// The decisions that it requires, directly or not, in their order.
    requires: Vec<usize>,
    /// The names of the input data that it requires.
    inputs: Vec<String>,
    /// Its errors count only if it is evaluated.
    logic: Result<Logic, Diagnostic>,
}

/// One decision as a step.
#[derive(Clone)]
pub struct Evaluation {
    pub element: diagram::Element,
    pub reads: Vec<Name>,
    pub writes: Vec<Name>,
    /// A guard over `reads` and the primed `writes`, which never blocks.
    pub effect: Option<Expr>,
    /// Whether all of the decision could be read.
    pub is_exact: bool,
    /// The caller sets its `element`, `task` and `place`.
    pub table: Option<decision::Table<Expr>>,
}

impl Decisions {
    pub fn read(root: xml::Element, text: &str) -> Result<Self, Vec<Diagnostic>> {
        document::read(root, text).map_err(|error| vec![error])
    }

    /// The decision last, after those that it requires, or none after an error. `result` is told the name of an output
    /// of the last decision and whether it is the only one, and names the variable that it is written to.
    pub fn evaluations(
        &self,
        id: &str,
        result: &dyn Fn(&str, bool) -> String,
        variables: &mut Variables,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<Evaluation> {
        let Some(last) = self.all.iter().position(|decision| decision.id == id) else { return Vec::new() };
        let order = self.all[last].requires.iter().copied().chain([last]);
        let mut target = |index: usize, output: &str, is_only: bool| match &self.all[index] {
            decision if index != last => decision.private_name(output),
            decision => result(if output.is_empty() { &decision.aliases[0] } else { output }, is_only),
        };
        Evaluator::new(self, variables, diagnostics).all(order, &mut target)
    }
}

impl Decision {
    /// A name for the variable of an output that no process has.
    fn private_name(&self, output: &str) -> String {
        format!("{} of {}", if output.is_empty() { "result" } else { output }, self.name)
    }
}
