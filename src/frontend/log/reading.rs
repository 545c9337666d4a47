//! Texts that two conventions may read differently, such as `1.234` and `03/04/2024`, and what a column shows of its convention.

/// One of two conventions. The first is the decimal point, or the day before the month.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Convention {
    First,
    Second,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Reading<T> {
    /// Both conventions give this.
    Same(T),
    Only(Convention, T),
    Either(T, T),
}

impl<T: PartialEq> Reading<T> {
    /// From what each convention makes of a text.
    pub fn of(first: Option<T>, second: Option<T>) -> Option<Self> {
        match (first, second) {
            (Some(first), Some(second)) if first == second => Some(Self::Same(first)),
            (Some(first), Some(second)) => Some(Self::Either(first, second)),
            (Some(first), None) => Some(Self::Only(Convention::First, first)),
            (None, second) => second.map(|second| Self::Only(Convention::Second, second)),
        }
    }

    /// The value, unless there are two and no convention to choose between them.
    pub fn under(self, convention: Option<Convention>) -> Option<T> {
        match self {
            Self::Same(value) | Self::Only(_, value) => Some(value),
            Self::Either(first, second) => convention.map(|it| if it == Convention::First { first } else { second }),
        }
    }
}

/// A text of the log, for a message.
#[derive(Debug, Clone)]
pub struct Example {
    pub line: u64,
    pub text: String,
}

/// The first text of a column that only the first convention reads, that only the second does, and that both read differently.
#[derive(Default)]
pub struct Evidence {
    pub first: Option<Example>,
    pub second: Option<Example>,
    pub either: Option<Example>,
    /// Whether any text of the last kind has a comma.
    pub has_comma_in_either: bool,
}

impl Evidence {
    pub fn note<T>(&mut self, reading: &Reading<T>, line: u64, text: &str) {
        let example = match reading {
            Reading::Same(_) => return,
            Reading::Only(Convention::First, _) => &mut self.first,
            Reading::Only(Convention::Second, _) => &mut self.second,
            Reading::Either(..) => {
                self.has_comma_in_either |= text.contains(',');
                &mut self.either
            }
        };
        example.get_or_insert_with(|| Example { line, text: text.to_owned() });
    }

    /// The convention, if there are signs of one and none of the other.
    pub fn convention(&self) -> Option<Convention> {
        match (&self.first, &self.second) {
            (Some(_), None) => Some(Convention::First),
            (None, Some(_)) => Some(Convention::Second),
            _ => None,
        }
    }
}
