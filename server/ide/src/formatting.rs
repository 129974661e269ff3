//! Formats a file, a range, or the line that is being typed. The whole file is always laid out, and
//! the edits outside the requested part are dropped. A file with a syntax error is left alone.

use simlens_base::text::{Unit, count_line_ends};
use simlens_base::{Db, SourceFile, TextEdit, TextRange, TextSize, parse, syntax};

pub fn format(db: &dyn Db, file: SourceFile) -> Option<Vec<TextEdit>> {
    if syntax::refusal(db, file).is_some() {
        return None;
    }
    Some(
        file.language(db)
            .layout(db, file)?
            .edits(&parse(db, file).text),
    )
}

/// Formats the lines that `range` touches, as they would be if the whole file were formatted.
pub fn format_range(db: &dyn Db, file: SourceFile, range: TextRange) -> Option<Vec<TextEdit>> {
    let mut edits = format(db, file)?;
    // A selection of whole lines ends at the start of the next one.
    let last = if range.is_empty() {
        range.end()
    } else {
        range.end() - TextSize::new(1)
    };
    let (start, end) = (
        line_around(db, file, range.start()).start(),
        line_around(db, file, last).end(),
    );
    let text_end = TextSize::of(&*parse(db, file).text);
    // An edit is the white space before a token, and belongs to that token's line.
    edits.retain(|edit| {
        let token = edit.range.end();
        (start..=end).contains(&token) || (token == text_end && range.end() == text_end)
    });
    Some(edits)
}

/// Formats the line up to a character that has just been typed, and moves nothing to another line.
pub fn format_typed(db: &dyn Db, file: SourceFile, offset: TextSize) -> Option<Vec<TextEdit>> {
    let mut edits = format(db, file)?;
    let (text, start) = (&parse(db, file).text, line_around(db, file, offset).start());
    edits.retain(|edit| {
        (start..offset).contains(&edit.range.end())
            && count_line_ends(&text[edit.range]) == count_line_ends(&edit.text)
    });
    Some(edits)
}

pub(crate) fn line_around(db: &dyn Db, file: SourceFile, offset: TextSize) -> TextRange {
    let text = file.text(db);
    text.line_range(text.position(offset, Unit::Character).line)
}
