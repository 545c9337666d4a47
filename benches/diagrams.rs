//! `ddsac sound` on BPMN: three of Kräuter's diagrams with many parallel branches, each as a process of its own, and a
//! folder of small diagrams on one thread. Those come from the generator of the random comparison, so that about half
//! are unsound, and some are unbounded.
//!
//! It fails on a wrong verdict for one of the three, on a small diagram without a verdict, and past the limits below.

#[path = "../tests/integration/token_game/diagram.rs"]
mod diagram;
#[path = "../tests/integration/token_game/generate.rs"]
mod generate;
#[path = "../tests/integration/token_game/mutate.rs"]
mod mutate;
#[path = "../tests/integration/token_game/rules.rs"]
mod rules;
#[path = "../tests/integration/token_game/xml.rs"]
mod xml;

use std::io;
use std::path::Path;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

const REPEATS: usize = 5;
const LARGE: [(&str, &str); 3] = [("p17x01.bpmn", "sound"), ("p10.bpmn", "unsound"), ("p6_stuck.bpmn", "unsound")];
const SMALL_DIAGRAMS: usize = 3_000;
const MOST_FOR_ONE: Duration = Duration::from_millis(100);
const MOST_FOR_FOLDER: Duration = Duration::from_secs(60);

/// The median time of the whole process, and the verdict on each file.
fn measure(path: &Path, repeats: usize) -> io::Result<(Duration, Vec<String>)> {
    let run = |_| {
        let started = Instant::now();
        let flags = ["sound", "--jobs", "1", "--format", "json"];
        let output = Command::new(env!("CARGO_BIN_EXE_ddsac")).args(flags).arg(path).output()?;
        Ok((started.elapsed(), output))
    };
    let mut runs = (0..repeats).map(run).collect::<io::Result<Vec<(_, Output)>>>()?;
    runs.sort_by_key(|(time, _)| *time);
    let (time, output) = runs.swap_remove(repeats / 2);
    let reports = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let verdicts = reports.map(|report| Ok(report?["verdict"].as_str().unwrap_or_default().to_owned()));
    Ok((time, verdicts.collect::<io::Result<_>>()?))
}

fn main() -> io::Result<()> {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/samples/bpmn/analyzer");
    let mut slowest = Duration::ZERO;
    for (file, expected) in LARGE {
        let (time, verdicts) = measure(&samples.join(file), REPEATS)?;
        if verdicts != [expected] {
            return Err(io::Error::other(format!("{file} is {expected}, but got {verdicts:?}")));
        }
        println!("{file}: {expected} in {time:.1?}");
        slowest = slowest.max(time);
    }
    let folder = tempfile::tempdir()?;
    for seed in 0..SMALL_DIAGRAMS as u64 {
        std::fs::write(folder.path().join(format!("{seed}.bpmn")), xml::write(&generate::diagram(seed)))?;
    }
    let (together, verdicts) = measure(folder.path(), 1)?;
    let [sound, unsound] = ["sound", "unsound"].map(|it| verdicts.iter().filter(|verdict| *verdict == it).count());
    println!("{SMALL_DIAGRAMS} random diagrams: {sound} sound and {unsound} unsound in {together:.2?}");
    if sound + unsound != SMALL_DIAGRAMS {
        return Err(io::Error::other("some of the random diagrams got no verdict"));
    }
    if slowest > MOST_FOR_ONE || together > MOST_FOR_FOLDER {
        let limits = format!("the limits are {MOST_FOR_ONE:?} for one and {MOST_FOR_FOLDER:?} for the folder");
        return Err(io::Error::other(limits));
    }
    Ok(())
}
