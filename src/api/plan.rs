//! Which runs to simulate.

use crate::base::source::Diagnostic;
use crate::driver::simulate::{self, Script, Simulation};

/// Which runs [`Model::simulate`](crate::Model::simulate) makes.
#[derive(Debug, Clone)]
#[must_use]
pub struct Plan {
    kind: Kind,
    pub(super) steps: Option<usize>,
    pub(super) seed: u64,
    only_complete: bool,
}

#[derive(Debug, Clone)]
enum Kind {
    Random(u64),
    Actions(String),
    Cover,
}

impl Plan {
    /// So many random runs.
    pub fn random(runs: u64) -> Self {
        Self::new(Kind::Random(runs))
    }

    /// One run that takes these actions for as long as it can, such as `order(price = 50), pay, ship`.
    pub fn actions(actions: &str) -> Self {
        Self::new(Kind::Actions(actions.to_owned()))
    }

    /// A small set of complete runs that takes every action which any complete run takes.
    pub fn cover() -> Self {
        Self::new(Kind::Cover)
    }

    fn new(kind: Kind) -> Self {
        Self { kind, steps: None, seed: 0, only_complete: false }
    }

    /// Ends a random run after this many steps. Without it that is 200, or 20 where every run is complete.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Draws other runs. The same seed gives the same runs, and the default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws another random run in place of each that does not complete, as the command line does for a log.
    pub fn only_complete(self, only_complete: bool) -> Self {
        Self { only_complete, ..self }
    }

    pub(super) fn on(&self, simulation: &Simulation) -> Result<simulate::Plan, Diagnostic> {
        Ok(match &self.kind {
            &Kind::Random(runs) => simulate::Plan::Random { runs, only_complete: self.only_complete },
            Kind::Actions(text) => simulate::Plan::Script(Script::parse(&simulation.vocabulary, text)?),
            Kind::Cover => simulate::Plan::Cover,
        })
    }
}
