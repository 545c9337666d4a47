//! What the cells of one column show of how it is written.

use crate::base::num::Rat;
use crate::base::source::Diagnostic;
use crate::frontend::log::Log;
use crate::frontend::log::cell::Cell;
use crate::frontend::log::date::{self, NANOS_IN_SECOND};
use crate::frontend::log::number::{self, POINT};
use crate::frontend::log::reading::{Evidence, Example};
use crate::frontend::log::value::{Doubt, Notation, Unit, is_float, is_null, truth};
use crate::frontend::syntax::show;
use crate::model::log::FieldKind;

/// The days from 1954 to 2119, as spreadsheets count them.
const SERIALS: (i64, i64) = (20_000, 80_000);
/// Each unit for times from the given size on, which is early in 1973.
const FINE_UNITS: [(i64, u32, &str); 3] = [
    (100_000_000_000_000_000, NANOS_IN_SECOND, "nanoseconds since 1970"),
    (100_000_000_000_000, 1_000_000, "microseconds since 1970"),
    (100_000_000_000, 1_000, "milliseconds since 1970"),
];
/// Dates that are all digits, with their lengths.
const COMPACT_DATES: [(usize, &str); 3] = [(8, "%Y%m%d"), (12, "%Y%m%d%H%M"), (14, "%Y%m%d%H%M%S")];

#[derive(Default)]
pub struct Profile {
    decimal: Evidence,
    order: Evidence,
    /// The first cell that is not of the wanted kind.
    pub unread: Option<Example>,
    /// Whether some cell is no floating-point number, and whether some is no truth value.
    has_other_than_floats: bool,
    has_other_than_truths: bool,
    /// Whether some time is written as a date.
    has_dates: bool,
    /// Of times that are bare numbers: the first, the least and the greatest.
    numbers: Option<(Example, Rat, Rat)>,
    /// Whether one of those is not a date of the form that the first one has.
    has_other_than_compact: bool,
}

/// The pattern for digits such as `20240403`, if they are a date of these centuries.
fn compact_pattern(text: &str) -> Option<&'static str> {
    let (_, pattern) = COMPACT_DATES.into_iter().find(|(length, _)| *length == text.len())?;
    ((text.starts_with("19") || text.starts_with("20")) && date::read_as(text, pattern).is_some()).then_some(pattern)
}

impl Profile {
    pub fn note_value(&mut self, log: &Log, kind: FieldKind, cell: Cell, line: u64) {
        let text = cell.text;
        if cell.is_missing() {
            return;
        }
        let is_read = match kind {
            FieldKind::Text => {
                let is_truth = || text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false");
                self.has_other_than_floats = self.has_other_than_floats || !is_float(text);
                self.has_other_than_truths = self.has_other_than_truths || !is_truth();
                true
            }
            FieldKind::Bool => truth(text).is_some(),
            FieldKind::Number | FieldKind::Milliseconds => {
                number::read(text).map(|it| self.decimal.note(&it, line, text)).is_some()
                    || log.notation.date_reading(text).map(|it| self.order.note(&it, line, text)).is_some()
            }
        };

        if !is_read && self.unread.is_none() && !is_null(text) {
            self.unread = Some(Example { line, text: text.to_owned() });
        }
    }

    /// Returns false if the text can be no time.
    pub fn note_time(&mut self, log: &Log, text: &str, line: u64) -> bool {
        if let Some(reading) = log.notation.date_reading(text) {
            self.order.note(&reading, line, text);
            self.has_dates = true;
            return true;
        }
        let Some(reading) = number::read(text) else { return is_null(text) };
        self.decimal.note(&reading, line, text);
        let Some(number) = reading.under(Some(POINT)) else { return false };
        let (first, least, greatest) = self
            .numbers
            .get_or_insert_with(|| (Example { line, text: text.to_owned() }, number.clone(), number.clone()));
        self.has_other_than_compact =
            self.has_other_than_compact || text.len() != first.text.len() || compact_pattern(text).is_none();
        if number < *least {
            *least = number;
        } else if number > *greatest {
            *greatest = number;
        }
        true
    }

    /// Whether a tool has printed numbers or truth values here, although text is wanted.
    pub fn is_typed(&self) -> bool {
        !self.has_other_than_floats || !self.has_other_than_truths
    }

    /// How the column `name` is to be read, or an error if neither the options nor its cells settle that.
    pub fn notation<'a>(&self, log: &Log<'a, '_>, name: &str, separator: u8) -> Result<Notation<'a>, Diagnostic> {
        let mut notation = log.notation;
        notation.decimal = notation.decimal.or(self.decimal.convention());
        if let (None, Some(example)) = (notation.decimal, &self.decimal.either) {
            // Where commas separate the cells, a point is a decimal point unless some number has a comma.
            if separator != b',' || self.decimal.second.is_some() || self.decimal.has_comma_in_either {
                return Err(Doubt::Decimal.error(log, name, example));
            }
            notation.decimal = Some(POINT);
        }
        if let (None, Some(day), Some(month)) = (notation.order, &self.order.first, &self.order.second) {
            let (name, first, second) = (show(name), show(&day.text), show(&month.text));
            let message = format!("{first} in {name} has the day first, but {second} on line {} the month", month.line);
            return Err(Diagnostic::error("ambiguous-date", log.at(day.line, message))
                .help("write all dates in one way, such as `2024-04-03`, or give their pattern with `--date-format`"));
        }
        notation.order = notation.order.or(self.order.convention());
        match (notation.order, &self.order.either) {
            (None, Some(example)) => Err(Doubt::Order.error(log, name, example)),
            _ => Ok(notation),
        }
    }

    /// Settles by their size what times that are bare numbers count, and warns of that guess.
    pub fn guess_unit(&self, log: &Log, name: &str, notation: &mut Notation) -> Result<Option<Diagnostic>, Diagnostic> {
        let (None, Some((first, least, greatest))) = (notation.unit, &self.numbers) else { return Ok(None) };
        if self.has_dates || notation.pattern.is_some() {
            return Err(Doubt::NoTime.error(log, name, first));
        }
        if !self.has_other_than_compact {
            notation.pattern = compact_pattern(&first.text);
            return Ok(None);
        }
        let (unit, meaning) = match FINE_UNITS.into_iter().find(|(from, ..)| *least >= Rat::from(*from)) {
            Some((_, parts, meaning)) => (Unit::PerSecond(parts), meaning),
            None if *least >= SERIALS.0.into() && *greatest <= SERIALS.1.into() => (Unit::Serial, "Excel's days"),
            None => (Unit::PerSecond(1), "seconds"),
        };
        notation.unit = Some(unit);
        let message =
            format!("the times in {} are numbers like {}, and were read as {meaning}", show(name), show(&first.text));
        let help = "say what they count with `--date-format seconds`, `milliseconds` or `excel`";
        Ok(Some(Diagnostic::warning("guessed-time", log.at(first.line, message)).help(help)))
    }
}
