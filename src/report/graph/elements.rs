//! A diagram as a graph of its own elements, and never of the states and transitions that stand for them.

use super::diagram::Numbers;
use super::model::guard_text;
use super::{Edge, Field, Graph, Node, NodeId, Origin, Role, Shape};
use crate::analysis::graphs::Cut;
use crate::base::budget::Budget;
use crate::base::source::Span;
use crate::model::Model;
use crate::model::diagram::{Diagram, ElementId, ElementKind};
use crate::model::layout::{Connector, Event, Figure, Position};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The rules of a table that its node has room for, and how long each may be.
const MOST_RULES: usize = 30;
const LONGEST_RULE_BYTES: usize = 2000;

pub fn node_id(number: usize) -> String {
    format!("element-{number}")
}

/// Adds a node for each activity, event and gateway, or else for each table, and an edge for each flow.
pub fn add(graph: &mut Graph, model: &Model, diagram: &Diagram, budget: &Budget) {
    let numbers = Numbers::new(diagram);
    let origin = |element: ElementId| Some(Origin { id: diagram.elements[element].id.clone(), kind: None });
    let node = |element: ElementId, shape| Node {
        id: node_id(element.index()),
        shape,
        fields: vec![Field::new(Role::Name, &diagram.elements[element].name)],
        origin: origin(element),
        ..Node::default()
    };
    let shapes = || diagram.planes.iter().flat_map(|plane| &plane.shapes).unique_by(|shape| shape.span);
    let lines = || diagram.planes.iter().flat_map(|plane| &plane.lines).unique_by(|line| line.span);
    let addressed: Vec<_> =
        lines().filter(|it| it.connector == Connector::Message).flat_map(|it| it.ends).flatten().collect();
    let mut nodes: FxHashMap<Span, NodeId> = FxHashMap::default();
    for drawn in shapes() {
        let is_at = |wanted| matches!(drawn.figure, Figure::Event(Event { position, .. }) if position == wanted);
        let mut new = match (drawn.figure, numbers.of_shape(drawn)) {
            (Figure::Activity(_), Some(element)) => node(element, Shape::Activity),
            (Figure::Event(_), Some(element)) => node(element, Shape::Event),
            (Figure::Gateway(_), Some(element)) => node(element, Shape::Gateway),
            (Figure::Pool { .. }, element) if addressed.contains(&drawn.span) => Node {
                id: element.map_or_else(|| format!("pool-{}", nodes.len()), |it| node_id(it.index())),
                shape: Shape::Pool,
                fields: vec![Field::new(Role::Name, drawn.label.text.split_whitespace().join(" "))],
                origin: element.and_then(origin),
                ..Node::default()
            },
            _ => continue,
        };
        (new.initial, new.is_final) = (is_at(Position::Start), is_at(Position::End));
        nodes.insert(drawn.span, graph.nodes.push(new));
    }
    let mut connect = |id, [from, to]: [Span; 2], fields, origin| {
        let ends = nodes.get(&from).zip(nodes.get(&to));
        let edge = |(&from, &to)| Edge { id, from, to, fields, on_path: false, by_cutoff: false, origin };
        graph.edges.extend(ends.map(edge));
    };
    let of_kind = |element, kind| origin(element).map(|it| Origin { kind: Some(kind), ..it });
    for line in lines() {
        let (Some(element), Some(ends)) = (numbers.at(line.span), line.ends) else { continue };
        let condition = if line.connector == Connector::Default { "default" } else { &line.condition };
        let texts = [(Role::Name, line.label.text.as_str()), (Role::Condition, condition)];
        let fields = texts.into_iter().filter(|(_, text)| !text.is_empty());
        let fields = fields.map(|(role, text)| Field::new(role, text.split_whitespace().join(" "))).collect();
        let is_message = diagram.elements[element].kind == ElementKind::MessageFlow;
        let kind = if is_message { "message_flow" } else { Origin::SEQUENCE_FLOW };
        connect(node_id(element.index()), ends, fields, of_kind(element, kind));
    }
    for event in shapes() {
        if let Some((host, element)) = event.host.zip(numbers.at(event.span)) {
            connect(
                format!("attachment-{}", element.index()),
                [host, event.span],
                Vec::new(),
                of_kind(element, "attachment"),
            );
        }
    }
    for table in diagram.tables.iter().filter(|_| !diagram.has_process).unique_by(|table| table.element) {
        let rules = table
            .rules
            .iter()
            .take(MOST_RULES)
            .map(|rule| guard_text(model, &rule.matches, LONGEST_RULE_BYTES, budget));
        let Ok(rules) = rules.collect::<Result<Vec<_>, _>>().map_err(|stop| graph.cut = Some(Cut::Stopped(stop)))
        else {
            break;
        };
        let mut new = node(table.element, Shape::Decision);
        new.fields
            .extend(rules.iter().zip(1..).map(|(rule, number)| Field::new(Role::Rule, format!("{number}. {rule}"))));
        new.fields.extend((table.rules.len() > MOST_RULES).then(|| Field::new(Role::Rule, "…")));
        graph.nodes.push(new);
    }
}
