//! Watches and conditions. They run in a machine of their own, with a copy of one agent, so the
//! run that is looked at cannot notice them.

use std::sync::Arc;

use simlens_sim::debug::{Evaluation, FrameId, Variable};
use simlens_sim::{Budget, RunSettings, Silent, Stop};

use super::{Inspector, Owner};
use crate::engine::core::Core;
use crate::engine::instruction::Typing;
use crate::engine::machine::{Machine, QUERY_THREAD};
use crate::engine::scheduler::{Agent, State, Thread};
use crate::engine::value::{Atoms, Value};

impl Inspector<'_> {
    pub(super) fn evaluate_in(
        &mut self,
        frame: FrameId,
        text: &str,
        budget: &Budget,
    ) -> Result<Evaluation, String> {
        let id = frame.thread.into();
        let thread = self
            .machine
            .threads
            .get(&id)
            .ok_or("the thread has ended")?;
        let locals = self.locals(frame);
        if let Some((_, value)) = locals.iter().rfind(|(name, _)| **name == *text.trim()) {
            return Ok(Evaluation {
                result: self.term(text, Owner::Thread(id), *value),
                truth: None,
            });
        }
        if let Some(name) = self
            .known_names(thread.agent)
            .into_iter()
            .find(|name| **self.machine.atoms.name(*name) == *text.trim())
        {
            return Ok(Evaluation {
                result: self.known(thread.agent, name),
                truth: None,
            });
        }
        let mut scratch = self.scratch(thread, budget);
        let (names, values): (Vec<_>, Vec<_>) = locals
            .into_iter()
            .filter(|(name, _)| text.contains(&**name))
            .unzip();
        let query = scratch.load_query(text, &names, Typing::Checked)?;
        let mut core = Core::new(budget.clone(), scratch.agent().program);
        let import = |value: &Value| {
            core.heap
                .import(&self.machine.core_of(id).heap, *value, budget)
        };
        let values: Vec<_> = values
            .iter()
            .map(import)
            .collect::<Result<_, _>>()
            .map_err(|_| budget.memory_message())?;
        core.start(query.entry, &values);
        core.loaded = Some(query.loaded);
        let result = scratch.run_alone(core)?;
        if query.has_solutions {
            return Ok(scratch.describe_solutions(text, result));
        }
        let saved = scratch
            .core_of(QUERY_THREAD)
            .heap
            .save(result)
            .map_err(|_| budget.memory_message())?;
        let is_nameable =
            saved.store.cells.iter().chain([&saved.root]).all(
                |cell| !matches!(cell, Value::Atom(atom) if *atom >= self.machine.atoms.count()),
            );
        let result = if is_nameable {
            self.stored(text, Arc::new(saved))
        } else {
            Variable::new(text, scratch.printer(&saved.store).brief(saved.root))
        };
        Ok(Evaluation {
            result,
            truth: None,
        })
    }

    fn scratch(&self, thread: &Thread, budget: &Budget) -> Machine {
        let machine = self.machine;
        let settings = RunSettings {
            budget: budget.clone(),
            ..RunSettings::default()
        };
        let mut scratch = Machine::empty(machine.setup.clone(), &settings);
        (scratch.atoms, scratch.random, scratch.schedule.now) = (
            machine.atoms.clone(),
            machine.random.clone(),
            machine.schedule.now,
        );
        let own = &machine.agents[thread.agent];
        let mut copy = Agent::new(own.name, own.program, own.knowledge.clone());
        copy.teleor = own.teleor.clone();
        (copy.hash_tables, copy.changed_at) = (own.hash_tables.clone(), own.changed_at);
        // `is_thread` sees the names, but none leads to a thread.
        copy.threads = own
            .threads
            .keys()
            .map(|name| (*name, QUERY_THREAD))
            .collect();
        let agent = scratch.add_agent(copy);
        scratch.act_as(agent);
        scratch.add_thread(agent, thread.name, None);
        scratch.thread_mut().mailbox = thread.mailbox.clone();
        scratch
    }
}

impl Machine {
    fn run_alone(&mut self, core: Core) -> Result<Value, String> {
        self.launch(QUERY_THREAD, core);
        while self.is_running || self.resume_next() {
            self.refuel();
            self.execute(&mut Silent).map_err(|stop| match stop {
                Stop::Fault(fault) => fault.message,
                _ => "the evaluation takes too long".into(),
            })?;
        }
        match &self.thread().state {
            State::Idle => Ok(self.thread().core.result),
            state => Err(format!(
                "the evaluation {}, but the run stands still",
                state.describe()
            )),
        }
    }

    fn describe_solutions(&self, text: &str, solutions: Value) -> Evaluation {
        let heap = &self.core_of(QUERY_THREAD).heap;
        let lists = heap
            .arguments_of(solutions, Atoms::TUPLE)
            .unwrap_or_default();
        let [names, rows] = [0, 1].map(|at| {
            lists
                .get(at)
                .and_then(|list| heap.elements(*list))
                .unwrap_or_default()
        });
        let binding = |(name, value): (&Value, Value)| match name {
            Value::Atom(name) => format!(
                "{} = {}",
                self.atoms.name(*name),
                self.printer(heap).brief(value)
            ),
            _ => String::new(),
        };
        let solution = |row: &Value| {
            names
                .iter()
                .zip(heap.elements(*row).unwrap_or_default())
                .map(binding)
                .collect::<Vec<_>>()
                .join(", ")
        };
        let shown = match (rows.is_empty(), names.is_empty()) {
            (true, _) => "no".into(),
            (false, true) => "yes".into(),
            (false, false) => rows.iter().map(solution).collect::<Vec<_>>().join("; "),
        };
        Evaluation {
            result: Variable::new(text, shown),
            truth: Some(!rows.is_empty()),
        }
    }
}
