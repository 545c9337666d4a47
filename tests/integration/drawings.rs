//! Diagrams in `ddsac graph`. `tests/report/diagram.test.js` has them on the page.

use crate::support::{Folder, ddsac, suite};
use roxmltree::{Document, Node};

const REFUND: &str = include_str!("../report/refund.bpmn");

fn graph(text: &str, flags: &[&str]) -> String {
    let output = Folder::with(&[("a.bpmn", text)]).ddsac(["graph", "a.bpmn"].iter().chain(flags));
    assert_eq!(output.status, 0, "{}", output.stderr);
    output.stdout
}

fn of_class<'a>(picture: &'a Document, class: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    picture.descendants().filter(move |node| node.attribute("class") == Some(class))
}

/// The lines of its label, with a space between them.
fn words(group: Node) -> String {
    Vec::from_iter(group.descendants().filter(|it| it.has_tag_name("text")).filter_map(|it| it.text())).join(" ")
}

fn labels(svg: &str) -> Vec<String> {
    of_class(&Document::parse(svg).unwrap(), "figure").map(words).collect()
}

#[test]
fn a_diagram_is_drawn_in_full_where_the_file_places_it_and_with_its_fault() {
    let svg = graph(REFUND, &["--format", "svg", "--problems", "--max-nodes", "2"]);
    assert_eq!(labels(&svg), ["Asked", r"<img src=x onerror=alert(1)>\u{202e}", "Owed?", "Pay", "</template>"]);
    let picture = Document::parse(&svg).unwrap();
    let tasks = of_class(&picture, "outline").filter(|it| it.has_tag_name("rect"));
    let [check, pay] = Vec::from_iter(
        tasks.map(|it| ["x", "width"].map(|key| it.attribute(key).unwrap().parse::<i64>().unwrap())),
    )[..] else {
        panic!("there are two tasks")
    };
    assert_eq!((pay[0] - check[0], check[1]), (290, 120));
    assert_eq!(of_class(&picture, "way").count(), 5, "the flow without waypoints is drawn too");
    assert_eq!(
        Vec::from_iter(of_class(&picture, "figure").filter(|it| it.has_attribute("color")).map(words)),
        ["Owed?"]
    );
    assert_eq!(Vec::from_iter(of_class(&picture, "callout").map(words)), ["Stuck here when amount < 0"]);
}

#[test]
fn a_layout_that_is_missing_or_broken_gives_way_to_ours() {
    let bare = format!("{}</definitions>", REFUND.split("<bpmndi:BPMNDiagram>").next().unwrap());
    let ours = graph(&bare, &["--format", "svg"]);
    assert_eq!(labels(&ours)[2..], ["Owed?", "Pay", "</template>"]);
    for broken in [r#"x="NaN""#, r#"x="1e300""#, ""] {
        assert_eq!(
            graph(&REFUND.replace(r#"x="175" y="-25""#, &format!(r#"{broken} y="-25""#)), &["--format", "svg"]),
            ours
        );
    }
}

#[test]
fn the_other_formats_have_the_elements_and_no_states() {
    let json: serde_json::Value = serde_json::from_str(&graph(REFUND, &["--format", "json", "--problems"])).unwrap();
    let outline = |list: &str| {
        let line =
            |it: &serde_json::Value| format!("{} {}", it["kind"].as_str().unwrap(), it["element"].as_str().unwrap());
        Vec::from_iter(json[list].as_array().unwrap().iter().map(line))
    };
    assert_eq!(outline("nodes"), ["event asked", "activity check", "gateway owed", "activity pay", "event done"]);
    assert_eq!(outline("edges"), ["to_check", "to_owed", "yes", "no", "paid"].map(|id| format!("sequence_flow {id}")));
    assert_eq!([&json["nodes"][2]["problem"], &json["edges"][2]["condition"]], ["deadlock", "=amount > 0"]);
    assert!(graph(REFUND, &[]).contains(r#"shape=diamond, width=0.5, height=0.5, label="", xlabel="Owed?""#));
}

#[test]
fn every_shape_of_the_richest_samples_is_drawn() {
    let Some(suite) = suite() else { return };
    for name in ["B.2.0", "C.4.0", "C.6.0"] {
        let path = suite.join(format!("../samples/bpmn/miwg/{name}.bpmn"));
        let output = ddsac(["graph", "--format", "svg", path.to_str().unwrap()]);
        let source = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        let (source, picture) = (Document::parse(&source).unwrap(), Document::parse(&output.stdout).expect(name));
        let given = |tag: &str| source.descendants().filter(|it| it.tag_name().name() == tag).count();
        let drawn = |class| of_class(&picture, class).count();
        assert!(drawn("figure") + drawn("container") >= given("BPMNShape"), "{name}");
        assert!(drawn("flow") >= given("BPMNEdge"), "{name}");
    }
}
