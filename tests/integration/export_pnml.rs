//! `ddsac export --format pnml`: what it prints and refuses, and that ddsac and pm4py read it.

use crate::support::{Folder, Output};
use std::io::Write;
use std::process::Command;

const SHOP: &str = r#"system `Tom & Jerry's <shop>`
enum Tier { basic, gold }
var tier: Tier = basic
var price: rat in 0..1000/3 = 0.5
var count: int in -3.. = -3
var note: string = ""
var express: bool = false
states cart, billing, packing, done
initial cart
final 2 * done
action `Place order`: cart -> billing + 2 * packing writes tier, note when price' > 0 && express' == !express
action bill: billing -> done when price' == (if tier == gold then 0.9 * price else price / 3)
action pack: 2 * packing -> done when (note == "a \"b\" \\" -> !express) && count' == floor(count / 2) + count % 2
"#;

fn export(folder: &Folder, file: &str) -> Output {
    folder.ddsac(["export", file, "--format", "pnml"])
}

/// Each claim's verdict, and the length of its run.
fn verdicts(folder: &Folder, file: &str, claims: &[String]) -> Vec<String> {
    let output =
        folder.ddsac(["verify", "--format", "json", file].into_iter().chain(claims.iter().map(String::as_str)));
    assert!(matches!(output.status, 0 | 1), "{output:#?}");
    let describe =
        |claim: &serde_json::Value| format!("{} {:?}", claim["verdict"], claim["trace"].as_array().map(Vec::len));
    output.json()["claims"].as_array().unwrap().iter().map(describe).collect()
}

fn exported(folder: &Folder, file: &str) -> &'static str {
    let output = export(folder, file);
    assert_eq!(output.status, 0, "{file}: {}", output.stderr);
    folder.write("net.pnml", output.stdout);
    "net.pnml"
}

fn witnesses(formulas: &[&str]) -> Vec<String> {
    formulas.iter().map(|formula| format!("--witness={formula}")).collect()
}

#[test]
fn enums_cases_and_fractions_are_put_in_other_words() {
    let folder = Folder::with(&[("shop.ddsa", SHOP)]);
    let output = export(&folder, "shop.ddsa");
    // The string with quotes, and `%`.
    assert_eq!((output.status, output.codes()), (0, vec!["not-for-prom"; 2]));
    insta::assert_snapshot!(output.stdout);
    let net = exported(&folder, "shop.ddsa");
    // `express` is always true when `pack` reads it. The reader itself has nothing to warn of.
    let warnings = folder.ddsac(["check", net]).stderr;
    assert_eq!((warnings.matches("warning[").count(), warnings.contains("warning[needless-branch]")), (1, true));
    let claims = witnesses(&[
        r#"F (tier == "gold" && last && price == 300)"#,
        r#"F (tier != "gold" && tier != "basic")"#,
        "F price == 1000 / 3",
        "F price > 1000 / 3",
        "F count == -1",
        r#"F note == "a \"b\" \\""#,
    ]);
    assert_eq!(
        verdicts(&folder, net, &claims).join(", ").replace('"', ""),
        "holds Some(4), fails None, holds Some(4), fails None, holds Some(4), fails None"
    );
}

#[test]
fn what_pnml_cannot_say_is_refused_by_name() {
    let ifs = (0..14).map(|n| format!("(if x > {n} then 1 else 0)")).collect::<Vec<_>>().join("\n + ");
    let models = [
        "var x: int = any\nvar third: rat = 1/3\nvar padded: string = \" a\"\nstates s\ninitial s\nfinal any"
            .to_owned(),
        "var x, `x + 1`, `2nd`: int = 0\nstates s, ` t`\ninitial s\nfinal none\naction a: s -> ` t`".to_owned(),
        format!("var x: int = 0\nstates s initial s final s\naction a: s -> s when x' == {ifs}"),
    ];
    let refusals = models.map(|model| {
        let output = export(&Folder::with(&[("m.ddsa", &model)]), "m.ddsa");
        assert_eq!((output.status, output.stdout.as_str()), (2, ""), "{}", output.stderr);
        output.stderr[output.stderr.find("error[not-in-pnml]").unwrap_or_else(|| panic!("{output:#?}"))..].to_owned()
    });
    insta::assert_snapshot!(refusals.concat());
}

#[test]
fn what_other_tools_may_miss_draws_a_warning() {
    let model = "var x: rat = 2.5\nstates s, t\ninitial s\nfinal s, t\naction a: s -> t when x' == ceil(x / 2)\nwitness w: F x == 2";
    let folder = Folder::with(&[("m.ddsa", model)]);
    insta::assert_snapshot!(export(&folder, "m.ddsa").stderr);
    let claims = witnesses(&["F x == 2", "F x == 1", "last"]);
    assert_eq!(verdicts(&folder, exported(&folder, "m.ddsa"), &claims), verdicts(&folder, "m.ddsa", &claims));
    let denied = folder.ddsac(["export", "m.ddsa", "--format", "pnml", "--deny-warnings"]);
    assert_eq!((denied.status, denied.stdout.as_str()), (2, ""));
}

#[test]
fn the_suite_reads_back_with_the_same_verdicts() {
    let Some(suite) = crate::support::suite() else { return };
    let folder = Folder::with(&[]);
    for rows in crate::support::rows::rows(&suite, "nets").unwrap().chunk_by(|a, b| a.file == b.file) {
        let claims: Vec<_> = rows.iter().map(|row| format!("--{}={}", row.kind, row.claim)).collect();
        let found = verdicts(&folder, exported(&folder, rows[0].path.to_str().unwrap()), &claims);
        for (row, found) in rows.iter().zip(found) {
            assert!(found.starts_with(&format!("\"{}\"", row.verdict)), "{}: {}", row.file, row.claim);
        }
    }
    for name in ["auction", "b1", "b1_int", "b2", "b3", "b4"] {
        let path = suite.join(format!("models/{name}.ddsa")).display().to_string();
        let claim = |line: &str| {
            let (kind, rest) = line.split_once(' ').filter(|(kind, _)| matches!(*kind, "witness" | "property"))?;
            Some(format!("--{kind}={}", rest.split_once(':')?.1))
        };
        let claims: Vec<_> = std::fs::read_to_string(&path).unwrap().lines().filter_map(claim).collect();
        assert_eq!(verdicts(&folder, exported(&folder, &path), &claims), verdicts(&folder, &path, &[]), "{name}");
    }
}

/// A Python that has pm4py: the one in `DDSAC_TEST_PM4PY`, which must have it, or else `python3` if that does.
fn python() -> Option<String> {
    let has_pm4py = |python: &String| {
        Command::new(python).args(["-c", "import pm4py"]).output().is_ok_and(|it| it.status.success())
    };
    let python = std::env::var("DDSAC_TEST_PM4PY").ok().or_else(|| Some("python3".into()).filter(has_pm4py));
    if python.is_none() {
        // Unlike `eprintln!`, this is not hidden when the test passes.
        std::io::stderr().write_all(b"skipped: pm4py is not installed\n").unwrap();
    }
    python
}

/// Prints what pm4py has read of the first net, and saves the second again.
const SCRIPT: &str = r#"
import json, pm4py
from pm4py.objects.petri_net.data_petri_nets.semantics import evaluate_guard
net, initial, final = pm4py.read_pnml("shop.pnml")
name = lambda node: node.properties.get("place_name_tag") or node.label
tokens = lambda marking: {name(place): count for place, count in marking.items()}
bill = next(t for t in net.transitions if t.label == "bill").properties["guard"].replace("price'", "paid")
print(json.dumps({
    "initial": tokens(initial),
    "final": tokens(final),
    "arcs": sorted([name(arc.source), name(arc.target), arc.weight] for arc in net.arcs),
    "guards": {t.label: t.properties["guard"] for t in net.transitions},
    "writes": {t.label: t.properties["writeVariable"] for t in net.transitions},
    "variables": [[v["name"], v["type"]] for v in net.properties["variables"]],
    "billed": [evaluate_guard(bill, [], {"tier": "gold", "price": 10, "paid": paid}) for paid in (9, 10)],
}, sort_keys=True))
pm4py.write_pnml(*pm4py.read_pnml("net.pnml"), "saved.pnml")
"#;

#[test]
fn pm4py_reads_the_guards_and_markings_and_saves_a_net_with_the_same_verdicts() {
    let Some(python) = python() else { return };
    // pm4py keeps only one final marking.
    let auction = include_str!("../../examples/auction.ddsa").replace("final sold, unsold", "final sold");
    let folder = Folder::with(&[("shop.ddsa", SHOP), ("auction.ddsa", &auction)]);
    folder.write("shop.pnml", export(&folder, "shop.ddsa").stdout);
    exported(&folder, "auction.ddsa");
    let output = crate::support::finish(Command::new(python).args(["-c", SCRIPT]).current_dir(folder.path()));
    assert_eq!(output.status, 0, "{}", output.stderr);
    let read: serde_json::Value = serde_json::from_str(output.stdout.lines().last().unwrap()).unwrap();
    insta::assert_snapshot!(
        read.as_object().unwrap().iter().map(|(key, value)| format!("{key}: {value}\n")).collect::<String>()
    );
    // pm4py names a place by its id when it saves, so these speak of actions and variables.
    let claims = witnesses(&[
        "F (charge && days > 0 && offer <= threshold)",
        "F (bidder == 1 && F (charge && bidder != 1))",
        "F price == 12.5",
    ]);
    assert_eq!(verdicts(&folder, "saved.pnml", &claims), verdicts(&folder, "auction.ddsa", &claims));
}
