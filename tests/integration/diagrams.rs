//! BPMN diagrams: their messages, and the commands that take them. `token_game` has their control flow.

mod data;
mod samples;

use crate::support::{Folder, Output};
use serde_json::Value;

const LOAN: &str = include_str!("../../examples/loan.bpmn");
const LOAN_TABLE: &str = include_str!("../../examples/loan.dmn");
const FOUR_EYES: &str = "G (`Pay out` && amount > 50000 -> once(`Review application`))";

/// Each of the `nodes` is a tag and an id, which is its label too, and may go on with `: content`. Each of the `flows` is a
/// path such as `a > b > c`, whose last flow may have a condition after `: `.
fn process(id: &str, nodes: &[&str], flows: &[&str]) -> String {
    let mut xml = format!("<process id=\"{id}\">\n");
    for node in nodes {
        let (head, content) = node.split_once(": ").unwrap_or((node, ""));
        let mut words = head.splitn(3, ' ');
        let [tag, id, attributes] = [(); 3].map(|()| words.next().unwrap_or_default());
        xml += &format!("<{tag} id=\"{id}\" name=\"{id}\" {attributes}>{content}</{tag}>\n");
    }
    for flow in flows {
        let (path, condition) = flow.split_once(": ").map_or((*flow, None), |(path, it)| (path, Some(it)));
        let path = Vec::from_iter(path.split(" > "));
        for (at, [source, target]) in path.array_windows().enumerate() {
            let condition = condition.filter(|_| at + 2 == path.len());
            let content = condition.map(|it| format!("<conditionExpression><![CDATA[{it}]]></conditionExpression>"));
            let ends = format!("id=\"{source}_{target}\" sourceRef=\"{source}\" targetRef=\"{target}\"");
            xml += &format!("<sequenceFlow {ends}>{}</sequenceFlow>\n", content.unwrap_or_default());
        }
    }
    xml + "</process>\n"
}

fn definitions(content: &str) -> String {
    let namespaces =
        r#"xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:c="http://camunda.org/schema/1.0/bpmn""#;
    format!("<definitions {namespaces}>\n{content}</definitions>\n")
}

fn diagram(nodes: &[&str], flows: &[&str]) -> String {
    definitions(&process("main", nodes, flows))
}

fn run(text: &str, arguments: &[&str]) -> Output {
    Folder::with(&[("d.bpmn", text)]).ddsac(arguments.iter().chain(&["d.bpmn"]))
}

fn problems(report: &Value) -> Vec<&str> {
    assert_ne!(report["verdict"], "unknown", "{report:#}");
    report["problems"].as_array().unwrap().iter().map(|it| it["message"].as_str().unwrap()).collect()
}

fn sound(text: &str) -> Value {
    run(text, &["sound", "--format=json"]).json()
}

#[test]
fn a_called_process_is_found_beside_the_diagram() {
    let caller = diagram(&["startEvent Start", "callActivity Call calledElement=\"inner\""], &["Start > Call"]);
    let nodes = ["startEvent Begin", "exclusiveGateway Check", "endEvent Done"];
    let called = definitions(&process("inner", &nodes, &["Begin > Check > Done: =x > 0"]));
    let output =
        Folder::with(&[("a.bpmn", &caller), ("b.bpmn", &called)]).ddsac(["sound", "--format=json", "a.bpmn"]).json();
    assert_eq!(problems(&output), ["no flow leaves the gateway `Check` when `x <= 0`"]);
    assert_eq!(output["problems"][0]["labels"][0]["file"], "b.bpmn");
    let alone = sound(&caller);
    assert_eq!((problems(&alone), &alone["warnings"][0]["code"]), (vec![], &"approximated".into()));
}

#[test]
fn a_signal_of_the_last_token_is_still_heard() {
    let signal = "<signalEventDefinition signalRef=\"stop\"/>";
    let handler =
        format!("subProcess Handler triggeredByEvent=\"true\": <startEvent id=\"Heard\">{signal}</startEvent>");
    let text = diagram(&["startEvent Start", &format!("endEvent Stop: {signal}"), &handler], &["Start > Stop"]);
    let inside = format!("subProcess Work: <intermediateThrowEvent id=\"Stop\">{signal}</intermediateThrowEvent>");
    let on_boundary = diagram(&[&inside, &format!("boundaryEvent Heard attachedToRef=\"Work\": {signal}")], &[]);
    for text in [text, on_boundary] {
        assert_eq!(run(&text, &["verify", "--property", "F Heard"]).status, 0, "{text}");
    }
}

#[test]
fn a_timer_frees_a_subprocess_that_waits_for_its_message() {
    let nodes =
        ["subProcess Work: <task id=\"t\"/>", "boundaryEvent Late attachedToRef=\"Work\": <timerEventDefinition/>"];
    let other =
        process("other", &["exclusiveGateway Maybe", "task Send", "task Skip"], &["Maybe > Send", "Maybe > Skip"]);
    let flow = r#"<collaboration id="both"><messageFlow id="m" sourceRef="Send" targetRef="Work"/></collaboration>"#;
    let text = |nodes| definitions(&format!("{flow}{other}{}", process("main", nodes, &[])));
    assert_eq!(problems(&sound(&text(&nodes))), [""; 0]);
    assert_eq!(problems(&sound(&text(&nodes[..1]))), ["the subprocess `Work` waits for a message"]);
}

#[test]
fn a_loop_that_sends_for_ever_gets_a_whole_answer() {
    let nodes = ["startEvent Start", "sendTask Remind", "exclusiveGateway Again", "endEvent Done"];
    let sender = process("sender", &nodes, &["Start > Remind > Again > Remind", "Again > Done"]);
    let nodes = ["startEvent Begin", "receiveTask Read", "parallelGateway Join", "task Lost"];
    let receiver = process("receiver", &nodes, &["Begin > Read > Join", "Lost > Join"]);
    let flow = r#"<collaboration id="both"><messageFlow id="m" sourceRef="Remind" targetRef="Read"/></collaboration>"#;
    let report = sound(&definitions(&format!("{flow}{sender}{receiver}")));
    assert_eq!(
        problems(&report),
        ["the gateway `Join` waits for a token from `Lost`", "no run reaches the task `Lost`"]
    );
    assert!(report["reason"].is_null(), "{report:#}");
}

#[test]
fn rules_imports_and_exports_take_a_diagram() {
    let claim = format!("property four_eyes: {FOUR_EYES}\nwitness cheap: F (`Pay out` && score < 500)\n");
    let importer = format!("import \"loan.bpmn\"\n{claim}");
    let folder =
        Folder::with(&[("loan.bpmn", LOAN), ("loan.dmn", LOAN_TABLE), ("r.ddsa", &claim), ("i.ddsa", &importer)]);
    for format in ["ddsa", "pnml"] {
        let export = folder.ddsac(["export", "loan.bpmn", "--format", format]);
        assert!(export.codes().contains(&"diagram-as-net"), "{export:#?}");
        folder.write(&format!("export.{format}"), export.stdout);
    }
    for files in ["i.ddsa", "loan.bpmn --rules r.ddsa", "export.ddsa --rules r.ddsa", "export.pnml --rules r.ddsa"] {
        let report = folder.ddsac(["verify", "--format=json"].into_iter().chain(files.split(' '))).json();
        assert_eq!([0, 1].map(|at| &report["claims"][at]["verdict"]), ["holds", "fails"], "{files}: {report:#}");
    }
}

#[test]
fn labels_stay_text_in_every_output() {
    let folder = Folder::with(&[("d.bpmn", include_str!("../report/refund.bpmn"))]);
    let commands = [
        "sound --html page.html",
        "verify --witness true --format junit",
        "verify --witness true --explain",
        "graph --format svg --problems",
        "graph --format dot --problems",
        "export --format pnml",
    ];
    for command in commands {
        let Output { status, stdout, stderr } = folder.ddsac(command.split(' ').chain(["d.bpmn"]));
        assert!(status < 2 && stdout.contains("onerror"), "{command}: {stdout}{stderr}");
        if stdout.starts_with('<') {
            let document = roxmltree::Document::parse(&stdout).expect(command);
            assert!(!document.descendants().any(|it| it.has_tag_name("img")), "{command}");
        } else {
            assert!(!(stdout + &stderr).contains('\u{202e}'), "{command}");
        }
    }
    assert!(!std::fs::read_to_string(folder.path().join("page.html")).unwrap().contains("<img src=x"));
}

#[test]
fn what_cannot_be_read_is_refused_at_its_element() {
    let link = "intermediateThrowEvent Jump: <linkEventDefinition name=\"far\"/>";
    let diagrams = [
        diagram(&["startEvent Start", "complexGateway Vote"], &["Start > Vote"]),
        diagram(&["adHocSubProcess Whatever: <task id=\"t\"/>"], &[]),
        diagram(&["startEvent Start"], &["Start > Nowhere"]),
        diagram(&["boundaryEvent Late: <timerEventDefinition/>"], &[]),
        diagram(&["startEvent Start", link], &["Start > Jump"]),
        definitions(""),
        definitions("<process id=\"pasted\"\u{a0}name=\"Pasted\"/>\n"),
    ];
    let outputs = diagrams.map(|text| run(&text, &["sound"]));
    assert!(outputs.iter().all(|it| it.status == 2), "{outputs:#?}");
    insta::assert_snapshot!(outputs.map(|it| it.stderr).concat());
}

#[test]
fn what_is_approximated_or_loose_is_said_at_its_element_and_in_the_verdict() {
    let nodes = [
        "startEvent Start",
        "task Each: <multiInstanceLoopCharacteristics/>",
        "boundaryEvent Late attachedToRef=\"Each\": <timerEventDefinition/>",
        "exclusiveGateway Fine",
        "task Forgotten",
        "endEvent Done",
        "endEvent Failed",
    ];
    let flows = ["Start > Each > Fine > Done: all is well", "Fine > Failed: =count(errors) > 0", "Late > Failed"];
    let output = run(&diagram(&nodes, &flows), &["sound"]);
    insta::assert_snapshot!(output.stderr + &output.stdout);
}
