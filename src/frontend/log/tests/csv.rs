use super::{fields, packed, read, shown, utf_16};
use crate::frontend::log::{LogOptions, read_log};
use itertools::Itertools;
use std::cell::Cell;

const CLEAN: &str = "\
case:concept:name,concept:name,time:timestamp,unitPrice
NA,prüfen,1970-01-01 00:00:00,1.5
NA,pay up,1970-01-13 00:00:00,
2,prüfen,1970-01-02 00:00:00,1000
";
const CASES: &str = "NA: prüfen@0[unitPrice=1.5] pay up@1036800 | 2: prüfen@86400[unitPrice=1000]";

#[test]
fn a_file_gives_the_same_cases_however_it_is_saved() {
    let lines = CLEAN.lines().collect_vec();
    let rows = |order: &[usize]| order.iter().map(|&row| format!("{}\n", lines[row])).join("");
    let header = |names: &str| CLEAN.replace(lines[0], names);
    let dates = |[a, b, c]: [&str; 3]| {
        let iso = |day| format!("1970-01-{day} 00:00:00");
        CLEAN.replace(&iso("01"), a).replace(&iso("02"), b).replace(&iso("13"), c)
    };
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n,,,\n \n"),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.replace(",\n", "\n"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', ", ").replace("pay up", "\"pay up\""),
        CLEAN.replace(',', ";").replace("1.5", "1,5").replace("1000", "1.000"),
        CLEAN.replace('ü', "u\u{308}").replace("pay up", "pay\u{a0}up"),
        format!("sep=~\n{}", CLEAN.replace(',', "~")),
        format!("Orders; by case, 1970\n\nExported by,me\n{CLEAN}"),
        format!("Case,Event,,\n{CLEAN}"),
        rows(&[0, 2, 3, 1]),
        rows(&[0, 1, 0, 2]) + "\u{feff}" + &rows(&[0, 3]),
        header("Case ID,Activity,Complete Timestamp,Unit Price"),
        header("CASE_ID , event,date,unit_price"),
        dates(["1/1/1970", "2/1/1970", "13/1/1970"]),
        dates(["1/1/70 12:00 AM", "1/2/70 12:00 AM", "1/13/70 12:00 AM"]),
        dates(["19700101", "19700102", "19700113"]),
    ];
    for text in texts {
        assert_eq!(shown(&text, "#unitPrice", ""), CASES, "{text}");
    }
    let (first, second) = CLEAN.as_bytes().split_at(70);
    for bytes in [utf_16(CLEAN), packed(CLEAN.as_bytes()), [packed(first), packed(second)].concat()] {
        assert_eq!(shown(bytes, "#unitPrice", ""), CASES);
    }
    let flags = "case-column=fall activity-column=Was time-column=Wann separator=~ date-format=%Y_day_%j";
    let other = dates(["1970 day 1", "1970 day 2", "1970 day 13"]).replace(lines[0], "Fall,Was,Wann,unitPrice");
    assert_eq!(shown(other.replace(',', "~"), "#unitPrice", flags), CASES);
    for noted in [format!("{CLEAN}Total,,,1001.5\n"), CLEAN.replacen('\n', "\n,,,EUR\n", 1)] {
        assert_eq!(shown(noted, "#unitPrice", ""), format!("{CASES} !unread-rows"));
    }
}

#[test]
fn events_are_sorted_by_time_and_else_keep_their_order() {
    let log = "case,activity,time\n1,c,2\n2,x,0\n1,b,1\n1,a,1\n";
    assert_eq!(shown(log, "", "date-format=seconds"), "1: b@1 a@1 c@2 | 2: x@0");
    assert_eq!(shown(log, "", "time-column=none"), "1: c b a | 2: x");
    let gap = "case,activity,time\n1,c,2\n1,d,\n1,a,1\n";
    assert_eq!(shown(gap, "", "date-format=seconds"), "1: a@1 c@2 d !event-order");
    assert_eq!(shown("case,activity,Zeit\n1,b,1970-01-02\n1,a,1970-01-01\n", "", ""), "1: b a !event-order");
}

#[test]
fn the_time_is_that_of_completion() {
    let disco =
        "Case ID,Activity,Start Timestamp,Complete Timestamp\n1,a,1970/01/01 00:00:01.000,1970/01/01 00:00:02.5\n";
    assert_eq!(shown(disco, "", ""), "1: a@2.5");
    assert_eq!(shown(disco, "", "time-column=start_timestamp"), "1: a@1");
    let apart = "Case,Activity,Date,Time\n1,a,1970-01-02,0:01\n";
    assert_eq!(shown(apart, "", ""), "1: a@86460");
    assert_eq!(shown(apart.replace("Date", "Tag"), "", "time-column=Tag+Time"), "1: a@86460");
}

#[test]
fn the_unit_of_a_bare_number_is_a_guess_unless_it_is_given() {
    let time = |text: &str, flags| shown(format!("case,activity,timestamp\n1,a,{text}\n"), "", flags);
    for text in ["1712179800", "1712179800000", "1712179800000000000", "45385.8958333333", "45385.895833"] {
        assert_eq!(time(text, ""), "1: a@1712179800 !guessed-time", "{text}");
    }
    assert_eq!(time("25570", "date-format=excel"), "1: a@86400");
    assert_eq!(time("25570", "date-format=seconds"), "1: a@25570");
    assert_eq!(time("25570", "date-format=milliseconds"), "1: a@25.57");
    assert_eq!(time("25570\n1,b,1970-01-01", ""), "bad-time");
}

#[test]
fn columns_go_to_their_fields() {
    let log = "case,activity,case:limit,x,X\n1,a,,1,2\n1,b,5,,\n";
    assert_eq!(shown(log, "#X #case:limit #limit #x", ""), "1[case:limit=5 limit=5]: a[X=2 x=1] b");
    assert_eq!(shown("case,activity,x\n1,a,1\n", "#X #x", ""), "1: a[x=1]");
    assert_eq!(shown("case,activity,case:x\n1,a,1\n1,b,2\n", "#x", ""), "1[x=1]: a b !unread-attribute");
    assert_eq!(shown("case,activity,Timestamp\n1,a,1970-01-02\n", "#timestamp", ""), "1: a@86400");
    let both = "case,activity,time:timestamp,timestamp\n1,a,1970-01-02,7\n";
    assert_eq!(shown(both, "#timestamp", ""), "1: a@86400[timestamp=7]");
}

#[test]
fn only_events_that_complete_count() {
    let log = "case,activity,lifecycle:transition\n1,a,start\n1,a,COMPLETE\n1,b,\n2,a,start\n";
    assert_eq!(shown(log, "", ""), "1: a b | 2: !lifecycle-events");
    assert_eq!(shown(log, "", "lifecycle=all"), "1: a a b | 2: a");
    let log = "case,activity,lifecycle,n\n1,a,Started,\n1,b,In Progress,\n1,c,ate_abort,\n1,d,complete.,\n";
    assert_eq!(shown(log, "", ""), "1: b d !lifecycle-events");
    assert_eq!(shown("case,activity,n\n1,a,－３５．５\n", "#n", ""), shown("case,activity,n\n1,a,-35.5\n", "#n", ""));
}

#[test]
fn an_event_knows_its_line() {
    let log = "title\n\ncase,activity,note\n\n1,a,\"x\ny\"\n\n\n1,b,";
    for end in ["\n", "\r\n", "\r"] {
        let (cases, _) = read(log.replace('\n', end).as_bytes(), &[], "").unwrap();
        assert_eq!(cases[0].events.iter().map(|event| event.line).collect_vec(), [5, 9]);
    }
}

/// The lengths of the rows vary, so that characters and line breaks come to lie across the ends of buffers.
#[test]
fn a_long_file_of_cases_that_interleave_is_read_whole() {
    let name = |row: usize| "€".repeat(1 + row % 5);
    let rows = (0..30_000).map(|row| format!("{},{},{row}\r\n", row % 700, name(row))).join("");
    let (cases, _) = read(format!("case,activity,time\r\n{rows}").as_bytes(), &[], "date-format=seconds").unwrap();
    assert_eq!(cases.len(), 700);
    for (first, case) in cases.iter().enumerate() {
        let events = case.events.iter().map(|it| (it.activity.to_string(), it.time.clone(), it.line)).collect_vec();
        let expected = (first..30_000).step_by(700).map(|row| (name(row), Some(row.into()), row as u64 + 2));
        assert_eq!(events, expected.collect_vec());
    }
}

#[test]
fn reading_ends_when_the_taker_has_enough() {
    let mut ids = Vec::new();
    let read = read_log("log", &|| Ok(Box::new(CLEAN.as_bytes())), &[], &LogOptions::default(), &mut |case| {
        ids.push(case.id);
        false
    });
    assert_eq!((read, ids), (Ok(Vec::new()), vec!["NA".to_owned()]));
}

#[test]
fn a_file_that_changes_between_the_passes_is_an_error() {
    let run = |changes_at: usize, opened: &Cell<usize>| {
        let open = || -> std::io::Result<Box<dyn std::io::Read>> {
            opened.set(opened.get() + 1);
            let text = if opened.get() < changes_at { CLEAN.to_owned() } else { CLEAN.replace("\n2,", "\n3,") };
            Ok(Box::new(std::io::Cursor::new(text)))
        };
        read_log("log", &open, &fields("#unitPrice"), &LogOptions::default(), &mut |_| true)
    };
    let opened = Cell::new(0);
    assert_eq!(run(usize::MAX, &opened), Ok(Vec::new()));
    assert_eq!(run(opened.get(), &Cell::new(0)).unwrap_err().message, "`log` changed while it was read");
}
