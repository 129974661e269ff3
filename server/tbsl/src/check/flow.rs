//! Which attributes each object may have, and the kinds of all values.
//!
//! The order of statements and the values of conditions are ignored, so all that can happen is
//! covered, and some more.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::reach::{Origin, Precision, Reach};
use super::{Fuel, Kinds};
use crate::arena::Id;
use crate::primitive::Primitive;
use crate::syntax::Name;
use crate::syntax::ast::{Ast, Expression, ExpressionKind, Operator, Use, Variable, VariableKind};

/// An attribute as it is named through one variable.
pub type Access = (Id<Variable>, Name);

/// The attribute of an origin is a *slot*, known by its position in `Flow::slots`.
pub type Slots = SmallVec<[u32; 2]>;

pub struct Flow {
    reach: Reach,
    slots: IndexMap<(Origin, Name), Kinds, FxBuildHasher>,
    /// For each origin its slots, those that its `Init` sets first.
    slots_of_origin: Vec<Slots>,
    accesses: IndexMap<Access, Slots, FxBuildHasher>,
    /// The kinds of the expressions, and after them those of the variables.
    kinds: Vec<Kinds>,
    expressions: usize,
}

impl Flow {
    pub fn of(ast: &Ast) -> Self {
        Self::within(ast, Precision::Exact, &mut Fuel::for_program(ast))
            .or_else(|| Self::within(ast, Precision::Merged, &mut Fuel(usize::MAX)))
            .expect("the merged analysis has all the fuel that it needs")
    }

    fn within(ast: &Ast, precision: Precision, fuel: &mut Fuel) -> Option<Self> {
        let mut flow = Self {
            reach: Reach::of(ast, precision, fuel)?,
            slots: IndexMap::default(),
            slots_of_origin: vec![Slots::new(); ast.variables.len()],
            accesses: IndexMap::default(),
            kinds: Vec::new(),
            expressions: ast.expressions.len(),
        };
        for (variable, pair) in ast.writes() {
            flow.add_access(ast, (variable, pair.attribute.name), true, fuel)?;
        }
        for expression in ast.expressions.iter() {
            if let Some(access) = ast.read_access(expression) {
                flow.add_access(ast, access, false, fuel)?;
            }
        }
        flow.infer_kinds(ast);
        Some(flow)
    }

    fn add_access(
        &mut self,
        ast: &Ast,
        access: Access,
        writes: bool,
        fuel: &mut Fuel,
    ) -> Option<()> {
        if self.accesses.contains_key(&access) {
            return Some(());
        }
        let (variable, name) = access;
        let origins = self.reach.origins(variable);
        fuel.burn(origins.len())?;
        let mut slots = Slots::new();
        for &origin in origins
            .iter()
            .filter(|origin| ast.variables[**origin].kind == VariableKind::Object)
        {
            let mut slot = self.slots.get_index_of(&(origin, name));
            if writes && slot.is_none() {
                self.slots_of_origin[origin.index()].push(self.slots.len() as u32);
                slot = Some(self.slots.insert_full((origin, name), Kinds::default()).0);
            }
            slots.extend(slot.map(|slot| slot as u32));
        }
        self.accesses.insert(access, slots);
        Some(())
    }

    pub fn origins(&self, variable: Id<Variable>) -> &[Origin] {
        self.reach.origins(variable)
    }

    pub fn contents(&self, list: Origin) -> &[Origin] {
        self.reach.contents(list)
    }

    pub fn attributes(&self, origin: Origin) -> impl Iterator<Item = (Name, Kinds)> {
        let slots = self.slots_of_origin[origin.index()].iter();
        slots
            .filter_map(|slot| self.slots.get_index(*slot as usize))
            .map(|((_, name), kinds)| (*name, *kinds))
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    /// Every access in the program, with the slots that it may touch.
    pub fn accesses(&self) -> &IndexMap<Access, Slots, FxBuildHasher> {
        &self.accesses
    }

    pub fn slots(&self, access: Access) -> &[u32] {
        self.accesses.get(&access).map_or(&[], |slots| slots)
    }

    pub fn of_access(&self, access: Access) -> Kinds {
        self.slots(access)
            .iter()
            .fold(Kinds::default(), |kinds, slot| {
                kinds | self.slots[*slot as usize]
            })
    }

    pub fn of_expression(&self, expression: Id<Expression>) -> Kinds {
        self.kinds[expression.index()]
    }

    pub fn of_variable(&self, variable: Id<Variable>) -> Kinds {
        self.kinds[self.variable_node(variable)]
    }

    pub fn of_use(&self, used: &Use) -> Kinds {
        used.variable
            .map_or(Kinds::UNKNOWN, |variable| self.of_variable(variable))
    }

    // Kinds spread over a graph whose nodes are the expressions, the variables, the slots, and
    // two for each access: what is written through it and what is read.

    fn variable_node(&self, variable: Id<Variable>) -> usize {
        self.expressions + variable.index()
    }

    fn slot_node(&self, slot: usize) -> usize {
        self.expressions + self.slots_of_origin.len() + slot
    }

    fn written_node(&self, access: usize) -> usize {
        self.slot_node(self.slots.len()) + 2 * access
    }

    fn infer_kinds(&mut self, ast: &Ast) {
        let mut kinds = vec![Kinds::default(); self.written_node(self.accesses.len())];
        for (id, expression) in ast.expressions.entries() {
            kinds[id.index()] = own_kinds(ast, expression);
        }
        for (id, variable) in ast.variables.entries() {
            let own = match variable.kind {
                VariableKind::Counter => Kinds::NUMBER,
                _ => Kinds::default(),
            };
            let held = self
                .origins(id)
                .iter()
                .map(|origin| match ast.variables[*origin].kind {
                    VariableKind::List => Kinds::LIST,
                    _ => Kinds::OBJECT,
                });
            kinds[self.variable_node(id)] = held.fold(own, |all, one| all | one);
        }
        self.spread(ast, &mut kinds);
        let first_slot = self.slot_node(0);
        for (slot, inferred) in self.slots.values_mut().zip(&kinds[first_slot..]) {
            *slot = *inferred;
        }
        kinds.truncate(first_slot);
        self.kinds = kinds;
    }

    fn spread(&self, ast: &Ast, kinds: &mut [Kinds]) {
        let mut targets = vec![SmallVec::<[u32; 2]>::new(); kinds.len()];
        self.for_each_edge(ast, |from, to| targets[from].push(to as u32));
        let mut pending: Vec<_> = (0..kinds.len())
            .filter(|node| !kinds[*node].is_empty())
            .collect();
        while let Some(from) = pending.pop() {
            for to in targets[from].iter().map(|to| *to as usize) {
                let arriving = match ast.expressions.get(to).map(|expression| &expression.kind) {
                    Some(ExpressionKind::Binary(_, left, right)) => {
                        kinds[left.index()].sum(kinds[right.index()])
                    }
                    _ if to >= self.slot_node(0) => kinds[from] & (Kinds::SCALAR | Kinds::UNKNOWN),
                    _ => kinds[from],
                };
                if kinds[to] | arriving != kinds[to] {
                    kinds[to] = kinds[to] | arriving;
                    pending.push(to);
                }
            }
        }
    }

    fn for_each_edge(&self, ast: &Ast, mut edge: impl FnMut(usize, usize)) {
        let written = |access: Access| {
            self.accesses
                .get_index_of(&access)
                .map(|at| self.written_node(at))
        };
        for (id, expression) in ast.expressions.entries() {
            let sources = match expression.kind {
                ExpressionKind::Variable(used) => [
                    ast.uses[used].variable.map(|id| self.variable_node(id)),
                    None,
                ],
                ExpressionKind::Binary(Operator::Add, left, right) => {
                    [Some(left.index()), Some(right.index())]
                }
                _ => [
                    ast.read_access(expression)
                        .and_then(written)
                        .map(|node| node + 1),
                    None,
                ],
            };
            sources
                .into_iter()
                .flatten()
                .for_each(|source| edge(source, id.index()));
        }
        for (argument, parameter) in ast.calls().flat_map(|call| ast.bindings(call)) {
            edge(argument.index(), self.variable_node(parameter));
        }
        for (variable, pair) in ast.writes() {
            if let Some(node) = written((variable, pair.attribute.name)) {
                edge(pair.value.index(), node);
            }
        }
        for (access, slots) in self.accesses.values().enumerate() {
            for slot in slots.iter().map(|slot| self.slot_node(*slot as usize)) {
                edge(self.written_node(access), slot);
                edge(slot, self.written_node(access) + 1);
            }
        }
    }
}

/// What is known of an expression without looking further.
fn own_kinds(ast: &Ast, expression: &Expression) -> Kinds {
    match expression.kind {
        ExpressionKind::String(_)
        | ExpressionKind::Apply {
            primitive: Primitive::Text,
            ..
        } => Kinds::STRING,
        ExpressionKind::Invalid => Kinds::UNKNOWN,
        ExpressionKind::Variable(used) | ExpressionKind::Attribute { object: used, .. } => ast.uses
            [used]
            .variable
            .map_or(Kinds::UNKNOWN, |_| Kinds::default()),
        ExpressionKind::Binary(Operator::Add, ..) => Kinds::default(),
        _ => Kinds::NUMBER,
    }
}
