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
/// And each pixel that the line to the element crosses.
const COST_OF_CROSSING: i64 = 8;

/// The markup of a callout on `target`, and its bounds. `taken` is what it should leave in sight.
pub fn draw(text: &str, target: Bounds, taken: &[Bounds]) -> (String, Bounds) {
    let words = Paragraph::new(&shorten(text, MOST_COLUMNS), WIDTH, INNER);
    let (width, height, centre) = (words.width() + 3 * PADDING, words.height() + 2 * PADDING, target.centre());
    let candidate = |(gap, (across, down)): (i64, (i64, i64))| {
        let aside = (target.width + width) / 2 + if down == 0 { gap } else { 0 };
        let y = centre.y + down * ((target.height + height) / 2 + gap);
        (gap + 3 * across.abs(), Bounds::around(Point { x: centre.x + across * aside / 2, y }, width, height))
    };
    // Across in halves of the way at which the box clears its element, and down in whole ways.
    let directions = iproduct!([0, 1, -1, 2, -2], [-1, 1]).chain([(2, 0), (-2, 0)]);
    let near: Vec<_> =
        taken.iter().filter(|&&it| it != target && it.overlap(target.grown(2 * WIDTH + height)) > 0).collect();
    let cost = |&(distance, bounds): &(i64, Bounds)| {
        let [from, to] = pointer(bounds, target).map(|end| Bounds::around(end, 2, 2));
        let covered = near.iter().map(|it| it.overlap(bounds.grown(4)) + COST_OF_CROSSING * it.overlap(from.union(to)));
        COST_OF_DISTANCE * distance + covered.sum::<i64>()
    };
    let bounds = iproduct!(GAPS, directions).map(candidate).min_by_key(cost).map_or(target, |(_, bounds)| bounds);
    let [from, to] = pointer(bounds, target);
    let pointer = format!("<path d=\"M{} {}L{} {}\" stroke-width=\"1.5\"/>", from.x, from.y, to.x, to.y);
    let plate = rectangle(bounds, 6, "class=\"plate\" fill=\"#fdeeee\"");
    (pointer + &plate + &words.centred(bounds.centre()), bounds)
}

/// The ends of the line from a callout to its element. That may be round, so the line ends short of its corners.
fn pointer(callout: Bounds, target: Bounds) -> [Point; 2] {
    let from = nearest(callout, target.centre());
    let is_straight = from.x == target.centre().x || from.y == target.centre().y;
    [from, nearest(if is_straight { target } else { target.grown(-target.width.min(target.height) / 5) }, from)]
}

fn nearest(bounds: Bounds, Point { x, y }: Point) -> Point {
    Point { x: x.min(bounds.right()).max(bounds.x), y: y.min(bounds.bottom()).max(bounds.y) }
}
