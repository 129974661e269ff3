//! Finds the messages in a log, among whatever else a console or one of JADE's tools wrote.
//!
//! Text between messages has no syntax, so its quotes and brackets count for nothing. A message is
//! known by its first words. It ends at its closing bracket, or else before the next message or
//! the next line of other text, so that a mistake or a cut costs no other message.

use simlens_base::syntax::range;
use simlens_base::text::{Decoded, decode, decode_with_raw_bytes};
use simlens_base::{Code, Diagnostic, TextRange, nearest};

use super::Split;
use super::scan::{self, Token, is_space};
use crate::vocabulary::{Parameter, Performative};

/// What wrote a log, as far as that matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    /// Messages, perhaps with any text between them.
    Plain,
    /// The DummyAgent's queue: the newest message comes first, and each has its length before it.
    Queue,
    /// Requests of the HTTP transport, whose headers and envelopes give lengths.
    Http,
}

impl Framing {
    pub fn of(text: &str, split: &Split) -> Self {
        let preamble = split.skipped.first().map_or("", |first| &text[*first]);
        let lines = preamble.split(['\n', '\r']).map(str::trim);
        let lines: Vec<_> = lines.filter(|line| !line.is_empty()).take(5).collect();
        let is_number = |line: &str| line.bytes().all(|byte| byte.is_ascii_digit());
        match lines[..] {
            [count, _date, "0" | "1", length] if is_number(count) && is_number(length) => {
                Self::Queue
            }
            ["0"] if split.items.is_empty() => Self::Queue,
            _ if preamble.contains("<payload-length>") => Self::Http,
            [request, ..] if request.starts_with("POST ") && request.contains(" HTTP/") => {
                Self::Http
            }
            _ => Self::Plain,
        }
    }

    /// Whether changing a message would falsify a length that stands in the file.
    pub fn states_lengths(self) -> bool {
        self != Self::Plain
    }
}

/// Reads the bytes of a log, in which the Sniffer may have written a binary content raw.
pub(crate) fn decode_log(bytes: &[u8]) -> Result<Decoded, Box<Diagnostic>> {
    const JAVA_SERIALISATION: [u8; 4] = [0xAC, 0xED, 0x00, 0x05];
    if bytes.starts_with(&JAVA_SERIALISATION) {
        let message = "the file holds Java objects, as a snapshot of JADE's Sniffer does";
        let error = Diagnostic::new(&Code::UNREADABLE, TextRange::default(), message);
        return Err(error
            .with_help("in the Sniffer, use \"Write Message List File\"")
            .into());
    }
    let holds_content = |text: &str| text.contains(":content");
    match (bytes.contains(&0)).then(|| decode_with_raw_bytes(bytes, holds_content)) {
        Some(Some(decoded)) => Ok(decoded),
        _ => decode(bytes).map_err(|not_text| not_text.diagnostic().into()),
    }
}

impl Split {
    pub fn of_log(text: &str) -> Self {
        let mut split = Self::default();
        let (mut end, mut line_indent, mut follows_text, mut is_skipping) = (0, 0, false, false);
        // The brackets that the text of this line has opened, as in a content that was printed.
        let mut depth = 0usize;
        while let Some(start) = scan::next_start(text, end) {
            let indent = scan::indentation(text, start);
            if let Some(indent) = indent {
                (line_indent, follows_text, depth) = (indent, false, 0);
            }
            let rest = &text[start..];
            if !follows_text && let Some(comment_end) = scan::comment_end(text, start) {
                end = comment_end;
                split.comments.push(range(start, end));
            } else if depth < 2 && starts_message(rest, follows_text) {
                end = message_end(text, start, line_indent);
                split.items.push(range(start - indent.unwrap_or(0), end));
                (follows_text, is_skipping) = (false, false);
            } else {
                let first = rest.ceil_char_boundary(1);
                let word = rest[first..].find(|next| next == '(' || is_space(next));
                end = word.map_or(text.len(), |length| start + first + length);
                depth += usize::from(rest.starts_with('('));
                depth = depth.saturating_sub(text[start..end].matches(')').count());
                match split.skipped.last_mut().filter(|_| is_skipping) {
                    Some(stretch) => *stretch = stretch.cover(range(start, end)),
                    None => split.skipped.push(range(start, end)),
                }
                (follows_text, is_skipping) = (true, true);
            }
        }
        split
    }
}

/// Whether `rest` begins with a message, even a misspelt or half-typed one. After other text on
/// its line, it takes more to tell a message from a remark in brackets.
fn starts_message(rest: &str, follows_text: bool) -> bool {
    let Some(inside) = rest.strip_prefix('(') else {
        let (word, after) = first_word(rest);
        let act = word.rsplit(|next: char| !next.is_ascii_alphabetic() && next != '-');
        let has_lost_bracket =
            starts_parameter(after) && (act.take(1)).any(|act| Performative::named(act).is_some());
        return has_lost_bracket || (!follows_text && rest.starts_with("/*"));
    };
    let (word, after) = first_word(inside);
    let line = after.trim_start_matches([' ', '\t']);
    let ends_line = line.is_empty() || line.starts_with(['\n', '\r']);
    if Performative::named(word).is_some() {
        return !follows_text || ends_line || line.starts_with(':');
    }
    let acts = || Performative::ALL.iter().map(|act| act.name);
    let is_half_typed = || {
        let is_begun = |act: &str| act.starts_with(&word.to_ascii_lowercase());
        (ends_line || line.starts_with(')'))
            && (acts().any(is_begun) || nearest(word, acts()).is_some())
    };
    starts_parameter(after) || starts_parameter(inside) || (!follows_text && is_half_typed())
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start_matches(is_space);
    let end = text.find(|next| matches!(next, '(' | ')' | '"') || is_space(next));
    text.split_at(end.unwrap_or(text.len()))
}

fn starts_parameter(text: &str) -> bool {
    let name = text.trim_start_matches(is_space).strip_prefix(':');
    name.is_some_and(|name| {
        let name = first_word(name).0;
        Parameter::named(Parameter::OF_MESSAGE, name).is_some()
    })
}

/// The end of the message at `start`, whose line is indented by `indent`.
fn message_end(text: &str, start: usize, indent: usize) -> usize {
    // A content can describe a message too. That one follows a space, or is indented.
    let is_next_message = |at: usize, in_content: bool| {
        let is_described = || {
            let line = scan::lines(text, start, at + 1).last();
            text[..at].ends_with([' ', '\t', '(', '\n', '\r'])
                && line.is_none_or(|(_, own)| own > indent)
        };
        let is_first = || text[..at].ends_with(['\n', '\r']);
        text[at..].starts_with('(')
            && starts_message(&text[at..], true)
            && !(in_content && !is_first() && is_described())
    };
    let mut depth = usize::from(!text[start..].starts_with('('));
    // Up to `trusted` the strings are right, so their lines are not text between messages.
    let (mut end, mut trusted, mut has_doubt) = (start, start, false);
    let (mut previous, mut in_content) = ("", false);
    let limit = loop {
        let Some(at) = scan::next_start(text, end) else {
            break text.len();
        };
        if at > start && is_next_message(at, in_content) {
            break at;
        }
        let token;
        (token, end) = scan::token(text, at);
        match token {
            Token::Open => depth += 1,
            Token::Close if depth > 1 => depth -= 1,
            // A bracket too many, or a lost `(`, closes the message before its end.
            Token::Close if goes_on(&text[end..]) => {}
            Token::Close => return end,
            Token::Semicolons if depth == 1 && !previous.starts_with(':') => {
                end = scan::line_end(text, at);
            }
            Token::String if ends_value(&text[end..], depth) => {
                trusted = if has_doubt { trusted } else { end };
            }
            Token::String | Token::Unclosed => {
                has_doubt = true;
                let brackets = text[at..end].match_indices('(');
                let mut starts = brackets.map(|(offset, _)| at + offset);
                if let Some(next) = starts.find(|&bracket| is_next_message(bracket, true)) {
                    break next;
                }
            }
            _ if depth == 1 && text[at..].starts_with(':') => {
                in_content = text[at..end].eq_ignore_ascii_case(":content");
            }
            _ => {}
        }
        previous = &text[at..end];
    };
    let is_other_text = |&(line, own): &(usize, usize)| {
        own <= indent && !text[line + own..].starts_with([':', '(', ')', '"'])
    };
    match scan::lines(text, trusted, limit).find(is_other_text) {
        Some((line, _)) => line,
        None if limit == text.len() => limit,
        None => text[..limit].trim_end_matches([' ', '\t']).len(),
    }
}

fn goes_on(after: &str) -> bool {
    after.starts_with('"')
        || after.trim_start_matches(is_space).starts_with(')')
        || starts_parameter(after)
}

/// Whether the text after a string shows that its closing quote is truly its own.
fn ends_value(after: &str, depth: usize) -> bool {
    after.trim_start_matches(is_space).starts_with([':', ')'])
        || (depth > 1 && after.starts_with(is_space))
}
