//! Reads the line of a rule: `Response[a, b] |A.x > 1 |same y |0,5,d`.

use super::condition::{self, Known};
use super::specification::{Party, Rule, Specification, Window};
use super::template::{Bound, Template};
use super::text::{self, Piece};
use crate::base::num::Rat;
use crate::base::source::Diagnostic;
use crate::frontend::syntax::tree::canonical;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

const UNITS: [(&str, u32); 4] = [("s", 1), ("m", 60), ("h", 3_600), ("d", 86_400)];

/// The rule under its short name, and the text of its conditions.
pub fn read(line: Piece, specification: &Specification, known: &Known) -> Result<(Rule, String), Diagnostic> {
    let (head, rest) = line.around(line.text.find('[').ok_or_else(|| line.error("expected a `[`"))?);
    let ends_list = |&at: &usize| rest.from(at + 1).text.chars().next().is_none_or(|next| "|#".contains(next));
    let close = rest.text.match_indices(']').map(|(at, _)| at).find(ends_list).ok_or_else(|| {
        rest.error("expected activities, a `]`, and then a `|` or the end of the line")
            .help("write it like `Response[a, b] |A.amount > 5 |same org:resource |0,2,d`")
    })?;
    let (list, tail) = rest.around(close);
    let tail = tail.without_comment();
    let is_declared = |name: Piece| specification.activities.contains_key(&canonical(name.text));

    let digits = head.text.trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let (spelling, template) = Template::named(head.before(digits))?;
    let (activities, count) = match template.is_unary() {
        true => one_activity(list, head.from(digits), &is_declared)?,
        false => (two_activities(list, &is_declared)?, head.from(digits)),
    };
    if let Some(missing) = activities.iter().find(|name| name.is_empty()) {
        return Err(missing.error("expected the name of an activity"));
    }
    let (template, activities) = (counted(template, count)?, activities.map(Piece::name));
    let listed = activities.iter().take(if template.is_unary() { 1 } else { 2 }).map(|name| &name.text).join(", ");

    let [activation, correlation, time] = parts(tail, template)?;
    let is_choice = matches!(template, Template::Choice { .. });
    let read = |part: Option<Piece>, only| part.map(|part| condition::read(part, only, known)).transpose();
    let rule = Rule {
        name: format!("{spelling}{}[{listed}]", count.text),
        template,
        activities,
        activation: read(activation, Some(Party::Activation))?,
        correlation: read(correlation, is_choice.then_some(Party::Target))?,
        window: time.map(window).transpose()?,
        span: head.span.to(if tail.is_empty() { rest.before(close + 1).span } else { tail.span }),
    };
    let conditions = [activation, correlation, time].map(|part| part.map_or("", |part| part.text));
    let used = conditions.iter().rposition(|part| !part.is_empty()).map_or(0, |last| last + 1);
    Ok((rule, conditions[..used].iter().map(|part| format!(" |{}", canonical(part))).collect()))
}

/// Rules that share a name get their conditions too, and a number if that does not tell them apart.
pub fn with_unique_names(rules: Vec<(Rule, String)>) -> Vec<Rule> {
    let shared: FxHashSet<String> = rules.iter().map(|(rule, _)| &rule.name).duplicates().cloned().collect();
    let (mut taken, mut numbers) = (FxHashSet::default(), FxHashMap::default());
    let named = |(rule, conditions): (Rule, String)| {
        let stem = if shared.contains(&rule.name) { rule.name.clone() + &conditions } else { rule.name.clone() };
        let (mut name, number) = (stem.clone(), numbers.entry(stem.clone()).or_insert(1_usize));
        while !taken.insert(name.clone()) {
            *number += 1;
            name = format!("{stem} ({number})");
        }
        Rule { name, ..rule }
    };
    rules.into_iter().map(named).collect()
}

/// The activity, twice, and the number that stands after it or after the template.
fn one_activity<'a>(
    list: Piece<'a>,
    count: Piece<'a>,
    is_declared: &dyn Fn(Piece) -> bool,
) -> Result<([Piece<'a>; 2], Piece<'a>), Diagnostic> {
    match list.text.rfind(',').filter(|_| !is_declared(list)).map(|at| list.around(at)) {
        None => Ok(([list; 2], count)),
        Some((name, number)) if count.is_empty() && number.text.parse::<u32>().is_ok() => Ok(([name; 2], number)),
        Some(_) => Err(list.error("this template takes one activity").help(COMMAS)),
    }
}

const COMMAS: &str = "a name may have a comma if an `activity` line declares it";

fn two_activities<'a>(list: Piece<'a>, is_declared: &dyn Fn(Piece) -> bool) -> Result<[Piece<'a>; 2], Diagnostic> {
    let splits = || list.text.match_indices(',').map(|(at, _)| <[Piece; 2]>::from(list.around(at)));
    let declared = || splits().filter(|names| names.iter().copied().all(is_declared)).exactly_one().ok();
    splits().exactly_one().ok().or_else(declared).ok_or_else(|| {
        let error = list.error("this template takes two activities, with a comma between them");
        if splits().next().is_some() { error.help(COMMAS) } else { error }
    })
}

fn counted(template: Template, count: Piece) -> Result<Template, Diagnostic> {
    let error = |message| Diagnostic::error("bad-argument", message).at(count.span);
    match (template, count.text.parse()) {
        _ if count.is_empty() => Ok(template),
        (Template::Count(Bound::Below, _), Ok(0)) => {
            Err(error("no activity occurs fewer than 0 times").help("`Absence1` says that it never occurs"))
        }
        (Template::Count(bound, _), Ok(count)) => Ok(Template::Count(bound, count)),
        (Template::Count(..), Err(_)) => Err(error("this number of occurrences is too large")),
        _ => Err(error("only `Existence`, `Absence` and `Exactly` take a number")),
    }
}

/// The condition on the activation, that on the target, and that on time. The last may follow the first at once.
fn parts(tail: Piece<'_>, template: Template) -> Result<[Option<Piece<'_>>; 3], Diagnostic> {
    let mut parts = [None; 3];
    let is_window = |part: Piece| {
        part.split(&[',']).next().is_some_and(|min| min.text != part.text && text::number(min.text).is_some())
    };
    for (at, part) in tail.split(&['|']).skip(1).enumerate().filter(|(_, part)| !part.is_empty()) {
        let at = if at == 1 && is_window(part) { 2 } else { at };
        if at == 1 && template.is_unary() {
            return Err(part
                .error("a template on one activity has no target")
                .help("put this condition after the first `|`"));
        }
        match parts.get_mut(at) {
            Some(place @ None) => *place = Some(part),
            _ => {
                let error =
                    part.error("a rule has three conditions at most: on the activation, on the target and on time");
                return Err(error.help("join the parts of one condition with `and` and `or`"));
            }
        }
    }
    Ok(parts)
}

fn window(text: Piece) -> Result<Window, Diagnostic> {
    let ends = text.split(&[',']).collect_tuple().and_then(|(min, max, unit)| {
        let (_, seconds) = UNITS.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.text))?;
        let end =
            |end: Piece| text::number(end.text).filter(|end| *end >= Rat::ZERO).map(|end| end * Rat::from(seconds));
        end(min).zip(end(max))
    });
    let (min, max) = ends.ok_or_else(|| {
        text.error("expected the least time, the most time and a unit")
            .help("write it like `0,30,m`; the units are `s`, `m`, `h` and `d`")
    })?;
    if min > max {
        return Err(Diagnostic::error("bad-range", "this range is empty")
            .at(text.span)
            .help("put the least time first"));
    }
    Ok(Window { min, max, span: text.span })
}
