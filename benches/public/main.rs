//! `ddsac verify` beside Z3's Spacer on eleven public sets of benchmarks, and alone on some protocols.
//!
//! `cargo bench --bench public` takes them all; name sets, or `protocols`, after `--` for some. Spacer is the program `z3`,
//! or the one that `Z3` names, and gets our Horn clauses. The plot is left in `target/tmp/public.svg`.
#![allow(clippy::float_arithmetic, reason = "times are no verdicts")]

mod cactus;
mod lap;
#[path = "../support/z3.rs"]
mod z3;

use itertools::Itertools;
use lap::{LIMIT, Lap};
use std::error::Error;
use std::path::Path;
use std::time::Duration;

/// A claim of `verdicts.tsv`, and what each tool has made of it.
struct Claim {
    set: String,
    /// Whether the set's usual tool and version 0.1.0 are on record with an answer.
    recorded: [bool; 2],
    /// Ours, and Spacer's.
    laps: [Lap; 2],
}

fn measure(folder: &Path, [file, known, peer, released]: [&str; 4]) -> Result<Claim, Box<dyn Error>> {
    let path = folder.join(file);
    let is_witness = std::fs::read_to_string(&path)?.lines().any(|line| line.starts_with("witness "));
    let laps = [lap::ours(&path, &[])?, lap::spacer(&path, is_witness)?];
    println!("{}  {}  {file}", laps[0], laps[1]);
    let known = ["fails", "holds"].iter().position(|verdict| *verdict == known).map(|holds| holds == 1);
    if !laps.iter().filter_map(|lap| lap.holds).chain(known).all_equal() {
        return Err(format!("the verdicts on {file} differ").into());
    }
    // A run has been replayed. A proof that nobody else has must convince Z3.
    if known.is_none() && laps[0].holds == Some(!is_witness) && !lap::is_certified(&path)? {
        return Err(format!("Z3 does not accept the certificate for {file}").into());
    }
    Ok(Claim { set: file.split('/').next().unwrap_or(file).into(), recorded: [peer != "-", released != "-"], laps })
}

fn summarise(name: &str, claims: &[&Claim]) {
    let count = |has: &dyn Fn(&Claim) -> bool| claims.iter().filter(|claim| has(claim)).count();
    let answers = [0, 1].map(|tool| count(&|claim| claim.laps[tool].holds.is_some()));
    let recorded = [0, 1].map(|tool| count(&|claim| claim.recorded[tool]));
    let both = claims.iter().filter(|claim| claim.laps.iter().all(|lap| lap.holds.is_some())).collect_vec();
    let [ours, spacer] = [0, 1].map(|tool| {
        (both.iter().map(|claim| claim.laps[tool].time.as_secs_f64().ln()).sum::<f64>() / both.len() as f64).exp()
    });
    let times = match [ours, spacer].map(Duration::try_from_secs_f64) {
        [Ok(a), Ok(b)] => format!("{a:.0?} | {b:.0?} | {:.1}×", spacer / ours),
        _ => " | | ".into(),
    };
    let memory = claims.iter().map(|claim| claim.laps[0].memory).max().unwrap_or(0) >> 20;
    let counts = [claims.len(), answers[0], answers[1], recorded[0], recorded[1], both.len()].iter().join(" | ");
    println!("| {name} | {counts} | {times} | {memory} MB |");
}

/// Each claim of each protocol, with its planted bug too if it has one; or else the protocol's soundness.
fn protocols(folder: &Path) -> Result<(), Box<dyn Error>> {
    for path in
        std::fs::read_dir(folder)?.map_ok(|entry| entry.path()).collect::<Result<Vec<_>, _>>()?.into_iter().sorted()
    {
        let (text, file) = (std::fs::read_to_string(&path)?, path.file_name().unwrap_or_default().display());
        let heads = text.lines().filter_map(|line| line.split_once(':')?.0.split_whitespace().collect_tuple());
        let claims = heads.filter(|(kind, _)| ["invariant", "property", "witness"].contains(kind)).collect_vec();
        if claims.is_empty() {
            println!("{}  {file} is sound", lap::soundness(&path)?);
        }
        let bugs = [None].into_iter().chain(text.contains("\nconst bug").then_some(Some("--const=bug=true")));
        for (bug, (_, claim)) in bugs.cartesian_product(claims) {
            let flags = ["--only", claim].into_iter().chain(bug).collect_vec();
            println!("{}  {file} {}", lap::ours(&path, &flags)?, flags[1..].join(" "));
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let named = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect_vec();
    let is_chosen = |path: &str| named.is_empty() || named.iter().any(|set| path.split('/').next() == Some(set));
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/benchmarks");
    let table = std::fs::read_to_string(folder.join("verdicts.tsv"))?;
    println!("ddsac, then {}, each with {LIMIT:?} of processor time", z3::version()?);
    let mut claims = Vec::new();
    for line in table.lines().skip(1).filter(|line| is_chosen(line)) {
        claims.push(measure(&folder, line.split('\t').collect_array().ok_or(line)?)?);
    }
    if is_chosen("protocols") {
        protocols(&folder.join("protocols"))?;
    } else if claims.is_empty() {
        return Err(format!("there is no set among {named:?}").into());
    }
    println!(
        "\n| Set | Claims | ddsac | Spacer | Usual tool | 0.1.0 | Both | ddsac, mean | Spacer, mean | Ratio | ddsac, memory |"
    );
    println!("|---{}|", "|--:".repeat(10));
    for (set, claims) in &claims.iter().chunk_by(|claim| &claim.set) {
        summarise(&format!("`{set}`"), &claims.collect_vec());
    }
    summarise("All", &claims.iter().collect_vec());
    let times = [0, 1].map(|tool| {
        claims.iter().map(|claim| claim.laps[tool]).filter(|lap| lap.holds.is_some()).map(|lap| lap.time).collect()
    });
    cactus::plot(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("public.svg"), times, claims.len())
}
