//! Sums and lists of states.

use super::expand::Expander;
use super::load::ROOT;
use super::misplaced::Place;
use super::scope::{Entity, Role, Scope};
use super::types::short;
use crate::base::source::{Diagnostic, Span};
use crate::base::stack::with_stack;
use crate::frontend::syntax::tree::{Expr, MAX_NESTING, MAX_TOKENS, Reference, Summand, Tokens, TokensOn};
use crate::model::{self, Marking, StateId, Type};
use itertools::Itertools;

const INDEX: Place = Place::Constant("the index of a state");

impl Expander<'_> {
    pub fn marking(&mut self, tokens: &Tokens) -> Option<Marking> {
        let mut all = Vec::new();
        self.within(Scope::of(ROOT), INDEX, |this| this.add_tokens(tokens, (1, 0), &mut all))?;
        let marking: Marking = all.into_iter().collect();
        if marking.iter().any(|(_, count)| count > MAX_TOKENS) {
            return self.fail(too_many_tokens(tokens.span));
        }
        Some(marking)
    }

    /// Adds the tokens so many times. They stand within so many sums.
    fn add_tokens(
        &mut self,
        tokens: &Tokens,
        (times, depth): (u64, usize),
        all: &mut Vec<(StateId, u64)>,
    ) -> Option<()> {
        let mut add = |TokensOn { count, summand, span }: &TokensOn| {
            let count = count.as_ref().map_or(Some(1), |count| self.token_count(count));
            let times = count.map(|count| (count * times).min(MAX_TOKENS + 1));
            match summand {
                Summand::State(state) => {
                    self.states_of(state, false).zip(times).map(|(states, times)| all.push((states[0], times)))
                }
                Summand::Sum(..) if depth > MAX_NESTING => self.too_deep(*span),
                Summand::Sum(name, tokens, over) => {
                    self.check_aggregate(name, &["sum"])?;
                    self.for_each_value(&over.binders, None, &mut |this| {
                        let is_in = over
                            .filter
                            .as_ref()
                            .map_or(Some(true), |it| this.fixed_truth_value(it, "the condition of a sum of states"))?;
                        if is_in { with_stack(|| this.add_tokens(tokens, (times?, depth + 1), all)) } else { Some(()) }
                    })
                }
            }
        };
        tokens.parts.iter().map(&mut add).collect_vec().into_iter().collect()
    }

    pub fn fixed_truth_value(&mut self, expr: &Expr, what: &'static str) -> Option<bool> {
        match self.fixed(expr, what)? {
            (model::Value::Bool(truth), _) => Some(truth),
            (_, value) => self.fail(self.mismatch(&value, expr, "a condition", Type::Bool)),
        }
    }

    fn token_count(&mut self, count: &Expr) -> Option<u64> {
        let number = self.fixed_number(count, "a number of tokens")?;
        if !number.is_int() || number < 0.into() {
            let message = format!("a number of tokens must be whole and not negative, but this is {}", short(&number));
            return self.fail(Diagnostic::error("bad-token-count", message).at(count.span));
        }
        let small = u64::try_from(number.numerator()).ok().filter(|&small| small <= MAX_TOKENS);
        small.or_else(|| self.fail(too_many_tokens(count.span)))
    }

    /// The one state that is named; or all of a family without an index, where that `may_be_family`.
    fn states_of(&mut self, reference: &Reference, may_be_family: bool) -> Option<Vec<StateId>> {
        let Entity::State(name) = self.root_entity(&reference.name, Role::State)? else { return None };
        let first = self.first_states[name]?;
        match (&self.states[first].cell, reference.indexes.is_empty()) {
            (None, true) => Some(vec![first]),
            (Some(_), true) if may_be_family => self.family_of_states(first, reference.span),
            _ => self.state_cell(first, reference).map(|state| vec![state]),
        }
    }

    /// The state and the rest of its family, of which it is the first.
    pub fn family_of_states(&mut self, first: StateId, span: Span) -> Option<Vec<StateId>> {
        let size = self.states[first].cell.as_ref().map_or(1, |cell| cell.family.size());
        self.grow(size, span).map(|()| (0..size).map(|offset| first + offset).collect())
    }

    /// The states of a list, in which a family stands for all of its own. They are sorted and without repeats.
    pub fn listed_states(&mut self, list: &[Reference]) -> Option<Vec<StateId>> {
        let entries = |this: &mut Self| list.iter().map(|it| Some((this.states_of(it, true)?, it.span))).collect();
        let entries = self.within(Scope::of(ROOT), INDEX, entries)?;
        Some(self.listed_once(entries).into_iter().flatten().sorted().dedup().collect())
    }
}

fn too_many_tokens(span: Span) -> Diagnostic {
    Diagnostic::error("bad-token-count", format!("this puts more than {MAX_TOKENS} tokens on a state"))
        .at(span)
        .help("count large amounts in an `int` variable")
}
