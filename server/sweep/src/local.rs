//! Runs on the threads of this process.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use simlens_sim::{Budget, Interrupt};

use super::journal::Writer;
use super::runner::Runner;
use simlens_model::Failure;
use simlens_model::limits;

/// How often the workers are looked after.
const TICK: Duration = Duration::from_millis(10);

struct Pool<'a, Runs> {
    runner: &'a Runner<'a>,
    journal: &'a Path,
    stop: &'a Budget,
    pending: Mutex<Runs>,
    done: AtomicU64,
}

/// Aligned so that no two workers write to one line of the cache.
#[repr(align(128))]
struct Worker {
    budget: Budget,
    /// When its run began. Interrupts are sent under this lock, so none meets a later run.
    began: Mutex<Instant>,
}

/// Does `runs`, which must rise, and tells `show` now and then how many are done.
pub fn run(
    runner: &Runner<'_>,
    runs: impl Iterator<Item = u64> + Send,
    jobs: usize,
    journal: &Path,
    stop: &Budget,
    show: impl Fn(u64),
) -> Result<(), Failure> {
    let pool = Pool {
        runner,
        journal,
        stop,
        pending: Mutex::new(runs),
        done: AtomicU64::new(0),
    };
    let budget = || limits::budget(runner.experiment.max_memory);
    let new_worker = |_| Worker {
        budget: budget(),
        began: Mutex::new(Instant::now()),
    };
    let jobs = jobs.min(limits::most_runs(&budget()));
    let workers: Vec<_> = (0..jobs).map(new_worker).collect();
    let mut failure = None;
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for (position, worker) in workers.iter().enumerate() {
            let (pool, sender) = (&pool, sender.clone());
            let thread = thread::Builder::new().stack_size(limits::STACK_BYTES);
            // Fewer threads than asked for give the same results.
            if let (Err(error), 0) = (
                thread.spawn_scoped(scope, move || sender.send(pool.work(worker))),
                position,
            ) {
                failure = Some(Failure::usage(format!("cannot start a thread: {error}")));
                stop.interrupt(Interrupt::Stopped);
            }
        }
        drop(sender);
        loop {
            match results.recv_timeout(TICK) {
                Err(RecvTimeoutError::Disconnected) => break,
                Ok(Err(error)) => {
                    failure.get_or_insert_with(|| Failure::file("write to", journal, error));
                    stop.interrupt(Interrupt::Stopped);
                }
                Ok(Ok(())) | Err(RecvTimeoutError::Timeout) => {}
            }
            workers.iter().for_each(|worker| pool.look_after(worker));
            show(pool.done.load(Ordering::Relaxed));
        }
    });
    failure
        .or(stop.poll().err().map(|_| Failure::Interrupted))
        .map_or(Ok(()), Err)
}

impl<Runs: Iterator<Item = u64>> Pool<'_, Runs> {
    fn work(&self, worker: &Worker) -> io::Result<()> {
        let mut next = self.next_run(worker);
        let Some(first) = next else { return Ok(()) };
        let mut log = Writer::create(self.journal, first)?;
        while let Some(run) = next {
            if !self.runner.run(run, &worker.budget, &mut log)? {
                break;
            }
            self.done.fetch_add(1, Ordering::Relaxed);
            next = self.next_run(worker);
        }
        log.close()
    }

    fn next_run(&self, worker: &Worker) -> Option<u64> {
        self.stop.poll().ok()?;
        let run = locked(&self.pending).next()?;
        let mut began = locked(&worker.began);
        *began = Instant::now();
        if worker.budget.poll().is_err() {
            worker.budget.resume();
        }
        Some(run)
    }

    fn look_after(&self, worker: &Worker) {
        let began = locked(&worker.began);
        let timeout = self.runner.experiment.timeout;
        if self.stop.poll().is_err() {
            worker.budget.interrupt(Interrupt::Stopped);
        } else if timeout.is_some_and(|seconds| began.elapsed().as_secs_f64() > seconds) {
            worker.budget.interrupt(Interrupt::TimedOut);
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
