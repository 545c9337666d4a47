//! Quick fixes: the edit that comes with a message, and those for the other ways out that its help names.

use super::analysis::Analysis;
use super::diagnostics::convert;
use super::workspace::{Workspace, edit};
use crate::base::source::{Diagnostic, Fix, Span};
use crate::frontend::check::{Home, SymbolKind};
use crate::frontend::syntax::tree::{Binary, ClaimKind, Expr, ExprKind, FinalEntry, ItemKind, Summand, Tokens};
use crate::frontend::syntax::{excerpt, show};
use crate::model::quote_name;
use itertools::Itertools;
use ls_types::{CodeAction, CodeActionKind, CodeActionOrCommand, Range};

pub fn quick_fixes(workspace: &Workspace, analysis: &Analysis, range: Range) -> Vec<CodeActionOrCommand> {
    let (start, end) = (analysis.offset(range.start), analysis.offset(range.end));
    let touches = |span: Span| span.file == analysis.file && span.start <= end && start <= span.end;
    let near = analysis.diagnostics.iter().filter(|it| {
        it.labels.first().is_some_and(|label| touches(label.span)) || it.fixes.iter().any(|fix| touches(fix.span))
    });
    let replacement = |fix: &Fix| {
        let Home::File(_) = analysis.index.files.get(&fix.span.file)?.home else { return None };
        Some((workspace.location(analysis, fix.span)?, fix.replacement.clone()))
    };
    let action = |diagnostic: &Diagnostic, (title, fixes): Remedy, is_preferred: bool| {
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![convert(workspace, analysis, diagnostic)]),
            edit: Some(edit(fixes.iter().map(replacement).collect::<Option<Vec<_>>>()?)),
            is_preferred: Some(is_preferred),
            ..CodeAction::default()
        }))
    };
    let actions = near.flat_map(|it| {
        let (own, other) = (titled(analysis, it.fixes.clone()), alternative(analysis, it));
        // Where there is a choice, it is the user's.
        let is_only = own.is_some() && other.is_none();
        [own, other].into_iter().flatten().filter_map(move |remedy| action(it, remedy, is_only))
    });
    actions.collect()
}

/// A title, and edits that are made together.
type Remedy = (String, Vec<Fix>);

fn titled(analysis: &Analysis, fixes: Vec<Fix>) -> Option<Remedy> {
    let describe = |fix: &Fix| match (analysis.sources.snippet(fix.span).trim(), fix.replacement.trim()) {
        (old, "") => format!("remove {}", show(old)),
        ("", new) => format!("insert {}", show(new)),
        (old, new) if show(old) == show(new) => format!("put {} in backticks", excerpt(old)),
        (old, new) => format!("change {} to {}", show(old), show(new)),
    };
    let steps: Vec<String> = fixes.iter().map(describe).dedup().collect();
    let mut title = match &steps[..] {
        [] => return None,
        [only] if fixes.len() > 1 => format!("{only} in {} places", fixes.len()),
        _ => steps.join(" and "),
    };
    title[..1].make_ascii_uppercase();
    Some((title, fixes))
}

fn alternative(analysis: &Analysis, diagnostic: &Diagnostic) -> Option<Remedy> {
    let span = diagnostic.labels.first()?.span;
    let item = &analysis.module.items.iter().find(|item| item.span.contains(span))?.kind;
    let text = |span| analysis.sources.snippet(span);
    let symbol = analysis.index.at(span.file, span.start).map(|(_, id)| (id, &analysis.index.symbols[id]));
    let is_labelled =
        |expr: &Expr| diagnostic.labels.iter().any(|it| it.span == expr.span || it.span == expr.bare().span);
    let replace = |span, replacement| titled(analysis, vec![Fix { span, replacement }]);
    match (diagnostic.code, item) {
        ("unused-name", _) => {
            let (id, symbol) = symbol?;
            let mentions = analysis.index.within(analysis.whole()).iter().filter(|it| it.symbol == Some(id));
            let replacement = quote_name(&format!("_{}", symbol.name));
            titled(analysis, mentions.map(|it| Fix { span: it.span, replacement: replacement.clone() }).collect())
        }
        ("unknown-name", _)
            if markings(item)
                .iter()
                .flat_map(|it| &it.parts)
                .any(|it| matches!(&it.summand, Summand::State(state) if state.span == span)) =>
        {
            let last = analysis.module.items.iter().rev().find_map(|item| match &item.kind {
                ItemKind::States(names) => names.last(),
                _ => None,
            })?;
            Some((format!("Declare the state {}", show(text(span))), append(last.span, format!(", {}", text(span)))))
        }
        ("value-before-action", ItemKind::Claim(claim)) if claim.kind != ClaimKind::Invariant => {
            let is_wanted =
                |expr: &Expr| matches!(&expr.kind, ExprKind::Binary(left, Binary::Implies, ..) if is_labelled(left));
            let whole = find(&claim.formula, |_| true, is_wanted)?;
            let ExprKind::Binary(left, _, _, right) = &whole.kind else { return None };
            let ExprKind::Name(action) = &left.bare().kind else { return None };
            let (_, id) = analysis.index.at(span.file, action.span.start)?;
            let is_tight = matches!(right.kind, ExprKind::Compare(..) | ExprKind::Paren(_) | ExprKind::Name(_));
            let (open, close) = if is_tight { ("", "") } else { ("(", ")") };
            let after = format!("[{}] {open}{}{close}", text(action.span), text(right.span));
            replace(whole.span, after).filter(|_| analysis.index.symbols[id].kind == SymbolKind::Action)
        }
        ("partly-primed", ItemKind::Action(action)) => {
            let name = quote_name(
                &symbol.filter(|(_, it)| it.kind == SymbolKind::Variable && it.dimensions.is_none())?.1.name,
            );
            // Under a negation, the addition would say the opposite.
            let is_plain = |expr: &Expr| matches!(expr.kind, ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Paren(_));
            let is_branch = |expr: &Expr| is_labelled(expr) && !expr.span.contains(span);
            let has_branch = |expr: &Expr| matches!(&expr.kind, ExprKind::Or(all) if all.iter().any(is_branch));
            let branch = find(action.guard.as_ref()?, is_plain, has_branch)?.children().find(|it| is_branch(it))?;
            let title = format!("Keep {} where {}", show(&name), show(text(branch.span)));
            Some((title, append(branch.span, format!(" && {name}' == {name}"))))
        }
        _ => None,
    }
}

fn append(to: Span, replacement: String) -> Vec<Fix> {
    vec![Fix { span: Span { start: to.end, ..to }, replacement }]
}

fn markings(item: &ItemKind) -> Vec<&Tokens> {
    match item {
        ItemKind::Initial(tokens) => vec![tokens],
        ItemKind::Final(all) => {
            all.iter().filter_map(|entry| if let FinalEntry::Tokens(it) = entry { Some(it) } else { None }).collect()
        }
        ItemKind::Action(action) => action.edges.iter().flat_map(|edge| [&edge.from, &edge.to]).collect(),
        _ => Vec::new(),
    }
}

/// A part that is wanted, looking only inside those that may be entered.
fn find(root: &Expr, may_enter: impl Fn(&Expr) -> bool, is_wanted: impl Fn(&Expr) -> bool) -> Option<&Expr> {
    let mut pending = vec![root];
    while let Some(expr) = pending.pop() {
        if is_wanted(expr) {
            return Some(expr);
        }
        pending.extend(expr.children().filter(|_| may_enter(expr)));
    }
    None
}
