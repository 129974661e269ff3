//! Making and changing objects and lists.

use std::cmp::Ordering;
use std::collections::VecDeque;

use crate::arena::Id;
use crate::engine::code::{Code, Register};
use crate::engine::heap::{ATTRIBUTE_BYTES, ELEMENT_BYTES, LIST_BYTES, OBJECT_BYTES};
use crate::engine::machine::{Machine, Trouble};
use crate::engine::operators::{self, Datum};
use crate::engine::value::Value;
use crate::syntax::Name;
use crate::syntax::ast::{Change, Variable};

impl Machine {
    pub(super) fn new_object(
        &mut self,
        code: &Code,
        variable: Id<Variable>,
        capacity: usize,
    ) -> Result<(), Trouble> {
        self.reserve(code, OBJECT_BYTES)?;
        let object = self.heap.new_object(variable, capacity);
        self.put(code.registers[variable.index()], Value::Object(object));
        Ok(())
    }

    /// Replacing an attribute is a simple op, so this adds one, if nothing is wrong.
    pub(super) fn set_attribute(
        &mut self,
        code: &Code,
        object: Register,
        name: Name,
        from: Register,
    ) -> Result<(), Trouble> {
        let object = self.load(code, object)?.object("Attribute")?;
        let datum = self.load(code, from)?;
        if !datum.is_scalar() {
            return Err(format!(
                "an attribute is a number or a string, but this is {}",
                datum.in_prose()
            )
            .into());
        }
        self.reserve(code, ATTRIBUTE_BYTES)?;
        self.observe_next_attribute(code, object, name)?;
        let value = self.value(from);
        self.heap.objects[object].add(name, value);
        Ok(())
    }

    pub(super) fn new_list(&mut self, code: &Code, to: Register) -> Result<(), Trouble> {
        self.reserve(code, LIST_BYTES)?;
        let list = self.heap.new_list(VecDeque::new());
        self.put(to, Value::List(list));
        Ok(())
    }

    pub(super) fn copy_list(
        &mut self,
        code: &Code,
        to: Register,
        list: Register,
    ) -> Result<(), Trouble> {
        let list = self.load(code, list)?.list("For")?;
        self.reserve(
            code,
            LIST_BYTES + ELEMENT_BYTES * self.heap.lists[list].objects.len(),
        )?;
        let copy = self.heap.new_list(self.heap.lists[list].objects.clone());
        self.put(to, Value::List(copy));
        Ok(())
    }

    pub(super) fn sort_list(
        &mut self,
        code: &Code,
        list: Register,
        key: Register,
    ) -> Result<(), Trouble> {
        let (list, key) = (self.load(code, list)?.list("Sort")?, self.load(code, key)?);
        let (text, heap) = (key.string("Sort")?, &self.heap);
        let name = code.ast.names.find(text);
        let keyed = heap.lists[list].objects.iter().map(|id| {
            let object = &heap.objects[*id];
            let value = name.and_then(|name| Datum::of(object.get(name)?, heap));
            let missing = || operators::missing_attribute(&code.ast, object, text);
            value.map(|value| (value, *id)).ok_or_else(missing)
        });
        let mut keyed = keyed.collect::<Result<Vec<_>, _>>()?;
        if keyed
            .windows(2)
            .any(|pair| pair[0].0.in_prose() != pair[1].0.in_prose())
        {
            let message = format!("`Sort` needs all numbers or all strings, but `{text}` has both");
            return Err(message.into());
        }
        keyed.sort_by(|(one, _), (other, _)| match (one, other) {
            (Datum::String(one), Datum::String(other)) => one.cmp(other),
            (Datum::Number(one), Datum::Number(other)) => {
                one.partial_cmp(other).unwrap_or(Ordering::Equal)
            }
            _ => Ordering::Equal,
        });
        self.spend(size_of_val(&keyed[..]))?;
        self.heap.lists[list].objects = keyed.into_iter().map(|(_, id)| id).collect();
        Ok(())
    }

    pub(super) fn change_list(
        &mut self,
        code: &Code,
        change: Change,
        list: Register,
        object: Register,
    ) -> Result<(), Trouble> {
        let list = self.load(code, list)?.list(change.name())?;
        let object = self.load(code, object)?.object(change.name())?;
        if change != Change::Remove {
            self.reserve(code, ELEMENT_BYTES)?;
        }
        let objects = &mut self.heap.lists[list].objects;
        match change {
            Change::Append => objects.push_back(object),
            Change::Prepend => objects.push_front(object),
            Change::Remove => {
                let position = objects.iter().position(|held| *held == object);
                let searched = position.unwrap_or(objects.len());
                position.and_then(|position| objects.remove(position));
                self.spend(searched * ELEMENT_BYTES)?;
            }
        }
        Ok(())
    }
}
