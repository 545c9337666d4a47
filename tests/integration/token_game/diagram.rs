//! A BPMN diagram as plain data.

/// An index into [`Diagram::nodes`].
pub type NodeId = usize;
/// An index into [`Diagram::flows`].
pub type FlowId = usize;

#[derive(Debug, Clone, Default)]
pub struct Diagram {
    pub nodes: Vec<Node>,
    /// In the order of the file, in which an exclusive gateway tries them.
    pub flows: Vec<Flow>,
    /// The message flows, each a sender and a receiver.
    pub messages: Vec<(NodeId, NodeId)>,
    /// Whether conditions are written in JUEL rather than FEEL.
    pub juel: bool,
}

#[derive(Debug, Clone)]
pub struct Node {
    pub kind: Kind,
    /// The process or subprocess that holds the node.
    pub parent: Option<NodeId>,
    pub repeat: Option<Loop>,
    pub writes: Vec<Variable>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A process that runs by itself.
    Pool,
    BlackBox,
    /// A process that runs only when it is called.
    Callee,
    Task(Task),
    Subprocess,
    Call(NodeId),
    EventSubprocess,
    Exclusive,
    Parallel,
    Inclusive,
    EventBased,
    /// Only the start of an event subprocess can be other than interrupting.
    Start {
        trigger: Trigger,
        interrupting: bool,
    },
    Boundary {
        host: NodeId,
        trigger: Trigger,
        interrupting: bool,
    },
    Catch(Trigger),
    Throw(Trigger),
    End(Trigger),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Task {
    Plain,
    User,
    Service,
    Send,
    Receive { message_ref: bool },
}

/// An error or escalation without a code catches all of its sort.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    None,
    Message,
    Timer { cycle: bool },
    Signal(u8),
    Error(Option<u8>),
    Escalation(Option<u8>),
    Link(NodeId),
    Terminate,
}

#[derive(Debug, Clone, Copy)]
pub struct Loop {
    pub test_before: bool,
    pub condition: Option<Test>,
}

#[derive(Debug, Clone, Copy)]
pub struct Flow {
    pub source: NodeId,
    pub target: NodeId,
    pub guard: Guard,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Guard {
    None,
    /// A name, and no condition.
    Label,
    Prose,
    Test(Test),
    Default,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    X,
    B,
}

/// A readable condition: `x` compares with 1 in this way, or `b` is true. Either may be negated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Test {
    X(std::cmp::Ordering, bool),
    B(bool),
}

impl Test {
    pub fn variable(self) -> Variable {
        if matches!(self, Self::X(..)) { Variable::X } else { Variable::B }
    }
}

impl Kind {
    pub fn is_activity(self) -> bool {
        matches!(self, Self::Task(_) | Self::Subprocess | Self::Call(_))
    }

    pub fn is_gateway(self) -> bool {
        matches!(self, Self::Exclusive | Self::Parallel | Self::Inclusive | Self::EventBased)
    }

    pub fn is_start(self) -> bool {
        matches!(self, Self::Start { .. })
    }

    pub fn caught(self) -> Option<Trigger> {
        match self {
            Self::Start { trigger, .. } | Self::Boundary { trigger, .. } | Self::Catch(trigger) => Some(trigger),
            _ => None,
        }
    }

    pub fn thrown(self) -> Option<Trigger> {
        match self {
            Self::Throw(trigger) | Self::End(trigger) => Some(trigger),
            _ => None,
        }
    }
}

impl Diagram {
    pub fn kind(&self, node: NodeId) -> Kind {
        self.nodes[node].kind
    }

    pub fn label(&self, node: NodeId) -> String {
        let letter = match self.kind(node) {
            Kind::Pool | Kind::BlackBox | Kind::Callee => 'P',
            Kind::Task(_) => 'T',
            Kind::Subprocess | Kind::Call(_) | Kind::EventSubprocess => 'S',
            kind if kind.is_gateway() => 'G',
            _ => 'E',
        };
        format!("{letter}{node}")
    }

    pub fn select(&self, wanted: impl Fn(Kind) -> bool) -> Vec<NodeId> {
        (0..self.nodes.len()).filter(|&node| wanted(self.kind(node))).collect()
    }

    pub fn children(&self, parent: NodeId) -> impl Iterator<Item = NodeId> {
        (0..self.nodes.len()).filter(move |&node| self.nodes[node].parent == Some(parent))
    }

    pub fn starts(&self, parent: NodeId) -> impl Iterator<Item = NodeId> {
        self.children(parent).filter(|&node| self.kind(node).is_start())
    }

    pub fn boundaries(&self, activity: NodeId) -> Vec<NodeId> {
        self.select(|kind| matches!(kind, Kind::Boundary { host, .. } if host == activity))
    }

    /// The start events of the event subprocesses that lie directly in a scope.
    pub fn handlers(&self, scope: NodeId) -> Vec<NodeId> {
        let handlers = self.children(scope).filter(|&node| self.kind(node) == Kind::EventSubprocess);
        handlers.flat_map(|handler| self.starts(handler)).collect()
    }

    pub fn incoming(&self, node: NodeId) -> impl Iterator<Item = FlowId> {
        (0..self.flows.len()).filter(move |&flow| self.flows[flow].target == node)
    }

    pub fn outgoing(&self, node: NodeId) -> impl Iterator<Item = FlowId> {
        (0..self.flows.len()).filter(move |&flow| self.flows[flow].source == node)
    }

    /// The node whose children run when this one does.
    pub fn body(&self, node: NodeId) -> NodeId {
        if let Kind::Call(callee) = self.kind(node) { callee } else { node }
    }

    pub fn process(&self, node: NodeId) -> NodeId {
        self.nodes[node].parent.map_or(node, |parent| self.process(parent))
    }

    pub fn has_collaboration(&self) -> bool {
        self.select(|kind| matches!(kind, Kind::Pool | Kind::BlackBox)).len() > 1
    }

    /// The nodes whose conditions read the variable.
    pub fn readers(&self, variable: Variable) -> Vec<NodeId> {
        let reads = |test: Test| test.variable() == variable;
        let flows = self.flows.iter().filter(|flow| matches!(flow.guard, Guard::Test(test) if reads(test)));
        let loops = (0..self.nodes.len())
            .filter(|&node| self.nodes[node].repeat.and_then(|repeat| repeat.condition).is_some_and(reads));
        flows.map(|flow| flow.source).chain(loops).collect()
    }
}
