//! An event log, and how to read it.

use super::{Cancel, disk};
use crate::base::source::Diagnostic;
use crate::driver::replay::LogOptions;
use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// An event log in XES or CSV, packed with gzip or not, to [replay](crate::Model::replay).
///
/// Each way of reading it means what the flag of `ddsac replay` with the same name does, and messages name that flag.
#[derive(Clone, derive_more::Debug)]
#[debug("Log {{ name: {name:?}, .. }}")]
#[must_use]
pub struct Log {
    pub(super) name: String,
    source: Source<'static>,
    pub(super) options: LogOptions,
}

#[derive(Clone)]
pub(super) enum Source<'a> {
    File(PathBuf),
    Bytes(Cow<'a, [u8]>),
}

impl Log {
    /// The log at this path. It is read with each replay.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self::new(&path.as_ref().to_string_lossy(), Source::File(path.as_ref().to_owned()))
    }

    /// The content of a file, which messages call `name`.
    pub fn bytes(name: &str, content: impl Into<Vec<u8>>) -> Self {
        Self::new(name, Source::Bytes(content.into().into()))
    }

    fn new(name: &str, source: Source<'static>) -> Self {
        Self { name: name.to_owned(), source, options: LogOptions::default() }
    }

    /// Names the column, or the attribute of a trace, with the ids of the cases.
    pub fn case_column(mut self, name: &str) -> Self {
        self.options.case_column = Some(name.to_owned());
        self
    }

    /// Names the column, or the attribute of an event, with the activities.
    pub fn activity_column(mut self, name: &str) -> Self {
        self.options.activity_column = Some(name.to_owned());
        self
    }

    /// Names the column, or the attribute of an event, with the times. `none` keeps the order of the file.
    pub fn time_column(mut self, name: &str) -> Self {
        self.options.time_column = Some(name.to_owned());
        self
    }

    /// Says what stands between the cells of a row.
    pub fn separator(mut self, separator: char) -> Self {
        self.options.separator = Some(separator);
        self
    }

    /// Gives the decimal mark: `.` or `,`.
    pub fn decimal(mut self, mark: char) -> Self {
        self.options.decimal = Some(mark);
        self
    }

    /// Says how times are written: `dmy`, `mdy`, a pattern such as `%d.%m.%Y %H:%M`, `seconds`, `milliseconds` or `excel`.
    pub fn date_format(mut self, format: &str) -> Self {
        self.options.date_format = Some(format.to_owned());
        self
    }

    /// Names the activities by this classifier of an XES log.
    pub fn classifier(mut self, name: &str) -> Self {
        self.options.classifier = Some(name.to_owned());
        self
    }

    /// Takes every event, and not only those whose `lifecycle:transition` is `complete`, as `--lifecycle all` does.
    pub fn all_lifecycles(mut self, all: bool) -> Self {
        self.options.all_lifecycles = all;
        self
    }

    /// Its bytes, in a form that can be read again and again. What comes from a pipe is kept in memory for that.
    pub(super) fn rereadable(&self) -> Result<Source<'_>, Diagnostic> {
        match &self.source {
            Source::Bytes(content) => Ok(Source::Bytes(Cow::Borrowed(content))),
            Source::File(path) => {
                let source = match path.is_file() {
                    true => File::open(path).map(|_| Source::File(path.clone())),
                    false => fs::read(path).map(|content| Source::Bytes(content.into())),
                };
                source.map_err(|error| disk::unreadable_log(path, &error))
            }
        }
    }
}

impl Source<'_> {
    /// Reading fails once it is cancelled, since a whole pass over a table comes before its first case.
    pub(super) fn open<'a>(&'a self, cancel: &'a Cancel) -> io::Result<Box<dyn Read + 'a>> {
        Ok(match self {
            Self::File(path) => Box::new(Cancellable(File::open(path)?, cancel)),
            Self::Bytes(content) => Box::new(Cancellable(&**content, cancel)),
        })
    }
}

struct Cancellable<'a, R>(R, &'a Cancel);

impl<R: Read> Read for Cancellable<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.is_cancelled() { Err(io::Error::other("cancelled")) } else { self.0.read(buffer) }
    }
}
