//! A graph in the DOT language of Graphviz.

use super::{FAINT_COLOR, Field, Graph, PATH_COLOR, Shape, classes, label, lines, wrap};
use crate::report::safe_lines;

/// Graphviz refuses a string that runs for 16 KB without an escape.
const MAX_TOOLTIP_CHARS: usize = 1000;

pub fn dot(graph: &Graph) -> String {
    let caption = wrap::note(&graph.title).into_iter().chain(graph.caption());
    let caption: String = caption.map(|line| escape(&line) + "\\l").collect();
    let font = "fontname=\"monospace\", fontsize=11";
    let mut text = vec![
        format!("digraph {} {{", graph.kind),
        format!("  graph [label=\"{caption}\", labelloc=t, labeljust=l, rankdir=LR, {font}];"),
        format!("  node [color=\"{FAINT_COLOR}\", {font}];"),
        format!("  edge [color=\"{FAINT_COLOR}\", {font}];"),
    ];
    let path = format!("color=\"{PATH_COLOR}\", penwidth=2");
    for node in &graph.nodes {
        let (id, shown) = (&node.id, texts(&node.fields));
        let is_rounded = matches!(node.shape, Shape::State | Shape::Activity);
        let style = classes([("filled", true), ("rounded", is_rounded), ("dashed", node.unfinished)]);
        let mut attributes = vec![
            format!("id=\"{id}\", class=\"{}\"", node.classes()),
            match (node.shape, node.tokens) {
                (Shape::Place, 0) => format!("shape=circle, width=0.4, label=\"\", x{shown}"),
                (Shape::Place, 1) => format!("shape=circle, width=0.4, label=\"●\", x{shown}"),
                (Shape::Place, tokens) => format!("shape=circle, width=0.4, label=\"{tokens}\", x{shown}"),
                (Shape::Event, _) => format!("shape=circle, width=0.4, label=\"\", x{shown}"),
                (Shape::Gateway, _) => format!("shape=diamond, width=0.5, height=0.5, label=\"\", x{shown}"),
                _ => format!("shape=box, {shown}"),
            },
            format!("style=\"{}\", fillcolor=\"{}\"", style.replace(' ', ","), node.fill()),
        ];
        attributes.extend(node.is_final.then(|| "peripheries=2".into()));
        attributes.extend(node.on_path.then(|| path.clone()));
        text.push(format!("  \"{id}\" [{}];", attributes.join(", ")));
        if node.initial && node.shape == Shape::State {
            text.push(format!("  \"entry-{id}\" [shape=point];\n  \"entry-{id}\" -> \"{id}\";"));
        }
    }
    for edge in &graph.edges {
        let mut attributes = vec![format!("id=\"{}\"", edge.id)];
        attributes.extend((!edge.fields.is_empty()).then(|| texts(&edge.fields)));
        attributes.extend(edge.is_dashed().then(|| "style=dashed".into()));
        attributes.extend(edge.on_path.then(|| format!("class=\"witness\", {path}")));
        let (from, to) = (&graph.nodes[edge.from].id, &graph.nodes[edge.to].id);
        text.push(format!("  \"{from}\" -> \"{to}\" [{}];", attributes.join(", ")));
    }
    text.join("\n") + "\n}\n"
}

/// The label, and a tooltip where that is shortened.
fn texts(fields: &[Field]) -> String {
    let lines: Vec<_> = lines(fields).into_iter().map(|(_, line)| escape(&line)).collect();
    let mut texts = format!("label=\"{}\"", lines.join("\\n"));
    if lines.iter().any(|line| line == "…") {
        let whole: String = safe_lines(&label(fields)).chars().take(MAX_TOOLTIP_CHARS).collect();
        texts += &format!(", tooltip=\"{}\"", escape(&whole).replace('\n', "\\n"));
    }
    texts
}

/// Graphviz reads `\N` as the node's name, and `&lt;` as `<`, even in quotes.
fn escape(text: &str) -> String {
    let quoted = text.replace('\\', "\\\\").replace('"', "\\\"");
    let (first, rest) = (quoted.split('&').next().unwrap_or_default(), quoted.split('&').skip(1));
    rest.fold(first.to_owned(), |all, piece| {
        all + if piece.starts_with(|next: char| next.is_ascii_alphanumeric() || next == '#') { "&amp;" } else { "&" }
            + piece
    })
}
