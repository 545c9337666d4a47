//! Random problems against Z3, and what is derived from solutions against the solver itself.

use super::*;
use crate::engine::arith::Fraction;
use crate::testing::{self, for_seeds, pick};
use fastrand::Rng;
use itertools::Itertools;

/// Makes each random formula twice: as gates, and as SMT-LIB from the same choices.
struct Maker<'a> {
    rng: &'a mut Rng,
    circuit: Circuit,
    bits: Vec<Lit>,
    numbers: Vec<NumberId>,
    /// Whether the numbers are all integers, all rationals or both.
    sorts: &'static [Sort],
    has_floors: bool,
}

fn real(number: i64) -> String {
    if number < 0 { format!("(- {}.0)", -number) } else { format!("{number}.0") }
}

fn fraction(number: i64) -> Fraction {
    Fraction::from(&crate::base::num::Int::from(number))
}

impl<'a> Maker<'a> {
    fn new(rng: &'a mut Rng) -> Self {
        let mut circuit = Circuit::default();
        let sorts = pick(rng, &[&[Sort::Int][..], &[Sort::Int], &[Sort::Rat], &[Sort::Int, Sort::Rat]]);
        let bits = (0..rng.usize(1..8)).map(|_| circuit.new_bit()).collect();
        let numbers = (0..rng.usize(1..7)).map(|_| circuit.new_number(pick(rng, sorts))).collect();
        Self { has_floors: rng.u8(..3) == 0, rng, circuit, bits, numbers, sorts }
    }

    fn declarations(&self) -> String {
        let bits = (0..self.bits.len()).map(|at| format!("(declare-const b{at} Bool)"));
        let sort = |number| if self.circuit.sort(number) == Sort::Int { "Int" } else { "Real" };
        bits.chain(self.numbers.iter().enumerate().map(|(at, &it)| format!("(declare-const x{at} {})", sort(it))))
            .join("")
    }

    fn term(&mut self, depth: usize) -> (Affine, String) {
        match self.rng.u8(..12) {
            0 if depth > 0 => {
                let ((condition, c), (then, a), (otherwise, b)) =
                    (self.formula(depth - 1), self.sum(depth - 1), self.sum(depth - 1));
                (self.circuit.choose_number(condition, then, otherwise), format!("(ite {c} {a} {b})"))
            }
            1 | 2 if depth > 0 && self.has_floors => {
                let ((sum, text), divisor) = (self.sum(depth - 1), self.rng.i64(2..5));
                let floor = self.circuit.floor(sum.times(&(&Fraction::ONE / &fraction(divisor))));
                (floor, format!("(to_real (to_int (/ {text} {divisor}.0)))"))
            }
            _ => {
                let at = self.rng.usize(..self.numbers.len());
                let is_int = self.circuit.sort(self.numbers[at]) == Sort::Int;
                (self.numbers[at].into(), if is_int { format!("(to_real x{at})") } else { format!("x{at}") })
            }
        }
    }

    fn sum(&mut self, depth: usize) -> (Affine, String) {
        let constant = if self.rng.u8(..30) == 0 { self.rng.i64(-(1 << 40)..1 << 40) } else { self.rng.i64(-6..7) };
        let (mut sum, mut text) = (Affine::from(fraction(constant)), real(constant));
        for _ in 0..self.rng.usize(1..4) {
            let (weight, (term, part)) = (pick(self.rng, &[1, 1, 1, -1, -1, -1, 2, -2, 3, -5]), self.term(depth));
            (sum, text) = (sum.plus(&fraction(weight), &term), format!("(+ {text} (* {} {part}))", real(weight)));
        }
        (sum, text)
    }

    fn formula(&mut self, depth: usize) -> (Lit, String) {
        let (lit, text) = match self.rng.u8(..if depth == 0 { 4 } else { 9 }) {
            0 => {
                let at = self.rng.usize(..self.bits.len());
                (self.bits[at], format!("b{at}"))
            }
            1..4 => {
                let relations = [(Relation::Equal, "="), (Relation::AtMost, "<="), (Relation::Below, "<")];
                let ((relation, symbol), (sum, text)) = (pick(self.rng, &relations), self.sum(depth));
                (self.circuit.compare(sum, relation), format!("({symbol} {text} 0.0)"))
            }
            4 => {
                let ((left, a), (right, b)) = (self.formula(depth - 1), self.formula(depth - 1));
                (self.circuit.iff(left, right), format!("(= {a} {b})"))
            }
            _ => {
                let (parts, texts): (Vec<_>, Vec<_>) =
                    (0..self.rng.usize(2..4)).map(|_| self.formula(depth - 1)).unzip();
                (self.circuit.and(parts), format!("(and {})", texts.join(" ")))
            }
        };
        if self.rng.bool() { (lit, text) } else { (!lit, format!("(not {text})")) }
    }

    fn formulas(&mut self, most: usize) -> (Vec<Lit>, Vec<String>) {
        (0..self.rng.usize(1..=most)).map(|_| self.formula(2)).unzip()
    }
}

fn solve(circuit: &mut Circuit, formulas: &[Lit]) -> Option<Valuation> {
    let mut solver = Solver::default();
    formulas.iter().for_each(|&formula| solver.assert(circuit, formula));
    (solver.solve(circuit, &[], &Budget::unlimited()).unwrap() == Outcome::Satisfiable)
        .then(|| solver.solution(circuit))
}

/// A solution is checked by evaluation. Z3 must find none for a core, and so agrees with every answer.
fn compare_with_z3(seeds: u64) {
    let (mut refuted, mut solved, mut open) = (Vec::new(), 0, 0);
    for_seeds(seeds, |rng| {
        let (mut maker, mut solver, mut asserted, mut script) =
            (Maker::new(rng), Solver::default(), Vec::new(), String::new());
        for _ in 0..6 {
            let (formula, text) = maker.formula(2);
            solver.assert(&mut maker.circuit, formula);
            asserted.push(formula);
            script += &format!("(assert {text})");
            let ((assumed, texts), (clause, parts)) = (maker.formulas(5), maker.formulas(2));
            let (budget, circuit) = (Budget::unlimited(), &mut maker.circuit);
            // Short turns stop it at many points, and it must be able to go on from each.
            let turn = |round: u32| {
                budget.within(50 << round, || solver.solve_with(circuit, &clause, &assumed, &budget)).unwrap()
            };
            match (0..18).find_map(turn) {
                Some(Outcome::Satisfiable) => {
                    let (mut solution, some) = (solver.solution(circuit), circuit.or(clause));
                    assert!(
                        asserted.iter().chain(&assumed).chain([&some]).all(|&it| solution.holds(circuit, it)),
                        "{script}"
                    );
                    assert!(
                        maker
                            .numbers
                            .iter()
                            .all(|&it| circuit.sort(it) == Sort::Rat || solution.number(circuit, it).is_whole())
                    );
                    solved += 1;
                }
                Some(Outcome::Core(core)) => {
                    let needed = assumed
                        .iter()
                        .zip(&texts)
                        .filter(|(lit, _)| core.contains(lit))
                        .map(|(_, text)| text)
                        .join(" ");
                    let (declared, some) = (maker.declarations(), parts.join(" "));
                    refuted.push(format!("(set-logic QF_LIRA){declared}{script}(assert (and true (or false {some}) {needed}))\n(check-sat)\n"));
                }
                None => open += 1,
            }
        }
    });
    let asked = solved + refuted.len() + open;
    assert!(
        testing::is_one_seed() || 5 * solved > asked && 5 * refuted.len() > asked,
        "{solved} of {asked} have a solution"
    );
    assert!(200 * open <= asked, "{open} of {asked} are open");
    let Some(z3) = testing::solver::Solver::find("z3") else { return };
    let answers = z3.with_flag("-t:200").answers(&refuted);
    answers
        .iter()
        .zip(&refuted)
        .for_each(|(answer, script)| assert!(answer == "unsat\n" || answer == "unknown\n", "{answer}{script}"));
    let undecided = answers.iter().filter(|answer| *answer == "unknown\n").count();
    assert!(20 * undecided <= refuted.len(), "Z3 left {undecided} of {} undecided", refuted.len());
}

#[test]
fn it_agrees_with_z3_on_some_random_problems() {
    compare_with_z3(30);
}

#[test]
#[ignore = "slow: a random comparison"]
fn it_agrees_with_z3_on_thousands_of_random_problems() {
    compare_with_z3(1_000);
}

#[test]
fn every_solution_of_a_projection_extends_to_one_of_the_formula() {
    let mut extended = 0;
    for_seeds(150, |rng| {
        let mut maker = Maker::new(rng);
        let (formulas, texts) = maker.formulas(3);
        let (probes, _): (Vec<_>, Vec<_>) = (0..3).map(|_| maker.formula(0)).unzip();
        let variables =
            maker.bits.iter().map(|bit| bit.variable()).chain(maker.numbers.iter().copied().map(Variable::Number));
        let kept: Vec<Variable> = variables.filter(|_| maker.rng.bool()).collect();
        let circuit = &mut maker.circuit;
        let Some(mut solution) = solve(circuit, &formulas) else { return };
        let mut implicant = Implicant::new(circuit, &mut solution);
        formulas.iter().for_each(|&formula| implicant.add(formula));
        let cube = implicant.project(|variable| kept.contains(&variable), 0);
        let cube = circuit.and(cube);
        assert!(solution.holds(circuit, cube), "{:?} {texts:?}", maker.sorts);
        assert!(Support::of(circuit, &Expr::Bit(cube)).variables.iter().all(|it| kept.contains(it)), "{texts:?}");
        for probe in probes {
            let Some(mut other) = solve(circuit, &[cube, probe]) else { continue };
            let mut pinned = Substitution::default();
            kept.iter().for_each(|&variable| pinned.set(variable, other.expr(circuit, &variable.into())));
            let pinned: Vec<Lit> = formulas.iter().map(|&formula| pinned.lit(circuit, formula)).collect();
            assert!(solve(circuit, &pinned).is_some(), "{texts:?}");
            extended += 1;
        }
    });
    assert!(testing::is_one_seed() || extended > 100, "{extended}");
}

#[test]
fn a_weighted_sum_contradicts_the_background_on_its_own() {
    let mut separated = 0;
    for_seeds(400, |rng| {
        let mut circuit = Circuit::default();
        let numbers = [(); 3].map(|()| circuit.new_number(Sort::Rat));
        let mut constraints = |relations: &[Relation]| -> Vec<Constraint> {
            let mut sum =
                || Affine::new(numbers.iter().map(|&it| (it, rng.i32(-2..3).into())).collect(), rng.i32(-3..4).into());
            relations.iter().map(|&relation| Constraint { sum: sum(), relation }).collect()
        };
        let background = constraints(&[Relation::Equal, Relation::AtMost, Relation::Below]);
        let asked = constraints(&[Relation::AtMost, Relation::Below, Relation::AtMost]);
        let mut is_solvable = |more: &[Constraint]| {
            let all: Vec<Lit> =
                background.iter().chain(more).map(|it| circuit.compare(it.sum.clone(), it.relation)).collect();
            solve(&mut circuit, &all).is_some()
        };
        if is_solvable(&[]) {
            let mut separator = Separator::default();
            background.iter().for_each(|constraint| separator.assume(constraint));
            let weights = separator.weights(&asked, &Budget::unlimited()).unwrap();
            assert_eq!(weights.is_none(), is_solvable(&asked));
            let Some(weights) = weights else { return };
            assert!(weights.iter().all(|(_, weight)| *weight > Fraction::ZERO));
            assert!(!is_solvable(&[Constraint::weighted(&asked, &weights)]));
            separated += 1;
        }
    });
    assert!(testing::is_one_seed() || separated > 50, "{separated}");
}

/// It takes thousands of conflicts, so the search restarts and forgets clauses.
#[test]
fn eight_pigeons_fit_in_eight_holes_but_not_in_seven() {
    let (mut circuit, mut solver) = (Circuit::default(), Solver::default());
    let sits = [(); 8].map(|()| [(); 8].map(|()| circuit.new_bit()));
    for at in 0..8 {
        for formula in [circuit.or(sits[at]), circuit.at_most_one(sits.map(|holes| holes[at]))] {
            solver.assert(&mut circuit, formula);
        }
    }
    let (closed, budget) = (sits.map(|holes| !holes[7]), Budget::unlimited());
    assert_eq!(solver.solve(&mut circuit, &closed, &budget), Ok(Outcome::Core(closed.into())));
    assert_eq!(solver.solve(&mut circuit, &closed[1..], &budget), Ok(Outcome::Satisfiable));
    assert!(solver.solution(&mut circuit).holds(&mut circuit, sits[0][7]));
}

#[test]
fn an_unbounded_strip_without_a_whole_point_is_refuted() {
    let mut circuit = Circuit::default();
    let [x, y, z] = [(); 3].map(|()| Affine::from(circuit.new_number(Sort::Int)));
    let even = circuit.compare(x.plus(&(-2).into(), &y), Relation::Equal);
    let odd = circuit.compare(x.plus(&(-2).into(), &z).shifted(&Fraction::ONE), Relation::Equal);
    assert!(solve(&mut circuit, &[even]).is_some() && solve(&mut circuit, &[even, odd]).is_none());
}

/// Such equations take many splits, and a later query may assume the very bound that a split has made.
#[test]
fn a_solution_of_equations_with_large_coefficients_keeps_every_assumed_bound() {
    let mut solved = 0;
    for_seeds(40, |rng| {
        let (mut circuit, mut solver) = (Circuit::default(), Solver::default());
        let numbers = [(); 4].map(|()| circuit.new_number(Sort::Int));
        let equations = [(); 2].map(|()| {
            let sum = Affine::new(numbers.map(|it| (it, rng.i32(-30..31).into())).into(), rng.i32(-30..31).into());
            circuit.compare(sum, Relation::Equal)
        });
        for _ in 0..40 {
            let excess = Affine::from(pick(rng, &numbers)).shifted(&rng.i32(-3..4).into());
            let assumed = [equations[0], equations[1], circuit.compare(excess, Relation::AtMost).is(rng.bool())];
            if solver.solve(&mut circuit, &assumed, &Budget::unlimited()) == Ok(Outcome::Satisfiable) {
                let mut solution = solver.solution(&mut circuit);
                assert!(assumed.iter().all(|&it| solution.holds(&mut circuit, it)));
                solved += 1;
            }
        }
    });
    assert!(testing::is_one_seed() || solved > 400, "{solved}");
}

#[test]
fn a_bound_entails_just_those_bounds_on_its_sum_that_follow_from_it() {
    let mut circuit = Circuit::default();
    let x = Affine::from(circuit.new_number(Sort::Rat));
    let bounds = (-1..2).cartesian_product([Relation::AtMost, Relation::Below]);
    let bounds = bounds.map(|(constant, relation)| circuit.compare(x.clone().shifted(&constant.into()), relation));
    let bounds: Vec<Lit> = bounds.flat_map(|bound| [bound, !bound]).collect();
    for (&strong, &weak) in bounds.iter().cartesian_product(&bounds) {
        assert_eq!(circuit.entails(strong, weak), solve(&mut circuit, &[strong, !weak]).is_none());
    }
}

#[test]
fn a_sum_with_floors_is_never_below_its_linear_bound() {
    let mut changed = 0;
    for_seeds(200, |rng| {
        let mut maker = Maker { has_floors: true, ..Maker::new(rng) };
        let ((sum, text), circuit) = (maker.sum(2), &mut maker.circuit);
        let bound = circuit.linear_bound_below(&sum);
        let is_below = circuit.compare(sum.minus(&bound), Relation::Below);
        assert!(solve(circuit, &[is_below]).is_none(), "{text}");
        changed += usize::from(bound != sum);
    });
    assert!(testing::is_one_seed() || changed > 20, "{changed}");
}
