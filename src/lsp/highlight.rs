//! Semantic tokens: what each name stands for, and for an editor without a grammar of the language, all other tokens too.

use super::analysis::Analysis;
use super::outline::looks;
use crate::base::source::Span;
use crate::frontend::check::{Access, Home, SymbolKind};
use crate::frontend::syntax::{self, Tok};
use ls_types::{
    Position, SemanticToken, SemanticTokenModifier as Modifier, SemanticTokenType as Type, SemanticTokensLegend,
};

/// Only standard types, so that every theme has colours for them.
const TYPES: [Type; 14] = [
    Type::VARIABLE,
    Type::CLASS,
    Type::METHOD,
    Type::FUNCTION,
    Type::PARAMETER,
    Type::ENUM,
    Type::ENUM_MEMBER,
    Type::PROPERTY,
    Type::TYPE,
    Type::KEYWORD,
    Type::OPERATOR,
    Type::NUMBER,
    Type::STRING,
    Type::COMMENT,
];
const MODIFIERS: [Modifier; 4] =
    [Modifier::DECLARATION, Modifier::MODIFICATION, Modifier::READONLY, Modifier::DEFAULT_LIBRARY];

/// Some text, its type, and a bit for each of the [`MODIFIERS`].
type Classified = (Span, Type, u32);

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend { token_types: TYPES.into(), token_modifiers: MODIFIERS.into() }
}

pub fn tokens(analysis: &Analysis, with_syntax: bool) -> Vec<SemanticToken> {
    let mut all: Vec<Classified> = names(analysis).collect();
    if with_syntax {
        all.extend(syntax(analysis));
        all.sort_by_key(|(span, ..)| span.start);
    }
    let (mut tokens, mut previous, mut end) = (Vec::new(), Position::default(), 0);
    for (span, ty, token_modifiers_bitset) in all {
        let range = analysis.range(span);
        // Editors take neither tokens of several lines nor tokens that overlap.
        if range.start.line != range.end.line || span.start < end {
            continue;
        }
        let delta_line = range.start.line - previous.line;
        tokens.push(SemanticToken {
            delta_line,
            delta_start: range.start.character - if delta_line == 0 { previous.character } else { 0 },
            length: range.end.character - range.start.character,
            token_type: (0..).zip(&TYPES).find(|(_, it)| **it == ty).map_or(0, |(at, _)| at),
            token_modifiers_bitset,
        });
        (previous, end) = (range.start, span.end);
    }
    tokens
}

fn names(analysis: &Analysis) -> impl Iterator<Item = Classified> {
    analysis.index.within(analysis.whole()).iter().filter_map(|mention| {
        let symbol = &analysis.index.symbols[mention.symbol?];
        let home = symbol.declarations.first().map(|it| &analysis.index.files[&it.name.file].home);
        let modifiers = [
            mention.access == Access::Declares,
            matches!(mention.access, Access::Writes | Access::Updates),
            symbol.kind == SymbolKind::Const,
            !matches!(home, Some(Home::File(_) | Home::Net(_))),
        ];
        let bits = (0..).zip(modifiers).map(|(bit, is_set)| u32::from(is_set) << bit).sum();
        Some((mention.span, looks(symbol.kind).2, bits))
    })
}

/// Keywords, operators, literals and comments.
fn syntax(analysis: &Analysis) -> Vec<Classified> {
    let (text, tokens) = (analysis.text(), syntax::tokens(analysis.file, analysis.text()));
    let classified = |range, ty| (Span::new(analysis.file, range), ty, 0);
    let mut all = Vec::new();
    // The lexer leaves only comments and space between its tokens.
    let starts = [0].into_iter().chain(tokens.iter().map(|token| token.end));
    for (mut at, end) in starts.zip(tokens.iter().map(|token| token.start).chain([text.len()])) {
        for line in text.get(at..end).unwrap_or_default().split_inclusive(['\n', '\r']) {
            all.extend(line.find("//").map(|start| classified(at + start..at + line.trim_end().len(), Type::COMMENT)));
            at += line.len();
        }
    }
    for token in tokens.iter().filter(|token| token.start < token.end) {
        use Tok::{Close, CloseBrace, CloseIndex, Colon, Comma, Dot, Error, Name, Open, OpenBrace, OpenIndex};
        let ty = match token.tok {
            Name | Error | Open | Close | OpenIndex | CloseIndex | OpenBrace | CloseBrace | Comma | Colon | Dot => {
                continue;
            }
            Tok::Number => Type::NUMBER,
            Tok::String => Type::STRING,
            _ if text[token.start..].starts_with(char::is_alphabetic) => Type::KEYWORD,
            _ => Type::OPERATOR,
        };
        all.push(classified(token.start..token.end, ty));
    }
    all
}
