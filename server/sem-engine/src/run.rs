//! One run of a model: its setting up, its rounds and its end.

mod machine;
mod observe;
mod presets;
mod scene;
mod set_up;

use std::sync::Arc;

use simlens_sim::debug::Probe;
use simlens_sim::scene::Scene;
use simlens_sim::{Annotation, Column, Host, Progress, RunSettings, Simulation, Stop, Value};

pub(crate) use observe::{Observed, shown_members};
pub(crate) use presets::Presets;
pub(crate) use scene::scene;

use self::machine::{Machine, Scratch};
use crate::ir::ClassId;
use crate::native;
use crate::program::{Compiled, DEFAULT_ROUNDS};
use crate::runtime::{Object, Outcome, State};

/// A debugged run rests after this many turns, so that the debugger can take a checkpoint.
const TURNS_BETWEEN_RESTS: usize = 1024;

/// How many turns ahead an object is fetched into the processor's cache.
const LOOKAHEAD: usize = 8;

pub(crate) struct Run {
    compiled: Arc<Compiled>,
    probe: Option<Arc<Probe>>,
    state: State,
    schedule: Schedule,
    scratch: Scratch,
}

#[derive(Clone)]
struct Schedule {
    phase: Phase,
    steps: u64,
    limit: u64,
}

#[derive(Clone)]
enum Phase {
    SetUp(Presets),
    BetweenRounds,
    /// With the position of the next agent in the order.
    InRound(usize),
}

impl Run {
    pub fn new(compiled: Arc<Compiled>, settings: &RunSettings) -> Result<Self, Stop> {
        let schema = compiled.code.schema.clone();
        let phase = Phase::SetUp(Presets::new(&schema, &settings.overrides)?);
        Ok(Self {
            compiled,
            probe: settings.probe.clone(),
            state: State::new(
                schema,
                settings.seed,
                settings.budget.clone(),
                settings.record,
            ),
            schedule: Schedule {
                phase,
                steps: 0,
                limit: settings.steps.unwrap_or(DEFAULT_ROUNDS),
            },
            scratch: Scratch::default(),
        })
    }
}

impl Simulation for Run {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        let schedule = &mut self.schedule;
        let mut machine = Machine {
            compiled: &self.compiled,
            native: self.compiled.native(),
            probe: self.probe.as_deref(),
            state: &mut self.state,
            scratch: &mut self.scratch,
            host,
            step: if let Phase::SetUp(_) = schedule.phase {
                0
            } else {
                schedule.steps + 1
            },
        };
        let outcome = match machine.native {
            Some(native) => native.with_stack(|| schedule.advance(&mut machine)),
            None => schedule.advance(&mut machine),
        };
        outcome.map_err(|failure| machine.report(*failure))
    }

    fn steps(&self) -> u64 {
        self.schedule.steps
    }

    fn columns(&self) -> &[Column] {
        &self.compiled.observed.columns
    }

    fn values(&self) -> Vec<Value> {
        self.compiled.observed.values(&self.state)
    }

    fn scene(&self, detailed: usize) -> Option<Scene> {
        scene(&self.compiled, &self.state, detailed)
    }

    fn annotations(&self) -> Vec<Annotation> {
        self.compiled.observed.annotations(&self.state)
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(Self {
            compiled: self.compiled.clone(),
            probe: self.probe.clone(),
            state: self.state.clone(),
            schedule: self.schedule.clone(),
            scratch: Scratch::default(),
        })
    }

    fn footprint(&self) -> usize {
        self.state.footprint()
    }
}

impl Schedule {
    fn advance(&mut self, machine: &mut Machine) -> Outcome<Progress> {
        let first = match std::mem::replace(&mut self.phase, Phase::BetweenRounds) {
            Phase::SetUp(presets) => return machine.set_up(&presets),
            Phase::InRound(next) => next,
            Phase::BetweenRounds => {
                if let Some(finished) = self.ending(machine.state) {
                    return Ok(finished);
                }
                machine.begin_round(self.steps)?;
                0
            }
        };
        let turns = if machine.probe.is_some() {
            TURNS_BETWEEN_RESTS
        } else {
            usize::MAX
        };
        let end = first.saturating_add(turns).min(machine.state.order.len());
        for position in first..end {
            if machine.state.ending.is_some() {
                break;
            }
            if let Some(&later) = machine.state.order.get(position + LOOKAHEAD) {
                native::prefetch(&machine.state.heap, later);
            }
            machine.take_turn(machine.state.order[position])?;
        }
        if end < machine.state.order.len() && machine.state.ending.is_none() {
            self.phase = Phase::InRound(end);
            return Ok(Progress::Working);
        }
        self.steps += 1;
        Ok(Progress::Step)
    }

    fn ending(&self, state: &State) -> Option<Progress> {
        let world = &state.schema.model.classes[Object::of(state.world).class(&state.heap).index()];
        if let Some(reason) = state.ending {
            Some(Progress::Finished(reason.into()))
        } else if world.transitions.is_empty() && state.living_agents() == 0 {
            Some(Progress::Finished("no agent is left".into()))
        } else {
            (self.steps >= self.limit).then(Progress::step_limit)
        }
    }
}

impl Machine<'_> {
    fn begin_round(&mut self, time: u64) -> Outcome<()> {
        self.state.poll()?;
        self.state.time = time as f64;
        self.state.post.ring(time);
        self.draw_order();
        self.take_turn(Object::of(self.state.world))
    }

    /// Each class of `SetUpdateOrder` is shuffled by itself, and then all others together.
    fn draw_order(&mut self) {
        let State {
            order,
            class_order,
            rosters,
            heap,
            random,
            schema,
            ..
        } = &mut *self.state;
        let turns = &self.compiled.entries.turns;
        let mut is_due: Vec<_> = turns.iter().map(Option::is_some).collect();
        schema
            .model
            .world
            .inspect(|world| is_due[world.index()] = false);
        let others: Vec<_> = (0..turns.len()).map(ClassId::new).collect();
        order.clear();
        for group in class_order.chunks(1).chain([&others[..]]) {
            let start = order.len();
            for class in group
                .iter()
                .filter(|class| std::mem::take(&mut is_due[class.index()]))
            {
                order.extend(rosters[class.index()].tidy(heap));
            }
            random.shuffle(&mut order[start..]);
        }
    }

    #[inline]
    fn take_turn(&mut self, object: Object) -> Outcome<()> {
        let state = &mut *self.state;
        let turn = self.compiled.entries.turns[object.class(&state.heap).index()];
        let Some(turn) = turn.filter(|_| object.is_alive(&state.heap)) else {
            return Ok(());
        };
        (state.acting, state.current) = (object, object.word());
        state.poll()?;
        self.call(turn, object.word()).map(drop)
    }
}
