//! Folding ranges: the nodes that the language's `folds.scm` query captures, and runs of comments.

use std::sync::{LazyLock, OnceLock};

use simlens_base::syntax::{range, walk};
use simlens_base::text::{Text, Unit, is_blank};
use simlens_base::{Db, Language, Parsed, SourceFile, parse};
use tree_sitter::{Node, Query, QueryCursor, StreamingIterator};

use crate::languages;

/// Matching slows down with the depth of the tree, and a long chain of operators is deep.
const MAX_DEPTH: u32 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    /// Counted from 0. This line stays visible when the range is folded.
    pub first_line: u32,
    pub last_line: u32,
    pub is_comment: bool,
}

/// Lists the folding ranges in source order, with at most one starting on each line.
pub fn folds(db: &dyn Db, file: SourceFile) -> Vec<Fold> {
    let (parsed, text) = (parse(db, file), file.text(db));
    let mut folds = comment_runs(parsed, text);
    let query = query(file.language(db));
    let mut cursor = QueryCursor::new();
    cursor.set_max_start_depth(Some(MAX_DEPTH));
    let mut matches = cursor.matches(query, parsed.root(), parsed.text.as_bytes());
    while let Some(found) = matches.next() {
        db.unwind_if_revision_cancelled();
        let nodes = query
            .capture_index_for_name("fold")
            .into_iter()
            .flat_map(|fold| found.nodes_for_capture_index(fold));
        folds.extend(
            nodes
                .map(|node| lines_of(node, parsed, text))
                .reduce(|first, last| Fold {
                    last_line: last.last_line,
                    ..first
                }),
        );
    }
    folds.retain(|fold| fold.first_line < fold.last_line);
    folds.sort_by_key(|fold| (fold.first_line, std::cmp::Reverse(fold.last_line)));
    folds.dedup_by_key(|fold| fold.first_line);
    keep_shared_lines_in_view(&mut folds);
    folds
}

/// In `} else {` one fold ends and the next begins, and editors drop folds that overlap.
fn keep_shared_lines_in_view(folds: &mut Vec<Fold>) {
    let first_lines: Vec<_> = folds.iter().map(|fold| fold.first_line).collect();
    for fold in folds
        .iter_mut()
        .filter(|fold| first_lines.binary_search(&fold.last_line).is_ok())
    {
        fold.last_line -= 1;
    }
    folds.retain(|fold| fold.first_line < fold.last_line);
}

fn query(language: &'static dyn Language) -> &'static Query {
    static QUERIES: LazyLock<Vec<OnceLock<Query>>> =
        LazyLock::new(|| languages().iter().map(|_| OnceLock::new()).collect());
    let position = languages()
        .iter()
        .position(|known| *known == language)
        .expect("the language is in the table");
    QUERIES[position].get_or_init(|| {
        Query::new(&language.grammar(), language.folds_query()).expect("the query fits its grammar")
    })
}

fn comment_runs(parsed: &Parsed, text: &Text) -> Vec<Fold> {
    let mut runs: Vec<Fold> = Vec::new();
    walk(parsed.root(), |node| {
        if is_comment(node) && starts_its_line(node, parsed) {
            let comment = lines_of(node, parsed, text);
            match runs.last_mut() {
                Some(run) if run.last_line + 1 == comment.first_line => {
                    run.last_line = comment.last_line
                }
                _ => runs.push(comment),
            }
        }
        !is_comment(node)
    });
    runs
}

fn is_comment(node: Node<'_>) -> bool {
    node.is_extra() && node.is_named() && !node.is_error()
}

fn starts_its_line(node: Node<'_>, parsed: &Parsed) -> bool {
    let before = parsed.text.get(..node.start_byte()).unwrap_or_default();
    let rest = before.trim_end_matches(|blank| is_blank(blank) && !matches!(blank, '\n' | '\r'));
    rest.is_empty() || rest.ends_with(['\n', '\r'])
}

fn lines_of(node: Node<'_>, parsed: &Parsed, text: &Text) -> Fold {
    let length = parsed.text_of(node).trim_end_matches(is_blank).len();
    let range = range(node.start_byte(), node.start_byte() + length);
    let [first_line, last_line] =
        [range.start(), range.end()].map(|edge| text.position(edge, Unit::Character).line);
    Fold {
        first_line,
        last_line,
        is_comment: is_comment(node),
    }
}
