//! What the writers give, and that it reads back.

use super::{fields, read, without_lines};
use crate::base::num::{Rat, ratio};
use crate::export::log::{LogFormat, LogWriter, csv_row};
use crate::model::Value;
use crate::model::log::{Attributes, Case, Event, Field, FieldKind};
use crate::testing::{for_seeds, pick};
use fastrand::Rng;
use itertools::Itertools;

const PIECES: [&str; 28] = [
    "a",
    "ü",
    " ",
    "\t",
    "\n",
    "'",
    "\"",
    ",",
    ";",
    "=",
    "+",
    "-",
    "@",
    "<",
    "&",
    "/",
    ".",
    "0",
    "1",
    "1.0",
    "1/3",
    "NaN",
    "nan",
    "NA",
    "True",
    "false",
    "=\"",
    "2024-04-03",
];

fn written(format: LogFormat, fields: &[Field], case_fields: &[usize], cases: &[Case]) -> String {
    let writer = LogWriter::new(format, fields, case_fields);
    writer.start() + &cases.iter().map(|case| writer.case(case)).join("") + &writer.end()
}

fn text(rng: &mut Rng) -> String {
    (0..rng.usize(..4)).map(|_| pick(rng, &PIECES)).collect()
}

fn name(rng: &mut Rng) -> String {
    std::iter::repeat_with(|| text(rng).trim().to_owned()).find(|name| !name.is_empty()).unwrap()
}

fn attributes(rng: &mut Rng, fields: &[Field]) -> Attributes {
    let mut attributes = Vec::new();
    for (position, field) in fields.iter().enumerate() {
        let size = pick(rng, &[10, 10_000, 1 << 50, 1 << 100]);
        let value = match field.kind {
            _ if rng.bool() => continue,
            FieldKind::Bool => Value::Bool(rng.bool()),
            FieldKind::Text => Value::String(text(rng).into()),
            _ => Value::Number(ratio(rng.i128(-size..size).into(), pick(rng, &[1, 1, 3, 8, 1000]).into())),
        };
        attributes.push((position, value));
    }
    attributes
}

#[test]
fn random_cases_read_back_as_they_were() {
    let fields = fields("#n @due ?ok note =odd,\"key\" #timestamp activity lifecycle");
    for_seeds(300, |rng| {
        let ids = (0..rng.usize(1..4)).map(|_| name(rng)).unique().collect_vec();
        let case = |id| {
            let mut time = rng.bool().then(|| Rat::from(rng.i64(-1 << 33..1 << 33)));
            let event = |_| {
                time = time.take().map(|it| it + ratio(rng.u8(..3).into(), pick(rng, &[1, 1000, 1_000_000]).into()));
                Event { activity: name(rng).into(), time: time.clone(), attributes: attributes(rng, &fields), line: 0 }
            };
            Case { id, events: (0..3).map(event).collect(), attributes: attributes(rng, &fields[..4]) }
        };
        let cases = ids.into_iter().map(case).collect_vec();
        for format in [LogFormat::Xes, LogFormat::Csv] {
            let text = written(format, &fields, &[0, 1, 2, 3], &cases);
            let (read, warnings) = read(text.as_bytes(), &fields, "").unwrap_or_else(|it| panic!("{text}{it:?}"));
            assert_eq!((without_lines(read), warnings), (cases.clone(), Vec::new()), "{text}");
        }
    });
}

#[test]
fn both_formats_are_as_pm4py_has_them() {
    let fields = fields("#amount @due ?paid note #case:limit");
    let number = |above: i32, below: i32| Value::Number(ratio(above.into(), below.into()));
    let event =
        |activity: &str, attributes| Event { activity: activity.into(), time: Some(60.into()), attributes, line: 0 };
    let events = vec![
        event("order", vec![(0, number(-5, 2)), (1, number(1500, 1)), (3, Value::String("=1<2 & \"x\"\u{7}".into()))]),
        event("pay", vec![(0, number(1, 3)), (2, Value::Bool(true))]),
    ];
    let empty = Case { id: "2".into(), attributes: Vec::new(), events: Vec::new() };
    let cases = [Case { id: "1".into(), attributes: vec![(4, number(9, 1))], events }, empty];
    let texts = [LogFormat::Xes, LogFormat::Csv].map(|format| written(format, &fields, &[4], &cases));
    insta::assert_snapshot!(texts.join("\n").replace('\u{7}', "\\a"));
}

#[test]
fn no_cell_is_a_formula() {
    assert_eq!(
        csv_row(["=1", "+1", "-a", "-1+1", "@a", "1/3", " =1", "\t1"]),
        "'=1,'+1,'-a,'-1+1,'@a,'1/3,' =1,\"'\t1\"\n"
    );
    assert_eq!(csv_row(["", "a b", "-1", "-1.5", "a;=1", "a\"b"]), ",a b,-1,-1.5,\"a;=1\",\"a\"\"b\"\n");
}
