//! The elements of an XML stream, each with the two attributes that XES gives a meaning.

use crate::base::source::Diagnostic;
use crate::base::text::safe;
use crate::frontend::log::Log;
use crate::frontend::log::text::{Text, cut_off, line_breaks};
use crate::frontend::syntax::show;
use quick_xml::errors::{Error, SyntaxError};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Element {
    Log,
    Trace,
    Event,
    Global,
    Classifier,
    /// An attribute whose value is a number or a truth value.
    Typed,
    /// An attribute whose value is a string, a date or an id.
    Textual,
    /// An attribute that holds only other attributes.
    Collection,
    Other,
}

pub struct Tags<'a, 'r> {
    log: &'a Log<'a, 'r>,
    reader: Reader<Text<'r>>,
    /// The text of the latest tag.
    buffer: Vec<u8>,
    /// Whether the latest element closed itself, and its end has yet to be given.
    is_closing: bool,
    /// Whether a no-break space stands for a space in a tag. The parser takes it for part of a name, and a value is lost.
    has_false_space: bool,
    /// The name of the latest element, if that is [`Element::Other`].
    pub name: String,
    /// The `key` of the latest element, or the `name` of a classifier.
    pub key: String,
    /// The `value` of the latest element, or the `keys` of a classifier.
    pub value: String,
    pub has_value: bool,
}

fn has_no_break_space(name: &[u8]) -> bool {
    memchr::memmem::find(name, "\u{a0}".as_bytes()).is_some()
}

impl<'a, 'r> Tags<'a, 'r> {
    pub fn new(log: &'a Log<'a, 'r>, text: Text<'r>) -> Self {
        let mut reader = Reader::from_reader(text);
        reader.config_mut().trim_text_start = true;
        let (name, key, value) = Default::default();
        Self {
            log,
            reader,
            buffer: Vec::new(),
            is_closing: false,
            has_false_space: false,
            name,
            key,
            value,
            has_value: false,
        }
    }

    /// The line on which the latest tag begins.
    pub fn line(&mut self) -> u64 {
        self.reader.get_mut().line().saturating_sub(line_breaks(&self.buffer)).max(1)
    }

    /// The next element within the open one, which `parent` names, or nothing at its end.
    /// An element that is given is open until its own end has been read.
    pub fn child(&mut self, parent: &str) -> Result<Option<Element>, Diagnostic> {
        let element = self.next()?;
        if element.is_none() && self.reader.get_ref().has_ended() {
            let line = self.reader.get_mut().line();
            return Err(cut_off(self.log, line, &format!("it ends within {parent}")));
        }
        Ok(element)
    }

    /// Reads to the end of the open element, which lies within `parent`.
    pub fn skip(&mut self, parent: &str) -> Result<(), Diagnostic> {
        let mut depth = 1_u64;
        while depth > 0 {
            depth = if self.child(parent)?.is_some() { depth + 1 } else { depth - 1 };
        }
        Ok(())
    }

    /// The next element, or nothing at the end of an element or of the file.
    pub fn next(&mut self) -> Result<Option<Element>, Diagnostic> {
        if std::mem::take(&mut self.is_closing) {
            return Ok(None);
        }
        let mut buffer = std::mem::take(&mut self.buffer);
        let element = loop {
            buffer.clear();
            self.reader.get_mut().begin_item();
            match self.reader.read_event_into(&mut buffer) {
                Ok(Event::Start(tag)) => break self.open(&tag).map(Some),
                Ok(Event::Empty(tag)) => {
                    self.is_closing = true;
                    break self.open(&tag).map(Some);
                }
                Ok(Event::End(_) | Event::Eof) => break Ok(None),
                Ok(_) => {}
                Err(error) => break Err(error),
            }
        };
        self.buffer = buffer;
        if self.has_false_space {
            let message = self.log.at(self.line(), "this tag has a no-break space, which is no space in XML");
            return Err(Diagnostic::error("bad-log", message).help("replace it by a plain space"));
        }
        element.map_err(|error| self.fault(&error))
    }

    fn open(&mut self, tag: &BytesStart) -> Result<Element, Error> {
        let element = match tag.local_name().as_ref() {
            b"string" | b"date" | b"id" => Element::Textual,
            b"int" | b"float" | b"boolean" | b"long" | b"double" => Element::Typed,
            b"event" => Element::Event,
            b"trace" => Element::Trace,
            b"list" | b"container" => Element::Collection,
            b"log" => Element::Log,
            b"global" => Element::Global,
            b"classifier" => Element::Classifier,
            other => {
                self.has_false_space |= has_no_break_space(tag.name().as_ref());
                self.name = String::from_utf8_lossy(other).into_owned();
                Element::Other
            }
        };
        self.key.clear();
        self.value.clear();
        self.has_value = false;
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute?;
            let target = match (attribute.key.as_ref(), element == Element::Classifier) {
                (b"key", false) | (b"name", true) => &mut self.key,
                (b"value", false) | (b"keys", true) => {
                    self.has_value = true;
                    &mut self.value
                }
                (other, _) => {
                    self.has_false_space |= has_no_break_space(other);
                    continue;
                }
            };
            target.clear();
            target.push_str(&attribute.normalized_value(XmlVersion::Implicit1_0)?);
        }
        Ok(element)
    }

    fn fault(&mut self, error: &Error) -> Diagnostic {
        let text = self.reader.get_mut();
        match error {
            Error::Io(error) => text.fault(self.log, error),
            Error::Syntax(error) if text.has_ended() || text.lacks_last_break() => {
                // The line break that ends the file is among those of the unfinished tag.
                let start = (text.line() + 1).saturating_sub(line_breaks(&self.buffer)).clamp(1, text.line());
                let part = if *error == SyntaxError::UnclosedComment { "comment" } else { "tag" };
                cut_off(self.log, start, &format!("the {part} that begins here never ends"))
            }
            _ => {
                let line = self.line();
                let tag = show(&String::from_utf8_lossy(&self.buffer));
                let message = format!("the log is not well-formed XML at {tag}");
                let cause = safe(&error.to_string());
                Diagnostic::error("bad-log", self.log.at(line, message)).help(cause)
            }
        }
    }
}
