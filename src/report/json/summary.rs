//! The line that `summary` prints for a file.

use super::{Object, VERSION};
use crate::analysis::finite_summary::{Bound, Criterion, Finding, Stage, Summary, Tree, Words};
use crate::model::print::Printer;
use crate::model::{Claim, TransitionId, VarId};
use crate::report::Reporter;
use crate::report::explain::summary::trouble;
use serde_json::{Value, json};

/// The summary for a claim, or else for the system.
pub struct Entry {
    is_of_claim: bool,
    wire: Value,
}

impl Entry {
    pub fn new(on: Reporter, claim: Option<&Claim>, summary: &Summary) -> Self {
        let head = claim.map_or(json!({}), |claim| json!({"name": claim.name, "kind": claim.kind.keyword()}));
        Self { is_of_claim: claim.is_some(), wire: on.wire(head, summary) }
    }
}

pub fn line(file: &str, entries: Vec<Entry>) -> String {
    let (mut all, mut claims) = (json!({"version": VERSION, "file": file, "claims": []}), Vec::new());
    for Entry { is_of_claim, wire } in entries {
        if is_of_claim { claims.push(wire) } else { all["system"] = wire }
    }
    all["claims"] = claims.into();
    Object::of(&all).line()
}

impl Reporter<'_> {
    fn wire(&self, mut wire: Value, summary: &Summary) -> Value {
        wire["finite"] = summary.is_finite().into();
        wire["criteria"] = summary.criteria().into();
        if !summary.is_finite() {
            let undecided = || "the analysis reached its limit on work".to_owned();
            let reason = trouble(self.model, summary).or_else(|| Words(self.model).obstacle(summary.obstacle()?));
            wire["reason"] = reason.unwrap_or_else(undecided).into();
        }
        match summary {
            Summary::Data { markings, tree, undecided } => {
                wire["markings"] = json!(markings);
                wire["undecided"] = json!(undecided);
                wire["tree"] = self.wire_tree(json!({}), tree);
            }
            Summary::Pump { steps, states } => {
                let states: Vec<_> = states.iter().map(|&state| &self.model.states[state].name).collect();
                wire["pump"] = json!({"actions": self.actions(steps), "states": states});
            }
            Summary::ManyMarkings | Summary::OutOfWork => {}
        }
        wire
    }

    fn wire_tree(&self, mut wire: Value, tree: &Tree) -> Value {
        wire["variables"] = self.names(&tree.vars);
        match &tree.finding {
            Finding::Criteria(criteria) => {
                wire["criteria"] = criteria.iter().map(<&str>::from).collect();
                for criterion in criteria {
                    match criterion {
                        Criterion::GapOrder { cutoff } => wire["cutoff"] = cutoff.to_string().into(),
                        Criterion::BoundedLookback(Bound::Exactly(bound)) => wire["lookback"] = json!(bound),
                        Criterion::BoundedLookback(Bound::AtMost(bound)) => wire["lookback_at_most"] = json!(bound),
                        _ => {}
                    }
                }
            }
            Finding::Groups(groups) => wire["groups"] = groups.iter().map(|it| self.wire_tree(json!({}), it)).collect(),
            Finding::Stages(stages) => {
                let printer = Printer::new(self.model);
                let stage = |Stage { entries, actions, tree }: &Stage| {
                    let entries: Vec<String> = entries.iter().map(|marking| printer.marking(marking)).collect();
                    let actions: Vec<_> = actions.iter().map(|&action| &self.model.actions[action].name).collect();
                    self.wire_tree(json!({"from": entries, "actions": actions}), tree)
                };
                wire["stages"] = stages.iter().map(stage).collect();
            }
            Finding::Open(obstacle) => {
                let stray = obstacle.stray.as_ref().map(|stray| {
                    let place = self.sources.place(stray.comparison.span);
                    json!({
                        "text": Printer::new(self.model).formula(&stray.comparison),
                        "action": stray.transition.map(|step| self.model.action_name(step)),
                        "message": Words::fault(stray.fault),
                        "file": place.file,
                        "line": place.line,
                        "column": place.column,
                    })
                });
                let cycle = obstacle.cycle.as_ref();
                let cycle =
                    cycle.map(|it| json!({"actions": self.actions(&it.steps), "variables": self.names(&it.vars)}));
                wire["obstacle"] = json!({"comparison": stray, "cycle": cycle});
            }
        }
        wire
    }

    fn names(&self, vars: &[VarId]) -> Value {
        vars.iter().map(|&var| self.model.vars[var].name.as_str()).collect()
    }

    fn actions(&self, steps: &[TransitionId]) -> Value {
        steps.iter().map(|&step| self.model.action_name(step)).collect()
    }
}
