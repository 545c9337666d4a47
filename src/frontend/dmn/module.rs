//! A file of decisions as a model of its own, whose one run evaluates each of them.

use super::evaluation::Evaluator;
use super::scope::Meaning;
use super::{BAD_TABLE, Decisions, Evaluation};
use crate::base::source::{Diagnostic, FileId, Span};
use crate::frontend::expression::{Variables, build};
use crate::frontend::syntax::tree::{self, Expr, FinalEntry, Item, ItemKind, Module, Name};
use crate::frontend::xml;
use crate::model::diagram::{Diagram, ElementId, Move, Place};
use crate::model::{StateId, decision};
use itertools::Itertools;
use rustc_hash::FxHashSet;

const CAVEAT: &str = "some entries are not read, so the tables may have faults that are not reported";

/// The names that are given out. Variables, actions and states share them.
struct Names(FxHashSet<String>);

impl Names {
    fn take(&mut self, wanted: &str, otherwise: &str) -> String {
        let numbered = (2..).map(|number| format!("{otherwise} {number}"));
        let mut options = [wanted.to_owned(), otherwise.to_owned()].into_iter().chain(numbered);
        options.find(|name| !["", "_"].contains(&name.as_str()) && self.0.insert(name.clone())).unwrap_or_default()
    }
}

struct Builder {
    names: Names,
    diagram: Diagram<Expr>,
    states: Vec<Name>,
    actions: Vec<Item>,
}

pub fn read(file: FileId, root: xml::Element, text: &str) -> (Option<Module>, Vec<Diagnostic>) {
    let decisions = match Decisions::read(root, text) {
        Ok(decisions) if decisions.all.is_empty() => {
            let error = Diagnostic::error(BAD_TABLE, "this file has no decision").at(root.span());
            return (None, vec![error.help("add a `decision` with a table or a literal expression")]);
        }
        Ok(decisions) => decisions,
        Err(errors) => return (None, errors),
    };
    let mut names = Names(inputs(&decisions));
    let actions = decisions.all.iter().map(|it| names.take(&it.name, &format!("decide {}", it.name))).collect_vec();
    let mut target = |at: usize, output: &str, _| {
        let decision = &decisions.all[at];
        let variable = decision.aliases.first().filter(|&alias| output.is_empty() && *alias != decision.id);
        names.take(variable.map_or(output, String::as_str), &decision.private_name(output))
    };
    let (mut variables, mut diagnostics) = (Variables::default(), Vec::new());
    let evaluations = Evaluator::new(&decisions, &mut variables, &mut diagnostics).all(0..actions.len(), &mut target);
    if evaluations.is_empty() {
        return (None, diagnostics);
    }

    let span = root.span();
    let mut builder = Builder { names, diagram: Diagram::new(false), states: Vec::new(), actions: Vec::new() };
    builder.diagram.caveat = evaluations.iter().any(|it| !it.is_exact).then(|| CAVEAT.to_owned());
    builder.diagram.elements = evaluations.iter().map(|it| it.element.clone()).collect();
    builder.state("start", ElementId::new(0), span);
    builder.check_inputs(&variables, span);
    let count = evaluations.len();
    for (at, (evaluation, name)) in evaluations.into_iter().zip(actions).enumerate() {
        builder.evaluate(evaluation, &name, ElementId::new(at), ElementId::new((at + 1).min(count - 1)));
    }
    let Builder { mut diagram, states, actions, .. } = builder;
    diagram.places.last_mut().into_iter().for_each(|end| end.is_flag = true);

    let title = root.attribute("name").filter(|name| !name.value.is_empty()).map(|name| ItemKind::System(name.name()));
    let ends = [
        ItemKind::Initial(token(&states[0])),
        ItemKind::Final(vec![FinalEntry::Tokens(token(&states[actions.len()]))]),
    ];
    let control = [ItemKind::States(states.into_iter().map(Into::into).collect())].into_iter().chain(ends);
    let items =
        title.into_iter().chain(control).map(|kind| Item::new(kind, span)).chain(variables.items()).chain(actions);
    (Some(Module { is_net: true, diagram: Some(Box::new(diagram)), ..Module::new(file, items.collect()) }), diagnostics)
}

/// The names that come from outside, which keep their spelling.
fn inputs(decisions: &Decisions) -> FxHashSet<String> {
    let mut inputs = FxHashSet::default();
    for decision in &decisions.all {
        let names = decision.logic.iter().flat_map(|logic| logic.names()).map(|name| &name.text);
        inputs.extend(names.filter(|name| matches!(decisions.meaning(decision, name), Meaning::Input)).cloned());
    }
    inputs
}

fn token(state: &Name) -> tree::Tokens {
    let summand = tree::Summand::State(state.clone().into());
    tree::Tokens { parts: vec![tree::TokensOn { count: None, summand, span: state.span }], span: state.span }
}

impl Builder {
    fn state(&mut self, name: &str, element: ElementId, span: Span) {
        self.states.push(Name::new(&self.names.take(name, name), span));
        self.diagram.places.push(Place { element, is_flag: false });
    }

    /// Adds a step between the last two states.
    fn step(&mut self, name: Name, writes: Vec<Name>, guard: Option<Expr>, role: Move) {
        let (span, at) = (name.span, self.actions.len());
        let edges = vec![tree::Edge { from: token(&self.states[at]), to: token(&self.states[at + 1]), span }];
        let (silent, writes) = (role.activates.is_none().then_some(span), writes.into_iter().map(Into::into).collect());
        let action =
            tree::Action { name, params: Vec::new(), silent, edges, clears: Vec::new(), writes, head: span, guard };
        self.actions.push(Item::new(ItemKind::Action(action), span));
        self.diagram.moves.push(role);
    }

    /// A silent step lets only allowed inputs pass, since an initial value can only be one constant or any.
    fn check_inputs(&mut self, variables: &Variables, span: Span) {
        let domains = variables.used().iter().filter_map(|it| variables.domain(&it.name, false)).collect_vec();
        if !domains.is_empty() {
            let (element, name) =
                (ElementId::new(0), Name::new(&self.names.take("check inputs", "check inputs"), span));
            self.diagram.has_setup = true;
            self.state("ready", element, span);
            self.step(name, Vec::new(), Some(build::and(domains, span)), Move { element, activates: None });
        }
    }

    fn evaluate(&mut self, evaluation: Evaluation, name: &str, element: ElementId, next: ElementId) {
        let (span, place) = (evaluation.element.span, StateId::new(self.actions.len()));
        self.diagram.tables.extend(evaluation.table.map(|table| decision::Table { element, place, ..table }));
        self.state(&format!("after {name}"), next, span);
        self.step(
            Name::new(name, span),
            evaluation.writes,
            evaluation.effect,
            Move { element, activates: Some(element) },
        );
    }
}
