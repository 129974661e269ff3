//! What the three parts of a session share. Whoever needs both locks takes `orders` first.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::Serialize;
use simlens_model::Model;
use simlens_record::Recorder;
use simlens_sim::Override;

use crate::parameters::{Edit, Listed};
use crate::{Settings, Setup};

pub struct Shared {
    pub setup: Setup,
    orders: Mutex<Orders>,
    /// Wakes the runner.
    pub ordered: Condvar,
    board: Mutex<Board>,
    /// Wakes the viewers.
    pub posted: Condvar,
}

/// What the runner is to do, and where it stands.
#[derive(Default)]
pub struct Orders {
    /// Those of the run under way, or of the one that is about to start.
    pub settings: Settings,
    pub start: Option<Start>,
    /// Changes to make once the step under way is complete.
    pub changes: Vec<Override>,
    /// A step, and an object at it, that a view wants to see.
    pub look: Option<(u64, Option<u64>)>,
    pub is_paused: bool,
    /// Up to this step the run goes at full speed, paused or not.
    pub hurry_to: u64,
    /// Steps a second.
    pub pace: Option<f64>,
    pub is_stopped: bool,
    pub is_closed: bool,
    /// The last step that is complete.
    pub front: u64,
    pub has_ended: bool,
}

pub struct Start {
    pub model: Model,
    /// Whether a command of the view caused it, and not a new text.
    pub is_steered: bool,
}

/// What views are shown.
#[derive(Default)]
pub struct Board {
    /// Counts the runs, from 1.
    pub run: u64,
    pub recorder: Option<Recorder>,
    /// A run that hurries to a step is not shown before it is there, or before this time.
    pub held_until: Option<Instant>,
    pub live: Live,
    /// Why the model's present text does not run.
    pub problem: Option<String>,
    /// Grows when `live` or `problem` may have changed.
    pub revision: u64,
}

/// `Live` in `editors/view/src/format.ts`.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Live {
    pub has_steps: bool,
    pub is_paused: bool,
    pub is_steered: bool,
    pub is_at_limit: bool,
    pub pace: Option<f64>,
    pub settings: Settings,
    pub parameters: Vec<Listed>,
    pub parameters_left_out: usize,
    pub command: String,
    pub refusal: Option<Refusal>,
    pub edits: Vec<Edit>,
}

#[derive(Serialize)]
pub struct Refusal {
    /// It is empty for the seed.
    pub name: String,
    pub value: String,
    pub message: String,
}

impl Shared {
    pub fn new(setup: Setup, settings: Settings) -> Self {
        Self {
            setup,
            orders: Mutex::new(Orders {
                settings,
                ..Orders::default()
            }),
            ordered: Condvar::new(),
            board: Mutex::default(),
            posted: Condvar::new(),
        }
    }

    pub fn orders(&self) -> MutexGuard<'_, Orders> {
        self.orders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the board, and tells the viewers.
    pub fn post(&self, change: impl FnOnce(&mut Board)) {
        let mut board = self.board();
        change(&mut board);
        board.revision += 1;
        self.posted.notify_all();
    }

    pub fn record(&self, record: impl FnOnce(&mut Recorder)) {
        if let Some(recorder) = &mut self.board().recorder {
            record(recorder);
        }
    }
}

impl Live {
    pub fn show_settings(&mut self, settings: &Settings, setup: &Setup) {
        self.settings = settings.clone();
        self.command = settings.command_line(&setup.arguments);
    }
}

impl Board {
    pub fn refuse(&mut self, name: &str, value: &str, message: &str) {
        self.live.refusal = Some(Refusal {
            name: name.into(),
            value: value.into(),
            message: message.into(),
        });
    }
}
