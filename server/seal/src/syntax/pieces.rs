//! Finds where the definitions of a broken file start and end, from its tokens alone.

use super::ast::Type;
use super::tokens::{Token, TokenKind};

pub const ARROWS: &[&str] = &["=>", "⇒"];

/// Positions count tokens. An end is the position just past the last token.
#[derive(Clone, Copy)]
pub struct Pieces<'t, 'a>(pub &'t [Token<'a>]);

impl<'a> Pieces<'_, 'a> {
    pub fn text(self, at: usize) -> &'a str {
        self.0.get(at).map_or("", |token| token.text)
    }

    fn is_word(self, at: usize) -> bool {
        self.0
            .get(at)
            .is_some_and(|token| token.kind == TokenKind::Word)
    }

    fn is_name(self, at: usize) -> bool {
        self.0.get(at).is_some_and(Token::is_name)
    }

    /// Whether a token is first on its line, after the end of something else.
    fn stands_first(self, at: usize) -> bool {
        at == 0 || (self.0[at].starts_line && matches!(self.text(at - 1), ";" | "{" | "}"))
    }

    /// A keyword counts only if it is not being misused as a name.
    pub fn starts_section(self, at: usize) -> bool {
        let next = self.text(at + 1);
        let fits = match self.text(at) {
            "" => return true,
            "actions" | "ranges" => next == "{",
            "subject" => next == "module",
            "module" => self.is_word(at + 1) && self.text(at + 2) == "{",
            "environment" => self.is_name(at + 1) || next == "(",
            "target" => matches!(next, "never" | "always" | "reach"),
            _ => return false,
        };
        fits || self.stands_first(at)
    }

    pub fn starts_variable(self, at: usize) -> bool {
        Type::from_keyword(self.text(at)).is_some()
            && (self.is_name(at + 1) || self.stands_first(at))
    }

    /// The end of what looks like the heading of a module, misspelt or not.
    pub fn heading_end(self, start: usize) -> Option<usize> {
        let words = (start..start + 4)
            .take_while(|at| self.is_word(*at))
            .count();
        let keyword = self.text(start);
        if matches!(keyword, "actions" | "ranges" | "environment" | "target") {
            return None;
        }
        let is_declared = matches!(keyword, "subject" | "module");
        // As after `enviroment C`; but `module` may follow a misspelt `subject`.
        let is_next = |at| self.starts_section(at) && (at, self.text(at)) != (start + 1, "module");
        let is_misspelt = words >= 2 && !(start + 1..start + words).any(is_next);
        if self.text(start + words) == "{" && (is_declared || is_misspelt) {
            return Some(start + words + 1);
        }
        let ends_line = |at: &usize| self.0.get(*at).is_none_or(|token| token.starts_line);
        let is_end =
            |at: &usize| ends_line(at) || self.text(at - 1) == "{" || self.starts_variable(*at);
        (start + 1..).find(is_end).filter(|_| is_declared)
    }

    /// The end of a section other than a module, or of text that is no section.
    pub fn section_end(self, start: usize) -> usize {
        // Rules out of place are followed by the targets of their module.
        let mut in_module = false;
        let mut at = start + 1;
        while !self.starts_section(at) || (in_module && self.text(at) == "target") {
            in_module |= ARROWS.contains(&self.text(at));
            at += 1;
        }
        at
    }

    /// Whether there is a `}` that ends a module or the ranges, and is no slip for a `)`.
    pub fn closes_block(self, at: usize) -> bool {
        self.text(at) == "}"
            && (self.0[at].starts_line || self.starts_section(at + 1) || self.0[at + 1].starts_line)
    }

    /// The end of a variable, rule or target.
    pub fn member_end(self, start: usize) -> usize {
        let may_be_rule = self.text(start) != "target" && !self.starts_variable(start);
        let mut in_branches = false;
        let mut in_list = false;
        for at in start.. {
            let starts_next = self.starts_section(at) || self.starts_variable(at);
            if at > start && (starts_next || (!in_list && self.closes_block(at))) {
                return at;
            }
            match self.text(at) {
                "{" | "|{" => in_list = true,
                "}" | "}|" => in_list = false,
                "[" | "=>" | "⇒" => in_branches = may_be_rule,
                ";" if !in_branches => return at + 1,
                ";" if self.text(at + 1) == "," => return at + 2,
                ";" if self.rule_follows(at + 1) || self.starts_other_line(at + 1) => {
                    return at + 1;
                }
                _ => {}
            }
        }
        self.0.len()
    }

    /// Whether a line starts here that cannot go on with a branch.
    fn starts_other_line(self, at: usize) -> bool {
        let goes_on =
            ["#", "⊕", "=>", "⇒", "<", ";", "noaction", "env", "this"].contains(&self.text(at));
        self.0.get(at).is_some_and(|token| token.starts_line)
            && !goes_on
            && self.text(at + 1) != "="
    }

    fn rule_follows(self, start: usize) -> bool {
        let mut rest = self.0[start..].iter();
        rest.find(|token| token.is_any(&["[", ";", "#", "⊕", "}"]))
            .is_some_and(|token| token.text == "[")
    }

    /// The end of one entry of `ranges`.
    pub fn range_end(self, start: usize) -> usize {
        let mut in_brackets = false;
        for at in start + 1.. {
            let starts_range = self.is_word(at) && self.text(at + 1) == ".";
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
        self.0.len()
    }
}
