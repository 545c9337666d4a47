//! Inhibitor, reset and read arcs as each tool spells them, and what they do in every command.

use crate::support::{Folder, Output};

/// A net in which `t` takes a token from `i` to `o`, with further arcs between `t` and `p`, which has two tokens.
fn run(arcs: &str, args: &[&str]) -> Output {
    let net = format!(
        r#"<pnml><net id="n" type="P/T net"><place id="i" initialMarking="1"/><place id="p" initialMarking="2"/>
<place id="o" finalMarking="1"/><transition id="t"/><arc source="i" target="t"/><arc source="t" target="o"/>
{arcs}
</net></pnml>"#
    );
    Folder::with(&[("net.pnml", &net)]).ddsac(args.iter().chain(&["net.pnml"]))
}

/// The transition as `export` prints it, and the codes of the warnings.
fn read(arcs: &str) -> (String, String) {
    let output = run(arcs, &["export", "--format", "ddsa"]);
    assert_eq!(output.status, 0, "{arcs}\n{}", output.stderr);
    (output.stdout.split_once("action t: ").unwrap().1.trim().to_owned(), output.codes().join(" "))
}

fn arc(attributes: &str, children: &str) -> String {
    format!(r#"<arc id="a" source="p" target="t" {attributes}>{children}</arc>"#)
}

#[test]
fn each_tools_spelling_is_read() {
    let (empty, below_3) = ("i -> o when tokens(p) == 0", "i -> o when tokens(p) < 3");
    let (reset, reads, reads_3) = ("i -> o clears p", "i + p -> p + o", "i + 3 * p -> 3 * p + o");
    let three = "<inscription><text>3</text></inscription>";
    let arctype = |kind: &str| format!("<arctype><text>{kind}</text></arctype>");
    let in_woped =
        |kind: &str| format!(r#"<toolspecific tool="WoPeD" version="1.0"><type>{kind}</type></toolspecific>"#);
    for (tool, arcs, expected) in [
        ("ProM", arc("", &format!("<name><text>1</text></name>{}", arctype("inhibitor"))), empty),
        ("ProM", arc("", &arctype("reset")), reset),
        ("ProM", arc("", &(arctype("read") + three)), reads_3),
        ("ProM, as Yasper", arc("", "<type><text>reset</text></type>"), reset),
        ("pm4py", arc("", &arctype("inhibitor")), empty),
        ("pm4py", arc("", &(three.to_owned() + &arctype("reset"))), reset),
        ("PIPE", arc("", r#"<inscription/><type value="inhibitor"/>"#), empty),
        ("PIPE", arc("", r#"<inscription><value>Default,3</value></inscription><type value="inhibitor"/>"#), below_3),
        ("TINA", arc("", &format!(r#"{three}<type value="test"/>"#)), reads_3),
        ("TAPAAL", arc(r#"type="tapnInhibitor" inscription="[0,inf)" weight="3""#, ""), below_3),
        ("TAPAAL's export", arc(r#"type="inhibitor""#, three), below_3),
        (
            "TAPAAL's engines",
            r#"<inhibitorArc source="p" target="t" inscription="[0,inf)" weight="3"/>"#.into(),
            below_3,
        ),
        ("WoPeD", arc("", &(in_woped("inhibitor") + three)), below_3),
        ("WoPeD", arc("", &in_woped("reset")), reset),
        ("WoPeD", arc("", &in_woped("read")), reads),
        ("ePNK", arc(r#"type="inhibit""#, ""), empty),
        ("ePNK", arc(r#"type="read""#, ""), reads),
        ("ePNK's YAWL", arc(r#"type="RESET""#, ""), reset),
        ("a flag", arc("", "<toolspecific><readArc/></toolspecific>"), reads),
        ("a flag", arc(r#"inhibitor="true""#, ""), empty),
        ("YAPNE", format!(r#"<arc source="t" target="p">{}</arc>"#, arctype("reset")), reset),
    ] {
        assert_eq!(read(&arcs), (expected.to_owned(), String::new()), "{tool}: {arcs}");
    }
    assert_eq!(read(&arc("", &(arctype("inhibitor") + three))), (below_3.into(), "inhibitor-weight".into()));
    assert_eq!(read(&arc(r#"type="inhibitor" weight="0""#, "")), (empty.into(), "inhibitor-weight".into()));
}

#[test]
fn arcs_on_one_place_combine() {
    let of = |arcs: &[(&str, u8)]| {
        read(
            &arcs
                .iter()
                .map(|(kind, weight)| arc(&format!(r#"type="{kind}" weight="{weight}""#), ""))
                .collect::<String>(),
        )
        .0
    };
    assert_eq!(of(&[("read", 3), ("normal", 1)]), "i + 3 * p -> 2 * p + o");
    assert_eq!(of(&[("normal", 2), ("read", 1)]), "i + 2 * p -> o");
    assert_eq!(of(&[("read", 2), ("reset", 1)]), "i + 2 * p -> o clears p");
    assert_eq!(of(&[("inhibitor", 5), ("inhibitor", 4), ("normal", 1)]), "i + p -> o when tokens(p) < 4");
}

#[test]
fn an_arc_of_no_known_meaning_is_refused() {
    for (arcs, message) in [
        (arc(r#"type="signal""#, ""), "signal arcs are not supported"),
        (arc(r#"type="reset""#, "<arctype>inhibitor</arctype>"), "combined reset and inhibitor arcs are not supported"),
        (arc("", "<toolspecific><arctype>signal</arctype></toolspecific>"), "signal arcs are not supported"),
        (r#"<stopwatchArc source="p" target="t"/>"#.into(), "stopwatch arcs are not supported"),
        (r#"<arc source="t" target="p" type="inhibitor"/>"#.into(), "this inhibitor arc leads to a place"),
    ] {
        let output = run(&arcs, &["check"]);
        assert!(output.status == 2 && output.codes().len() == 1 && output.stderr.contains(message), "{output:#?}");
    }
}

#[test]
fn a_deadlock_points_at_the_arc_that_blocks() {
    insta::assert_snapshot!(run(&arc(r#"type="inhibitor""#, ""), &["sound"]).stdout);
    assert_eq!(run(&arc(r#"type="reset""#, ""), &["sound"]).status, 0);
}

const QUEUE: &str = "states open, waiting, closed, cancelled
initial open
final any in { closed, cancelled }

action arrive:      open           -> open + waiting when tokens(waiting) < 500
action drop silent: open + waiting -> open
action close:       open           -> closed         when tokens(waiting) == 0
action cancel:      open           -> cancelled      clears waiting

invariant limited: tokens(waiting) <= 500
invariant roomy: tokens(waiting) < 400
property  swept: G (cancelled -> !waiting)
";

#[test]
fn every_command_takes_the_new_parts_of_a_system() {
    let folder = Folder::with(&[("m.ddsa", QUEUE)]);
    let file = folder.ddsac(["verify", "m.ddsa", "--format", "json", "--certificate", "proofs"]).json();
    let claims = file["claims"].as_array().unwrap();
    assert_eq!(Vec::from_iter(claims.iter().map(|it| it["verdict"].as_str().unwrap())), ["holds", "fails", "holds"]);
    assert_eq!(claims[1]["trace"].as_array().unwrap().last().unwrap()["states"].as_array().unwrap().len(), 401);
    assert!(claims[0]["certificate"].is_string() && claims[1]["trace"][0]["values"].as_object().unwrap().is_empty());
    for command in [&["sound"][..], &["fmt", "--check"], &["summary"], &["graph", "--kind", "constraints"]] {
        assert_eq!(folder.ddsac(command.iter().chain(&["m.ddsa"])).status, 0, "{command:?}");
    }
    let graph = folder.ddsac(["graph", "m.ddsa", "--format", "dot"]).stdout;
    assert!(["silent", "clears waiting", "tokens(waiting)"].iter().all(|words| graph.contains(words)), "{graph}");
    assert_eq!(folder.ddsac(["sound", "--safe", "m.ddsa"]).status, 1);
}
