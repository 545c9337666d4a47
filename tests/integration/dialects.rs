//! The nets of `tests/cases/nets`, each of which stands for one way in which tools write PNML, and their near kin.

use crate::support::{Folder, Output, ddsac};

fn path(case: &str) -> String {
    let extension = if case.contains('.') { "" } else { ".pnml" };
    format!("tests/cases/nets/{case}{extension}")
}

fn run(case: &str, args: &[&str]) -> Output {
    ddsac(args.iter().copied().chain([path(case).as_str()]))
}

/// Runs on the case with each text replaced by another.
fn run_edited(case: &str, edits: &[(&str, &str)], args: &[&str]) -> Output {
    let text = edits.iter().fold(std::fs::read_to_string(path(case)).unwrap(), |net, (old, new)| {
        assert!(net.contains(old), "no `{old}` to replace");
        net.replace(old, new)
    });
    Folder::with(&[("net.pnml", &text)]).ddsac(args.iter().chain(&["net.pnml"]))
}

const EXPORT: [&str; 3] = ["export", "--format", "ddsa"];

#[test]
fn each_case_is_read_as_its_tool_means_it() {
    let cases = [
        ("arc_name", 0),
        ("backslash", 0),
        ("cyclic_no_sink", 0),
        ("dashes_in_comment", 0),
        ("ends_with_no_tokens", 0),
        ("final_none.ddsa", 0),
        ("isolated_place", 0),
        ("isolated_transition", 0),
        ("pm4py_guards", 1),
        ("prom_date", 0),
        ("silent_between", 0),
        ("silent_twin", 0),
        ("tapaal_untimed", 0),
        ("two_sinks", 0),
        ("unmarked_source", 0),
        ("woped_subprocess", 0),
        ("yapne_guard", 0),
        ("yapne_n_label", 0),
    ];
    let shown = cases.map(|(case, status)| {
        let (export, sound) = (run(case, &EXPORT), run(case, &["sound"]));
        assert_eq!((export.status, sound.status), (0, status), "{case}: {sound:#?}");
        format!("=== {case}\n{}{}{}\n", export.stderr, export.stdout, sound.stdout)
    });
    insta::assert_snapshot!(shown.concat());
}

#[test]
fn a_refusal_is_one_error_that_names_the_cause() {
    let cases = ["colours_beside_count", "stochastic_mix", "yawl_place_type", "model.json"];
    let others = [("log.xes", "<log><trace/></log>"), ("log.csv", "case,activity\n1,pay\n"), ("net.pnml", "[1, 2]")];
    let others = others.map(|file| Folder::with(&[file]).ddsac(["check", file.0]));
    let shown = cases.map(|case| run(case, &["check"])).into_iter().chain(others).map(|output| {
        assert_eq!((output.status, output.codes().len()), (2, 1), "{output:#?}");
        output.stderr
    });
    insta::assert_snapshot!(shown.collect::<String>());
}

#[test]
fn declare_rules_pass_over_invisible_transitions_also_after_an_export() {
    let rules =
        [("not_chain_succession(A, B)", 1), ("chain_response(A, B)", 0), ("ends_with(B)", 0), ("G (A -> X B)", 1)];
    let folder = Folder::with(&[]);
    for format in ["pnml", "ddsa"] {
        folder.write(&format!("copy.{format}"), run("silent_between", &["export", "--format", format]).stdout);
    }
    for (rule, status) in rules.into_iter().chain([("G (A -> X silent)", 0)]) {
        assert_eq!(run("silent_between", &["verify", "--property", rule]).status, status, "{rule}");
        for copy in ["copy.pnml", "copy.ddsa"] {
            assert_eq!(folder.ddsac(["verify", copy, "--property", rule]).status, status, "{rule} on {copy}");
        }
    }
    let twin = run("silent_twin", &["verify", "--property", "existence(pay)", "--format", "json"]).json();
    let step = &twin["claims"][0]["trace"][1];
    assert_eq!((step["action"].as_str(), step["silent"].as_bool()), (Some("pay_silent"), Some(true)));
}

#[test]
fn every_mark_of_an_invisible_transition_is_read() {
    let mark = r#"<toolspecific tool="ProM" version="6.4" activity="$invisible$"/>"#;
    for (other, silent) in [
        ("<invisible>true</invisible>", 2),
        (r#"<toolspecific tool="YAPNE"><silent>true</silent></toolspecific>"#, 2),
        (r#"<toolspecific tool="ProM"><logevent><name>t</name><type>$invisible$</type></logevent></toolspecific>"#, 2),
        (r#"<toolspecific tool="StochasticPetriNet"><property key="invisible">true</property></toolspecific>"#, 2),
        (r#"<toolspecific tool="ProM" version="6.4" activity="tau"/><invisible>false</invisible>"#, 0),
    ] {
        let export = run_edited("silent_between", &[(mark, other)], &EXPORT);
        assert_eq!((export.stdout.matches(" silent:").count(), export.stderr.as_str()), (silent, ""), "{other}");
    }
}

#[test]
fn a_name_is_a_weight_only_for_dpn_verifier() {
    let untyped = run_edited("arc_name", &[(r#" type="http://www.pnml.org/version-2009/grammar/ptnet""#, "")], &EXPORT);
    let folder = Folder::with(&[("net.pnmlx", &std::fs::read_to_string(path("arc_name")).unwrap())]);
    for export in [untyped, folder.ddsac(["export", "--format", "ddsa", "net.pnmlx"])] {
        assert!(export.stdout.contains("action t: 2 * i -> o") && export.stderr.is_empty(), "{export:#?}");
    }
}

#[test]
fn time_is_refused_wherever_it_can_rule_out_a_step() {
    for (case, old, new, cause) in [
        ("tapaal_untimed", "[0,inf)", "[2,5]", "time intervals on arcs"),
        ("tapaal_untimed", r#""1" invariant="&lt; inf""#, r#""1" invariant="&lt;= 3""#, "limits on the age of tokens"),
        ("tapaal_untimed", r#"urgent="false""#, r#"urgent="true""#, "urgent transitions"),
        ("tapaal_untimed", r#"player="0""#, r#"player="1""#, "games of two players"),
        ("tapaal_untimed", r#"player="0""#, r#"distribution="constant" value="2""#, "timed transitions"),
        ("stochastic_mix", "IMMEDIATE", "DETERMINISTIC", "timed transitions"),
        ("yawl_place_type", r#"<transition id="t">"#, r#"<transition id="t" splitType="OR">"#, "`OR` transitions"),
        ("yapne_n_label", "</n>", r#"</n><toolspecific><operator type="104"/></toolspecific>"#, "`XOR` transitions"),
    ] {
        let output = run_edited(case, &[(old, new)], &["check"]);
        assert!(output.status == 2 && output.stderr.contains(&format!("{cause} are not supported")), "{output:#?}");
    }
    assert_eq!(run_edited("stochastic_mix", &[("IMMEDIATE", "EXPONENTIAL")], &["sound"]).status, 0);
}

#[test]
fn tapaals_weight_counts_and_may_be_a_constant() {
    let edits = [
        (r#"inscription="1" weight="1""#, r#"inscription="1" weight="N""#),
        ("<net ", r#"<constant name="N" value="3"/><net "#),
    ];
    assert!(run_edited("tapaal_untimed", &edits, &EXPORT).stdout.contains("action t: i -> 3 * o"));
}

#[test]
fn a_subprocess_brings_its_faults_and_must_fit_its_place() {
    let stuck = [(r#"<arc id="b2""#, r#"<place id="q"/><arc source="q" target="sub1_t1"/><arc id="b2""#)];
    assert!(run_edited("woped_subprocess", &stuck, &["sound"]).stdout.contains("deadlock: stuck in i"));
    let apart = [(r#"<net><place id="i"/>"#, "<net>")];
    let guarded = [(r#"<transition id="sub1">"#, r#"<transition id="sub1" guard="false">"#)];
    for edits in [apart, guarded] {
        assert_eq!(run_edited("woped_subprocess", &edits, &["check"]).codes(), ["bad-subprocess"]);
    }
}

#[test]
fn guards_of_yapne_prom_and_pm4py_in_their_other_forms() {
    let yapne = "pre: x &gt;= 0 | post: x' = x + 5";
    let (date, mined) =
        ("&gt; &quot;2020-01-01T00:00:00.000Z&quot;", "(amount &lt;= inf &amp;&amp; lastSent_P &lt;= 0.50)");
    for (case, old, new, read) in [
        ("yapne_guard", yapne, "post: x' &gt; 1 | x' &lt; 4 || x' = 9;", "when x' > 1 && (x' < 4 || x' == 9)"),
        ("yapne_guard", yapne, "pre: x = 0 | post:", "when x == 0"),
        ("prom_date", date, "&lt; &quot;Thu Jan 01 01:00:02 CET 1970&quot;", "when d' < 2000"),
        (
            "pm4py_guards",
            mined,
            "(org:group_A - B &gt;  -0.50) || (x &lt;= 1.00)",
            "when `org:group_A - B` > -0.5 || x <= 1",
        ),
        ("pm4py_guards", mined, "()", "action Send:   p -> o\n"),
    ] {
        let export = run_edited(case, &[(old, new)], &EXPORT);
        assert!(export.stdout.contains(read), "{new}: {export:#?}");
    }
    for (case, old, new, code) in [
        ("prom_date", "T00:00:00.000Z", "", "bad-date"),
        ("prom_date", "&gt;", "==", "date-equality"),
        ("pm4py_guards", mined, "(x_1 + y &lt;= 1)", "unknown-variable"),
        ("yapne_guard", "x + 5", "x + inf", "guard-syntax"),
    ] {
        assert_eq!(run_edited(case, &[(old, new)], &["check"]).codes().first(), Some(&code), "{new}");
    }
}

#[test]
fn a_flag_replaces_a_marking_and_its_warning() {
    let given = run("unmarked_source", &["sound", "--initial", "2 * i", "--final", "2 * o", "--final", "none"]);
    assert_eq!((given.status, given.stderr.as_str()), (0, ""));
    assert_eq!(run("two_sinks", &["sound", "--final", "paid"]).status, 1);
    let twice = run("two_sinks", &["sound", "--initial", "2 * i", "--final", "any in { paid, refused }"]);
    assert!(twice.stdout.contains("tokens are left over in 2 * paid") && !twice.stdout.contains("in paid + refused"));
    assert_eq!(run("two_sinks", &["check", "--final", "payed"]).codes(), ["unknown-name"]);
}

#[test]
fn without_a_hint_of_an_end_every_stop_is_a_deadlock() {
    let stops = [(r#"<transition id="halt">"#, r#"<transition id="halt" guard="false">"#)];
    let file = run_edited("cyclic_no_sink", &stops, &["sound", "--format", "json"]).json();
    assert_eq!(file["problems"][0]["message"], "stuck in green");
    assert!(file["note"].as_str().unwrap().contains("no livelock"));
}

#[test]
fn an_assumed_end_survives_an_export_to_pnml() {
    for case in ["two_sinks", "ends_with_no_tokens", "cyclic_no_sink"] {
        let folder = Folder::with(&[("copy.pnml", &run(case, &["export", "--format", "pnml"]).stdout)]);
        let copy = folder.ddsac(["export", "--format", "ddsa", "copy.pnml"]);
        assert_eq!((&copy.stdout, copy.codes()), (&run(case, &EXPORT).stdout, run(case, &EXPORT).codes()), "{case}");
    }
}

#[test]
fn a_guard_that_prom_would_misread_draws_a_warning_and_is_read_back() {
    let shown = ["export_mod.ddsa", "export_names.ddsa"].map(|case| {
        let export = run(case, &["export", "--format", "pnml"]);
        assert_eq!(Folder::with(&[("copy.pnml", &export.stdout)]).ddsac(["sound", "copy.pnml"]).status, 0);
        export.stderr
    });
    insta::assert_snapshot!(shown.concat());
}
