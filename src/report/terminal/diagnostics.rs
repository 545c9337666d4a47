//! Errors and warnings as text: in full through codespan-reporting, or one to a line.

use crate::base::source::{Diagnostic, FileId, Label, Sources};
use crate::report::excerpt::excerpt;
use crate::report::text::{BAD, ColorMode, STRONG, UNSURE, safe, safe_lines, shorten};
use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files::{self, Files, SimpleFile};
use codespan_reporting::term::termcolor::Color;
use codespan_reporting::term::{self, termcolor::Buffer};
use codespan_reporting::term::{Styles, StylesWriter};
use indexmap::IndexSet;
use std::ops::Range;

/// A message that quotes an enormous name or number is cut to this many columns.
const LONGEST_MESSAGE: usize = 1000;

/// Each diagnostic [in full](full).
pub fn all<'a>(sources: &Sources, diagnostics: impl IntoIterator<Item = &'a Diagnostic>, color: ColorMode) -> String {
    diagnostics.into_iter().map(|diagnostic| full(sources, diagnostic, color)).collect()
}

/// The message, the source lines with their labels, the help, and an empty line.
pub fn full(sources: &Sources, diagnostic: &Diagnostic, color: ColorMode) -> String {
    let severity = if diagnostic.is_error() { codespan::Severity::Error } else { codespan::Severity::Warning };
    let help = |help: &String| format!("help: {}", shorten(&safe_lines(help), LONGEST_MESSAGE));
    let head = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code)
        .with_message(message(&diagnostic.message))
        .with_notes(diagnostic.help.iter().map(help).collect());
    render(sources, head, &diagnostic.labels, |rank| rank == 0, &Styles::default(), color)
        .unwrap_or_else(|_| short(sources, diagnostic, color))
}

/// The source lines with the labels, and an empty line. Those labels that are not `is_red` have the colour `others`.
pub fn on_source(
    sources: &Sources,
    labels: &[Label],
    is_red: impl Fn(usize) -> bool,
    others: Color,
    color: ColorMode,
) -> String {
    let mut styles = Styles::default();
    styles.secondary_label.set_fg(Some(others));
    let text = render(sources, codespan::Diagnostic::note(), labels, is_red, &styles, color).unwrap_or_default();
    text.split_once('\n').map(|(_, source)| source.to_owned()).unwrap_or_default()
}

fn render(
    sources: &Sources,
    mut head: codespan::Diagnostic<usize>,
    labels: &[Label],
    is_primary: impl Fn(usize) -> bool,
    styles: &Styles,
    color: ColorMode,
) -> Result<String, files::Error> {
    let files: IndexSet<FileId> = labels.iter().map(|label| label.span.file).collect();
    let mut shown = Shown(Vec::new());
    for (index, &file) in files.iter().enumerate() {
        let here = || labels.iter().enumerate().filter(|(_, label)| label.span.file == file);
        let spans: Vec<_> = here().map(|(_, label)| label.span).collect();
        let excerpt = excerpt(sources.get(file), &spans);
        let mut places = Vec::new();
        for ((rank, label), range) in here().zip(excerpt.ranges) {
            places.push((range.start, sources.place(label.span).column));
            let style = if is_primary(rank) { codespan::LabelStyle::Primary } else { codespan::LabelStyle::Secondary };
            head.labels.push(codespan::Label::new(style, index, range).with_message(message(&label.message)));
        }
        let file = SimpleFile::new(safe(&sources.get(file).name), excerpt.text);
        shown.0.push(ShownFile { file, lines_before: excerpt.lines_before, places });
    }
    let mut buffer = if color == ColorMode::Plain { Buffer::no_color() } else { Buffer::ansi() };
    let mut writer = StylesWriter::new(&mut buffer, styles);
    term::emit_to_write_style(&mut writer, &term::Config::default(), &shown, &head)?;
    Ok(String::from_utf8_lossy(buffer.as_slice()).into_owned())
}

/// `file:line:column: error[code]: message`, as editors and CI systems read it.
pub fn short(sources: &Sources, diagnostic: &Diagnostic, color: ColorMode) -> String {
    let place =
        diagnostic.labels.first().map_or(String::new(), |label| safe(&format!("{}: ", sources.place(label.span))));
    let style = if diagnostic.is_error() { BAD } else { UNSURE };
    let kind = color.paint(style.bold(), &format!("{}[{}]", diagnostic.severity.as_ref(), diagnostic.code));
    format!("{place}{kind}: {}\n", color.paint(STRONG, &message(&diagnostic.message)))
}

fn message(text: &str) -> String {
    shorten(&safe(text), LONGEST_MESSAGE)
}

struct ShownFile {
    file: SimpleFile<String, String>,
    lines_before: usize,
    /// Where each label starts, in the excerpt, and its column in the source.
    places: Vec<(usize, usize)>,
}

/// Excerpts that answer with the line and column numbers of their sources.
struct Shown(Vec<ShownFile>);

impl<'a> Files<'a> for Shown {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(self.0[id].file.name())
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(self.0[id].file.source())
    }

    fn line_index(&'a self, id: usize, offset: usize) -> Result<usize, files::Error> {
        self.0[id].file.line_index((), offset)
    }

    fn line_range(&'a self, id: usize, line: usize) -> Result<Range<usize>, files::Error> {
        self.0[id].file.line_range((), line)
    }

    fn line_number(&'a self, id: usize, line: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].lines_before + line + 1)
    }

    fn column_number(&'a self, id: usize, _line: usize, offset: usize) -> Result<usize, files::Error> {
        let place = self.0[id].places.iter().find(|&&(start, _)| start == offset);
        place.map(|&(_, column)| column).ok_or(files::Error::InvalidCharBoundary { given: offset })
    }
}
