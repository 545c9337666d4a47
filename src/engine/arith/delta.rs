//! Rationals with an infinitesimal, by which a simplex treats a strict bound like any other.

use super::fraction::Fraction;

/// `real + tiny * δ`
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delta {
    pub real: Fraction,
    pub tiny: Fraction,
}

impl From<Fraction> for Delta {
    fn from(real: Fraction) -> Self {
        Self { real, tiny: Fraction::ZERO }
    }
}

impl Delta {
    #[inline]
    pub fn add_multiple(&mut self, factor: &Fraction, other: &Delta) {
        self.real = &self.real + &(factor * &other.real);
        if !other.tiny.is_zero() {
            self.tiny = &self.tiny + &(factor * &other.tiny);
        }
    }

    pub fn minus(&self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, tiny: &self.tiny - &other.tiny }
    }

    /// The value with a number for δ.
    pub fn at(&self, delta: &Fraction) -> Fraction {
        &self.real + &(&self.tiny * delta)
    }

    pub fn is_whole(&self) -> bool {
        self.real.is_whole() && self.tiny.is_zero()
    }

    pub fn floor(&self) -> Fraction {
        if self.tiny.is_negative() { &self.real.ceil() - &Fraction::ONE } else { self.real.floor() }
    }
}
