//! Characters that come with text from word processors, web pages and PDF files.

use text_size::{TextRange, TextSize};

use crate::text::{Lexicon, RoughToken, Text, is_blank, is_invisible, range};
use crate::{Code, Diagnostic, Fix, TextEdit};

/// Unicode's other line ends. Editors count none of them, so neither do we.
const LINE_SEPARATORS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

/// The diagnostic for a character that no token of the language takes, with the repair if it is
/// what a word processor makes of a plain one. `code` is the language's `syntax`.
pub fn stray_character(code: &'static Code, offset: TextSize, character: char) -> Diagnostic {
    let range = TextRange::at(offset, TextSize::of(character));
    let number = format!("U+{:04X}", u32::from(character));
    let name = match character {
        _ if character.is_ascii_graphic() => format!("`{character}`"),
        _ if character.is_control() || character.escape_debug().len() > 1 => number,
        _ => format!("`{character}` ({number})"),
    };
    let diagnostic = Diagnostic::new(code, range, format!("unexpected character {name}"));
    if is_invisible(character) {
        return diagnostic
            .with_help("it cannot be seen, and comes with text from a PDF file or a web page")
            .with_fix(Fix::new("Remove it", [TextEdit::delete(range)]));
    }
    let Some(plain) = plain_form(character) else {
        return diagnostic;
    };
    diagnostic
        .with_help(format!(
            "word processors put it in place of `{plain}`; write that instead"
        ))
        .with_fix(Fix::new(
            format!("Change to `{plain}`"),
            [TextEdit::replace(range, plain)],
        ))
}

/// What was typed before a word processor or a PDF made `character` of it.
pub fn plain_form(character: char) -> Option<&'static str> {
    Some(match character {
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => "\"",
        '‘' | '’' | '‚' | '′' => "'",
        '‐' | '‑' | '‒' | '–' | '—' | '−' => "-",
        '…' => "...",
        '×' | '∗' => "*",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        _ => return None,
    })
}

/// A warning for each comment that seems to end at a line separator, but takes in what follows.
pub(super) fn separators_in_comments(lexicon: &Lexicon, text: &Text) -> Vec<Diagnostic> {
    if !text.contains_any(LINE_SEPARATORS) {
        return Vec::new();
    }
    let text = text.to_string();
    let comments = (lexicon.scan(&text)).filter(|(kind, _)| *kind == RoughToken::LineComment);
    let warnings = comments.filter_map(|(_, place)| {
        let comment = text[place.clone()].trim_end_matches(is_blank);
        let (_, first) = comment
            .char_indices()
            .find(|(_, found)| LINE_SEPARATORS.contains(found))?;
        let separators = comment.match_indices(LINE_SEPARATORS);
        let separators = separators.map(|(at, found)| range(at, at + found.len()));
        let edits: Vec<_> = separators
            .map(|within| TextEdit::replace(within + TextSize::new(place.start as u32), "\n"))
            .collect();
        let message = format!(
            "U+{:04X} is no line end, so the text after it is a part of this comment",
            u32::from(first)
        );
        Some(
            Diagnostic::new(&Code::LINE_SEPARATOR, edits[0].range, message)
                .with_help("write a plain line end in its place")
                .with_fix(Fix::new("Change to a line end", edits)),
        )
    });
    warnings.collect()
}
