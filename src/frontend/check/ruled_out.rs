//! Branches that a constant rules out, such as the `10 / n` in `if n > 0 then 10 / n else 0` where `n` is 0.
//!
//! Such a branch must still be well typed and well placed, and its primes count unless the guard is folded. But its value is never used, so the
//! messages about that value are dropped.

use super::expand::Expander;
use super::value::Condition;
use std::ops::Range;

/// The messages that are about a value.
const CODES: [&str; 5] = ["bad-divisor", "bad-index", "impossible-argument", "constant-comparison", "always-next"];

impl Expander<'_> {
    /// Expands the operands of `&&`, `||` or `->`. One that always has its truth value in `settles` rules out the others.
    pub fn alternatives(
        &mut self,
        settles: &[bool],
        mut operand: impl FnMut(&mut Self, usize) -> Option<Condition>,
    ) -> Option<Vec<Condition>> {
        let start = self.deferred.len();
        let mut expand = |index| {
            let before = self.deferred.len();
            // An operand with a message of its own must not silence it.
            Some((operand(self, index)?, self.deferred.len() == before))
        };
        let all: Vec<_> = (0..settles.len()).map(&mut expand).collect();
        for (operand, &settles) in all.iter().zip(settles) {
            if let Some((operand, true)) = operand {
                self.rule_out(start..self.deferred.len(), operand, settles);
            }
        }
        all.into_iter().map(|operand| Some(operand?.0)).collect()
    }

    /// Drops the `messages` of a branch, which are deferred, if the condition always has this truth value.
    pub fn rule_out(&mut self, messages: Range<usize>, condition: &Condition, truth: bool) {
        if !messages.is_empty() && self.fixed_truth(condition).is_some_and(|fixed| fixed.truth == truth) {
            self.deferred.extract_if(messages, |it| CODES.contains(&it.code)).for_each(drop);
        }
    }
}
