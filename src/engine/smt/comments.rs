//! The comments of a script, which give its parts in `.ddsa` syntax.

use super::encode::Encoding;
use crate::base::text::safe;
use crate::engine::automaton::{Automaton, AutomatonStateId};
use crate::model::{Finals, Formula, FormulaKind, Marking, Question, TransitionId, Value};
use itertools::Itertools;

/// The operators and operands of a formula in a comment. A comment cannot share parts as a script does, and each level of
/// `<->` or of a def may double its text.
const MOST_PARTS_SHOWN: usize = 500;
const TOO_LONG: &str = "(too long to show)";

/// The text as one line of comment, whatever it holds.
pub fn comment(text: &str) -> String {
    format!("; {}", safe(text)).trim_end().to_owned() + "\n"
}

impl Encoding {
    /// Two lines of comment: `opening`, that there is no such run, and the question's formula.
    pub fn heading(&self, opening: &str, question: &Question) -> String {
        let run = if *question.finals == Finals::Any { "run" } else { "complete run" };
        comment(&format!("{opening} no {run} {}", if question.truth { "satisfies" } else { "breaks" }))
            + &comment(&format!("  {}", self.printer().formula(&question.formula)))
    }

    /// Comments that say what the symbols, and the integers for strings and enum values, stand for.
    pub fn legend(&self) -> String {
        let printer = self.printer();
        let mut text = comment("`x.now` is the value of `x` before a step, and `x.next` its value after it.");
        for var in self.model.vars.indices() {
            let stem = self.name(var, 0).stem;
            if *stem != self.model.vars[var].name {
                text += &comment(&format!("  {stem} is {}", printer.vars([var])));
            }
        }
        let mut codes = |title: String, values: Vec<Value>| {
            let mut codes =
                values.iter().enumerate().map(|(code, value)| format!("{} is {code}", printer.value(value)));
            text += &comment(&format!("{title}: {}.", codes.join(", ")));
        };
        for (id, enumeration) in self.model.enums.iter_enumerated() {
            let values = (0..enumeration.values.len()).map(|position| Value::Enum(id, position));
            codes(format!("The values of {} are integers", enumeration.name), values.collect());
        }
        if !self.strings.is_empty() {
            codes("Strings are integers".into(), self.strings.iter().cloned().map(Value::String).collect());
        }
        text
    }

    /// A formula that speaks of variables only.
    pub fn describe_formula(&mut self, formula: &Formula) -> String {
        if self.formula(formula).size() <= MOST_PARTS_SHOWN { self.printer().formula(formula) } else { TOO_LONG.into() }
    }

    /// `name: from -> to writes x when guard`
    pub fn describe_transition(&mut self, transition: TransitionId) -> String {
        let guard = self.model.transitions[transition].guard.clone();
        let guard = guard.map(|guard| format!(" when {}", self.describe_formula(&guard))).unwrap_or_default();
        let printer = self.printer();
        let (name, transition) = (printer.instance(transition), &self.model.transitions[transition]);
        let (from, to) = (printer.marking(&transition.from), printer.marking(&transition.to));
        let written = printer.vars(transition.writes.iter().copied());
        let writes = if written.is_empty() { "" } else { " writes " };
        let clears = if transition.clears.is_empty() { "" } else { " clears " };
        let clears = format!("{clears}{}", printer.states(&transition.clears));
        format!("{name}: {from} -> {to}{clears}{writes}{written}{guard}")
    }

    /// The conjunction of the obligations, or `nothing`.
    pub fn describe_obligations(&mut self, automaton: &Automaton, owing: AutomatonStateId) -> String {
        let size = |condition| self.formula(automaton.condition(condition)).size();
        if !automaton.is_within(owing, MOST_PARTS_SHOWN)
            || automaton.visible_ahead(owing).conditions.into_iter().map(size).sum::<usize>() > MOST_PARTS_SHOWN
        {
            return TOO_LONG.into();
        }
        let parts: Vec<_> = automaton.obligations(owing).iter().map(|&part| automaton.formula(part)).collect();
        if parts.is_empty() { "nothing".into() } else { self.printer().formula(&FormulaKind::And(parts).into()) }
    }

    /// `billing + packed, owing F shipped`
    pub fn describe_location(
        &mut self,
        automaton: &Automaton,
        marking: &Marking,
        owing: Option<AutomatonStateId>,
    ) -> String {
        let all_counted = self.counted.len() == self.model.states.len();
        let mut text = if all_counted { "any marking".to_owned() } else { self.printer().marking(marking) };
        text.extend(owing.map(|owing| format!(", owing {}", self.describe_obligations(automaton, owing))));
        text
    }
}
