//! Gives a view what it lacks.

use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use simlens_record::{Recorder, Sent, Update};

use crate::shared::{Board, Live, Shared};

/// A model that prints in the middle of a long step wakes no one, so viewers look this often.
const GLANCE: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Viewer(Arc<Shared>);

/// What a view has been given. One that has nothing says `default()`.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize)]
pub struct Have {
    run: u64,
    revision: u64,
    sent: Sent,
}

#[derive(Serialize)]
pub struct LiveUpdate<'a> {
    #[serde(flatten)]
    update: Update<'a>,
    live: &'a Live,
    problem: Option<&'a str>,
}

impl Viewer {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        Self(shared)
    }

    /// Returns when there is something new for a view, or else after `patience`.
    pub fn wait(&self, have: Have, patience: Duration) {
        let (start, mut board) = (Instant::now(), self.0.board());
        while news(&board, have).is_none() && start.elapsed() < patience {
            let waited = self.0.posted.wait_timeout(board, GLANCE);
            board = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// Hands `send` what is new, if anything is, and brings `have` up to date. The run waits meanwhile.
    pub fn take<T>(&self, have: &mut Have, send: impl FnOnce(&LiveUpdate<'_>) -> T) -> Option<T> {
        let board = self.0.board();
        let now = news(&board, *have)?;
        let had = std::mem::replace(have, now);
        let sent = if had.run == now.run {
            had.sent
        } else {
            Sent::default()
        };
        Some(send(&LiveUpdate {
            update: board.recorder.as_ref()?.update(sent),
            live: &board.live,
            problem: board.problem.as_deref(),
        }))
    }

    /// Why the model's present text does not run. Until one has run, there is no update to say so.
    pub fn problem(&self) -> Option<String> {
        self.0.board().problem.clone()
    }
}

/// What a view would have after an update, if that is more than it has.
fn news(board: &Board, have: Have) -> Option<Have> {
    let now = Have {
        run: board.run,
        revision: board.revision,
        sent: board
            .recorder
            .as_ref()
            .map(Recorder::sent_in_full)
            .unwrap_or_default(),
    };
    let is_held = board.held_until.is_some_and(|time| Instant::now() < time);
    (now != have && !is_held).then_some(now)
}
