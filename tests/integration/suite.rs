//! The suite's claims get their known verdicts, with runs of the known lengths.

use crate::support::families::FAMILIES;
use crate::support::rows::rows;
use crate::support::{Folder, Output};

fn check(folder: &str) {
    let Some(suite) = crate::support::suite() else { return };
    let rows = rows(&suite, folder).unwrap();
    assert!(!rows.is_empty());
    for row in rows {
        // It is the memory limit that ends a hopeless search, at the same point on every machine.
        let memory = if row.verdict == "unknown" { "1M" } else { "200M" };
        let flags = ["verify", "--engine", "native", "--format", "json", "--timeout", "600", "--max-memory", memory];
        let output = crate::support::finish(crate::support::command().args(flags).args(row.arguments()));
        let context = format!("{}: {}\n{}", row.file, row.claim, output.stderr);
        let claim = &output.json()["claims"][0];
        assert_eq!(
            (&claim["kind"], &claim["verdict"]),
            (&row.kind.clone().into(), &row.verdict.clone().into()),
            "{context}"
        );
        if row.verdict == "unknown" {
            assert!(output.status == 3 && claim["reason"].is_string(), "{context}");
            continue;
        }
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

#[test]
fn counters() {
    check("counters");
}

#[test]
fn scale() {
    check("scale");
}

#[test]
fn the_claims_of_the_benchmarks_families_hold_as_they_grow() {
    for (family, size) in FAMILIES.iter().flat_map(|family| family.sizes[..3].iter().map(move |&size| (family, size))) {
        let folder = Folder::with(&[("m.ddsa", &(family.text)(size))]);
        let [proof, run] = family.claims;
        let Output { status, stdout, stderr } = folder.ddsac(["verify", "m.ddsa", "--only", proof, "--only", run]);
        assert_eq!(status, 0, "{} {size}\n{stdout}{stderr}", family.name);
    }
}
