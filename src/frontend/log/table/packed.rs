//! The rows of a case that waits for its turn. Where cases interleave that may be all of them, so they are kept as bytes.

use crate::frontend::log::date::Time;

/// A row without its cells.
pub struct Head {
    pub line: u64,
    /// The number of its activity, unless its lifecycle leaves it out.
    pub activity: Option<usize>,
    pub time: Option<Time>,
}

/// Heads, each followed by its cells. A number takes seven bits to a byte.
#[derive(Default)]
pub struct Packed(Vec<u8>);

impl Packed {
    fn push(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn push_head(&mut self, head: &Head) {
        self.push(head.line);
        self.push(head.activity.map_or(0, |number| number as u64 + 1));
        self.push(head.time.map_or(0, |time| u64::from(time.timestamp_subsec_nanos()) + 1));
        if let Some(time) = head.time {
            self.push(time.timestamp().cast_unsigned());
        }
    }

    pub fn push_cell(&mut self, text: Option<&str>) {
        self.push(text.map_or(0, |text| text.len() as u64 + 1));
        self.0.extend_from_slice(text.unwrap_or("").as_bytes());
    }

    pub fn unpack(&self) -> Unpacked<'_> {
        Unpacked(&self.0)
    }
}

/// Gives heads and cells in the order in which they were pushed.
pub struct Unpacked<'a>(&'a [u8]);

impl<'a> Unpacked<'a> {
    fn number(&mut self) -> Option<u64> {
        let digits = self.0.split_off(..=self.0.iter().position(|byte| *byte < 0x80)?)?;
        Some(digits.iter().rfold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
    }

    fn optional(&mut self) -> Option<usize> {
        self.number()?.checked_sub(1)?.try_into().ok()
    }

    pub fn head(&mut self) -> Option<Head> {
        let (line, activity, nanos) = (self.number()?, self.optional(), self.optional());
        let time = nanos.and_then(|nanos| Time::from_timestamp(self.number()?.cast_signed(), nanos.try_into().ok()?));
        Some(Head { line, activity, time })
    }

    pub fn cell(&mut self) -> Option<&'a str> {
        let length = self.optional()?;
        str::from_utf8(self.0.split_off(..length)?).ok()
    }
}
