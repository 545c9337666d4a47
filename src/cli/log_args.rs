//! How to read a log, and the file that it is in.

use crate::api::disk;
use crate::base::source::Diagnostic;
use crate::driver::replay::LogOptions;
use clap::{Args, ValueEnum};
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Lifecycle {
    Complete,
    All,
}

#[derive(Args)]
#[command(next_help_heading = "Reading the log")]
pub struct LogArgs {
    /// The column with the ids of the cases
    #[arg(long, value_name = "NAME")]
    case_column: Option<String>,
    /// The column with the activities
    #[arg(long, value_name = "NAME")]
    activity_column: Option<String>,
    /// The column with the times, or `none` to keep the order of the file
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,
    /// What stands between the cells of a row, such as `;` or `tab`
    #[arg(long, value_name = "CHAR", value_parser = parse_separator)]
    separator: Option<char>,
    /// The decimal mark: `.` or `,`
    #[arg(long, value_name = "CHAR")]
    decimal: Option<char>,
    /// How times are written: `dmy`, `mdy`, a pattern such as `%d.%m.%Y %H:%M`, `seconds`, `milliseconds` or `excel`
    #[arg(long, value_name = "FORMAT")]
    date_format: Option<String>,
    /// Name the activities by this classifier of an XES log
    #[arg(long, value_name = "NAME")]
    classifier: Option<String>,
    /// Which events to take, by their `lifecycle:transition`
    #[arg(long, value_name = "WHICH", default_value = "complete")]
    lifecycle: Lifecycle,
}

fn parse_separator(text: &str) -> Result<char, &'static str> {
    if matches!(text, "tab" | "\\t") { Ok('\t') } else { text.parse().map_err(|_| "expected one character, or `tab`") }
}

impl LogArgs {
    pub fn options(&self) -> LogOptions {
        LogOptions {
            case_column: self.case_column.clone(),
            activity_column: self.activity_column.clone(),
            time_column: self.time_column.clone(),
            separator: self.separator,
            decimal: self.decimal,
            date_format: self.date_format.clone(),
            classifier: self.classifier.clone(),
            all_lifecycles: self.lifecycle == Lifecycle::All,
        }
    }
}

/// A log that can be read again and again. What comes from a pipe is kept in a temporary file for that.
pub struct LogFile {
    file: File,
    pub size: u64,
    /// How far the latest reading has come.
    position: AtomicU64,
}

impl LogFile {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let spooled = |source: &mut dyn Read| {
            let mut file = tempfile::tempfile()?;
            io::copy(source, &mut file).map(|_| file)
        };
        let file = match path {
            _ if path == "-" => spooled(&mut io::stdin()),
            _ if path.is_file() => File::open(path),
            _ => File::open(path).and_then(|mut pipe| spooled(&mut pipe)),
        };
        let opened = file.and_then(|file| Ok(Self { size: file.metadata()?.len(), file, position: AtomicU64::new(0) }));
        opened.map_err(|error| disk::unreadable_log(path, &error))
    }

    pub fn position(&self) -> u64 {
        self.position.load(Ordering::Relaxed)
    }

    pub fn reader(&self) -> impl Read {
        Reading { log: self, position: 0 }
    }
}

struct Reading<'a> {
    log: &'a LogFile,
    position: u64,
}

impl Read for Reading<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = &self.log.file;
        file.seek(io::SeekFrom::Start(self.position))?;
        let read = file.read(buffer)?;
        self.position += read as u64;
        self.log.position.store(self.position, Ordering::Relaxed);
        Ok(read)
    }
}
