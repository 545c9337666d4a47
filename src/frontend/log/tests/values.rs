use super::shown;
use crate::base::num::plain;
use crate::frontend::log::reading::{Convention, Reading};
use crate::frontend::log::{date, number};
use itertools::Itertools;

/// What both conventions make of a text, or `first|second` with nothing for one that does not read it.
fn readings<T>(reading: Option<Reading<T>>, show: impl Fn(&T) -> String) -> String {
    match reading {
        None => "|".into(),
        Some(Reading::Same(value)) => show(&value),
        Some(Reading::Only(Convention::First, value)) => format!("{}|", show(&value)),
        Some(Reading::Only(Convention::Second, value)) => format!("|{}", show(&value)),
        Some(Reading::Either(first, second)) => format!("{}|{}", show(&first), show(&second)),
    }
}

#[test]
fn numbers_are_exact_under_either_decimal_mark() {
    for (text, expected) in [
        ("007", "7"),
        ("+5", "5"),
        ("−5", "-5"),
        ("-0.10", "-0.1|"),
        (".5", "0.5|"),
        ("12,5", "|12.5"),
        ("0.123", "0.123|"),
        ("1234,567", "|1234.567"),
        ("1.234", "1.234|1234"),
        ("-1,234", "-1234|-1.234"),
        ("1,234,567", "1234567|"),
        ("12,34,567.5", "1234567.5|"),
        ("1.234,50 €", "|1234.5"),
        ("1\u{202f}234", "1234"),
        ("1'234.5", "1234.5|"),
        ("($1,234.50)", "-1234.5|"),
        ("-$3", "-3"),
        ("1.234E+3", "1234|"),
        ("25e-2", "0.25"),
        ("-2/6", "-1/3"),
        ("123456789012345678901234567890.1", "123456789012345678901234567890.1|"),
    ] {
        assert_eq!(readings(number::read(text), plain), expected, "{text}");
    }
    for text in ["", "-", ".", "e5", "1e", "1e9999", "1/0", "1.2.3", "1 2", "--1", "1_000", "0x10", "5%", "inf", "1.-2"]
    {
        assert_eq!(number::read(text), None, "{text}");
    }
}

#[test]
fn dates_are_read_in_their_usual_spellings() {
    let read = |text| readings(date::read(text), |time| time.format("%F %T%.f").to_string());
    for text in [
        "2024-04-03T21:30:00Z",
        "2024-04-03 23:30:00.000+02:00",
        "2024-04-03T23:30+0200",
        "2024-04-03 16:30:00-05",
        "2024-04-03T23:30:00+02:00[Europe/Vienna]",
        "2024-04-04 03:00:00 GMT+05:30",
        "2024/4/3 21:30",
        "2024.04.03 21:30:00,000 UTC",
        "3 April 2024 21:30",
        "03-APR-24 09.30.00.000000 PM",
        "April 3rd, 2024 at 9:30\u{202f}pm",
        "Wed, 03 Apr 2024 21:30:00 +0000",
        "Wed Apr 03 23:30:00 CEST 2024",
        "Wed Apr  3 21:30:00 2024",
    ] {
        assert_eq!(read(text), "2024-04-03 21:30:00", "{text}");
    }
    for (text, expected) in [
        ("2024-04-03 00:00:00.123456789", "2024-04-03 00:00:00.123456789"),
        ("30-12-2010:11.02", "2010-12-30 11:02:00|"),
        ("12/30/99 12:05 AM", "|1999-12-30 00:05:00"),
        ("4.4.69 12:05 PM", "2069-04-04 12:05:00"),
        ("03/04/2024", "2024-04-03 00:00:00|2024-03-04 00:00:00"),
    ] {
        assert_eq!(read(text), expected, "{text}");
    }
    for text in
        ["2023-02-29", "13/13/2024", "2024-04", "9:30", "2024-04-03 25:00", "2024-04-03 13:00 PM", "2024-04-03 1"]
    {
        assert_eq!(read(text), "|", "{text}");
    }
    assert_eq!(read("2024-04-03 09:30 IST"), "|");
}

/// What the cells of a column `x` give, in a file with semicolons.
fn column(cells: &[&str], key: &str, flags: &str) -> String {
    let rows = cells.iter().map(|cell| format!("1;a;{cell}\n")).join("");
    shown(format!("case;activity;x\n{rows}"), key, &format!("time-column=none {flags}")).replace("1: ", "")
}

#[test]
fn a_column_settles_its_decimal_mark() {
    assert_eq!(column(&["1.234", "2,5"], "#x", ""), "a[x=1234] a[x=2.5]");
    assert_eq!(column(&["1.234", "2.5"], "#x", ""), "a[x=1.234] a[x=2.5]");
    assert_eq!(column(&["1.5", "2,5"], "#x", ""), "a[x=1.5] a[x=2.5]");
    assert_eq!(column(&["1.234", "7"], "#x", ""), "ambiguous-number");
    assert_eq!(column(&["1.234", "1.5", "2,5"], "#x", ""), "ambiguous-number");
    assert_eq!(column(&["1.234"], "#x", "decimal=,"), "a[x=1234]");
    assert_eq!(column(&["1.234"], "x", ""), r#"a[x="1.234"]"#);
    assert_eq!(shown("case,activity,x\n1,a,1.234\n", "#x", ""), "1: a[x=1.234]");
    assert_eq!(shown("case,activity,x\n1,a,1.234\n1,a,\"1,234\"\n", "#x", ""), "ambiguous-number");
}

#[test]
fn a_date_is_a_number_of_seconds_or_milliseconds() {
    assert_eq!(column(&["1970-01-01 00:00:01.5", "7"], "#x @x", ""), "a[x=1.5 x=1500] a[x=7 x=7]");
    assert_eq!(column(&["02/01/1970", "13/01/1970"], "#x", ""), "a[x=86400] a[x=1036800]");
    assert_eq!(column(&["02/01/1970"], "#x", ""), "ambiguous-date");
    assert_eq!(column(&["02/01/1970"], "#x", "date-format=mdy"), "a[x=2678400]");
}

#[test]
fn what_is_missing_depends_on_the_kind() {
    assert_eq!(column(&["", " ", "NaN", "nan"], "#x ?x x", ""), "a a a a");
    assert_eq!(column(&["NA", "null", "-", "Nan"], "#x ?x x", ""), r#"a[x="NA"] a[x="null"] a[x="-"] a[x="Nan"]"#);
    assert_eq!(column(&["1", "many"], "#x", ""), r#"a[x=1] a[x="many"] !unread-attribute"#);
    assert_eq!(column(&["TRUE", "no", "1.0", "0"], "?x", ""), "a[x=true] a[x=false] a[x=true] a[x=false]");
}

#[test]
fn a_text_is_kept_unless_its_whole_column_is_typed() {
    assert_eq!(column(&["007", "1.0", "True"], "x", ""), r#"a[x="007"] a[x="1.0"] a[x="True"]"#);
    assert_eq!(column(&["537.0", "", "2.50"], "x", ""), r#"a[x="537"] a a[x="2.50"]"#);
    assert_eq!(column(&["True", "FALSE"], "x", ""), r#"a[x="true"] a[x="false"]"#);
    assert_eq!(column(&["'1.0", "'NaN", "'", "' a "], "x", ""), r#"a[x="1.0"] a[x="NaN"] a[x=""] a[x=" a "]"#);
    assert_eq!(column(&["'t Hooft", "'=1", "=\"007\""], "x", ""), r#"a[x="'t Hooft"] a[x="=1"] a[x="007"]"#);
    assert_eq!(column(&["u\u{308}\u{a0}b"], "x", ""), r#"a[x="ü b"]"#);
}
