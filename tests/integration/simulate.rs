//! `ddsac simulate`

use crate::examples::examples;
use crate::support::{Folder, ddsac};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const FINES: &str = "examples/fines.ddsa";

fn runs(report: &Value) -> &Vec<Value> {
    report["runs"].as_array().unwrap()
}

fn actions(run: &Value) -> Vec<&str> {
    run["trace"].as_array().unwrap().iter().filter_map(|position| position["action"].as_str()).collect()
}

#[test]
fn every_run_in_a_log_fits_its_model() {
    let folder = Folder::with(&[]);
    for name in examples() {
        let model = format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"));
        for (format, flags) in
            [("xes", &["--runs", "6"][..]), ("csv", &["--runs", "6", "--seed", "7"]), ("xes", &["--cover"])]
        {
            let written = folder.ddsac([&["simulate", &model, "--format", format, "--timeout", "600"], flags].concat());
            assert_eq!(written.status, 0, "{name} {flags:?}: {}", written.stderr);
            folder.write("log", &written.stdout);
            let replayed = folder.ddsac(["replay", &model, "log", "--format", "json", "--timeout", "600"]);
            let summary = &replayed.json()["summary"];
            assert!(
                summary["cases"] != 0 && summary["fit"] == summary["cases"],
                "{name} {flags:?}: {replayed:#?}\n{}",
                written.stdout
            );
        }
    }
}

#[test]
fn a_seed_gives_the_same_runs_and_their_values_vary() {
    let simulate = |seed, runs| ddsac(["simulate", FINES, "--seed", seed, "--runs", runs, "--format", "json"]).json();
    let report = simulate("1", "60");
    assert_eq!(runs(&report)[..2], runs(&simulate("1", "2"))[..]);
    assert_ne!(runs(&report)[..2], runs(&simulate("2", "2"))[..]);
    let amounts: BTreeSet<_> =
        runs(&report).iter().map(|run| run["trace"][1]["values"]["amount"].as_str().unwrap()).collect();
    assert!(amounts.len() > 30 && amounts.contains("10") && amounts.contains("500"), "{amounts:?}");
}

#[test]
fn a_run_says_how_it_ends_and_which_claims_it_breaks() {
    let model = "var x: int = 0  states a, b, c  initial a  final c
        action set: a -> b when 0 <= x' <= 2  action spin: b -> b when x == 1  action stop: b -> c when x == 2
        invariant small: x < 2  property ends: F c";
    let output = Folder::with(&[("m.ddsa", model)])
        .ddsac(["simulate", "m.ddsa", "--runs", "30", "--steps", "4", "--format", "json"]);
    let kinds = runs(&output.json())
        .iter()
        .map(|run| json!([run["ending"], actions(run).len(), run["claims"]]).to_string())
        .collect::<BTreeSet<_>>();
    let expected = [
        r#"["complete",2,{"small":"fails","ends":"holds"}]"#,
        r#"["step-limit",4,{"small":"holds"}]"#,
        r#"["stuck",1,{"small":"holds"}]"#,
    ];
    assert_eq!((Vec::from_iter(kinds), output.status), (expected.map(String::from).to_vec(), 1));
}

#[test]
fn given_actions_get_values_that_let_them_all_happen() {
    let report = ddsac(["simulate", FINES, "--run", "create, pay(470), pay(sum = 7.5)", "--format", "json"]).json();
    assert_eq!(actions(&runs(&report)[0]), ["create", "pay", "pay", "settled"]);
    assert_eq!(runs(&report)[0]["trace"][1]["values"]["amount"], "955/2");
    let scripts =
        ["create, collect", "create, send", "create(amount = 5)", "create, sned", "create(5)", "send(amount = 1)"];
    let transcript = scripts.map(|script| {
        let output = ddsac(["simulate", FINES, "--run", script]);
        format!("=== {script}: status {}\n{}{}", output.status, output.stdout, output.stderr)
    });
    insta::assert_snapshot!(transcript.concat());
}

#[test]
fn a_cover_takes_what_chance_would_miss_and_names_what_no_run_takes() {
    let model = "var x, y: int = 0  states a, b, c, d  initial a  final c
        action set: a -> b writes x, y  action plain: b -> c
        action rare: b -> c when 7 * x == 11 * y + 123456 && x > 99999
        action never: b -> c when 2 * x == 2 * y + 1  action astray: b -> d";
    let report = Folder::with(&[("m.ddsa", model)]).ddsac(["simulate", "m.ddsa", "--cover", "--format", "json"]).json();
    assert_eq!(Vec::from_iter(runs(&report).iter().map(actions)), [["set", "plain"], ["set", "rare"]]);
    assert_eq!(report["cover"], json!({"taken": ["set", "plain", "rare"], "dead": ["never", "astray"], "unknown": []}));
}

#[test]
fn a_log_without_its_runs_does_not_pass_for_success() {
    let folder = Folder::with(&[
        ("stuck.ddsa", "states a, b, c  initial a  final c  action go: a -> b"),
        ("none.decl", "activity a\nExistence[a]\nAbsence[a]\n"),
    ]);
    let output = folder.ddsac(["simulate", "stuck.ddsa", "--format", "csv"]);
    assert_eq!((output.status, output.stdout.lines().count(), output.codes().last()), (3, 1, Some(&"runs-left-out")));
    let output = folder.ddsac(["simulate", "none.decl"]);
    assert_eq!((output.status, output.stdout.as_str()), (1, "✗ no run satisfies the rules\n"));
}

#[test]
fn the_page_has_the_first_runs_and_changes_nothing_else() {
    let (folder, model) = (Folder::with(&[]), format!("{}/{FINES}", env!("CARGO_MANIFEST_DIR")));
    let plain = folder.ddsac(["simulate", &model, "--runs=52"]);
    let paged = folder.ddsac(["simulate", &model, "--runs=52", "--html=runs.html"]);
    assert_eq!((paged.status, paged.stdout, paged.stderr), (plain.status, plain.stdout, plain.stderr));
    let read = || std::fs::read_to_string(folder.path().join("runs.html")).unwrap();
    let page = read();
    assert!(page.contains("<b>run 50</b>") && !page.contains("<b>run 51</b>") && page.contains("<b>2 more runs</b>"));
    folder.ddsac(["simulate", &model, "--cover", "--html=runs.html"]);
    assert!(read().contains("complete runs take all 9 actions"));
    let refused = folder.ddsac(["simulate", &model, "--html=other.ddsa"]);
    assert_eq!((refused.status, refused.stdout.as_str()), (2, ""));
}
