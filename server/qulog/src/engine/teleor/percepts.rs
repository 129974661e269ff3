//! Turns a batch of percepts into one change of the agent's beliefs.
//!
//! Every item of a batch is matched against the beliefs as they were before it, so the items of one
//! batch do not see each other.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use simlens_sim::{Host, Site};

use crate::check::Sort;
use crate::engine::beliefs::Fact;
use crate::engine::instruction::Image;
use crate::engine::machine::{Machine, Outcome};
use crate::engine::membership::TypeTest;
use crate::engine::natives::{Answer, Call, Native};
use crate::engine::value::{Atom, Atoms, Store, Value};

type Facts = IndexSet<Fact, FxBuildHasher>;

/// What an item of a list of percepts asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    /// A bare percept, as in the style `all`.
    State,
    Add,
    RemoveFirst,
    RemoveAll,
    Update,
}

/// An item of a list of percepts, taken apart.
pub struct PerceptItem {
    pub edit: Edit,
    name: Atom,
    /// The percept, without the marks on its keys.
    percept: Value,
    /// For each argument, whether it was marked as a key by `!(…)`.
    keys: Vec<bool>,
}

/// Why an item is no percept, with the declaration that it does not fit if there is one.
pub struct Misfit {
    pub reason: String,
    pub declaration: Option<Site>,
}

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "$take_percepts" => take_percepts,
        "$store_percepts" => |call| {
            let jobs = call
                .machine
                .store_percepts(&call.arguments[..1], call.host)?;
            call.give_list(&jobs)
        },
        _ => return None,
    })
}

/// Stores the waiting messages as one batch, and gives the job that follows it.
fn take_percepts(call: &mut Call<'_>) -> Answer {
    let machine = &mut *call.machine;
    let mut letters = machine.take_mail();
    if letters.is_empty() {
        return Ok(Some(Value::Nil));
    }
    if machine.teleor().senses_all {
        letters.drain(..letters.len() - 1);
    }
    let heap = &mut machine.core.heap;
    let lists: Vec<_> = letters
        .iter()
        .map(|letter| heap.load(&letter.content))
        .collect();
    let jobs = machine.store_percepts(&lists, call.host)?;
    call.give_list(&jobs)
}

impl PerceptItem {
    /// Takes an item apart. The atom `p` is read as `p()`.
    pub fn read(store: &mut Store, atoms: &Atoms, item: Value) -> Option<Self> {
        let parts = |value| match store.resolve(value) {
            Value::Atom(name) => Some((name, &[][..])),
            Value::Compound(address) => Some(store.parts(address)),
            _ => None,
        };
        let outer = parts(item)?;
        let (edit, (name, arguments)) = match (&**atoms.name(outer.0), outer.1) {
            ("r_", &[inner]) => (Edit::Add, parts(inner)?),
            ("f_", &[inner]) => (Edit::RemoveFirst, parts(inner)?),
            ("fa_", &[inner]) => (Edit::RemoveAll, parts(inner)?),
            ("u_", &[inner]) => (Edit::Update, parts(inner)?),
            _ => (Edit::State, outer),
        };
        let unmark = |argument: &Value| match store.arguments_of(*argument, Atoms::KEY) {
            Some(&[key]) if edit == Edit::Update => (key, true),
            _ => (*argument, false),
        };
        let (arguments, keys): (Vec<_>, _) = arguments.iter().map(unmark).unzip();
        Some(Self {
            edit,
            name,
            percept: store.compound(name, &arguments),
            keys,
        })
    }

    /// Checks an item that has been read, or could not be.
    pub fn check(item: Option<Self>, test: &TypeTest<'_>) -> Outcome<Result<Self, Misfit>> {
        let misfit = |reason: String, declaration| {
            Ok(Err(Misfit {
                reason,
                declaration,
            }))
        };
        let image: &Image = test.image;
        let callable = item
            .as_ref()
            .and_then(|item| image.callables.get(&item.name));
        let (Some(item), Some(callable)) =
            (item, callable.filter(|found| found.sort == Sort::Percept))
        else {
            return misfit("is not declared by `tel_percept`".into(), None);
        };
        let is_pattern = matches!(item.edit, Edit::RemoveFirst | Edit::RemoveAll);
        if !is_pattern && !test.store.is_ground(item.percept, test.budget) {
            return misfit("holds a variable".into(), callable.site);
        }
        if !test.is_declared(item.percept)? {
            let declared = image.environment.show_declaration(callable.definition);
            return misfit(format!("does not fit `{declared}`"), callable.site);
        }
        Ok(Ok(item))
    }
}

impl Machine {
    fn store_percepts(&mut self, lists: &[Value], host: &mut dyn Host) -> Outcome<Vec<Value>> {
        let (mut removed, mut added) = (Facts::default(), Facts::default());
        let senses_all = self.teleor().senses_all;
        if senses_all {
            for (name, _) in &self.image.percepts {
                removed.extend(self.agent().knowledge.facts(*name).rest().cloned());
            }
        }
        for &list in lists {
            let heap = &self.core.heap;
            for item in heap.elements(list).unwrap_or_else(|| vec![list]) {
                if let Some(item) = self.percept_item(item, senses_all, host)? {
                    self.plan_edit(&item, &mut removed, &mut added)?;
                }
            }
        }
        removed.retain(|fact| !added.contains(fact));
        added.retain(|fact| !self.agent().knowledge.holds(fact));
        let budget = self.budget.clone();
        self.change_knowledge(self.acting, |knowledge| {
            removed
                .iter()
                .for_each(|fact| _ = knowledge.remove(fact, &budget));
            added
                .iter()
                .for_each(|fact| _ = knowledge.add_first(fact.clone(), &budget));
            !removed.is_empty() || !added.is_empty()
        });
        self.trace_percepts(removed.iter(), added.iter(), host);
        self.release_percept_waiters();
        if !self.defines("post_process_percepts") {
            return Ok(Vec::new());
        }
        let heap = &mut self.core.heap;
        let lists = [removed, added].map(|facts| {
            let facts: Vec<_> = facts.iter().map(|fact| heap.load(fact)).collect();
            heap.list(&facts)
        });
        Ok(vec![self.job("post_process_percepts", &lists)])
    }

    /// Gives `None`, with a warning, for an item that is dropped.
    fn percept_item(
        &mut self,
        written: Value,
        senses_all: bool,
        host: &mut dyn Host,
    ) -> Outcome<Option<PerceptItem>> {
        let item = PerceptItem::read(&mut self.core.heap, &self.atoms, written);
        let Misfit { reason, declaration } = match PerceptItem::check(item, &self.type_test(&self.image))? {
            Ok(item) if (item.edit == Edit::State) == senses_all => return Ok(Some(item)),
            Ok(_) => Misfit {
                reason: match senses_all {
                    true => "is a change, but in the style `all` a list holds the percepts themselves",
                    false => "is no change, but in the style `updates` a list holds `r_`, `f_`, `fa_` and `u_`",
                }
                .into(),
                declaration: None,
            },
            Err(misfit) => misfit,
        };
        let (item, agent) = (self.brief(written), self.spell(self.agent().name));
        let time = self.clock();
        let message =
            format!("agent `{agent}` drops the percept `{item}` at time {time}, since it {reason}");
        self.warn(declaration.or(self.teleor().started_at), &message, host);
        Ok(None)
    }

    fn plan_edit(
        &mut self,
        item: &PerceptItem,
        removed: &mut Facts,
        added: &mut Facts,
    ) -> Outcome<()> {
        let heap = &mut self.core.heap;
        if !matches!(item.edit, Edit::RemoveFirst | Edit::RemoveAll) {
            added.insert(Arc::new(heap.save(item.percept)?));
        }
        let pattern = match item.edit {
            Edit::State | Edit::Add => return Ok(()),
            Edit::RemoveFirst | Edit::RemoveAll => item.percept,
            Edit::Update => {
                let mut arguments = heap.children(item.percept).to_vec();
                for (argument, is_key) in arguments.iter_mut().zip(&item.keys) {
                    if !is_key {
                        *argument = heap.variable();
                    }
                }
                heap.compound(item.name, &arguments)
            }
        };
        let most = if item.edit == Edit::RemoveAll {
            usize::MAX
        } else {
            1
        };
        removed.extend(self.facts_matching(pattern, most));
        Ok(())
    }
}
