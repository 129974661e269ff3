//! From tree-sitter's tree to an [`Ast`].
//!
//! Only trees without errors are lowered. Where a text has errors, `mend` says what they are and
//! makes the nearest sequence of tokens that is right, and the grammar parses that.

pub mod ast;
pub mod lexer;
mod lower;
mod mend;
mod names;
mod scopes;
pub mod tree;

use rustc_hash::FxHashSet;
use simlens_base::syntax::Parser;
use simlens_base::{Diagnostic, TextRange};
use tree_sitter::Tree;

use self::ast::Ast;
pub use self::names::Name;

/// What reading a text gives.
#[derive(Default)]
pub struct Syntax {
    pub ast: Ast,
    pub diagnostics: Vec<Diagnostic>,
    pub damage: Damage,
}

/// The statements that could not be read to their end.
#[derive(Default)]
pub struct Damage {
    /// In the order of the text.
    ranges: Vec<TextRange>,
    words: FxHashSet<String>,
}

/// `tree` is that of the text, if the grammar has no objection.
pub fn read(text: &str, tree: Option<&Tree>) -> Syntax {
    let syntax = match tree.filter(|tree| !tree::ends_in_open_comment(tree)) {
        Some(tree) => lower::lower(text, tree, None),
        None => read_broken(text),
    };
    syntax.unwrap_or_else(|too_deep| Syntax {
        diagnostics: vec![*too_deep],
        ..Syntax::default()
    })
}

/// Reads a text that is no file.
pub fn read_text(text: &str) -> Syntax {
    read(text, parser().accept(text).as_ref())
}

fn read_broken(text: &str) -> Result<Syntax, Box<Diagnostic>> {
    let mut mended = mend::mend(text)?;
    let mut syntax = lower::lower(
        text,
        &parser().parse(&mended.tokens.text),
        Some(&mended.tokens),
    )?;
    syntax
        .diagnostics
        .retain(|diagnostic| !mended.damage.covers(diagnostic.range));
    syntax.diagnostics.append(&mut mended.errors);
    Ok(Syntax {
        damage: mended.damage,
        ..syntax
    })
}

fn parser() -> Parser {
    Parser::new(&tree::grammar())
}

impl Damage {
    fn add(&mut self, text: &str, range: TextRange) {
        self.ranges.push(range);
        let words = text[range].split(|next| !lexer::is_word_character(next));
        self.words.extend(words.map(str::to_owned));
    }

    /// Whether `range` starts in a broken statement, which has its one error already.
    pub fn covers(&self, range: TextRange) -> bool {
        let later = self
            .ranges
            .partition_point(|broken| broken.start() <= range.start());
        later > 0 && range.start() < self.ranges[later - 1].end()
    }

    /// Whether a broken statement may have been meant to define or set `word`.
    pub fn mentions(&self, word: &str) -> bool {
        self.words.contains(word)
    }
}
