//! Actions: parameters, an edge, a condition and some effects.

use super::declarations::{BUSY, STAGES};
use super::{Generator, Site, Use};
use crate::testing::families::tree::{Action, Binary, Cell, Expr, Fold, Marking, Sort, Type, Unary};

impl Generator {
    pub(super) fn add_action(&mut self, at: usize) {
        let mut action = Action { parameters: Vec::new(), edge: None, writes: Vec::new(), guard: Expr::truth(true) };
        let (variables, has_states) = (self.families(|it| it != Use::State), self.uses.contains(&Use::State));
        // The first actions take the variables in turn, so that most are written somewhere.
        let mut targets = vec![variables[at % variables.len()]];
        targets.extend(Some(self.pick(&variables)).filter(|it| !targets.contains(it) && self.chance(60)));
        let has_edge = has_states && (at < 2 || self.chance(70));
        let mut sorts = Vec::from_iter(targets.iter().flat_map(|&family| self.sorts_of(family)));
        sorts.extend(has_edge.then_some(0));
        let mut parts = Vec::new();
        while let Some(sort) = self.lacking(&sorts) {
            self.add_index_parameter(sort, &mut action);
        }
        let wanted = if sorts.iter().filter(|&&sort| sort == 0).count() > 1 { 75 } else { 25 };
        if self.scope.len() == 1 && self.chance(wanted) {
            let sort = self.pick(&sorts);
            self.add_index_parameter(sort, &mut action);
            parts.extend(self.is_another(sort).filter(|_| self.chance(70)));
        }
        parts.extend(self.odd_condition(&sorts));
        parts.extend(self.wide_parameter(&targets, &mut action));
        action.edge = has_edge.then(|| self.edge(at));
        if self.chance(if at == 0 { 25 } else { 60 }) {
            let (atom, operator) = (self.atom(), self.pick(&[Binary::Or, Binary::Implies]));
            parts.push(if self.chance(25) { atom.with(operator, self.atom()) } else { atom });
        }
        parts.extend(targets.into_iter().filter_map(|family| self.effect(family, &mut action.writes)));
        action.guard = parts.into_iter().reduce(|a, b| a.with(Binary::And, b)).unwrap_or(action.guard);
        self.program.actions.push(action);
        self.signatures.push(std::mem::take(&mut self.scope));
    }

    fn add_index_parameter(&mut self, sort: Sort, action: &mut Action) {
        action.parameters.push(self.index_type(sort));
        self.scope.push(Use::Index(sort));
    }

    /// At a broken site, a condition that tells the values of a parameter apart.
    fn odd_condition(&mut self, sorts: &[Sort]) -> Option<Expr> {
        let sort = self.pick_any(sorts).filter(|_| self.breaks(Site::Guard))?;
        let locals = self.locals(Use::Index(sort));
        Some(match &locals[..] {
            [i, j] if !self.program.is_enum[sort] => j.clone().with(Binary::Equal, self.successor(i.clone())),
            _ => {
                let other = self.pick(&locals).with(Binary::Unequal, self.constant_index(sort));
                if self.chance(50) { other } else { other.with(Binary::Or, self.atom()) }
            }
        })
    }

    /// Perhaps adds a parameter with too many values to be listed, and gives the condition that confines it.
    fn wide_parameter(&mut self, targets: &[usize], action: &mut Action) -> Option<Expr> {
        let sort = self.sorts_of(targets[0]).pop();
        let (used_as, min, max) = if let Some(sort) = sort.filter(|&it| self.breaks_numbers(it, Site::WideParameter)) {
            (Use::Holder(sort), self.rng.i64(0..=2), self.program.size + self.rng.i64(-1..=1))
        } else if targets.iter().any(|&family| self.uses[family] == Use::Number) && self.chance(35) {
            (Use::Number, self.rng.i64(0..=1), 2)
        } else {
            return None;
        };
        let (local, ty) = (Expr::Local(self.scope.len()), self.pick(&[Type::Int, Type::Range(min, 20)]));
        action.parameters.push(ty);
        self.scope.push(used_as);
        let is_low = local.clone().with(Binary::AtMost, Expr::number(max));
        Some(if ty == Type::Int {
            Expr::number(min).with(Binary::AtMost, local).with(Binary::And, is_low)
        } else {
            is_low
        })
    }

    /// The first two edges lead through the stages. Each keeps the number of participants and of the lock's tokens.
    fn edge(&mut self, at: usize) -> (Marking, Marking) {
        if at >= 2 && self.chance(20) {
            return (self.all_in(STAGES.len() - 1, Site::ActionIndex), self.all_in(0, Site::ActionIndex));
        }
        let (from, to) = if at < 2 { (at, at + 1) } else { self.pick(&[(1, 0), (2, 0), (0, 2), (1, 1), (2, 1)]) };
        let source = self.cell(from);
        let target = if self.chance(85) { Cell { family: to, ..source.clone() } } else { self.cell(to) };
        let side =
            |cell, has_lock: bool| [Expr::Cell(cell)].into_iter().chain(self.lock().filter(|_| has_lock)).collect();
        (side(source, to == BUSY && from != BUSY), side(target, from == BUSY && to != BUSY))
    }

    /// Writes some cells of a family, and gives the condition on them if there is one.
    fn effect(&mut self, family: usize, writes: &mut Vec<Cell>) -> Option<Expr> {
        let (cell, last) = (self.cell(family), self.program.families[family].dimensions.last().copied());
        match (self.rng.u8(..20), last) {
            (0, _) => {
                writes.push(cell);
                None
            }
            (1, _) => {
                writes.push(cell.clone());
                Some(self.atom().with(Binary::Implies, self.assignment(cell)))
            }
            (2, Some(_)) if cell.indexes.len() == 1 && self.uses[family] == Use::Flag => {
                writes.push(Cell { family, indexes: Vec::new() });
                Some(self.assignment(cell))
            }
            (2, Some(sort)) if self.uses[family] == Use::Number => {
                let [after, before] = [Expr::Primed, Expr::Cell].map(|read| {
                    self.for_each_index(sort, |_, binder| {
                        read(Cell { family, indexes: vec![Expr::Local(binder.local)] }).over(Fold::Sum, binder, None)
                    })
                });
                writes.extend(self.chance(50).then_some(Cell { family, indexes: Vec::new() }));
                Some(after.with(Binary::Equal, before.with(Binary::Add, Expr::number(1))))
            }
            (3 | 4, Some(sort)) => Some(self.quantified(Fold::Forall, sort, &|this| {
                let mut cell = cell.clone();
                cell.indexes.pop();
                cell.indexes.push(Expr::Local(this.scope.len() - 1));
                this.assignment(cell)
            })),
            (5 | 6, Some(_)) => {
                let other = self.cell(family);
                Some(self.assignment(cell).with(Binary::And, self.assignment(other)))
            }
            (7, _) => Some(self.atom().choose(self.assignment(cell.clone()), self.assignment(cell))),
            _ => Some(self.assignment(cell)),
        }
    }

    fn assignment(&mut self, cell: Cell) -> Expr {
        let (family, before, after) = (cell.family, Expr::Cell(cell.clone()), Expr::Primed(cell));
        let value = match (self.uses[family], self.rng.u8(..10)) {
            (_, 0) => Expr::Cell(self.cell(family)),
            (Use::Flag, 1) => return after.under(Unary::Not),
            (Use::Flag, 2 | 3) => before.under(Unary::Not),
            (Use::Flag, 4) => self.atom(),
            (Use::Flag, _) => return after,
            (Use::Holder(_), 1) => return after.with(Binary::Unequal, before),
            (Use::Holder(_), 2) if self.may_hold_none(family) => Expr::number(0),
            (Use::Holder(sort), _) => self.index(sort),
            (_, 1) => return before.with(Binary::Less, after),
            (_, 2) => before.with(Binary::Subtract, self.amount()),
            (_, 3) => self.atom().choose(self.amount(), Expr::number(0)),
            _ => before.with(Binary::Add, self.amount()),
        };
        after.with(Binary::Equal, value)
    }
}
