//! Tells the kinds of lines apart, and reads the declarations. They come in any order.

use super::specification::{Domain, Specification};
use super::text::{self, Piece};
use super::{condition, rule};
use crate::base::source::{Diagnostic, FileId};
use crate::base::text::closest;
use crate::frontend::syntax::show;
use crate::frontend::syntax::tree::{Name, canonical};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// After so many messages, a file is taken for something else than a Declare model.
const MAX_ERRORS: usize = 100;
/// So many undeclared activities get the nearest declared name.
const MAX_SUGGESTIONS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Activity,
    Bind,
    Domain,
    Rule,
    Unknown,
}

/// The kind of a line, and what follows its keyword.
fn classified(line: Piece) -> (Kind, Piece) {
    let keyword = |word, kind| Some((kind, line.after_word(word)?));
    keyword("activity", Kind::Activity).or_else(|| keyword("bind", Kind::Bind)).unwrap_or_else(|| {
        match line.text.chars().find(|c| "[:".contains(*c)) {
            Some(':') => (Kind::Domain, line.without_comment()),
            Some(_) => (Kind::Rule, line),
            None => (Kind::Unknown, line),
        }
    })
}

pub fn read(file: FileId, text: &str) -> (Specification, Vec<Diagnostic>) {
    let (mut specification, mut diagnostics, mut bound) = (Specification::default(), Vec::new(), Vec::new());
    let (mut known, mut rules) = (None, Vec::new());
    for (kind, line) in text::lines(file, text).map(classified).sorted_by_key(|(kind, _)| *kind) {
        let result = match kind {
            Kind::Activity => activity(line, &mut specification),
            Kind::Bind => bind(line.without_comment(), &mut specification).map(|activity| bound.push(activity)),
            Kind::Domain => domains(line, &mut specification),
            Kind::Rule => {
                let known = known.get_or_insert_with(|| condition::Known::new(&specification));
                rule::read(line, &specification, known).map(|rule| rules.push(rule))
            }
            Kind::Unknown => Err(unknown(line)),
        };
        diagnostics.extend(result.err());
        if diagnostics.len() >= MAX_ERRORS {
            break;
        }
    }
    specification.rules = rule::with_unique_names(rules);
    add_undeclared(&mut specification, &bound, &mut diagnostics);
    diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|label| label.span));
    (specification, diagnostics)
}

fn unknown(line: Piece) -> Diagnostic {
    line.error("this line is no declaration and no rule")
        .help("a line is like `activity Pay`, `bind Pay: amount`, `amount: integer between 1 and 9` or `Response[Order, Pay]`")
}

fn activity(name: Piece, specification: &mut Specification) -> Result<(), Diagnostic> {
    if name.is_empty() {
        return Err(name.error("expected the name of an activity"));
    }
    specification.activities.entry(canonical(name.text)).or_insert(name.span);
    Ok(())
}

/// Where a line has its colons. One with a space after it ends a name; any other may be part of one.
fn colons(line: Piece<'_>) -> impl Iterator<Item = (usize, bool)> + '_ {
    line.text
        .match_indices(':')
        .map(move |(at, _)| (at, line.text[at + 1..].chars().next().is_none_or(char::is_whitespace)))
}

fn names<'a>(list: Piece<'a>, what: &str) -> Result<Vec<Piece<'a>>, Diagnostic> {
    let names = list.split(&[',']).filter(|name| !name.is_empty()).collect_vec();
    if names.is_empty() { Err(list.error(format!("expected {what}"))) } else { Ok(names) }
}

/// Gives the activity.
fn bind(line: Piece, specification: &mut Specification) -> Result<Name, Diagnostic> {
    let is_declared = |at: usize| specification.activities.contains_key(&canonical(line.before(at).text));
    let best = colons(line).max_by_key(|&(at, is_spaced)| match is_declared(at) {
        true => (true, is_spaced, at),
        false => (false, is_spaced, usize::MAX - at),
    });
    let (activity, keys) =
        best.map(|(at, _)| line.around(at)).filter(|(activity, _)| !activity.is_empty()).ok_or_else(|| {
            line.error("expected an activity, a colon and attributes")
                .help("write it like `bind Pay: amount, org:resource`")
        })?;
    for key in keys.split(&[',']).filter(|key| !key.is_empty()) {
        specification.bound.entry(canonical(key.text)).or_default().insert(canonical(activity.text));
    }
    Ok(activity.name())
}

fn domains(line: Piece, specification: &mut Specification) -> Result<(), Diagnostic> {
    let is_settled = |&(at, _): &(usize, bool)| {
        specification.bound.contains_key(&canonical(line.before(at).text)) || after_type(line.from(at + 1)).is_some()
    };
    let colon = colons(line).find(|&(_, is_spaced)| is_spaced).or_else(|| colons(line).filter(is_settled).last());
    let (keys, values) = line.around(colon.ok_or_else(|| unknown(line))?.0);
    let domain = domain(values)?;
    for key in names(keys, "the name of an attribute")? {
        let (first, span) = specification.domains.entry(canonical(key.text)).or_insert((domain.clone(), key.span));
        if *first != domain {
            let error = Diagnostic::error("duplicate-name", format!("{} has two different domains", show(key.text)));
            return Err(error.label(key.span, "declared again here").label(*span, "first declared here"));
        }
    }
    Ok(())
}

/// Whether a range is of integers, and what follows its `between`.
fn after_type(domain: Piece) -> Option<(bool, Piece)> {
    let types = [("integer", true), ("int", true), ("float", false), ("double", false), ("real", false)];
    types.into_iter().find_map(|(word, is_whole)| Some((is_whole, domain.after_word(word)?.after_word("between")?)))
}

fn domain(text: Piece) -> Result<Domain, Diagnostic> {
    let expected =
        |at: Piece| at.error("expected a range such as `integer between 0 and 100` or `float between 0.5 and 9`");
    let Some((is_whole, ends)) = after_type(text) else {
        let values = names(text, "the values of the attribute")?;
        // Taken for one value, a misspelt range or a bare type would leave the attribute no other.
        let is_type = |word: &str| ["integer", "float", "between"].contains(&word.to_lowercase().as_str());
        return match values[..] {
            [only] if only.text.split_whitespace().take(2).any(is_type) => Err(expected(text)),
            _ => Ok(Domain::Values(values.iter().map(|value| value.value().text).collect())),
        };
    };
    let words = ends.text.split_whitespace().collect_tuple().filter(|(_, and, _)| and.eq_ignore_ascii_case("and"));
    let (min, max) =
        words.and_then(|(min, _, max)| text::number(min).zip(text::number(max))).ok_or_else(|| expected(ends))?;
    let (min, max) = if is_whole { (min.ceil().into(), max.floor().into()) } else { (min, max) };
    if min > max {
        return Err(Diagnostic::error("bad-range", "this range is empty")
            .at(ends.span)
            .help("put the lower end first"));
    }
    Ok(Domain::Range { is_whole, min, max })
}

/// Adds the activities that only rules name, and warns of those and of the ones that only a `bind` does.
fn add_undeclared(specification: &mut Specification, bound: &[Name], diagnostics: &mut Vec<Diagnostic>) {
    let Specification { activities, rules, .. } = specification;
    let (declared, mut seen) = (activities.len(), FxHashSet::default());
    let of_rules = rules.iter().flat_map(|rule| &rule.activities).map(|name| (name, true));
    for (name, is_in_rule) in of_rules.chain(bound.iter().map(|name| (name, false))) {
        if activities.contains_key(&name.text) || !seen.insert(&name.text) {
            continue;
        }
        if declared > 0 {
            let candidates = activities.keys().take(if seen.len() <= MAX_SUGGESTIONS { declared } else { 0 });
            let message = format!("the activity {} is not declared", show(&name.text));
            let effect = if is_in_rule { "this counts as one more activity" } else { "this line has no effect" };
            let warning = Diagnostic::warning("undeclared-activity", message).label(name.span, effect);
            diagnostics.push(match closest(&name.text, candidates.map(String::as_str)) {
                Some(meant) => warning.help(format!("did you mean {}?", show(meant))).fix(name.span, meant),
                None => {
                    warning.help(format!("if it is meant, add the line {}", show(&format!("activity {}", name.text))))
                }
            });
        }
        activities.extend(is_in_rule.then(|| (name.text.clone(), name.span)));
    }
}
