//! Where the user drew each element of a diagram, and what decides its look. Lengths are whole pixels.

use crate::base::source::Span;

/// One drawing. A file has several if subprocesses are drawn on their own.
#[derive(Debug, Clone, Default)]
pub struct Plane {
    /// The name of the process or subprocess that it shows. It may be empty.
    pub title: String,
    /// False where the file does not say where the elements are. Bounds and points then mean nothing.
    pub is_placed: bool,
    pub shapes: Vec<Shape>,
    pub lines: Vec<Line>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Point {
    pub x: i64,
    pub y: i64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Bounds {
    pub x: i64,
    pub y: i64,
    pub width: i64,
    pub height: i64,
}

#[derive(Debug, Clone, Default)]
pub struct Label {
    /// With its line breaks.
    pub text: String,
    pub bounds: Option<Bounds>,
}

#[derive(Debug, Clone)]
pub struct Shape {
    /// The opening tag of the element.
    pub span: Span,
    pub figure: Figure,
    pub bounds: Bounds,
    pub label: Label,
    /// The activity of a boundary event.
    pub host: Option<Span>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Figure {
    /// A pool without a `process` is a black box.
    Pool {
        process: Option<Span>,
        is_horizontal: bool,
    },
    Lane {
        is_horizontal: bool,
    },
    Activity(Activity),
    Event(Event),
    Gateway(Gateway),
    DataObject {
        is_collection: bool,
        direction: Option<Direction>,
    },
    DataStore,
    Annotation,
    Group,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Activity {
    pub kind: ActivityKind,
    /// Whether its content is drawn inside it.
    pub is_expanded: bool,
    pub repetition: Option<Repetition>,
    pub is_for_compensation: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ActivityKind {
    Task,
    User,
    Manual,
    Service,
    Script,
    BusinessRule,
    Send,
    Receive,
    Call,
    Subprocess,
    EventSubprocess,
    Transaction,
    AdHoc,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Repetition {
    Loop,
    Parallel,
    Sequential,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Event {
    pub position: Position,
    pub trigger: Option<Trigger>,
    pub is_interrupting: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Start,
    Catch,
    Boundary,
    Throw,
    End,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Message,
    Timer,
    Error,
    Escalation,
    Cancel,
    Compensation,
    Conditional,
    Link,
    Signal,
    Terminate,
    Multiple,
    ParallelMultiple,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Gateway {
    Exclusive { is_marked: bool },
    Parallel,
    Inclusive,
    EventBased,
    Complex,
}

/// Whether data comes into a process or leaves it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Debug, Clone)]
pub struct Line {
    /// The opening tag of the element.
    pub span: Span,
    pub connector: Connector,
    /// At least two, or none if the file gives no way for it.
    pub points: Vec<Point>,
    /// The source and the target of a flow.
    pub ends: Option<[Span; 2]>,
    pub label: Label,
    /// The text of its condition. It may be empty.
    pub condition: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Connector {
    Sequence,
    Default,
    /// A sequence flow with a condition that leaves something other than a gateway.
    Conditional,
    Message,
    Association {
        is_directed: bool,
    },
}

impl Bounds {
    pub fn around(centre: Point, width: i64, height: i64) -> Self {
        Self { x: centre.x - width / 2, y: centre.y - height / 2, width, height }
    }

    pub fn right(self) -> i64 {
        self.x + self.width
    }

    pub fn bottom(self) -> i64 {
        self.y + self.height
    }

    pub fn centre(self) -> Point {
        Point { x: self.x + self.width / 2, y: self.y + self.height / 2 }
    }

    /// With so much more on each side.
    pub fn grown(self, margin: i64) -> Self {
        Self {
            x: self.x - margin,
            y: self.y - margin,
            width: self.width + 2 * margin,
            height: self.height + 2 * margin,
        }
    }

    /// The least that include both.
    pub fn union(self, other: Self) -> Self {
        let (x, y) = (self.x.min(other.x), self.y.min(other.y));
        Self { x, y, width: self.right().max(other.right()) - x, height: self.bottom().max(other.bottom()) - y }
    }

    /// The area that both cover.
    pub fn overlap(self, other: Self) -> i64 {
        let width = self.right().min(other.right()) - self.x.max(other.x);
        width.max(0) * (self.bottom().min(other.bottom()) - self.y.max(other.y)).max(0)
    }
}
