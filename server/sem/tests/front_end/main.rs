//! SEM's front end, through the `Language` trait.

mod advice;
mod checks;
mod completion;
mod data;
mod editor;
mod fixes;
mod format;
mod includes;
mod incremental;
mod limits;
mod lowering;
mod properties;
mod study;
mod syntax;
mod traps;
mod types;

use simlens_base::testing::Fixture;
use simlens_sem::Sem;

const SAMPLE: &str = include_str!("sample.sem");

fn fixture(text: &str) -> Fixture {
    Fixture::new(&Sem, text)
}

#[track_caller]
fn assert_clean(text: &str) {
    assert_eq!(fixture(text).messages(), [""; 0], "in\n{text}");
}

/// Each diagnostic, as `LINE: CODE: MESSAGE (HELP)`, must start with its counterpart in `expected`.
#[track_caller]
fn assert_messages(text: &str, expected: &[&str]) {
    let found = fixture(text).messages();
    let agree = found.len() == expected.len()
        && found
            .iter()
            .zip(expected)
            .all(|(found, start)| found.starts_with(start));
    assert!(
        agree,
        "in\n{text}\nfound {found:#?}\nexpected {expected:#?}"
    );
}
