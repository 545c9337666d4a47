//! Puts values, tokens and transitions together as a run of the user's model.

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IndexVec;
use crate::base::num::Int;
use crate::engine::arith::Scalar;
use crate::engine::product::Product;
use crate::engine::product::search::{Move, Path};
use crate::engine::techniques::acceleration::{Accelerated, RepeatedStep};
use crate::model::{Configuration, FoldedRun, Marking, Model, StateId, Step, Stretch, TransitionId, VarId};

/// This leaves room in a word for what further steps add.
const MOST_TOKENS: u64 = 1 << 48;

/// `None` if a state would get more tokens than can be counted.
pub fn assemble(
    model: &Model,
    product: &Product,
    loops: &Accelerated,
    path: &Path,
    budget: &Budget,
) -> Result<Option<FoldedRun>, Stop> {
    let valuations = super::values::concretise(product, path, budget)?;
    // The product may have more variables than the model: those that count tokens.
    let configuration = |marking: &Marking, values: &IndexVec<VarId, Scalar>| {
        let values = model.vars.iter().zip(values).map(|(var, value)| product.data.atoms.value_of(var.ty, value));
        Configuration { marking: marking.clone(), values: values.collect() }
    };
    let take = |marking: &mut Marking, transition: TransitionId, values: &IndexVec<VarId, Scalar>| {
        let Some(after) = model.transitions[transition].fire(marking) else {
            unreachable!("a path takes tokens that are not there")
        };
        *marking = after;
        Step { transition, after: configuration(marking, values) }
    };
    let mut marking = model.initial.clone();
    let mut run = FoldedRun { start: configuration(&marking, &valuations[0]), stretches: Vec::new() };
    for (path_step, pair) in path.path_steps[1..].iter().zip(valuations.windows(2)) {
        let mut stretch = Stretch { steps: Vec::new(), rounds: Int::ONE, shifts: Vec::new() };
        match path_step.via {
            Move::Start => {}
            Move::Take(transition) => {
                stretch.steps.push(take(&mut marking, transition, &pair[1]));
                stretch.shifts.push(Vec::new());
            }
            Move::Repeat(id) => {
                let repetition = loops.repetition(product, id, [&pair[0], &pair[1]], budget)?;
                for RepeatedStep { transition, values, mut shift } in repetition.steps {
                    shift.retain(|(var, _)| var.index() < model.vars.len());
                    stretch.steps.push(take(&mut marking, transition, &values));
                    stretch.shifts.push(shift);
                }
                let Some(after) = repeated(&marking, &stretch.token_shifts(model), &repetition.rounds) else {
                    return Ok(None);
                };
                (marking, stretch.rounds) = (after, repetition.rounds);
            }
        }
        budget.spend(stretch.steps.iter().map(|step| step.after.size() / 16).sum())?;
        run.stretches.push(stretch);
    }
    Ok(Some(run))
}

/// The marking after so many rounds, given the one after the `first` and what each further round adds.
fn repeated(first: &Marking, shifts: &[(StateId, Int)], rounds: &Int) -> Option<Marking> {
    let mut tokens: std::collections::BTreeMap<_, _> = first.iter().collect();
    for (state, shift) in shifts {
        let count = u64::try_from(shift * (rounds - 1) + first.tokens(*state)).ok();
        tokens.insert(*state, count.filter(|&count| count <= MOST_TOKENS)?);
    }
    Some(tokens.into_iter().collect())
}
