//! Why no step from a configuration satisfies a guard.
//!
//! The guard is taken apart at its `&&`. A part without primes is true or false. One with primes is at fault only if no
//! new values satisfy it. Where no part is at fault by itself, some clash: with `x = 5`, the guard
//! `y' > x && z' == 0 && y' < 3` has the clash of `y' > 5` and `y' < 3`, which is found by leaving out one part after
//! another for as long as the rest stays unsatisfiable.

use super::choices::{is_satisfiable, residue};
use super::fill::Filler;
use super::parts::{Part, quote};
use crate::base::budget::{Budget, Stop};
use crate::base::text::{count, few};
use crate::export::declarations::{type_name, var_type};
use crate::model::print::Printer;
use crate::model::{AnyNode, Configuration, Evaluator, Formula, FormulaKind, Transition, VarRef, text_size};
use crate::report::Reporter;
use crate::report::text::{safe, shorten};
use indexmap::IndexSet;
use itertools::Itertools;

/// A guard whose defs come to more text than this is not taken apart.
const LONGEST_GUARD_BYTES: usize = 100_000;
const LONGEST_TEXT: usize = 200;
/// Of a conjunction with more parts than this, only so many of those at fault are listed.
const MOST_PARTS: usize = 8;
const MOST_ALTERNATIVES: usize = 8;
const MOST_NAMES: usize = 4;
const MOST_EQUATIONS: usize = 12;
/// For one guard. Without an answer, a part is never said to be at fault by itself.
const MOST_QUESTIONS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Standing {
    /// It is true with the present values.
    Met,
    /// It is false, whatever the new values are.
    Unmet,
    /// It depends on the new values, and is not known to be at fault.
    Open,
    /// No new values satisfy all the parts that have this standing.
    Clash,
}

pub struct Conjunct {
    pub text: String,
    /// With the present values in it, unless that says nothing new.
    pub filled: Option<String>,
    pub standing: Standing,
    pub remark: Option<String>,
    /// For a disjunction that is unmet, why each operand is.
    pub alternatives: Vec<Conjunction>,
}

/// A guard, or an alternative within one, that no step satisfies.
pub struct Conjunction {
    pub parts: Vec<Conjunct>,
    pub remark: Option<String>,
}

pub struct Explanation {
    pub guard: Conjunction,
    /// `x = 1` for the variables that the parts at fault read.
    pub given: Vec<String>,
}

/// For a transition that has its tokens, and is known to have no step from the configuration.
pub fn explain(
    on: Reporter,
    transition: &Transition,
    at: &Configuration,
    budget: &Budget,
) -> Result<Explanation, Stop> {
    let sized = |guard| Some((guard, text_size(on.model, guard, LONGEST_GUARD_BYTES)?));
    let Some((guard, size)) = transition.stated_guard().and_then(sized) else {
        budget.spend(LONGEST_GUARD_BYTES)?;
        let remark = Some("Its guard allows no step, and is too long to show.".into());
        return Ok(Explanation { guard: Conjunction { parts: Vec::new(), remark }, given: Vec::new() });
    };
    budget.spend(8 * size)?;
    let evaluator = Evaluator::on_step(at, &at.values);
    let mut inquiry = Inquiry { on, at, evaluator, budget, questions: 0, read: IndexSet::new() };
    let guard = inquiry.conjunction(Part::whole(guard))?;
    let filler = Filler::new(on.model, &mut inquiry.evaluator, 0);
    let mut given = inquiry.read.iter().take(MOST_EQUATIONS).map(|&var| filler.equation(var)).collect_vec();
    given.extend((inquiry.read.len() > MOST_EQUATIONS).then(|| "…".into()));
    Ok(Explanation { guard, given })
}

struct Inquiry<'a, 'b> {
    on: Reporter<'a>,
    at: &'a Configuration,
    /// It is asked only about formulas without primes.
    evaluator: Evaluator<'a>,
    budget: &'a Budget<'b>,
    questions: usize,
    /// The variables that the parts at fault read.
    read: IndexSet<VarRef>,
}

impl Inquiry<'_, '_> {
    fn conjunction(&mut self, whole: Part) -> Result<Conjunction, Stop> {
        let parts = conjuncts(whole);
        let mut standings = parts.iter().map(|part| self.standing(part.formula)).collect_vec();
        let mut remarks = Vec::new();
        if !standings.contains(&Standing::Unmet) {
            let open = standings.iter().positions(|&standing| standing == Standing::Open).collect();
            let clash = self.clash(&parts, open);
            clash.iter().for_each(|&index| standings[index] = Standing::Clash);
            let formulas = clash.iter().map(|&index| parts[index].formula).collect_vec();
            remarks
                .push(self.no_values(&formulas, if clash.len() == 1 { "this" } else { "the marked parts together" }));
        }
        let is_listed = |&(_, standing): &(_, Standing)| {
            parts.len() <= MOST_PARTS || matches!(standing, Standing::Unmet | Standing::Clash)
        };
        let listed = parts.iter().zip(standings).filter(is_listed).collect_vec();
        let unlisted = listed.len().saturating_sub(MOST_PARTS);
        remarks
            .extend((unlisted > 0).then(|| format!("The list leaves out {} at fault.", count(unlisted, "more part"))));
        let listed = listed.into_iter().take(MOST_PARTS).map(|(&part, standing)| self.conjunct(part, standing));
        Ok(Conjunction { parts: listed.try_collect()?, remark: (!remarks.is_empty()).then(|| remarks.join(" ")) })
    }

    fn standing(&mut self, formula: &Formula) -> Standing {
        match formula.has_primes() {
            false if self.evaluator.holds(formula, 0) => Standing::Met,
            true if !self.is_impossible(&[formula], true) => Standing::Open,
            _ => Standing::Unmet,
        }
    }

    /// Of parts that no new values satisfy together, some of which that is still so.
    fn clash(&mut self, parts: &[Part], mut kept: Vec<usize>) -> Vec<usize> {
        for index in kept.clone() {
            let rest = kept.iter().copied().filter(|&other| other != index).collect_vec();
            if rest.len() > 1 && self.is_impossible(&rest.iter().map(|&it| parts[it].formula).collect_vec(), true) {
                kept = rest;
            }
        }
        kept
    }

    /// Whether it is certain that no new values satisfy all the formulas.
    fn is_impossible(&mut self, formulas: &[&Formula], in_ranges: bool) -> bool {
        self.questions += 1;
        let all = || Formula::junction(true, formulas.iter().map(|formula| residue(formula, self.at)));
        self.questions <= MOST_QUESTIONS && is_satisfiable(self.on.model, &all(), in_ranges, self.budget) == Some(false)
    }

    fn conjunct(&mut self, part: Part, standing: Standing) -> Result<Conjunct, Stop> {
        let Reporter { model, sources, .. } = self.on;
        let text = shorten(&safe(&part.guard_text(model, sources)), LONGEST_TEXT);
        let mut conjunct = Conjunct { text, filled: None, standing, remark: None, alternatives: Vec::new() };
        if standing == Standing::Unmet && has_alternatives(part) {
            conjunct.alternatives = part.operands().into_iter().map(|it| self.conjunction(it)).try_collect()?;
            return Ok(conjunct);
        }
        let (filled, read) = if part.formula.has_primes() {
            let filled = Printer::new(model).formula(&residue(part.formula, self.at));
            let read = AnyNode::Formula(part.formula).vars().filter(|var| !var.primed).unique().sorted().collect_vec();
            (shorten(&safe(&filled), LONGEST_TEXT), read)
        } else {
            let mut filler = Filler::new(model, &mut self.evaluator, 0);
            let filled = filler.fill(part.formula, self.budget)?;
            (filled, filler.variables().map(|var| VarRef { var, primed: false }).collect())
        };
        conjunct.filled = Some(filled).filter(|filled| *filled != conjunct.text);
        if matches!(standing, Standing::Unmet | Standing::Clash) {
            self.read.extend(read);
        }
        conjunct.remark = match part.formula.range_check() {
            _ if standing != Standing::Unmet => None,
            Some((check, _)) if self.standing(check) == Standing::Unmet => Some("An index is outside its type.".into()),
            _ => part.formula.has_primes().then(|| self.no_values(&[part.formula], "this")),
        };
        Ok(conjunct)
    }

    /// ``No value of `n'` (int in 0..3) satisfies this.`` The ranges are left out where they are known not to matter.
    fn no_values(&mut self, formulas: &[&Formula], what: &str) -> String {
        let (model, ranges_matter) = (self.on.model, !self.is_impossible(formulas, false));
        let residues = formulas.iter().map(|formula| residue(formula, self.at)).collect_vec();
        let vars = residues.iter().flat_map(|it| AnyNode::Formula(it).vars()).sorted().dedup().collect_vec();
        let names = vars.iter().map(|&var| {
            let declared = &model.vars[var.var];
            let ty = if ranges_matter { var_type(model, declared) } else { type_name(model, declared.ty) };
            format!("{} ({})", quote(&Printer::new(model).var(var)), safe(&ty))
        });
        match vars.len() {
            0 => "No step satisfies the guard as a whole.".into(),
            1 => format!("No value of {} satisfies {what}.", few(names, MOST_NAMES, "and")),
            _ => format!("No values of {} satisfy {what}.", few(names, MOST_NAMES, "and")),
        }
    }
}

/// The operands of its `&&`s. A def, a chain or a `forall` is opened only if it has primes: else filling in shows enough.
fn conjuncts(part: Part) -> Vec<Part> {
    let is_one_piece = part.formula.range_check().is_some()
        || (part.is_shorthand() || part.is_quantifier()) && !part.formula.has_primes();
    match part.kind() {
        FormulaKind::And(_) if !is_one_piece => part.operands().into_iter().flat_map(conjuncts).collect(),
        _ => vec![part],
    }
}

/// Whether it is a disjunction that reads better operand by operand than on one line.
fn has_alternatives(part: Part) -> bool {
    let operands = part.operands();
    let is_compound = |it: &Part| matches!(it.kind(), FormulaKind::And(_)) || it.formula.has_primes();
    matches!(part.kind(), FormulaKind::Or(_))
        && !part.is_shorthand()
        && (2..=MOST_ALTERNATIVES).contains(&operands.len())
        && operands.iter().any(is_compound)
}
