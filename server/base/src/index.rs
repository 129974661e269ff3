//! The symbols and references of a file, which a language gives to the editor features.

use std::sync::Arc;

use text_size::TextRange;

use crate::FileRange;

/// What a file defines and refers to, in terms that know no language. Hover, definition,
/// references, rename, outlines, call hierarchy and semantic tokens are all made from this.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileIndex {
    /// A parent comes before its children.
    pub symbols: Vec<Symbol>,
    /// Every use of a symbol of any file, but not its definition. One range may have several targets.
    pub references: Vec<Reference>,
    /// Words that have a colour but no symbol: built-ins, and keywords within a string.
    pub tokens: Vec<Token>,
}

/// A symbol is identified by its file and `name_range`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: Arc<str>,
    pub kind: SymbolKind,
    /// The name where it is defined: exactly the text that a rename replaces.
    pub name_range: TextRange,
    /// The whole definition.
    pub range: TextRange,
    /// The position in `symbols` of the one that holds this.
    pub parent: Option<u32>,
    /// For the hover, as code, with the name and the type: `def sight:double`.
    pub signature: Arc<str>,
    /// Markdown.
    pub documentation: Arc<str>,
    /// The name of its type, where that is defined.
    pub type_definition: Option<FileRange>,
    /// Whether outlines and workspace searches list it. Locals are left out.
    pub listed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    /// Exactly the text that a rename replaces.
    pub range: TextRange,
    /// The symbol's file and `name_range`.
    pub target: FileRange,
    pub access: Access,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    /// The caller is the innermost listed symbol whose `range` holds the reference, or else the
    /// target of the last `Clause` before it.
    Call,
    /// The head of a rule that defines its target, apart from the declaration.
    Clause,
    /// The innermost listed symbol around the reference takes in the target, as a class imports
    /// a feature. Type hierarchies are made from this.
    Extend,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub range: TextRange,
    pub kind: SymbolKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Class,
    /// A group of definitions: a feature.
    Module,
    Type,
    Enumeration,
    EnumerationMember,
    Record,
    Field,
    Function,
    /// An activity, an action label, a message.
    Event,
    Object,
    Variable,
    Constant,
    Parameter,
    Keyword,
    Operator,
    String,
    Number,
    File,
}

impl Symbol {
    /// A listed symbol with no parent and nothing to say.
    pub fn new(
        name: impl Into<Arc<str>>,
        kind: SymbolKind,
        name_range: TextRange,
        range: TextRange,
    ) -> Self {
        Self {
            name: name.into(),
            kind,
            name_range,
            range,
            parent: None,
            signature: Arc::default(),
            documentation: Arc::default(),
            type_definition: None,
            listed: true,
        }
    }
}

impl FileIndex {
    /// Adds a symbol, and gives its position, to be the `parent` of others.
    pub fn add(&mut self, symbol: Symbol) -> u32 {
        self.symbols.push(symbol);
        self.symbols.len() as u32 - 1
    }
}
