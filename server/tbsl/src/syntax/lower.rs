//! Turns a tree without errors into an [`Ast`].

mod expressions;
mod statements;

use simlens_base::syntax::{MAX_NESTING, nesting_error, range_of};
use simlens_base::{Diagnostic, TextRange, TextSize};
use simlens_sim::deeper;
use tree_sitter::{Node, Tree, TreeCursor};

use super::Syntax;
use super::ast::{Ast, Function, Use, Variable, VariableKind, Word};
use super::mend::MendedTokens;
use super::scopes::Scopes;
use super::tree::{self, Children, Kind};
use crate::arena::Id;
use crate::{codes, words};

/// The one error that ends lowering: nesting past the limit, or a tree that the grammar cannot give.
type Lowered<T> = Result<T, Box<Diagnostic>>;

struct Lowering<'a> {
    text: &'a str,
    /// Set if the tree is not that of `text` but of its mended tokens.
    mended: Option<&'a MendedTokens>,
    cursor: TreeCursor<'a>,
    ast: Ast,
    diagnostics: Vec<Diagnostic>,
    scopes: Scopes,
    function: Option<Id<Function>>,
    depth: usize,
}

pub fn lower(text: &str, tree: &Tree, mended: Option<&MendedTokens>) -> Lowered<Syntax> {
    let mut lowering = Lowering {
        text,
        mended,
        cursor: tree.walk(),
        ast: Ast::default(),
        diagnostics: Vec::new(),
        scopes: Scopes::default(),
        function: None,
        depth: 0,
    };
    lowering.scopes.open(TextSize::of(text));
    lowering.ast.top_level = lowering.statements(tree.root_node())?;
    lowering.bind_later_definitions();
    Ok(Syntax {
        ast: lowering.ast,
        diagnostics: lowering.diagnostics,
        ..Syntax::default()
    })
}

impl<'a> Lowering<'a> {
    /// A function also sees the top-level names that are defined after it.
    fn bind_later_definitions(&mut self) {
        for used in self.ast.uses.iter_mut().filter(|used| used.in_function) {
            used.variable = used.variable.or_else(|| self.scopes.find(used.word.name));
        }
    }

    fn range(&self, node: Node<'_>) -> TextRange {
        self.mended
            .map_or_else(|| range_of(node), |mended| mended.original(range_of(node)))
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
            let first = self.text[start.into()..].chars().next();
            let length = first.map_or_else(TextSize::default, TextSize::of);
            return Err(Box::new(nesting_error(TextRange::at(start, length))));
        }
        self.depth += 1;
        let result = deeper(|| inner(self));
        self.depth -= 1;
        result
    }

    fn word(&mut self, node: Node<'_>) -> Word {
        self.word_at(self.range(node))
    }

    fn word_at(&mut self, range: TextRange) -> Word {
        Word {
            name: self.ast.names.intern(&self.text[range]),
            range,
        }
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
