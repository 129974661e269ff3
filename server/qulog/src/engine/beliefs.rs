//! What an agent knows. Tables are shared until they change, so a new agent, a snapshot, and a
//! call that must go on seeing the facts as they were all start without copying.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use simlens_sim::Budget;

use super::heap::Heap;
use super::value::{Atom, Stored, Value};
use super::waiters::{Topic, topic_of_name, topics};

/// A ground compound.
pub type Fact = Arc<Stored>;

/// Facts by their positions, which count away from `MIDDLE` in both directions.
type Facts = Arc<BTreeMap<u64, Fact>>;

const MIDDLE: u64 = 1 << 63;
/// Fewer facts than this are searched without an index.
const WORTH_INDEXING: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    tables: FxHashMap<Atom, Arc<Table>>,
    pub globals: FxHashMap<Atom, Value>,
    pub bytes: usize,
    /// Collects the topics that a change touches, while any thread wants to know.
    pub changed: Option<Vec<Topic>>,
}

#[derive(Clone, Debug, Default)]
struct Table {
    facts: Facts,
    positions: FxHashMap<Fact, u64>,
    next: u64,
    /// For each argument that has been looked up by, the facts by its digest.
    indexes: BTreeMap<usize, FxHashMap<u64, Facts>>,
}

/// The facts that may match a call, as they were when it began.
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    facts: Facts,
    next: u64,
}

/// The entries of `hash_table_insert`, each a tuple of table, key and value.
#[derive(Clone, Debug, Default)]
pub struct HashTables {
    pub entries: BTreeMap<u64, Fact>,
    /// By the pair of table and key.
    pub positions: FxHashMap<Stored, u64>,
}

fn split(fact: &Stored) -> (Atom, &[Value]) {
    fact.store.parts(0)
}

fn digest(fact: &Stored, argument: usize, budget: &Budget) -> u64 {
    fact.store.digest(split(fact).1[argument], budget)
}

impl Knowledge {
    pub fn holds(&self, fact: &Stored) -> bool {
        self.tables
            .get(&split(fact).0)
            .is_some_and(|table| table.positions.contains_key(fact))
    }

    /// Adds a fact at the end, and tells whether it is new.
    pub fn add(&mut self, fact: Fact, budget: &Budget) -> bool {
        self.insert(fact, |number| MIDDLE + number, budget)
    }

    /// Adds a fact at the front, as a percept is, and tells whether it is new.
    pub fn add_first(&mut self, fact: Fact, budget: &Budget) -> bool {
        self.insert(fact, |number| MIDDLE - number, budget)
    }

    fn insert(&mut self, fact: Fact, position_of: fn(u64) -> u64, budget: &Budget) -> bool {
        if self.holds(&fact) {
            return false;
        }
        self.bytes += 2 * fact.bytes();
        self.changed
            .iter_mut()
            .for_each(|changed| changed.extend(topics(&fact.store, 0, budget)));
        let table = Arc::make_mut(self.tables.entry(split(&fact).0).or_default());
        table.next += 1;
        let position = position_of(table.next);
        for (argument, index) in &mut table.indexes {
            Arc::make_mut(index.entry(digest(&fact, *argument, budget)).or_default())
                .insert(position, fact.clone());
        }
        Arc::make_mut(&mut table.facts).insert(position, fact.clone());
        table.positions.insert(fact, position);
        true
    }

    /// Whether the fact was there.
    pub fn remove(&mut self, fact: &Stored, budget: &Budget) -> bool {
        let Some(table) = self.tables.get_mut(&split(fact).0).map(Arc::make_mut) else {
            return false;
        };
        let Some(position) = table.positions.remove(fact) else {
            return false;
        };
        self.bytes -= 2 * fact.bytes();
        self.changed
            .iter_mut()
            .for_each(|changed| changed.extend(topics(&fact.store, 0, budget)));
        Arc::make_mut(&mut table.facts).remove(&position);
        for (argument, index) in &mut table.indexes {
            let key = digest(fact, *argument, budget);
            let Some(facts) = index.get_mut(&key) else {
                continue;
            };
            Arc::make_mut(facts).remove(&position);
            if facts.is_empty() {
                index.remove(&key);
            }
        }
        true
    }

    /// Tells whether the value is new.
    pub fn set_global(&mut self, name: Atom, value: Value) -> bool {
        self.changed
            .iter_mut()
            .for_each(|changed| changed.push(topic_of_name(name)));
        self.globals.insert(name, value) != Some(value)
    }

    pub fn count(&self, name: Atom) -> usize {
        self.tables.get(&name).map_or(0, |table| table.facts.len())
    }

    /// How many facts of this name there have ever been.
    pub fn added(&self, name: Atom) -> u64 {
        self.tables.get(&name).map_or(0, |table| table.next)
    }

    pub fn facts(&self, name: Atom) -> Cursor {
        Cursor {
            facts: self
                .tables
                .get(&name)
                .map(|table| table.facts.clone())
                .unwrap_or_default(),
            next: 0,
        }
    }

    /// The fewest facts that any ground argument of the compound at `goal` narrows it to.
    pub fn candidates(&mut self, heap: &Heap, goal: usize) -> Cursor {
        let (name, arguments) = heap.parts(goal);
        let mut best = self.facts(name);
        for (position, argument) in arguments.iter().enumerate() {
            if best.facts.len() < WORTH_INDEXING || !heap.ground(*argument) {
                continue;
            }
            let Some(table) = self.tables.get_mut(&name) else {
                break;
            };
            if !table.indexes.contains_key(&position) {
                Arc::make_mut(table).build_index(position, &heap.budget);
            }
            match table.indexes[&position].get(&heap.digest(*argument, &heap.budget)) {
                None => return Cursor::default(),
                Some(facts) if facts.len() < best.facts.len() => best.facts = facts.clone(),
                Some(_) => {}
            }
        }
        best
    }
}

impl Table {
    fn build_index(&mut self, argument: usize, budget: &Budget) {
        let index = self.indexes.entry(argument).or_default();
        for (position, fact) in self.facts.iter() {
            Arc::make_mut(index.entry(digest(fact, argument, budget)).or_default())
                .insert(*position, fact.clone());
        }
    }
}

impl Cursor {
    pub fn rest(&self) -> impl Iterator<Item = &Fact> {
        self.facts.range(self.next..).map(|(_, fact)| fact)
    }

    /// The next fact that is not plainly unlike the compound at `goal`, and whether there are more.
    pub fn advance(&mut self, heap: &Heap, goal: usize) -> Option<(Fact, bool)> {
        let (_, arguments) = heap.parts(goal);
        let may_match = |fact: &Fact| {
            let mut pairs = arguments
                .iter()
                .map(|argument| heap.resolve(*argument))
                .zip(split(fact).1);
            pairs.all(|(wanted, held)| !wanted.is_immediate() || wanted == *held)
        };
        let mut likely = self
            .facts
            .range(self.next..)
            .filter(|(_, fact)| may_match(fact));
        let (_, fact) = likely.next()?;
        let following = likely.next().map(|(position, _)| *position);
        self.next = following.unwrap_or(u64::MAX);
        Some((fact.clone(), following.is_some()))
    }
}
