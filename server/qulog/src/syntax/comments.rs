//! The comment lines that mean something to simlens: `% ?? QUERY`, and those that name what a
//! program runs among, such as `% body: arena.sem`.

use simlens_base::TextRange;
use simlens_base::syntax::range;

use super::lexer::{Kind, tokens};

/// The words before the colon of a comment about the surroundings.
const SETTINGS: &[&str] = &["body:", "percepts:", "agent:", "until:"];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Comments {
    /// The query of each `% ??` line.
    pub queries: Vec<TextRange>,
    /// Each setting's word, without its colon, and its value.
    pub settings: Vec<(&'static str, TextRange)>,
}

pub fn comments(text: &str) -> Comments {
    let mut found = Comments::default();
    let marks = || ["??"].iter().chain(SETTINGS);
    let is_marked =
        |rest: &str| marks().any(|mark| rest.trim_start_matches([' ', '\t']).starts_with(mark));
    // Most files have no such line, and then need not be cut into tokens.
    if !text.split('%').skip(1).any(is_marked) {
        return found;
    }
    for comment in tokens(text).filter(|token| token.kind == Kind::Comment && token.starts_line) {
        let line = text[comment.range]
            .strip_prefix('%')
            .unwrap_or_default()
            .trim_start();
        let Some(mark) = marks().find(|mark| line.starts_with(**mark)) else {
            continue;
        };
        let value = line[mark.len()..].trim_start();
        let start = usize::from(comment.range.end()) - value.len();
        let value = range(start, start + value.trim_end().len());
        match mark.strip_suffix(':') {
            _ if value.is_empty() => {}
            Some(word) => found.settings.push((word, value)),
            None => found.queries.push(value),
        }
    }
    found
}
