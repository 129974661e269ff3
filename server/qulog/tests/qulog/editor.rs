//! What the editor is told.

use simlens_base::testing::Fixture;
use simlens_base::{TextRange, TextSize};

use crate::fixture;

const KNOWN: &str = "
def colour ::= red | green
dyn likes(Who: atom, What: colour)
fun twice(int) -> int
\"Doubles it.\"
twice(N) -> 2 * N
act paint(colour, Coats: nat default 1)
paint(_, _) ~> {}
int count := 0
";

fn at(text: &str) -> Fixture {
    fixture(&format!("{text}{KNOWN}"))
}

/// The labels of the best rank, and all labels.
fn completions(text: &str) -> (Vec<String>, Vec<String>) {
    let fixture = at(text);
    let items = fixture
        .language
        .completions(&fixture.db, fixture.file, fixture.cursor)
        .map(|found| found.items)
        .unwrap_or_default();
    let best = items.iter().map(|item| item.rank).min();
    let first = items
        .iter()
        .filter(|item| Some(item.rank) == best)
        .map(|item| item.label.clone())
        .collect();
    (first, items.into_iter().map(|item| item.label).collect())
}

#[test]
fn completion_knows_the_place_and_the_type() {
    assert_eq!(completions("a() ~> paint(‸").0, ["red", "green"]);
    assert_eq!(completions("a() ~> remember([‸").0, ["likes"]);
    assert_eq!(
        completions("a(L) ~> ?(X = map(‸")
            .0
            .first()
            .map(String::as_str),
        Some("L")
    );
    assert_eq!(completions("a() ~> paint(red); ‸").0, ["paint", "count"]);
    assert_eq!(completions("rel p(list(‸").0, ["colour"]);
    assert_eq!(completions("p(X) <= X > $‸").1, ["count"]);
    assert_eq!(completions("p(X) <= X = \"a‸b\" % c").1, [""; 0]);
    let offers = |text, label: &str| completions(text).1.iter().any(|offered| offered == label);
    assert!(
        offers("p(Some) <= ‸", "likes")
            && offers("p(Some) <= ‸", "Some")
            && !offers("p(Some) <= ‸", "paint")
    );
    assert!(offers("a() ~> rec‸", "receive") && !offers("a() ~> ‸", "likes"));
    assert!(offers("% ?? li‸", "likes") && offers("de‸", "def") && offers("a() ~> hello ‸", "to"));
}

#[test]
fn completion_adds_brackets_only_where_there_are_none() {
    let snippet = |text| {
        let fixture = at(text);
        let found = fixture
            .language
            .completions(&fixture.db, fixture.file, fixture.cursor)
            .unwrap();
        found
            .items
            .into_iter()
            .find(|item| item.label == "paint")
            .unwrap()
            .snippet
    };
    assert_eq!(snippet("a() ~> pai‸").as_deref(), Some("paint($0)"));
    assert_eq!(snippet("a() ~> pai‸(red)"), None);
}

#[test]
fn signature_help_shows_modes_and_types() {
    let shown = |text| {
        let fixture = at(text);
        let found = fixture
            .language
            .signature(&fixture.db, fixture.file, fixture.cursor)
            .unwrap();
        (
            format!(
                "{}{}{}",
                found.prefix,
                found.parameters.join(found.separator),
                found.suffix
            ),
            found.active,
        )
    };
    assert_eq!(
        shown("a() ~> paint(red, #[1, 2‸"),
        ("paint(!colour, Coats: !nat default 1)".into(), 1)
    );
    assert_eq!(
        shown("% ?? likes(ann, twice(‸"),
        ("twice(int) -> int".into(), 0)
    );
}

#[test]
fn hovers() {
    let hover = |text| {
        let fixture = at(text);
        fixture
            .language
            .describe(&fixture.db, fixture.file, fixture.cursor)
            .map(|hover| hover.signature)
    };
    assert_eq!(
        hover("rel p(term)\np(‸X) <= type(X, list(nat)) & #X > 0").as_deref(),
        Some("X: term")
    );
    assert_eq!(
        hover("rel p(term)\np(X) <= type(X, list(nat)) & #‸X > 0").as_deref(),
        Some("X: list(nat)")
    );
    assert_eq!(
        hover("% ?? ‸C in [red, green]").as_deref(),
        Some("C: colour")
    );
    assert_eq!(
        hover("rel p()\np() <= for‸all X (count(X) => X > 0)").as_deref(),
        Some("forall Vars (Conditions => Conditions)")
    );
    assert_eq!(
        hover("rel p()\np() <= 1 = 7 m‸od 2").as_deref(),
        Some("fun mod(int, int) -> int")
    );
    assert_eq!(hover("rel p(n‸at)").as_deref(), Some("nat"));
    assert_eq!(hover("rel p()\np() <= 2 = tw‸ice(1)"), None);
}

#[test]
fn references_cover_heads_uses_and_query_lines() {
    let fixture = at(
        "% ?? X = twice(1) & X > 0\nrel p(int)\np(X) <= X = twice(X) & forall X (X in map(twice, [1]) => X > 0)",
    );
    let index = fixture.language.index(&fixture.db, fixture.file);
    let uses = |name: &str| -> Vec<usize> {
        let symbols = index.symbols.iter().filter(|symbol| *symbol.name == *name);
        symbols
            .map(|symbol| {
                index
                    .references
                    .iter()
                    .filter(|reference| {
                        reference.target.range == symbol.name_range
                            && reference.target.file == fixture.file
                    })
                    .count()
            })
            .collect()
    };
    assert_eq!((uses("twice"), uses("X")), (vec![4], vec![2, 2, 1]));
    let listed: Vec<_> = index
        .symbols
        .iter()
        .filter(|symbol| symbol.listed)
        .map(|symbol| &*symbol.signature)
        .collect();
    assert_eq!(
        listed[..4],
        [
            "rel p(int)",
            "def colour ::= red | green",
            "dyn likes(Who: atom, What: colour)",
            "fun twice(int) -> int"
        ]
    );
}

#[test]
fn a_new_name_must_have_the_form_of_the_old() {
    let fixture = at("");
    let symbols = &fixture.language.index(&fixture.db, fixture.file).symbols;
    let accepted = |old: &str| {
        let symbol = symbols.iter().find(|symbol| *symbol.name == *old).unwrap();
        Vec::from_iter(
            ["total", "Total", "_", "case", "list", "'A b'", "a b"]
                .into_iter()
                .filter(|new| fixture.language.check_name(symbol, new).is_ok()),
        )
    };
    assert_eq!(
        (accepted("count"), accepted("N")),
        (vec!["total", "'A b'"], vec!["Total"])
    );
}

#[test]
fn lenses_stand_on_what_needs_no_argument() {
    let fixture = at(
        "act go(nat default 1), later()\ngo(_) ~> {}\n  % ?? twice(2)\nrel p(?int, ??int)\np(1, _)",
    );
    let runnables = fixture.language.runnables(&fixture.db, fixture.file);
    let targets: Vec<_> = runnables
        .into_iter()
        .filter_map(|runnable| runnable.target)
        .collect();
    assert_eq!(targets, ["go()", "twice(2)", "p(A, B)", "likes(Who, What)"]);
}

#[test]
fn hints_give_types_and_the_names_of_arguments() {
    let fixture = at("act a(atom)\na(Who) ~> ?(likes(Who, C)); paint(C, 2)");
    let hints = fixture.language.hints(
        &fixture.db,
        fixture.file,
        TextRange::up_to(TextSize::of(fixture.text())),
    );
    assert_eq!(
        Vec::from_iter(hints.iter().map(|hint| &hint.label)),
        ["What:", ": colour", "Coats:"]
    );
}
