//! Turns the change that mends a text into the error that the user reads.

use simlens_sim::words::{listed, shortened};
use text_size::{TextRange, TextSize};

use super::{Change, ChangeKind, Stuck};
use crate::syntax::{Token, TokenKind, plain_form, stray_character};
use crate::text::is_invisible;
use crate::{Code, Diagnostic, Fix, TextEdit};

const MAX_LISTED: usize = 5;

/// `change` is the one that mends the text, if any was found. `written` is the user's text.
pub(super) fn error(stuck: &Stuck<'_>, change: Option<&Change>, written: &str) -> Diagnostic {
    let own = change.and_then(|change| change.error.clone());
    if let Some(error) = own.or_else(|| stuck.language.explain(stuck, change)) {
        return error;
    }
    let Some(change) = change else {
        return stuck.unexpected();
    };
    let place = stuck.draft.written(change.place);
    let (old, new) = (excerpt(&written[place]), change.new.as_str());
    let first = (stuck.language.tokens(new).first()).map_or("", |first| first.text);
    let is_placeholder = stuck.language.rules().placeholders.contains(&first);
    match change.kind {
        ChangeKind::Finish if change.place == stuck.gap() && !stuck.at_line_end() => {
            stuck.unexpected()
        }
        ChangeKind::Insert | ChangeKind::Finish if first.is_empty() => stuck.unexpected(),
        ChangeKind::Insert | ChangeKind::Finish if is_placeholder => {
            let there = stuck.moved_to(change.place);
            there.expecting(stuck.language.missing(&there, first), true)
        }
        ChangeKind::Insert | ChangeKind::Finish => {
            let mut error = stuck.with_insertion(stuck.omission(change.place, first), change);
            // Nothing else could end the item.
            let is_safe = new == ";" && stuck.found.is_none();
            error.fixes.iter_mut().for_each(|fix| fix.safe = is_safe);
            error
        }
        ChangeKind::Close { opener } => {
            let last = stuck.moved_to(change.place).before.last();
            let message = format!(
                "expected `{first}` to close `{}`",
                &stuck.draft.text[opener]
            );
            let error = stuck
                .error(last.map_or(opener, |last| last.range), message)
                .with_label(format!("expected `{first}` after this"));
            stuck.with_insertion(error, change)
        }
        ChangeKind::Delete => stuck.removal(change.place, &old),
        ChangeKind::Replace if is_placeholder && stuck.found.is_some_and(Token::is_reserved) => {
            let message = format!("expected a name, found the reserved word `{old}`");
            (stuck.error(change.place, message)).with_help("choose another name")
        }
        ChangeKind::Replace if is_placeholder => {
            stuck.expecting(stuck.language.missing(stuck, first), false)
        }
        ChangeKind::Replace | ChangeKind::Respell => stuck
            .error(change.place, format!("expected `{new}`, found `{old}`"))
            .with_fix(stuck.change_to(change.place, new)),
        ChangeKind::Join => {
            let hidden = written[place].chars().next().unwrap_or('\u{200b}');
            Diagnostic {
                fixes: vec![Fix::new("Remove it", [TextEdit::delete(place)])],
                ..stray_character(stuck.language.rules().code, place.start(), hidden)
            }
        }
    }
}

/// The usual error for a token that [`Token::is_bad`], and the text that takes its place.
pub fn bad_token(code: &'static Code, token: &Token<'_>) -> (Diagnostic, String) {
    let first = token.text.chars().next().unwrap_or_default();
    let stray = || stray_character(code, token.range.start(), first);
    match token.kind {
        TokenKind::BadString => {
            let message = format!("expected `{first}` to close this string");
            let error = match first {
                '"' | '\'' => Diagnostic::new(code, token.range, message),
                _ => stray(),
            };
            (error, "\"\"".into())
        }
        TokenKind::BadComment if token.text.starts_with("/*") => {
            let opening = TextRange::at(token.range.start(), TextSize::of("/*"));
            let error = Diagnostic::new(code, opening, "this comment is never closed");
            (error.with_help("end it with `*/`"), " ".into())
        }
        // What cannot be seen does not part a word.
        _ if is_invisible(first) => (stray(), String::new()),
        _ => (stray(), plain_form(first).unwrap_or(" ").into()),
    }
}

fn excerpt(text: &str) -> String {
    shortened(text, 60).into()
}

impl<'a> Stuck<'a> {
    /// The error that lists what could stand here.
    pub fn unexpected(&self) -> Diagnostic {
        self.expecting(&self.alternatives(), false)
    }

    /// The error "expected `what`". What is left out at the end of a line (`is_omission`) is
    /// reported there, and not where the next line starts.
    pub fn expecting(&self, what: &str, is_omission: bool) -> Diagnostic {
        let last = self.before.iter().rfind(|token| self.is_written(token));
        let found = self.found.filter(|token| self.is_written(token));
        match (last, found) {
            (Some(last), _) if found.is_none_or(|found| is_omission && found.starts_line) => {
                let message = format!("expected {what} after `{}`", excerpt(last.text));
                self.error(last.range, message)
            }
            (_, Some(found)) => {
                let message = format!("expected {what}, found `{}`", excerpt(found.text));
                self.with_help(self.error(found.range, message), found)
            }
            _ => self.error(TextRange::default(), format!("expected {what}")),
        }
    }

    fn with_help(&self, error: Diagnostic, found: &Token<'_>) -> Diagnostic {
        let help = self.language.help(self, found).map(String::from);
        Diagnostic { help, ..error }
    }

    fn alternatives(&self) -> String {
        self.language.expected(self).unwrap_or_else(|| {
            let mut fitting = Vec::new();
            for kind in self.expected.iter().filter(|kind| self.is_spelt_out(kind)) {
                // A rule of the grammar may have the name of its keyword.
                let quoted = format!("`{kind}`");
                if fitting.len() < MAX_LISTED && !fitting.contains(&quoted) && self.fits(kind) {
                    fitting.push(quoted);
                }
            }
            if fitting.is_empty() {
                return "something else".into();
            }
            listed(fitting, "or")
        })
    }

    /// The same failure, seen from an earlier place.
    fn moved_to(&self, place: TextRange) -> Stuck<'a> {
        let accepted = (self.before).partition_point(|token| token.range.end() <= place.start());
        Stuck {
            before: &self.before[..accepted],
            found: self.before.get(accepted).or(self.found),
            ..*self
        }
    }

    fn omission(&self, place: TextRange, token: &str) -> Diagnostic {
        let there = self.moved_to(place);
        // A token that starts something belongs to what follows it, and others to what precedes.
        let rules = self.language.rules();
        let is_starter = rules.starters.contains(&token)
            || there.before.is_empty()
            || place.start() > there.gap().start();
        let starts_something = is_starter || rules.continuations.contains(&token);
        let mut error = there.expecting(&format!("`{token}`"), !starts_something);
        if is_starter {
            error.help = None;
        } else if let Some(Some(open)) = self.language.enclosing(there.before).last()
            && open.closer == token
            && there.at_line_end()
        {
            let opener = there.before[open.position].text;
            error.message = format!("expected `{token}` to close `{opener}`");
        }
        error
    }

    fn removal(&self, token: TextRange, old: &str) -> Diagnostic {
        let error = match self.found {
            Some(found) if found.range == token => self.unexpected(),
            Some(found)
                if found.range.start() >= token.end() && token.end() == self.gap().end() =>
            {
                let what = match self.language.rules().placeholders.first() {
                    Some(name) if old == "," => self.language.missing(self, name).into(),
                    _ => self.alternatives(),
                };
                let next = excerpt(found.text);
                let message = format!("expected {what} after `{old}`, found `{next}`");
                self.with_help(self.error(token, message), found)
            }
            _ => self.error(token, format!("unexpected `{old}`")),
        };
        let edit = TextEdit::delete(self.draft.written(token));
        error.with_fix(Fix::new(format!("Remove `{old}`"), [edit]))
    }

    /// Offers the insertion as a fix, unless it holds a placeholder that the user must fill.
    fn with_insertion(&self, error: Diagnostic, change: &Change) -> Diagnostic {
        let placeholders = self.language.rules().placeholders;
        let tokens = self.language.tokens(&change.new);
        if (tokens.iter()).any(|token| placeholders.contains(&token.text)) {
            return error;
        }
        let is_tight = |text: &str| text.starts_with([';', ',', ')', '}', ':', '(']);
        let mut new = String::new();
        for token in &tokens {
            if !new.is_empty() && !is_tight(token.text) {
                new.push(' ');
            }
            new.push_str(token.text);
        }
        let there = self.moved_to(change.place);
        let starts_next =
            (there.found).is_some_and(|next| next.range.start() == change.place.start());
        let follows_blank = there.before.is_empty() || change.place.start() > there.gap().start();
        let text = match () {
            _ if starts_next && follows_blank && new != "(" => format!("{new} "),
            _ if is_tight(&new) => new.clone(),
            _ => format!(" {new}"),
        };
        let edit = TextEdit::insert(self.draft.written(change.place).start(), text);
        error.with_fix(Fix::new(format!("Insert `{new}`"), [edit]))
    }
}
