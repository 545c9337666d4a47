//! The actions of `--run`: `order(price = 50), pay(1, _, 30), ship`.

use crate::analysis::conformance::{ActivityId, Observation, Observed, Target, Vocabulary};
use crate::base::num::{self, Rat};
use crate::base::source::Diagnostic;
use crate::base::text::{closest, count, few};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::canonical;
use crate::model::{Type, Value};
use itertools::Itertools;
use std::borrow::Cow;

const CODE: &str = "bad-run";

pub struct Script {
    pub observed: Observed,
    /// The activity of each step.
    pub names: Vec<String>,
}

impl Script {
    pub fn parse(vocabulary: &Vocabulary, text: &str) -> Result<Self, Diagnostic> {
        let text = canonical(text);
        let events: Vec<_> =
            split(&text, ',').into_iter().filter(|it| !it.is_empty()).map(|it| step(vocabulary, it)).try_collect()?;
        let names = events.iter().flat_map(|it| it.activity).map(|it| vocabulary.activities[it].name.clone()).collect();
        Ok(Self { observed: Observed { start: Vec::new(), events }, names })
    }
}

/// The pieces between the separators that stand outside brackets and quotes.
fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut quote, mut is_escaped) = (0usize, None, false);
    let is_separator = |c: char| {
        match (quote, c) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) => quote = quote.filter(|_| c != open),
            (None, '`' | '"') => quote = Some(c),
            (None, _) if c == separator && depth == 0 => return true,
            (None, '(' | '[') => depth += 1,
            (None, ')' | ']') => depth = depth.saturating_sub(1),
            (None, _) => {}
        }
        false
    };
    text.split(is_separator).map(str::trim).collect()
}

fn unquoted(text: &str, quote: char) -> Cow<'_, str> {
    let Some(inner) = text.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote)) else { return text.into() };
    inner.split("\\\\").map(|piece| piece.replace(&format!("\\{quote}"), &quote.to_string())).join("\\").into()
}

/// An action by its name, or by what a log calls it.
fn named(vocabulary: &Vocabulary, name: &str) -> Option<ActivityId> {
    let name = unquoted(name.trim(), '`');
    let own = || vocabulary.activities.position(|it| vocabulary.model.actions[it.action].name == name);
    vocabulary.activity(&name).or_else(own)
}

fn step(vocabulary: &Vocabulary, text: &str) -> Result<Observation, Diagnostic> {
    // A label may have parentheses of its own.
    let calls = text.rmatch_indices('(').filter_map(|(at, _)| Some((&text[..at], text[at + 1..].strip_suffix(')')?)));
    let found = [(text, "")].into_iter().chain(calls).find_map(|(name, rest)| Some((named(vocabulary, name)?, rest)));
    let Some((id, arguments)) = found else {
        let name = unquoted(split(text, '(')[0], '`');
        let names = || vocabulary.visible().map(|(name, _)| name);
        let error = Diagnostic::error(CODE, format!("`--run` names {}, but the model has no such action", show(&name)));
        return Err(error.help(match closest(&name, names()) {
            Some(meant) => format!("did you mean {}?", show(meant)),
            None => {
                format!("its actions are {}; a name with a comma goes in backticks", few(names().map(show), 8, "and"))
            }
        }));
    };
    let (activity, model) = (&vocabulary.activities[id], vocabulary.model);
    let parameters = activity.transitions.first().map_or(&[][..], |&via| &model.transitions[via].arguments);
    let described = |target: &Target| match target {
        Target::Listed(name, ty) => (name.to_string(), *ty),
        Target::Var(var) if model.vars[*var].cell.is_some() => (model.vars[*var].name.clone(), model.vars[*var].ty),
        Target::Var(var) => (model.label(model.vars[*var].written_name()).to_owned(), model.vars[*var].ty),
    };
    let mut given = Vec::new();
    for (at, argument) in split(arguments, ',').into_iter().filter(|it| !it.is_empty()).enumerate() {
        let (name, value) = match (&split(argument, '=')[..], parameters.get(at)) {
            (&[name, value], _) => (unquoted(name.trim_end_matches('\''), '`'), value),
            (_, Some(parameter)) => (Cow::Borrowed(&*parameter.name), argument),
            _ => {
                let message = format!(
                    "{} has {}, but `--run` gives it more",
                    show(&activity.name),
                    count(parameters.len(), "parameter")
                );
                return Err(
                    Diagnostic::error(CODE, message).help("set a variable by its name, as in `order(price = 50)`")
                );
            }
        };
        let names = || activity.inputs.iter().map(|input| described(&input.target).0).unique().collect_vec();
        if !names().iter().any(|it| *it == name) {
            let error = Diagnostic::error(
                CODE,
                format!("{} neither writes nor has a parameter {}", show(&activity.name), show(&name)),
            );
            return Err(names().first().into_iter().fold(error, |error, _| {
                error.help(format!("it has {}", few(names().iter().map(|it| show(it)), 8, "and")))
            }));
        }
        if given.iter().any(|(earlier, _)| *earlier == name) {
            return Err(Diagnostic::error(
                CODE,
                format!("`--run` gives {} two values for {}", show(&activity.name), show(&name)),
            ));
        }
        given.extend((value != "_").then_some((name, value)));
    }
    Ok(vocabulary.observation(Some(id), |input| {
        let (name, ty) = described(&input.target);
        given.iter().find(|(given, _)| *given == name).map(|(_, text)| Cow::Owned(parse_value(ty, text)))
    }))
}

/// A value as a user types it. A text that is none of the type is a string, and so is the value of an enum.
pub fn parse_value(ty: Type, text: &str) -> Value {
    let number = |text: &str| {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let (sign, digits) =
            above.strip_prefix('-').map_or((Rat::ONE, above.trim_start_matches('+')), |digits| (Rat::NEG_ONE, digits));
        Some(sign * num::parse_decimal(digits.trim())? / num::parse_decimal(below.trim()).filter(|it| !it.is_zero())?)
    };
    match (ty, text.trim()) {
        (Type::Int | Type::Rat, text) if let Some(number) = number(text) => Value::Number(number),
        (Type::Bool, text) if let Ok(truth) = text.parse() => Value::Bool(truth),
        (_, text) => Value::String(unquoted(text, if text.starts_with('`') { '`' } else { '"' }).into()),
    }
}
