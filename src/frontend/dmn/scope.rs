//! What the names in a decision stand for.
//!
//! The standard calls a required result by its decision's name, Camunda 8 by that one's id, and Camunda 7 by the name of
//! the output. All three are understood. Any other name is an input.

use super::{Decision, Decisions};

pub enum Meaning {
    Input,
    /// A decision, and one of its outputs.
    Output(usize, usize),
    /// A list or a record, which no variable holds.
    Compound,
}

/// What follows `head` in a path that starts with it.
fn after<'a>(path: &'a str, head: &str) -> Option<&'a str> {
    let rest = path.strip_prefix(head)?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix('.') }
}

impl Decisions {
    pub(super) fn meaning(&self, within: &Decision, name: &str) -> Meaning {
        let input = || if self.types.of_input(name).is_list { Meaning::Compound } else { Meaning::Input };
        let required = || within.requires.iter().rev().filter_map(|&at| Some((at, self.all[at].logic.as_ref().ok()?)));
        let by_decision = required().find_map(|(at, logic)| {
            let field = self.all[at].aliases.iter().find_map(|alias| after(name, alias))?;
            let is_meant = |output: &str| output == field || (field.is_empty() && logic.outputs.len() == 1);
            let found = logic.written().iter().position(|output| is_meant(&output.name));
            Some(found.map_or(Meaning::Compound, |output| Meaning::Output(at, output)))
        });
        let by_output = || {
            required().find_map(|(at, logic)| {
                let (output, field) =
                    logic.outputs.iter().enumerate().find_map(|(index, it)| Some((index, after(name, &it.name)?)))?;
                let is_plain = field.is_empty() && !logic.written().is_empty();
                Some(if is_plain { Meaning::Output(at, output) } else { Meaning::Compound })
            })
        };
        if within.inputs.iter().any(|input| after(name, input).is_some()) && by_decision.is_none() {
            return input();
        }
        match (by_decision, by_output()) {
            (None | Some(Meaning::Compound), Some(meaning)) | (Some(meaning), _) => meaning,
            (None, None) => input(),
        }
    }
}
