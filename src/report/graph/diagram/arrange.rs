//! Finds a place for whatever a file does not place.

use super::shapes::LABEL_WIDTH;
use super::text::{OUTER, Paragraph};
use crate::base::budget::{Budget, Stop};
use crate::base::source::Span;
use crate::model::layout::{Bounds, Connector, Event, Figure, Label, Line, Plane, Point, Position, Shape};
use crate::report::graph::layout::{self, Block, Connection, Extent, Sketch};
use rustc_hash::FxHashMap;

/// A plane with more shapes than this is not laid out.
const MOST_SHAPES: usize = 1500;

/// The plane with bounds for each shape and points for each line, and what has kept its layout plain.
pub fn arrange(plane: &Plane, budget: &Budget) -> Result<(Plane, Option<Stop>), Stop> {
    let mut plane = plane.clone();
    let numbers: FxHashMap<_, _> = plane.shapes.iter().enumerate().map(|(at, shape)| (shape.span, at)).collect();
    let ends = |line: &Line| line.ends.and_then(|[from, to]| Some([*numbers.get(&from)?, *numbers.get(&to)?]));
    if plane.is_placed {
        for line in plane.lines.iter_mut().filter(|line| line.points.is_empty()) {
            if let Some([from, to]) = ends(line).map(|ends| ends.map(|at| plane.shapes[at].bounds)) {
                line.points = vec![border(from, to.centre()), border(to, from.centre())];
            }
        }
        plane.lines.retain(|line| !line.points.is_empty());
        return Ok((plane, None));
    }
    if plane.shapes.len() > MOST_SHAPES {
        return Err(Stop::Work);
    }
    plane.lines.extend(plane.shapes.iter().filter_map(tie));
    plane.lines.retain(|line| ends(line).is_some());
    let connection =
        |line: &Line| ends(line).map(|[from, to]| Connection { from, to, label: room(&line.label), is_main: false });
    let edges = plane.lines.iter().filter_map(connection).collect();
    let (found, plain) = layout::layout(&Sketch { nodes: plane.shapes.iter().map(block).collect(), edges }, budget)?;
    let point = |layout::Point { x, y }| Point { x, y };
    let place = |label: &mut Label, centre| {
        label.bounds = room(label).map(|Extent { width, height }| Bounds::around(point(centre), width, height));
    };
    for (shape, spot) in plane.shapes.iter_mut().zip(found.nodes) {
        shape.bounds = Bounds::around(point(spot.centre), spot.extent.width, spot.extent.height);
        place(&mut shape.label, spot.tag);
    }
    for (line, route) in plane.lines.iter_mut().zip(found.edges) {
        line.points = route.points.into_iter().chain([route.head[0]; 3]).map(point).collect();
        place(&mut line.label, route.label);
    }
    Ok((plane, plain))
}

/// A boundary event is laid out apart from its activity, at the end of this line.
fn tie(shape: &Shape) -> Option<Line> {
    Some(Line {
        span: Span::nowhere(),
        connector: Connector::Association { is_directed: false },
        points: Vec::new(),
        ends: Some([shape.host?, shape.span]),
        label: Label::default(),
        condition: String::new(),
    })
}

fn room(label: &Label) -> Option<Extent> {
    let words = Paragraph::new(&label.text, LABEL_WIDTH, OUTER);
    (words.height() > 0).then(|| Extent { width: words.width() + 4, height: words.height() })
}

fn block(shape: &Shape) -> Block {
    let (width, height, is_round) = match shape.figure {
        Figure::Event(_) => (36, 36, true),
        Figure::Gateway(_) => (46, 46, true),
        _ => (110, 76, false),
    };
    let is_start = matches!(shape.figure, Figure::Event(Event { position: Position::Start, .. }));
    let tag = room(&shape.label).filter(|_| is_round);
    Block { extent: Extent { width, height }, is_round, tag, is_start, has_entry: false }
}

/// The middle of the side that faces the point.
fn border(bounds: Bounds, towards: Point) -> Point {
    let Point { x, y } = bounds.centre();
    if (towards.x - x).abs() * bounds.height >= (towards.y - y).abs() * bounds.width {
        Point { x: if towards.x < x { bounds.x } else { bounds.right() }, y }
    } else {
        Point { x, y: if towards.y < y { bounds.y } else { bounds.bottom() } }
    }
}
