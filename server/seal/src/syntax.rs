//! From a parse tree to a syntax tree, with a message for each syntax error. This knows no types.

pub mod ast;
mod expected;
mod expression;
mod lower;
mod pieces;
mod recover;
pub mod tokens;
pub mod tree;

use simlens_base::syntax::{self, Parser};
use simlens_base::{Diagnostic, Parsed};

use lower::Lowering;
use recover::Frame;
use tree::{FlatTree, Kind};

/// Reads a file. If its tree has errors, each definition is parsed again by itself, so that a
/// mistake costs only its own.
pub fn read(parsed: &Parsed) -> (ast::File<'_>, Vec<Diagnostic>) {
    let mut lowering = Lowering::default();
    match parsed.sound_tree() {
        Some(tree) => lowering.sections(FlatTree::new(tree, &parsed.text).root()),
        None => recover::read(&parsed.text, &mut lowering),
    }
    (lowering.file, lowering.errors)
}

/// Reads a text that should be one expression.
pub fn read_expression(text: &str) -> Result<ast::Expression<'_>, String> {
    let mut lowering = Lowering::default();
    let all = syntax::range(0, text.len());
    let tree = Frame::EXPRESSION.parse(&mut parser(), text, all, "");
    let expression = tree.and_then(|tree| {
        let target = tree.root().named().next()?;
        let bracket = target
            .named()
            .next()
            .filter(|node| node.kind() == Kind::Parenthesized)?;
        Some(lowering.expression(bracket.named().next()?))
    });
    match lowering.errors.pop() {
        Some(error) => Err(error.message),
        None => expression.ok_or_else(|| format!("`{text}` is not an expression")),
    }
}

pub fn grammar() -> tree_sitter::Language {
    tree_sitter_sem::SEAL.language.into()
}

fn parser() -> Parser {
    Parser::new(&grammar())
}
