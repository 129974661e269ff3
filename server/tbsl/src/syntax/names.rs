//! Names as numbers, so that the checker and the engine compare no text.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use simlens_base::text::plain_name;

/// The name of a variable, a function or an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

#[derive(Default)]
pub struct Names(IndexSet<Arc<str>, FxBuildHasher>);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        let text = plain_name(text);
        let known = self.0.get_index_of(&*text);
        Name(known.unwrap_or_else(|| self.0.insert_full(text.into()).0) as u32)
    }

    /// Adds the names of `other`, and fills `mapping` with the number that each of them has here.
    pub fn merge(&mut self, other: &Self, mapping: &mut Vec<Name>) {
        mapping.clear();
        for text in &other.0 {
            let known = self.0.get_index_of(text);
            let index = known.unwrap_or_else(|| self.0.insert_full(text.clone()).0);
            mapping.push(Name(index as u32));
        }
    }

    pub fn find(&self, text: &str) -> Option<Name> {
        self.0
            .get_index_of(&*plain_name(text))
            .map(|index| Name(index as u32))
    }

    pub fn text(&self, name: Name) -> &str {
        &self.0[name.0 as usize]
    }
}
