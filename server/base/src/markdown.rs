//! Putting a user's text into the Markdown of a hover, so that it stays text.

use std::borrow::Cow;

/// Inline code that shows `text` as it is. Use it for anything that can hold a user's string or
/// quoted name, where a backtick would otherwise end the code and start markup.
pub fn code(text: &str) -> String {
    let text = visible(text).replace(['\n', '\r'], " ");
    let delimiter = "`".repeat(longest_backtick_run(&text) + 1);
    // Markdown takes one space off each side, which keeps a backtick apart from the delimiter.
    let space = if delimiter.len() > 1 || text.is_empty() {
        " "
    } else {
        ""
    };
    format!("{delimiter}{space}{text}{space}{delimiter}")
}

/// A block of code, in a fence that is longer than any run of backticks within it.
pub fn code_block(text: &str, language: &str) -> String {
    let fence = "`".repeat(longest_backtick_run(text).max(2) + 1);
    format!("{fence}{language}\n{}\n{fence}", visible(text))
}

fn longest_backtick_run(text: &str) -> usize {
    let runs = text.split(|character| character != '`');
    runs.map(str::len).max().unwrap_or(0)
}

/// Replaces each character that a terminal would obey, or that reverses the text around it, by one
/// that can be seen, such as `␛` for escape. Tabs and line ends stay.
pub fn visible(text: &str) -> Cow<'_, str> {
    let picture = |character: char| match character {
        '\t' | '\n' | '\r' => None,
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)),
        '\x7f' => Some('␡'),
        '\u{80}'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => Some('\u{fffd}'),
        _ => None,
    };
    if text.chars().all(|character| picture(character).is_none()) {
        return text.into();
    }
    text.chars()
        .map(|character| picture(character).unwrap_or(character))
        .collect()
}

/// Keeps the formatting of documentation, which may be a user's comment, but turns its HTML and
/// images into text. An editor would hide the one, and fetch the other from the network.
pub fn without_html_or_images(markdown: &str) -> String {
    let mut result = String::with_capacity(markdown.len());
    let mut rest = markdown;
    while let Some(position) = rest.find(['`', '\\', '<', '!']) {
        result += &rest[..position];
        rest = &rest[position..];
        let length = match rest.as_bytes() {
            [b'`', ..] => code_length(rest),
            [b'\\', next, ..] if next.is_ascii_punctuation() => 2,
            [b'<', next, ..] if next.is_ascii_alphabetic() || b"/!?".contains(next) => {
                result.push('\\');
                1
            }
            [b'!', b'[', ..] => {
                result += "!\\";
                rest = &rest[1..];
                1
            }
            _ => 1,
        };
        result += &rest[..length];
        rest = &rest[length..];
    }
    result + rest
}

/// The length of the code at the start of `text`, or of just its backticks if it is never closed.
/// Only a fenced block can go on past its line.
fn code_length(text: &str) -> usize {
    let run_at = |start: usize| {
        text[start..]
            .bytes()
            .take_while(|&byte| byte == b'`')
            .count()
    };
    let opening = run_at(0);
    let line_end = text.find(['\n', '\r']).filter(|_| opening < 3);
    let mut position = opening;
    while let Some(distance) = text[position..line_end.unwrap_or(text.len())].find('`') {
        let run = run_at(position + distance);
        position += distance + run;
        if run == opening {
            return position;
        }
    }
    opening
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_in_inline_code_can_end_it() {
        assert_eq!(code("rate"), "`rate`");
        assert_eq!(code("`a``\n\n*b*\x1b"), "``` `a``  *b*␛ ```");
        assert_eq!(code_block("a```", "sem"), "````sem\na```\n````");
    }

    #[test]
    fn html_and_images_become_text_outside_code() {
        for (written, shown) in [
            ("*a* < b! <i> ![x](y)", r"*a* < b! \<i> !\[x](y)"),
            ("`<i>` `` ` ![x](y) `` \\<i>", "`<i>` `` ` ![x](y) `` \\<i>"),
            ("\\`<i>` é\\", "\\`\\<i>` é\\"),
            ("` a\n\n<i> `", "` a\n\n\\<i> `"),
            ("```\n<i>\n```", "```\n<i>\n```"),
        ] {
            assert_eq!(without_html_or_images(written), shown);
        }
    }
}
