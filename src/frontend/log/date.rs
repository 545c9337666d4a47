//! Dates and times in their usual spellings. One without a zone is in UTC.

use super::reading::{Convention, Reading};
use crate::base::num::{Rat, ratio};
use chrono::format::{Parsed, StrftimeItems, parse};
use chrono::{DateTime, Month, NaiveDate, NaiveTime, TimeDelta, Utc, Weekday};

pub const DAY_FIRST: Convention = Convention::First;
pub const MONTH_FIRST: Convention = Convention::Second;

pub type Time = DateTime<Utc>;

pub const NANOS_IN_SECOND: u32 = 1_000_000_000;
/// Each with its hours east of Greenwich. Other abbreviations stand for several zones.
const ZONES: [(&str, i64); 5] = [("Z", 0), ("UTC", 0), ("GMT", 0), ("CET", 1), ("CEST", 2)];
/// A year of two digits lies in the hundred years from this one on, as for `%y`.
const FIRST_SHORT_YEAR: u32 = 1970;

/// The seconds since 1970 began.
pub fn seconds(time: Time) -> Rat {
    match time.timestamp_subsec_nanos() {
        0 => time.timestamp().into(),
        nanos => {
            let all = i128::from(time.timestamp()) * i128::from(NANOS_IN_SECOND) + i128::from(nanos);
            ratio(all.into(), NANOS_IN_SECOND.into())
        }
    }
}

/// Reads a text by a strftime pattern. What that leaves out of the time of day is 0.
pub fn read_as(text: &str, pattern: &str) -> Option<Time> {
    let mut parsed = Parsed::new();
    parse(&mut parsed, text, StrftimeItems::new(pattern)).ok()?;
    if parsed.timestamp().is_none() {
        if parsed.hour_mod_12().is_none() {
            parsed.set_hour(0).ok()?;
        }
        if parsed.minute().is_none() {
            parsed.set_minute(0).ok()?;
        }
    }
    if parsed.offset().is_none() {
        parsed.set_offset(0).ok()?;
    }
    Some(parsed.to_datetime().ok()?.to_utc())
}

/// Reads `2024-04-03T09:30:00.5+02:00`, `2024/04/03`, `3.4.24 9:30`, `Apr 3, 2024 9:30 PM`, `Wed Apr 03 09:30:00 CEST 2024`
/// and their like.
pub fn read(text: &str) -> Option<Reading<Time>> {
    if let Ok(time) = DateTime::parse_from_rfc3339(text) {
        return Some(Reading::Same(time.to_utc()));
    }
    let mut rest = Rest(text);
    if rest.attempt(|it| it.word().parse::<Weekday>().ok()).is_some() {
        rest.skip(b",. ");
    }
    let first = rest.part()?;
    let second = rest.after(b"-/., ")?.part()?;
    let (third, since_midnight) = match rest.attempt(|it| it.after(b" ")?.time_before_year()) {
        Some(found) => found,
        None => {
            let third = rest.after(b"-/., ")?.part()?;
            rest.skip(b"T_:, ");
            rest.attempt(|it| (it.word() == "at").then(|| it.skip(b" ")));
            let time = rest.attempt(Rest::time_of_day).unwrap_or_default();
            (third, time - rest.zone()?)
        }
    };
    if !rest.0.is_empty() {
        return None;
    }
    let on = |year: Part, month: u32, day: u32| {
        let midnight = NaiveDate::from_ymd_opt(year.year()?, month, day)?.and_time(NaiveTime::MIN);
        midnight.and_utc().checked_add_signed(since_midnight)
    };
    match (first, second, third) {
        (Part::Long(_), Part::Short(month) | Part::Month(month), Part::Short(day)) => {
            on(first, month, day).map(Reading::Same)
        }
        (Part::Short(day), Part::Month(month), _) | (Part::Month(month), Part::Short(day), _) => {
            on(third, month, day).map(Reading::Same)
        }
        (Part::Short(a), Part::Short(b), _) => Reading::of(on(third, b, a), on(third, a, b)),
        _ => None,
    }
}

/// One of the three parts of a date.
#[derive(Clone, Copy)]
enum Part {
    /// One or two digits.
    Short(u32),
    /// Four digits.
    Long(u32),
    /// A month by its English name.
    Month(u32),
}

impl Part {
    fn year(self) -> Option<i32> {
        match self {
            Self::Long(year) => year.try_into().ok(),
            Self::Short(year) => (FIRST_SHORT_YEAR + (year + 100 - FIRST_SHORT_YEAR % 100) % 100).try_into().ok(),
            Self::Month(_) => None,
        }
    }
}

/// What is left of a text.
#[derive(Clone, Copy)]
struct Rest<'a>(&'a str);

impl<'a> Rest<'a> {
    /// Moves on only if `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    /// Takes the ASCII characters that pass the test.
    fn take(&mut self, test: impl Fn(&u8) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.bytes().take_while(test).count());
        self.0 = rest;
        taken
    }

    fn word(&mut self) -> &'a str {
        self.take(u8::is_ascii_alphabetic)
    }

    fn digits(&mut self) -> &'a str {
        self.take(u8::is_ascii_digit)
    }

    fn skip(&mut self, signs: &[u8]) -> bool {
        !self.take(|byte| signs.contains(byte)).is_empty()
    }

    fn after(&mut self, signs: &[u8]) -> Option<&mut Self> {
        self.skip(signs).then_some(self)
    }

    fn two_digits(&mut self) -> Option<u32> {
        Some(self.digits()).filter(|digits| digits.len() == 2)?.parse().ok()
    }

    fn part(&mut self) -> Option<Part> {
        let digits = self.digits();
        match digits.len() {
            0 => self.word().parse::<Month>().ok().map(|month| Part::Month(month.number_from_month())),
            1 | 2 => {
                self.attempt(|it| matches!(it.word(), "st" | "nd" | "rd" | "th").then_some(()));
                digits.parse().ok().map(Part::Short)
            }
            4 => digits.parse().ok().map(Part::Long),
            _ => None,
        }
    }

    /// The end of a date as C and Java print it: `09:30:00 CEST 2024`.
    fn time_before_year(&mut self) -> Option<(Part, TimeDelta)> {
        let time = self.time_of_day()? - self.zone()?;
        self.skip(b" ");
        self.part().filter(|year| matches!(year, Part::Long(_))).map(|year| (year, time))
    }

    fn time_of_day(&mut self) -> Option<TimeDelta> {
        let hour: u32 = Some(self.digits()).filter(|digits| digits.len() <= 2)?.parse().ok()?;
        let minute = self.after(b":.")?.two_digits()?;
        let second = self.attempt(|it| it.after(b":.")?.two_digits());
        let fraction = second.and_then(|_| self.attempt(|it| Some(it.after(b".,")?.digits())));
        let nanos = fraction.map_or(0, |digits| {
            digits.bytes().chain([b'0'; 9]).take(9).fold(0, |nanos, digit| nanos * 10 + u32::from(digit - b'0'))
        });
        let half_day = self.attempt(|it| {
            it.0 = it.0.trim_start();
            let word = it.word();
            [("am", 0), ("pm", 12)].into_iter().find(|(name, _)| word.eq_ignore_ascii_case(name))
        });
        let hour = match half_day {
            Some((_, start)) => (1..=12).contains(&hour).then_some(hour % 12 + start)?,
            None => hour,
        };
        Some(NaiveTime::from_hms_nano_opt(hour, minute, second.unwrap_or(0), nanos)? - NaiveTime::MIN)
    }

    /// How far the zone is ahead of UTC, which is 0 if none is given.
    fn zone(&mut self) -> Option<TimeDelta> {
        self.skip(b" ");
        let named = self.attempt(|it| {
            let word = it.word();
            ZONES.into_iter().find(|(name, _)| word.eq_ignore_ascii_case(name))
        });
        let named = named.map_or(0, |(_, hours)| hours);
        let sign = match self.take(|byte| b"+-".contains(byte)) {
            "" => return TimeDelta::try_hours(named),
            "+" if named == 0 => 1,
            "-" if named == 0 => -1,
            _ => return None,
        };
        let digits = self.digits();
        let number: i64 = digits.parse().ok()?;
        let (hours, minutes) = match digits.len() {
            1 | 2 => (number, self.attempt(|it| it.after(b":")?.two_digits()).unwrap_or(0).into()),
            4 => (number / 100, number % 100),
            _ => return None,
        };
        // Java adds the name of the region, which the offset has already accounted for.
        self.attempt(|it| it.0.strip_prefix('[')?.ends_with(']').then(|| it.0 = ""));
        (hours < 24 && minutes < 60).then(|| TimeDelta::try_minutes(sign * (hours * 60 + minutes)))?
    }
}
