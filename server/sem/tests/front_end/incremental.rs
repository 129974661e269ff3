//! How many groups of definitions are checked again after an edit.

use simlens_base::testing::Fixture;

use crate::{SAMPLE, fixture};

fn checked_after(fixture: &mut Fixture, old: &str, new: &str) -> usize {
    fixture.diagnostics();
    fixture.take_executions("check_group");
    fixture.edit(old, new);
    fixture.diagnostics();
    fixture.take_executions("check_group")
}

#[test]
fn an_edit_in_one_body_checks_no_other_again() {
    let mut fixture = fixture(SAMPLE);
    assert_eq!(
        checked_after(&mut fixture, "def fleet = 3", "def fleet = 3 + 4"),
        1
    );
    assert_eq!(
        checked_after(&mut fixture, "reefs + 1", "reefs\n\n + 100"),
        1
    );
    assert_eq!(
        checked_after(&mut fixture, "\"becalmed\"", "\"still\", fleet"),
        1
    );
}

#[test]
fn moving_items_checks_nothing() {
    let mut fixture = fixture(SAMPLE);
    assert_eq!(
        checked_after(&mut fixture, "-- Every", "\n\n-- Just about every"),
        0
    );
}

#[test]
fn a_syntax_error_in_a_body_checks_no_other_again() {
    let mut fixture = fixture(SAMPLE);
    assert_eq!(checked_after(&mut fixture, "at.X + step", "at.X + ("), 1);
    assert_eq!(checked_after(&mut fixture, "at.X + (", "at.X + (step)"), 1);
}

#[test]
fn a_new_type_checks_its_users_and_stops_where_types_stay() {
    let mut fixture =
        fixture("def a = 1 end; def b = ToString(a) end; def c = b end; def d = 2 end;");
    assert_eq!(checked_after(&mut fixture, "1", "1.5"), 2);
}

#[test]
fn a_keystroke_does_not_parse_a_long_file() {
    let text: String = (0..500).map(|n| format!("def v{n} = {n} end;\n")).collect();
    let mut fixture = fixture(&text);
    fixture.diagnostics();
    for (old, new) in [("= 250", "= (250"), ("= (250", "= (250)")] {
        fixture.edit(old, new);
        fixture.take_executions("parse");
        assert_eq!(
            fixture.diagnostics().len(),
            usize::from(!new.ends_with(')'))
        );
        assert_eq!(fixture.take_executions("parse"), 0);
    }
}

#[test]
fn an_edit_looks_at_no_other_file() {
    let mut fixture = (0..100).fold(fixture(SAMPLE), |fixture, n| {
        fixture.with_file(&format!("{n}.sem"), SAMPLE)
    });
    fixture.diagnostics();
    assert_eq!(
        fixture.take_executions("file_syntax"),
        1 + fixture.language.library().len()
    );
    fixture.edit("def fleet = 3", "def fleet = 4");
    fixture.diagnostics();
    assert_eq!(fixture.take_executions("includers"), 0);
}
