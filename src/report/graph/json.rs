//! A graph as JSON, with every text in full.

use super::{Field, Graph, Origin, Role, Shape, label};
use serde_json::{Value, json};

/// One line, with its line break.
pub fn json(graph: &Graph) -> String {
    let with = |mut object: Value, fields: &[Field], origin: &Option<Origin>| {
        object["label"] = label(fields).into();
        let (rules, others): (Vec<_>, Vec<_>) = fields.iter().partition(|field| field.role == Role::Rule);
        others.iter().for_each(|field| object[field.role.as_ref()] = field.text.as_str().into());
        if !rules.is_empty() {
            object["rules"] = rules.iter().map(|field| field.text.as_str()).collect();
        }
        if let Some(Origin { id, kind }) = origin {
            object["element"] = id.as_str().into();
            kind.iter().for_each(|&kind| object["kind"] = kind.into());
        }
        object
    };
    let nodes = graph.nodes.iter().map(|node| {
        let mut object = json!({
            "id": node.id,
            "kind": node.shape.as_ref(),
            "initial": node.initial,
            "final": node.is_final,
            "witness": node.on_path,
            "unfinished": node.unfinished,
        });
        if node.shape == Shape::Place {
            object["tokens"] = node.tokens.into();
        }
        with(object, &node.fields, &node.origin)
    });
    let edges = graph.edges.iter().map(|edge| {
        let object = json!({
            "id": edge.id,
            "source": graph.nodes[edge.from].id,
            "target": graph.nodes[edge.to].id,
            "witness": edge.on_path,
            "cutoff": edge.by_cutoff,
        });
        with(object, &edge.fields, &edge.origin)
    });
    let whole = json!({
        "version": 1,
        "kind": graph.kind,
        "title": graph.title,
        "claim": graph.claim,
        "cut": graph.cut_text(),
        "notes": graph.notes,
        "nodes": nodes.collect::<Vec<_>>(),
        "edges": edges.collect::<Vec<_>>(),
    });
    format!("{whole}\n")
}
