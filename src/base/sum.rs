//! Linear expressions with rational coefficients.

use super::num::Rat;
use std::collections::BTreeMap;

/// Multiples of numbered unknowns, plus a constant.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    /// No coefficient is 0.
    pub terms: BTreeMap<usize, Rat>,
    pub constant: Rat,
}

impl Sum {
    pub fn constant(constant: impl Into<Rat>) -> Self {
        Self { terms: BTreeMap::new(), constant: constant.into() }
    }

    pub fn unknown(index: usize) -> Self {
        Self { terms: [(index, Rat::ONE)].into(), constant: Rat::ZERO }
    }

    /// `self + factor * other`
    pub fn plus(mut self, factor: &Rat, other: &Sum) -> Self {
        for (&index, coefficient) in &other.terms {
            let total = self.terms.remove(&index).unwrap_or_default() + factor * coefficient;
            self.terms.extend((!total.is_zero()).then_some((index, total)));
        }
        self.constant += factor * &other.constant;
        self
    }

    pub fn times(&self, factor: &Rat) -> Self {
        Self::default().plus(factor, self)
    }

    /// The coefficients, and then the constant.
    pub fn numbers(&self) -> impl Iterator<Item = &Rat> {
        self.terms.values().chain([&self.constant])
    }
}
