//! Finds where the items of a broken text start and end, from its tokens and its indentation.
//!
//! Positions count tokens, and an end is the position just past the last token.

use simlens_base::syntax::{ItemSyntax, Parser, Piece};
use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, nearest};

use super::ast::{Block, Type};
use super::recovery::SECTIONS;
use super::tokens::{ARROWS, IsAny, Token, TokenKind, visible_tokens};
use super::{GRAMMAR, Role, SealSyntax};
use crate::codes;

/// A line that starts with one of these goes on with the item before it.
#[rustfmt::skip]
pub const CONTINUATIONS: &[&str] = &[
    "=>", "⇒", "#", "⊕", "and", "∧", "or", "∨", "?", ":", ")", "]", "<", ">", "+", "*", "/", ",",
    ";", "||", "|{", "noaction", "env", "{",
];
/// How many tokens of a block tell what it is, if its keyword is missing.
const SAMPLE: usize = 40;

struct Splitter<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    pieces: Vec<Piece<'static, Role>>,
    errors: Vec<Diagnostic>,
    /// Whether the text ends in a comment that is never closed.
    is_cut_off: bool,
}

pub fn split(text: &str) -> (Vec<Piece<'static, Role>>, Vec<Diagnostic>) {
    let mut tokens = visible_tokens(text);
    let open_comment = tokens.pop_if(|token| token.kind == TokenKind::BadComment);
    let mut splitter = Splitter {
        text,
        tokens,
        pieces: Vec::new(),
        errors: Vec::new(),
        is_cut_off: open_comment.is_some(),
    };
    let mut next = 0;
    while next < splitter.tokens.len() {
        next = match splitter.head(next) {
            Some((block, body)) => splitter.block(block, next, body),
            None => splitter.add(next, splitter.section_end(next), Role::Section, None),
        };
    }
    let error = |comment| simlens_base::syntax::recovery::bad_token(&codes::SYNTAX, &comment).0;
    splitter.errors.extend(open_comment.map(error));
    (splitter.pieces, splitter.errors)
}

impl<'a> Splitter<'a> {
    fn text(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    fn kind(&self, at: usize) -> Option<TokenKind> {
        self.tokens.get(at).map(|token| token.kind)
    }

    fn is_name(&self, at: usize) -> bool {
        self.kind(at) == Some(TokenKind::Name)
    }

    fn is_word(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(Token::is_word)
    }

    fn starts_line(&self, at: usize) -> bool {
        self.tokens.get(at).is_none_or(|token| token.starts_line)
    }

    fn range(&self, start: usize, end: usize) -> TextRange {
        (self.tokens[start].range).cover(self.tokens[end - 1].range)
    }

    /// Adds the item that starts at `start`, and gives its end. That is `end`, unless those tokens do
    /// not parse and a later line of them looks like the start of another item.
    fn add(&mut self, start: usize, end: usize, role: Role, parent: Option<u32>) -> usize {
        let starts_item = |at: &usize| {
            let token = &self.tokens[*at];
            token.starts_line
                && token.indent <= self.tokens[start].indent
                && !token.is_any(CONTINUATIONS)
                && !matches!(role, Role::Head(_))
                && (token.text != "}" || role != Role::Section)
        };
        let is_list = self.text(start) == "actions" || self.text(start) == "{";
        let end = match (start + 1..end).find(starts_item) {
            Some(line) if !is_list && !self.parses(start, end, role) => line,
            _ => end,
        };
        self.pieces.push(Piece {
            parent,
            ..Piece::new(self.range(start, end), role)
        });
        end
    }

    fn parses(&self, start: usize, end: usize, role: Role) -> bool {
        let frame = SealSyntax.frame(role);
        let text = [
            frame.before,
            &self.text[self.range(start, end)],
            frame.after,
        ]
        .concat();
        Parser::new(&GRAMMAR).accept(&text).is_some()
    }

    /// A keyword counts only if it is not being misused as a name.
    fn starts_section(&self, at: usize) -> bool {
        let next = self.text(at + 1);
        let fits = match self.text(at) {
            "" => return true,
            "actions" | "ranges" => next == "{",
            "subject" => next == "module",
            "module" => self.is_word(at + 1) && self.text(at + 2) == "{",
            "environment" if at > 0 && self.text(at - 1) == "against" => return false,
            "environment" => {
                next != "require" && (self.is_name(at + 1) || matches!(next, "(" | "||" | "|{"))
            }
            "target" => matches!(next, "never" | "always" | "reach" | "expect"),
            // These are names too, so only what follows them can tell.
            "const" => return Type::from_keyword(next).is_some(),
            "formula" => return self.is_name(at + 1) && self.text(at + 2) == "=",
            "reward" => return self.is_name(at + 1) && self.text(at + 2) == "{",
            "view" => return self.kind(at + 1) == Some(TokenKind::String),
            _ => return false,
        };
        fits || self.starts_line(at)
    }

    fn starts_variable(&self, at: usize) -> bool {
        Type::from_keyword(self.text(at)).is_some()
            && (at == 0 || self.text(at - 1) != "const")
            && (self.is_name(at + 1) || self.starts_line(at))
    }

    /// The kind and the end of what looks like the head of a block, misspelt or not.
    fn head(&self, start: usize) -> Option<(Block, usize)> {
        let keyword = self.text(start);
        let declared = match keyword {
            "subject" | "module" => Some(Block::Module),
            "ranges" => Some(Block::Ranges),
            "reward" => Some(Block::Reward),
            "view" => Some(Block::View),
            "actions" | "environment" | "target" | "const" | "formula" => return None,
            _ => None,
        };
        // `module` may follow a misspelt `subject`, but any other section ends the head.
        let goes_on = |at: &usize| {
            let is_part = self
                .kind(*at)
                .is_some_and(|kind| kind != TokenKind::Punctuation);
            let is_next =
                self.starts_line(*at) || self.starts_variable(*at) || self.starts_section(*at);
            is_part
                && (*at == start
                    || !is_next
                    || (self.text(*at) == "module" && !self.starts_line(*at)))
        };
        let words = start + (start..start + 6).take_while(goes_on).count();
        if self.text(words) == "{" {
            return Some((
                declared.or_else(|| self.guess_block(start, words + 1))?,
                words + 1,
            ));
        }
        let is_end = |at: &usize| {
            self.starts_line(*at)
                || self.text(at - 1) == "{"
                || self.starts_variable(*at)
                || (*at >= words && declared != Some(Block::Module))
        };
        // The members of these start with a word too.
        let first = match declared? {
            Block::Ranges => return Some((Block::Ranges, start + 1)),
            Block::Reward | Block::View if words > start + 2 => {
                return Some((declared?, start + 2));
            }
            _ => start + 1,
        };
        Some((declared?, (first..).find(is_end)?))
    }

    /// What a block without a proper keyword is meant to be; `None` is a list of actions.
    fn guess_block(&self, start: usize, body: usize) -> Option<Block> {
        match nearest(self.text(start), SECTIONS.iter().copied()) {
            Some("subject" | "module") => return Some(Block::Module),
            Some("actions") => return None,
            _ => {}
        }
        let content = self.tokens[body..].iter().take(SAMPLE);
        let mut content = content.take_while(|token| token.text != "}");
        if self.text(body + 1) == "." && self.text(body + 3) == "in" {
            Some(Block::Ranges)
        } else if self.kind(body.wrapping_sub(2)) == Some(TokenKind::String) {
            Some(Block::View)
        } else if self.starts_variable(body) || content.clone().any(|token| token.is_any(ARROWS)) {
            Some(Block::Module)
        } else if content.any(|token| token.text == ":") {
            Some(Block::Reward)
        } else {
            (body > start + 1).then_some(Block::Module)
        }
    }

    fn block(&mut self, block: Block, start: usize, body: usize) -> usize {
        let head = self.pieces.len();
        let mut next = self.add(start, body, Role::Head(block), None);
        while self.text(next) != "}" {
            let is_inside = |at: usize| {
                self.tokens[at].indent > self.tokens[start].indent
                    || !self.starts_section(self.statement_end(at))
            };
            let (end, role) = match self.text(next) {
                "target" if block == Block::Module => (self.member_end(next, block), Role::Section),
                // These belong outside, which the checker says.
                "const" | "formula" if self.starts_section(next) && is_inside(next) => {
                    (self.statement_end(next), Role::Section)
                }
                _ if self.starts_section(next) => break,
                _ => (self.member_end(next, block), Role::Member(block)),
            };
            next = self.add(next, end, role, Some(head as u32));
        }
        if self.text(next) == "}" {
            next += 1;
        } else if !(self.is_cut_off && next == self.tokens.len()) && self.text(body - 1) == "{" {
            self.report_unclosed(head, start..body, next);
        }
        self.pieces[head].end = self.tokens[next - 1].range.end();
        next
    }

    fn report_unclosed(&mut self, head: usize, words: std::ops::Range<usize>, end: usize) {
        // A member that breaks off has an error of its own.
        let last = &self.pieces[self.pieces.len() - 1];
        let starts_last = |token: &Token| token.range.start() < last.own_range.start();
        let start = self.tokens.partition_point(starts_last);
        if self.pieces.len() > head + 1 && !self.parses(start, end, last.role) {
            return;
        }
        let what = match self.pieces[head].role {
            Role::Head(Block::Module) if words.len() > 1 => {
                format!("the module `{}`", self.text(words.end - 2))
            }
            _ => format!("`{}`", self.text(words.start)),
        };
        let place = self.tokens[end - 1].range;
        let fix = Fix::new("Insert `}`", [TextEdit::insert(place.end(), "\n}")]);
        let error = Diagnostic::new(
            &codes::SYNTAX,
            place,
            format!("expected `}}` to close {what}"),
        );
        self.errors.push(error.with_fix(fix));
    }

    /// The end of a section other than a block, or of text that is no section.
    fn section_end(&self, start: usize) -> usize {
        // Rules out of place are followed by the targets of their module.
        let mut in_module = false;
        let mut at = start + 1;
        while !self.starts_section(at) || (in_module && self.text(at) == "target") {
            in_module |= ARROWS.contains(&self.text(at));
            let is_over = matches!(self.text(at - 1), "}" | ";") && self.starts_line(at);
            if is_over && !in_module && self.tokens[at].indent <= self.tokens[start].indent {
                break;
            }
            at += 1;
        }
        at
    }

    /// Whether there is a `}` that ends a block, and is no slip for a `)`.
    fn closes_block(&self, at: usize) -> bool {
        self.text(at) == "}"
            && (self.starts_line(at) || self.starts_line(at + 1) || self.starts_section(at + 1))
    }

    fn member_end(&self, start: usize, block: Block) -> usize {
        match block {
            Block::Module if self.text(start) != "target" && !self.starts_variable(start) => {
                self.rule_end(start)
            }
            Block::Ranges => self.range_end(start),
            _ => self.statement_end(start),
        }
    }

    /// The end of a member that has no `;` but its last.
    fn statement_end(&self, start: usize) -> usize {
        let is_end = |at: &usize| {
            self.text(at - 1) == ";"
                || self.starts_section(*at)
                || self.starts_variable(*at)
                || self.closes_block(*at)
        };
        (start + 1..).find(is_end).unwrap_or(self.tokens.len())
    }

    fn rule_end(&self, start: usize) -> usize {
        let (mut in_branches, mut in_list) = (false, false);
        for at in start.. {
            let starts_next = self.starts_section(at) || self.starts_variable(at);
            if at > start && (starts_next || (!in_list && self.closes_block(at))) {
                return at;
            }
            match self.text(at) {
                "{" | "|{" => in_list = true,
                "}" | "}|" => in_list = false,
                "[" | "=>" | "⇒" => in_branches = true,
                ";" if !in_branches => return at + 1,
                ";" if self.text(at + 1) == "," => return at + 2,
                ";" if self.rule_follows(at + 1) || self.starts_other_line(at + 1) => {
                    return at + 1;
                }
                _ if self.starts_line(at + 1) => in_list = false,
                _ => {}
            }
        }
        self.tokens.len()
    }

    /// Whether a line starts here that cannot go on with a branch.
    fn starts_other_line(&self, at: usize) -> bool {
        let goes_on = CONTINUATIONS.contains(&self.text(at)) || self.text(at) == "this";
        self.starts_line(at) && !goes_on && self.text(at + 1) != "="
    }

    fn rule_follows(&self, start: usize) -> bool {
        let mut rest = self.tokens[start..].iter();
        rest.find(|token| token.is_any(&["[", ";", "#", "⊕", "}"]))
            .is_some_and(|token| token.text == "[")
    }

    /// The end of one entry of `ranges`.
    fn range_end(&self, start: usize) -> usize {
        let mut in_brackets = false;
        for at in start + 1.. {
            let starts_range =
                self.is_word(at) && self.text(at + 1) == "." && self.text(at + 3) == "in";
            let closes = if in_brackets {
                self.closes_block(at)
            } else {
                self.text(at) == "}"
            };
            if starts_range || closes || self.starts_section(at) {
                return at;
            }
            in_brackets = matches!(self.text(at), "[" | "(")
                || (in_brackets && !matches!(self.text(at), "]" | ")"));
        }
        self.tokens.len()
    }
}
