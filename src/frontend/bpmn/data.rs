//! Which variables a diagram has, and what each node does to them.
//!
//! The variables are those that conditions and decisions read. One that some node declares as its output is written by such
//! nodes alone. Any other may be set by each task or message on a way to where it is read.

use super::graph::{Assignment, Condition, Graph, Kind, Node, NodeId, Trigger};
use super::remarks::Remarks;
use crate::base::graph::reachable;
use crate::base::ids::IndexVec;
use crate::base::source::Diagnostic;
use crate::base::text::few;
use crate::frontend::dmn::Evaluation;
use crate::frontend::expression::{Variable, Variables, build, names};
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Expr, Name};
use crate::model::Type;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// The warning names at most so many writers of a variable.
const MOST_NAMED: usize = 4;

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

/// A moment in a run, for finding what comes before another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Moment {
    Before(NodeId),
    After(NodeId),
}

/// Turns each condition that does not fit the types into a free choice.
pub fn effects(graph: &mut Graph, variables: &mut Variables, remarks: &mut Remarks) -> IndexVec<NodeId, Effects> {
    admit_conditions(graph, variables, remarks);
    admit_values(graph, variables, remarks);
    let used = variables.used();
    let effect = |lot: &[Assignment]| {
        let mut effect = Effect::default();
        for Variable { name, .. } in &used {
            match lot.iter().find(|it| covers(&it.target, name)) {
                Some(Assignment { target, value: Some(value) }) if target.text == name.text => {
                    effect.guards.push(build::assign(target, value.clone()));
                    effect.writes.push(target.clone());
                }
                Some(_) => effect.write_any(name, variables),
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

    let writes = effects.iter().flat_map(|it| it.steps.iter().chain([&it.on_start])).flat_map(|it| &it.writes);
    let declared: FxHashSet<String> = writes.map(|name| name.text.clone()).collect();
    let (readers, mut assumptions) = (readers(graph), Vec::new());
    for variable in &used {
        let is_assumed = !declared.contains(&variable.name.text);
        let read_at = readers.get(&*variable.name.text).filter(|_| is_assumed);
        let writers = read_at.map(|moments| possible_writers(graph, moments)).unwrap_or_default();
        for &node in &writers {
            effects[node].steps.last_mut().into_iter().for_each(|last| last.write_any(&variable.name, variables));
        }
        if !writers.is_empty() || !variable.is_declared && variable.ty == Type::Rat {
            assumptions.push((variable, is_assumed.then_some(writers)));
        }
    }
    remarks.diagnostics.extend(warning(graph, &assumptions));
    effects
}

/// What gives the variables their first values, where their types allow more than their declarations do.
pub fn setup(variables: &Variables) -> Effect {
    let mut effect = Effect::default();
    let limited = variables.used().into_iter().filter(|it| variables.domain(&it.name, false).is_some());
    limited.for_each(|it| effect.write_any(&it.name, variables));
    effect
}

impl Effect {
    fn write_any(&mut self, name: &Name, variables: &Variables) {
        self.guards.extend(variables.domain(name, true));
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

/// Keeps the values that are given to variables which matter. What those read then matters too.
fn admit_values(graph: &mut Graph, variables: &mut Variables, remarks: &mut Remarks) {
    let data = graph.nodes.iter_mut().map(|node| &mut node.data);
    let all = data.flat_map(|data| data.outputs.iter_mut().flatten().chain(&mut data.inputs));
    let mut open = all.filter(|it| it.value.is_some()).collect_vec();
    loop {
        let used: FxHashSet<String> = variables.used().into_iter().map(|it| it.name.text).collect();
        let due = open.extract_if(.., |it| used.contains(&it.target.text)).collect_vec();
        if due.is_empty() {
            return open.into_iter().for_each(|it| it.value = None);
        }
        for Assignment { target, value } in due {
            if let Some(Err(unreadable)) = value.as_ref().map(|value| variables.admit_value(target, value)) {
                remarks.unread(unreadable, &format!("{} is taken to get any value here", show(&target.text)));
                *value = None;
            }
        }
    }
}

/// When each variable is read.
fn readers(graph: &Graph) -> FxHashMap<&str, Vec<Moment>> {
    let mut readers: FxHashMap<&str, Vec<Moment>> = FxHashMap::default();
    for (id, node) in graph.nodes.iter_enumerated() {
        let loops = node.activity().and_then(|it| it.repeats.as_ref()).map(|it| &it.condition);
        let conditions = node.outgoing.iter().map(|&flow| &graph.flows[flow].condition).chain(loops);
        let conditions = conditions.filter_map(|it| if let Condition::When(expr) = it { Some(expr) } else { None });
        let outputs = node.data.outputs.iter().flatten().filter_map(|it| it.value.as_ref());
        let inputs = node.data.inputs.iter().filter_map(|it| it.value.as_ref()).flat_map(names);
        let before =
            inputs.chain(node.data.decisions.iter().flat_map(|it| &it.reads)).map(|it| (it, Moment::Before(id)));
        for (name, moment) in conditions.chain(outputs).flat_map(names).map(|it| (it, Moment::After(id))).chain(before)
        {
            readers.entry(&name.text).or_default().push(moment);
        }
    }
    readers
}

/// The tasks and messages that come before one of the moments, and have not said all that they write.
fn possible_writers(graph: &Graph, moments: &[Moment]) -> Vec<NodeId> {
    let earlier = |moment| match moment {
        Moment::After(id) => {
            let inside = graph.nodes[id].inner().into_iter().flat_map(|scope| &graph.scopes[scope].nodes);
            inside.map(|&node| Moment::After(node)).chain([Moment::Before(id)]).collect_vec()
        }
        Moment::Before(id) => {
            let (node, mut all) = (&graph.nodes[id], graph.predecessors(id));
            all.extend(node.activity().is_some_and(|it| it.repeats.is_some()).then_some(id));
            all.extend(graph.scopes[node.scope].nodes.iter().filter(|_| node.is_event_subprocess()));
            all.into_iter().map(Moment::After).chain(graph.scopes[node.scope].host.map(Moment::Before)).collect()
        }
    };
    let may_write = |&id: &NodeId| {
        let node = &graph.nodes[id];
        let starts_process = node.is_start() && graph.started_by(id).is_none();
        let brings_data = node.trigger() == Some(&Trigger::Message) && !(starts_process && node.inbox.flows.is_empty());
        !node.data.is_complete && (brings_data || node.activity().is_some_and(|it| it.inner.is_none()))
    };
    let passed = reachable(moments.iter().copied(), earlier);
    passed
        .filter_map(|moment| if let Moment::After(id) = moment { Some(id) } else { None })
        .filter(may_write)
        .sorted()
        .collect()
}

/// Says what is assumed. A variable has its writers listed unless they are declared.
fn warning(graph: &Graph, assumptions: &[(&Variable, Option<Vec<NodeId>>)]) -> Option<Diagnostic> {
    let message = format!(
        "the diagram does not say all about {}",
        few(assumptions.iter().map(|it| show(&it.0.name.text)), MOST_NAMED, "and")
    );
    let mut warning = Diagnostic::warning("assumed-variables", message).at(assumptions.first()?.0.name.span);
    for (variable, writers) in assumptions {
        let ty = (!variable.is_declared).then_some(match variable.ty {
            Type::Bool => "is taken for a Boolean",
            Type::Int | Type::Rat => "is taken for a number, whole or not",
            Type::String | Type::Enum(_) => "is taken for a string",
        });
        let writers = writers.as_ref().map(|writers| {
            let names = writers.iter().map(|&node| show(&graph.element(node).name)).unique();
            match few(names, MOST_NAMED, "and") {
                none if none.is_empty() => "keeps the value that it starts with".to_owned(),
                names => format!("may be set to any value by {names}"),
            }
        });
        let facts = ty.map(str::to_owned).into_iter().chain(writers).join(", and ");
        warning = warning.help(format!("{} {facts}", show(&variable.name.text)));
    }
    let narrowed = assumptions.iter().find(|(_, writers)| writers.as_ref().is_some_and(|it| !it.is_empty()));
    warning.help.extend(narrowed.map(|(variable, _)| {
        format!(
            "to narrow this, put `ddsac writes: {}` in the documentation of each element that sets it",
            variable.name.text
        )
    }));
    Some(warning)
}
