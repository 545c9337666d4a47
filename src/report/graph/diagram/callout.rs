//! A few words on a fault, in a box that points at its element and covers as little as it can.

use super::shapes::rectangle;
use super::text::{INNER, Paragraph};
use crate::model::layout::{Bounds, Point};
use crate::report::text::shorten;
use itertools::iproduct;

const WIDTH: i64 = 200;
const MOST_COLUMNS: usize = 160;
const PADDING: i64 = 6;
/// The distances from its element at which a callout is tried.
const GAPS: [i64; 6] = [14, 30, 50, 75, 105, 140];
/// Each pixel of distance is as bad as covering so many.
const COST_OF_DISTANCE: i64 = 4;

/// The markup of a callout on `target`, and its bounds. `taken` is what it should leave in sight.
pub fn draw(text: &str, target: Bounds, taken: &[Bounds]) -> (String, Bounds) {
    let words = Paragraph::new(&shorten(text, MOST_COLUMNS), WIDTH, INNER);
    let (width, height, centre) = (words.width() + 3 * PADDING, words.height() + 2 * PADDING, target.centre());
    let candidate = |(gap, (across, down)): (i64, (i64, i64))| {
        // Above or below the element, the box moves aside by less, and so still reaches it.
        let aside = if down == 0 { (target.width + width) / 2 + gap } else { width / 2 };
        let y = centre.y + down * ((target.height + height) / 2 + gap);
        (gap + 4 * across.abs(), Bounds::around(Point { x: centre.x + across * aside, y }, width, height))
    };
    let directions = [(0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0)];
    let near: Vec<_> = taken.iter().filter(|it| it.overlap(target.grown(2 * WIDTH + height)) > 0).collect();
    let cost = |&(distance, bounds): &(i64, Bounds)| {
        COST_OF_DISTANCE * distance + near.iter().map(|it| it.overlap(bounds.grown(4))).sum::<i64>()
    };
    let bounds = iproduct!(GAPS, directions).map(candidate).min_by_key(cost).map_or(target, |(_, bounds)| bounds);
    let from = nearest(bounds.grown(-PADDING), centre);
    let is_beside = (target.y..=target.bottom()).contains(&from.y);
    let to = nearest(target, if is_beside { from } else { Point { x: centre.x, y: from.y } });
    let pointer = format!("<path d=\"M{} {}L{} {}\" stroke-width=\"1.5\"/>", from.x, from.y, to.x, to.y);
    let plate = rectangle(bounds, 6, "class=\"plate\" fill=\"#fdeeee\"");
    (pointer + &plate + &words.centred(bounds.centre()), bounds)
}

fn nearest(bounds: Bounds, Point { x, y }: Point) -> Point {
    Point { x: x.min(bounds.right()).max(bounds.x), y: y.min(bounds.bottom()).max(bounds.y) }
}
