//! The small changes that might mend a text where the parser fails, the likeliest first.

use text_size::TextRange;

use super::stuck::may_fit;
use super::{Opener, Stuck};
use crate::syntax::{Token, TokenKind};
use crate::text::is_invisible;
use crate::{Diagnostic, nearest};

/// At most this many constructs are suspected of lacking their closing token.
const MAX_SUSPECTS: usize = 6;

/// A change to a [`super::Draft`].
#[derive(Clone, Debug)]
pub struct Change {
    pub kind: ChangeKind,
    pub place: TextRange,
    pub new: String,
    /// What to report if the change is taken, in place of the usual words.
    pub error: Option<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChangeKind {
    Insert,
    /// Inserts the closing token of `opener`.
    Close {
        opener: TextRange,
    },
    Delete,
    Replace,
    /// Replaces a name with the keyword that it resembles.
    Respell,
    /// Deletes the invisible characters that split a word.
    Join,
    /// Replaces the place with as many [`super::RepairRules::endings`] as it takes to go on.
    Finish,
}

impl Change {
    pub fn new(kind: ChangeKind, place: TextRange, new: &str) -> Self {
        Self {
            kind,
            place,
            new: new.into(),
            error: None,
        }
    }

    pub fn insert_before(token: &Token<'_>, new: &str) -> Self {
        let place = TextRange::empty(token.range.start());
        Self::new(ChangeKind::Insert, place, new)
    }

    pub fn insert_after(token: &Token<'_>, new: &str) -> Self {
        Self::new(ChangeKind::Insert, TextRange::empty(token.range.end()), new)
    }

    /// Inserts `closer` after `token`, to close what `opener` began.
    pub fn close(opener: &Token<'_>, token: &Token<'_>, closer: &str) -> Self {
        let opener = opener.range;
        Self {
            kind: ChangeKind::Close { opener },
            ..Self::insert_after(token, closer)
        }
    }

    pub fn replace(token: &Token<'_>, new: &str) -> Self {
        Self::new(ChangeKind::Replace, token.range, new)
    }

    pub fn delete(token: &Token<'_>) -> Self {
        Self::new(ChangeKind::Delete, token.range, "")
    }

    pub fn finish(place: TextRange) -> Self {
        Self::new(ChangeKind::Finish, place, "")
    }

    pub fn with_error(self, error: Diagnostic) -> Self {
        Self {
            error: Some(error),
            ..self
        }
    }
}

impl Stuck<'_> {
    pub(super) fn changes(&self) -> Vec<Change> {
        let rules = self.language.rules();
        let (last, gap) = (self.before.last(), self.gap());
        let mut changes = self.joins();
        changes.extend(self.language.suggest(self));
        changes.extend(self.respellings());
        changes.extend(self.closings());
        let insertions = self.fitting(rules.insertions);
        changes.extend(insertions.map(|new| Change::new(ChangeKind::Insert, gap, new)));
        changes.extend(self.earlier_insertions());

        // Finishing a line keeps the names that were typed on it, and deleting one does not.
        let is_sign = |token: &&Token<'_>| token.kind == TokenKind::Punctuation;
        let deletable = || self.found.into_iter().chain(self.found.and(last));
        let finish = last.map(|_| Change::finish(gap));
        changes.extend(deletable().take_while(is_sign).map(Change::delete));
        changes.extend(finish.clone().filter(|_| self.at_line_end()));
        changes.extend(deletable().skip_while(is_sign).map(Change::delete));
        if let Some(found) = self.found {
            let replacements = self.fitting(rules.replacements);
            changes.extend(replacements.map(|new| Change::replace(found, new)));
        }
        changes.extend(finish.filter(|_| !self.at_line_end()));

        // The frame is not the user's to change.
        changes.retain(|change| {
            change.place.is_empty() || !self.draft.written(change.place).is_empty()
        });
        changes
    }

    /// Drops what is left of the line, but for a bracket that opens a block at its end.
    pub(super) fn skip_line(&self) -> Option<Change> {
        let found = self.found.filter(|found| self.is_written(found))?;
        let on_line = |token: &&Token<'_>| !token.starts_line && self.is_written(token);
        let mut last = self.rest[1..].iter().take_while(on_line).count();
        let brackets = self.language.rules().brackets;
        if last > 0 && brackets.iter().any(|pair| pair.0 == self.rest[last].text) {
            last -= 1;
        }
        Some(Change::finish(found.range.cover(self.rest[last].range)))
    }

    fn fitting(&self, texts: &'static [&'static str]) -> impl Iterator<Item = &'static str> {
        let fits = |text: &&str| may_fit(self.language, self.expected, text);
        texts.iter().copied().filter(fits)
    }

    fn joins(&self) -> Vec<Change> {
        let recent = &self.before[self.before.len().saturating_sub(2)..];
        let recent: Vec<_> = recent.iter().chain(self.found).collect();
        let gaps = recent
            .windows(2)
            .map(|pair| TextRange::new(pair[0].range.end(), pair[1].range.start()));
        gaps.filter(|gap| !gap.is_empty() && self.draft.text[*gap].chars().all(is_invisible))
            .map(|place| Change::new(ChangeKind::Join, place, ""))
            .collect()
    }

    fn respellings(&self) -> impl Iterator<Item = Change> {
        // The first word of a line passes for a name until the parser is well past it.
        let first = self.line().first();
        let first = first.filter(|_| self.line().len() > 1 && !self.at_line_end());
        let words = (self.found.into_iter().chain(self.before.last())).chain(first);
        let is_word =
            |token: &&Token<'_>| matches!(token.kind, TokenKind::Name | TokenKind::Variable);
        words
            .filter(is_word)
            .filter(|word| word.text.len() > 1)
            .filter_map(|word| {
                let keyword = nearest(word.text, self.language.rules().keywords.iter().copied())?;
                Some(Change::new(ChangeKind::Respell, word.range, keyword))
            })
    }

    /// The parser notices a missing closing token only much later. The indentation shows where it
    /// belongs: before the first line that is not indented under its opener.
    fn closings(&self) -> Vec<Change> {
        let enclosing = self.language.enclosing(self.before);
        let mut suspects: Vec<(Opener, usize)> = Vec::new();
        for (position, token) in self.before.iter().chain(self.found).enumerate() {
            let is_new = |open: &Opener| {
                (suspects.last()).is_none_or(|(last, _)| last.position != open.position)
            };
            if let Some(open) = enclosing[position].filter(is_new)
                && open.position > 0
                && self.leaves(token, open)
            {
                suspects.push((open, position));
            }
        }
        suspects.truncate(MAX_SUSPECTS);

        let mut changes = Vec::new();
        for &(open, position) in &suspects {
            let (opener, closer) = (&self.before[open.position], open.closer);
            let last = &self.before[position - 1];
            if last.text == ";" {
                changes.push(Change::close(opener, &self.before[position - 2], closer));
            }
            changes.push(Change::close(opener, last, &format!("{closer};")));
            changes.push(Change::close(opener, last, closer));
        }
        // A line that breaks off within a bracket may have taken the next line for its rest.
        let first_line_left = |(open, position): &&(Opener, usize)| {
            let later = self.before[open.position + 1..*position].iter();
            *position < self.before.len() && !later.clone().any(|token| token.starts_line)
        };
        if let Some((_, position)) = suspects.iter().rfind(first_line_left) {
            let end = self.before[position - 1].range.end();
            changes.push(Change::finish(TextRange::empty(end)));
        }
        changes
    }

    /// Whether `token` starts a line that, by its indentation, lies outside a construct.
    fn leaves(&self, token: &Token<'_>, open: Opener) -> bool {
        let opener = &self.before[open.position];
        let continuations = self.language.rules().continuations;
        let belongs = token.text == open.closer || continuations.contains(&token.text);
        token.starts_line
            && self.is_written(opener)
            && (token.indent < opener.indent || token.indent == opener.indent && !belongs)
    }

    fn earlier_insertions(&self) -> Vec<Change> {
        let rules = self.language.rules();
        let mut changes = Vec::new();
        // A grammar may forbid a space between a name and its `(`.
        if let Some(found) = self.found.filter(|found| found.text == "(") {
            let name = rules.placeholders.first();
            changes.extend(name.map(|name| Change::insert_before(found, name)));
        }
        let line = self.line();
        for token in (line.first().into_iter()).chain(line.last().filter(|_| line.len() > 1)) {
            let starters = rules.starters.iter();
            changes.extend(starters.map(|new| Change::insert_before(token, new)));
        }
        changes
    }
}
