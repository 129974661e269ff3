//! The comment above a definition.

use simlens_base::TextSize;
use simlens_base::text::is_blank;

/// The blanks between the start of a line and `offset`, if nothing else stands there.
pub fn indentation(text: &str, offset: usize) -> Option<&str> {
    let before =
        text[..offset].trim_end_matches(|blank| is_blank(blank) && !matches!(blank, '\n' | '\r'));
    (before.is_empty() || before.ends_with(['\n', '\r'])).then(|| &text[before.len()..offset])
}

/// The comments on the lines directly above `offset`, the nearest first, each with its offset.
fn lines_above(text: &str, offset: TextSize) -> impl Iterator<Item = (usize, &str)> {
    let offset = usize::from(offset);
    let mut rest = indentation(text, offset).map_or("", |indent| &text[..offset - indent.len()]);
    std::iter::from_fn(move || {
        let without_end = rest
            .strip_suffix("\r\n")
            .or_else(|| rest.strip_suffix(['\n', '\r']))?;
        rest = &without_end[..without_end.rfind(['\n', '\r']).map_or(0, |end| end + 1)];
        let comment = without_end[rest.len()..].trim_start_matches(is_blank);
        comment
            .starts_with("--")
            .then(|| (without_end.len() - comment.len(), comment))
    })
}

pub fn start_with_comment(text: &str, offset: TextSize) -> TextSize {
    lines_above(text, offset)
        .last()
        .map_or(offset, |(start, _)| TextSize::new(start as u32))
}

/// The text of the comment above `offset`.
pub fn documentation(text: &str, offset: TextSize) -> String {
    let lines = lines_above(text, offset)
        .map(|(_, line)| line.trim_start_matches('-').trim_matches(is_blank));
    let mut lines: Vec<_> = lines.collect();
    lines.reverse();
    lines.join("\n").trim().into()
}
