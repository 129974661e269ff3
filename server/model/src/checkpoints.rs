//! The snapshots from which a run is replayed.
//!
//! A checkpoint is taken whenever the run has gone a fixed share of its length so far since the
//! last one. So their number grows with the logarithm of the run, and any moment is a short replay
//! away. When memory is short, those far from the present are dropped first.

const MAX_BYTES: usize = 512 << 20;

/// How far apart checkpoints are, in the unit of their positions. The largest of the three counts.
#[derive(Clone, Copy)]
pub struct Spacing {
    pub least: u64,
    /// The run so far is divided by this.
    pub share_of_run: u64,
    /// A snapshot's size is divided by this, so that copying costs little beside running.
    pub bytes_per_unit: u64,
}

struct Checkpoint<T> {
    position: u64,
    state: T,
    bytes: usize,
}

/// Snapshots in the order of the run. Position 0 is its start, of which none is kept.
pub struct Checkpoints<T> {
    spacing: Spacing,
    kept: Vec<Checkpoint<T>>,
    bytes: usize,
    /// The position before which no checkpoint is wanted.
    due: u64,
}

impl<T> Checkpoints<T> {
    pub fn new(spacing: Spacing) -> Self {
        Self {
            spacing,
            kept: Vec::new(),
            bytes: 0,
            due: 0,
        }
    }

    /// The latest checkpoint before `position`, with its own position.
    pub fn before(&mut self, position: u64) -> Option<(u64, &T)> {
        // A replay is about to begin, and may pass a stretch whose checkpoints were dropped.
        self.due = 0;
        let checkpoint = self.kept[..self.count_before(position)].last()?;
        Some((checkpoint.position, &checkpoint.state))
    }

    /// Takes a snapshot if the last one is far enough behind. Measuring and copying a state are
    /// costly, so each is done only if need be.
    pub fn offer(
        &mut self,
        position: u64,
        measure: impl FnOnce() -> usize,
        copy: impl FnOnce() -> T,
    ) {
        if position < self.due {
            return;
        }
        let bytes = measure();
        let Spacing {
            least,
            share_of_run,
            bytes_per_unit,
        } = self.spacing;
        let spacing = least
            .max(position / share_of_run)
            .max(bytes as u64 / bytes_per_unit);
        self.due = self.position_before(self.count_before(position + 1)) + spacing;
        if position < self.due {
            return;
        }
        self.due = position + spacing;
        if bytes > MAX_BYTES {
            return;
        }
        while self.bytes + bytes > MAX_BYTES {
            self.bytes -= self.kept.remove(self.least_useful(position)).bytes;
        }
        self.bytes += bytes;
        let state = copy();
        let checkpoint = Checkpoint {
            position,
            state,
            bytes,
        };
        self.kept.insert(self.count_before(position), checkpoint);
    }

    /// Drops the checkpoints after `position`, because the run will now go another way.
    pub fn forget_after(&mut self, position: u64) {
        self.kept
            .truncate(self.count_before(position.saturating_add(1)));
        self.bytes = self.kept.iter().map(|kept| kept.bytes).sum();
        self.due = 0;
    }

    fn count_before(&self, position: u64) -> usize {
        self.kept.partition_point(|kept| kept.position < position)
    }

    /// The position of the checkpoint that comes before the one at `index`, or of the start.
    fn position_before(&self, index: usize) -> u64 {
        self.kept[..index].last().map_or(0, |kept| kept.position)
    }

    /// The index of the one whose loss leaves the smallest gap for its distance from `now`, so
    /// that the recent past stays the quickest to reach.
    fn least_useful(&self, now: u64) -> usize {
        let use_of = |index: usize| {
            let position = self.kept[index].position;
            let next = self.kept.get(index + 1);
            let next = next.map_or(now.max(position), |next| next.position);
            (next - self.position_before(index)) as f64 / (now.abs_diff(position) + 1) as f64
        };
        let least =
            (0..self.kept.len()).min_by(|&one, &other| use_of(one).total_cmp(&use_of(other)));
        least.expect("the bytes in use belong to checkpoints")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_budget_holds_and_the_recent_past_stays_near() {
        let (bytes, round) = (16 << 20, 2_000_000);
        let mut checkpoints = Checkpoints::new(Spacing {
            least: 500,
            share_of_run: 1000,
            bytes_per_unit: 16,
        });
        for step in 1..=1000 {
            checkpoints.offer(step * round, || bytes, || ());
            assert!(checkpoints.kept.len() * bytes <= MAX_BYTES);
        }
        assert!(checkpoints.before(1000 * round).unwrap().0 >= 997 * round);
        assert!(checkpoints.before(500 * round).unwrap().0 >= 250 * round);
        assert_eq!(checkpoints.before(1), None);
    }
}
