//! Errors, warnings and verdicts as the editor shows them, and the fixes that come with them.

use super::analysis::Analysis;
use super::verdicts::{Finding, Verdicts};
use super::workspace::{Workspace, edit};
use crate::check::Home;
use crate::driver::Verdict;
use crate::source::{Diagnostic, Fix, Span};
use crate::syntax::show;
use crate::syntax::tree::ItemKind;
use lsp_types::{
    self as lsp, CodeAction, CodeActionKind, CodeActionOrCommand, DiagnosticRelatedInformation, DiagnosticSeverity,
    DiagnosticTag, InlayHint, InlayHintLabel, NumberOrString, Range,
};

/// With `hints_show_verdicts`, only the verdicts that need attention are among them.
pub fn all(
    workspace: &Workspace<'_>,
    analysis: &Analysis,
    verdicts: &Verdicts,
    hints_show_verdicts: bool,
) -> Vec<lsp::Diagnostic> {
    let findings = || verdicts.found.values();
    let ours = analysis.diagnostics.iter().chain(findings().flat_map(|finding| &finding.warnings));
    let shown = findings().filter(|finding| finding.verdict == Verdict::Fails || !hints_show_verdicts);
    ours.map(|it| convert(workspace, analysis, it)).chain(shown.map(|finding| verdict(analysis, finding))).collect()
}

/// Where a diagnostic shows in the file. One that lies wholly in an imported file shows at the `import`.
fn place(analysis: &Analysis, diagnostic: &Diagnostic) -> Span {
    let mut spans = diagnostic.labels.iter().map(|label| label.span);
    let import = || analysis.index.files.get(&diagnostic.labels.first()?.span.file)?.import;
    spans.find(|span| span.file == analysis.file).or_else(import).unwrap_or(Span::new(analysis.file, 0..0))
}

fn convert(workspace: &Workspace<'_>, analysis: &Analysis, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let place = place(analysis, diagnostic);
    let mut message = diagnostic.message.clone();
    if let Some(label) = diagnostic.labels.first().filter(|label| label.span.file != analysis.file) {
        message = format!("in {}: {message}", show(&analysis.sources.get(label.span.file).name));
    }
    let mut related = Vec::new();
    for label in &diagnostic.labels {
        if label.span != place {
            let message = if label.message.is_empty() { &diagnostic.message } else { &label.message }.clone();
            let location = workspace.location(analysis, label.span);
            related.extend(location.map(|location| DiagnosticRelatedInformation { location, message }));
        } else if !label.message.is_empty() {
            message += &format!("\n{}", label.message);
        }
    }
    message.extend(diagnostic.help.iter().map(|help| format!("\nhelp: {help}")));
    let severity = if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    lsp::Diagnostic {
        related_information: Some(related).filter(|related| !related.is_empty()),
        tags: (diagnostic.code == "unused-name").then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..plain(analysis.range(place), severity, diagnostic.code, message)
    }
}

fn plain(range: Range, severity: DiagnosticSeverity, code: &str, message: String) -> lsp::Diagnostic {
    let code = NumberOrString::String(code.to_owned());
    lsp::Diagnostic::new(range, Some(severity), Some(code), Some("ddsac".into()), message, None, None)
}

fn verdict(analysis: &Analysis, finding: &Finding) -> lsp::Diagnostic {
    let (severity, code) = match finding.verdict {
        Verdict::Holds => (DiagnosticSeverity::HINT, "claim-holds"),
        Verdict::Fails => (DiagnosticSeverity::WARNING, "claim-fails"),
        Verdict::Unknown(_) => (DiagnosticSeverity::INFORMATION, "claim-unknown"),
    };
    let message = format!("{} {}", show(analysis.sources.snippet(finding.claim)), finding.summary);
    plain(analysis.range(finding.claim), severity, code, message)
}

/// Each verdict, after its claim.
pub fn hints(analysis: &Analysis, verdicts: &Verdicts, range: Range) -> Vec<InlayHint> {
    let hints = analysis.module.items.iter().filter_map(|item| {
        let ItemKind::Claim(claim) = &item.kind else { return None };
        let finding = verdicts.found.get(&claim.name.span)?;
        let summary = if matches!(finding.verdict, Verdict::Unknown(_)) { "unknown" } else { &finding.summary };
        Some(InlayHint {
            position: analysis.range(item.span).end,
            label: InlayHintLabel::String(format!("{} {summary}", finding.mark())),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        })
    });
    hints.filter(|hint| (range.start..=range.end).contains(&hint.position)).collect()
}

pub fn quick_fixes(workspace: &Workspace<'_>, analysis: &Analysis, range: Range) -> Vec<CodeActionOrCommand> {
    let (start, end) = (analysis.offset(range.start), analysis.offset(range.end));
    let touches = |span: Span| span.file == analysis.file && span.start <= end && start <= span.end;
    let near = analysis.diagnostics.iter().filter(|it| {
        it.labels.first().is_some_and(|label| touches(label.span)) || it.fixes.iter().any(|fix| touches(fix.span))
    });
    let replacement = |fix: &Fix| {
        let Home::File(_) = analysis.index.files.get(&fix.span.file)?.home else { return None };
        Some((workspace.location(analysis, fix.span)?, fix.replacement.clone()))
    };
    let action = |diagnostic: &Diagnostic| {
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            title: title(analysis, &diagnostic.fixes)?,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![convert(workspace, analysis, diagnostic)]),
            edit: Some(edit(diagnostic.fixes.iter().map(replacement).collect::<Option<Vec<_>>>()?)),
            is_preferred: Some(true),
            ..CodeAction::default()
        }))
    };
    near.filter_map(action).collect()
}

fn title(analysis: &Analysis, fixes: &[Fix]) -> Option<String> {
    let describe = |fix: &Fix| match (analysis.sources.snippet(fix.span).trim(), fix.replacement.trim()) {
        (old, "") => format!("remove {}", show(old)),
        ("", new) => format!("insert {}", show(new)),
        (old, new) => format!("change {} to {}", show(old), show(new)),
    };
    let mut steps: Vec<String> = fixes.iter().map(describe).collect();
    steps.dedup();
    let mut title = match &steps[..] {
        [] => return None,
        [only] if fixes.len() > 1 => format!("{only} in {} places", fixes.len()),
        _ => steps.join(" and "),
    };
    title[..1].make_ascii_uppercase();
    Some(title)
}
