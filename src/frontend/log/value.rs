//! The value that a text has in the kind that is wanted of it.

use super::date::{self, DAY_FIRST, MONTH_FIRST, NANOS_IN_SECOND, Time};
use super::number::{self, COMMA, POINT};
use super::reading::{Convention, Example, Reading};
use super::{Log, LogOptions};
use crate::base::num::{Rat, decimal_places};
use crate::base::source::Diagnostic;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::canonical;
use crate::model::Value;
use crate::model::log::{Field, FieldKind};
use chrono::format::{Item, StrftimeItems};
use std::borrow::Cow;

/// What stands for no value where a number, a date or a truth value is wanted, in any case.
const NULLS: [&str; 16] =
    ["", "nan", "nat", "na", "n/a", "#n/a", "<na>", "n.a.", "null", "(null)", "none", "nil", "\\n", "-", "--", "—"];

const SECONDS_IN_DAY: u32 = 86_400;
/// The number that spreadsheets give to the first day of 1970.
const SERIAL_OF_1970: u32 = 25_569;
/// A number of days with at most so many places does not tell milliseconds apart.
const COARSE_SERIAL_PLACES: usize = 8;

/// What a time that is a bare number counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    /// So many make a second. They are counted from the start of 1970.
    PerSecond(u32),
    /// Days, as spreadsheets count them.
    Serial,
}

/// How a log or one of its columns writes numbers and dates, as far as that is known.
#[derive(Debug, Clone, Copy, Default)]
pub struct Notation<'a> {
    pub decimal: Option<Convention>,
    pub order: Option<Convention>,
    /// A strftime pattern, which is tried before the usual spellings.
    pub pattern: Option<&'a str>,
    pub unit: Option<Unit>,
}

/// Why a text has no one value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    Decimal,
    Order,
    /// It is a date only if day and month stand the other way round.
    OtherOrder,
    NoTime,
}

impl<'a> Notation<'a> {
    pub fn new(options: &'a LogOptions) -> Result<Self, Diagnostic> {
        let decimal = match options.decimal {
            None => None,
            Some('.') => Some(POINT),
            Some(',') => Some(COMMA),
            Some(_) => return Err(Diagnostic::error("bad-log-option", "`--decimal` must be `.` or `,`")),
        };
        let mut notation = Self { decimal, ..Self::default() };
        let is_pattern = |text: &str| text.contains('%') && StrftimeItems::new(text).all(|item| item != Item::Error);
        match options.date_format.as_deref() {
            None => {}
            Some("dmy") => notation.order = Some(DAY_FIRST),
            Some("mdy") => notation.order = Some(MONTH_FIRST),
            Some("seconds") => notation.unit = Some(Unit::PerSecond(1)),
            Some("milliseconds") => notation.unit = Some(Unit::PerSecond(1000)),
            Some("excel") => notation.unit = Some(Unit::Serial),
            Some(pattern) if is_pattern(pattern) => notation.pattern = Some(pattern),
            Some(other) => {
                let help = "give `dmy`, `mdy`, `seconds`, `milliseconds`, `excel`, or a pattern like `%d.%m.%Y %H:%M`";
                let message = format!("{} is no value of `--date-format`", show(other));
                return Err(Diagnostic::error("bad-log-option", message).help(help));
            }
        }
        Ok(notation)
    }

    pub fn date_reading(&self, text: &str) -> Option<Reading<Time>> {
        let by_pattern = self.pattern.and_then(|pattern| date::read_as(text, pattern));
        by_pattern.map(Reading::Same).or_else(|| date::read(text))
    }

    fn date(&self, text: &str) -> Result<Option<Time>, Doubt> {
        match self.date_reading(text) {
            None => Ok(None),
            Some(Reading::Only(order, _)) if self.order.is_some_and(|it| it != order) => Err(Doubt::OtherOrder),
            Some(reading) => reading.under(self.order).map(Some).ok_or(Doubt::Order),
        }
    }

    fn number(&self, text: &str) -> Result<Option<Rat>, Doubt> {
        number::read(text).map(|reading| reading.under(self.decimal).ok_or(Doubt::Decimal)).transpose()
    }

    /// The time of an event, unless the text says that there is none.
    pub fn time(&self, text: &str) -> Result<Option<Time>, Doubt> {
        if let Some(time) = self.date(text)? {
            return Ok(Some(time));
        }
        if is_null(text) {
            return Ok(None);
        }
        let unit = self.unit.ok_or(Doubt::NoTime)?;
        self.number(text)?.and_then(|number| unit.time(number)).map(Some).ok_or(Doubt::NoTime)
    }

    /// The value of an attribute, unless the text says that there is none.
    pub fn value(&self, text: &str, kind: FieldKind) -> Result<Option<Value>, Doubt> {
        let bare = text.trim();
        let value = match kind {
            FieldKind::Text => return Ok(Some(string(text))),
            FieldKind::Bool => truth(bare).map(Value::Bool),
            FieldKind::Number | FieldKind::Milliseconds => {
                let count = |time| match kind {
                    FieldKind::Milliseconds => date::seconds(time) * Rat::from(1000),
                    _ => date::seconds(time),
                };
                match self.number(bare)? {
                    Some(number) => Some(Value::Number(number)),
                    None => self.date(bare)?.map(count).map(Value::Number),
                }
            }
        };
        Ok(value.or_else(|| (!is_null(bare)).then(|| string(text))))
    }
}

impl Unit {
    fn time(self, number: Rat) -> Option<Time> {
        let seconds = match self {
            Self::PerSecond(parts) => number / Rat::from(parts),
            // A fraction of a day is seldom exact, so it is rounded to the precision that its digits have.
            Self::Serial => {
                let is_coarse = decimal_places(&number).is_some_and(|places| places <= COARSE_SERIAL_PLACES);
                let parts = Rat::from(if is_coarse { 1 } else { 1000 });
                let seconds = (number - Rat::from(SERIAL_OF_1970)) * Rat::from(SECONDS_IN_DAY);
                Rat::from((seconds * &parts).round()) / parts
            }
        };
        time_at(&seconds)
    }
}

/// The time so many seconds after 1970 began, rounded down to a nanosecond.
pub fn time_at(seconds: &Rat) -> Option<Time> {
    let whole = seconds.floor();
    let nanos = ((seconds - Rat::from(whole.clone())) * Rat::from(NANOS_IN_SECOND)).floor();
    Time::from_timestamp(whole.try_into().ok()?, nanos.try_into().ok()?)
}

impl Doubt {
    /// The error for a text of the column or attribute `key`.
    pub fn error(self, log: &Log, key: &str, example: &Example) -> Diagnostic {
        let at = |what: &str| log.at(example.line, format!("{} in {} {what}", show(&example.text), show(key)));
        match self {
            Self::Decimal => {
                Diagnostic::error("ambiguous-number", at("leaves open whether the decimal mark is a point or a comma"))
                    .help("say which the log uses, with `--decimal .` or `--decimal ,`")
            }
            Self::Order => Diagnostic::error("ambiguous-date", at("may have the day or the month first"))
                .help("say which, with `--date-format dmy` or `--date-format mdy`"),
            Self::OtherOrder => Diagnostic::error("bad-time", at("does not have day and month in the given order"))
                .help("correct it, or change `--date-format`"),
            Self::NoTime => Diagnostic::error("bad-time", at("cannot be read as a time"))
                .help("correct it, or give its pattern, as in `--date-format '%d.%m.%Y %H:%M'`")
                .help("`--time-column` names another column, and `--time-column none` does without times"),
        }
    }
}

/// The warning for the first text of the column or attribute `key` that is not of the field's kind.
/// There is none if the key is wanted in another kind too, which the text may be of.
pub fn unread(log: &Log, field: &Field, key: &str, first: &Example) -> Option<Diagnostic> {
    let (wanted, help) = match field.kind {
        FieldKind::Bool => ("no truth value", "write `true` and `false`, `yes` and `no`, or `1` and `0`"),
        _ => ("no number or date", "write numbers without units, and give the pattern of dates with `--date-format`"),
    };
    let message = format!("{} in {} is {wanted}, and was kept as a text", show(&first.text), show(key));
    let is_only_kind = log.fields.iter().all(|other| other.key != field.key || other.kind == field.kind);
    is_only_kind.then(|| Diagnostic::warning("unread-attribute", log.at(first.line, message)).help(help))
}

pub fn is_null(text: &str) -> bool {
    NULLS.iter().any(|null| text.eq_ignore_ascii_case(null))
}

pub fn truth(text: &str) -> Option<bool> {
    let is_among = |words: [&str; 7]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    if is_among(["true", "1", "yes", "1.0", "1,0", "t", "y"]) {
        return Some(true);
    }
    is_among(["false", "0", "no", "0.0", "0,0", "f", "n"]).then_some(false)
}

/// [`canonical`], without a copy of the usual text that it leaves as it is.
pub fn spelled(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| byte.is_ascii() && byte != b'\r') { text.into() } else { canonical(text).into() }
}

fn string(text: &str) -> Value {
    Value::String(spelled(text).into())
}

pub fn is_natural(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the text has the form of `-12.50`, as programs print a floating-point number.
pub fn is_float(text: &str) -> bool {
    let parts = text.strip_prefix('-').unwrap_or(text).split_once(['.', ',']);
    parts.is_some_and(|(whole, fraction)| is_natural(whole) && is_natural(fraction))
}

/// The one text of a number or a truth value that tools print differently: `537` for `537.0`, and `true` for `True`.
pub fn untyped(text: &str) -> &str {
    match ["true", "false"].into_iter().find(|word| text.eq_ignore_ascii_case(word)) {
        Some(word) => word,
        None => text.strip_suffix(".0").or_else(|| text.strip_suffix(",0")).filter(|_| is_float(text)).unwrap_or(text),
    }
}
