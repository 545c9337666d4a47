use super::*;
use crate::base::budget::Budget;
use crate::testing::{combinations, for_seeds};
use std::collections::BTreeSet;

const COLUMNS: usize = 4;
/// The symbols that facts name.
const NAMED: usize = 3;

fn random_fact(rng: &mut Rng) -> SymbolFact {
    let other =
        if rng.bool() { Operand::Column(rng.usize(..COLUMNS)) } else { Operand::Symbol(rng.usize(..NAMED).into()) };
    SymbolFact { column: rng.usize(..COLUMNS), other, equal: rng.u8(..3) == 0 }
}

fn holds(fact: &SymbolFact, point: &[SymbolId]) -> bool {
    let other = match fact.other {
        Operand::Column(column) => point[column],
        Operand::Symbol(symbol) => symbol,
    };
    (point[fact.column] == other) == fact.equal
}

fn points_of(set: &Set, values: usize) -> BTreeSet<Vec<SymbolId>> {
    let all = combinations(&vec![(0..values).map(SymbolId::from).collect(); set.columns()]);
    let contains = |point: &Vec<SymbolId>| {
        let facts: Vec<_> =
            (0..point.len()).map(|column| Fact::equals(column, &Scalar::Symbol(point[column]))).collect();
        !set.meet(&facts, &Budget::unlimited()).unwrap().is_empty()
    };
    all.into_iter().filter(contains).collect()
}

#[test]
fn operations_on_symbols_agree_with_enumeration() {
    let budget = Budget::unlimited();
    for_seeds(24, |rng| {
        // A spare symbol for each column stands in for infinitely many.
        let symbols = rng.bool().then_some(NAMED);
        let values = symbols.unwrap_or(NAMED + COLUMNS);
        let mut projections = Vec::new();
        for _ in 0..4 {
            let facts: Vec<_> = (0..rng.usize(1..5)).map(|_| random_fact(rng)).collect();
            let mut expected = combinations(&vec![(0..values).map(SymbolId::from).collect(); COLUMNS]);
            expected.retain(|point| facts.iter().all(|fact| holds(fact, point)));
            let mut sets = vec![Set::symbols(COLUMNS, symbols)];
            for chunk in facts.chunks(2) {
                let chunk: Vec<_> = chunk.iter().copied().map(Fact::Symbols).collect();
                sets = sets.iter().flat_map(|set| set.meet(&chunk, &budget).unwrap()).collect();
            }
            let mut found = Vec::new();
            for set in &sets {
                let points = points_of(set, values);
                assert_eq!(
                    set.plainest(1, &budget).ok(),
                    points.iter().map(|point| point[1]).min().map(Scalar::Symbol)
                );
                let projection = set.remap(&[Column::Kept(3), Column::Kept(1)], &budget).unwrap();
                let shadow: BTreeSet<_> = points.iter().map(|point| vec![point[3], point[1]]).collect();
                assert_eq!(points_of(&projection, values), shadow, "{set:?}");
                projections.push((projection, shadow));
                found.extend(points);
            }
            found.sort();
            assert_eq!(found, expected, "{facts:?}");
        }
        for (outer, outer_points) in &projections {
            for (inner, inner_points) in &projections {
                assert_eq!(
                    outer.includes(inner, &budget),
                    Ok(inner_points.is_subset(outer_points)),
                    "{outer:?} and {inner:?}"
                );
            }
        }
    });
}
