#[cfg(lazy_z3)]
mod lazy_z3;

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    tune_allocator();
    ddsac::run_command_line()
}

/// By default glibc hands back the pages of what was read, and the search then pays to get new ones. It also puts off
/// merging small freed blocks, so that the language server would pay for the last version while it checks the next.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the standard library has no settings for the allocator")]
fn tune_allocator() {
    for (setting, bytes) in [
        (libc::M_TOP_PAD, 1 << 20),
        (libc::M_MMAP_THRESHOLD, 4 << 20),
        (libc::M_TRIM_THRESHOLD, 8 << 20),
        (libc::M_MXFAST, 0),
    ] {
        // SAFETY: it takes plain numbers, and no other thread is running yet.
        unsafe { libc::mallopt(setting, bytes) };
    }
}
