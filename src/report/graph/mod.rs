//! Graphs to look at: one type for all of them, and its DOT, JSON and SVG forms.

mod construction;
mod diagram;
mod dot;
mod elements;
mod json;
mod layout;
mod model;
mod problems;
mod svg;
mod wrap;

pub use construction::construction;
pub use diagram::{Mark, Numbers, drawable, svg as diagram_svg};
pub use dot::dot;
pub use json::json;
pub use model::{guard_text, model};
pub use problems::mark_problems;
pub use svg::svg;

use crate::analysis::graphs::{Cut, NodeId};
use crate::base::budget::Stop;
use crate::base::ids::IndexVec;
use crate::base::text::count;
use itertools::Itertools;
use std::collections::VecDeque;
use strum::AsRefStr;

const INK: &str = "#1f2933";
const FAINT_COLOR: &str = "#52606d";
const FORMULA_INK: &str = "#1d4e89";
const PATH_COLOR: &str = "#c62828";

pub struct Graph {
    /// As after `--kind`.
    pub kind: &'static str,
    pub title: String,
    /// The claim that the graph belongs to.
    pub claim: Option<String>,
    /// Lines that help to read it.
    pub notes: Vec<String>,
    pub nodes: IndexVec<NodeId, Node>,
    pub edges: Vec<Edge>,
    pub cut: Option<Cut>,
    /// The faults, if it is a diagram.
    pub marks: Vec<Mark>,
}

/// The element of a diagram that a node or an edge stands for.
pub struct Origin {
    /// Its `id` in the file.
    pub id: String,
    /// What kind of edge it is.
    pub kind: Option<&'static str>,
}

impl Origin {
    const SEQUENCE_FLOW: &'static str = "sequence_flow";
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, AsRefStr)]
#[strum(serialize_all = "snake_case")]
pub enum Shape {
    /// A rounded box.
    #[default]
    State,
    /// A circle with its tokens, and its name beside it.
    Place,
    /// A box with corners.
    Transition,
    Activity,
    Event,
    Gateway,
    Pool,
    Decision,
}

#[derive(Default)]
pub struct Node {
    /// Letters, digits and `-`. It depends on what the node stands for, never on the layout.
    pub id: String,
    pub shape: Shape,
    pub fields: Vec<Field>,
    pub tokens: u64,
    pub initial: bool,
    /// Final, or accepting.
    pub is_final: bool,
    pub on_path: bool,
    /// Some of its edges may be missing.
    pub unfinished: bool,
    pub origin: Option<Origin>,
}

pub struct Edge {
    pub id: String,
    pub from: NodeId,
    pub to: NodeId,
    pub fields: Vec<Field>,
    pub on_path: bool,
    pub by_cutoff: bool,
    pub origin: Option<Origin>,
}

/// One part of a label.
pub struct Field {
    pub role: Role,
    pub text: String,
    /// What a picture shows, where that is not the text.
    pub shown: Option<String>,
}

/// Its name is its key in JSON, and its class in SVG.
#[derive(Debug, Clone, Copy, PartialEq, Eq, AsRefStr)]
#[strum(serialize_all = "snake_case")]
pub enum Role {
    Name,
    Marking,
    Goal,
    Constraint,
    AcceptsIf,
    Action,
    Silent,
    Clears,
    Writes,
    Guard,
    Condition,
    Weight,
    Rule,
    Problem,
}

impl Role {
    fn is_bold(self) -> bool {
        matches!(self, Role::Name | Role::Marking | Role::Action)
    }

    fn color(self) -> &'static str {
        match self {
            Role::Goal | Role::Condition | Role::AcceptsIf => FORMULA_INK,
            Role::Silent | Role::Writes => FAINT_COLOR,
            Role::Problem => PATH_COLOR,
            _ => INK,
        }
    }
}

impl Field {
    fn new(role: Role, text: impl Into<String>) -> Self {
        Self { role, text: text.into(), shown: None }
    }

    /// A field whose text a picture shows after some words.
    fn after(words: &str, role: Role, text: String) -> Self {
        Self { role, shown: Some(format!("{words} {text}")), text }
    }

    fn shown(&self) -> &str {
        self.shown.as_ref().unwrap_or(&self.text)
    }
}

/// The whole label, a field to a line.
fn label(fields: &[Field]) -> String {
    fields.iter().map(Field::shown).join("\n")
}

/// The label as a picture shows it: wrapped, and shortened where it is very long.
fn lines(fields: &[Field]) -> Vec<(Role, String)> {
    fields.iter().flat_map(|field| wrap::label(field.shown()).into_iter().map(|line| (field.role, line))).collect()
}

/// The words whose flag is set.
fn classes<const N: usize>(words: [(&str, bool); N]) -> String {
    words.into_iter().filter_map(|(word, is_set)| is_set.then_some(word)).join(" ")
}

/// The nodes by their distance from the `starts`. Where those lead no further, the search goes on from the next of `all`.
fn breadth_first(edges: impl Iterator<Item = (usize, usize)>, starts: &[usize], all: &[usize]) -> Vec<usize> {
    let mut successors = vec![Vec::new(); all.len()];
    edges.for_each(|(from, to)| successors[from].push(to));
    let (mut seen, mut order) = (vec![false; all.len()], Vec::new());
    let (mut open, mut rest) = (VecDeque::from_iter(starts), all.iter());
    while let Some(&node) = open.pop_front().or_else(|| rest.next()) {
        if !std::mem::replace(&mut seen[node], true) {
            order.push(node);
            open.extend(&successors[node]);
        }
    }
    order
}

impl Node {
    fn classes(&self) -> String {
        classes([
            (self.shape.as_ref(), true),
            ("initial", self.initial),
            ("final", self.is_final),
            ("witness", self.on_path),
            ("unfinished", self.unfinished),
        ])
    }

    fn fill(&self) -> &'static str {
        match self.shape {
            _ if self.is_final => "#e3f4e1",
            Shape::Transition | Shape::Activity | Shape::Decision => "#fff8e6",
            Shape::State | Shape::Place | Shape::Event | Shape::Gateway | Shape::Pool => "#f3f6fa",
        }
    }
}

impl Edge {
    fn is_dashed(&self) -> bool {
        self.by_cutoff || self.origin.as_ref().is_some_and(|it| it.kind != Some(Origin::SEQUENCE_FLOW))
    }
}

impl Graph {
    /// Where and why the graph is cut, if it is: `cut at 100 nodes`.
    pub fn cut_text(&self) -> Option<String> {
        let stopped = |why| format!("cut at {} by {why}", count(self.nodes.len(), "node"));
        Some(match self.cut? {
            Cut::Nodes(nodes) => format!("cut at {}", count(nodes, "node")),
            Cut::Edges(edges) => format!("cut at {}", count(edges, "edge")),
            Cut::Stopped(Stop::Timeout) => stopped("the timeout"),
            Cut::Stopped(Stop::Memory) => stopped("the memory limit"),
            Cut::Stopped(Stop::Interrupted) => stopped("Ctrl-C"),
            Cut::Stopped(Stop::Work) => stopped("the limit on work"),
        })
    }

    /// The lines below the title.
    fn caption(&self) -> Vec<String> {
        let cut = self.cut_text().map(|cut| format!("This graph is {cut}. Dashed nodes have more edges."));
        cut.iter().chain(&self.notes).flat_map(|note| wrap::note(note)).collect()
    }
}
