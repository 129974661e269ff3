//! Runs each grammar's corpus, in the format of `tree-sitter test`, and compiles its queries.

use std::fs;
use std::path::{Path, PathBuf};

use tree_sitter::{Parser, Query};
use tree_sitter_sem::{ALL, Grammar};

struct Case {
    name: String,
    /// Marked `:error`: it must not parse.
    is_faulty: bool,
    source: String,
    tree: String,
}

#[test]
fn every_corpus_case_parses_to_its_tree() {
    for grammar in ALL {
        let mut parser = Parser::new();
        parser.set_language(&grammar.language.into()).unwrap();
        let texts = files(grammar, "test/corpus")
            .into_iter()
            .map(|path| fs::read_to_string(path).unwrap());
        let cases: Vec<_> = texts.flat_map(|text| cases(&text)).collect();
        assert!(cases.len() >= 5, "{} has too small a corpus", grammar.name);
        for case in cases {
            let tree = parser.parse(&case.source, None).unwrap();
            let label = format!("{}: {}", grammar.name, case.name);
            if case.is_faulty {
                assert!(tree.root_node().has_error(), "{label}");
                continue;
            }
            let with_fields = case.tree.contains(": ");
            assert_eq!(
                words(&tree.root_node().to_sexp(), with_fields),
                words(&case.tree, with_fields),
                "{label}"
            );
        }
    }
}

#[test]
fn every_query_compiles() {
    for grammar in ALL {
        for path in files(grammar, "queries") {
            let query = Query::new(
                &grammar.language.into(),
                &fs::read_to_string(&path).unwrap(),
            );
            let query = query.unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            assert!(query.pattern_count() > 0, "{} is empty", path.display());
        }
    }
}

fn files(grammar: Grammar, folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new("grammars").join(grammar.name).join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn cases(text: &str) -> Vec<Case> {
    let is_rule = |line: &str, mark| line.len() >= 3 && line.chars().all(|next| next == mark);
    let lines: Vec<_> = text.split('\n').collect();
    let parts: Vec<_> = lines.split(|line| is_rule(line, '=')).skip(1).collect();
    let case = |part: &[&[&str]]| {
        let (header, body) = (part[0], part[1]);
        let divider = body
            .iter()
            .rposition(|line| is_rule(line, '-'))
            .expect("a case has a divider");
        Case {
            name: header[0].into(),
            is_faulty: header.contains(&":error"),
            source: body[..divider].join("\n"),
            tree: body[divider + 1..].join("\n"),
        }
    };
    parts.chunks(2).map(case).collect()
}

fn words(tree: &str, with_fields: bool) -> String {
    let words = tree
        .split_whitespace()
        .filter(|word| with_fields || !word.ends_with(':'));
    words.collect::<Vec<_>>().join(" ").replace(" )", ")")
}
