use super::*;
use crate::arith::solve::BRANCHES;
use crate::arith::system::System;
use crate::budget::Budget;
use crate::testing::{combinations, for_seeds};

/// Solves with branching and by the Omega test alone, checks each solution, and returns whether there is one.
fn solvable(system: &System) -> bool {
    let [branching, omega] = [BRANCHES, 0].map(|branches| {
        let point = system.clone().solve_branching(branches, &Budget::unlimited()).unwrap();
        if let Some(point) = &point {
            assert!(system.rows.iter().all(|row| row.holds(point)), "{system:?} at {point:?}");
            assert!(system.sorts.iter().zip(point).all(|(&sort, value)| sort == Sort::Rat || value.is_int()));
        }
        point.is_some()
    });
    assert_eq!(branching, omega, "{system:?}");
    branching
}

#[test]
fn bounded_integer_systems_agree_with_enumeration() {
    let points = combinations(&vec![(-3..=3).map(Rat::from).collect(); 3]);
    for_seeds(1500, |rng| {
        let mut rows: Vec<_> =
            (0..rng.usize(1..5)).map(|_| Row::new(random_linear(rng, 3, 9), random_relation(rng))).collect();
        rows.extend((0..3).flat_map(|column| bounded(column, 3)));
        let expected = points.iter().any(|point| rows.iter().all(|row| row.holds(point)));
        assert_eq!(solvable(&System { sorts: vec![Sort::Int; 3], rows }), expected);
    });
}

#[test]
fn thin_unbounded_systems_keep_a_planted_solution() {
    for_seeds(1000, |rng| {
        let sorts: Vec<_> = (0..4).map(|_| pick(rng, &[Sort::Int, Sort::Int, Sort::Rat])).collect();
        let value = |&sort: &Sort| fraction(rng.i64(-50..50), if sort == Sort::Int { 1 } else { 7 });
        let point: Vec<_> = sorts.iter().map(value).collect();
        let mut system = System { sorts, rows: Vec::new() };
        for _ in 0..rng.usize(1..4) {
            let expr = random_linear(rng, 4, 12);
            let expr = expr.clone().plus_constant(-expr.value(&point).floor());
            system.rows.push(Row::new(expr.negated().plus_constant(rng.i64(1..4).into()), Relation::Gt));
            system.rows.push(Row::new(expr, Relation::Ge));
        }
        assert!(solvable(&system));
    });
}

#[test]
fn branching_and_the_omega_test_agree_on_mixed_systems() {
    let mut answers = [0, 0];
    for_seeds(1500, |rng| {
        let sorts = (0..3).map(|_| pick(rng, &[Sort::Int, Sort::Int, Sort::Rat])).collect();
        let rows = (0..rng.usize(2..7)).map(|_| Row::new(random_linear(rng, 3, 7), random_relation(rng))).collect();
        answers[usize::from(solvable(&System { sorts, rows }))] += 1;
    });
    assert!(answers.iter().all(|&count| count > 0));
}

#[test]
fn an_endless_prism_without_integers_has_no_solution() {
    // Pugh's example, in the columns `x - z` and `y - z`: branching on it never ends.
    let rows = [([11, 13, -24], -27), ([-11, -13, 24], 45), ([7, -9, 2], 10), ([-7, 9, -2], 4)];
    let rows: Vec<_> =
        rows.iter().map(|(coefficients, constant)| Row::new(linear(coefficients, *constant), Relation::Ge)).collect();
    assert!(solvable(&System { sorts: vec![Sort::Rat; 3], rows: rows.clone() }));
    assert!(!solvable(&System { sorts: vec![Sort::Int; 3], rows }));
}
