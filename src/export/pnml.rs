//! Models as data Petri nets in PNML, in the dialect of ProM and pm4py.

mod guard;
mod limits;
#[cfg(test)]
mod tests;

use crate::base::num::{self, Rat};
use crate::base::source::Diagnostic;
use crate::base::text::{count, escaped, list};
use crate::model::print::Printer;
use crate::model::{Claim, Finals, Model, StateId, Transition, TransitionId, Type, Value, Var};
use guard::Guard;
use indexmap::IndexSet;
use std::collections::BTreeSet;

/// Claims that a warning names.
const MOST_LISTED: usize = 5;

/// The net, unless the diagnostics have an error. It has the model's runs, with enum values as strings.
pub fn pnml(model: &Model, claims: &[Claim]) -> (Option<String>, Vec<Diagnostic>) {
    if let Err(error) = super::check_size(model, model.transitions.iter().flat_map(|step| &step.guard)) {
        return (None, vec![error]);
    }
    let mut diagnostics = limits::refusals(model);
    let mut guards = model.transitions.iter().flat_map(|step| &step.guard);
    if let Some(guard) = guards.find(|guard| crate::model::AnyNode::Formula(guard).counted_states().next().is_some()) {
        return (None, vec![limits::refusal("`tokens`").at(guard.span)]);
    }
    let guards: Vec<_> = model.transitions.iter().map(|step| guard::guard(model, step, &mut diagnostics)).collect();
    // The edges of one action share their guard, and so its faults.
    let mut diagnostics: Vec<_> = IndexSet::<Diagnostic>::from_iter(diagnostics).into_iter().collect();
    let (Finals::Entries(finals), false) = (&model.finals, diagnostics.iter().any(Diagnostic::is_error)) else {
        return (None, diagnostics);
    };
    let finals: IndexSet<_> = finals.iter().collect();
    diagnostics.extend(claims_left_out(model, claims));
    if finals.len() > 1 {
        diagnostics.push(
            Diagnostic::warning("several-final-markings", format!("the net has {} final markings", finals.len()))
                .help("pm4py merges them into one; for pm4py, lead them all to one final state"),
        );
    }

    let mut lines: Vec<String> = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.into(),
        "<pnml>".into(),
        r#"  <net id="net" type="http://www.pnml.org/version-2009/grammar/pnmlcoremodel">"#.into(),
    ];
    lines.extend(model.name.iter().map(|name| format!("    {}", annotation("name", name))));
    lines.push(r#"    <page id="page">"#.into());
    for (id, state) in model.states.iter_enumerated() {
        // ProM's data nets keep the final marking in the places, which have room for only one.
        let at_end = finals.first().filter(|_| finals.len() == 1).map_or(0, |only| only.most(id));
        let tokens = [("initialMarking", model.initial.tokens(id)), ("finalMarking", at_end)];
        let tokens =
            tokens.iter().filter(|(_, count)| *count > 0).map(|(tag, count)| annotation(tag, &count.to_string()));
        let children = [annotation("name", &state.name)].into_iter().chain(tokens).collect();
        lines.push(element("place", &format!(r#" id="{}""#, place(id)), children));
    }
    for ((id, step), guard) in model.transitions.iter_enumerated().zip(&guards) {
        lines.push(transition(model, id, step, guard));
    }
    lines.extend(model.transitions.iter_enumerated().flat_map(|(id, step)| arcs(id, step)));
    lines.push("    </page>\n    <finalmarkings>".into());
    for marking in finals {
        let entry = |(id, tokens)| format!(r#"<place idref="{}"><text>{tokens}</text></place>"#, place(id));
        lines.push(element(
            "marking",
            "",
            marking.states().into_iter().map(|id| entry((id, marking.most(id)))).collect(),
        ));
    }
    lines.push("    </finalmarkings>\n    <variables>".into());
    lines.extend(model.vars.iter().map(|var| variable(model, var)));
    lines.push("    </variables>\n  </net>\n</pnml>\n".into());
    (Some(lines.join("\n")), diagnostics)
}

fn claims_left_out(model: &Model, claims: &[Claim]) -> Option<Diagnostic> {
    let mut names: Vec<_> = claims.iter().take(MOST_LISTED).map(|claim| format!("`{}`", claim.name)).collect();
    names.extend((claims.len() > MOST_LISTED).then(|| count(claims.len() - MOST_LISTED, "other")));
    let message = format!("PNML has no place for claims, so the net comes without {}", list(&names));
    let has_enums = model.vars.iter().any(|var| matches!(var.ty, Type::Enum(_)));
    let quotes = if has_enums { ", with enum values in quotes" } else { "" };
    let help = format!("give formulas to the net with `--witness`, `--property` or `--invariant`{quotes}");
    (!claims.is_empty()).then(|| Diagnostic::warning("claims-left-out", message).help(help))
}

fn place(state: StateId) -> String {
    format!("p{}", state.index())
}

fn transition(model: &Model, id: TransitionId, step: &Transition, guard: &Guard) -> String {
    let mut attributes = format!(r#" id="t{}""#, id.index());
    if let Some(text) = &guard.text {
        attributes += &format!(r#" guard="{}""#, escape(text));
    }
    let mut children = vec![annotation("name", &model.actions[step.action].name)];
    for (tag, vars) in [("readVariable", &guard.reads), ("writeVariable", &BTreeSet::from_iter(step.writes.clone()))] {
        children.extend(vars.iter().map(|&var| plain(tag, &model.vars[var].name)));
    }
    element("transition", &attributes, children)
}

fn arcs(id: TransitionId, step: &Transition) -> impl Iterator<Item = String> {
    let node = move || format!("t{}", id.index());
    let taken = step.from.iter().map(move |(state, weight)| (place(state), node(), weight));
    let put = step.to.iter().map(move |(state, weight)| (node(), place(state), weight));
    taken.chain(put).map(|(source, target, weight)| {
        let attributes = format!(r#" id="{source}-{target}" source="{source}" target="{target}""#);
        element(
            "arc",
            &attributes,
            Vec::from_iter((weight > 1).then(|| annotation("inscription", &weight.to_string()))),
        )
    })
}

/// The ends of a variable's range; for an `int`, the whole ones.
fn range(var: &Var) -> [Option<Rat>; 2] {
    let whole = |end: &Option<Rat>, round: fn(&Rat) -> num::Int| {
        end.as_ref().map(|end| if var.ty == Type::Int { round(end).into() } else { end.clone() })
    };
    [whole(&var.min, Rat::ceil), whole(&var.max, Rat::floor)]
}

fn variable(model: &Model, var: &Var) -> String {
    let class = match var.ty {
        Type::Int => "Long",
        Type::Rat => "Double",
        Type::Bool => "Boolean",
        Type::String | Type::Enum(_) => "String",
    };
    let mut attributes = format!(r#" type="java.lang.{class}""#);
    for (name, end) in ["minValue", "maxValue"].into_iter().zip(range(var)) {
        // An end such as 1/3 is in the guards that write the variable.
        if let Some(end) = end.filter(|end| num::decimal_places(end).is_some()) {
            attributes += &format!(r#" {name}="{}""#, num::plain(&end));
        }
    }
    let initial = var.initial.iter().map(|value| plain("initialValue", &bare(model, value)));
    element("variable", &attributes, [plain("name", &var.name)].into_iter().chain(initial).collect())
}

/// A value without quotes.
fn bare(model: &Model, value: &Value) -> String {
    match value {
        Value::Number(_) | Value::Bool(_) => Printer::new(model).value(value),
        Value::String(text) => text.to_string(),
        Value::Enum(id, position) => model.enums[*id].values[*position].clone(),
    }
}

/// Every element with children stands at this depth: in the page, the final markings or the variables.
fn element(tag: &str, attributes: &str, children: Vec<String>) -> String {
    if children.is_empty() {
        return format!("      <{tag}{attributes}/>");
    }
    format!("      <{tag}{attributes}>\n        {}\n      </{tag}>", children.join("\n        "))
}

fn plain(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escape(text))
}

fn annotation(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", plain("text", text))
}

/// XML readers change line breaks and tabs unless they are written by number.
fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    escaped(&text, |c| c.is_control().then(|| format!("&#{};", u32::from(c))))
}
