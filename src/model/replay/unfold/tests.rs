//! Replay with gaps against replay of every step.

use super::*;
use crate::model::Evaluator;
use crate::model::replay::shows;
use crate::model::samples::Sample;
use crate::testing::{for_seeds, is_one_seed, pick};
use fastrand::Rng;

/// The run step by step, with the tokens moved by the transitions; `None` if they run out.
fn step_by_step(model: &Model, folded: &FoldedRun) -> Option<Run> {
    let mut run = Run { start: folded.start.clone(), steps: Vec::new() };
    for stretch in &folded.stretches {
        let mut steps = stretch.steps.clone();
        for _ in 0..usize::try_from(&stretch.rounds).unwrap() {
            for (step, shifts) in steps.iter_mut().zip(&stretch.shifts) {
                let edge = &model.transitions[step.transition];
                step.after.marking = edge.fire(&run.at(run.steps.len()).marking)?;
                run.steps.push(step.clone());
                for (var, shift) in shifts {
                    let Value::Number(number) = &mut step.after.values[*var] else { unreachable!() };
                    *number += shift;
                }
            }
        }
    }
    Some(run)
}

fn term(rng: &mut Rng, names: &[&str], depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else { return pick(rng, names).to_owned() };
    let [a, b] = [(); 2].map(|()| term(rng, names, depth));
    match rng.u8(..9) {
        0 | 1 => format!("({a} {} {b})", pick(rng, &["+", "-", "- 2 *"])),
        2 | 3 => format!("{}({a} / {})", pick(rng, &["floor", "ceil"]), pick(rng, &[1, 2, -3, 40, -70])),
        4 => format!("(floor({a}) % {})", pick(rng, &[2, 3, 90])),
        5 => format!("(if {} then {a} else {b})", condition(rng, names, 0)),
        _ => a,
    }
}

fn condition(rng: &mut Rng, names: &[&str], depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else {
        let (nesting, bound) = (rng.usize(..3), if rng.bool() { rng.i32(-2..4) } else { rng.i32(-100..200) });
        return format!(
            "({} {} {bound})",
            term(rng, names, nesting),
            pick(rng, &["==", "!=", "!=", "<", "<=", ">", ">="])
        );
    };
    let [p, q, r] = [depth, 0, 0].map(|depth| condition(rng, names, depth));
    match rng.u8(..6) {
        0 => format!("(if {r} then {p} else {q})"),
        1 => format!("((if {p} then \"a\" else \"b\") == (if {q} then \"a\" else \"c\"))"),
        _ => format!("({p} {} {q})", pick(rng, &["&&", "||", "||", "->", "<->"])),
    }
}

fn formula(rng: &mut Rng, depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else {
        let nesting = rng.usize(..2);
        return if rng.u8(..3) == 0 {
            pick(rng, &["a", "b", "pool", "last"]).into()
        } else {
            condition(rng, &["x", "y"], nesting)
        };
    };
    let [p, q] = [depth, rng.usize(..=depth)].map(|depth| formula(rng, depth));
    match rng.u8(..8) {
        0..=3 => format!("({} {p})", pick(rng, &["!", "X", "X X X", "WX", "F", "G", "F", "G", "<a>", "[b]"])),
        4 => format!("((if {p} then x else 2 * y) < {})", rng.i32(0..150)),
        _ => format!("({p} {} {q})", pick(rng, &["&&", "||", "->", "<->", "U", "R", "W"])),
    }
}

fn sample(rng: &mut Rng) -> Sample {
    let mut text = format!(
        "var x: int in {} = 0  var y: rat = 0  states s, pool  initial s + {} * pool  final any\n",
        pick(rng, &["-9999..", "-9999..", "-9999..", "-150..250"]),
        pick(rng, &[1, 60, 400])
    );
    for (action, edge) in [("a", "s -> s"), ("b", "s -> s + pool"), ("c", "s + pool -> s")] {
        let nesting = rng.usize(..3);
        let guard = if rng.bool() { condition(rng, &["x", "y", "x'", "y'"], nesting) } else { "true".into() };
        text += &format!("action {action}: {edge} writes x, y when {guard}\n");
    }
    text += "action d: s -> s writes y";
    Sample::new(&text, ClaimKind::Witness, &formula(rng, 3))
}

/// Loops whose shifts mostly fit their first round.
fn folded(rng: &mut Rng, model: &Model) -> FoldedRun {
    let values = model.vars.iter().map(|var| var.initial.clone().unwrap()).collect();
    let mut run = FoldedRun { start: Configuration { marking: model.initial.clone(), values }, stretches: Vec::new() };
    let amounts = [["0", "1", "1", "-1", "2"], ["0", "1", "1/2", "-1/3", "-2"]];
    for _ in 0..rng.usize(1..=2) {
        let Some(before) = step_by_step(model, &run) else { break };
        let mut at = before.at(before.steps.len()).clone();
        let (mut steps, mut shifts) = (Vec::new(), vec![Rat::ZERO; 2]);
        for _ in 0..rng.usize(1..=3) {
            let transition = pick(rng, &model.transitions.indices().collect::<Vec<_>>());
            let edge = &model.transitions[transition];
            at.marking = edge.fire(&at.marking).unwrap_or_default();
            for &var in &edge.writes {
                let amount: Rat = pick(rng, &amounts[var.index()]).parse().unwrap();
                let Value::Number(number) = &mut at.values[var] else { unreachable!() };
                *number += &amount;
                shifts[var.index()] += amount;
            }
            steps.push(Step { transition, after: at.clone() });
        }
        let mut shifts = vec![model.vars.indices().zip(shifts).collect::<Vec<_>>(); steps.len()];
        if rng.u8(..6) == 0 {
            shifts[rng.usize(..steps.len())][rng.usize(..2)].1 +=
                pick(rng, &["1", "-2", "1/2"]).parse::<Rat>().unwrap();
        }
        run.stretches.push(Stretch { steps, rounds: rng.u32(1..200).into(), shifts });
    }
    run
}

#[test]
fn leaving_rounds_out_changes_no_answer() {
    let (mut accepted, mut refused) = (0, 0);
    for_seeds(400, |rng| {
        let Sample { model, mut claim, .. } = sample(rng);
        let folded = folded(rng, &model);
        let whole = step_by_step(&model, &folded);
        for kind in [ClaimKind::Witness, ClaimKind::Property] {
            claim.kind = kind;
            let right = whole.as_ref().filter(|run| shows(&model, &claim, run).is_ok());
            let replay = |abridge| replay(&model, &claim, &folded, abridge, MOST_KEPT_STEPS, &Budget::unlimited());
            assert_eq!(replay(false).ok().map(|trace| trace.kept).as_ref(), right);
            match (replay(true), right) {
                (Err(Refusal::DoesNotReplay(_)), None) => refused += 1,
                (Ok(trace), Some(run)) => {
                    assert_eq!(trace.length(), run.steps.len().into());
                    let [kept, all] =
                        [&trace.kept, run].map(|run| Evaluator::on_run(&model, run).truth(&claim.formula));
                    for position in 1..=trace.kept.steps.len() {
                        let number = usize::try_from(trace.number(position)).unwrap();
                        assert_eq!(trace.kept.steps[position - 1], run.steps[number - 1]);
                        assert_eq!(trace.before(position), run.at(number - 1));
                        assert_eq!(kept[position], all[number]);
                    }
                    let trace = Trace { folded: Some(folded.clone()), ..trace };
                    assert_eq!(every_step(&model, &trace).collect::<Vec<_>>(), run.steps);
                    accepted += usize::from(!trace.gaps.is_empty());
                }
                (found, _) => panic!("{found:?}, though replaying every step gives {}", right.is_some()),
            }
        }
    });
    assert!(is_one_seed() || (accepted > 50 && refused > 400), "{accepted}, {refused}");
}

/// Replays 10^18 rounds of a step that adds 1 to `n`.
fn counting(guard: &str, witness: &str) -> Result<Trace, Refusal> {
    let text = format!("var n: int = 0 states s initial s final s action tick: s -> s when n' == n + 1 && ({guard})");
    let sample = Sample::new(&text, ClaimKind::Witness, witness);
    let folded = sample.folded(&[("tick n=1", 10u64.pow(18), "n=1")]);
    replay(&sample.model, &sample.claim, &folded, true, 10_000, &Budget::unlimited())
}

#[test]
fn one_bad_round_among_very_many_is_found() {
    let fault = |text: &str| Err(Refusal::DoesNotReplay(text.into()));
    assert_eq!(counting("n != 123456789012", "true"), fault("in step 123456789013, the guard of `tick` does not hold"));
    assert_eq!(counting("true", "G (n % 2 == 0 || n != 5000000001)"), fault("the run does not satisfy the witness"));
    assert!(counting("true", "G (n % 2 == 1 || n != 5000000001)").is_ok());
}

#[test]
fn short_periods_and_slow_floors_are_followed() {
    let trace = counting("n % 2 != n' % 2", "F (floor(n / 300000000000000000) == 2 && n % 7 == 3)").unwrap();
    assert_eq!(trace.length(), 10u64.pow(18).into());
    assert!(trace.kept.steps.len() < 1000);
}

#[test]
fn rounds_that_differ_too_much_are_not_a_fault() {
    assert_eq!(counting("n % 1000003 >= 0", "true"), Err(Refusal::TooLong));
    let sample = Sample::new("states s initial s final any action put: s -> 101 * s", ClaimKind::Witness, "true");
    assert_eq!(
        unfold(&sample.model, &sample.claim, sample.folded(&[("put", 10u64.pow(18), "")]), &Budget::unlimited()),
        Err(Refusal::TooLong)
    );
}

#[test]
fn a_malformed_loop_is_a_fault() {
    let sample =
        Sample::new("var p: bool = false states s initial s final s action a: s -> s", ClaimKind::Witness, "true");
    let good = sample.folded(&[("a", 1 << 40, "")]);
    assert!(unfold(&sample.model, &sample.claim, good.clone(), &Budget::unlimited()).is_ok());
    let faults: [fn(&mut Stretch); 5] = [
        |stretch| stretch.rounds = Int::ZERO,
        |stretch| stretch.shifts.clear(),
        |stretch| stretch.shifts[0].push((crate::model::VarId::new(0), Rat::ONE)),
        |stretch| stretch.steps[0].after.values.clear(),
        |stretch| stretch.steps[0].after.marking = Default::default(),
    ];
    for fault in faults {
        let mut bad = good.clone();
        fault(&mut bad.stretches[0]);
        assert!(matches!(
            unfold(&sample.model, &sample.claim, bad, &Budget::unlimited()),
            Err(Refusal::DoesNotReplay(_))
        ));
    }
}
