use super::*;
use crate::base::budget::Budget;
use crate::testing::{combinations, for_seeds};
use dashu_base::Abs;
use std::collections::BTreeSet;

type Point = Vec<Rat>;

fn meet(set: &Set, constraints: &[Constraint]) -> Option<Set> {
    let facts: Vec<_> = constraints.iter().cloned().map(Fact::Numbers).collect();
    set.meet(&facts, &Budget::unlimited()).unwrap().pop()
}

fn build(sorts: &[Sort], constraints: &[Constraint]) -> Option<Set> {
    let facts: Vec<_> = constraints.iter().cloned().map(Fact::Numbers).collect();
    meet(&Set::numbers(sorts, &facts), constraints)
}

fn keep(set: &Set, columns: &[usize]) -> Set {
    set.remap(&columns.iter().copied().map(Column::Kept).collect::<Vec<_>>(), &Budget::unlimited()).unwrap()
}

fn includes(outer: &Set, inner: &Set) -> bool {
    outer.includes(inner, &Budget::unlimited()).unwrap()
}

/// The set of just this point, if `set` has it.
fn at(set: &Set, point: &[Rat]) -> Option<Set> {
    let equals = |(column, value)| Row::new(Linear::offset(column, value), Relation::Eq).into();
    meet(set, &point.iter().enumerate().map(equals).collect::<Vec<_>>())
}

fn contains(set: &Set, point: &[Rat]) -> bool {
    at(set, point).is_some()
}

fn random_difference(rng: &mut Rng, columns: usize) -> Constraint {
    let weight = rng.i64(1..=2);
    let terms = [(rng.usize(..=columns), weight), (rng.usize(..=columns), -weight)];
    let terms =
        terms.into_iter().filter(|&(column, _)| column < columns).map(|(column, weight)| (column, weight.into()));
    Row::new(Linear::new(terms, rng.i64(-3..=4).into()), random_relation(rng)).into()
}

fn random_constraint(rng: &mut Rng, columns: usize) -> Constraint {
    let floors: Vec<_> = (0..pick(rng, &[0, 0, 0, 0, 1, 1, 2]))
        .map(|earlier| Floor { dividend: random_linear(rng, columns + earlier, 2), divisor: rng.i64(1..5).into() })
        .collect();
    Constraint { row: Row::new(random_linear(rng, columns + floors.len(), 4), random_relation(rng)), floors }
}

fn random_constraints(rng: &mut Rng, columns: usize, differences: bool) -> Vec<Constraint> {
    let one = if differences { random_difference } else { random_constraint };
    (0..rng.usize(1..4)).map(|_| one(rng, columns)).collect()
}

/// A random set of integer points in a box, projected to two columns, and those points.
fn finite_set(rng: &mut Rng, differences: bool) -> (Option<Set>, BTreeSet<Point>) {
    let columns = rng.usize(2..=4);
    let mut constraints = random_constraints(rng, columns, differences);
    let mut points = combinations(&vec![(-2..=2).map(Rat::from).collect(); columns]);
    points.retain(|point| constraints.iter().all(|constraint| constraint.holds(point)));
    constraints.extend((0..columns).flat_map(|column| bounded(column, 2)).map(Constraint::from));
    let set = build(&vec![Sort::Int; columns], &constraints).map(|set| keep(&set, &[1, 0]));
    (set, points.into_iter().map(|point| vec![point[1].clone(), point[0].clone()]).collect())
}

#[test]
fn operations_on_finite_integer_sets_agree_with_enumeration() {
    let plane = combinations(&vec![(-3..=3).map(Rat::from).collect(); 2]);
    for_seeds(60, |rng| {
        let mut sets = Vec::new();
        for differences in [true, true, true, false, false, false, false, false] {
            let (set, points) = finite_set(rng, differences);
            assert_eq!(set.is_none(), points.is_empty());
            let Some(set) = set else { continue };
            assert!(!differences || matches!(set, Set::Zone(_)));
            for point in &plane {
                assert_eq!(contains(&set, point), points.contains(point), "{set:?} at {point:?}");
            }
            let nearest = points.iter().map(|point| point[0].clone()).min_by_key(|x| (x.clone().abs(), -x.clone()));
            assert_eq!(set.plainest(0, &Budget::unlimited()).ok(), nearest.map(Scalar::Number));
            if let Some(value) = set.fixed(0) {
                assert!(points.iter().all(|point| Scalar::Number(point[0].clone()) == value));
            }
            sets.push((set, points));
        }
        for ((outer, outer_points), (inner, inner_points)) in sets.iter().flat_map(|a| sets.iter().map(move |b| (a, b)))
        {
            assert_eq!(includes(outer, inner), inner_points.is_subset(outer_points), "{outer:?} and {inner:?}");
        }
    });
}

fn random_point(rng: &mut Rng, sorts: &[Sort]) -> Point {
    let value = |sort: &Sort| match sort {
        Sort::Int => rng.i64(-4..=4).into(),
        Sort::Rat => fraction(rng.i64(-8..=8), pick(rng, &[1, 2, 3])),
    };
    sorts.iter().map(value).collect()
}

fn random_sorts(rng: &mut Rng, columns: usize) -> Vec<Sort> {
    let options = pick(rng, &[[Sort::Rat; 2], [Sort::Int; 2], [Sort::Int, Sort::Rat], [Sort::Int, Sort::Rat]]);
    (0..columns).map(|_| pick(rng, &options)).collect()
}

#[test]
fn a_set_has_the_points_that_meet_its_constraints() {
    for_seeds(500, |rng| {
        let (sorts, differences) = (random_sorts(rng, 3), rng.bool());
        let [first, second] = [(); 2].map(|()| random_constraints(rng, 3, differences));
        let set = build(&sorts, &first).and_then(|set| meet(&set, &second));
        for _ in 0..30 {
            let point = random_point(rng, &sorts);
            let expected = first.iter().chain(&second).all(|constraint| constraint.holds(&point));
            assert_eq!(set.as_ref().is_some_and(|set| contains(set, &point)), expected, "{set:?} at {point:?}");
        }
    });
}

/// Whether the last column has a value beside `point`. The rows' truth changes only at their zeros, so it is enough to
/// try those, what lies between them, and the integers next to them.
fn extends(rows: &[Constraint], point: &[Rat], sort: Sort) -> bool {
    let at = |value: Rat| [point, &[value]].concat();
    let zero = |Constraint { row, .. }: &Constraint| {
        Some(-row.expr.value(&at(Rat::ZERO)) / row.expr.coefficient(point.len())?)
    };
    let zeros: Vec<Rat> = rows.iter().filter_map(zero).chain([Rat::ZERO]).collect();
    let between = zeros.iter().flat_map(|a| zeros.iter().map(move |b| (a + b) / Rat::from(2)));
    let beside = zeros.iter().flat_map(|zero| [Rat::from(zero.floor() + 1), Rat::from(zero.ceil() - 1)]);
    let mut tried = between.chain(beside).filter(|value| sort == Sort::Rat || value.is_int());
    tried.any(|value| rows.iter().all(|row| row.holds(&at(value.clone()))))
}

#[test]
fn a_projection_has_the_points_that_extend() {
    for_seeds(700, |rng| {
        let (sorts, differences) = (random_sorts(rng, 3), rng.u8(..4) == 0);
        let mut rows = [(); 2].map(|()| random_constraints(rng, 3, differences)).concat();
        rows.retain(|constraint| constraint.floors.is_empty());
        let Some(set) = build(&sorts, &rows) else { return };
        let budget = Budget::unlimited();
        let forgotten = set.remap(&[Column::Kept(0), Column::Kept(1), Column::Fresh { like: 2 }], &budget).unwrap();
        let description = forgotten.describe(&budget).unwrap();
        assert!(!forgotten.constrains(2) && includes(&forgotten, &set));
        assert!(set.constrains(2) || includes(&set, &forgotten));
        for _ in 0..30 {
            let point = random_point(rng, &sorts);
            let expected = extends(&rows, &point[..2], sorts[2]);
            assert_eq!(contains(&forgotten, &point), expected, "{set:?} at {point:?}");
            let holds = |fact: &Fact| matches!(fact, Fact::Numbers(constraint) if constraint.holds(&point));
            assert_eq!(description.iter().any(|case| case.iter().all(holds)), expected, "{set:?} at {point:?}");
        }
    });
}

#[test]
fn inclusion_is_sound_and_sees_through_different_forms() {
    for_seeds(400, |rng| {
        let sorts = random_sorts(rng, 4);
        // Inclusion takes time exponential in the hidden columns and their coefficients, so these are few and small.
        let small_row = |rng: &mut Rng| Constraint::from(Row::new(random_linear(rng, 4, 2), random_relation(rng)));
        let Some(set) = build(&sorts, &[(); 4].map(|()| small_row(rng))) else { return };
        let (one_way, other_way) = (keep(&keep(&set, &[0, 1, 2]), &[0, 1]), keep(&keep(&set, &[0, 1, 3]), &[0, 1]));
        assert!(includes(&one_way, &other_way) && includes(&other_way, &one_way), "{set:?}");
        let Scalar::Number(plainest) = one_way.plainest(0, &Budget::unlimited()).unwrap() else { panic!() };
        assert!(contains(&set, &[plainest]));

        let Some(part) = meet(&set, &[small_row(rng)]).map(|part| keep(&part, &[0, 1])) else { return };
        assert!(includes(&one_way, &part), "{set:?} and {part:?}");
        if includes(&part, &one_way) {
            for point in (0..30).map(|_| random_point(rng, &sorts[..2])) {
                assert_eq!(contains(&part, &point), contains(&one_way, &point), "{set:?} and {part:?} at {point:?}");
            }
        }
    });
}

fn rows(rows: &[(&[i64], i64, Relation)]) -> Vec<Constraint> {
    rows.iter()
        .map(|(coefficients, constant, relation)| Row::new(linear(coefficients, *constant), *relation).into())
        .collect()
}

#[test]
fn removing_an_integer_leaves_a_congruence() {
    let multiples = |of: i64| keep(&build(&[Sort::Int; 2], &rows(&[(&[1, -of], 0, Relation::Eq)])).unwrap(), &[0]);
    assert!(includes(&multiples(2), &multiples(4)) && !includes(&multiples(4), &multiples(2)));
    assert!(contains(&multiples(2), &[6.into()]) && !contains(&multiples(2), &[7.into()]));
}

#[test]
fn a_rational_beside_a_hidden_integer_keeps_its_gaps() {
    // `z <= x <= z + 1 / parts`
    let teeth = |parts: i64| {
        let rows = rows(&[(&[1, -1], 0, Relation::Ge), (&[-parts, parts], 1, Relation::Ge)]);
        keep(&build(&[Sort::Rat, Sort::Int], &rows).unwrap(), &[0])
    };
    assert!(includes(&teeth(2), &teeth(3)) && !includes(&teeth(3), &teeth(2)));
    assert!(contains(&teeth(2), &[fraction(7, 2)]) && !contains(&teeth(2), &[fraction(15, 4)]));
}

#[test]
fn a_zone_whose_bounds_outgrow_a_word_stays_exact() {
    let big = 1 << 58;
    let mut chain = rows(&[(&[1], -big, Relation::Eq)]);
    chain.extend((0..39).map(|column| {
        let step = Linear::new([(column + 1, 1.into()), (column, (-1).into())], (-big).into());
        Constraint::from(Row::new(step, Relation::Eq))
    }));
    let set = build(&[Sort::Int; 40], &chain).unwrap();
    assert_eq!(set.fixed(39), Some(Scalar::Number(Rat::from(big) * Rat::from(40))));
}

#[test]
fn the_plainest_value_is_whole_or_a_short_decimal() {
    let plainest = |low: (i64, i64), high: (i64, i64)| {
        let set = build(&[Sort::Rat], &rows(&[(&[low.1], -low.0, Relation::Gt), (&[-high.1], high.0, Relation::Gt)]));
        set.unwrap().plainest(0, &Budget::unlimited()).unwrap()
    };
    assert_eq!(plainest((1, 3), (9, 2)), Scalar::Number(1.into()));
    assert_eq!(plainest((1, 3), (1, 1)), Scalar::Number(fraction(4, 10)));
    assert_eq!(plainest((-1, 1000), (0, 1)), Scalar::Number(fraction(-1, 10_000)));
}

#[test]
fn joins_and_widenings_hold_their_operands() {
    for_seeds(300, |rng| {
        let (sorts, differences, budget) = (random_sorts(rng, 3), rng.u8(..3) == 0, Budget::unlimited());
        let [a, b] = [(); 2].map(|()| {
            let mut rows = random_constraints(rng, 3, differences);
            rows.retain(|constraint| constraint.floors.len() < 2);
            meet(&Set::numbers(&sorts, Vec::<Fact>::new()), &rows)
        });
        let Some((a, b)) = a.zip(b) else { return };
        let join =
            a.join(&b, pick(rng, &[Remainders::None, Remainders::OfIntegers, Remainders::All]), &budget).unwrap();
        assert!(includes(&join, &a) && includes(&join, &b), "{join:?} of {a:?} and {b:?}");
        let ladder = (-3..9).map(|bound| Row::new(linear(&[-1], bound), Relation::Ge)).collect();
        assert!(includes(&a.widen(&join, &[ladder], &budget).unwrap(), &join), "{join:?} of {a:?} and {b:?}");
    });
}

#[test]
fn the_join_of_points_is_their_hull() {
    for_seeds(200, |rng| {
        let (sorts, budget) = ([Sort::Rat; 3], Budget::unlimited());
        let points: Vec<Point> = (0..rng.usize(2..8)).map(|_| random_point(rng, &[Sort::Int; 3])).collect();
        let singles = points.iter().map(|point| at(&Set::polyhedron(&sorts), point).unwrap());
        let hull = singles.reduce(|hull, point| hull.join(&point, Remainders::None, &budget).unwrap()).unwrap();
        // In every direction, the hull reaches exactly as far as the furthest point.
        for direction in (0..10).map(|_| random_linear(rng, 3, 5)) {
            let furthest = points.iter().map(|point| direction.value(point).floor()).max().unwrap();
            let reaches = |relation| {
                meet(&hull, &[Row::new(direction.clone().plus_constant(-&furthest), relation).into()]).is_some()
            };
            assert!(reaches(Relation::Ge) && !reaches(Relation::Gt), "{points:?}");
        }
    });
}
