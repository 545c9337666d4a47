//! The peer of the benchmarks: the program `z3`, or the one that `Z3` names.

use std::io;
use std::process::Command;

pub fn command() -> Command {
    Command::new(std::env::var_os("Z3").unwrap_or("z3".into()))
}

pub fn version() -> io::Result<String> {
    let output = command().arg("--version").output();
    let output = output.map_err(|error| io::Error::other(format!("cannot run z3: {error}")))?;
    Ok(String::from_utf8_lossy(&output.stdout).trim().into())
}
