//! Which rules are checked again after an edit, and that the result is that of a fresh check.

use simlens_base::testing::mutate;
use simlens_sim::Random;

use super::{EXAMPLES, fixture};
use crate::Seal;

const MODEL: &str = "const int TOP = 3;
subject module Jar {
    int beans = 0;
    beans < TOP [add] => <1> beans = beans + 1;
    beans > 0 [eat] => <2> beans = beans - 1;
    target reach beans == 2
}
module Lid {
    bool open = false;
    true [add] => <3> open = not open;
}
ranges { Jar.beans in [0, TOP] }
";

/// How often a query runs for the diagnostics after an edit.
fn executions(query: &str, old: &str, new: &str) -> usize {
    let mut fixture = fixture(MODEL);
    fixture.diagnostics();
    fixture.take_executions(query);
    fixture.edit(old, new);
    fixture.diagnostics();
    fixture.take_executions(query)
}

#[test]
fn an_edit_checks_only_the_rules_that_it_can_change() {
    let edits = [
        ("<2>", "<5>", 1),
        ("<2>", "<2)>", 1),
        (
            "int beans = 0;",
            "int beans = 0;\n    true [add] => <1> noaction;",
            1,
        ),
        ("beans == 2", "beans == 1", 0),
        ("int beans = 0", "int beans = 1", 0),
        ("const int", "// A comment moves everything.\nconst int", 0),
        ("TOP = 3", "TOP = 4", 3),
        ("bool open", "int open", 3),
    ];
    for (old, new, rules) in edits {
        assert_eq!(executions("check_rule", old, new), rules, "{new}");
    }
}

#[test]
fn a_keystroke_does_not_parse_the_file() {
    assert_eq!(executions("file_syntax", "<2>", "<5>"), 1);
    assert_eq!(executions("parse", "<2>", "<5>"), 0);
}

#[test]
fn diagnostics_do_not_depend_on_the_edits_that_led_to_a_text() {
    let mut random = Random::new(5);
    for example in EXAMPLES {
        let mut edited = fixture(example);
        let path = edited.file.path(&edited.db).clone();
        for _ in 0..8 {
            let text = mutate(example, &mut random);
            let file = edited.db.set_file(&path, &Seal, &text);
            let found = simlens_base::diagnostics(&edited.db, file);
            let summary = |one: &simlens_base::Diagnostic| (one.range, one.message.clone());
            assert_eq!(
                found.iter().map(summary).collect::<Vec<_>>(),
                fixture(&text)
                    .diagnostics()
                    .iter()
                    .map(summary)
                    .collect::<Vec<_>>(),
                "{text}"
            );
        }
    }
}
