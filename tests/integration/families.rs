//! Named types, families, parameters and quantifiers, through every command.

use crate::support::Folder;
use crate::support::solvers::Solver;
use crate::tables::{self, page, run, verdicts};
use serde_json::json;

const BANK: &str = "\
const N = 2
type Id = 1..N
var balance[i: Id]: int = if i == 1 then 3 else 0
states trading[Id], gone[Id]
initial sum(trading[i] for i in Id)
final sum(gone[i] for i in Id)
action pay(from, to: Id, n: int): trading[from] -> trading[from]
  when from != to && 0 < n <= balance[from] && balance[from]' == balance[from] - n && balance[to]' == balance[to] + n
action leave(i: Id): trading[i] -> gone[i] when i == N || balance[i] == 0
invariant conserved: sum(balance[i] for i in Id) == 3
witness emptied: pay(1, 2, 3) && X leave(1)
";

#[test]
fn claims_get_their_verdicts_with_a_shortest_run_or_a_certificate() {
    tables::assert_verdicts_and_certificates("families");
}

#[test]
fn the_export_reads_back_with_the_same_verdicts() {
    tables::assert_that_exports_keep_the_verdicts("families");
}

#[test]
fn the_formatter_and_the_reports_take_every_model() {
    tables::assert_that_other_commands_take_them("families");
}

#[test]
fn a_run_shows_arguments_and_cells() {
    let output = run(BANK, "verify --only emptied --explain");
    assert_eq!((output.status, &*output.stderr), (0, ""));
    insta::assert_snapshot!(output.stdout);
}

#[test]
fn json_names_cells_and_gives_arguments_beside_the_bare_action() {
    let model = r#"enum Size { small, large }
        var allowed[1..1, 2..2]: bool = false  var stock[Size]: rat = 0
        states s[bool]  initial s[false]  final s[true]
        action tick
        action put(size: Size, on: bool, r: rat, note: string): s[false] -> s[on] when allowed[1, 2]' && stock[size]' == r
        witness w: tick && X put(large, true, 0.5, "a")"#;
    let values = |allowed, large| json!({ "allowed[1, 2]": allowed, "stock[small]": "0", "stock[large]": large });
    let arguments = json!({ "size": "large", "on": true, "r": "1/2", "note": "a" });
    let trace = json!([
        { "action": null, "states": ["s[false]"], "values": values(false, "0") },
        { "action": "tick", "states": ["s[false]"], "values": values(false, "0") },
        { "action": "put", "arguments": arguments, "states": ["s[true]"], "values": values(true, "1/2") },
    ]);
    assert_eq!(run(model, "verify --format json").json()["claims"][0]["trace"], trace);
}

#[test]
fn the_page_shows_arguments_and_cells() {
    let page = page(BANK, "verify --only emptied");
    assert_eq!(page["model"]["variables"][1]["name"], "balance[2]");
    assert_eq!(page["model"]["states"], json!(["trading[1]", "trading[2]", "gone[1]", "gone[2]"]));
    assert_eq!(page["model"]["transitions"][0]["action"], "pay(1, 2, n)");
    let position = &page["findings"][0]["run"]["positions"][1];
    assert_eq!((&position["step"]["action"], &position["values"]), (&json!("pay(1, 2, 3)"), &json!(["0", "3"])));
    assert_eq!(position["step"]["conditions"][2]["filled"], "3 == 0 + 3");
}

#[test]
fn a_large_parameter_is_one_transition_and_a_small_one_is_listed() {
    for (ty, labels) in [
        ("int", &["set(v)"][..]),
        ("0..", &["set(v)"]),
        ("1..1000", &["set(v)"]),
        ("1..1000000000000000000000000", &["set(v)"]),
        ("rat in 0..1", &["set(v)"]),
        ("1..2", &["set(1)", "set(2)"]),
    ] {
        let graph = run(&format!("var x: rat = 0 action set(v: {ty}) when x' == v"), "graph").stdout;
        let found = graph.split("label=\"").filter(|it| it.starts_with("set(")).map(|it| &it[.."set(v)".len()]);
        assert_eq!(found.collect::<Vec<_>>(), labels, "{graph}");
    }
}

#[test]
fn past_a_limit_of_expansion_there_is_one_error_that_names_it() {
    let huge = "1..1000000000000000000000000";
    for (model, limit) in [
        (format!("var n[{huge}, {huge}]: int = 0"), "100,000 cells"),
        (format!("states s[{huge}] initial s[1] final any"), "100,000 cells"),
        ("var n[1..400]: int = 0 action go(i, j: 1..400) when n[i]' == n[j]".into(), "100,000 instances"),
        (format!("var x: int = 1 action go(k: {huge}) when x' == k * x"), "100,000 instances"),
        (format!("var x: int = 0 action go when exists i in {huge}: x' == i"), "1,000,000 copies"),
        ("var x: int = 0 invariant p: count(x > i + j for i, j in 1..1001) > 0".into(), "1,000,000 copies"),
        (format!("states s initial sum(s for i in {huge}) final any"), "1,000,000 copies"),
    ] {
        let output = run(&model, "check");
        assert_eq!((output.status, output.codes()), (2, vec!["too-large"]), "{model}");
        assert!(output.stderr.contains(limit), "{}", output.stderr);
    }
}

#[test]
fn a_message_is_shown_once_for_all_copies() {
    for (line, code) in [
        ("action go(i, j: Id) when n[i]' == m[j]", "unknown-name"),
        ("action go(i, j: Id) when n[i + j]' == 0", "bad-index"),
        ("action go(i, j: Id) when n[i]' == 0 || n[j] > 0", "partly-primed"),
        ("action go(i, j: Id) when n[i]' == 0 && n[j]' >= 0", "aliased-cell"),
        ("action go(i: Id) when !(n[n[i]] > 0)", "index-out-of-range"),
        ("action go(i: Id) when n[i] > 0 && n[i]' == 0", "dead-action"),
        ("invariant p: forall i, j in Id: n[i] * n[j] == 0", "nonlinear"),
        ("invariant p: forall i, j in Id: n[i] / (j - j) == 0", "bad-divisor"),
        ("invariant p: forall i in Id: n[i] > 0 -> n[1] > 5", "vacuous-claim"),
    ] {
        let model = format!("type Id = 1..4\nvar n[Id]: int = 0\n{line}\ninvariant calm: n[1] >= 0");
        let output = run(&model, if code == "vacuous-claim" { "verify" } else { "check" });
        assert_eq!(output.codes(), [code], "{line}\n{}", output.stderr);
    }
}

#[test]
fn an_index_that_can_be_outside_its_type_is_reported_only_where_that_is_reachable() {
    let model = |most| format!("var at: int = 1 var n[1..2]: int = 0 action go when at' == {most} && n[at]' == 1");
    assert_eq!(run(&model(2), "check").stderr, "");
    insta::assert_snapshot!(run(&model(3), "check").stderr);
}

#[test]
fn soundness_shows_instances_and_calls_an_action_dead_only_if_all_are() {
    assert_eq!(run(BANK, "sound").stdout, "✓ m.ddsa is sound\n");
    let stuck = BANK.replace("i == N || balance[i] == 0", "i == 1 || balance[i] == 0");
    let output = run(&format!("{stuck}action waive(i: Id) when balance[i] > 3"), "sound");
    assert_eq!(output.status, 1);
    assert_eq!(output.stdout.matches("dead-action:").count(), 1, "{}", output.stdout);
    assert!(output.stdout.contains("no run takes `waive`, with any arguments"), "{}", output.stdout);
    assert!(output.stdout.contains("this is false in every reachable configuration"), "{}", output.stdout);

    let model =
        "states s[1..2], end  initial s[1]  final end  action go(i: 1..2): s[1] -> s[i]  action stop: s[1] -> end";
    let report = run(model, "sound --format json").json();
    let [problem] = &report["problems"].as_array().unwrap()[..] else { panic!("{report}") };
    let step = json!({ "action": "go", "arguments": { "i": "2" }, "states": ["s[2]"], "values": {} });
    assert_eq!((&problem["kind"], &problem["trace"][1]), (&json!("deadlock"), &step));
}

#[test]
fn the_summary_names_cells_and_counts_no_tokens_without_states() {
    let model = "var n[1..2]: rat = 0 action up(i: 1..2) when n[i]' > n[i] invariant p: n[1] >= 0";
    insta::assert_snapshot!(run(model, "summary").stdout);
}

#[test]
fn the_export_keeps_families_and_declares_each_instance() {
    insta::assert_snapshot!(run(BANK, "export --format ddsa").stdout);
}

#[test]
fn a_net_has_the_runs_of_the_model_under_plain_names() {
    let stateless = "var n[-1..0]: 0..2 = 0 action up(i: -1..0, by: 1..) when n[i]' == n[i] + by";
    for (model, claims, expected) in [
        (
            BANK,
            ["--invariant=balance_1 + balance_2 == 3", "--witness=F `gone[1]`", "--invariant=pay_n != 2"],
            ["holds", "holds 3", "fails 1"],
        ),
        (
            stateless,
            ["--invariant=n_m1 + n_0 < 4", "--witness=last", "--invariant=n_m1 <= 2"],
            ["fails 2", "holds 0", "holds"],
        ),
    ] {
        let folder = Folder::with(&[("net.pnml", &run(model, "export --format pnml").stdout)]);
        assert_eq!(verdicts(&folder.ddsac(["verify", "net.pnml", "--format=json"].iter().chain(&claims))), expected);
    }
}

#[test]
fn z3_gives_the_same_answers_on_the_horn_clauses() {
    let scripts =
        ["conserved", "emptied"].map(|claim| run(BANK, &format!("export --format chc --only {claim}")).stdout);
    Solver::must_parse_strictly(&scripts);
    Solver::find("z3").inspect(|z3| assert_eq!(z3.answers(&scripts), ["sat\n", "unsat\n"]));
}

#[test]
fn the_formatter_spaces_the_new_forms() {
    let untidy = "type   Id=1 .. N\nconst N=3\nvar a [ i:Id,bool ] :int=i\nstates s[Id],t [ 1..2 ]
initial sum( s[i]for i in Id if i>1 )\nfinal any\n
action pay ( from,to:Id,n:int in 0.. )silent:s[from]->s[to]writes a[ from,false ] when n>0\n
action tick(i:Id)when forall j in -1..i:a [i,true] '>j\n// allow(vacuous-claim)
invariant p   fails  when N>2:forall i,j in Id:a[i,true]>=count(a[j,b]>0 for b in bool)
property q fails:G[ pay( 1,_,_ ) ]< tick(2) >once( s[1] )\n";
    let tidy = "type Id = 1..N\nconst N = 3\nvar a[i: Id, bool]: int = i\nstates s[Id], t[1..2]
initial sum(s[i] for i in Id if i > 1)\nfinal any\n
action pay(from, to: Id, n: int in 0..) silent: s[from] -> s[to] writes a[from, false] when n > 0\n
action tick(i: Id) when forall j in -1..i: a[i, true]' > j\n// allow(vacuous-claim)
invariant p fails when N > 2: forall i, j in Id: a[i, true] >= count(a[j, b] > 0 for b in bool)
property  q fails: G [pay(1, _, _)] <tick(2)> once(s[1])\n";
    let folder = Folder::with(&[("m.ddsa", untidy)]);
    assert_eq!(folder.ddsac(["fmt", "m.ddsa"]).status, 0);
    assert_eq!(std::fs::read_to_string(folder.path().join("m.ddsa")).unwrap(), tidy);
}

/// Each `§` is the word, as every kind of name in turn, at the start and at the end of a line.
#[test]
fn the_special_words_and_the_new_functions_can_be_any_name() {
    let rest = "states s, t initial s final t";
    let models = [
        format!("var\n§: int = 0 {rest} action go: s -> t writes\n§\nwhen\n§' ==\n§ + 1 witness w: F 1 ==\n§\n"),
        "states s,\n§\ninitial s final\n§\naction go: s ->\n§\nwitness w: F\n§ U\n§\n".into(),
        format!("{rest} action §: s -> t witness w: § && <§> t && [§] t"),
        format!("{rest} action\n§ silent: s -> t witness w:\n§"),
        format!("system § const § = 1 {rest} action go: s -> t witness §: § == 1"),
        format!("def §(p, q) = p && q {rest} action go: s -> t witness w: §(s, go)"),
        format!("def f(§) = X § {rest} action go: s -> t witness w: f(t)"),
        format!("enum § {{ a, b }} var v:\n§ = a {rest} action go: s -> t witness w: v == a"),
        format!("enum E {{ §, b }} var v: E =\n§\n{rest} action go: s -> t witness w: v in {{§}}"),
    ];
    let words = ["type", "fails", "silent", "fair", "sum", "count", "once", "since", "previously", "historically"];
    let folder = Folder::with(&[]);
    for (word, (number, model)) in words.iter().flat_map(|word| models.iter().enumerate().map(move |it| (word, it))) {
        folder.write(&format!("{word}{number}.ddsa"), model.replace('§', word));
    }
    let output = folder.ddsac(["verify", ".", "--format", "json"]);
    assert_eq!((output.status, &*output.stderr), (0, ""));
    let steps: Vec<_> =
        output.json_lines().iter().map(|it| it["claims"][0]["trace"].as_array().map(Vec::len)).collect();
    assert_eq!(steps, vec![Some(2); words.len() * models.len()]);
}
