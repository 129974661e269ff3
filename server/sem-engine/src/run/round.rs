//! The order of a round, and its turns.

use std::ops::Range;

use super::lookahead::Lookahead;
use super::machine::Machine;
use crate::ir::ClassId;
use crate::native::{Caller, Entry};
use crate::runtime::{Object, Outcome, State};

/// A debugged run rests after this many turns, so that the debugger can take a checkpoint.
const TURNS_BETWEEN_RESTS: usize = 1024;

/// One way to run the code of a turn.
trait Actor {
    fn state(&mut self) -> &mut State;

    /// The object's class must be one that takes turns.
    fn act(&mut self, object: Object) -> Outcome;
}

/// For a model whose turns are all machine code.
struct NativeActor<'a> {
    caller: Caller<'a>,
    /// By class.
    turns: &'a [Option<Entry<'a>>],
}

impl Machine<'_> {
    pub(super) fn begin_round(&mut self, time: u64) -> Outcome<()> {
        self.state.poll()?;
        self.state.time = time as f64;
        self.state.mailboxes.ring(time);
        self.draw_order();
        let world = self.state.world;
        match self.compiled.entries.turns[world.class().index()] {
            Some(_) => take_turn(self, world),
            None => Ok(()),
        }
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
        let lookahead = Lookahead::new(self.compiled, self.state);
        match self.native.zip(self.native_turns()) {
            Some((native, turns)) => self.natively(native, |caller| {
                let turns = &turns;
                take_each(&mut NativeActor { caller, turns }, first..end, lookahead)
            }),
            None => take_each(self, first..end, lookahead),
        }?;
        Ok(end == agents || self.state.ending.is_some())
    }
}

impl<'a> Machine<'a> {
    fn native_turns(&self) -> Option<Vec<Option<Entry<'a>>>> {
        let native = self.native?;
        let entry = |turn: &Option<_>| match *turn {
            Some(turn) => native.entry(turn).map(Some),
            None => Some(None),
        };
        self.compiled.entries.turns.iter().map(entry).collect()
    }
}

#[inline(never)]
fn take_each(
    actor: &mut impl Actor,
    positions: Range<usize>,
    lookahead: Option<Lookahead>,
) -> Outcome<()> {
    for position in positions {
        let state = actor.state();
        if state.ending.is_some() {
            break;
        }
        if let Some(lookahead) = &lookahead {
            lookahead.fetch(state, position);
        }
        state.next_turn = position + 1;
        let object = state.order[position];
        take_turn(actor, object)?;
    }
    Ok(())
}

#[inline(always)]
fn take_turn(actor: &mut impl Actor, object: Object) -> Outcome<()> {
    let state = actor.state();
    if !state.objects.is_alive(object) {
        return Ok(());
    }
    (state.acting, state.current) = (object, object);
    state.poll()?;
    actor.act(object)?;
    actor.state().let_go(object);
    Ok(())
}

impl Actor for Machine<'_> {
    fn state(&mut self) -> &mut State {
        self.state
    }

    fn act(&mut self, object: Object) -> Outcome {
        let turn = self.compiled.entries.turns[object.class().index()];
        self.call(turn.expect("its class takes turns"), object.0)
    }
}

impl Actor for NativeActor<'_> {
    #[inline(always)]
    fn state(&mut self) -> &mut State {
        self.caller.state
    }

    #[inline(always)]
    fn act(&mut self, object: Object) -> Outcome {
        let turn = self.turns[object.class().index()];
        self.caller
            .call(turn.expect("its class takes turns"), object.0)
    }
}
