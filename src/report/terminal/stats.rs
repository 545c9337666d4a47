//! `--stats`: where the time went.

use crate::base::stats::{Effort, Phases};
use crate::base::text::{count, grouped};
use crate::report::text::safe;
use indexmap::IndexMap;
use itertools::Itertools;
use std::cmp::Reverse;
use std::time::Duration;

const MOST_SEARCHES: usize = 5;

/// The effort of a whole command.
#[derive(Default)]
pub struct Totals {
    phases: Phases,
    slowest: Vec<(String, Effort)>,
    /// How many claims each technique has settled.
    answers: IndexMap<&'static str, usize>,
    /// For each check that gave up, the first search in which it did, and in how many others.
    gave_up: IndexMap<&'static str, (String, usize)>,
}

impl Totals {
    pub fn add(&mut self, phases: &Phases) {
        phases.efforts.iter().for_each(|(&phase, &effort)| self.phases.add(phase, effort));
    }

    pub fn add_search(&mut self, name: &str, phases: &Phases) {
        self.add(phases);
        if let Some(technique) = phases.answered_by {
            *self.answers.entry(technique).or_default() += 1;
        }
        self.phases.interchanged.extend(phases.interchanged.iter().map(|it| safe(it)));
        for check in &phases.gave_up {
            self.gave_up.entry(check).and_modify(|(_, others)| *others += 1).or_insert_with(|| (safe(name), 0));
        }
        self.slowest.push((safe(name), phases.total()));
        self.slowest.sort_by_key(|(_, effort)| Reverse(effort.time));
        self.slowest.truncate(MOST_SEARCHES);
    }

    pub fn table(&self, elapsed: Duration, threads: usize) -> String {
        let total = self.phases.total();
        let line = |[time, share, nodes, checks, name]: [&str; 5]| {
            format!("{time:>12} {share:>5} {nodes:>12} {checks:>17}  {name}\n")
        };
        let row = |name: &str, Effort { time, nodes, inclusions }: Effort| {
            let share = format!("{}%", (200 * time.as_nanos() / total.time.as_nanos().max(1)).div_ceil(2));
            let number = |number: u64| if number == 0 { String::new() } else { grouped(number) };
            line([&format!("{time:.1?}"), &share, &number(nodes), &number(inclusions), name])
        };
        let phases = self.phases.efforts.iter().sorted_by_key(|(_, effort)| Reverse(effort.time));
        let mut text = format!("\n{}", line(["time", "", "nodes", "inclusion checks", "phase"]));
        text.extend(phases.map(|(phase, effort)| row(phase, *effort)));
        text += &row(&format!("all, in {elapsed:.1?} on {}", count(threads, "thread")), total);
        if self.slowest.len() > 1 {
            text += &format!("\n{}", line(["", "", "", "", "slowest"]));
            text.extend(self.slowest.iter().map(|(name, effort)| row(name, *effort)));
        }
        if !self.answers.is_empty() {
            let answers = self.answers.iter().sorted_by_key(|&(technique, &claims)| (Reverse(claims), technique));
            let mut answers = answers.map(|(technique, &claims)| format!("{technique} ({})", count(claims, "claim")));
            text += &format!("\nAnswered by {}.\n", answers.join(", "));
        }
        if !self.phases.interchanged.is_empty() {
            text += &format!("Taken as interchangeable: {}.\n", self.phases.interchanged.iter().sorted().join("; "));
        }
        if !self.gave_up.is_empty() {
            text += "\nWarnings may be missing, since these checks gave up:\n";
        }
        for (check, (first, others)) in &self.gave_up {
            let others = if *others == 0 { String::new() } else { format!(" and {}", count(*others, "other")) };
            text += &format!("  {check}, for {first}{others}\n");
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phases_are_summed_and_claims_ranked() {
        let effort = |micros, nodes, inclusions| Effort { time: Duration::from_micros(micros), nodes, inclusions };
        let mut totals = Totals::default();
        let answered_by = Some("forward search");
        let phases =
            |efforts: Vec<_>| Phases { efforts: efforts.into_iter().collect(), answered_by, ..Phases::default() };
        totals.add(&phases(vec![("reading", effort(400, 0, 0))]));
        totals.add_search("easy", &phases(vec![("forward search", effort(100, 9, 4)), ("replay", effort(20, 0, 0))]));
        totals.add_search("hard\n", &phases(vec![("forward search", effort(7_000, 12_000, 1_500_000))]));
        insta::assert_snapshot!(totals.table(Duration::from_millis(8), 2));
    }
}
