//! The limits on a file's size, nesting and memory. A file far past one is refused before parsing.

use text_size::TextRange;

use crate::text::{Lexicon, MAX_FILE_BYTES, RoughToken, range};
use crate::{Code, Db, Diagnostic, SourceFile, db};

pub const MAX_NESTING: usize = 1000;

/// Nesting past [`MAX_NESTING`] is an error of its own item only. Past this depth the whole file is
/// refused, since the parser would need a kibibyte for each three brackets.
const REFUSED_NESTING: usize = 50 * MAX_NESTING;

/// About the most memory that checking a usual model takes for each token, in any language.
const BYTES_PER_TOKEN: usize = 300;

/// The one error of a file that is past a limit, and is therefore read as empty.
#[salsa::tracked]
pub fn refusal(db: &dyn Db, file: SourceFile) -> Option<Diagnostic> {
    let text = file.text(db);
    if let Some(too_large) = size_error(text.len()) {
        return Some(too_large);
    }
    let (lexicon, memory) = (file.language(db).lexicon(), db::memory(db));
    let most_tokens = memory / BYTES_PER_TOKEN;
    let may_be_deep = || {
        let openers = lexicon.brackets[0].iter().map(|&opener| text.count(opener));
        text.len() > REFUSED_NESTING && openers.sum::<usize>() > REFUSED_NESTING
    };
    if text.len() <= most_tokens && !may_be_deep() {
        return None;
    }
    match count_tokens(lexicon, &text.to_string()) {
        Err(bracket) => Some(nesting_error(range(bracket, bracket + 1))),
        Ok(tokens) => (tokens > most_tokens).then(|| memory_error(tokens, memory)),
    }
}

/// The error for a file of `bytes` bytes, if that is too many.
pub fn size_error(bytes: usize) -> Option<Diagnostic> {
    let message = "the file is larger than the limit of 64 MiB";
    (bytes > MAX_FILE_BYTES).then(|| Diagnostic::new(&Code::LIMIT, TextRange::default(), message))
}

/// The error for the bracket or block that goes past [`MAX_NESTING`].
pub fn nesting_error(range: TextRange) -> Diagnostic {
    Diagnostic::new(
        &Code::LIMIT,
        range,
        "brackets and blocks nest deeper than the limit of 1,000",
    )
    .with_help("give the inner parts names of their own")
}

fn memory_error(tokens: usize, memory: usize) -> Diagnostic {
    let message = format!(
        "checking the file would take about {} MiB, past the memory limit of {} MiB",
        (tokens * BYTES_PER_TOKEN).div_ceil(1 << 20),
        memory >> 20
    );
    Diagnostic::new(&Code::LIMIT, TextRange::default(), message)
        .with_help("split the file, or raise `ulimit -v`")
}

/// Counts the tokens roughly. If brackets nest so deep that the file is refused, the error is the
/// offset of the one that goes past [`MAX_NESTING`].
fn count_tokens(lexicon: &Lexicon, text: &str) -> Result<usize, usize> {
    let (mut tokens, mut depth, mut first_too_deep) = (0, 0usize, 0);
    for (kind, place) in lexicon.scan(text) {
        tokens += 1;
        match kind {
            RoughToken::Open if depth == REFUSED_NESTING => return Err(first_too_deep),
            RoughToken::Open => {
                if depth == MAX_NESTING {
                    first_too_deep = place.start;
                }
                depth += 1;
            }
            RoughToken::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(tokens)
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEXICON: Lexicon = Lexicon {
        line_comments: &["--"],
        has_block_comments: true,
        quotes: b"\"",
        strings_span_lines: false,
        strings_hold_code: true,
        brackets: [b"(", b")"],
    };

    #[test]
    fn a_comment_or_a_string_is_one_token() {
        let text = "größe (1 - \"a \\\" b\") -- c d\n/* e f */ \"open g\nh";
        assert_eq!(count_tokens(&LEXICON, text), Ok(10));
    }

    #[test]
    fn only_brackets_in_code_nest() {
        let deep = "(".repeat(REFUSED_NESTING + 1);
        let count = |text: String| count_tokens(&LEXICON, &text);
        assert_eq!(count(format!("() {deep}")), Err(3 + MAX_NESTING));
        assert_eq!(count(format!("\"{deep}\"")), Err(1 + MAX_NESTING));
        assert_eq!(count(format!("\"a{deep}\" -- {deep}\n/*{deep}")), Ok(3));
    }
}
