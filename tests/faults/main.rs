//! Shows that the tests can fail: `cargo test --test faults` plants each fault of `faults.tsv` in a copy of the source,
//! and runs the engine's unit tests on it. A line has a file, an expression that occurs once in it, and a wrong one.
//!
//! All faults go into one build, each behind a switch. Give line numbers after `--` to try only those.

use std::error::Error;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

const TESTS: [&str; 8] = [
    "--include-ignored",
    "analysis::conformance::",
    "engine::arith::",
    "engine::automaton::",
    "engine::solver::",
    "engine::tests::",
    "engine::reduction::symmetry::",
    "driver::family_tests::",
];
/// A fault that keeps the tests silent for this long has made one of them run for ever.
const SILENCE: Duration = Duration::from_secs(45);

const SWITCH: &str = "
fn planted(line: usize) -> bool {
    static LINE: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| std::env::var(\"FAULT\").unwrap().parse().unwrap());
    *LINE == line
}
";

/// Copies the package, plants the faults, and returns the program that runs the unit tests.
fn build(copy: &Path, faults: &[Vec<&str>]) -> Result<PathBuf, Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = Command::new("git").args(["ls-files", "-co", "--exclude-standard"]).current_dir(root).output()?.stdout;
    for name in String::from_utf8(files)?.lines() {
        let mut bytes = fs::read(root.join(name))?;
        for (fault, line) in faults.iter().zip(1..).filter(|(fault, _)| name.strip_prefix("src/") == Some(fault[0])) {
            let (text, right, wrong) = (String::from_utf8(bytes)?, fault[1], fault[2]);
            if text.matches(right).count() != 1 {
                return Err(format!("line {line}: `{right}` does not occur exactly once in {name}").into());
            }
            bytes =
                text.replace(right, &format!("(if crate::planted({line}) {{ {wrong} }} else {{ {right} }})")).into();
        }
        if name == "src/lib.rs" {
            bytes = [b"#![allow(warnings)]\n", &bytes[..], SWITCH.as_bytes()].concat();
        }
        let path = copy.join(name);
        if fs::read(&path).ok().as_ref() != Some(&bytes) {
            fs::create_dir_all(path.parent().unwrap_or(copy))?;
            fs::write(path, bytes)?;
        }
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["test", "--release", "--lib", "--no-run", "--message-format", "json-render-diagnostics"]);
    let output = cargo.current_dir(copy).stderr(Stdio::inherit()).output()?;
    let messages = output.stdout.lines().filter_map(|line| serde_json::from_str(&line.ok()?).ok());
    let mut programs =
        messages.filter_map(|message: serde_json::Value| message["executable"].as_str().map(PathBuf::from));
    Ok(programs.next().ok_or("the copy does not build")?)
}

/// The first test that fails with the fault of this line. Line 0 has none.
fn first_failure(program: &Path, copy: &Path, line: usize) -> Result<Option<String>, Box<dyn Error>> {
    let mut tests = Command::new(program);
    tests.args(TESTS).env("FAULT", line.to_string()).current_dir(copy);
    let mut tests = tests.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let (output, (sender, lines)) = (BufReader::new(tests.stdout.take().ok_or("no output")?), mpsc::channel());
    thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let failure = loop {
        match lines.recv_timeout(SILENCE) {
            Ok(text) if text.ends_with("FAILED") => break Some(text),
            Ok(_) => {}
            Err(mpsc::RecvTimeoutError::Timeout) => break Some("a test does not end".into()),
            Err(mpsc::RecvTimeoutError::Disconnected) => break (!tests.wait()?.success()).then(|| "a crash".into()),
        }
    };
    tests.kill()?;
    tests.wait()?;
    Ok(failure)
}

fn main() -> Result<(), Box<dyn Error>> {
    let faults: Vec<Vec<&str>> = include_str!("faults.tsv").lines().map(|line| line.split('\t').collect()).collect();
    let chosen: Vec<usize> = std::env::args().skip(1).map(|line| line.parse()).collect::<Result<_, _>>()?;
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join("faults");
    let program = build(&copy, &faults)?;
    if let Some(failure) = first_failure(&program, &copy, 0)? {
        return Err(format!("without a fault: {failure}").into());
    }
    let mut missed = Vec::new();
    for (fault, line) in faults.iter().zip(1..).filter(|(_, line)| chosen.is_empty() || chosen.contains(line)) {
        let failure = first_failure(&program, &copy, line)?;
        println!("{line:>3} {:28} {}", fault[0], failure.as_deref().unwrap_or("MISSED"));
        missed.extend(failure.is_none().then_some(line));
    }
    if missed.is_empty() { Ok(()) } else { Err(format!("no test notices the faults of lines {missed:?}").into()) }
}
