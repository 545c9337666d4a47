//! The requests about a document, and the module that answers each.

use super::analysis::Analysis;
use super::verdicts::Verdicts;
use super::workspace::Workspace;
use super::{complete, diagnostics, fixes, highlight, hover, navigate, outline};
use ls_types::request::{self as asked, Request as _};
use ls_types::{self as lsp, CodeActionKind, Uri};
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::sync::Arc;

type Reply = Result<Value, (ErrorCode, String)>;

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": lsp::TextDocumentSyncKind::INCREMENTAL },
        "codeActionProvider": { "codeActionKinds": [CodeActionKind::QUICKFIX] },
        "completionProvider": { "triggerCharacters": ["<", "[", "`", "."] },
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "hoverProvider": true,
        "inlayHintProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "semanticTokensProvider": { "legend": highlight::legend(), "full": true },
    })
}

pub fn parse<T: DeserializeOwned>(params: Value) -> Result<T, (ErrorCode, String)> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

/// The answer is null for a document that is not open.
pub fn answer(workspace: &Workspace, client: &Value, method: &str, params: Value) -> Reply {
    let position = || parse(params["position"].clone());
    let range = || parse(params["range"].clone());
    let failed = |why| (ErrorCode::RequestFailed, why);
    let work: &dyn Fn(&Arc<Analysis>, &Verdicts) -> Reply = match method {
        asked::HoverRequest::METHOD => &|analysis, verdicts| Ok(json!(hover::hover(analysis, verdicts, position()?))),
        asked::Completion::METHOD => &|analysis, _| Ok(json!(complete::complete(analysis, position()?))),
        asked::GotoDefinition::METHOD => {
            &|analysis, _| Ok(json!(navigate::definitions(workspace, analysis, position()?)))
        }
        asked::References::METHOD => &|analysis, _| {
            let lsp::ReferenceContext { include_declaration } = parse(params["context"].clone())?;
            Ok(json!(navigate::references(workspace, analysis, position()?, include_declaration).map_err(failed)?))
        },
        asked::DocumentHighlightRequest::METHOD => {
            &|analysis, _| Ok(json!(navigate::highlights(analysis, position()?)))
        }
        asked::PrepareRenameRequest::METHOD => {
            &|analysis, _| Ok(json!(navigate::renamable(workspace, analysis, position()?).map_err(failed)?.0))
        }
        asked::Rename::METHOD => &|analysis, _| {
            let name: String = parse(params["newName"].clone())?;
            Ok(json!(navigate::rename(workspace, analysis, position()?, &name).map_err(failed)?))
        },
        asked::CodeActionRequest::METHOD => &|analysis, _| {
            let (lsp::CodeActionContext { only, .. }, range) = (parse(params["context"].clone())?, range()?);
            let is_wanted = only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX));
            Ok(json!(is_wanted.then(|| fixes::quick_fixes(workspace, analysis, range))))
        },
        asked::InlayHintRequest::METHOD => {
            &|analysis, verdicts| Ok(json!(diagnostics::hints(analysis, verdicts, range()?)))
        }
        asked::DocumentSymbolRequest::METHOD => &|analysis, _| Ok(json!(outline::outline(analysis))),
        asked::SemanticTokensFullRequest::METHOD => &|analysis, _| {
            let has_no_grammar = client["textDocument"]["semanticTokens"]["augmentsSyntaxTokens"] == false;
            Ok(json!(lsp::SemanticTokens { result_id: None, data: highlight::tokens(analysis, has_no_grammar) }))
        },
        asked::Formatting::METHOD => &|analysis, _| Ok(json!(outline::format(analysis).map_err(failed)?)),
        _ => return Err((ErrorCode::MethodNotFound, format!("ddsac does not answer `{method}`"))),
    };
    let uri: Uri = parse(params["textDocument"]["uri"].clone())?;
    let Some(document) = workspace.documents.get(&uri) else { return Ok(Value::Null) };
    document.analysis.as_ref().map_or(Ok(Value::Null), |analysis| work(analysis, &document.verdicts))
}
