use simlens_base::SymbolKind;
use simlens_ide::OutlineItem;

use crate::fixture::Workspace;

fn outline(items: &[OutlineItem<'_>]) -> String {
    let show = |item: &OutlineItem<'_>| match &*item.children {
        [] => item.symbol.name.to_string(),
        children => format!("{}({})", item.symbol.name, outline(children)),
    };
    items.iter().map(show).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_outline_nests_and_leaves_out_locals() {
    let w = Workspace::sem(
        "resource rock = def mass = 1 end; def Roll = fun far -> far + 1 end; end; def z = 0 end;",
    );
    assert_eq!(
        outline(&simlens_ide::outline(&w.db, w.file)),
        "rock(mass Roll) z"
    );
}

#[test]
fn a_search_finds_the_closest_names_of_all_languages_first() {
    let w = Workspace::new(&[
        ("a.sem", "def jazzBand = 1 end; def j_a_z_z = 1 end;"),
        ("b.tbsl", "List jazz; List folk;"),
    ]);
    let found: Vec<_> = simlens_ide::search_symbols(&w.db, "JAZZ")
        .iter()
        .map(|found| &*found.symbol.name)
        .collect();
    assert_eq!(found, ["jazz", "jazzBand", "j_a_z_z"]);
}

#[test]
fn blocks_and_runs_of_comments_fold_whatever_ends_the_lines() {
    let text = "/* one */\n/* two */\nIf (1) {\n  Print(1);\n} Else {\n  Print(2);\n}\n";
    for line_end in ["\n", "\r\n", "\r"] {
        let w = Workspace::tbsl(&text.replace('\n', line_end));
        let folds = simlens_ide::folds(&w.db, w.file);
        let folds: Vec<_> = folds
            .iter()
            .map(|fold| (fold.first_line, fold.last_line, fold.is_comment))
            .collect();
        assert_eq!(folds, [(0, 1, true), (2, 3, false), (4, 6, false)]);
    }
}

#[test]
fn a_selection_grows_along_the_syntax() {
    let w = Workspace::tbsl("List a;\nPrint(1 + 2‸0 * 3);\n");
    let steps: Vec<_> = simlens_ide::selection_ranges(&w.db, w.file, w.cursor)
        .into_iter()
        .map(|range| w.slice(range))
        .collect();
    assert_eq!(steps[..3], ["20", "20 * 3", "1 + 20 * 3"]);
    assert_eq!(steps.last(), Some(&w.text()));
}

#[test]
fn a_long_chain_gives_a_short_selection() {
    let w = Workspace::tbsl(&format!("Print(‸1{});", " + 1".repeat(300)));
    assert!((3..=48).contains(&simlens_ide::selection_ranges(&w.db, w.file, w.cursor).len()));
}

#[test]
fn a_use_is_coloured_as_its_definition() {
    let w = Workspace::sem("def Twice = fun v -> v * 2 end; def four = Twice(2) end;");
    let tokens = simlens_ide::semantic_tokens(&w.db, w.file, w.whole());
    let of = |name: &str| -> Vec<_> {
        tokens
            .iter()
            .filter(|token| w.slice(token.range) == name)
            .map(|token| (token.kind, token.is_definition))
            .collect()
    };
    assert_eq!(
        of("Twice"),
        [(SymbolKind::Function, true), (SymbolKind::Function, false)]
    );
    assert_eq!(
        of("v"),
        [
            (SymbolKind::Parameter, true),
            (SymbolKind::Parameter, false)
        ]
    );
}

#[test]
fn the_main_files_are_those_that_nothing_else_includes() {
    let mains = |files: &[(&str, &str)]| -> Vec<String> {
        let w = Workspace::new(files);
        let found = simlens_ide::main_files(&w.db, w.file).into_iter();
        found
            .map(|file| file.path(&w.db).file_name().into())
            .collect()
    };
    let (a, b, c) = (
        r#"include "a.sem";"#,
        r#"include "b.sem";"#,
        r#"include "c.sem";"#,
    );
    assert_eq!(mains(&[("a.sem", "")]), ["a.sem"]);
    assert_eq!(
        mains(&[("a.sem", ""), ("b.sem", a), ("z.sem", b), ("c.sem", a)]),
        ["c.sem", "z.sem"]
    );
    assert_eq!(mains(&[("b.sem", a), ("a.sem", b)]), ["b.sem"]);
    let both = format!("{a} {c}");
    assert_eq!(
        mains(&[("a.sem", ""), ("b.sem", &both), ("c.sem", b)]),
        ["b.sem"]
    );
    assert_eq!(mains(&[("b.qlg", ""), ("a.qlg", "?- [b]\n")]), ["a.qlg"]);
}

#[test]
fn a_string_in_a_condition_stays_code_in_the_hover_of_its_activity() {
    let w = Workspace::sem(
        r#"world w = activity ‸rest = []; end; transition(entry, rest, "`*a*" = ""); end;"#,
    );
    let hover = simlens_ide::hover(&w.db, w.file, w.cursor).unwrap();
    assert!(
        hover.documentation.contains(r#"`` "`*a*" = "" ``"#),
        "{hover:?}"
    );
}
