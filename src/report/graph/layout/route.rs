//! Draws the edges between placed items.

use super::layers::Kind;
use super::place::{LOOP, MARGIN, Placement};
use super::{Extent, Layout, Point, Route, Spot};
use rustc_hash::FxHashMap;

const HEAD_LENGTH: i64 = 9;
const HEAD_WIDTH: i64 = 4;
/// Between two edges at one side of a node.
const PORT_GAP: i64 = 14;
/// Edges keep clear of a box's corners.
const CORNER: i64 = 9;

/// By a node and the item next to it, where across their edge meets the node.
type Ports = FxHashMap<(usize, usize), i64>;

pub fn route(placed: &Placement) -> Layout {
    let (sketch, layers, ports) = (placed.sketch, placed.layers, ports(placed));
    let spot = |node: usize| {
        let (along, across, block) = (placed.middle(node), placed.across[node], &sketch.nodes[node]);
        let beside =
            placed.turned(placed.extent(node)).1 / 2 + MARGIN + placed.turned(block.tag.unwrap_or_default()).1 / 2;
        let entry = Some(&layers.entries[node]).filter(|chain| !chain.is_empty());
        Spot {
            centre: placed.point(along, across),
            extent: placed.extent(node),
            tag: placed.point(along, across + beside),
            entry: entry.map(|chain| placed.follow(chain, false, &ports)),
        }
    };
    let edge = |(index, chain): (usize, &Vec<usize>)| match chain.first() {
        Some(&first) => placed.follow(chain, first != sketch.edges[index].from, &ports),
        None => placed.around(index),
    };
    let corner = placed.point(placed.bands.last().map_or(0, |band| band.1), placed.breadth);
    Layout {
        extent: Extent { width: corner.x, height: corner.y },
        nodes: (0..sketch.nodes.len()).map(spot).collect(),
        edges: layers.chains.iter().enumerate().map(edge).collect(),
    }
}

/// Lets each edge meet its node as near as it can to where it comes from.
fn ports(placed: &Placement) -> Ports {
    let mut ports = Ports::default();
    for (node, block) in placed.sketch.nodes.iter().enumerate() {
        let half = placed.turned(placed.extent(node)).1 / 2;
        let reach = if block.is_round { half * 2 / 3 } else { (half - CORNER).max(0) };
        for (way, side) in placed.layers.items[node].neighbours.iter().enumerate() {
            let mut side = side.clone();
            side.sort_by_key(|&item| placed.across[item]);
            let last = side.len() as i64 - 1;
            let gap = PORT_GAP.min(2 * reach / last.max(1));
            let reach = if block.is_round { gap * last / 2 } else { reach };
            let mut least = -reach;
            for (item, still_to_come) in side.into_iter().zip((0..=last).rev()) {
                let beyond = placed.layers.items[item].neighbours[way].first().filter(|_| placed.is_flat(item));
                let wanted = placed.across[*beyond.unwrap_or(&item)] - placed.across[node];
                let offset = wanted.min(reach - gap * still_to_come).max(least);
                ports.insert((node, item), placed.across[node] + offset);
                least = offset + gap;
            }
        }
    }
    ports
}

impl Placement<'_> {
    fn band(&self, item: usize) -> (i64, i64) {
        self.bands[self.layers.items[item].layer]
    }

    /// Whether the item's band has no labels, so that an edge may go on bending through it.
    fn is_flat(&self, item: usize) -> bool {
        let (start, end) = self.band(item);
        start == end
    }

    fn middle(&self, item: usize) -> i64 {
        let (start, end) = self.band(item);
        (start + end) / 2
    }

    /// How far along the border of an item is from its centre, at `across`.
    fn depth(&self, item: usize, across: i64) -> i64 {
        let Some(block) = self.sketch.nodes.get(item) else { return 0 };
        let half = self.turned(block.extent).0 / 2;
        if block.is_round { (half.pow(2) - (across - self.across[item]).pow(2)).max(0).isqrt() } else { half }
    }

    fn follow(&self, chain: &[usize], backwards: bool, ports: &Ports) -> Route {
        let mut chain = chain.to_vec();
        if backwards {
            chain.reverse();
        }
        let (sign, last) = (if backwards { -1 } else { 1 }, chain.len() - 1);
        // For each item: where across the edge runs there, and where along that stretch starts and ends.
        let stretch = |(index, &item): (usize, &usize)| {
            let neighbour = chain[if index == 0 { 1 } else { index - 1 }];
            let across = ports.get(&(item, neighbour)).copied().unwrap_or(self.across[item]);
            let (start, end) = self.band(item);
            let (start, end) = if backwards { (end, start) } else { (start, end) };
            match index {
                0 if item >= self.sketch.nodes.len() => (across, end, end),
                0 => (across, self.middle(item) + sign * self.depth(item, across), end),
                _ if index < last => (across, start, end),
                _ => {
                    let neck = self.middle(item) - sign * (self.depth(item, across) + HEAD_LENGTH);
                    (across, if backwards { start.max(neck) } else { start.min(neck) }, neck)
                }
            }
        };
        let mut stretches: Vec<(i64, i64, i64)> = Vec::new();
        for (across, start, end) in
            chain.iter().enumerate().filter(|&(at, &item)| at == 0 || !self.is_flat(item)).map(stretch)
        {
            match stretches.last_mut() {
                Some(before) if before.0 == across => before.2 = end,
                _ => stretches.push((across, start, end)),
            }
        }
        let mut points = vec![self.point(stretches[0].1, stretches[0].0)];
        for (index, &(across, start, end)) in stretches.iter().enumerate() {
            if let Some(&(from, _, left)) = index.checked_sub(1).map(|before| &stretches[before]) {
                let turn = (left + start) / 2;
                points.extend([self.point(turn, from), self.point(turn, across), self.point(start, across)]);
            }
            if start != end {
                points.extend([self.point(start, across), self.point(end, across), self.point(end, across)]);
            }
        }
        let (across, _, neck) = stretches[stretches.len() - 1];
        let label = chain.iter().find(|&&item| matches!(self.layers.items[item].kind, Kind::Label(_)));
        Route {
            points,
            head: [(sign * HEAD_LENGTH, 0), (0, HEAD_WIDTH), (0, -HEAD_WIDTH)]
                .map(|(ahead, aside)| self.point(neck + ahead, across + aside)),
            label: label.map_or(Point::default(), |&item| self.point(self.middle(item), self.across[item])),
        }
    }

    /// A loop, above its node or to the left.
    fn around(&self, edge: usize) -> Route {
        let node = self.sketch.edges[edge].from;
        let side = self.across[node] - self.turned(self.extent(node)).1 / 2;
        let at = |along: i64, out: i64| self.point(self.middle(node) + along, side - out);
        let labels = self.loop_labels(node);
        let height = |edge: usize| self.sketch.edges[edge].label.map_or(0, |label| label.height);
        let above: i64 = self.loops[node].iter().take_while(|&&other| other != edge).map(|&other| height(other)).sum();
        let mut label = at(0, LOOP + MARGIN + self.turned(labels).1 / 2);
        label.y += above + height(edge) / 2 - labels.height / 2;
        Route {
            points: vec![at(-9, 0), at(-9, 8), at(-16, LOOP), at(0, LOOP), at(13, LOOP), at(9, 16), at(9, HEAD_LENGTH)],
            head: [at(9, 0), at(9 - HEAD_WIDTH, HEAD_LENGTH), at(9 + HEAD_WIDTH, HEAD_LENGTH)],
            label,
        }
    }
}
