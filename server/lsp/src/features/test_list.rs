//! Lists the tests of the whole workspace, for a client's test explorer.

use simlens_base::markdown::visible;

use super::MAX_ITEMS;
use crate::extensions::{Test, Tests};
use crate::snapshot::Snapshot;

pub fn all(snapshot: &Snapshot) -> Tests {
    let files = simlens_base::files(&snapshot.db).iter();
    let in_file = |&file| {
        let found = simlens_ide::tests(&snapshot.db, file).into_iter();
        found.map(move |test| Test {
            uri: snapshot.uri(file),
            range: snapshot.lines(file).range(test.item.range),
            name: visible(&test.item.name).into(),
            target: test.target,
        })
    };
    let own = files.filter(|file| snapshot.files.has(**file));
    Tests {
        tests: own.flat_map(in_file).take(MAX_ITEMS).collect(),
    }
}
