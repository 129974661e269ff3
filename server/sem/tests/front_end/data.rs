//! The checks of `ReadTable` and `ReadGrid`, and of their files.

use simlens_base::testing::Fixture;

use crate::fixture;

const PEOPLE: &str = "Name,Body Mass (kg),type,2020,smoker\nAmes,70.5,007,3,yes\n";
const MODEL: &str = "type P = (name = string, body_mass_kg = double);
def people:P list = ReadTable(\"people.csv\") end;";

fn set_data(fixture: &mut Fixture, name: &str, text: &str) {
    let path = fixture.file.path(&fixture.db).sibling(name);
    fixture.db.set_data(&path, Ok(text.as_bytes().into()));
}

fn with_people(model: &str) -> Fixture {
    let mut fixture = fixture(model);
    set_data(&mut fixture, "people.csv", PEOPLE);
    fixture
}

#[track_caller]
fn assert_only(fixture: &Fixture, start: &str) {
    let messages = fixture.messages();
    assert!(
        matches!(&messages[..], [only] if only.starts_with(start)),
        "{messages:#?}"
    );
}

#[test]
fn the_diagnostics_follow_the_file() {
    let mut fixture = fixture(MODEL);
    assert_only(&fixture, "2: missing-file: cannot read `people.csv`");
    set_data(&mut fixture, "people.csv", PEOPLE);
    assert_eq!(fixture.messages(), [""; 0]);
    for (text, message) in [
        (
            "name,body_mas\n",
            "wrong-data: people.csv, line 1: there is no column `body_mass_kg` (the nearest is `body_mas`",
        ),
        (
            "name,body_mass_kg\n\nA,ten\n",
            "wrong-data: people.csv, line 3, column `body_mass_kg`: `ten` is no number",
        ),
        (
            "name,body_mass_kg\nA,NA\nB,\n",
            "doubtful-data: people.csv, line 2, column `body_mass_kg`: 2 cells",
        ),
    ] {
        set_data(&mut fixture, "people.csv", text);
        assert_only(&fixture, &format!("2: {message}"));
    }
    assert_only(
        &with_people("def g = ReadGrid(\"people.csv\") end;"),
        "1: wrong-data",
    );
}

#[test]
fn a_call_needs_a_plain_path_and_a_record() {
    for (model, message) in [
        (
            "def g = ReadGrid(\"people\" + \".csv\") end;",
            "data-path: the path of `ReadGrid`",
        ),
        (
            "def mutable p = \"people.csv\" end; def g = ReadGrid(p) end;",
            "data-path",
        ),
        (
            "def g = Map(ReadGrid, {\"people.csv\"}) end;",
            "data-path: `ReadGrid` can only be called",
        ),
        ("def g = ReadGrid() end;", "argument-count"),
        (
            "def t = ReadTable(\"people.csv\") end; def n = t.[0].age end;",
            "type-needed: `ReadTable` needs",
        ),
        (
            "def n = Size(ReadTable(\"people.csv\")) end;",
            "type-needed",
        ),
        (
            "def t:integer list = ReadTable(\"people.csv\") end;",
            "type-mismatch: expected `integer list`",
        ),
        (
            "type P = (name = color); def t:P list = ReadTable(\"people.csv\") end;",
            "type-mismatch: no column",
        ),
        (
            "type P = (name = strng); def t:P list = ReadTable(\"people.csv\") end;",
            "unknown-name",
        ),
        (
            "type P = (name = ); def t:P list = ReadTable(\"people.csv\") end;",
            "syntax",
        ),
    ] {
        assert_only(&with_people(model), &format!("1: {message}"));
    }
    crate::assert_clean("def ReadTable = fun p -> p end; def t = ReadTable(\"nowhere\") end;");
}

#[test]
fn a_fix_writes_the_record_type() {
    let fields = "(\n  name = string,\n  body_mass_kg = double,\n  type_ = string,\n  _2020 = integer,\n  smoker = boolean\n);";
    let read = "= ReadTable(\"people.csv\") end;";
    for (before, name) in [
        (format!("def people {read}"), "PeopleRow"),
        (format!("def people:Somebody list {read}"), "Somebody"),
        (
            format!("type Somebody = (age = integer);\ndef people:Somebody list {read}"),
            "Somebody",
        ),
    ] {
        let after = format!("type {name} = {fields}\ndef people:{name} list {read}");
        assert_eq!(with_people(&before).fixed().as_ref(), Some(&after));
        assert_eq!(with_people(&after).messages(), [""; 0]);
    }
}

#[test]
fn a_path_belongs_to_the_file_in_which_it_is_written() {
    let mut fixture = fixture("include \"lib/paths.sem\"; def g = ReadGrid(land) end;")
        .with_file("lib/paths.sem", "def land = \"land.asc\" end;");
    set_data(&mut fixture, "lib/land.asc", "1 2");
    assert_eq!(fixture.messages(), [""; 0]);
    let (db, language) = (&fixture.db, fixture.language);
    assert_eq!(language.data_links(db, fixture.file), []);
    let paths = simlens_base::lookup(db, &fixture.file.path(db).sibling("lib/paths.sem")).unwrap();
    let [data] = &language.data_links(db, paths)[..] else {
        panic!("there is one path")
    };
    assert_eq!(paths.text(db).slice(data.link.range), "land.asc");
    assert_eq!(data.parameter.as_deref(), Some("land"));
}

#[test]
fn an_edit_of_the_model_does_not_read_the_file_again() {
    let mut fixture = with_people(MODEL);
    fixture.messages();
    assert_eq!(fixture.take_executions("findings"), 1);
    for (old, new) in [
        ("ReadTable", "Read"),
        ("Read", "ReadTable"),
        ("people:", "folk:"),
    ] {
        fixture.edit(old, new);
        fixture.messages();
    }
    assert_eq!(fixture.take_executions("findings"), 0);
}
