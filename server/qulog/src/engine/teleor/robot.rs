//! What an agent says to its robot, whichever kind of robot that is.

use std::sync::Arc;

use simlens_sim::{Fault, Host};

use super::world::Binding;
use crate::engine::machine::{Machine, Outcome, Trap};
use crate::engine::natives::{Answer, Call, DONE, Native, holds};
use crate::engine::scheduler::{Letter, ThreadId};
use crate::engine::value::{Atom, Stored, Value};

/// The robot is given up after a minute of greetings if nothing else is going to happen, and after
/// an hour in any case.
const GREETINGS_IN_SILENCE: u32 = 12;
const MOST_GREETINGS: u32 = 720;

#[derive(Clone, Debug)]
pub enum Robot {
    /// Another agent of the run, by its handle.
    Agent(Arc<Stored>),
    /// The program's own hooks, with the thread that calls `control_device`.
    Embedded(ThreadId),
    /// The run's script. It stands for the robot of this name, or for an embedded agent's hooks.
    Script { name: Option<Atom> },
    /// An object of the run's world.
    World(Arc<Binding>),
}

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "$needs_greeting" => |call| {
            let machine = &*call.machine;
            let is_pubsub = |handle: &Stored| {
                machine.atoms.find("pubsub").map(Value::Atom) == Some(handle.root)
            };
            holds(matches!(&machine.teleor().robot, Robot::Agent(handle) if !is_pubsub(handle)))
        },
        "$greet" => greet,
        "$scripted_percepts" => super::script::scripted_percepts,
        "$send_by_hand" => send_by_hand,
        "send_robotic_message" => |call| {
            call.machine.require_agent(call.name)?;
            let task = call.machine.teleor().current;
            call.machine
                .tell_actions(task, call.arguments[0], call.host)
                .and(DONE)
        },
        _ => return None,
    })
}

fn greet(call: &mut Call<'_>) -> Answer {
    let machine = &mut *call.machine;

    // Each other agent that waits for its robot has a timer for its next greeting.
    let is_silent = machine.schedule.timer_count() < machine.agents_without_percepts().count();
    let teleor = machine.teleor_mut();
    teleor.greetings += 1;
    teleor.greetings_in_silence = if is_silent {
        teleor.greetings_in_silence + 1
    } else {
        0
    };
    if teleor.greetings > MOST_GREETINGS || teleor.greetings_in_silence > GREETINGS_IN_SILENCE {
        let fault = machine.robot_is_silent(machine.acting);
        return Err(machine.show_to_debugger(fault.into(), call.host).into());
    }

    if let Robot::Agent(handle) = machine.teleor().robot.clone() {
        let (handle, greeting) = (machine.core.heap.load(&handle), machine.atom("initialise_"));
        // The robot may well start later, so its absence is no reason for a warning.
        if machine.addressee(handle, false)?.is_some() {
            machine.send(Value::Atom(greeting), handle, false, call.host)?;
        }
    }
    DONE
}

/// Takes the list of `actions(List)`, and gives the jobs that send it.
fn send_by_hand(call: &mut Call<'_>) -> Answer {
    let machine = &mut *call.machine;
    machine.require_agent("actions")?;
    if let Some(task) = machine.teleor().live_tasks().next() {
        let name = machine.spell(task.name);
        return Err(Trap::Fault(format!(
            "`actions` sends by hand only while there is no task, but `{name}` runs"
        )));
    }
    let job = machine.job("send_robotic_message", &call.arguments[..1]);
    call.give_list(&[job])
}

impl Machine {
    /// The agents that still wait for their robots to answer.
    pub fn agents_without_percepts(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.agents.len()).filter(|agent| {
            let teleor = self.agents[*agent].teleor.as_ref();
            // A script is sure to answer, even if only after the run has ended.
            teleor.is_some_and(|teleor| {
                !teleor.has_percepts && !matches!(teleor.robot, Robot::Script { .. })
            })
        })
    }

    /// The fault of an agent that has waited in vain for its first percepts.
    pub fn robot_is_silent(&self, agent: usize) -> Fault {
        let teleor = self.agents[agent].teleor.as_ref();
        let (message, advice) = match teleor.map(|teleor| &teleor.robot) {
            Some(Robot::Agent(handle)) => (
                format!("the robot `{}` has never answered", self.shown(handle)),
                "a robot is an agent that takes `initialise_` and sends a list of percepts to the thread that sent it; or it is a script of percepts, or an object of a world".into(),
            ),
            Some(Robot::World(binding)) => (
                format!("the robot `{}` has never appeared", binding.class),
                format!("the world has made no object of the class `{}`", binding.class),
            ),
            _ => ("no percepts have come".into(), "`start_agent` waits for the first".into()),
        };
        let site = teleor.and_then(|teleor| teleor.started_at);
        self.agent_fault(agent, site, message).with_note(advice)
    }

    /// Makes `actions` the task's list, and sends it or leaves that to a job.
    pub(super) fn send_actions(
        &mut self,
        task: usize,
        actions: Arc<Stored>,
        jobs: &mut Vec<Value>,
        host: &mut dyn Host,
    ) -> Outcome<()> {
        let list = self.core.heap.load(&actions);
        let sender = &mut self.teleor_mut().tasks[task];
        sender.actions = actions;
        let name = sender.name;
        self.trace_stack(task, host);
        if !self.defines("send_robotic_message") {
            return self.tell_actions(Some(name), list, host);
        }
        let outer = self.teleor().current.filter(|outer| *outer != name);
        jobs.push(self.job("$in_task", &[Value::Atom(name)]));
        jobs.push(self.job("send_robotic_message", &[list]));
        jobs.push(self.job("$in_task", &[outer.map_or(Value::Nil, Value::Atom)]));
        Ok(())
    }

    /// A list that is sent by hand belongs to no task, and goes by the agent's name.
    fn tell_actions(
        &mut self,
        task: Option<Atom>,
        list: Value,
        host: &mut dyn Host,
    ) -> Outcome<()> {
        let task = task.unwrap_or(self.agent().name);
        match self.teleor().robot {
            Robot::Embedded(controller) => self.tell_controller(controller, list),
            Robot::World(_) => self.tell_world(task, list),
            _ => {
                let message = self.job("actions", &[Value::Atom(task), list]);
                self.tell_robot(message, host)
            }
        }
    }

    fn tell_controller(&mut self, controller: ThreadId, message: Value) -> Outcome<()> {
        let letter = Letter {
            content: self.core.heap.save(message)?,
            thread: self.thread().name,
            agent: self.agent().name,
        };
        self.deliver(controller, letter);
        Ok(())
    }

    fn tell_robot(&mut self, message: Value, host: &mut dyn Host) -> Outcome<()> {
        match self.teleor().robot.clone() {
            Robot::Agent(handle) => {
                let handle = self.core.heap.load(&handle);
                self.send(message, handle, false, host)
            }
            Robot::Script { .. } => self.print_for_script(message, host),
            Robot::Embedded(_) | Robot::World(_) => Ok(()),
        }
    }

    /// Tells the robot that its agent has been killed.
    pub(super) fn dismiss_robot(&mut self, host: &mut dyn Host) -> Outcome<()> {
        let finish = Value::Atom(self.atom("finish"));
        match &self.teleor().robot {
            Robot::Embedded(controller) => self.tell_controller(*controller, finish),
            Robot::Script { name: None } => Ok(()),
            Robot::Agent(handle) => {
                let handle = handle.clone();
                let handle = self.core.heap.load(&handle);
                match self.addressee(handle, false)? {
                    Some(_) => self.tell_robot(finish, host),
                    None => Ok(()),
                }
            }
            _ => self.tell_robot(finish, host),
        }
    }

    /// Takes a message that the program itself sends to the robot that its script stands for, and
    /// tells whether it was one.
    pub fn send_to_script(
        &mut self,
        message: Value,
        to: Atom,
        host: &mut dyn Host,
    ) -> Outcome<bool> {
        let robot = self.agent().teleor.as_ref().map(|teleor| &teleor.robot);
        if !matches!(robot, Some(Robot::Script { name }) if *name == Some(to)) {
            return Ok(false);
        }
        if message != Value::Atom(self.atom("initialise_")) {
            self.print_for_script(message, host)?;
        }
        Ok(true)
    }

    fn print_for_script(&mut self, message: Value, host: &mut dyn Host) -> Outcome<()> {
        let line_end = if self.at_line_start { "" } else { "\n" };
        let message = self.printer(&self.core.heap).whole(message)?;
        self.print(host, &format!("{line_end}{} {message}\n", self.clock()))
    }
}
