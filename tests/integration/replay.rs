//! `ddsac replay`: the sample logs, what a deviation says, and the ways in which it can end.

use crate::support::{Folder, Output, ddsac, suite};
use serde_json::{Value, json};

fn cases(output: &Output) -> Vec<Value> {
    output.json()["cases"].as_array().unwrap().clone()
}

/// Replays a log in CSV whose header is given without `case,activity`.
fn replay(model: &str, columns: &str, rows: &str, flags: &[&str]) -> Output {
    let name = if model.starts_with("<pnml") { "model.pnml" } else { "model.ddsa" };
    let log = format!("case,activity{columns}\n{}\n", rows.split_whitespace().collect::<Vec<_>>().join("\n"));
    Folder::with(&[(name, model), ("log.csv", &log)])
        .ddsac([&["replay", name, "log.csv", "--format", "json"], flags].concat())
}

/// For each case `fits`, `unknown`, or the event and the reason of its deviation.
fn findings(output: &Output) -> Vec<String> {
    let finding = |case: &Value| match (case["fits"].as_bool(), &case["deviation"]) {
        (Some(true), _) => "fits".to_owned(),
        (None, _) => "unknown".to_owned(),
        (_, deviation) => format!("{}: {}", deviation["event"], deviation["reason"].as_str().unwrap()),
    };
    cases(output).iter().map(finding).collect()
}

fn sample(model: &str, log: &str, flags: &[&str]) -> Output {
    let [model, log] = [model, &format!("samples/logs/{log}")].map(|path| format!("../shared/{path}"));
    ddsac([&["replay", &model, &log, "--format", "json"], flags].concat())
}

#[test]
fn the_sample_logs_have_their_known_numbers_of_cases_that_fit() {
    let Some(suite) = suite() else { return };
    for (name, fitting) in [("a12", 793), ("a32", 814)] {
        let run =
            |jobs| sample(&format!("samples/logs/{name}.pnml"), &format!("{name}f0n20.xes.gz"), &["--jobs", jobs]);
        let output = run("1");
        assert_eq!((cases(&output).iter().filter(|case| case["fits"] == true).count(), output.status), (fitting, 1));
        assert_eq!(output, run("3"));
    }
    let [xes, csv] = ["xes", "csv"]
        .map(|format| sample("suite/nets/road_fines.pnml", &format!("roadtraffic100traces.{format}"), &[]));
    assert_eq!((cases(&xes), &xes.json()["summary"]), (cases(&csv), &csv.json()["summary"]));
    assert_eq!(xes.json()["summary"]["fit"], 75);

    let net = std::fs::read_to_string(suite.join("nets/road_fines.pnml")).unwrap();
    let folder = Folder::with(&[("bare.pnml", &net.replace(" guard=", " note="))]);
    let log = suite.join("../samples/logs/roadtraffic100traces.xes");
    assert_eq!(
        folder.ddsac(["replay", "bare.pnml", log.to_str().unwrap(), "--format", "json"]).json()["summary"]["fit"],
        99
    );
}

/// The counts are those of Declare4Py 2.2, once it is given truth values as texts and a bar for each condition.
#[test]
fn the_sepsis_cases_break_the_rules_that_declare4py_finds_broken() {
    let Some(_) = suite() else { return };
    let broken = |model: &str, flags: &[&str]| {
        let report = sample(model, "sepsis.xes.gz", flags).json();
        Vec::from_iter(report["summary"]["claims"].as_array().unwrap().iter().map(|it| it["break"].as_u64().unwrap()))
    };
    assert_eq!(broken("samples/declare/sepsis.decl", &[]), [55, 79, 191, 0]);
    assert_eq!(broken("samples/declare/nodata_model.decl", &[]).into_iter().sum::<u64>(), 813);
    let with_data = broken("suite/nets/sepsis.pnml", &["--rules", "../shared/samples/declare/data_model.decl"]);
    assert_eq!(with_data, [737, 15, 107, 113, 0, 293, 40, 60, 15, 161, 55, 8, 95, 472]);
}

const ORDER: &str = "
    enum Tier { basic, gold }
    var tier: Tier = any
    var price: rat in 0..500 = 0
    var paid: rat = 0
    states cart, placed, done
    initial cart
    final done
    action order: cart -> placed when price' >= 10
    action pay(sum: rat, till: 1..2): placed -> placed when sum > 0 && paid' == paid + sum && till == 1
    action waive: placed -> done when tier == gold && price < 20
    action settle silent: placed -> done when paid == price";

#[test]
fn a_deviation_names_its_event_and_its_cause() {
    let rows = "
        1,order,30,,,  1,pay,,10,,  1,pay,,20,1,
        2,order,,,,    2,pay,,10,,  2,pay,,,,
        3,pay,,10,,
        4,order,5,,,
        5,order,600,,,
        6,order,30,,,  6,pay,,10,,
        7,order,,,,    7,pay,,9,,
        8,order,15,,,basic  8,waive,,,,basic
        9,order,15,,,  9,waive,,,,  9,waive,,,,
        10,order,30,,,  10,pay,,30,2,
        11,order,30,,,  11,Pay,,30,,
        12,order,30,,,silver";
    let output = replay(ORDER, ",price,sum,till,case:tier", rows, &[]);
    insta::assert_snapshot!(format!("{}\n{}", findings(&output).join("\n"), output.stderr));
    assert_eq!(output.status, 1);
}

#[test]
fn a_label_may_stand_on_several_transitions_and_be_the_name_of_a_variable() {
    let net = r#"<pnml><net id="n"><page id="g">
        <place id="a"><initialMarking><text>1</text></initialMarking></place><place id="b"/><place id="c"/><place id="z"/>
        <transition id="t1" guard="CRP' &lt; 5"><name><text>CRP</text></name><writeVariable>CRP</writeVariable></transition>
        <transition id="t2" guard="CRP' &gt; 2"><name><text>CRP</text></name><writeVariable>CRP</writeVariable></transition>
        <transition id="low"/><transition id="high"/>
        <arc id="1" source="a" target="t1"/><arc id="2" source="a" target="t2"/><arc id="3" source="t1" target="b"/>
        <arc id="4" source="t2" target="c"/><arc id="5" source="b" target="low"/><arc id="6" source="c" target="high"/>
        <arc id="7" source="low" target="z"/><arc id="8" source="high" target="z"/>
        </page><variables><variable type="java.lang.Integer"><name>CRP</name></variable></variables></net></pnml>"#
        .replace(r#"<transition id="low"/>"#, r#"<transition id="low"><name><text>low</text></name></transition>"#)
        .replace(r#"<transition id="high"/>"#, r#"<transition id="high"><name><text>high</text></name></transition>"#);
    let output = replay(&net, ",CRP", "1,CRP,3 1,low, 2,CRP,3 2,high, 3,CRP,9 3,low,", &[]);
    assert_eq!(findings(&output), ["fits", "fits", "2: `low` is not possible here; the model allows `high`"]);
}

#[test]
fn many_optional_branches_are_not_tried_in_every_order() {
    let model = "
        type Id = 1..40
        states start, open[Id], shut[Id], end
        initial start
        final end
        action fork silent: start -> sum(open[i] for i in Id)
        action work(i: Id): open[i] -> shut[i]
        action skip(i: Id) silent: open[i] -> shut[i]
        action join: sum(shut[i] for i in Id) -> end";
    let output = replay(model, ",i", "1,work,7 1,work,33 1,join, 2,work,7 2,work,7", &["--timeout", "600"]);
    assert_eq!(findings(&output), ["fits", "2: `work` is not possible here with these arguments"]);
}

const COUNTING: &str = "
    var n: int = 0
    var seen: int = 0
    states a, b
    initial a
    final b
    action count silent: a -> a when n' == n + 2
    action look: a -> b when seen' == n";

#[test]
fn silent_steps_without_end_are_left_to_the_engine() {
    let output = replay(COUNTING, ",seen", "1,look,10 2,look,1000000 3,look,7", &["--timeout", "600"]);
    assert_eq!(findings(&output), ["fits", "fits", "1: no run goes on with `look` here"]);
}

#[test]
fn a_case_that_runs_out_of_memory_is_unknown_and_the_rest_go_on() {
    let model =
        format!("{COUNTING}\naction quit: a -> b when n == 0").replace("count silent: a -> a", "count silent: c -> c");
    let model = model.replace("look: a", "look: c") + "\nstates c\naction begin: a -> c";
    let output = replay(&model, ",seen", "1,begin, 1,look,7 2,quit,", &["--max-memory", "12K"]);
    assert_eq!((findings(&output), output.status), (vec!["unknown".to_owned(), "fits".to_owned()], 3));
    assert!(cases(&output)[0]["reason"].as_str().unwrap().contains("memory"), "{output:#?}");
}

#[test]
fn claims_are_judged_on_the_events_whether_or_not_the_case_fits() {
    let model = "
        var user: string = \"\"
        var region: string = any
        var timestamp: int = 0
        states open, shut
        initial open
        final shut
        action create: open -> open writes user, timestamp
        action approve: open -> shut writes user, timestamp
        property four_eyes: forall who in string: G (create && user' == who -> !F (approve && user' == who))
        property in_time: forall t in int: G (create && timestamp' == t -> F (approve && timestamp' <= t + 3600))
        invariant at_home: region == \"EU\"
        invariant on_states: !(open && shut)";
    let rows = "
        1,create,2025-01-01T10:00,ann,EU 1,approve,2025-01-01T11:00,bo,EU
        2,create,2025-01-01T10:00,ann,US 2,approve,2025-01-01T11:01,,US 2,approve,2025-01-01T11:02,bo,US
        3,approve,2025-01-01T10:00,ann,";
    let output = replay(model, ",timestamp,user,case:region", rows, &[]);
    let judged = cases(&output)
        .iter()
        .map(|case| json!([case["fits"], case["claims"], case["never_activated"]]))
        .collect::<Vec<_>>();
    assert_eq!(
        judged,
        [
            json!([true, {"four_eyes": "holds", "in_time": "holds", "at_home": "holds"}, null]),
            json!([false, {"four_eyes": "fails", "in_time": "fails", "at_home": "fails"}, null]),
            json!([true, {"four_eyes": "holds", "in_time": "holds", "at_home": "unknown"}, ["four_eyes", "in_time"]]),
        ]
    );
    assert_eq!(
        (output.codes(), &output.json()["summary"]["left_out"]),
        (vec!["claim-not-judged"], &json!(["on_states"]))
    );
}

#[test]
fn the_exit_status_counts_deviations_and_broken_properties_alone() {
    let status = |flags: &[&str]| replay(ORDER, ",price,sum", "1,order,30, 1,pay,,30", flags).status;
    assert_eq!(status(&[]), 0);
    assert_eq!(status(&["--witness", "F waive"]), 0);
    assert_eq!(status(&["--property", "F waive"]), 1);
    assert_eq!(status(&["--invariant", "price < 30"]), 1);
    assert_eq!(status(&["--invariant", "tier == gold"]), 3);
    assert_eq!(status(&["--case", "2"]), 2);
    assert_eq!(status(&["--invariant", "!done", "--deny-warnings"]), 2);
}

#[test]
fn a_diagram_fits_with_its_events_or_without_and_a_gateway_is_named() {
    let log = "case,activity,score,amount\n1,Get credit score,400,\n1,Rate risk,,\n1,Send refusal,,\n\
        2,Application received,,\n2,Get credit score,400,\n2,Rate risk,,\n2,Send refusal,,\n2,Loan refused,,\n\
        3,Get credit score,400,\n3,Rate risk,,\n3,Pay out,,\n";
    let folder = Folder::with(&[("log.csv", log)]);
    let log = folder.path().join("log.csv");
    let output = ddsac([
        "replay",
        "examples/loan.bpmn",
        log.to_str().unwrap(),
        "--format",
        "json",
        "--property",
        "G (`Pay out` -> score >= 500)",
    ]);
    insta::assert_snapshot!(findings(&output).join("\n"));
    assert_eq!(
        Vec::from_iter(cases(&output).iter().map(|case| &case["claims"]["claim1"]).cloned()),
        ["holds", "holds", "fails"]
    );
}

#[test]
fn a_log_that_is_cut_off_is_an_error_and_no_summary() {
    let whole = ddsac(["simulate", "examples/fines.ddsa", "--format", "xes"]).stdout;
    let folder = Folder::with(&[
        ("m.ddsa", include_str!("../../examples/fines.ddsa")),
        ("cut.xes", &whole[..whole.len() * 2 / 3]),
    ]);
    let place = format!("cut.xes:{}:", whole[..whole.len() * 2 / 3].lines().count());
    for format in ["text", "csv"] {
        let output = folder.ddsac(["replay", "m.ddsa", "cut.xes", "--format", format]);
        assert_eq!((output.status, output.stdout.as_str(), output.codes()), (2, "", vec!["cut-off-log"]));
        assert!(output.stderr.contains(&place), "{output:#?}");
    }
    let report = folder.ddsac(["replay", "m.ddsa", "cut.xes", "--format", "json"]).json();
    assert_eq!((&report["summary"], &report["errors"][0]["code"]), (&Value::Null, &json!("cut-off-log")));
}

#[test]
fn a_log_in_the_place_of_the_model_is_told_its_place() {
    let output = ddsac(["replay", "examples/fines.csv", "examples/fines.ddsa"]);
    assert!(output.status == 2 && output.stderr.contains("the model comes first"), "{output:#?}");
}

#[test]
fn the_page_never_replaces_the_log_and_csv_stays_text() {
    let log = "case,activity\n=1+1,@pay\n";
    let folder = Folder::with(&[("m.ddsa", ORDER), ("log.csv", log)]);
    assert_eq!(folder.ddsac(["replay", "m.ddsa", "log.csv", "--html", "log.csv"]).codes(), ["cannot-write"]);
    assert_eq!(std::fs::read_to_string(folder.path().join("log.csv")).unwrap(), log);
    let table = folder.ddsac(["replay", "m.ddsa", "log.csv", "--format", "csv"]).stdout;
    assert!(table.lines().nth(1).unwrap().starts_with("'=1+1,false,1,'@pay,"), "{table}");
}

#[test]
fn a_rule_on_time_is_unknown_without_times_and_holds_if_they_go_back() {
    let event = |name, second| {
        format!(
            r#"<event><string key="concept:name" value="{name}"/><date key="time:timestamp" value="1960-01-01T00:00:{second}Z"/></event>"#
        )
    };
    let folder = Folder::with(&[
        ("m.decl", "Response[a, b] | | |0,5,s\n"),
        ("untimed.csv", "case,activity\n1,a\n1,b\n2,b\n"),
        ("back.xes", &format!("<log><trace>{}{}{}</trace></log>", event("a", 10), event("b", 14), event("b", 13))),
    ]);
    let replay = |log| findings(&folder.ddsac(["replay", "m.decl", log, "--format", "json"]));
    assert_eq!([replay("untimed.csv"), replay("back.xes")], [vec!["unknown", "fits"], vec!["fits"]]);
}

#[test]
fn what_is_possible_is_not_given_as_all_where_the_search_was_cut() {
    let model = COUNTING.replace("seen' == n", "n == 6000") + "\naction again: b -> b";
    let expected = "1: `again` is not possible here; the model has too many silent steps to say what it allows";
    assert_eq!(findings(&replay(&model, "", "1,again", &["--timeout", "600"])), [expected]);
}

#[test]
fn an_attribute_of_the_case_that_a_step_writes_anew_gets_a_warning() {
    let output = replay(ORDER, ",case:price,case:tier,sum", "1,order,400,basic, 1,pay,400,basic,10", &[]);
    assert_eq!((findings(&output), output.codes()), (vec!["fits".to_owned()], vec!["not-in-log"]));
    assert!(output.stderr.contains("`price` only for whole cases, but the model has `order` write it"), "{output:#?}");
}
