//! The one recovery from syntax errors.
//!
//! tree-sitter's own recovery depends on the edits that led to a text, can lose the rest of a file
//! to one slip, and does not say what was expected. So a broken item is *repaired* instead: the
//! parser is asked where it first fails, small changes are tried there, and the first change after
//! which the grammar accepts the item is taken. That change tells the user what is wrong, and the
//! repaired tree, which has no errors, is lowered like any other. This is local least-cost repair,
//! in the manner of Burke and Fisher, with the real parser as the only judge.
//!
//! A language implements [`Recovery`]: a table of the tokens worth trying, and advice for the
//! slips that it knows.

mod changes;
mod draft;
mod search;
mod stuck;
mod wording;

use text_size::TextRange;
use tree_sitter::Tree;

use super::{MAX_NESTING, Parser, Token, nesting_error};
use crate::{Code, Diagnostic};
pub use changes::{Change, ChangeKind};
pub use draft::{Draft, Frame, SourceMap};
pub use search::Effort;
pub use stuck::Stuck;
pub use wording::bad_token;

/// What a language tells the recovery. Only the first three methods are required.
pub trait Recovery {
    fn grammar(&self) -> &'static tree_sitter::Language;

    fn rules(&self) -> &'static RepairRules;

    /// The tokens of `text` without its comments, usually from a [`super::Lexer`].
    fn tokens<'a>(&self, text: &'a str) -> Vec<Token<'a>>;

    /// The error for a token that [`Token::is_bad`], and the text that takes its place.
    fn bad_token(&self, token: &Token<'_>) -> (Diagnostic, String) {
        bad_token(self.rules().code, token)
    }

    /// Changes to try before all others, for slips that another change would also mend, but with
    /// a worse message or a worse tree.
    fn suggest(&self, _stuck: &Stuck<'_>) -> Vec<Change> {
        Vec::new()
    }

    /// The error for a well-known slip, in place of the one that `change` would give.
    fn explain(&self, _stuck: &Stuck<'_>, _change: Option<&Change>) -> Option<Diagnostic> {
        None
    }

    /// What could stand here, in words such as `a statement`. By default the keywords and signs
    /// that fit are listed.
    fn expected(&self, _stuck: &Stuck<'_>) -> Option<String> {
        None
    }

    /// What one of the [`RepairRules::placeholders`] stands for here, such as `an expression`.
    fn missing(&self, _stuck: &Stuck<'_>, _placeholder: &str) -> &'static str {
        "a name"
    }

    /// The help of an error that says "expected …, found …".
    fn help(&self, _stuck: &Stuck<'_>, _found: &Token<'_>) -> Option<&'static str> {
        None
    }

    /// For each position from 0 to `tokens.len()`, the innermost construct that is open before it.
    /// A language overrides this if [`RepairRules::brackets`] cannot describe its blocks.
    fn enclosing(&self, tokens: &[Token<'_>]) -> Vec<Option<Opener>> {
        let brackets = self.rules().brackets;
        let mut open: Vec<Opener> = Vec::new();
        let mut enclosing = vec![None];
        for (position, token) in tokens.iter().enumerate() {
            if open.last().is_some_and(|last| last.closer == token.text) {
                open.pop();
            } else if let Some((_, closer)) = brackets.iter().find(|pair| pair.0 == token.text) {
                open.push(Opener { position, closer });
            }
            enclosing.push(open.last().copied());
        }
        enclosing
    }

    /// Whether the tree of a repair will do. A language can refuse one that holds two items.
    fn is_usable(&self, _tree: &Tree) -> bool {
        true
    }
}

/// The tokens that repairs are made of. An entry may be several tokens, such as `end;`.
pub struct RepairRules {
    /// The language's `syntax`.
    pub code: &'static Code,
    /// What stands in for a missing name or value. In the lowered item its range is empty.
    pub placeholders: &'static [&'static str],
    /// What may have been left out, the likeliest first. Placeholders must be listed too.
    pub insertions: &'static [&'static str],
    /// What may have been written as something else.
    pub replacements: &'static [&'static str],
    /// What may have been left out further back: before the last token, or at the line's start.
    pub starters: &'static [&'static str],
    /// A half-typed line is finished by adding the first of these that fits, again and again. So
    /// closing tokens come first, then placeholders, then what leads on to more.
    pub endings: &'static [&'static str],
    /// The words that a name may be a misspelling of.
    pub keywords: &'static [&'static str],
    /// Each opening bracket with its closing one.
    pub brackets: &'static [(&'static str, &'static str)],
    /// What may start a line within a construct without being indented under its opener.
    pub continuations: &'static [&'static str],
    /// tree-sitter reads a keyword as a name where the keyword does not fit. With the kind of a
    /// name and the reserved words given here, a repair counts that as an error.
    pub reserved: Option<(&'static str, &'static [&'static str])>,
}

/// A construct that is open.
#[derive(Clone, Copy, Debug)]
pub struct Opener {
    /// The position of its first token.
    pub position: usize,
    pub closer: &'static str,
}

/// A text after it has been parsed, and repaired if need be.
pub struct Repair {
    /// A tree without errors and the text that it is of, unless no repair was found.
    pub parsed: Option<(Tree, Draft)>,
    /// One for each separate mistake, and none if the text was correct. The first is the surest.
    pub errors: Vec<Diagnostic>,
    /// The lines that were changed or dropped. Whatever else is wrong in them may be our doing.
    pub damage: Vec<TextRange>,
}

/// Parses `text` within `frame`, and repairs it if the grammar refuses it. All ranges in the
/// result count into `text`.
pub fn parse_or_repair(
    language: &dyn Recovery,
    text: &str,
    frame: Frame<'_>,
    effort: Effort,
) -> Repair {
    let mut parser = Parser::new(language.grammar());
    let draft = Draft::framed(text, frame);
    let tokens = language.tokens(text);
    // A grammar may take in a comment that is never closed, so that it is read only once.
    let ends_badly =
        (tokens.last()).is_some_and(|last| last.is_bad() && last.text.starts_with("/*"));
    if let Some(tree) = parser.accept(&draft.text).filter(|_| !ends_badly) {
        return Repair {
            parsed: Some((tree, draft)),
            errors: Vec::new(),
            damage: Vec::new(),
        };
    }
    if let Some(bracket) = too_deep(language.rules(), &tokens) {
        return Repair {
            parsed: None,
            errors: vec![nesting_error(bracket)],
            damage: vec![super::range(0, text.len())],
        };
    }
    search::Search::new(language, parser, text, effort).repair(draft, &tokens)
}

/// The first bracket that nests past the limit.
fn too_deep(rules: &RepairRules, tokens: &[Token<'_>]) -> Option<TextRange> {
    let mut depth = 0usize;
    let deepest = tokens.iter().find(|token| {
        if rules.brackets.iter().any(|pair| pair.0 == token.text) {
            depth += 1;
        } else if rules.is_closer(token.text) {
            depth = depth.saturating_sub(1);
        }
        depth > MAX_NESTING
    });
    deepest.map(|token| token.range)
}

impl RepairRules {
    fn is_closer(&self, text: &str) -> bool {
        self.brackets.iter().any(|pair| pair.1 == text)
    }
}
