//! Compares the formulas of Declare rules, and the verdicts on Declare models, with [brute force](crate::testing::declare).

use super::{Request, Rules, Verdict, Verifier, load, soundness};
use crate::analysis::soundness::{Options, Problem};
use crate::base::budget::Budget;
use crate::base::num::Rat;
use crate::base::source::FileId;
use crate::frontend::check::Origin;
use crate::model::{Claim, ClaimKind, Configuration, Evaluator, Model, Run, Step, Type, Value};
use crate::testing::declare::{ACTIVITIES, Event, RESOURCES, Rule, all_runs, logged_events, text};
use crate::testing::{self, combinations, for_seeds, is_one_seed, pick};
use fastrand::Rng;
use itertools::Itertools;
use std::collections::BTreeMap;

fn origin() -> Origin {
    Origin { name: "rules.decl".into(), ..Origin::default() }
}

fn loaded(text: &str, request: Request) -> (Model, Vec<Claim>) {
    let loaded = load(origin(), text.as_bytes(), request, &mut |_: &Origin, _: &str| Err(String::new()));
    assert_eq!(loaded.diagnostics, [], "{text}");
    loaded.system.unwrap()
}

/// The run whose steps are these events. A variable keeps its value where an event lacks the attribute.
fn run_of(model: &Model, events: &[Event]) -> Run {
    let any = |ty| if ty == Type::String { Value::String("".into()) } else { Value::Number(Rat::ZERO) };
    let start =
        Configuration::of(model.vars.iter().map(|var| var.initial.clone().unwrap_or_else(|| any(var.ty))).collect());
    let mut run = Run { start, steps: Vec::new() };
    for event in events {
        let mut after = run.at(run.steps.len()).clone();
        for (id, var) in model.declared_vars().iter_enumerated() {
            let value = match (var.name.as_str(), var.ty) {
                ("x", _) => event.x.map(|x| Value::Number(x.into())),
                ("r", Type::Enum(id)) => {
                    event.r.map(|r| Value::Enum(id, RESOURCES.iter().position(|it| *it == r).unwrap()))
                }
                ("r", _) => event.r.map(|r| Value::String(r.into())),
                ("has x", _) => Some(Value::Bool(event.x.is_some())),
                ("has r", _) => Some(Value::Bool(event.r.is_some())),
                _ => Some(Value::Number(event.time.clone())),
            };
            after.values[id] = value.unwrap_or_else(|| after.values[id].clone());
        }
        let transition =
            model.transitions.indices().find(|&via| model.activity(model.transitions[via].action) == event.activity);
        run.steps.push(Step { transition: transition.unwrap(), after });
    }
    run
}

fn events_of(model: &Model, run: &Run) -> Vec<Event> {
    let event = |step: &Step| {
        let value = |name| model.vars.position(|var| var.name == name).map(|var| step.after.values[var].clone());
        let number = |name| if let Some(Value::Number(number)) = value(name) { number } else { Rat::ZERO };
        let r = RESOURCES.into_iter().find(|&r| value("r").is_none_or(|value| value == Value::String(r.into())));
        let activity = ACTIVITIES.into_iter().find(|&name| name == model.action_name(step.transition)).unwrap();
        Event {
            activity,
            x: i64::try_from(number("x").numerator()).ok(),
            r: Some(r.unwrap()),
            time: number("timestamp"),
        }
    };
    run.steps.iter().map(event).collect()
}

/// Whether it holds for all values of its bound variables that the run has.
fn holds(model: &Model, claim: &Claim, mut run: Run) -> bool {
    let values = (0..=run.steps.len()).flat_map(|at| run.at(at).values.iter().cloned()).unique().collect_vec();
    let fits = |ty, value: &Value| {
        matches!((ty, value), (Type::String, Value::String(_)) | (Type::Int | Type::Rat, Value::Number(_)))
    };
    let choices =
        claim.bindings.iter().map(|&var| values.iter().filter(|it| fits(model.vars[var].ty, it)).cloned().collect());
    combinations(&choices.collect_vec()).into_iter().all(|choice| {
        for at in run.steps.iter_mut().map(|step| &mut step.after).chain([&mut run.start]) {
            claim.bindings.iter().zip(&choice).for_each(|(&var, value)| at.values[var] = value.clone());
        }
        Evaluator::on_run(model, &run).holds(&claim.formula, 0)
    })
}

#[test]
fn a_rule_means_what_it_says_of_the_events_of_a_log() {
    let mut verdicts = [0, 0];
    for_seeds(1_500, |rng| {
        let rule = Rule::random(rng);
        let (model, _) = loaded(&text(std::slice::from_ref(&rule)), Request::default());
        for events in (0..20).map(|_| logged_events(rng)) {
            let expected = rule.holds(&events);
            assert_eq!(
                holds(&model, &model.constraints[0], run_of(&model, &events)),
                expected,
                "{}\n{events:#?}",
                rule.line()
            );
            verdicts[usize::from(expected)] += 1;
        }
    });
    assert!(is_one_seed() || verdicts.iter().all(|&count| count > 5_000), "{verdicts:?}");
}

#[test]
fn a_rule_on_another_model_passes_over_silent_steps_that_change_its_variables() {
    let actions =
        "action b writes x, r, timestamp  action c writes x, r, timestamp  action skip silent writes x, r, timestamp";
    for_seeds(1_000, |rng| {
        let rule = Rule::random(rng);
        // With an enum, its value takes the name `a` from the action.
        let (first, ty) = pick(rng, &[("a", "string"), ("first", "Who")]);
        let enums = if ty == "Who" { "enum Who { u, a }" } else { "" };
        let system =
            format!("{enums} var x, timestamp: int = 0  var r: {ty} = {}", if ty == "Who" { "u" } else { "\"\"" });
        let line = rule.line().replace("[a", &format!("[{first}")).replace(", a]", &format!(", {first}]"));
        let rules = Rules::new(origin(), FileId::new(0), &line).unwrap();
        let request = Request { rules: Some(&rules), ..Request::default() };
        let (_, model, claims) =
            testing::load(&format!("{system}  action {first} writes x, r, timestamp  {actions}"), request);
        for _ in 0..20 {
            let whole = |event: Event| Event { x: event.x.or(Some(1)), r: event.r.or(Some("u")), ..event };
            let events = logged_events(rng).into_iter().map(whole).collect_vec();
            let mut steps = events
                .iter()
                .map(|it| Event { activity: if it.activity == "a" { first } else { it.activity }, ..it.clone() })
                .collect_vec();
            for noise in logged_events(rng) {
                steps.insert(rng.usize(..=steps.len()), Event { activity: "skip", ..noise });
            }
            assert_eq!(holds(&model, &claims[0], run_of(&model, &steps)), rule.holds(&events), "{line}\n{steps:#?}");
        }
    });
}

fn random_rules(rng: &mut Rng) -> Vec<Rule> {
    (0..rng.usize(2..6)).map(|_| Rule::random(rng)).collect()
}

/// Counts the kinds of answers, and checks that each kind is common and that few are `unknown`.
#[derive(Default)]
struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    fn add(&mut self, kind: &'static str) {
        *self.0.entry(kind).or_default() += 1;
    }

    fn check(self, kinds: &[&str]) {
        let (count, total) = (|kind: &str| self.0.get(kind).copied().unwrap_or(0), self.0.values().sum::<usize>());
        let is_fair = kinds.iter().all(|kind| count(kind) * 20 > total) && count("unknown") * 30 < total;
        assert!(is_one_seed() || is_fair, "{:?}", self.0);
    }
}

/// The short runs that satisfy the rules.
struct ShortRuns([Vec<Vec<Event>>; 2]);

impl ShortRuns {
    fn new() -> Self {
        Self([all_runs(3, 0), all_runs(3, 2)])
    }

    fn satisfying(&self, rules: &[Rule]) -> Vec<&[Event]> {
        let all = self.0[usize::from(rules.iter().any(Rule::is_timed))].iter();
        all.map(Vec::as_slice).filter(|events| rules.iter().all(|rule| rule.holds(events))).collect()
    }
}

#[test]
fn claims_are_judged_on_the_runs_that_satisfy_the_rules() {
    let (short, mut tally) = (ShortRuns::new(), Tally::default());
    for_seeds(80, |rng| {
        let (rules, other) = (random_rules(rng), Rule::random(rng));
        let (text, allowed) = (text(&rules), short.satisfying(&rules));
        // The model needs the variables of the other rule.
        let text =
            format!("{text}\nResponse[a, a] |A.x > 5 and A.r is u | |{}", if other.is_timed() { "0,0,s" } else { "" });
        let as_rules = Rules::new(origin(), FileId::new(0), &other.line()).unwrap();
        let flags =
            [(ClaimKind::Witness, "true".to_owned()), (ClaimKind::Invariant, "b -> previously(once(a))".to_owned())];
        let (model, claims) = loaded(&text, Request { rules: Some(&as_rules), claims: &flags, ..Request::default() });
        let is_early =
            |events: &[Event]| events.iter().find(|it| it.activity != "c").is_some_and(|it| it.activity == "b");
        assert_eq!(claims.len(), 3);
        for claim in &claims {
            let decides = |events: &[Event]| match claim.kind {
                ClaimKind::Witness => true,
                ClaimKind::Property => !other.holds(events),
                ClaimKind::Invariant => is_early(events),
            };
            let (outcome, context) = (
                Verifier::new(&model).verify(claim, &Budget::unlimited()).unwrap(),
                format!("{}: {}\n{text}", claim.name, other.line()),
            );
            let shortest = allowed.iter().find(|events| decides(events)).map(|events| events.len());
            match (&outcome.run, &outcome.verdict) {
                (_, Verdict::Unknown(_)) => tally.add("unknown"),
                (None, _) => {
                    assert_eq!(shortest, None, "{context}");
                    tally.add("no run");
                }
                (Some(trace), _) => {
                    let events = events_of(&model, &trace.kept);
                    let is_allowed = claim.kind == ClaimKind::Invariant || rules.iter().all(|rule| rule.holds(&events));
                    assert!(decides(&events) && is_allowed, "{context}\n{events:#?}");
                    assert!(!outcome.shortest || shortest.is_none_or(|steps| events.len() <= steps), "{context}");
                    tally.add("run");
                }
            }
        }
    });
    tally.check(&["run", "no run"]);
}

#[test]
fn an_activity_is_dead_just_if_no_run_that_satisfies_the_rules_has_it() {
    let (short, mut tally) = (ShortRuns::new(), Tally::default());
    for_seeds(80, |rng| {
        let rules = random_rules(rng);
        let ((model, _), allowed) = (loaded(&text(&rules), Request::default()), short.satisfying(&rules));
        let found = soundness(&model, Options::default(), &Budget::unlimited()).unwrap();
        for (via, activity) in model.transitions.indices().zip(ACTIVITIES) {
            let is_dead =
                found.problems.iter().any(|problem| matches!(problem, Problem::Dead(dead, _) if *dead == via));
            if is_dead {
                assert!(
                    !allowed.iter().copied().flatten().any(|event| event.activity == activity),
                    "{activity}\n{}",
                    text(&rules)
                );
                tally.add("dead");
            } else if found.unfinished.is_some() {
                tally.add("unknown");
            } else {
                // Its runs may be longer than those that are listed, so one is asked for and checked.
                let flags = [(ClaimKind::Witness, format!("F {activity}"))];
                let (model, claims) = loaded(&text(&rules), Request { claims: &flags, ..Request::default() });
                let events = events_of(
                    &model,
                    &Verifier::new(&model).verify(&claims[0], &Budget::unlimited()).unwrap().run.unwrap().kept,
                );
                assert!(
                    rules.iter().all(|rule| rule.holds(&events)) && events.iter().any(|it| it.activity == activity)
                );
                tally.add("alive");
            }
        }
    });
    tally.check(&["dead", "alive"]);
}
