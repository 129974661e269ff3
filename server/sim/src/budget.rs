use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use crate::Stop;

/// The deepest nesting of calls that a model may reach, where its language sets no other limit.
pub const MAX_CALL_DEPTH: usize = 20_000;

const MIB: usize = 1 << 20;

/// What a run may use. Clones share the interrupt flag, so another thread can end the run.
#[derive(Clone, Debug)]
pub struct Budget {
    interrupt: Arc<AtomicU8>,
    /// Bytes. An engine counts what the model holds, and checks before a large allocation.
    pub max_memory: usize,
    /// What the front end calls the setting behind `max_memory`.
    memory_setting: &'static str,
}

/// Why a run was ended from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupt {
    Stopped = 1,
    TimedOut = 2,
}

impl Budget {
    pub const DEFAULT_MEMORY: usize = 4096 * MIB;

    pub fn new(max_memory: usize) -> Self {
        Self {
            interrupt: Arc::default(),
            max_memory,
            memory_setting: "`--max-memory`",
        }
    }

    /// Makes [`Self::memory_message`] send the user to this setting, in place of the flag.
    pub fn with_memory_setting(self, memory_setting: &'static str) -> Self {
        Self {
            memory_setting,
            ..self
        }
    }

    /// Ends the run at its next poll. The first reason given stands.
    pub fn interrupt(&self, reason: Interrupt) {
        let relaxed = Ordering::Relaxed;
        _ = self
            .interrupt
            .compare_exchange(0, reason as u8, relaxed, relaxed);
    }

    /// Withdraws an interrupt, so that the budget can serve again.
    pub fn resume(&self) {
        self.interrupt.store(0, Ordering::Relaxed);
    }

    /// One relaxed load: cheap enough for every loop and call.
    #[inline]
    pub fn poll(&self) -> Result<(), Stop> {
        match self.interrupt.load(Ordering::Relaxed) {
            0 => Ok(()),
            1 => Err(Stop::Interrupted(Interrupt::Stopped)),
            _ => Err(Stop::Interrupted(Interrupt::TimedOut)),
        }
    }

    /// The flag behind [`Self::poll`], for generated code. It is zero while the run may go on.
    pub fn flag(&self) -> &AtomicU8 {
        &self.interrupt
    }

    /// The message of a fault for going past `max_memory`.
    pub fn memory_message(&self) -> String {
        let limit = self.max_memory.div_ceil(MIB);
        let setting = self.memory_setting;
        format!("the run needs more than its memory limit of {limit} MiB (see {setting})")
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(Self::DEFAULT_MEMORY)
    }
}
