//! Finds the variables that a conjunction defines, and takes them out of it.

use crate::base::budget::{Budget, Stop};
use crate::engine::solver::{Affine, Circuit, Expr, Gate, Lit, Relation, Sort, Substitution, Support, Variable};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// How often the conjuncts are gone through. What one pass substitutes may give the next more.
const PASSES: usize = 4;

/// Variables, each with what it equals. Those expressions have none of the variables.
pub type Definitions = IndexMap<Variable, Expr, FxBuildHasher>;

/// Definitions of variables that are `open`, and what is left of the formula with those in place.
pub fn extract(
    circuit: &mut Circuit,
    mut formula: Lit,
    open: &impl Fn(Variable) -> bool,
    budget: &Budget,
) -> Result<(Definitions, Lit), Stop> {
    let mut all = Definitions::default();
    for _ in 0..PASSES {
        let mut pass = Pass {
            circuit,
            open,
            found: IndexMap::default(),
            used: FxHashSet::default(),
            halves: FxHashMap::default(),
        };
        let mut conjuncts = pass.circuit.conjuncts(formula);
        // Constants first, since they make the most of the others vanish.
        conjuncts.sort_by_cached_key(|&conjunct| pass.size(conjunct));
        for &conjunct in &conjuncts {
            pass.look_at(conjunct);
            budget.spend(std::mem::take(&mut pass.circuit.work))?;
        }
        if pass.found.is_empty() {
            break;
        }
        let (mut substitution, mut resolved) = (Substitution::default(), Definitions::default());
        for at in 0..pass.found.len() {
            pass.resolve(at, &mut substitution, &mut resolved, budget)?;
        }
        conjuncts.retain(|conjunct| !pass.used.contains(conjunct));
        all.values_mut().for_each(|value| *value = substitution.expr(circuit, value));
        all.extend(resolved);
        let rest: Vec<Lit> = conjuncts.into_iter().map(|conjunct| substitution.lit(circuit, conjunct)).collect();
        formula = circuit.and(rest);
    }
    Ok((all, formula))
}

struct Pass<'a, F> {
    circuit: &'a mut Circuit,
    open: &'a F,
    /// Each with its expression and the open variables in that. No variable depends on itself.
    found: IndexMap<Variable, (Expr, Vec<Variable>), FxBuildHasher>,
    /// The conjuncts that say no more than those.
    used: FxHashSet<Lit>,
    /// Conjuncts `c -> x == e`, by `c` and `x`.
    halves: FxHashMap<(Lit, Variable), (Lit, Affine)>,
}

impl<F: Fn(Variable) -> bool> Pass<'_, F> {
    fn size(&self, conjunct: Lit) -> usize {
        let is_bit = |lit: &Lit| matches!(self.circuit.gate(lit.gate()), Gate::Bit(_));
        match self.circuit.gate(conjunct.gate()) {
            Gate::Bit(_) => 1,
            Gate::Atom(atom) => atom.sum.terms.len(),
            Gate::Iff(left, right) if is_bit(left) && is_bit(right) => 2,
            _ => 3,
        }
    }

    fn look_at(&mut self, conjunct: Lit) {
        self.circuit.work += 8;
        let truth = conjunct.is_positive();
        let options: Vec<(Variable, Expr)> = match self.circuit.gate(conjunct.gate()).clone() {
            Gate::Bit(_) => vec![(conjunct.variable(), Expr::Bit(Lit::constant(truth)))],
            Gate::Iff(left, right) => {
                [(right, left), (left, right)].map(|(own, other)| (own.variable(), Expr::Bit(other.is(truth)))).into()
            }
            Gate::Atom(_) => {
                self.solutions(conjunct).into_iter().map(|(own, value)| (own, Expr::Number(value))).collect()
            }
            Gate::And(parts) if !truth && parts.len() == 2 => {
                let _ = self.pair(conjunct, parts[0], !parts[1]) || self.pair(conjunct, parts[1], !parts[0]);
                return;
            }
            Gate::And(_) => return,
        };
        if options.into_iter().any(|(variable, value)| self.define(variable, value)) {
            self.used.insert(conjunct);
        }
    }

    /// The ways to solve an equation for an open variable.
    fn solutions(&self, equation: Lit) -> Vec<(Variable, Affine)> {
        let Gate::Atom(atom) = self.circuit.gate(equation.gate()) else { return Vec::new() };
        let is_equation = equation.is_positive() && atom.relation == Relation::Equal;
        let numbers = atom.sum.numbers().filter(|&number| is_equation && (self.open)(Variable::Number(number)));
        let solved = numbers.take(4).filter_map(|number| Some((number, atom.sum.solved_for(number)?)));
        let fitting = solved.filter(|(number, value)| self.circuit.fits(*number, value));
        let mut solutions: Vec<_> = fitting.map(|(number, value)| (Variable::Number(number), value)).collect();
        solutions.reverse();
        solutions
    }

    /// Makes an `if` of a conjunct `condition -> equation` and one that says the same for the other case.
    fn pair(&mut self, conjunct: Lit, condition: Lit, equation: Lit) -> bool {
        for (variable, then) in self.solutions(equation) {
            let is_code = matches!(variable, Variable::Number(number) if self.circuit.sort(number) == Sort::Code);
            if let Some((other, otherwise)) = self.halves.get(&(!condition, variable)).cloned()
                && !is_code
                && let value = self.circuit.choose_number(condition, then.clone(), otherwise)
                && self.define(variable, Expr::Number(value))
            {
                self.used.extend([conjunct, other]);
                return true;
            }
            self.halves.insert((condition, variable), (conjunct, then));
        }
        false
    }

    fn define(&mut self, variable: Variable, value: Expr) -> bool {
        if !(self.open)(variable) || self.found.contains_key(&variable) {
            return false;
        }
        let mut reads = Support::of(self.circuit, &value).variables;
        reads.retain(|&other| (self.open)(other));
        let (mut open, mut seen) = (reads.clone(), FxHashSet::default());
        while let Some(other) = open.pop() {
            self.circuit.work += 2;
            if other == variable {
                return false;
            }
            open.extend(self.found.get(&other).filter(|_| seen.insert(other)).into_iter().flat_map(|(_, reads)| reads));
        }
        self.found.insert(variable, (value, reads));
        true
    }

    /// Puts a definition into the substitution, after those that it reads.
    fn resolve(
        &mut self,
        at: usize,
        substitution: &mut Substitution,
        resolved: &mut Definitions,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Some((&variable, (value, reads))) =
            self.found.get_index(at).filter(|(own, _)| !resolved.contains_key(*own))
        else {
            return Ok(());
        };
        let (value, reads): (_, Vec<usize>) =
            (value.clone(), reads.iter().filter_map(|it| self.found.get_index_of(it)).collect());
        reads.into_iter().try_for_each(|other| self.resolve(other, substitution, resolved, budget))?;
        let value = substitution.expr(self.circuit, &value);
        substitution.set(variable, value.clone());
        resolved.insert(variable, value);
        budget.spend(std::mem::take(&mut self.circuit.work))?;
        budget.room_for(self.circuit.bytes() + 2 * substitution.bytes())
    }
}
