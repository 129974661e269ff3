//! The order of a round, and its turns.

use super::machine::Machine;
use crate::ir::ClassId;
use crate::native::prefetch;
use crate::runtime::{Object, Outcome, State};

/// A debugged run rests after this many turns, so that the debugger can take a checkpoint.
const TURNS_BETWEEN_RESTS: usize = 1024;

/// With more agents than this, each is fetched into the processor's cache before its turn.
const CACHED_AGENTS: usize = 1024;
const LOOKAHEAD: usize = 12;

impl Machine<'_> {
    pub(super) fn begin_round(&mut self, time: u64) -> Outcome<()> {
        self.state.poll()?;
        self.state.time = time as f64;
        self.state.post.ring(time);
        self.draw_order();
        self.take_turn(self.state.world)
    }

    /// Each class of `SetUpdateOrder` is shuffled by itself, and then all others together.
    fn draw_order(&mut self) {
        let State {
            order,
            next_turn,
            class_order,
            objects,
            random,
            world,
            ..
        } = &mut *self.state;
        let turns = &self.compiled.entries.turns;
        let mut is_due: Vec<_> = turns.iter().map(Option::is_some).collect();
        is_due[world.class().index()] = false;
        let others: Vec<_> = (0..turns.len()).map(ClassId::new).collect();
        order.clear();
        *next_turn = 0;
        for group in class_order.chunks(1).chain([&others[..]]) {
            let start = order.len();
            for &class in group
                .iter()
                .filter(|class| std::mem::take(&mut is_due[class.index()]))
            {
                order.extend(
                    objects
                        .table_mut(class)
                        .tidy()
                        .iter()
                        .map(|&slot| Object::new(class, slot)),
                );
            }
            random.shuffle(&mut order[start..]);
        }
    }

    /// Tells whether the round is over.
    pub(super) fn take_turns(&mut self) -> Outcome<bool> {
        let (first, agents) = (self.state.next_turn, self.state.order.len());
        let end = if self.probe.is_some() {
            agents.min(first + TURNS_BETWEEN_RESTS)
        } else {
            agents
        };
        for position in first..end {
            if self.state.ending.is_some() {
                return Ok(true);
            }
            if agents > CACHED_AGENTS && position + LOOKAHEAD < agents {
                self.fetch(self.state.order[position + LOOKAHEAD]);
                // By now this one's position has arrived.
                let sooner = self.state.order[position + LOOKAHEAD / 2];
                self.state
                    .space
                    .fetch_cells(|| self.state.objects.position(sooner));
            }
            self.state.next_turn = position + 1;
            self.take_turn(self.state.order[position])?;
        }
        Ok(end == agents || self.state.ending.is_some())
    }

    #[inline]
    fn fetch(&self, object: Object) {
        let (objects, class, slot) = (&self.state.objects, object.class(), object.slot());
        let table = objects.table(class);
        prefetch(&table.flags, slot);
        prefetch(&table.stages, slot);
        prefetch(&table.positions, slot);
        for column in &self.compiled.busy_columns[class.index()] {
            if column.is_narrow {
                prefetch(&objects.bytes[column.index(class)], slot);
            } else {
                prefetch(&objects.words[column.index(class)], slot);
            }
        }
    }

    #[inline(always)]
    fn take_turn(&mut self, object: Object) -> Outcome<()> {
        let turn = self.compiled.entries.turns[object.class().index()];
        let Some(turn) = turn.filter(|_| self.state.objects.is_alive(object)) else {
            return Ok(());
        };
        (self.state.acting, self.state.current) = (object, object);
        self.state.poll()?;
        self.call(turn, object.0)?;
        self.state.let_go(object);
        Ok(())
    }
}
