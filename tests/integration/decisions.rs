//! Decision tables on their own: their faults, their effect, and files that cannot be read.

mod random;

use crate::support::{Folder, Output};
use serde_json::Value;

fn definitions(content: &str) -> String {
    format!("<definitions xmlns=\"https://www.omg.org/spec/DMN/20191111/MODEL/\">\n{content}</definitions>\n")
}

fn text(tag: &str, text: &str) -> String {
    format!("<{tag}><text>{}</text></{tag}>", text.trim().replace('<', "&lt;"))
}

/// A column is `name: type: allowed values: default`, as far as it has those. A row has `|` between its entries.
/// The decision is followed by those that it requires, as in `Fee < Risk`.
fn table(decision: &str, policy: &str, inputs: &[&str], outputs: &[&str], rows: &[impl AsRef<str>]) -> String {
    let (name, required) = decision.split_once(" < ").unwrap_or((decision, ""));
    let mut xml = format!("<decision id=\"{}\" name=\"{name}\">\n", name.to_lowercase());
    for id in required.to_lowercase().split_whitespace() {
        xml += &format!("<informationRequirement><requiredDecision href=\"#{id}\"/></informationRequirement>\n");
    }
    xml += &format!("<decisionTable hitPolicy=\"{}\">\n", policy.replace("COLLECT ", "COLLECT\" aggregation=\""));
    for column in inputs {
        let parts: Vec<&str> = column.split(": ").collect();
        let (ty, allowed) = (parts.get(1).unwrap_or(&""), parts.get(2).map(|it| text("inputValues", it)));
        let expression = format!("<inputExpression typeRef=\"{ty}\"><text>{}</text></inputExpression>", parts[0]);
        xml += &format!("<input>{expression}{}</input>\n", allowed.unwrap_or_default());
    }
    for column in outputs {
        let parts: Vec<&str> = column.split(": ").collect();
        let inner = ["outputValues", "defaultOutputEntry"].iter().zip(parts.iter().skip(2));
        let inner: String = inner.map(|(tag, it)| text(tag, it)).collect();
        xml += &format!("<output name=\"{}\" typeRef=\"{}\">{inner}</output>\n", parts[0], parts.get(1).unwrap_or(&""));
    }
    for row in rows {
        let entry =
            |(at, it)| format!("  {}\n", text(if at < inputs.len() { "inputEntry" } else { "outputEntry" }, it));
        xml += &format!("<rule>\n{}</rule>\n", row.as_ref().split('|').enumerate().map(entry).collect::<String>());
    }
    xml + "</decisionTable>\n</decision>\n"
}

fn run(command: &str, content: &str, flags: &[&str]) -> Output {
    Folder::with(&[("t.dmn", &definitions(content))]).ddsac([command, "t.dmn"].iter().chain(flags))
}

fn messages(file: &Value) -> Vec<&str> {
    assert!(file["reason"].is_null(), "{file:#}");
    file["problems"].as_array().unwrap().iter().map(|problem| problem["message"].as_str().unwrap()).collect()
}

fn sound(content: &str) -> Value {
    run("sound", content, &["--format=json"]).json()
}

fn risk() -> String {
    let rows = [r#"< 600 | "high" | 2"#, r#">= 600 | "low" | 1"#];
    table("Risk", "UNIQUE", &["score: integer"], &["level: string", "factor: number"], &rows)
}

#[test]
fn each_fault_is_shown_with_an_input() {
    let rows = ["< 18 | - | 0", "[18..65] | true | 5", ">= 65 | - | 3", "> 130 | false | 1", "(9..9) | - | 1"];
    let fare = table("Fare", "UNIQUE", &["age: integer: [0..120]", "member: boolean"], &["fare: number"], &rows);
    let rows = ["< 10 | 0", "[5..100] | 1", "(8..50) | 2", "- | 3"];
    let discount = table("Discount", "FIRST", &["order.total: number"], &["discount: number"], &rows);
    let output = run("sound", &(fare + &discount), &[]);
    assert_eq!((output.status, output.stderr.as_str()), (1, ""));
    insta::assert_snapshot!(output.stdout);
}

#[test]
fn random_runs_start_with_inputs_that_the_table_allows() {
    let rows = [r#""gold" | - | 1"#, "- | - | 2"];
    let fee = table("Fee", "FIRST", &[r#"tier: string: "gold","basic""#, "age: integer: [18..20]"], &["fee"], &rows);
    let output = run("simulate", &fee, &["--runs=40"]);
    assert!(output.stdout.ends_with("40 runs: 40 complete\n"), "{}{}", output.stdout, output.stderr);
}

#[test]
fn the_samples_have_their_gaps() {
    let Some(suite) = crate::support::suite() else { return };
    let files = std::fs::read_dir(suite.join("../samples/bpmn/camunda")).unwrap().map(|it| it.unwrap().path());
    let mut found = Vec::new();
    for path in files.filter(|path| path.extension().is_some_and(|it| it == "dmn")) {
        let output = crate::support::ddsac(["sound", "--format=json", path.to_str().unwrap()]);
        assert!(output.json()["note"].is_null());
        found.extend(messages(&output.json()).into_iter().map(String::from));
    }
    found.sort();
    insta::assert_snapshot!(found.join("\n"));
}

#[test]
fn a_required_result_is_known_by_each_of_its_names() {
    for name in ["level", "Risk.level", "risk.level"] {
        let rows = [r#""high" | - | 9"#, r#""low" | >= 600 | 1"#, r#""medium" | - | 5"#];
        let fee = table("Fee < Risk", "UNIQUE", &[name, "score"], &["fee"], &rows) + &risk();
        assert_eq!(messages(&sound(&fee)), ["rule 3 of `Fee` never fires: no input that the table can get matches it"]);
        assert_eq!(run("verify", &fee, &["--property=F (last && (fee == 9 <-> score < 600))"]).status, 0);
    }
}

#[test]
fn a_result_that_is_missing_or_unread_is_no_gap_of_the_next_table() {
    let fee = table("Fee < Risk", "UNIQUE", &["level"], &["fee"], &[r#""high" | 9"#, r#""low" | 1"#]);
    let file = sound(&(risk().replace(">= 600", "> 600") + &fee));
    assert_eq!(messages(&file), ["no rule of `Risk` matches when `score == 600`, as for `score = 600`"]);
    let file = sound(&(risk().replace("\"low\"", "lower case(\"LOW\")") + &fee));
    assert!(messages(&file).is_empty() && file["note"].is_string(), "{file:#}");
    let file = sound(&(risk().replace("\"low\"", "\"none\"") + &fee));
    assert!(messages(&file)[0].starts_with("no rule of `Fee` matches"), "{file:#}");
}

#[test]
fn item_definitions_and_literal_expressions_limit_the_inputs() {
    let head = r##"<itemDefinition name="tYears"><typeRef>feel:number</typeRef>
        <allowedValues><text>[0..50]</text></allowedValues></itemDefinition>
      <itemDefinition name="tPerson"><itemComponent name="Years in job"><typeRef>t:tYears</typeRef></itemComponent></itemDefinition>
      <inputData id="p" name="Person"><variable name="Person" typeRef="tPerson"/></inputData>
      <decision id="m" name="Months"><variable name="Months"/>
        <informationRequirement><requiredInput href="#p"/></informationRequirement>
        <literalExpression><text>12 * Person.Years in job</text></literalExpression></decision>"##;
    let leave = table("Leave < m", "UNIQUE", &["Months"], &["days"], &["[0..600] | 20", "> 600 | 30"]);
    let prefixed =
        definitions(&format!("{head}{leave}")).replace('<', "<d:").replace("<d:/", "</d:").replace("xmlns", "xmlns:d");
    let file = Folder::with(&[("t.dmn", &prefixed)]).ddsac(["sound", "t.dmn", "--format=json"]).json();
    assert_eq!(messages(&file), ["rule 2 of `Leave` never fires: no input that the table can get matches it"]);
}

#[test]
fn a_computed_input_has_the_type_of_its_column() {
    let gaps = |input| messages(&sound(&table("T", "UNIQUE", &[input], &["a"], &["<= 5 | 1", ">= 6 | 2"]))).len();
    assert_eq!(["x + y: integer", "x + y: number"].map(gaps), [0, 1]);
}

#[test]
fn unread_entries_get_a_warning_for_each_column_and_a_caveat() {
    let rows = [r#"< date("2020-01-01") | - | 1"#, r#">= date("2020-01-01") | null | x * x"#];
    let output = run("sound", &table("Rate", "UNIQUE", &["start: date", "x"], &["rate"], &rows), &[]);
    insta::assert_snapshot!(output.stderr + &output.stdout);
}

#[test]
fn a_bad_file_gets_an_error_at_its_fault() {
    let simple = |decision, policy, outputs: &[&str], row| table(decision, policy, &["x"], outputs, &[row]);
    let files = [
        String::new(),
        simple("A", "BEST", &["a"], "1 | 2"),
        simple("A", "COLLECT MEAN", &["a"], "1 | 2"),
        simple("A", "COLLECT SUM", &["a", "b"], "1 | 2 | 3"),
        simple("A", "UNIQUE", &["a"], "1"),
        simple("A", "UNIQUE", &[], "1"),
        simple("A", "UNIQUE", &["a", "a"], "1 | 2 | 3"),
        simple("A", "PRIORITY", &["a"], "1 | 2"),
        simple("A", "PRIORITY", &["a: number: 1, 3"], "1 | 2"),
        simple("A < B", "UNIQUE", &["a"], "1 | 2"),
        simple("A < B", "UNIQUE", &["a"], "1 | 2").replace('#', "other#"),
        simple("A < B", "UNIQUE", &["a"], "1 | 2") + &simple("B < A", "UNIQUE", &["b"], "1 | 2"),
        simple("A", "UNIQUE", &["a"], "1 | 2").repeat(2),
        "<decision id=\"a\"><context/></decision>\n".to_owned(),
    ];
    let outputs = files.map(|content| run("sound", &content, &[]));
    assert!(
        outputs.iter().all(|output| output.codes().len() == 1 && output.status == outputs[0].status),
        "{outputs:#?}"
    );
    insta::assert_snapshot!(outputs.map(|output| output.stderr).concat());
}

#[test]
fn a_gap_in_many_pieces_gets_the_condition_of_one() {
    let rows: Vec<String> = (0..12).map(|at| format!("[{}..{}] | 1", 2 * at, 2 * at + 1)).collect();
    let gap = |rows| sound(&table("T", "FIRST", &["x: number: [0..23]"], &["a"], rows))["problems"][0].take();
    let (pieces, whole) = (gap(&rows[..]), gap(&rows[..2]));
    assert!(
        pieces["whole"] == false && pieces["message"].as_str().unwrap().ends_with(", and in other cases"),
        "{pieces:#}"
    );
    assert_eq!(pieces["condition"].as_str().unwrap().matches('x').count(), 2, "{pieces:#}");
    assert!(whole["whole"] == true && whole["condition"].as_str().unwrap().matches('x').count() == 3, "{whole:#}");
}

/// A process that asks `Fee` only where the condition holds, and then needs a fee that is not negative.
fn process(condition: &str) -> String {
    let flow = |from: &str, to: &str, when: &str| {
        let when = format!("<conditionExpression>{when}</conditionExpression>").repeat(usize::from(!when.is_empty()));
        format!(r#"<sequenceFlow id="{from}-{to}" sourceRef="{from}" targetRef="{to}">{when}</sequenceFlow>"#)
    };
    let flows = [("s", "g", ""), ("g", "t", condition), ("g", "e", ""), ("t", "h", ""), ("h", "f", "=fee >= 0")];
    format!(
        r#"<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:z="http://camunda.org/schema/zeebe/1.0">
        <process id="p"><startEvent id="s"/><exclusiveGateway id="g" default="g-e"/><exclusiveGateway id="h"/>
        <businessRuleTask id="t"><extensionElements><z:calledDecision decisionId="fee" resultVariable="fee"/>
        </extensionElements></businessRuleTask><endEvent id="e"/><endEvent id="f"/>{}</process></definitions>"#,
        flows.map(|(from, to, when)| flow(from, to, when)).concat()
    )
}

#[test]
fn a_process_has_only_the_gaps_and_overlaps_that_it_reaches() {
    let rows = [r#""high" | [0..700] | 9"#, r#""low" | <= 800 | 1"#, r#""low" | [790..900] | 2"#, r#""none" | - | 3"#];
    let tables = definitions(&(risk() + &table("Fee < Risk", "UNIQUE", &["level", "score"], &["fee"], &rows)));
    let kinds = |condition| {
        let folder = Folder::with(&[("t.dmn", &tables), ("p.bpmn", &process(condition))]);
        let file = folder.ddsac(["sound", "p.bpmn", "--format=json"]).json();
        assert!(file["reason"].is_null(), "{file:#}");
        let problems = file["problems"].as_array().unwrap().iter();
        problems.map(|it| format!("{} {}", it["kind"].as_str().unwrap(), it["rules"])).collect::<Vec<_>>()
    };
    assert_eq!(kinds("=score in [0..500]"), ["dead-rule [4]"]);
    assert_eq!(kinds("=score in [0..850]"), ["overlap [2,3]", "dead-rule [4]"]);
    assert_eq!(kinds("=score > 850"), ["deadlock null", "gap []", "dead-rule [4]"]);
}

#[test]
fn one_wrong_bound_is_found_among_two_hundred_rules() {
    let row = |at: usize| format!("[{}..{}) | [{}..{}) | {at}", at / 10, at / 10 + 1, at % 10, at % 10 + 1);
    let kinds = |changed: &str| {
        let rows: Vec<String> = (0..200).map(|at| if at == 123 { changed.to_owned() } else { row(at) }).collect();
        let file = sound(&table("Grid", "UNIQUE", &["x: number: [0..20)", "y: number: [0..10)"], &["cell"], &rows));
        assert!(file["reason"].is_null(), "{file:#}");
        Vec::from_iter(file["problems"].as_array().unwrap().iter().map(|it| format!("{} {}", it["kind"], it["rules"])))
    };
    assert!(kinds(&row(123)).is_empty());
    assert_eq!(kinds("[12..13) | (3..4] | 0"), ["\"gap\" []", "\"overlap\" [124,125]"]);
}
