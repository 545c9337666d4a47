use super::*;
use crate::model::FormulaKind as F;
use crate::model::samples::{FREE, Sample, formula, script};
use crate::testing::for_seeds;

const SHOP: &str = r#"
    enum Size { small, large }
    var n: int in 0..5 = 0
    var price: rat = 1
    var size: Size = small
    var label: string = ""
    states open, packing, billing, done
    initial open
    final done
    action add: open -> open writes size, label when n' > n
    action close: open -> packing + 2 * billing when price' == price + n / 2
    action finish: packing + 2 * billing -> done
"#;

const SALE: &str = "; add n=3 size=large label=x; close price=5/2; finish";

fn fault(result: Result<(), Refusal>) -> String {
    match result {
        Ok(()) => String::new(),
        Err(Refusal::DoesNotReplay(fault)) => fault,
        Err(other) => panic!("{other:?}"),
    }
}

fn shows_on(kind: ClaimKind, formula: &str, script: &str) -> Result<(), Refusal> {
    let sample = Sample::new(SHOP, kind, formula);
    shows(&sample.model, &sample.claim, &sample.run(script))
}

#[test]
fn each_way_of_not_being_a_run_is_named() {
    let sample = Sample::new(SHOP, ClaimKind::Witness, "true");
    let fault = |script: &str, spoil: fn(&mut Run)| {
        let mut run = sample.run(script);
        spoil(&mut run);
        fault(check_run(&sample.model, &run, &Budget::unlimited()))
    };
    assert_eq!(fault(SALE, |_| {}), "");
    for (script, expected) in [
        ("n=1", "at the start, `n` does not have its initial value"),
        ("; finish", "in step 1, the tokens that `finish` takes are not there"),
        ("; add n=1; add n=1", "in step 2, the guard of `add` does not hold"),
        ("; add n=1/2", "in step 1, the value of `n` is not of its type"),
        ("; add n=6", "in step 1, `n` is 6, outside its range"),
        ("; add n=-1", "in step 1, `n` is -1, outside its range"),
        ("; add n=1 price=2", "in step 1, `price` changes, though `add` does not write it"),
    ] {
        assert_eq!(fault(script, |_| {}), expected);
    }
    assert_eq!(
        fault("", |run| run.start.marking = Default::default()),
        "at the start, the tokens are not the initial ones"
    );
    assert_eq!(fault("", |run| run.start.values.truncate(3)), "at the start, there are 3 values for 4 variables");
    assert_eq!(
        fault("; close", |run| run.steps[0].after.marking =
            run.steps[0].after.marking.iter().map(|(s, _)| (s, 1)).collect()),
        "in step 1, the tokens are not where `close` leaves them"
    );
    assert_eq!(
        fault("; add n=1", |run| run.steps[0].after.values.raw[2] = Value::Enum(0.into(), 2)),
        "in step 1, the value of `size` is not of its type"
    );
}

#[test]
fn a_run_shows_a_claim_only_in_the_way_of_its_kind() {
    use ClaimKind::{Invariant, Property, Witness};
    for (kind, formula, script, expected) in [
        (Witness, "F n == 3", SALE, ""),
        (Witness, "F n == 4", SALE, "the run does not satisfy the witness"),
        (Witness, "F n == 3", "; add n=3", "the run is not complete"),
        (Property, "G n == 0", SALE, ""),
        (Property, "G n >= 0", SALE, "the run satisfies the property"),
        (Property, "G n == 0", "; add n=3", "the run is not complete"),
        (Invariant, "n == 0", "; add n=3", ""),
        (Invariant, "n != 3", "; add n=3; add n=4", "the run ends in a configuration that satisfies the invariant"),
        (Invariant, "n == 0", "; add n=9", "in step 1, `n` is 9, outside its range"),
    ] {
        assert_eq!(fault(shows_on(kind, formula, script)), expected, "{formula} on {script}");
    }
}

#[test]
fn terms_and_symbols_have_their_exact_values() {
    for formula in [
        "X (-n % 5 == 2 && n % 2 == 1)",
        "F (floor(price) == 2 && ceil(price) == 3 && floor(-price) == -3 && ceil(-price) == -2)",
        "X (n / 3 + 0.1 + 0.2 == 1.3 && 2 < n <= 3 && !(n < 3) && !(n > 3) && n >= 3 && n != 2)",
        r#"label == "" && X (size == large && label in {"x", "y"})"#,
        "(if F done then 1 else 0) == 1 && (if G open then large else small) == small",
        "X X (packing && billing && !open)",
    ] {
        assert_eq!(shows_on(ClaimKind::Witness, formula, SALE), Ok(()), "{formula}");
    }
}

#[test]
fn nested_operators_on_a_long_run_take_no_quadratic_time() {
    let sample = Sample::new(FREE, ClaimKind::Witness, "G F G (a -> ((if F last then 1 else 0) == 1 U F last))");
    assert_eq!(shows(&sample.model, &sample.claim, &sample.run(&"; a".repeat(100_000))), Ok(()));
}

/// The table of the language's reference, quantifier for quantifier.
fn by_definition(model: &Model, run: &Run, formula: &Formula, i: usize) -> bool {
    let n = run.steps.len();
    let at = |p: &Formula, j: usize| by_definition(model, run, p, j);
    let is_next = |action| i < n && model.transitions[run.steps[i].transition].action == action;
    let until = |p: &dyn Fn(usize) -> bool, q: &dyn Fn(usize) -> bool| (i..=n).any(|j| q(j) && (i..j).all(p));
    match &*formula.kind {
        F::Const(truth) => *truth,
        F::Var(var) => run.at(i).values[var.var] == Value::Bool(true),
        F::Not(p) => !at(p, i),
        F::And(parts) => parts.iter().all(|p| at(p, i)),
        F::Or(parts) => parts.iter().any(|p| at(p, i)),
        F::Implies(p, q) => !at(p, i) || at(q, i),
        F::Iff(p, q) => at(p, i) == at(q, i),
        F::If(c, p, q) => at(if at(c, i) { p } else { q }, i),
        F::Action(action) => is_next(*action),
        F::Last => i == n,
        F::Next(p) => i < n && at(p, i + 1),
        F::WeakNext(p) => i == n || at(p, i + 1),
        F::After(action, p) => is_next(*action) && at(p, i + 1),
        F::WeakAfter(action, p) => !is_next(*action) || at(p, i + 1),
        F::Eventually(p) => (i..=n).any(|j| at(p, j)),
        F::Always(p) => (i..=n).all(|j| at(p, j)),
        F::Until(p, q) => until(&|j| at(p, j), &|j| at(q, j)),
        F::Release(p, q) => !until(&|j| !at(p, j), &|j| !at(q, j)),
        F::WeakUntil(p, q) => until(&|j| at(p, j), &|j| at(q, j)) || (i..=n).all(|j| at(p, j)),
        other => panic!("the samples have no {other:?}"),
    }
}

#[test]
fn formulas_mean_what_their_definitions_say() {
    for_seeds(400, |rng| {
        let sample = Sample::new(FREE, ClaimKind::Witness, &formula(rng, 4));
        for run in (0..8).map(|_| sample.run(&script(rng, 5))) {
            let expected = by_definition(&sample.model, &run, &sample.claim.formula, 0);
            assert_eq!(satisfies(&run, &sample.model, &sample.claim.formula), expected);
        }
    });
}
