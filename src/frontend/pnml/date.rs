//! Dates as ProM writes them. A `Date` variable holds the milliseconds since 1970 began, in UTC.

use crate::base::num::Rat;
use crate::base::source::{Diagnostic, Span};
use chrono::DateTime;

/// Other abbreviations stand for several zones.
const ZONES: [(&str, &str); 4] =
    [(" UTC ", " +0000 "), (" GMT ", " +0000 "), (" CET ", " +0100 "), (" CEST ", " +0200 ")];

/// Reads `2020-01-31T09:30:00.000+01:00`, or the older `Fri Jan 31 09:30:00 CET 2020`.
pub fn parse(text: &str) -> Option<Rat> {
    let older = || {
        let (zone, offset) = ZONES.into_iter().find(|(zone, _)| text.contains(zone))?;
        DateTime::parse_from_str(&text.replace(zone, offset), "%a %b %d %H:%M:%S %z %Y").ok()
    };
    DateTime::parse_from_rfc3339(text).ok().or_else(older).map(|date| date.timestamp_millis().into())
}

/// The message for a text that [`parse`] does not read.
pub fn error(span: Span) -> Diagnostic {
    Diagnostic::error("bad-date", "this cannot be read as a date")
        .at(span)
        .help("write it with its time and zone, like `2020-01-31T09:30:00.000+01:00`")
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn both_of_proms_formats_give_milliseconds() {
        for text in ["2020-01-01T00:00:00.000Z", "2020-01-01T01:00:00.000+01:00", "Wed Jan 01 01:00:00 CET 2020"] {
            assert_eq!(parse(text), Some(1_577_836_800_000_i64.into()), "{text}");
        }
        for bad in ["2020-01-01", "2020-02-30T00:00:00.000Z", "Wed Jan 01 01:00:00 IST 2020", "01/02/2020"] {
            assert_eq!(parse(bad), None, "{bad}");
        }
    }
}
