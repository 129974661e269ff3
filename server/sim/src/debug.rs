//! What an engine offers the debugger.
//!
//! A debugged run counts the points that it passes. Runs are deterministic, so that count, the
//! *tick*, names a moment of the run: the debugger goes back by restoring a snapshot and running
//! forward to a tick.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use crate::scene::{Layers, Scene};
use crate::{Budget, Site};

/// A place where a run can stand: a statement, a transition, an action, a rule, a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub site: Site,
    /// False within a statement, as where it goes on after a call. Steps and line breakpoints
    /// pass such a point by; only a pause or a data breakpoint stops there.
    pub is_start: bool,
}

impl Point {
    pub fn start(site: Site) -> Self {
        Self {
            site,
            is_start: true,
        }
    }

    pub fn within(site: Site) -> Self {
        Self {
            site,
            is_start: false,
        }
    }
}

/// Shared by a debugged run and its debugger, to decide cheaply where the debugger is called.
#[derive(Debug)]
pub struct Probe {
    tick: AtomicU64,
    point: AtomicU32,
    wake_at: AtomicU64,
    armed: Box<[AtomicBool]>,
}

impl Probe {
    pub fn new(points: usize) -> Self {
        Self {
            tick: AtomicU64::new(0),
            point: AtomicU32::new(0),
            wake_at: AtomicU64::new(u64::MAX),
            armed: (0..points).map(|_| AtomicBool::new(false)).collect(),
        }
    }

    /// The engine calls this before each point, and [`crate::Host::at_point`] if it gives true.
    #[inline]
    pub fn pass(&self, point: u32) -> bool {
        // Only the running thread writes the tick, so it needs no atomic addition.
        let tick = self.tick.load(Relaxed) + 1;
        self.tick.store(tick, Relaxed);
        self.point.store(point, Relaxed);
        tick >= self.wake_at.load(Relaxed) || self.armed[point as usize].load(Relaxed)
    }

    pub fn tick(&self) -> u64 {
        self.tick.load(Relaxed)
    }

    /// The point passed last.
    pub fn point(&self) -> u32 {
        self.point.load(Relaxed)
    }

    pub fn set_tick(&self, tick: u64) {
        self.tick.store(tick, Relaxed);
    }

    /// Asks to be called at every point from `tick` on.
    pub fn wake_at(&self, tick: u64) {
        self.wake_at.store(tick, Relaxed);
    }

    /// Asks to be called, or no longer, whenever the run comes to `point`.
    pub fn arm(&self, point: u32, armed: bool) {
        self.armed[point as usize].store(armed, Relaxed);
    }
}

/// A run that stands still. Nothing here may change how it goes on, nor pass the probe.
pub trait Inspect {
    /// The step under way, from 1; 0 while the initial state is being made.
    fn step(&self) -> u64;

    /// The number of frames of the running thread. It is asked for at every point of a step over.
    fn depth(&self) -> usize;

    /// The `id` of the running thread.
    fn thread(&self) -> u32 {
        Thread::MAIN
    }

    fn threads(&self) -> Vec<Thread> {
        vec![Thread {
            id: Thread::MAIN,
            name: "model".into(),
        }]
    }

    /// The innermost first.
    fn frames(&mut self, thread: u32) -> Vec<Frame>;

    /// Each has `children`. The first holds the most local variables.
    fn scopes(&mut self, frame: FrameId) -> Vec<Variable>;

    /// At most `count` children, from the one at `start`.
    fn children(&mut self, handle: Handle, start: usize, count: usize) -> Vec<Variable>;

    /// Checks and evaluates an expression in a frame's scope, under `budget` in place of the
    /// run's. As a condition this is asked again and again with the same text.
    fn evaluate(
        &mut self,
        frame: FrameId,
        text: &str,
        budget: &Budget,
    ) -> Result<Evaluation, String>;

    /// The present value behind a [`Variable::watch_key`], or `None` while there is no such
    /// variable. It is asked for at every point while a data breakpoint is set.
    fn watch(&mut self, key: &str) -> Option<String>;

    /// Whether what runs from this point can change the variable behind a key. It matters where
    /// several points are passed before any of them takes effect.
    fn may_change(&self, _key: &str) -> bool {
        true
    }

    /// As [`crate::Simulation::scene`].
    fn scene(&self, _detailed: usize) -> Option<Scene> {
        None
    }

    /// As [`crate::Simulation::layers`].
    fn layers(&self) -> Layers {
        Layers::default()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Thread {
    pub id: u32,
    pub name: String,
}

impl Thread {
    pub const MAIN: u32 = 1;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameId {
    pub thread: u32,
    /// The position in [`Inspect::frames`].
    pub index: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub name: String,
    pub site: Option<Site>,
}

/// Stands for something with children, until the run goes on.
pub type Handle = u64;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    /// One short line.
    pub value: String,
    pub type_name: Option<String>,
    pub children: Option<Children>,
    /// Names this very variable at every moment of the run, if it can be watched.
    pub watch_key: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Children {
    pub handle: Handle,
    pub count: usize,
    /// Whether they are many of one kind, which a client fetches in pages.
    pub indexed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evaluation {
    pub result: Variable,
    /// What the result means as a condition, if it is one.
    pub truth: Option<bool>,
}

impl Variable {
    pub fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
            ..Self::default()
        }
    }

    pub fn with_children(mut self, handle: Handle, count: usize, indexed: bool) -> Self {
        self.children = Some(Children {
            handle,
            count,
            indexed,
        });
        self
    }
}
