//! The rows below the header, as far as they have its shape.

use super::header::{Header, name_in};
use super::rows::Rows;
use crate::base::source::Diagnostic;
use crate::base::text::count;
use crate::frontend::log::Log;
use crate::frontend::log::text::cut_off;
use crate::frontend::log::value::{is_null, spelled};
use itertools::Itertools;
use std::borrow::Cow;

pub struct Body<'a, 'r> {
    log: &'a Log<'a, 'r>,
    header: &'a Header,
    pub rows: Rows<'a, 'r>,
    /// The number of columns up to the last that has a name.
    width: usize,
    /// Whether an earlier row has left out its last cells.
    is_ragged: bool,
}

impl<'a, 'r> Body<'a, 'r> {
    pub fn open(log: &'a Log<'a, 'r>, header: &'a Header) -> Result<Self, Diagnostic> {
        let mut rows = Rows::open(log, header.separator)?;
        while rows.line < header.line && rows.advance()? {}
        let width = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        Ok(Self { log, header, rows, width, is_ragged: false })
    }

    /// Moves to the next row that is neither blank nor the header again, if there is one.
    pub fn advance(&mut self) -> Result<bool, Diagnostic> {
        while self.rows.advance()? {
            if !self.is_header()? {
                return self.check_length().map(|()| true);
            }
        }
        Ok(false)
    }

    fn is_header(&self) -> Result<bool, Diagnostic> {
        let (names, columns) = (&self.header.names, &self.header.columns);
        let is_repeated = |column: usize| name_in(&self.rows, column) == names[column];
        // The first test spares nearly every row the copies that the others make.
        let may_be = spelled(self.activity()).ends_with(&names[columns.activity]);
        if !(may_be && is_repeated(columns.activity) && is_repeated(columns.case)) {
            return Ok(false);
        }
        if (0..names.len()).all(is_repeated) {
            return Ok(true);
        }
        let message = format!("this header differs from that on line {}", self.header.line);
        Err(Diagnostic::error("bad-log", self.log.at(self.rows.line, message)).help("give all rows the same columns"))
    }

    fn check_length(&mut self) -> Result<(), Diagnostic> {
        let (rows, most) = (&self.rows, self.header.names.len());
        let length = rows.record.len();
        if length < self.width {
            if rows.is_unfinished() && !self.is_ragged {
                let sign = format!("its last row has {length} of {}", count(self.width, "cell"));
                return Err(cut_off(self.log, rows.line, &sign));
            }
            self.is_ragged = true;
        }
        if (most..length).all(|column| rows.cell(column).text.is_empty()) {
            return Ok(());
        }
        let message = format!("this row has {length} cells, but the header on line {} has {most}", self.header.line);
        Err(Diagnostic::error("bad-log", self.log.at(rows.line, message))
            .help("put double quotes around a cell that has the separator in it, with no space before them"))
    }

    /// Whether the row has no case, no activity and no time, as one with units or sums.
    pub fn is_note(&self) -> bool {
        self.activity().is_empty() && self.id().is_empty() && is_null(&self.time())
    }

    pub fn id(&self) -> Cow<'_, str> {
        spelled(self.rows.cell(self.header.columns.case).text)
    }

    pub fn activity(&self) -> &str {
        self.rows.cell(self.header.columns.activity).text.trim()
    }

    pub fn transition(&self) -> &str {
        self.header.columns.lifecycle.map_or("", |column| self.rows.cell(column).text)
    }

    /// The text of the time, which is empty if there is none.
    pub fn time(&self) -> Cow<'_, str> {
        match &self.header.columns.time[..] {
            [column] => self.rows.cell(*column).text.into(),
            columns => columns.iter().map(|&it| self.rows.cell(it).text).filter(|it| !it.is_empty()).join(" ").into(),
        }
    }
}
