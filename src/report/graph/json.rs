//! A graph as JSON, with every text in full.

use super::{Field, Graph, Shape, label};
use serde_json::{Value, json};

/// One line, with its line break.
pub fn json(graph: &Graph) -> String {
    let with = |mut object: Value, fields: &[Field]| {
        object["label"] = label(fields).into();
        fields.iter().for_each(|field| object[field.role.as_ref()] = field.text.as_str().into());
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
        with(object, &node.fields)
    });
    let edges = graph.edges.iter().map(|edge| {
        let object = json!({
            "id": edge.id,
            "source": graph.nodes[edge.from].id,
            "target": graph.nodes[edge.to].id,
            "witness": edge.on_path,
            "cutoff": edge.by_cutoff,
        });
        with(object, &edge.fields)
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
