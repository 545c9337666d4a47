//! Verdicts that would mislead get a warning, and each help can be followed literally.

use crate::support::{Folder, Output};
use serde_json::Value;
use std::collections::BTreeSet;

const BASE: &str = "import std.math
    const parts = 0
    enum Size { small, large }
    var x, y: rat = 0 var n: int in 0..9 = 0 var b: bool = false var s: string = \"\" var e: Size = small
    states open, closed initial open final closed
    action close: open -> closed writes x, y, n, b, s, e\n";

fn run(command: &str, file: &str, model: &str, flags: &[&str]) -> Output {
    Folder::with(&[(file, model)]).ddsac([command, file].iter().chain(flags))
}

fn json(command: &str, model: &str) -> Value {
    run(command, "m.ddsa", model, &["--format", "json"]).json()
}

/// The messages with this code, each with its line.
fn messages<'a>(report: &'a Value, code: &str) -> Vec<(usize, &'a str)> {
    let all = ["errors", "warnings"].into_iter().flat_map(|key| report[key].as_array().unwrap());
    let found = all.filter(|it| it["code"] == code);
    found.map(|it| (it["labels"][0]["line"].as_u64().unwrap() as usize, it["message"].as_str().unwrap())).collect()
}

/// Checks one action for each guard, and gives for each the messages with this code.
fn on_guards(defs: &str, guards: &[&str], code: &str) -> Vec<Vec<String>> {
    let actions = guards.iter().map(|guard| format!("action go: open -> open writes x, y, n, b, s, e when {guard}\n"));
    let report = json("check", &format!("{}{defs}\n{BASE}", actions.collect::<String>()));
    let found = messages(&report, code);
    (1..=guards.len()).map(|line| found.iter().filter(|it| it.0 == line).map(|it| it.1.to_owned()).collect()).collect()
}

#[test]
fn a_comparison_that_its_variables_cannot_change_gets_a_warning() {
    let always = "x >= x; x + 1 > x; x - x == 0; 2 * x == x + x; x' == x'; 0 * x < 1; x + y == y + x; 0 < y <= y; b == b; \
        b != !b; (x > 0) == (0 < x); s == s; e' == e'; e in {small, large}; b in {true, false}; x in {x, 1}; n % 2 < 2; \
        (n + 2) % 2 == n % 2; floor(x) <= x; ceil(x) < x + 1; floor(n) == n; abs(x) >= 0; max(x, y) >= x; \
        (if b then 1 else 2) > 0; (if b then s else s) == s; x + parts == x";
    let never =
        "x == x + 1; x < x; s != s; e != e; b == !b; 2 * n == 1; n == 0.5; n % 2 == 2; x in {}; x / 2 > 0.5 * x";
    let neither = "x' >= x; x >= y; 2 * x > x; 2 * x == 1; n >= 0; n <= 9; parts == 0; 1 < 2; b == true; b' == !b; s' == s; \
        e in {small}; s in {\"a\", \"b\"}; x in {x + 1, 2}; floor(x) == x; abs(x) > 0; max(x, x) > 0; unchanged(x); \
        clamp(x, y, y) > 0; (if parts > 0 then x else 0) < 5; parts > 0 && x + parts > x";
    for (guards, truth) in [(always, Some(true)), (never, Some(false)), (neither, None)] {
        let guards: Vec<_> = guards.split("; ").collect();
        for (guard, found) in guards.iter().zip(on_guards("", &guards, "constant-comparison")) {
            assert_eq!(
                found,
                Vec::from_iter(truth.map(|truth| format!("this comparison is always {truth}"))),
                "{guard}"
            );
        }
    }
}

#[test]
fn it_gets_one_in_defs_nets_and_flags_too() {
    let net = r#"<pnml><net><place id="i"><initialMarking><text>1</text></initialMarking></place><place id="o"/>
        <transition id="pay" guard="GUARD"/><arc source="i" target="pay"/><arc source="pay" target="o"/>
        <variables><variable type="Double"><name>x</name><initialValue>0</initialValue></variable></variables></net></pnml>"#;
    let with_def = format!("{BASE}def at_least(p, q) = p >= q def apart(p, q) = p != q -> p > 9\n");
    for (file, model, claim, count) in [
        ("m.ddsa", with_def.clone(), "G at_least(x, x)", 1),
        ("m.ddsa", with_def.clone(), "G (at_least(x, x) || at_least(x, y))", 1),
        ("m.ddsa", with_def.clone(), "G apart(x, x)", 1),
        ("m.ddsa", with_def.clone(), "G (apart(x, x) || apart(x, y))", 0),
        ("m.ddsa", with_def, "G (x > y -> at_least(x, y))", 0),
        ("m.pnml", net.replace("GUARD", "x' == x'"), "F o", 1),
        ("m.pnml", net.replace("GUARD", "x' > x"), "G (pay -> WX x >= x)", 1),
        ("m.pnml", net.replace("GUARD", "x' > x"), "F o", 0),
    ] {
        let output = run("verify", file, &model, &["--property", claim]);
        assert_eq!((output.status, output.stderr.matches("[constant-comparison]").count()), (0, count), "{output:?}");
    }
}

#[test]
fn a_bad_divisor_is_an_error_unless_a_constant_rules_out_its_branch() {
    let defs = "def or_zero(k, v) = if k > 0 then v else 0";
    let ruled_out = "x' == (if parts > 0 then 10 / parts else 0); x' == (if parts == 0 then x else x / parts); \
        parts > 0 && x' == x / parts; x' == x / parts && parts > 0; parts == 0 || n % parts == 0; parts > 0 -> x > 1 / parts; \
        if b && parts > 0 then n % (parts - 1) == 0 else b; parts > 0 && (b || x / parts > 1); x' == or_zero(parts, y / parts)";
    let live = "x' == (if parts == 0 then 10 / parts else 0); x' == (if b then x / parts else 0); parts == 0 && x / parts > 1; \
        parts > 0 || n % parts == 0; parts == 0 -> x > 1 / parts; 1 / parts > 5 && false == false; \
        if b || parts > 0 then x / parts > 1 else b; x' == or_zero(1, y / parts); if 1 / parts > 0 then b else b";
    for (guards, count) in [(ruled_out, 0), (live, 1)] {
        let guards: Vec<_> = guards.split("; ").collect();
        for (guard, found) in guards.iter().zip(on_guards(defs, &guards, "bad-divisor")) {
            assert_eq!(found.len(), count, "{guard}");
        }
    }
    assert_eq!(on_guards("", &["parts > 0 && open"], "not-in-guard")[0].len(), 1);
    assert_eq!(on_guards("", &["parts > 0 && s / parts > 1"], "type-mismatch")[0].len(), 1);
}

#[test]
fn the_branch_that_a_constant_leaves_decides_the_verdict() {
    let model = "const parts = 0 const each = if parts > 0 then 10 / parts else 0
        var share: rat = 0 states s initial s final s
        action split: s -> s when share' == (if parts > 0 then 10 / parts else 0)
        invariant nothing: share == 0 invariant fair: share in {0, each}";
    for (parts, status) in [("parts=0", 0), ("parts=4", 1)] {
        let output = run("verify", "m.ddsa", model, &["--const", parts, "--deny-warnings"]);
        assert_eq!((output.status, output.stderr.as_str()), (status, ""), "{output:?}");
    }
}

/// A model whose only complete run takes these steps, each named by a letter, and which makes these claims.
fn word_model(word: &str, claims: &[String]) -> String {
    let mut model =
        format!("import std.declare import std.patterns states at0, off initial at0 final at{}\n", word.len());
    // The other actions happen too, but only on runs that cannot complete.
    model.extend("abopqrstz".chars().map(|action| format!("action {action}: at0 -> off\n")));
    model.extend(
        word.chars().zip(1..).map(|(action, to)| format!("states at{to} action {action}: at{} -> at{to}\n", to - 1)),
    );
    model.extend(claims.iter().map(|claim| format!("property `{claim}`: {claim}\n")));
    model
}

/// Each claim must hold on the run, and get one warning if it `is_idle` and none otherwise.
fn assert_idle(word: &str, claims: &[(String, bool)]) {
    let formulas: Vec<_> = claims.iter().map(|(claim, _)| claim.clone()).collect();
    let report = json("verify", &word_model(word, &formulas));
    let found = messages(&report, "vacuous-claim");
    for (index, (claim, is_idle)) in claims.iter().enumerate() {
        assert_eq!(report["claims"][index]["verdict"], "holds", "{claim} on {word}: {}", report["errors"]);
        let count = found.iter().filter(|(_, message)| message.contains(&format!("`{claim}`"))).count();
        assert_eq!(count, usize::from(*is_idle), "{claim} on {word}");
    }
}

fn defs(library: &str) -> BTreeSet<String> {
    library.lines().filter_map(|line| Some(line.strip_prefix("def ")?.split('(').next()?.to_owned())).collect()
}

#[test]
fn every_template_of_declare_warns_if_it_is_never_activated() {
    // Each template with a run that activates it, and one that satisfies it without, if it has an activation.
    let table = [
        ("existence(a)", "a", None),
        ("absence(a)", "b", None),
        ("at_most_once(a)", "a", Some("b")),
        ("exactly_once(a)", "a", None),
        ("starts_with(a)", "a", None),
        ("ends_with(a)", "a", None),
        ("choice(a, b)", "a", None),
        ("exclusive_choice(a, b)", "a", None),
        ("responded_existence(a, b)", "ab", Some("b")),
        ("coexistence(a, b)", "ab", Some("o")),
        ("response(a, b)", "ab", Some("b")),
        ("precedence(a, b)", "ab", Some("a")),
        ("succession(a, b)", "ab", Some("o")),
        ("alternate_response(a, b)", "ab", Some("b")),
        ("alternate_precedence(a, b)", "ab", Some("a")),
        ("alternate_succession(a, b)", "ab", Some("o")),
        ("chain_response(a, b)", "ab", Some("b")),
        ("chain_precedence(a, b)", "ab", Some("a")),
        ("chain_succession(a, b)", "ab", Some("o")),
        ("not_succession(a, b)", "ba", Some("b")),
        ("not_chain_succession(a, b)", "ba", Some("b")),
        ("not_response(a, b)", "ba", Some("b")),
        ("not_chain_response(a, b)", "ba", Some("b")),
        ("not_precedence(a, b)", "ba", Some("a")),
        ("not_chain_precedence(a, b)", "ba", Some("a")),
        ("not_responded_existence(a, b)", "a", Some("b")),
        ("not_coexistence(a, b)", "", Some("a")),
        ("not_coexistence(a, b)", "", Some("b")),
    ];
    let names = table.iter().map(|(call, ..)| call.split('(').next().unwrap().to_owned());
    assert_eq!(defs(include_str!("../../stdlib/declare.ddsa")), names.collect());
    for word in ["a", "b", "o", "ab", "ba"] {
        let rows = table.iter().filter(|&&(_, active, idle)| active == word || idle == Some(word));
        assert_idle(word, &rows.map(|&(call, active, _)| (call.to_owned(), active != word)).collect::<Vec<_>>());
    }
    let either = word_model("a", &["not_coexistence(a, b)".to_owned()]) + "action b: at0 -> at1";
    assert_eq!(messages(&json("verify", &either), "vacuous-claim"), []);
}

#[test]
fn every_pattern_in_every_scope_warns_if_it_is_never_activated() {
    // Each pattern with steps that activate and satisfy it, and steps that lack its trigger, if it has one.
    let patterns = [
        ("absent", "p", "o", None),
        ("occurs", "p", "p", None),
        ("universal", "!z", "o", None),
        ("at_most_two_spells", "p", "p", Some("o")),
        ("precedes", "s, p", "sp", Some("s")),
        ("leads_to", "p, s", "ps", Some("s")),
        ("two_precede", "s, t, p", "stp", Some("st")),
        ("precedes_two", "p, s, t", "pst", Some("pts")),
        ("two_lead_to", "s, t, p", "stp", Some("tsp")),
        ("leads_to_two", "p, s, t", "pst", Some("st")),
        ("leads_to_two_without", "p, s, t, z", "pst", Some("st")),
    ];
    let scopes = [
        ("", ""),
        ("_until", ", r"),
        ("_before", ", r"),
        ("_after", ", q"),
        ("_between", ", q, r"),
        ("_after_until", ", q, r"),
    ];
    let names = patterns.iter().flat_map(|(stem, ..)| scopes.map(|(scope, _)| format!("{stem}{scope}")));
    assert_eq!(defs(include_str!("../../stdlib/patterns.ddsa")), names.collect());
    for (stem, arguments, active, idle) in patterns {
        let check = |word: String, is_idle: fn(&str) -> bool| {
            assert_idle(
                &word,
                &scopes.map(|(scope, ends)| (format!("{stem}{scope}({arguments}{ends})"), is_idle(scope))),
            );
        };
        check(format!("q{active}r"), |_| false);
        check(active.to_owned(), |scope| !["", "_until"].contains(&scope));
        if let Some(idle) = idle {
            check(format!("q{idle}r"), |_| true);
            check(format!("or{active}qor"), |scope| !scope.is_empty());
        }
    }
    assert_idle("r", &[("absent_until(p, r)".to_owned(), true), ("universal_until(p, r)".to_owned(), true)]);
}

#[test]
fn a_rule_warns_wherever_it_helps_the_claim() {
    let claims = [
        ("F a && precedence(a, z)", true),
        ("F z || response(z, a)", true),
        ("G (a -> X precedence(a, z))", true),
        ("F z -> F a", true),
        ("if a then precedence(a, z) else F z", true),
        ("universal(z -> a)", true),
        ("response(z, a) -> F a", false),
        ("G (z -> false)", false),
        ("G (a -> X b)", false),
    ];
    assert_idle("ab", &claims.map(|(claim, is_idle)| (claim.to_owned(), is_idle)));
    let others = "def mine = precedence(a, z) property p: mine witness w: !response(z, a)";
    assert_eq!(messages(&json("verify", &(word_model("ab", &[]) + others)), "vacuous-claim").len(), 2);
}

#[test]
fn messages_about_claims_that_say_nothing() {
    let precedence = "import std.declare
var amount: rat in 0..500 = 0
states a, b, c
initial a
final c
action create: a -> b writes amount
action approve: b -> c when amount > 400
action pay: b -> c when amount <= 400
property large_paid_is_approved: precedence(approve, pay && amount > 1000)";
    let stuck = "import std.patterns states a, b, c initial a final c action go: a -> b, a -> c\nproperty p: absent(b)";
    let rules = ["leads_to_between(p, s, q, r)", "absent_after(p, z)", "q -> F z", "[q] F z"].map(str::to_owned);
    let models = [
        precedence.to_owned(),
        stuck.to_owned(),
        word_model("psqr", &rules).replace("at0 -> off", "at0 -> off when false"),
    ];
    let outputs = models.map(|model| run("verify", "m.ddsa", &model, &[]));
    assert!(outputs.iter().all(|output| output.status == 0), "{outputs:?}");
    insta::assert_snapshot!(outputs.map(|output| output.stderr).join("────\n"));
}

#[test]
fn stats_say_when_the_search_for_an_activation_gave_up() {
    // No search finds out that doubling never gives 3 times a large number.
    let model = "import std.declare var n, m: int = 1 states s initial s final s
        action double: s -> s when n' == 2 * n action triple: s -> s when m' == 3 * m
        property hard: response(n == m + 100003, true) property easy: response(n == 4, true)";
    for (claim, gives_up) in [("hard", true), ("easy", false)] {
        let output = run("verify", "m.ddsa", model, &["--stats", "--only", claim]);
        let said = output.stdout.clone() + &output.stderr;
        assert_eq!((output.status, said.contains("whether a premise ever holds")), (0, gives_up), "{output:?}");
    }
}

#[test]
fn following_a_help_gives_the_verdict_that_was_meant() {
    let model = |guard: &str, claim: &str| {
        format!(
            "var total: rat = 10 states open, closed initial open final closed
            action pay: open -> open when {guard} action close: open -> closed\n{claim}"
        )
    };
    let (falls, rises) = ("total' >= 0", "total' >= total");
    // A mistake, what its help says, and the text that this leads to, which holds where `total` rises only.
    for (mistake, help, mended) in [
        ("property p: G (pay -> WX total >= total)", "`total'` is its value", "property p: G (pay -> total' >= total)"),
        ("invariant p: pay -> X total >= 10", "`G (…)`", "property p: G (pay -> X total >= 10)"),
        ("invariant p: [pay] total >= 10", "`a -> x' > 0`", "invariant p: pay -> total' >= 10"),
        ("property p: G (pay -> total >= 10)", "write `total'`", "property p: G (pay -> total' >= 10)"),
    ] {
        let output = run("check", "m.ddsa", &model(falls, mistake), &[]);
        assert!(output.stderr.contains(help), "{output:?}");
        for (guard, status) in [(falls, 1), (rises, 0)] {
            let output = run("verify", "m.ddsa", &model(guard, mended), &[]);
            assert_eq!((output.status, output.stderr.as_str()), (status, ""), "{mended} where {guard}");
        }
    }
}

/// The manual says which of the catalogue's formulas differ from `std.patterns`.
#[test]
fn patterns_agree_with_the_catalogue_but_for_those_that_the_manual_lists() {
    let model = include_str!("catalogue.ddsa");
    let report = json("verify", model);
    let claims = report["claims"].as_array().unwrap();
    assert_eq!(claims.len(), 55, "{}", report["errors"]);
    let differing =
        claims.iter().filter(|claim| claim["verdict"] != "holds").map(|claim| claim["name"].as_str().unwrap());
    let (_, section) =
        include_str!("../../docs/language.md").split_once("#### Differences from the catalogue").unwrap();
    let rows = section.lines().take_while(|line| !line.starts_with("### ")).filter_map(|line| line.strip_prefix("| `"));
    let listed = rows.flat_map(|row| row.split(" |").next().unwrap().split(", ").map(|name| name.trim_matches('`')));
    assert_eq!(differing.collect::<BTreeSet<_>>(), listed.collect());
}
