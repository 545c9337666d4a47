//! The JSON formats. Keys may be added, but those that are here stay.

use super::diagnostics::severity;
use super::excerpt::Locator;
use super::text::is_control;
use crate::driver::{Outcome, Verdict};
use crate::model::{Claim, Configuration, Model, Run, Value};
use crate::source::{Diagnostic, Span};
use serde::{Serialize, Serializer};

const VERSION: u32 = 1;

/// The line that `verify` prints for a file.
pub fn verified(
    file: &str,
    locator: &mut Locator,
    diagnostics: &[Diagnostic],
    model: Option<&Model>,
    outcomes: &[(&Claim, Outcome)],
) -> String {
    let claims =
        model.iter().flat_map(|model| outcomes.iter().map(|(claim, outcome)| wire_claim(model, claim, outcome)));
    line(file, locator, diagnostics, Some(claims.collect()))
}

/// The line that `check` prints for a file.
pub fn checked(file: &str, locator: &mut Locator, diagnostics: &[Diagnostic]) -> String {
    line(file, locator, diagnostics, None)
}

#[derive(Serialize)]
struct WireFile<'a> {
    version: u32,
    file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    claims: Option<Vec<WireClaim<'a>>>,
    warnings: Vec<WireDiagnostic<'a>>,
    errors: Vec<WireDiagnostic<'a>>,
}

#[derive(Serialize)]
struct WireClaim<'a> {
    name: &'a str,
    kind: &'static str,
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Trace<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<&'a str>,
}

/// Written position by position, since a run may be long.
struct Trace<'a>(&'a Model, &'a Run);

#[derive(Serialize)]
struct WirePosition<'a> {
    action: Option<&'a str>,
    states: States<'a>,
    values: Values<'a>,
}

struct States<'a>(&'a Model, &'a Configuration);
struct Values<'a>(&'a Model, &'a Configuration);

#[derive(Serialize)]
struct WireDiagnostic<'a> {
    code: &'static str,
    message: &'a str,
    severity: &'static str,
    labels: Vec<WireLabel<'a>>,
    help: &'a [String],
    fixes: Vec<WireFix<'a>>,
}

#[derive(Serialize)]
struct WireLabel<'a> {
    #[serde(flatten)]
    span: WireSpan<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct WireFix<'a> {
    #[serde(flatten)]
    span: WireSpan<'a>,
    replacement: &'a str,
}

#[derive(Serialize)]
struct WireSpan<'a> {
    file: &'a str,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

fn line(file: &str, locator: &mut Locator, diagnostics: &[Diagnostic], claims: Option<Vec<WireClaim>>) -> String {
    let mut of = |errors: bool| {
        let chosen = diagnostics.iter().filter(|diagnostic| diagnostic.is_error() == errors);
        chosen.map(|diagnostic| wire_diagnostic(locator, diagnostic)).collect()
    };
    let file = WireFile { version: VERSION, file, claims, warnings: of(false), errors: of(true) };
    let json = serde_json::to_string(&file).unwrap_or_else(|error| unreachable!("every key is a string: {error}"));
    // serde_json escapes only the control characters that JSON forbids.
    let mut line = String::with_capacity(json.len() + 1);
    for c in json.chars() {
        if is_control(c) { line += &format!("\\u{:04x}", u32::from(c)) } else { line.push(c) }
    }
    line + "\n"
}

fn wire_claim<'a>(model: &'a Model, claim: &'a Claim, outcome: &'a Outcome) -> WireClaim<'a> {
    let (verdict, reason) = match &outcome.verdict {
        Verdict::Holds => ("holds", None),
        Verdict::Fails => ("fails", None),
        Verdict::Unknown(reason) => ("unknown", Some(reason.as_str())),
    };
    let trace = outcome.run.as_ref().map(|run| Trace(model, &run.kept));
    let certificate = outcome.proof.file.as_deref();
    WireClaim { name: &claim.name, kind: claim.kind.keyword(), verdict, reason, trace, certificate }
}

fn wire_diagnostic<'a, 's: 'a>(locator: &mut Locator<'s>, diagnostic: &'a Diagnostic) -> WireDiagnostic<'a> {
    let mut locate = |span: Span| {
        let (start, end) = (locator.place(span.file, span.start), locator.place(span.file, span.end));
        let file = &locator.sources.get(span.file).name;
        WireSpan { file, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
    };
    let Diagnostic { code, message, labels, help, fixes, .. } = diagnostic;
    WireDiagnostic {
        code,
        message,
        severity: severity(diagnostic),
        labels: labels.iter().map(|label| WireLabel { span: locate(label.span), message: &label.message }).collect(),
        help,
        fixes: fixes.iter().map(|fix| WireFix { span: locate(fix.span), replacement: &fix.replacement }).collect(),
    }
}

impl Serialize for Trace<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Trace(model, run) = self;
        let steps = run.steps.iter().map(|step| (Some(model.transitions[step.transition].action), &step.after));
        serializer.collect_seq(std::iter::once((None, &run.start)).chain(steps).map(|(action, at)| WirePosition {
            action: action.map(|action| model.actions[action].name.as_str()),
            states: States(model, at),
            values: Values(model, at),
        }))
    }
}

impl Serialize for States<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &States(model, at) = self;
        let tokens = at.marking.iter().flat_map(|(state, tokens)| (0..tokens).map(move |_| &model.states[state].name));
        serializer.collect_seq(tokens)
    }
}

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Values(model, at) = self;
        let wire = |value: &Value| match value {
            Value::Number(number) => serde_json::Value::from(number.to_string()),
            Value::Bool(truth) => (*truth).into(),
            Value::String(text) => (**text).into(),
            Value::Enum(id, index) => model.enums[*id].values[*index].as_str().into(),
        };
        serializer.collect_map(model.vars.iter().map(|var| &var.name).zip(at.values.iter().map(wire)))
    }
}
