//! The rows of a CSV file, each with its line.

use crate::base::source::Diagnostic;
use crate::frontend::log::Log;
use crate::frontend::log::cell::Cell;
use crate::frontend::log::text::{Text, line_breaks};
use csv::{ErrorKind, Reader, ReaderBuilder, StringRecord};

pub struct Rows<'a, 'r> {
    log: &'a Log<'a, 'r>,
    reader: Reader<Text<'r>>,
    /// The cells of the latest row.
    pub record: StringRecord,
    /// The line on which it begins.
    pub line: u64,
}

impl<'a, 'r> Rows<'a, 'r> {
    pub fn new(log: &'a Log<'a, 'r>, text: Text<'r>, separator: u8) -> Self {
        let reader = ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text);
        Self { log, reader, record: StringRecord::new(), line: 0 }
    }

    /// The rows from the start of the log.
    pub fn open(log: &'a Log<'a, 'r>, separator: u8) -> Result<Self, Diagnostic> {
        Ok(Self::new(log, Text::open(log)?.0, separator))
    }

    /// Moves to the next row that is not blank, if there is one.
    pub fn advance(&mut self) -> Result<bool, Diagnostic> {
        loop {
            self.reader.get_mut().begin_item();
            match self.reader.read_record(&mut self.record) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(error) => {
                    return Err(match error.kind() {
                        ErrorKind::Io(error) => self.reader.get_mut().fault(self.log, error),
                        _ => Diagnostic::error("bad-log", self.log.at(self.reader.position().line(), error)),
                    });
                }
            }
            let last_line =
                self.reader.position().line().saturating_sub(line_breaks(self.record.as_slice().as_bytes()));
            // Every line ends in a break, so only a row with an open quote reaches the end of the text.
            if self.reader.get_ref().has_ended() {
                let message = self.log.at(last_line, "the log is cut off, or a quote in this row is never closed");
                return Err(Diagnostic::error("cut-off-log", message).help("close the quote, or export the log again"));
            }
            self.line = last_line.saturating_sub(1);
            if self.record.iter().any(|cell| !matches!(cell.trim(), "" | "\u{1a}")) {
                return Ok(true);
            }
        }
    }

    /// A cell of the latest row. One beyond its end is empty.
    pub fn cell(&self, column: usize) -> Cell<'_> {
        Cell::new(self.record.get(column).unwrap_or(""))
    }

    /// Whether the file ends with the latest row, and without a line break.
    pub fn is_unfinished(&self) -> bool {
        self.reader.get_ref().lacks_last_break()
    }
}
