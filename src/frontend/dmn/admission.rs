//! Gives the entries of one decision their variables and types, and warns of those that cannot have any.

use super::logic::{Aggregation, Entry, Input, Logic, Output};
use super::scope::Meaning;
use super::{Decision, Decisions};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::expression::{Unreadable, Variables, build, names};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Expr, ExprKind, Name, Sign};
use crate::model::Type;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Where an entry stands. The entries of one column share a warning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Column {
    Input(usize),
    Output(usize),
    Priority(usize),
    Allowed(Span),
}

pub struct Admission<'a> {
    variables: &'a mut Variables,
    /// The variable of each name that stands for an output. A list or a record has none.
    derived: FxHashMap<&'a str, Option<String>>,
    /// The first that could not be read, and where all are.
    unread: IndexMap<Column, (Unreadable, Vec<Span>)>,
}

fn plain_name(entry: &Entry) -> Option<&Name> {
    if let ExprKind::Name(name) = &entry.as_ref().ok()?.bare().kind { Some(name) } else { None }
}

impl<'a> Admission<'a> {
    /// `output` names the variable for an output of a required decision.
    pub fn new(
        (decisions, decision, logic): (&Decisions, &Decision, &'a Logic),
        output: impl Fn(usize, usize) -> Option<String>,
        variables: &'a mut Variables,
    ) -> Self {
        let mut derived = FxHashMap::default();
        for name in logic.names() {
            match decisions.meaning(decision, &name.text) {
                Meaning::Output(decision, at) => _ = derived.insert(name.text.as_str(), output(decision, at)),
                Meaning::Compound => _ = derived.insert(name.text.as_str(), None),
                Meaning::Input => {
                    let columns =
                        logic.inputs.iter().filter(|it| plain_name(&it.subject).is_some_and(|it| it.text == name.text));
                    let types = columns.map(|column| column.ty).chain([decisions.types.of_input(&name.text).ty]);
                    types.flatten().for_each(|ty| variables.hint(name, ty));
                }
            }
        }
        Self { variables, derived, unread: IndexMap::new() }
    }

    pub fn is_exact(&self) -> bool {
        self.unread.is_empty()
    }

    pub fn note(&mut self, column: Column, why: Unreadable) {
        let span = why.span;
        self.unread.entry(column).or_insert((why, Vec::new())).1.push(span);
    }

    fn resolve(&self, entry: &Entry) -> Entry {
        let expr = entry.as_ref().map_err(Clone::clone)?;
        let variable = |name: &Name| self.derived.get(name.text.as_str());
        if let Some(name) = names(expr).into_iter().find(|name| variable(name) == Some(&None)) {
            return Err(Unreadable::new(format!("{} is a list or a record", show(&name.text)), name.span));
        }
        Ok(build::substitute(expr, &|name, primed| match variable(name) {
            Some(Some(text)) => build::variable(&Name::new(text, name.span), primed),
            _ => build::variable(name, primed),
        }))
    }

    pub fn condition(&mut self, entry: &Entry, column: Column) -> Option<Expr> {
        let admitted = self.resolve(entry).and_then(|it| self.variables.admit_entry(&it).map(|()| it));
        admitted.map_err(|why| self.note(column, why)).ok()
    }

    /// Makes the variable of an output used, with the type that the table gives it.
    pub fn target(&mut self, target: &Name, output: &Output, aggregation: Option<Aggregation>) {
        let ty = match (aggregation, output.ty) {
            (Some(Aggregation::Count), _) => Some(Type::Int),
            (Some(_), declared) if declared != Some(Type::Int) => Some(Type::Rat),
            (_, declared) => declared,
        };
        ty.into_iter().for_each(|ty| self.variables.hint(target, ty));
        self.variables.mention(target);
    }

    /// The value for a target, which must be a number if it is aggregated.
    pub fn value(&mut self, entry: &Entry, target: &Name, is_aggregated: bool, column: Column) -> Option<Expr> {
        let admitted = self.resolve(entry).and_then(|value| {
            let added = vec![(Sign::Plus, build::int(0, value.span))];
            let sum = is_aggregated.then(|| Expr::new(ExprKind::Sum(Box::new(value.clone()), added), value.span));
            self.variables.admit_result(target, sum.as_ref().unwrap_or(&value)).map(|()| value)
        });
        admitted.map_err(|why| self.note(column, why)).ok()
    }

    /// That the inputs have allowed values, as far as that can be read, and whether all can. The values that a required
    /// decision gives are not assumed to be allowed.
    pub fn allowed(&mut self, logic: &Logic) -> (Vec<Expr>, bool) {
        let is_input = |name: &&Name| !self.derived.contains_key(name.text.as_str());
        let is_own = |input: &&Input| input.subject.iter().flat_map(names).all(|name| is_input(&name));
        let columns = logic.inputs.iter().filter(is_own).flat_map(|input| &input.allowed);
        let declared = logic.declared.iter().filter(|(name, _)| is_input(&name)).map(|(_, entry)| entry);
        let (entries, inputs) = (columns.chain(declared).collect_vec(), logic.names().filter(is_input).collect_vec());
        let span = |entry: &Entry| entry.as_ref().map_or_else(|why| why.span, |it| it.span);
        let all = entries.iter().filter_map(|entry| self.condition(entry, Column::Allowed(span(entry)))).collect_vec();
        for name in inputs {
            let is_about = |it: &&Expr| matches!(names(it)[..], [only] if only.text == name.text);
            self.variables.expect(name, build::and(all.iter().filter(is_about).cloned().collect(), name.span));
        }
        let is_whole = all.len() == entries.len();
        (all, is_whole)
    }

    pub fn warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.unread.into_iter().map(|(column, (why, spans))| {
            let (subject, assumed) = match column {
                Column::Input(_) => ("this input", "a rule that depends on it may or may not match"),
                Column::Output(_) => ("this result", "it may be any value"),
                Column::Priority(_) => ("the priority of this result", "its rule may count whenever it matches"),
                Column::Allowed(_) => ("this list of allowed values", "no gap or overlap is reported for the table"),
            };
            let warning = Diagnostic::warning("unread-expression", format!("{subject} is not read: {}", why.reason));
            let warning = warning.at(why.span).help(assumed);
            match spans.into_iter().unique().count() {
                1 => warning,
                all => warning.help(format!("{all} entries of this column are not read")),
            }
        })
    }
}
