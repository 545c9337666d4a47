//! A question as constrained Horn clauses in the format of CHC-COMP. They are satisfiable if there is no such run.
//!
//! Solvers do best with one predicate for each marking and state of the automaton. Where the markings are too many,
//! tokens are counted in arguments; where the automaton's states are, each obligation is a Boolean argument.

use super::comments::comment;
use super::encode::{Encoding, TransitionFormulas, marking_bytes, owed};
use super::expr::{Expr, Floors, Name, Sort};
use super::product::Product;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::engine::automaton::{Automaton, AutomatonStateId, ObligationId};
use crate::model::{Finals, Marking, Model, Question, TransitionId, VarId};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use std::collections::BTreeSet;

const MOST_MARKINGS: usize = 1_000;
const MOST_LOCATIONS: usize = 4_000;
/// The work that listing the locations may take.
const LOCATIONS_WORK: u64 = 20_000_000;
/// About the bytes that it takes to hold what one obligation asks of one letter.
const DELTA_BYTES: usize = 500;
/// The least text that an argument takes in a rule, which binds it and names it in two predicates.
const ARGUMENT_BYTES: usize = 24;
/// About the bytes that it takes to hold a rule, apart from its guard and conditions, which rules share.
const RULE_BYTES: usize = 400;

pub struct Horn {
    pub encoding: Encoding,
    pub automaton: Automaton,
    /// Runs start in the first. The automaton states are there unless obligations are arguments.
    pub predicates: Vec<(Marking, Option<AutomatonStateId>)>,
    /// The obligations that are arguments.
    flags: Vec<ObligationId>,
    start: Expr,
    pub rules: Vec<Rule>,
    pub ends: Ends,
}

pub struct Rule {
    pub from: usize,
    pub to: usize,
    pub transition: TransitionId,
    /// On the values now, and the next values of the variables that the transition changes.
    pub constraint: Expr,
}

impl Horn {
    pub fn new(model: &Model, question: &Question, budget: &Budget) -> Result<Self, Stop> {
        Self::within(model, question, (MOST_MARKINGS, MOST_LOCATIONS), budget)
    }

    pub fn within(
        model: &Model,
        question: &Question,
        (most_markings, most_locations): (usize, usize),
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (encoding, markings) = count_tokens(model, most_markings, budget)?;
        let mut product = Product::new(encoding, question, budget)?;
        let held = budget.memory();
        let listed = budget.within(LOCATIONS_WORK, || clauses(&mut product, most_locations, budget))?.flatten();
        let Product { mut encoding, automaton, locations, .. } = product;
        let (start, is_listed, (rules, ends)) = (encoding.initial(), listed.is_some(), listed.unwrap_or_default());
        let mut horn = Self { encoding, automaton, predicates: Vec::new(), flags: Vec::new(), start, rules, ends };
        if is_listed {
            horn.predicates.extend(locations.into_iter().map(|(marking, owing)| (marking, Some(owing))));
        } else {
            budget.release(budget.memory() - held);
            horn.add_flagged(&markings, question.finals, budget)?;
        }
        Ok(horn)
    }

    /// Adds one predicate for each marking, with the obligations as arguments.
    fn add_flagged(&mut self, markings: &IndexSet<Marking>, finals: &Finals, budget: &Budget) -> Result<(), Stop> {
        let Self { encoding, automaton, predicates, rules, ends, .. } = self;
        // Each clause's tokens and action, under which it is to be found in `rules`, or else in `ends`.
        let mut letters = (Vec::new(), Vec::new());
        let steps = steps(encoding);
        for (from, marking) in markings.iter().enumerate() {
            predicates.push((marking.clone(), None));
            let tokens = automaton.tokens(marking);
            for (transition, target) in encoding.edges(marking, budget)? {
                let to = markings.get_index_of(&target).unwrap_or_else(|| unreachable!("every marking is listed"));
                budget.spend(16).and_then(|()| budget.hold(RULE_BYTES))?;
                rules.push(Rule { from, to, transition, constraint: steps[transition].clone() });
                letters.0.push((tokens, Some(encoding.model.transitions[transition].action)));
            }
            ends.push((from, encoding.is_final(finals, marking)));
            letters.1.push((tokens, None));
        }
        let mut asked: IndexMap<_, Vec<Expr>> =
            letters.0.iter().chain(&letters.1).map(|&key| (key, Vec::new())).collect();
        let first = automaton.obligations(automaton.start()).to_vec();
        let (mut flags, mut deltas) = (IndexSet::<_>::from_iter(first.iter().copied()), TransitionFormulas::default());
        let mut done = 0;
        while let Some(&flag) = flags.get_index(done) {
            budget.spend(16 * asked.len())?;
            let per_flag = DELTA_BYTES * asked.len() + ARGUMENT_BYTES * (rules.len() + ends.len());
            budget.room_for(per_flag.saturating_mul(flags.len()))?;
            let automaton_state = automaton.automaton_state(&[flag]);
            for (&(tokens, action), parts) in &mut asked {
                let delta = automaton.delta(automaton_state, tokens, action);
                parts.push(Expr::any([Expr::from(owed(flag, 0)).is(false), deltas.encode(delta, automaton, encoding)]));
            }
            flags.extend(deltas.handed_on.drain(..).map(|(_, obligation)| obligation));
            done += 1;
        }
        let constraints = rules.iter_mut().map(|rule| &mut rule.constraint).chain(ends.iter_mut().map(|(_, end)| end));
        for (constraint, letter) in constraints.zip(letters.0.iter().chain(&letters.1)) {
            *constraint = Expr::all([constraint.clone()].into_iter().chain(asked[letter].iter().cloned()));
        }
        ends.retain(|(_, end)| !end.is_false());
        let owing = flags.iter().map(|flag| Expr::from(owed(*flag, 0)).is(first.contains(flag)));
        self.start = Expr::all([self.start.clone()].into_iter().chain(owing));
        self.flags = flags.into_iter().collect();
        Ok(())
    }

    /// The arguments of every predicate: now, or after a step that changes these variables.
    pub fn arguments(&self, changed: Option<&[VarId]>) -> Vec<Name> {
        let position = |var| usize::from(changed.is_some_and(|changed| changed.contains(&var)));
        let vars = self.encoding.model.vars.indices().map(|var| self.encoding.name(var, position(var)));
        vars.chain(self.flags.iter().map(|&flag| owed(flag, usize::from(changed.is_some())))).collect()
    }

    pub fn predicate(index: usize) -> String {
        format!("at.{index}")
    }

    /// `subject` names the claim for the reader.
    pub fn script(mut self, subject: &str, question: &Question, budget: &Budget) -> Result<String, Stop> {
        Ok(self.clauses(subject, question, budget)? + "(check-sat)\n(exit)\n")
    }

    /// The script without the command to solve it.
    pub fn clauses(&mut self, subject: &str, question: &Question, budget: &Budget) -> Result<String, Stop> {
        let now = self.arguments(None);
        // What is sure to pass the limit is refused before any of it is written.
        let step_bytes: IndexVec<TransitionId, _> =
            steps(&mut self.encoding).iter().map(|step| step.to_string().len()).collect();
        let argument_bytes: usize = now.iter().map(|name| format!("({name} {}) {name} {name}", name.sort).len()).sum();
        let least_bytes = self.rules.iter().map(|rule| step_bytes[rule.transition] + argument_bytes);
        budget.room_for(least_bytes.fold(0, usize::saturating_add))?;

        let mut text = self.encoding.heading(&format!("Horn clauses for {subject}. They are `sat` if"), question);
        text += "; and `unsat` if one does.\n;\n";
        text += &self.encoding.legend();
        let add = |text: &mut String, line: String| {
            *text += &line;
            budget.spend(line.len()).and_then(|()| budget.room_for(text.len()))
        };
        for &flag in &self.flags {
            let owing = self.automaton.automaton_state(&[flag]);
            let formula = self.encoding.describe_obligations(&self.automaton, owing);
            add(&mut text, comment(&format!("{} says that the run has yet to meet {formula}", owed(flag, 0).stem)))?;
        }
        text += "(set-logic HORN)\n\n";
        let sorts = now.iter().map(|name| name.sort.to_string()).join(" ");
        for (index, (marking, automaton_state)) in self.predicates.iter().enumerate() {
            let place = self.encoding.describe_location(&self.automaton, marking, *automaton_state);
            add(&mut text, format!("(declare-fun {} ({sorts}) Bool) {}", Self::predicate(index), comment(&place)))?;
        }
        text += "(declare-fun found () Bool)\n\n";

        let at = |index, names: &[Name]| Expr::test(&Self::predicate(index), names.iter().cloned().map(Expr::from));
        let found = Expr::test("found", []);
        text += &format!("; The start.\n{}", clause(None, &self.start, &at(0, &now)));
        for Rule { from, to, transition, constraint } in &self.rules {
            let head = at(*to, &self.arguments(Some(&self.encoding.changed(*transition))));
            let title = comment(&self.encoding.describe_transition(*transition));
            add(&mut text, title + &clause(Some(&at(*from, &now)), constraint, &head))?;
        }
        for (index, end) in &self.ends {
            add(&mut text, format!("; The end of such a run.\n{}", clause(Some(&at(*index, &now)), end, &found)))?;
        }
        Ok(text + &clause(Some(&found), &Expr::truth(true), &Expr::truth(false)))
    }
}

/// An encoding that leaves at most `most` markings, or one, and those. It counts the tokens on the states that hold
/// several, and if that is not enough, on all.
fn count_tokens(model: &Model, most: usize, budget: &Budget) -> Result<(Encoding, IndexSet<Marking>), Stop> {
    let (mut counted, held) = (BTreeSet::new(), budget.memory());
    loop {
        budget.release(budget.memory() - held);
        let encoding = Encoding::new(model, &Vec::from_iter(counted.iter().copied()));
        let markings = markings(&encoding, most.max(1), budget)?;
        if markings.len() <= most.max(1) {
            return Ok((encoding, markings));
        }
        counted
            .extend(markings.iter().flat_map(Marking::iter).filter(|&(_, tokens)| tokens > 1).map(|(state, _)| state));
        if counted.len() == encoding.counted.len() {
            counted.extend(model.states.indices());
        }
    }
}

/// The markings that the tokens alone can reach, or one more than `most` of them.
fn markings(encoding: &Encoding, most: usize, budget: &Budget) -> Result<IndexSet<Marking>, Stop> {
    let (mut markings, mut done) = (IndexSet::from([encoding.control(&encoding.model.initial)]), 0);
    while done < markings.len() && markings.len() <= most {
        for (_, marking) in encoding.edges(&markings[done], budget)? {
            let bytes = marking_bytes(&marking);
            if markings.len() <= most && markings.insert(marking) {
                budget.hold(bytes)?;
            }
        }
        done += 1;
    }
    Ok(markings)
}

fn steps(encoding: &mut Encoding) -> IndexVec<TransitionId, Expr> {
    encoding.model.transitions.indices().map(|id| encoding.step(id)).collect()
}

/// Where, and with which values, such a run ends.
type Ends = Vec<(usize, Expr)>;

/// The clauses between the product's locations, unless those are more than `most`.
fn clauses(product: &mut Product, most: usize, budget: &Budget) -> Result<Option<(Vec<Rule>, Ends)>, Stop> {
    let steps = steps(&mut product.encoding);
    let (mut rules, mut ends, mut from) = (Vec::new(), Vec::new(), 0);
    while from < product.locations.len() {
        if product.locations.len() > most {
            return Ok(None);
        }
        let mut edges: IndexMap<_, Vec<Expr>> = IndexMap::new();
        for edge in product.edges(from, budget)? {
            budget.hold(RULE_BYTES + 64 * edge.literals.len())?;
            edges.entry((edge.transition, edge.to)).or_default().push(product.encode(&edge.literals));
        }
        for ((transition, to), ways) in edges {
            let constraint = Expr::all([steps[transition].clone(), Expr::any(ways)]);
            rules.push(Rule { from, to, transition, constraint });
        }
        let ways = product.ends(from, budget)?;
        let end = Expr::all([product.is_final(from), Expr::any(ways.iter().map(|way| product.encode(way)))]);
        ends.extend((!end.is_false()).then_some((from, end)));
        from += 1;
    }
    Ok(Some((rules, ends)))
}

fn clause(premise: Option<&Expr>, constraint: &Expr, head: &Expr) -> String {
    let constraint = Floors::default().name(constraint, |_| true);
    let mut names: IndexSet<Name> = premise.into_iter().chain([head, &constraint]).flat_map(Expr::names).collect();
    if names.is_empty() {
        // The format wants a quantifier on every clause.
        names.insert(Name { stem: "unused".into(), position: 0, sort: Sort::Bool });
    }
    let names = names.iter().map(|name| format!("({name} {})", name.sort)).join(" ");
    let body = premise.map_or(constraint.to_string(), |premise| format!("(and {premise} {constraint})"));
    format!("(assert (forall ({names})\n  (=> {body}\n      {head})))\n")
}
