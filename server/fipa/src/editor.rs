//! Answers the editor's requests: hover, completion, signatures, the index, lenses and hints.

mod completion;
mod hover;
mod signature;
mod surroundings;
mod symbols;

use simlens_base::{
    Db, Hint, HintKind, Runnable, RunnableKind, SourceFile, Symbol, SymbolKind, TextRange,
};

use crate::items::{Placed, items, outline};
use crate::message::Message;
use crate::syntax::token::{is_keyword, is_word};
use crate::syntax::{Dialect, Expr};
use crate::vocabulary::Sort;
pub(crate) use completion::completions;
pub(crate) use hover::describe;
pub(crate) use signature::signature;
pub(crate) use symbols::index;

pub(crate) fn runnables(db: &dyn Db, file: SourceFile) -> Vec<Runnable> {
    if outline(db, file).dialect == Dialect::Acl {
        return Vec::from_iter(messages(db, file).next().map(|(item, first)| Runnable {
            range: first.range + item.start(),
            kind: RunnableKind::Run,
            target: None,
        }));
    }
    let answer = |(position, (item, query)): (usize, (Placed<'_>, &Expr))| Runnable {
        range: query.range + item.start(),
        kind: RunnableKind::Answer,
        target: Some(position.to_string()),
    };
    queries(db, file).enumerate().map(answer).collect()
}

/// The messages of a log in the order of the text, each with its item.
fn messages(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = (Placed<'_>, &Expr)> {
    (items(db, file).iter()).filter_map(move |&item| Some((item, item.message(db)?)))
}

/// The queries of an SL file, each with its item.
fn queries(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = (Placed<'_>, &Expr)> {
    items(db, file).iter().flat_map(move |&item| {
        let expressions = item.forms(db).iter().flat_map(Expr::expressions);
        (expressions.filter(|expression| expression.is_query())).map(move |query| (item, query))
    })
}

/// The role of each expression, in a content that has several.
pub(crate) fn hints(db: &dyn Db, file: SourceFile, range: TextRange) -> Vec<Hint> {
    let mut hints = Vec::new();
    let places = items(db, file).iter().zip(&outline(db, file).split.items);
    let visible = places.filter(|(_, place)| place.intersect(range).is_some());
    let forms: Vec<_> = visible
        .flat_map(|(item, _)| item.placed_forms(db))
        .collect();
    let mut pending: Vec<_> = forms.iter().collect();
    while let Some(expr) = pending.pop() {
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
