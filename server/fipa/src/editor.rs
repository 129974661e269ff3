//! What the editor asks of a file.

mod completion;
mod hover;

mod signature;
mod surroundings;
mod symbols;

use simlens_base::{Hint, HintKind, Runnable, RunnableKind, Symbol, SymbolKind, TextRange};

use crate::message::Message;
use crate::syntax::token::{is_keyword, is_word};
use crate::syntax::{Dialect, Document, Expr, Kind};
use crate::vocabulary::Sort;
pub(crate) use completion::completions;
pub(crate) use hover::describe;
pub(crate) use signature::signature;
pub(crate) use symbols::index;

pub(crate) fn runnables(document: &Document) -> Vec<Runnable> {
    if document.dialect == Dialect::Acl {
        let first = document.forms.iter().find(|form| form.kind == Kind::List);
        return Vec::from_iter(first.map(|first| Runnable {
            range: first.range,
            kind: RunnableKind::Run,
            target: None,
        }));
    }
    let answer = |(position, query): (usize, &Expr)| Runnable {
        range: query.range,
        kind: RunnableKind::Answer,
        target: Some(position.to_string()),
    };
    document.queries().enumerate().map(answer).collect()
}

/// The role of each expression, in a content that has several.
pub(crate) fn hints(document: &Document, range: TextRange) -> Vec<Hint> {
    let mut hints = Vec::new();
    let mut pending: Vec<_> = document.forms.iter().collect();
    while let Some(expr) = pending.pop() {
        if expr.range.intersect(range).is_none() {
            continue;
        }
        pending.extend(&expr.items);
        let (Some(performative), Some(expressions @ [_, _, ..])) =
            (Message(expr).performative(), Message(expr).expressions())
        else {
            continue;
        };
        let roles = expressions
            .iter()
            .zip(performative.content)
            .filter(|_| performative.content.len() > 1);
        hints.extend(
            roles
                .take_while(|(expression, (sort, _))| Sort::of(expression) == *sort)
                .map(|(expression, (_, role))| Hint {
                    offset: expression.range.start(),
                    label: format!("{role}:"),
                    kind: HintKind::Parameter,
                }),
        );
    }
    hints
}

pub(crate) fn check_name(symbol: &Symbol, name: &str) -> Result<(), String> {
    match symbol.kind {
        symbols::MESSAGE | symbols::QUERY => Err("a keyword cannot be renamed".into()),
        SymbolKind::Variable if name.strip_prefix('?').is_some_and(is_word) => Ok(()),
        SymbolKind::Variable => Err(format!(
            "`{name}` is no variable: that is a `?` and then a word"
        )),
        _ if is_keyword(name) => Err(format!("`{name}` is a keyword")),
        _ if is_word(name) => Ok(()),
        _ => Err(format!(
            "`{name}` is no word: that holds no space, bracket or quote, and begins with no digit, `#`, `:`, `-` or `?`"
        )),
    }
}
