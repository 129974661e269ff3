//! The small changes that might mend a text where the grammar objects to it.

use simlens_base::{TextRange, nearest};

use super::keyword::{foreign_keyword, missing_keyword};
use super::repair::Stuck;
use super::stray;
use crate::syntax::HOLE;
use crate::syntax::nesting::{Construct, Nesting, Open};
use crate::syntax::tokens::{RESERVED, Token, tokens};

/// What may have been left out, the likeliest first.
const OMISSIONS: &[&str] = &[
    ";", ")", ",", "]", "}", "|]", "then", "do", "of", HOLE, "end;", "end", "done", "done;", "];",
    ");", "=", "->", "=>", ":", "to", "in", "|", "(", "[", "{", "-> _", "_ -> _", "_)",
];

/// What may have been written as something else.
const CONFUSIONS: &[&str] = &[
    "=", ";", ",", ")", "]", "}", "|]", "done", "then", "do", "=>", "->", ":", HOLE,
];

/// At most this many changes are tried further back than where the grammar objects.
const MAX_EARLIER: usize = 8;

pub struct Change {
    pub kind: ChangeKind,
    pub place: TextRange,
    pub new: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ChangeKind {
    Insert,
    /// Inserts a closing token where the indentation shows that one is missing.
    Close {
        opener: TextRange,
    },
    Delete,
    /// Deletes an `end` that, by its indentation, is not that of what it closes.
    Unclose,
    Replace,
    /// Replaces a name with the keyword that it resembles.
    Respell,
    /// Deletes what is invisible between two words.
    Join,
}

impl Change {
    fn new(kind: ChangeKind, place: TextRange, new: &str) -> Self {
        Self {
            kind,
            place,
            new: new.into(),
        }
    }

    fn after(kind: ChangeKind, token: &Token<'_>, new: &str) -> Self {
        Self::new(kind, TextRange::empty(token.range.end()), new)
    }
}

impl Stuck<'_> {
    /// What is worth trying, the likeliest first.
    pub fn changes(&self) -> Vec<Change> {
        let last = self.before.last();
        let mut changes = self.joins();
        changes.extend(self.well_known());
        for word in self
            .found
            .into_iter()
            .chain(last)
            .filter(|token| token.is_name() && token.text.len() > 1)
        {
            let keywords = RESERVED
                .iter()
                .copied()
                .chain(["before", "after", "list", "array"]);
            changes.extend(
                nearest(word.text, keywords)
                    .map(|keyword| Change::new(ChangeKind::Respell, word.range, keyword)),
            );
        }
        changes.extend(self.earlier());
        changes.extend(
            self.fitting(OMISSIONS)
                .map(|new| Change::new(ChangeKind::Insert, self.gap(), new)),
        );
        if let Some(found) = self.found {
            changes.extend(
                [found]
                    .into_iter()
                    .chain(last)
                    .map(|token| Change::new(ChangeKind::Delete, token.range, "")),
            );
            changes.extend(
                self.fitting(CONFUSIONS)
                    .map(|new| Change::new(ChangeKind::Replace, found.range, new)),
            );
        }
        // What frames a query or the head of a class is not the user's to change.
        changes.retain(|change| {
            change.place.is_empty() || !self.draft.written(change.place).is_empty()
        });
        changes
    }

    fn fitting(&self, texts: &'static [&'static str]) -> impl Iterator<Item = &'static str> {
        texts.iter().copied().filter(|text| {
            let first = tokens(text)[0].text;
            self.expected
                .contains(&if first == HOLE { "name" } else { first })
        })
    }

    /// Slips for which another change would work too, but say less.
    fn well_known(&self) -> Option<Change> {
        let on_one_line = || !self.before[1..].iter().any(|token| token.starts_line);
        match (self.before, self.found.map(|found| found.text)) {
            ([], _) if foreign_keyword(self.rest).is_some() => Some(Change::new(
                ChangeKind::Replace,
                self.found?.range,
                foreign_keyword(self.rest)?,
            )),
            ([], _) => missing_keyword(self.rest)
                .map(|keyword| Change::new(ChangeKind::Insert, self.gap(), keyword)),
            (_, Some(":=")) => Some(Change::new(ChangeKind::Replace, self.found?.range, "=")),
            ([.., comma], Some(")" | "}" | "|]")) if comma.text == "," => {
                Some(Change::new(ChangeKind::Delete, comma.range, ""))
            }
            ([first, .., last, semicolon], None)
                if first.text == "def" && semicolon.text == ";" && on_one_line() =>
            {
                Some(Change::after(
                    ChangeKind::Close {
                        opener: first.range,
                    },
                    last,
                    "end",
                ))
            }
            _ => None,
        }
    }

    fn joins(&self) -> Vec<Change> {
        let recent: Vec<_> = self
            .before
            .iter()
            .rev()
            .take(2)
            .rev()
            .chain(self.found)
            .collect();
        let gaps = recent
            .windows(2)
            .map(|pair| TextRange::new(pair[0].range.end(), pair[1].range.start()));
        let invisible = gaps.filter(|gap| stray::invisible(&self.draft.text, *gap).is_some());
        invisible
            .map(|place| Change::new(ChangeKind::Join, place, ""))
            .collect()
    }

    /// The grammar notices a closing token too few or too many only much later. The indentation
    /// shows where the mistake is.
    fn earlier(&self) -> Vec<Change> {
        let (mut changes, mut second_arm, mut suspected) = (Vec::new(), None, None);
        let mut nesting = Nesting::default();
        if self
            .before
            .first()
            .is_some_and(|first| first.text == "activity")
        {
            nesting.push(Construct::Activity, 0);
        }
        for (position, token) in self.before.iter().chain(self.found).enumerate() {
            let innermost = nesting
                .open
                .iter()
                .rev()
                .take(4)
                .find_map(|open| Some((open.token, open.construct.closer()?)));
            if let Some((opened, closer)) = innermost
                && opened > 0
                && suspected != Some(opened)
                && leaves(token, &self.before[opened], closer)
            {
                suspected = Some(opened);
                changes.extend(self.close_before(position, &self.before[opened], closer));
            }
            let closed = nesting
                .step(position, token.text)
                .filter(|_| token.text == "end");
            if closed.is_some_and(|closed| token.indent > self.before[closed.token].indent) {
                changes.extend(self.unclose(position, token));
            }
            if token.text == "|"
                && matches!(
                    nesting.open.last(),
                    Some(Open {
                        construct: Construct::Arms,
                        parts: 2,
                        ..
                    })
                )
            {
                second_arm = Some(position);
            }
        }
        changes.truncate(MAX_EARLIER);
        // The `;` after the first arm is what makes a `case` procedural.
        let first_arm = second_arm.filter(|_| {
            self.found
                .is_none_or(|found| matches!(found.text, "end" | "|"))
        });
        changes.extend(
            first_arm.map(|arm| Change::after(ChangeKind::Insert, &self.before[arm - 1], ";")),
        );
        changes
    }

    fn close_before(&self, position: usize, opener: &Token<'_>, closer: &str) -> Vec<Change> {
        let close = |after, new: &str| {
            Change::after(
                ChangeKind::Close {
                    opener: opener.range,
                },
                after,
                new,
            )
        };
        match &self.before[..position] {
            [.., last, semicolon] if semicolon.text == ";" && opener.text != "case" => {
                vec![close(last, closer)]
            }
            [.., last] => vec![close(last, &format!("{closer};")), close(last, closer)],
            [] => Vec::new(),
        }
    }

    /// For an `end` that is indented deeper than what it closes.
    fn unclose(&self, position: usize, end: &Token<'_>) -> Vec<Change> {
        let line_start = self.before[..position]
            .iter()
            .rposition(|token| token.starts_line)
            .filter(|_| !end.starts_line);
        let line = &self.before[line_start.unwrap_or(position)..position];
        let lost_def = line
            .first()
            .filter(|_| missing_keyword(line) == Some("def"));
        let lost_def = lost_def.map(|first| {
            Change::new(
                ChangeKind::Insert,
                TextRange::empty(first.range.start()),
                "def",
            )
        });
        let others = [
            Change::new(ChangeKind::Replace, end.range, "done"),
            Change::new(ChangeKind::Unclose, end.range, ""),
        ];
        lost_def.into_iter().chain(others).collect()
    }
}

/// Whether `token` starts a line that, by its indentation, lies outside what `opener` began.
fn leaves(token: &Token<'_>, opener: &Token<'_>, closer: &str) -> bool {
    let belongs = token.text == closer || matches!(token.text, "|" | "do" | "[");
    token.starts_line && (token.indent < opener.indent || token.indent == opener.indent && !belongs)
}
