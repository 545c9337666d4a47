//! Which variables a diagram has, and what each node does to them.
//!
//! The variables are those that conditions and decisions read. [`Uses`] adds what the diagram leaves unsaid.

use super::graph::{Assignment, Condition, Graph, Kind, Node, NodeId};
use super::remarks::Remarks;
use super::uses::Uses;
use crate::base::ids::IndexVec;
use crate::frontend::dmn::Evaluation;
use crate::frontend::expression::{Declaration, Unreadable, Variable, Variables, build};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Expr, ExprKind, Name};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// What one step does to the variables. It is always possible.
#[derive(Clone, Default)]
pub struct Effect {
    pub guards: Vec<Expr>,
    pub writes: Vec<Name>,
    pub decision: Option<Evaluation>,
}

#[derive(Default)]
pub struct Effects {
    pub on_start: Effect,
    /// At least one. The last is that of the step by which the node occurs.
    pub steps: Vec<Effect>,
}

/// Turns each condition that does not fit the types into a free choice.
pub fn effects(graph: &mut Graph, variables: &mut Variables, remarks: &mut Remarks) -> IndexVec<NodeId, Effects> {
    admit_conditions(graph, variables, remarks);
    copy_fields(graph, &variables.used());
    admit_values(graph, variables, remarks);
    let used = variables.used();
    let effect = |lot: &[Assignment]| {
        let mut effect = Effect::default();
        for Variable { name, .. } in &used {
            match lot.iter().find(|it| covers(&it.target, name)) {
                Some(Assignment { target, value: Some(value), .. }) if target.text == name.text => {
                    effect.guards.push(build::assign(target, value.clone()));
                    effect.writes.push(target.clone());
                }
                Some(it) => {
                    effect.write_any(name, it.field.as_ref().filter(|_| it.target.text == name.text), variables)
                }
                None => {}
            }
        }
        effect
    };
    let of_node = |Node { data, .. }: &Node| {
        let decide = |it: &Evaluation| Effect {
            guards: Vec::from_iter(it.effect.clone()),
            writes: it.writes.clone(),
            decision: Some(it.clone()),
        };
        let outputs = data.outputs.iter().map(|lot| effect(lot)).filter(|it| !it.writes.is_empty());
        let mut steps = data.decisions.iter().map(decide).chain(outputs).collect_vec();
        steps.extend(steps.is_empty().then(Effect::default));
        Effects { on_start: effect(&data.inputs), steps }
    };
    let mut effects: IndexVec<NodeId, Effects> = graph.nodes.iter().map(of_node).collect();

    let uses = Uses::new(graph, &effects);
    uses.warn_of_scopes(remarks);
    warn_of_missing_fields(graph, &used, remarks);
    let assumed = uses.assume(&used, remarks);
    for (node, name) in assumed {
        effects[node].steps.last_mut().into_iter().for_each(|last| last.write_any(name, None, variables));
    }
    effects
}

/// A table with one output gives that value, and no record that holds it.
fn warn_of_missing_fields(graph: &Graph, used: &[Variable], remarks: &mut Remarks) {
    let results = graph.nodes.iter().flat_map(|node| &node.data.decisions).flat_map(|it| &it.writes);
    for (result, Variable { name, .. }) in results.cartesian_product(used) {
        if covers(result, name) && result.text != name.text {
            let reason = format!("{} is a single value, without fields", show(&result.text));
            remarks.unread(Unreadable::new(reason, name.span), &format!("{} may have any value", show(&name.text)));
        }
    }
}

/// What gives the variables their first values, where their types allow more than their declarations do.
pub fn setup(variables: &Variables) -> Effect {
    let mut effect = Effect::default();
    let limited = variables.used().into_iter().filter(|it| variables.domain(&it.name, false).is_some());
    limited.for_each(|it| effect.write_any(&it.name, None, variables));
    effect
}

impl Effect {
    fn write_any(&mut self, name: &Name, field: Option<&Declaration>, variables: &Variables) {
        let narrower = field.and_then(|field| variables.domain_in(name, field));
        self.guards.extend(narrower.or_else(|| variables.domain(name, true)));
        self.writes.push(name.clone());
    }
}

/// Whether writing `order` writes `order.total`.
fn covers(target: &Name, variable: &Name) -> bool {
    variable.text.strip_prefix(&target.text).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn admit_conditions(graph: &mut Graph, variables: &mut Variables, remarks: &mut Remarks) {
    let loops = graph.nodes.iter_mut().filter_map(|node| match &mut node.kind {
        Kind::Activity(activity) => Some(&mut activity.repeats.as_mut()?.condition),
        _ => None,
    });
    for condition in graph.flows.iter_mut().map(|flow| &mut flow.condition).chain(loops) {
        if let Condition::When(expr) = condition
            && let Err(unreadable) = variables.admit_condition(expr)
        {
            remarks.unread(unreadable, "this condition is a free choice");
            *condition = Condition::Free;
        }
    }
}

/// A mapping of one record to another gives each field its value.
fn copy_fields(graph: &mut Graph, used: &[Variable]) {
    let copies = |Assignment { target, value, .. }: &Assignment| {
        let Some(ExprKind::Name(source)) = value.as_ref().map(|it| &it.kind) else { return Vec::new() };
        let copy = |Variable { name, .. }: &Variable| {
            let field = name.text.strip_prefix(&target.text).filter(|rest| rest.starts_with('.'))?;
            let from = used.iter().find(|it| it.name.text.strip_prefix(&source.text) == Some(field))?;
            let [to, from] = [(name, target), (&from.name, source)].map(|(it, at)| Name::new(&it.text, at.span));
            Some(Assignment::of(to, Some(Ok(build::variable(&from, false)))))
        };
        used.iter().filter_map(copy).collect()
    };
    for lot in graph.nodes.iter_mut().flat_map(|node| node.data.outputs.iter_mut().chain([&mut node.data.inputs])) {
        lot.splice(0..0, lot.iter().flat_map(copies).collect_vec());
    }
}

/// Keeps the values that are given to variables which matter. What those read then matters too.
fn admit_values(graph: &mut Graph, variables: &mut Variables, remarks: &mut Remarks) {
    let data = graph.nodes.iter_mut().map(|node| &mut node.data);
    let all = data.flat_map(|data| data.outputs.iter_mut().flatten().chain(&mut data.inputs));
    let mut open = all.filter(|it| it.value.is_some() || it.unread.is_some()).collect_vec();
    loop {
        let used: FxHashSet<String> = variables.used().into_iter().map(|it| it.name.text).collect();
        let due = open.extract_if(.., |it| used.contains(&it.target.text)).collect_vec();
        if due.is_empty() {
            return open.into_iter().for_each(|it| it.value = None);
        }
        for Assignment { target, value, unread, .. } in due {
            let clash = value.as_ref().and_then(|value| variables.admit_value(target, value).err());
            if let Some(unreadable) = clash.or(unread.take()) {
                remarks.unread(unreadable, &format!("{} is taken to get any value here", show(&target.text)));
                *value = None;
            }
        }
    }
}
