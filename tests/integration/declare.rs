//! Declare models: their dialects and mistakes, each command on them, and as rules for other models.

use crate::support::solvers::Solver;
use crate::support::{Folder, Output, ddsac, suite};
use serde_json::Value;

fn run(text: &str, args: &[&str]) -> Output {
    Folder::with(&[("m.decl", text)]).ddsac([args, &["m.decl"]].concat())
}

fn strings<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().filter_map(|entry| entry[key].as_str()).collect()
}

/// The verdict on the one claim, and the actions of its run.
fn verdict(text: &str, flags: &[&str]) -> String {
    let output = run(text, &[&["verify", "--format=json", "--timeout=600"], flags].concat());
    let claim = &output.json()["claims"][0];
    let actions = claim.get("trace").map_or(Vec::new(), |trace| strings(trace, "action"));
    [&[claim["verdict"].as_str().unwrap_or_else(|| panic!("{output:#?}"))], &actions[..]].concat().join(" ")
}

#[test]
fn each_activation_has_its_own_time() {
    let both = "Existence[a]\nResponse[a, b] | | |1,5,s\nResponse[a, b] | | |10,20,s\n";
    assert_eq!(verdict(both, &[]), "holds a b b");
    assert_eq!(verdict(&format!("{both}Absence2[b]\nAbsence2[a]"), &[]), "fails");
    assert_eq!(verdict(&format!("{both}Absence2[b]"), &[]), "fails");
    // Two values of `x` that differ need a target each.
    let apart = "Existence2[a]\nNot Chain Response[a, a] | |same x\nChain Precedence[a, b] |A.x > 100 | |\nResponse[a, c] | |same x\n";
    assert_eq!(verdict(&format!("{apart}Absence[b]\nAbsence2[c]\nNot Response[c, a]"), &[]), "fails");
    assert_eq!(verdict(&format!("{apart}Absence[b]\nNot Response[c, a]"), &[]), "holds a a c c");
}

#[test]
fn any_number_of_activations_can_take_turns() {
    let many = "Existence6[a]\nNot Chain Response[a, a]\nNot Chain Response[b, a] | | |0,9,s\n";
    for rule in ["Alternate Response[a, b]", "Response[a, b]", "Responded Existence[a, b]\nResponse[a, b]"] {
        let found = verdict(&format!("{many}{rule} | | |1,2,s"), &[]);
        assert!(found.starts_with("holds a b a b a b a b a b a b"), "{rule}: {found}");
    }
    let rising = "x: integer between 1 and 6\nAlternate Precedence[a, b] | |T.x < A.x\nChain Precedence[b, a] |A.x > 1 |same x\n\
        Not Response[b, a] | |T.x = 1\nAbsence2[a] |A.x = 1\n";
    assert_eq!(verdict(&format!("{rising}Existence5[b]"), &[]), "holds a b a b a b a b a b");
    assert_eq!(verdict(&format!("{rising}Existence6[b]"), &[]), "fails");
}

#[test]
fn a_model_keeps_its_own_relating_rules() {
    let text = "Alternate Response[a, c] | | |1,2,m\nResponse[a, b] | |T.x > A.x |1,5,s\nPrecedence[a, b] | |same r |";
    let output = run(text, &["verify", "--format=json", "--rules", "m.decl"]);
    assert_eq!(strings(&output.json()["claims"], "verdict"), ["holds"; 3]);
}

#[test]
fn what_the_approximations_cannot_settle_is_unknown() {
    let rising = "Existence6[a]\nAbsence7[a]\nNot Response[b, a]\nNot Chain Response[a, a] | |T.x <= A.x\n";
    // Six values are too many for the strengthened rule, but a run of the weakened one keeps it.
    assert_eq!(verdict(&format!("{rising}Response[a, b] | |T.x > A.x"), &[]), "holds a a a a a a b");
    // Five targets are enough for the five activations that the weakened rule follows.
    let output = run(&format!("{rising}Response[a, b] | |same x\nAbsence6[b]"), &["verify", "--timeout=600"]);
    assert_eq!(output.status, 3, "{output:#?}");
    assert!(output.stdout.contains("`Response[a, b]` can only be approximated"), "{output:#?}");
}

#[test]
fn the_spellings_of_other_tools_are_read() {
    let cases = [
        (
            "\u{feff}# a comment\r\n\r\n  existence 2 [ a ]\r\nCO_EXISTENCE[a,b]|||\rLast[b] # and another",
            "holds a a b",
        ),
        ("Existence[a, 2]\nAbsence2[a] | | |", "fails"),
        ("activity a, b\nactivity c: d [1]\nInit[a, b]\nChainResponse[a, b, c: d [1]] | | |", "holds a, b c: d [1]"),
        (
            "Init[response]\nResponse[response, once] | |same silent\nPrecedence[response, once] | | |0,1,h",
            "holds response once",
        ),
        ("x, y: integer between 1 and 3\nExistence[a] |A.x + 2*(A.y-1) > 7|", "fails"),
        ("x, y: float between 1 and 3.0E0\nExistence[a] |(A.x+A.y)/2 = 2.75 AND A.x-A.y<0|", "holds a"),
        ("org::unit: R and D, ?, a\nExistence[a] |A.org::unit is not R and D and A.org::unit not in (?, a)", "fails"),
        ("org::unit: R and D, ?, a\nExistence[a] |A.org::unit is elsewhere", "fails"),
        ("Existence[a] |A.state is OR or A.state = \"NY\"\nAbsence[a] |A.state in (NY, 'OR')", "fails"),
        ("bind a: total cost\nExistence[a] |A.total cost > 5 and not A.total cost > 4", "fails"),
        ("ok: false, true\nExistence[a] |A.ok\nAbsence[a] |A.ok is True", "fails"),
        ("Existence[a] |A.file is a.txt\nAbsence[a] |A.file is 'a.txt'", "fails"),
        ("Existence[a]\nResponse[a, b] | |T.r is A.r\nNot Response[a, b] | |same r", "fails"),
        ("n: 1, 5\nExistence[a] |1 < A.n < 5", "fails"),
        ("Existence[a] |A.concept:name is b", "fails"),
        ("Existence[a]\nResponse[a, b]||B.CRP > A.CRP\nExistence[CRP] |A.CRP < 0\nInit[CRP]", "holds CRP a b"),
        ("Init[timestamp] |A.timestamp is late\nEnd[a] | |1,2,d", "holds timestamp_activity a"),
    ];
    for (text, expected) in cases {
        assert_eq!(verdict(text, &[]), expected, "{text}");
    }
}

#[test]
fn each_line_that_cannot_be_read_gets_an_error() {
    let text = "activity\nactivty a\nbind a\nx: integer between 5 and 1\ny: integer from 1 to 5\nz: u\nz: v\norg:group\n\
        Respons[a, b]\nResponse[a]\nResponse[a, b, c]\nResponse2[a, b]\nAbsence0[a]\nInit[a, b]\nInit[]\nResponse[a, b\n\
        Init[a] | |T.x > 1 |\nResponse[a, b] |T.x > 1 | |\nResponse[a, b] |x > 1 | |\nResponse[a, b] |(A.x > 1 | |\n\
        Response[a, b] |A.x > 1 A.y | |\nResponse[a, b] | |same A.x |\nResponse[a, b] | | |1,5,w\nResponse[a, b] | | |5,1,s\n\
        Init[a] |A.r is u A.x > 1\nResponse[a, b] | |T.x is A.y\nResponse[a, b] |A.x > 1 || A.x < 0 | |1,2,s";
    let types = "r: u, v\nn: integer between 0 and 9\nInit[a] |A.r > 1\nInit[a] |A.n is many\nInit[a] |A.n * A.n > 1\nExistence501[a]";
    let deep = format!("Init[a] |{}A.x", "(".repeat(5_000));
    let shown = [text, types, "# nothing", &deep].map(|text| {
        let output = run(text, &["check", "--format=short"]);
        assert_eq!(output.status, 2);
        output.stderr
    });
    assert_eq!(shown[0].lines().count(), text.lines().count() - 1);
    insta::assert_snapshot!(shown.concat());
}

#[test]
fn dead_activities_and_contradictions_are_named() {
    let dead = "activity a\nactivity b\nactivity c\nx: integer between 0 and 9\nResponse[a, b] | |T.x > A.x + 9 |";
    let none = "Init[a]\nInit[b]";
    let report = run(dead, &["sound", "--format=json"]).json();
    assert_eq!((strings(&report["problems"], "action"), report["verdict"].as_str()), (vec!["a"], Some("unsound")));
    let folder = Folder::with(&[("none.decl", none)]);
    assert_eq!(folder.ddsac(["sound", "none.decl", "--html", "page.html"]).status, 1);
    assert!(
        std::fs::read_to_string(folder.path().join("page.html")).unwrap().contains("no run satisfies all the rules")
    );
    let outputs = [
        run(dead, &["sound"]),
        run(none, &["sound"]),
        run(none, &["sound", "--first"]),
        run(none, &["verify"]),
        run(none, &["verify", "--property", "F b"]),
        run("Absence[a]\nExistence[b]", &["verify", "--property", "response(a, b)", "--invariant", "!b"]),
    ];
    insta::assert_snapshot!(outputs.map(|output| output.stdout + &output.stderr).join("\n"));
}

#[test]
fn a_certificate_names_the_rules_that_it_rests_on() {
    let text = "Existence[a]\nAbsence[b] |A.x > 0\nPrecedence[a, c]\nResponse[a, b] |A.x > 5 |T.x > A.x |\nAbsence[a] |A.x <= 5";
    let folder = Folder::with(&[("m.decl", text)]);
    let report = folder.ddsac(["verify", "m.decl", "--format=json", "--certificate", "proofs"]).json();
    let script =
        std::fs::read_to_string(folder.path().join(report["claims"][0]["certificate"].as_str().unwrap())).unwrap();
    assert!(script.contains(";   `Response[a, b]`\n") && !script.contains("Precedence"), "{script}");
    Solver::all().iter().for_each(|solver| solver.must_accept(&[(text.to_owned(), script.clone())]));
}

#[test]
fn other_commands_take_in_the_rules_or_refuse() {
    let (exact, relating) =
        ("Init[a]\nEnd[b] | |1,2,s\nNot Response[a, b] |A.x > 0\nAbsence[a] |A.x < 1", "Response[a, b] | |same x");
    let export = run(exact, &["export", "--format=ddsa"]).stdout;
    assert_eq!(Folder::with(&[("m.ddsa", &export)]).ddsac(["verify", "m.ddsa"]).status, 1, "{export}");
    let export = run("Init[a]\nEnd[b] | |1,2,s", &["export", "--format=ddsa"]).stdout;
    assert!(
        Folder::with(&[("m.ddsa", &export)]).ddsac(["verify", "m.ddsa"]).stdout.contains("holds on a run of 2 steps")
    );
    for args in
        [&["summary"][..], &["export", "--format=chc"], &["export", "--format=ddsa"], &["graph", "--kind=automaton"]]
    {
        assert_eq!(
            (run(exact, args).status, run(relating, args).codes()),
            (0, vec!["inexpressible-rules"]),
            "{args:?}"
        );
    }
    assert_eq!(run(exact, &["export", "--format=pnml"]).codes(), ["inexpressible-rules"]);
    assert_eq!(run(exact, &["fmt"]).codes(), ["cannot-format"]);
    let folder =
        Folder::with(&[("in/m.decl", exact), ("in/m.txt", "activity a\nInit[a]"), ("i.ddsa", "import \"in/m.decl\"")]);
    assert_eq!([folder.ddsac(["verify", "in"]).status, folder.ddsac(["verify", "in/m.txt"]).status], [1, 0]);
    assert_eq!(folder.ddsac(["check", "i.ddsa"]).codes(), ["import-failed"]);
}

#[test]
fn rules_apply_to_other_models_by_their_labels() {
    let model = "enum Who { ann, ben }  var who: Who = ann  var timestamp, sum: int = 0
        states a, b, c, d  initial a  final d
        action order: a -> b writes who when 0 < sum' < 100
        action wait silent: b -> c when timestamp + 60 <= timestamp' <= timestamp + 120
        action pay: c -> d when who' != who";
    let rules = "Chain Response[order, pay] | |different who |1,2,m\nChain Response[order, pay] | | |0,90,s\n\
        Precedence[order, pay] |A.sum > 5 |same who\nResponse[order, pay] |A.who is ben |T.who in (ben, ?)\n\
        Existence[pay] | |1,2,m\nInit[order]\nInit[order]";
    let net = r#"<pnml><net id="n"><place id="p"><initialMarking><text>1</text></initialMarking></place><place id="q"/>
        <transition id="CRP" guard="CRP' &gt; 5"/><arc source="p" target="CRP"/><arc source="CRP" target="q"/>
        <variables><variable type="java.lang.Long"><name>CRP</name></variable></variables></net></pnml>"#;
    let wrong = "Response[ordr, pay] |A.summ > 1\nInit[ordr]\nInit[wait]\nInit[order] |A.who > 1";
    let files = [
        ("m.ddsa", model),
        ("r.decl", rules),
        ("n.pnml", net),
        ("crp.decl", "Init[CRP] |A.CRP > 5"),
        ("wrong.decl", wrong),
    ];
    let folder = Folder::with(&files);
    assert_eq!(folder.ddsac(["verify", "n.pnml", "--rules", "crp.decl"]).status, 0);
    assert_eq!(folder.ddsac(["check", "n.pnml", "--rules", "r.decl"]).status, 2);
    let outputs = [["verify", "m.ddsa", "--rules", "r.decl"], ["check", "m.ddsa", "--rules", "wrong.decl"]]
        .map(|args| folder.ddsac(args));
    insta::assert_snapshot!(outputs.map(|output| output.stdout + &output.stderr).concat());
}

#[test]
fn the_samples_are_satisfiable_and_their_undeclared_activities_are_named() {
    let Some(folder) = suite().map(|suite| suite.join("../samples/declare")) else { return };
    let samples: [(&str, usize, &[&str]); 4] = [
        ("BusinessTrip", 6, &["Apply for Trip B", "Collect tickets B"]),
        ("data_model", 2, &["Release B"]),
        ("nodata_model", 5, &[]),
        ("sepsis", 2, &[]),
    ];
    for (name, steps, undeclared) in samples {
        let file = folder.join(format!("{name}.decl"));
        let report = |verb| ddsac([verb, "--format=json", "--timeout=600", file.to_str().unwrap()]).json();
        let (verified, messages) =
            (report("verify"), undeclared.iter().map(|it| format!("the activity `{it}` is not declared")));
        assert_eq!(strings(&verified["warnings"], "message"), Vec::from_iter(messages));
        assert_eq!(strings(&verified["claims"][0]["trace"], "action").len(), steps, "{name}");
        assert_eq!(report("sound")["verdict"], "sound");
    }
}
