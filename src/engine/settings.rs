//! Thresholds that trade one cost for another. No verdict depends on them.

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The bits, at most 128, by which the store tells quickly that one automaton state is not weaker than another.
    pub signature_bits: usize,
    /// Up to so many symbolic states within one step, it does not pay to look for needless ones.
    pub few_states: usize,
    /// Once a location has so many cells, the coarsest approximation no longer tells apart what is not a number.
    pub most_cells: usize,
    /// Whether the search makes use of participants that are interchangeable.
    pub uses_symmetry: bool,
    /// The most work that goes into the search for a shorter run, once some run has been found.
    pub most_shortening_work: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { signature_bits: 127, few_states: 8, most_cells: 64, uses_symmetry: true, most_shortening_work: u64::MAX }
    }
}
