//! The state of a run, which every instruction that needs more than its own thread works on, and
//! the limits on its memory.

use std::collections::BTreeMap;
use std::sync::Arc;

use regex_automata::meta::Regex;
use rustc_hash::FxHashMap;
use simlens_sim::debug::Probe;
use simlens_sim::{Budget, Fault, Host, Random, RunSettings, Site, SourceText, Stop};

use super::beliefs::Knowledge;
use super::core::Core;
use super::instruction::{Code, Image, LoadedQuery, Typing};
use super::pedro::Subscription;
use super::print::Printer;
use super::program::Setup;
use super::scheduler::{Agent, Schedule, State, Thread, ThreadId, Wait, seconds};
use super::teleor::script::Playback;
use super::teleor::world::{World, WorldProgram};
use super::value::{Atom, Atoms, CELL_BYTES, Overrun, Store, Value};
use crate::syntax::ast::{Constant, Word};

/// The thread that runs the queries.
pub const QUERY_THREAD: ThreadId = 1;

/// How many calls, backtracks and built-ins lie between two rests.
const FUEL: u32 = 1 << 16;

/// The most that one thread's frames and choices may take.
const STACK_MIB: usize = 512;

#[derive(Clone)]
pub struct Machine {
    pub setup: Arc<Setup>,
    /// The program of the running thread.
    pub image: Arc<Image>,
    pub atoms: Arc<Atoms>,
    pub budget: Budget,
    pub probe: Option<Arc<Probe>>,
    pub records: bool,
    /// The running thread's core.
    pub core: Box<Core>,
    /// The core on which subqueries run, kept for its allocations.
    pub spare_core: Option<Box<Core>>,
    pub current: ThreadId,
    /// The running thread's agent.
    pub acting: usize,
    pub is_running: bool,
    pub is_stopping: bool,
    pub threads: BTreeMap<ThreadId, Thread>,
    pub threads_made: ThreadId,
    pub agents: Vec<Agent>,
    pub agent_names: FxHashMap<Atom, usize>,
    /// For each program, what its agents start with.
    pub initial: Vec<Knowledge>,
    pub subscriptions: Vec<Subscription>,
    pub subscriptions_made: i64,
    pub playback: Playback,
    pub world: Option<World>,
    pub schedule: Schedule,
    pub random: Random,
    pub seed: u64,
    pub regexes: FxHashMap<Arc<str>, Regex>,
    pub remote_queries: i64,
    pub at_line_start: bool,
    pub fuel: u32,
    /// The bytes of the threads that are not running, of messages, caches and hash tables.
    pub held: usize,
    /// The bytes of beliefs.
    pub known: usize,
    /// How many routines the query's thread has started and finished: the setup, and then each query.
    pub started: usize,
    pub finished: usize,
}

/// Why an instruction has not simply succeeded or failed.
pub enum Trap {
    Raise(Value),
    /// An exception that no handler has taken goes on outward.
    Reraise(Value),
    Fault(String),
    /// Out of memory, unless the run has been interrupted.
    Overrun,
    Stop(Stop),
}

pub type Outcome<T> = Result<T, Trap>;

impl From<Overrun> for Trap {
    fn from(_: Overrun) -> Self {
        Self::Overrun
    }
}

impl From<Stop> for Trap {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Machine {
    /// A machine with no agent yet.
    pub fn empty(setup: Arc<Setup>, settings: &RunSettings) -> Self {
        Self {
            atoms: setup.atoms.clone(),
            image: setup.images[0].clone(),
            initial: vec![Knowledge::default(); setup.images.len()],
            setup,
            spare_core: None,
            subscriptions: Vec::new(),
            subscriptions_made: 0,
            playback: Playback::default(),
            world: None,
            budget: settings.budget.clone(),
            probe: settings.probe.clone(),
            records: settings.record,
            core: Box::new(Core::new(settings.budget.clone(), 0)),
            current: QUERY_THREAD,
            acting: 0,
            is_running: false,
            is_stopping: false,
            threads: BTreeMap::new(),
            threads_made: 0,
            agents: Vec::new(),
            agent_names: FxHashMap::default(),

            schedule: Schedule::default(),
            random: Random::new(settings.seed),
            seed: settings.seed,
            regexes: FxHashMap::default(),
            remote_queries: 0,
            at_line_start: true,
            fuel: FUEL,
            held: 0,
            known: 0,
            started: 0,
            finished: 0,
        }
    }

    pub fn new(setup: Arc<Setup>, settings: &RunSettings) -> Result<Self, Stop> {
        let mut machine = Self::empty(setup.clone(), settings);
        let main = machine.add_agent(Agent::new(setup.names[0], 0, Knowledge::default()));
        machine.add_thread(main, Atoms::THREAD0, None);
        if let Some(world) = &setup.world {
            machine.world = Some(world.start(&WorldProgram::settings(settings, setup.until))?);
        }
        Ok(machine)
    }

    pub fn image_of(&self, agent: usize) -> &Image {
        &self.setup.images[self.agents[agent].program]
    }

    /// Compiles a query for the running thread's program.
    pub fn load_query(
        &mut self,
        text: &str,
        given: &[Word],
        typing: Typing,
    ) -> Result<LoadedQuery, String> {
        (self.setup.load_query)(
            &self.image,
            Arc::make_mut(&mut self.atoms),
            text,
            given,
            typing,
        )
    }

    pub fn atom(&mut self, name: &str) -> Atom {
        Atoms::intern_shared(&mut self.atoms, name)
    }

    /// The present time, as a program would print it.
    pub fn clock(&self) -> String {
        self.brief(Value::float(seconds(self.schedule.now)))
    }

    /// Tells the user of something that is dropped while the run goes on.
    pub fn warn(&self, site: Option<Site>, message: &str, host: &mut dyn Host) {
        let place = site.map_or_else(String::new, |site| format!("{}: ", self.locate(site)));
        host.print_aside(&format!("warning: {place}{message}\n"));
    }

    pub fn spell(&self, atom: Atom) -> String {
        Constant::Atom(self.atoms.name(atom).clone()).to_string()
    }

    pub fn printer<'a>(&'a self, store: &'a Store) -> Printer<'a> {
        Printer::new(store, &self.atoms, &self.budget)
    }

    pub fn brief(&self, value: Value) -> String {
        self.printer(&self.core.heap).brief(value)
    }

    /// The trap that raises `name(arguments)`.
    pub fn exception(&mut self, name: &str, arguments: &[Value]) -> Trap {
        let name = self.atom(name);
        Trap::Raise(self.core.heap.compound(name, arguments))
    }

    pub fn print(&mut self, host: &mut dyn Host, text: &str) -> Outcome<()> {
        // After an interrupt, long comparisons give up, so what was computed cannot be trusted.
        self.budget.poll()?;
        if !text.is_empty() {
            self.at_line_start = text.ends_with('\n');
            host.print(text);
        }
        Ok(())
    }

    pub fn core_of(&self, id: ThreadId) -> &Core {
        if id == self.current && self.is_running {
            &self.core
        } else {
            &self.threads[&id].core
        }
    }

    pub fn code<'a>(&'a self, core: &'a Core) -> Code<'a> {
        Code {
            image: &self.setup.images[core.program],
            loaded: core.loaded.as_deref(),
        }
    }

    /// The address of the instruction that a thread is in, or is about to run.
    pub fn address_of(&self, id: ThreadId) -> u32 {
        let is_past = matches!(self.threads[&id].state, State::Blocked { .. })
            && !(id == self.current && self.is_running);
        self.core_of(id).address - u32::from(is_past)
    }

    pub fn site_of(&self, id: ThreadId) -> Option<Site> {
        let core = self.core_of(id);
        core.site(self.code(core), self.address_of(id))
            .or(self.threads[&id].forked_at)
    }

    pub fn locate(&self, site: Site) -> String {
        locate(&self.setup.sources[site.source as usize], site)
    }

    pub fn describe_thread(&self, thread: &Thread) -> String {
        format!(
            "thread `{}` of agent `{}`",
            self.spell(thread.name),
            self.spell(self.agents[thread.agent].name)
        )
    }

    /// A fault of the running thread.
    pub fn fault(&self, site: Option<Site>, message: String) -> Fault {
        let teleor = self.agent().teleor.as_ref();
        let task = teleor.and_then(|teleor| teleor.task_of(self.current));
        let place = match task {
            Some(task) => format!(
                "task `{}` of agent `{}`",
                self.spell(task),
                self.spell(self.agent().name)
            ),
            None => self.describe_thread(self.thread()),
        };
        Fault::new(site, message).with_note(format!("in {place}, at time {}", self.clock()))
    }

    pub fn bytes(&self) -> usize {
        self.held + self.known + self.core.bytes() + self.schedule.bytes() + self.atoms.bytes
    }

    /// Refuses to make something of this size, if there is no room for it.
    pub fn reserve(&self, bytes: usize) -> Outcome<()> {
        if self.bytes().saturating_add(bytes) > self.budget.max_memory {
            Err(Trap::Overrun)
        } else {
            Ok(())
        }
    }

    pub fn collect(&mut self) {
        let top = self.core.top(self.code(&self.core).at(self.core.address));
        self.core.collect(top);
    }

    /// Collects the heap if it is due, and holds the run to its limits.
    pub fn upkeep(&mut self) -> Outcome<()> {
        self.budget.poll()?;
        if self.core.stack_bytes() > STACK_MIB << 20 {
            return Err(Trap::Fault(format!(
                "calls nest deeper than the limit of {STACK_MIB} MiB of stack; is the recursion endless?"
            )));
        }
        if self.core.heap.bytes() <= self.core.threshold && self.reserve(0).is_ok() {
            return Ok(());
        }
        self.collect();
        let live = self.core.heap.bytes();
        // With less room than this, nearly all time would go to collecting.
        self.reserve(live / 4 + self.core.stack_bytes() / 4)?;
        let room = (live + self.core.stack_bytes())
            .max(Core::FIRST_THRESHOLD)
            .min(self.budget.max_memory - self.bytes());
        self.core.threshold = live + room;
        let cells = &mut self.core.heap.store.cells;
        cells.shrink_to(2 * (live + room) / CELL_BYTES);
        cells
            .try_reserve_exact(room / CELL_BYTES + 1024)
            .map_err(|_| Trap::Overrun)
    }

    /// Whether it is time to rest.
    pub fn refuel(&mut self) -> bool {
        let is_empty = self.fuel == 0;
        if is_empty {
            self.fuel = FUEL;
        }
        is_empty
    }
}

/// Gives `NAME:LINE:COLUMN` for a place in a source.
pub fn locate(source: &SourceText, site: Site) -> String {
    let before = &source.text[..site.start as usize];
    let line = 1 + simlens_base::text::count_line_ends(before);
    let column = 1 + before
        .chars()
        .rev()
        .take_while(|next| !matches!(next, '\n' | '\r'))
        .count();
    let name = source.path.rsplit(['/', '\\']).next().unwrap_or_default();
    format!("{name}:{line}:{column}")
}

impl State {
    pub fn describe(&self) -> &'static str {
        match self {
            Self::Ready => "is ready",
            Self::Idle | Self::Ended => "has ended",
            Self::Blocked {
                wait: Wait::Message,
                ..
            } => "waits for a message",
            Self::Blocked {
                wait: Wait::Change, ..
            } => "waits for a change of beliefs",
            Self::Blocked {
                wait: Wait::Time, ..
            } => "sleeps",
            Self::Blocked {
                wait: Wait::Percepts,
                ..
            } => "waits for the first percepts",
            Self::Blocked {
                wait: Wait::Answers(..),
                ..
            } => "waits for the answers to a remote query",
        }
    }
}
