//! Formulas are walked recursively and may nest deeply, so those walks need more stack than a thread usually has.

/// The stack of each thread. Only the pages that get used cost anything.
pub const STACK_SIZE: usize = 256 << 20;

/// WebAssembly traps where the stack that it was linked with overflows. One on the heap would overflow unnoticed.
const CAN_SWITCH: bool = !cfg!(target_family = "wasm");

/// Runs `work` on a stack of [`STACK_SIZE`], whatever the caller has.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    if CAN_SWITCH { stacker::grow(STACK_SIZE, work) } else { work() }
}

/// `None` if `work` panics, so that one fault ends neither a batch nor an editor's session.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).ok()
}

/// Runs one level of a recursive walk, on a new piece of stack if little is left.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    with_stack_of(128 << 10, 2 << 20, level)
}

/// Like [`with_stack`], with a new piece of `more` bytes where fewer than `least` are left.
pub fn with_stack_of<T>(least: usize, more: usize, level: impl FnOnce() -> T) -> T {
    if CAN_SWITCH { stacker::maybe_grow(least, more, level) } else { level() }
}
