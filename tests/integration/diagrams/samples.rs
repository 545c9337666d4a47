//! Other people's diagrams get their known verdicts.

use super::problems;
use crate::support::{ddsac, suite};
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

fn samples(folder: &str) -> Option<PathBuf> {
    Some(suite()?.join("../samples/bpmn").join(folder))
}

fn sound(file: &Path, flags: &[&str]) -> Value {
    ddsac(["sound", "--format=json", "--timeout=600", file.to_str().unwrap()].iter().chain(flags)).json()
}

/// A deadlock and a livelock both mean that a run cannot complete.
fn kinds(report: &Value) -> BTreeSet<&str> {
    let all = report["problems"].as_array().unwrap().iter().map(|problem| problem["kind"].as_str().unwrap());
    all.map(|kind| if kind == "livelock" { "deadlock" } else { kind }).collect()
}

#[test]
fn the_analyzers_diagrams_have_the_problems_of_their_rows() {
    let Some(folder) = samples("analyzer") else { return };
    let table = std::fs::read_to_string(folder.join("verdicts.tsv")).unwrap();
    assert!(table.lines().count() > 30);
    for (file, row) in table.lines().skip(1).filter_map(|line| line.split_once('\t')) {
        let columns = ["unsafe", "deadlock", "improper-completion", "dead-action"].into_iter().zip(row.split('\t'));
        let expected = match file {
            // The standard starts a process that has no start event, and that tool does not.
            "end.bpmn" => BTreeSet::from(["improper-completion"]),
            "message_start_event.bpmn" => BTreeSet::new(),
            // It is unbounded.
            "livelock.bpmn" => BTreeSet::from(["unsafe"]),
            _ => columns.filter(|&(_, holds)| holds == "no").map(|(kind, _)| kind).collect(),
        };
        let report = sound(&folder.join(file), &[]);
        assert_eq!(report["verdict"], if expected.is_empty() { "sound" } else { "unsound" }, "{file}");
        assert_eq!(kinds(&report), expected, "{file}");
    }
}

#[test]
fn the_payment_is_stuck_at_its_first_gateway() {
    let Some(folder) = samples("camunda") else { return };
    let report = sound(&folder.join("payment_process.bpmn"), &[]);
    assert_eq!(problems(&report), ["no flow leaves the gateway `Credit sufficient?` when `remainingAmount < 0`"]);
    let actions = report["problems"][0]["trace"].as_array().unwrap().iter().filter_map(|it| it["action"].as_str());
    assert_eq!(Vec::from_iter(actions), ["Payment requested", "Charge customer credit"]);
    for file in ["TwitterDemoProcess", "get-up", "invokeRestService", "loan-granting"] {
        assert_eq!(problems(&sound(&folder.join(format!("{file}.bpmn")), &[])), [""; 0], "{file}");
    }
}

/// Each name with the start of its first problem, or with nothing if it is sound.
fn assert_first_problems(expected: &[(&str, &str)]) {
    let Some(folder) = samples("miwg") else { return };
    for (name, start) in expected {
        let report = sound(&folder.join(format!("{name}.bpmn")), &["--first"]);
        let found = problems(&report).concat();
        assert!(found.starts_with(start) && found.is_empty() == start.is_empty(), "{name}: {found}");
    }
}

#[test]
fn the_working_groups_diagrams_get_a_verdict_or_name_their_element() {
    let sound_ones = "A.1.0 A.2.0 A.2.1 A.4.0 A.4.1 C.2.0 C.4.0 C.5.0 C.6.0 C.7.0 C.8.0 C.8.1 C.9.1".split(' ');
    assert_first_problems(&Vec::from_iter(sound_ones.map(|name| (name, ""))));
    assert_first_problems(&[
        ("A.3.0", "the end event `End Event 1` can be reached twice"),
        ("B.1.0", "the task `Service Task 3` waits for a message"),
        ("C.1.0", "the task `Rechnung klären` waits for a message"),
        ("C.1.1", "no flow leaves the gateway `Review successful?`"),
    ]);
    let Some(folder) = samples("miwg") else { return };
    let error = sound(&folder.join("C.3.0.bpmn"), &[])["errors"][0].take();
    assert!(error["message"].as_str().unwrap().ends_with("the task `Analyse customer request`"), "{error:#}");
}

#[test]
#[ignore = "slow"]
fn so_do_the_largest() {
    assert_first_problems(&[("B.2.0", "the gateway `Parallel Gateway 2` waits"), ("C.9.0", ""), ("C.9.2", "")]);
}
