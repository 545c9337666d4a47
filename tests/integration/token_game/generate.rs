//! Random diagrams: nested blocks with a few mutations, or nodes that are connected at random.

use super::diagram::{Diagram, Flow, Guard, Kind, Loop, Node, NodeId, Task, Test, Trigger, Variable};
use super::{mutate, rules};
use fastrand::Rng;
use std::cmp::Ordering;

pub fn diagram(seed: u64) -> Diagram {
    let mut builder = Builder { rng: Rng::with_seed(seed), diagram: Diagram::default(), spare_blocks: 0 };
    loop {
        builder.collaboration();
        if rules::is_allowed(&builder.diagram) {
            break;
        }
    }
    for _ in 0..builder.pick(&[0, 0, 1, 1, 2, 2, 3, 4]) {
        mutate::once(&mut builder);
    }
    builder.diagram
}

pub struct Builder {
    pub rng: Rng,
    pub diagram: Diagram,
    /// How many more blocks may hold other blocks.
    spare_blocks: usize,
}

/// The first and the last node of a block.
type Block = (NodeId, NodeId);

impl Builder {
    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    pub fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    pub fn add(&mut self, parent: Option<NodeId>, kind: Kind) -> NodeId {
        let mut writes = parent.map(|parent| self.variables(parent)).unwrap_or_default();
        let starts_pool = kind.is_start() && parent.is_some_and(|parent| self.diagram.kind(parent) == Kind::Pool);
        writes.retain(|_| starts_pool || matches!(kind, Kind::Task(_)) && self.one_in(3));
        self.diagram.nodes.push(Node { kind, parent, repeat: None, writes });
        self.diagram.nodes.len() - 1
    }

    pub fn connect(&mut self, source: NodeId, target: NodeId, guard: Guard) {
        let place = self.rng.usize(..=self.diagram.flows.len());
        self.diagram.flows.insert(place, Flow { source, target, guard });
    }

    /// The variables of the pool around a node. The first pool has `x`, and the last has `b`.
    fn variables(&self, node: NodeId) -> Vec<Variable> {
        let (pools, process) = (self.diagram.select(|kind| kind == Kind::Pool), self.diagram.process(node));
        let owners = [(pools.first(), Variable::X), (pools.last(), Variable::B)];
        owners.into_iter().filter(|(pool, _)| *pool == Some(&process)).map(|(_, variable)| variable).collect()
    }

    fn test(&mut self, node: NodeId) -> Option<Test> {
        let variables = self.variables(node);
        let ordering = self.pick(&[Ordering::Less, Ordering::Equal, Ordering::Greater]);
        Some(match self.rng.choice(variables)? {
            Variable::X => Test::X(ordering, self.rng.bool()),
            Variable::B => Test::B(self.rng.bool()),
        })
    }

    pub fn guard(&mut self, source: NodeId) -> Guard {
        if !rules::may_decide(self.diagram.kind(source)) {
            return Guard::None;
        }
        let test = self.test(source).map_or(Guard::Prose, Guard::Test);
        self.pick(&[Guard::None, Guard::None, Guard::Label, Guard::Prose, Guard::Default, test, test, test])
    }

    /// Guards for the branches of a split, which mostly leave no gap.
    fn guards(&mut self, split: NodeId, count: usize) -> Vec<Guard> {
        let mut guards: Vec<_> = (0..count).map(|_| self.guard(split)).collect();
        match (guards[0], self.rng.u8(..4)) {
            (Guard::Test(Test::X(ordering, truth)), 0 | 1) => guards[1] = Guard::Test(Test::X(ordering, !truth)),
            (Guard::Test(Test::B(truth)), 0 | 1) => guards[1] = Guard::Test(Test::B(!truth)),
            (Guard::Test(_), 2) => guards[1] = Guard::Default,
            _ => {}
        }
        guards
    }

    pub fn repeat(&mut self, activity: NodeId) {
        let condition = self.test(activity).filter(|_| self.one_in(3));
        self.diagram.nodes[activity].repeat = Some(Loop { test_before: self.rng.bool(), condition });
    }

    fn signal(&mut self) -> Trigger {
        Trigger::Signal(self.pick(&[0, 0, 0, 1]))
    }

    pub fn awaited(&mut self) -> Trigger {
        let signal = self.signal();
        self.pick(&[Trigger::Message, Trigger::Timer { cycle: false }, signal])
    }

    pub fn result(&mut self) -> Trigger {
        let (signal, code) = (self.signal(), Some(self.pick(&[0, 0, 1])));
        let (error, escalation) = (Trigger::Error(code), Trigger::Escalation(code));
        self.pick(&[Trigger::Message, Trigger::Terminate, signal, error, error, escalation])
    }

    /// The trigger of a boundary event or an event subprocess, and whether it interrupts.
    fn exception(&mut self) -> (Trigger, bool) {
        let code = self.pick(&[None, Some(0), Some(0), Some(1)]);
        match self.rng.u8(..16) {
            0..4 => (Trigger::Error(code), true),
            4..8 => (Trigger::Escalation(code), self.rng.bool()),
            8..11 => (Trigger::Timer { cycle: self.one_in(12) }, false),
            _ => (self.awaited(), !self.one_in(6)),
        }
    }

    pub fn boundary(&mut self, host: NodeId) -> NodeId {
        let (trigger, interrupting) = self.exception();
        self.provoke(self.diagram.body(host), trigger);
        self.add(self.diagram.nodes[host].parent, Kind::Boundary { host, trigger, interrupting })
    }

    pub fn event_subprocess(&mut self, scope: NodeId) {
        let (trigger, interrupting) = self.exception();
        self.provoke(scope, trigger);
        let handler = self.add(Some(scope), Kind::EventSubprocess);
        self.chain(handler, Kind::Start { trigger, interrupting });
    }

    /// Mostly adds an event somewhere within the scope that throws the trigger, since few would match by chance.
    fn provoke(&mut self, scope: NodeId, trigger: Trigger) {
        let thrown = match trigger {
            Trigger::Error(code) => Trigger::Error(code.or(Some(1))),
            Trigger::Escalation(code) => Trigger::Escalation(code.or(Some(1))),
            Trigger::Signal(_) => trigger,
            _ => return,
        };
        let inner: Vec<_> = self.diagram.children(scope).collect();
        let Some(source) = self.rng.choice(inner).filter(|_| !self.one_in(4)) else { return };
        match self.diagram.kind(source) {
            Kind::Subprocess | Kind::Call(_) | Kind::EventSubprocess => {
                self.provoke(self.diagram.body(source), trigger)
            }
            Kind::End(Trigger::None) => self.diagram.nodes[source].kind = Kind::End(thrown),
            kind if rules::may_leave(kind) => {
                let (end, guard) = (self.add(Some(scope), Kind::End(thrown)), self.guard(source));
                self.connect(source, end, guard);
            }
            _ => {}
        }
    }

    pub fn leaf(&mut self, scope: NodeId) -> NodeId {
        let kind = match self.rng.u8(..16) {
            0..10 => Kind::Task(self.pick(&[Task::Plain, Task::Plain, Task::User, Task::Service, Task::Send])),
            10 => Kind::Task(Task::Receive { message_ref: !self.one_in(4) }),
            11..13 => Kind::Catch(self.awaited()),
            _ => {
                let signal = self.signal();
                Kind::Throw(self.pick(&[Trigger::None, Trigger::Message, signal, signal, Trigger::Escalation(Some(0))]))
            }
        };
        self.add(Some(scope), kind)
    }

    fn collaboration(&mut self) {
        self.diagram = Diagram { juel: self.rng.bool(), ..Diagram::default() };
        let pools: Vec<_> = (0..self.pick(&[1, 1, 2])).map(|_| self.add(None, Kind::Pool)).collect();
        for &pool in &pools {
            self.spare_blocks = self.rng.usize(1..5) / pools.len();
            let trigger = if self.one_in(if pool == 0 { 6 } else { 2 }) { self.awaited() } else { Trigger::None };
            self.fill(pool, trigger);
        }
        if self.one_in(6) {
            self.add(None, Kind::BlackBox);
        }
        if self.diagram.has_collaboration() {
            (0..self.rng.usize(1..4)).for_each(|_| _ = mutate::attempt(self, mutate::add_message));
        }
    }

    fn fill(&mut self, scope: NodeId, trigger: Trigger) {
        let start = Kind::Start { trigger, interrupting: true };
        if self.one_in(5) {
            self.tangle(scope, start)
        } else {
            self.chain(scope, start)
        }
        if self.one_in(8) {
            self.event_subprocess(scope);
        }
    }

    fn chain(&mut self, scope: NodeId, start: Kind) {
        let start = self.add(Some(scope), start);
        let (first, last) = self.block(scope);
        let result = if self.one_in(6) { self.result() } else { Trigger::None };
        let end = self.add(Some(scope), Kind::End(result));
        self.connect(start, first, Guard::None);
        self.connect(last, end, Guard::None);
    }

    /// Each node has a flow from an earlier one, and a few more flows go anywhere.
    fn tangle(&mut self, scope: NodeId, start: Kind) {
        let mut nodes = vec![self.add(Some(scope), start)];
        for _ in 0..self.rng.usize(2..7) {
            let result = if self.one_in(3) { self.result() } else { Trigger::None };
            let kind =
                self.pick(&[Kind::Exclusive, Kind::Exclusive, Kind::Parallel, Kind::Inclusive, Kind::End(result)]);
            let node = if self.rng.bool() { self.leaf(scope) } else { self.add(Some(scope), kind) };
            self.connect_any(&nodes, &[node]);
            nodes.push(node);
        }
        (0..self.rng.usize(..4)).for_each(|_| _ = self.connect_any(&nodes, &nodes));
    }

    pub fn connect_any(&mut self, sources: &[NodeId], targets: &[NodeId]) -> Option<()> {
        let [sources, targets] = [(sources, rules::may_leave as fn(_) -> _), (targets, rules::may_enter)]
            .map(|(nodes, fits)| Vec::from_iter(nodes.iter().copied().filter(|&node| fits(self.diagram.kind(node)))));
        let (source, target) = (self.rng.choice(sources)?, self.rng.choice(targets)?);
        let is_plain = self.diagram.kind(source).is_activity() && self.rng.bool();
        let guard = if is_plain { Guard::None } else { self.guard(source) };
        self.connect(source, target, guard);
        Some(())
    }

    fn block(&mut self, scope: NodeId) -> Block {
        if self.spare_blocks == 0 {
            let leaf = self.leaf(scope);
            return (leaf, leaf);
        }
        self.spare_blocks -= 1;
        match self.rng.u8(..20) {
            0..2 => {
                let (one, other) = (self.block(scope), self.block(scope));
                self.connect(one.1, other.0, Guard::None);
                (one.0, other.1)
            }
            2..4 => self.branches(scope, Kind::Exclusive, Kind::Exclusive),
            4..6 => self.branches(scope, Kind::Parallel, Kind::Parallel),
            6..8 => self.branches(scope, Kind::Inclusive, Kind::Inclusive),
            8 => self.branches(scope, Kind::Task(Task::Plain), Kind::Inclusive),
            9 => self.branches(scope, Kind::EventBased, Kind::Exclusive),
            10 => self.branches(scope, Kind::Exclusive, Kind::Task(Task::Plain)),
            11 => self.cycle(scope),
            12..15 => {
                let activity = self.container(scope);
                (activity, activity)
            }
            15..18 => self.guarded(scope),
            _ => {
                let split = self.pick(&[Kind::Parallel, Kind::Inclusive, Kind::Task(Task::Plain)]);
                let join = self.pick(&[Kind::Exclusive, Kind::Task(Task::Plain), Kind::Parallel]);
                self.branches(scope, split, join)
            }
        }
    }

    fn branches(&mut self, scope: NodeId, split: Kind, join: Kind) -> Block {
        let ends = (self.add(Some(scope), split), self.add(Some(scope), join));
        let count = self.pick(&[2, 2, 2, 3]);
        for guard in self.guards(ends.0, count) {
            let (first, last) = if split == Kind::EventBased {
                let kinds = [Kind::Catch(self.awaited()), Kind::Task(Task::Receive { message_ref: true })];
                let kind = kinds[usize::from(self.one_in(4))];
                let event = self.add(Some(scope), kind);
                (event, event)
            } else if self.one_in(6) {
                self.connect(ends.0, ends.1, guard);
                continue;
            } else {
                self.block(scope)
            };
            self.connect(ends.0, first, guard);
            self.connect(last, ends.1, Guard::None);
        }
        ends
    }

    fn cycle(&mut self, scope: NodeId) -> Block {
        let (merge, (first, last)) = (self.add(Some(scope), Kind::Exclusive), self.block(scope));
        let (split, exit) = (self.add(Some(scope), Kind::Exclusive), self.leaf(scope));
        let guards = self.guards(split, 2);
        self.connect(merge, first, Guard::None);
        self.connect(last, split, Guard::None);
        self.connect(split, merge, guards[0]);
        self.connect(split, exit, guards[1]);
        (merge, exit)
    }

    /// A subprocess or a call activity. Only a pool calls a process that is there already, so no call is recursive.
    fn container(&mut self, scope: NodeId) -> NodeId {
        let known = self.diagram.select(|kind| kind == Kind::Callee).pop();
        if let Some(callee) = known.filter(|_| self.diagram.kind(scope) == Kind::Pool && self.rng.bool()) {
            return self.add(Some(scope), Kind::Call(callee));
        }
        let kind = if self.one_in(4) { Kind::Call(self.add(None, Kind::Callee)) } else { Kind::Subprocess };
        let activity = self.add(Some(scope), kind);
        self.fill(self.diagram.body(activity), Trigger::None);
        activity
    }

    /// An activity with a boundary event, whose branch ends by itself or joins the main one.
    fn guarded(&mut self, scope: NodeId) -> Block {
        let host = if self.one_in(3) { self.add(Some(scope), Kind::Task(Task::User)) } else { self.container(scope) };
        let (event, step) = (self.boundary(host), self.leaf(scope));
        let kind = self.pick(&[Kind::End(Trigger::None), Kind::Exclusive, Kind::Inclusive]);
        let last = self.add(Some(scope), kind);
        self.connect(event, step, Guard::None);
        self.connect(step, last, Guard::None);
        if !kind.is_gateway() {
            return (host, host);
        }
        self.connect(host, last, Guard::None);
        (host, last)
    }
}
