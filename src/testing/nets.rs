//! Random nets, as `.ddsa` text: ones with special arcs, and workflows.

use super::{each, pick};
use fastrand::Rng;
use itertools::Itertools;

const STATES: usize = 5;

fn state(rng: &mut Rng) -> String {
    format!("s{}", rng.usize(..STATES))
}

/// What an inhibitor or a read arc says, and sometimes more than an arc can.
fn token_test(rng: &mut Rng) -> String {
    let [one, other] = [(); 2].map(|()| format!("tokens({})", state(rng)));
    match rng.u8(..8) {
        0..=2 => format!("{one} == 0"),
        3 | 4 => format!("{one} < 2"),
        5 => format!("{one} {} 1", pick(rng, &[">=", "==", ">"])),
        6 => format!("{one} <= {other}"),
        _ => format!("{one} + x != 2"),
    }
}

/// A net with resets, tests on tokens and silent steps, and with finitely many configurations.
pub fn special(rng: &mut Rng) -> String {
    let marking = |rng: &mut Rng, tokens: usize| (0..tokens).map(|_| state(rng)).collect_vec();
    let sum = |states: &[String]| if states.is_empty() { "none".into() } else { states.join(" + ") };
    let finals = match rng.u8(..8) {
        0 => "any".into(),
        1 => "none".into(),
        2..=4 => format!("any in {{ {} }}", marking(rng, 3).iter().unique().join(", ")),
        5 => format!("any in {{ s3, s4 }}, {}", sum(&marking(rng, 2))),
        _ => sum(&marking(rng, 1)),
    };
    let (tokens, can_grow) = (rng.usize(..3), rng.u8(..3) == 0);
    let mut text = format!("var x: int in 0..2 = 0\nstates {}\n", each(STATES, "s#", ", "));
    text += &format!("initial {}\nfinal {finals}\n", sum(&[marking(rng, tokens), vec!["s0".into()]].concat()));
    for index in 0..rng.usize(4..=7) {
        let taken = pick(rng, &[1, 1, 1, 2]);
        let put = if can_grow { rng.usize(..3) } else { taken - usize::from(rng.u8(..8) == 0) };
        let (from, to) = (if index == 0 { vec!["s0".into(); taken] } else { marking(rng, taken) }, marking(rng, put));
        // Only inhibitor arcs keep such a net bounded.
        let mut guard = to.iter().filter(|_| can_grow).map(|state| format!("tokens({state}) < 2")).collect_vec();
        guard.extend((rng.u8(..3) == 0).then(|| token_test(rng)));
        guard.extend((rng.u8(..5) == 0).then(|| pick(rng, &["x' == x + 1", "x' != x", "x > 0", "x' == 0"]).into()));
        let silent = if index > 1 && rng.u8(..3) == 0 { " silent" } else { "" };
        let clears = if rng.u8(..4) == 0 {
            format!(" clears {}", marking(rng, 2).iter().unique().join(", "))
        } else {
            String::new()
        };
        let guard = if guard.is_empty() { String::new() } else { format!(" when {}", guard.join(" && ")) };
        text += &format!("action a{index}{silent}: {} -> {}{clears}{guard}\n", sum(&from), sum(&to));
    }
    text
}

/// A [`special`] net with claims on its tokens and its visible steps.
pub fn special_with_claims(rng: &mut Rng) -> String {
    let atom = |rng: &mut Rng| match rng.u8(..8) {
        0..=2 => format!("a{}", rng.usize(..4)),
        3 | 4 => state(rng),
        5 => "silent".into(),
        _ => token_test(rng),
    };
    let [p, q, r, s] = [(); 4].map(|()| atom(rng));
    let templates = ["chain_response", "chain_precedence", "alternate_response", "not_chain_succession", "precedence"];
    let run = pick(rng, &[format!("F ({p} && X F {q})"), format!("G !({p}) && F {q}"), format!("at_least(2, {p})")]);
    format!(
        "import std.declare\n{}invariant i: {} -> {}\nwitness w: {run}\nproperty p: {}({r}, {s})\n",
        special(rng),
        state(rng),
        token_test(rng),
        pick(rng, &templates)
    )
}

/// A workflow of nested sequences, choices, parallel branches and loops. Some have an arc too many, data, or several ends.
pub fn workflow(rng: &mut Rng) -> String {
    let mut steps: Vec<[Vec<usize>; 2]> = vec![[vec![0], vec![1]]];
    let mut states = 2;
    for _ in 0..rng.usize(2..=7) {
        let [from, to] = steps.swap_remove(rng.usize(..steps.len()));
        let [p, q, r, s] = [0, 1, 2, 3].map(|new| states + new);
        let (new_states, block) = match rng.u8(..7) {
            0 => (1, vec![[from, vec![p]], [vec![p], to]]),
            1 => (1, vec![[from.clone(), vec![p]], [vec![p], to.clone()], [from, to]]),
            2 => (2, vec![[from, vec![p]], [vec![p], vec![q]], [vec![q], vec![p]], [vec![q], to]]),
            3 => (3, vec![[from, vec![p, q]], [vec![p], vec![r]], [vec![q, r], to]]),
            _ => (4, vec![[from, vec![p, q]], [vec![p], vec![r]], [vec![q], vec![s]], [vec![r, s], to]]),
        };
        states += new_states;
        steps.extend(block);
    }
    // The last state is a second sink.
    states += 1;
    for _ in 0..pick(rng, &[0, 1, 1, 2]) {
        let (at, side) = (rng.usize(..steps.len()), rng.usize(..2));
        let arcs = &mut steps[at][side];
        if rng.bool() {
            arcs.pop();
        }
        arcs.push(rng.usize(1..states - 1 + side));
    }
    let sinks = format!("any in {{ s1, s{} }}", states - 1);
    let finals = pick(rng, &["s1", "s1", "s1", &sinks, &sinks, "any", "s1, s1 + s2", "s1, s2"]);
    let mut text = format!("var x: int in 0..1 = 0\nstates {}\ninitial s0\nfinal {finals}\n", each(states, "s#", ", "));
    for (index, step) in steps.iter().enumerate() {
        let [from, to] = step.each_ref().map(|states| states.iter().map(|state| format!("s{state}")).join(" + "));
        let other = rng.usize(2..states);
        let (clears, inhibitor) = (format!("clears s{other}"), format!("when tokens(s{other}) == 0"));
        let rest = if rng.u8(..8) == 0 {
            pick(rng, &["writes x", "when x == 0", "when x == 1", &clears, &inhibitor])
        } else {
            ""
        };
        text += &format!("action a{index}: {from} -> {to} {rest}\n");
    }
    text
}
