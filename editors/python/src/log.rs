//! A log, with the keywords that say how to read it.

use crate::load::Source;
use ddsac::Log;
use pyo3::prelude::*;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    case_column: Option<String>,
    activity_column: Option<String>,
    time_column: Option<String>,
    separator: Option<char>,
    decimal: Option<char>,
    date_format: Option<String>,
    classifier: Option<String>,
    all_lifecycles: bool,
}

impl Reading {
    pub fn of(&self, source: Source) -> Log {
        let log = match source {
            Source::Content(name, content) => Log::bytes(&name, &*content),
            Source::File(path) => Log::file(path),
        };
        let log = self.case_column.as_deref().into_iter().fold(log, Log::case_column);
        let log = self.activity_column.as_deref().into_iter().fold(log, Log::activity_column);
        let log = self.time_column.as_deref().into_iter().fold(log, Log::time_column);
        let log = self.separator.into_iter().fold(log, Log::separator);
        let log = self.decimal.into_iter().fold(log, Log::decimal);
        let log = self.date_format.as_deref().into_iter().fold(log, Log::date_format);
        self.classifier.as_deref().into_iter().fold(log, Log::classifier).all_lifecycles(self.all_lifecycles)
    }
}
