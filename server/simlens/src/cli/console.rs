//! The terminal while a model runs: its output, its input, and a progress bar.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use simlens_sim::{Budget, Host, Interrupt};

use crate::terminal::tell;
use simlens_model::Failure;

/// Output is gathered, since a write for each line would be most of the work of a talkative
/// model. It is written when there is this much, and at every tick.
const BATCH_BYTES: usize = 32 << 10;
const TICK: Duration = Duration::from_millis(80);
/// A shorter run shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(500);
const MAX_INPUT_LINE_BYTES: u64 = 64 << 20;

pub struct Console {
    screen: Arc<Mutex<Screen>>,
    budget: Budget,
    stop_ticking: mpsc::Sender<()>,
    ticker: JoinHandle<()>,
}

struct Screen {
    pending: String,
    /// Whether the output so far ends within a line, which a progress bar would overwrite.
    mid_line: bool,
    error: Option<io::Error>,
    budget: Budget,
    activity: String,
    done: u64,
    total: Option<u64>,
    bar: Option<ProgressBar>,
}

impl Console {
    /// If the output cannot be written, `budget` is interrupted.
    pub fn open(budget: &Budget) -> Self {
        let screen = Arc::new(Mutex::new(Screen {
            pending: String::new(),
            mid_line: false,
            error: None,
            budget: budget.clone(),
            activity: "running".into(),
            done: 0,
            total: None,
            bar: None,
        }));
        let (stop_ticking, stopped) = mpsc::channel();
        let ticked = screen.clone();
        let ticker = thread::spawn(move || {
            let start = Instant::now();
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let mut screen = lock(&ticked);
                screen.flush();
                if start.elapsed() > PATIENCE && io::stderr().is_terminal() {
                    screen.draw_bar();
                }
            }
        });
        Self {
            screen,
            budget: budget.clone(),
            stop_ticking,
            ticker,
        }
    }

    /// Writes rendered text to standard error, after the output so far.
    pub fn tell(&self, text: &str) {
        let mut screen = lock(&self.screen);
        screen.flush();
        screen.remove_bar();
        tell(text);
    }

    pub fn close(self) -> Result<(), Failure> {
        drop(self.stop_ticking);
        _ = self.ticker.join();
        let mut screen = lock(&self.screen);
        screen.flush();
        screen.remove_bar();
        if screen.mid_line {
            tell("\n");
        }
        screen
            .error
            .take()
            .map_or(Ok(()), |error| Err(Failure::output(error)))
    }
}

impl Host for Console {
    fn print(&mut self, text: &str) {
        let mut screen = lock(&self.screen);
        screen.pending.push_str(text);
        if screen.pending.len() >= BATCH_BYTES {
            screen.flush();
        }
    }

    /// Reads on another thread, so that Ctrl-C and the time-out still end the run.
    fn read_line(&mut self) -> Option<String> {
        let mut screen = lock(&self.screen);
        screen.flush();
        screen.remove_bar();
        let (send, line) = mpsc::channel();
        thread::spawn(move || send.send(next_line()));
        loop {
            match line.recv_timeout(TICK) {
                Err(RecvTimeoutError::Timeout) if self.budget.poll().is_ok() => {}
                received => return received.ok().flatten(),
            }
        }
    }

    fn progress(&mut self, activity: &str, done: u64, total: Option<u64>) {
        let mut screen = lock(&self.screen);
        activity.clone_into(&mut screen.activity);
        (screen.done, screen.total) = (done, total);
    }
}

fn next_line() -> Option<String> {
    let mut bytes = Vec::new();
    let length = io::stdin()
        .lock()
        .take(MAX_INPUT_LINE_BYTES)
        .read_until(b'\n', &mut bytes)
        .ok()?;
    (length > 0).then(|| {
        String::from_utf8_lossy(&bytes)
            .trim_end_matches(['\n', '\r'])
            .to_string()
    })
}

fn lock(screen: &Mutex<Screen>) -> MutexGuard<'_, Screen> {
    screen.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Screen {
    fn flush(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let mut output = io::stdout().lock();
        if output.is_terminal() {
            self.remove_bar();
            self.mid_line = !self.pending.ends_with('\n');
        }
        if let Err(error) = output
            .write_all(self.pending.as_bytes())
            .and_then(|()| output.flush())
        {
            self.error.get_or_insert(error);
            self.budget.interrupt(Interrupt::Stopped);
        }
        self.pending.clear();
    }

    fn draw_bar(&mut self) {
        if self.mid_line {
            return;
        }
        let template = match self.total {
            Some(_) => "{msg} {wide_bar:.cyan} {human_pos}/{human_len}",
            None => "{spinner:.cyan} {msg} {human_pos}",
        };
        let bar = self.bar.get_or_insert_with(ProgressBar::no_length);
        bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
        bar.set_message(self.activity.clone());
        bar.update(|state| {
            state.set_len(self.total.unwrap_or(u64::MAX));
            state.set_pos(self.done);
        });
    }

    fn remove_bar(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}
