//! Stacks, memory, time-outs and Ctrl-C.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use simlens_base::Database;
use simlens_sim::{Budget, Interrupt};

/// The stack of every thread that analyses or runs a model. Only what is used becomes resident.
pub const STACK_BYTES: usize = 64 << 20;

const LEAST_MEMORY: usize = 16 << 20;

/// Starts a thread that may analyse or run a model.
pub fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    thread::Builder::new()
        .name(name.into())
        .stack_size(STACK_BYTES)
        .spawn(work)
}

/// The budget of a run that asks for `bytes`, or for the default.
///
/// Under `ulimit -v` it is lowered, so that the run meets our limit, with a message, before the
/// system's, which aborts the process.
pub fn budget(bytes: Option<usize>) -> Budget {
    // A growing vector doubles, and a collector copies.
    let available = free_address_space().map_or(usize::MAX, |space| (space / 4).max(LEAST_MEMORY));
    Budget::new(bytes.unwrap_or(Budget::DEFAULT_MEMORY).min(available))
}

/// How many runs with this budget fit side by side in what `ulimit -v` allows.
pub fn most_runs(budget: &Budget) -> usize {
    let each = STACK_BYTES + budget.max_memory / 4 * 7;
    free_address_space().map_or(usize::MAX, |space| (space / each).max(1))
}

/// A database for all languages. Under `ulimit -v`, it refuses a file that it has no room for.
pub fn database() -> Database {
    let mut db = Database::new(simlens_ide::languages());
    if let Some(space) = free_address_space() {
        db.limit_memory(space.max(LEAST_MEMORY));
    }
    db
}

/// What `ulimit -v` leaves beside the program and its stacks.
fn free_address_space() -> Option<usize> {
    const RESERVED: usize = 384 << 20;
    Some(address_space()?.saturating_sub(RESERVED))
}

/// Under `ulimit -v`, starts the process again with one arena in glibc's allocator, which would
/// otherwise spend 64 MiB of the address space on each thread.
pub fn spare_address_space() {
    #[cfg(target_os = "linux")]
    if address_space().is_some()
        && std::env::var_os("MALLOC_ARENA_MAX").is_none()
        && let Ok(program) = std::env::current_exe()
    {
        use std::os::unix::process::CommandExt;
        let mut again = std::process::Command::new(program);
        // This returns only if it fails, and then we go on as we are.
        _ = again
            .args(std::env::args_os().skip(1))
            .env("MALLOC_ARENA_MAX", "1")
            .exec();
    }
}

#[cfg(target_os = "linux")]
pub fn address_space() -> Option<usize> {
    rustix::process::getrlimit(rustix::process::Resource::As)
        .current?
        .try_into()
        .ok()
}

#[cfg(not(target_os = "linux"))]
pub fn address_space() -> Option<usize> {
    None
}

/// Reads a size of memory: mebibytes, or a number with `K`, `M`, `G` or `T` (and `B` or `iB`).
pub fn parse_memory(text: &str) -> Result<usize, String> {
    let lower = text.trim().to_ascii_lowercase();
    let digits = lower.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let shift = match &lower[digits.len()..] {
        "k" | "kb" | "kib" => Some(10),
        "" | "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    match (digits.trim().parse::<f64>(), shift) {
        (Ok(number), Some(shift)) if number > 0.0 => Ok((number * (1u64 << shift) as f64) as usize),
        _ => Err("expected a size such as `512M` or `8G`".into()),
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds above 0".into())
}

/// Makes Ctrl-C and `kill` interrupt `budget`. A second one ends the process at once. A hang-up
/// is left alone, so that `nohup` works.
pub fn interrupt_on_signal(budget: &Budget) {
    const POLL: Duration = Duration::from_millis(20);
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers the signal ends the process, which is the next best thing.
        _ = flag::register_conditional_shutdown(signal, 130, signalled.clone());
        _ = flag::register(signal, signalled.clone());
    }
    let budget = budget.clone();
    thread::spawn(move || {
        while !signalled.load(Ordering::Relaxed) {
            thread::sleep(POLL);
        }
        budget.interrupt(Interrupt::Stopped);
    });
}

/// Interrupts a budget after a time, unless it is dropped first.
pub struct Timeout {
    cancel: mpsc::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Timeout {
    pub fn start(budget: &Budget, after: Duration) -> Self {
        let budget = budget.clone();
        let (cancel, cancelled) = mpsc::channel();
        let thread = thread::spawn(move || {
            if cancelled.recv_timeout(after) == Err(RecvTimeoutError::Timeout) {
                budget.interrupt(Interrupt::TimedOut);
            }
        });
        Self {
            cancel,
            thread: Some(thread),
        }
    }
}

impl Drop for Timeout {
    fn drop(&mut self) {
        _ = self.cancel.send(());
        // Waiting makes sure that a budget which is used again is not interrupted late.
        _ = self.thread.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use super::parse_memory;

    #[test]
    fn sizes_are_read_with_and_without_units() {
        assert_eq!(parse_memory("64"), Ok(64 << 20));
        assert_eq!(parse_memory("1.5GiB"), Ok(3 << 29));
        assert_eq!(parse_memory("100k"), Ok(100 << 10));
        assert!(
            ["", "0", "-1G", "much", "3 parsecs"]
                .iter()
                .all(|text| parse_memory(text).is_err())
        );
    }
}
