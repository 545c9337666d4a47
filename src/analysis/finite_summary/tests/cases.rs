//! One small system for each way in which a promise could be false, or could be missed.

use super::{ends, summarise};
use crate::analysis::finite_summary::{Bound, Criterion, Effort, Finding, Summary, Tree};
use crate::testing;
use crate::testing::each;

const MONOTONICITY: &str = "monotonicity";
const GAP_ORDER: &str = "gap-order";
const FEEDBACK_FREE: &str = "feedback-free";
const LOOKBACK: &str = "bounded-lookback";
const VARIABLES: &str = "variable-decomposition";
const SEQUENTIAL: &str = "sequential-decomposition";
const NONE: [&str; 0] = [];

fn summary(text: &str) -> Summary {
    let (model, claims) = testing::system(text);
    summarise(&model, &claims[0], Effort::Thorough)
}

fn criteria(text: &str) -> Vec<&'static str> {
    let summary = summary(text);
    assert_eq!(summary.is_finite(), !summary.criteria().is_empty());
    summary.criteria()
}

fn listed(text: &str) -> Vec<Criterion> {
    match summary(text) {
        Summary::Data { tree: Tree { finding: Finding::Criteria(criteria), .. }, .. } => criteria,
        other => panic!("{other:#?}"),
    }
}

/// One loop on `x` and `y`.
fn spin(ty: &str, guard: &str, claim: &str) -> String {
    format!("var x, y: {ty} = 0 states a initial a final a action t: a -> a writes x when {guard} {claim}")
}

#[test]
fn classes_are_judged_after_normalising() {
    for guard in ["x' >= x + 2", "2 * x' > 2 * x + 1", "x' != x + 1", "x' > x - 1", "x' + 0.5 >= x", "x' > x + y % 1"] {
        assert_eq!(criteria(&spin("int", guard, "witness w: true")), [GAP_ORDER], "{guard}");
    }
    assert_eq!(criteria(&spin("int", "x' > x && y % 2 == 0", "witness w: true")), [VARIABLES]);
    for guard in ["x' <= x + 2", "x' == x + 1", "x' != x + 2", "x' > 2 * x", "x' > x + y", "x' > x && x' % 2 == 0"] {
        assert_eq!(criteria(&spin("int", guard, "witness w: true")), NONE, "{guard}");
    }
    for guard in ["3 * x' > 3 * x", "x' != x && 2 * x' < 1", "x' > (if y > 0 then x else y)"] {
        assert_eq!(criteria(&spin("rat", guard, "witness w: true")), [MONOTONICITY], "{guard}");
    }
    for guard in ["x' >= x + 2", "x' > -x", "x' > floor(x)"] {
        assert_eq!(criteria(&spin("rat", guard, "witness w: true")), NONE, "{guard}");
    }
}

#[test]
fn a_rational_between_integers_is_in_neither_class() {
    let text = "var n: int = 0 var r: rat = 0 states a initial a final a
        action t: a -> a when n < r' && r' < n' witness w: true";
    assert_eq!(criteria(text), NONE);
}

#[test]
fn only_the_searched_polarity_counts() {
    let with = |claim| criteria(&spin("int", "x' > x", claim));
    for claim in ["witness w: G x - y >= 2", "property p: G x - y < 2", "invariant i: x - y < 2"] {
        assert_eq!(with(claim), [GAP_ORDER], "{claim}");
    }
    for claim in ["property p: G x - y >= 2", "invariant i: x - y >= 2", "witness w: G (x - y >= 2 <-> X a)"] {
        assert_eq!(with(claim), NONE, "{claim}");
    }
}

#[test]
fn the_cutoff_counts_every_constant_however_it_is_written() {
    let cutoff = |ty, guard, claim| listed(&spin(ty, guard, claim)).remove(0);
    let of = |cutoff: i32| Criterion::GapOrder { cutoff: cutoff.into() };
    assert_eq!(cutoff("int", "x' > x", "witness w: F x != 1"), of(2));
    assert_eq!(cutoff("int", "x' > x", "witness w: F x > 5"), cutoff("int", "x' > x", "witness w: F 2 * x >= 11"));
    assert_eq!(cutoff("int", "x' >= x + 3", "witness w: F x == -2"), of(6));
    assert_eq!(cutoff("int in 0..9", "x' > x", "witness w: true"), of(10));
    assert_eq!(cutoff("int in -4..9", "x' > x", "witness w: true"), of(14));
}

#[test]
fn an_equality_counts_in_its_own_branch_only() {
    let with = |guard| criteria(&spin("rat", guard, "witness w: true"));
    assert_eq!(with("x' == y && x' < x + 1"), [FEEDBACK_FREE, LOOKBACK]);
    assert_eq!(with("x' == y || x' < x + 1"), NONE);
    assert_eq!(with("(x' == y || y > 0) && x' < x + 1"), NONE);
}

#[test]
fn a_claim_links_values_and_never_makes_them_one() {
    assert_eq!(criteria(&spin("int", "x' == x + 1", "witness w: F x == y")), NONE);
    let turns = "var x, y: rat = 0 states a, b initial a final b
        action p: a -> a writes x action q: a -> a writes y action stop: a -> b";
    assert_eq!(criteria(&format!("{turns} witness w: G x == y + 1")), NONE);
    assert_eq!(criteria(&format!("{turns} witness w: G (b -> x == y + 1)")), [SEQUENTIAL]);
}

#[test]
fn a_gap_order_loop_is_no_stage() {
    let with = |ty| {
        criteria(&format!(
            "var x, y: {ty} = 0 states a, b initial a final b
            action up: a -> a when x' > x action sum: a -> b when y' == x + x witness w: true"
        ))
    };
    assert_eq!(with("rat"), [SEQUENTIAL]);
    assert_eq!(with("int"), NONE);
}

#[test]
fn a_way_back_spoils_a_cut() {
    let text = "var x: rat = 0 states a, b initial a final b
        action up: a -> a when x' > x action add: a -> b when x' == x + 1 witness w: true";
    assert_eq!(criteria(text), [SEQUENTIAL]);
    assert_eq!(criteria(&format!("{text} action back: b -> a")), NONE);
    // The other token can still loop after the first has moved on, but the markings are cut all the same.
    let net = "var x: rat = 0 states a, b, c initial a + c final b + c
        action up: c -> c when x' > x action add: a -> b when x' == x + 1 witness w: true";
    assert_eq!(criteria(net), [SEQUENTIAL]);
    assert_eq!(criteria(&format!("{net} action back: b -> a")), NONE);
}

#[test]
fn a_stage_splits_by_variables_again() {
    let text = "var x, y, z: rat = 0 states a, b initial a final b
        action both: a -> a when x' > x && y' == z + 1 action sum: a -> b when z' == x + y witness w: true";
    assert_eq!(criteria(text), [VARIABLES, SEQUENTIAL]);
}

#[test]
fn other_types_fit_every_class() {
    let text = r#"var s, t: string = "" var on: bool = any states a initial a final a
        action t1: a -> a when s' != t && t' == s && on' == !on witness w: G s != t"#;
    assert_eq!(criteria(text), [MONOTONICITY, GAP_ORDER, FEEDBACK_FREE, LOOKBACK]);
}

#[test]
fn tokens_that_pile_up_leave_no_guarantee() {
    let text = "states a, b, pile initial a final a action go: a -> b + pile action back: b -> a invariant i: a || b";
    assert!(matches!(summary(text), Summary::Pump { steps, states } if steps.len() == 2 && states == [2]));
    let (model, claims) = testing::system(text);
    assert!(!ends(&model, &claims[0], 100_000));
}

/// Too many markings to list: 100 tasks side by side, each with this guard.
fn tasks(guard: &str, more: &str) -> String {
    let all = |pattern, glue| each(100, pattern, glue);
    let actions = each(100, &format!("action t#: open# -> done# when {guard}"), " ");
    format!(
        "var x: int = 0 states new, end, {}, {} initial new final end {actions}
        action fork: new -> {} action join: {} -> end {more} witness w: F x == 3",
        all("open#", ", "),
        all("done#", ", "),
        all("open#", " + "),
        all("done#", " + "),
    )
}

#[test]
fn a_large_net_is_judged_by_its_arcs() {
    assert_eq!(listed(&tasks("x' == x + 1", "")), [Criterion::BoundedLookback(Bound::Unknown)]);
    assert_eq!(criteria(&tasks("x' == x + 1", "action again: end -> new")), NONE);
    assert_eq!(criteria(&tasks("x' > x", "action again: end -> new")), [GAP_ORDER]);
    assert!(matches!(summary(&tasks("x' > x", "action again: end -> 2 * new")), Summary::ManyMarkings));
}

#[test]
fn a_wide_sum_gets_a_coarse_bound() {
    let text = format!(
        "var sum, {}: rat = 0 states a, b initial a final b action pick: a -> a when v0' > v1 + 1
        action add: a -> b when sum' == {} witness w: true",
        each(30, "v#", ", "),
        each(30, "v#", " + "),
    );
    assert!(matches!(listed(&text)[..], [Criterion::BoundedLookback(Bound::AtMost(31..))]));
    assert_eq!(criteria(&format!("{text} action again: b -> a when v1' == sum")), NONE);
}

#[test]
fn a_wide_sum_in_a_loop_is_bounded_if_each_round_starts_afresh() {
    let with = |written: usize| {
        let (all, written, terms) = (each(12, "v#", ", "), each(written, "v#", ", "), each(12, "v#", " + "));
        criteria(&format!(
            "var sum, {all}: rat = 0 states a, b initial a final b action pick: a -> b writes {written}
            action add: b -> a when sum' == {terms} && v11' > v0 witness w: true"
        ))
    };
    assert_eq!(with(12), [LOOKBACK]);
    assert_eq!(with(11), NONE);
}

#[test]
fn a_guard_with_very_many_branches_keeps_its_links() {
    let choices = each(8, "(x' == v# || v# > 0) && ", "");
    let text = spin("rat", &format!("{choices} x' == x + 1"), "witness w: true");
    assert_eq!(criteria(&format!("var {}: rat = 1 {text}", each(8, "v#", ", "))), NONE);
}
