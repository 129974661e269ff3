//! A rough reading of any language's text, without its parser. It is enough to count tokens and
//! brackets before a huge file is parsed, and to find comments.

use std::ops::Range;

/// Enough of a language to tell its code from its comments and strings.
pub struct Lexicon {
    pub line_comments: &'static [&'static str],
    pub has_block_comments: bool,
    pub quotes: &'static [u8],
    pub strings_span_lines: bool,
    /// Whether a string that starts with `(` is parsed too.
    pub strings_hold_code: bool,
    /// The opening brackets, and the closing ones.
    pub brackets: [&'static [u8]; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RoughToken {
    Open,
    Close,
    LineComment,
    Other,
}

impl Lexicon {
    pub(crate) fn scan(&self, text: &str) -> impl Iterator<Item = (RoughToken, Range<usize>)> {
        // `code_end` is the end of the latest string whose content is read as code.
        let (text, mut end, mut code_end) = (text.as_bytes(), 0, 0);
        std::iter::from_fn(move || {
            let rest = text[end..].trim_ascii_start();
            let (first, start) = (*rest.first()?, text.len() - rest.len());
            let (kind, length) = match first {
                _ if self.brackets[0].contains(&first) => (RoughToken::Open, 1),
                _ if self.brackets[1].contains(&first) => (RoughToken::Close, 1),
                _ if is_in_word(first) => {
                    (RoughToken::Other, length_until(rest, |at| !is_in_word(at)))
                }
                _ if start < code_end => (RoughToken::Other, 1),
                _ if self.strings_hold_code && rest.starts_with(b"\"(") => {
                    code_end = start + self.string_length(rest);
                    (RoughToken::Other, 1)
                }
                _ => self.comment_string_or_sign(rest),
            };
            end = start + length;
            Some((kind, start..end))
        })
    }

    fn comment_string_or_sign(&self, rest: &[u8]) -> (RoughToken, usize) {
        let starts_with = |start: &&str| rest.starts_with(start.as_bytes());
        if self.line_comments.iter().any(starts_with) {
            (RoughToken::LineComment, length_until(rest, ends_line))
        } else if self.has_block_comments && starts_with(&"/*") {
            let close = rest[2..].windows(2).position(|pair| pair == b"*/");
            (
                RoughToken::Other,
                close.map_or(rest.len(), |close| close + 4),
            )
        } else if self.quotes.contains(&rest[0]) {
            (RoughToken::Other, self.string_length(rest))
        } else {
            (RoughToken::Other, 1)
        }
    }

    fn string_length(&self, rest: &[u8]) -> usize {
        let spans_lines = self.strings_span_lines && rest[0] == b'"';
        let mut is_escaped = false;
        let inner = length_until(&rest[1..], |byte| {
            let closes = (byte == rest[0] && !is_escaped) || (ends_line(byte) && !spans_lines);
            is_escaped = byte == b'\\' && !is_escaped;
            closes
        });
        rest.len().min(inner + 2)
    }
}

fn length_until(text: &[u8], mut stops: impl FnMut(u8) -> bool) -> usize {
    let stop = text.iter().position(|&byte| stops(byte));
    stop.unwrap_or(text.len())
}

fn ends_line(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}
