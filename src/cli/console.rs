//! Standard output and standard error.

use super::Status;
use crate::base::source::{Diagnostic, Sources};
use crate::report::{self, ColorMode};
use anstream::AutoStream;
use anstream::stream::{AsLockedWrite, RawStream};
use clap::ColorChoice;
use std::io::{self, ErrorKind, IsTerminal, Write};

pub struct Console {
    /// For standard output.
    pub color: ColorMode,
    /// For standard error.
    pub error_color: ColorMode,
    /// Why standard output takes no more.
    fault: Option<ErrorKind>,
}

impl Console {
    pub fn new(choice: ColorChoice) -> Self {
        Self { color: color(choice, &io::stdout()), error_color: color(choice, &io::stderr()), fault: None }
    }

    /// Writes to standard output at once.
    pub fn print(&mut self, text: &str) {
        if self.is_closed() {
            return;
        }
        if let Err(error) = write(io::stdout(), self.color, text) {
            self.fault = Some(error.kind());
            // A reader that has seen enough, such as `head`, is no fault.
            if error.kind() != ErrorKind::BrokenPipe {
                self.complain(&Diagnostic::error("cannot-write", format!("cannot write the output: {error}")));
            }
        }
    }

    /// Prints the text of a model. A file gets the names exactly; a terminal would act on control characters in them.
    pub fn print_model(&mut self, text: String) {
        self.print(&if io::stdout().is_terminal() { report::safe_lines(&text) } else { text });
    }

    pub fn is_closed(&self) -> bool {
        self.fault.is_some()
    }

    /// Writes to standard error. If that fails, there is nowhere to say so.
    pub fn tell(&self, text: &str) {
        let _ = write(io::stderr(), self.error_color, text);
    }

    pub fn diagnose(&self, sources: &Sources, diagnostics: &[Diagnostic]) {
        self.tell(&report::terminal::diagnostics::all(sources, diagnostics, self.error_color));
    }

    /// Reports a diagnostic that points at no source.
    pub fn complain(&self, diagnostic: &Diagnostic) {
        self.diagnose(&Sources::default(), std::slice::from_ref(diagnostic));
    }

    /// Output that was lost, other than to a closed pipe, must not pass for success.
    pub fn status(&self) -> Status {
        if matches!(self.fault, None | Some(ErrorKind::BrokenPipe)) { Status::Success } else { Status::BadInput }
    }
}

fn color(choice: ColorChoice, stream: &impl RawStream) -> ColorMode {
    match choice {
        ColorChoice::Always => ColorMode::Colored,
        ColorChoice::Auto if AutoStream::choice(stream) != anstream::ColorChoice::Never => ColorMode::Colored,
        ColorChoice::Auto | ColorChoice::Never => ColorMode::Plain,
    }
}

fn write(mut stream: impl RawStream + AsLockedWrite, color: ColorMode, text: &str) -> io::Result<()> {
    let send = |stream: &mut dyn Write| stream.write_all(text.as_bytes()).and_then(|()| stream.flush());
    // `AutoStream` turns colours into what an old Windows console understands.
    if color == ColorMode::Colored { send(&mut AutoStream::always(stream)) } else { send(&mut stream) }
}
