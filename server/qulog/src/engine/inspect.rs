//! What the debugger sees: each thread's frames and mailbox, and each agent's beliefs.

mod evaluate;
mod tasks;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use simlens_sim::debug::{self, Evaluation, Frame, FrameId, Handle, Inspect, Variable};
use simlens_sim::scene::{Layers, Scene};
use simlens_sim::words::counted;
use simlens_sim::{Budget, Simulation};

use super::instruction::Address;
use super::machine::Machine;
use super::scheduler::{State, ThreadId};
use super::value::{Atom, Atoms, Store, Stored, Value};
use crate::check::Sort;

const MOST_FRAMES: usize = 1000;

/// How many of a belief's facts its line shows.
const FACTS_SHOWN: usize = 8;

pub struct Inspector<'a> {
    machine: &'a Machine,
    /// What each handle stands for.
    nodes: Vec<Node>,
}

/// Something with children.
#[derive(Clone)]
enum Node {
    Locals(FrameId),
    Term(Owner, Value),
    Mailbox(ThreadId),
    Knowledge(usize),
    Facts(usize, Atom),
    Agents,
    Agent(usize),
    Threads(usize),
    Tasks(usize),
    Stack(tasks::TaskId),
    /// The rules of the call at this depth of a stack.
    Rules(tasks::TaskId, usize),
}

/// Whose store a term lies in.
#[derive(Clone)]
enum Owner {
    Thread(ThreadId),
    Stored(Arc<Stored>),
}

/// A frame of a rule that the program's author has written.
struct Activation {
    base: usize,
    address: Address,
}

impl<'a> Inspector<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        Self {
            machine,
            nodes: Vec::new(),
        }
    }

    fn activations(&self, thread: ThreadId) -> Vec<Activation> {
        let machine = self.machine;
        if machine
            .threads
            .get(&thread)
            .is_none_or(|thread| thread.state == State::Idle)
        {
            return Vec::new();
        }
        let core = machine.core_of(thread);
        let frames = core
            .frames(machine.address_of(thread))
            .filter(|(_, address)| machine.code(core).at(*address).site.is_some());
        frames
            .take(MOST_FRAMES)
            .map(|(base, address)| Activation { base, address })
            .collect()
    }

    /// The name of the rule, and its variables that have values, in the order they got them.
    fn notes(
        &self,
        thread: ThreadId,
        activation: &Activation,
    ) -> (Arc<str>, Vec<(Arc<str>, Value)>) {
        let core = self.machine.core_of(thread);
        let code = self.machine.code(core);
        let notes = &code.listing(activation.address).notes;
        let mut note = &notes[code.at(activation.address).note as usize];
        let mut variables = Vec::new();
        while let Some(slot) = note.slot {
            variables.push((
                note.name.clone(),
                core.heap
                    .resolve(core.stack[activation.base + slot as usize]),
            ));
            note = &notes[note.previous as usize];
        }
        variables.reverse();
        (note.name.clone(), variables)
    }

    fn locals(&self, frame: FrameId) -> Vec<(Arc<str>, Value)> {
        let thread = frame.thread.into();
        self.activations(thread)
            .get(frame.index)
            .map(|activation| self.notes(thread, activation).1)
            .unwrap_or_default()
    }

    fn store<'s>(&'s self, owner: &'s Owner) -> &'s Store {
        match owner {
            Owner::Thread(id) => &self.machine.core_of(*id).heap,
            Owner::Stored(term) => &term.store,
        }
    }

    fn group(
        &mut self,
        name: impl Into<String>,
        value: impl Into<String>,
        node: Node,
        count: usize,
    ) -> Variable {
        let is_indexed = matches!(
            node,
            Node::Term(..) | Node::Mailbox(_) | Node::Facts(..) | Node::Agents | Node::Threads(_)
        );
        self.nodes.push(node);
        Variable::new(name, value).with_children(self.nodes.len() as Handle, count, is_indexed)
    }

    fn parts(&self, owner: &Owner, value: Value) -> Vec<Value> {
        let store = self.store(owner);
        store
            .elements(value)
            .or_else(|| store.set_elements(value))
            .unwrap_or_else(|| store.children(store.resolve(value)).to_vec())
    }

    fn term(&mut self, name: impl Into<String>, owner: Owner, value: Value) -> Variable {
        let text = self.machine.printer(self.store(&owner)).brief(value);
        match self.parts(&owner, value).len() {
            0 => Variable::new(name, text),
            count => self.group(name, text, Node::Term(owner, value), count),
        }
    }

    fn stored(&mut self, name: impl Into<String>, term: Arc<Stored>) -> Variable {
        let root = term.root;
        self.term(name, Owner::Stored(term), root)
    }

    /// The program's beliefs and globals, in the order of their declarations.
    fn known_names(&self, agent: usize) -> Vec<Atom> {
        let machine = self.machine;
        let definitions = machine
            .image_of(agent)
            .environment
            .definitions
            .iter()
            .filter(|definition| !definition.is_builtin());
        let known = definitions.filter(|definition| {
            definition
                .code()
                .is_some_and(|code| code.sort.is_belief() || code.sort == Sort::Global)
        });
        known
            .filter_map(|definition| machine.atoms.find(&definition.name))
            .collect()
    }

    /// A global's value, or a belief's first facts.
    fn known_text(&self, agent: usize, name: Atom, exact: bool) -> String {
        let brief = |store, value| {
            let mut printer = self.machine.printer(store);
            printer.exact = exact;
            printer.brief(value)
        };
        let knowledge = &self.machine.agents[agent].knowledge;
        if let Some(value) = knowledge.globals.get(&name) {
            return brief(&self.machine.core.heap.store, *value);
        }
        let facts = knowledge.facts(name);
        let shown: Vec<_> = facts
            .rest()
            .take(FACTS_SHOWN)
            .map(|fact| brief(&fact.store, fact.root))
            .collect();
        match knowledge.count(name) {
            0 => "no facts".into(),
            total if total > FACTS_SHOWN => format!("{}, … ({total} facts)", shown.join(", ")),
            _ => shown.join(", "),
        }
    }

    /// Unlike [`Self::known_text`], it differs after any change: floats keep all their digits, and
    /// something stands in for what is left out.
    fn watched_text(&self, agent: usize, name: Atom) -> String {
        let knowledge = &self.machine.agents[agent].knowledge;
        let text = self.known_text(agent, name, true);
        if knowledge.count(name) > FACTS_SHOWN {
            return format!("{text}, {} added in all", knowledge.added(name));
        }
        if !text.contains('…') {
            return text;
        }
        let mut digest = FxHasher::default();
        knowledge
            .facts(name)
            .rest()
            .for_each(|fact| fact.hash(&mut digest));
        format!("{text} #{:016x}", digest.finish())
    }

    fn known(&mut self, agent: usize, name: Atom) -> Variable {
        let (spelt, text) = (
            self.machine.spell(name),
            self.known_text(agent, name, false),
        );
        let variable = match self.machine.agents[agent].knowledge.count(name) {
            0 => Variable::new(spelt, text),
            count => self.group(spelt, text, Node::Facts(agent, name), count),
        };
        Variable {
            watch_key: Some(format!("{agent} {}", self.machine.atoms.name(name))),
            ..variable
        }
    }

    fn threads_of(&self, agent: usize) -> Vec<ThreadId> {
        let mut threads: Vec<_> = self.machine.agents[agent]
            .threads
            .values()
            .copied()
            .collect();
        threads.sort_unstable();
        threads
    }

    fn mailbox(&mut self, name: String, id: ThreadId) -> Variable {
        let thread = &self.machine.threads[&id];
        let summary = format!(
            "{}; {}",
            thread.state.describe(),
            counted(thread.mailbox.len(), "message")
        );
        self.group(name, summary, Node::Mailbox(id), thread.mailbox.len())
    }

    fn beliefs(&mut self, agent: usize) -> Variable {
        let time = self.machine.clock();
        self.group(
            "Beliefs",
            format!("at time {time}"),
            Node::Knowledge(agent),
            self.known_names(agent).len(),
        )
    }
}

fn page<T>(
    items: impl IntoIterator<Item = T>,
    start: usize,
    count: usize,
) -> impl Iterator<Item = (usize, T)> {
    items.into_iter().enumerate().skip(start).take(count)
}

impl Inspect for Inspector<'_> {
    fn step(&self) -> u64 {
        self.machine.steps() + 1
    }

    fn depth(&self) -> usize {
        self.machine.core.depth.max(1) as usize
    }

    fn thread(&self) -> u32 {
        if self.machine.is_running {
            self.machine.current as u32
        } else {
            debug::Thread::MAIN
        }
    }

    fn threads(&self) -> Vec<debug::Thread> {
        let machine = self.machine;
        let name = |thread: &super::scheduler::Thread| {
            format!(
                "{}:{}",
                machine.spell(thread.name),
                machine.spell(machine.agents[thread.agent].name)
            )
        };
        machine
            .threads
            .iter()
            .map(|(id, thread)| debug::Thread {
                id: *id as u32,
                name: name(thread),
            })
            .collect()
    }

    fn frames(&mut self, thread: u32) -> Vec<Frame> {
        let (machine, id) = (self.machine, thread.into());
        let frame = |activation: &Activation| Frame {
            name: self.notes(id, activation).0.to_string(),
            site: machine
                .code(machine.core_of(id))
                .at(activation.address)
                .site,
        };
        let mut frames: Vec<_> = self.activations(id).iter().map(frame).collect();
        frames.extend(
            self.task_of(id)
                .into_iter()
                .flat_map(|task| self.task_frames(task)),
        );
        // A thread that is in none of the program's rules still has a mailbox to show.
        match machine.threads.get(&id) {
            Some(thread) if frames.is_empty() => vec![Frame {
                name: format!("({})", thread.state.describe()),
                site: thread.forked_at,
            }],
            _ => frames,
        }
    }

    fn scopes(&mut self, frame: FrameId) -> Vec<Variable> {
        let id = frame.thread.into();
        let Some(thread) = self.machine.threads.get(&id) else {
            return Vec::new();
        };
        let task = self.task_of(id);
        // The task's calls follow the thread's own frames, which all belong to the innermost call.
        let depth = frame.index.saturating_sub(self.activations(id).len());
        let scopes = [
            Some(self.group("Locals", "", Node::Locals(frame), self.locals(frame).len())),
            task.and_then(|task| self.rules_scope(task, depth)),
            Some(self.beliefs(thread.agent)),
            self.tasks_scope(thread.agent),
            Some(self.mailbox("Mailbox".into(), id)),
            Some(self.group("Agents", "", Node::Agents, self.machine.agents.len())),
        ];
        scopes.into_iter().flatten().collect()
    }

    fn children(&mut self, handle: Handle, start: usize, count: usize) -> Vec<Variable> {
        let machine = self.machine;
        let Some(node) = self.nodes.get((handle as usize).wrapping_sub(1)).cloned() else {
            return Vec::new();
        };
        let paged =
            |variables: Vec<Variable>| variables.into_iter().skip(start).take(count).collect();
        match node {
            Node::Locals(frame) => {
                let owner = Owner::Thread(frame.thread.into());
                page(self.locals(frame), start, count)
                    .map(|(_, (name, value))| self.term(&*name, owner.clone(), value))
                    .collect()
            }
            Node::Term(owner, value) => page(self.parts(&owner, value), start, count)
                .map(|(at, part)| self.term((at + 1).to_string(), owner.clone(), part))
                .collect(),
            Node::Mailbox(id) => page(machine.threads[&id].mailbox.values(), start, count)
                .map(|(at, letter)| {
                    let thread = if letter.thread == Atoms::THREAD0 {
                        String::new()
                    } else {
                        machine.spell(letter.thread) + ":"
                    };
                    self.stored(
                        format!("{} from {thread}{}", at + 1, machine.spell(letter.agent)),
                        Arc::new(letter.content.clone()),
                    )
                })
                .collect(),
            Node::Knowledge(agent) => page(self.known_names(agent), start, count)
                .map(|(_, name)| self.known(agent, name))
                .collect(),
            Node::Facts(agent, name) => {
                let facts = machine.agents[agent].knowledge.facts(name);
                page(facts.rest(), start, count)
                    .map(|(at, fact)| self.stored((at + 1).to_string(), fact.clone()))
                    .collect()
            }
            Node::Agents => page(&machine.agents, start, count)
                .map(|(at, agent)| {
                    self.group(
                        machine.spell(agent.name),
                        counted(agent.threads.len(), "thread"),
                        Node::Agent(at),
                        2,
                    )
                })
                .collect(),
            Node::Agent(agent) => {
                let threads = self.group(
                    "Threads",
                    "",
                    Node::Threads(agent),
                    machine.agents[agent].threads.len(),
                );
                page([self.beliefs(agent), threads], start, count)
                    .map(|(_, variable)| variable)
                    .collect()
            }
            Node::Tasks(agent) => paged(self.task_variables(agent)),
            Node::Stack(task) => paged(self.stack_variables(task)),
            Node::Rules(task, depth) => paged(self.rule_variables(task, depth)),
            Node::Threads(agent) => page(self.threads_of(agent), start, count)
                .map(|(_, id)| self.mailbox(machine.spell(machine.threads[&id].name), id))
                .collect(),
        }
    }

    fn evaluate(
        &mut self,
        frame: FrameId,
        text: &str,
        budget: &Budget,
    ) -> Result<Evaluation, String> {
        self.evaluate_in(frame, text, budget)
    }

    fn scene(&self, detailed: usize) -> Option<Scene> {
        Simulation::scene(self.machine, detailed)
    }

    fn layers(&self) -> Layers {
        Simulation::layers(self.machine)
    }

    fn watch(&mut self, key: &str) -> Option<String> {
        let (agent, name) = key.split_once(' ')?;
        let agent = agent
            .parse::<usize>()
            .ok()
            .filter(|agent| *agent < self.machine.agents.len())?;
        let name = self.machine.atoms.find(name)?;
        Some(self.watched_text(agent, name))
    }
}
