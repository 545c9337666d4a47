//! `ddsac` without Z3 against Z3's Spacer, on the classic systems and with the same limit for each claim.
//!
//! `cargo bench --bench classics` allows 10 seconds; give another number after `--`. Spacer reads the output of
//! `export --format chc`. The program is `z3`, or the one that `Z3` names.

#[path = "../tests/support/classics.rs"]
mod classics;
#[path = "support/z3.rs"]
mod z3;

use classics::Claim;
use std::io;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

const UNKNOWN: &str = "unknown";

fn ddsac() -> Command {
    Command::new(env!("CARGO_BIN_EXE_ddsac"))
}

fn timed(command: &mut Command) -> io::Result<(Output, Duration)> {
    let started = Instant::now();
    let output = command.output().map_err(|error| io::Error::other(format!("cannot run {command:?}: {error}")))?;
    Ok((output, started.elapsed()))
}

fn failure(claim: &Claim, output: &Output) -> io::Error {
    io::Error::other(format!("{}: {output:?}", claim.title()))
}

fn native(claim: &Claim, seconds: &str) -> io::Result<(&'static str, Duration)> {
    let (output, time) =
        timed(ddsac().args(["verify", "--engine", "native", "--timeout", seconds]).args(claim.arguments()))?;
    match output.status.code() {
        Some(0) => Ok(("holds", time)),
        Some(1) => Ok(("fails", time)),
        Some(3) => Ok((UNKNOWN, time)),
        _ => Err(failure(claim, &output)),
    }
}

fn spacer(claim: &Claim, seconds: &str) -> io::Result<(&'static str, Duration)> {
    let (export, _) = timed(ddsac().args(["export", "--format", "chc"]).args(claim.arguments()))?;
    if !export.status.success() {
        return Err(failure(claim, &export));
    }
    let clauses = tempfile::Builder::new().suffix(".smt2").tempfile()?;
    std::fs::write(&clauses, export.stdout)?;
    let (output, time) = timed(z3::command().arg("fp.engine=spacer").arg(format!("-T:{seconds}")).arg(clauses.path()))?;
    // The clauses are satisfiable if no run decides the claim.
    match (String::from_utf8_lossy(&output.stdout).lines().next(), claim.kind == "witness") {
        (Some("sat"), false) | (Some("unsat"), true) => Ok(("holds", time)),
        (Some("sat"), true) | (Some("unsat"), false) => Ok(("fails", time)),
        (Some("unknown" | "timeout"), _) => Ok((UNKNOWN, time)),
        _ => Err(failure(claim, &output)),
    }
}

fn main() -> io::Result<()> {
    let seconds = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or("10".into());
    let version = z3::version()?;
    let (claims, mut settled) = (classics::claims()?, [0, 0]);
    println!("{:19}{:19}claim", "ddsac", "Spacer");
    for claim in &claims {
        let answers = [native(claim, &seconds)?, spacer(claim, &seconds)?];
        let cells = answers.map(|(verdict, time)| format!("{verdict:7} {time:>9.1?}  "));
        println!("{}{}", cells.concat(), claim.title());
        for ((verdict, _), count) in answers.into_iter().zip(&mut settled) {
            if verdict != claim.verdict && verdict != UNKNOWN {
                return Err(io::Error::other(format!("{} has the wrong verdict", claim.title())));
            }
            *count += usize::from(verdict != UNKNOWN);
        }
    }
    let [ours, theirs] = settled;
    println!("\nof {} claims, in {seconds} s each, ddsac settles {ours} and Spacer {theirs} ({version})", claims.len());
    Ok(())
}
