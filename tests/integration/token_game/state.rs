//! A state of the token game: a tree of instances, the messages under way, and the data.

use super::diagram::{FlowId, NodeId, Test, Variable};
use std::cmp::Ordering;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct State {
    /// Its children are the instances of pools, and its tokens are the pools that have yet to start.
    pub root: Instance,
    /// The receiver of each message that has been sent and not yet received.
    pub messages: Vec<NodeId>,
    pub data: Data,
}

/// Conditions only compare `x` with 1, so three regions stand for all its values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Data {
    pub x: Ordering,
    pub b: bool,
}

/// A running process, event subprocess or activity.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instance {
    pub node: NodeId,
    pub phase: Phase,
    pub tokens: Vec<Token>,
    pub children: Vec<Instance>,
    /// The end events that have been reached in it.
    pub ended: Vec<NodeId>,
    /// Its boundary events, and starts of its event subprocesses, that have fired without interrupting it. A
    /// boundary event that has recurred is there twice.
    pub fired: Vec<NodeId>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Phase {
    #[default]
    Running,
    /// An interrupting event subprocess has taken over.
    Interrupted,
    /// A loop is about to decide on another round.
    Testing,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Token {
    On(FlowId),
    /// At a node that starts without an incoming flow.
    Before(NodeId),
    /// At an event whose trigger has come.
    At(NodeId),
    /// Past a node, and not yet on its outgoing flows.
    Past(NodeId),
}

/// The way from the root to an instance, as indices of children.
pub type Path = [usize];

impl Data {
    pub fn satisfies(self, test: Test) -> bool {
        match test {
            Test::X(ordering, truth) => (self.x == ordering) == truth,
            Test::B(truth) => self.b == truth,
        }
    }

    /// All that can come of writing these variables.
    pub fn written(self, variables: &[Variable]) -> Vec<Self> {
        variables.iter().fold(vec![self], |all, variable| {
            let values = |data: Self| match variable {
                Variable::X => {
                    [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|x| Self { x, ..data }).to_vec()
                }
                Variable::B => [false, true].map(|b| Self { b, ..data }).to_vec(),
            };
            all.into_iter().flat_map(values).collect()
        })
    }
}

impl State {
    pub fn at(&self, path: &Path) -> &Instance {
        path.iter().fold(&self.root, |instance, &index| &instance.children[index])
    }

    pub fn at_mut(&mut self, path: &Path) -> &mut Instance {
        path.iter().fold(&mut self.root, |instance, &index| &mut instance.children[index])
    }

    /// Removes an instance with all that is in it, and returns the instance that held it.
    pub fn remove(&mut self, path: &Path) -> &mut Instance {
        let (&index, above) = path.split_last().expect("the root stays");
        let parent = self.at_mut(above);
        parent.children.remove(index);
        parent
    }

    /// A copy without one of the messages for a node, if there is one.
    pub fn taking_message(&self, node: NodeId) -> Option<Self> {
        let mut next = self.clone();
        next.messages.remove(self.messages.iter().position(|&receiver| receiver == node)?);
        Some(next)
    }

    /// A copy without one token of an instance.
    pub fn taking(&self, path: &Path, token: Token) -> Self {
        let mut next = self.clone();
        next.at_mut(path).take(token);
        next
    }
}

impl Instance {
    pub fn is_empty(&self) -> bool {
        self.tokens.is_empty() && self.children.is_empty()
    }

    pub fn clear(&mut self) {
        self.tokens.clear();
        self.children.clear();
    }

    pub fn take(&mut self, token: Token) {
        let index = self.tokens.iter().position(|&other| other == token).expect("the token is there");
        self.tokens.remove(index);
    }

    /// Whether this instance or one within it passes the test.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children.iter().any(|child| child.any(test))
    }

    /// Whether a sequence flow holds two tokens. They must be sorted.
    pub fn is_unsafe(&self) -> bool {
        self.tokens.windows(2).any(|pair| pair[0] == pair[1] && matches!(pair[0], Token::On(_)))
    }
}
