//! Handles, and sending messages.

use simlens_sim::{Host, Message};

use super::{Answer, Call, DONE, holds};
use crate::engine::machine::{Machine, Outcome};
use crate::engine::scheduler::{Letter, ThreadId, seconds};
use crate::engine::value::{Atom, Atoms, Stored, Value};

/// The lengths of a message on its arrow in a sequence diagram, and in full there.
const LABEL: usize = 40;
const DETAIL: usize = 2000;

impl Machine {
    /// The name in `name` or `name@host`.
    pub fn agent_in(&self, handle: Value) -> Option<Atom> {
        let heap = &self.core.heap;
        match heap.resolve(
            heap.arguments_of(handle, Atoms::AT)
                .map_or(handle, |parts| parts[0]),
        ) {
            Value::Atom(name) => Some(name),
            _ => None,
        }
    }

    /// The agent in a handle, and the thread if it names one. A lone atom may be either.
    fn parts_of(&self, handle: Value, atom_is_thread: bool) -> Option<(Atom, Option<Atom>)> {
        let heap = &self.core.heap;
        match (
            heap.resolve(handle),
            heap.arguments_of(handle, Atoms::COLON),
        ) {
            (Value::Atom(thread), _) if atom_is_thread => Some((self.agent().name, Some(thread))),
            (_, Some(&[thread, agent])) => match heap.resolve(thread) {
                Value::Atom(thread) => Some((self.agent_in(agent)?, Some(thread))),
                _ => None,
            },
            _ => Some((self.agent_in(handle)?, None)),
        }
    }

    /// The live thread that a handle leads to.
    pub fn addressee(&self, handle: Value, to_thread: bool) -> Outcome<Option<ThreadId>> {
        let (agent, thread) = self.parts_of(handle, to_thread).ok_or_else(|| {
            self.wrong_value("$send", "the handle of an agent or a thread", handle)
        })?;
        let agent = self
            .agent_names
            .get(&agent)
            .map(|agent| &self.agents[*agent]);
        Ok(agent.and_then(|agent| agent.threads.get(&thread.unwrap_or(agent.inbox)).copied()))
    }

    pub fn send(
        &mut self,
        message: Value,
        handle: Value,
        to_thread: bool,
        host: &mut dyn Host,
    ) -> Outcome<()> {
        let Some(addressee) = self.addressee(handle, to_thread)? else {
            return self.send_to_no_thread(message, handle, to_thread, host);
        };
        if !self.admits_letter(addressee, message, host)? {
            return Ok(());
        }
        let content = self.core.heap.save(message)?;
        self.record(addressee, &content, None, host);
        self.deliver(
            addressee,
            Letter {
                content,
                thread: self.thread().name,
                agent: self.agent().name,
            },
        );
        Ok(())
    }

    /// Pedro and a script have no threads, and yet take messages.
    fn send_to_no_thread(
        &mut self,
        message: Value,
        handle: Value,
        to_thread: bool,
        host: &mut dyn Host,
    ) -> Outcome<()> {
        match self.parts_of(handle, to_thread) {
            Some((Atoms::PEDRO, None)) => return self.publish(message, host),
            Some((agent, _)) if self.send_to_script(message, agent, host)? => return Ok(()),
            _ => {}
        }
        let (message, handle) = (self.brief(message), self.brief(handle));
        let warning = format!(
            "the message `{message}` is dropped, since `{handle}` has no live thread to take it"
        );
        self.warn(self.site_of(self.current), &warning, host);
        Ok(())
    }

    /// Checks a message from another program against the receiver's types, and warns if it is dropped.
    pub fn admits_letter(
        &self,
        addressee: ThreadId,
        message: Value,
        host: &mut dyn Host,
    ) -> Outcome<bool> {
        let agent = self.threads[&addressee].agent;
        let receiver = &self.agents[agent];
        let checks_it_itself = receiver
            .teleor
            .as_ref()
            .is_some_and(|teleor| teleor.checks_mail_of(addressee));
        if receiver.program == self.agent().program
            || checks_it_itself
            || self.type_test(self.image_of(agent)).is_declared(message)?
        {
            return Ok(true);
        }
        let (message, name) = (self.brief(message), self.spell(receiver.name));
        let warning = format!(
            "the message `{message}` is dropped, since it does not fit what the program of `{name}` declares"
        );
        self.warn(self.site_of(self.current), &warning, host);
        Ok(false)
    }

    /// Draws an arrow from the running thread, if a run view is watching.
    pub fn record(
        &self,
        addressee: ThreadId,
        content: &Stored,
        label: Option<String>,
        host: &mut dyn Host,
    ) {
        if !self.records {
            return;
        }
        let text = |limit| self.printer(&content.store).within(content.root, limit);
        host.message(Message {
            from: self.lifeline(self.current),
            to: self.lifeline(addressee),
            label: label.unwrap_or_else(|| text(LABEL)),
            detail: text(DETAIL),
            time: Some(seconds(self.schedule.now)),
            site: self.site_of(self.current),
        });
    }

    /// An agent's first thread goes by the name of the agent.
    pub fn lifeline(&self, id: ThreadId) -> String {
        let thread = &self.threads[&id];
        let agent = self.spell(self.agents[thread.agent].name);
        if thread.name == Atoms::THREAD0 {
            agent
        } else {
            format!("{}:{agent}", self.spell(thread.name))
        }
    }

    /// Matches `name` or `name@host` against an agent. Any host that is given will do.
    fn match_agent(&mut self, pattern: Value, agent: Atom) -> bool {
        let Some(&[name, host]) = self.core.heap.arguments_of(pattern, Atoms::AT) else {
            return self.core.heap.unify(pattern, Value::Atom(agent));
        };
        let localhost = Value::Atom(self.atom("localhost"));
        let heap = &mut self.core.heap;
        heap.unify(name, Value::Atom(agent))
            && (!heap.resolve(host).is_unbound() || heap.unify(host, localhost))
    }

    fn match_thread(&mut self, pattern: Value, thread: Atom, agent: Atom) -> bool {
        let is_own = agent == self.agent().name;
        let heap = &mut self.core.heap;
        if let Some(&[name, of]) = heap.arguments_of(pattern, Atoms::COLON) {
            return heap.unify(name, Value::Atom(thread)) && self.match_agent(of, agent);
        }
        if heap.arguments_of(pattern, Atoms::AT).is_some() {
            return self.match_agent(pattern, agent);
        }
        let handle = if is_own {
            Value::Atom(thread)
        } else {
            heap.compound(Atoms::COLON, &[Value::Atom(thread), Value::Atom(agent)])
        };
        heap.unify(pattern, handle)
    }
}

pub fn send_to_agent(call: &mut Call<'_>) -> Answer {
    call.machine
        .send(call.arguments[0], call.arguments[1], false, call.host)
        .and(DONE)
}

pub fn send_to_thread(call: &mut Call<'_>) -> Answer {
    call.machine
        .send(call.arguments[0], call.arguments[1], true, call.host)
        .and(DONE)
}

/// Matches the second argument against the agent of the first, as `from` does.
pub fn denotes_agent(call: &mut Call<'_>) -> Answer {
    let (agent, thread) = call
        .machine
        .parts_of(call.arguments[0], false)
        .ok_or_else(|| call.wrong(0, "a handle"))?;
    let pattern = call.arguments[1];
    match (thread, call.heap().arguments_of(pattern, Atoms::COLON)) {
        (Some(thread), Some(_)) => holds(call.machine.match_thread(pattern, thread, agent)),
        _ => holds(call.machine.match_agent(pattern, agent)),
    }
}

/// Matches the second argument against the thread of the first, as `from_thread` does.
pub fn denotes_thread(call: &mut Call<'_>) -> Answer {
    match call
        .machine
        .parts_of(call.arguments[0], true)
        .ok_or_else(|| call.wrong(0, "a handle"))?
    {
        (agent, Some(thread)) => holds(call.machine.match_thread(call.arguments[1], thread, agent)),
        (_, None) => denotes_agent(call),
    }
}
