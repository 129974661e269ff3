//! The built-ins that start, kill and list tasks.

use std::sync::Arc;

use simlens_sim::Host;

use super::{Life, Needs, ProcedureKind, Task};
use crate::engine::machine::{Machine, Outcome};
use crate::engine::natives::{Answer, Call, DONE, Native};
use crate::engine::value::{Atom, Atoms, Value};

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "start_task" => start_task,
        "start_named_task" => |call| start(call, call.atom(1)?),
        "$kill_task" => kill_task,
        "$tasks" => list_tasks,
        "this_task_name" => |call| {
            let teleor = call.machine.agent().teleor.as_ref();
            match teleor.and_then(|teleor| teleor.current) {
                Some(name) => call.unify(0, Value::Atom(name)),
                None => Ok(None),
            }
        },
        "$in_task" => |call| {
            let name = call.atom(0).ok();
            if let Some(teleor) = &mut call.machine.agent_mut().teleor {
                teleor.current = name;
            }
            DONE
        },
        _ => return None,
    })
}

fn start_task(call: &mut Call<'_>) -> Answer {
    if !call.arguments[1].is_unbound() {
        return start(call, call.atom(1)?);
    }
    call.machine.require_agent(call.name)?;
    let root = call.machine.atoms.name(call.atom(2)?).clone();
    let mut number = 0u64;
    let name = loop {
        number += 1;
        let name = call.machine.atom(&format!("{root}{number}"));
        if call.machine.task_named(name).is_none() {
            break name;
        }
    };
    start(call, name)?;
    call.unify(1, Value::Atom(name))
}

fn start(call: &mut Call<'_>, name: Atom) -> Answer {
    call.machine.require_agent(call.name)?;
    let image = call.machine.image.clone();
    let procedures = call.machine.procedures_for(call.arguments[0]);
    let procedures = procedures.ok_or_else(|| call.wrong(0, "a call of a procedure"))?;
    if call.machine.task_named(name).is_some() {
        return Err(call
            .machine
            .exception("task_name_in_use", &[Value::Atom(name)]));
    }
    let first = image.procedures[procedures].first();
    if image.has_atomic && first.is_some_and(|first| first.kind != ProcedureKind::Start) {
        return Err(call.raise("not_start_task_TR_procedure", call.printed(0)?));
    }
    let task = Task {
        name,
        call: Arc::new(call.saved(0)?),
        started_at: call.machine.site_of(call.machine.current),
        life: Life::New,
        stack: Vec::new(),
        actions: Arc::default(),
        needs: Needs::Nothing,
        is_running: false,
        ticket: call.machine.schedule.next_number(),
    };
    call.machine.teleor_mut().tasks.push(task);
    call.machine.change_knowledge(call.machine.acting, |_| true);
    DONE
}

/// Gives the jobs that send the task's last list.
fn kill_task(call: &mut Call<'_>) -> Answer {
    let name = call.atom(0)?;
    let Some(task) = call.machine.task_named(name) else {
        return Err(call
            .machine
            .exception("no_matching_task_to_kill", &[Value::Atom(name)]));
    };
    let mut jobs = Vec::new();
    call.machine.kill_task(task, &mut jobs, call.host)?;
    call.give_list(&jobs)
}

/// The list of the pairs of name and call.
fn list_tasks(call: &mut Call<'_>) -> Answer {
    let machine = &mut *call.machine;
    let heap = &mut machine.core.heap;
    let teleor = machine.agents[machine.acting].teleor.iter();
    let pair = |task: &Task| {
        let call = heap.load(&task.call);
        heap.compound(Atoms::TUPLE, &[Value::Atom(task.name), call])
    };
    let pairs: Vec<_> = teleor
        .flat_map(|teleor| teleor.active_tasks())
        .map(pair)
        .collect();
    call.give_list(&pairs)
}

impl Machine {
    /// The position of the task of this name that has not been killed.
    fn task_named(&self, name: Atom) -> Option<usize> {
        let mut tasks = self.agent().teleor.as_ref()?.tasks.iter();
        tasks.position(|task| task.name == name && task.life != Life::Killed)
    }

    /// Stops the task's actions at once. The next round removes it.
    pub(super) fn kill_task(
        &mut self,
        task: usize,
        jobs: &mut Vec<Value>,
        host: &mut dyn Host,
    ) -> Outcome<()> {
        let killed = &mut self.teleor_mut().tasks[task];
        killed.life = Life::Killed;
        killed.stack.clear();
        self.send_actions(task, Arc::default(), jobs, host)?;
        self.change_knowledge(self.acting, |_| true);
        Ok(())
    }
}
