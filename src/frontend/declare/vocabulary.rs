//! What the activities and the attributes of rules are in the model that they apply to.

use crate::base::ids::IndexVec;
use crate::base::source::{Diagnostic, Span};
use crate::base::text::closest;
use crate::frontend::expression::build;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Expr, Name};
use crate::model::log::{Labels, TIMESTAMP};
use crate::model::{Action, ActionId, Enum, EnumId, Role, Type, Var, VarId};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

pub struct Vocabulary<'a> {
    /// The visible actions and the variables, by what a log calls them.
    activities: IndexMap<&'a str, Vec<&'a str>>,
    attributes: IndexMap<&'a str, &'a Var>,
    presence: FxHashMap<&'a str, &'a str>,
    time: Option<&'a Var>,
    silent: Vec<&'a str>,
    pub(super) enums: &'a IndexVec<EnumId, Enum>,
    /// Whether the model gives a name a meaning.
    pub(super) has_name: &'a dyn Fn(&str) -> bool,
}

impl<'a> Vocabulary<'a> {
    pub fn new(
        (actions, vars): (&'a IndexVec<ActionId, Action>, &'a IndexVec<VarId, Var>),
        enums: &'a IndexVec<EnumId, Enum>,
        labels: &'a Labels,
        has_name: &'a dyn Fn(&str) -> bool,
    ) -> Self {
        let label = |name: &'a str| labels.renamed.get(name).map_or(name, String::as_str);
        let (mut activities, mut silent) = (IndexMap::<_, Vec<_>>::new(), Vec::new());
        for Action { name, is_silent, .. } in actions {
            if *is_silent { &mut silent } else { activities.entry(label(name)).or_default() }.push(name.as_str());
        }
        let is_plain =
            |var: &&Var| var.role == Role::Declared && var.cell.is_none() && !labels.presence.contains_key(&var.name);
        let time = vars.iter().filter(is_plain).find(|var| var.name == TIMESTAMP);
        let mut attributes = IndexMap::new();
        vars.iter().filter(is_plain).for_each(|var| _ = attributes.entry(label(&var.name)).or_insert(var));
        let presence = labels.presence.iter().map(|(name, key)| (key.as_str(), name.as_str())).collect();
        Self { activities, attributes, presence, time, silent, enums, has_name }
    }

    /// That the next step is this activity.
    pub(super) fn activity(&self, name: &Name) -> Result<Expr, Diagnostic> {
        let actions = self.activities.get(name.text.as_str());
        Ok(any_of(actions.ok_or_else(|| unknown("activity", name, self.activities.keys().copied()))?, name.span))
    }

    pub(super) fn attribute(&self, key: &Name) -> Result<&'a Var, Diagnostic> {
        let var = self.attributes.get(key.text.as_str()).copied();
        var.ok_or_else(|| unknown("attribute", key, self.attributes.keys().copied()))
    }

    /// That an event has the attribute: the next one if `primed`, or else the latest.
    pub(super) fn presence(&self, key: &Name, primed: bool) -> Expr {
        match self.presence.get(key.text.as_str()) {
            Some(name) => build::variable(&Name::new(name, key.span), primed),
            None => build::truth(true, key.span),
        }
    }

    pub(super) fn time(&self, span: Span) -> Result<(Name, Type), Diagnostic> {
        match self.time {
            Some(&Var { ty: ty @ (Type::Int | Type::Rat), .. }) => Ok((Name::new(TIMESTAMP, span), ty)),
            _ => {
                let message = format!("a condition on time needs a number `{TIMESTAMP}`, which the model lacks");
                let help =
                    format!("give the model a variable `{TIMESTAMP}` that holds the time of each step in seconds");
                Err(Diagnostic::error("unknown-name", message).at(span).help(help))
            }
        }
    }

    /// That the next step is silent, if any can be.
    pub(super) fn silent(&self, span: Span) -> Option<Expr> {
        let names = if (self.has_name)("silent") { &self.silent[..] } else { &["silent"] };
        (!self.silent.is_empty()).then(|| any_of(names, span))
    }

    pub(super) fn type_name(&self, ty: Type) -> &str {
        if let Type::Enum(id) = ty { &self.enums[id].name } else { plain_type(ty) }
    }
}

/// The name of a type that is no enum.
pub fn plain_type(ty: Type) -> &'static str {
    match ty {
        Type::Int => "int",
        Type::Rat => "rat",
        Type::Bool => "bool",
        Type::String | Type::Enum(_) => "string",
    }
}

fn any_of(names: &[&str], span: Span) -> Expr {
    build::or(names.iter().map(|name| build::variable(&Name::new(name, span), false)).collect(), span)
}

fn unknown<'a>(what: &str, name: &Name, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let error =
        Diagnostic::error("unknown-name", format!("the model has no {what} {}", show(&name.text))).at(name.span);
    match closest(&name.text, known) {
        Some(meant) => error.help(format!("did you mean {}?", show(meant))),
        None => error,
    }
}
