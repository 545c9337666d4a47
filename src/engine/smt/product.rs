//! The product of the markings and the automaton, without the data, built as far as it is asked for.

use super::encode::{Encoding, marking_bytes};
use super::expr::Expr;
use crate::base::antichain::keep_maximal;
use crate::base::budget::{Budget, Stop};
use crate::engine::automaton::{Automaton, AutomatonStateId, ConditionId, TransitionFormula, TransitionFormulaId};
use crate::model::{ActionId, Comparison, Finals, Formula, Marking, Question, TransitionId};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// That a condition has a truth value.
pub type Literal = (ConditionId, bool);

/// One way to meet a transition formula: some of its leaves.
type Way = BTreeSet<TransitionFormulaId>;
/// About the bytes that a way takes, besides its leaves.
const WAY_BYTES: usize = 80;

pub struct Edge {
    pub transition: TransitionId,
    /// What the automaton asks of the values before the step.
    pub literals: Vec<Literal>,
    pub to: usize,
}

pub struct Product<'a> {
    pub encoding: Encoding,
    pub automaton: Automaton,
    finals: &'a Finals,
    /// Runs start in the first.
    pub locations: IndexSet<(Marking, AutomatonStateId)>,
    ways: FxHashMap<TransitionFormulaId, Rc<[Way]>>,
}

impl<'a> Product<'a> {
    /// Its automaton reads the tokens of the counted states in their variables.
    pub fn new(encoding: Encoding, question: &Question<'a>, budget: &Budget) -> Result<Self, Stop> {
        let has_token = encoding.counted.iter().map(|(&state, &var)| (state, Formula::bound(var, Comparison::Ge, 1)));
        let automaton = Automaton::new(question, has_token.collect(), budget)?;
        let locations = IndexSet::from([(encoding.control(&encoding.model.initial), automaton.start())]);
        Ok(Self { encoding, automaton, finals: question.finals, locations, ways: FxHashMap::default() })
    }

    pub fn edges(&mut self, from: usize, budget: &Budget) -> Result<Vec<Edge>, Stop> {
        let mut edges = Vec::new();
        for (transition, marking) in self.encoding.edges(&self.locations[from].0, budget)? {
            let action = self.encoding.model.transitions[transition].action;
            for (literals, automaton_state) in self.options(from, Some(action), budget)? {
                budget.spend(16 + marking.iter().len())?;
                let (to, is_new) = self.locations.insert_full((marking.clone(), automaton_state));
                budget.hold(if is_new { marking_bytes(&marking) } else { 0 })?;
                edges.push(Edge { transition, literals, to });
            }
        }
        Ok(edges)
    }

    /// That the tokens at a location are final.
    pub fn is_final(&self, at: usize) -> Expr {
        self.encoding.is_final(self.finals, &self.locations[at].0)
    }

    /// The ways in which the automaton accepts at a location, final or not.
    pub fn ends(&mut self, at: usize, budget: &Budget) -> Result<Vec<Vec<Literal>>, Stop> {
        Ok(self.options(at, None, budget)?.into_iter().map(|(literals, _)| literals).collect())
    }

    pub fn encode(&mut self, literals: &[Literal]) -> Expr {
        let encode =
            |&(condition, truth): &Literal| self.encoding.formula(self.automaton.condition(condition)).is(truth);
        Expr::all(literals.iter().map(encode))
    }

    /// The edges of the automaton at a location.
    fn options(
        &mut self,
        at: usize,
        action: Option<ActionId>,
        budget: &Budget,
    ) -> Result<Vec<(Vec<Literal>, AutomatonStateId)>, Stop> {
        let (marking, automaton_state) = &self.locations[at];
        let tokens = self.automaton.tokens(marking);
        let delta = self.automaton.delta(*automaton_state, tokens, action);
        let ways = self.ways(delta, budget)?;
        let option = |way: &Way| {
            let (mut literals, mut next) = (Vec::new(), Vec::new());
            for &leaf in way {
                match *self.automaton.get(leaf) {
                    TransitionFormula::Condition(condition, truth) => literals.push((condition, truth)),
                    TransitionFormula::Next(obligation) => next.push(obligation),
                    TransitionFormula::All(_) | TransitionFormula::Any(_) => unreachable!("a way has leaves only"),
                }
            }
            (literals, self.automaton.automaton_state(&next))
        };
        Ok(ways.iter().map(option).collect())
    }

    /// The disjunctive normal form, in which no way includes another.
    fn ways(&mut self, delta: TransitionFormulaId, budget: &Budget) -> Result<Rc<[Way]>, Stop> {
        if let Some(ways) = self.ways.get(&delta) {
            return Ok(Rc::clone(ways));
        }
        let mut ways = Vec::new();
        match self.automaton.get(delta).clone() {
            TransitionFormula::Condition(..) | TransitionFormula::Next(_) => ways.push(Way::from([delta])),
            TransitionFormula::Any(parts) => {
                for part in parts {
                    self.ways(part, budget)?.iter().try_for_each(|way| admit(&mut ways, way.clone(), budget))?;
                }
            }
            TransitionFormula::All(parts) => {
                ways.push(Way::new());
                for part in parts {
                    let others = self.ways(part, budget)?;
                    for way in std::mem::take(&mut ways) {
                        others.iter().try_for_each(|other| admit(&mut ways, &way | other, budget))?;
                    }
                }
            }
        }
        budget.hold(ways.iter().map(|way| WAY_BYTES + 8 * way.len()).sum())?;
        Ok(Rc::clone(self.ways.entry(delta).or_insert(ways.into())))
    }
}

fn admit(ways: &mut Vec<Way>, way: Way, budget: &Budget) -> Result<(), Stop> {
    budget.spend((1 + ways.len()) * (1 + way.len()))?;
    keep_maximal(ways, way, |outer, inner| Ok(outer.is_subset(inner)))
}
