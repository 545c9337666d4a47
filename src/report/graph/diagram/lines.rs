//! Sequence flows, message flows and associations.

use super::icons::{PAPER, SOLID, decimal};
use super::shapes::{Drawn, outer_label, rectangle};
use super::text::Paragraph;
use crate::model::layout::{Bounds, Connector, Line, Point};
use itertools::Itertools;

/// What each straight piece of the line takes up.
pub fn pieces(line: &Line) -> impl Iterator<Item = Bounds> {
    let dot = |&point: &Point| Bounds::around(point, 2, 2);
    line.points.iter().map(dot).tuple_windows().map(|(from, to)| from.union(to))
}

/// The piece in the middle of the line.
pub fn middle(line: &Line) -> Bounds {
    pieces(line).nth(line.points.len().saturating_sub(1) / 2).unwrap_or_default()
}

/// If `is_curved`, the points after the first are those of cubic Bézier curves.
pub fn draw(line: &Line, is_curved: bool) -> Drawn {
    let mut points = line.points.iter().map(|Point { x, y }| format!("{x},{y}"));
    let start = points.next().unwrap_or_default();
    let way = format!("M{start} {}{}", if is_curved { "C" } else { "L" }, points.join(" "));
    let (style, tail, head) = match line.connector {
        Connector::Message => (
            "stroke-dasharray=\"7 6\"",
            format!("<circle cx=\"3\" r=\"3.5\" {PAPER}/>"),
            format!("<path d=\"M1 0L11-4.5V4.5Z\" {PAPER}/>"),
        ),
        Connector::Association { is_directed } => {
            let head = if is_directed { "<path d=\"M9-4.5L1 0 9 4.5\"/>" } else { "" };
            ("stroke-dasharray=\"1 4\"", String::new(), head.to_owned())
        }
        sequence => {
            let tail = match sequence {
                Connector::Default => "<path d=\"M7 5L13-5\" stroke-width=\"1.5\"/>".to_owned(),
                Connector::Conditional => format!("<path d=\"M1 0l8-4.5 8 4.5-8 4.5Z\" {PAPER}/>"),
                _ => String::new(),
            };
            ("", tail, format!("<path d=\"M1 0L11-4.5V4.5Z\" {SOLID}/>"))
        }
    };
    let piece = middle(line);
    let beside = |words: &Paragraph| match piece.centre() {
        Point { x, y } if piece.width >= piece.height => Point { x, y: y - 3 - words.height() / 2 },
        Point { x, y } => Point { x: x + 5 + words.width() / 2, y },
    };
    let label = outer_label(&line.label, pieces(line).fold(piece, Bounds::union), beside);
    let ends = at_end(&tail, line.points.iter()) + &at_end(&head, line.points.iter().rev());
    // Our own layout puts a label on its line.
    let plate =
        label.label.filter(|_| is_curved).map(|it| rectangle(it.grown(1), 0, &format!("{PAPER} stroke=\"none\"")));
    let words = plate.unwrap_or_default() + &label.markup;
    let markup = format!("<path class=\"way\" d=\"{way}\" stroke-width=\"1.5\" {style}/>{ends}{words}");
    Drawn { markup, ..label }
}

/// Puts a sign on the first of the points, turned so that its x-axis runs along the line.
fn at_end<'a>(sign: &str, points: impl Iterator<Item = &'a Point>) -> String {
    let Some((end, next)) = points.dedup().next_tuple().filter(|_| !sign.is_empty()) else { return String::new() };
    let [across, down] = [next.x - end.x, next.y - end.y].map(|length| 100 * length);
    let length = (across * across + down * down).isqrt();
    let [cos, sin, minus_sin] = [across, down, -down].map(|side| decimal(1000 * side / length));
    format!("<g transform=\"matrix({cos} {sin} {minus_sin} {cos} {} {})\">{sign}</g>", end.x, end.y)
}
