//! No comparison is called constant that some values change.

use super::Case;
use crate::base::ids::IndexVec;
use crate::base::num::ratio;
use crate::model::{Value, replay};
use crate::testing::{combinations, for_seeds, is_one_seed, pick};
use fastrand::Rng;

fn term(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        return pick(rng, &["n", "n", "r", "r", "0", "1", "0.5"]).to_owned();
    }
    let (a, b) = (term(rng, depth - 1), term(rng, depth - 1));
    match rng.u8(..9) {
        0 => format!("({a} + {b})"),
        1 => format!("({a} - {b})"),
        2 => format!("({} * {a})", pick(rng, &["2", "-1", "0.5", "-1.5"])),
        3 => format!("{}({a})", pick(rng, &["floor", "ceil"])),
        4 => format!("(floor({a}) % {})", rng.u8(1..4)),
        5 => format!("(if {} then {a} else {b})", comparison(rng, depth - 1)),
        _ => a,
    }
}

fn comparison(rng: &mut Rng, depth: usize) -> String {
    format!("{} {} {}", term(rng, depth), pick(rng, &["==", "!=", "<", "<=", ">", ">="]), term(rng, depth))
}

#[test]
fn a_comparison_that_is_called_constant_has_that_value_everywhere() {
    let numbers =
        |most: i32, parts: i32| (-most..=most).map(|n| Value::Number(ratio(n.into(), parts.into()))).collect();
    let points = combinations(&[numbers(4, 1), numbers(9, 4)]);
    let mut seen = [0; 2];
    for_seeds(600, |rng| {
        let guard = comparison(rng, 2);
        let text = format!("var n: int = 0 var r: rat = 0 states s initial s final s action go: s -> s when {guard}");
        let checked = Case::bare(&text).check().1;
        let guard = checked.system.unwrap().0.transitions[0].guard.clone().unwrap();
        for warning in checked.diagnostics.iter().filter(|it| it.labels[0].span == guard.span) {
            let truth = warning.message.ends_with("true");
            for values in points.iter().map(|point| IndexVec::from_vec(point.clone())) {
                assert_eq!(
                    replay::guard_holds(&guard, &crate::model::Configuration::of(values.clone()), &values),
                    truth,
                    "{text} at {values:?}"
                );
            }
            seen[usize::from(truth)] += 1;
        }
    });
    assert!(seen.iter().all(|&count| count > 20) || is_one_seed(), "{seen:?}");
}
