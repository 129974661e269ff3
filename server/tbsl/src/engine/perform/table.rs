//! The run's table: a column for each attribute of a top-level object, and those that `Record` adds.

use std::borrow::Cow;

use simlens_sim::{Column, Value};

use crate::arena::Id;
use crate::engine::code::{Code, Register};
use crate::engine::heap::{Object, STRING_BYTES};
use crate::engine::machine::{KeptStep, Machine, Observed, Trouble};
use crate::engine::members::MemberRow;
use crate::engine::operators::Datum;
use crate::syntax::Name;

/// Recorded columns stand after all others.
const RECORDED_GROUP: u32 = u32::MAX;

fn taken(name: &str) -> Trouble {
    format!("`Record` cannot add a column `{name}`, because the table has one of its own").into()
}

impl Machine {
    /// Adds the column for an attribute that an object is about to get, if it is a top-level one.
    pub(super) fn observe_next_attribute(
        &mut self,
        code: &Code,
        id: Id<Object>,
        name: Name,
    ) -> Result<(), Trouble> {
        let (ast, object) = (&code.ast, &self.heap.objects[id]);
        if !ast.variables[object.variable].top_level {
            return Ok(());
        }
        let name = [
            ast.variable_name(object.variable),
            ".",
            ast.names.text(name),
        ]
        .concat();
        if self.recorded.contains_key(&name) {
            return Err(taken(&name));
        }
        let group = object.variable.index() as u32;
        self.columns.push(Column { name, group });
        self.observed
            .push(Observed::Attribute(id, object.attributes.len()));
        Ok(())
    }

    pub(super) fn record(
        &mut self,
        code: &Code,
        name: Register,
        value: Register,
    ) -> Result<(), Trouble> {
        let name = self.load(code, name)?.string("Record")?.clone();
        let value = self.load(code, value)?.scalar("Record")?;
        self.spend(name.len())?;
        if let Some(last) = self.recorded.get_mut(&*name) {
            *last = value;
            return Ok(());
        }
        if name.is_empty() {
            return Err("`Record` needs a name for the column, but is given \"\""
                .to_owned()
                .into());
        }
        let is_attribute = || self.columns.iter().any(|column| column.name == *name);
        if *name == "step" || name.contains('.') && is_attribute() {
            return Err(taken(&name));
        }
        self.reserve(code, recorded_bytes(&name, &value))?;
        let (position, _) = self.recorded.insert_full(name.to_string(), value);
        self.observed.push(Observed::Recorded(position));
        self.columns.push(Column {
            name: name.to_string(),
            group: RECORDED_GROUP,
        });
        Ok(())
    }

    /// Keeps what the last step left, before the statements after it can change that.
    pub(super) fn keep_row(&mut self, code: &Code, with_members: bool) {
        if self.clock.steps > 0 && self.kept().is_none() {
            let present = self.observed.iter().map(|observed| self.present(observed));
            self.kept_step = Some(KeptStep {
                step: self.clock.steps,
                row: present.collect(),
                members: with_members.then(|| code.members.rows(code, self)),
            });
        }
    }

    fn kept(&self) -> Option<&KeptStep> {
        (self.kept_step.as_ref()).filter(|kept| kept.step == self.clock.steps)
    }

    fn present(&self, observed: &Observed) -> Option<Datum> {
        match *observed {
            Observed::Attribute(object, position) => {
                Datum::of(self.heap.objects[object].attributes[position].1, &self.heap)
            }
            Observed::Recorded(position) => Some(self.recorded[position].clone()),
        }
    }

    /// The attributes as the last step left them, and the values that were recorded last.
    pub fn row(&self) -> Vec<Value> {
        let value = |(column, observed): (usize, &Observed)| match (observed, self.kept()) {
            (Observed::Attribute(..), Some(kept)) => kept.row.get(column)?.clone(),
            _ => self.present(observed),
        };
        let values = self.observed.iter().enumerate().map(value);
        values
            .map(|value| value.as_ref().map(Datum::observed).unwrap_or_default())
            .collect()
    }

    /// The members of the top-level lists as the last step left them.
    pub fn members(&self, code: &Code) -> Cow<'_, [MemberRow]> {
        match self.kept().and_then(|kept| kept.members.as_deref()) {
            Some(members) => members.into(),
            None => code.members.rows(code, self).into(),
        }
    }
}

/// What a recorded column takes: its name twice, and its value.
pub fn recorded_bytes(name: &str, value: &Datum) -> usize {
    2 * (STRING_BYTES + name.len()) + STRING_BYTES + value.length()
}
