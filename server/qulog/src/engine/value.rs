//! Values, the stores that hold their parts, and atoms.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHasher};
use simlens_sim::Budget;
use smallvec::{SmallVec, smallvec};

pub const CELL_BYTES: usize = size_of::<Value>();

/// What a string or a stored term costs beside its content.
const OVERHEAD_BYTES: usize = 64;

pub type Atom = usize;

/// Each variant holds one machine word, so that values travel in registers. Addresses count into
/// the [`Store`] that the value belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Value {
    /// The cell of an unbound variable holds the variable itself.
    Variable(usize),
    /// The head and the tail lie at the address.
    Cons(usize),
    /// A header and the arguments lie at the address. Tuples and sets are compounds too.
    Compound(usize),
    String(usize),
    Integer(i64),
    /// The bits of a finite number.
    Float(u64),
    Atom(Atom),
    #[default]
    Nil,
    /// A name and an arity.
    Header(u64),
    /// On the stack: where a frame came from.
    Link(u64),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Store {
    pub cells: Vec<Value>,
    pub strings: Vec<Arc<str>>,
    pub string_bytes: usize,
}

/// A term outside any thread. Two ground ones are equal exactly if their terms are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stored {
    pub store: Store,
    pub root: Value,
}

/// The run was interrupted, or a result would not fit in its memory.
#[derive(Debug)]
pub struct Overrun;

#[derive(Clone, Debug)]
pub struct Atoms {
    names: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, Atom>,
    pub bytes: usize,
}

impl Value {
    pub fn float(value: f64) -> Self {
        // Adding zero turns -0.0 into 0.0, so that equal floats have equal bits.
        Self::Float((value + 0.0).to_bits())
    }

    pub fn count(count: usize) -> Self {
        Self::Integer(count as i64)
    }

    pub fn header(name: Atom, arity: usize) -> Self {
        Self::Header((name as u64) << 32 | arity as u64)
    }

    pub fn is_unbound(self) -> bool {
        matches!(self, Self::Variable(_))
    }

    /// Whether the value means the same in every store.
    #[inline]
    pub fn is_immediate(self) -> bool {
        !matches!(
            self,
            Self::Variable(_) | Self::Cons(_) | Self::Compound(_) | Self::String(_)
        )
    }

    pub fn number(self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(value as f64),
            Self::Float(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// What rules are indexed by, for a string.
    pub fn string_key(text: &str) -> Self {
        let mut hasher = FxHasher::default();
        text.hash(&mut hasher);
        Self::String(hasher.finish() as usize)
    }
}

impl Store {
    /// Follows bound variables.
    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        while let Value::Variable(address) = value {
            value = self.cells[address];
            if matches!(value, Value::Variable(next) if next == address) {
                break;
            }
        }
        value
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.cells.len() * CELL_BYTES + self.string_bytes
    }

    #[inline]
    pub fn variable(&mut self) -> Value {
        let variable = Value::Variable(self.cells.len());
        self.cells.push(variable);
        variable
    }

    #[inline]
    pub fn cons(&mut self, head: Value, tail: Value) -> Value {
        self.cells.extend([head, tail]);
        Value::Cons(self.cells.len() - 2)
    }

    pub fn list(&mut self, elements: &[Value]) -> Value {
        self.list_onto(elements, Value::Nil)
    }

    pub fn list_onto(&mut self, elements: &[Value], tail: Value) -> Value {
        elements
            .iter()
            .rev()
            .fold(tail, |tail, head| self.cons(*head, tail))
    }

    pub fn compound(&mut self, name: Atom, arguments: &[Value]) -> Value {
        let address = self.cells.len();
        self.cells.push(Value::header(name, arguments.len()));
        self.cells.extend(arguments);
        Value::Compound(address)
    }

    pub fn string(&mut self, text: impl Into<Arc<str>>) -> Value {
        let text = text.into();
        self.string_bytes += text.len() + OVERHEAD_BYTES;
        self.strings.push(text);
        Value::String(self.strings.len() - 1)
    }

    pub fn keep_strings(&mut self, keeps: impl FnMut(&Arc<str>) -> bool) {
        self.strings.retain(keeps);
        self.string_bytes = self
            .strings
            .iter()
            .map(|text| text.len() + OVERHEAD_BYTES)
            .sum();
    }

    /// The name and the arguments of the compound at `address`.
    #[inline]
    pub fn parts(&self, address: usize) -> (Atom, &[Value]) {
        let Value::Header(header) = self.cells[address] else {
            unreachable!("a compound starts with its header")
        };
        (
            (header >> 32) as Atom,
            &self.cells[address + 1..][..header as u32 as usize],
        )
    }

    /// The arguments, if `value` is a compound of this name.
    pub fn arguments_of(&self, value: Value, name: Atom) -> Option<&[Value]> {
        let Value::Compound(address) = self.resolve(value) else {
            return None;
        };
        Some(self.parts(address))
            .filter(|parts| parts.0 == name)
            .map(|parts| parts.1)
    }

    /// The cells directly within a resolved value.
    #[inline]
    pub fn children(&self, value: Value) -> &[Value] {
        match value {
            Value::Cons(address) => &self.cells[address..address + 2],
            Value::Compound(address) => self.parts(address).1,
            _ => &[],
        }
    }

    /// The resolved elements of a complete list.
    pub fn elements(&self, list: Value) -> Option<Vec<Value>> {
        let mut elements = Vec::new();
        let mut rest = self.resolve(list);
        while let Value::Cons(address) = rest {
            elements.push(self.resolve(self.cells[address]));
            rest = self.resolve(self.cells[address + 1]);
        }
        (rest == Value::Nil).then_some(elements)
    }

    /// The outermost layer of a resolved value, by which rules are indexed.
    #[inline]
    pub fn key(&self, value: Value) -> Value {
        match value {
            Value::Cons(_) => Value::Cons(0),
            Value::Compound(address) => self.cells[address],
            Value::String(index) => Value::string_key(&self.strings[index]),
            _ => value,
        }
    }

    /// Each part of a value, resolved, from left to right. Parts that are shared come again, so
    /// this can be very long: it ends early if the run is interrupted.
    pub fn walk<'a>(
        &'a self,
        value: Value,
        budget: &'a Budget,
    ) -> impl Iterator<Item = Value> + 'a {
        let mut pending: SmallVec<[Value; 8]> = smallvec![value];
        std::iter::from_fn(move || {
            let next = self.resolve(pending.pop().filter(|_| budget.poll().is_ok())?);
            pending.extend(self.children(next).iter().rev().copied());
            Some(next)
        })
    }

    pub fn is_ground(&self, value: Value, budget: &Budget) -> bool {
        value.is_immediate() || !self.walk(value, budget).any(Value::is_unbound)
    }

    /// The same for equal ground terms in any store.
    pub fn digest(&self, value: Value, budget: &Budget) -> u64 {
        let mut hasher = FxHasher::default();
        self.walk(value, budget)
            .for_each(|part| self.key(part).hash(&mut hasher));
        hasher.finish()
    }

    /// Copies a term of another store into this one, with new variables.
    pub fn import(&mut self, from: &Self, value: Value, budget: &Budget) -> Result<Value, Overrun> {
        let mut variables = FxHashMap::default();
        // Cells of this store that still hold a value of the other.
        let mut pending: SmallVec<[usize; 8]> = SmallVec::new();
        let root = self.import_layer(from, value, &mut variables, &mut pending);
        while let Some(address) = pending.pop() {
            self.cells[address] =
                self.import_layer(from, self.cells[address], &mut variables, &mut pending);
            if self.bytes() > budget.max_memory / 2 || budget.poll().is_err() {
                return Err(Overrun);
            }
        }
        Ok(root)
    }

    fn import_layer(
        &mut self,
        from: &Self,
        value: Value,
        variables: &mut FxHashMap<usize, Value>,
        pending: &mut SmallVec<[usize; 8]>,
    ) -> Value {
        let value = from.resolve(value);
        let children = from.children(value);
        let copy = match value {
            Value::Variable(address) => {
                *variables.entry(address).or_insert_with(|| self.variable())
            }
            Value::String(index) => self.string(from.strings[index].clone()),
            Value::Cons(_) => self.cons(children[0], children[1]),
            Value::Compound(address) => self.compound(from.parts(address).0, children),
            _ => value,
        };
        pending.extend(
            (self.cells.len() - children.len()..self.cells.len())
                .rev()
                .filter(|cell| !self.cells[*cell].is_immediate()),
        );
        copy
    }

    pub fn export(&self, value: Value, budget: &Budget) -> Result<Stored, Overrun> {
        let mut store = Self::default();
        let root = store.import(self, value, budget)?;
        Ok(Stored { store, root })
    }

    /// Adds all of another store, and gives the function that translates its values.
    pub fn append(&mut self, other: &Self) -> impl Fn(Value) -> Value + use<> {
        let (cells, strings) = (self.cells.len(), self.strings.len());
        let moved = move |value| match value {
            Value::Variable(address) => Value::Variable(address + cells),
            Value::Cons(address) => Value::Cons(address + cells),
            Value::Compound(address) => Value::Compound(address + cells),
            Value::String(index) => Value::String(index + strings),
            _ => value,
        };
        self.cells.extend(other.cells.iter().copied().map(moved));
        self.strings.extend_from_slice(&other.strings);
        self.string_bytes += other.string_bytes;
        moved
    }

    pub fn load(&mut self, term: &Stored) -> Value {
        self.append(&term.store)(term.root)
    }
}

impl Stored {
    pub fn bytes(&self) -> usize {
        self.store.bytes() + 3 * OVERHEAD_BYTES
    }
}

impl Atoms {
    /// The names of compounds that no program can spell.
    pub const TUPLE: Atom = 0;
    pub const SET: Atom = 1;
    /// Code with further arguments: the code comes first.
    pub const APPLY: Atom = 2;

    /// A node of the tree within a large set.
    pub const NODE: Atom = 3;
    pub const AT: Atom = 4;
    pub const COLON: Atom = 5;
    pub const THREAD0: Atom = 6;
    pub const PEDRO: Atom = 7;
    /// Marks a key within `u_`.
    pub const KEY: Atom = 8;

    pub fn new() -> Self {
        let mut atoms = Self {
            names: vec!["".into(); 4],
            numbers: FxHashMap::default(),
            bytes: 0,
        };
        for name in ["@", ":", "thread0", "pedro", "!"] {
            atoms.intern(name);
        }
        atoms
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    pub fn find(&self, name: &str) -> Option<Atom> {
        self.numbers.get(name).copied()
    }

    pub fn intern(&mut self, name: &str) -> Atom {
        self.find(name).unwrap_or_else(|| {
            let name: Arc<str> = name.into();
            self.bytes += name.len() + OVERHEAD_BYTES;
            self.numbers.insert(name.clone(), self.names.len());
            self.names.push(name);
            self.names.len() - 1
        })
    }

    /// Interns a name in a table that snapshots may share, which is copied only if the name is new.
    pub fn intern_shared(atoms: &mut Arc<Self>, name: &str) -> Atom {
        atoms
            .find(name)
            .unwrap_or_else(|| Arc::make_mut(atoms).intern(name))
    }

    pub fn name(&self, atom: Atom) -> &Arc<str> {
        &self.names[atom]
    }
}
