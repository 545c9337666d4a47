//! `ddsac fmt`

use super::console::Console;
use super::folders::{self, Input, Wanted};
use super::output::Output;
use super::{Status, files, guarded};
use crate::api::disk;
use crate::base::source::{Diagnostic, Sources};
use crate::driver::MAX_FILE_SIZE;
use crate::frontend::declare;
use crate::frontend::syntax::{self, Unformatted};
use crate::report::{self};
use clap::Args;
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Fmt {
    /// `.ddsa` files, or folders of them; `-` formats standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with status 1 if there are any
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub fn run(&self, console: &mut Console) -> Status {
        let mut status = Status::Success;
        for Input { path, fault, .. } in folders::expand(&self.files, Wanted::OnlyDdsa) {
            let mut sources = Sources::default();
            let result = fault.map_or_else(|| self.file(&path, &mut sources, console), |fault| Err(vec![fault]));
            status = status.max(result.unwrap_or_else(|errors| {
                console.diagnose(&sources, &errors);
                files::status(&errors)
            }));
        }
        status
    }

    fn file(&self, path: &Path, sources: &mut Sources, console: &mut Console) -> Result<Status, Vec<Diagnostic>> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".into() } else { path.to_string_lossy() };
        let bytes = files::read(path).map_err(|error| vec![disk::unreadable(path, &error)])?;
        let text = source_text(&name, bytes).map_err(|error| vec![error])?;
        let file = sources.add(&*name, &text);
        let formatted = match guarded(|| syntax::format(file, &text)) {
            Some(Ok(formatted)) => formatted,
            Some(Err(Unformatted::SyntaxErrors(errors))) => return Err(errors),
            Some(Err(Unformatted::WouldChangeMeaning)) | None => {
                return Err(vec![files::internal_error(format!("cannot format `{name}`, so it is left as it is"))]);
            }
        };
        if self.check && formatted != text {
            let line = text.split('\n').zip(formatted.split('\n')).take_while(|(old, new)| old == new).count();
            let line = text.lines().count().min(line + 1);
            console.print(&format!("{}:{line}: not formatted\n", report::safe(&name)));
            return Ok(Status::Fails);
        }
        if is_stdin && !self.check {
            console.print_model(formatted);
        } else if formatted != text {
            Output::formatted(path).and_then(|file| file.write(&formatted)).map_err(|error| {
                let error = Diagnostic::error("cannot-write", format!("cannot write `{name}`: {error}"));
                vec![error.help("it is left as it is; the file and its folder must both be writable")]
            })?;
        }
        Ok(Status::Success)
    }
}

/// Other commands guess at an encoding, but a wrong guess that is written back would lose the text.
fn source_text(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let refusal = |why: &str| Diagnostic::error("cannot-format", format!("cannot format `{name}`: {why}"));
    if bytes.len() > MAX_FILE_SIZE {
        return Err(refusal(&format!("it is larger than {} MB", MAX_FILE_SIZE >> 20)));
    }
    let Some(text) = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0')) else {
        return Err(refusal("it is not UTF-8 text").help("save the file as UTF-8"));
    };
    if text.trim_start_matches('\u{feff}').trim_start().starts_with('<') {
        return Err(refusal("it is XML").help("`ddsac export --format ddsa` prints a net as a `.ddsa` file"));
    }
    if declare::is_declare(name, &text) {
        return Err(refusal("it is a Declare model").help("only `.ddsa` files are formatted"));
    }
    Ok(text)
}
