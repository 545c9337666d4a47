//! The moves of events: throwing, catching, boundary events and event subprocesses (BPMN 2.0.2, section 13.5).

use super::diagram::{Kind, NodeId, Trigger};
use super::game::{Game, Moves};
use super::state::{Instance, Path, Phase, State, Token};

fn catches(caught: Trigger, thrown: Trigger) -> bool {
    match (caught, thrown) {
        (Trigger::Error(None), Trigger::Error(_)) | (Trigger::Escalation(None), Trigger::Escalation(_)) => true,
        _ => caught == thrown,
    }
}

impl Game<'_> {
    fn trigger(&self, node: NodeId) -> Trigger {
        self.diagram.kind(node).caught().unwrap_or(Trigger::Message)
    }

    fn is_thrown(&self, trigger: Trigger) -> bool {
        self.diagram.nodes.iter().any(|node| node.kind.thrown() == Some(trigger))
    }

    /// Of the listeners of one scope, that which takes a fault out of the node `from`. Event subprocesses go first, and then
    /// one that names the code. An event subprocess cannot trigger itself.
    fn nearest(&self, mut listeners: Vec<NodeId>, thrown: Trigger, from: Option<NodeId>) -> Option<NodeId> {
        let is_start = |event| self.diagram.kind(event).is_start();
        let is_own = |event: NodeId| is_start(event) && self.diagram.nodes[event].parent == from;
        listeners.retain(|&event| catches(self.trigger(event), thrown) && !is_own(event));
        listeners.into_iter().min_by_key(|&event| (!is_start(event), self.trigger(event) != thrown))
    }

    /// Each fault that is drawn within a scope, with the listener of that or an inner scope that takes it.
    fn faults(&self, scope: NodeId) -> Vec<(Trigger, Option<NodeId>)> {
        let (diagram, mut all) = (self.diagram, Vec::new());
        for child in diagram.children(diagram.body(scope)) {
            let interrupts = |start| matches!(diagram.kind(start), Kind::Start { interrupting: true, .. });
            let takes_over = diagram.kind(child) == Kind::EventSubprocess && diagram.starts(child).any(interrupts);
            let mut listeners = self.listeners[scope].clone();
            listeners.retain(|&event| !takes_over || !diagram.kind(event).is_start());
            let own =
                diagram.kind(child).thrown().filter(|it| matches!(it, Trigger::Error(_) | Trigger::Escalation(_)));
            for (thrown, taker) in own.map(|it| (it, None)).into_iter().chain(self.faults(child)) {
                all.push((thrown, taker.or_else(|| self.nearest(listeners.clone(), thrown, Some(child)))));
            }
        }
        all
    }

    /// Whether something in the diagram, other than a black box, triggers this start event.
    pub fn is_triggered_within(&self, start: NodeId) -> bool {
        match self.trigger(start) {
            signal @ Trigger::Signal(_) => self.is_thrown(signal),
            _ => self.diagram.senders(start).any(|sender| self.diagram.kind(sender) != Kind::BlackBox),
        }
    }

    /// An intermediate catch event, or a receive task after an event-based gateway. `state` lacks the waiting token.
    pub fn catch(&self, state: &State, path: &Path, node: NodeId, moves: &mut Moves) {
        if !matches!(self.trigger(node), Trigger::Signal(_)) {
            for mut next in self.receive(state, node) {
                self.send(&mut next, node);
                next.at_mut(path).tokens.push(Token::Past(node));
                self.occur(node, next, moves);
            }
        }
    }

    pub fn throw(&self, mut next: State, path: &Path, node: NodeId, trigger: Trigger, moves: &mut Moves) {
        let scope = next.at_mut(path);
        scope.tokens.push(Token::Past(node));
        if matches!(self.diagram.kind(node), Kind::End(_)) {
            if scope.ended.contains(&node) {
                moves.ends_twice = true;
            } else {
                scope.ended.push(node);
            }
        }
        match trigger {
            Trigger::Message => self.send(&mut next, node),
            Trigger::Link(catch) => scope.tokens.push(Token::At(catch)),
            Trigger::Terminate => scope.clear(),
            Trigger::Signal(_) => self.broadcast(&mut next, trigger),
            Trigger::Error(_) | Trigger::Escalation(_) => self.propagate(&mut next, path, trigger),
            Trigger::None | Trigger::Timer { .. } => {}
        }
        self.occur(node, next, moves);
    }

    /// The boundary events and starts of event subprocesses that wait on this instance now, the latter first. No time
    /// passes between two rounds of a loop, or between the last token of a subprocess and its completion.
    fn waiting(&self, instance: &Instance) -> Vec<NodeId> {
        let is_starting = |token: &Token| matches!(*token, Token::At(node) if self.diagram.kind(node).is_start());
        let is_open =
            instance.phase == Phase::Running && !instance.is_empty() && !instance.tokens.iter().any(is_starting);
        let listeners = self.listeners[instance.node].iter().copied();
        let is_task = self.diagram.children(self.diagram.body(instance.node)).next().is_none();
        let lasts = instance.phase != Phase::Testing && (is_task || !instance.is_empty());
        listeners.filter(|&event| if self.diagram.kind(event).is_start() { is_open } else { lasts }).collect()
    }

    /// Fires a listener of the instance at the path, and gives the event's place this token.
    fn fire(&self, state: &mut State, path: &Path, event: NodeId, token: Token) {
        let instance = state.at_mut(path);
        match self.diagram.kind(event) {
            Kind::Boundary { interrupting: true, .. } => state.remove(path).tokens.push(token),
            Kind::Boundary { .. } => {
                if instance.fired.iter().filter(|&&other| other == event).count() < 2 {
                    instance.fired.push(event);
                }
                state.at_mut(&path[..path.len() - 1]).tokens.push(token);
            }
            kind => {
                if matches!(kind, Kind::Start { interrupting: true, .. }) {
                    instance.clear();
                    instance.phase = Phase::Interrupted;
                } else if !instance.fired.contains(&event) {
                    instance.fired.push(event);
                }
                let node = self.diagram.nodes[event].parent.expect("a start event has a scope");
                instance.children.push(Instance { node, tokens: vec![token], ..Instance::default() });
            }
        }
    }

    /// The listeners that fire by themselves: on a timer, on a message, or on a fault that the diagram does not draw.
    pub fn listen(&self, state: &State, path: &Path, moves: &mut Moves) {
        let instance = state.at(path);
        let is_task = matches!(self.diagram.kind(instance.node), Kind::Task(_));
        for event in self.waiting(instance) {
            let may_fire = match self.trigger(event) {
                Trigger::Message | Trigger::Timer { cycle: true } => true,
                Trigger::Signal(_) => false,
                _ => {
                    !instance.fired.contains(&event) && self.faults(instance.node).iter().all(|it| it.1 != Some(event))
                }
            };
            for mut next in if may_fire { self.receive(state, event) } else { Vec::new() } {
                self.fire(&mut next, path, event, Token::Past(event));
                // A task may set its variables before it fails.
                let has_failed = matches!(self.trigger(event), Trigger::Error(_) | Trigger::Escalation(_));
                self.occur_as(event, if has_failed && is_task { instance.node } else { event }, next, moves);
            }
        }
    }

    /// Hands an error or escalation to the innermost listener.
    fn propagate(&self, state: &mut State, mut path: &Path, thrown: Trigger) {
        let mut from = None;
        loop {
            if let Some(event) = self.nearest(self.waiting(state.at(path)), thrown, from) {
                return self.fire(state, path, event, Token::At(event));
            }
            if path.len() == 1 {
                break;
            }
            (from, path) = (Some(state.at(path).node), &path[..path.len() - 1]);
        }
        if matches!(thrown, Trigger::Error(_)) {
            state.remove(path);
        }
    }

    pub fn signal_from_outside(&self, state: &State, moves: &mut Moves) {
        let mut signals = Vec::new();
        for trigger in self.diagram.nodes.iter().filter_map(|node| node.kind.caught()) {
            if matches!(trigger, Trigger::Signal(_)) && !self.is_thrown(trigger) && !signals.contains(&trigger) {
                signals.push(trigger);
                let mut next = state.clone();
                self.broadcast(&mut next, trigger);
                moves.steps.push((None, next));
            }
        }
    }

    fn broadcast(&self, state: &mut State, signal: Trigger) {
        for index in (0..state.root.children.len()).rev() {
            self.deliver(state, &[index], signal);
        }
        for node in self.diagram.select(|kind| kind == Kind::Pool) {
            for start in self.diagram.starts(node) {
                if self.trigger(start) == signal && self.is_triggered_within(start) {
                    state.root.children.push(Instance { node, tokens: vec![Token::At(start)], ..Instance::default() });
                }
            }
        }
    }

    /// Goes from the inside out and from the last child to the first, so that an interruption moves no path still needed.
    fn deliver(&self, state: &mut State, path: &Path, signal: Trigger) {
        let diagram = self.diagram;
        let mut listeners = self.waiting(state.at(path));
        listeners.retain(|&event| self.trigger(event) == signal);
        for token in &mut state.at_mut(path).tokens {
            let node = match *token {
                Token::On(flow) => diagram.flows[flow].target,
                Token::Before(node) => node,
                _ => continue,
            };
            let mut events = vec![node];
            if diagram.kind(node) == Kind::EventBased {
                events = diagram.outgoing(node).map(|flow| diagram.flows[flow].target).collect();
            }
            if let Some(event) = events.into_iter().find(|&event| diagram.kind(event) == Kind::Catch(signal)) {
                *token = Token::At(event);
            }
        }
        for index in (0..state.at(path).children.len()).rev() {
            self.deliver(state, &[path, &[index]].concat(), signal);
        }
        for event in listeners {
            self.fire(state, path, event, Token::At(event));
        }
    }

    /// Whether instances overlap within this one, in a way that ddsac only approximates. It must be sorted.
    pub fn overlaps(&self, scope: &Instance) -> bool {
        let diagram = self.diagram;
        let is_scope = |node| !matches!(diagram.kind(node), Kind::Task(_)) || !self.listeners[node].is_empty();
        let recurs = |child: &Instance| {
            let again = child.fired.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
            let is_from_outside = |&event: &NodeId| match self.trigger(event) {
                signal @ Trigger::Signal(_) => !self.is_thrown(signal),
                trigger => !matches!(trigger, Trigger::Escalation(_)),
            };
            again.filter(is_from_outside).any(|event| {
                let count = |token| scope.tokens.iter().filter(|&&other| other == token).count();
                diagram.outgoing(event).any(|flow| count(Token::On(flow)) + count(Token::At(event)) > 1)
            })
        };
        scope.children.windows(2).any(|pair| pair[0].node == pair[1].node && is_scope(pair[0].node))
            || scope.children.iter().any(recurs)
    }
}
