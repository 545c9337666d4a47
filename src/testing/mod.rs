//! What the random comparisons share: seeds, random models, and answers by brute force.

pub mod brute_force;
pub mod counters;
pub mod random;
pub mod solver;

use crate::driver::{self, Request};
use crate::engine::Settings;
use crate::frontend::check::Origin;
use crate::model::{Claim, Model};
use fastrand::Rng;

/// The settings that are shipped, and ones that the small random models go beyond.
pub fn both_settings() -> [Settings; 2] {
    [Settings::default(), Settings { signature_bits: 3, few_states: 1, most_cells: 2 }]
}

/// The model and claims of a `.ddsa` text without errors.
pub fn system(text: &str) -> (Model, Vec<Claim>) {
    let origin = Origin { key: "test.ddsa".into(), name: "test.ddsa".into() };
    let request = Request::default();
    let loaded = driver::load(origin, text.as_bytes(), request, &mut |_, _| Err("no such file".into()));
    let errors: Vec<_> = loaded.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect();
    loaded.system.unwrap_or_else(|| panic!("{text}\n{errors:#?}"))
}

/// Runs `test` on the seeds from 0 up to `count`, times `DDSAC_TEST_SCALE` if that is set, or on `DDSAC_TEST_SEED` alone.
pub fn for_seeds(count: u64, mut test: impl FnMut(&mut Rng)) {
    /// Names the seed when a test fails.
    struct Seed(u64);
    impl Drop for Seed {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("repeat with DDSAC_TEST_SEED={}", self.0);
            }
        }
    }
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let all = 0..count * setting("DDSAC_TEST_SCALE").unwrap_or(1);
    for seed in setting("DDSAC_TEST_SEED").map_or(all, |seed| seed..seed + 1).map(Seed) {
        test(&mut Rng::with_seed(seed.0));
    }
}

pub fn pick<T: Clone>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())].clone()
}

/// Every list that takes its first entry from `choices[0]`, its second from `choices[1]`, and so on.
pub fn combinations<T: Clone>(choices: &[Vec<T>]) -> Vec<Vec<T>> {
    choices.iter().fold(vec![Vec::new()], |lists, options| {
        let longer = |list: &Vec<T>| {
            options.iter().map(|option| [&list[..], std::slice::from_ref(option)].concat()).collect::<Vec<_>>()
        };
        lists.iter().flat_map(longer).collect()
    })
}
