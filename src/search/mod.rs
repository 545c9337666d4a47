//! Looks for a run of a model that satisfies a formula, or shows that there is none.
//!
//! This is the product construction of Felli, Montali and Winkler (*Linear-Time Verification of Data-Aware Dynamic
//! Systems with Arithmetic*, AAAI 2022), explored on the fly. A node is a marking, a state of the automaton, and for each
//! group of variables a set of values. Where they ask whether a node is equivalent to an old one, we ask whether it is
//! included in one. That keeps reachability exact, ends under each of their criteria, and needs no cutoff.

mod control;
mod explore;
mod groups;
mod invariant;
mod liveness;
mod plan;
mod polish;
mod product;
mod sets;
mod store;
#[cfg(test)]
mod tests;
mod values;

pub use invariant::{Cell, Invariant};

use crate::budget::{Budget, Stop};
use crate::model::{Claim, ClaimKind, Finals, Formula, FormulaKind, Model, Run};
use explore::Exploration;
use product::Product;

/// The runs to look for: those on which `formula` has the value `truth`, and that end in `finals`.
pub struct Question<'a> {
    pub formula: Formula,
    pub truth: bool,
    pub finals: &'a Finals,
    /// Whether the answer that there is none must come with an invariant.
    pub needs_invariant: bool,
}

impl<'a> Question<'a> {
    /// The runs that bear out a witness, or refute a property or an invariant.
    pub fn of(model: &'a Model, claim: &Claim) -> Self {
        let formula = claim.formula.clone();
        match claim.kind {
            ClaimKind::Witness => Self { formula, truth: true, finals: &model.finals, needs_invariant: false },
            ClaimKind::Property => Self { formula, truth: false, finals: &model.finals, needs_invariant: false },
            ClaimKind::Invariant => {
                let formula = Formula::new(FormulaKind::Always(formula), claim.formula.span);
                Self { formula, truth: false, finals: &Finals::Any, needs_invariant: false }
            }
        }
    }
}

pub enum Answer {
    /// A shortest such run, with plain values.
    Run(Run),
    NoRun {
        /// Whether the search came across a run that ends in `finals`. If not, there may still be one.
        saw_end: bool,
        /// There if the question needs it.
        invariant: Option<Box<Invariant>>,
    },
}

pub fn find_run(model: &Model, question: &Question, budget: &Budget) -> Result<Answer, Stop> {
    let mut product = Product::new(model, question, budget)?;
    Ok(match explore::explore(&mut product, budget)? {
        Exploration::Exhausted(store) => {
            let saw_end = store.nodes.iter().any(|node| product.locations[node.location].is_final);
            let mut invariant = None;
            if question.needs_invariant {
                let mut cells = Vec::new();
                for node in store.maximal() {
                    cells.push((store.nodes[node].location, product.data.describe(store.sets(node), budget)?));
                }
                invariant = Some(Box::new(Invariant::new(&product, cells, question.formula.span)));
            }
            Answer::NoRun { saw_end, invariant }
        }
        Exploration::Accepted(path) => {
            let run = values::concretise(&mut product, &path, budget)?;
            Answer::Run(polish::polish(&product, question, run))
        }
    })
}

/// Whether there is such a run.
pub fn exists(model: &Model, question: &Question, budget: &Budget) -> Result<bool, Stop> {
    Ok(matches!(explore::explore(&mut Product::new(model, question, budget)?, budget)?, Exploration::Accepted(_)))
}
