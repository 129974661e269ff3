//! The directions in which objects face. A class whose objects never turn has no memory for them.

use super::{Object, Objects};
use crate::ir::ClassId;
use crate::runtime::{Outcome, State, fault};

impl Objects {
    /// In radians from the x axis towards the y axis; `None` until the object turns or goes forward.
    #[inline]
    pub fn heading(&self, object: Object) -> Option<f64> {
        let heading = self.table(object.class()).headings.get(object.slot());
        heading.copied().filter(|heading| !heading.is_nan())
    }

    pub fn uses_headings(&self, class: ClassId) -> bool {
        !self.table(class).headings.is_empty()
    }
}

impl State {
    pub fn set_heading(&mut self, object: Object, heading: f64) -> Outcome<()> {
        if !heading.is_finite() {
            return fault(format!("a heading cannot be {heading:?}"));
        }
        let table = self.objects.table_mut(object.class());
        if table.headings.len() <= object.slot() {
            let added = table.flags.len() - table.headings.len();
            self.heap.charge(added * size_of::<f64>())?;
            table.headings.resize(table.flags.len(), f64::NAN);
        }
        table.headings[object.slot()] = heading;
        Ok(())
    }
}
