//! Types while a program runs: `type` tests a value, and `isa` lists a finite type.

use std::cell::Cell;

use rustc_hash::FxHashSet;
use simlens_sim::{Budget, deeper};

use super::instruction::Image;
use super::machine::{Machine, Outcome, Trap};
use super::value::{Atom, Atoms, CELL_BYTES, Store, Value};
use crate::check::{Shape, Sort, Type};
use crate::syntax::ast::{Constant, Mode};

/// About the stack that a test takes for each level of a value.
const LEVEL_BYTES: usize = 1024;

/// Tests values of one store against the types of one program.
pub struct TypeTest<'a> {
    pub store: &'a Store,
    atoms: &'a Atoms,
    pub image: &'a Image,
    pub budget: &'a Budget,
    /// Whether even a `term` must be built of names that the program declares.
    checks_names: Cell<bool>,
    levels_left: Cell<usize>,
    is_too_deep: Cell<bool>,
}

impl<'a> TypeTest<'a> {
    pub fn new(store: &'a Store, atoms: &'a Atoms, image: &'a Image, budget: &'a Budget) -> Self {
        Self {
            store,
            atoms,
            image,
            budget,
            checks_names: Cell::new(false),
            levels_left: Cell::new(budget.max_memory / LEVEL_BYTES),
            is_too_deep: Cell::new(false),
        }
    }

    /// Whether a value that has come from outside the program has the type. It may hold variables.
    pub fn admits(&self, value: Value, ty: &Type) -> Outcome<bool> {
        self.checks_names.set(true);
        self.verdict(self.has_type(value, ty, Mode::Any))
    }

    /// Whether every compound in the value is declared, and has arguments of the declared types.
    pub fn is_declared(&self, value: Value) -> Outcome<bool> {
        self.admits(value, &Type::Term)
    }

    fn verdict(&self, holds: bool) -> Outcome<bool> {
        if self.is_too_deep.get() {
            Err(Trap::Overrun)
        } else {
            Ok(holds)
        }
    }

    fn is_well_formed(&self, value: Value, mode: Mode) -> bool {
        let Value::Compound(address) = value else {
            return !matches!(value, Value::Cons(_)) || self.is_list_of(value, &Type::Term, mode);
        };
        let (name, arguments) = self.store.parts(address);
        if matches!(name, Atoms::TUPLE | Atoms::SET | Atoms::NODE | Atoms::APPLY) {
            return arguments
                .iter()
                .all(|part| self.has_type(*part, &Type::Term, mode));
        }
        let callable = self
            .image
            .callables
            .get(&name)
            .filter(|callable| callable.sort != Sort::Function || callable.lists > 1);
        let code = callable
            .and_then(|callable| self.image.environment.definitions[callable.definition].code());
        code.iter()
            .flat_map(|code| &code.signatures)
            .any(|signature| {
                let mut pairs = arguments.iter().zip(&signature.parameters);
                signature.takes(arguments.len())
                    && pairs.all(|(value, parameter)| self.has_type(*value, &parameter.ty, mode))
            })
    }

    fn constant_of(&self, value: Value) -> Option<Constant> {
        Some(match value {
            Value::Atom(atom) => Constant::Atom(self.atoms.name(atom).clone()),
            Value::String(index) => Constant::String(self.store.strings[index].clone()),
            Value::Integer(integer) => Constant::Integer(integer),
            Value::Float(bits) => Constant::Float(bits),
            _ => return None,
        })
    }

    /// Under the mode `??`, an unbound variable has every type.
    fn has_type(&self, value: Value, ty: &Type, mode: Mode) -> bool {
        let mode = if let Type::Moded(inner, _) = ty {
            mode.max(*inner)
        } else {
            mode
        };
        let value = self.store.resolve(value);
        if value.is_unbound() {
            return mode == Mode::Any;
        }
        // Alternatives need backtracking, so this follows the depth of the value.
        let Some(levels_left) = self.levels_left.get().checked_sub(1) else {
            self.is_too_deep.set(true);
            return false;
        };
        if self.is_too_deep.get() || self.budget.poll().is_err() {
            return false;
        }
        self.levels_left.set(levels_left);
        let members = self.image.environment.members(ty);
        let is_member =
            deeper(|| (members.iter()).any(|member| self.is_member(value, member, mode)));
        self.levels_left.set(levels_left + 1);
        is_member
    }

    fn is_member(&self, value: Value, ty: &Type, mode: Mode) -> bool {
        let (heap, environment) = (self.store, &self.image.environment);
        let all = |values: &[Value], types: &[Type]| {
            values.len() == types.len()
                && values
                    .iter()
                    .zip(types)
                    .all(|(value, ty)| self.has_type(*value, ty, mode))
        };
        match (ty, value) {
            (Type::Term | Type::Unknown | Type::Parameter(_), _) if self.checks_names.get() => {
                self.is_well_formed(value, mode)
            }
            (Type::Term | Type::Unknown | Type::Parameter(_), _) => {
                mode == Mode::Any || heap.is_ground(value, self.budget)
            }
            (Type::List(element), Value::Cons(_) | Value::Nil) => {
                self.is_list_of(value, element, mode)
            }
            (Type::Set(element), _) => heap.set_elements(value).is_some_and(|elements| {
                elements
                    .iter()
                    .all(|value| self.has_type(*value, element, mode))
            }),
            (Type::Tuple(types), _) => heap
                .arguments_of(value, Atoms::TUPLE)
                .is_some_and(|parts| all(parts, types)),
            (_, Value::Compound(address)) => {
                let (name, arguments) = heap.parts(address);
                let Some(callable) = self.image.callables.get(&name) else {
                    return name == Atoms::APPLY && matches!(ty, Type::Code(..) | Type::Call(_));
                };
                let Some(code) = environment.definitions[callable.definition].code() else {
                    return false;
                };
                match (ty, &code.signatures[0].result) {
                    (Type::Defined(id, parameters), Some(Type::Defined(owner, _))) => {
                        (id == owner || environment.has_constructor(*id, callable.definition))
                            && all(
                                arguments,
                                &environment.fields(callable.definition, parameters),
                            )
                    }
                    (Type::Code(..), Some(result)) => {
                        callable.lists > 1
                            && environment.is_below(
                                &result.substitute(
                                    &code.signatures[0].generics,
                                    &vec![Type::Unknown; code.signatures[0].generics.len()],
                                ),
                                ty,
                            )
                    }
                    (Type::Call(wanted), _) => {
                        let fits =
                            |signature: &std::sync::Arc<crate::check::Signature>| {
                                arguments.iter().zip(&signature.parameters).all(
                                    |(value, parameter)| self.has_type(*value, &parameter.ty, mode),
                                )
                            };
                        code.sort
                            .call_term()
                            .is_some_and(|own| own.is_below(*wanted))
                            && code.signatures.iter().any(fits)
                    }
                    _ => false,
                }
            }
            (Type::Num, Value::Float(_))
            | (Type::Num | Type::Int, Value::Integer(_))
            | (Type::Nat, Value::Integer(0..)) => true,
            _ => self
                .constant_of(value)
                .is_some_and(|constant| environment.is_below(&Type::Constant(constant), ty)),
        }
    }

    fn is_list_of(&self, mut list: Value, element: &Type, mode: Mode) -> bool {
        let heap = self.store;
        while let Value::Cons(address) = list {
            if !self.has_type(heap.cells[address], element, mode) {
                return false;
            }
            list = heap.resolve(heap.cells[address + 1]);
        }
        list == Value::Nil || (list.is_unbound() && mode == Mode::Any)
    }
}

impl Machine {
    /// Tests the running thread's values against the types of `image`.
    pub fn type_test<'a>(&'a self, image: &'a Image) -> TypeTest<'a> {
        TypeTest::new(&self.core.heap, &self.atoms, image, &self.budget)
    }

    pub fn has_type(&self, value: Value, ty: &Type) -> Outcome<bool> {
        let test = self.type_test(&self.image);
        test.verdict(test.has_type(value, ty, Mode::In))
    }

    pub fn value_of(&mut self, constant: &Constant) -> Value {
        match constant {
            Constant::Atom(name) => Value::Atom(self.atom(name)),
            Constant::String(text) => self.core.heap.string(text.clone()),
            Constant::Integer(integer) => Value::Integer(*integer),
            Constant::Float(bits) => Value::float(f64::from_bits(*bits)),
        }
    }

    /// The list of the values that `isa` tries for `sought`.
    pub fn members(&mut self, ty: &Type, sought: Value) -> Outcome<Value> {
        let values = if self.core.heap.ground(sought) {
            Vec::from_iter(self.has_type(sought, ty)?.then_some(sought))
        } else {
            self.values_of(ty, 0)?
        };
        Ok(self.core.heap.list(&values))
    }

    fn values_of(&mut self, ty: &Type, depth: usize) -> Outcome<Vec<Value>> {
        let environment = self.image.environment.clone();
        // The checker lets a type pass that is too deep for it to follow.
        self.reserve(if depth > 1000 { usize::MAX } else { 0 })?;
        let mut values = Vec::new();
        for member in environment.members(ty) {
            match &member {
                Type::Tuple(parts) => values.extend(self.compounds(Atoms::TUPLE, parts, depth)?),
                Type::Defined(id, parameters) => match environment.shape(*id) {
                    Some(Shape::Constants { members, .. }) => {
                        values.extend(members.iter().map(|member| self.value_of(member)))
                    }
                    Some(Shape::Range(low, high)) => {
                        self.reserve(
                            (high.abs_diff(*low) as usize).saturating_mul(8 * CELL_BYTES),
                        )?;
                        values.extend((*low..=*high).map(Value::Integer));
                    }
                    Some(Shape::Constructors(constructors)) => {
                        for constructor in constructors {
                            let name = self.atom(&environment.definitions[*constructor].name);
                            values.extend(self.compounds(
                                name,
                                &environment.fields(*constructor, parameters),
                                depth,
                            )?);
                        }
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        // The members of a union may share values.
        let (heap, mut seen) = (&self.core.heap, FxHashSet::default());
        values.retain(|value| heap.save(*value).is_ok_and(|saved| seen.insert(saved)));
        Ok(values)
    }

    fn compounds(&mut self, name: Atom, fields: &[Type], depth: usize) -> Outcome<Vec<Value>> {
        let mut rows = vec![Vec::new()];
        for field in fields {
            let values = self.values_of(field, depth + 1)?;
            self.budget.poll()?;
            self.reserve(
                rows.len()
                    .saturating_mul(values.len())
                    .saturating_mul((4 * fields.len() + 16) * CELL_BYTES),
            )?;
            rows = rows
                .iter()
                .flat_map(|row| {
                    values
                        .iter()
                        .map(move |value| [&row[..], &[*value]].concat())
                })
                .collect();
        }
        Ok(rows
            .iter()
            .map(|row| self.core.heap.compound(name, row))
            .collect())
    }
}
