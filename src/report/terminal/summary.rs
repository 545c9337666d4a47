//! Guarantees as a tree in plain words.

use crate::analysis::finite_summary::{Finding, Obstacle, Stage, Summary, Tree, Words};
use crate::base::text;
use crate::base::text::{count, list};
use crate::model::print::Printer;
use crate::model::{Claim, Marking, TransitionId, VarId};
use crate::report::Reporter;
use crate::report::explain::summary::trouble;
use crate::report::text::{GOOD, STRONG, UNSURE, safe, shorten};
use itertools::Itertools;

const MOST_VARS: usize = 8;
const MOST_ACTIONS: usize = 6;
const MOST_MARKINGS: usize = 3;
const WIDEST_FORMULA: usize = 80;

/// A line, and those that hang from it.
struct Line(String, Vec<Line>);

impl Line {
    fn leaf(text: String) -> Self {
        Self(text, Vec::new())
    }
}

fn draw(lines: &[Line], indent: &str, text: &mut String) {
    for (index, Line(line, below)) in lines.iter().enumerate() {
        let (branch, trunk) = if index + 1 < lines.len() { ("├─ ", "│  ") } else { ("└─ ", "   ") };
        *text += &format!("{indent}{branch}{}\n", safe(line));
        draw(below, &format!("{indent}{trunk}"), text);
    }
}

/// `a, b and 3 more`
fn few<'a>(names: impl ExactSizeIterator<Item = &'a String>, most: usize) -> String {
    let more = if names.len() > most { format!(" and {} more", names.len() - most) } else { String::new() };
    names.take(most).map(String::as_str).join(", ") + &more
}

impl Reporter<'_> {
    /// The finding for a claim, or for the system alone, with the reasons under it.
    pub fn guarantee(&self, claim: Option<&Claim>, summary: &Summary) -> String {
        let color = self.color;
        let subject = |claim: &Claim| format!("{} {}", claim.kind.keyword(), color.paint(STRONG, &safe(&claim.name)));
        let finding = match summary.is_finite() {
            true => color.paint(GOOD, "an answer is guaranteed"),
            false => color.paint(UNSURE, "no guarantee found"),
        };
        let mut text = format!("{}: {finding}\n", claim.map_or("the system, without a claim".into(), subject));
        draw(&self.lines(summary), "", &mut text);
        text
    }

    fn lines(&self, summary: &Summary) -> Vec<Line> {
        let Summary::Data { markings, tree, undecided } = summary else {
            return trouble(self.model, summary).into_iter().map(Line::leaf).collect();
        };
        let mut lines = Vec::new();
        let sums = self.model.transitions.iter().flat_map(|step| [&step.from, &step.to]).chain([&self.model.initial]);
        let is_one_token = |marking: &Marking| marking.iter().map(|(_, tokens)| tokens).eq([1]);
        if !self.model.states.is_empty() && !sums.into_iter().all(is_one_token) {
            lines.push(Line::leaf(match markings {
                Some(markings) => format!("tokens: at most {}", count(*markings, "marking")),
                None => "tokens: the arcs allow finitely many markings, too many to list".into(),
            }));
        }
        let others: Vec<VarId> =
            self.model.declared_vars().indices().filter(|var| tree.vars.binary_search(var).is_err()).collect();
        if !others.is_empty() {
            lines.push(Line::leaf(format!("{}: not numbers, so every criterion fits", self.set(&others))));
        }
        match &tree.finding {
            _ if self.model.vars.is_empty() => lines.push(Line::leaf("there are no variables".into())),
            _ if tree.vars.is_empty() => {}
            Finding::Groups(groups) => lines.extend(groups.iter().map(|group| self.line(self.set(&group.vars), group))),
            _ => lines.push(self.line(self.set(&tree.vars), tree)),
        }
        if !undecided.is_empty() {
            lines.push(Line::leaf(format!("too much work to decide for the whole system: {}", list(undecided))));
        }
        lines
    }

    fn line(&self, title: String, tree: &Tree) -> Line {
        let (finding, below) = match &tree.finding {
            Finding::Criteria(_) if tree.vars.is_empty() => ("they are not compared".into(), Vec::new()),
            Finding::Criteria(criteria) => (list(criteria.iter().map(Words::criterion)), Vec::new()),
            Finding::Groups(groups) => {
                let lines = groups.iter().map(|group| self.line(self.set(&group.vars), group));
                ("split by variables".into(), lines.collect())
            }
            Finding::Stages(stages) => {
                let lines = stages.iter().enumerate().map(|(index, Stage { entries, actions, tree })| {
                    let from = if index == 0 { "the start".into() } else { self.markings(entries) };
                    let names = few(actions.iter().map(|&action| &self.model.actions[action].name), MOST_ACTIONS);
                    let steps = if actions.is_empty() { "the last position" } else { &names };
                    self.line(format!("from {from} ({steps})"), tree)
                });
                let lines = lines.collect();
                match stages.as_slice() {
                    [_, Stage { entries, .. }] => (format!("split at {}", self.markings(entries)), lines),
                    _ => (format!("split into {}", count(stages.len(), "stage")), lines),
                }
            }
            Finding::Open(obstacle) => ("no criterion holds".into(), self.obstacle(obstacle)),
        };
        Line(format!("{title}: {finding}"), below)
    }

    fn obstacle(&self, Obstacle { vars, stray, cycle }: &Obstacle) -> Vec<Line> {
        let words = Words(self.model);
        let stray = stray.iter().map(|stray| {
            let comparison = shorten(&Printer::new(self.model).formula(&stray.comparison), WIDEST_FORMULA);
            let (place, fault) = (self.sources.place(stray.comparison.span), Words::fault(stray.fault));
            format!("{place}: `{comparison}` in {} {fault}", words.origin(stray))
        });
        let mut lines: Vec<String> = stray.collect();
        lines.push(
            match cycle.as_ref().and_then(|cycle| Some((cycle, self.first_writer(&cycle.steps, &cycle.vars)?))) {
                Some((cycle, step)) => {
                    format!("{}: {}", self.sources.place(self.model.transitions[step].span), words.cycle(cycle))
                }
                None => format!("too much work to decide whether {} have bounded lookback", words.vars(vars)),
            },
        );
        lines.into_iter().map(Line::leaf).collect()
    }

    fn first_writer(&self, steps: &[TransitionId], vars: &[VarId]) -> Option<TransitionId> {
        steps.iter().copied().find(|&step| self.model.transitions[step].writes.iter().any(|var| vars.contains(var)))
    }

    fn set(&self, vars: &[VarId]) -> String {
        format!("{{{}}}", few(vars.iter().map(|&var| &self.model.vars[var].name), MOST_VARS))
    }

    fn markings(&self, markings: &[Marking]) -> String {
        let show = |marking| crate::frontend::syntax::show(&Printer::new(self.model).marking(marking));
        text::few(markings.iter().map(show), MOST_MARKINGS, "and")
    }
}
