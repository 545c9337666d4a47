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

    /// Whether a scope throws what the event catches. An event subprocess cannot trigger itself.
    fn is_thrown_inside(&self, scope: NodeId, event: NodeId) -> bool {
        let (caught, own) = (self.trigger(event), self.diagram.nodes[event].parent);
        self.diagram.children(self.diagram.body(scope)).filter(|&node| Some(node) != own).any(|node| {
            self.diagram.kind(node).thrown().is_some_and(|thrown| catches(caught, thrown))
                || self.is_thrown_inside(node, event)
        })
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

    /// The boundary events and starts of event subprocesses that wait on this instance now, the latter first.
    fn waiting(&self, instance: &Instance) -> Vec<NodeId> {
        let is_open = instance.phase == Phase::Running && !instance.is_empty();
        let listeners = self.listeners[instance.node].iter().copied();
        listeners.filter(|&event| is_open || !self.diagram.kind(event).is_start()).collect()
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
        for event in self.waiting(instance) {
            let may_fire = match self.trigger(event) {
                Trigger::Message | Trigger::Timer { cycle: true } => true,
                Trigger::Signal(_) => false,
                _ => !instance.fired.contains(&event) && !self.is_thrown_inside(instance.node, event),
            };
            for mut next in if may_fire { self.receive(state, event) } else { Vec::new() } {
                self.fire(&mut next, path, event, Token::Past(event));
                self.occur(event, next, moves);
            }
        }
    }

    /// Hands an error or escalation to the innermost listener. At one level, one that names the code goes first.
    fn propagate(&self, state: &mut State, mut path: &Path, thrown: Trigger) {
        loop {
            let mut listeners = self.waiting(state.at(path));
            listeners.retain(|&event| catches(self.trigger(event), thrown));
            let rank = |&event: &NodeId| (!self.diagram.kind(event).is_start(), self.trigger(event) != thrown);
            if let Some(event) = listeners.into_iter().min_by_key(rank) {
                return self.fire(state, path, event, Token::At(event));
            }
            if path.len() == 1 {
                break;
            }
            path = &path[..path.len() - 1];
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
                Token::At(node) if diagram.kind(node) == Kind::EventBased => node,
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
            let mut again = child.fired.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
            again.any(|event| {
                let count = |token| scope.tokens.iter().filter(|&&other| other == token).count();
                diagram.outgoing(event).any(|flow| count(Token::On(flow)) + count(Token::At(event)) > 1)
            })
        };
        scope.children.windows(2).any(|pair| pair[0].node == pair[1].node && is_scope(pair[0].node))
            || scope.children.iter().any(recurs)
    }
}
