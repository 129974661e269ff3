//! Small pieces of English, for messages.

use std::borrow::Cow;
use std::fmt::Display;

/// `1 round`, `2 rounds`, `2 queries`.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    match noun.strip_suffix("ry") {
        _ if count == "1" => format!("1 {noun}"),
        Some(stem) => format!("{count} {stem}ries"),
        None => format!("{count} {noun}s"),
    }
}

/// `a, b or c`.
pub fn listed(items: impl IntoIterator<Item = impl Display>, conjunction: &str) -> String {
    let mut items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() {
        last
    } else {
        format!("{} {conjunction} {last}", items.join(", "))
    }
}

/// The start of a text's first line, with `…` for the rest.
pub fn shortened(text: &str, characters: usize) -> Cow<'_, str> {
    let mut kept = text.char_indices().enumerate();
    match kept.find(|(count, (_, next))| *count == characters || matches!(next, '\n' | '\r')) {
        Some((_, (end, _))) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_fit_their_number() {
        let counts = [(1, "query"), (2, "query"), (0, "key")];
        let texts = counts.map(|(count, noun)| counted(count, noun));
        assert_eq!(texts, ["1 query", "2 queries", "0 keys"]);
        let lists = [&["a"][..], &["a", "b", "c"]].map(|items| listed(items, "or"));
        assert_eq!(lists, ["a", "a, b or c"]);
        let starts = ["éé", "ééé", "é\né"].map(|text| shortened(text, 2));
        assert_eq!(starts, ["éé", "éé…", "é…"]);
    }
}
