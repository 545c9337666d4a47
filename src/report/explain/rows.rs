//! Which positions of a run to show, and what to say of the others.

use super::loops::{Loop, loops};
use super::notes::Notes;
use crate::base::text::count;
use crate::model::{Model, Trace};
use itertools::Itertools;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A run with more rows than this has its loops folded. If that is not enough, it is shown by its ends, its longest
/// loops and its noted rows.
const MOST_ROWS: usize = 60;
const ROWS_AT_EACH_END: usize = 10;
const MOST_LOOPS: usize = 6;

pub struct Rows {
    /// Kept positions, in order.
    pub shown: Vec<usize>,
    /// For a row that does not follow on the one above, the line that stands for the steps between them.
    pub breaks: BTreeMap<usize, String>,
}

impl Rows {
    pub fn all(trace: &Trace) -> Self {
        Self { shown: trace.listed().collect(), breaks: BTreeMap::new() }
    }

    pub fn new(model: &Model, trace: &Trace, notes: &Notes) -> Self {
        let n = trace.kept.steps.len();
        if trace.length() < MOST_ROWS.into() {
            return Self::all(trace);
        }
        let loops = loops(model, trace);
        let mut rows: BTreeSet<_> = outline(trace, &loops);
        rows.extend(notes.keys().take(MOST_ROWS / 3).flat_map(|&row| row.saturating_sub(1)..=n.min(row + 1)));
        let lone_gaps: Vec<_> = rows.iter().filter(|&row| rows.contains(&(row + 2))).map(|row| row + 1).collect();
        rows.extend(lone_gaps);

        let shown: Vec<_> = rows.into_iter().map(|row| trace.listed_for(row)).dedup().collect();
        let (mut breaks, mut described) = (BTreeMap::new(), None);
        for (&above, &row) in shown.iter().zip(&shown[1..]) {
            let (first, last) = (trace.number(above) + 1, trace.number(row) - 1);
            if first > last {
                continue;
            }
            let around = loops.iter().find(|around| around.start <= above && row <= around.end + 1);
            let line = match around {
                Some(around) if described.replace(around.start) != Some(around.start) => around.describe(model, trace),
                Some(_) => "and so on".to_owned(),
                None => {
                    let steps = count(&last - &first + 1, "step");
                    format!("{steps} left out ({first} to {last}); `--format json` has them all")
                }
            };
            breaks.insert(row, line);
        }
        Self { shown, breaks }
    }
}

/// The rows to show whatever the notes are.
fn outline(trace: &Trace, loops: &[Loop]) -> BTreeSet<usize> {
    let (mut rows, mut next) = (Vec::new(), 0);
    for hidden in loops.iter().map(middle) {
        rows.extend(next..hidden.start);
        next = hidden.end;
    }
    rows.extend(next..=trace.kept.steps.len());
    if rows.len() <= MOST_ROWS {
        return rows.into_iter().collect();
    }
    let mut longest: Vec<_> = loops.iter().collect();
    longest.sort_by_cached_key(|one| Reverse(one.steps(trace)));
    let edges = longest.into_iter().take(MOST_LOOPS).flat_map(|one| [one.start, one.start + 1, one.end]);
    let ends = rows[..=ROWS_AT_EACH_END].iter().chain(&rows[rows.len() - ROWS_AT_EACH_END..]);
    ends.copied().chain(edges).collect()
}

/// The rows between a loop's first round and its last. Two rounds of a single step show better what changes.
fn middle(one: &Loop) -> Range<usize> {
    let end = one.end + 1 - one.period;
    end.min(one.start + one.period.max(2) + 1)..end
}
