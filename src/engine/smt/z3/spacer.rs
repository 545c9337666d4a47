//! Z3's Spacer on our Horn clauses (Komuravelli, Gurfinkel and Chaki, 2014). Nothing that it says is taken on trust.

use super::raise::raise;
use super::solver::{self, Z3, undecided};
use super::unroll::{Solution, Unrolling};
use super::worker::Worker;
use crate::base::budget::{Budget, Stop};
use crate::engine::smt::expr::{Expr, Name};
use crate::engine::smt::horn::Rule;
use crate::engine::smt::{Certificate, Halt, Horn};
use crate::engine::{Answer, Cell, ListedInvariant};
use crate::model::{Model, Question};
use std::collections::BTreeSet;
use z3::ast::{Ast, Dynamic};
use z3::{FuncDecl, Params, Solver};

/// Finding the run, or checking the invariant, may take this many times the work that Spacer was allowed.
const FOLLOW_UP: u64 = 2;
/// Z3 can only count and limit the memory of the whole process, so the budget is charged an estimate beforehand: for the
/// library and a context, for each byte of the clauses, and for each unit of work. These were measured with Z3 4.8.
const Z3_BYTES: usize = 35 << 20;
const BYTES_PER_SCRIPT_BYTE: usize = 16;
const BYTES_PER_RLIMIT: usize = 25;

/// A shortest run, which is yet to be replayed; or an invariant whose certificate Z3 has accepted; or nothing, if `rlimit`
/// units of Z3's work were not enough.
pub fn spacer(model: &Model, question: &Question, rlimit: u64, budget: &Budget) -> Result<Option<Answer>, Stop> {
    match settle(model, question, rlimit, budget) {
        Ok(answer) => Ok(Some(answer)),
        Err(Halt::Undecided(_)) => Ok(None),
        Err(Halt::Stop(stop)) => Err(stop),
    }
}

fn settle(model: &Model, question: &Question, rlimit: u64, budget: &Budget) -> Result<Answer, Halt> {
    let work = usize::try_from(rlimit).unwrap_or(usize::MAX);
    budget.hold(work.saturating_mul(BYTES_PER_RLIMIT).saturating_add(Z3_BYTES))?;
    let mut horn = Horn::new(model, question, budget)?;
    let locations: Option<Vec<_>> =
        horn.predicates.iter().map(|(marking, automaton_state)| Some((marking.clone(), (*automaton_state)?))).collect();
    let locations = locations.ok_or(undecided("the automaton has too many states"))?;
    let script = horn.clauses("Spacer", question, budget)?;
    budget.hold(script.len().saturating_mul(BYTES_PER_SCRIPT_BYTE))?;
    let (arguments, count) = (horn.arguments(None), locations.len());
    let worker = Worker::start()?;
    let formulas = worker.call(budget, move |z3| {
        z3.allow(rlimit);
        let formulas = solve(script, &arguments, count, z3)?;
        z3.allow(rlimit.saturating_mul(FOLLOW_UP));
        Ok(formulas)
    })?;

    let Horn { mut encoding, automaton, rules, ends, .. } = horn;
    let Some(formulas) = formulas else {
        let start = Unrolling::starter(&mut encoding);
        let solution = worker.call(budget, move |z3| shortest(start(z3), &rules, &ends, z3))?;
        return Ok(Answer::Run(solution.run(&encoding)));
    };
    let mut cells = Vec::new();
    for ((marking, automaton_state), formula) in locations.into_iter().zip(&formulas).filter(|(_, at)| !at.is_false()) {
        cells.push(Cell { marking, automaton_state, formula: raise(formula, &encoding, budget)? });
    }
    let invariant = ListedInvariant { automaton, counted: encoding.counted.keys().copied().collect(), cells }.into();
    match super::refute_with(&worker, &Certificate::new("Spacer", model, question, &invariant, budget)?, budget)? {
        None => Ok(Answer::NoRun { saw_end: false, invariant: Some(Box::new(invariant)) }),
        Some(_) => Err(undecided("Spacer's invariant is not inductive")),
    }
}

/// A formula for each predicate that satisfies the clauses, if there are such.
fn solve(script: String, arguments: &[Name], predicates: usize, z3: &mut Z3) -> Result<Option<Vec<Expr>>, Halt> {
    let solver = Solver::new_for_logic("HORN").ok_or(undecided("Z3 has no solver for Horn clauses"))?;
    let solver = solver::leave_ctrl_c(solver);
    let mut params = Params::new();
    params.set_symbol("engine", "spacer");
    // These drop predicates or arguments, whose formulas then come back with quantifiers or too weak.
    for transformation in ["inline_eager", "inline_linear", "slice", "subsumption_checker", "compress_unbound"] {
        params.set_bool(format!("xform.{transformation}"), false);
    }
    solver.set_params(&params);
    solver.from_string(script);
    let Some(model) = z3.model(&solver)? else { return Ok(None) };
    let sorts: Vec<_> = arguments.iter().map(|name| solver::sort(name.sort)).collect();
    let values: Vec<Dynamic> = arguments.iter().map(|name| z3.term(&name.clone().into())).collect();
    let (sorts, values): (Vec<_>, Vec<&dyn Ast>) =
        (sorts.iter().collect(), values.iter().map(|value| value as _).collect());
    let formula = |index| {
        let predicate = FuncDecl::new(Horn::predicate(index), &sorts, &z3::Sort::bool());
        if !model.has_interp(&predicate) {
            return Ok(Expr::truth(false));
        }
        z3.read(&model.eval(&predicate.apply(&values), false).ok_or(undecided("Spacer gave no invariant"))?)
    };
    (0..predicates).map(formula).collect::<Result<_, _>>().map(Some)
}

/// Tries each length in turn, since Spacer's own run need not be a shortest one.
fn shortest(mut unrolling: Unrolling, rules: &[Rule], ends: &[(usize, Expr)], z3: &mut Z3) -> Result<Solution, Halt> {
    let mut locations = BTreeSet::from([0]);
    while !locations.is_empty() {
        if let Some(solution) =
            unrolling.solve(&ends.iter().filter(|(at, _)| locations.contains(at)).collect::<Vec<_>>(), z3)?
        {
            return Ok(solution);
        }
        let rules: Vec<_> = rules.iter().filter(|rule| locations.contains(&rule.from)).collect();
        unrolling.extend(&rules, z3);
        locations = rules.iter().map(|rule| rule.to).collect();
    }
    Err(undecided("Spacer's run does not exist"))
}
