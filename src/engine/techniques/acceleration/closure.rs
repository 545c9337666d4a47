//! Any number of rounds of a loop at once, for one group of variables.
//!
//! Give each value in a round a column: those at its start, each one written, each floor. The round's atoms make a
//! convex set R of these. If every round adds the same δ to the columns, k rounds are possible from v exactly if v and
//! v + (k − 1)δ lie in R. That is linear in v and k.

use crate::base::budget::{Budget, Stop};
use crate::base::num::{Int, Rat};
use crate::engine::arith::{Column, Constraint, Fact, Linear, Relation, Row, Scalar, Set, Sort};
use crate::engine::atoms::{self, AtomId, PropId};
use crate::engine::product::Product;
use crate::engine::symbolic::groups::{self, GroupId};
use crate::engine::symbolic::plan::Data;
use crate::model::{TransitionId, VarRef};

/// One round: its transitions, and the atoms that each meets.
pub type Body = Vec<(TransitionId, Vec<AtomId>)>;

/// One group's share of a round.
pub struct Round {
    /// For each position of the round, the column of each of the group's variables.
    pub places: Vec<Vec<usize>>,
    /// Every valuation of the columns.
    universe: Set,
    /// Empty for symbols.
    sorts: Vec<Sort>,
    /// Without floors.
    facts: Vec<Fact>,
}

/// The rounds that are possible: a set over the columns of the first. If they move, a column for their number follows, and
/// then one for each variable after the last round.
pub struct Rounds {
    pub set: Set,
    /// δ; empty if every round is the same.
    pub shift: Vec<Rat>,
}

impl Rounds {
    /// The statement on the values of the group before the rounds and, if they move, after them.
    pub fn relation(&self, data: &mut Data, group: GroupId, budget: &Budget) -> Result<PropId, Stop> {
        let side = |primed| data.groups.groups[group].vars.iter().map(move |&var| VarRef { var, primed });
        let after = (self.shift.len() + 1..).zip(side(true)).filter(|_| !self.shift.is_empty());
        let ends = side(false).enumerate().chain(after);
        let (columns, vars): (Vec<_>, Vec<_>) = ends.map(|(column, var)| (Column::Kept(column), var)).unzip();
        data.atoms.state_set(&self.set.remap(&columns, budget)?, &vars, budget)
    }
}

impl Round {
    pub fn new(product: &Product, group: GroupId, body: &Body, budget: &Budget) -> Result<Self, Stop> {
        let (model, groups, atoms) = (product.model, &product.data.groups, &product.data.atoms);
        let vars = &groups.groups[group].vars;
        let mut likes: Vec<usize> = (0..vars.len()).collect();
        let mut places = vec![likes.clone()];
        for (step, (transition, _)) in body.iter().enumerate() {
            let mut after = places[step].clone();
            for &var in model.transitions[*transition].writes.iter().filter(|&&var| groups.group_of(var) == group) {
                after[groups.column_of(var)] = likes.len();
                likes.push(groups.column_of(var));
            }
            places.push(after);
        }
        let mut sorts: Vec<Sort> = likes.iter().map(|&like| atoms::sort_of(model.vars[vars[like]].ty)).collect();
        let mut facts = Vec::new();
        for (step, (_, met)) in body.iter().enumerate() {
            for &atom in met.iter().filter(|&&atom| groups.group_of(atoms.vars_in(atom)[0].var) == group) {
                let place = |var: VarRef| places[step + usize::from(var.primed)][groups.column_of(var.var)];
                match groups::fact(atoms, atom, place, sorts.len()) {
                    Fact::Numbers(Constraint { floors, row }) => {
                        for floor in floors {
                            facts.extend(floor.defining(sorts.len()).map(Fact::from));
                            sorts.push(Sort::Int);
                        }
                        facts.push(row.into());
                    }
                    symbolic => facts.push(symbolic),
                }
            }
        }
        let universe = match groups.universe(model, atoms, group, |_| false) {
            symbols @ Set::Symbols(_) => {
                sorts.clear();
                symbols.remap(&likes.into_iter().map(|like| Column::Fresh { like }).collect::<Vec<_>>(), budget)?
            }
            _ => Set::polyhedron(&sorts),
        };
        Ok(Self { places, universe, sorts, facts })
    }

    /// The column of each variable at the start of the round, and at its end.
    fn ends(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.places[self.places.len() - 1].iter().copied().enumerate()
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.facts
            .iter()
            .filter_map(|fact| if let Fact::Numbers(constraint) = fact { Some(&constraint.row) } else { None })
    }

    /// The rounds that end where they start, if there are any.
    pub fn standing(&self, budget: &Budget) -> Result<Option<Rounds>, Stop> {
        let closed = self.ends().map(|(start, end)| self.universe.same(start, end));
        let set = meet(&self.universe, self.facts.iter().cloned().chain(closed), budget)?;
        Ok(set.map(|set| Rounds { set, shift: Vec::new() }))
    }

    /// The rounds that each add the same amounts, not all 0. `at` is a set in which the loop was seen to start.
    pub fn moving(&self, at: &Set, budget: &Budget) -> Result<Option<Rounds>, Stop> {
        let Some(shift) = self.shift(at, budget)? else { return Ok(None) };
        let (count, variables) = (self.sorts.len(), self.places[0].len());
        let mut rows: Vec<Row> = self.rows().cloned().collect();
        for Row { expr, relation } in self.rows() {
            let slope = expr.part(|_| true).value(&shift);
            let mut terms: Vec<_> =
                expr.terms().iter().map(|(column, weight)| (*column, weight.clone().into())).collect();
            terms.push((count, slope.clone()));
            rows.push(Row::new(Linear::from_rationals(&terms, &(&expr.constant - slope)).0, *relation));
        }
        rows.push(Row::new(Linear::offset(count, &Rat::ONE), Relation::Ge));
        for (start, end) in self.ends() {
            let once = [(end, Rat::NEG_ONE), (start, Rat::ONE)];
            let often = [(count + 1 + start, Rat::NEG_ONE), (start, Rat::ONE), (count, shift[start].clone())];
            let exprs = [Linear::from_rationals(&once, &shift[start]), Linear::from_rationals(&often, &Rat::ZERO)];
            rows.extend(exprs.map(|(expr, _)| Row::new(expr, Relation::Eq)));
        }
        let sorts = [&self.sorts[..], &[Sort::Int], &self.sorts[..variables]].concat();
        Ok(meet(&Set::polyhedron(&sorts), rows.into_iter().map(Fact::from), budget)?.map(|set| Rounds { set, shift }))
    }

    /// The plainest δ for which two rounds in a row are possible, and that moves some variable.
    fn shift(&self, at: &Set, budget: &Budget) -> Result<Option<Vec<Rat>>, Stop> {
        let columns = self.sorts.len();
        if columns == 0 {
            return Ok(None);
        }
        let sum = |terms: &[(usize, i8)]| {
            Linear::new(terms.iter().map(|&(column, weight)| (column, weight.into())), Int::ZERO)
        };
        let mut facts = self.facts.clone();
        for Row { expr, relation } in self.rows() {
            let moved = expr.combine(&Int::ONE, &expr.part(|_| true).rename(|column| columns + column), &Int::ONE);
            facts.push(Row::new(moved, *relation).into());
        }
        for (start, end) in self.ends() {
            let exprs = [
                sum(&[(columns + start, -1), (end, 1), (start, -1)]),
                sum(&[(columns + start, -1), (columns + end, 1)]),
            ];
            facts.extend(exprs.map(|expr| Fact::from(Row::new(expr, Relation::Eq))));
            facts.extend(at.fixed(start).filter(|_| start == end).map(|value| Fact::equals(start, &value)));
        }
        let Some(pairs) = meet(&Set::polyhedron(&self.sorts.repeat(2)), facts, budget)? else { return Ok(None) };
        let shifts = pairs.remap(&(columns..2 * columns).map(Column::Kept).collect::<Vec<_>>(), budget)?;
        let is_read = |start: usize| self.rows().any(|row| row.expr.coefficient(start).is_some());
        for (start, _) in self.ends().filter(|&(start, end)| start != end && is_read(start)) {
            for sign in [1, -1] {
                if let Some(set) = meet(&shifts, [Row::new(sum(&[(start, sign)]), Relation::Gt).into()], budget)? {
                    let number = |value| if let Scalar::Number(number) = value { number } else { Rat::ZERO };
                    return Ok(Some(set.plain_point(budget)?.into_iter().map(number).collect()));
                }
            }
        }
        Ok(None)
    }
}

/// Some of the points that meet the facts too: all of them, unless they are symbols.
pub fn meet(set: &Set, facts: impl IntoIterator<Item = Fact>, budget: &Budget) -> Result<Option<Set>, Stop> {
    Ok(set.meet(&Vec::from_iter(facts), budget)?.into_iter().next())
}
