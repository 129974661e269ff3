//! Reports mistakes within one token, such as a malformed word or a date that does not exist.

use simlens_base::syntax::{nesting_error, plain_form, stray_character};
use simlens_base::text::is_invisible;
use simlens_base::{Code, Diagnostic, Fix, SymbolKind, TextEdit, TextRange, TextSize};

use super::{Checker, Meaning, codes, surround};
use crate::syntax::date::Date;
use crate::syntax::token::{canonical_number, without_suffix};
use crate::syntax::{Expr, Kind};

impl Checker<'_> {
    /// Reports what is wrong wherever it stands, and tells whether `expr` is such a thing.
    pub(super) fn is_broken(&mut self, expr: &Expr, may_be_quoted: bool) -> bool {
        let diagnostic = match expr.kind {
            Kind::Malformed => self.malformed(expr, may_be_quoted),
            Kind::TooDeep => nesting_error(expr.range),
            Kind::StrayBracket => {
                self.about(&codes::SYNTAX, expr, "closes nothing")
                    .with_fix(Fix::new(
                        "Remove the bracket",
                        [TextEdit::delete(expr.range)],
                    ))
            }
            Kind::Comment => misplaced_comment(self.text, expr),
            _ => return false,
        };
        self.report(diagnostic);
        true
    }

    fn malformed(&self, token: &Expr, may_be_quoted: bool) -> Diagnostic {
        let error = |rest| self.about(&codes::SYNTAX, token, rest);
        match token.text.chars().next() {
            None if let Some(hidden) = self.hidden_character(&codes::SYNTAX, token) => hidden,
            Some('?') => error("is no variable: a word or a string must follow the `?`"),
            Some(':') => error("is no parameter name: a word or a string must follow the `:`"),
            Some('\\') => {
                error("has backslashes before its quotes, which belong only inside a string")
            }
            _ => {
                let diagnostic = error("is no word, number or date")
                    .with_help("a word cannot begin with a digit, `#`, `:`, `-` or `?`");
                match may_be_quoted && !token.text.ends_with('\\') {
                    true => diagnostic.with_fix(quoting(token)),
                    false => diagnostic,
                }
            }
        }
    }

    pub(super) fn number(&mut self, number: &Expr) {
        self.mention(number, Meaning::Plain(SymbolKind::Number));
        let plain = without_suffix(&number.text);
        let may_be_huge = plain.len() > 30 || plain.contains(['e', 'E']);
        if may_be_huge && canonical_number(plain).is_none() {
            self.report(self.about(&codes::SYNTAX, number, "is too large a number"));
        } else if plain.len() < number.text.len() {
            let warning = self.about(
                &codes::NON_STANDARD,
                number,
                "has a suffix that only JADE reads",
            );
            let fix = Fix::new(
                format!("Change to `{plain}`"),
                [TextEdit::replace(number.range, plain)],
            );
            self.report(
                warning
                    .with_help(format!("it is read as `{plain}`"))
                    .with_fix(fix),
            );
        }
    }

    pub(super) fn date(&mut self, date: &Expr) {
        self.mention(date, Meaning::Date);
        if let Some(flaw) = Date::read(&date.text).and_then(|date| date.flaw()) {
            self.report(self.about(&codes::SYNTAX, date, &format!("is no date: {flaw}")));
        }
    }

    /// Warns of a word that holds what a word processor makes of a plain character, and tells
    /// whether it did.
    pub(super) fn pasted_character(&mut self, word: &Expr) -> bool {
        let written = &self.text[word.range];
        if word.kind != Kind::Word || written.is_ascii() {
            return false;
        }
        let Some((character, plain)) = written
            .chars()
            .find_map(|next| Some((next, plain_form(next)?)))
        else {
            return false;
        };
        let rest = format!(
            "holds `{character}` (U+{:04X}), and is read as a word",
            u32::from(character)
        );
        let warning = self
            .about(&codes::PASTED_CHARACTER, word, &rest)
            .with_help(format!("word processors put it in place of `{plain}`"));
        let straight = straightened(&word.text);
        let fix = Fix::new(
            format!("Change to `{straight}`"),
            [TextEdit::replace(word.range, straight)],
        );
        self.report(warning.with_fix(fix));
        true
    }

    /// Reports curly quotes around several tokens, and tells whether there are none.
    pub(super) fn has_straight_quotes(&mut self, form: &Expr) -> bool {
        if self.text[form.range].is_ascii() {
            return true;
        }
        let mut tokens = form.descendants().filter(|token| !token.is_string());
        let is_one_quoted_word =
            |text: &str| text.chars().count() > 1 && text.ends_with(is_curly_quote);
        let opening = tokens
            .find(|word| word.text.starts_with(is_curly_quote) && !is_one_quoted_word(&word.text));
        let Some(opening) = opening.filter(|opening| opening.kind == Kind::Word) else {
            return true;
        };
        let quote = opening.text.chars().next().unwrap_or('“');
        let mut error = stray_character(&codes::SYNTAX, opening.range.start(), quote);
        let with_quotes = tokens
            .chain([opening])
            .filter(|token| token.text.contains(is_curly_quote));
        let edits = with_quotes.flat_map(|token| {
            let quotes = self.text[token.range].match_indices(is_curly_quote);
            quotes.map(|(offset, quote)| {
                let start = token.range.start() + TextSize::new(offset as u32);
                TextEdit::replace(TextRange::at(start, TextSize::of(quote)), "\"")
            })
        });
        error.fixes = vec![Fix::safe("Straighten the quotes", edits)];
        self.report(error);
        false
    }

    /// The diagnostic for the first character of a token that cannot be seen.
    fn hidden_character(&self, code: &'static Code, token: &Expr) -> Option<Diagnostic> {
        let mut characters = self.text[token.range].char_indices();
        let (offset, hidden) = characters.find(|(_, next)| is_invisible(*next))?;
        Some(stray_character(
            code,
            token.range.start() + TextSize::new(offset as u32),
            hidden,
        ))
    }

    /// The error for a string that quotes within it have cut into `first` and the items of `rest`.
    pub(super) fn inner_quotes(&self, first: &Expr, rest: &[Expr]) -> Option<Diagnostic> {
        let last = rest
            .last()
            .filter(|last| last.kind == Kind::String && first.kind == Kind::String)
            .filter(|last| last.closed && first.closed)?;
        let before_last = rest.iter().nth_back(1).unwrap_or(first);
        let touch = |left: &Expr, right: &Expr| left.range.end() == right.range.start();
        if !touch(first, &rest[0]) && !touch(before_last, last) {
            return None;
        }
        let one = TextSize::new(1);
        let inner = TextRange::new(first.range.end() - one, last.range.start() + one);
        let quotes = self.text[inner].match_indices('"');
        let escapes = quotes.map(|(offset, _)| {
            TextEdit::insert(inner.start() + TextSize::new(offset as u32), "\\")
        });
        let error = Diagnostic::new(
            &codes::SYNTAX,
            TextRange::at(inner.start(), one),
            "this `\"` ends the string too soon",
        );
        Some(
            error
                .with_help("a quote inside a string is written `\\\"`")
                .with_fix(Fix::new("Escape the inner quotes", escapes)),
        )
    }

    /// A word of a message, outside its content.
    pub(super) fn message_word(&mut self, word: &Expr, may_be_quoted: bool) {
        let written = &self.text[word.range];
        if word.is_string() || written.is_ascii() || self.pasted_character(word) {
            return;
        }
        if let Some(hidden) = self.hidden_character(&codes::NON_STANDARD, word) {
            return self.report(hidden);
        }
        let warning = self.about(
            &codes::NON_STANDARD,
            word,
            "is not ASCII, and JADE cannot read such a word back",
        );
        let can_be_fixed = may_be_quoted && !written.contains('"') && !written.ends_with('\\');
        self.report(if can_be_fixed {
            warning.with_fix(quoting(word))
        } else {
            warning
        });
    }
}

pub(crate) fn misplaced_comment(text: &str, comment: &Expr) -> Diagnostic {
    let mark = comment.opening();
    let message = format!("`{}` starts no comment inside a form", &text[mark]);
    Diagnostic::new(&codes::SYNTAX, mark, message)
        .with_help("comments stand between top-level forms; the rest of this line is skipped")
}

fn quoting(token: &Expr) -> Fix {
    Fix::safe("Put it in quotes", surround(token.range, "\"", "\""))
}

fn is_curly_quote(character: char) -> bool {
    plain_form(character) == Some("\"")
}

fn straightened(text: &str) -> String {
    text.chars()
        .map(|next| plain_form(next).map_or_else(|| next.to_string(), String::from))
        .collect()
}
