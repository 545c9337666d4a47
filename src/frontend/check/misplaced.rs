//! What may stand in a guard, a claim, an invariant and a constant.

use super::expand::Expander;
use super::log::named;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::syntax::show;
use crate::model::{ActionId, StateId, VarRef, quote_name};

pub const KEEP_EARLIER_VALUE: &str = "to compare `x` with its value before a step `a`, add a variable `old`, put `old' == x` in the guard of `a`, \
    and write a property such as `G [a] x >= old`";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Guard,
    /// A witness or a property.
    Claim,
    Invariant,
    /// With what the constant is, such as "an initial value".
    Constant(&'static str),
}

#[derive(Clone, Copy)]
pub enum Feature {
    Variable(VarRef),
    State(StateId),
    Action(ActionId),
    Silent,
    Last,
    Temporal,
}

impl Expander<'_> {
    /// Notes an error if the feature may not stand here. Expansion goes on, except in a constant.
    pub fn admit(&mut self, feature: Feature, span: Span) -> Option<()> {
        let error = match (self.place, feature) {
            (Place::Constant(what), _) => {
                let error = Diagnostic::error(
                    "not-constant",
                    format!("{what} must be fixed, but {}", self.what(feature, span)),
                );
                return self.fail(error.at(span).help("use only literals, constants and enum values here"));
            }
            (Place::Claim | Place::Invariant, Feature::Variable(var)) if var.primed => self.prime_in_claim(var, span),
            (_, Feature::Variable(_)) | (Place::Claim, _) | (Place::Invariant, Feature::State(_)) => return Some(()),
            (Place::Guard, _) => {
                let help = match feature {
                    Feature::State(_) => "write `tokens(s) > 0` for a token on a state, and `tokens(s) == 0` for none",
                    Feature::Action(_) => "to remember that an action happened, let it set a `bool` variable",
                    _ => "a guard sees one step: `x` is the value before it and `x'` the value after",
                };
                let message =
                    format!("a guard speaks of variables and counts of tokens only, but {}", self.what(feature, span));
                Diagnostic::error("not-in-guard", message).at(span).help(help)
            }
            (Place::Invariant, _) => {
                let message = format!("an invariant speaks of one configuration, but {}", self.what(feature, span));
                let mut error = Diagnostic::error("not-in-invariant", message).at(span);
                if matches!(self.sources.snippet(span), "G" | "□") {
                    error = error.help("an invariant is checked everywhere, so a `G` around all of it can be left out");
                }
                error.help("to speak of runs, make it a `property`, in which `G (…)` stands for \"everywhere\"")
            }
        };
        self.defer(error);
        Some(())
    }

    /// Expands the operands of a temporal operator. If the operator is out of place, that is the one mistake.
    pub fn temporal<T>(&mut self, operator: Span, operands: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let before = self.deferred.len();
        self.admit(Feature::Temporal, operator)?;
        let after = self.deferred.len();
        let operands = operands(self);
        if after > before {
            self.deferred.truncate(after);
        }
        operands
    }

    fn what(&self, feature: Feature, span: Span) -> String {
        match feature {
            Feature::Variable(it) => format!("{} is a variable", named(&self.names.vars[it.var].0.text)),
            Feature::State(state) => format!("{} is a state", named(&self.names.states[state].name)),
            Feature::Action(action) => format!("{} is an action", named(&self.names.actions[action].name)),
            Feature::Silent => "`silent` speaks of the next step".to_owned(),
            Feature::Last => "`last` speaks of the end of a run".to_owned(),
            Feature::Temporal if self.program.in_library(span) => "this def is temporal".to_owned(),
            Feature::Temporal => format!("{} is a temporal operator", self.shown(span)),
        }
    }

    fn prime_in_claim(&self, var: VarRef, span: Span) -> Diagnostic {
        let name = quote_name(&self.names.vars[var.var].0.text);
        let message = format!("{} is the value after a step, and a claim has no step", show(&format!("{name}'")));
        let test = match self.place {
            Place::Invariant => "an invariant such as `x > 0` is checked after every step, and needs no prime",
            _ => "to compare `x` with a constant after each step `a`, write a property such as `G [a] x > 0`",
        };
        Diagnostic::error("prime-in-claim", message).at(span).help(test).help(KEEP_EARLIER_VALUE)
    }
}
