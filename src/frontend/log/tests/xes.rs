use super::{packed, read, shown, trace, utf_16};
use itertools::Itertools;

const LOG: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!-- <trace/> -->
<log xmlns="http://www.xes-standard.org/">
  <extension name="Concept" prefix="concept" uri="concept.xesext"/>
  <global scope="event"><int key="x" value="100"/><string key="done by" value=""/></global>
  <classifier name="Who" keys="concept:name done by"/>
  <classifier name="Quoted" keys="'done by' concept:name"/>
  <classifier name="Legacy" keys="concept:name lifecycle:transition"/>
  <int key="x" value="101"/>
  <trace>
    <event>
      <string key="concept:name" value=" prüfen "><string key="concept:name" value="nested"/></string>
      <string key="done by" value="A&amp;B&#33;"/>
      <list key="items"><values><int key="x" value="102"/></values></list>
      <container key="box"><int key="x" value="103"/></container>
    </event>
    <event
      ><string value="pay" key="concept:name"></string>
      <string key="done by" value="C"/>
      <date key="time:timestamp" value="1970-01-01T01:00:01.500+01:00"/>
      <float key="x" value="1.234"/>
    </event>
    <string key="concept:name" value="NA"/>
    <int key="x" value="7"/>
  </trace>
  <trace/>
</log>
"#;
const CASES: &str = "NA[x=7]: prüfen pay@1.5[x=1.234] | 2:";

#[test]
fn only_the_attributes_of_an_event_itself_are_its_values() {
    assert_eq!(shown(LOG, "#x", ""), CASES);
    let (cases, _) = read(LOG.as_bytes(), &[], "").unwrap();
    assert_eq!(cases[0].events.iter().map(|event| event.line).collect_vec(), [11, 17]);
}

#[test]
fn a_log_gives_the_same_cases_however_it_is_saved() {
    let prefixed = ["log", "trace", "event", "float"].into_iter().fold(LOG.to_owned(), |text, tag| {
        text.replace(&format!("<{tag}"), &format!("<xes:{tag}")).replace(&format!("</{tag}"), &format!("</xes:{tag}"))
    });
    let latin_1 = LOG.replace("UTF-8", "ISO-8859-1").chars().map(|c| u8::try_from(c).unwrap()).collect();
    let texts = [prefixed, format!("\u{feff}{LOG}"), LOG.replace('\n', "\r\n"), LOG.replace("UTF-8", "utf-16")];
    for bytes in texts.map(String::into_bytes).into_iter().chain([latin_1, utf_16(LOG), packed(LOG.as_bytes())]) {
        assert_eq!(shown(&bytes, "#x", ""), CASES, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn flags_choose_the_attributes() {
    assert_eq!(shown(LOG, "", "classifier=Who"), "NA: prüfen+A&B! pay+C@1.5 | 2:");
    assert_eq!(shown(LOG, "", "classifier=quoted time-column=none"), "NA: A&B!+prüfen C+pay | 2:");
    assert_eq!(shown(LOG, "", "activity-column=done_by case-column=x"), "7: A&B! C@1.5 | 2:");
    assert_eq!(
        shown(LOG, "#case:x", "time-column=x date-format=seconds decimal=,"),
        "NA[case:x=7]: prüfen pay@1.234 | 2:"
    );
}

#[test]
fn only_events_that_complete_count_unless_the_classifier_tells_them_apart() {
    let log = LOG.replace(r#"key="done by" value="C""#, r#"key="lifecycle:transition" value="start""#);
    assert_eq!(shown(&log, "", ""), "NA: prüfen | 2: !lifecycle-events");
    assert_eq!(shown(&log, "", "lifecycle=all"), "NA: prüfen pay@1.5 | 2:");
    assert_eq!(shown(&log, "", "classifier=Legacy"), "NA: prüfen+complete pay+start@1.5 | 2:");
}

#[test]
fn events_keep_the_order_of_the_file() {
    let events =
        ["concept:name=c & time:timestamp=3", "concept:name=b & time:timestamp=2", "concept:name=a & time:timestamp=1"];
    assert_eq!(shown(trace(&events), "", "date-format=seconds"), "1: c@3 b@2 a@1 !event-order");
}

#[test]
fn a_value_is_read_in_each_wanted_kind() {
    let value = |attribute: &str, keys, flags| shown(trace(&[&format!("concept:name=a & {attribute}")]), keys, flags);
    assert_eq!(value("<float key='x' value='1.0'/>", "#x ?x x", ""), r#"1: a[x=1 x=true x="1"]"#);
    assert_eq!(value("<boolean key='x' value='True'/>", "?x x", ""), r#"1: a[x=true x="true"]"#);
    assert_eq!(value("<float key='x' value='nan'/>", "#x ?x x", ""), "1: a");
    assert_eq!(value("<date key='x' value='1970-01-01T00:00:02Z'/>", "#x @x", ""), "1: a[x=2 x=2000]");
    assert_eq!(value("x=1.0", "#x x", ""), r#"1: a[x=1 x="1.0"]"#);
    assert_eq!(value("x=", "#x x", ""), r#"1: a[x=""]"#);
    assert_eq!(value("x=many", "#x", ""), r#"1: a[x="many"] !unread-attribute"#);
    assert_eq!(value("x=1,5", "#x", ""), "ambiguous-number");
    assert_eq!(value("x=1,5", "#x", "decimal=,"), "1: a[x=1.5]");
}

#[test]
fn a_log_that_is_cut_off_anywhere_is_an_error_with_its_line() {
    let whole = LOG.trim_end().as_bytes();
    for length in 1..whole.len() {
        let part = &whole[..length];
        let error = read(part, &[], "").unwrap_err();
        assert_eq!(error.code, "cut-off-log", "{length}: {error:?}");
        let line: usize = error.message.split(':').nth(1).unwrap().parse().unwrap();
        let lines = String::from_utf8_lossy(part).lines().count();
        assert!(line == lines || line + 1 == lines, "{length}: {error:?}");
    }
    let packed = packed(whole);
    for length in 2..packed.len() {
        assert_eq!(shown(&packed[..length], "", ""), "cut-off-log", "{length}");
    }
}
