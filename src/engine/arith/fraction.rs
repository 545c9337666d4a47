//! The rationals of the simplex, which spends its time on very small ones.

use crate::base::num::{self, Int, Rat};
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The units of work in an operation on big numbers, for each of their words: most of it goes into lowest terms.
const BIG_WORK: usize = 24;

/// A number that fits `Small` is never `Big`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Fraction {
    /// In lowest terms, with a positive denominator. A sum of two products of these fits an `i64`.
    Small(i32, i32),
    Big(Box<Rat>),
}

use Fraction::{Big, Small};

impl Fraction {
    pub const ZERO: Self = Small(0, 1);
    pub const ONE: Self = Small(1, 1);
    pub const MINUS_ONE: Self = Small(-1, 1);

    pub fn count(count: usize) -> Self {
        Self::from(&Int::from(count))
    }

    pub fn is_negative(&self) -> bool {
        *self < Self::ZERO
    }

    pub fn is_whole(&self) -> bool {
        match self {
            Small(_, denominator) => *denominator == 1,
            Big(number) => number.is_int(),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Self {
        match self {
            Small(numerator, denominator) => numerator.div_euclid(*denominator).into(),
            Big(number) => (&number.floor()).into(),
        }
    }

    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// The greatest number of which both are whole multiples; 0 only if both are.
    pub fn gcd(&self, other: &Self) -> Self {
        match self.words(other) {
            Some([a, b, c, d]) => Self::of_words(common_divisor(a * d, c * b), b * d),
            None => self.in_full(other, |this, other| {
                let below = num::lcm(&num::denominator(&this), &num::denominator(&other));
                num::ratio(num::gcd(this.numerator(), other.numerator()), below).into()
            }),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    /// The units of work that an operation on it takes, beyond the one that a small number would.
    #[inline]
    pub fn extra_work(&self) -> usize {
        let Big(number) = self else { return 0 };
        let words = num::size_of_digits(number) / 8;
        BIG_WORK * (1 + words) + words * words
    }

    pub fn to_rat(&self) -> Rat {
        match self {
            Small(numerator, denominator) => num::ratio((*numerator).into(), (*denominator).into()),
            Big(number) => (**number).clone(),
        }
    }

    /// The denominator is not 0.
    #[inline]
    fn of_words(mut numerator: i64, mut denominator: i64) -> Self {
        if denominator != 1 {
            let common = common_divisor(numerator, denominator) * denominator.signum();
            (numerator, denominator) = (numerator / common, denominator / common);
        }
        match (i32::try_from(numerator), i32::try_from(denominator)) {
            (Ok(numerator), Ok(denominator)) => Small(numerator, denominator),
            _ => Big(Box::new(num::ratio(numerator.into(), denominator.into()))),
        }
    }

    /// Both numerators and denominators, if both numbers are small.
    #[inline]
    fn words(&self, other: &Self) -> Option<[i64; 4]> {
        let (&Small(a, b), &Small(c, d)) = (self, other) else { return None };
        Some([a, b, c, d].map(i64::from))
    }

    #[cold]
    fn in_full<T>(&self, other: &Self, operation: fn(Rat, Rat) -> T) -> T {
        operation(self.to_rat(), other.to_rat())
    }
}

#[inline]
fn common_divisor(a: i64, b: i64) -> i64 {
    let (mut common, mut rest) = (a.abs(), b.abs());
    while rest != 0 {
        (common, rest) = (rest, common % rest);
    }
    common
}

impl Default for Fraction {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i32> for Fraction {
    fn from(number: i32) -> Self {
        Small(number, 1)
    }
}

impl From<&Int> for Fraction {
    fn from(number: &Int) -> Self {
        i32::try_from(number).map_or_else(|_| Big(Box::new(number.clone().into())), Self::from)
    }
}

impl From<Rat> for Fraction {
    fn from(number: Rat) -> Self {
        match (i32::try_from(number.numerator()), i32::try_from(number.denominator())) {
            (Ok(numerator), Ok(denominator)) => Small(numerator, denominator),
            _ => Big(Box::new(number)),
        }
    }
}

macro_rules! operation {
    ($name:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $numerator:expr, $denominator:expr) => {
        impl $name for &Fraction {
            type Output = Fraction;

            #[inline]
            fn $method(self, other: Self) -> Fraction {
                match self.words(other) {
                    Some([$a, $b, $c, $d]) => Fraction::of_words($numerator, $denominator),
                    None => self.in_full(other, |this, other| this.$method(other).into()),
                }
            }
        }
    };
}

operation!(Add, add, |a, b, c, d| a * d + c * b, b * d);
operation!(Sub, sub, |a, b, c, d| a * d - c * b, b * d);
operation!(Mul, mul, |a, b, c, d| a * c, b * d);
operation!(Div, div, |a, b, c, d| a * d, b * c);

impl Neg for &Fraction {
    type Output = Fraction;

    fn neg(self) -> Fraction {
        &Fraction::ZERO - self
    }
}

impl Ord for Fraction {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match self.words(other) {
            Some([a, b, c, d]) => (a * d).cmp(&(c * b)),
            None => self.in_full(other, |this, other| this.cmp(&other)),
        }
    }
}

impl PartialOrd for Fraction {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_big_numbers_around_the_ends_of_a_word() {
        let (least, most) = (i64::from(i32::MIN), i64::from(i32::MAX));
        let parts = [least - 1, least, least + 1, -6, -1, 0, 1, 2, 65_536, most - 1, most, most + 1, i64::MAX];
        let numbers = parts.iter().flat_map(|&a| parts[6..].iter().map(move |&b| num::ratio(a.into(), b.into())));
        let numbers: Vec<(Fraction, Rat)> = numbers.map(|number| (number.clone().into(), number)).collect();
        for (a, x) in &numbers {
            assert_eq!((a.to_rat(), -a, a.is_zero()), (x.clone(), (-x).into(), x.is_zero()));
            assert_eq!(Fraction::from(x.numerator()), Rat::from(x.numerator().clone()).into());
            assert_eq!([a.floor(), a.ceil()], [x.floor(), x.ceil()].map(|whole| Fraction::from(&whole)), "{x}");
            for (b, y) in &numbers {
                let multiples = [a, b].map(|it| if a.gcd(b).is_zero() { Rat::ONE } else { (it / &a.gcd(b)).to_rat() });
                assert!(multiples.iter().all(Rat::is_int), "{x} and {y}");
                assert!(num::gcd(multiples[0].numerator(), multiples[1].numerator()).is_one(), "{x} and {y}");
                assert_eq!([a + b, a - b, a * b], [x + y, x - y, x * y].map(Fraction::from), "{x} and {y}");
                assert_eq!(a.cmp(b), x.cmp(y), "{x} and {y}");
                assert!(y.is_zero() || a / b == (x / y).into(), "{x} and {y}");
            }
        }
    }
}
