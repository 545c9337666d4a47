//! Models, runs and formulas for the tests of the replay and of what is built on it.

use super::replay::unfold::Rounds;
use super::{Claim, ClaimKind, Configuration, FoldedRun, Model, Run, Step, Stretch, Type, Value};
use crate::base::num::Rat;
use crate::base::source::Sources;
use crate::driver::Request;
use crate::testing::pick;
use fastrand::Rng;
use std::str::SplitWhitespace;

/// A model in which any action may happen at any time, and set anything.
pub const FREE: &str = "
    import std.declare
    var p, q: bool = any
    states s initial s final any
    action a: s -> s writes p, q
    action b: s -> s writes p, q
    def either(x: formula, y: formula) = x || y
";

pub struct Sample {
    pub sources: Sources,
    pub model: Model,
    pub claim: Claim,
}

impl Sample {
    pub fn new(text: &str, kind: ClaimKind, formula: &str) -> Self {
        let request = Request { claims: &[(kind, formula.to_owned())], ..Request::default() };
        let (sources, model, mut claims) = crate::testing::load(text, request);
        Self { sources, model, claim: claims.remove(0) }
    }

    /// The run that a script such as `x=1; bid x=2 y=1/2; close` describes, be it possible or not. Before the first
    /// `;` stand the values that differ from the initial ones.
    pub fn run(&self, script: &str) -> Run {
        let model = &self.model;
        let mut entries = script.split(';').map(str::split_whitespace);
        let values = model.vars.iter().map(|var| var.initial.clone().unwrap_or(Value::Bool(false))).collect();
        let mut start = Configuration { marking: model.initial.clone(), values };
        entries.next().unwrap().for_each(|equation| self.assign(&mut start, equation));
        self.run_from(start, entries)
    }

    /// A folded run from the initial values. Each stretch is a script for its first round, the number of rounds, and
    /// what each round adds, as in `("up n=1; down", 1000, "n=1")`.
    pub fn folded(&self, stretches: &[(&str, u64, &str)]) -> FoldedRun {
        let mut at = self.run("").start;
        let mut folded = FoldedRun { start: at.clone(), stretches: Vec::new() };
        for &(script, rounds, shifts) in stretches {
            let steps = self.run_from(at, script.split(';').map(str::split_whitespace)).steps;
            let shift = |(name, amount): (&str, &str)| {
                (self.model.vars.position(|var| var.name == name).unwrap(), amount.parse::<Rat>().unwrap())
            };
            let shifts: Vec<_> =
                shifts.split_whitespace().filter_map(|equation| equation.split_once('=')).map(shift).collect();
            let stretch = Stretch { shifts: vec![shifts; steps.len()], steps, rounds: rounds.into() };
            // There is no such configuration if the tokens are too many to count.
            let end = Rounds::new(&self.model, &stretch).unwrap().after(&(rounds - 1).into(), stretch.steps.len() - 1);
            at = end.unwrap_or_else(|_| folded.start.clone());
            folded.stretches.push(stretch);
        }
        folded
    }

    fn run_from<'a>(&self, start: Configuration, entries: impl Iterator<Item = SplitWhitespace<'a>>) -> Run {
        let model = &self.model;
        let mut run = Run { start, steps: Vec::new() };
        for mut words in entries {
            let (name, before) = (words.next().unwrap(), run.at(run.steps.len()));
            let named = model.transitions.iter_enumerated().filter(|(_, edge)| model.actions[edge.action].name == name);
            let (transition, edge) = named.max_by_key(|(_, edge)| edge.is_enabled(&before.marking)).unwrap();
            let marking = edge.fire(&before.marking).unwrap_or_else(|| edge.to.clone());
            let mut after = Configuration { marking, values: before.values.clone() };
            words.for_each(|equation| self.assign(&mut after, equation));
            run.steps.push(Step { transition, after });
        }
        run
    }

    fn assign(&self, configuration: &mut Configuration, equation: &str) {
        let (name, value) = equation.split_once('=').unwrap();
        let var = self.model.vars.position(|var| var.name == name).unwrap();
        configuration.values[var] = match self.model.vars[var].ty {
            Type::Int | Type::Rat => Value::Number(value.parse().unwrap()),
            Type::Bool => Value::Bool(value.parse().unwrap()),
            Type::String => Value::String(value.into()),
            Type::Enum(id) => Value::Enum(id, self.model.enums[id].values.iter().position(|v| v == value).unwrap()),
        };
    }
}

/// The script for a run of [`FREE`] with fewer than so many steps.
pub fn script(rng: &mut Rng, steps: usize) -> String {
    let actions = Vec::from_iter((0..rng.usize(..steps)).map(|_| pick(rng, &["; a", "; b"])));
    [""].into_iter().chain(actions).map(|action| format!("{action} p={} q={}", rng.bool(), rng.bool())).collect()
}

/// A formula on [`FREE`], which may have any operator.
pub fn formula(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 || rng.u8(..5) == 0 {
        return pick(rng, &["p", "q", "p", "q", "a", "b", "last", "true", "false"]).into();
    }
    let [c, p, q] = [depth / 2, depth - 1, rng.usize(..depth)].map(|depth| formula(rng, depth));
    let prefixes = ["!", "X", "WX", "F", "G", "F", "G", "<a>", "[b]", "at_most_once", "ends_with"];
    let defs = ["either", "response", "alternate_precedence", "chain_succession", "not_coexistence"];
    let (p, q) = if rng.bool() { (p, q) } else { (q, p) };
    match rng.u8(..12) {
        0..5 => format!("{} ({p})", pick(rng, &prefixes)),
        5..10 => format!("({p}) {} ({q})", pick(rng, &["&&", "||", "->", "<->", "U", "R", "W"])),
        10 => format!("{}({p}, {q})", pick(rng, &defs)),
        _ => format!("(if ({c}) then ({p}) else ({q}))"),
    }
}
