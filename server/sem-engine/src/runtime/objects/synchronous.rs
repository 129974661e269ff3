//! Synchronous variables are double-buffered. Reads see one column, writes go to a second one, and
//! the end of a step copies the second to the first. An object that is new in the step is written
//! directly, and the copy goes the other way, so creating one needs no knowledge of any of this.

use super::Object;
use crate::ir::{ClassId, MemberId};
use crate::runtime::{Column, State, Word};

impl State {
    #[inline]
    pub fn write_synchronous(&mut self, object: Object, member: MemberId, value: Word) {
        let next = self.next_column_of(object, member);
        let column = next.unwrap_or_else(|| self.schema.column(member));
        self.objects.set(object, column, value);
    }

    /// The value that a variable will take when the round ends, if that is another one.
    pub fn pending_value(&self, object: Object, member: MemberId) -> Option<Word> {
        let next = self
            .objects
            .get(object, self.next_column_of(object, member)?);
        (self.member(object, member) != Some(next)).then_some(next)
    }

    #[inline]
    fn next_column_of(&self, object: Object, member: MemberId) -> Option<Column> {
        let is_new = self.objects.id(object) >= self.first_new_id;
        self.schema.next_column(member).filter(|_| !is_new)
    }

    /// Makes the writes of the step take effect.
    pub fn commit_synchronous(&mut self) {
        let first_new_id = std::mem::replace(&mut self.first_new_id, self.next_id);
        let objects = &mut self.objects;
        for (class, layout) in (0..).map(ClassId).zip(&self.schema.layouts) {
            for &[present, next] in &layout.synchronous {
                for slot in 0..objects.table(class).ids.len() as u32 {
                    let object = Object::new(class, slot);
                    let is_new = objects.id(object) >= first_new_id;
                    let (from, to) = if is_new {
                        (present, next)
                    } else {
                        (next, present)
                    };
                    objects.set(object, to, objects.get(object, from));
                }
            }
        }
    }
}
