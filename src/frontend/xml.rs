//! XML with spans. Names are matched without regard to namespace or case, since tools differ in both.

use crate::base::source::{Diagnostic, FileId, Span};
use crate::frontend::syntax::tree::Name;
use roxmltree::{Document, Error, Node, ParsingOptions};
use std::borrow::Cow;
use std::ops::Range;

/// How many bytes the entities of a `DOCTYPE` may expand to.
const MAX_EXPANSION: usize = 4 << 20;
/// Time and memory grow with the tags, of which a file within the limit on its size could have five times as many.
const MAX_TAGS: usize = 4_000_000;
/// Messages about a longer text point at all of it, since a finer place would cost a word for each of its bytes.
const LONGEST_ALIGNED: usize = 16 << 20;
/// The parser's own limit on the references that one reference leads to.
const MAX_NESTED_REFERENCES: usize = 256;

/// The text without the `--` that generators leave inside comments and that XML forbids there, and a warning of the
/// first. Offsets stay as they are.
pub fn without_dashes_in_comments(file: FileId, text: &str) -> (Cow<'_, str>, Option<Diagnostic>) {
    let (mut mended, mut first, mut at) = (Cow::Borrowed(text), None, 0);
    while let Some(start) = text[at..].find("<!").map(|found| at + found) {
        let known = [("<!--", "-->"), ("<![CDATA[", "]]>")].into_iter().find(|it| text[start..].starts_with(it.0));
        let (open, close) = known.unwrap_or(("<!", ""));
        let start = start + open.len();
        let Some(inside) = text[start..].find(close).map(|length| &text[start..start + length]) else { break };
        at = start + inside.len() + close.len();
        if open == "<!--"
            && let Some(dashes) = text[start..=start + inside.len()].find("--")
        {
            first.get_or_insert(Span::new(file, start + dashes..start + dashes + 2));
            mended.to_mut().replace_range(start..start + inside.len(), &inside.replace('-', " "));
        }
    }
    let warning = Diagnostic::warning("dashes-in-comment", "XML allows no `--` inside a comment");
    (mended, first.map(|span| warning.at(span).help("the comment is skipped, but other tools may refuse the file")))
}

/// Parses without an entity resolver, so nothing outside the text is ever read.
pub fn parse(file: FileId, text: &str) -> Result<Document<'_>, Diagnostic> {
    if let Some(start) = oversized_entities(text) {
        let message = format!("the entities of this file may expand to more than {} MB", MAX_EXPANSION >> 20);
        return Err(Diagnostic::error("xml-entities", message)
            .at(Span::new(file, start..start + "<!ENTITY".len()))
            .help("write their text out where they are used"));
    }
    if let Some((start, _)) = text.match_indices('<').nth(MAX_TAGS) {
        return Err(Diagnostic::error("too-large", format!("this file has more than {MAX_TAGS} tags"))
            .label(Span::new(file, start..start + 1), "the limit is reached here")
            .help("check that it is a model, and not an event log"));
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| malformed(file, text, &error))
}

/// Where the first entity is declared, if an upper bound on the expansion is past the limit.
fn oversized_entities(text: &str) -> Option<usize> {
    let first = text.find("<!ENTITY")?;
    let (mut longest, mut fan_out, mut end) = (0, 1, 0);
    for (start, _) in text.match_indices("<!ENTITY") {
        if start < end {
            continue;
        }
        let Some(open) = text[start..].find(['"', '\'']).map(|at| start + at) else { break };
        let value = text[open + 1..].split(&text[open..=open]).next().unwrap_or_default();
        longest = longest.max(value.len());
        end = open + value.len();
        if declared_references(value) > 0 {
            fan_out = MAX_NESTED_REFERENCES;
        }
    }
    (longest.saturating_mul(fan_out).saturating_mul(declared_references(text)) > MAX_EXPANSION).then_some(first)
}

fn declared_references(text: &str) -> usize {
    text.match_indices('&').filter(|&(at, _)| !starts_with_character_reference(&text[at..])).count()
}

fn starts_with_character_reference(text: &str) -> bool {
    ["&#", "&lt;", "&gt;", "&amp;", "&quot;", "&apos;"].iter().any(|reference| text.starts_with(reference))
}

fn malformed(file: FileId, text: &str, error: &Error) -> Diagnostic {
    let position = error.pos();
    let is_cut_off = matches!(error, Error::UnclosedRootNode | Error::UnexpectedEndOfStream);
    let start = if is_cut_off {
        text.trim_end().char_indices().next_back().map_or(0, |(at, _)| at)
    } else {
        let line: usize = text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
        text[line..].char_indices().nth(position.col as usize - 1).map_or(text.len(), |(at, _)| line + at)
    };
    let end = start + text[start..].chars().next().map_or(0, char::len_utf8);
    let reason = match text[start..end].chars().find(|c| c.is_whitespace() && !c.is_ascii()) {
        Some(space) => {
            format!("this is U+{:04X}, a non-breaking or other special space, not a plain one", space as u32)
        }
        None => error.to_string().replace(&format!(" at {position}"), ""),
    };
    let diagnostic =
        Diagnostic::error("bad-xml", format!("this is not well-formed XML: {reason}")).at(Span::new(file, start..end));
    match error {
        Error::InvalidAttributeValue(_) | Error::InvalidChar(b'"' | b'\'', b'<', _) => {
            diagnostic.help("inside an attribute, write `<` as `&lt;`")
        }
        Error::MalformedEntityReference(_) => diagnostic.help("write `&` as `&amp;`, and so `&&` as `&amp;&amp;`"),
        Error::UnknownEntityReference(..) => diagnostic.help("external entities are never read: write the text out"),
        Error::UnexpectedDeclaration(_) => diagnostic.help("`<?xml` must be the very first thing in the file"),
        _ if text.trim().is_empty() => diagnostic.help("the file is empty: save or copy it again"),
        _ if is_cut_off => diagnostic.help("the file seems to be cut off: save or copy it again"),
        _ => diagnostic,
    }
}

/// Whether the word is among those of the list, in any case.
pub fn lists(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|entry| entry.eq_ignore_ascii_case(word))
}

/// Decoded text without the white space around it, and where it is written.
#[derive(Debug, Clone)]
pub struct Text {
    pub value: String,
    pub span: Span,
}

impl Text {
    fn new(value: &str, file: FileId, source: &str, range: Range<usize>) -> Self {
        let raw = source.get(range.clone()).unwrap_or_default();
        let start = range.start + raw.len() - raw.trim_start().len();
        Self { value: value.trim().to_owned(), span: Span::new(file, start..start + raw.trim().len()) }
    }

    pub fn name(&self) -> Name {
        Name::new(&self.value, self.span)
    }
}

/// Leads from a range of a [`Text`]'s value back to the XML, where `<` is `&lt;`.
pub struct Offsets {
    whole: Span,
    /// The offset in the XML of each byte of the value, and of its end. Unknown past a declared entity or a comment.
    starts: Option<Vec<usize>>,
}

impl Offsets {
    pub fn new(text: &Text, source: &str) -> Self {
        Self { whole: text.span, starts: align(text, source) }
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        match &self.starts {
            Some(starts) => Span::new(self.whole.file, starts[range.start]..starts[range.end]),
            None => self.whole,
        }
    }
}

fn align(text: &Text, source: &str) -> Option<Vec<usize>> {
    let raw = source.get(text.span.range()).filter(|raw| raw.len() <= LONGEST_ALIGNED)?;
    if let Some(start) = raw.find(&text.value) {
        let start = text.span.start + start;
        return Some((start..=start + text.value.len()).collect());
    }
    let mut rest = raw;
    let mut starts = Vec::with_capacity(text.value.len() + 1);
    for character in text.value.chars() {
        starts.extend(std::iter::repeat_n(text.span.end - rest.len(), character.len_utf8()));
        let width = match rest.chars().next()? {
            '&' if starts_with_character_reference(rest) => rest.find(';')? + 1,
            '\r' if rest.starts_with("\r\n") => 2,
            written if written.is_ascii_whitespace() || (written == character && written != '&') => written.len_utf8(),
            _ => return None,
        };
        rest = &rest[width..];
    }
    starts.push(text.span.end - rest.len());
    Some(starts)
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    file: FileId,
}

impl<'a> Element<'a> {
    pub fn root(document: &'a Document<'a>, file: FileId) -> Self {
        Self { node: document.root_element(), file }
    }

    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn namespace(self) -> &'a str {
        self.node.tag_name().namespace().unwrap_or_default()
    }

    pub fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    fn source(self) -> &'a str {
        self.node.document().input_text()
    }

    /// The opening tag.
    pub fn span(self) -> Span {
        let start = self.node.range().start;
        let from = self.node.attributes().map(|attribute| attribute.range().end).max().unwrap_or(start);
        let end = self.source().get(from..).and_then(|rest| rest.find('>')).map_or(from, |at| from + at + 1);
        Span::new(self.file, start..end)
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Element<'a>> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// This element and all inside it.
    pub fn descendants(self) -> impl Iterator<Item = Element<'a>> {
        self.node.descendants().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn children_named(self, name: &'static str) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |child| child.is(name))
    }

    /// Each attribute's name, and its span with the value.
    pub fn attribute_names(self) -> impl Iterator<Item = (&'a str, Span)> {
        self.node.attributes().map(move |attribute| (attribute.name(), Span::new(self.file, attribute.range())))
    }

    pub fn has_attributes(self) -> bool {
        self.node.attributes().len() > 0
    }

    /// Its own attribute of that name, or else one that a tool has added in its namespace.
    pub fn attribute(self, name: &str) -> Option<Text> {
        let named = self.node.attributes().filter(|attribute| attribute.name().eq_ignore_ascii_case(name));
        let attribute = named.min_by_key(|attribute| attribute.namespace().is_some())?;
        Some(Text::new(attribute.value(), self.file, self.source(), attribute.range_value()))
    }

    /// The text directly inside, across comments and CDATA sections.
    fn own_text(self) -> Text {
        let value: String = self.node.children().filter(Node::is_text).filter_map(|node| node.text()).collect();
        let (open, end) = (self.span(), self.node.range().end);
        match self.source().get(open.end..end).and_then(|inside| inside.rfind("</")) {
            Some(close) if !value.trim().is_empty() => {
                Text::new(&value, self.file, self.source(), open.end..open.end + close)
            }
            _ => Text { value: value.trim().to_owned(), span: open },
        }
    }

    /// What an annotation says: in a `text` or `value` child, in an attribute, or directly.
    pub fn content(self) -> Text {
        let children = self.children().filter(|child| child.is("text") || child.is("value")).map(Self::own_text);
        let attributes = ["value", "tokens", "text"].into_iter().filter_map(|name| self.attribute(name));
        children.chain(attributes).find(|text| !text.value.is_empty()).unwrap_or_else(|| self.own_text())
    }

    /// What the attribute and the children of that name say, unless it is empty.
    pub fn annotations(self, name: &'static str) -> impl Iterator<Item = Text> {
        let all = self.children_named(name).map(Self::content).chain(self.attribute(name));
        all.filter(|text| !text.value.is_empty())
    }

    pub fn annotation(self, name: &'static str) -> Option<Text> {
        self.annotations(name).next()
    }

    /// Its `name`, which some versions of YAPNE write as `n`.
    pub fn label(self) -> Option<Text> {
        self.annotation("name").or_else(|| self.annotation("n"))
    }

    /// Whether the attribute has that value, in any case.
    pub fn has(self, attribute: &str, value: &str) -> bool {
        self.attribute(attribute).is_some_and(|text| text.value.eq_ignore_ascii_case(value))
    }

    /// Whether it holds nothing but layout.
    pub fn is_blank(self) -> bool {
        let is_plain = |child: Element| ["text", "value", "graphics", "toolspecific"].iter().any(|name| child.is(name));
        self.content().value.is_empty() && self.children().all(is_plain)
    }
}
