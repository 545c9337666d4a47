//! What the reader has to say of a diagram: errors, and warnings of what it approximates.

use crate::base::source::{Diagnostic, Span};
use crate::base::text::list;
use crate::frontend::expression::Unreadable;
use crate::model::diagram::Element;
use itertools::Itertools;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, derive_more::Display)]
pub enum Approximation {
    #[display("timers")]
    Timer,
    #[display("conditional events")]
    Conditional,
    #[display("signals from outside")]
    Signal,
    #[display("multiple instances")]
    MultiInstance,
    #[display("instances that overlap")]
    Overlap,
    #[display("compensation")]
    Compensation,
    #[display("processes or decisions that are not at hand")]
    Missing,
    #[display("the scopes of variables")]
    Scope,
    #[display("results that are lists")]
    List,
    #[display("expressions that are not read")]
    Expression,
}

#[derive(Default)]
pub struct Remarks {
    pub diagnostics: Vec<Diagnostic>,
    approximations: BTreeSet<Approximation>,
}

impl Remarks {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Something that no diagram may have.
    pub fn malformed(&mut self, message: String, span: Span, help: &str) {
        self.diagnostics.push(Diagnostic::error("bad-diagram", message).at(span).help(help));
    }

    /// `what` is in the plural: "complex gateways".
    pub fn refuse(&mut self, what: &str, element: &Element, help: &str) {
        let message = format!("ddsac does not read {what}, such as {}", element.phrase);
        self.diagnostics.push(Diagnostic::error("unsupported-element", message).at(element.span).help(help));
    }

    /// `how` goes on from the element's name: "may fire at any time".
    pub fn approximate(&mut self, approximation: Approximation, element: &Element, how: &str, help: &str) {
        let message = format!("{} {how}", element.phrase);
        let warning = match approximation {
            Approximation::Overlap => Diagnostic::warning("overlapping-instances", message),
            _ => Diagnostic::warning("approximated", message),
        };
        self.diagnostics.push(warning.at(element.span).help(help));
        self.approximations.insert(approximation);
    }

    pub fn loose(&mut self, element: &Element, how: &str, help: &str) {
        let warning = Diagnostic::warning("loose-element", format!("{} {how}", element.phrase));
        self.diagnostics.push(warning.at(element.span).help(help));
    }

    /// `effect` is what it is taken for: "this condition is a free choice".
    pub fn unread(&mut self, Unreadable { reason, span, is_prose }: Unreadable, effect: &str) {
        let warning = Diagnostic::warning("unread-expression", format!("{effect}, since {reason}")).at(span);
        self.diagnostics.push(warning.help(match is_prose {
            true => "to have it checked, write it in FEEL, as in `=amount > 100`, or in JUEL, as in `${amount > 100}`",
            false => "ddsac reads linear arithmetic, Booleans, and the equality of strings",
        }));
        self.note(Approximation::Expression);
    }

    /// An approximation that has been warned of elsewhere.
    pub fn note(&mut self, approximation: Approximation) {
        self.approximations.insert(approximation);
    }

    pub fn caveat(&self) -> Option<String> {
        let all = &self.approximations;
        (!all.is_empty()).then(|| format!("this may depend on what is approximated: {}", list(all)))
    }

    /// Each once, although a process that is called twice is read twice.
    pub fn finish(self) -> Vec<Diagnostic> {
        self.diagnostics.into_iter().unique().collect()
    }
}
