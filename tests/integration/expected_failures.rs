//! Claims that are marked `fails`, and warnings that are allowed.

use crate::support::Folder;
use crate::tables::{page, run};
use serde_json::json;

const COUNTER: &str = "const bug = false\nvar n: int = 0\naction tick when n < 2 && n' == n + 1\n";

#[test]
fn a_surprise_is_the_failure_and_the_verdict_stays() {
    // A claim, the constant, the verdict, and whether a failure is expected.
    for (claim, bug, verdict, is_expected) in [
        ("invariant c fails: n < 2", false, "fails", true),
        ("invariant c fails: n < 3", false, "holds", true),
        ("property c fails: F n == 2", false, "fails", true),
        ("property c fails: G n >= 0", false, "holds", true),
        ("witness c fails: F n == 3", false, "fails", true),
        ("witness c fails: F n == 2", false, "holds", true),
        ("invariant c fails when bug: n < 2", true, "fails", true),
        ("invariant c fails when bug: n < 2", false, "fails", false),
        ("invariant c fails when bug: n < 3", true, "holds", true),
        ("invariant c fails when bug: n < 3", false, "holds", false),
        ("invariant fails fails when !bug && 1 < 2: n < 2", false, "fails", true),
    ] {
        let model = format!("{COUNTER}{claim}");
        let verify = |format| run(&model, &format!("verify --const bug={bug} --format {format}"));
        let (is_surprise, [text, json, junit]) =
            ((verdict == "fails") != is_expected, ["text", "json", "junit"].map(verify));
        assert_eq!([text.status, json.status, junit.status], [i32::from(is_surprise); 3], "{claim}");
        assert_eq!(text.stdout.starts_with('✗'), is_surprise, "{}", text.stdout);
        let entry = json.json()["claims"][0].take();
        let expected = is_expected.then(|| json!("fails"));
        assert_eq!((&entry["verdict"], entry.get("expected")), (&json!(verdict), expected.as_ref()), "{claim}");
        let document = roxmltree::Document::parse(&junit.stdout).unwrap();
        let failures = document.descendants().filter(|node| node.has_tag_name("failure")).count();
        assert_eq!(failures, usize::from(is_surprise), "{claim}");
        assert_eq!(document.root_element().attribute("failures"), Some(&*failures.to_string()), "{claim}");
    }
}

#[test]
fn the_text_and_the_page_tell_the_four_outcomes_apart() {
    let claims = "invariant a: n < 3 invariant b: n < 1 invariant c fails: n < 1 invariant d fails when !bug: n < 3";
    let model = format!("{COUNTER}{claims}");
    insta::assert_snapshot!(run(&model, "verify").stdout);
    let page = page(&model, "verify");
    let verdicts: Vec<_> = page["findings"].as_array().unwrap().iter().map(|it| &it["verdict"]).collect();
    assert_eq!(verdicts, ["holds", "fails", "expected", "surprise"]);
}

#[test]
fn an_unknown_verdict_is_no_expected_failure() {
    let model = "var n: int = 0 action go when n' == (1103515245 * n + 12345) % 2147483648 invariant c fails: n != 7";
    let output = run(model, "verify --timeout 0.01 --format json");
    let claim = output.json()["claims"][0].take();
    assert_eq!((output.status, &claim["verdict"], &claim["expected"]), (3, &json!("unknown"), &json!("fails")));
}

#[test]
fn an_export_and_a_file_of_rules_keep_the_expectation() {
    let claim = "invariant c fails when bug: n < 2";
    for (bug, status) in [(true, 0), (false, 1)] {
        let export = run(&format!("{COUNTER}{claim}"), &format!("export --format ddsa --const bug={bug}")).stdout;
        assert_eq!(run(&export, "verify").status, status, "{export}");
    }
    let folder = Folder::with(&[("m.ddsa", COUNTER), ("rules.ddsa", "invariant c fails: n < 2")]);
    assert_eq!(folder.ddsac(["verify", "m.ddsa", "--rules", "rules.ddsa"]).status, 0);
}

#[test]
fn a_warning_is_silenced_by_the_flag_or_by_a_comment_on_its_declaration() {
    // One warning of each stage: the checker's, and those of the searches on the model and on a claim.
    for (command, declaration, code) in [
        ("check", "var idle: int = 0", "unused-name"),
        ("check", "action never when n > 5", "dead-action"),
        ("verify", "invariant c: n > 5 -> n == 9", "vacuous-claim"),
    ] {
        let model =
            |above: &str, after: &str| format!("{COUNTER}{above}\n{declaration}{after}\nwitness w: !bug && n == 0");
        let codes = |model: &str, flags: &str| {
            let output = run(model, &format!("{command} --deny-warnings{flags}"));
            assert_eq!(output.status == 0, output.stderr.is_empty(), "{output:#?}");
            output.codes().join(" ").replace(" denied-warnings", "")
        };
        let allow = format!("// allow({code})");
        assert_eq!(codes(&model("", ""), ""), code);
        assert_eq!(codes(&model("", ""), &format!(" --allow stuck-run --allow {code}")), "");
        assert_eq!(codes(&model("", ""), " --allow stuck-run"), code);
        assert_eq!(codes(&model(&allow, ""), ""), "");
        assert_eq!(codes(&model(&format!("// allow(stuck-run, {code}): on purpose\n/// Its doc."), ""), ""), "");
        assert_eq!(codes(&model("", &format!(" {allow}")), ""), "");
        assert_eq!(codes(&model("", &format!("\n{allow}")), ""), code);
        assert_eq!(codes(&model("// allow(stuck-run)", ""), ""), code);
    }
}

#[test]
fn an_allowed_warning_is_in_no_report_and_an_error_cannot_be_allowed() {
    let model = format!("{COUNTER}var idle: int = 0 invariant c: n > 5 -> n == 9");
    let allowing = "verify --allow unused-name --allow vacuous-claim";
    for format in ["json", "junit"] {
        let mentions = |command| {
            let text = run(&model, &format!("{command} --format {format}")).stdout;
            ["unused-name", "vacuous-claim"].map(|code| text.contains(code))
        };
        assert_eq!([mentions("verify"), mentions(allowing)], [[true; 2], [false; 2]], "{format}");
    }
    assert!(page(&model, "verify").to_string().contains("vacuous-claim"));
    assert_eq!(page(&model, allowing)["warnings"], json!([]));

    for code in ["unknown-name", "no-such-code"] {
        let output = run(&model, &format!("check --allow {code}"));
        assert!(output.status == 2 && output.stderr.contains("no warning has this code"), "{output:#?}");
    }
    let output = run(&format!("{COUNTER}// allow(unknown-name)\ninvariant c: m > 0"), "check");
    assert!(output.status == 2 && output.codes().contains(&"unknown-name"), "{output:#?}");
}
