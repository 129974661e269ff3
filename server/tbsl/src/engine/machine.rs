//! The state of a run.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use simlens_sim::debug::Probe;
use simlens_sim::{Budget, Column, Random, RunSettings, Stop};

use super::code::{Callee, Code, Register, Shared};
use super::evaluate::Watches;
use super::heap::{Heap, Object, STRING_BYTES};
use super::members::MemberRow;
use super::operators::{self, Checked, Datum};
use super::perform::recorded_bytes;
use super::settings;
use super::value::{Packed, Value};
use crate::arena::Id;

/// About how many ops run between two rests, where no step ends.
pub const STINT: isize = 200_000;

/// No collection comes before this many bytes have been made since the last.
const LEAST_GARBAGE: usize = 256 << 10;

#[derive(Clone)]
pub struct Machine {
    pub frame: Frame,
    /// The outermost first.
    pub callers: Vec<Frame>,
    pub stack: Vec<Packed>,
    pub heap: Heap,
    pub relations: Vec<Relation>,
    /// The arguments of all relations.
    pub related: Vec<Packed>,
    pub clock: Clock,
    pub random: Random,
    pub settings: Vec<Option<Datum>>,
    pub columns: Vec<Column>,
    /// For each column, where its value is.
    pub observed: Vec<Observed>,
    /// The last value that `Record` was given for each name.
    pub recorded: IndexMap<String, Datum>,
    pub kept_step: Option<KeptStep>,
    /// What is left of the [`STINT`].
    pub fuel: isize,
    /// The bytes that the last collection kept, and all that has been made since.
    pub held: usize,
    collect_at: usize,
    pub budget: Budget,
    pub probe: Option<Arc<Probe>>,
    pub watches: Watches,
}

#[derive(Clone, Copy)]
pub enum Observed {
    /// An object, and the position of its attribute.
    Attribute(Id<Object>, usize),
    /// A position in [`Machine::recorded`].
    Recorded(usize),
}

/// What a step left, for as long as it is the last one.
#[derive(Clone)]
pub struct KeptStep {
    pub step: u64,
    pub row: Vec<Option<Datum>>,
    /// Left out if the host records nothing.
    pub members: Option<Vec<MemberRow>>,
}

#[derive(Clone, Copy)]
pub struct Frame {
    /// The op that runs next, or is running. For a caller it is the call.
    pub address: usize,
    pub base: usize,
}

#[derive(Clone)]
pub struct Relation {
    pub callee: Callee,
    pub arguments: Range<usize>,
}

#[derive(Clone, Default)]
pub struct Clock {
    /// Whether step 0 has been shown.
    pub started: bool,
    pub steps: u64,
    pub limit: Option<u64>,
    pub in_step: bool,
    /// What `Turn()` gives.
    pub turns_begun: u64,
    /// During a turn, the relations that it has yet to apply.
    pub playing: Option<Range<usize>>,
}

impl Clock {
    #[inline]
    pub fn may_begin_step(&self) -> bool {
        self.started && self.limit != Some(self.steps)
    }
}

/// Why an op could not be done.
pub enum Trouble {
    /// The model's fault, at the op's place.
    Error(String),
    Stop(Stop),
}

impl From<String> for Trouble {
    fn from(message: String) -> Self {
        Self::Error(message)
    }
}

impl From<Stop> for Trouble {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Machine {
    pub fn new(code: &Code, settings: &RunSettings) -> Result<Self, Stop> {
        let mut heap = Heap::default();
        let shared = code.shared.iter().map(|shared| match shared {
            Shared::Number(number) => Value::Number(*number),
            Shared::String(text) => Value::String(heap.strings.add(Rc::new(text.to_string()))),
            Shared::TopLevel(_) => Value::Unset,
        });
        let frame = std::iter::repeat_n(Value::Unset, code.routines[0].registers);
        let stack = shared.chain(frame).map(Value::pack).collect();
        Ok(Self {
            frame: Frame {
                address: 0,
                base: code.shared.len(),
            },
            callers: Vec::new(),
            stack,
            heap,
            relations: Vec::new(),
            related: Vec::new(),
            clock: Clock {
                limit: settings.steps,
                ..Clock::default()
            },
            random: Random::new(settings.seed),
            settings: settings::resolve(code, &settings.overrides)?,
            columns: Vec::new(),
            observed: Vec::new(),
            recorded: IndexMap::new(),
            kept_step: None,
            fuel: STINT,
            held: 0,
            collect_at: LEAST_GARBAGE.min(settings.budget.max_memory),
            budget: settings.budget.clone(),
            probe: settings.probe.clone(),
            watches: Watches::default(),
        })
    }

    pub fn value(&self, register: Register) -> Packed {
        self.stack[register.at(self.frame.base)]
    }

    pub fn put(&mut self, register: Register, value: Value) {
        self.stack[register.at(self.frame.base)] = value.pack();
    }

    pub fn load(&self, code: &Code, register: Register) -> Checked<Datum> {
        Datum::of(self.value(register), &self.heap).ok_or_else(|| {
            match code.shared.get(register.at(self.frame.base)) {
                Some(Shared::TopLevel(variable)) => {
                    operators::used_too_early(code.ast.variable_name(*variable))
                }
                _ => unreachable!("only top-level names can be used before they are defined"),
            }
        })
    }

    /// Room for a string must have been reserved.
    pub fn store(&mut self, register: Register, datum: Datum) {
        let value = match datum {
            Datum::Number(number) => Value::Number(number),
            Datum::String(text) => Value::String(self.heap.strings.add(text)),
            Datum::Object(object) => Value::Object(object),
            Datum::List(list) => Value::List(list),
        };
        self.put(register, value);
    }

    /// Counts work that takes longer than an op.
    pub fn spend(&mut self, bytes: usize) -> Result<(), Stop> {
        self.fuel -= (bytes / 16) as isize;
        self.budget.poll()
    }

    pub fn reserve_string(&mut self, code: &Code, length: usize) -> Result<(), Trouble> {
        self.reserve(code, STRING_BYTES + length)
    }

    /// Makes room for `bytes` that are about to be taken. Only what is in a register survives this.
    pub fn reserve(&mut self, code: &Code, bytes: usize) -> Result<(), Trouble> {
        self.spend(bytes)?;
        if self.held + bytes > self.collect_at {
            self.collect(code);
            // A run that stays just below its limit would do little but collect.
            let limit = self.budget.max_memory;
            if self.held + bytes > limit - limit / 16 {
                return Err(self.budget.memory_message().into());
            }
            let garbage = LEAST_GARBAGE.max(self.held).max(16 * self.heap.places());
            self.collect_at = (self.held + bytes + garbage).min(limit);
        }
        self.held += bytes;
        Ok(())
    }

    fn collect(&mut self, code: &Code) {
        let top = self.frame.base + code.routine_at(self.frame.address).registers;
        self.stack[top..].fill(Packed::UNSET);
        let roots = self.stack[..top].iter().chain(&self.related).copied();
        let recorded = self
            .recorded
            .iter()
            .map(|(name, value)| recorded_bytes(name, value));
        self.held = self.heap.collect(roots)
            + recorded.sum::<usize>()
            + values_bytes(self.stack.len() + self.related.len())
            + RELATION_BYTES * self.relations.len();
    }
}

pub const RELATION_BYTES: usize = 2 * size_of::<Relation>();

pub fn values_bytes(count: usize) -> usize {
    2 * size_of::<Packed>() * count
}
