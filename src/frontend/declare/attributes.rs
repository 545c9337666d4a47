//! The attributes that conditions use: the type of each, and the activities that have it.

use super::specification::{Domain, Operand, Specification};
use super::text;
use crate::base::source::Span;
use crate::model::Type;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

pub struct Used<'a> {
    pub ty: Type,
    pub domain: Option<&'a Domain>,
    /// Those that it is bound to, and those that a condition reads it of.
    pub activities: FxHashSet<&'a str>,
    /// Its domain's line, or else its first use.
    pub span: Span,
}

/// What the uses of an attribute say of its type.
#[derive(Default)]
struct Evidence<'a> {
    is_numeric: bool,
    /// Those that it is compared with.
    values: Vec<&'a str>,
}

/// By their keys, in the order of their first use.
pub fn used(specification: &Specification) -> IndexMap<&str, Used<'_>> {
    let (mut all, mut pairs) = (IndexMap::new(), Vec::new());
    for rule in &specification.rules {
        for test in rule.conditions().flat_map(|condition| condition.tests()) {
            let mut places = Vec::new();
            for attribute in test.attributes() {
                let (key, declared) = (attribute.key.text.as_str(), specification.domains.get(&attribute.key.text));
                let entry = all.entry(key);
                places.push(entry.index());
                let (used, evidence) = entry.or_insert_with(|| {
                    let activities = specification.bound.get(key).into_iter().flatten().map(String::as_str).collect();
                    let (domain, span) = (declared.map(|it| &it.0), declared.map_or(attribute.key.span, |it| it.1));
                    (Used { ty: Type::String, domain, activities, span }, Evidence::default())
                });
                used.activities.extend(rule.activities_of(attribute.party).iter().map(|name| name.text.as_str()));
                evidence.is_numeric |= test.is_numeric();
                if let (Operand::Value(value), _) | (_, Operand::Value(value)) = (&test.left, &test.right) {
                    evidence.values.push(&value.text);
                }
            }
            if let [one, other] = places[..] {
                pairs.extend([(one, other), (other, one)]);
            }
        }
    }
    let mut types: Vec<_> = all.values().map(|(used, evidence)| own_type(used.domain, evidence)).collect();
    // One that is only compared with another attribute has the kind of values of that.
    while let Some(&(from, to)) = pairs.iter().find(|&&(from, to)| types[from].is_some() && types[to].is_none()) {
        types[to] = types[from].map(|ty| if ty == Type::Int { Type::Rat } else { ty });
    }
    all.into_iter().zip(types).map(|((key, (used, _)), ty)| (key, Used { ty: ty.unwrap_or(used.ty), ..used })).collect()
}

fn own_type(domain: Option<&Domain>, evidence: &Evidence) -> Option<Type> {
    let listed: Vec<&str> = match domain {
        Some(Domain::Range { is_whole, .. }) => return Some(if *is_whole { Type::Int } else { Type::Rat }),
        Some(Domain::Values(values)) => values.iter().map(String::as_str).collect(),
        None if evidence.is_numeric => return Some(Type::Rat),
        None => Vec::new(),
    };
    let mut values = listed.iter().chain(&evidence.values).peekable();
    values.peek()?;
    Some(if values.clone().all(|value| text::truth(value).is_some()) {
        Type::Bool
    } else if !values.all(|value| text::number(value).is_some()) {
        Type::String
    } else if domain.is_some() && listed.iter().filter_map(|value| text::number(value)).all(|value| value.is_int()) {
        Type::Int
    } else {
        Type::Rat
    })
}
