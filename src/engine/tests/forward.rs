use crate::base::budget::{Budget, Stop};
use crate::engine::*;
use crate::model::{Claim, Value, replay};
use crate::testing::{self, brute_force::Graph, for_claims, random::with_claims};

/// The replayed run that decides a claim, if there is one; unless the search does not end soon.
fn try_search(model: &Model, claim: &Claim, settings: Settings) -> Option<Option<Run>> {
    let (budget, bfs) =
        (Budget::unlimited(), Portfolio { methods: &[techniques::Method::Bfs], settings, threads: None });
    match budget.within(300_000_000, || bfs.answer(model, &Question::of(model, claim), &budget)).unwrap()? {
        Answer::NoRun { .. } => Some(None),
        Answer::Run(run) => {
            replay::shows(model, claim, &run).unwrap();
            Some(Some(run))
        }
        Answer::Folded { .. } => panic!("the forward search folds no run"),
    }
}

fn search(model: &Model, claim: &Claim) -> Option<Run> {
    try_search(model, claim, Settings::default())
        .unwrap_or_else(|| panic!("the search for `{}` does not end", claim.name))
}

#[test]
#[ignore = "slow: a random comparison"]
fn verdicts_and_lengths_agree_with_brute_force() {
    let mut slow = Vec::new();
    let asked = for_claims(500, with_claims::<4>, |model, claim, context| {
        let shortest = Graph::new(model).shortest(model, claim);
        let found = testing::both_settings().map(|settings| try_search(model, claim, settings));
        for run in found.iter().flatten() {
            assert_eq!(run.as_ref().map(|run| run.steps.len()), shortest, "{context}");
        }
        slow.extend(found.contains(&None).then(|| context.to_owned()));
    });
    // Inclusion is exponential in hidden integers. Only a long run of this test comes to a case that shows it.
    eprintln!("{asked} claims, of which {} took too long", slow.len());
    assert!(slow.len() <= asked / 10_000, "the search does not end for {}", slow.join("\n"));
}

/// The number of steps for each claim of a text.
fn lengths(text: &str) -> Vec<Option<usize>> {
    let (model, claims) = testing::system(text);
    claims.iter().map(|claim| search(&model, claim).map(|run| run.steps.len())).collect()
}

/// The values at the end of the run for the one claim of a text.
fn last_values(text: &str) -> Vec<String> {
    let (model, claims) = testing::system(text);
    let run = search(&model, &claims[0]).unwrap();
    let show = |value: &Value| match value {
        Value::Number(number) => crate::base::num::plain(number),
        Value::String(text) => text.to_string(),
        other => format!("{other:?}"),
    };
    run.at(run.steps.len()).values.iter().map(show).collect()
}

#[test]
fn a_doubled_integer_stays_even() {
    let text = "var x, y: int = 0  states a, b  initial a  final b
        action pick: a -> a writes y
        action double: a -> b when x' == y + y
        action add: b -> b when x' == x + 4 || x' == x - 6
        witness odd: F x == 7
        witness even: F (x == 6 && y == 1)";
    assert_eq!(lengths(text), [None, Some(3)]);
}

#[test]
fn hidden_integers_converge_in_a_loop_of_bounded_lookback() {
    let text = "var x, y, z: int = 0  var r: rat = 0  states a, b, c  initial a  final a
        action pick: a -> b when 5 * z' <= 2 * y' + 1 && 2 * y' <= 5 * z' + 1
        action scale: b -> c when 7 * y <= 2 * x' <= 7 * y + 2 && z <= r' < z + 0.25
        action reset: c -> a when y' == 0 && z' == 0
        witness gap: F x == 3
        witness tooth: F r == 2.5
        witness hit: F (x == 8 && r > 1.2)";
    assert_eq!(lengths(text), [None, None, Some(3)]);
}

#[test]
fn an_integer_is_never_taken_for_a_rational() {
    let text = "var n: int = 0  var r: rat = 0  states a, b, c  initial a  final c
        action pick: a -> b when 0 < r' < 1
        action fit: b -> c when r <= n' <= r + 0.5
        witness low: F (c && r < 0.5)
        witness high: F c";
    assert_eq!(lengths(text), [None, Some(2)]);
}

#[test]
fn gap_order_systems_need_no_cutoff() {
    let text = "var x, y: int = 0  states a  initial a  final a
        action up: a -> a when x' - y >= 2
        action on: a -> a when y' - x >= 3
        witness one: F (x == 1 || y == 2)";
    assert_eq!(lengths(text), [None]);
}

#[test]
fn a_counter_that_nothing_reads_again_is_forgotten() {
    let text = "var n, m: int = 0  states a, b  initial a  final b
        action set: a -> b when n' == 3
        action spin: b -> b when m' >= 0 && n' == n
        property stays: X G n == 3";
    assert_eq!(lengths(text), [None]);
}

#[test]
fn nets_with_unbounded_places_are_searched() {
    let text = "states pool, done  initial none  final done
        action add: none -> pool
        action close: 5 * pool -> done
        witness closes: true";
    assert_eq!(lengths(text), [Some(6)]);
}

#[test]
fn a_search_without_end_stops_with_its_budget() {
    let (model, claims) = testing::system(
        "var n: int = 0  states a  initial a  final a  action tick: a -> a when n' == n + 1  invariant i: n >= 0",
    );
    let budget = Budget::new(1 << 20, &|_| Ok(()));
    assert!(matches!(find_run(&model, &Question::of(&model, &claims[0]), &budget), Err(Stop::Memory)));
    assert!(budget.progress().depth > 100);
}

const TWO_STEPS: &str = "states a, b, c  initial a  final c  witness run: true\n";

#[test]
fn values_are_whole_where_a_later_step_allows_it() {
    let text = "var x, y: rat = 0  action one: a -> b when x' > 0  action two: b -> c when 3 * y' == x";
    assert_eq!(last_values(&format!("{TWO_STEPS}{text}")), ["3", "1"]);
}

#[test]
fn decimals_are_short_where_values_cannot_be_whole() {
    let text = "var x, y: rat = 0  action one: a -> b when 0 < x' < 1  action two: b -> c when 3 * y' == x";
    assert_eq!(last_values(&format!("{TWO_STEPS}{text}")), ["0.3", "0.1"]);
}

#[test]
fn values_stay_unchanged_and_plain_in_any_branch() {
    let text = r#"var x: int = 2  var r: rat = 0  var s, t: string = "a"
        action one: a -> b writes s when x' != 3 && (r' == 0.5 || r' == 7)
        action two: b -> c when t' != s"#;
    assert_eq!(last_values(&format!("{TWO_STEPS}{text}")), ["2", "7", "a", "other"]);
}
