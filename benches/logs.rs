//! `replay` beside pm4py on the sample logs, and on generated logs of a million and of ten million events.
//!
//! `DDSAC_TEST_PM4PY` names a Python that has pm4py.

use serde_json::Value;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use wait4::Wait4;

const REPEATS: usize = 5;
const LEAST_LEAD: u128 = 20;
const LONGEST_MILLION: Duration = Duration::from_secs(10);
const MOST_MEMORY: u64 = 200_000_000;
/// For ten times the events.
const MOST_GROWTH: u32 = 12;
const MODEL: &str = "examples/fines.ddsa";

/// Prints the seconds that reading both files and replaying take, after the import, and the cases that fit.
const PM4PY: &str = "
import sys, time, pm4py
started = time.perf_counter()
log, net = pm4py.read_xes(sys.argv[2], return_legacy_log_object=True), pm4py.read_pnml(sys.argv[1])
fitting = sum(case['trace_is_fit'] for case in pm4py.conformance_diagnostics_token_based_replay(log, *net))
print(round((time.perf_counter() - started) * 1e6), fitting)";

fn median<T: Ord>(mut all: Vec<T>) -> T {
    all.sort();
    all.swap_remove(all.len() / 2)
}

/// The time and the peak memory of the whole process, and its first line.
fn replay(model: &Path, log: &Path, flags: &[&str]) -> io::Result<(Duration, u64, String)> {
    let mut output = tempfile::NamedTempFile::new()?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_ddsac"));
    command
        .arg("replay")
        .args([model, log])
        .args(flags)
        .stdout(output.as_file_mut().try_clone()?)
        .stderr(Stdio::null());
    let started = Instant::now();
    let ended = command.spawn()?.wait4()?;
    let time = started.elapsed();
    if !matches!(ended.status.code(), Some(0 | 1)) {
        return Err(io::Error::other(format!("`replay` of {} ended with {}", log.display(), ended.status)));
    }
    let mut first = Vec::new();
    io::BufRead::read_until(&mut io::BufReader::new(io::Read::take(output.reopen()?, 1 << 20)), b'\n', &mut first)?;
    Ok((time, ended.rusage.maxrss, String::from_utf8_lossy(&first).trim_end().to_owned()))
}

fn beside_pm4py(misses: &mut Vec<String>) -> io::Result<()> {
    let python = std::env::var_os("DDSAC_TEST_PM4PY").unwrap_or("python3".into());
    println!("| Log | Cases that fit | ddsac | pm4py | Ratio |\n|---|--:|--:|--:|--:|");
    for name in ["a12", "a32"] {
        let [net, log] =
            [".pnml", "f0n20.xes.gz"].map(|end| Path::new("../shared/samples/logs").join(format!("{name}{end}")));
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for _ in 0..REPEATS {
            ours.push(replay(&net, &log, &[])?.0.as_micros());
            let printed = Command::new(&python).args(["-c", PM4PY]).args([&net, &log]).output()?;
            let text = String::from_utf8_lossy(&printed.stdout);
            let numbers = text.lines().last().and_then(|line| line.split_once(' '));
            let numbers =
                numbers.and_then(|(time, fitting)| Some((time.parse::<u128>().ok()?, fitting.parse::<u64>().ok()?)));
            theirs
                .push(numbers.ok_or_else(|| io::Error::other(String::from_utf8_lossy(&printed.stderr).into_owned()))?);
        }
        let report: Value = serde_json::from_str(&replay(&net, &log, &["--format", "json"])?.2)?;
        let (ours, (theirs, fitting)) = (median(ours), median(theirs));
        println!("| `{name}` | {fitting} | {} ms | {} ms | {}× |", ours / 1000, theirs / 1000, theirs / ours);
        misses.extend((theirs < LEAST_LEAD * ours || report["summary"]["fit"] != fitting).then(|| name.to_owned()));
    }
    Ok(())
}

/// An activity, and its attribute if it has one.
type Event = (&'static str, Option<(&'static str, String)>);

/// A fine with amounts of its own. Each tenth spells its number in its steps, and so is a variant that no other case has.
/// One in eight of the rest is underpaid, and one in a hundred has a penalty that is too high.
fn fine(number: u64, rng: &mut fastrand::Rng) -> Vec<Event> {
    let money = |key, cents: u64| Some((key, format!("{}.{:02}", cents / 100, cents % 100)));
    let (mut amount, mut paid) = (rng.u64(5_000..50_000), 0);
    let mut events = vec![("create", money("amount", amount)), ("send", None)];
    let mut digits = if number.is_multiple_of(10) { 9 + number / 10 } else { rng.u64(..9) };
    while digits > 0 {
        let cents = rng.u64(1..200);
        events.push(match digits % 3 {
            0 => ("appeal", Some(("upheld", "false".into()))),
            1 => {
                paid += cents;
                ("pay", money("sum", cents))
            }
            _ => {
                amount += if rng.u8(..100) == 0 { 9_000 } else { cents };
                ("penalty", money("amount", amount))
            }
        });
        digits /= 3;
    }
    events.push(match rng.u8(..8) {
        0 => ("pay", money("sum", 1)),
        1 | 2 => ("collect", None),
        _ => ("pay", money("sum", amount - paid)),
    });
    events
}

fn generate(path: &Path, least_events: usize, is_xes: bool) -> io::Result<()> {
    let (mut out, mut rng, mut events) = (BufWriter::new(File::create(path)?), fastrand::Rng::with_seed(1), 0);
    writeln!(out, "{}", if is_xes { "<log>" } else { "case,activity,timestamp,clerk,amount,sum,upheld" })?;
    for number in 0.. {
        if events >= least_events {
            break;
        }
        if is_xes {
            writeln!(out, "<trace>\n  <string key=\"concept:name\" value=\"F{number}\"/>")?;
        }
        for (day, (activity, attribute)) in fine(number, &mut rng).into_iter().enumerate() {
            let (time, clerk) =
                (format!("2025-03-{:02}T09:{:02}:00+01:00", 1 + day, rng.u8(..60)), ["north", "south"][rng.usize(..2)]);
            if is_xes {
                writeln!(
                    out,
                    "  <event>\n    <string key=\"concept:name\" value=\"{activity}\"/>\n    <date key=\"time:timestamp\" value=\"{time}\"/>"
                )?;
                if let Some((key, value)) = &attribute {
                    writeln!(
                        out,
                        "    <{} key=\"{key}\" value=\"{value}\"/>",
                        if *key == "upheld" { "boolean" } else { "float" }
                    )?;
                }
                writeln!(out, "    <string key=\"clerk\" value=\"{clerk}\"/>\n  </event>")?;
            } else {
                let cell = |column| attribute.as_ref().filter(|(key, _)| *key == column).map_or("", |(_, value)| value);
                writeln!(
                    out,
                    "F{number},{activity},{time},{clerk},{},{},{}",
                    cell("amount"),
                    cell("sum"),
                    cell("upheld")
                )?;
            }
            events += 1;
        }
        out.write_all(if is_xes { b"</trace>\n" } else { b"" })?;
    }
    out.write_all(if is_xes { b"</log>\n" } else { b"" })?;
    out.flush()
}

fn at_scale(misses: &mut Vec<String>) -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    println!("\n| Log | Flags | A million events | Memory | Ten million | Memory |\n|---|---|--:|--:|--:|--:|");
    for format in ["xes", "csv"] {
        let [small, large] = ["small", "large"].map(|size| folder.path().join(format!("{size}.{format}")));
        generate(&small, 1_000_000, format == "xes")?;
        generate(&large, 10_000_000, format == "xes")?;
        for flags in [&[][..], &["--format", "json"], &["--rules", "examples/fines.decl"]] {
            let runs: io::Result<Vec<_>> = (0..3).map(|_| replay(Path::new(MODEL), &small, flags)).collect();
            let ((time, memory, first), (longer, more, _)) = (median(runs?), replay(Path::new(MODEL), &large, flags)?);
            let [time_text, longer_text] = [time, longer].map(|it| format!("{it:.1?}"));
            println!(
                "| {format} | {} | {time_text} | {} MB | {longer_text} | {} MB |",
                flags.join(" "),
                memory / 1_000_000,
                more / 1_000_000
            );
            if flags.is_empty() {
                eprintln!("{first}");
            }
            let is_missed = time > LONGEST_MILLION || memory > MOST_MEMORY || longer > time * MOST_GROWTH;
            misses.extend(is_missed.then(|| format!("{format} {flags:?}")));
        }
        std::fs::remove_file(large)?;
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let mut misses = Vec::new();
    beside_pm4py(&mut misses)?;
    at_scale(&mut misses)?;
    if misses.is_empty() { Ok(()) } else { Err(io::Error::other(format!("too slow or too large: {misses:?}"))) }
}
