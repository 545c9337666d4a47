//! The `variables` of a data Petri net.

use super::net::only;
use super::{date, number, signed};
use crate::base::ids::IndexVec;
use crate::base::num::{self, Rat};
use crate::base::source::{Diagnostic, Span};
use crate::base::text::closest;
use crate::frontend::syntax::tree::{Expr, ExprKind, Name};
use crate::frontend::xml::{Element, Text};
use crate::model::{Type, VarId};
use std::collections::BTreeMap;
use std::ops::Bound;

pub const UNKNOWN: &str = "unknown-variable";

/// An end of a range, unless that is open.
type End = Option<(Rat, Span)>;

pub struct Variable {
    pub name: Name,
    /// `None` where the type is at fault.
    pub kind: Option<Type>,
    pub min: End,
    pub max: End,
    pub is_date: bool,
    /// `None` for any value.
    pub initial: Option<Expr>,
    /// The text of that value, if it is our default and not an `initialValue`.
    pub default: Option<String>,
    pub span: Span,
}

#[derive(Default)]
pub struct Variables {
    pub all: IndexVec<VarId, Variable>,
    by_name: BTreeMap<String, VarId>,
}

impl Variables {
    pub fn read(elements: &[Element], diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut variables = Self::default();
        for &element in elements {
            let Some(name) = element.label() else {
                let error = Diagnostic::error("missing-attribute", "this `variable` has no `name`");
                diagnostics.push(error.at(element.span()).help("add a child such as `<name>amount</name>`"));
                continue;
            };
            let variable = read(element, name.name(), diagnostics);
            if let Some(first) = variables.get(&variable.name.text) {
                diagnostics.push(
                    Diagnostic::error("duplicate-variable", format!("`{}` is declared twice", variable.name.text))
                        .at(variable.name.span)
                        .label(variables.all[first].name.span, "first declared here")
                        .help("remove or rename one"),
                );
            } else {
                variables.by_name.insert(variable.name.text.clone(), variables.all.push(variable));
            }
        }
        variables
    }

    /// Variables that no element declares: each is a `rat` that starts at any value.
    pub fn assumed(names: Vec<Name>) -> Self {
        let mut variables = Self::default();
        for name in names {
            let (text, span, kind) = (name.text.clone(), name.span, Some(Type::Rat));
            let variable =
                Variable { name, kind, min: None, max: None, is_date: false, initial: None, default: None, span };
            variables.by_name.entry(text).or_insert_with(|| variables.all.push(variable));
        }
        variables
    }

    /// The variable of that name, which is in normal form.
    pub fn get(&self, name: &str) -> Option<VarId> {
        self.by_name.get(name).copied()
    }

    pub fn any_starts_with(&self, prefix: &str) -> bool {
        let mut after = self.by_name.range::<str, _>((Bound::Included(prefix), Bound::Unbounded));
        after.next().is_some_and(|(name, _)| name.starts_with(prefix))
    }

    pub fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        const MAX_CANDIDATES: usize = 500;
        let error = Diagnostic::error(UNKNOWN, format!("the net declares no variable `{name}`")).at(span);
        match closest(name, self.by_name.keys().take(MAX_CANDIDATES).map(String::as_str)) {
            Some(known) => error.help(format!("did you mean `{known}`?")),
            None => error.help("declare it in `variables`, with its type"),
        }
    }
}

fn read(element: Element, name: Name, diagnostics: &mut Vec<Diagnostic>) -> Variable {
    let kind = kind(element, &name).map_err(|error| diagnostics.push(error)).ok();
    let is_date = element.annotation("type").is_some_and(|it| it.value.to_ascii_lowercase().ends_with("date"));
    let value = |name, diagnostics: &mut _| {
        let text = only(element, name, diagnostics)?;
        let date = date::parse(&text.value).filter(|_| is_date);
        Some(Text { value: date.map_or(text.value, |milliseconds| milliseconds.to_string()), span: text.span })
    };
    let (span, mut min, mut max) = (element.span(), None, None);
    let (mut initial, mut default) = match kind {
        None | Some(Type::Enum(_)) => (Expr::new(ExprKind::Error, span), None),
        Some(Type::Bool) => (Expr::new(ExprKind::Bool(false), span), Some("false".into())),
        Some(Type::String) => {
            let empty = element.children_named("initialValue").next().map(Element::span);
            (Expr::new(ExprKind::String(String::new()), empty.unwrap_or(span)), empty.is_none().then(|| "\"\"".into()))
        }
        Some(kind @ (Type::Int | Type::Rat)) => {
            (min, max) = range(["minValue", "maxValue"].map(|end| value(end, diagnostics)), &name, kind, diagnostics);
            let above = min.iter().map(|(min, _)| min.clone()).fold(Rat::ZERO, Ord::max);
            let nearest = max.iter().map(|(max, _)| max.clone()).fold(above, Ord::min);
            (signed(&nearest, span), Some(num::plain(&nearest)))
        }
    };
    if let (Some(text), Some(kind)) = (value("initialValue", diagnostics), kind) {
        match constant(&text, kind, &min, &max) {
            Ok(value) => (initial, default) = (value, None),
            Err(error) => diagnostics.push(error),
        }
    }
    Variable { name, kind, min, max, is_date, initial: Some(initial), default, span }
}

fn kind(element: Element, name: &Name) -> Result<Type, Diagnostic> {
    let help = "the types are `Integer`, `Long`, `Date`, `Double`, `Float`, `Real`, `Boolean` and `String`";
    let Some(text) = element.annotation("type") else {
        let message = format!("the variable `{}` has no `type`", name.text);
        return Err(Diagnostic::error("missing-attribute", message).at(element.span()).help(help));
    };
    let packages = ["java.lang.", "java.util.", "java.sql."];
    let bare = packages.iter().find_map(|package| text.value.strip_prefix(package)).unwrap_or(&text.value);
    match bare.to_ascii_lowercase().as_str() {
        "integer" | "int" | "long" | "date" => Ok(Type::Int),
        "double" | "float" | "real" => Ok(Type::Rat),
        "boolean" | "bool" => Ok(Type::Bool),
        "string" | "str" => Ok(Type::String),
        _ => {
            Err(Diagnostic::error("unsupported-type", format!("variables of type `{}` are not supported", text.value))
                .at(text.span)
                .help(help))
        }
    }
}

/// The ends of the range, rounded inwards for an `int`.
fn range([min, max]: [Option<Text>; 2], name: &Name, kind: Type, diagnostics: &mut Vec<Diagnostic>) -> (End, End) {
    let mut end = |text: Option<Text>, open: &[&str], round: fn(&Rat) -> num::Int| {
        let is_open = |text: &Text| open.iter().any(|word| word.eq_ignore_ascii_case(&text.value));
        let text = text.filter(|text| !is_open(text))?;
        let value = parse_number(&text).map_err(|error| diagnostics.push(error)).ok()?;
        Some((if kind == Type::Int { round(&value).into() } else { value }, text.span))
    };
    let min = end(min, &["null", "none", "-infinity", "-inf"], Rat::ceil);
    let max = end(max, &["null", "none", "infinity", "inf", "+infinity"], Rat::floor);
    match (&min, &max) {
        (Some((low, low_span)), Some((high, high_span))) if low > high => {
            let what = if kind == Type::Int { "whole number" } else { "value" };
            diagnostics.push(
                Diagnostic::error("empty-range", format!("the range of `{}` holds no {what}", name.text))
                    .label(*low_span, "at least this")
                    .label(*high_span, "at most this")
                    .help("swap or widen `minValue` and `maxValue`"),
            );
            (None, None)
        }
        _ => (min, max),
    }
}

fn parse_number(text: &Text) -> Result<Rat, Diagnostic> {
    number::parse(&text.value).ok_or_else(|| number::error(&text.value, text.span))
}

fn constant(text: &Text, kind: Type, min: &End, max: &End) -> Result<Expr, Diagnostic> {
    let bad = |fault: &str| {
        Diagnostic::error("bad-initial-value", format!("the initial value `{}` is {fault}", text.value)).at(text.span)
    };
    match kind {
        Type::String | Type::Enum(_) => Ok(Expr::new(ExprKind::String(text.value.clone()), text.span)),
        Type::Bool => match text.value.to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(Expr::new(ExprKind::Bool(true), text.span)),
            "false" | "0" => Ok(Expr::new(ExprKind::Bool(false), text.span)),
            _ => Err(bad("not a truth value").help("write `true` or `false`")),
        },
        Type::Int | Type::Rat => {
            let number = parse_number(text)?;
            if kind == Type::Int && !number.is_int() {
                return Err(bad("not a whole number").help("round it, or give the variable the type `Double`"));
            }
            let below = min.as_ref().filter(|(min, _)| number < *min);
            if let Some(&(_, end)) = below.or(max.as_ref().filter(|(max, _)| number > *max)) {
                return Err(bad("outside the range").label(end, "the range ends here").help("change one of the two"));
            }
            Ok(signed(&number, text.span))
        }
    }
}
