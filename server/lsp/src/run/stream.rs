//! What a worker sends while its model runs: output in batches, progress, and the run view.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use simlens_sim::{Fault, Host, Message, Observer, Simulation, StepUnit};

use super::wire::{Event, Progress};
use simlens_record::Recorder;

/// Output is sent this often, and the rest at every second or fourth time.
const TICK: Duration = Duration::from_millis(50);

/// A batch of this size is sent at once.
const BATCH_BYTES: usize = 64 << 10;

/// Of what a model prints after this much, only the last batch is sent.
const MAX_OUTPUT_BYTES: usize = 8 << 20;

/// A model whose agents fail by the thousand has made its point by then.
const MAX_FAULTS: usize = 100;

/// Blocks while the server is not reading, and ends the process if it has gone.
pub fn send(event: &Event) {
    let mut line = serde_json::to_vec(event).expect("events have only text for keys");
    line.push(b'\n');
    let mut output = io::stdout().lock();
    if output
        .write_all(&line)
        .and_then(|()| output.flush())
        .is_err()
    {
        std::process::exit(1);
    }
}

/// The host of a run. A clone sends from another thread, since an engine that prints and then
/// computes for an hour gives the host no turn.
#[derive(Clone, Default)]
pub struct Stream(Arc<Mutex<State>>);

#[derive(Default)]
pub struct State {
    pub output: Output,
    pub recorder: Option<Recorder>,
    pub sends_view: bool,
    /// What the view of a live run has been sent. Such a run has its recorder in its session.
    pub have: simlens_live::Have,
    /// Whether a live run has ended, so that there is no progress to tell of.
    pub is_idle: bool,
    /// What steps are called, and how many the run may take.
    unit: (&'static str, Option<u64>),
    pub steps: u64,
    pub faults: Vec<Fault>,
    /// A long computation within the step under way.
    activity: Option<Progress>,
    wants_glimpse: bool,
}

impl Stream {
    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sends what has gathered, again and again, until the process ends.
    pub fn keep_sending(&self) {
        for tick in 1u64.. {
            std::thread::sleep(TICK);
            let mut state = self.lock();
            state.output.flush();
            state.wants_glimpse = true;
            if tick % 2 == 0 {
                state.send_view();
            }
            if tick % 4 == 0 && !state.is_idle {
                send(&Event::Progress(state.progress()));
            }
        }
    }
}

impl State {
    /// Forgets the run before, if there was one.
    pub fn begin(&mut self, unit: StepUnit, steps: Option<u64>) {
        *self = Self {
            unit: (unit.name, steps.or(unit.default_limit)),
            have: self.have,
            ..Self::default()
        };
    }

    pub fn send_view(&mut self) {
        if let Some(update) = self
            .recorder
            .as_mut()
            .filter(|_| self.sends_view)
            .and_then(Recorder::take_update)
        {
            send(&Event::View(update));
        }
    }

    fn progress(&self) -> Progress {
        let (name, total) = self.unit;
        self.activity.clone().unwrap_or_else(|| Progress {
            activity: name.into(),
            done: self.steps,
            total,
        })
    }
}

impl Host for Stream {
    fn print(&mut self, text: &str) {
        let mut state = self.lock();
        state.output.print(text);
        if let Some(recorder) = &mut state.recorder {
            recorder.print(text);
        }
    }

    fn print_aside(&mut self, text: &str) {
        self.print(text);
    }

    fn message(&mut self, message: Message) {
        if let Some(recorder) = &mut self.lock().recorder {
            recorder.message(message);
        }
    }

    fn agent_event(&mut self, event: simlens_sim::AgentEvent) {
        if let Some(recorder) = &mut self.lock().recorder {
            recorder.agent_event(event);
        }
    }

    fn report(&mut self, fault: &Fault) {
        let mut state = self.lock();
        if state.faults.len() < MAX_FAULTS {
            state.faults.push(fault.clone());
        }
        if let Some(recorder) = &mut state.recorder {
            recorder.report(fault);
        }
    }

    fn progress(&mut self, activity: &str, done: u64, total: Option<u64>) {
        self.lock().activity = Some(Progress {
            activity: activity.into(),
            done,
            total,
        });
    }
}

impl Observer for Stream {
    fn observe(&mut self, simulation: &dyn Simulation) {
        let state = &mut *self.lock();
        (state.steps, state.activity) = (simulation.steps(), None);
        if let Some(recorder) = &mut state.recorder {
            recorder.observe(simulation);
            if std::mem::take(&mut state.wants_glimpse) && state.sends_view {
                recorder.glimpse(simulation);
            }
        }
    }
}

#[derive(Default)]
pub struct Output {
    pending: String,
    sent: usize,
    left_out: usize,
}

impl Output {
    fn print(&mut self, mut text: &str) {
        while !text.is_empty() {
            let (batch, rest) = text.split_at(text.ceil_char_boundary(BATCH_BYTES));
            self.pending += batch;
            text = rest;
            if self.pending.len() >= BATCH_BYTES {
                self.flush();
            }
            if self.pending.len() >= 2 * BATCH_BYTES {
                self.keep_last_batch();
            }
        }
    }

    fn flush(&mut self) {
        if self.sent < MAX_OUTPUT_BYTES && !self.pending.is_empty() {
            self.sent += self.pending.len();
            send(&Event::Output(std::mem::take(&mut self.pending)));
        }
    }

    fn keep_last_batch(&mut self) {
        if self.left_out == 0 {
            send(&Event::Output("\n[the limit of 8 MiB of output is reached; its end follows when the run is over]\n".into()));
        }
        let cut = self
            .pending
            .ceil_char_boundary(self.pending.len() - BATCH_BYTES);
        self.pending.drain(..cut);
        self.left_out += cut;
    }

    /// Sends all that was held back.
    pub fn close(&mut self) {
        if self.left_out > 0 {
            self.keep_last_batch();
            self.pending
                .insert_str(0, &format!("[{} bytes are left out]\n", self.left_out));
        }
        *self = Self {
            pending: std::mem::take(&mut self.pending),
            ..Self::default()
        };
        self.flush();
    }
}
