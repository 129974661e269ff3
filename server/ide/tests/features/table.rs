//! Keeps the manual's table of features true. `INSTA_UPDATE=always` rewrites it.

#![allow(
    clippy::disallowed_methods,
    reason = "this test reads and writes the manual"
)]

use std::collections::BTreeSet;
use std::fs;

use simlens_base::{Language, TextSize};

use crate::examples::{Example, examples, in_repository};
use crate::survey::Survey;

const FEATURES: [&str; 21] = [
    "diagnostics",
    "quick fixes",
    "hover",
    "completion",
    "signature help",
    "definition, declaration",
    "type definition",
    "implementation",
    "references, highlights",
    "rename",
    "document and workspace symbols",
    "call hierarchy",
    "type hierarchy",
    "folding",
    "selection ranges",
    "semantic tokens",
    "inlay hints",
    "colours",
    "links, and edits on file rename",
    "formatting: file, range, on type",
    "code lenses",
];

/// What the examples need not have.
const INCLUDES: [(&str, &str); 2] = [
    ("sem", "include \"template.sem\";"),
    ("qulog", "?- [template]\n"),
];

/// The features that give an answer somewhere in the language's examples or its wrong examples.
fn offered(language: &'static dyn Language) -> BTreeSet<&'static str> {
    let sound = examples(language);
    let includes = INCLUDES
        .iter()
        .filter(|(id, _)| *id == language.id())
        .map(|(_, text)| *text);
    let others = language
        .codes()
        .iter()
        .map(|code| code.wrong)
        .chain(includes);
    let others: Vec<_> = others
        .map(|text| Example::new("other", language, text))
        .collect();
    let mut offered = BTreeSet::new();
    for example in sound.iter().chain(&others) {
        let (db, file) = example.load(&example.text, &sound);
        let index = language.index(&db, file);
        // One symbol and one use of each sort shows all that the rest would.
        let mut sorts = BTreeSet::new();
        let mut offsets = Vec::new();
        for symbol in &index.symbols {
            let is_new = sorts.insert(format!(
                "{:?} {}",
                symbol.kind,
                symbol.type_definition.is_some()
            ));
            offsets.extend(is_new.then_some(symbol.name_range.start()));
        }
        for reference in index
            .references
            .iter()
            .filter(|reference| sorts.insert(format!("{:?}", reference.access)))
        {
            offsets.extend([
                reference.range.start(),
                reference.range.end() + TextSize::new(1),
            ]);
        }
        offsets.retain(|offset| example.text.is_char_boundary((*offset).into()));
        offered.extend(
            Survey::new(&db, file, &offsets)
                .answers
                .iter()
                .map(|answer| answer.feature),
        );
    }
    offered
}

fn row<'a>(first: &'a str, cells: impl Iterator<Item = &'a str>) -> String {
    format!("| {first} | {} |\n", cells.collect::<Vec<_>>().join(" | "))
}

#[test]
fn the_table_of_features_is_true() {
    let languages = simlens_ide::languages();
    let offered: Vec<_> = languages
        .iter()
        .map(|&language| offered(language))
        .collect();
    assert!(
        offered
            .iter()
            .flatten()
            .all(|feature| FEATURES.contains(feature))
    );
    let mut table = row("feature", languages.iter().map(|language| language.name()));
    table += &row("---", languages.iter().map(|_| "---"));
    for feature in FEATURES {
        table += &row(
            feature,
            offered.iter().map(|offered| {
                if offered.contains(feature) {
                    "yes"
                } else {
                    "–"
                }
            }),
        );
    }

    let path = in_repository("docs/language-server.md");
    let page = fs::read_to_string(&path).unwrap();
    let start = page.find("| feature |").unwrap();
    let written = &page[start..=start + page[start..].find("\n\n").unwrap()];
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        return fs::write(path, page.replace(written, &table)).unwrap();
    }
    assert!(written == table, "the table should be:\n{table}");
}
