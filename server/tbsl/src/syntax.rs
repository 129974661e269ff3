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
use simlens_base::{Diagnostic, TextRange};
use tree_sitter::{Parser, Tree};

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

pub fn read(text: &str, tree: &Tree) -> Syntax {
    let syntax = if tree::is_sound(tree) {
        lower::lower(text, tree, None)
    } else {
        read_broken(text)
    };
    syntax.unwrap_or_else(|too_deep| Syntax {
        diagnostics: vec![*too_deep],
        ..Syntax::default()
    })
}

/// Reads a text that is no file.
pub fn read_text(text: &str) -> Syntax {
    read(text, &parse(text))
}

fn read_broken(text: &str) -> Result<Syntax, Box<Diagnostic>> {
    let mut mended = mend::mend(text)?;
    let mut syntax = lower::lower(text, &parse(&mended.tokens.text), Some(&mended.tokens))?;
    syntax
        .diagnostics
        .retain(|diagnostic| !mended.damage.covers(diagnostic.range));
    syntax.diagnostics.append(&mut mended.errors);
    Ok(Syntax {
        damage: mended.damage,
        ..syntax
    })
}

fn parse(text: &str) -> Tree {
    let mut parser = Parser::new();
    parser
        .set_language(&tree::grammar())
        .expect("the grammar is generated for this tree-sitter");
    parser
        .parse(text, None)
        .expect("a parse that is not cancelled gives a tree")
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
