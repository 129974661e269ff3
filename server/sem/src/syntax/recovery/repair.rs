//! Searches for the small changes after which the grammar accepts an item.

use simlens_base::syntax::{Objection, Parser, range};
use simlens_base::{Diagnostic, TextRange};
use tree_sitter::Tree;

use super::changes::{Change, ChangeKind};
use super::{Draft, habits, stray, wording};
use crate::syntax::nesting::{Construct, Nesting};
use crate::syntax::tokens::{Token, tokens};
use crate::syntax::{GRAMMAR, HOLE};

const MAX_CHANGES: usize = 3;
const MAX_STRAYS: usize = 50;

/// The search parses at most this many bytes for an item, though always a few variants of it.
const BYTES_TO_TRY: usize = 1 << 17;

/// A place where the grammar objects.
pub struct Stuck<'a> {
    pub draft: &'a Draft,
    /// The tokens that were accepted.
    pub before: &'a [Token<'a>],
    /// The one that was not, unless the text ended.
    pub found: Option<&'a Token<'a>>,
    /// That one, and all after it.
    pub rest: &'a [Token<'a>],
    pub expected: Vec<&'static str>,
}

/// The error of a text that does not parse, and the tree of its repair.
pub fn repair(
    parser: &mut Parser,
    mut draft: Draft,
    written: &str,
) -> (Diagnostic, Option<(Tree, Draft)>) {
    let mut error = tokens(written)
        .iter()
        .find(|token| token.is_bad())
        .map(stray::error);
    let strays: Vec<_> = tokens(&draft.text)
        .iter()
        .filter(|token| token.is_bad())
        .take(MAX_STRAYS)
        .map(|token| (token.range, stray::stand_in(token)))
        .collect();
    for (place, plain) in strays.iter().rev() {
        draft.replace(*place, plain);
    }

    let mut search = Search {
        trials: (BYTES_TO_TRY / draft.text.len().max(1)).clamp(8, 64),
    };
    let mut verdict = parser.probe(&draft.text);
    let mut changes = 0;
    let repaired = loop {
        let objection = match verdict {
            Ok(tree) => break Some((tree, draft)),
            Err(objection) => objection,
        };
        let tokens = tokens(&draft.text);
        let stuck = Stuck::new(&draft, &tokens, objection);
        let best = if changes < MAX_CHANGES {
            search.best_change(parser, &stuck)
        } else {
            None
        };
        error.get_or_insert_with(|| {
            let change = best.as_ref().map(|best| &best.change);
            habits::error(&stuck)
                .unwrap_or_else(|| wording::error(&stuck.narrowed(parser), change, written))
        });
        let Some(best) = best else {
            break stuck.cut_short(parser);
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
    fn best_change(&mut self, parser: &mut Parser, stuck: &Stuck<'_>) -> Option<Trial> {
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
            let verdict = parser.probe(&draft.text);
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
            rest: &tokens[accepted..],
            expected: expected(objection.state),
        }
    }

    /// Whether an operand has just ended.
    pub fn expects_operator(&self) -> bool {
        self.expected.contains(&"+")
    }

    /// Where a message would list the expected tokens: without those that the parser, whose states
    /// serve several places each, would look at and then refuse.
    fn narrowed(&self, parser: &mut Parser) -> Self {
        let accepted = &self.draft.text[..self.gap().start().into()];
        let mut expected = self.expected.clone();
        if !self.expects_operator() && !expected.contains(&"name") {
            expected.retain(|kind| {
                !is_spelt_out(kind) || {
                    let verdict = parser.probe(&format!("{accepted} {kind}"));
                    verdict
                        .err()
                        .is_none_or(|next| next.offset > accepted.len())
                }
            });
        }
        Self { expected, ..*self }
    }

    /// Just after the last token that was accepted.
    pub fn gap(&self) -> TextRange {
        TextRange::empty(
            self.before
                .last()
                .map(|last| last.range.end())
                .unwrap_or_default(),
        )
    }

    /// The tokens that would end the expression under way.
    pub fn awaited(&self) -> Vec<&'static str> {
        let nesting = Nesting::after(self.before);
        let closer = nesting
            .open
            .iter()
            .rev()
            .find_map(|open| open.construct.closer());
        match nesting.innermost() {
            Some(Construct::Bracket(closer)) if closer != "]" => vec![",", closer],
            Some(Construct::Condition) => vec!["then"],
            Some(Construct::LoopHead) => vec!["do"],
            Some(Construct::Subject) => vec!["of"],
            _ => [";"].into_iter().chain(closer).collect(),
        }
    }

    /// Drops the rest of the text and closes all that is open, so that the editor still knows the
    /// locals and the types up to here.
    fn cut_short(&self, parser: &mut Parser) -> Option<(Tree, Draft)> {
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
                Some((parser.accept(&draft.text)?, draft))
            })
    }
}

/// The kinds of token that the parser would look at in a state. It may still refuse some of them.
fn expected(state: u16) -> Vec<&'static str> {
    let symbols = GRAMMAR.lookahead_iterator(state).into_iter().flatten();
    // Symbol 0 is the end of the text, which has the name of the keyword `end`.
    symbols
        .filter(|symbol| *symbol != 0)
        .filter_map(|symbol| GRAMMAR.node_kind_for_id(symbol))
        .collect()
}

/// Whether a kind of token is a sign or a reserved word, and so is its own text.
pub fn is_spelt_out(kind: &str) -> bool {
    kind != "→" && tokens(kind).iter().all(|token| !token.is_name())
}
