//! `ddsac verify` beside Z3, on every claim of the suite and on five families of growing models.
//!
//! `cargo bench --bench peer` does both; name `suite` or `families` after `--` for one. The peer is the program `z3`,
//! or the one that `Z3` names. The generated models and the plot are left in `target/tmp/families`.
#![allow(clippy::float_arithmetic, reason = "times are no verdicts")]

#[path = "../../tests/support/families.rs"]
mod families;
mod plot;
mod race;
#[path = "../../tests/support/rows.rs"]
pub mod rows;
mod unroll;
#[path = "../support/z3.rs"]
mod z3;

use plot::Curve;
use race::{Lap, Race, race};
use std::error::Error;
use std::path::Path;
use std::time::Duration;

const FOLDERS: [&str; 4] = ["models", "nets", "counters", "scale"];
/// A claim is hard if the peer needs longer.
const HARD: Duration = Duration::from_millis(500);

struct Measured {
    title: String,
    ours: Lap,
    peer: Lap,
}

impl Measured {
    fn ratio(&self) -> f64 {
        self.peer.time.as_secs_f64() / self.ours.time.as_secs_f64()
    }
}

fn show(title: &str, Race { ours, peer, .. }: &Race) {
    let cell = |lap: &Lap| match lap.run_exists {
        Some(_) => format!("{:>9.1?} {:>5} MB", lap.time, lap.memory >> 20),
        None => format!("{:>9} {:>5} MB", "no answer", lap.memory >> 20),
    };
    let peer = peer.map_or(String::new(), |(lap, method)| format!("{} {method}", cell(&lap)));
    println!("{}  {peer:29} {title}", cell(ours));
}

fn summarise(name: &str, rows: &[&Measured]) {
    let mean = |value: &dyn Fn(&Measured) -> f64| {
        (rows.iter().map(|row| value(row).ln()).sum::<f64>() / rows.len() as f64).exp()
    };
    let column = |lap: &dyn Fn(&Measured) -> Lap| {
        let time = Duration::from_secs_f64(mean(&|row| lap(row).time.as_secs_f64()));
        let slowest = rows.iter().map(|row| lap(row).time).max().unwrap_or_default();
        let memory = rows.iter().map(|row| lap(row).memory).max().unwrap_or(0) >> 20;
        let unanswered = rows.iter().filter(|row| lap(row).run_exists.is_none()).count();
        format!("{time:.1?} | {slowest:.1?} | {memory} MB | {unanswered}")
    };
    if !rows.is_empty() {
        let (ours, peer) = (column(&|row| row.ours), column(&|row| row.peer));
        println!("| {name} | {} | {ours} | {peer} | {:.0}× |", rows.len(), mean(&Measured::ratio));
    }
}

fn suite() -> Result<(), Box<dyn Error>> {
    let (suite, mut measured) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/suite"), Vec::new());
    for folder in FOLDERS {
        for row in rows::rows(&suite, folder)? {
            let (title, is_witness) = (format!("{} {}", row.file, row.claim), row.kind == "witness");
            let result = race(&row.arguments(), is_witness, true)?;
            show(&title, &result);
            if result
                .ours
                .run_exists
                .is_some_and(|exists| row.verdict != if exists == is_witness { "holds" } else { "fails" })
            {
                return Err(format!("{title} has the wrong verdict").into());
            }
            if result.steps.zip(row.steps).is_some_and(|(found, least)| found != least) {
                return Err(format!("{title} has a run of the wrong length").into());
            }
            measured.extend(result.peer.map(|(peer, _)| Measured { title, ours: result.ours, peer }));
        }
    }
    println!(
        "\n| Claims | Count | ddsac, mean | slowest | memory | no answer | Z3, mean | slowest | memory | no answer | Ratio |"
    );
    println!("{}|", "|---".repeat(11));
    let those = |chosen: &dyn Fn(&Measured) -> bool| measured.iter().filter(|row| chosen(row)).collect::<Vec<_>>();
    FOLDERS.iter().for_each(|folder| summarise(folder, &those(&|row| row.title.starts_with(folder))));
    summarise("all", &those(&|_| true));
    summarise(&format!("Z3 over {HARD:?}"), &those(&|row| row.peer.time > HARD));
    measured.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    println!("\nThe least ratios:");
    measured.iter().take(8).for_each(|row| println!("{:>6.1}×  {}", row.ratio(), row.title));
    Ok(())
}

fn families() -> Result<(), Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("families");
    std::fs::create_dir_all(&folder)?;
    let mut panels = Vec::new();
    for family in families::FAMILIES {
        let mut curves = Vec::new();
        for (claim, is_witness) in family.claims.into_iter().zip([false, true]) {
            let [mut ours, mut peer] = [true, false].map(|is_ours| Curve { is_ours, is_witness, points: Vec::new() });
            let mut peer_answers = true;
            for &size in family.sizes {
                let (path, title) =
                    (folder.join(format!("{}_{size}.ddsa", family.name)), format!("{} {size} {claim}", family.name));
                std::fs::write(&path, (family.text)(size))?;
                let result =
                    race(&[path.display().to_string(), "--only".into(), claim.into()], is_witness, peer_answers)?;
                show(&title, &result);
                if result.ours.run_exists == Some(!is_witness) {
                    return Err(format!("{title} has the wrong verdict").into());
                }
                let point = |lap: Lap| (size, 1000.0 * lap.time.as_secs_f64());
                ours.points.push(point(result.ours));
                peer.points.extend(result.peer.map(|(lap, _)| point(lap)));
                peer_answers = result.peer.is_some_and(|(lap, _)| lap.run_exists.is_some());
            }
            curves.extend([ours, peer]);
        }
        panels.push((family.name, curves));
    }
    plot::plot(&folder.join("families.svg"), &panels)
}

fn main() -> Result<(), Box<dyn Error>> {
    let parts: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let [verb, steps] = &parts[..]
        && verb == "unroll"
    {
        let script = unroll::unroll(&std::io::read_to_string(std::io::stdin())?, steps.parse()?);
        print!("{}", script.ok_or("these are not the clauses of `ddsac export`")?);
        return Ok(());
    }
    println!("{:>18}  {}", "ddsac", z3::version()?);
    for part in if parts.is_empty() { vec!["suite".into(), "families".into()] } else { parts } {
        match part.as_str() {
            "suite" => suite()?,
            "families" => families()?,
            other => return Err(format!("`{other}` is neither `suite` nor `families`").into()),
        }
    }
    Ok(())
}
