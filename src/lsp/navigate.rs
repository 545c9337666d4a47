//! Definitions, references and renaming.

use super::analysis::Analysis;
use super::workspace::{Workspace, edit};
use super::{Answer, disk};
use crate::base::source::Span;
use crate::frontend::check::{Access, Home, Mention, Symbol, SymbolId, SymbolKind};
use crate::frontend::syntax::tree::ItemKind;
use crate::frontend::syntax::{self, Tok, show};
use crate::model::quote_name;
use ls_types::{DocumentHighlight, DocumentHighlightKind, Location, Position, Range, WorkspaceEdit};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

pub fn definitions(workspace: &Workspace, analysis: &Analysis, position: Position) -> Vec<Location> {
    let spans: Vec<Span> = match analysis.symbol_at(position) {
        Some((_, id)) => analysis.index.symbols[id].declarations.iter().map(|it| it.name).collect(),
        None => imported_file(analysis, analysis.offset(position)).into_iter().collect(),
    };
    spans.into_iter().filter_map(|span| workspace.location(analysis, span)).collect()
}

/// The start of the file whose `import` is at this offset.
fn imported_file(analysis: &Analysis, offset: usize) -> Option<Span> {
    let import = analysis.module.items.iter().find_map(|item| match &item.kind {
        ItemKind::Import(import) if (item.span.start..=item.span.end).contains(&offset) => Some(import.span),
        _ => None,
    })?;
    // The import also leads to what that file imports in turn.
    let reached = analysis.index.files.iter().filter(|(_, file)| file.import == Some(import));
    let named = |file| analysis.sources.snippet(import).trim_matches('"') == analysis.sources.get(file).name;
    reached.map(|(&file, _)| file).min_by_key(|&file| (!named(file), file)).map(|file| Span::new(file, 0..0))
}

pub fn highlights(analysis: &Analysis, position: Position) -> Option<Vec<DocumentHighlight>> {
    let (_, id) = analysis.symbol_at(position)?;
    let highlight = |mention: &Mention| {
        let kind = match mention.access {
            Access::Declares => DocumentHighlightKind::TEXT,
            Access::Reads => DocumentHighlightKind::READ,
            Access::Writes | Access::Updates => DocumentHighlightKind::WRITE,
        };
        DocumentHighlight { range: analysis.range(mention.span), kind: Some(kind) }
    };
    Some(analysis.index.within(analysis.whole()).iter().filter(|it| it.symbol == Some(id)).map(highlight).collect())
}

/// What makes a symbol the same one in the analyses of several files.
fn identity<'a>(analysis: &'a Analysis, symbol: &Symbol) -> Option<(&'a Home, usize)> {
    symbol.declarations.first().map(|it| (&analysis.index.files[&it.name.file].home, it.name.start))
}

/// The files that see a symbol, and what each calls it.
struct Users(Vec<(Arc<Analysis>, SymbolId)>);

impl Users {
    fn find(workspace: &Workspace, analysis: &Arc<Analysis>, id: SymbolId) -> Answer<Self> {
        let symbol = &analysis.index.symbols[id];
        let mut users = vec![(analysis.clone(), id)];
        let is_exported = matches!(
            symbol.kind,
            SymbolKind::Const | SymbolKind::Def | SymbolKind::NamedType | SymbolKind::Enum | SymbolKind::EnumValue
        );
        let Some(wanted @ (home, _)) = identity(analysis, symbol).filter(|_| is_exported) else {
            return Ok(Self(users));
        };
        let mut folders: Vec<_> = workspace.folders.iter().map(PathBuf::as_path).collect();
        if let Home::File(path) = home
            && !folders.iter().any(|folder| path.starts_with(folder))
        {
            folders.extend(path.parent().filter(|folder| folder.has_root()));
        }
        let mut paths: BTreeSet<PathBuf> = workspace.documents.values().map(|it| it.path.clone()).collect();
        for folder in folders {
            paths.extend(disk::models(folder)?);
        }
        for path in paths.into_iter().filter(|path| Some(path) != path_of(analysis, analysis.whole())) {
            // What cannot be read cannot be verified either.
            let Some(text) = workspace.text(&path).ok().filter(|text| text.contains("import")) else { continue };
            let other = workspace.analyse(&path, &text, &BTreeMap::new());
            let found = other.index.symbols.position(|symbol| identity(&other, symbol) == Some(wanted));
            users.extend(found.map(|id| (Arc::new(other), id)));
        }
        Ok(Self(users))
    }

    /// Each mention once, by its file and its offset. Those inside the standard library are left out.
    fn mentions(&self) -> BTreeMap<(&PathBuf, usize), (&Analysis, &Mention)> {
        let mut all = BTreeMap::new();
        for (analysis, id) in &self.0 {
            for mention in analysis.index.mentions().iter().filter(|mention| mention.symbol == Some(*id)) {
                all.extend(
                    path_of(analysis, mention.span).map(|it| ((it, mention.span.start), (&**analysis, mention))),
                );
            }
        }
        all
    }
}

fn path_of(analysis: &Analysis, span: Span) -> Option<&PathBuf> {
    if let Home::File(path) = &analysis.index.files[&span.file].home { Some(path) } else { None }
}

pub fn references(
    workspace: &Workspace,
    analysis: &Arc<Analysis>,
    position: Position,
    with_declarations: bool,
) -> Answer<Option<Vec<Location>>> {
    let Some((_, id)) = analysis.symbol_at(position) else { return Ok(None) };
    let users = Users::find(workspace, analysis, id)?;
    let wanted = users.mentions().into_values().filter(|(_, it)| with_declarations || it.access != Access::Declares);
    Ok(Some(wanted.filter_map(|(analysis, mention)| workspace.location(analysis, mention.span)).collect()))
}

/// The name under the cursor, if it is the user's to rename.
pub fn renamable(workspace: &Workspace, analysis: &Analysis, position: Position) -> Answer<(Range, SymbolId)> {
    let (span, id) = analysis.symbol_at(position).ok_or("there is no declared name here")?;
    let symbol = &analysis.index.symbols[id];
    match identity(analysis, symbol) {
        Some((Home::File(path), _)) if !workspace.libraries.contains(path) => Ok((analysis.range(span), id)),
        Some((Home::Net(_), _)) => Err(format!("{} belongs to the imported net", show(&symbol.name))),
        Some(_) => Err(format!("{} belongs to the standard library", show(&symbol.name))),
        None => Err(format!("{} is predefined", show(&symbol.name))),
    }
}

pub fn rename(
    workspace: &Workspace,
    analysis: &Arc<Analysis>,
    position: Position,
    new_name: &str,
) -> Answer<WorkspaceEdit> {
    let (_, id) = renamable(workspace, analysis, position)?;
    let new_name = match (new_name.trim(), &syntax::tokens(analysis.file, new_name.trim())[..]) {
        ("", _) => return Err("a name cannot be empty".into()),
        (quoted, [only]) if quoted.starts_with('`') && only.tok == Tok::Name && only.end == quoted.len() => {
            quoted.into()
        }
        (name, _) => quote_name(name),
    };
    let users = Users::find(workspace, analysis, id)?;
    let mentions = users.mentions();

    let mut edited: BTreeMap<PathBuf, String> = BTreeMap::new();
    let mut replacements = Vec::new();
    for (&(path, _), &(analysis, &Mention { span, .. })) in mentions.iter().rev() {
        let text = edited.entry(path.clone()).or_insert_with(|| analysis.sources.get(span.file).text.clone());
        text.replace_range(span.range(), &new_name);
        let location = workspace.location(analysis, span).ok_or_else(|| format!("{} has no URI", path.display()))?;
        replacements.push((location, new_name.clone()));
    }
    for (before, _) in &users.0 {
        let Some(path) = path_of(before, before.whole()) else { continue };
        if !means_the_same(before, &workspace.analyse(path, before.text(), &edited)) {
            let file = show(&before.sources.get(before.file).name);
            return Err(format!("{} would clash with another name in {file}", show(&new_name)));
        }
    }
    Ok(edit(replacements.into_iter().rev()))
}

/// Whether every known name still stands for what it did, and no error is new.
fn means_the_same(before: &Analysis, after: &Analysis) -> bool {
    let errors = |analysis: &Analysis| analysis.diagnostics.iter().filter(|it| it.is_error()).count();
    let (old, new) = (before.index.mentions(), after.index.mentions());
    errors(after) <= errors(before)
        && old.len() == new.len()
        && old.iter().zip(new).all(|(old, new)| old.symbol.is_none() || old.symbol == new.symbol)
}
