//! Publish and subscribe, which QuLog 1.0 leaves to its server Pedro. Here it works within the run.

use std::sync::Arc;

use simlens_sim::Host;

use super::instruction::{LoadedQuery, Typing};
use super::machine::{Machine, Outcome, Trap};
use super::natives::{Answer, Call, DONE, Native};
use super::scheduler::{Letter, ThreadId};
use super::subquery::Escape;
use super::value::{Atoms, Value};
use crate::syntax::lexer::{Kind, tokens};

/// The variable that holds the message while a subscription is tested.
const MESSAGE: &str = "_Published";

#[derive(Clone, Debug)]
pub struct Subscription {
    id: i64,
    thread: ThreadId,
    test: LoadedQuery,
}

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "subscribe" => subscribe,
        "unsubscribe" => |call| {
            let id = call.integer(0)?;
            call.machine
                .subscriptions
                .retain(|subscription| subscription.id != id);
            DONE
        },
        "register_with_pedro" => register,
        "connect_to_pedro" | "disconnect_from_pedro" | "deregister_from_pedro" => |_| DONE,
        _ => return None,
    })
}

/// Gives the agent a new name. Messages to its old one still reach it.
fn register(call: &mut Call<'_>) -> Answer {
    let name = call.atom(0)?;
    let machine = &mut *call.machine;
    if *machine.agent_names.entry(name).or_insert(machine.acting) != machine.acting {
        return Err(machine.exception("pedro_name_already_registered", &[Value::Atom(name)]));
    }
    machine.agent_mut().name = name;
    DONE
}

fn subscribe(call: &mut Call<'_>) -> Answer {
    let text = call.string(0)?;
    let (pattern, guard) = split_at_guard(&text);
    let query = format!("1 of {MESSAGE} = ({pattern}\n) & ({guard}\n)");
    let machine = &mut *call.machine;
    let test = machine.load_query(&query, &[MESSAGE.into()], Typing::Trusted);
    let test = test.map_err(|reason| {
        let text = crate::excerpt(&text);
        Trap::Fault(format!(
            "the subscription `{text}` is no `Pattern` or `Pattern :: Conditions`: {reason}"
        ))
    })?;
    machine.subscriptions_made += 1;
    let (id, thread) = (machine.subscriptions_made, machine.current);
    machine
        .subscriptions
        .push(Subscription { id, thread, test });
    call.unify(1, Value::Integer(id))
}

fn split_at_guard(text: &str) -> (&str, &str) {
    let mut depth = 0usize;
    let mark = tokens(text).find(|token| {
        match token.kind {
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && text[token.range].starts_with("::")
    });
    match mark.map(|mark| usize::from(mark.range.start())) {
        Some(at) => (&text[..at], &text[at + "::".len()..]),
        None => (text, "true"),
    }
}

impl Machine {
    /// Gives a copy of the message to each subscriber whose test it passes, in the order of subscribing.
    pub fn publish(&mut self, message: Value, host: &mut dyn Host) -> Outcome<()> {
        let threads = &self.threads;
        self.subscriptions
            .retain(|subscription| threads.contains_key(&subscription.thread));
        let content = self.core.heap.save(message)?;
        for Subscription { thread, test, .. } in self.subscriptions.clone() {
            let publisher = self.acting;
            // The conditions are the subscriber's, so they see its program and its beliefs.
            self.act_as(self.threads[&thread].agent);
            let loaded = Some(Arc::clone(&test.loaded));
            let passes = self.solve_loaded(loaded, test.entry, &[&content], host, has_rows);
            self.act_as(publisher);
            match passes {
                Ok(true) if self.admits_letter(thread, message, host)? => {}
                Ok(_) | Err(Escape::Raised(..)) => continue,
                Err(Escape::Trap(trap)) => return Err(trap),
            }
            self.record(thread, &content, None, host);
            let letter = Letter {
                content: content.clone(),
                thread: Atoms::THREAD0,
                agent: Atoms::PEDRO,
            };
            self.deliver(thread, letter);
        }
        Ok(())
    }
}

fn has_rows(machine: &Machine, solutions: Value) -> Outcome<bool> {
    let heap = &machine.core.heap;
    Ok(matches!(heap.children(solutions), &[_, rows] if heap.resolve(rows) != Value::Nil))
}
