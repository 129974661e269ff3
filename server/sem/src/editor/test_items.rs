//! Lists a file's `test` items from its syntax alone.

use simlens_base::{Db, SourceFile, TestItem};

use crate::syntax::ast::Header;
use crate::syntax::{PlacedItem, file_syntax};

pub fn test_items(db: &dyn Db, file: SourceFile) -> Vec<TestItem> {
    let items = &file_syntax(db, file).items;
    let owner_name = |position: u32| match &*items[position as usize].item.header {
        Header::Owner { name, .. } => Some(name.text.to_string()),
        _ => None,
    };
    let describe = |placed: &PlacedItem| match &*placed.item.header {
        Header::Test(test) => Some(TestItem {
            name: test.name.text.to_string(),
            range: placed.range,
            world: placed.parent.and_then(owner_name),
            is_requirement: false,
        }),
        _ => None,
    };
    items.iter().filter_map(describe).collect()
}
