//! The rule that a variable is primed in all branches of a guard or in none, unless it is listed in `writes`.
//!
//! A branch is one way through the guard's `||`, `->` and `if`. So `x' > 0 && (x' < 5 || y > 0)` primes `x` in both
//! of its branches, and so does an `if` whose condition primes it. Negation turns `&&` into `||` and back. A guard
//! that breaks the rule both as written and once negations are pushed inwards is an error. One that breaks it only in
//! the second reading, such as `!(x' == 0 && y' == 0)`, has the same trap but no `||` to show for it: that is a warning.

use super::expand::Expander;
use super::writes::{Target, Written};
use crate::base::source::{Diagnostic, Span};
use crate::base::stack::with_stack;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::Action;
use crate::model::{AnyNode, Choice, Formula, FormulaKind, Notation, Transition, VarId, quote_name};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The variables that a printed action must list in `writes`: the declared ones that some branch of its guard does not prime.
pub fn writes_to_list(transition: &Transition) -> impl Iterator<Item = VarId> {
    let primed = transition.guard.as_ref().map_or_else(Primes::default, |guard| {
        let mut walk = Walk { guard: guard.span, expander: None, gaps: FxHashMap::default() };
        walk.everywhere(AnyNode::Formula(guard), Reading::Positive, guard.span)
    });
    let is_parameter = |var| transition.arguments.iter().any(|it| it.choice == Choice::Chosen(var));
    transition.writes.iter().copied().filter(move |&var| !primed.contains_key(&Target::Var(var)) && !is_parameter(var))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    AsWritten,
    Positive,
    Negative,
}

impl Reading {
    fn negated(self) -> Self {
        match self {
            Reading::AsWritten => Reading::AsWritten,
            Reading::Positive => Reading::Negative,
            Reading::Negative => Reading::Positive,
        }
    }
}

/// A node's place, and the nearest place around it in the guard's own text: they differ inside a def.
#[derive(Clone, Copy)]
struct Site {
    span: Span,
    in_guard: Span,
}

type Primes = FxHashMap<Target, Site>;

struct Walk<'w> {
    guard: Span,
    /// There unless the guard is being printed. Without it, a selection is an `if` like any other, and `e in {…}` is no
    /// longer one condition, since an export may write it out with `||`.
    expander: Option<&'w Expander<'w>>,
    /// For each target that some branch lacks: a prime, and such a branch.
    gaps: FxHashMap<Target, (Site, Site)>,
}

impl Walk<'_> {
    fn site(&self, node: AnyNode<'_>, around: Span) -> Site {
        let span = node.span();
        Site { span, in_guard: if self.guard.contains(span) { span } else { around } }
    }

    /// The variables that every branch of the node primes.
    fn everywhere(&mut self, node: AnyNode<'_>, reading: Reading, around: Span) -> Primes {
        let site = self.site(node, around);
        let around = site.in_guard;
        if let Some(var) = node.var() {
            return var.primed.then_some((Target::Var(var.var), site)).into_iter().collect();
        }
        if let Some(cell) = self.expander.and_then(|expander| expander.primed_cell(node)) {
            let indexes = self.both(cell.at.indexes.iter().map(|index| (index.node(), Reading::AsWritten)), around);
            return union(indexes, Primes::from_iter([(cell.at.target(), site)]));
        }
        let children = node.children();
        let read = |reading| children.iter().map(move |&child| (child, reading));
        if node.is_if() {
            let branches = self.either(read(reading).skip(1), around);
            return union(branches, self.both(read(Reading::AsWritten).take(1), around));
        }
        let AnyNode::Formula(formula) = node else { return self.both(read(Reading::AsWritten), around) };
        let is_negative = reading == Reading::Negative;
        match &*formula.kind {
            FormulaKind::Not(_) => self.both(read(reading.negated()), around),
            FormulaKind::And(_) if is_negative => self.either(read(reading), around),
            FormulaKind::And(_) => self.both(read(reading), around),
            FormulaKind::Or(all) => {
                let is_membership = self.expander.is_some()
                    && !matches!(formula.notation, Notation::Copies(_))
                    && all.iter().all(|part| part.span == all[0].span);
                if is_negative || (is_membership && reading == Reading::AsWritten) {
                    self.both(read(reading), around)
                } else {
                    self.either(read(reading), around)
                }
            }
            FormulaKind::Implies(..) => {
                let sides = [(children[0], reading.negated()), (children[1], reading)].into_iter();
                if is_negative { self.both(sides, around) } else { self.either(sides, around) }
            }
            _ => self.both(read(Reading::AsWritten), around),
        }
    }

    fn both<'n>(&mut self, parts: impl Iterator<Item = (AnyNode<'n>, Reading)>, around: Span) -> Primes {
        parts.fold(Primes::default(), |all, (part, reading)| {
            union(all, with_stack(|| self.everywhere(part, reading, around)))
        })
    }

    fn either<'n>(&mut self, mut branches: impl Iterator<Item = (AnyNode<'n>, Reading)>, around: Span) -> Primes {
        let Some((first, reading)) = branches.next() else { return Primes::default() };
        let mut common = with_stack(|| self.everywhere(first, reading, around));
        for (branch, reading) in branches {
            let mut primes = with_stack(|| self.everywhere(branch, reading, around));
            let (first_site, site) = (self.site(first, around), self.site(branch, around));
            let mut kept = Primes::default();
            for (var, prime) in common {
                if primes.remove(&var).is_some() {
                    kept.insert(var, prime);
                } else {
                    self.gaps.entry(var).or_insert((prime, site));
                }
            }
            // A variable that the first branch has and a later one lacked already has its gap.
            for (var, prime) in primes {
                self.gaps.entry(var).or_insert((prime, first_site));
            }
            common = kept;
        }
        common
    }
}

/// Moves the smaller into the larger, which keeps a deep guard cheap.
fn union(a: Primes, b: Primes) -> Primes {
    let (mut large, small) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    for (var, site) in small {
        large.entry(var).or_insert(site);
    }
    large
}

impl Expander<'_> {
    /// A message for each variable or selection that is primed in only some branches of the guard, and is not `listed`.
    pub fn partly_primed_targets(&self, action: &Action, guard: &Formula, listed: &Written) -> Vec<Diagnostic> {
        let (vars, cells) = self.primes(guard);
        let selections = cells.iter().filter(|(cell, _)| cell.at.var().is_none());
        let selections = selections.map(|(cell, _)| (cell.at.target(), cell.at.family.size())).unique();
        let primed = vars.into_iter().map(|var| (Target::Var(var), 1)).chain(selections);
        let mut suspects: Vec<Target> =
            primed.filter(|(it, size)| !listed.covers(it, *size)).map(|(it, _)| it).collect();
        if suspects.is_empty() {
            return Vec::new();
        }
        let mut walk = Walk { guard: guard.span, expander: Some(self), gaps: FxHashMap::default() };
        let everywhere = walk.everywhere(AnyNode::Formula(guard), Reading::Positive, guard.span);
        suspects.retain(|target| !everywhere.contains_key(target));
        if suspects.is_empty() {
            return Vec::new();
        }
        let gaps = std::mem::take(&mut walk.gaps);
        let as_written = walk.everywhere(AnyNode::Formula(guard), Reading::AsWritten, guard.span);
        let faults =
            suspects.iter().filter_map(|target| Some((target, *gaps.get(target)?, !as_written.contains_key(target))));
        // The cells that one prime stands for are one mistake.
        let faults = faults.unique_by(|&(_, (prime, _), is_error)| (prime.span, prime.in_guard, is_error));
        faults
            .map(|(target, (prime, branch), is_error)| self.partly_primed(action, target, prime, branch, is_error))
            .collect()
    }

    fn partly_primed(&self, action: &Action, target: &Target, prime: Site, branch: Site, is_error: bool) -> Diagnostic {
        let (Target::Var(var) | Target::Selected(var, _)) = target;
        // A cell is named as it is written, which stands for all its copies. In a def, that text may mean nothing outside.
        let text =
            self.sources.snippet(prime.span).strip_suffix(['\'', '′', '’']).filter(|_| prime.span == prime.in_guard);
        let (x, listed) = match (&self.vars[*var].cell, text) {
            (None, _) => (quote_name(&self.vars[*var].name), None),
            (Some(cell), Some(text)) => (text.to_owned(), Some(quote_name(&cell.family.name))),
            (Some(cell), None) => {
                (format!("{}[…]", quote_name(&cell.family.name)), Some(quote_name(&cell.family.name)))
            }
        };
        let shown = show(&x);
        let mut diagnostic = if is_error {
            Diagnostic::error(
                "partly-primed",
                format!("{shown} is primed in some branches of this guard and not in others"),
            )
        } else {
            Diagnostic::warning(
                "partly-primed",
                format!("this guard can hold without saying anything of {}", show(&format!("{x}'"))),
            )
        };
        // The main label is in the guard's own text, since the mistake is the action's and not the def's.
        diagnostic = diagnostic.label(prime.in_guard, format!("this makes every step of the action write {shown}"));
        if prime.span != prime.in_guard {
            diagnostic = diagnostic.label(prime.span, "primed here");
        }
        diagnostic = diagnostic.label(branch.span, format!("where this part decides, {shown} may become anything"));
        if branch.span != branch.in_guard && branch.in_guard != prime.in_guard {
            diagnostic = diagnostic.label(branch.in_guard, "in this use of a def");
        }
        let keep = show(&format!("&& {x}' == {x}"));
        diagnostic = diagnostic
            .help(format!("to keep its value, write the branches with `||`, and add {keep} to those without the prime"))
            .help(match action.writes[..] {
                [] => format!("if any value is meant, add {} before `when`", show(&format!("writes {x}"))),
                _ => format!("if any value is meant, add {shown} to the list after `writes`"),
            });
        if let Some(family) = listed {
            return diagnostic.help(format!("{} frees every cell", show(&format!("writes {family}"))));
        }
        let (last, addition) = match (action.writes.last(), action.edges.last()) {
            (Some(name), _) => (name.span, format!(", {x}")),
            (None, edge) => (edge.map_or(action.head, |edge| edge.span), format!(" writes {x}")),
        };
        diagnostic.fix(Span { start: last.end, ..last }, addition)
    }
}
