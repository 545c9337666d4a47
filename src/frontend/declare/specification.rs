//! What a `.decl` file says.

use super::template::Template;
use crate::base::num::Rat;
use crate::base::source::Span;
use crate::frontend::syntax::tree::{Binary, Comparison, Name, Sign};
use indexmap::{IndexMap, IndexSet};

#[derive(Debug, Default)]
pub struct Specification {
    /// Those that are declared, and then those that only rules name.
    pub(super) activities: IndexMap<String, Span>,
    /// For each attribute that a `bind` names, its activities.
    pub(super) bound: IndexMap<String, IndexSet<String>>,
    pub(super) domains: IndexMap<String, (Domain, Span)>,
    pub(super) rules: Vec<Rule>,
}

impl Specification {
    pub fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    /// Where the comparisons and the conditions on time stand.
    pub fn comparisons(&self) -> impl Iterator<Item = Span> {
        let tests = self.rules.iter().flat_map(Rule::conditions).flat_map(Condition::tests).map(|test| test.span);
        tests.chain(self.rules.iter().filter_map(|rule| Some(rule.window.as_ref()?.span)))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Domain {
    Range { is_whole: bool, min: Rat, max: Rat },
    Values(IndexSet<String>),
}

#[derive(Debug)]
pub struct Rule {
    /// No other rule of the file has it.
    pub name: String,
    pub template: Template,
    /// A template on one activity has it twice.
    pub activities: [Name; 2],
    pub activation: Option<Condition>,
    pub correlation: Option<Condition>,
    pub window: Option<Window>,
    pub span: Span,
}

impl Rule {
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.activation.iter().chain(&self.correlation)
    }

    /// The activities whose events an attribute is read of.
    pub fn activities_of(&self, party: Party) -> &[Name] {
        let is_first = match self.template {
            Template::Choice { .. } if self.correlation.is_none() => return &self.activities,
            template => (party == Party::Activation) != template.is_activated_by_second(),
        };
        if is_first { &self.activities[..1] } else { &self.activities[1..] }
    }
}

/// The least and the most seconds between two events.
#[derive(Debug)]
pub struct Window {
    pub min: Rat,
    pub max: Rat,
    pub span: Span,
}

/// The event that `A.` stands for, or `T.`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Party {
    Activation,
    Target,
}

#[derive(Debug, Clone)]
pub struct Attribute {
    pub party: Party,
    pub key: Name,
}

#[derive(Debug, Clone)]
pub enum Condition {
    Constant(bool, Span),
    Not(Box<Condition>, Span),
    All(Vec<Condition>, Span),
    Any(Vec<Condition>, Span),
    Test(Test),
}

/// A comparison, which is false if one of its attributes is missing.
#[derive(Debug, Clone)]
pub struct Test {
    pub left: Operand,
    pub comparison: Comparison,
    pub right: Operand,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub enum Operand {
    Attribute(Attribute),
    /// A text, a number or a truth value, as what it is compared with decides.
    Value(Name),
    Sum(Vec<(Sign, Operand)>, Span),
    Product(Box<Operand>, Binary, Box<Operand>, Span),
}

impl Condition {
    pub fn tests(&self) -> Vec<&Test> {
        match self {
            Self::Constant(..) => Vec::new(),
            Self::Not(inner, _) => inner.tests(),
            Self::All(parts, _) | Self::Any(parts, _) => parts.iter().flat_map(Self::tests).collect(),
            Self::Test(test) => vec![test],
        }
    }

    pub fn attributes(&self) -> impl Iterator<Item = &Attribute> {
        self.tests().into_iter().flat_map(Test::attributes)
    }

    pub fn reads(&self, party: Party) -> bool {
        self.attributes().any(|attribute| attribute.party == party)
    }

    pub fn conjuncts(&self) -> Vec<&Self> {
        if let Self::All(parts, _) = self { parts.iter().flat_map(Self::conjuncts).collect() } else { vec![self] }
    }
}

impl Test {
    pub fn attributes(&self) -> impl Iterator<Item = &Attribute> {
        self.left.attributes().into_iter().chain(self.right.attributes())
    }

    /// Whether only numbers can be compared in this way.
    pub fn is_numeric(&self) -> bool {
        let is_computed = |operand: &Operand| matches!(operand, Operand::Sum(..) | Operand::Product(..));
        !matches!(self.comparison, Comparison::Eq | Comparison::Ne)
            || is_computed(&self.left)
            || is_computed(&self.right)
    }
}

impl Operand {
    pub fn span(&self) -> Span {
        match self {
            Self::Attribute(Attribute { key: name, .. }) | Self::Value(name) => name.span,
            Self::Sum(_, span) | Self::Product(.., span) => *span,
        }
    }

    fn attributes(&self) -> Vec<&Attribute> {
        match self {
            Self::Attribute(attribute) => vec![attribute],
            Self::Value(_) => Vec::new(),
            Self::Sum(parts, _) => parts.iter().flat_map(|(_, part)| part.attributes()).collect(),
            Self::Product(left, _, right, _) => [left.attributes(), right.attributes()].concat(),
        }
    }
}
