//! A diagram as its modeller drew it, in SVG.
//!
//! Each element is a `g` whose `data-element` is its number in [`Numbers`]. All of it is drawn in `currentColor`, so one
//! property colours an element. The planes stand one below the other, in one system of coordinates.

mod arrange;
mod callout;
mod icons;
mod lines;
mod mark;
mod shapes;
mod text;

pub use mark::Mark;

use super::svg::Picture;
use super::{FAINT_COLOR, INK, PATH_COLOR};
use crate::base::budget::{Budget, Stop};
use crate::base::source::Span;
use crate::model::Model;
use crate::model::diagram::{Diagram, ElementId};
use crate::model::layout::{Bounds, Figure, Line, Plane, Point, Shape};
use crate::report::text::{markup, shorten};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use text::{FONT, INNER, Paragraph};

const BORDER: i64 = 16;
const BETWEEN_PLANES: i64 = 40;
const CAPTION_WIDTH: i64 = 720;
/// Further faults are only coloured.
const MOST_CALLOUTS: usize = 40;
const LONGEST_TOOLTIP: usize = 1000;

/// What a drawing calls the elements. A process that is called twice has its elements twice, and is drawn once.
pub struct Numbers<'a> {
    diagram: &'a Diagram,
    first: FxHashMap<Span, ElementId>,
}

impl<'a> Numbers<'a> {
    pub fn new(diagram: &'a Diagram) -> Self {
        Self { diagram, first: diagram.elements.iter_enumerated().rev().map(|(id, it)| (it.span, id)).collect() }
    }

    pub fn of(&self, element: ElementId) -> usize {
        self.at(self.diagram.elements[element].span).unwrap_or(element).index()
    }

    pub fn at(&self, span: Span) -> Option<ElementId> {
        self.first.get(&span).copied()
    }

    /// A pool stands for its process.
    pub fn of_shape(&self, shape: &Shape) -> Option<ElementId> {
        match shape.figure {
            Figure::Pool { process: Some(process), .. } => self.at(process).or(self.at(shape.span)),
            _ => self.at(shape.span),
        }
    }
}

/// What has been drawn so far.
struct Canvas<'a> {
    numbers: Numbers<'a>,
    faulty: FxHashSet<usize>,
    parts: Vec<String>,
    extent: Option<Bounds>,
    /// What a callout should not cover.
    taken: Vec<Bounds>,
    /// What a callout on each element points at.
    targets: FxHashMap<usize, Bounds>,
}

/// The diagram of the model, if that has something to draw. Decision tables alone have nothing.
pub fn drawable(model: &Model) -> Option<&Diagram> {
    model.diagram.as_deref().filter(|diagram| !diagram.planes.is_empty())
}

/// `caption` are the title and the notes above the drawing. `Stop::Work` means that it is too large to lay out.
pub fn svg(diagram: &Diagram, caption: &[String], marks: &[Mark], budget: &Budget) -> Result<Picture, Stop> {
    let numbers = Numbers::new(diagram);
    // A file may have other processes than the one that is called.
    let is_used = |plane: &&Plane| plane.shapes.iter().any(|shape| numbers.of_shape(shape).is_some());
    let planes: Vec<_> = diagram.planes.iter().filter(is_used).collect();
    let faulty = marks.iter().flat_map(|mark| &mark.elements).map(|&element| numbers.of(element)).collect();
    let (parts, extent, taken, targets) = Default::default();
    let mut canvas = Canvas { numbers, faulty, parts, extent, taken, targets };
    let (mut plain, drawing) = (None, budget.grace());
    for plane in &planes {
        drawing.fill(500 * (plane.shapes.len() + plane.lines.len()))?;
        let (mut plane, stop) = arrange::arrange(plane, budget)?;
        plain = plain.or(stop);
        let mut top = canvas.extent.map_or(0, |extent| extent.bottom() + BETWEEN_PLANES);
        if planes.len() > 1 && !plane.title.is_empty() {
            top = canvas.heading(&plane.title, top);
        }
        move_to(&mut plane, top);
        canvas.plane(&plane);
    }
    let marks = marks.iter().enumerate().filter(|(_, mark)| !mark.elements.is_empty());
    marks.take(MOST_CALLOUTS).for_each(|(index, mark)| canvas.callout(index, mark));
    let remark = plain.map(|stop| format!("The layout is plain: {stop}."));
    Ok(Picture { svg: canvas.finish(caption.iter().chain(&remark)), plain })
}

/// Moves the plane so that it starts at the left edge and at this height.
fn move_to(plane: &mut Plane, top: i64) {
    let shapes = plane.shapes.iter().flat_map(|shape| [Some(shape.bounds), shapes::draw(shape).label]);
    let lines = plane.lines.iter().flat_map(|line| lines::pieces(line).chain(lines::draw(line, false).label));
    let extent = shapes.flatten().chain(lines).reduce(Bounds::union).unwrap_or_default();
    let shift = |x: &mut i64, y: &mut i64| (*x, *y) = (*x - extent.x, *y - extent.y + top);
    for Shape { bounds, label, .. } in &mut plane.shapes {
        [bounds].into_iter().chain(&mut label.bounds).for_each(|it| shift(&mut it.x, &mut it.y));
    }
    for Line { points, label, .. } in &mut plane.lines {
        points.iter_mut().for_each(|it| shift(&mut it.x, &mut it.y));
        label.bounds.iter_mut().for_each(|it| shift(&mut it.x, &mut it.y));
    }
}

fn tooltip(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("<title>{}</title>", markup(&shorten(text, LONGEST_TOOLTIP))) }
}

impl Canvas<'_> {
    fn cover(&mut self, bounds: Bounds) {
        self.extent = Some(self.extent.map_or(bounds, |extent| extent.union(bounds)));
    }

    fn occupy(&mut self, bounds: Bounds) {
        self.cover(bounds);
        self.taken.push(bounds);
    }

    /// Gives the height below it.
    fn heading(&mut self, title: &str, top: i64) -> i64 {
        let words = Paragraph::new(title, CAPTION_WIDTH, INNER);
        self.parts.push(format!("<g class=\"heading\" font-weight=\"bold\">{}</g>", words.flush_left(0, top)));
        self.occupy(Bounds { x: 0, y: top, width: words.width() * 11 / 10, height: words.height() });
        top + words.height() + 10
    }

    /// Larger containers lie below smaller ones, and boundary events on top of all.
    fn plane(&mut self, plane: &Plane) {
        let (mut containers, mut others): (Vec<_>, Vec<_>) =
            plane.shapes.iter().partition(|it| shapes::is_container(it));
        containers.sort_by_key(|it| (it.figure == Figure::Group, Reverse(it.bounds.width * it.bounds.height)));
        others.sort_by_key(|shape| shape.host.is_some());
        containers.into_iter().for_each(|shape| self.shape(shape));
        plane.lines.iter().for_each(|line| self.line(line, !plane.is_placed));
        others.into_iter().for_each(|shape| self.shape(shape));
    }

    fn shape(&mut self, shape: &Shape) {
        let (drawn, Point { x, y }) = (shapes::draw(shape), shapes::seat(shape));
        let class = if shapes::is_container(shape) { "container" } else { "figure" };
        if shapes::is_container(shape) {
            self.cover(shape.bounds)
        } else {
            self.occupy(shape.bounds)
        }
        drawn.label.into_iter().for_each(|label| self.occupy(label));
        let element = self.numbers.of_shape(shape);
        let identity = self.identify(element, shape.bounds);
        // Runs call an element without a label by its id.
        let tooltip = match element {
            Some(it) if shape.label.text.is_empty() => tooltip(&self.numbers.diagram.elements[it].name),
            _ => tooltip(if drawn.markup.contains('…') { &shape.label.text } else { "" }),
        };
        let markup = drawn.markup;
        self.parts.push(format!("<g class=\"{class}\"{identity} data-x=\"{x}\" data-y=\"{y}\">{tooltip}{markup}</g>"));
    }

    fn line(&mut self, line: &Line, is_curved: bool) {
        let drawn = lines::draw(line, is_curved);
        lines::pieces(line).map(|piece| piece.grown(2)).chain(drawn.label).for_each(|piece| self.occupy(piece));
        let identity = self.identify(self.numbers.at(line.span), Bounds::around(lines::middle(line).centre(), 6, 6));
        self.parts.push(format!("<g class=\"flow\"{identity}>{}{}</g>", tooltip(&line.condition), drawn.markup));
    }

    /// The attributes that name an element and colour it.
    fn identify(&mut self, element: Option<ElementId>, target: Bounds) -> String {
        let Some(number) = element.map(ElementId::index) else { return String::new() };
        self.targets.entry(number).or_insert(target);
        let color = if self.faulty.contains(&number) { format!(" color=\"{PATH_COLOR}\"") } else { String::new() };
        format!(" data-element=\"{number}\"{color} stroke=\"currentColor\"")
    }

    fn callout(&mut self, index: usize, mark: &Mark) {
        let Some(&target) = mark.elements.iter().find_map(|&it| self.targets.get(&self.numbers.of(it))) else { return };
        let (markup, bounds) = callout::draw(&mark.words, target, &self.taken);
        self.occupy(bounds);
        let color = format!("color=\"{PATH_COLOR}\" stroke=\"currentColor\"");
        self.parts.push(format!("<g class=\"callout\" data-mark=\"{index}\" {color}>{markup}</g>"));
    }

    fn finish<'a>(self, caption: impl Iterator<Item = &'a String>) -> String {
        let extent = self.extent.unwrap_or_default();
        let (mut texts, mut title, mut widest, mut top) = (String::new(), None, extent.width, BORDER);
        for line in caption {
            let words = Paragraph::new(line, extent.width.max(CAPTION_WIDTH), INNER);
            let style = match title {
                None => format!("font-weight=\"bold\" color=\"{INK}\""),
                Some(_) => format!("color=\"{FAINT_COLOR}\""),
            };
            title.get_or_insert_with(|| tooltip(line));
            texts += &format!("<g {style}>{}</g>\n", words.flush_left(BORDER, top));
            (widest, top) = (widest.max(words.width() * 11 / 10), top + words.height() + 2);
        }
        top += if title.is_some() { BORDER } else { 0 };
        let (width, height) = (widest + 2 * BORDER, top + extent.height + BORDER);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"ddsac diagram\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" {FONT}>\n{}\n\
             <rect class=\"background\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             <g class=\"caption\">\n{texts}</g>\n\
             <g class=\"graph bpmn\" transform=\"translate({} {})\" color=\"{INK}\" stroke=\"currentColor\" fill=\"none\" \
             stroke-linecap=\"round\" stroke-linejoin=\"round\">\n{}\n</g>\n</svg>\n",
            title.unwrap_or_default(),
            BORDER - extent.x,
            top - extent.y,
            self.parts.join("\n"),
        )
    }
}
