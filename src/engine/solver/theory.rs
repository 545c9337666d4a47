//! Linear arithmetic as a theory for the search: each atom is a bound on a variable of the tableau.

use super::integers::Integers;
use super::sat::{Completion, Conflict, Literal, Theory, Trail};
use super::tableau::{Contradiction, Side, Tableau, Terms};
use crate::base::budget::{Budget, Stop};
use crate::engine::arith::{Delta, Fraction};
use rustc_hash::FxHashMap;

/// A variable of the tableau.
pub(super) struct Column {
    pub is_int: bool,
    /// The sum that it stands for, with integer coefficients, or nothing if it stands for itself.
    pub terms: Terms,
    /// The variables of its atoms, by their bounds.
    atoms: Vec<usize>,
}

pub(super) struct Atom {
    pub column: usize,
    /// The lower bound that holds if it is false, and the upper one that holds if it is true.
    bounds: [Delta; 2],
    /// Whether it was made only to split the integers.
    pub is_split: bool,
}

impl Atom {
    pub fn bound(&self, truth: bool) -> (Side, &Delta) {
        (if truth { Side::Upper } else { Side::Lower }, &self.bounds[usize::from(truth)])
    }
}

#[derive(Default)]
pub struct Arithmetic {
    pub(super) tableau: Tableau<Literal>,
    pub(super) columns: Vec<Column>,
    sums: FxHashMap<Terms, usize>,
    /// By the variables of the search.
    atoms: Vec<Option<Box<Atom>>>,
    /// Of the tableau, for each decision level.
    marks: Vec<usize>,
    pub(super) integers: Integers,
}

fn reasons(contradiction: Contradiction<Literal>) -> Conflict {
    contradiction.into_iter().map(|(reason, _)| reason).collect()
}

impl Arithmetic {
    pub fn bytes(&self) -> usize {
        self.tableau.bytes() + 300 * self.columns.len() + 100 * self.atoms.len()
    }

    pub fn add_variable(&mut self, is_int: bool) -> usize {
        self.columns.push(Column { is_int, terms: Vec::new(), atoms: Vec::new() });
        self.integers.columns.extend(is_int.then_some(self.columns.len() - 1));
        self.tableau.add_variable()
    }

    /// The column for a sum whose coefficients are integers without a common factor, the first of them positive.
    pub fn column(&mut self, terms: Terms) -> usize {
        if let [(only, _)] = terms[..] {
            return only;
        }
        *self.sums.entry(terms).or_insert_with_key(|terms| {
            let is_int = terms.iter().all(|&(column, _)| self.columns[column].is_int);
            self.columns.push(Column { is_int, terms: terms.clone(), atoms: Vec::new() });
            self.tableau.add_sum(terms)
        })
    }

    pub(super) fn atom(&self, var: usize) -> Option<&Atom> {
        self.atoms.get(var)?.as_deref()
    }

    /// The variable which says that the column is at most `bound`. It is `fresh` if there was none.
    pub fn at_most(&mut self, column: usize, bound: Delta, fresh: usize, is_split: bool) -> usize {
        let at = self.place(column, &bound);
        if let Some(&var) = self.columns[column].atoms.get(at)
            && let Some(atom) = self.atoms[var].as_mut().filter(|atom| atom.bounds[1] == bound)
        {
            atom.is_split &= is_split;
            return var;
        }
        let mut above = bound.clone();
        let least = if self.columns[column].is_int { &mut above.real } else { &mut above.tiny };
        *least = &*least + &Fraction::ONE;
        self.atoms.resize_with(fresh, || None);
        self.atoms.push(Some(Box::new(Atom { column, bounds: [above, bound], is_split })));
        self.columns[column].atoms.insert(at, fresh);
        fresh
    }

    /// How many of a column's atoms have a smaller bound.
    fn place(&self, column: usize, bound: &Delta) -> usize {
        self.columns[column].atoms.partition_point(|&var| self.atom(var).is_some_and(|atom| atom.bounds[1] < *bound))
    }

    /// In the solution that has just been found. `tiny` is the tableau's.
    pub fn value(&self, column: usize, tiny: &Fraction) -> Fraction {
        self.integers.solution.get(&column).cloned().unwrap_or_else(|| self.tableau.value(column).at(tiny))
    }
}

impl Theory for Arithmetic {
    fn push(&mut self) {
        self.marks.push(self.tableau.mark());
    }

    fn backtrack(&mut self, level: usize) {
        self.tableau.undo(self.marks[level]);
        self.marks.truncate(level);
    }

    fn assign(&mut self, literal: Literal, trail: &Trail, implied: &mut Vec<Literal>) -> Result<(), Conflict> {
        let Some(Some(atom)) = self.atoms.get(literal.var()) else { return Ok(()) };
        let (truth, (side, bound)) = (literal.is_positive(), atom.bound(literal.is_positive()));
        if !self.tableau.bound(atom.column, side, bound, literal).map_err(reasons)? {
            return Ok(());
        }
        let (atoms, at) = (&self.columns[atom.column].atoms, self.place(atom.column, &atom.bounds[1]));
        let (weaker, is_new) = (|&var: &usize| Literal::new(var, truth), |&it: &Literal| trail.value(it) != Some(true));
        if truth {
            implied.extend(atoms[at + 1..].iter().map(weaker).take_while(is_new));
        } else {
            implied.extend(atoms[..at].iter().rev().map(weaker).take_while(is_new));
        }
        Ok(())
    }

    fn check(&mut self, budget: &Budget) -> Result<Option<Conflict>, Stop> {
        Ok(self.tableau.check(budget)?.map(reasons))
    }

    fn complete(&mut self, trail: &Trail, fresh: usize, budget: &Budget) -> Result<Completion, Stop> {
        self.round(trail, fresh, budget)
    }

    fn phase(&self, var: usize) -> Option<bool> {
        self.atom(var).map(|atom| *self.tableau.value(atom.column) <= atom.bounds[1])
    }
}
