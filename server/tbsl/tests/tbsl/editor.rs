use simlens_base::text::apply_edits;
use simlens_base::{Language, Symbol, SymbolKind, TextEdit, TextRange, TextSize};
use simlens_tbsl::Tbsl;

use crate::fixture;

const FARM: &str =
    "Init hen ((\"eggs\", 2), (\"name\", \"Ada\")); Init barn ((\"hay\", 9)); List flock;
/* Feeds one. */
Func Feed(bird, grams) { Attribute(bird, (\"fed\", grams)); }
flock.Append(hen); Feed(hen, 30); Feed(hen, \"plenty\");\n";

/// The labels, the best first.
fn completions(text: &str) -> String {
    let fixture = fixture(&format!("{FARM}{text}"));
    let mut items = Tbsl
        .completions(&fixture.db, fixture.file, fixture.cursor)
        .map(|found| found.items)
        .unwrap_or_default();
    items.sort_by_key(|item| item.rank);
    items
        .into_iter()
        .map(|item| item.label)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The text with `X` for the symbol at the cursor and all references to it.
fn renamed(text: &str) -> String {
    let fixture = fixture(text);
    let index = Tbsl.index(&fixture.db, fixture.file);
    let definitions = index
        .symbols
        .iter()
        .map(|symbol| (symbol.name_range, symbol.name_range));
    let all: Vec<_> = definitions
        .chain(
            index
                .references
                .iter()
                .map(|found| (found.range, found.target.range)),
        )
        .collect();
    let (_, target) = all
        .iter()
        .find(|(range, _)| range.contains_inclusive(fixture.cursor))
        .unwrap();
    let edits: Vec<_> = all
        .iter()
        .filter(|(_, other)| other == target)
        .map(|(range, _)| TextEdit::replace(*range, "X"))
        .collect();
    apply_edits(fixture.text(), &edits)
}

#[test]
fn completion_knows_the_place() {
    for (text, expected) in [
        ("Print(hen->‸", "eggs name fed"),
        ("For (x in flock) If (x->e‸ > ", "eggs name fed"),
        ("Func New(x) { Print(x->‸ }", "eggs name fed hay"),
        ("Attribute(barn, (\"‸", "hay"),
        ("Attribute(barn, (\"h‸\", 1));", "hay"),
        ("Attribute(barn, (‸", "\"hay\""),
        ("Attribute(‸", "barn hen"),
        ("flock.‸", "Append Prepend Remove Sort"),
        ("Print(flock.‸);", "Size Get"),
        ("Print(flock.Get(0)->‸", "eggs name fed"),
        ("flock.Sort(\"‸", "eggs name fed"),
        ("flock.Sort(‸", "\"eggs\" \"name\" \"fed\""),
        ("flock.Remove(‸", "barn hen"),
        ("For (x in ‸", "flock"),
        ("For (x ‸", "in"),
        (
            "For (x in flock) Print(1, ‸",
            "x barn hen Turn Random Normal Min Max Abs Round Floor Sqrt Exp Ln Pow Text flock",
        ),
        ("Relation ‸", "Feed"),
        ("Init ‸", ""),
        ("Func F(a, ‸", ""),
        ("Print(\"hen‸\");", ""),
        ("/* hen->‸ */", ""),
    ] {
        assert_eq!(completions(text), expected, "{text}");
    }
    assert!(
        completions("Func F() {\n  List mine;\n  ‸").starts_with("mine Feed F flock Init List")
    );
}

#[test]
fn signature_help_finds_the_call_and_the_argument() {
    let active = |text: &str| {
        let fixture = fixture(&format!("{FARM}{text}"));
        let signature = Tbsl.signature(&fixture.db, fixture.file, fixture.cursor)?;
        Some(format!(
            "{}{}",
            signature.prefix, signature.parameters[signature.active]
        ))
    };
    assert_eq!(
        active("Relation Feed(hen, (1 + ‸").as_deref(),
        Some("Feed(grams")
    );
    assert_eq!(
        active("Feed(Random(1, 2‸), 3);").as_deref(),
        Some("Random(high")
    );
    assert_eq!(
        active("Attribute(hen, (\"a,b\", ‸").as_deref(),
        Some("Attribute((\"name\", value)")
    );
    assert_eq!(active("Feed(hen, 1); ‸"), None);
}

#[test]
fn symbols_show_what_they_may_hold() {
    let fixture = fixture(FARM);
    let symbols = &Tbsl.index(&fixture.db, fixture.file).symbols;
    let symbol = |name: &str| symbols.iter().find(|symbol| *symbol.name == *name).unwrap();
    let hen = "{ eggs: number, name: string, fed: number | string }";
    assert_eq!(*symbol("hen").signature, format!("hen: {hen}"));
    assert_eq!(*symbol("bird").signature, format!("bird: {hen}"));
    assert_eq!(*symbol("flock").signature, format!("flock: list of {hen}"));
    assert_eq!(&*symbol("grams").signature, "grams: number | string");
    assert_eq!(
        (&*symbol("Feed").signature, &*symbol("Feed").documentation),
        ("Func Feed(bird, grams)", "Feeds one.")
    );
}

#[test]
fn attributes_and_built_ins_have_hovers() {
    let hover = |text: &str| {
        let fixture = fixture(&format!("{FARM}{text}"));
        Tbsl.describe(&fixture.db, fixture.file, fixture.cursor)
            .map(|hover| hover.signature)
    };
    assert_eq!(
        hover("Print(hen->f‸ed);").as_deref(),
        Some("fed: number | string")
    );
    assert_eq!(hover("Print(‸Turn());").as_deref(), Some("Turn(): number"));
    assert_eq!(hover("List Tu‸rn;"), None);
}

#[test]
fn an_attribute_is_renamed_on_the_objects_that_share_it() {
    let text = "Init a ((\"n\", 1)); Init b ((“n”, 2)); Init c ((\"n\", 3));
        Func F(x) { Attribute(x, (\"n\", x->n)); } F(a); F(b); Print(b->‸n, c->n, \"n\");";
    let expected = "Init a ((\"X\", 1)); Init b ((“X”, 2)); Init c ((\"n\", 3));
        Func F(x) { Attribute(x, (\"X\", x->X)); } F(a); F(b); Print(b->X, c->n, \"n\");";
    assert_eq!(renamed(text), expected);
    assert_eq!(
        renamed("Init a ((\"‸n\", 1)); List l; l.Append(a); l.Sort(\"n\"); Print(l.Get(0)->n);"),
        "Init a ((\"X\", 1)); List l; l.Append(a); l.Sort(\"X\"); Print(l.Get(0)->X);"
    );
    assert_eq!(
        renamed("Init a ((\"‸n\", 1)); Func F(x) { Print(x->n); }"),
        "Init a ((\"X\", 1)); Func F(x) { Print(x->X); }"
    );
    assert_eq!(
        renamed("List ‸a; { List a; Print(a); } Print(a);"),
        "List X; { List a; Print(a); } Print(X);"
    );
}

#[test]
fn new_names_must_have_the_right_form() {
    let accepts = |kind, name| {
        Tbsl.check_name(
            &Symbol::new("old", kind, TextRange::default(), TextRange::default()),
            name,
        )
        .is_ok()
    };
    assert!(accepts(SymbolKind::Object, "größe_2") && accepts(SymbolKind::Field, "List"));
    assert!(!accepts(SymbolKind::Object, "List") && !accepts(SymbolKind::Object, "2nd"));
    assert!(!accepts(SymbolKind::Field, "a b") && !accepts(SymbolKind::Function, "Print"));
}

#[test]
fn hints_name_parameters_and_what_they_hold() {
    let fixture = fixture("Init a (); Func F(x, a) {} F(2, a); Relation F(a, a);");
    let hints = Tbsl.hints(
        &fixture.db,
        fixture.file,
        TextRange::up_to(TextSize::of(fixture.text())),
    );
    let edits: Vec<_> = hints
        .into_iter()
        .map(|hint| TextEdit::insert(hint.offset, hint.label))
        .collect();
    assert_eq!(
        apply_edits(fixture.text(), &edits),
        "Init a (); Func F(x: number | a, a) {} F(x:2, a); Relation F(x:a, a);"
    );
}

#[test]
fn the_lens_stands_on_the_first_statement() {
    let fixture = fixture("/* intro */ Func F() {} ‸F(); Turns;");
    let starts: Vec<_> = Tbsl
        .runnables(&fixture.db, fixture.file)
        .iter()
        .map(|lens| lens.range.start())
        .collect();
    assert_eq!(starts, [fixture.cursor]);
}
