//! Starts and ends a TeleoR agent and its threads.

use super::robot::Robot;
use super::{Life, Teleor};
use crate::engine::machine::{Machine, Outcome, Trap};
use crate::engine::natives::{Answer, Call, DONE, Native, holds};
use crate::engine::scheduler::{State, ThreadId, Wait};
use crate::engine::value::Value;

const PERCEPTS: &str = "percepts";
const MESSAGES: &str = "messages";
const EVALUATOR: &str = "tr_evaluator";
const CONTROLLER: &str = "tr_controller";

/// The hooks of an embedded agent that a script stands in for.
const DEVICE_HOOKS: &[&str] = &["init_percept_handler", "poll_sensors", "control_device"];

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "$start_agent" => start_agent,
        "$start_embedded_agent" => start_embedded_agent,
        "$await_percepts" => |call| {
            let teleor = call.machine.agent().teleor.as_ref();
            if teleor.is_some_and(|teleor| !teleor.has_percepts) {
                call.machine.block(Wait::Percepts, None);
            }
            DONE
        },
        "$defines" => |call| {
            let hook = call.machine.atoms.name(call.atom(0)?);
            let robot = call
                .machine
                .agent()
                .teleor
                .as_ref()
                .map(|teleor| &teleor.robot);
            let is_replaced = matches!(robot, Some(Robot::Script { name: None }))
                && DEVICE_HOOKS.contains(&&**hook);
            holds(!is_replaced && call.machine.defines(hook))
        },
        "$stop_tasks" => |call| {
            if call.machine.agent().teleor.is_none() {
                return Err(call.machine.exception("no_agent_to_kill", &[]));
            }
            let jobs = call.machine.stop_tasks(call.host)?;
            call.give_list(&jobs)
        },
        "$end_agent" => end_agent,
        _ => return None,
    })
}

fn start_agent(call: &mut Call<'_>) -> Answer {
    let handle = call.arguments[0];
    let name = call.machine.agent_in(handle);
    let name = name.ok_or_else(|| call.wrong(0, "the handle of an agent"))?;
    let senses_all = &**call.machine.atoms.name(call.atom(1)?) == "all";
    let machine = &mut *call.machine;
    machine.refuse_second_start()?;
    let robot = if let Some(binding) = machine.bind_to_world(name)? {
        Robot::World(binding)
    } else if machine.claim_script() {
        Robot::Script { name: Some(name) }
    } else {
        Robot::Agent(call.saved(0)?.into())
    };
    let senses_all = senses_all || matches!(robot, Robot::World(_));
    let percepts = call.machine.job("$percepts", &[]);
    call.machine.start_teleor(robot, senses_all, percepts)?;
    call.machine.play_script_from_now();
    DONE
}

fn start_embedded_agent(call: &mut Call<'_>) -> Answer {
    if call.number(0)? <= 0.0 {
        return Err(call.wrong(0, "a period above 0"));
    }
    let machine = &mut *call.machine;
    machine.refuse_second_start()?;
    let robot = if machine.claim_script() {
        Robot::Script { name: None }
    } else {
        let controller = machine.job("$controller", &[Value::Nil]);
        Robot::Embedded(machine.start_thread(CONTROLLER, controller)?)
    };
    let percepts = machine.job("$polling", &call.arguments[..1]);
    machine.start_teleor(robot, true, percepts).and(DONE)
}

fn end_agent(call: &mut Call<'_>) -> Answer {
    let machine = &mut *call.machine;
    if machine.agent().teleor.is_none() {
        return DONE;
    }
    machine.dismiss_robot(call.host)?;
    machine.release_percept_waiters();
    let Some(teleor) = machine.agent_mut().teleor.take() else {
        return DONE;
    };
    if let Some((_, timer)) = teleor.alarm {
        machine.schedule.cancel(timer);
    }
    for thread in teleor
        .percepts
        .into_iter()
        .chain([teleor.messages, teleor.evaluator])
    {
        if thread == machine.current {
            machine.stop_as(State::Ended);
        } else {
            machine.remove_thread(thread);
        }
    }
    DONE
}

impl Machine {
    fn refuse_second_start(&mut self) -> Outcome<()> {
        if self.agent().teleor.is_some() {
            let name = self.spell(self.agent().name);
            return Err(Trap::Fault(format!(
                "`{name}` is a TeleoR agent already; `fork_agent` starts another"
            )));
        }
        for name in [PERCEPTS, MESSAGES, EVALUATOR] {
            let name = self.atom(name);
            if self.agent().threads.contains_key(&name) {
                return Err(self.exception("fork_thread_name_exists", &[Value::Atom(name)]));
            }
        }
        Ok(())
    }

    fn start_thread(&mut self, name: &str, action: Value) -> Outcome<ThreadId> {
        let (name, action) = (self.atom(name), self.core.heap.save(action)?);
        // The controller of an agent that was killed may still have a last list to hand over.
        self.agent_mut().threads.remove(&name);
        Ok(self.fork(self.acting, name, action))
    }

    fn start_teleor(&mut self, robot: Robot, senses_all: bool, percepts: Value) -> Outcome<()> {
        let has_senses = !self.image.percepts.is_empty();
        let (evaluator, messages) = (self.job("$evaluator", &[]), self.job("$messages", &[]));
        let evaluator = self.start_thread(EVALUATOR, evaluator)?;
        let percepts = has_senses.then(|| self.start_thread(PERCEPTS, percepts));
        let teleor = Teleor {
            robot,
            senses_all,
            started_at: self.site_of(self.current),
            percepts: percepts.transpose()?,
            messages: self.start_thread(MESSAGES, messages)?,
            evaluator,
            has_percepts: !has_senses,
            greetings: 0,
            greetings_in_silence: 0,
            tasks: Vec::new(),
            current: None,
            is_suspended: false,
            seen: Some(self.agent().changes),
            last_round: (self.schedule.now, 0),
            alarm: None,
            last_firings: Vec::new(),
            is_doomed: false,
        };
        self.agent_mut().inbox = self.atom(MESSAGES);
        self.agent_mut().teleor = Some(Box::new(teleor));
        Ok(())
    }

    /// Lets the caller of `start_agent` go on, and then the thread `messages`.
    pub(super) fn release_percept_waiters(&mut self) {
        if std::mem::replace(&mut self.teleor_mut().has_percepts, true) {
            return;
        }
        let mut threads: Vec<_> = self.agent().threads.values().copied().collect();
        threads.sort_unstable();
        for thread in threads {
            self.wake(thread, |wait, _| *wait == Wait::Percepts);
        }
    }

    /// Kills every task, the newest first, and gives the jobs that send their last lists.
    pub(super) fn stop_tasks(&mut self, host: &mut dyn simlens_sim::Host) -> Outcome<Vec<Value>> {
        let mut jobs = Vec::new();
        for task in (0..self.teleor().tasks.len()).rev() {
            if self.teleor().tasks[task].life != Life::Killed {
                self.kill_task(task, &mut jobs, host)?;
            }
        }
        Ok(jobs)
    }
}
