//! Random BPMN diagrams get the answers of a token game that is written from the standard.

mod compare;
mod diagram;
mod events;
mod explore;
mod game;
mod gateways;
mod generate;
mod mutate;
mod rules;
mod shrink;
mod state;
mod xml;

use compare::{Claim, compare};
use diagram::Diagram;
use std::collections::BTreeMap;
use std::ops::Range;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

/// Compares one diagram. A failure shows the smallest diagram that fails on the same subject.
fn check(seed: u64) -> compare::Tags {
    let diagram = generate::diagram(seed);
    compare(&diagram, &Claim::some(&diagram, seed)).unwrap_or_else(|first| {
        // A smaller diagram has other labels, so several sets of claims are tried on it.
        let failure = |diagram: &Diagram| {
            let claims = Vec::from_iter((seed..seed + 8).flat_map(|seed| Claim::some(diagram, seed)));
            compare(diagram, &claims).err().filter(|it| it.subject == first.subject)
        };
        let smallest = shrink::smallest(diagram, |diagram| failure(diagram).is_some());
        let detail = failure(&smallest).map_or(first.detail.clone(), |it| it.detail);
        panic!("{}: {detail}\n{}\nrepeat with DDSAC_TEST_SEED={seed}", first.subject, xml::write(&smallest))
    })
}

/// Compares the diagrams of these seeds, and checks that each sort of case was frequent and few were left out.
fn agree(seeds: Range<u64>) {
    if let Some(seed) = setting("DDSAC_TEST_SEED") {
        check(seed);
        return;
    }
    let total = (seeds.end - seeds.start) * setting("DDSAC_TEST_SCALE").unwrap_or(1);
    let mut counts = BTreeMap::new();
    for tag in (seeds.start..seeds.start + total).flat_map(check) {
        *counts.entry(tag).or_insert(0) += 1;
    }
    println!("of {total} diagrams: {counts:?}");
    let percent = |tag| 100 * counts.get(tag).unwrap_or(&0) / total;
    for tag in ["unsafe", "cannot complete", "improper completion", "dead activity"] {
        assert!(percent(tag) >= 8, "too few are `{tag}`: {counts:?}");
    }
    for tag in ["sound", "run", "claim holds", "claim fails"] {
        assert!(percent(tag) >= 25, "too few are `{tag}`: {counts:?}");
    }
    for (tag, most) in [("skipped", 15), ("only unsafe", 12), ("cut short", 5)] {
        assert!(percent(tag) <= most, "too many are `{tag}`: {counts:?}");
    }
}

#[test]
fn random_diagrams_agree_with_the_game() {
    agree(0..150);
}

#[test]
#[ignore = "slow"]
fn many_random_diagrams_agree_with_the_game() {
    agree(150..600);
}
