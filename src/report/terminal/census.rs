//! What `sound` says of many files together.

use crate::analysis::soundness::{KINDS, Options, Problem};
use crate::base::text::{count, grouped};
use crate::driver::Soundness;
use crate::report::text::{self, ColorMode, STRONG, looks};
use itertools::Itertools;

const NOT_ANALYSED: &str = "not analysed";

/// What counts of one file.
pub struct Entry {
    verdict: &'static str,
    kinds: Vec<&'static str>,
    is_unfinished: bool,
}

impl Entry {
    /// A file that was not analysed has no `Soundness`.
    pub fn of(found: Option<&Soundness>) -> Self {
        let kinds = found.iter().flat_map(|found| &found.problems).map(Problem::kind).dedup().collect();
        let is_unfinished = found.is_some_and(|found| found.unfinished.is_some());
        Self { verdict: found.map_or(NOT_ANALYSED, Soundness::verdict), kinds, is_unfinished }
    }
}

#[derive(Default)]
pub struct Census(pub Vec<Entry>);

impl Census {
    /// `7 files: 6 sound, 1 unsound`, or nothing for one file. For a folder, a table of the problems comes before that.
    pub fn text(&self, is_folder: bool, options: Options, color: ColorMode) -> String {
        let verdicts = self.0.iter().map(|entry| entry.verdict).collect_vec();
        let Some(&last) = verdicts.iter().rfind(|&&it| it != NOT_ANALYSED).filter(|_| verdicts.len() > 1) else {
            return String::new();
        };
        let kinds = ["sound", "unsound", "unknown", NOT_ANALYSED].map(|kind| [kind; 3]);
        let parts = text::tally(&verdicts, &kinds).map(|(kind, words)| color.paint(looks(kind).1, &words)).join(", ");
        let table = if is_folder { self.table(options, color) } else { String::new() };
        // A list of problems ends with an empty line.
        format!("{}{table}{}: {parts}\n", if last == "unsound" { "" } else { "\n" }, count(verdicts.len(), "file"))
    }

    fn table(&self, options: Options, color: ColorMode) -> String {
        let files = |has: &dyn Fn(&Entry) -> bool| grouped(self.0.iter().filter(|entry| has(entry)).count());
        let is_asked = |kind: &str| match kind {
            "unsafe" => options.safe,
            other => !matches!(other, "gap" | "overlap" | "dead-rule"),
        };
        let kinds = KINDS.into_iter().filter(|kind| is_asked(kind) || self.0.iter().any(|it| it.kinds.contains(kind)));
        let problems = kinds.map(|kind| (kind, files(&|entry| entry.kinds.contains(&kind))));
        let rows = [("sound", files(&|entry| entry.verdict == "sound"))].into_iter().chain(problems);
        let line = |name: &str, files: &str| format!("  {name:<20}{files:>8}");
        let heading = line(if options.first { "first finding" } else { "finding" }, "files");
        let rows: String = rows.map(|(name, files)| line(name, &files) + "\n").collect();
        let note = match self.0.iter().filter(|entry| entry.is_unfinished && !options.first).count() {
            0 => String::new(),
            open => format!("  {} may have more problems than are counted here\n", count(open, "file")),
        };
        format!("{}\n{rows}{note}\n", color.paint(STRONG, &heading))
    }
}
