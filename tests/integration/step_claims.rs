//! Claims with primes, patterns, past operators, and a quantifier over a type that is not finite.

use crate::support::solvers::Solver;
use crate::tables::{self, page, run, verdicts};
use serde_json::json;

/// Its one complete run is `put(2)`, `pay`, `ship`.
const SHOP: &str = "\
var total: int = 0
states cart, full, paid, shipped
initial cart
final shipped
action put(price: int): cart -> full when price == 2 && total' == price
action pay: full -> paid when total' == 0
action ship: paid -> shipped
invariant paid_first: shipped -> once(pay)
invariant grows: total' >= total
invariant just_paid: shipped -> previously(pay)
invariant never_owed: shipped -> historically(total == 0)
invariant owed_since: paid -> since(total > 0, put(2))
invariant bought: full -> once(put(3))
property free: [put(_)] total == 0
property steady: forall v in int: G (full && total == v -> X total == v)
";

#[test]
fn claims_get_their_verdicts_with_a_shortest_run_or_a_certificate() {
    tables::assert_verdicts_and_certificates("step_claims");
}

#[test]
fn the_export_reads_back_with_the_same_verdicts() {
    tables::assert_that_exports_keep_the_verdicts("step_claims");
}

#[test]
fn the_formatter_and_the_reports_take_every_model() {
    tables::assert_that_other_commands_take_them("step_claims");
}

#[test]
fn a_run_says_which_step_or_earlier_position_decides() {
    insta::assert_snapshot!(run(SHOP, "verify").stdout);
}

#[test]
fn the_value_of_a_quantified_name_is_shown_and_is_no_variable() {
    let claim = run(SHOP, "verify --only steady --format json").json()["claims"][0].take();
    assert_eq!((&claim["bindings"], &claim["trace"][1]["values"]), (&json!({ "v": "2" }), &json!({ "total": "2" })));
    let other = run(SHOP, "verify --only just_paid --format json").json()["claims"][0].take();
    assert_eq!((other.get("bindings"), &other["trace"][1]["values"]), (None, &json!({ "total": "2" })));

    let page = page(SHOP, "verify --only steady");
    assert_eq!(page["findings"][0]["summary"], "fails on a run of 3 steps, for v = 2");
    assert_eq!(page["findings"][0]["run"]["positions"][1]["values"], json!(["2"]));

    let named =
        r#"var user: string = "ann" witness w: exists who in string: exists n in rat: user == who && 2 * n == 1"#;
    assert_eq!(run(named, "verify --format json").json()["claims"][0]["bindings"], json!({ "who": "ann", "n": "1/2" }));
}

#[test]
fn flags_take_the_new_forms() {
    let flags = "--invariant=pay->total'==0 --property=F(previously(put(2))) --witness=once(ship)";
    assert_eq!(verdicts(&run(SHOP, &format!("verify --format json {flags}"))), ["holds", "holds", "fails"]);
}

#[test]
fn z3_gives_the_same_answers_on_the_horn_clauses() {
    let claims = ["paid_first", "grows", "just_paid", "never_owed", "owed_since", "bought", "free", "steady"];
    let scripts = claims.map(|claim| run(SHOP, &format!("export --format chc --only {claim}")).stdout);
    Solver::must_parse_strictly(&scripts);
    let Some(z3) = Solver::find("z3") else { return };
    assert_eq!(z3.answers(&scripts).concat(), format!("sat\n{}", "unsat\n".repeat(7)));
}

#[test]
#[cfg(has_z3)]
fn the_z3_engine_finds_runs_of_the_same_length() {
    let found = verdicts(&run(SHOP, "verify --engine z3 --format json"));
    assert_eq!(found, ["holds", "fails 2", "fails 3", "fails 3", "fails 2", "fails 1", "fails 3", "fails 3"]);
}

#[test]
fn the_automaton_and_the_product_name_the_past_and_the_pattern() {
    for kind in ["automaton", "product"] {
        let output = run(SHOP, &format!("graph --kind {kind} --only bought"));
        assert!(output.status == 0 && output.stdout.contains("once(put("), "{output:#?}");
    }
}
