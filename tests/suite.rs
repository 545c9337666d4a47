//! The suite's claims get their known verdicts, with runs of the known lengths.
#![cfg(test)]

pub mod support;

use support::rows::rows;

fn check(folder: &str) {
    let Some(suite) = support::suite() else { return };
    let rows = rows(&suite, folder).unwrap();
    assert!(!rows.is_empty());
    for row in rows {
        let output = support::finish(support::command().args(["verify", "--format", "json"]).args(row.arguments()));
        let context = format!("{}: {}\n{}", row.file, row.claim, output.stderr);
        let claim = &output.json()["claims"][0];
        assert_eq!(
            (&claim["kind"], &claim["verdict"]),
            (&row.kind.clone().into(), &row.verdict.clone().into()),
            "{context}"
        );
        assert_eq!(output.status, i32::from(row.verdict == "fails"), "{context}");
        let steps = claim["trace"].as_array().map(|trace| trace.len() - 1);
        assert_eq!(steps.is_some(), (row.kind == "witness") == (row.verdict == "holds"), "{context}");
        assert!(row.steps.is_none() || steps == row.steps, "{steps:?} steps instead of {:?} for {context}", row.steps);
    }
}

#[test]
fn models() {
    check("models");
}

#[test]
fn nets() {
    check("nets");
}
