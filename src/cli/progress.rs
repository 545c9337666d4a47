//! What goes on during a search: the lines that show progress, and Ctrl-C.

use crate::api::clock;
use crate::base::budget::Progress;
use crate::base::text::count;
use crate::report::safe;
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::{consts::SIGINT, flag};
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

/// A search that ends sooner than this shows no progress.
const QUIET_FOR: Duration = Duration::from_millis(500);
const REDRAW_EVERY: Duration = Duration::from_millis(100);
/// What a shell reports for a process that Ctrl-C has ended.
const ENDED_BY_CTRL_C: i32 = 130;

/// The flag that the first Ctrl-C sets from now on. The second ends the process.
pub fn interrupt() -> &'static AtomicBool {
    static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let interrupted = Arc::default();
        // Without a handler Ctrl-C still ends the process, so a failure here is no reason to stop.
        let _ = flag::register_conditional_shutdown(SIGINT, ENDED_BY_CTRL_C, Arc::clone(&interrupted));
        let _ = flag::register(SIGINT, Arc::clone(&interrupted));
        interrupted
    });
    &INTERRUPTED
}

/// Counts the finished files on standard error, if that is a terminal and there are several.
pub struct FileCount {
    lines: MultiProgress,
    count: Option<ProgressBar>,
    finished: AtomicU64,
}

impl FileCount {
    pub fn new(files: usize) -> Self {
        let lines = MultiProgress::new();
        let style = ProgressStyle::with_template("{bar:24} {human_pos} of {human_len} files; Ctrl-C stops").ok();
        let style = style.filter(|_| files > 1 && !lines.is_hidden());
        let count = style.map(|style| lines.add(ProgressBar::new(files as u64).with_style(style)));
        Self { lines, count, finished: AtomicU64::new(0) }
    }

    pub fn add_one(&self) {
        let finished = self.finished.fetch_add(1, Ordering::Relaxed) + 1;
        self.count
            .iter()
            .filter(|count| count.elapsed() >= REDRAW_EVERY)
            .for_each(|count| count.set_position(finished));
    }

    /// Takes the progress off the screen while something is printed.
    pub fn hidden_for<T>(&self, print: impl FnOnce() -> T) -> T {
        if self.count.is_some() { self.lines.suspend(print) } else { print() }
    }

    pub fn clear(&self) {
        self.count.iter().for_each(ProgressBar::finish_and_clear);
    }

    /// A meter whose line stands beside this one.
    pub fn meter(&self) -> Meter {
        Meter { lines: self.lines.clone(), ..Meter::default() }
    }
}

/// Shows how much of a log has been replayed on standard error, if that is a terminal.
pub struct LogMeter {
    line: ProgressBar,
    next_draw: Duration,
}

impl LogMeter {
    pub fn new(bytes: u64) -> Self {
        let style = ProgressStyle::with_template("{bar:24} {percent}% of the log, {msg}; Ctrl-C stops");
        let line = style.map_or_else(|_| ProgressBar::hidden(), |style| ProgressBar::new(bytes).with_style(style));
        Self { line: line.with_finish(ProgressFinish::AndClear), next_draw: clock::now() + QUIET_FOR }
    }

    pub fn show(&mut self, bytes: u64, cases: usize) {
        let now = clock::now();
        if now >= self.next_draw {
            self.next_draw = now + REDRAW_EVERY;
            self.line.set_message(count(cases, "case"));
            self.line.set_position(bytes);
        }
    }

    /// Takes the progress off the screen while something is printed.
    pub fn hidden_for(&self, print: impl FnOnce()) {
        if self.line.position() > 0 { self.line.suspend(print) } else { print() }
    }
}

/// Shows the progress of one search at a time on standard error, if that is a terminal.
#[derive(Default)]
pub struct Meter {
    lines: MultiProgress,
    line: RefCell<Option<ProgressBar>>,
    next_draw: Cell<Duration>,
}

impl Meter {
    /// Runs the `search` for a claim, and then clears the line of its progress.
    pub fn during<T>(&self, claim: &str, search: impl FnOnce() -> T) -> T {
        let style = ProgressStyle::with_template("{spinner} {prefix}: {wide_msg}").ok();
        let line = style.map(|style| ProgressBar::new_spinner().with_style(style).with_prefix(safe(claim)));
        self.line.replace(line.filter(|_| !self.lines.is_hidden()).map(|line| self.lines.insert(0, line)));
        self.next_draw.set(QUIET_FOR);
        let result = search();
        self.line.take();
        result
    }

    /// Whether [`Self::show`] would draw now.
    pub fn is_due(&self) -> bool {
        self.line.borrow().as_ref().is_some_and(|line| line.elapsed() >= self.next_draw.get())
    }

    pub fn show(&self, Progress { nodes, depth }: Progress) {
        let Some(line) = self.line.borrow().clone().filter(|_| self.is_due()) else { return };
        self.next_draw.set(line.elapsed() + REDRAW_EVERY);
        let (seconds, nodes, depth) = (line.elapsed().as_secs(), count(nodes, "node"), count(depth, "step"));
        line.set_message(format!("{seconds} s, {nodes}, at runs of {depth}; Ctrl-C stops"));
        line.tick();
    }
}
