//! Shares resources among tasks, first come, first served.
//!
//! A round takes the running tasks and then the queue. A waiting task starts to run only if it
//! clashes with no task before it, whether that runs or waits, so nobody is overtaken and starved.

use std::sync::Arc;

use simlens_sim::Host;

use super::evaluator::Round;
use super::{Procedure, ProcedureKind, Task};
use crate::engine::machine::Machine;
use crate::engine::natives::{Answer, Call, Native};
use crate::engine::subquery::Escape;
use crate::engine::value::{Atoms, Stored, Value};

/// The resources that a task holds or waits for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    /// A list that is not empty.
    These(Arc<Stored>),
    /// An atomic call without resources among its arguments excludes all others.
    Everything,
}

pub fn find(name: &str) -> Option<Native> {
    (name == "$holdings").then_some(holdings)
}

/// Takes `running` or `waiting`, and lists `res_(Task, Resources)` for those tasks, in their order.
fn holdings(call: &mut Call<'_>) -> Answer {
    let is_running = &**call.machine.atoms.name(call.atom(0)?) == "running";
    let machine = &mut *call.machine;
    let name = machine.atom("res_");
    let teleor = machine.agents[machine.acting].teleor.iter();
    let mut tasks: Vec<_> = teleor.flat_map(|teleor| teleor.active_tasks()).collect();
    // Without atomic procedures nobody ever waits.
    tasks.retain(|task| (task.is_running || !machine.image.has_atomic) == is_running);
    tasks.sort_by_key(|task| task.ticket);
    let heap = &mut machine.core.heap;
    let holding = |task: &Task| {
        let resources = match &task.needs {
            Needs::These(list) => heap.load(list),
            _ => Value::Nil,
        };
        heap.compound(name, &[Value::Atom(task.name), resources])
    };
    let holdings: Vec<_> = tasks.into_iter().map(holding).collect();
    call.give_list(&holdings)
}

impl Machine {
    /// The positions of the tasks in the order in which a round takes them.
    pub(super) fn order_of_evaluation(&self) -> Vec<usize> {
        let tasks = &self.teleor().tasks;
        let mut order: Vec<_> = (0..tasks.len()).rev().collect();
        if self.image.has_atomic {
            order.sort_by_key(|task| (!tasks[*task].is_running, tasks[*task].ticket));
        }
        order
    }

    /// Records what an atomic call needs, and tells whether its task may go on.
    pub(super) fn acquire_resources(
        &mut self,
        task: usize,
        depth: usize,
        procedure: &Procedure,
        round: &Round,
        host: &mut dyn Host,
    ) -> Result<bool, Escape> {
        if self.teleor().tasks[task].is_running {
            return Ok(true);
        }
        let needs = match &procedure.kind {
            ProcedureKind::Atomic(positions) if !positions.is_empty() => {
                let arguments = self.frame(task, depth).arguments.clone();
                let heap = &mut self.core.heap;
                let tuple = heap.load(&arguments);
                let arguments = heap.arguments_of(tuple, Atoms::TUPLE).unwrap_or_default();
                let resources: Vec<_> = positions.iter().map(|at| arguments[*at]).collect();
                let list = heap.list(&resources);
                Needs::These(Arc::new(heap.save(list)?))
            }
            _ => Needs::Everything,
        };
        self.teleor_mut().tasks[task].needs = needs.clone();
        if round.released.last() == Some(&task) {
            return Ok(false);
        }
        for claimed in &round.claimed {
            if self.clash(&needs, claimed, host)? {
                return Ok(false);
            }
        }
        let ticket = self.schedule.next_number();
        let task = &mut self.teleor_mut().tasks[task];
        (task.is_running, task.ticket) = (true, ticket);
        Ok(true)
    }

    /// The task no longer wants what it needed. If it was running, it goes to the back of the queue.
    pub(super) fn release_resources(&mut self, task: usize, round: &mut Round) {
        self.teleor_mut().tasks[task].needs = Needs::Nothing;
        if std::mem::take(&mut self.teleor_mut().tasks[task].is_running) {
            self.teleor_mut().tasks[task].ticket = self.schedule.next_number();
            round.released.push(task);
        }
    }

    fn clash(&mut self, one: &Needs, other: &Needs, host: &mut dyn Host) -> Result<bool, Escape> {
        let (Needs::These(one), Needs::These(other)) = (one, other) else {
            return Ok(true);
        };
        let heap = &mut self.core.heap;
        let [ours, theirs] = [one, other].map(|list| {
            let list = heap.load(list);
            heap.elements(list).unwrap_or_default()
        });
        let is_shared = |own: &Value| {
            theirs
                .iter()
                .any(|their| self.compare(*own, *their).is_eq())
        };
        if ours.iter().any(is_shared) {
            return Ok(true);
        }
        match self.image.overlapping {
            Some(routine) => self.is_true(routine, &[one, other], host),
            None => Ok(false),
        }
    }
}
