//! Dependency patterns: what the present values need to know of a path through the computation graph of a run.
//!
//! A path without repeated nodes is guessed link by link as the run goes on. At any moment it is in pieces, which later
//! links may join. All that matters for what follows is which variables share a value, which values are inside a piece,
//! and which are the two ends of one. So there are finitely many patterns, however long the run. For `y' > x` taken
//! twice, a path that takes both links goes
//!
//! ```text
//! x: off, y: off    x and y: the ends of a piece    x: inside, y: an end whose other end is gone
//! ```

use super::effects::{Branch, Effect};
use crate::base::budget::{Budget, Stop};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

/// Notes on a value, one a bit. A value that is made of two has the marks of both.
pub type Marks = u8;

/// The value was there at the start of the stretch of time in question.
pub const AT_START: Marks = 1;
/// The value was there at its end. The path avoids values that were there at both.
pub const AT_END: Marks = 2;
/// The variable in question has had the value.
pub const HELD: Marks = 4;

/// Patterns, each with the most links that the path gains on the way there.
pub type Gains = IndexMap<Pattern, u32, FxBuildHasher>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    Value(u8),
    /// No variable has the value any more, so the path ends there for good.
    Gone(Marks),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Off,
    Inside,
    /// An end of a piece, with its other end.
    End(End),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Value {
    role: Role,
    marks: Marks,
}

const FRESH: Value = Value { role: Role::Off, marks: 0 };

#[derive(Debug, Clone, PartialEq, Eq, Hash, Default)]
pub struct Pattern {
    /// The value of each variable, numbered by first appearance. During a step, of each slot.
    holds: SmallVec<[u8; 16]>,
    values: SmallVec<[Value; 10]>,
    /// The marks on the ends of each piece that has both ends gone.
    finished: SmallVec<[[Marks; 2]; 1]>,
}

/// What to keep after a step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Focus {
    /// A bit for each variable whose value still matters.
    pub live: u64,
    /// The most present values that the path may touch.
    pub width: usize,
}

impl Pattern {
    /// Unrelated values and no path.
    pub fn new(vars: usize) -> Self {
        Self { holds: (0..=u8::MAX).take(vars).collect(), values: smallvec![FRESH; vars], ..Self::default() }
    }

    pub fn is_finished(&self) -> bool {
        !self.finished.is_empty()
    }

    /// The marks on the ends of the path, if it is in one piece.
    pub fn ends(&self) -> Option<[Marks; 2]> {
        let mut ends = self.values.iter().filter_map(|value| match value.role {
            Role::End(End::Gone(marks)) => Some([Some(value.marks), Some(marks)]),
            Role::End(End::Value(_)) => Some([Some(value.marks), None]),
            Role::Off | Role::Inside => None,
        });
        match (ends.next(), ends.next(), ends.next()) {
            (None, ..) => self.finished.first().copied(),
            (Some([Some(a), Some(b)]), None, _) | (Some([Some(a), None]), Some([Some(b), None]), None) => Some([a, b]),
            _ => None,
        }
    }

    /// The marks on the ends that are gone.
    pub fn gone(&self) -> impl Iterator<Item = Marks> {
        let gone = |value: &Value| if let Role::End(End::Gone(marks)) = value.role { Some(marks) } else { None };
        self.values.iter().filter_map(gone).chain(self.finished.iter().flatten().copied())
    }

    /// The pattern with marks on the values of these variables, unless the path then has a value to avoid.
    pub fn marked(mut self, vars: impl Iterator<Item = usize>, marks: Marks) -> Option<Self> {
        vars.for_each(|var| self.values[usize::from(self.holds[var])].marks |= marks);
        self.is_viable(usize::MAX).then_some(self)
    }

    /// Where the effect leads, for every branch and every choice of its links.
    pub fn step(&self, effect: &Effect, focus: Focus, budget: &Budget) -> Result<Gains, Stop> {
        let mut after = Gains::default();
        for branch in &effect.branches {
            for (pattern, gain) in self.through(effect.writes, branch, focus.width.saturating_mul(2), budget)? {
                budget.spend(self.cost())?;
                if let Some(pattern) = pattern.close(focus) {
                    keep_best(&mut after, pattern, gain);
                }
            }
        }
        Ok(after)
    }

    fn cost(&self) -> usize {
        8 + self.holds.len()
    }

    fn through(&self, writes: u64, branch: &Branch, width: usize, budget: &Budget) -> Result<Gains, Stop> {
        budget.spend(self.cost() * (1 + branch.equal.len()))?;
        let mut open = self.open(writes);
        if !branch.equal.iter().all(|&(a, b)| open.merge(open.value(a), open.value(b))) || !open.is_viable(width) {
            return Ok(Gains::default());
        }
        let links: Vec<(u8, u8)> = branch.links.iter().map(|&(a, b)| (open.value(a), open.value(b))).collect();
        let mut gains = Gains::from_iter([(open, 0)]);
        for (a, b) in links {
            budget.spend(gains.len() * self.cost())?;
            let linked = gains.iter().filter_map(|(pattern, gain)| Some((pattern.linked(a, b)?, gain + 1)));
            for (pattern, gain) in linked.filter(|(pattern, _)| pattern.is_viable(width)).collect::<Vec<_>>() {
                keep_best(&mut gains, pattern, gain);
            }
        }
        Ok(gains)
    }

    fn value(&self, slot: u8) -> u8 {
        self.holds[usize::from(slot)]
    }

    fn role(&mut self, value: u8) -> &mut Role {
        &mut self.values[usize::from(value)].role
    }

    fn add(&mut self, value: Value) -> u8 {
        self.values.push(value);
        u8::try_from(self.values.len() - 1).unwrap_or_else(|_| unreachable!("a part has too many variables"))
    }

    /// The pattern over slots, with a fresh value for each written variable.
    fn open(&self, writes: u64) -> Self {
        let mut open = Self { holds: SmallVec::new(), ..self.clone() };
        for (var, &before) in self.holds.iter().enumerate() {
            let after = if writes >> var & 1 == 1 { open.add(FRESH) } else { before };
            open.holds.extend([before, after]);
        }
        open
    }

    /// Makes these the two ends of a piece.
    fn connect(&mut self, a: End, b: End) {
        for (this, other) in [(a, b), (b, a)] {
            if let End::Value(value) = this {
                *self.role(value) = Role::End(other);
            }
        }
        if let (End::Gone(a), End::Gone(b)) = (a, b) {
            self.finished.push([a.min(b), a.max(b)]);
        }
    }

    /// Makes `b` the same value as `a`; `false` if the pieces then cross or close a circle.
    fn merge(&mut self, a: u8, b: u8) -> bool {
        if a == b {
            return true;
        }
        let merged = std::mem::replace(&mut self.values[usize::from(b)], FRESH);
        self.values[usize::from(a)].marks |= merged.marks;
        self.holds.iter_mut().filter(|value| **value == b).for_each(|value| *value = a);
        match (*self.role(a), merged.role) {
            (_, Role::Off) => {}
            (Role::Off, Role::Inside) => *self.role(a) = Role::Inside,
            (Role::Off, Role::End(far)) => self.connect(End::Value(a), far),
            (Role::End(near), Role::End(far)) if near != End::Value(b) => {
                *self.role(a) = Role::Inside;
                self.connect(near, far);
            }
            _ => return false,
        }
        true
    }

    /// The pattern with a link between two values on the path, unless the pieces then cross or close a circle.
    fn linked(&self, a: u8, b: u8) -> Option<Self> {
        let far = |value: u8| match self.values[usize::from(value)].role {
            Role::Off => Some(End::Value(value)),
            Role::End(far) => Some(far),
            Role::Inside => None,
        };
        let (beyond_a, beyond_b) = (far(a)?, far(b)?);
        if a == b || beyond_a == End::Value(b) {
            return None;
        }
        let mut linked = self.clone();
        (*linked.role(a), *linked.role(b)) = (Role::Inside, Role::Inside);
        linked.connect(beyond_a, beyond_b);
        Some(linked)
    }

    /// Whether the pieces may yet become one path, and touch no more than `width` values.
    fn is_viable(&self, width: usize) -> bool {
        let touched = || self.values.iter().filter(|value| value.role != Role::Off);
        touched().count() <= width
            && touched().all(|value| value.marks & (AT_START | AT_END) != AT_START | AT_END)
            && self.gone().count() <= 2
            && (!self.is_finished() || touched().all(|value| value.role == Role::Inside))
    }

    /// The pattern over the variables after the step.
    fn close(mut self, Focus { live, width }: Focus) -> Option<Self> {
        let mut closed = Self::default();
        let mut renamed: SmallVec<[Option<u8>; 32]> = SmallVec::from_elem(None, self.values.len());
        for (var, &value) in self.holds.iter().skip(1).step_by(2).enumerate() {
            let mut add = || closed.add(FRESH);
            let new = if live >> var & 1 == 1 { *renamed[usize::from(value)].get_or_insert_with(add) } else { add() };
            closed.holds.push(new);
        }
        for old in (0..renamed.len()).filter(|&old| renamed[old].is_none()) {
            if let Value { role: Role::End(far), marks } = self.values[old] {
                self.connect(End::Gone(marks), far);
            }
        }
        for (mut value, new) in self.values.into_iter().zip(&renamed) {
            let Some(new) = new else { continue };
            if let Role::End(End::Value(far)) = &mut value.role {
                *far = renamed[usize::from(*far)]?;
            }
            closed.values[usize::from(*new)] = value;
        }
        closed.finished = self.finished;
        let viable = closed.is_viable(width);
        viable.then(|| {
            if closed.is_finished() {
                Self { finished: closed.finished, ..Self::new(closed.holds.len()) }
            } else {
                closed
            }
        })
    }
}

fn keep_best(gains: &mut Gains, pattern: Pattern, gain: u32) {
    let best = gains.entry(pattern).or_default();
    *best = gain.max(*best);
}
