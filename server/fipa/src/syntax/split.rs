//! Splits a file into items, each of which is parsed and checked by itself.
//!
//! An item of an SL file is a line with all the lines that are indented below it. A bracket that
//! closes on a later line joins the lines in between, so valid text may be laid out in any way,
//! while a form that never closes ends where its indentation says.

use simlens_base::TextRange;
use simlens_base::syntax::range;

use super::scan::{self, Token};

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Split {
    /// Each begins with its indentation. One that is left open takes in the white space after it.
    pub items: Vec<TextRange>,
    /// The comments between forms.
    pub comments: Vec<TextRange>,
    /// The stretches of other text between the messages of a log.
    pub skipped: Vec<TextRange>,
}

struct Item {
    start: usize,
    indent: usize,
    end: usize,
}

impl Split {
    pub fn of_knowledge_base(text: &str) -> Self {
        // Guessing at mistakes could misread valid text, so the first pass makes no guesses.
        (split(text, false).or_else(|| split(text, true))).unwrap_or_default()
    }

    /// The value in a comment such as `; language: fipa-sl1`, and that comment's position among
    /// those before the first form.
    pub fn stated(&self, text: &str, label: &str) -> Option<(usize, TextRange)> {
        let first_form = self.items.first().map(|item| item.start());
        let comments = self.comments.iter();
        let leading =
            comments.take_while(|comment| first_form.is_none_or(|at| comment.end() <= at));
        leading.enumerate().find_map(|(position, &comment)| {
            let written = text[comment].trim_end_matches(scan::is_space);
            let (key, value) = written.split_once(':')?;
            let key = key.strip_prefix([';', '#'])?.trim_start_matches(';');
            let value = value.trim_start_matches(scan::is_space);
            let end = usize::from(comment.start()) + written.len();
            let is_one_word = !value.is_empty() && !value.contains(scan::is_space);
            (is_one_word && key.trim_matches(scan::is_space).eq_ignore_ascii_case(label))
                .then(|| (position, range(end - value.len(), end)))
        })
    }
}

/// Gives `None` if something is left open and it may not guess where that was meant to end.
fn split(text: &str, may_guess: bool) -> Option<Split> {
    let (mut items, mut comments) = (Vec::<Item>::new(), Vec::new());
    let (mut open, mut previous, mut end) = (Vec::new(), Token::Close, 0);
    while let Some(start) = scan::next_start(text, end) {
        let indent = scan::indentation(text, start);
        let starts_item = items.last().is_none_or(|item| {
            indent.is_some_and(|indent| indent <= item.indent) && !text[start..].starts_with(')')
        });
        let is_in_form = open.last().is_some_and(|&bracket| {
            !may_guess || (!starts_item && items.last().is_some_and(|item| bracket >= item.start))
        });
        if !is_in_form && let Some(comment_end) = scan::comment_end(text, start) {
            comments.push(range(start, comment_end));
            end = comment_end;
            continue;
        }
        if starts_item {
            let indent = indent.unwrap_or(0);
            let start = start - indent;
            items.push(Item { start, indent, end });
        }
        let token;
        (token, end) = scan::token(text, start);
        let next_form = |limit| {
            let indent = items.last().map_or(0, |item| item.indent);
            scan::lines(text, start, limit)
                .find(|&(line, own)| own <= indent && text[line + own..].starts_with(['(', ';']))
                .map_or(limit, |(line, _)| line)
        };
        let touches = |next| next != ')' && !scan::is_space(next);
        match token {
            Token::Open => open.push(start),
            Token::Close => {
                if let Some(bracket) = open.pop() {
                    items.truncate(items.partition_point(|item| item.start <= bracket));
                }
            }
            Token::Semicolons if previous != Token::Open || end > start + 1 => {
                end = scan::line_end(text, start);
            }
            Token::Unclosed if !may_guess => return None,
            Token::Unclosed => end = next_form(end),
            // After a lost quote, each string ends where the next should begin, and touches it.
            Token::String if may_guess && text[end..].starts_with(touches) => end = next_form(end),
            _ if !is_in_form && text[start..].starts_with("/*") => end = next_form(text.len()),
            _ => {}
        }
        items.last_mut()?.end = end;
        previous = token;
    }
    if !open.is_empty() && !may_guess {
        return None;
    }
    let items = items.iter().map(|item| {
        let first_open = open.get(open.partition_point(|&bracket| bracket < item.start));
        if first_open.is_some_and(|&bracket| bracket < item.end) {
            let blanks = text[item.end..].len() - text[item.end..].trim_ascii_start().len();
            // The indentation of the next line belongs to the next item.
            let indent = scan::indentation(text, item.end + blanks)
                .filter(|_| item.end + blanks < text.len());
            range(
                item.start,
                item.end + blanks.saturating_sub(indent.unwrap_or(0)),
            )
        } else {
            range(item.start, item.end)
        }
    });
    Some(Split {
        items: items.collect(),
        comments,
        skipped: Vec::new(),
    })
}
