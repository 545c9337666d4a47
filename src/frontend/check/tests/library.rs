//! The standard library against direct definitions, on every short run.

use super::Case;
use crate::base::ids::IndexVec;
use crate::base::source::Sources;
use crate::frontend::check::load::LIBRARIES;
use crate::frontend::syntax::parse_module;
use crate::frontend::syntax::tree::ItemKind;
use crate::model::{Configuration, Run, Step, TransitionId, Value, VarId, replay};
use crate::testing::combinations;
use std::collections::BTreeSet;

/// Every sequence of at most `longest` numbers below `letters`.
fn words(letters: usize, longest: u32) -> impl Iterator<Item = Vec<usize>> {
    (0..=longest as usize).flat_map(move |length| combinations(&vec![Vec::from_iter(0..letters); length]))
}

/// The names of a library's defs, which must all be documented.
fn defs(library: usize) -> BTreeSet<String> {
    let (name, text) = LIBRARIES[library];
    let (module, diagnostics) = parse_module(Sources::default().add(name, text), text);
    assert_eq!(diagnostics, []);
    let name = |item: crate::frontend::syntax::tree::Item| match item.kind {
        ItemKind::Def(def) if item.doc.is_some() => def.name.text,
        other => panic!("not a documented def: {other:?}"),
    };
    module.items.into_iter().map(name).collect()
}

#[test]
fn the_libraries_are_documented_and_share_no_name() {
    let all: Vec<String> = (0..LIBRARIES.len()).flat_map(defs).collect();
    assert_eq!(all.len(), all.iter().collect::<BTreeSet<_>>().len());
    let manual = include_str!("../../../../docs/language.md");
    for name in &all {
        let stem = ["_after_until", "_until", "_before", "_after", "_between"]
            .iter()
            .find_map(|scope| name.strip_suffix(scope));
        assert!(manual.contains(&format!("`{}(", stem.unwrap_or(name))), "{name}");
    }
}

const A: usize = 0;
const B: usize = 1;

type Template = fn(&[usize]) -> bool;

fn count(word: &[usize], letter: usize) -> usize {
    word.iter().filter(|&&it| it == letter).count()
}

/// Whether each `letter` passes the test, which is given what comes before it and what comes after.
fn each(word: &[usize], letter: usize, test: impl Fn(&[usize], &[usize]) -> bool) -> bool {
    (0..word.len()).all(|i| word[i] != letter || test(&word[..i], &word[i + 1..]))
}

#[test]
fn declare_templates() {
    const RESPONSE: Template = |w| each(w, A, |_, after| after.contains(&B));
    const PRECEDENCE: Template = |w| each(w, B, |before, _| before.contains(&A));
    const ALTERNATE_RESPONSE: Template = |w| each(w, A, |_, after| after.iter().find(|&&it| it <= B) == Some(&B));
    const ALTERNATE_PRECEDENCE: Template = |w| each(w, B, |before, _| before.iter().rfind(|&&it| it <= B) == Some(&A));
    const CHAIN_RESPONSE: Template = |w| each(w, A, |_, after| after.first() == Some(&B));
    const CHAIN_PRECEDENCE: Template = |w| each(w, B, |before, _| before.last() == Some(&A));
    let templates: [(&str, Template); 27] = [
        ("existence(a)", |w| count(w, A) > 0),
        ("absence(a)", |w| count(w, A) == 0),
        ("at_most_once(a)", |w| count(w, A) <= 1),
        ("exactly_once(a)", |w| count(w, A) == 1),
        ("starts_with(a)", |w| w.first() == Some(&A)),
        ("ends_with(a)", |w| w.last() == Some(&A)),
        ("choice(a, b)", |w| w.contains(&A) || w.contains(&B)),
        ("exclusive_choice(a, b)", |w| w.contains(&A) != w.contains(&B)),
        ("responded_existence(a, b)", |w| !w.contains(&A) || w.contains(&B)),
        ("coexistence(a, b)", |w| w.contains(&A) == w.contains(&B)),
        ("response(a, b)", RESPONSE),
        ("precedence(a, b)", PRECEDENCE),
        ("succession(a, b)", |w| RESPONSE(w) && PRECEDENCE(w)),
        ("alternate_response(a, b)", ALTERNATE_RESPONSE),
        ("alternate_precedence(a, b)", ALTERNATE_PRECEDENCE),
        ("alternate_succession(a, b)", |w| ALTERNATE_RESPONSE(w) && ALTERNATE_PRECEDENCE(w)),
        ("chain_response(a, b)", CHAIN_RESPONSE),
        ("chain_precedence(a, b)", CHAIN_PRECEDENCE),
        ("chain_succession(a, b)", |w| CHAIN_RESPONSE(w) && CHAIN_PRECEDENCE(w)),
        ("not_coexistence(a, b)", |w| !w.contains(&A) || !w.contains(&B)),
        ("not_succession(a, b)", |w| each(w, A, |_, after| !after.contains(&B))),
        ("not_chain_succession(a, b)", |w| each(w, A, |_, after| after.first() != Some(&B))),
        ("not_responded_existence(a, b)", |w| !w.contains(&A) || !w.contains(&B)),
        ("not_response(a, b)", |w| each(w, A, |_, after| !after.contains(&B))),
        ("not_precedence(a, b)", |w| each(w, B, |before, _| !before.contains(&A))),
        ("not_chain_response(a, b)", |w| each(w, A, |_, after| after.first() != Some(&B))),
        ("not_chain_precedence(a, b)", |w| each(w, B, |before, _| before.last() != Some(&A))),
    ];
    assert_eq!(defs(0), templates.iter().map(|(call, _)| call.split('(').next().unwrap().to_owned()).collect());
    let counting: [(&str, Template); 10] = [
        ("at_least(0, a)", |_| true),
        ("at_least(1, a)", |w| count(w, A) >= 1),
        ("at_least(3, a)", |w| count(w, A) >= 3),
        ("at_most(0, a)", |w| count(w, A) == 0),
        ("at_most(2, a)", |w| count(w, A) <= 2),
        ("exactly(0, a)", |w| count(w, A) == 0),
        ("exactly(1, a)", |w| count(w, A) == 1),
        ("exactly(1 + 2, a)", |w| count(w, A) == 3),
        ("at_least(2, a || b)", |w| count(w, A) + count(w, B) >= 2),
        ("exactly(2, !a && !last)", |w| w.len() - count(w, A) == 2),
    ];
    // An argument that also holds before a silent step.
    let others: [(&str, Template); 3] = [
        ("existence(!a && !last)", |w| count(w, A) < w.len()),
        ("chain_response(a, !b)", |w| each(w, A, |_, after| after.first() != Some(&B))),
        ("precedence(!a && !b && !last, b)", |w| each(w, B, |before, _| before.contains(&2))),
    ];
    let templates = [&templates[..], &counting, &others].concat();
    for (letters, silent) in [(3, ""), (4, "action tau silent: s -> s")] {
        let case = Case::bare(&format!(
            "states s initial s final s action a: s -> s action b: s -> s action c: s -> s {silent}"
        ));
        let (model, claims) = templates.iter().fold(case, |case, (call, _)| case.witness(call)).system();
        let here = Configuration { marking: model.initial.clone(), values: Default::default() };
        for word in words(letters, 6) {
            let steps = word.iter().map(|&letter| Step { transition: TransitionId::new(letter), after: here.clone() });
            let run = Run { start: here.clone(), steps: steps.collect() };
            let visible: Vec<usize> = word.iter().copied().filter(|&letter| letter < 3).collect();
            for ((call, direct), claim) in templates.iter().zip(&claims) {
                assert_eq!(replay::satisfies(&run, &model, &claim.formula), direct(&visible), "{call} on {word:?}");
            }
        }
    }
}

#[test]
fn a_file_that_declares_the_name_of_a_newer_template_keeps_its_own() {
    let text = "import std.declare  def at_least(n: int) = x >= n  def not_response = x == 0  var tokens, exactly: int = 0
        action silent: a -> b when at_least(0) && tokens' == exactly  witness w: silent && not_response && response(silent, b)";
    assert_eq!(Case::new(text).codes(), [""; 0]);
}

// A position of a run is a set of these.
const P: usize = 1;
const S: usize = 2;
const T: usize = 4;
const Z: usize = 8;
const Q: usize = 16;
const R: usize = 32;

/// The positions from `from` on where `atom` holds.
fn at(word: &[usize], atom: usize, from: usize) -> impl Iterator<Item = usize> {
    (from..word.len()).filter(move |&i| word[i] & atom != 0)
}

fn first(word: &[usize], atom: usize, from: usize) -> Option<usize> {
    at(word, atom, from).next()
}

/// The pairs of an `s` and a later `t`.
fn pairs(word: &[usize], from: usize) -> impl Iterator<Item = (usize, usize)> {
    at(word, S, from).flat_map(|s| at(word, T, s + 1).map(move |t| (s, t)))
}

/// The stretches that a scope picks out.
fn stretches<'w>(scope: &str, word: &'w [usize]) -> Vec<&'w [usize]> {
    let closed = |from: usize| first(word, R, from).map(|r| &word[from..r]);
    let open = |from: usize| closed(from).unwrap_or(&word[from..]);
    let starts = at(word, Q, 0).filter(|&q| word[q] & R == 0);
    match scope {
        "" => vec![word],
        "_until" => vec![open(0)],
        "_before" => closed(0).into_iter().collect(),
        "_after" => first(word, Q, 0).map(|q| &word[q..]).into_iter().collect(),
        "_between" => starts.filter_map(closed).collect(),
        _ => starts.map(open).collect(),
    }
}

#[test]
fn patterns_in_every_scope() {
    let patterns: [(&str, &str, Template); 11] = [
        ("absent", "p", |w| first(w, P, 0).is_none()),
        ("occurs", "p", |w| first(w, P, 0).is_some()),
        ("at_most_two_spells", "p", |w| at(w, P, 0).filter(|&i| i == 0 || w[i - 1] & P == 0).count() <= 2),
        ("universal", "p", |w| at(w, P, 0).count() == w.len()),
        ("precedes", "sp", |w| at(w, P, 0).all(|p| at(w, S, 0).any(|s| s <= p))),
        ("leads_to", "ps", |w| at(w, P, 0).all(|p| first(w, S, p).is_some())),
        ("two_precede", "stp", |w| at(w, P, 0).all(|p| pairs(w, 0).any(|(_, t)| t <= p))),
        ("precedes_two", "pst", |w| pairs(w, 0).all(|(s, _)| at(w, P, 0).any(|p| p <= s))),
        ("two_lead_to", "stp", |w| at(w, S, 0).filter_map(|s| first(w, T, s + 1)).all(|t| first(w, P, t).is_some())),
        ("leads_to_two", "pst", |w| at(w, P, 0).all(|p| pairs(w, p).next().is_some())),
        ("leads_to_two_without", "pstz", |w| {
            at(w, P, 0).all(|p| pairs(w, p).any(|(s, t)| first(&w[..t], Z, s).is_none()))
        }),
    ];
    let scopes =
        [("", ""), ("_until", "r"), ("_before", "r"), ("_after", "q"), ("_between", "qr"), ("_after_until", "qr")];
    assert_eq!(defs(1), patterns.iter().flat_map(|it| scopes.map(|(scope, _)| format!("{}{scope}", it.0))).collect());
    for (pattern, params, direct) in patterns {
        for (scope, bounds) in scopes {
            let args: Vec<String> = params.chars().chain(bounds.chars()).map(String::from).collect();
            let call = format!("{pattern}{scope}({})", args.join(", "));
            let text =
                "import std.patterns var p, s, t, z, q, r: bool = any states a initial a final a action go: a -> a";
            let (model, claims) = Case::bare(text).witness(&call).system();
            let atoms: Vec<usize> = args.iter().map(|arg| 1 << "pstzqr".find(arg.as_str()).unwrap()).collect();
            let position = |letter: usize| atoms.iter().enumerate().map(|(bit, atom)| (letter >> bit & 1) * atom).sum();
            // All runs up to the length that a thousand or so allow; then longer ones, in which each atom is rare.
            let all = words(1 << atoms.len(), 10 / atoms.len() as u32).filter(|word| !word.is_empty());
            let mut rng = fastrand::Rng::with_seed(1);
            let mut random = || rng.usize(..1 << atoms.len());
            let long: Vec<Vec<usize>> =
                (0..600).map(|n| (0..4 + n % 6).map(|_| random() & random()).collect()).collect();
            for word in all.chain(long) {
                let word: Vec<usize> = word.into_iter().map(position).collect();
                let values = |set: usize| (0..6).map(|bit| Value::Bool(set >> bit & 1 == 1)).collect();
                let configuration = |set| Configuration { marking: model.initial.clone(), values: values(set) };
                let steps =
                    word[1..].iter().map(|&set| Step { transition: TransitionId::new(0), after: configuration(set) });
                let run = Run { start: configuration(word[0]), steps: steps.collect() };
                let expected = stretches(scope, &word).into_iter().all(direct);
                assert_eq!(replay::satisfies(&run, &model, &claims[0].formula), expected, "{call} on {word:?}");
            }
        }
    }
}

#[test]
fn math_on_small_numbers() {
    type Direct = fn(i32, i32, i32) -> bool;
    let guards: [(&str, Direct); 7] = [
        ("x' == abs(x)", |x, _, next| next == x.abs()),
        ("x' == min(x, y)", |x, y, next| next == x.min(y)),
        ("x' == max(x, y)", |x, y, next| next == x.max(y)),
        ("x' == clamp(x, -1, y + 1)", |x, y, next| next == x.clamp(-1, y + 1)),
        ("increases(x)", |x, _, next| next > x),
        ("decreases(x)", |x, _, next| next < x),
        ("unchanged(x)", |x, _, next| next == x),
    ];
    assert_eq!(defs(2).len(), guards.len());
    for (text, direct) in guards {
        let model = Case::bare(&format!(
            "import std.math var x, y: int = 0 states s initial s final s action go: s -> s when {text}"
        ))
        .system()
        .0;
        let values =
            |x: i32, y: i32| [x, y].into_iter().map(|n| Value::Number(n.into())).collect::<IndexVec<VarId, _>>();
        for (x, y, next) in (0..125).map(|n| (n % 5 - 2, n / 5 % 5 - 2, n / 25 - 2)) {
            let holds = replay::guard_holds(
                model.transitions[0].guard.as_ref().unwrap(),
                &Configuration::of(values(x, y)),
                &values(next, y),
            );
            assert_eq!(holds, direct(x, y, next), "{text} from x = {x}, y = {y} to {next}");
        }
    }
}
