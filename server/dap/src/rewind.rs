//! Finding the moment to go back to, by replaying the past one stretch at a time, the latest first.

use simlens_model::Driver;
use simlens_sim::debug::{Inspect, Probe};
use simlens_sim::{Fault, Host, Interrupt, Progress, Simulation, Stop};

use super::breakpoints::Breakpoints;
use super::evaluator::Evaluator;
use super::inbox::Inbox;
use super::requests::{Goal, Reason};
use super::sources::Sources;

pub struct Search<'a> {
    pub driver: &'a mut Driver,
    pub breakpoints: &'a mut Breakpoints,
    pub evaluator: &'a mut Evaluator,
    pub probe: &'a Probe,
    pub inbox: &'a Inbox,
    pub sources: &'a Sources,
    /// Whether the search starts from a rest, after which no point may ever come.
    pub ends_at_rest: bool,
}

/// A moment at which the search might end.
struct Candidate {
    tick: u64,
    reason: Reason,
    /// The tick at which a run that goes forward counts it, if it is a hit of a breakpoint.
    counted_at: Option<u64>,
}

/// The host of one replay, which only looks.
struct Scan<'a, 'b> {
    search: &'a mut Search<'b>,
    goal: Goal,
    /// The tick that the search started from.
    now: u64,
    /// The last tick to replay. It is the first of the stretch that was scanned before.
    last: u64,
    step: Option<u64>,
    candidates: Vec<Candidate>,
}

impl Search<'_> {
    /// The latest tick before `now` at which the goal is met or a breakpoint is hit, or else the first.
    pub fn find(mut self, goal: Goal, now: u64) -> (u64, Reason) {
        let mut uncounted = Vec::new();
        let mut last = now;
        let (tick, reason) = loop {
            if last <= 1 {
                break (1, Reason::new("entry"));
            }
            if last < now && self.inbox.has_pause() {
                break (last, Reason::new("pause"));
            }
            let (first, candidates) = self.scan(goal, now, last);
            if let Some(found) = self.latest(candidates, now, &mut uncounted) {
                break (found.tick, found.reason);
            }
            last = first;
        };
        // The hits of the very tick that we go to have happened by then.
        for (counted_at, id) in uncounted
            .into_iter()
            .filter(|(counted_at, _)| *counted_at <= tick)
        {
            self.breakpoints
                .filter(id)
                .map(|filter| filter.count(counted_at));
        }
        (tick, reason)
    }

    /// Replays up to `last` from the checkpoint before it, and gives the first tick replayed.
    fn scan(&mut self, goal: Goal, now: u64, last: u64) -> (u64, Vec<Candidate>) {
        let mut simulation = self.driver.copy_before_tick(last - 1);
        let start = self.probe.tick();
        self.breakpoints.forget_values();
        let every_point = goal != Goal::Breakpoint || !self.breakpoints.data.is_empty();
        self.probe.wake_at(if every_point { 0 } else { last });
        let mut scan = Scan {
            search: self,
            goal,
            now,
            last,
            step: None,
            candidates: Vec::new(),
        };
        scan.replay(simulation.as_mut());
        (start + 1, scan.candidates)
    }

    /// Walks back over the candidates, taking back the hits among them, to the first that counts.
    fn latest(
        &mut self,
        mut candidates: Vec<Candidate>,
        now: u64,
        uncounted: &mut Vec<(u64, u64)>,
    ) -> Option<Candidate> {
        let found = candidates.iter().rposition(|candidate| {
            let (Some(counted_at), Some(&id)) =
                (candidate.counted_at, candidate.reason.breakpoints.first())
            else {
                return candidate.tick < now;
            };
            uncounted.retain(|(earlier, _)| *earlier == counted_at);
            uncounted.push((counted_at, id));
            let accepted = self
                .breakpoints
                .filter(id)
                .is_some_and(|filter| filter.uncount(counted_at));
            let only_logs = self
                .breakpoints
                .lines
                .iter()
                .any(|line| line.filter.id == id && line.log_message().is_some());
            accepted && !only_logs && candidate.tick < now
        })?;
        // A change may have been made before other hits that came before it showed.
        for passed in &candidates[..found] {
            if let Some(counted_at) = passed.counted_at.filter(|&at| at > candidates[found].tick) {
                let filter = self.breakpoints.filter(passed.reason.breakpoints[0]);
                filter.map(|filter| filter.uncount(counted_at));
            }
        }
        Some(candidates.swap_remove(found))
    }
}

impl Scan<'_, '_> {
    fn replay(&mut self, simulation: &mut dyn Simulation) {
        while let Ok(progress) = simulation.advance(self) {
            let next = self.search.probe.tick() + 1;
            if matches!(progress, Progress::Finished(_))
                || (self.search.ends_at_rest && next >= self.now && self.last == self.now)
            {
                if let Some(mut state) = simulation.inspect() {
                    self.note_changes(next, state.as_mut());
                }
                return;
            }
        }
    }

    /// A change shows at `tick`, but the place to stop is the statement that made it.
    fn note_changes(&mut self, tick: u64, state: &mut dyn Inspect) {
        let Search {
            breakpoints,
            evaluator,
            probe,
            ..
        } = &mut *self.search;
        for data in &mut breakpoints.data {
            if let Some(change) = data.hit(state, probe, evaluator) {
                self.candidates.push(Candidate {
                    tick: change.made_at.tick,
                    reason: change.reason("here"),
                    counted_at: Some(tick),
                });
            }
        }
    }

    fn note_goal(&mut self, tick: u64, state: &mut dyn Inspect) {
        let met = match self.goal {
            Goal::Breakpoint => false,
            Goal::AnyPoint => true,
            Goal::Depth { thread, depth } => state.thread() == thread && state.depth() <= depth,
            Goal::OtherStep(_) => self
                .step
                .replace(state.step())
                .is_some_and(|step| step != state.step()),
        };
        if met && tick < self.now {
            // Nothing before this can be the latest.
            self.candidates.clear();
            self.candidates.push(Candidate {
                tick,
                reason: Reason::new("step"),
                counted_at: None,
            });
        }
    }

    fn note_hits(&mut self, tick: u64, point: u32, state: &mut dyn Inspect) {
        let Search {
            breakpoints,
            evaluator,
            ..
        } = &mut *self.search;
        for line in breakpoints
            .lines
            .iter()
            .filter(|line| line.points.contains(&point))
        {
            let mut reason = Reason::hit("breakpoint", line.filter.id);
            match line.filter.test(state, evaluator) {
                Ok(false) => continue,
                Ok(true) => {}
                Err(trouble) => reason = reason.with_text(trouble),
            }
            self.candidates.push(Candidate {
                tick,
                reason,
                counted_at: Some(tick),
            });
        }
    }
}

impl Host for Scan<'_, '_> {
    fn print(&mut self, _text: &str) {}

    fn at_point(&mut self, point: u32, state: &mut dyn Inspect) -> Result<(), Stop> {
        let tick = self.search.probe.tick();
        self.note_changes(tick, state);
        if self.search.sources.is_start(point) {
            self.note_goal(tick, state);
        }
        if tick < self.last || self.last == self.now {
            self.note_hits(tick, point, state);
        }
        if tick < self.last {
            Ok(())
        } else {
            Err(Stop::Interrupted(Interrupt::Stopped))
        }
    }

    fn at_fault(&mut self, _fault: &Fault, state: &mut dyn Inspect) {
        self.note_changes(self.search.probe.tick() + 1, state);
    }
}
