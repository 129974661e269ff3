//! The cores that one verification may use.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Terms are evaluated recursively, and may nest as deep as brackets do.
const STACK_BYTES: usize = 32 << 20;
const MOST_THREADS: usize = 256;

/// No thread is started until there is work for two. If none can be, the caller does the work.
pub struct Threads {
    count: usize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    /// `None` is one for each core.
    pub fn new(count: Option<usize>) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self {
            count: count.unwrap_or_else(cores).clamp(1, MOST_THREADS),
            pool: OnceLock::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Does each job, and gives the results in order. `work` is also told the number of its thread.
    pub fn map<Job: Send, Done: Send>(
        &self,
        jobs: Vec<Job>,
        work: impl Fn(Job, usize) -> Done + Sync,
    ) -> Vec<Done> {
        let start = || {
            ThreadPoolBuilder::new()
                .num_threads(self.count)
                .stack_size(STACK_BYTES)
                .build()
                .ok()
        };
        let pool =
            (jobs.len() > 1 && self.count > 1).then(|| self.pool.get_or_init(start).as_ref());
        match pool.flatten() {
            Some(pool) => pool.install(|| {
                jobs.into_par_iter()
                    .map(|job| work(job, pool.current_thread_index().unwrap_or(0)))
                    .collect()
            }),
            None => jobs.into_iter().map(|job| work(job, 0)).collect(),
        }
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
