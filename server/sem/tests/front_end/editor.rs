//! Hovers, the index, lenses, hints and colours.

use simlens_base::text::{TextEdit, apply_edits};
use simlens_base::{Access, RunnableKind, Symbol, SymbolKind, TextRange, TextSize};

use crate::{SAMPLE, fixture};

/// The hover at the first `marked`, in which `‸` is the cursor.
fn hover(marked: &str) -> String {
    let fixture = fixture(&SAMPLE.replacen(&marked.replace('‸', ""), marked, 1));
    let hover = fixture
        .language
        .describe(&fixture.db, fixture.file, fixture.cursor)
        .expect("there is a hover");
    format!("{}\n{}", hover.signature, hover.documentation)
        .trim()
        .into()
}

#[test]
fn a_hover_has_the_type_and_the_comment() {
    assert_eq!(
        hover("to fl‸eet"),
        "def fleet: integer\nHow many boats set out."
    );
    assert_eq!(hover("+ st‸ep"), "def step: integer");
    assert_eq!(hover("->a‸t.Y"), "def mutable at: Spot");
    assert_eq!(hover("= Sp‸ot("), "type Spot = (X = integer, Y = integer)");
    assert_eq!(
        hover("Se‸lf()"),
        "def Self: void -> simobject\nThe current object."
    );
    assert!(hover("Ki‸ll").starts_with("fun Kill: simobject -> void\n`Kill(obj)`"));
}

#[test]
fn an_activity_shows_its_transitions() {
    let expected = "activity moor\nTransitions in:\n- from `cruise` if `at.X > 4 and not blocked`\n\nTransitions out:\n- to `exit`";
    assert_eq!(hover("activity mo‸or"), expected);
}

#[test]
fn the_index_tells_how_each_name_is_used() {
    let fixture = fixture(SAMPLE);
    let index = fixture.language.index(&fixture.db, fixture.file);
    let uses = |name: &str| {
        let symbol = index
            .symbols
            .iter()
            .find(|symbol| &*symbol.name == name)
            .expect("it is defined");
        let uses = index.references.iter().filter(|used| {
            used.target.file == fixture.file && used.target.range == symbol.name_range
        });
        let mut uses: Vec<_> = uses.collect();
        uses.sort_by_key(|used| used.range.start());
        assert!(uses.iter().all(|used| &SAMPLE[used.range] == name));
        uses.iter().map(|used| used.access).collect::<Vec<_>>()
    };
    assert_eq!(uses("cargo"), [Access::Write, Access::Read]);
    assert_eq!(
        uses("Y"),
        [
            Access::Write,
            Access::Write,
            Access::Read,
            Access::Read,
            Access::Read
        ]
    );
    assert_eq!(uses("Reef"), [Access::Call]);
    assert_eq!(uses("sail"), [Access::Extend]);
    assert_eq!(
        (uses("boat").len(), uses("moor").len(), uses("Wind").len()),
        (4, 2, 1)
    );
}

#[test]
fn a_symbol_knows_its_parent_and_its_type() {
    let fixture = fixture(SAMPLE);
    let symbols = &fixture.language.index(&fixture.db, fixture.file).symbols;
    let find = |name: &str| {
        symbols
            .iter()
            .find(|symbol| &*symbol.name == name)
            .expect("it is defined")
    };
    let parent = |name| {
        find(name)
            .parent
            .map(|parent| &*symbols[parent as usize].name)
    };
    assert_eq!(
        [parent("boat"), parent("at"), parent("step"), parent("CALM")],
        [None, Some("boat"), Some("cruise"), Some("Wind")]
    );
    assert_eq!(
        find("at").type_definition.map(|place| place.range),
        Some(find("Spot").name_range)
    );
}

#[test]
fn run_stands_on_each_world_or_else_on_the_first_agent() {
    let lenses = |text: &'static str| {
        let fixture = fixture(text);
        let lenses = fixture.language.runnables(&fixture.db, fixture.file);
        lenses
            .into_iter()
            .map(|lens| (&text[lens.range], lens.kind))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        lenses(SAMPLE),
        [
            ("boat", RunnableKind::StateChart),
            ("sea", RunnableKind::Run),
            ("sea", RunnableKind::StateChart)
        ]
    );
    assert_eq!(
        lenses("resource r = end; agent a = end; agent b = end;"),
        [("a", RunnableKind::Run)]
    );
}

#[test]
fn hints_show_what_was_inferred_and_the_names_of_parameters() {
    let text = "def Scale = fun x, by:double -> def y = x * by end; y end; def by = Scale(1, Sqrt(2)) end; def z = Scale(1, by) end;";
    let fixture = fixture(text);
    let hints = fixture.language.hints(
        &fixture.db,
        fixture.file,
        TextRange::up_to(TextSize::of(text)),
    );
    let edits: Vec<_> = hints
        .into_iter()
        .map(|hint| TextEdit::insert(hint.offset, format!("‹{}›", hint.label)))
        .collect();
    assert_eq!(
        apply_edits(text, &edits),
        "def Scale = fun x‹:double›, by:double -> def y‹:double› = x * by end; y end; \
         def by‹:double› = Scale(‹x:›1, ‹by:›Sqrt(2)) end; def z‹:double› = Scale(‹x:›1, by) end;"
    );
}

#[test]
fn colours_have_swatches_and_can_be_written_back() {
    let fixture = fixture(SAMPLE);
    let swatches = fixture.language.swatches(&fixture.db, fixture.file);
    assert_eq!(
        swatches
            .iter()
            .map(|swatch| swatch.color)
            .collect::<Vec<_>>(),
        [[255, 0, 0], [10, 20, 30]]
    );
    for swatch in swatches {
        assert_eq!(
            fixture.language.spell_color(swatch.color)[0],
            SAMPLE[swatch.range]
        );
    }
}

#[test]
fn a_new_name_must_be_a_name() {
    let activity = Symbol::new(
        "go",
        SymbolKind::Event,
        TextRange::default(),
        TextRange::default(),
    );
    let is_taken = |name| fixture("").language.check_name(&activity, name).is_ok();
    assert_eq!(
        [
            "größe_2",
            "list",
            "end",
            "exit",
            "2x",
            "a b",
            " a",
            "a--",
            ""
        ]
        .map(is_taken),
        [true, true, false, false, false, false, false, false, false]
    );
}
