//! Checks the cases of a log against a model and its claims.

mod follower;
mod stream;

use super::{InternalError, Loaded, Request, guarded_search};
pub use crate::analysis::conformance::{
    Activity, Blocked, Cause, Deviation, Fault, Judgement, LeftOut, Possible, Vocabulary,
};
use crate::analysis::conformance::{Judge, Subject, is_left_out};
use crate::base::budget::Budget;
pub use crate::frontend::log::LogOptions;
use crate::model::log::{Case, Field};
use crate::model::{Claim, Counted, Model};
pub use follower::{Alignment, Fitness, Follower, replayed};
use indexmap::IndexSet;
pub use stream::{Budgets, Failure, Log};

/// Claims, with the model whose names they use.
pub struct Rulebook<'a> {
    pub vocabulary: Vocabulary<'a>,
    pub claims: Vec<&'a Claim>,
}

/// What the cases of a log are checked against. All threads share it.
pub struct Replay<'a> {
    /// The model, with those of its claims that a case can settle.
    pub own: Rulebook<'a>,
    pub left_out: Vec<(&'a Claim, LeftOut)>,
    /// The rules of a Declare file. They speak of the log, so the model need not have their activities and attributes.
    pub declared: Option<Rulebook<'a>>,
    /// The attributes to read.
    pub fields: Vec<Field>,
    counted: Counted<'a>,
    /// Whether the model's own claims are its constraints.
    claims_are_constraints: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CaseOutcome {
    pub fitness: Fitness,
    /// One for each of the [claims](Replay::claims).
    pub judgements: Vec<Judgement>,
}

/// Loads a model for a replay. A Declare file of rules is loaded as a model of its own, and comes second.
pub fn load<'a>(request: Request<'a>, load_model: impl FnOnce(Request<'a>) -> Loaded) -> (Loaded, Option<Loaded>) {
    let Some(rules) = request.rules.filter(|rules| rules.is_declare()) else { return (load_model(request), None) };
    let mut loaded = load_model(Request { rules: None, ..request });
    loaded.system.iter_mut().filter(|_| request.claims.is_empty()).for_each(|(_, own_claims)| own_claims.clear());
    let (request, mut none) =
        (Request { allowed: request.allowed, ..Request::default() }, |_: &_, _: &str| Err(String::new()));
    (loaded, Some(super::load(rules.origin.clone(), rules.text.as_bytes(), request, &mut none)))
}

/// The claims to judge one run by. The one claim of a Declare model, that some run satisfies it, says nothing of a given run.
pub fn claims_on_runs<'a>(model: &'a Model, claims: &'a [Claim]) -> &'a [Claim] {
    match claims {
        [only] if !model.constraints.is_empty() && only.asks_for_any_run() => &model.constraints,
        _ => claims,
    }
}

impl<'a> Replay<'a> {
    pub fn new(model: &'a Model, claims: &'a [Claim], declare: Option<&'a Model>) -> Self {
        let (mut fields, claims) = (IndexSet::new(), claims_on_runs(model, claims));
        let claims_are_constraints = std::ptr::eq(claims, &*model.constraints);
        let left_out = claims.iter().filter_map(|claim| Some((claim, is_left_out(model, claim)?))).collect();
        let claims = claims.iter().filter(|claim| is_left_out(model, claim).is_none()).collect();
        let own = Rulebook { vocabulary: Vocabulary::new(model, &mut fields), claims };
        let rulebook = |rules: &'a Model| Rulebook {
            vocabulary: Vocabulary::new(rules, &mut fields),
            claims: rules.constraints.iter().collect(),
        };
        let declared = declare.map(rulebook);
        Self {
            own,
            left_out,
            declared,
            fields: fields.into_iter().collect(),
            counted: Counted::new(model, []),
            claims_are_constraints,
        }
    }

    pub fn model(&self) -> &'a Model {
        self.own.vocabulary.model
    }

    pub fn rulebooks(&self) -> impl Iterator<Item = &Rulebook<'a>> {
        self.declared.iter().chain([&self.own])
    }

    /// Those that are judged.
    pub fn claims(&self) -> impl Iterator<Item = &'a Claim> + '_ {
        self.rulebooks().flat_map(|book| book.claims.iter().copied())
    }

    /// One for each thread.
    pub fn replayer(&'a self) -> Replayer<'a> {
        let judges =
            self.rulebooks().map(|book| Judge::of_cases(&book.vocabulary, book.claims.iter().copied())).collect();
        let constraints =
            (!self.claims_are_constraints).then(|| Judge::of_cases(&self.own.vocabulary, &*self.model().constraints));
        Replayer {
            replay: self,
            follower: Follower::new(&self.own.vocabulary, &self.counted.model),
            judges,
            constraints,
        }
    }
}

/// It keeps what one case has in common with later ones.
pub struct Replayer<'a> {
    replay: &'a Replay<'a>,
    follower: Follower<'a>,
    judges: Vec<Judge<'a>>,
    constraints: Option<Judge<'a>>,
}

impl Replayer<'_> {
    /// The budget is that of this case alone.
    pub fn case(&mut self, case: &Case, budget: &Budget) -> Result<CaseOutcome, InternalError> {
        let outcome = guarded_search(|| {
            let share = if self.replay.claims().next().is_some() { budget.half() } else { budget.aside() };
            let fitness = self.follower.fit(&self.replay.own.vocabulary.observe(case), &share)?;
            let judge = |judge: &Judge| judge.judge(Subject::Case(case), budget);
            let judgements: Vec<_> = self.judges.iter().flat_map(judge).collect();
            let apart = self.constraints.as_ref().map(judge);
            let constraints =
                apart.as_deref().unwrap_or_else(|| &judgements[judgements.len() - self.replay.own.claims.len()..]);
            Ok(CaseOutcome { fitness: under_constraints(fitness, constraints), judgements })
        });
        outcome.map_err(|InternalError(fault)| InternalError(format!("in case `{}`, {fault}", case.id)))
    }

    pub fn align(
        &mut self,
        case: &Case,
        fitness: &Fitness,
        budget: &Budget,
    ) -> Result<Option<Alignment>, InternalError> {
        guarded_search(|| self.follower.align(&self.replay.own.vocabulary.observe(case), fitness, budget))
    }
}

/// A case of a Declare model deviates at the first event that the model lacks or that breaks one of its constraints.
pub fn under_constraints(fitness: Fitness, constraints: &[Judgement]) -> Fitness {
    let breach = |(at, judgement): (usize, &Judgement)| {
        if let Judgement::Fails(event) = *judgement { Some((event, at)) } else { None }
    };
    let unknown =
        |judgement: &Judgement| if let Judgement::Unknown(reason) = judgement { Some(reason.clone()) } else { None };
    match constraints.iter().enumerate().filter_map(breach).min() {
        Some((event, at)) if fitness.deviation().is_none_or(|other| event < other.event) => {
            Fitness::Deviates(Deviation { event, cause: Cause::Constraint(at), possible: Possible::default() })
        }
        _ if fitness == Fitness::Fits => constraints.iter().find_map(unknown).map_or(fitness, Fitness::Unknown),
        _ => fitness,
    }
}
