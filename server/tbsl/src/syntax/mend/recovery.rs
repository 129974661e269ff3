//! Says what is wrong where the rules do not fit, and finds the place to go on from.

use simlens_base::{Diagnostic, Fix, TextEdit, TextRange, nearest};

use super::{Mender, flaws};
use crate::codes::{SYNTAX, UNKNOWN_NAME};
use crate::syntax::lexer::{Flaw, Token, TokenKind};
use crate::words::{self, KEYWORDS};

/// The most tokens that a guess looks at, so that many errors cost no more each than a few.
const LOOKAHEAD: usize = 200;

const ASSIGNMENT_HELP: &str = "to set an attribute, write `Attribute(object, (\"name\", value));`";

pub(super) fn brace_balance(token: &Token) -> isize {
    match token.kind {
        TokenKind::Sign("{") => 1,
        TokenKind::Sign("}") => -1,
        _ => 0,
    }
}

impl Mender<'_> {
    /// The keyword that the next word is, or is evidently meant for.
    pub(super) fn keyword(&self) -> Option<&'static str> {
        let word = self.text_of(self.peek());
        if self.peek().kind != TokenKind::Word || word == "Print" {
            return None;
        }
        if let Some(keyword) = KEYWORDS.into_iter().find(|keyword| *keyword == word) {
            return Some(keyword);
        }
        let is_name = matches!(self.ahead(1).kind, TokenKind::Sign("." | "->" | "="));
        if is_name || self.functions.contains(word) {
            return None;
        }
        if self.at_else_if() {
            return Some("Else");
        }
        nearest(word, KEYWORDS).filter(|keyword| *keyword == "Attribute" || !self.at_whole_call())
    }

    /// Whether the next word is one that other languages have for `Else If`.
    pub(super) fn at_else_if(&self) -> bool {
        let word = self.text_of(self.peek());
        let spellings = ["elseif", "else_if", "elsif", "elif"];
        spellings.iter().any(|one| one.eq_ignore_ascii_case(word))
            && self.ahead(1).kind == TokenKind::Sign("(")
            && !self.at_whole_call()
    }

    pub(super) fn resembles(&self, keyword: &str) -> bool {
        let word = self.text_of(self.peek());
        word == keyword || (!self.at_statement() && nearest(word, [keyword]).is_some())
    }

    pub(super) fn take_keyword(&mut self, keyword: &str) {
        let token = self.peek();
        let word = self.text_of(token);
        if word != keyword {
            let error =
                Diagnostic::new(&UNKNOWN_NAME, token.range, format!("unknown name `{word}`"));
            self.mended
                .errors
                .push(error.with_suggestion(Some(keyword)));
        }
        self.take(keyword);
    }

    fn upcoming(&self) -> impl Iterator<Item = &Token> {
        self.tokens[self.next..].iter().take(LOOKAHEAD)
    }

    /// Whether a word, its arguments and a `;` come next.
    fn at_whole_call(&self) -> bool {
        let mut depth = 0;
        let closing = self.upcoming().skip(1).position(|token| {
            depth += i32::from(token.kind == TokenKind::Sign("("));
            depth -= i32::from(token.kind == TokenKind::Sign(")"));
            depth <= 0
        });
        closing.is_some_and(|at| at > 0 && self.ahead(at + 2).kind == TokenKind::Sign(";"))
    }

    /// Whether the next tokens look like the start of a statement, and not like a value.
    pub(super) fn at_statement(&self) -> bool {
        let word = self.text_of(self.peek());
        self.peek().kind == TokenKind::Word
            && match self.ahead(1).kind {
                _ if words::is_keyword(word) => true,
                TokenKind::Sign("(") => !matches!(word, "Turn" | "Random"),
                TokenKind::Sign(".") => self.text_of(self.ahead(2)) != "Size",
                _ => false,
            }
    }

    fn at_boundary(&self) -> bool {
        let token = self.peek();
        let after_arrow = self.next > 0 && self.tokens[self.next - 1].kind == TokenKind::Sign("->");
        let at_keyword = words::is_keyword(self.text_of(token)) && !after_arrow;
        let starts_statement = (token.starts_line && self.at_statement()) || at_keyword;
        self.at_end() || brace_balance(&token) != 0 || starts_statement
    }

    pub(super) fn fail(&mut self, expected: &str) {
        let already_blamed =
            self.failed || self.peek().kind == TokenKind::Flaw(Flaw::UnclosedComment);
        self.failed = true;
        if !already_blamed {
            let error = self.flaw().unwrap_or_else(|| self.unexpected(expected));
            self.mended.errors.push(error);
        }
    }

    /// The next token's own error, or that of a missing quote, which upsets its whole line.
    fn flaw(&self) -> Option<Diagnostic> {
        let rest_of_line = self
            .upcoming()
            .skip(1)
            .take_while(|token| !token.starts_line);
        let unclosed = rest_of_line
            .last()
            .filter(|last| last.kind == TokenKind::Flaw(Flaw::UnclosedString));
        let unclosed = unclosed.filter(|_| !(self.peek().starts_line && self.at_boundary()));
        let previous = self.tokens[self.next.saturating_sub(1)];
        flaws::explain(self.text, *unclosed.unwrap_or(&self.peek()))
            .or_else(|| flaws::split_word(self.text, previous, self.peek()))
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let token = self.peek();
        let previous = self.tokens[self.next.saturating_sub(1)];
        let cut_short =
            self.at_end() || (token.starts_line && (expected == "`;`" || self.at_boundary()));
        let (range, message) = if cut_short {
            (
                previous.range,
                format!("expected {expected} after {}", self.describe(previous)),
            )
        } else {
            (
                token.range,
                format!("expected {expected}, found {}", self.describe(token)),
            )
        };
        let error = Diagnostic::new(&SYNTAX, range, message);
        let insert = |sign| {
            Fix::new(
                format!("Add `{sign}`"),
                [TextEdit::insert(previous.range.end(), sign)],
            )
        };
        let ends_here = cut_short || matches!(token.kind, TokenKind::Sign(";" | "{"));
        match (expected, token.kind) {
            (_, TokenKind::Sign("=")) => error.with_help(ASSIGNMENT_HELP),
            ("`;`", _) if self.at_boundary() || self.at_statement() => error.with_fix(insert(";")),
            ("`)`" | "`,` or `)`", _) if ends_here => error.with_fix(insert(")")),
            (_, TokenKind::Sign(")")) if previous.kind == TokenKind::Sign(",") => error.with_fix(
                Fix::new("Remove the comma", [TextEdit::delete(previous.range)]),
            ),
            (_, TokenKind::Word) if expected.ends_with("in double quotes") && !cut_short => {
                let quoted = TextEdit::replace(range, format!("\"{}\"", self.text_of(token)));
                error.with_fix(Fix::new("Put it in quotes", [quoted]))
            }
            ("`(`", _) if previous.kind == TokenKind::Word && self.is_after_dot() => {
                error.with_help("a method takes parentheses, and an attribute is read with `->`")
            }
            _ => error,
        }
    }

    fn is_after_dot(&self) -> bool {
        self.next >= 2 && self.tokens[self.next - 2].kind == TokenKind::Sign(".")
    }

    fn describe(&self, token: Token) -> String {
        match token.kind {
            TokenKind::String => "a string".into(),
            _ => format!("`{}`", self.text_of(token)),
        }
    }

    /// Ends the statement that starts with `first`.
    pub(super) fn end_statement(&mut self, first: Token) {
        if self.eat(";") {
            self.after_error = false;
            return;
        }
        let lacks_only_semicolon = !self.failed && !self.at_end() && self.at_statement();
        self.fail("`;`");
        if lacks_only_semicolon {
            self.failed = false;
        } else {
            self.skip_rest(first);
        }
        self.make_up(";");
    }

    /// Skips what is left of the failed statement that starts with `first`.
    pub(super) fn skip_rest(&mut self, first: Token) {
        if !self.skip_to_semicolon_on_line() {
            self.skip_until(|_| false);
        }
        self.resume(first);
    }

    /// A brace within a statement is skipped with it, unless some block needs that brace.
    fn skip_to_semicolon_on_line(&mut self) -> bool {
        let on_line =
            |token: &&Token| !token.starts_line && !words::is_keyword(self.text_of(**token));
        let is_semicolon = |token: &Token| token.kind == TokenKind::Sign(";");
        let Some(last) = self.upcoming().take_while(on_line).position(is_semicolon) else {
            return false;
        };
        let braces: isize = self.upcoming().take(last).map(brace_balance).sum();
        if braces != 0 && braces.signum() != self.unclosed_braces.signum() {
            return false;
        }
        self.unclosed_braces -= braces;
        (0..=last).for_each(|_| self.skip());
        true
    }

    /// Skips to a boundary, to where `stops` holds, or past a `;`. Gives whether it was the last.
    fn skip_until(&mut self, stops: impl Fn(&Self) -> bool) -> bool {
        while !self.at_boundary() && !stops(self) {
            let kind = self.peek().kind;
            self.skip();
            if kind == TokenKind::Sign(";") {
                return true;
            }
        }
        false
    }

    fn resume(&mut self, first: Token) {
        let start = first.range.start();
        self.mended
            .damage
            .add(self.text, TextRange::new(start, self.position.max(start)));
        self.failed = false;
        self.after_error = true;
    }

    /// Ends the head of a function, a branch or a loop. Gives whether a body can follow.
    pub(super) fn end_head(&mut self, first: Token) -> bool {
        if !self.failed {
            return true;
        }
        let at_then = |this: &Self| this.text_of(this.peek()) == "then";
        let mut ended = self.skip_until(at_then);
        // The semicolons of a head such as `For (i = 0; i < 9; i = i + 1)` end nothing.
        while ended && !self.peek().starts_line && !self.at_boundary() {
            ended = self.skip_until(at_then);
        }
        self.resume(first);
        !ended && !self.at_end() && !self.at("}")
    }

    /// Skips text that starts no statement.
    pub(super) fn skip_nonsense(&mut self) {
        let first = self.peek();
        if first.kind == TokenKind::Word {
            let message = format!(
                "expected a statement, found a use of `{}`",
                self.text_of(first)
            );
            let error = Diagnostic::new(&SYNTAX, first.range, message);
            self.mended.errors.push(error.with_help(ASSIGNMENT_HELP));
        } else if self.at(";") {
            return self.drop_semicolon();
        } else if !self.after_error {
            let message = format!("expected a statement, found {}", self.describe(first));
            let error = self
                .flaw()
                .unwrap_or_else(|| Diagnostic::new(&SYNTAX, first.range, message));
            self.mended.errors.push(error);
        }
        self.skip();
        if self.at_statement() {
            self.resume(first);
        } else {
            self.skip_rest(first);
        }
    }

    /// In `While (…) then { … }` or `While (…) do { … }` the block is the body.
    pub(super) fn drop_stray_word(&mut self) {
        let (token, next) = (self.peek(), self.ahead(1));
        let word = self.text_of(token);
        let is_stray = ["then", "do"]
            .iter()
            .any(|one| one.eq_ignore_ascii_case(word));
        if !is_stray || !matches!(next.kind, TokenKind::Word | TokenKind::Sign("{")) {
            return;
        }
        let message = format!("expected a statement, found `{word}`");
        let help = if word.eq_ignore_ascii_case("do") {
            "there is no `do`; leave it out"
        } else {
            "`then` follows only the condition of an `If`; leave it out"
        };
        let gap = TextRange::new(self.position, token.range.start());
        let is_blank = self.text[gap].trim().is_empty();
        let removed = if is_blank {
            gap.cover(token.range)
        } else {
            token.range
        };
        let fix = Fix::new(format!("Remove `{word}`"), [TextEdit::delete(removed)]);
        let error = Diagnostic::new(&SYNTAX, token.range, message);
        self.mended.errors.push(error.with_help(help).with_fix(fix));
        self.skip();
    }

    /// In `While (…); { … }` the block is the body.
    pub(super) fn drop_stray_semicolon(&mut self) {
        if self.at(";") && self.ahead(1).kind == TokenKind::Sign("{") {
            self.drop_semicolon();
        }
    }

    fn drop_semicolon(&mut self) {
        let range = self.peek().range;
        if !self.after_error {
            let error = Diagnostic::new(&SYNTAX, range, "expected a statement, found `;`");
            self.mended
                .errors
                .push(error.with_fix(Fix::new("Remove it", [TextEdit::delete(range)])));
        }
        self.after_error = true;
        self.skip();
    }

    pub(super) fn report_stray_else(&mut self) {
        if !self.after_error {
            let error = Diagnostic::new(&SYNTAX, self.peek().range, "this `Else` has no `If`");
            self.mended
                .errors
                .push(error.with_help("a branch of several statements needs `{ }`"));
        }
    }

    pub(super) fn stray_brace(&mut self) {
        if !self.after_error {
            let error = Diagnostic::new(&SYNTAX, self.peek().range, "this `}` closes no block");
            self.mended.errors.push(error);
        }
        self.unclosed_braces += 1;
        self.after_error = true;
        self.skip();
    }

    /// Where some block lacks its `}`: whether the indentation shows that it is the one of `owner`.
    pub(super) fn has_left_block(&self, owner: Token, indented: bool) -> bool {
        let token = self.peek();
        let outside = match token.kind {
            TokenKind::Sign("}") => token.indentation < owner.indentation,
            _ => indented && token.indentation <= owner.indentation,
        };
        self.unclosed_braces > 0
            && ((token.starts_line && outside) || self.text_of(token) == "Func")
    }

    /// Where some block lacks its `{`: whether the indentation shows that the next `}` is its.
    pub(super) fn closes_inner_block(&self, owner: Token) -> bool {
        let token = self.peek();
        self.unclosed_braces < 0 && token.starts_line && token.indentation > owner.indentation
    }
}
