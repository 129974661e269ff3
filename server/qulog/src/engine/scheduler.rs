//! Agents, their threads, and the virtual clock that orders them.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_sim::Site;

use super::beliefs::{Fact, HashTables, Knowledge};
use super::core::Core;
use super::machine::Machine;
use super::mailbox::Mailbox;
use super::teleor::Teleor;
use super::value::{Atom, Atoms, Stored};
use super::waiters::Waiters;

pub type ThreadId = u64;
pub type TimerId = i64;

/// In nanoseconds, so that three sleeps of 0.1 end together with one of 0.3.
pub type Time = u128;

const SECOND: f64 = 1e9;

/// What the clock gains when a busy thread's turn is over.
const TURN_TIME: Time = 10_000_000;

#[derive(Clone, Debug)]
pub struct Agent {
    pub name: Atom,
    /// The position of its program among the run's images.
    pub program: usize,
    pub teleor: Option<Box<Teleor>>,
    pub knowledge: Knowledge,
    pub hash_tables: Arc<HashTables>,
    /// The results of `mfun`s, by their calls, and their size in bytes.
    pub cache: (Arc<FxHashMap<Stored, Stored>>, usize),
    pub changed_at: Time,
    /// How often its knowledge has changed.
    pub changes: u64,
    pub threads: FxHashMap<Atom, ThreadId>,
    /// The thread that gets what is sent to the agent.
    pub inbox: Atom,
    pub unnamed_forks: u64,
    waiters: Waiters,
}

#[derive(Clone, Debug)]
pub struct Thread {
    pub agent: usize,
    pub name: Atom,
    /// While the thread runs, its core is the machine's, and this is a spare.
    pub core: Box<Core>,
    pub state: State,
    pub mailbox: Mailbox,
    /// Its agent's `changes` when it last began to test the conditions of a `wait`.
    pub tested_at: u64,
    /// The text of its remote query, until the answers come.
    pub question: Option<Arc<str>>,
    /// The answers to its remote query, or the exception in their place.
    pub reply: Option<Result<Stored, Stored>>,
    pub forked_at: Option<Site>,
    /// The size of its core when it last stopped, and after the last collection then.
    parked_bytes: usize,
    tidy_bytes: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum State {
    Ready,
    /// The query's thread, between queries.
    Idle,
    Ended,
    Blocked {
        wait: Wait,
        timer: Option<TimerId>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Wait {
    Message,
    Change,
    Time,
    /// The first percepts of a TeleoR agent that has just started.
    Percepts,
    /// The ID of a remote query, and the names of the variables that are wanted.
    Answers(i64, Vec<Arc<str>>),
}

#[derive(Debug)]
pub struct Letter {
    pub content: Stored,
    pub thread: Atom,
    pub agent: Atom,
}

#[derive(Clone, Debug)]
pub enum Timer {
    Wake(ThreadId),
    Forget(usize, Vec<Fact>),
    /// The next line of the script is due.
    Script,
    /// The next step of the world is due.
    Tick,
}

/// An entry of the queue of ready threads.
#[derive(Clone, Copy, Debug)]
enum Ready {
    Thread(ThreadId),
    /// The threads of an agent that a change has woken, by the root of their sequence.
    Waiters(usize, ThreadId),
}

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    pub now: Time,
    ready: VecDeque<Ready>,
    timers: BTreeMap<(Time, TimerId), Timer>,
    due: FxHashMap<TimerId, Time>,
    /// Numbers timers, messages and tasks in the order of their coming.
    counter: u64,
}

pub fn seconds(time: Time) -> f64 {
    time as f64 / SECOND
}

/// A negative number of seconds is no time at all.
pub fn duration(seconds: f64) -> Time {
    (seconds * SECOND).round() as Time
}

impl Schedule {
    pub fn next_number(&mut self) -> u64 {
        self.counter += 1;
        self.counter
    }

    pub fn set_timer(&mut self, delay: f64, timer: Timer) -> TimerId {
        self.set_timer_at(self.now.saturating_add(duration(delay)), timer)
    }

    pub fn set_timer_at(&mut self, time: Time, timer: Timer) -> TimerId {
        let id = self.next_number() as TimerId;
        self.timers.insert((time, id), timer);
        self.due.insert(id, time);
        id
    }

    pub fn timer_count(&self) -> usize {
        self.timers.len()
    }

    pub fn is_set(&self, id: TimerId) -> bool {
        self.due.contains_key(&id)
    }

    pub fn cancel(&mut self, id: TimerId) {
        if let Some(time) = self.due.remove(&id) {
            self.timers.remove(&(time, id));
        }
    }

    pub fn bytes(&self) -> usize {
        self.timers.len() * 256
    }
}

impl Agent {
    pub fn new(name: Atom, program: usize, knowledge: Knowledge) -> Self {
        Self {
            name,
            program,
            teleor: None,
            knowledge,
            hash_tables: Arc::default(),
            cache: Default::default(),
            changed_at: 0,
            changes: 0,
            threads: FxHashMap::default(),
            inbox: Atoms::THREAD0,
            unnamed_forks: 0,
            waiters: Waiters::default(),
        }
    }
}

impl Machine {
    pub fn thread(&self) -> &Thread {
        &self.threads[&self.current]
    }

    pub fn thread_mut(&mut self) -> &mut Thread {
        self.threads
            .get_mut(&self.current)
            .expect("the running thread is live")
    }

    pub fn agent(&self) -> &Agent {
        &self.agents[self.acting]
    }

    pub fn agent_mut(&mut self) -> &mut Agent {
        &mut self.agents[self.acting]
    }

    pub fn add_agent(&mut self, agent: Agent) -> usize {
        self.held += size_of::<Agent>() + 256;
        self.agent_names.insert(agent.name, self.agents.len());
        self.agents.push(agent);
        self.agents.len() - 1
    }

    /// Adds an idle thread.
    pub fn add_thread(&mut self, agent: usize, name: Atom, forked_at: Option<Site>) -> ThreadId {
        self.threads_made += 1;
        let core = Box::new(Core::new(self.budget.clone(), self.agents[agent].program));
        let thread = Thread {
            agent,
            name,
            core,
            state: State::Idle,
            mailbox: Mailbox::default(),
            tested_at: 0,
            question: None,
            reply: None,
            forked_at,
            parked_bytes: 0,
            tidy_bytes: 0,
        };
        self.threads.insert(self.threads_made, thread);
        self.agents[agent].threads.insert(name, self.threads_made);
        self.threads_made
    }

    /// Gives an idle thread something to run, and puts it at the back of the queue.
    pub fn launch(&mut self, id: ThreadId, core: Core) {
        let Some(thread) = self.threads.get_mut(&id) else {
            return;
        };
        self.held -= thread.parked_bytes;
        thread.parked_bytes = core.bytes() + size_of::<Thread>();
        self.held += thread.parked_bytes;
        (*thread.core, thread.state) = (core, State::Ready);
        self.schedule.ready.push_back(Ready::Thread(id));
    }

    /// Starts a thread of an agent on an action.
    pub fn fork(&mut self, agent: usize, name: Atom, action: Stored) -> ThreadId {
        let mut core = Core::new(self.budget.clone(), self.agents[agent].program);
        core.heap.store = action.store;
        core.start(self.image_of(agent).spawn, &[action.root]);
        let thread = self.add_thread(agent, name, self.site_of(self.current));
        self.launch(thread, core);
        thread
    }

    /// Makes the agent's beliefs and program those that instructions see.
    pub fn act_as(&mut self, agent: usize) {
        self.acting = agent;
        let image = &self.setup.images[self.agents[agent].program];
        if !Arc::ptr_eq(image, &self.image) {
            self.image = image.clone();
        }
    }

    /// Makes the first ready thread the running one, if there is any.
    pub fn resume_next(&mut self) -> bool {
        while let Some(ready) = self.schedule.ready.pop_front() {
            let id = match ready {
                Ready::Thread(id) => id,
                Ready::Waiters(agent, root) => {
                    let Some((id, rest)) = self.agents[agent].waiters.next_to_test(root) else {
                        continue;
                    };
                    if let Some(rest) = rest {
                        self.schedule.ready.push_front(Ready::Waiters(agent, rest));
                    }
                    id
                }
            };
            let Some(thread) = self.threads.get_mut(&id) else {
                continue;
            };
            thread.state = State::Ready;
            std::mem::swap(&mut self.core, &mut thread.core);
            self.held -= std::mem::take(&mut thread.parked_bytes);
            (self.current, self.is_running, self.core.ticks) = (id, true, 0);
            let agent = thread.agent;
            self.act_as(agent);
            return true;
        }
        false
    }

    /// Puts the running thread aside, in whatever state it has come to.
    pub fn park(&mut self) {
        self.is_running = false;
        // Many threads may wait, so none of them keeps much garbage.
        if self.core.heap.bytes() > 2 * self.thread().tidy_bytes + 4096 + self.core.stack_bytes()
            && self.thread().state != State::Ended
        {
            self.collect();
            self.thread_mut().tidy_bytes = self.core.heap.bytes();
        }
        let Some(thread) = self.threads.get_mut(&self.current) else {
            return;
        };
        std::mem::swap(&mut self.core, &mut thread.core);
        thread.parked_bytes = thread.core.bytes() + size_of::<Thread>();
        self.held += thread.parked_bytes;
        if thread.state == State::Ended {
            self.remove_thread(self.current);
        }
    }

    /// Ends a thread that is not running.
    pub fn remove_thread(&mut self, id: ThreadId) {
        let Some(thread) = self.threads.remove(&id) else {
            return;
        };
        self.held -= thread.parked_bytes
            + thread
                .mailbox
                .values()
                .map(|letter| letter.content.bytes())
                .sum::<usize>();
        let agent = &mut self.agents[thread.agent];
        if agent.threads.get(&thread.name) == Some(&id) {
            agent.threads.remove(&thread.name);
        }
        if let State::Blocked { wait, timer } = thread.state {
            if wait == Wait::Change {
                agent.waiters.withdraw(id);
            }
            timer
                .into_iter()
                .for_each(|timer| self.schedule.cancel(timer));
        }
    }

    /// Ends the running thread's turn, after the instruction that is under way.
    pub fn stop_as(&mut self, state: State) {
        self.thread_mut().state = state;
        self.is_stopping = true;
    }

    pub fn block(&mut self, wait: Wait, timer: Option<TimerId>) {
        if wait == Wait::Change {
            let (id, reads) = (self.current, std::mem::take(&mut self.core.reads));
            self.agent_mut().waiters.add(id, reads);
        }
        self.stop_as(State::Blocked { wait, timer });
    }

    /// Makes a thread ready, if it is blocked and `ends` accepts what it waits for and its timer.
    pub fn wake(&mut self, id: ThreadId, ends: impl FnOnce(&Wait, Option<TimerId>) -> bool) {
        let Some(thread) = self.threads.get_mut(&id) else {
            return;
        };
        let State::Blocked { wait, timer } = &thread.state else {
            return;
        };
        if ends(wait, *timer)
            && (*wait != Wait::Change || self.agents[thread.agent].waiters.withdraw(id))
        {
            thread.state = State::Ready;
            self.schedule.ready.push_back(Ready::Thread(id));
        }
    }

    /// Lets `change` alter an agent's knowledge, and tell whether it did.
    pub fn change_knowledge(&mut self, agent: usize, change: impl FnOnce(&mut Knowledge) -> bool) {
        let changed = &mut self.agents[agent];
        let before = changed.knowledge.bytes;
        changed.knowledge.changed = changed.waiters.has_readers().then(Vec::new);
        let has_changed = change(&mut changed.knowledge);
        let topics = changed.knowledge.changed.take();
        if !has_changed {
            return;
        }
        // An agent starts with shared facts, which it does not hold and yet can forget.
        self.known = (self.known + changed.knowledge.bytes).saturating_sub(before);
        changed.changed_at = self.schedule.now;
        changed.changes += 1;
        let woken = changed.waiters.wake_all(topics.into_iter().flatten());
        self.schedule
            .ready
            .extend(woken.map(|root| Ready::Waiters(agent, root)));
        self.drop_cache(agent);
    }

    pub fn drop_cache(&mut self, agent: usize) {
        let cache = &mut self.agents[agent].cache;
        if cache.1 > 0 {
            self.held -= std::mem::take(cache).1;
        }
    }

    pub fn deliver(&mut self, id: ThreadId, letter: Letter) {
        let number = self.schedule.next_number() as i64;
        let Some(thread) = self.threads.get_mut(&id) else {
            return;
        };
        self.held += letter.content.bytes();
        thread.mailbox.add(number, letter);
        self.wake(id, |wait, _| *wait == Wait::Message);
    }

    /// Empties the running thread's mailbox, and gives its letters, the oldest first.
    pub fn take_mail(&mut self) -> Vec<Arc<Letter>> {
        let letters: Vec<_> = std::mem::take(&mut self.thread_mut().mailbox).into_letters();
        self.held -= letters
            .iter()
            .map(|letter| letter.content.bytes())
            .sum::<usize>();
        letters
    }

    /// Sends a busy thread to the back, so that it starves nobody.
    pub fn end_turn(&mut self) {
        self.schedule.ready.push_back(Ready::Thread(self.current));
        self.schedule.now = self.schedule.now.saturating_add(TURN_TIME);
        while self.fire_timer(self.schedule.now) {}
    }

    /// Fires the earliest timer, if it is due by `latest`.
    pub fn fire_timer(&mut self, latest: Time) -> bool {
        let Some(entry) = self
            .schedule
            .timers
            .first_entry()
            .filter(|entry| entry.key().0 <= latest)
        else {
            return false;
        };
        let ((time, id), timer) = entry.remove_entry();
        self.schedule.due.remove(&id);
        self.schedule.now = self.schedule.now.max(time);
        match timer {
            Timer::Wake(thread) => self.wake(thread, |_, timer| timer == Some(id)),
            Timer::Script => self.play_line(),
            Timer::Tick => self.world.iter_mut().for_each(|world| world.is_due = true),
            Timer::Forget(agent, facts) => {
                let budget = self.budget.clone();
                self.change_knowledge(agent, |knowledge| {
                    facts
                        .iter()
                        .filter(|fact| knowledge.remove(fact, &budget))
                        .count()
                        > 0
                });
            }
        }
        true
    }
}
