//! What goes on during a search: the line that shows progress, and Ctrl-C.

use crate::budget::Progress;
use crate::report::{count, safe};
use console::Term;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle, TermLike};
use signal_hook::{consts::SIGINT, flag};
use std::cell::RefCell;
use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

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

/// Shows the progress of one search at a time on standard error, if that is a terminal.
pub struct Meter {
    on_terminal: bool,
    search: RefCell<Option<Search>>,
}

struct Search {
    claim: String,
    started: Instant,
    next_draw: Duration,
    line: Option<ProgressBar>,
}

impl Meter {
    pub fn new() -> Self {
        Self { on_terminal: !ProgressDrawTarget::stderr().is_hidden(), search: RefCell::new(None) }
    }

    /// Runs the `search` for a claim, and leaves no trace of its progress.
    pub fn during<T>(&self, claim: &str, search: impl FnOnce() -> T) -> T {
        let watched = || Search { claim: safe(claim), started: Instant::now(), next_draw: QUIET_FOR, line: None };
        self.search.replace(self.on_terminal.then(watched));
        let result = search();
        if let Some(Search { line: Some(line), .. }) = self.search.take() {
            line.finish_and_clear();
        }
        result
    }

    /// Whether [`Self::show`] would draw now.
    pub fn is_due(&self) -> bool {
        self.search.borrow().as_ref().is_some_and(|search| search.started.elapsed() >= search.next_draw)
    }

    pub fn show(&self, Progress { nodes, depth }: Progress) {
        let Some(search) = &mut *self.search.borrow_mut() else { return };
        let elapsed = search.started.elapsed();
        if elapsed < search.next_draw {
            return;
        }
        search.next_draw = elapsed + REDRAW_EVERY;
        let line = search.line.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}");
            let target = ProgressDrawTarget::term_like(Box::new(Narrowed(Term::buffered_stderr())));
            ProgressBar::with_draw_target(None, target)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
        });
        let (claim, seconds, nodes) = (&search.claim, elapsed.as_secs(), count(nodes, "node"));
        line.set_message(format!("{claim}: {seconds} s, {nodes}, at runs of {}; Ctrl-C stops", count(depth, "step")));
        line.tick();
    }
}

/// The terminal less its last columns. indicatif fills the line, so that the `^C` which the terminal echoes would
/// start a new one, and the progress above it would never be cleared.
#[derive(Debug)]
struct Narrowed(Term);

impl TermLike for Narrowed {
    fn width(&self) -> u16 {
        self.0.size().1.saturating_sub(5).max(1)
    }

    fn move_cursor_up(&self, n: usize) -> io::Result<()> {
        self.0.move_cursor_up(n)
    }

    fn move_cursor_down(&self, n: usize) -> io::Result<()> {
        self.0.move_cursor_down(n)
    }

    fn move_cursor_right(&self, n: usize) -> io::Result<()> {
        self.0.move_cursor_right(n)
    }

    fn move_cursor_left(&self, n: usize) -> io::Result<()> {
        self.0.move_cursor_left(n)
    }

    fn write_line(&self, text: &str) -> io::Result<()> {
        self.0.write_line(text)
    }

    fn write_str(&self, text: &str) -> io::Result<()> {
        self.0.write_str(text)
    }

    fn clear_line(&self) -> io::Result<()> {
        self.0.clear_line()
    }

    fn flush(&self) -> io::Result<()> {
        self.0.flush()
    }
}
