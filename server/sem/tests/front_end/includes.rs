//! Models of several files.

use simlens_base::testing::Fixture;
use simlens_base::{FilePath, lookup};

use crate::fixture;

fn messages_of(fixture: &mut Fixture, path: &str) -> Vec<String> {
    let main = fixture.file;
    fixture.file = lookup(&fixture.db, &FilePath::new(path)).expect("the file has been added");
    let messages = fixture.messages();
    fixture.file = main;
    messages
}

#[test]
fn a_file_is_included_once_where_it_is_first_named() {
    let fixture = fixture(
        "def a = Print(1) end; include \"lib/b.sem\"; include \"c.sem\"; def d = Print(4) end;",
    )
    .with_file(
        "lib/b.sem",
        "include \"../c.sem\"; include \"../main.sem\"; def b = Print(3) end;",
    )
    .with_file("c.sem", "def c = Print(2) end;");
    assert_eq!(fixture.answer(&["0"]), "1\n2\n3\n4\n0\n");
}

#[test]
fn an_included_file_is_part_of_its_model_for_as_long_as_it_is_included() {
    let mut fixture = fixture("include \"part.sem\"; def size = 1 end;")
        .with_file("part.sem", "def twice = 2 * size end;");
    assert_eq!(messages_of(&mut fixture, "/part.sem"), [""; 0]);
    fixture.edit("include \"part.sem\";", "");
    assert!(
        messages_of(&mut fixture, "/part.sem")[0]
            .starts_with("1: unknown-name: unknown name `size`")
    );
}

#[test]
fn a_file_of_two_models_has_the_errors_of_both() {
    let mut fixture = fixture("include \"part.sem\"; def a = 1 end;")
        .with_file("other.sem", "include \"part.sem\"; def b = 1 end;")
        .with_file("part.sem", "def x = a end;\ndef y = b end;\ndef z = c end;");
    let lines: Vec<_> = messages_of(&mut fixture, "/part.sem")
        .iter()
        .map(|message| message[..1].to_owned())
        .collect();
    assert_eq!(lines, ["1", "2", "3"]);
}

#[test]
fn a_missing_file_comes_with_the_nearest() {
    let fixture = fixture("include \"lib/prat.sem\";").with_file("lib/part.sem", "");
    let expected =
        "1: missing-file: cannot find the SEM file `lib/prat.sem` (did you mean `lib/part.sem`?)";
    assert_eq!(fixture.messages(), [expected]);
}

#[test]
fn the_library_is_correct_and_formatted() {
    let mut fixture = fixture("");
    for (name, text) in fixture.language.library() {
        fixture.file =
            lookup(&fixture.db, &FilePath::library(name)).expect("the library is loaded");
        assert_eq!(fixture.messages(), [""; 0]);
        assert_eq!(fixture.formatted().as_deref(), Some(*text));
    }
}
