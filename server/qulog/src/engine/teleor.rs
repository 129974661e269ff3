//! TeleoR, the teleo-reactive extension of QuLog (Nilsson, "Teleo-reactive programs for agent
//! control", 1994; Clark and Robinson, "Robotic agent programming in TeleoR", 2015).
//!
//! An agent has three ordinary threads: one stores percepts, one handles messages, and one
//! evaluates the tasks. Their loops are rules in `builtins.qlg`, and the work is done here. Where
//! that work calls an action of the program, which may block, it hands the thread a list of *jobs*:
//! calls that the thread then runs as it would any others.

mod agent;
mod evaluator;
mod messages;
mod percepts;
mod resources;
mod robot;
pub mod script;
mod tasks;
mod trace;
pub mod world;

use std::sync::Arc;

use simlens_sim::{Fault, Site};

use super::instruction::{Routine, RoutineId};
use super::machine::{Machine, Trap};
use super::natives::Native;
use super::scheduler::{ThreadId, Time, TimerId};
use super::value::{Atom, Stored, Value};
use crate::syntax::ast::Word;
pub use resources::Needs;
use robot::Robot;

/// One definition of a procedure, compiled.
#[derive(Debug)]
pub struct Procedure {
    pub name: Word,
    pub kind: ProcedureKind,
    pub site: Option<Site>,
    /// Tests whether the head matches a call.
    pub head: Routine,
    pub rules: Vec<ProcedureRule>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ProcedureKind {
    Plain,
    Start,
    /// Holds the positions of the arguments that are resources.
    Atomic(Vec<usize>),
}

/// The routines are those of `compile::procedure`.
#[derive(Debug)]
pub struct ProcedureRule {
    pub site: Option<Site>,
    pub text: String,
    /// The text of each condition of the guard.
    pub conditions: Vec<String>,
    pub guard: Routine,
    pub hold: Option<Hold>,
    pub fire: Routine,
    /// The actions after `++`.
    pub attached: Option<RoutineId>,
}

/// The `or_while` or `commit_while` part of a rule.
#[derive(Debug)]
pub struct Hold {
    pub commits: bool,
    pub condition: Option<Routine>,
}

/// The state of an agent from `start_agent` until it is killed.
#[derive(Clone, Debug)]
pub struct Teleor {
    robot: Robot,
    /// Whether a list of percepts is the whole truth, or a list of changes.
    senses_all: bool,
    started_at: Option<Site>,
    percepts: Option<ThreadId>,
    messages: ThreadId,
    evaluator: ThreadId,
    has_percepts: bool,
    /// How often the robot has been sent `initialise_`, and how often since anything else was due.
    greetings: u32,
    greetings_in_silence: u32,
    /// The oldest first.
    pub tasks: Vec<Task>,
    /// The task that is being evaluated, or whose jobs are running.
    current: Option<Atom>,
    is_suspended: bool,
    /// The agent's count of changes when the last round began; `None` if a round is due anyway.
    seen: Option<u64>,
    /// The time of the last round, and how many rounds there have been at that instant.
    last_round: (Time, u32),
    /// The timer that wakes the evaluator at the next deadline.
    alarm: Option<(Time, TimerId)>,
    /// The task, procedure and rule of each firing shortly before the limit of rounds is reached.
    last_firings: Vec<(Atom, (usize, usize))>,
    /// Whether an exception has reached the evaluator. The agent is killed once the round is over.
    is_doomed: bool,
}

#[derive(Clone, Debug)]
pub struct Task {
    pub name: Atom,
    pub call: Arc<Stored>,
    pub started_at: Option<Site>,
    life: Life,
    /// The outermost call first.
    pub stack: Vec<StackFrame>,
    /// The list of robot actions that it has sent last.
    pub actions: Arc<Stored>,
    pub needs: Needs,
    pub is_running: bool,
    /// Orders the running tasks by when they began to run, and the others by when they began to wait.
    ticket: u64,
}

/// A task joins and leaves the agent at the start of a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Life {
    New,
    Active,
    Killed,
}

/// A procedure call on a task's stack.
#[derive(Clone, Debug)]
pub struct StackFrame {
    pub call: Arc<Stored>,
    /// The tuple of the call's arguments.
    arguments: Arc<Stored>,
    /// Its position among the image's procedures.
    pub procedure: usize,
    /// `None` while the call waits for its resources.
    pub firing: Option<Firing>,
    /// For each rule that was tried in vain when the call was last examined, the position of the
    /// condition that failed.
    pub failures: Vec<usize>,
}

/// The rule that a call follows, as it was when it fired.
#[derive(Clone, Debug)]
pub struct Firing {
    pub rule: usize,
    /// The values whose change makes the rule fire again.
    key: Stored,
    bindings: Arc<Stored>,
    /// When its `min_time` runs out.
    pub held_until: Option<Time>,
    /// The steps of a timed sequence. Any other action is one step without a time.
    steps: Arc<[Step]>,
    step: usize,
    pub step_ends: Option<Time>,
    /// Whether the run view has yet to hear of it.
    is_fresh: bool,
}

#[derive(Debug)]
struct Step {
    response: Response,
    duration: Option<Time>,
}

#[derive(Clone, Debug)]
enum Response {
    /// A list of robot actions.
    Actions(Arc<Stored>),
    Call(Arc<Stored>),
}

/// The built-ins that have no rules in the TeleoR part of `builtins.qlg`.
pub fn find(name: &str) -> Option<Native> {
    let tables = [
        agent::find,
        evaluator::find,
        messages::find,
        percepts::find,
        resources::find,
        robot::find,
        tasks::find,
    ];
    tables.iter().find_map(|find| find(name))
}

impl Teleor {
    fn live_tasks(&self) -> impl Iterator<Item = &Task> {
        self.tasks.iter().filter(|task| task.life != Life::Killed)
    }

    fn active_tasks(&self) -> impl Iterator<Item = &Task> {
        self.tasks.iter().filter(|task| task.life == Life::Active)
    }

    /// Whether the thread is one that checks what it receives by itself.
    pub fn checks_mail_of(&self, thread: ThreadId) -> bool {
        self.percepts == Some(thread) || self.messages == thread
    }

    /// Whether the thread is one of those that make up the agent.
    pub fn owns(&self, thread: ThreadId) -> bool {
        self.checks_mail_of(thread)
            || self.evaluator == thread
            || matches!(self.robot, Robot::Embedded(controller) if controller == thread)
    }

    /// The task on whose behalf the thread runs.
    pub fn task_of(&self, thread: ThreadId) -> Option<Atom> {
        self.current.filter(|_| self.evaluator == thread)
    }
}

impl Machine {
    /// The state of the running thread's agent, in code that runs only while it is a TeleoR agent.
    fn teleor(&self) -> &Teleor {
        let teleor = self.agent().teleor.as_deref();
        teleor.expect("the agent's threads end when it is killed")
    }

    fn teleor_mut(&mut self) -> &mut Teleor {
        let teleor = self.agent_mut().teleor.as_deref_mut();
        teleor.expect("the agent's threads end when it is killed")
    }

    /// Refuses a built-in that makes no sense before `start_agent`.
    fn require_agent(&self, builtin: &str) -> Result<(), Trap> {
        match self.agent().teleor {
            Some(_) => Ok(()),
            None => Err(Trap::Fault(format!(
                "`{builtin}` needs a TeleoR agent, but `{}` has not called `start_agent` or `start_embedded_agent`, or has been killed",
                self.spell(self.agent().name)
            ))),
        }
    }

    /// Whether the program gives rules for a hook.
    fn defines(&self, hook: &str) -> bool {
        let callable = self
            .atoms
            .find(hook)
            .and_then(|hook| self.image.callables.get(&hook));
        callable.is_some_and(|callable| callable.has_rules)
    }

    /// A call for the running thread to make.
    fn job(&mut self, name: &str, arguments: &[Value]) -> Value {
        let name = self.atom(name);
        self.core.heap.compound(name, arguments)
    }

    fn shown(&self, term: &Stored) -> String {
        self.printer(&term.store).brief(term.root)
    }

    /// A fault of an agent that lies with no thread of its own, such as one of its robot.
    fn agent_fault(&self, agent: usize, site: Option<Site>, message: String) -> Fault {
        let name = self.spell(self.agents[agent].name);
        Fault::new(site, message).with_note(format!("in agent `{name}`, at time {}", self.clock()))
    }
}
