//! One claim, settled by `ddsac` and by Z3 in turn, each as a whole process.

use crate::z3;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::NamedTempFile;
use wait4::Wait4;

pub const LIMIT: Duration = Duration::from_secs(20);
/// Each is run this often, and the median counts. One that takes longer than `BRIEF` is run once.
const REPEATS: usize = 5;
const BRIEF: Duration = Duration::from_millis(500);
/// A longer run is not unrolled.
const MOST_STEPS: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Lap {
    pub time: Duration,
    /// In bytes.
    pub memory: u64,
    /// Whether a run decides the claim; `None` if there was no answer.
    pub run_exists: Option<bool>,
}

pub struct Race {
    pub ours: Lap,
    /// The length of our run, if it was unrolled.
    pub steps: Option<usize>,
    /// The better of Spacer and unrolling, and which that was.
    pub peer: Option<(Lap, &'static str)>,
}

fn ddsac(verb: &[&str], arguments: &[String]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ddsac"));
    command.args(verb).args(arguments);
    command
}

/// Runs a command, and has `read` make an answer of its exit status and output.
fn lap(mut command: Command, read: impl Fn(Option<i32>, &str) -> Result<Option<bool>, ()>) -> io::Result<Lap> {
    let mut file = tempfile::tempfile()?;
    command.stdout(file.try_clone()?).stderr(Stdio::null());
    let started = Instant::now();
    let ended =
        command.spawn().map_err(|error| io::Error::other(format!("cannot run {command:?}: {error}")))?.wait4()?;
    let (time, mut output) = (started.elapsed(), String::new());
    file.rewind()?;
    file.read_to_string(&mut output)?;
    let failure = |()| io::Error::other(format!("{command:?} ended with {}: {output}", ended.status));
    let run_exists = read(ended.status.code(), &output).map_err(failure)?;
    Ok(Lap { time: if run_exists.is_some() { time } else { LIMIT }, memory: ended.rusage.maxrss, run_exists })
}

fn ours(arguments: &[String], is_witness: bool) -> io::Result<Lap> {
    lap(ddsac(&["verify", "--timeout", &LIMIT.as_secs().to_string()], arguments), |status, _| match status {
        Some(status @ (0 | 1)) => Ok(Some((status == 0) == is_witness)),
        Some(3) => Ok(None),
        _ => Err(()),
    })
}

/// One of the peer's two ways.
struct Method {
    name: &'static str,
    script: NamedTempFile,
    /// Z3's last answer if a run exists.
    finds: &'static str,
    laps: Vec<Lap>,
}

impl Method {
    /// The script is what `writer` prints.
    fn new(name: &'static str, writer: &mut Command, finds: &'static str) -> io::Result<Self> {
        let script = tempfile::Builder::new().suffix(".smt2").tempfile()?;
        if !writer.stdout(script.reopen()?).stderr(Stdio::null()).status()?.success() {
            return Err(io::Error::other(format!("{writer:?} failed")));
        }
        Ok(Self { name, script, finds, laps: Vec::new() })
    }

    fn run(&mut self, limit: Duration) -> io::Result<()> {
        let mut command = z3::command();
        command.args(["fp.engine=spacer", &format!("-T:{}", limit.as_secs())]).arg(self.script.path());
        self.laps.push(lap(command, |_, output| match output.lines().last() {
            _ if output.contains("(error") => Err(()),
            Some(answer @ ("sat" | "unsat")) => Ok(Some(answer == self.finds)),
            Some("unknown" | "timeout") => Ok(None),
            _ => Err(()),
        })?);
        Ok(())
    }
}

fn median(laps: &mut [Lap]) -> Lap {
    laps.sort_by_key(|lap| lap.time);
    Lap { memory: laps.iter().map(|lap| lap.memory).max().unwrap_or(0), ..laps[laps.len() / 2] }
}

/// The length of our run, if there is one that can be unrolled.
fn steps(arguments: &[String]) -> io::Result<Option<usize>> {
    let output = ddsac(&["verify", "--format", "json"], arguments).output()?;
    let json: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    Ok(json["claims"][0]["trace"].as_array().map(|trace| trace.len() - 1).filter(|&steps| steps <= MOST_STEPS))
}

/// `arguments` select the claim. The time that the export takes is not counted against the peer.
pub fn race(arguments: &[String], is_witness: bool, with_peer: bool) -> io::Result<Race> {
    let (mut laps, mut methods) = (vec![ours(arguments, is_witness)?], Vec::new());
    let steps = if with_peer && laps[0].run_exists == Some(true) { steps(arguments)? } else { None };
    if with_peer {
        let spacer = Method::new("Spacer", &mut ddsac(&["export", "--format", "chc"], arguments), "unsat")?;
        if let Some(steps) = steps {
            // A child's peak memory counts that of its parent, so this process must stay small.
            let mut unroller = Command::new(std::env::current_exe()?);
            unroller.args(["unroll", &steps.to_string()]).stdin(spacer.script.reopen()?);
            methods.push(Method::new("unrolling", &mut unroller, "sat")?);
        }
        methods.push(spacer);
    }
    let is_brief = |laps: &[Lap]| laps.first().is_none_or(|lap| lap.time < BRIEF);
    for _ in 0..REPEATS {
        let mut limit = LIMIT;
        for method in methods.iter_mut().filter(|method| is_brief(&method.laps)) {
            method.run(limit)?;
            // Only the better time counts, so the second method need not run for much longer than the first.
            limit = limit.min(method.laps[0].time + Duration::from_secs(1));
        }
        if is_brief(&laps) && laps.len() < REPEATS {
            laps.push(ours(arguments, is_witness)?);
        }
    }
    let mut answers = methods.iter().flat_map(|method| &method.laps).chain(&laps).filter_map(|lap| lap.run_exists);
    if answers.next().is_some_and(|first| answers.any(|other| other != first)) {
        return Err(io::Error::other(format!("the verdicts differ on {arguments:?}")));
    }
    let peer = methods.iter_mut().map(|method| (median(&mut method.laps), method.name));
    Ok(Race { peer: peer.min_by_key(|(lap, _)| lap.time), ours: median(&mut laps), steps })
}
