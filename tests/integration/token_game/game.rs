//! The moves of the token game, from chapter 13 of BPMN 2.0.2. Those of events are in `events`.
//!
//! It shares nothing with the reader, and makes no net: any number of instances of a scope may run side by side.

use super::diagram::{Diagram, Guard, Kind, NodeId, Task, Variable};
use super::state::{Data, Instance, Path, Phase, State, Token};
use super::{gateways, rules};
use std::cmp::Ordering;

pub struct Game<'a> {
    pub diagram: &'a Diagram,
    /// For each node, the boundary events and starts of event subprocesses that wait while it runs.
    pub listeners: Vec<Vec<NodeId>>,
    /// The variables that some condition reads. The others keep one value.
    variables: Vec<Variable>,
}

/// What can happen in a state.
#[derive(Default)]
pub struct Moves {
    /// Each with the activity that completes or the event that occurs, if any.
    pub steps: Vec<(Option<NodeId>, State)>,
    /// A token is at a split that no flow leaves.
    pub stuck: bool,
    /// An end event can be reached for the second time in its instance.
    pub ends_twice: bool,
}

impl Diagram {
    pub fn senders(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.messages.iter().filter(move |message| message.1 == node).map(|message| message.0)
    }
}

impl<'a> Game<'a> {
    pub fn new(diagram: &'a Diagram) -> Self {
        let listeners = |node| [diagram.handlers(diagram.body(node)), diagram.boundaries(node)].concat();
        let variables = [Variable::X, Variable::B].into_iter().filter(|&it| !diagram.readers(it).is_empty()).collect();
        Self { diagram, listeners: (0..diagram.nodes.len()).map(listeners).collect(), variables }
    }

    pub fn initial(&self) -> Vec<State> {
        let mut root = Instance::default();
        for pool in self.diagram.select(|kind| kind == Kind::Pool) {
            if self.diagram.starts(pool).next().is_none() {
                root.children.push(self.instance(pool));
            } else if self.diagram.starts(pool).any(|start| self.starts_by_itself(start)) {
                root.tokens.push(Token::At(pool));
            }
        }
        self.tidy(&mut root);
        let all = Data { x: Ordering::Equal, b: false }.written(&self.variables);
        all.into_iter().map(|data| State { root: root.clone(), messages: Vec::new(), data }).collect()
    }

    pub fn moves(&self, state: &State) -> Moves {
        let mut moves = Moves::default();
        self.start_pools(state, &mut moves);
        self.signal_from_outside(state, &mut moves);
        for index in 0..state.root.children.len() {
            self.visit(state, &[index], &mut moves);
        }
        for (_, next) in &mut moves.steps {
            self.tidy(&mut next.root);
            next.messages.sort_unstable();
        }
        moves
    }

    fn visit(&self, state: &State, path: &Path, moves: &mut Moves) {
        let instance = state.at(path);
        for (index, &token) in instance.tokens.iter().enumerate() {
            if !instance.tokens[..index].contains(&token) {
                self.advance(state, path, token, moves);
            }
        }
        self.listen(state, path, moves);
        if instance.phase == Phase::Testing {
            self.test_loop(state, path, moves);
        } else if instance.is_empty() {
            self.complete(state, path, moves);
        }
        for index in 0..instance.children.len() {
            self.visit(state, &[path, &[index]].concat(), moves);
        }
    }

    /// Puts tokens that have nothing to decide on their flows, drops the pools that are done, and
    /// sorts, so that equal states look alike.
    fn tidy(&self, instance: &mut Instance) {
        let diagram = self.diagram;
        let decides = |node| diagram.outgoing(node).any(|flow| diagram.flows[flow].guard != Guard::None);
        for token in std::mem::take(&mut instance.tokens) {
            match token {
                Token::Past(node) if !decides(node) => instance.tokens.extend(diagram.outgoing(node).map(Token::On)),
                _ => instance.tokens.push(token),
            }
        }
        instance.children.iter_mut().for_each(|child| self.tidy(child));
        instance.children.retain(|child| !child.is_empty() || diagram.kind(child.node) != Kind::Pool);
        instance.tokens.sort_unstable();
        instance.children.sort_unstable();
        instance.ended.sort_unstable();
        instance.fired.sort_unstable();
    }

    fn advance(&self, state: &State, path: &Path, token: Token, moves: &mut Moves) {
        let mut next = state.taking(path, token);
        let node = match token {
            Token::On(flow) => self.diagram.flows[flow].target,
            Token::Before(node) | Token::At(node) => node,
            Token::Past(node) => return self.split(next, path, node, moves),
        };
        match self.diagram.kind(node) {
            Kind::Exclusive => self.split(next, path, node, moves),
            Kind::Parallel | Kind::Inclusive => self.join(next, path, node, token, moves),
            Kind::EventBased => {
                for flow in self.diagram.outgoing(node) {
                    self.catch(&next, path, self.diagram.flows[flow].target, moves);
                }
            }
            Kind::Throw(trigger) | Kind::End(trigger) => self.throw(next, path, node, trigger, moves),
            Kind::Catch(_) if token != Token::At(node) => self.catch(&next, path, node, moves),
            kind if kind.is_activity() => {
                let mut activity = Instance { node, phase: Phase::Testing, ..Instance::default() };
                if !self.diagram.nodes[node].repeat.is_some_and(|repeat| repeat.test_before) {
                    activity = self.begin(&mut next, node);
                }
                next.at_mut(path).children.push(activity);
                moves.steps.push((None, next));
            }
            _ => {
                next.at_mut(path).tokens.push(Token::Past(node));
                self.occur(node, next, moves);
            }
        }
    }

    /// `next` lacks the token that has arrived. The first full incoming flow stands for all, so that the move is made once.
    fn join(&self, mut next: State, path: &Path, gateway: NodeId, arrived: Token, moves: &mut Moves) {
        let scope = next.at_mut(path);
        scope.tokens.push(arrived);
        let (mut full, empty): (Vec<_>, Vec<_>) =
            self.diagram.incoming(gateway).map(Token::On).partition(|token| scope.tokens.contains(token));
        if full.is_empty() {
            full.push(arrived);
        }
        let is_inclusive = self.diagram.kind(gateway) == Kind::Inclusive;
        if full[0] == arrived && (empty.is_empty() || is_inclusive && gateways::may_join(self.diagram, scope, gateway))
        {
            full.into_iter().for_each(|token| scope.take(token));
            self.split(next, path, gateway, moves);
        }
    }

    fn split(&self, state: State, path: &Path, node: NodeId, moves: &mut Moves) {
        let exits = gateways::exits(self.diagram, node, state.data);
        moves.stuck |= exits.is_empty();
        for flows in exits {
            let mut next = state.clone();
            next.at_mut(path).tokens.extend(flows.into_iter().map(Token::On));
            moves.steps.push((None, next));
        }
    }

    /// A new instance, with a token at each node at which it starts (sections 13.2 and 13.3.4). Without a start event,
    /// those are all that lack an incoming flow (section 10.5.2), but for end events, which must have one (section 10.5.3).
    fn instance(&self, node: NodeId) -> Instance {
        let (diagram, body) = (self.diagram, self.diagram.body(node));
        let mut tokens: Vec<_> = diagram.starts(body).map(Token::At).collect();
        if tokens.is_empty() {
            let sources = diagram.children(body).filter(|&node| diagram.incoming(node).next().is_none());
            let may_start = |kind| rules::may_enter(kind) && !matches!(kind, Kind::End(_));
            tokens.extend(sources.filter(|&node| may_start(diagram.kind(node))).map(Token::Before));
        }
        Instance { node, tokens, ..Instance::default() }
    }

    fn sends_first(&self, task: NodeId) -> bool {
        self.diagram.senders(task).next().is_some()
            && !matches!(self.diagram.kind(task), Kind::Task(Task::Receive { .. }))
    }

    /// Begins an activity, or one round of it.
    fn begin(&self, state: &mut State, activity: NodeId) -> Instance {
        if self.sends_first(activity) {
            self.send(state, activity);
        }
        self.instance(activity)
    }

    fn complete(&self, state: &State, path: &Path, moves: &mut Moves) {
        let node = state.at(path).node;
        for mut next in self.receive(state, node) {
            if !self.sends_first(node) {
                self.send(&mut next, node);
            }
            if self.diagram.nodes[node].repeat.is_some() {
                let activity = next.at_mut(path);
                activity.phase = Phase::Testing;
                activity.ended.clear();
                activity.fired.retain(|&event| !self.diagram.kind(event).is_start());
            } else {
                next.remove(path).tokens.push(Token::Past(node));
            }
            self.occur(node, next, moves);
        }
    }

    /// Section 13.3.6. Boundary events belong to the loop as a whole.
    fn test_loop(&self, state: &State, path: &Path, moves: &mut Moves) {
        let Instance { node, ref fired, .. } = *state.at(path);
        let condition = self.diagram.nodes[node].repeat.and_then(|repeat| repeat.condition);
        let holds = condition.map(|test| state.data.satisfies(test));
        if holds != Some(false) {
            let mut next = state.clone();
            *next.at_mut(path) = Instance { fired: fired.clone(), ..self.begin(&mut next, node) };
            moves.steps.push((None, next));
        }
        if holds != Some(true) {
            let mut next = state.clone();
            next.remove(path).tokens.push(Token::Past(node));
            moves.steps.push((None, next));
        }
    }

    /// Records a step that shows in a run, with each value that it may write.
    pub fn occur(&self, node: NodeId, next: State, moves: &mut Moves) {
        self.occur_as(node, node, next, moves);
    }

    pub fn occur_as(&self, node: NodeId, writer: NodeId, next: State, moves: &mut Moves) {
        let mut written = self.diagram.nodes[writer].writes.clone();
        written.retain(|variable| self.variables.contains(variable));
        moves
            .steps
            .extend(next.data.written(&written).into_iter().map(|data| (Some(node), State { data, ..next.clone() })));
    }

    pub fn send(&self, state: &mut State, node: NodeId) {
        let receivers = self.diagram.messages.iter().filter(|message| message.0 == node).map(|message| message.1);
        state.messages.extend(receivers.filter(|&receiver| self.diagram.kind(receiver) != Kind::BlackBox));
    }

    /// The states after the node has got its message, if it needs one.
    pub fn receive(&self, state: &State, node: NodeId) -> Vec<State> {
        let diagram = self.diagram;
        let comes_freely = if diagram.senders(node).next().is_some() {
            diagram.senders(node).any(|sender| diagram.kind(sender) == Kind::BlackBox)
        } else {
            diagram.kind(node) != Kind::Task(Task::Receive { message_ref: false })
                || !diagram.has_collaboration()
                || diagram.kind(diagram.process(node)) != Kind::Pool
        };
        state.taking_message(node).into_iter().chain(comes_freely.then(|| state.clone())).collect()
    }

    /// The world starts one instance.
    fn starts_by_itself(&self, start: NodeId) -> bool {
        let diagram = self.diagram;
        !self.is_triggered_within(start) || diagram.senders(start).any(|sender| diagram.kind(sender) == Kind::BlackBox)
    }

    fn start_pools(&self, state: &State, moves: &mut Moves) {
        for pool in self.diagram.select(|kind| kind == Kind::Pool) {
            for start in self.diagram.starts(pool) {
                let is_due = self.starts_by_itself(start) && state.root.tokens.contains(&Token::At(pool));
                let by_itself = is_due.then(|| state.taking(&[], Token::At(pool)));
                for mut next in by_itself.into_iter().chain(state.taking_message(start)) {
                    next.root.children.push(Instance {
                        node: pool,
                        tokens: vec![Token::Past(start)],
                        ..Instance::default()
                    });
                    self.occur(start, next, moves);
                }
            }
        }
    }
}
