//! A keystroke checks no more than can have changed. These tests count the queries that ran.

use simlens_base::testing::Fixture;

use crate::fixture;

const BLOCKS: usize = 20;

fn program() -> Fixture {
    let block = |n| {
        format!(
            "fun step{n}(int) -> int\nstep{n}(X) -> X + {n}\ndyn seen{n}(int)\nseen{n}({n})\n\n"
        )
    };
    let fixture = fixture(&(0..BLOCKS).map(block).collect::<String>());
    assert_eq!(fixture.messages(), [""; 0]);
    assert_eq!(fixture.take_executions("check_item"), 4 * BLOCKS);
    fixture
}

/// How often `query` runs for the diagnostics after an edit. They must be those of a fresh start.
#[track_caller]
fn runs(fixture: &mut Fixture, old: &str, new: &str, query: &str) -> usize {
    fixture.edit(old, new);
    assert_eq!(
        fixture.messages(),
        crate::fixture(fixture.text()).messages()
    );
    fixture.take_executions(query)
}

#[test]
fn an_edit_in_a_rule_checks_that_rule_alone() {
    let mut fixture = program();
    assert_eq!(runs(&mut fixture, "X + 7", "X +\n    70", "check_item"), 1);
    assert_eq!(runs(&mut fixture, "X + 3", "X + a", "check_item"), 1);
    assert_eq!(
        runs(&mut fixture, "seen2(2)", "seen2(2)\nseen2(3)", "check_item"),
        1
    );
    assert_eq!(runs(&mut fixture, "X + 5", "X + 50", "environment"), 0);
}

#[test]
fn a_comment_or_a_syntax_error_in_a_rule_checks_nothing() {
    let mut fixture = program();
    assert_eq!(
        runs(
            &mut fixture,
            "fun step4",
            "% The fourth.\nfun step4",
            "check_item"
        ),
        0
    );
    assert_eq!(runs(&mut fixture, "X + 7", "X + (7", "check_item"), 0);
    assert_eq!(runs(&mut fixture, "X + (7", "X + (7)", "check_item"), 1);
}

#[test]
fn a_rule_whose_name_is_not_declared_yet_checks_that_rule_alone() {
    let mut fixture = program();
    assert_eq!(
        runs(&mut fixture, "fun step4", "ste()\nfun step4", "check_item"),
        1
    );
    assert_eq!(runs(&mut fixture, "ste()", "stem()", "check_item"), 1);
}

#[test]
fn a_changed_declaration_reaches_its_users() {
    let mut fixture = program();
    assert_eq!(
        runs(&mut fixture, "seen6(int)", "seen6(atom)", "environment"),
        1
    );
    assert_eq!(fixture.messages().len(), 1);
    assert_eq!(fixture.take_executions("diagnostics"), 0);
}

#[test]
fn an_edit_in_an_included_rule_checks_nothing_in_the_includer() {
    let library = |value| format!("fun base() -> int\nbase() -> {value}\n");
    let fixture = fixture("?- [lib]\nfun top() -> int\ntop() -> base() + 1\n")
        .with_file("lib.qlg", &library(1));
    assert_eq!(fixture.messages(), [""; 0]);
    fixture.take_executions("check_item");
    let fixture = fixture.with_file("lib.qlg", &library(2));
    assert_eq!(fixture.messages(), [""; 0]);
    assert_eq!(fixture.take_executions("check_item"), 0);
}
