//! Writes a program as `.ddsa` text, with parentheses around every operation.

use super::tree::{Action, Binary, Cell, Expr, Family, Fold, Kind, Marking, Program, Type, Unary};
use itertools::Itertools;

const SORTS: [&str; 2] = ["Id", "Key"];
const LOCALS: [char; 8] = ['i', 'j', 'k', 'l', 'm', 'n', 'o', 'p'];

impl Program {
    pub fn text(&self) -> String {
        let mut lines = vec![format!("const N = {}", self.size)];
        for (sort, name) in SORTS.iter().enumerate().take(self.is_enum.len()) {
            let values = (1..=self.size).map(|value| self.constant(Type::Index(sort), value)).join(", ");
            let (as_enum, as_range) = (format!("enum {name} {{ {values} }}"), format!("type {name} = 1..N"));
            lines.push(if self.is_enum[sort] { as_enum } else { as_range });
        }
        lines.extend(self.families.iter().map(|family| self.family(family)));
        if !self.initial.is_empty() {
            let finals = self.finals.iter().map(|marking| self.marking(marking)).join(", ");
            lines.push(format!("initial {}", self.marking(&self.initial)));
            lines.push(format!("final {}", if finals.is_empty() { "any" } else { &finals }));
        }
        lines.extend(self.actions.iter().enumerate().map(|(at, action)| self.action(at, action)));
        for (at, claim) in self.claims.iter().enumerate() {
            let keyword = match claim.kind {
                Kind::Witness => "witness",
                Kind::Property => "property",
                Kind::Invariant => "invariant",
            };
            lines.push(format!("{keyword} c{at}: {}", self.expr(&claim.formula)));
        }
        lines.join("\n") + "\n"
    }

    /// The name of each slot, as a run shows it: `link[1, key2]`.
    pub fn slot_names(&self) -> Vec<String> {
        let name = |(family, indexes): (usize, Vec<i64>)| {
            let sorts = self.families[family].dimensions.iter();
            let indexes = sorts.zip(indexes).map(|(&sort, index)| Expr::Constant(Type::Index(sort), index)).collect();
            self.cell(&Cell { family, indexes })
        };
        self.cells().into_iter().map(name).collect()
    }

    pub fn action_name(action: usize) -> String {
        format!("act{action}")
    }

    fn family(&self, Family { name, dimensions, ty, initial }: &Family) -> String {
        let Some(ty) = ty else {
            return format!("states {name}{}", list('[', dimensions.iter().map(|&sort| SORTS[sort].into()), ']'));
        };
        let indexes = dimensions.iter().zip(LOCALS).map(|(&sort, local)| format!("{local}: {}", SORTS[sort]));
        let initial = initial.as_ref().map_or("any".into(), |value| self.expr(value));
        format!("var {name}{}: {} = {initial}", list('[', indexes, ']'), type_name(*ty))
    }

    fn action(&self, at: usize, Action { parameters, edge, writes, guard }: &Action) -> String {
        let parameters = parameters.iter().zip(LOCALS).map(|(&ty, local)| format!("{local}: {}", type_name(ty)));
        let mut text = format!("action {}{}", Self::action_name(at), list('(', parameters, ')'));
        if let Some((from, to)) = edge {
            text += &format!(": {} -> {}", self.marking(from), self.marking(to));
        }
        if !writes.is_empty() {
            text += &format!(" writes {}", writes.iter().map(|cell| self.cell(cell)).join(", "));
        }
        format!("{text} when {}", self.expr(guard))
    }

    fn marking(&self, marking: &Marking) -> String {
        marking.iter().map(|part| self.expr(part)).join(" + ")
    }

    fn constant(&self, ty: Type, value: i64) -> String {
        match ty {
            Type::Bool => (value == 1).to_string(),
            Type::Index(sort) if self.is_enum[sort] => format!("{}{value}", SORTS[sort].to_lowercase()),
            _ => value.to_string(),
        }
    }

    fn cell(&self, Cell { family, indexes }: &Cell) -> String {
        format!("{}{}", self.families[*family].name, list('[', indexes.iter().map(|index| self.expr(index)), ']'))
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Constant(ty, value) => self.constant(*ty, *value),
            Expr::Local(local) => LOCALS[*local].into(),
            Expr::Cell(cell) => self.cell(cell),
            Expr::Primed(cell) => self.cell(cell) + "'",
            Expr::Tokens(cell) => format!("tokens({})", self.cell(cell)),
            Expr::AnyState(family) => self.families[*family].name.into(),
            Expr::Action(action, pattern) => {
                let arguments = pattern.iter().map(|it| it.as_ref().map_or("_".into(), |it| self.expr(it)));
                Self::action_name(*action) + &list('(', arguments, ')')
            }
            Expr::Last => "last".into(),
            Expr::Unary(operator, operand) => unary(*operator, &self.expr(operand)),
            Expr::Binary(left, operator, right) => binary(&self.expr(left), *operator, &self.expr(right)),
            Expr::If(parts) => {
                let [test, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                format!("(if {test} then {then} else {otherwise})")
            }
            Expr::Fold { fold, binder, body, filter } => {
                let (binder, body) = (format!("{} in {}", LOCALS[binder.local], type_name(binder.ty)), self.expr(body));
                let filter = filter.as_ref().map_or(String::new(), |filter| format!(" if {}", self.expr(filter)));
                match fold {
                    Fold::Forall => format!("(forall {binder}: {body})"),
                    Fold::Exists => format!("(exists {binder}: {body})"),
                    Fold::Sum => format!("sum({body} for {binder}{filter})"),
                    Fold::Count => format!("count({body} for {binder}{filter})"),
                }
            }
        }
    }
}

/// The entries between brackets, or nothing if there are none.
fn list(open: char, mut entries: impl Iterator<Item = String>, close: char) -> String {
    let entries = entries.join(", ");
    if entries.is_empty() { entries } else { format!("{open}{entries}{close}") }
}

fn type_name(ty: Type) -> String {
    match ty {
        Type::Bool => "bool".into(),
        Type::Index(sort) => SORTS[sort].into(),
        Type::Range(min, max) => format!("{min}..{max}"),
        Type::Int => "int".into(),
    }
}

fn unary(operator: Unary, operand: &str) -> String {
    match operator {
        Unary::Not => format!("(!{operand})"),
        Unary::Next => format!("(X {operand})"),
        Unary::WeakNext => format!("(WX {operand})"),
        Unary::Finally => format!("(F {operand})"),
        Unary::Globally => format!("(G {operand})"),
        Unary::Previously => format!("previously({operand})"),
        Unary::Once => format!("once({operand})"),
        Unary::Historically => format!("historically({operand})"),
    }
}

fn binary(left: &str, operator: Binary, right: &str) -> String {
    let symbol = match operator {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Remainder => "%",
        Binary::Equal => "==",
        Binary::Unequal => "!=",
        Binary::Less => "<",
        Binary::AtMost => "<=",
        Binary::And => "&&",
        Binary::Or => "||",
        Binary::Implies => "->",
        Binary::Iff => "<->",
        Binary::Until => "U",
        Binary::WeakUntil => "W",
        Binary::Release => "R",
        Binary::Since => return format!("since({left}, {right})"),
        Binary::After => return format!("(<{left}> {right})"),
        Binary::WeakAfter => return format!("([{left}] {right})"),
    };
    format!("({left} {symbol} {right})")
}
