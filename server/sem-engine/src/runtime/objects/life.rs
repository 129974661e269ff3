//! The birth and the removal of objects, and the checks before one is used.

use super::{ASKED, GONE, INITIALISING, Object, REMOVED, SLOT_BYTES};
use crate::ir::{ClassId, ClassKind, MemberId, OwnerId};
use crate::runtime::{Outcome, State, Word, fault};

impl State {
    /// Makes an object whose variables are yet to be written. Unless `is_initialising`, that must
    /// happen before any of the model's code runs.
    #[inline]
    pub fn begin_object(
        &mut self,
        class: ClassId,
        position: [f64; 2],
        is_initialising: bool,
    ) -> Outcome<Object> {
        let position = self.space.map.place(position)?;
        self.heap
            .charge(SLOT_BYTES + self.schema.layouts[class.index()].bytes)?;
        if self.objects.table(class).free.is_empty() {
            self.objects.grow(&self.schema, class)?;
        }
        let table = self.objects.table_mut(class);
        let slot = table.free.pop().expect("the table has grown");
        let (object, at) = (Object::new(class, slot), slot as usize);
        table.flags[at] = if is_initialising { INITIALISING } else { 0 };
        table.positions[at] = position;
        table.stages[at] = 0;
        table.ids[at] = self.next_id;
        table.colors[at] = self.appearances[class.index()].color;
        table.roster.push(slot);
        table.living += 1;
        if let Some(heading) = table.headings.get_mut(at) {
            *heading = f64::NAN;
        }
        if let Some(pool) = &mut table.pool {
            pool.insert(slot);
        }
        self.next_id += 1;
        self.space.enter(object, position);
        Ok(object)
    }

    pub fn finish_initialising(&mut self, object: Object) {
        self.objects.set_stage(object, 0);
        self.objects.table_mut(object.class()).flags[object.slot()] &= !INITIALISING;
        self.let_go(object);
    }

    /// Removes an object, unless it is removed already.
    #[inline]
    pub fn remove(&mut self, object: Object) {
        if !self.objects.is_alive(object) {
            return;
        }
        let table = self.objects.table_mut(object.class());
        self.space.leave(object, table.positions[object.slot()]);
        let flags = &mut table.flags[object.slot()];
        let is_busy = *flags & (INITIALISING | ASKED) != 0 || object == self.acting;
        *flags |= if is_busy { REMOVED } else { REMOVED | GONE };
        if *flags & INITIALISING == 0 && table.stage_counts.len() > 1 {
            table.stage_counts[table.stages[object.slot()] as usize] -= 1;
        }
        table.living -= 1;
        if let Some(pool) = &mut table.pool {
            pool.remove(object.slot());
        }
        if !table.ranks.is_empty() {
            table.unrank(object.slot());
        }
        self.networks.forget(object);
        if object == self.world {
            self.ending.get_or_insert("the world has ended");
        }
    }

    /// Makes an object the current one, and tells whether an outer `Ask` is running for it too.
    pub fn begin_asking(&mut self, object: Object) -> bool {
        self.current = object;
        let flags = &mut self.objects.table_mut(object.class()).flags[object.slot()];
        let was_asked = *flags & ASKED != 0;
        *flags |= ASKED;
        was_asked
    }

    pub fn end_asking(&mut self, asker: Object, was_asked: bool) {
        let object = std::mem::replace(&mut self.current, asker);
        if !was_asked {
            self.objects.table_mut(object.class()).flags[object.slot()] &= !ASKED;
            if object != self.acting && !self.objects.is_initialising(object) {
                self.let_go(object);
            }
        }
    }

    /// Ends the time in which an object that has been removed can still be used.
    #[inline]
    pub fn let_go(&mut self, object: Object) {
        let flags = &mut self.objects.table_mut(object.class()).flags[object.slot()];
        *flags |= (*flags & REMOVED) * (GONE / REMOVED);
    }

    #[inline]
    pub fn usable(&self, word: Word) -> Outcome<Object> {
        if self.objects.is_usable(Object(word)) {
            Ok(Object(word))
        } else {
            self.unusable(Object(word))
        }
    }

    #[cold]
    fn unusable<T>(&self, object: Object) -> Outcome<T> {
        if object == Object::NULL {
            return fault("this needs an object, but was given `null`");
        }
        fault(format!("{} has been removed", self.name_of(object)))
    }

    #[inline]
    pub fn current_object(&self) -> Outcome<Object> {
        if self.current == Object::NULL {
            return fault("this needs a current object, and there is none at top level");
        }
        Ok(self.current)
    }

    /// Checks the head of a path.
    #[inline]
    pub fn check_owner(&self, object: Object, owner: OwnerId) -> Outcome<()> {
        if self.schema.classes_with(owner).contains(object.class())
            && self.objects.is_usable(object)
        {
            return Ok(());
        }
        self.broken_path(object, &self.schema.model.owners[owner.index()])
    }

    #[cold]
    fn broken_path(&self, object: Object, owner: &str) -> Outcome<()> {
        if object == Object::NULL {
            return fault(format!("the path to `{owner}` goes through `null`"));
        }
        let name = self.name_of(object);
        if !self.objects.is_usable(object) {
            return fault(format!(
                "the path to `{owner}` goes through {name}, which has been removed"
            ));
        }
        fault(format!(
            "the path goes through {name}, which has no class or feature `{owner}`"
        ))
    }

    #[inline]
    pub fn is_initialised(&self, object: Object, member: MemberId) -> bool {
        !self.objects.is_initialising(object) || {
            let members = &self.schema.model.classes[object.class().index()].members;
            members[..self.objects.stage(object) as usize]
                .iter()
                .rev()
                .any(|&done| done == member)
        }
    }

    /// As in `sheep#7`.
    pub fn name_of(&self, object: Object) -> String {
        format!(
            "{}#{}",
            self.schema.class_name(object.class()),
            self.objects.id(object)
        )
    }

    /// The value of `GetActivity`.
    pub fn activity_of(&self, object: Object) -> Word {
        let stage = self
            .objects
            .activity(object)
            .map_or(0, |position| position + 1);
        self.objects.table(object.class()).activity_values[stage]
    }

    pub fn living_agents(&self) -> usize {
        let classes = self
            .schema
            .model
            .classes
            .iter()
            .zip(self.objects.tables.iter());
        let agents = classes.filter(|(class, _)| class.kind == ClassKind::Agent);
        agents.map(|(_, table)| table.living).sum()
    }
}
