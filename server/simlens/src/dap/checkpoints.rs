//! The snapshots from which a run is replayed.

use simlens_sim::Simulation;

const MAX_BYTES: usize = 512 << 20;

/// Checkpoints are at least this many ticks apart,
const LEAST_TICKS: u64 = 500;
/// and this share of the run so far, which bounds both their number and the cost of a step back,
const SHARE_OF_RUN: u64 = 1000;
/// and one tick for so many of their bytes, so that copying costs little beside running.
const BYTES_PER_TICK: u64 = 16;

pub struct Checkpoint {
    /// The last tick passed.
    pub tick: u64,
    /// How many times the model had printed, sent or reported something.
    pub effects: u64,
    pub simulation: Box<dyn Simulation>,
    bytes: usize,
}

/// In the order of the run. The first is its start, and is always kept.
pub struct Checkpoints {
    kept: Vec<Checkpoint>,
    bytes: usize,
    /// The tick before which no checkpoint is wanted.
    due: u64,
}

impl Checkpoints {
    pub fn new(start: &dyn Simulation) -> Self {
        let start = Checkpoint {
            tick: 0,
            effects: 0,
            simulation: start.snapshot(),
            bytes: 0,
        };
        Self {
            kept: vec![start],
            bytes: 0,
            due: 0,
        }
    }

    /// The latest checkpoint from which a replay passes `tick`.
    pub fn before(&mut self, tick: u64) -> &Checkpoint {
        self.due = 0;
        &self.kept[self.count_before(tick).max(1) - 1]
    }

    /// Takes a checkpoint of a run at rest, if the last one is far enough behind.
    pub fn offer(&mut self, simulation: &dyn Simulation, tick: u64, effects: u64) {
        if tick < self.due {
            return;
        }
        let position = self.count_before(tick + 1);
        let bytes = simulation.footprint();
        let spacing = LEAST_TICKS
            .max(tick / SHARE_OF_RUN)
            .max(bytes as u64 / BYTES_PER_TICK);
        self.due = self.kept[position - 1].tick + spacing;
        if tick < self.due {
            return;
        }
        self.due = tick + spacing;
        if bytes > MAX_BYTES {
            return;
        }
        while self.bytes + bytes > MAX_BYTES {
            let dropped = self.kept.remove(self.least_useful(tick));
            self.bytes -= dropped.bytes;
        }
        self.bytes += bytes;
        let checkpoint = Checkpoint {
            tick,
            effects,
            simulation: simulation.snapshot(),
            bytes,
        };
        self.kept.insert(self.count_before(tick), checkpoint);
    }

    fn count_before(&self, tick: u64) -> usize {
        self.kept
            .partition_point(|checkpoint| checkpoint.tick < tick)
    }

    /// The one whose loss leaves the smallest gap for its distance from `now`, so that the recent
    /// past stays the quickest to reach.
    fn least_useful(&self, now: u64) -> usize {
        let use_of = |position: usize| {
            let tick = self.kept[position].tick;
            let next = self
                .kept
                .get(position + 1)
                .map_or(now.max(tick), |next| next.tick);
            (next - self.kept[position - 1].tick) as f64 / (now.abs_diff(tick) + 1) as f64
        };
        let least =
            (1..self.kept.len()).min_by(|&one, &other| use_of(one).total_cmp(&use_of(other)));
        least.expect("the bytes in use belong to checkpoints after the first")
    }
}

#[cfg(test)]
mod tests {
    use simlens_sim::{Host, Progress, Stop};

    use super::*;

    /// A run that claims to hold this many bytes.
    struct Heavy(usize);

    impl Simulation for Heavy {
        fn advance(&mut self, _host: &mut dyn Host) -> Result<Progress, Stop> {
            Ok(Progress::Step)
        }

        fn steps(&self) -> u64 {
            0
        }

        fn snapshot(&self) -> Box<dyn Simulation> {
            Box::new(Self(self.0))
        }

        fn footprint(&self) -> usize {
            self.0
        }
    }

    #[test]
    fn the_budget_holds_and_the_recent_past_stays_near() {
        let (run, round) = (Heavy(16 << 20), 2_000_000);
        let mut checkpoints = Checkpoints::new(&run);
        for step in 1..=1000 {
            checkpoints.offer(&run, step * round, 0);
            assert!(
                checkpoints
                    .kept
                    .iter()
                    .map(|kept| kept.bytes)
                    .sum::<usize>()
                    <= MAX_BYTES
            );
        }
        assert!(checkpoints.before(1000 * round).tick >= 997 * round);
        assert!(checkpoints.before(500 * round).tick >= 250 * round);
        assert_eq!(checkpoints.before(1).tick, 0);
    }
}
