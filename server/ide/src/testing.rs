//! Finds the tests that a model states about itself, without compiling it.

use rustc_hash::FxHashMap;
use simlens_base::{Db, SourceFile, TestItem};

/// No target of a language's own lenses starts with this.
const TARGET_PREFIX: &str = "test://";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Test {
    /// Identifies the test among all in the workspace, and stays the same when the test is moved
    /// within its file or its body is edited. It is the target of the test's lens.
    pub target: String,
    pub item: TestItem,
}

/// The tests in a file, in source order.
pub fn tests(db: &dyn Db, file: SourceFile) -> Vec<Test> {
    let mut uses = FxHashMap::<_, u32>::default();
    let items = file.language(db).tests(db, file).unwrap_or_default();
    let identify = |item: TestItem| {
        // Two tests may have the same name.
        let count = uses.entry(item.name.clone()).or_default();
        *count += 1;
        let target = format!("{TARGET_PREFIX}{}#{count}:{}", file.path(db), item.name);
        Test { target, item }
    };
    items.into_iter().map(identify).collect()
}

pub fn is_test_target(target: &str) -> bool {
    target.starts_with(TARGET_PREFIX)
}
