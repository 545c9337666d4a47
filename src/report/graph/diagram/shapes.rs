//! Pools, activities, events, gateways and artifacts, each with its label.

use super::icons::{self, PAPER, put};
use super::text::{INNER, OUTER, Paragraph};
use crate::model::layout::{
    Activity, ActivityKind, Bounds, Direction, Event, Figure, Label, Point, Position, Repetition, Shape, Trigger,
};

/// The strip of a pool or a lane that has its name.
const HEADER: i64 = 30;
/// The width of a label that the file gives no bounds.
pub const LABEL_WIDTH: i64 = 96;
/// Bounds of a label that are further than this from its element are taken for a mistake.
const FURTHEST_LABEL: i64 = 200;
const MARKER_STRIDE: i64 = 18;

/// The markup of an element, and the bounds of its label unless that fills it.
pub struct Drawn {
    pub markup: String,
    pub label: Option<Bounds>,
}

/// Whether other elements are drawn on top of it.
pub fn is_container(shape: &Shape) -> bool {
    match shape.figure {
        Figure::Pool { .. } | Figure::Lane { .. } | Figure::Group => true,
        Figure::Activity(activity) => activity.is_expanded,
        _ => false,
    }
}

/// Where a token is drawn.
pub fn seat(Shape { figure, bounds, .. }: &Shape) -> Point {
    match figure {
        Figure::Event(_) => Point { x: bounds.right() - bounds.width / 8, y: bounds.y + bounds.height / 8 },
        Figure::Gateway(_) => Point { x: bounds.right() - bounds.width / 4, y: bounds.y + bounds.height / 4 },
        _ => Point { x: bounds.right() - 4, y: bounds.y + 4 },
    }
}

pub fn draw(shape: &Shape) -> Drawn {
    let (bounds @ Bounds { x, y, width, height }, text) = (shape.bounds, &shape.label.text);
    let (centre, across) = (bounds.centre(), width.min(height));
    let inside = |markup| Drawn { markup, label: None };
    let beside = |markup: String| {
        let below = |it: &Paragraph| Point { x: centre.x, y: bounds.bottom() + 5 + it.height() / 2 };
        let label = outer_label(&shape.label, bounds, below);
        Drawn { markup: markup + &label.markup, ..label }
    };
    match shape.figure {
        Figure::Pool { process: None, .. } if height < 3 * HEADER || width < 5 * HEADER => {
            inside(frame(bounds, 0, 1, "") + &Paragraph::fitted(text, width - 8, height - 4).centred(centre))
        }
        Figure::Pool { is_horizontal, .. } => {
            let rule = if is_horizontal {
                format!("<path d=\"M{} {y}v{height}\"/>", x + HEADER)
            } else {
                format!("<path d=\"M{x} {}h{width}\"/>", y + HEADER)
            };
            inside(frame(bounds, 0, 1, "") + &rule + &header(text, bounds, is_horizontal))
        }
        Figure::Lane { is_horizontal } => inside(rectangle(bounds, 0, "") + &header(text, bounds, is_horizontal)),
        Figure::Activity(it) if it.is_expanded => {
            let words = Paragraph::new(text, width - 16, INNER);
            let label = Bounds { x: x + 8, y: y + 5, width: words.width(), height: words.height() };
            Drawn { markup: activity(it, bounds, "") + &words.flush_left(label.x, label.y), label: Some(label) }
        }
        Figure::Activity(it) => inside(activity(it, bounds, text)),
        Figure::Event(it) => beside(event(it, centre, across)),
        Figure::Gateway(it) => {
            let path = format!("M{x} {1}L{0} {y} {2} {1} {0} {3}Z", centre.x, centre.y, x + width, y + height);
            beside(format!("<path d=\"{path}\" {}/>", outline(2)) + &put(&icons::gateway(it), centre, 20 * across))
        }
        Figure::DataObject { is_collection, direction } => beside(data_object(bounds, is_collection, direction)),
        Figure::DataStore => beside(data_store(bounds)),
        Figure::Annotation => {
            let words = Paragraph::fitted(text, width.max(40) - 7, height.max(30) + 12);
            let top = y + ((height - words.height()) / 2).min(7);
            inside(format!("<path d=\"M{} {y}h-10v{height}h10\"/>", x + 10) + &words.flush_left(x + 5, top))
        }
        Figure::Group => {
            let label = outer_label(&shape.label, bounds, |it| Point { x: centre.x, y: y + 6 + it.height() / 2 });
            Drawn { markup: rectangle(bounds, 10, "stroke-dasharray=\"10 5 1 5\"") + &label.markup, ..label }
        }
    }
}

/// The label of the element within `near`. If the file does not place it, `fallback` gives its centre.
pub fn outer_label(label: &Label, near: Bounds, fallback: impl Fn(&Paragraph) -> Point) -> Drawn {
    let (words, centre) = match label.bounds.filter(|it| it.grown(1).overlap(near.grown(FURTHEST_LABEL)) > 0) {
        Some(bounds) => {
            // The modeller's font may be narrower than ours, and it is better to spread than to run into what is below.
            let at = |width| Paragraph::new(&label.text, width, OUTER);
            let mut tries = [bounds.width + 4, bounds.width * 5 / 4 + 4].into_iter().map(at);
            let fitting = tries.find(|it| it.height() <= bounds.height + 6);
            let words = fitting.unwrap_or_else(|| at((bounds.width + 4).max(LABEL_WIDTH)));
            let centre = Point { x: bounds.centre().x, y: bounds.y + bounds.height.max(words.height()) / 2 };
            (words, centre)
        }
        None => {
            let words = Paragraph::new(&label.text, LABEL_WIDTH, OUTER);
            let centre = fallback(&words);
            (words, centre)
        }
    };
    Drawn { markup: words.centred(centre), label: (words.height() > 0).then(|| words.around(centre)) }
}

/// The attributes of the line around an element.
fn outline(width: i64) -> String {
    format!("class=\"outline\" fill=\"#fff\" stroke-width=\"{width}\"")
}

pub fn rectangle(Bounds { x, y, width, height }: Bounds, corner: i64, attributes: &str) -> String {
    let (width, height) = (width.max(0), height.max(0));
    format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{corner}\" {attributes}/>")
}

fn frame(bounds: Bounds, corner: i64, width: i64, more: &str) -> String {
    rectangle(bounds, corner, &(outline(width) + more))
}

fn header(text: &str, bounds: Bounds, is_horizontal: bool) -> String {
    let Point { x, y } = bounds.centre();
    if is_horizontal {
        Paragraph::fitted(text, bounds.height - 6, HEADER).turned(Point { x: bounds.x + HEADER / 2, y })
    } else {
        Paragraph::fitted(text, bounds.width - 6, HEADER).centred(Point { x, y: bounds.y + HEADER / 2 })
    }
}

fn activity(activity: Activity, bounds: Bounds, text: &str) -> String {
    use ActivityKind::{AdHoc, Call, EventSubprocess, Subprocess, Transaction};
    let Activity { kind, is_expanded, repetition, is_for_compensation } = activity;
    let mut markup = match kind {
        Call => frame(bounds, 10, 4, ""),
        EventSubprocess => frame(bounds, 10, 1, " stroke-dasharray=\"1 3\""),
        Transaction => frame(bounds, 10, 1, "") + &rectangle(bounds.grown(-3), 7, ""),
        _ => frame(bounds, 10, 2, ""),
    };
    let has_content = matches!(kind, Call | Subprocess | EventSubprocess | Transaction | AdHoc);
    let markers = [
        repetition.map(icons::repetition),
        is_for_compensation.then(icons::compensation),
        (has_content && !is_expanded).then(icons::collapsed),
        (kind == AdHoc).then(icons::ad_hoc),
    ];
    let (markers, centre) = (Vec::from_iter(markers.into_iter().flatten()), bounds.centre());
    let first = centre.x - MARKER_STRIDE * (markers.len() as i64 - 1) / 2;
    for (marker, at) in markers.iter().zip(0..) {
        markup += &put(marker, Point { x: first + MARKER_STRIDE * at, y: bounds.bottom() - 10 }, 1000);
    }
    let icon = icons::task(kind);
    let scale = (14 * bounds.height).clamp(600, 1000);
    let corner = Point { x: bounds.x + 4 + 10 * scale / 1000, y: bounds.y + 4 + 9 * scale / 1000 };
    markup.extend(icon.as_ref().map(|icon| put(icon, corner, scale)));
    // The label is in the middle, unless it must give way to the icon or to the markers.
    let top = if icon.is_some() { 2 * corner.y - bounds.y - 4 } else { bounds.y + 2 };
    let bottom = bounds.bottom() - if markers.is_empty() { 2 } else { MARKER_STRIDE };
    let words = Paragraph::fitted(text, bounds.width - 8, (bottom - top).max(bounds.height / 2));
    let y = centre.y.max(top + words.height() / 2).min(bottom - words.height() / 2);
    markup + &words.centred(Point { y, ..centre })
}

fn event(Event { position, trigger, is_interrupting }: Event, centre: Point, across: i64) -> String {
    let dashes = if is_interrupting { "" } else { " stroke-dasharray=\"5 4\"" };
    let ring = |radius: i64, attributes: &str| {
        format!("<circle cx=\"{}\" cy=\"{}\" r=\"{}\" {attributes}{dashes}/>", centre.x, centre.y, radius.max(0))
    };
    let rings = match position {
        Position::Start => ring(across / 2, &outline(2)),
        Position::End => ring(across / 2, &outline((across / 9).clamp(3, 4))),
        _ => ring(across / 2, &outline(1)) + &ring(across / 2 - (across / 12).clamp(2, 3), ""),
    };
    let is_thrown = matches!(position, Position::Throw | Position::End);
    let icon = |trigger: Trigger| put(&icons::trigger(trigger, is_thrown), centre, 1000 * across / 36);
    rings + &trigger.map(icon).unwrap_or_default()
}

fn data_object(bounds: Bounds, is_collection: bool, direction: Option<Direction>) -> String {
    let (Bounds { x, y, width, height }, fold) = (bounds, bounds.width.min(bounds.height) / 3);
    let (crease, right) = (x + width - fold, x + width);
    let mut markup = format!(
        "<path d=\"M{x} {y}H{crease}l{fold} {fold}V{}H{x}Z\" {PAPER}/><path d=\"M{crease} {y}v{fold}H{right}\"/>",
        y + height
    );
    let arrow = |direction| icons::trigger(Trigger::Link, direction == Direction::Output);
    markup.extend(direction.map(|direction| put(&arrow(direction), Point { x: x + 9, y: y + 9 }, 600)));
    let foot = Point { x: bounds.centre().x, y: bounds.bottom() - 8 };
    markup.extend(is_collection.then(|| put(&icons::repetition(Repetition::Parallel), foot, 800)));
    markup
}

fn data_store(Bounds { x, y, width, height }: Bounds) -> String {
    let (radius, depth) = (width / 2, height / 8);
    let front = format!("a{radius} {depth} 0 0 0 {width} 0");
    let (top, side) = (y + depth, height - 2 * depth);
    let rims: String = (0..3).map(|at| format!("M{x} {}{front}", top + at * depth * 2 / 3)).collect();
    format!(
        "<path d=\"M{x} {top}v{side}{front}v-{side}a{radius} {depth} 0 0 0 -{width} 0Z\" {PAPER}/><path d=\"{rims}\"/>"
    )
}
