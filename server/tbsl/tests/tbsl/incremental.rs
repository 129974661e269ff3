//! A keystroke does no more than it must, and gives what reading the file afresh would.

use simlens_base::testing::{Fixture, mutate};
use simlens_base::{Diagnostic, Language, TextSize};
use simlens_sim::Random;
use simlens_tbsl::Tbsl;

use crate::{EXAMPLES, fixture};

/// Too long to be parsed afresh, were it parsed as a whole.
fn long_model() -> String {
    let part = |n| {
        format!("Init o{n} ((\"n\", 1));\nFunc F{n}(x) {{\n  Print(x->n + {n});\n}}\nF{n}(o{n});\n")
    };
    (0..1200).map(part).collect()
}

/// How often `query` runs for the diagnostics after an edit.
fn runs_after(fixture: &mut Fixture, old: &str, new: &str, query: &str) -> usize {
    fixture.diagnostics();
    fixture.take_executions(query);
    fixture.edit(old, new);
    fixture.diagnostics();
    fixture.take_executions(query)
}

#[test]
fn a_keystroke_does_not_parse_a_long_file() {
    let mut fixture = fixture(&long_model());
    for (old, new, errors) in [
        ("+ 600)", "+ 600 * 2)", 0),
        ("+ 600 * 2)", "+ 600 * 2", 1),
        ("Func F601(x) {", "Func F601(x)", 2),
        ("Func F601(x)", "Func F601(x) {", 1),
    ] {
        assert_eq!(runs_after(&mut fixture, old, new, "parse"), 0, "{new}");
        assert_eq!(fixture.messages().len(), errors, "{new}");
    }
    Tbsl.describe(&fixture.db, fixture.file, TextSize::new(1));
    Tbsl.completions(&fixture.db, fixture.file, TextSize::new(1));
    Tbsl.index(&fixture.db, fixture.file);
    assert_eq!(fixture.take_executions("parse"), 0);
}

#[test]
fn an_edit_that_keeps_the_shape_checks_nothing() {
    let mut fixture = fixture("Init a ((\"n\", 1));\nPrint(\"n is \", a->n);\n");
    for (old, new) in [
        ("1", "25"),
        ("Print", "/* show */\n Print"),
        ("n is", "it is"),
    ] {
        assert_eq!(
            runs_after(&mut fixture, old, new, "check_shape"),
            0,
            "{new}"
        );
    }
    assert_eq!(fixture.output(), "it is 25\n");
    assert_eq!(runs_after(&mut fixture, "\"n\"", "\"m\"", "check_shape"), 1);
    // A finding moves with its text.
    assert_eq!(runs_after(&mut fixture, "Init", "\nInit", "check_shape"), 0);
    assert!(fixture.messages()[0].starts_with("4: unknown-attribute"));
}

#[test]
fn an_edited_file_gives_what_a_fresh_one_does() {
    // The related places belong to one database.
    let comparable = |fixture: &Fixture| {
        let unrelated = |diagnostic| Diagnostic {
            related: Vec::new(),
            ..diagnostic
        };
        let names = Tbsl.index(&fixture.db, fixture.file).references.iter();
        (
            Vec::from_iter(fixture.diagnostics().into_iter().map(unrelated)),
            Vec::from_iter(names.map(|used| (used.range, used.target.range))),
        )
    };
    let mut random = Random::new(8);
    for example in EXAMPLES {
        let (mut edited, mut text) = (fixture(example), example.to_owned());
        for round in 0..60 {
            text = if round % 4 == 3 {
                example.into()
            } else {
                mutate(&text, &mut random)
            };
            let path = edited.file.path(&edited.db).clone();
            edited.db.set_file(&path, edited.language, &text);
            assert_eq!(
                comparable(&edited),
                comparable(&fixture(&text)),
                "in\n{text}"
            );
        }
    }
}
