//! The small signs of BPMN. Each is drawn around the origin.

use crate::model::layout::{ActivityKind, Gateway, Point, Repetition, Trigger};

/// How the inside of a closed line is painted. A style sheet finds the colour of the paper by its class.
pub const PAPER: &str = "class=\"paper\" fill=\"#fff\"";
pub const SOLID: &str = "fill=\"currentColor\"";

const ENVELOPE: &str = "M-9-6H9V6H-9Z";
const FLAP: &str = "M-9-6L0 1 9-6";
const REWIND: &str = "M-9 0l8-6V6ZM-1 0l8-6V6Z";
const PENTAGON: &str = "M0-10l9.5 7-3.6 11H-5.9L-9.5-3Z";

fn open(path: &str) -> String {
    format!("<path d=\"{path}\"/>")
}

fn closed(path: &str, paint: &str) -> String {
    format!("<path d=\"{path}\" {paint}/>")
}

fn heavy(path: &str, width: u8) -> String {
    format!("<path d=\"{path}\" stroke-width=\"{width}\" stroke-linecap=\"butt\"/>")
}

/// A number that is given in thousandths.
pub fn decimal(thousandths: i64) -> String {
    let sign = if thousandths < 0 { "-" } else { "" };
    let text = format!("{sign}{}.{:03}", thousandths.abs() / 1000, thousandths.abs() % 1000);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// The `scale` is in thousandths.
pub fn put(icon: &str, Point { x, y }: Point, scale: i64) -> String {
    let scale = if scale == 1000 { String::new() } else { format!(" scale({})", decimal(scale)) };
    format!("<g transform=\"translate({x} {y}){scale}\">{icon}</g>")
}

fn envelope(is_sent: bool) -> String {
    if is_sent {
        closed("M-7.5-6H7.5L0-.5ZM-9-4L0 2.5 9-4V6H-9Z", SOLID)
    } else {
        closed(ENVELOPE, PAPER) + &open(FLAP)
    }
}

/// For an event that is 36 pixels across.
pub fn trigger(trigger: Trigger, is_thrown: bool) -> String {
    let paint = if is_thrown { SOLID } else { PAPER };
    match trigger {
        Trigger::Message => envelope(is_thrown),
        Trigger::Timer => {
            let ticks = "<circle r=\"9\" stroke-width=\"2.5\" stroke-linecap=\"butt\" stroke-dasharray=\"1 3.712\"/>";
            format!("<circle r=\"10.5\" stroke-width=\"1.5\"/>{ticks}{}", open("M2-6.5L0 0H5"))
        }
        Trigger::Error => closed("M-8 8L-3.5-8 2.5 1 8-8 3.5 8-2.5-.5Z", paint),
        Trigger::Escalation => closed("M0-10L7 8 0 2-7 8Z", paint),
        Trigger::Cancel => closed("M-8-5l3-3 5 5 5-5 3 3-5 5 5 5-3 3-5-5-5 5-3-3 5-5Z", paint),
        Trigger::Compensation => closed(REWIND, paint),
        Trigger::Conditional => open("M-7-8H7V8H-7ZM-4.5-5h9m-9 3.3h9m-9 3.4h9m-9 3.3h9"),
        Trigger::Link => closed("M-8-3.5H2V-8L9 0 2 8V3.5H-8Z", paint),
        Trigger::Signal => closed("M0-10L9 6H-9Z", paint),
        Trigger::Terminate => format!("<circle r=\"10\" {SOLID}/>"),
        Trigger::Multiple => closed(PENTAGON, paint),
        Trigger::ParallelMultiple => open("M-3-9h6v6h6v6H3v6h-6V3h-6v-6h6Z"),
    }
}

/// For a gateway that is 50 pixels across.
pub fn gateway(gateway: Gateway) -> String {
    match gateway {
        Gateway::Exclusive { is_marked: false } => String::new(),
        Gateway::Exclusive { is_marked: true } => heavy("M-8-9L8 9M8-9L-8 9", 4),
        Gateway::Parallel => heavy("M-13 0H13M0-13V13", 4),
        Gateway::Inclusive => "<circle r=\"11.5\" stroke-width=\"2.5\"/>".into(),
        Gateway::EventBased => {
            format!("<circle r=\"14.5\"/><circle r=\"11.5\"/>{}", put(&open(PENTAGON), Point::default(), 780))
        }
        Gateway::Complex => heavy("M-13 0H13M0-13V13M-9-9L9 9M9-9L-9 9", 3),
    }
}

/// What a task has in its corner, about 18 pixels across.
pub fn task(kind: ActivityKind) -> Option<String> {
    Some(match kind {
        ActivityKind::User => {
            open("M-8 8V5Q-8 1-3 0L0 3 3 0Q8 1 8 5V8ZM-4.5 8V5M4.5 8V5") + "<circle cy=\"-4\" r=\"4\"/>"
        }
        ActivityKind::Manual => open(
            "M-9-2L-5-6.5H1Q2.5-5.2 1-4H-3 8Q9.5-2.7 8-1.5H1 8.5Q10-.2 8.5 1H1 7.5Q9 2.3 7.5 3.5H1 \
             6Q7.5 4.8 6 6H-6Q-9 6-9 3Z",
        ),
        ActivityKind::Service => {
            let teeth = "<circle r=\"7\" stroke-width=\"3\" stroke-linecap=\"butt\" stroke-dasharray=\"3 2.498\"/>";
            format!("{teeth}<circle r=\"5.5\" stroke-width=\"1.5\"/><circle r=\"2.3\"/>")
        }
        ActivityKind::Script => open("M-4-8H8C0-3 11 3 4 8H-8C-1 3-12-3-4-8ZM-4-4H2M-3.5 0h6M-3 4H3"),
        ActivityKind::BusinessRule => open("M-9-7H9V7H-9ZM-9 2H9M-4-3V7") + &closed("M-9-7H9v3.5H-9Z", SOLID),
        ActivityKind::Send => envelope(true),
        ActivityKind::Receive => envelope(false),
        _ => return None,
    })
}

/// The markers at the foot of an activity are 14 pixels across.
pub fn repetition(repetition: Repetition) -> String {
    match repetition {
        Repetition::Loop => "<path d=\"M2 5.2A5.5 5.5 0 1 0-3.5 4.3M-3.2.5V4.7H-7.4\" stroke-width=\"1.5\"/>".into(),
        Repetition::Parallel => heavy("M-4-6V6M0-6V6M4-6V6", 2),
        Repetition::Sequential => heavy("M-6-4H6M-6 0H6M-6 4H6", 2),
    }
}

pub fn compensation() -> String {
    put(&open(REWIND), Point::default(), 800)
}

pub fn collapsed() -> String {
    open("M-7-7H7V7H-7ZM-4 0H4M0-4V4")
}

pub fn ad_hoc() -> String {
    heavy("M-6 2Q-3-4 0 0T6-2", 2)
}
