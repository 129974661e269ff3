//! Starting, naming and ending threads and agents.

use super::messages::{denotes_agent, denotes_thread};
use super::{Answer, Call, DONE, Native, holds};

use crate::engine::machine::{QUERY_THREAD, Trap};
use crate::engine::scheduler::{Agent, State, Timer, Wait};
use crate::engine::value::{Atom, Atoms, Value};

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "fork" | "fork_light" => fork,
        "fork_agent" => fork_agent,
        "thread_sleep" => |call| {
            let delay = call.number(0)?;
            let timer = call
                .machine
                .schedule
                .set_timer(delay, Timer::Wake(call.machine.current));
            call.machine.block(Wait::Time, Some(timer));
            DONE
        },
        "exit" => exit,
        "exit_thread" => exit_thread,
        "set_default_message_thread" => |call| {
            call.machine.agent_mut().inbox = call.atom(0)?;
            DONE
        },
        "this_thread_name" => |call| call.unify(0, Value::Atom(call.machine.thread().name)),
        "this_agent_name" | "this_process_name" => {
            |call| call.unify(0, Value::Atom(call.machine.agent().name))
        }
        "is_thread" => |call| holds(call.machine.agent().threads.contains_key(&call.atom(0)?)),
        "same_agent_handle" => denotes_agent,
        "same_thread_handle" => denotes_thread,
        _ => return None,
    })
}

fn exit(call: &mut Call<'_>) -> Answer {
    call.machine.stop_as(State::Ended);
    DONE
}

fn exit_thread(call: &mut Call<'_>) -> Answer {
    match call.machine.agent().threads.get(&call.atom(0)?).copied() {
        Some(id) if id == call.machine.current => return exit(call),
        Some(id) => {
            call.machine.remove_thread(id);
            // Without the query's thread, the run is over.
            call.machine.is_stopping = id == QUERY_THREAD;
        }
        None => {}
    }
    DONE
}

fn name_exists(call: &mut Call<'_>, name: Atom) -> Trap {
    call.machine
        .exception("fork_thread_name_exists", &[Value::Atom(name)])
}

fn fork(call: &mut Call<'_>) -> Answer {
    let name = if call.arguments[1].is_unbound() {
        unused_name(call)
    } else {
        call.atom(1)?
    };
    if call.machine.agent().threads.contains_key(&name) {
        return Err(name_exists(call, name));
    }
    start(call, call.machine.acting, name)?;
    call.unify(1, Value::Atom(name))
}

fn unused_name(call: &mut Call<'_>) -> Atom {
    loop {
        call.machine.agent_mut().unnamed_forks += 1;
        let name = call
            .machine
            .atom(&format!("thread{}", call.machine.agent().unnamed_forks));
        if !call.machine.agent().threads.contains_key(&name) {
            return name;
        }
    }
}

fn fork_agent(call: &mut Call<'_>) -> Answer {
    let name = call.atom(1)?;
    if call.machine.agent_names.contains_key(&name) {
        return Err(name_exists(call, name));
    }
    let program = call.machine.agent().program;
    let knowledge = call.machine.initial[program].clone();
    let agent = call.machine.add_agent(Agent::new(name, program, knowledge));
    start(call, agent, Atoms::THREAD0)
}

/// Starts a thread on a copy of the first argument.
fn start(call: &mut Call<'_>, agent: usize, name: Atom) -> Answer {
    let action = call.saved(0)?;
    call.machine.fork(agent, name, action);
    DONE
}
