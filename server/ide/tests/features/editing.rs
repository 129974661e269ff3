use simlens_base::syntax::range;
use simlens_base::text::apply_edits;
use simlens_base::{Code, Diagnostic, Fix, TextEdit};

use crate::fixture::Workspace;

fn labels(w: &Workspace, after_punctuation: bool) -> Vec<String> {
    let list = simlens_ide::completions(&w.db, w.file, w.cursor, after_punctuation);
    list.into_iter()
        .flat_map(|list| list.items)
        .map(|item| item.label)
        .collect()
}

#[test]
fn completions_fit_what_is_typed() {
    let w = Workspace::sem(
        "def the_quail = 1 end; def quail = 2 end; def lark = 3 end; def n = quai‸ end;",
    );
    // Built-in names that only have the letters in order, such as `Quantile`, come after these.
    let offered = labels(&w, false);
    assert_eq!(offered[..2], ["quail", "the_quail"]);
    assert!(!offered.contains(&"lark".into()));
}

#[test]
fn punctuation_opens_a_list_of_members_but_not_of_everything() {
    assert_eq!(
        labels(
            &Workspace::tbsl("Init box ((\"wide\", 1));\nPrint(box->‸);"),
            true
        ),
        ["wide"]
    );
    for w in [
        Workspace::sem("def n = 1 end; def big = n >‸ end;"),
        Workspace::tbsl("List all;\nPrint(1 >‸);"),
    ] {
        assert!(!labels(&w, false).is_empty());
        assert_eq!(labels(&w, true), [""; 0]);
    }
}

#[test]
fn a_range_is_formatted_and_the_rest_is_not() {
    let w = Workspace::tbsl("Print( 1 );\n   Print( 2 );\n   Print( 3 );");
    let edits = simlens_ide::format_range(&w.db, w.file, range(12, 27)).unwrap();
    assert_eq!(
        apply_edits(&w.text(), &edits),
        "Print( 1 );\nPrint(2);\n   Print( 3 );"
    );
    assert_eq!(
        simlens_ide::format_range(&w.db, w.file, w.whole()),
        simlens_ide::format(&w.db, w.file)
    );
}

#[test]
fn typing_tidies_its_line_and_breaks_none() {
    let w = Workspace::tbsl("Print( 1 );\n  Print( 2 ); Print( 3 );‸ Print( 4 );\n");
    let edits = simlens_ide::format_typed(&w.db, w.file, w.cursor).unwrap();
    assert_eq!(
        apply_edits(&w.text(), &edits),
        "Print( 1 );\nPrint(2); Print(3); Print( 4 );\n"
    );
}

#[test]
fn a_broken_file_is_not_formatted() {
    let w = Workspace::tbsl("Print( 1 ;");
    assert_eq!(simlens_ide::format(&w.db, w.file), None);
}

#[test]
fn fixes_are_those_of_the_line_and_the_nearest_comes_first() {
    let w = Workspace::sem(
        "def apple = 1 end; def melon = 1 end;\ndef a = aple + me‸ln end;\ndef b = appel end;",
    );
    let found = simlens_ide::fixes(&w.db, w.file, simlens_base::TextRange::empty(w.cursor));
    assert_eq!(
        found
            .iter()
            .map(|found| w.slice(found.range))
            .collect::<Vec<_>>(),
        ["meln", "aple"]
    );
}

#[test]
fn safe_fixes_are_taken_whole_or_not_at_all() {
    let edit = |start, end, text| TextEdit::replace(range(start, end), text);
    let fixes = [
        Fix::safe("first", [edit(1, 3, "A")]),
        Fix::safe("overlaps", [edit(8, 9, "B"), edit(2, 4, "B")]),
        Fix::new("a guess", [edit(5, 6, "C")]),
        Fix::safe("wraps", [edit(7, 7, "("), edit(8, 8, ")")]),
    ];
    let diagnostics = fixes.map(|fix| Diagnostic::new(&Code::LIMIT, range(0, 0), "").with_fix(fix));
    assert_eq!(
        apply_edits("0123456789", &simlens_ide::safe_fixes(&diagnostics)),
        "0A3456(7)89"
    );
}
