//! The planes that a file draws, in BPMN Diagram Interchange. What cannot be read there is left out.

use super::looks::{Index, is_flow_node, name, says};
use crate::base::source::Span;
use crate::frontend::xml::Element;
use crate::model::layout::{Bounds, Figure, Gateway, Line, Plane, Point, Shape};
use rustc_hash::FxHashSet;

/// A coordinate with more digits than this before its point is taken for a mistake.
const MOST_DIGITS: usize = 6;

pub fn planes(root: Element, index: &Index) -> Vec<Plane> {
    let diagrams = root.children_named("BPMNDiagram");
    diagrams.flat_map(|diagram| diagram.children_named("BPMNPlane").map(move |it| plane(diagram, it, index))).collect()
}

fn plane(diagram: Element, plane: Element, index: &Index) -> Plane {
    let depicted = plane.children_named("BPMNShape").filter_map(|drawn| index.follow(drawn, "bpmnElement"));
    let present = depicted.map(Element::span).collect();
    let mut names = index.follow(plane, "bpmnElement").into_iter().chain([diagram]).map(name);
    Plane {
        title: names.find(|name| !name.is_empty()).unwrap_or_default(),
        is_placed: true,
        shapes: plane.children_named("BPMNShape").filter_map(|drawn| shape(drawn, index, &present)).collect(),
        lines: plane.children_named("BPMNEdge").filter_map(|drawn| line(drawn, index)).collect(),
    }
}

/// `present` are the elements that have a shape on the same plane.
fn shape(drawn: Element, index: &Index, present: &FxHashSet<Span>) -> Option<Shape> {
    let element = index.follow(drawn, "bpmnElement")?;
    let mut shape =
        Shape { bounds: bounds(drawn).filter(|it| it.width > 0 && it.height > 0)?, ..index.shape(element)? };
    shape.label.bounds = label_bounds(drawn);
    match &mut shape.figure {
        Figure::Pool { is_horizontal, .. } | Figure::Lane { is_horizontal } => {
            let is_wide = shape.bounds.width >= shape.bounds.height;
            *is_horizontal = says(drawn, "isHorizontal", true) || is_wide && !says(drawn, "isHorizontal", false);
        }
        Figure::Activity(activity) => {
            let mut content = element.children().filter(|&child| is_flow_node(child));
            activity.is_expanded = says(drawn, "isExpanded", true) || content.any(|it| present.contains(&it.span()));
        }
        Figure::Gateway(Gateway::Exclusive { is_marked }) => *is_marked = says(drawn, "isMarkerVisible", true),
        _ => {}
    }
    Some(shape)
}

fn line(drawn: Element, index: &Index) -> Option<Line> {
    let mut points: Vec<_> = drawn.children_named("waypoint").map(point).collect::<Option<_>>()?;
    points.dedup();
    let mut line = Line { points, ..index.line(index.follow(drawn, "bpmnElement")?)? };
    line.label.bounds = label_bounds(drawn);
    (line.points.len() > 1).then_some(line)
}

/// Some tools write empty bounds at the origin for a label that has no place of its own.
fn label_bounds(drawn: Element) -> Option<Bounds> {
    drawn.children_named("BPMNLabel").find_map(bounds).filter(|it| it.width > 0 && it.height >= 0)
}

fn bounds(drawn: Element) -> Option<Bounds> {
    let bounds = drawn.children_named("Bounds").next()?;
    let Point { x, y } = point(bounds)?;
    Some(Bounds { x, y, width: length(bounds, "width")?, height: length(bounds, "height")? })
}

fn point(element: Element) -> Option<Point> {
    Some(Point { x: length(element, "x")?, y: length(element, "y")? })
}

fn length(element: Element, attribute: &str) -> Option<i64> {
    rounded(&element.attribute(attribute)?.value)
}

/// The integer nearest to an `xsd:double`.
fn rounded(text: &str) -> Option<i64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits: Vec<_> = whole.chars().chain(fraction.chars()).map(|it| it.to_digit(10)).collect::<Option<_>>()?;
    let Some(point) = whole.len().checked_add_signed(exponent.parse::<i16>().ok()?.into()) else { return Some(0) };
    if digits.is_empty() || point > MOST_DIGITS {
        return None;
    }
    let digit = |at: usize| i64::from(digits.get(at).copied().unwrap_or(0));
    let size = (0..point).fold(0, |size, at| 10 * size + digit(at)) + i64::from(digit(point) >= 5);
    Some(if mantissa.starts_with('-') { -size } else { size })
}

#[cfg(test)]
mod tests {
    use super::rounded;

    #[test]
    fn coordinates_are_rounded_or_refused() {
        let good = ["12", "12.5", "-7.49", "+.5", "1.25E2", "7.1e-15", "3."];
        assert_eq!(good.map(rounded), [12, 13, -7, 1, 125, 0, 3].map(Some));
        assert_eq!(["", "-", "NaN", "INF", "1,5", "1e9", "12345678", "1e99999"].map(rounded), [None; 8]);
    }
}
