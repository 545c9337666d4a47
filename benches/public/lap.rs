//! One claim, put to one tool as a whole process.

use crate::z3;
use std::fmt;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use wait4::Wait4;

/// Of processor time. An answer that comes later does not count.
pub const LIMIT: Duration = Duration::from_secs(3);
/// An answer within this time is asked for three times, and the median counts.
const BRIEF: Duration = Duration::from_millis(200);

#[derive(Clone, Copy)]
pub struct Lap {
    pub holds: Option<bool>,
    pub time: Duration,
    /// In bytes.
    pub memory: u64,
}

impl fmt::Display for Lap {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let verdict = self.holds.map_or("-", |holds| if holds { "holds" } else { "fails" });
        write!(out, "{verdict:>5} {:>8.1?} {:>5} MB", self.time, self.memory >> 20)
    }
}

fn ddsac(verb: &str, model: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ddsac"));
    command.arg(verb).arg(model);
    command
}

/// `read` makes a verdict of the exit status and the first line of output, or fails on them.
fn lap(command: &mut Command, read: impl Fn(Option<i32>, &str) -> Option<Option<bool>>) -> io::Result<Lap> {
    let mut laps: Vec<Lap> = Vec::new();
    while laps.len() < 3 && laps.first().is_none_or(|lap| lap.time < BRIEF) {
        let (mut file, mut start) = (tempfile::tempfile()?, Vec::new());
        let ended = command.stdout(file.try_clone()?).stderr(Stdio::null()).spawn()?.wait4()?;
        file.rewind()?;
        // A child's peak memory counts that of its parent, so this process must stay small.
        file.take(200).read_to_end(&mut start)?;
        let (output, time) = (String::from_utf8_lossy(&start), ended.rusage.utime + ended.rusage.stime);
        let holds = read(ended.status.code(), output.lines().next().unwrap_or_default())
            .ok_or_else(|| io::Error::other(format!("{command:?} ended with {}: {output}", ended.status)))?;
        laps.push(Lap { holds: holds.filter(|_| time <= LIMIT), time, memory: ended.rusage.maxrss });
    }
    laps.sort_by_key(|lap| lap.time);
    Ok(laps[laps.len() / 2])
}

fn on_one_thread(command: &mut Command) -> io::Result<Lap> {
    lap(command.args(["--jobs", "1", "--timeout", &LIMIT.as_secs().to_string()]), |status, _| match status? {
        status @ (0 | 1) => Some(Some(status == 0)),
        status => (status == 3).then_some(None),
    })
}

pub fn ours(model: &Path, flags: &[&str]) -> io::Result<Lap> {
    on_one_thread(ddsac("verify", model).args(["--engine", "native"]).args(flags))
}

pub fn soundness(model: &Path) -> io::Result<Lap> {
    on_one_thread(&mut ddsac("sound", model))
}

/// The time that the export takes is not counted. A claim that is too large to export has no answer.
pub fn spacer(model: &Path, is_witness: bool) -> io::Result<Lap> {
    let clauses = tempfile::Builder::new().suffix(".smt2").tempfile()?;
    let mut export = ddsac("export", model);
    if !export.args(["--format", "chc"]).stdout(clauses.reopen()?).stderr(Stdio::null()).status()?.success() {
        return Ok(Lap { holds: None, time: Duration::ZERO, memory: 0 });
    }
    let limit = format!("-T:{}", LIMIT.as_secs());
    lap(z3::command().args(["fp.engine=spacer", &limit]).arg(clauses.path()), |_, answer| match answer {
        "sat" | "unsat" => Some(Some((answer == "unsat") == is_witness)),
        _ => ["unknown", "timeout"].contains(&answer).then_some(None),
    })
}

/// Whether the one claim of the model gets a certificate, and Z3 answers `unsat` to all its queries.
pub fn is_certified(model: &Path) -> io::Result<bool> {
    let folder = tempfile::tempdir()?;
    ddsac("verify", model).args(["--engine", "native", "--certificate"]).arg(folder.path()).output()?;
    let Some(certificate) = std::fs::read_dir(folder.path())?.next().transpose()? else { return Ok(false) };
    let answers = String::from_utf8_lossy(&z3::command().arg(certificate.path()).output()?.stdout).into_owned();
    Ok(!answers.is_empty() && answers.lines().all(|answer| answer == "unsat"))
}
