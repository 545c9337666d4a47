//! Numbers as programs and spreadsheets write them, read exactly.

use super::reading::{Convention, Reading};
use crate::base::num::{Int, Rat, power_of_ten, ratio};

pub const POINT: Convention = Convention::First;
pub const COMMA: Convention = Convention::Second;

/// A longer text is no number, and neither is one with a larger exponent. Both bound the time that one cell can take.
const MOST_BYTES: usize = 10_000;
const MOST_EXPONENT: u16 = 1_000;
/// So many digits always fit in 64 bits.
const WORD_DIGITS: usize = 18;

const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];
/// What stands between thousands whichever the decimal mark is.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Reads `-12`, `0.5`, `1,5E+3`, `1/3`, `1 234,50 €` and `($1,234.50)`.
pub fn read(text: &str) -> Option<Reading<Rat>> {
    if text.len() > MOST_BYTES {
        return None;
    }
    short(text).or_else(|| {
        let text: String = text.chars().map(narrow).collect();
        let (is_negative, text) = unsigned(&text);
        let with = |mark, group| magnitude(text, mark, group).map(|it| if is_negative { -it } else { it });
        Reading::of(with('.', ','), with(',', '.'))
    })
}

/// The ASCII character for a full-width one, as East Asian keyboards type digits and marks.
fn narrow(c: char) -> char {
    let ascii = u32::from(c).checked_sub(u32::from('！') - u32::from('!')).filter(|_| ('！'..='～').contains(&c));
    ascii.and_then(char::from_u32).unwrap_or(c)
}

/// The quick way for nearly all numbers: a few digits, with at most one mark that cannot stand between thousands.
fn short(text: &str) -> Option<Reading<Rat>> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.len() > WORD_DIGITS || !digits.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let (mut value, mut mark) = (0_i64, None);
    for (at, byte) in digits.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => value = value * 10 + i64::from(byte - b'0'),
            b'.' | b',' if mark.is_none() => mark = Some((byte, digits.len() - at - 1)),
            _ => return None,
        }
    }
    let value = if digits.len() < text.len() { -value } else { value };
    match mark {
        None => Some(Reading::Same(value.into())),
        Some((_, 3)) => None,
        Some((mark, places)) => {
            let scale = 10_i64.pow(u32::try_from(places).ok()?);
            let number = if value % scale == 0 { (value / scale).into() } else { ratio(value.into(), scale.into()) };
            Some(Reading::Only(if mark == b'.' { POINT } else { COMMA }, number))
        }
    }
}

/// Whether the number is negative, and its text without sign and currency. Accountants put brackets for a minus.
fn unsigned(text: &str) -> (bool, &str) {
    fn bare(text: &str) -> &str {
        text.strip_prefix(CURRENCIES).or_else(|| text.strip_suffix(CURRENCIES)).unwrap_or(text).trim()
    }
    let text = bare(text);
    let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
    match text.strip_prefix(['-', '−']).or_else(bracketed) {
        Some(rest) => (true, bare(rest)),
        None => (false, text.strip_prefix('+').map_or(text, bare)),
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn natural(text: &str) -> Option<Int> {
    is_digits(text).then(|| text.parse().ok())?
}

fn magnitude(text: &str, mark: char, group: char) -> Option<Rat> {
    if let Some((above, below)) = text.split_once('/') {
        return Some(ratio(natural(above)?, natural(below).filter(|it| !it.is_zero())?));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).map_or((text, None), |(left, right)| (left, Some(right)));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let mut digits = if is_digits(whole) || exponent.is_some() { whole.to_owned() } else { ungrouped(whole, group)? };
    digits += fraction;
    let number = ratio(natural(&digits)?, power_of_ten(fraction.len()));
    let Some(exponent) = exponent else { return Some(number) };
    let exponent = exponent.parse::<i16>().ok().filter(|it| it.unsigned_abs() <= MOST_EXPONENT)?;
    let scale = Rat::from(power_of_ten(exponent.unsigned_abs().into()));
    Some(if exponent < 0 { number / scale } else { number * scale })
}

/// The digits of `1,234,567`, or of the Indian `12,34,567`.
fn ungrouped(whole: &str, group: char) -> Option<String> {
    let gap = whole.chars().find(|c| !c.is_ascii_digit()).filter(|c| *c == group || GAPS.contains(c))?;
    let groups: Vec<&str> = whole.split(gap).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let all_have = |length| middle.iter().all(|it| it.len() == length);
    let is_regular = last.len() == 3 && (all_have(3) || gap == ',' && all_have(2));
    (is_regular && (1..=3).contains(&first.len()) && !first.starts_with('0')).then(|| groups.concat())
}
