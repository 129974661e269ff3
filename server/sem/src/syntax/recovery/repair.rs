//! Searches for the small changes after which the grammar accepts an item.

use simlens_base::syntax::range;
use simlens_base::{Diagnostic, TextRange, nearest};
use tree_sitter::Tree;

use super::probe::{Objection, probe};
use super::{Draft, stray, wording};
use crate::syntax::HOLE;
use crate::syntax::nesting::{Construct, Nesting};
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

const MAX_CHANGES: usize = 3;
const MAX_STRAYS: usize = 50;

/// The search parses at most this many bytes for an item, though always a few variants of it.
const BYTES_TO_TRY: usize = 1 << 17;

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
    Replace,
    /// Replaces a name with the keyword that it resembles.
    Respell,
    /// Deletes what is invisible between two words.
    Join,
}

/// A place where the grammar objects.
pub struct Stuck<'a> {
    pub draft: &'a Draft,
    /// The tokens that were accepted.
    pub before: &'a [Token<'a>],
    /// The one that was not, unless the text ended.
    pub found: Option<&'a Token<'a>>,
    pub expected: Vec<&'static str>,
}

/// The error of a text that does not parse, and the tree of its repair.
pub fn repair(mut draft: Draft, written: &str) -> (Diagnostic, Option<(Tree, Draft)>) {
    let mut error = tokens(written)
        .iter()
        .find(|token| token.is_bad())
        .map(stray::error);
    let strays: Vec<_> = tokens(&draft.text)
        .iter()
        .filter(|token| token.is_bad())
        .take(MAX_STRAYS)
        .map(|token| (token.range, format!(" {}", stray::replacement(token))))
        .collect();
    for (place, plain) in strays.iter().rev() {
        draft.replace(*place, plain);
    }

    let mut search = Search {
        trials: (BYTES_TO_TRY / draft.text.len().max(1)).clamp(8, 64),
    };
    let mut verdict = probe(&draft.text);
    let mut changes = 0;
    let repaired = loop {
        let objection = match verdict {
            Ok(tree) => break Some((tree, draft)),
            Err(objection) => objection,
        };
        let tokens = tokens(&draft.text);
        let stuck = Stuck::new(&draft, &tokens, objection);
        let best = if changes < MAX_CHANGES {
            search.best_change(&stuck)
        } else {
            None
        };
        error.get_or_insert_with(|| {
            wording::error(&stuck, best.as_ref().map(|best| &best.change), written)
        });
        let Some(best) = best else {
            break stuck.cut_short();
        };
        (draft, verdict) = (best.draft, best.verdict);
        changes += 1;
    };
    (
        error.unwrap_or_else(|| wording::unexplained(written)),
        repaired,
    )
}

struct Search {
    trials: usize,
}

struct Trial {
    change: Change,
    draft: Draft,
    verdict: Result<Tree, Objection>,
}

impl Search {
    /// The first change that makes the text parse, or else the one that gets it furthest.
    fn best_change(&mut self, stuck: &Stuck<'_>) -> Option<Trial> {
        let mut furthest = stuck
            .found
            .map_or(stuck.draft.text.len(), |found| found.range.end().into());
        let mut best = None;
        for change in stuck.changes().into_iter().take(self.trials) {
            self.trials -= 1;
            let new = if change.kind == ChangeKind::Join {
                String::new()
            } else {
                format!(" {} ", change.new)
            };
            let draft = stuck.draft.with(change.place, &new);
            let verdict = probe(&draft.text);
            let reached = match &verdict {
                Ok(tree) if super::items(tree).len() > 1 => continue,
                Ok(_) => {
                    return Some(Trial {
                        change,
                        draft,
                        verdict,
                    });
                }
                Err(objection) => {
                    (objection.offset + usize::from(change.place.len())).saturating_sub(new.len())
                }
            };
            if reached > furthest {
                furthest = reached;
                best = Some(Trial {
                    change,
                    draft,
                    verdict,
                });
            }
        }
        best
    }
}

impl<'a> Stuck<'a> {
    fn new(draft: &'a Draft, tokens: &'a [Token<'a>], objection: Objection) -> Self {
        let accepted =
            tokens.partition_point(|token| usize::from(token.range.end()) <= objection.offset);
        Self {
            draft,
            before: &tokens[..accepted],
            found: tokens.get(accepted),
            expected: objection.expected(),
        }
    }

    /// Just after the last token that was accepted.
    fn gap(&self) -> TextRange {
        TextRange::empty(
            self.before
                .last()
                .map(|last| last.range.end())
                .unwrap_or_default(),
        )
    }

    /// The token that would end the expression under way.
    pub fn awaited(&self) -> &'static str {
        match Nesting::after(self.before).innermost() {
            Some(Construct::Bracket(closer)) if closer != "]" => closer,
            Some(Construct::Condition) => "then",
            Some(Construct::LoopHead) => "do",
            Some(Construct::Subject) => "of",
            _ => ";",
        }
    }

    /// What is worth trying, the likeliest first.
    fn changes(&self) -> Vec<Change> {
        let change = |kind, place, new: &str| Change {
            kind,
            place,
            new: new.into(),
        };
        let fitting = |new: &&&str| {
            let first = tokens(new)[0].text;
            self.expected
                .contains(&if first == HOLE { "name" } else { first })
        };
        let last = self.before.last();
        let mut changes = self.joins();
        for word in self
            .found
            .into_iter()
            .chain(last)
            .filter(|token| token.is_name())
        {
            let keywords = RESERVED
                .iter()
                .copied()
                .chain(["before", "after", "list", "array"]);
            let keyword = nearest(word.text, keywords).filter(|_| word.text.len() > 1);
            changes.extend(keyword.map(|keyword| change(ChangeKind::Respell, word.range, keyword)));
        }
        changes.extend(self.closings());
        let omissions = OMISSIONS.iter().filter(fitting);
        let mut omissions: Vec<_> = omissions
            .map(|new| change(ChangeKind::Insert, self.gap(), new))
            .collect();
        if let Some(comma) =
            last.filter(|last| last.text == "," && self.found.is_some_and(closes_bracket))
        {
            omissions.insert(0, change(ChangeKind::Delete, comma.range, ""));
        }
        changes.append(&mut omissions);
        if let Some(found) = self.found {
            changes.push(change(ChangeKind::Delete, found.range, ""));
            changes.extend(last.map(|last| change(ChangeKind::Delete, last.range, "")));
            let confusions = CONFUSIONS.iter().filter(fitting);
            changes.extend(confusions.map(|new| change(ChangeKind::Replace, found.range, new)));
        }
        // What frames a query or the head of a class is not the user's to change.
        changes.retain(|change| {
            change.place.is_empty() || !self.draft.written(change.place).is_empty()
        });
        changes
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
            .map(|place| Change {
                kind: ChangeKind::Join,
                place,
                new: String::new(),
            })
            .collect()
    }

    /// The grammar misses a closing token only where the item ends. The user needs to know where it
    /// belongs: before the first line that is no longer indented under its opener.
    fn closings(&self) -> Vec<Change> {
        let mut changes = Vec::new();
        let mut nesting = Nesting::default();
        let mut suspected = None;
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
                && changes.len() < 6
            {
                suspected = Some(opened);
                changes.extend(self.close_before(position, self.before[opened].range, closer));
            }
            nesting.step(position, token.text);
        }
        changes
    }

    fn close_before(&self, position: usize, opener: TextRange, closer: &str) -> Vec<Change> {
        let close = |after: &Token<'_>, new: String| Change {
            kind: ChangeKind::Close { opener },
            place: TextRange::empty(after.range.end()),
            new,
        };
        match &self.before[..position] {
            // The `;` after the first arm is what makes a `case` procedural.
            [.., last] if &self.draft.text[opener] == "case" => {
                vec![
                    close(last, format!("{closer};")),
                    close(last, closer.into()),
                ]
            }
            [.., last, semicolon] if semicolon.text == ";" => vec![close(last, closer.into())],
            [.., last] => vec![
                close(last, closer.into()),
                close(last, format!("{closer};")),
            ],
            [] => Vec::new(),
        }
    }

    /// Drops the rest of the text and closes all that is open, so that the editor still knows the
    /// locals and the types up to here.
    fn cut_short(&self) -> Option<(Tree, Draft)> {
        let keyword = self.before.first()?.text;
        let nesting = Nesting::after(self.before);
        let closers = nesting.open.iter().rev().map(|open| match open.construct {
            Construct::Condition => "then _",
            Construct::LoopHead => "do _ done",
            Construct::Subject => "of | _ => _",
            Construct::Parameters => "-> _",
            construct => construct.closer().unwrap_or_default(),
        });
        let closers = closers.collect::<Vec<_>>().join(" ");
        let ending = match keyword {
            "activity" => "; end;",
            "def" | "transition" => ";",
            "agent" | "world" | "resource" => "= end;",
            _ => return None,
        };
        let rest = range(self.gap().start().into(), self.draft.text.len());
        ["", HOLE, "-> _", "_ -> _", ", _", "_, _", "to _", "_ to _"]
            .into_iter()
            .find_map(|filler| {
                let mut draft = self.draft.with(rest, "");
                draft.replace(self.gap(), &format!(" {filler} {closers} {ending}"));
                Some((super::probe::parse(&draft.text)?, draft))
            })
    }
}

fn closes_bracket(token: &Token<'_>) -> bool {
    matches!(token.text, ")" | "}" | "|]")
}

/// Whether `token` starts a line that, by its indentation, lies outside what `opener` began.
fn leaves(token: &Token<'_>, opener: &Token<'_>, closer: &str) -> bool {
    let belongs = token.text == closer || matches!(token.text, "|" | "do" | "[");
    token.starts_line && (token.indent < opener.indent || token.indent == opener.indent && !belongs)
}
