//! The conditions of one table in a solver, and the way back from its solutions to values.

use crate::base::budget::{Budget, Stop};
use crate::engine::solver::{Circuit, Lit, Outcome, Solver};
use crate::engine::system::lower::Lowering;
use crate::engine::system::vocabulary::{Form, Vocabulary};
use crate::model::decision::Table;
use crate::model::{Configuration, Formula, FormulaKind, Model, Type, Value, other_strings};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Conditions {
    pub circuit: Circuit,
    solver: Solver,
    vocabulary: Vocabulary,
    /// That each rule matches.
    pub rules: Vec<Lit>,
    pub agreements: Vec<Lit>,
    pub context: Lit,
    pub is_informed: Lit,
}

impl Conditions {
    /// The variables have their types, but not the ranges that a process gives them.
    pub fn new(model: &Model, table: &Table<Formula>, budget: &Budget) -> Result<Self, Stop> {
        let mut bare = Model { transitions: Default::default(), ..model.clone() };
        bare.vars.iter_mut().for_each(|var| (var.min, var.max) = (None, None));
        let rules = table.rules.iter().map(|rule| &rule.matches);
        let all = [&table.context, &table.is_informed].into_iter().chain(rules);
        let all = all.chain(table.agreements.iter().map(|it| &it.1)).collect_vec();
        let whole = FormulaKind::And(all.iter().copied().cloned().collect()).into();
        let mut circuit = Circuit::default();
        let vocabulary = Vocabulary::new(&mut circuit, &bare, &whole, budget)?;
        let mut lowering = Lowering::new(&mut circuit, &vocabulary, budget);
        let mut lits: Vec<Lit> = all.into_iter().map(|condition| lowering.formula(condition)).try_collect()?;
        let (agreements, rules) = (lits.split_off(2 + table.rules.len()), lits.split_off(2));
        let (context, is_informed) = (lits[0], lits[1]);
        Ok(Self { circuit, solver: Solver::default(), vocabulary, rules, agreements, context, is_informed })
    }

    /// The gates of further conditions, which have no strings but those of the table.
    pub fn lower(&mut self, conditions: &[Formula], budget: &Budget) -> Result<Vec<Lit>, Stop> {
        let mut lowering = Lowering::new(&mut self.circuit, &self.vocabulary, budget);
        conditions.iter().map(|condition| lowering.formula(condition)).collect()
    }

    /// None if some values satisfy all of `all` and one of `any`. Otherwise those of `all` that suffice to rule them out.
    pub fn refute(&mut self, all: &[Lit], any: &[Lit], budget: &Budget) -> Result<Option<Vec<Lit>>, Stop> {
        Ok(match self.solver.solve_with(&mut self.circuit, any, all, budget)? {
            Outcome::Satisfiable => None,
            Outcome::Core(core) => Some(core),
        })
    }

    /// The values that the last question has found.
    pub fn solution(&mut self) -> Configuration {
        let (mut solution, strings) = (self.solver.solution(&mut self.circuit), &self.vocabulary.strings);
        let named = strings.iter().map(|text| (self.vocabulary.number(&Value::String(text.clone())), text.clone()));
        let (mut texts, mut others) = (FxHashMap::from_iter(named), other_strings(|text| strings.contains(text)));
        let values = self.vocabulary.words.iter().map(|word| match (&word.form, word.var.ty) {
            (Form::Bit(slot), _) => Value::Bool(solution.holds(&mut self.circuit, slot.bit(false))),
            (Form::Number(slot), Type::String) => {
                let code = solution.sum(&mut self.circuit, &slot.number(false));
                Value::String(texts.entry(code).or_insert_with(|| others.next().unwrap_or_default()).clone())
            }
            (Form::Number(slot), _) => Value::Number(solution.sum(&mut self.circuit, &slot.number(false)).to_rat()),
            // Only a file that imports the diagram has an enum, and no table reads it.
            (_, Type::Enum(id)) => Value::Enum(id, 0),
            _ => unreachable!("a variable without a range has a list of values"),
        });
        Configuration::of(values.collect())
    }
}
