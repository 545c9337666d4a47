//! A layered layout in whole pixels, after Sugiyama, Tagawa and Toda (1981).
//!
//! Each layer is a band. Nodes and labels stand side by side in the bands. An edge runs straight through a band, in room
//! of its own, and bends only between two bands. So it meets no node and no label but its own.

mod layers;
mod place;
mod ranks;
mod route;
mod simplex;
#[cfg(test)]
mod tests;

use layers::Layers;
use place::Placement;

/// More pieces of edges than this take too long to arrange, and make a picture that nobody can use.
const MOST_PIECES: usize = 300_000;
/// A picture that is no wider than this need not shrink.
const SLIDE_WIDTH: i64 = 1100;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Point {
    pub x: i64,
    pub y: i64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Extent {
    pub width: i64,
    pub height: i64,
}

/// What the layout needs to know of a graph.
pub struct Sketch {
    pub nodes: Vec<Block>,
    pub edges: Vec<Connection>,
}

pub struct Block {
    pub extent: Extent,
    pub is_round: bool,
    /// A label beside the node.
    pub tag: Option<Extent>,
    /// The picture starts here.
    pub is_start: bool,
    /// An arrow from nowhere points at it.
    pub has_entry: bool,
}

pub struct Connection {
    pub from: usize,
    pub to: usize,
    pub label: Option<Extent>,
    /// It should be straight, even if others must bend for that.
    pub is_main: bool,
}

pub struct Layout {
    pub extent: Extent,
    pub nodes: Vec<Spot>,
    pub edges: Vec<Route>,
}

pub struct Spot {
    pub centre: Point,
    /// A box grows where it has too many edges for its side.
    pub extent: Extent,
    /// The centre of the label beside it.
    pub tag: Point,
    pub entry: Option<Route>,
}

pub struct Route {
    /// A start, then for each cubic Bézier curve its two control points and its end.
    pub points: Vec<Point>,
    /// The arrowhead, which goes on from the last point.
    pub head: [Point; 3],
    /// The centre of the label.
    pub label: Point,
}

/// `None` if the graph is too large.
pub fn layout(sketch: &Sketch) -> Option<Layout> {
    let mut rankings = Vec::from(ranks::rankings(sketch));
    rankings.dedup();
    let candidates = rankings.into_iter().filter_map(|ranks| {
        let length: usize = sketch.edges.iter().map(|edge| ranks[edge.from].abs_diff(ranks[edge.to])).sum();
        let backwards = sketch.edges.iter().filter(|edge| ranks[edge.from] > ranks[edge.to]).count();
        let mut layers = (2 * length <= MOST_PIECES).then(|| Layers::new(sketch, &ranks))?;
        Some((length + 2 * layers.untangle() + 4 * backwards, layers))
    });
    let (_, layers) = candidates.min_by_key(|&(cost, _)| cost)?;
    // Of left to right and top to bottom, take the one that can be shown larger on a slide.
    let layouts = [true, false].map(|sideways| route::route(&Placement::new(sketch, &layers, sideways)));
    layouts
        .into_iter()
        .min_by_key(|layout| (9 * layout.extent.width).max(16 * layout.extent.height).max(9 * SLIDE_WIDTH))
}
