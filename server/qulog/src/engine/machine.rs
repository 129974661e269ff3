//! A whole run: its queries in order, the threads that take turns, and its limits.

use std::collections::BTreeMap;
use std::sync::Arc;

use regex_automata::meta::Regex;
use rustc_hash::FxHashMap;
use simlens_sim::debug::{Inspect, Probe};
use simlens_sim::words::counted;
use simlens_sim::{
    Annotation, Budget, Fault, Host, Progress, Random, RunSettings, Simulation, Site, SourceText,
    Stop,
};

use super::beliefs::Knowledge;
use super::core::Core;
use super::inspect::Inspector;
use super::instruction::{Code, Image, Routine};
use super::print::Printer;
use super::scheduler::{Agent, Schedule, State, Thread, ThreadId, Time, Wait, seconds};
use super::value::{Atom, Atoms, CELL_BYTES, Overrun, Store, Value};
use crate::syntax::ast::Constant;

/// The thread that runs the queries.
pub const QUERY_THREAD: ThreadId = 1;

/// How many calls, backtracks and built-ins lie between two rests.
const FUEL: u32 = 1 << 16;

/// The most that one thread's frames and choices may take.
const STACK_MIB: usize = 512;

/// How many of the threads in a deadlock are named.
const MOST_NAMED: usize = 1000;

#[derive(Clone)]
pub struct Machine {
    pub image: Arc<Image>,
    pub sources: Arc<[SourceText]>,
    pub atoms: Arc<Atoms>,
    pub budget: Budget,
    pub probe: Option<Arc<Probe>>,
    pub records: bool,
    /// The running thread's.
    pub core: Box<Core>,
    pub current: ThreadId,
    /// The running thread's agent.
    pub acting: usize,
    pub is_running: bool,
    pub is_stopping: bool,
    pub threads: BTreeMap<ThreadId, Thread>,
    pub threads_made: ThreadId,
    pub agents: Vec<Agent>,
    pub agent_names: FxHashMap<Atom, usize>,
    /// What every agent starts with.
    pub initial: Knowledge,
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
    /// The setup is the first, and the queries follow.
    started: usize,
    finished: usize,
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
    pub fn empty(image: Arc<Image>, sources: Arc<[SourceText]>, settings: &RunSettings) -> Self {
        Self {
            atoms: image.atoms.clone(),
            image,
            sources,
            budget: settings.budget.clone(),
            probe: settings.probe.clone(),
            records: settings.record,
            core: Box::new(Core::new(settings.budget.clone())),
            current: QUERY_THREAD,
            acting: 0,
            is_running: false,
            is_stopping: false,
            threads: BTreeMap::new(),
            threads_made: 0,
            agents: Vec::new(),
            agent_names: FxHashMap::default(),
            initial: Knowledge::default(),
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

    pub fn new(image: Arc<Image>, sources: Arc<[SourceText]>, settings: &RunSettings) -> Self {
        let mut machine = Self::empty(image, sources, settings);
        let main = machine.add_agent(Agent::new(Atoms::MAIN, Knowledge::default()));
        machine.add_thread(main, Atoms::THREAD0, None);
        machine
    }

    pub fn atom(&mut self, name: &str) -> Atom {
        self.atoms
            .find(name)
            .unwrap_or_else(|| Arc::make_mut(&mut self.atoms).intern(name))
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
            image: &self.image,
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

    /// `PATH:LINE:COLUMN`
    pub fn locate(&self, site: Site) -> String {
        let source = &self.sources[site.source as usize];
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

    pub fn describe_thread(&self, thread: &Thread) -> String {
        format!(
            "thread `{}` of agent `{}`",
            self.spell(thread.name),
            self.spell(self.agents[thread.agent].name)
        )
    }

    /// A fault of the running thread.
    pub fn fault(&self, site: Option<Site>, message: String) -> Fault {
        let time = self.brief(Value::float(seconds(self.schedule.now)));
        Fault::new(site, message).with_note(format!(
            "in {}, at time {time}",
            self.describe_thread(self.thread())
        ))
    }

    fn bytes(&self) -> usize {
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

    fn begin(&mut self, routine: Routine) {
        let mut core = Core::new(self.budget.clone());
        core.start(routine, &[]);
        self.launch(QUERY_THREAD, core);
        self.started += 1;
    }

    /// What is to be done when no thread is ready; `None` if the run simply goes on.
    fn come_to_rest(&mut self) -> Result<Option<Progress>, Stop> {
        if self.threads[&QUERY_THREAD].state != State::Idle {
            self.fuel = self.fuel.saturating_sub(1);
            return if self.fire_timer(Time::MAX) {
                Ok(None)
            } else {
                Err(self.deadlock().into())
            };
        }
        if self.finished < self.started {
            if self.finished == 0 {
                self.initial = self.agents[0].knowledge.clone();
            }
            self.finished += 1;
            return Ok(Some(Progress::Step));
        }
        let next = if self.started == 0 {
            Some(&self.image.setup)
        } else {
            self.image.queries.get(self.started - 1)
        };
        let Some(&routine) = next else {
            return Ok(Some(Progress::Finished("every query has ended".into())));
        };
        self.begin(routine);
        Ok(None)
    }

    fn deadlock(&self) -> Fault {
        let mut fault = Fault::new(
            self.site_of(QUERY_THREAD),
            "deadlock: every thread waits, and no timer is set",
        );
        for (id, thread) in self.threads.iter().take(MOST_NAMED) {
            let place = self
                .site_of(*id)
                .map_or_else(String::new, |site| format!(" at {}", self.locate(site)));
            fault.notes.push(format!(
                "{} {}{place}",
                self.describe_thread(thread),
                thread.state.describe()
            ));
        }
        let unnamed = self.threads.len().saturating_sub(MOST_NAMED);
        fault
            .notes
            .extend((unnamed > 0).then(|| format!("and so do {unnamed} more")));
        fault
    }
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
                wait: Wait::Answers(..),
                ..
            } => "waits for the answers to a remote query",
        }
    }
}

impl Simulation for Machine {
    fn advance(&mut self, host: &mut dyn Host) -> Result<Progress, Stop> {
        loop {
            self.budget.poll()?;
            if !self.threads.contains_key(&QUERY_THREAD) {
                return Ok(Progress::Finished("the query's thread has exited".into()));
            }
            if self.refuel() {
                return Ok(Progress::Working);
            }
            if self.is_running || self.resume_next() {
                self.execute(host)?;
                continue;
            }
            match self.come_to_rest() {
                Ok(None) => {}
                Ok(Some(progress)) => return Ok(progress),
                Err(stop) => return Err(self.show_to_debugger(stop, host)),
            }
        }
    }

    fn steps(&self) -> u64 {
        self.finished.saturating_sub(1) as u64
    }

    fn annotations(&self) -> Vec<Annotation> {
        let annotate = |(name, site): &(Atom, Site)| {
            let value = self.agents[0].knowledge.globals.get(name)?;
            Some(Annotation {
                site: *site,
                text: format!("= {}", self.brief(*value)),
            })
        };
        self.image.globals.iter().filter_map(annotate).collect()
    }

    fn remarks(&self) -> Vec<String> {
        let left = self
            .threads
            .keys()
            .filter(|id| **id != QUERY_THREAD)
            .count();
        let dropped = (left > 0).then(|| {
            format!(
                "{} still waited or slept at the end",
                counted(left, "thread")
            )
        });
        let time = self.brief(Value::float(seconds(self.schedule.now)));
        dropped
            .into_iter()
            .chain((self.schedule.now > 0).then(|| format!("the clock stands at {time} s")))
            .collect()
    }

    fn inspect(&mut self) -> Option<Box<dyn Inspect + '_>> {
        Some(Box::new(Inspector::new(self)))
    }

    fn snapshot(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn footprint(&self) -> usize {
        self.bytes()
    }
}
