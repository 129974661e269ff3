//! Remote queries: asking, and the built-ins that `respond_remote_query` is made of.

use std::sync::Arc;

use indexmap::IndexMap;
use simlens_sim::Host;
use simlens_sim::words::counted;

use super::instruction::{Request, Typing};
use super::machine::{Machine, Outcome, Trap};
use super::natives::{Answer, Call, DONE};
use super::scheduler::{State, ThreadId, Wait};
use super::value::{Atoms, Stored, Value};

impl Machine {
    /// Sends a query and blocks. Gives the list of the variables that the answers will be for.
    pub fn ask(&mut self, request: &Request, agent: Value, host: &mut dyn Host) -> Outcome<Value> {
        let names = self.name_unbound(request);
        let heap = &self.core.heap;
        let wanted: IndexMap<Value, Arc<str>> = match &request.shown {
            None => names.clone(),
            Some(shown) => {
                let parts = shown
                    .iter()
                    .flat_map(|slot| heap.walk(self.core.slot(*slot), &heap.budget));
                parts
                    .filter_map(|part| Some((part, names.get(&part)?.clone())))
                    .collect()
            }
        };
        let mut printer = self.printer(heap);
        (printer.names, printer.exact) = (names.into_iter().collect(), true);
        if let Some(count) = &request.count {
            printer.write(self.core.get(count))?;
            printer.text.push_str(" of ");
        }
        let (variables, names): (Vec<_>, Vec<_>) = wanted.into_iter().unzip();
        if request.shown.is_some() && !names.is_empty() {
            printer.text += &format!("{} :: ", names.join(", "));
        }
        for (text, _, slot) in &request.pieces {
            printer.text.push_str(text);
            printer.write(self.core.slot(*slot))?;
        }
        let text: Arc<str> = (printer.text + &request.ending).into();
        self.thread_mut().question = Some(text.clone());

        self.remote_queries += 1;
        let (name, text) = (self.atom("remote_query"), self.core.heap.string(text));
        let message = self
            .core
            .heap
            .compound(name, &[Value::Integer(self.remote_queries), text]);
        self.send(message, agent, false, host)?;
        self.block(Wait::Answers(self.remote_queries, names), None);
        Ok(self.core.heap.list(&variables))
    }

    /// A variable of the text keeps its name, and one within a value gets a new one.
    fn name_unbound(&self, request: &Request) -> IndexMap<Value, Arc<str>> {
        let heap = &self.core.heap;
        let mut names = IndexMap::new();
        let values = || {
            request
                .pieces
                .iter()
                .map(|(_, name, slot)| (self.core.slot(*slot), name))
        };
        for (variable, name) in values().filter(|(value, _)| value.is_unbound()) {
            names.entry(variable).or_insert_with(|| name.clone());
        }
        for variable in values()
            .flat_map(|(value, _)| heap.walk(value, &heap.budget))
            .filter(|part| part.is_unbound())
        {
            let number = names.len() + 1;
            names
                .entry(variable)
                .or_insert_with(|| format!("_Part{number}").into());
        }
        names
    }
}

/// The list of the answers that have woken the thread.
pub fn answers(call: &mut Call<'_>) -> Answer {
    let thread = call.machine.thread_mut();
    thread.question = None;
    match thread.reply.take() {
        Some(Ok(rows)) => Ok(Some(call.heap().load(&rows))),
        Some(Err(exception)) => Err(Trap::Raise(call.heap().load(&exception))),
        None => Ok(None),
    }
}

/// Takes a text and its client. Compiles it for the running thread; fails if it does not check.
pub fn load(call: &mut Call<'_>) -> Answer {
    let text = call.string(0)?;
    let machine = &mut *call.machine;
    // A `query_at` was checked with the program. The values filled in since may well lie outside
    // the types that they are tested against, which means no solution, as it does locally.
    let client = machine.addressee(call.arguments[1], true)?;
    let typing = match client.and_then(|id| machine.threads[&id].question.as_deref()) {
        Some(question) if *question == *text => Typing::Trusted,
        _ => Typing::Checked,
    };
    let Ok(query) = machine.load_query(&text, &[], typing) else {
        return Ok(None);
    };
    machine.core.loaded = Some(query.loaded);
    Ok(query.has_solutions.then_some(Value::Nil))
}

/// The client, if it waits for this ID, and the names that it wants. An atom is any ID.
fn client(call: &mut Call<'_>) -> Outcome<Option<(ThreadId, Vec<Arc<str>>)>> {
    let thread = call.machine.addressee(call.arguments[1], true)?;
    Ok(thread.and_then(
        |id| match (&call.machine.threads[&id].state, call.arguments[0]) {
            (
                State::Blocked {
                    wait: Wait::Answers(awaited, _),
                    ..
                },
                Value::Integer(given),
            ) if given != *awaited => None,
            (
                State::Blocked {
                    wait: Wait::Answers(_, names),
                    ..
                },
                _,
            ) => Some((id, names.clone())),
            _ => None,
        },
    ))
}

fn hand_over(
    call: &mut Call<'_>,
    client: ThreadId,
    reply: Result<Stored, Stored>,
    label: String,
) -> Answer {
    let (Ok(content) | Err(content)) = &reply;
    call.machine.record(client, content, Some(label), call.host);
    if let Some(thread) = call.machine.threads.get_mut(&client) {
        thread.reply = Some(reply);
    }
    call.machine.wake(client, |_, _| true);
    DONE
}

/// Takes the ID, the client, and what a loaded query gives: its variables' names and its rows.
pub fn reply(call: &mut Call<'_>) -> Answer {
    let Some((client, wanted)) = client(call)? else {
        return DONE;
    };
    let (machine, solutions) = (&mut *call.machine, call.arguments[2]);
    let heap = &mut machine.core.heap;
    let Some(&[names, rows]) = heap.arguments_of(solutions, Atoms::TUPLE) else {
        return DONE;
    };
    let names = heap.elements(names).unwrap_or_default();
    let column = |name: &Arc<str>| {
        names
            .iter()
            .position(|own| Some(*own) == machine.atoms.find(name).map(Value::Atom))
    };
    let columns: Vec<_> = wanted.iter().map(column).collect();
    let mut answers = Vec::new();
    for row in heap.elements(rows).unwrap_or_default() {
        let row = heap.elements(row).unwrap_or_default();
        let values: Vec<_> = columns
            .iter()
            .map(|column| column.map_or_else(|| heap.variable(), |column| row[column]))
            .collect();
        answers.push(heap.list(&values));
    }
    let list = heap.list(&answers);
    let saved = heap.save(list)?;
    hand_over(call, client, Ok(saved), counted(answers.len(), "answer"))
}

/// Takes the ID, the client, and the exception to raise there.
pub fn refuse(call: &mut Call<'_>) -> Answer {
    let Some((client, _)) = client(call)? else {
        return DONE;
    };
    let exception = call.saved(2)?;
    hand_over(call, client, Err(exception), "exception".into())
}
