//! Rules as properties.
//!
//! A rule whose conditions each speak of one event is a call of `std.declare`. Any other is written out, and an outermost
//! `forall` carries the activation's values to the target:
//!
//! ```text
//! Response[a, b] | |T.x > A.x |    forall v in rat: G (a && x' == v -> has_x' && F (b && has_x' && x' > v))
//! ```
//!
//! A chain needs none, since one of its two events has led to the position and the other comes next, unless silent steps can
//! come between them. `model/constraints.rs` relies on the equations with bound values being the conjuncts of a premise.

use super::comparisons::{Event, Kept, Reading};
use super::specification::{Condition, Party, Rule, Specification};
use super::template::{Bound, Distance, Order, Relation, Template};
use super::vocabulary::Vocabulary;
use crate::base::source::{Diagnostic, Span};
use crate::frontend::expression::build;
use crate::frontend::syntax::tree::{self, Binary, Binder, Comparison, Expr, ExprKind, Name, Prefix, Quantifier};
use crate::model::Type;
use itertools::Itertools;

/// The most cases, by the attributes that an activation lacks, that one rule may have.
const MAX_CASES: usize = 1_000;

type Built = Result<Expr, Diagnostic>;

/// The name and the formula of each rule.
pub fn claims(specification: &Specification, vocabulary: &Vocabulary) -> Vec<Result<(Name, Expr), Vec<Diagnostic>>> {
    let claim = |rule: &Rule| {
        let activities = rule.activities.iter().map(|name| vocabulary.activity(name).err());
        let attributes =
            rule.conditions().flat_map(Condition::attributes).map(|it| vocabulary.attribute(&it.key).err());
        let unknown = activities.chain(attributes).flatten().collect_vec();
        if !unknown.is_empty() {
            return Err(unknown);
        }
        let formula =
            Writer { vocabulary, rule, binders: Vec::new(), cases: 0 }.whole().map_err(|error| vec![error])?;
        Ok((Name::new(&rule.name, rule.span), formula))
    };
    specification.rules.iter().map(claim).collect()
}

/// One of the two events of a rule, and what it must satisfy.
struct Side<'a> {
    party: Party,
    activity: &'a Name,
    conditions: Vec<&'a Condition>,
}

/// That each event of one side has an event of the other, or has none.
struct Demand<'a> {
    from: Side<'a>,
    /// Its conditions may speak of both events.
    to: Side<'a>,
    relation: Relation,
}

struct Writer<'a> {
    vocabulary: &'a Vocabulary<'a>,
    rule: &'a Rule,
    binders: Vec<Binder>,
    cases: usize,
}

impl<'a> Writer<'a> {
    fn whole(mut self) -> Built {
        let body = match self.rule.template {
            Template::Relation(relation) => self.relation(relation)?,
            _ => self.on_every_run()?,
        };
        let kind = match self.binders.is_empty() {
            true => body.kind,
            false => ExprKind::Quantified(Quantifier::Forall, self.binders, Box::new(body)),
        };
        Ok(Expr::new(kind, self.rule.span))
    }

    /// The sides of the first and of the second activity.
    fn sides(&self) -> [Side<'a>; 2] {
        let Rule { activation, correlation, activities: [first, second], template, .. } = self.rule;
        let activation =
            |activity| Side { party: Party::Activation, activity, conditions: activation.iter().collect() };
        let target = |activity| Side {
            party: Party::Target,
            activity,
            conditions: correlation.iter().flat_map(Condition::conjuncts).collect(),
        };
        match template {
            Template::Choice { .. } if correlation.is_none() => [activation(first), activation(second)],
            _ if template.is_activated_by_second() => [target(first), activation(second)],
            _ => [activation(first), target(second)],
        }
    }

    /// A template without a target. Its time is that since the first event.
    fn on_every_run(&mut self) -> Built {
        let (span, mut first) = (self.rule.span, Kept::default());
        let start = self.keep_time("first", &mut first)?;
        let [a, b] = self.sides().map(|side| self.timed(&side, Event::Kept(&first)));
        let template = match self.rule.template {
            Template::Count(Bound::AtLeast, 1) => self.call("existence", [a?]),
            Template::Count(Bound::Below, 1) => self.call("absence", [a?]),
            Template::Count(Bound::AtLeast, count) => self.call("at_least", [build::int(count.into(), span), a?]),
            Template::Count(Bound::Below, count) => self.call("at_most", [build::int(i64::from(count) - 1, span), a?]),
            Template::Count(Bound::Exactly, count) => self.call("exactly", [build::int(count.into(), span), a?]),
            Template::Init => self.call("starts_with", [a?]),
            Template::End => self.call("ends_with", [a?]),
            Template::Choice { is_exclusive: true } => self.call("exclusive_choice", [a?, b?]),
            Template::Choice { .. } | Template::Relation(_) => self.call("choice", [a?, b?]),
        };
        let Some(start) = start else { return Ok(template) };
        Ok(self.binary(
            if self.silent().is_some() { self.call("starts_with", [start]) } else { start },
            Binary::Implies,
            template,
        ))
    }

    fn relation(&mut self, relation: Relation) -> Built {
        let ([first, second], Rule { correlation, window, activities, .. }) = (self.sides(), self.rule);
        let relates = window.is_some() || correlation.as_ref().is_some_and(|it| it.reads(Party::Activation));
        // An event is its own target in Declare4Py, which the alternating defs do not allow.
        let is_reflexive = relation.distance == Distance::Alternate && activities[0].text == activities[1].text;
        if !relates && !is_reflexive {
            return Ok(self.call(relation.def, [self.event(&first, Event::Next)?, self.event(&second, Event::Next)?]));
        }
        let (from, to) = if relation.order == Order::Earlier { (second, first) } else { (first, second) };
        let converse = relation.is_mutual.then(|| {
            let (shared, own): (Vec<_>, _) = to.conditions.iter().partition(|it| it.reads(Party::Activation));
            let order = if relation.order == Order::Later { Order::Earlier } else { relation.order };
            let conditions = [&from.conditions[..], &shared].concat();
            Demand {
                from: Side { conditions: own, ..to },
                to: Side { conditions, ..from },
                relation: Relation { order, ..relation },
            }
        });
        let demands = [Demand { from, to, relation }].into_iter().chain(converse);
        Ok(build::and(demands.map(|demand| self.demand(&demand)).try_collect()?, self.rule.span))
    }

    fn demand(&mut self, demand: &Demand) -> Built {
        let (Demand { from, to, relation }, span) = (demand, self.rule.span);
        let activation = self.event(from, Event::Next)?;
        let (premise, asked) = match (relation.distance, relation.order) {
            (Distance::Chain, Order::Later) if self.silent().is_none() => {
                (activation, self.signed(relation, self.prefix(Prefix::Next, self.timed(to, Event::Latest)?)))
            }
            (Distance::Chain, _) if self.silent().is_none() => {
                let tests = self.tests(
                    to,
                    &Reading { vocabulary: self.vocabulary, next: from.party, other: Event::Latest },
                    true,
                )?;
                let before = self.call("previously", [self.vocabulary.activity(to.activity)?]);
                (activation, self.signed(relation, build::and([vec![before], tests].concat(), span)))
            }
            _ => {
                let (mut kept, mut premise) = (Kept::default(), vec![activation.clone()]);
                let prefix = if from.party == Party::Activation { "A" } else { "T" };
                let attributes =
                    to.conditions.iter().flat_map(|it| it.attributes()).filter(|it| it.party == from.party);
                let keys = attributes.map(|it| &it.key).unique_by(|key| &key.text).collect_vec();
                for key in &keys {
                    let var = self.vocabulary.attribute(key)?;
                    let (name, equation) =
                        self.keep(&format!("{prefix}.{}", key.text), &Name::new(&var.name, key.span), var.ty);
                    kept.attributes.insert(key.text.clone(), name);
                    premise.push(equation);
                }
                premise.extend(self.keep_time(prefix, &mut kept)?);
                (build::and(premise, self.unwritten()), self.by_presence(demand, &activation, &kept, &keys)?)
            }
        };
        Ok(self.prefix(Prefix::Always, self.binary(premise, Binary::Implies, asked)))
    }

    /// What an activation asks, in each case of which of the `open` attributes it has.
    fn by_presence(&mut self, demand: &Demand, activation: &Expr, kept: &Kept, open: &[&Name]) -> Built {
        let (span, target) = (self.rule.span, self.timed(&demand.to, Event::Kept(kept))?);
        self.cases += 1;
        if self.cases > MAX_CASES {
            let error =
                Diagnostic::error("too-large", "this rule reads too many attributes of the activation at the target");
            return Err(error.at(span).help("move what speaks only of `A` to the first condition, or split the rule"));
        }
        if let ExprKind::Bool(false) = target.kind {
            return Ok(self.signed(&demand.relation, target));
        }
        let Some((key, rest)) = open.split_first() else {
            return Ok(self.signed(&demand.relation, self.finds(&demand.relation, activation, target)));
        };
        let (has, with) = (
            self.vocabulary.presence(&Name::new(&key.text, self.unwritten()), true),
            self.by_presence(demand, activation, kept, rest)?,
        );
        if let ExprKind::Bool(true) = has.kind {
            return Ok(with);
        }
        let mut fewer = kept.clone();
        fewer.attributes.shift_remove(&key.text);
        let without = self.by_presence(demand, activation, &fewer, rest)?;
        let (all, any) = (|parts| build::and(parts, span), |parts| build::or(parts, span));
        Ok(match without.kind {
            ExprKind::Bool(true) => any(vec![build::not(has), with]),
            _ => any(vec![all(vec![has.clone(), with]), all(vec![build::not(has), without])]),
        })
    }

    /// That there is a target where the relation looks for one, seen from an activation.
    fn finds(&self, relation: &Relation, activation: &Expr, target: Expr) -> Expr {
        let (span, is_later) = (self.rule.span, relation.order == Order::Later);
        let next_after = |passed: Expr, found: Expr| match is_later {
            true => self.prefix(Prefix::Next, self.binary(passed, Binary::Until, found)),
            false => self.call("previously", [self.call("since", [passed, found])]),
        };
        let (earlier, later) = (self.call("once", [target.clone()]), self.prefix(Prefix::Eventually, target.clone()));
        let between = build::not(activation.clone());
        match (relation.distance, relation.order) {
            (Distance::Any, Order::Later) => later,
            (Distance::Any, Order::Earlier) => earlier,
            (Distance::Any, Order::Either) => build::or(vec![earlier, later], span),
            (Distance::Chain, _) => next_after(self.silent().unwrap_or_else(|| build::truth(false, span)), target),
            (Distance::Alternate, _) if self.rule.activities[0].text != self.rule.activities[1].text => {
                next_after(between, target)
            }
            (Distance::Alternate, _) => build::or(
                vec![target.clone(), next_after(between.clone(), build::and(vec![between, target], span))],
                span,
            ),
        }
    }

    /// Binds a name, and gives it with the equation that makes it the next value of a variable.
    fn keep(&mut self, wanted: &str, variable: &Name, ty: Type) -> (Name, Expr) {
        let mut name = Name::new(wanted, variable.span);
        while (self.vocabulary.has_name)(&name.text) || self.binders.iter().any(|it| it.names[0].text == name.text) {
            name.text.push('_');
        }
        let ty = tree::Type {
            name: Some(Name::new(self.vocabulary.type_name(ty), name.span)),
            range: None,
            span: name.span,
        };
        self.binders.push(Binder { names: vec![name.clone()], ty });
        let [next, kept] = [build::variable(variable, true), build::variable(&name, false)];
        let equation = build::compare_at(next, Comparison::Eq, kept, self.unwritten());
        (name, equation)
    }

    /// The same for the time, if the rule speaks of it.
    fn keep_time(&mut self, event: &str, kept: &mut Kept) -> Result<Option<Expr>, Diagnostic> {
        let Some(window) = &self.rule.window else { return Ok(None) };
        let (time, ty) = self.vocabulary.time(window.span)?;
        let (name, equation) = self.keep(&format!("{event}.{}", time.text), &time, ty);
        kept.time = Some(name);
        Ok(Some(equation))
    }

    /// That the next step is an event of this side.
    fn event(&self, side: &Side, other: Event) -> Built {
        self.step(side, other, false)
    }

    /// That it is one, and within the rule's time of the other event.
    fn timed(&self, side: &Side, other: Event) -> Built {
        self.step(side, other, true)
    }

    fn step(&self, side: &Side, other: Event, is_timed: bool) -> Built {
        let tests = self.tests(side, &Reading { vocabulary: self.vocabulary, next: side.party, other }, is_timed)?;
        Ok(build::and([vec![self.vocabulary.activity(side.activity)?], tests].concat(), self.unwritten()))
    }

    fn tests(&self, side: &Side, reading: &Reading, is_timed: bool) -> Result<Vec<Expr>, Diagnostic> {
        let window = self.rule.window.iter().filter(|_| is_timed).map(|window| reading.window(window));
        side.conditions.iter().map(|condition| reading.condition(condition)).chain(window).collect()
    }

    /// For a part that no text stands for, and that explanations leave out.
    fn unwritten(&self) -> Span {
        Span { start: self.rule.span.end, ..self.rule.span }
    }

    fn silent(&self) -> Option<Expr> {
        self.vocabulary.silent(self.rule.span)
    }

    fn signed(&self, relation: &Relation, found: Expr) -> Expr {
        if relation.is_negative { build::not(found) } else { found }
    }

    fn call<const N: usize>(&self, name: &str, arguments: [Expr; N]) -> Expr {
        Expr::new(ExprKind::Call(Name::new(name, self.rule.span), arguments.into()), self.rule.span)
    }

    fn prefix(&self, prefix: Prefix, operand: Expr) -> Expr {
        Expr::new(ExprKind::Prefix(prefix, self.rule.span, Box::new(operand)), self.rule.span)
    }

    fn binary(&self, left: Expr, operator: Binary, right: Expr) -> Expr {
        Expr::new(ExprKind::Binary(Box::new(left), operator, self.rule.span, Box::new(right)), self.rule.span)
    }
}
