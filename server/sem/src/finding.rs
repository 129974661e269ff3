//! Diagnostics before they have a place in a file.

use std::sync::Arc;

use simlens_base::{Code, Diagnostic, Fix, TextEdit, TextRange};

use crate::scope::ItemId;
use crate::syntax::ast::Name;
use crate::{codes, excerpt};

/// A diagnostic whose ranges count from the start of its item.
#[derive(Clone, Debug)]
pub struct Finding {
    pub diagnostic: Diagnostic,
    pub elsewhere: Vec<Elsewhere>,
}

/// A fix or a note that lies outside the item. It gets its position only when it is shown, so that
/// an item need not be checked again when others move.
#[derive(Clone, Debug)]
pub enum Elsewhere {
    MakeMutable(ItemId),
    MakePublic(ItemId),
    /// Let this variable start as a double, if an integer literal is what makes it an integer.
    MakeDouble(ItemId),
    /// Import this feature into the item's class or feature.
    Import(Arc<str>),
    /// Put this text before the item.
    Define {
        name: Arc<str>,
        text: String,
    },
    /// Put this text after the last member of the class that the item is.
    AddMember(String),
    /// Where the first of two definitions has its name.
    FirstDefinition(ItemId, TextRange),
}

impl Finding {
    pub fn new(code: &'static Code, range: TextRange, message: impl Into<String>) -> Self {
        Diagnostic::new(code, range, message).into()
    }

    pub fn duplicate(name: &Name, first: ItemId, first_range: TextRange) -> Self {
        let message = format!("`{}` is defined twice", excerpt(&name.text));
        Self::new(&codes::DUPLICATE_DEFINITION, name.range, message)
            .and(Elsewhere::FirstDefinition(first, first_range))
    }

    pub fn and(mut self, elsewhere: Elsewhere) -> Self {
        self.elsewhere.push(elsewhere);
        self
    }
}

impl From<Diagnostic> for Finding {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            elsewhere: Vec::new(),
        }
    }
}

/// The error for a name that means nothing. `what` is what it should have been: `field`.
pub fn unknown(what: &str, name: &Name, nearest: Option<&str>) -> Diagnostic {
    let message = format!("unknown {what} `{}`", excerpt(&name.text));
    Diagnostic::new(&codes::UNKNOWN_NAME, name.range, message).with_suggestion(nearest)
}

/// `what` is the kind of variable that has the word: `a local`.
pub fn misplaced_synchronous(word: TextRange, what: &str) -> Diagnostic {
    let fix = Fix::new("Change to `mutable`", [TextEdit::replace(word, "mutable")]);
    let message = format!("{what} cannot be synchronous");
    Diagnostic::new(&codes::MISPLACED_ITEM, word, message)
        .with_help("only a variable of a class or a feature can")
        .with_fix(fix)
}
