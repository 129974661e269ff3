//! Turns the tree of one item, which has no errors, into an [`Ast`].

mod expressions;
mod statements;

use simlens_base::syntax::{MAX_NESTING, ParsedItem, nesting_error};
use simlens_base::{Diagnostic, TextRange, TextSize};
use simlens_sim::deeper;
use tree_sitter::{Node, TreeCursor};

use super::ast::{Ast, Function, Member, Use, Variable, VariableKind, Word};
use super::scopes::Scopes;
use super::tree::{self, Children, Kind};
use crate::arena::Id;
use crate::{codes, words};

/// The one error that ends lowering: nesting past the limit, or a tree that the grammar cannot give.
type Lowered<T> = Result<T, Box<Diagnostic>>;

struct Lowering<'a> {
    parsed: &'a ParsedItem<'a>,
    cursor: TreeCursor<'a>,
    ast: Ast,
    diagnostics: Vec<Diagnostic>,
    scopes: Scopes,
    function: Option<Id<Function>>,
    depth: usize,
}

pub fn lower<'a>(parsed: &'a ParsedItem<'a>) -> Lowered<(Ast, Vec<Diagnostic>)> {
    let Some(first) = parsed.nodes.first() else {
        return Ok(Default::default());
    };
    let mut lowering = Lowering {
        parsed,
        cursor: first.walk(),
        ast: Ast::default(),
        diagnostics: Vec::new(),
        scopes: Scopes::default(),
        function: None,
        depth: 0,
    };
    lowering.scopes.open(TextSize::of(parsed.written));
    lowering.ast.top_level = lowering.statements(parsed.nodes)?;
    // Most items are tiny, and a file keeps thousands.
    lowering.ast.statements.shrink_to_fit();
    lowering.ast.expressions.shrink_to_fit();
    lowering.ast.variables.shrink_to_fit();
    lowering.ast.uses.shrink_to_fit();
    Ok((lowering.ast, lowering.diagnostics))
}

impl<'a> Lowering<'a> {
    fn range(&self, node: Node<'_>) -> TextRange {
        self.parsed.map.range(node.start_byte(), node.end_byte())
    }

    /// The text of a token, which is empty if a repair made the token up.
    fn text(&self, node: Node<'_>) -> &'a str {
        if self.range(node).is_empty() {
            return "";
        }
        &self.parsed.text[node.byte_range()]
    }

    /// The children that carry meaning.
    fn parts(&mut self, node: Node<'a>) -> Children<'a> {
        tree::children(&mut self.cursor, node, |kind| {
            !matches!(
                kind,
                Kind::Keyword | Kind::Punctuation | Kind::Comma | Kind::Comment
            )
        })
    }

    fn exactly<const N: usize>(&mut self, node: Node<'a>) -> Lowered<[Node<'a>; N]> {
        self.parts(node)
            .as_slice()
            .try_into()
            .map_err(|_| self.unreadable(node))
    }

    fn unreadable(&self, node: Node<'_>) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(
            &codes::SYNTAX,
            self.range(node),
            "this cannot be read",
        ))
    }

    /// Lowers what lies within the bracket or block that `node` opens.
    fn nested<T>(
        &mut self,
        node: Node<'_>,
        inner: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        if self.depth == MAX_NESTING {
            let start = self.range(node).start();
            let first = self.parsed.written[start.into()..].chars().next();
            let length = first.map_or_else(TextSize::default, TextSize::of);
            return Err(Box::new(nesting_error(TextRange::at(start, length))));
        }
        self.depth += 1;
        let result = deeper(|| inner(self));
        self.depth -= 1;
        result
    }

    fn word(&mut self, node: Node<'_>) -> Word {
        self.word_at(self.text(node), self.range(node))
    }

    fn word_at(&mut self, text: &str, range: TextRange) -> Word {
        let name = self.ast.names.intern(text);
        Word { name, range }
    }

    fn new_name(&mut self, node: Node<'_>) -> Word {
        let word = self.word(node);
        let text = self.ast.text(word);
        if words::is_keyword(text) {
            let message = format!("`{text}` is a keyword, so it cannot be a name");
            self.diagnostics
                .push(Diagnostic::new(&codes::SYNTAX, word.range, message));
        }
        word
    }

    fn use_of(&mut self, node: Node<'_>) -> Id<Use> {
        let word = self.word(node);
        let variable = self.scopes.find(word.name);
        self.ast.uses.add(Use {
            word,
            variable,
            in_function: self.function.is_some(),
            member: None,
        })
    }

    /// A use of a member of a list, which is written at `range`.
    fn use_of_member(&mut self, member: Member, range: TextRange) -> Id<Use> {
        let list = self.ast.text(self.ast.uses[member.list].word);
        let name = match member.index {
            Some(_) => format!("{list}.Get(…)"),
            None => format!("{list}.Sort(…)"),
        };
        let (word, nowhere) = (self.word_at(&name, range), TextRange::empty(range.start()));
        let variable = self.ast.variables.add(Variable {
            word: Word {
                range: nowhere,
                ..word
            },
            kind: VariableKind::Element,
            definition: nowhere,
            visible: nowhere,
            function: self.function,
            top_level: false,
            repeats: None,
        });
        self.ast.uses.add(Use {
            word,
            variable: Some(variable),
            in_function: self.function.is_some(),
            member: Some(member),
        })
    }

    fn define(
        &mut self,
        name: Node<'_>,
        kind: VariableKind,
        definition: TextRange,
    ) -> Id<Variable> {
        let word = self.new_name(name);
        let repeats = self
            .scopes
            .define(word.name, Id::new(self.ast.variables.len()));
        self.ast.variables.add(Variable {
            word,
            kind,
            definition,
            visible: TextRange::new(definition.end(), self.scopes.end().max(definition.end())),
            function: self.function,
            top_level: self.scopes.at_top_level(),
            repeats,
        })
    }
}
