//! The warnings of `check` and `verify` that need a search.

use crate::support::Folder;
use crate::support::families::FAMILIES;

const START: &str = "states a, b, c\ninitial a\nfinal c\n";

fn run(command: &str, model: &str, flags: &[&str]) -> crate::support::Output {
    Folder::with(&[("m.ddsa", &format!("{START}{model}"))]).ddsac([command, "m.ddsa"].iter().chain(flags))
}

fn codes(command: &str, model: &str) -> Vec<String> {
    let file = run(command, model, &["--format", "json"]).json();
    assert_eq!(file["errors"], serde_json::json!([]), "{model}");
    file["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap().to_owned()).collect()
}

/// What each model draws, which must not change the exit status unless warnings are denied.
fn messages(command: &str, models: &[&str]) -> String {
    let messages = models.iter().map(|model| {
        let output = run(command, model, &[]);
        assert_eq!((output.status, run(command, model, &["--deny-warnings"]).status), (0, 2), "{output:?}");
        output.stderr
    });
    messages.collect::<Vec<_>>().join("────\n")
}

#[test]
fn messages_of_check() {
    let models = [
        "var n: int in 0..9 = 0\naction go: a -> b writes n\naction end: b -> c\naction odd: a -> c, b -> c when n > 9",
        "var n: int = 0\naction go: a -> b when n' > 5\naction end: b -> c\naction back: b -> a when n < 3",
        "states d\naction left: a -> b\naction right: a -> d\naction join: b + d -> c",
        "var n: int = 0\naction go: a -> b when n' > 0\naction end: b -> c when n > 100 || n < 0 || n > 10",
    ];
    insta::assert_snapshot!(messages("check", &models));
}

#[test]
fn messages_of_verify() {
    let gap = "var n: int = 0\naction go: a -> b when n' > 0\naction end: b -> c when n < 10\n";
    let models = [
        "var n: int = 0\naction go: a -> b when n' > 0\naction end: b -> c\nproperty p: G (n < 0 -> F c)",
        "import std.declare\naction end: a -> c\naction go: a -> b, b -> c when false\nproperty p: F end && response(go, end)",
        "var n: int = 0\naction go: a -> b, b -> c when n == 1\naction end: a -> c\ninvariant i: b -> n == 1",
        &format!("{gap}property p: G n < 10"),
        &format!("{gap}property p: G n >= 0"),
        &format!("{gap}action wait: b -> b\nproperty p: F end\nproperty q: F go"),
        "var n: int in 0..1 = 0\naction go: a -> b, b -> b when n' == n + 1\naction end: b -> c\nproperty p: G n <= 1",
        "var n: int = 0\naction go: a -> b when n' > 0\naction half: b -> c when n' == n / 2\ninvariant i: n >= 0",
    ];
    insta::assert_snapshot!(messages("verify", &models));
}

#[test]
fn check_is_silent_about_what_is_needed_or_only_follows() {
    let go = "var n: int = 0\naction go: a -> b when n' > 0\naction end: b -> c\n";
    for needed in [
        "action on: a -> c, b -> c when n == 0 || n > 3",
        "action on: b -> c when n in { 0, 1 }",
        "def odd(x) = x < 0 || x > 5\naction on: b -> c when odd(n)",
        "action count: b -> b when n' == n + 1 && n < 5000000\naction on: b -> c when n == 4000000 || n == 2",
    ] {
        assert_eq!(codes("check", &format!("{go}{needed}")), [""; 0], "{needed}");
    }
    assert_eq!(
        codes("check", &format!("{go}states d action off: b -> d when n < 0 action on: d -> c")),
        ["dead-action"]
    );
    // The exact search does not end here.
    let counter =
        "var n: int = 0\naction up: a -> a when n' == n + 1\naction go: a -> b when n < 0\naction end: b -> c";
    assert_eq!(codes("check", counter), ["dead-action", "no-complete-run"]);
}

#[test]
fn verify_is_silent_where_nothing_is_hidden() {
    let count =
        |guard: &str| format!("var n: int in 0..2 = 0\naction up: a -> a when {guard}\naction go: a -> b, b -> c\n");
    let holds = "property p: G (c -> n <= 2)";
    assert_eq!(codes("verify", &(count("n' == n + 1") + holds)), ["blocking-range"]);
    assert_eq!(codes("verify", &(count("n' == n + 1") + "witness w: F n == 3")), ["blocking-range"]);
    assert_eq!(codes("verify", &(count("n' == n + 1") + "witness w: F n == 2")), [""; 0]);
    for guard in ["n < 2 && n' == n + 1", "n' == n + 1 || n' == 0", "n' == (n + 1) % 3", "n' == 2 * n", "n' == n / 2"] {
        assert_eq!(codes("verify", &(count(guard) + holds)), [""; 0], "{guard}");
    }
}

#[test]
fn the_search_for_a_complete_run_gets_through_a_process_of_200_steps() {
    let invoice = FAMILIES.into_iter().find(|family| family.name == "invoice").unwrap();
    let folder = Folder::with(&[("m.ddsa", &(invoice.text)(100))]);
    let output = folder.ddsac(["verify", "m.ddsa", "--only", "capped", "--stats"]);
    assert!(output.stderr.contains("Answered by") && !output.stderr.contains("whether any run"), "{output:?}");
}
