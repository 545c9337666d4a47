//! The rule that a variable is primed in all branches of a guard or in none, unless it is listed in `writes`.
//!
//! A branch is one way through the guard's `||`, `->` and `if`. So `x' > 0 && (x' < 5 || y > 0)` primes `x` in both
//! of its branches, and so does an `if` whose condition primes it. Negation turns `&&` into `||` and back. A guard
//! that breaks the rule both as written and once negations are pushed inwards is an error. One that breaks it only in
//! the second reading, such as `!(x' == 0 && y' == 0)`, has the same trap but no `||` to show for it: that is a warning.

use super::expand::Expander;
use super::log::named;
use crate::base::source::{Diagnostic, Span};
use crate::base::stack::with_stack;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::Action;
use crate::model::{AnyNode, Formula, FormulaKind, Transition, VarId, quote_name};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The variables that are primed anywhere in the guard, sorted and without repeats.
pub fn primed(guard: &Formula) -> Vec<VarId> {
    AnyNode::Formula(guard).vars().filter(|var| var.primed).map(|var| var.var).sorted_unstable().dedup().collect()
}

/// The variables that a printed action must list in `writes`: those that some branch of its guard does not prime.
pub fn writes_to_list(transition: &Transition) -> impl Iterator<Item = VarId> {
    let primed = transition.guard.as_ref().map_or_else(Primes::default, |guard| {
        let mut walk = Walk { guard: guard.span, keeps_sets: false, gaps: FxHashMap::default() };
        walk.everywhere(AnyNode::Formula(guard), Reading::Positive, guard.span)
    });
    transition.writes.iter().copied().filter(move |var| !primed.contains_key(var))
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

type Primes = FxHashMap<VarId, Site>;

struct Walk {
    guard: Span,
    /// Whether `e in {…}` is still one condition. An export may write it out with `||`.
    keeps_sets: bool,
    /// For each variable that some branch lacks: a prime, and such a branch.
    gaps: FxHashMap<VarId, (Site, Site)>,
}

impl Walk {
    fn site(&self, node: AnyNode<'_>, around: Span) -> Site {
        let span = node.span();
        Site { span, in_guard: if self.guard.contains(span) { span } else { around } }
    }

    /// The variables that every branch of the node primes.
    fn everywhere(&mut self, node: AnyNode<'_>, reading: Reading, around: Span) -> Primes {
        let site = self.site(node, around);
        let around = site.in_guard;
        if let Some(var) = node.var() {
            return var.primed.then_some((var.var, site)).into_iter().collect();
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
                let is_membership = self.keeps_sets && all.iter().all(|part| part.span == all[0].span);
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
    pub fn check_branches(&mut self, action: &Action, guard: &Formula, primed: &[VarId], listed: &[VarId]) {
        let mut suspects: Vec<VarId> =
            primed.iter().copied().filter(|var| listed.binary_search(var).is_err()).collect();
        if suspects.is_empty() {
            return;
        }
        let mut walk = Walk { guard: guard.span, keeps_sets: true, gaps: FxHashMap::default() };
        let everywhere = walk.everywhere(AnyNode::Formula(guard), Reading::Positive, guard.span);
        suspects.retain(|var| !everywhere.contains_key(var));
        if suspects.is_empty() {
            return;
        }
        let gaps = std::mem::take(&mut walk.gaps);
        let as_written = walk.everywhere(AnyNode::Formula(guard), Reading::AsWritten, guard.span);
        for var in suspects {
            if let Some(&(prime, branch)) = gaps.get(&var) {
                self.log.report(self.partly_primed(action, var, prime, branch, !as_written.contains_key(&var)));
            }
        }
    }

    fn partly_primed(&self, action: &Action, var: VarId, prime: Site, branch: Site, is_error: bool) -> Diagnostic {
        let name = &self.names.vars[var].0.text;
        let (shown, x) = (named(name), quote_name(name));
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
        let (last, addition) = match (action.writes.last(), action.edges.last()) {
            (Some(name), _) => (name.span, format!(", {x}")),
            (None, Some(edge)) => (edge.span, format!(" writes {x}")),
            (None, None) => return diagnostic,
        };
        diagnostic.fix(Span { start: last.end, ..last }, addition)
    }
}
