//! Searches for the changes after which the grammar accepts a text.
//!
//! Each round deals with the first place where the parser fails. The first change that makes the
//! whole text parse wins; if none does, the one that gets furthest is taken and the next round
//! starts. Where no change helps, the rest of the line is dropped, and at last the rest of the
//! text, so that the editor still knows the names up to there. The work is bounded by a count of
//! parses and never by a clock, so a text always gives the same result.

use std::cell::{Cell, RefCell};

use text_size::{TextRange, TextSize};
use tree_sitter::Tree;

use super::stuck::{lookahead, may_fit};
use super::{Change, ChangeKind, Draft, Recovery, Repair, Stuck, wording};
use crate::Diagnostic;
use crate::syntax::{ParseError, Parser, Token};
use crate::text::{is_blank, range};

const MAX_ROUNDS: usize = 12;
/// After this many changes to one line, it is more likely junk than a slip.
const MAX_CHANGES_IN_LINE: usize = 2;
const MAX_BAD_TOKENS: usize = 50;
/// The most tokens that are added to finish a line or a text.
const MAX_ENDINGS: usize = 16;
/// The search parses about this many bytes for a text, though always a few variants of it.
const BYTES_TO_TRY: usize = 1 << 20;

/// How hard to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// For a file with so many errors that it is hardly a model.
    Low,
    /// Finds the place of the first error, and tries no repair.
    Locate,
}

pub(super) struct Search<'a> {
    language: &'a dyn Recovery,
    parser: RefCell<Parser>,
    written: &'a str,
    effort: Effort,
    parses_left: Cell<usize>,
}

/// A change, and what the parser made of it.
struct Trial {
    change: Change,
    draft: Draft,
    verdict: Result<Tree, ParseError>,
    /// How far the parser got in the text before the change; `usize::MAX` if it accepted it all.
    reached: usize,
}

impl<'a> Search<'a> {
    pub fn new(
        language: &'a dyn Recovery,
        parser: Parser,
        written: &'a str,
        effort: Effort,
    ) -> Self {
        Self {
            language,
            parser: RefCell::new(parser),
            written,
            effort,
            parses_left: Cell::new(0),
        }
    }

    /// `tokens` are those of the text as it was written.
    pub fn repair(&self, mut draft: Draft, tokens: &[Token<'_>]) -> Repair {
        let mut repair = Repair {
            parsed: None,
            errors: Vec::new(),
            damage: Vec::new(),
        };
        self.replace_bad_tokens(&mut draft, tokens, &mut repair);
        self.allow_parses(400);
        let mut verdict = self.probe(&draft.text);
        let mut rounds = 0;
        repair.parsed = loop {
            let failure = match verdict {
                Ok(tree) => break Some((tree, draft)),
                Err(failure) => failure,
            };
            rounds += 1;
            match self.round(&draft, &failure, rounds == MAX_ROUNDS, &mut repair) {
                Some(trial) => (draft, verdict) = (trial.draft, trial.verdict),
                None => break None,
            }
        };
        let all = range(0, self.written.len());
        if repair.parsed.is_none() {
            repair.damage = vec![all];
        }
        if repair.errors.is_empty() {
            let code = self.language.rules().code;
            (repair.errors).push(Diagnostic::new(code, all, "this cannot be read"));
        }
        repair
    }

    fn allow_parses(&self, most: usize) {
        self.parses_left.set(match self.effort {
            Effort::Full => (BYTES_TO_TRY / self.written.len().max(1)).clamp(4, most),
            Effort::Low => 4,
            Effort::Locate => 0,
        });
    }

    fn replace_bad_tokens(&self, draft: &mut Draft, tokens: &[Token<'_>], repair: &mut Repair) {
        let bad = || tokens.iter().filter(|token| token.is_bad());
        if bad().next().is_none() {
            return;
        }
        for token in bad().take(MAX_BAD_TOKENS) {
            if !repair.is_damaged(token.range.start()) {
                repair.errors.push(self.language.bad_token(token).0);
                repair.damage.push(self.lines_of(token.range));
            }
        }
        let text = draft.text.clone();
        let mut bad = self.language.tokens(&text);
        bad.retain(|token| token.is_bad() && !draft.written(token.range).is_empty());
        for token in bad.iter().take(MAX_BAD_TOKENS).rev() {
            draft.replace(token.range, &self.language.bad_token(token).1);
        }
    }

    /// Reports the first failure of `draft`, and gets past it.
    fn round(
        &self,
        draft: &Draft,
        failure: &ParseError,
        is_last: bool,
        repair: &mut Repair,
    ) -> Option<Trial> {
        let tokens = self.language.tokens(&draft.text);
        let accepted =
            tokens.partition_point(|token| usize::from(token.range.end()) <= failure.offset);
        let stuck = Stuck {
            draft,
            before: &tokens[..accepted],
            found: tokens.get(accepted),
            rest: &tokens[accepted..],
            expected: &lookahead(self.language, failure.state),
            language: self.language,
            parser: &self.parser,
        };
        let place = stuck.found.map_or(stuck.gap(), |found| found.range);
        if self.effort == Effort::Locate {
            repair.errors.truncate(1);
            if repair.errors.is_empty() {
                repair.errors.push(stuck.expecting("something else", false));
            }
            return None;
        }
        let here = draft.written(place).start();
        let changes_here = repair.damage.iter();
        let changes_here = changes_here.filter(|lines| lines.contains_inclusive(here));
        let may_change = !is_last && changes_here.count() <= MAX_CHANGES_IN_LINE;

        let best = may_change
            .then(|| self.best_of(&stuck, stuck.changes()))
            .flatten();
        let change = best.as_ref().map(|best| &best.change);
        let is_misspelling = change.is_some_and(|change| change.kind == ChangeKind::Respell)
            && !repair.is_damaged(here);
        if repair.errors.is_empty() || is_misspelling || self.is_separate_mistake(&stuck, repair) {
            (repair.errors).push(wording::error(&stuck, change, self.written));
        }
        let trial = best
            .or_else(|| self.best_of(&stuck, stuck.skip_line().filter(|_| !is_last)))
            .or_else(|| self.cut_short(&stuck))?;
        let changed = draft.written(trial.change.place);
        repair.damage.push(self.lines_of(changed));
        Some(trial)
    }

    /// An earlier repair that was wrong shows as a failure right after it, or at a closing token.
    fn is_separate_mistake(&self, stuck: &Stuck<'_>, repair: &Repair) -> bool {
        let Some(found) = stuck.found.filter(|found| stuck.is_written(found)) else {
            return false;
        };
        let recent = stuck.before.iter().rev().take(2).chain([found]);
        let mut starts = recent.map(|token| stuck.draft.written(token.range).start());
        let closes_block = found.starts_line && self.language.rules().is_closer(found.text);
        !closes_block && !starts.any(|start| repair.is_damaged(start))
    }

    /// The first change that makes the text parse, or else the one that gets it furthest.
    fn best_of(
        &self,
        stuck: &Stuck<'_>,
        changes: impl IntoIterator<Item = Change>,
    ) -> Option<Trial> {
        let mut furthest = match stuck.found {
            Some(found) => usize::from(found.range.end()) - 1,
            None => stuck.draft.text.len(),
        };
        let mut best = None;
        for change in changes {
            // Dropping a token is no progress unless the next one is then accepted.
            let least = furthest.max(change.place.end().into());
            let trial = match change.kind {
                ChangeKind::Finish => self.finish(stuck.draft, change),
                _ => self.try_change(stuck.draft, change),
            };
            match trial {
                Some(trial) if trial.verdict.is_ok() => return Some(trial),
                Some(trial) if trial.reached > least => {
                    furthest = trial.reached;
                    best = Some(trial);
                }
                _ => {}
            }
        }
        best
    }

    /// Drops the rest of the user's text, and closes all that is open.
    fn cut_short(&self, stuck: &Stuck<'_>) -> Option<Trial> {
        stuck.before.iter().find(|token| stuck.is_written(token))?;
        let last = stuck.rest.iter().rfind(|token| stuck.is_written(token));
        let rest = last.map_or(stuck.gap(), |last| stuck.gap().cover(last.range));
        self.allow_parses(100);
        self.finish(stuck.draft, Change::finish(rest))
            .filter(|trial| trial.verdict.is_ok())
    }

    /// Adds endings one by one, each time the first that the parser accepts, until it accepts what
    /// follows them too. Gives the trial that got furthest.
    fn finish(&self, draft: &Draft, change: Change) -> Option<Trial> {
        let mut best = self.try_change(draft, change.clone())?;
        let mut expected = self.expected_after(&best);
        let mut added = String::new();
        for _ in 0..MAX_ENDINGS {
            if best.verdict.is_ok() {
                break;
            }
            let mut next = None;
            for ending in self.language.rules().endings {
                if (expected.as_ref()).is_some_and(|kinds| !may_fit(self.language, kinds, ending)) {
                    continue;
                }
                let is_spaced = !added.is_empty() && !ending.starts_with('(');
                let new = [added.as_str(), if is_spaced { " " } else { "" }, ending].concat();
                let Some(trial) = self.try_change(
                    draft,
                    Change {
                        new,
                        ..change.clone()
                    },
                ) else {
                    continue;
                };
                if next.is_none() && trial.reached >= change.place.end().into() && trial.reached > 0
                {
                    next = Some((trial.change.new.clone(), self.expected_after(&trial)));
                }
                if trial.reached > best.reached {
                    best = trial;
                }
                if best.verdict.is_ok() {
                    return Some(best);
                }
            }
            let Some(step) = next else { break };
            (added, expected) = step;
        }
        Some(best)
    }

    /// What the parser looks at just after a change, if that is where it failed.
    fn expected_after(&self, trial: &Trial) -> Option<Vec<&'static str>> {
        let failure = trial.verdict.as_ref().err()?;
        (trial.reached <= trial.change.place.end().into())
            .then(|| lookahead(self.language, failure.state))
    }

    /// Gives `None` if no parses are left, or if the language cannot use the tree.
    fn try_change(&self, draft: &Draft, change: Change) -> Option<Trial> {
        self.parses_left.set(self.parses_left.get().checked_sub(1)?);
        let (start, end): (usize, usize) = (change.place.start().into(), change.place.end().into());
        // Spaces keep the new tokens apart from their neighbours, except before a `(`.
        let space_before = |text: &str| if text.starts_with('(') { "" } else { " " };
        let new = match change.kind {
            ChangeKind::Join => String::new(),
            _ => [
                space_before(&change.new),
                &change.new,
                space_before(&draft.text[end..]),
            ]
            .concat(),
        };
        let mut draft = draft.clone();
        if change.kind == ChangeKind::Finish {
            // In two steps, so that the endings take no room and are not taken for what they drop.
            draft.replace(change.place, "");
            draft.replace(TextRange::empty(change.place.start()), &new);
        } else {
            draft.replace(change.place, &new);
        }
        let verdict = self.probe(&draft.text);
        let reached = match &verdict {
            Ok(tree) if !self.language.is_usable(tree) => return None,
            Ok(_) => usize::MAX,
            // The parser refused the new tokens, or failed before them.
            Err(failure) if failure.offset < start + new.trim_end().len() => 0,
            Err(failure) => end + failure.offset.saturating_sub(start + new.len()),
        };
        Some(Trial {
            change,
            draft,
            verdict,
            reached,
        })
    }

    fn probe(&self, text: &str) -> Result<Tree, ParseError> {
        let mut parser = self.parser.borrow_mut();
        let Some((kind, reserved)) = self.language.rules().reserved else {
            return parser.probe(text);
        };
        parser.probe_refusing(text, kind, |offset| {
            let rest = text.get(offset..).unwrap_or_default();
            let mut words = (rest.trim_start_matches(is_blank))
                .split(|next: char| next != '_' && !next.is_alphanumeric());
            words.next().is_some_and(|word| reserved.contains(&word))
        })
    }

    /// The whole lines of the written text that `place` touches.
    fn lines_of(&self, place: TextRange) -> TextRange {
        let (before, after) = (
            &self.written[..place.start().into()],
            &self.written[place.end().into()..],
        );
        let start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let length = after.find(['\n', '\r']).unwrap_or(after.len());
        range(start, usize::from(place.end()) + length)
    }
}

impl Repair {
    fn is_damaged(&self, offset: TextSize) -> bool {
        (self.damage.iter()).any(|lines| lines.contains_inclusive(offset))
    }
}
