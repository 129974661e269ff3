//! From a parse tree to a syntax tree, with a message for each syntax error. This knows no types.

pub mod ast;
mod expected;
mod expression;
mod habits;
mod lower;
mod pieces;
mod recover;
mod spellings;
pub mod tokens;
pub mod tree;

use simlens_base::syntax::{self, Parser};
use simlens_base::{Diagnostic, Parsed};

use lower::Lowering;
use recover::Frame;
pub use spellings::Spellings;
use tree::{Kind, flatten};

/// Reads a file. If its tree has errors, each definition is parsed again by itself, so that a
/// mistake costs only its own.
pub fn read<'a>(
    parsed: &'a Parsed,
    spellings: &'a Spellings<'a>,
) -> (ast::File<'a>, Vec<Diagnostic>) {
    let mut lowering = Lowering::new(spellings);
    match parsed.sound_tree() {
        Some(tree) => lowering.sections(flatten(tree, &parsed.text).root()),
        None => recover::read(&parsed.text, &mut lowering),
    }
    (lowering.file, lowering.errors)
}

/// Reads a text that should be one expression.
pub fn read_expression<'a>(
    text: &'a str,
    spellings: &'a Spellings<'a>,
) -> Result<ast::Expression<'a>, String> {
    let mut lowering = Lowering::new(spellings);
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
