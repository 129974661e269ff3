//! Stacks, memory, time-outs and Ctrl-C.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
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

/// Set by a hang-up that [`interrupt_on_signal`] has caught.
static HUNG_UP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Makes Ctrl-C, `kill` and a hang-up interrupt `budget`, so that files are left whole. A second
/// Ctrl-C or `kill` ends the process at once.
pub fn interrupt_on_signal(budget: &Budget) {
    const POLL: Duration = Duration::from_millis(20);
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers the signal ends the process, which is the next best thing.
        _ = flag::register_conditional_shutdown(signal, 130, signalled.clone());
        _ = flag::register(signal, signalled.clone());
    }
    #[cfg(target_os = "linux")]
    if !ignores_hang_up() {
        _ = flag::register(signal_hook::consts::SIGHUP, HUNG_UP.clone());
    }
    let budget = budget.clone();
    thread::spawn(move || {
        while !signalled.load(Ordering::Relaxed) && !HUNG_UP.load(Ordering::Relaxed) {
            thread::sleep(POLL);
        }
        budget.interrupt(Interrupt::Stopped);
    });
}

/// Whether the process was started by `nohup`, or the like. If that cannot be told, it may have been.
#[cfg(target_os = "linux")]
fn ignores_hang_up() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_none_or(|mask| mask >> (signal_hook::consts::SIGHUP - 1) & 1 == 1)
}

/// Ends the process as a hang-up does, if one was caught. Call it when all files are closed.
pub fn pass_on_hang_up() {
    #[cfg(target_os = "linux")]
    if HUNG_UP.load(Ordering::Relaxed) {
        _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGHUP);
    }
}

/// Makes a write past `ulimit -f` fail as on a full disk. It would otherwise end the process in the
/// middle of a file.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    drop(flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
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
