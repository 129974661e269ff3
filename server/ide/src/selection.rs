//! Expands a selection step by step along the syntax tree.

use simlens_base::syntax::range_of;
use simlens_base::{Db, SourceFile, TextRange, TextSize, parse};

use crate::symbols::Name;

/// A sum of thousands of terms nests as deeply. The middle of such a chain of ranges is left out.
const MAX_STEPS: usize = 48;

/// Ever wider ranges around `offset`, each holding the one before, up to the whole text.
pub fn selection_ranges(db: &dyn Db, file: SourceFile, offset: TextSize) -> Vec<TextRange> {
    let parsed = parse(db, file);
    let name = Name::at(db, file, offset).map(|name| name.range);
    let seed = name.unwrap_or(TextRange::empty(offset));
    let mut ranges = vec![TextRange::up_to(TextSize::of(&*parsed.text)).cover(seed)];
    let mut cursor = parsed.tree.walk();
    while cursor
        .goto_first_child_for_byte(seed.start().into())
        .is_some()
        && range_of(cursor.node()).contains_range(seed)
    {
        ranges.push(range_of(cursor.node()));
    }
    // A name within a string has no node of its own.
    ranges.extend(name);
    ranges.dedup();
    if ranges.len() > MAX_STEPS {
        ranges.drain(MAX_STEPS / 2..ranges.len() - MAX_STEPS / 2);
    }
    ranges.reverse();
    ranges
}
