//! Beliefs, globals, hash tables and the results of `mfun`s.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Answer, Call, DONE, Native, holds};
use crate::engine::beliefs::Fact;
use crate::engine::machine::{Machine, Outcome, Trap};
use crate::engine::scheduler::{Timer, seconds};
use crate::engine::value::{Atoms, Stored, Value};
use crate::engine::waiters::topic_of_name;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "remember" => remember,
        "forget" => |call| {
            let old = matching_facts(call)?;
            change(call, &old, &[])
        },
        "forget_remember" => |call| {
            let (old, new) = (matching_facts(call)?, facts(call, 1)?);
            let kept: FxHashSet<_> = new.iter().collect();
            change(
                call,
                &Vec::from_iter(old.into_iter().filter(|fact| !kept.contains(fact))),
                &new,
            )
        },
        "remember_for" => |call| {
            let (new, delay) = (facts(call, 0)?, call.number(1)?);
            call.machine
                .schedule
                .set_timer(delay, Timer::Forget(call.machine.acting, new.clone()));
            change(call, &[], &new)
        },
        "time_" => |call| call.unify(0, Value::float(seconds(call.machine.agent().changed_at))),
        "hash_table_insert" => insert_entry,
        "hash_table_remove" => remove_entry,
        "$entries" => entries,
        _ => return None,
    })
}

pub fn remember(call: &mut Call<'_>) -> Answer {
    let new = facts(call, 0)?;
    change(call, &[], &new)
}

fn change(call: &mut Call<'_>, old: &[Fact], new: &[Fact]) -> Answer {
    let budget = call.machine.budget.clone();
    call.machine
        .change_knowledge(call.machine.acting, |knowledge| {
            let removed = old
                .iter()
                .filter(|fact| knowledge.remove(fact, &budget))
                .count();
            removed
                + new
                    .iter()
                    .filter(|fact| knowledge.add(Arc::clone(fact), &budget))
                    .count()
                > 0
        });
    DONE
}

/// The address of a call of a belief.
fn belief(call: &Call<'_>, value: Value) -> Outcome<usize> {
    let image = &call.machine.image;
    if let Value::Compound(address) = value
        && let (name, arguments) = call.machine.core.heap.parts(address)
        && let Some(callable) = image
            .callables
            .get(&name)
            .filter(|callable| callable.sort.is_belief())
        && callable
            .entries
            .last()
            .is_some_and(|(arity, _)| *arity == arguments.len())
    {
        return Ok(address);
    }
    Err(call.machine.wrong_value(call.name, "a belief", value))
}

fn facts(call: &Call<'_>, position: usize) -> Outcome<Vec<Fact>> {
    let heap = &call.machine.core.heap;
    let fact = |value| {
        belief(call, value)?;
        if !heap.ground(value) {
            return Err(call.machine.wrong_value(call.name, "a ground fact", value));
        }
        Ok(Arc::new(heap.save(value)?))
    };
    call.list(position)?.into_iter().map(fact).collect()
}

/// The facts that match a pattern in the first argument.
fn matching_facts(call: &mut Call<'_>) -> Outcome<Vec<Fact>> {
    let mut matching = Vec::new();
    for pattern in call.list(0)? {
        belief(call, pattern)?;
        if call.heap().ground(pattern) {
            matching.push(Arc::new(call.heap().save(pattern)?));
        } else {
            matching.extend(call.machine.facts_matching(pattern, usize::MAX));
        }
    }
    Ok(matching)
}

impl Machine {
    /// The first facts, at most `most`, that match a call of a belief. Nothing stays bound.
    pub fn facts_matching(&mut self, pattern: Value, most: usize) -> Vec<Fact> {
        let (heap, mut matching) = (&mut self.core.heap, Vec::new());
        let Value::Compound(goal) = pattern else {
            return matching;
        };
        let mut candidates = self.agents[self.acting].knowledge.candidates(heap, goal);
        while matching.len() < most
            && let Some((fact, _)) = candidates.advance(heap, goal)
        {
            let matches = heap.trial(|heap| {
                let held = heap.load(&fact);
                heap.unify(pattern, held)
            });
            matching.extend(matches.then_some(fact));
        }
        matching
    }
}

/// Keeps what the setup has given the agent, for the agents that are forked from its program.
pub fn keep_as_initial(call: &mut Call<'_>) -> Answer {
    let agent = &call.machine.agents[call.machine.acting];
    call.machine.initial[agent.program] = agent.knowledge.clone();
    DONE
}

/// Whether a ground fact is believed.
pub fn is_believed(call: &mut Call<'_>) -> Answer {
    if let Value::Compound(fact) = call.arguments[0] {
        call.machine.core.note_read(fact);
    }
    holds(call.machine.agent().knowledge.holds(&call.saved(0)?))
}

pub fn global(call: &mut Call<'_>) -> Answer {
    let name = call.atom(0)?;
    call.machine.core.reads.note(|| Some(topic_of_name(name)));
    match call.machine.agent().knowledge.globals.get(&name) {
        Some(value) => Ok(Some(*value)),
        None => Err(Trap::Fault(format!(
            "`{}` is read before it has its first value",
            call.machine.spell(name)
        ))),
    }
}

pub fn set_global(call: &mut Call<'_>) -> Answer {
    let (name, value) = (call.atom(0)?, call.arguments[1]);
    call.number(1)?;
    call.machine
        .change_knowledge(call.machine.acting, |knowledge| {
            knowledge.set_global(name, value)
        });
    DONE
}

/// The first `count` arguments, as a tuple.
fn tuple(call: &mut Call<'_>, count: usize) -> Outcome<Stored> {
    let heap = &mut call.machine.core.heap;
    let tuple = heap.compound(Atoms::TUPLE, &call.arguments[..count]);
    Ok(heap.save(tuple)?)
}

fn insert_entry(call: &mut Call<'_>) -> Answer {
    let (key, entry) = (tuple(call, 2)?, tuple(call, 3)?);
    let machine = &mut *call.machine;
    machine.held += 2 * entry.bytes();
    let number = machine.schedule.next_number();
    let tables = Arc::make_mut(&mut machine.agent_mut().hash_tables);
    let position = *tables.positions.entry(key).or_insert(number);
    let replaced = tables.entries.insert(position, Arc::new(entry));
    forget_entry(call, replaced)
}

fn remove_entry(call: &mut Call<'_>) -> Answer {
    let key = tuple(call, 2)?;
    let tables = Arc::make_mut(&mut call.machine.agent_mut().hash_tables);
    let removed = tables
        .positions
        .remove(&key)
        .and_then(|position| tables.entries.remove(&position));
    forget_entry(call, removed)
}

fn forget_entry(call: &mut Call<'_>, entry: Option<Fact>) -> Answer {
    call.machine.held -= entry.map_or(0, |entry| 2 * entry.bytes());
    call.machine.drop_cache(call.machine.acting);
    DONE
}

/// The entries that may have this table and key.
fn entries(call: &mut Call<'_>) -> Answer {
    let tables = call.machine.agent().hash_tables.clone();
    let found: Vec<_> = if call.arguments.iter().any(|argument| argument.is_unbound()) {
        tables.entries.values().collect()
    } else {
        Vec::from_iter(
            tables
                .positions
                .get(&tuple(call, 2)?)
                .map(|position| &tables.entries[position]),
        )
    };
    let entries: Vec<_> = found
        .into_iter()
        .map(|entry| call.heap().load(entry))
        .collect();
    call.give_list(&entries)
}

/// The cached result of a call; fails if there is none.
pub fn recall(call: &mut Call<'_>) -> Answer {
    let key = call.saved(0)?;
    let machine = &mut *call.machine;
    Ok(machine.agents[machine.acting]
        .cache
        .0
        .get(&key)
        .map(|result| machine.core.heap.load(result)))
}

/// Takes a call and its result.
pub fn memorize(call: &mut Call<'_>) -> Answer {
    let (key, result) = (call.saved(0)?, call.saved(1)?);
    let bytes = key.bytes() + result.bytes();
    call.machine.held += bytes;
    let (results, total) = &mut call.machine.agent_mut().cache;
    *total += bytes;
    Arc::make_mut(results).insert(key, result);
    DONE
}
