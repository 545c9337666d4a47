//! From decisions to steps, each after those that it requires.

use super::admission::{Admission, Column};
use super::effect::{Effect, Results, literal};
use super::logic::{Aggregation, Entry, Logic, Output};
use super::{BAD_TABLE, Decision, Decisions, Evaluation};
use crate::base::source::{Diagnostic, Span};
use crate::frontend::expression::{Unreadable, Variables, build, names};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Comparison, Expr, Name};
use crate::model::decision::{Policy, Rule, Table};
use crate::model::diagram::{Element, ElementId, ElementKind};
use crate::model::{StateId, Value};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Under the hit policy ANY, how many pairs of results may be equal or not, depending on the input.
const MAX_AGREEMENTS: usize = 20_000;

/// Names the variable of an output, given its decision, its name, and whether it is the only one.
pub type Target<'a> = &'a mut dyn FnMut(usize, &str, bool) -> String;

/// What the decisions that require one need to know of it.
struct Outcome {
    writes: Vec<Name>,
    /// What holds of its inputs and its outputs once it is evaluated.
    fact: Expr,
    /// That its outputs are known to be those that `fact` gives.
    is_known: Expr,
}

pub struct Evaluator<'a> {
    decisions: &'a Decisions,
    variables: &'a mut Variables,
    diagnostics: &'a mut Vec<Diagnostic>,
    outcomes: FxHashMap<usize, Outcome>,
}

impl<'a> Evaluator<'a> {
    pub fn new(decisions: &'a Decisions, variables: &'a mut Variables, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        Self { decisions, variables, diagnostics, outcomes: FxHashMap::default() }
    }

    /// None if a decision has an error.
    pub fn all(mut self, order: impl Iterator<Item = usize>, target: Target) -> Vec<Evaluation> {
        let mut evaluate = |at: usize| {
            let evaluation = self.one(at, target);
            evaluation.map_err(|error| report(self.diagnostics, [error])).ok()
        };
        let all = order.map(&mut evaluate).collect_vec();
        all.into_iter().collect::<Option<_>>().unwrap_or_default()
    }

    fn one(&mut self, at: usize, target: Target) -> Result<Evaluation, Diagnostic> {
        let decision = &self.decisions.all[at];
        let logic = decision.logic.as_ref().map_err(Clone::clone)?;
        let (span, is_only) = (logic.span, logic.outputs.len() == 1);
        let writes = logic.written().iter().map(|it| Name::new(&target(at, &it.name, is_only), it.span)).collect_vec();
        check_targets(&writes)?;
        let output = |decision, output: usize| Some(self.outcomes.get(&decision)?.writes.get(output)?.text.clone());
        let mut admission = Admission::new((self.decisions, decision, logic), output, self.variables);
        let mut rules = rules(logic, &mut admission);
        let (allowed, is_allowed_read) = admission.allowed(logic);
        let (results, defaults) = results(logic, &writes, &mut admission);
        rank(logic, &results, &mut rules, &mut admission)?;
        let is_exact = admission.is_exact();
        report(self.diagnostics, admission.warnings());

        let effect = Effect { rules: &rules, results: &results, defaults: &defaults, targets: &writes, span };
        let effect = effect.guard(logic.aggregation);
        let conditions = rules.iter().map(|rule| &rule.matches);
        let reads = conditions.chain(results.iter().chain([&defaults]).flatten().flatten()).flat_map(names);
        let reads = reads.unique_by(|name| &name.text).cloned().collect_vec();

        let required = || decision.requires.iter().filter_map(|required| self.outcomes.get(required));
        let is_read = |it: &&Outcome| it.writes.iter().any(|written| reads.iter().any(|it| it.text == written.text));
        let is_informed = build::and(required().filter(is_read).map(|it| it.is_known.clone()).collect(), span);
        let is_informed = build::and(vec![is_informed, build::truth(is_allowed_read, span)], span);
        let context = build::and(required().map(|it| it.fact.clone()).chain(allowed.clone()).collect(), span);
        let needs_match = !matches!(logic.aggregation, Some(Aggregation::List | Aggregation::Count))
            && logic.outputs.iter().any(|output| output.default.is_none());
        let matches = rules.iter().map(|rule| rule.matches.clone()).chain([build::truth(!needs_match, span)]);
        let is_known = vec![is_informed.clone(), build::truth(is_exact, span), build::or(matches.collect(), span)];
        let afterwards = build::substitute(&effect, &|name, _| build::variable(name, false));
        let fact = build::and(allowed.into_iter().chain([afterwards]).collect(), span);
        self.outcomes.insert(at, Outcome { writes: writes.clone(), fact, is_known: build::and(is_known, span) });

        let agreements = if logic.policy == Policy::Any { agreements(&results, &mut rules, span)? } else { Vec::new() };
        let (element, place, policy) = (ElementId::new(0), StateId::new(0), logic.policy);
        let table =
            Table { element, task: None, place, span, policy, needs_match, rules, agreements, context, is_informed };
        Ok(Evaluation {
            element: element_of(decision),
            reads,
            writes,
            effect: (literal(&effect) != Some(Value::Bool(true))).then_some(effect),
            is_exact,
            table: logic.is_table.then_some(table),
        })
    }
}

/// Several tasks may evaluate one decision, which is no reason to say a thing twice.
fn report(diagnostics: &mut Vec<Diagnostic>, new: impl IntoIterator<Item = Diagnostic>) {
    for diagnostic in new {
        if !diagnostics.contains(&diagnostic) {
            diagnostics.push(diagnostic);
        }
    }
}

fn element_of(Decision { id, name, span, .. }: &Decision) -> Element {
    let phrase = format!("the decision {}", show(name));
    Element { kind: ElementKind::Decision, id: id.clone(), name: name.clone(), phrase, span: *span }
}

fn check_targets(targets: &[Name]) -> Result<(), Diagnostic> {
    let is_nameless = |name: &&Name| ["", "_"].contains(&name.text.as_str());
    let faulty = targets.iter().find(is_nameless).or_else(|| targets.iter().duplicates_by(|name| &name.text).next());
    let error = |name: &Name| Diagnostic::error(BAD_TABLE, "this output has no variable of its own").at(name.span);
    faulty.map_or(Ok(()), |name| Err(error(name).help("give it another name")))
}

fn rules(logic: &Logic, admission: &mut Admission) -> Vec<Rule<Expr>> {
    let mut rules = Vec::new();
    for row in &logic.rows {
        let tests = row.tests.iter().enumerate().filter_map(|(at, test)| admission.condition(test, Column::Input(at)));
        let tests = tests.collect_vec();
        let is_exact = tests.len() == row.tests.len();
        rules.push(Rule { span: row.span, matches: build::and(tests, row.span), is_exact, rank: None, result: 0 });
    }
    rules
}

/// The results of each rule, and the defaults.
fn results(logic: &Logic, targets: &[Name], admission: &mut Admission) -> (Vec<Results>, Results) {
    let (mut results, mut defaults) = (vec![Vec::new(); logic.rows.len()], Vec::new());
    for (at, (output, target)) in logic.outputs.iter().zip(targets).enumerate() {
        admission.target(target, output, logic.aggregation);
        let one = (logic.aggregation == Some(Aggregation::Count)).then(|| Ok(build::int(1, output.span)));
        let mut value = |entry: &Entry| {
            admission.value(one.as_ref().unwrap_or(entry), target, logic.aggregation.is_some(), Column::Output(at))
        };
        logic.rows.iter().zip(&mut results).for_each(|(row, results)| results.push(value(&row.results[at])));
        defaults.push(output.default.as_ref().and_then(value));
    }
    (results, defaults)
}

fn rank(
    logic: &Logic,
    results: &[Results],
    rules: &mut [Rule<Expr>],
    admission: &mut Admission,
) -> Result<(), Diagnostic> {
    let keys: Vec<Option<Vec<usize>>> = match logic.policy {
        Policy::First => (0..rules.len()).map(|at| Some(vec![at])).collect(),
        Policy::Priority => results.iter().map(|it| priority(&logic.outputs, it, admission)).try_collect()?,
        Policy::Unique | Policy::Any | Policy::Collect => return Ok(()),
    };
    let sorted = keys.iter().flatten().sorted().collect_vec();
    for (rule, key) in rules.iter_mut().zip(&keys) {
        rule.rank = key.as_ref().map(|key| sorted.partition_point(|other| *other < key));
    }
    Ok(())
}

/// The place of each result among the values of its output, for the outputs that list theirs.
fn priority(
    outputs: &[Output],
    results: &Results,
    admission: &mut Admission,
) -> Result<Option<Vec<usize>>, Diagnostic> {
    let mut places = Vec::new();
    for (at, (output, result)) in outputs.iter().zip(results).enumerate() {
        let Some(values) = &output.values else { continue };
        let Some(result) = result else { return Ok(None) };
        let Some(value) = literal(result) else {
            admission.note(Column::Priority(at), Unreadable::new("it is no constant", result.span));
            return Ok(None);
        };
        places.push(values.iter().position(|it| literal(it).as_ref() == Some(&value)).ok_or_else(|| {
            Diagnostic::error(BAD_TABLE, "this result has no priority, since its output does not list it")
                .at(result.span)
                .label(output.span, "the output")
                .help("add it to the `outputValues`")
        })?);
    }
    Ok(Some(places))
}

/// Numbers the results of the rules, and says when those with two numbers may be the same.
fn agreements(
    results: &[Results],
    rules: &mut [Rule<Expr>],
    span: Span,
) -> Result<Vec<([usize; 2], Expr)>, Diagnostic> {
    // A result that is no constant is like no other.
    let mut distinct: IndexMap<Result<Vec<Value>, usize>, &Results> = IndexMap::new();
    for (at, (rule, results)) in rules.iter_mut().zip(results).enumerate() {
        let constants: Option<Vec<Value>> = results.iter().map(|result| literal(result.as_ref()?)).collect();
        rule.result = distinct.insert_full(constants.ok_or(at), results).0;
    }
    let same = |(a, b): (&Option<Expr>, &Option<Expr>)| {
        let (a, b) = a.as_ref().zip(b.as_ref())?;
        Some(match literal(a).zip(literal(b)) {
            Some((a, b)) => build::truth(a == b, span),
            None => build::compare_at(a.clone(), Comparison::Eq, b.clone(), span),
        })
    };
    let mut all = Vec::new();
    for (a, (_, first)) in distinct.iter().enumerate().filter(|(_, (key, _))| key.is_err()) {
        for (b, (_, second)) in distinct.iter().enumerate().filter(|&(b, (key, _))| b > a || key.is_ok()) {
            all.push(([a.min(b), a.max(b)], build::and(first.iter().zip(*second).filter_map(same).collect(), span)));
        }
        if all.len() > MAX_AGREEMENTS {
            return Err(Diagnostic::error("too-large", "this table has too many computed results to compare them all")
                .at(span)
                .help("split it, or give it the hit policy FIRST"));
        }
    }
    all.sort_by_key(|(pair, _)| *pair);
    Ok(all)
}
