//! The queries for an invariant that is one formula, over the values, the counts of tokens and the obligations.
//!
//! Only that formula and the automaton come from the engine. The steps are taken from the model.

use super::certificate::{QUERY_BYTES, Query, any_of};
use super::comments::comment;
use super::encode::{Encoding, TransitionFormulas, owed};
use super::expr::{Expr, Name};
use crate::base::budget::{Budget, Stop};
use crate::engine::SymbolicInvariant;
use crate::engine::automaton::{Automaton, ObligationId};
use crate::model::{ActionId, FormulaKind, Marking, Model, Question, TransitionId, VarId};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

const INTRODUCTION: &str = "\
;
; Every check-sat below must answer unsat. Then no such run exists.
;
; `invariant` says which values, tokens and obligations a run can come to, and `inside` that it holds
; now. `owed.N` says that a run has yet to meet obligation N. The queries ask for a start outside the
; invariant, a step out of it, and an end of such a run. Where those speak of several positions, `step`
; is any step from one to the next, and `ends` says that such a run can end at one.
;
";

/// A formula that must have no model, after its comment.
type Case = (String, Expr);

/// The encoding that they use, the comments that explain them, and the queries.
pub fn queries(
    model: &Model,
    question: &Question,
    invariant: &SymbolicInvariant,
    budget: &Budget,
) -> Result<(Encoding, String, Vec<Query>), Stop> {
    let mut writer = Writer::new(model, invariant, budget)?;
    let (introduction, depth) = (format!("{INTRODUCTION}{}", writer.legend(budget)?), invariant.depth);
    let (initial, inside) = (writer.encoding.initial(), Expr::test("inside", []));
    let ends = Expr::all([writer.encoding.is_final(question.finals, &Marking::default()), writer.duties(None)]);
    let case = |formula| ("The run ends, and has met its obligations.".to_owned(), formula);
    let mut cases =
        vec![("A start outside the invariant.".into(), Expr::all([initial.clone(), inside.clone().is(false)]))];
    cases.extend((depth == 0).then(|| case(Expr::all([inside.clone(), ends.clone()]))));
    let ending = if depth == 0 { ", no such run ends in it," } else { "" };
    let mut title = format!("every run starts in the invariant{ending} and the first transitions stay in it");
    let (mut queries, mut bytes) = (Vec::new(), 0);
    for transition in model.transitions.indices() {
        if bytes >= QUERY_BYTES.max(writer.definition.len()) {
            queries.push(writer.query(&title, &[], &std::mem::take(&mut cases), budget)?);
            (title, bytes) =
                (format!("the transitions from number {} on stay in the invariant", transition.index()), 0);
        }
        let (step, changed) = writer.step(transition);
        let left = writer.inside(|var| usize::from(changed.contains(&var))).is(false);
        let leaves = Expr::all([inside.clone(), step, left]);
        let size = 8 * leaves.parts().len();
        bytes += size;
        budget.spend(size)?;
        cases.push((writer.encoding.describe_transition(transition), leaves));
    }
    queries.push(writer.query(&title, &[], &cases, budget)?);
    if depth == 0 {
        return Ok((writer.encoding, introduction, queries));
    }
    let step = writer.any_step(budget)?;
    let [step, ends] = [("step", step), ("ends", ends)].map(|(name, formula)| writer.define(name, &formula));
    let at = |position: usize, formula: &Expr| formula.moved(|name| name.position + position);
    budget.room_for(100 * depth * step.size())?;
    let early = (0..depth - 1).rfold(at(depth - 1, &ends), |later, position| {
        Expr::any([at(position, &ends), Expr::all([at(position, &step), later])])
    });
    queries.push(writer.query(
        &format!("no such run has fewer than {depth} steps"),
        &[initial],
        &[case(early)],
        budget,
    )?);
    let before = (0..depth).flat_map(|position| [at(position, &ends).is(false), at(position, &step)]);
    let before: Vec<Expr> = before.chain((0..=depth).map(|position| writer.inside(|_| position))).collect();
    let title = format!("none ends after {depth} positions in the invariant at which it could not");
    queries.push(writer.query(&title, &before, &[case(at(depth, &ends))], budget)?);
    Ok((writer.encoding, introduction, queries))
}

struct Writer {
    encoding: Encoding,
    automaton: Automaton,
    deltas: TransitionFormulas,
    owed: IndexMap<VarId, ObligationId>,
    /// Of the invariant.
    parameters: Vec<VarId>,
    definition: String,
}

impl Writer {
    fn new(model: &Model, invariant: &SymbolicInvariant, budget: &Budget) -> Result<Self, Stop> {
        let mut encoding = Encoding::new(model, &Vec::from_iter(model.states.indices()));
        let automaton = invariant.automaton.clone();
        let start = automaton.obligations(automaton.start()).to_vec();
        assert!(start.iter().all(|part| invariant.owed.contains(part)), "an obligation of the start has no variable");
        let owed: IndexMap<_, _> =
            invariant.owed.iter().map(|&part| (encoding.add_obligation(part, start.contains(&part)), part)).collect();
        let whole = std::slice::from_ref(&invariant.formula);
        let (mut parameters, mut lemmas) = (Vec::new(), Vec::new());
        for lemma in if let FormulaKind::And(parts) = &*invariant.formula.kind { parts } else { whole } {
            let expr = encoding.formula(lemma);
            parameters.extend(expr.names().iter().filter_map(|name| encoding.var_of(name)));
            let text = format!("  {}  {expr}", comment(&encoding.describe_formula(lemma)));
            budget.fill(text.len())?;
            lemmas.push(text);
        }
        let parameters: Vec<VarId> = parameters.into_iter().sorted().dedup().collect();
        let declared =
            parameters.iter().map(|&var| encoding.name(var, 0)).map(|name| format!("({name} {})", name.sort));
        let body = match &lemmas[..] {
            [] => " true".into(),
            [only] => format!("\n{only}"),
            _ => format!(" (and\n{})", lemmas.join("\n")),
        };
        let definition = format!("(define-fun invariant ({}) Bool{body})\n", declared.format(" "));
        let mut writer =
            Self { encoding, automaton, deltas: TransitionFormulas::default(), owed, parameters, definition };
        writer.definition += &format!("(define-fun inside () Bool {})\n", writer.inside(|_| 0));
        Ok(writer)
    }

    /// Comments that say what the obligations are.
    fn legend(&mut self, budget: &Budget) -> Result<String, Stop> {
        let mut legend = String::new();
        for &part in self.owed.values() {
            let owing = self.automaton.automaton_state(&[part]);
            let text = self.encoding.describe_obligations(&self.automaton, owing);
            budget.fill(text.len())?;
            legend += &comment(&format!("owed.{} is {text}", part.index()));
        }
        Ok(legend)
    }

    /// Gives a formula a name in the queries that follow, and applies that to its variables.
    fn define(&mut self, name: &str, formula: &Expr) -> Expr {
        let parameters = formula.names();
        let declared = parameters.iter().map(|name| format!("({name} {})", name.sort));
        self.definition += &format!("(define-fun {name} ({}) Bool {formula})\n", declared.format(" "));
        Expr::test(name, parameters.into_iter().map(Expr::from))
    }

    /// That the invariant holds, with each variable at its position.
    fn inside(&self, position: impl Fn(VarId) -> usize) -> Expr {
        Expr::test("invariant", self.parameters.iter().map(|&var| self.encoding.name(var, position(var)).into()))
    }

    /// What the obligations ask of a position that is followed by the action, or else is the last.
    fn duties(&mut self, action: Option<ActionId>) -> Expr {
        let Self { encoding, automaton, deltas, owed: obligations, .. } = self;
        let tokens = automaton.tokens(&Marking::default());
        Expr::all(obligations.values().map(|&part| {
            let owing = automaton.automaton_state(&[part]);
            let delta = automaton.delta(owing, tokens, action);
            Expr::any([Expr::from(owed(part, 0)).is(false), deltas.encode(delta, automaton, encoding)])
        }))
    }

    /// A step that meets its obligations, and the variables that it may change.
    fn step(&mut self, transition: TransitionId) -> (Expr, IndexSet<VarId>) {
        let duties = self.duties(Some(self.encoding.model.transitions[transition].action));
        let changed = self.encoding.changed(transition).into_iter().chain(self.owed.keys().copied()).collect();
        (Expr::all([self.encoding.step(transition), duties]), changed)
    }

    fn any_step(&mut self, budget: &Budget) -> Result<Expr, Stop> {
        let vars = self.encoding.model.vars.indices();
        let stays = |var| (var, Expr::from(self.encoding.name(var, 1)).equals(self.encoding.name(var, 0).into()));
        let (stays, mut steps): (Vec<_>, _) = (vars.map(stays).collect(), Vec::new());
        for transition in self.encoding.model.transitions.indices() {
            budget.fill(16 * stays.len())?;
            let (step, changed) = self.step(transition);
            let kept = stays.iter().filter(|(var, _)| !changed.contains(var)).map(|(_, stays)| stays.clone());
            steps.push(Expr::all([step].into_iter().chain(kept)));
        }
        Ok(Expr::any(steps))
    }

    /// Asks for one of the cases, each with its comment, where all that is `given` holds.
    fn query(&self, title: &str, given: &[Expr], cases: &[Case], budget: &Budget) -> Result<Query, Stop> {
        let names = given.iter().chain(cases.iter().map(|(_, case)| case)).flat_map(Expr::names);
        let names = names.chain(self.parameters.iter().map(|&var| self.encoding.name(var, 0))).unique();
        let names: Vec<Name> = names.sorted_by(|a, b| (&a.stem, a.position).cmp(&(&b.stem, b.position))).collect();
        let mut body: String = names.iter().map(|name| format!("(declare-const {name} {})\n", name.sort)).collect();
        body += &self.encoding.assert_ranges(&names);
        body += &self.definition;
        for formula in given {
            body += &format!("(assert {formula})\n");
            budget.spend(100).and_then(|()| budget.room_for(body.len()))?;
        }
        let cases: Vec<String> = cases.iter().map(|(title, case)| format!("  {}  {case}", comment(title))).collect();
        body += &format!("(assert{})\n", any_of(&cases));
        // The script is a second copy.
        budget.fill(2 * body.len())?;
        Ok(Query { title: title.into(), body })
    }
}
