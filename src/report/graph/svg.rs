//! A graph as SVG.
//!
//! Each node and edge is a `g` with its id and classes. Colours are presentation attributes, which every program reads
//! and any style sheet overrides. The font is monospace, so the width of a text is known without the font.

use super::layout::{self, Block, Connection, Extent, Point, Route, Sketch, Spot};
use super::{Edge, FAINT_COLOR, Field, Graph, INK, Node, PATH_COLOR, Role, Shape, classes, label, lines, wrap};
use crate::base::budget::{Budget, Stop};
use crate::report::text::markup;
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

const FONT: &str = "font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"13\"";
/// The width of a character, rounded up.
const COLUMN: i64 = 8;
const LINE: i64 = 16;
const BORDER: i64 = 16;
const RADIUS: i64 = 17;
/// Between the two borders of a final node.
const RIM: i64 = 4;

type Lines = Vec<(Role, String)>;

pub struct Picture {
    pub svg: String,
    /// What kept the layout from being as good as it can be.
    pub plain: Option<Stop>,
}

/// `Stop::Work` means that the graph is too large to lay out.
pub fn svg(graph: &Graph, budget: &Budget) -> Result<Picture, Stop> {
    let wrapping = budget.grace();
    let wrapped =
        |fields: &[Field]| wrapping.spend(fields.iter().map(|field| field.shown().len()).sum()).map(|()| lines(fields));
    let node_lines: Vec<_> = graph.nodes.iter().map(|node| wrapped(&node.fields)).collect::<Result<_, _>>()?;
    let edge_lines: Vec<_> = graph.edges.iter().map(|edge| wrapped(&edge.fields)).collect::<Result<_, _>>()?;
    let connection = |(edge, lines): (&Edge, &Lines)| Connection {
        from: edge.from.index(),
        to: edge.to.index(),
        label: (!edge.fields.is_empty()).then(|| padded(lines, 4, 3)),
        is_main: edge.on_path,
    };
    let nodes = graph.nodes.iter().zip(&node_lines).map(|(node, lines)| block(node, lines)).collect();
    let sketch = Sketch { nodes, edges: graph.edges.iter().zip(&edge_lines).map(connection).collect() };
    let (layout, plain) = layout::layout(&sketch, budget)?;

    let title = wrap::note(&graph.title).into_iter().map(|line| (line, format!("font-weight=\"bold\" fill=\"{INK}\"")));
    let caption: Vec<_> = title
        .chain(
            graph
                .caption()
                .into_iter()
                .chain(plain.map(|stop| format!("The layout is plain: {stop}.")))
                .map(|line| (line, format!("fill=\"{FAINT_COLOR}\""))),
        )
        .collect();
    let widest = caption.iter().map(|(line, _)| COLUMN * line.width() as i64).fold(layout.extent.width, i64::max);
    let top = 2 * BORDER + LINE * caption.len() as i64;
    let (width, height) = (widest + 2 * BORDER, top + layout.extent.height + BORDER);
    let mut out = vec![
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"ddsac {}\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" {FONT}>",
            graph.kind
        ),
        format!("<title>{}</title>", markup(&graph.title)),
        format!("<rect class=\"background\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>"),
        "<g class=\"caption\">".into(),
    ];
    for ((line, style), row) in caption.iter().zip(0..) {
        out.push(format!("<text x=\"{BORDER}\" y=\"{}\" {style}>{}</text>", BORDER + 12 + LINE * row, markup(line)));
    }
    let left = (width - layout.extent.width) / 2;
    out.push(format!("</g>\n<g class=\"graph\" transform=\"translate({left} {top})\" text-anchor=\"middle\">"));
    let mut edges: Vec<_> = graph.edges.iter().zip(&layout.edges).zip(&edge_lines).collect();
    edges.sort_by_key(|((edge, _), _)| edge.on_path);
    edges.into_iter().for_each(|((it, route), lines)| edge(it, route, lines, &mut out));
    graph
        .nodes
        .iter()
        .zip(&layout.nodes)
        .zip(&node_lines)
        .for_each(|((it, spot), lines)| node(it, spot, lines, &mut out));
    Ok(Picture { svg: out.join("\n") + "\n</g>\n</svg>\n", plain })
}

/// The room for the lines, with so much on each side.
fn padded(lines: &Lines, beside: i64, above: i64) -> Extent {
    let columns = lines.iter().map(|(_, line)| line.width()).max().unwrap_or(0);
    Extent { width: COLUMN * columns as i64 + 2 * beside, height: LINE * lines.len() as i64 + 2 * above }
}

fn block(node: &Node, lines: &Lines) -> Block {
    let is_round = node.shape == Shape::Place;
    let rim = if node.is_final { RIM } else { 0 };
    let extent = if is_round {
        let across = 2 * rim + (2 * RADIUS).max(COLUMN * node.tokens.to_string().len() as i64 + 8);
        Extent { width: across, height: across }
    } else {
        let Extent { width, height } = padded(lines, 10 + rim, 9 + rim);
        Extent { width: width.max(44), height: height.max(34) }
    };
    let tag = is_round.then(|| padded(lines, 0, 0));
    Block { extent, is_round, tag, is_start: node.initial, has_entry: node.initial && !is_round }
}

fn stroke(on_path: bool, dashed: bool) -> String {
    let (color, width) = if on_path { (PATH_COLOR, "2.4") } else { (FAINT_COLOR, "1.3") };
    format!("stroke=\"{color}\" stroke-width=\"{width}\"{}", if dashed { " stroke-dasharray=\"5 4\"" } else { "" })
}

fn node(node: &Node, spot: &Spot, lines: &Lines, out: &mut Vec<String>) {
    let (Point { x, y }, Extent { width, height }) = (spot.centre, spot.extent);
    out.push(format!("<g id=\"{}\" class=\"node {}\" data-x=\"{x}\" data-y=\"{y}\">", node.id, node.classes()));
    tooltip(&node.fields, lines, out);
    if let Some(entry) = &spot.entry {
        arrow(entry, node.on_path, false, out);
    }
    let outline = |class: &str, inset: i64, fill: &str| {
        let (width, height) = (width - 2 * inset, height - 2 * inset);
        let corner = if node.shape == Shape::State { 10 - inset } else { 0 };
        let shape = if node.shape == Shape::Place {
            format!("circle cx=\"{x}\" cy=\"{y}\" r=\"{}\"", width / 2)
        } else {
            let (x, y) = (x - width / 2, y - height / 2);
            format!("rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{corner}\"")
        };
        format!("<{shape} class=\"{class}\" fill=\"{fill}\" {}/>", stroke(node.on_path && inset == 0, node.unfinished))
    };
    out.push(outline("shape", 0, node.fill()));
    out.extend(node.is_final.then(|| outline("rim", RIM, "none")));
    match (node.shape, node.tokens) {
        (Shape::Place, 1) => {
            out.push(format!("<circle class=\"tokens\" cx=\"{x}\" cy=\"{y}\" r=\"5\" fill=\"{INK}\"/>"))
        }
        (Shape::Place, tokens @ 2..) => {
            out.push(format!("<text class=\"tokens\" x=\"{x}\" y=\"{}\" fill=\"{INK}\">{tokens}</text>", y + 5));
        }
        _ => {}
    }
    text(lines, if node.shape == Shape::Place { spot.tag } else { spot.centre }, out);
    out.push("</g>".into());
}

fn edge(edge: &Edge, route: &Route, lines: &Lines, out: &mut Vec<String>) {
    let classes = classes([("edge", true), ("witness", edge.on_path), ("cutoff", edge.by_cutoff)]);
    out.push(format!("<g id=\"{}\" class=\"{classes}\">", edge.id));
    tooltip(&edge.fields, lines, out);
    arrow(route, edge.on_path, edge.is_dashed(), out);
    if !lines.is_empty() {
        let Extent { width, height } = padded(lines, 3, 2);
        let (x, y) = (route.label.x - width / 2, route.label.y - height / 2);
        out.push(format!(
            "<rect class=\"label\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>"
        ));
        text(lines, route.label, out);
    }
    out.push("</g>".into());
}

fn arrow(route: &Route, on_path: bool, dashed: bool, out: &mut Vec<String>) {
    let list = |points: &[Point]| points.iter().map(|Point { x, y }| format!("{x},{y}")).join(" ");
    let (start, curves) = route.points.split_at(1);
    let (start, curves, stroke) = (list(start), list(curves), stroke(on_path, dashed));
    out.push(format!("<path class=\"line\" d=\"M{start} C{curves}\" fill=\"none\" {stroke}/>"));
    let color = if on_path { PATH_COLOR } else { FAINT_COLOR };
    out.push(format!("<polygon class=\"head\" points=\"{}\" fill=\"{color}\"/>", list(&route.head)));
}

/// The whole label, where the picture shortens it.
fn tooltip(fields: &[Field], lines: &Lines, out: &mut Vec<String>) {
    if lines.iter().any(|(_, line)| line == "…") {
        out.push(format!("<title>{}</title>", markup(&label(fields))));
    }
}

fn text(lines: &Lines, Point { x, y }: Point, out: &mut Vec<String>) {
    let first = y - LINE * lines.len() as i64 / 2 + 12;
    for ((role, line), row) in lines.iter().zip(0..) {
        let (class, color, y) = (role.as_ref(), role.color(), first + LINE * row);
        let weight = if role.is_bold() { " font-weight=\"bold\"" } else { "" };
        out.push(format!(
            "<text class=\"{class}\" x=\"{x}\" y=\"{y}\" fill=\"{color}\"{weight}>{}</text>",
            markup(line)
        ));
    }
}
