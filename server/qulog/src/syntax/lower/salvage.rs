//! Keeps what the tokens of a broken item still tell, so that the editor knows its names, and the
//! rest of the file gets no errors from it.

use rustc_hash::{FxHashMap, FxHashSet};
use simlens_base::TextRange;
use simlens_base::text::plain_name;

use crate::syntax::ast::*;
use crate::syntax::lexer::{Kind, tokens_of_broken_text};
use crate::syntax::{RESERVED, literal};

/// Adds the names and variables that a repair has dropped, and removes those that it has made up.
pub fn complete_scope(item: &mut Item) {
    let declared: Vec<_> = item.declared_ranges();
    let Item { text, scope, .. } = item;
    scope.mentions.retain(|(name, _)| !name.range.is_empty());
    if text.starts_with([' ', '\t']) {
        // This may be a declaration that has lost its keyword, so its atoms may be types.
        let atoms = scope
            .mentions
            .iter_mut()
            .filter(|(_, role)| *role == Role::Atom);
        atoms.for_each(|(_, role)| *role = Role::Unknown);
    }
    let mentioned = scope.mentions.iter().map(|(name, _)| name.range);
    let occurring = scope.occurrences.iter().map(|(range, _)| *range);
    let known: FxHashSet<_> = mentioned.chain(occurring).chain(declared).collect();
    let named = scope.variables.iter().enumerate().rev();
    let mut variables: FxHashMap<_, _> = named
        .map(|(id, variable)| (variable.name.clone(), id))
        .collect();
    let is_rule = !starts_declaration(text);
    for token in tokens_of_broken_text(text).filter(|token| !known.contains(&token.range)) {
        let (word, range) = (&text[token.range], token.range);
        if token.kind == Kind::Name && !RESERVED.contains(&word) {
            let role = match text[range.end().into()..].starts_with('(') {
                true if is_rule && text[..range.start().into()].trim().is_empty() => Role::Head,
                true if is_rule => Role::Call,
                _ => Role::Unknown,
            };
            let text = literal::name_of(word).into();
            scope.mentions.push((Name { text, range }, role));
        } else if token.kind == Kind::Variable && is_rule && word != "_" {
            let name: Word = plain_name(word).into();
            let id = *variables.entry(name.clone()).or_insert_with(|| {
                let (first, last) = (range, range.end());
                scope.variables.push(Variable {
                    name,
                    first,
                    last,
                    count: 0,
                    quantified: false,
                });
                scope.variables.len() - 1
            });
            let variable = &mut scope.variables[id];
            variable.first = std::cmp::min_by_key(variable.first, range, |range| range.start());
            scope.occurrences.push((range, id));
        }
    }
    scope.sort();
}

fn starts_declaration(text: &str) -> bool {
    let first = tokens_of_broken_text(text)
        .next()
        .map_or("", |token| &text[token.range]);
    RESERVED.contains(&first) || matches!(first, "int" | "num" | "percept")
}

/// The names that a broken item may declare or give a rule for.
pub fn damage(text: &str, kind: &ItemKind) -> Damage {
    let mut depth = 0usize;
    let mut names = Vec::new();
    for token in tokens_of_broken_text(text) {
        match token.kind {
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            // After a bracket that is not closed, depth says nothing; a `(` shows a declared name.
            Kind::Name if depth == 0 || text[token.range.end().into()..].starts_with('(') => {
                names.push(Word::from(literal::name_of(&text[token.range])));
            }
            _ => {}
        }
    }
    let is_declaration = match kind {
        ItemKind::Declaration(_) | ItemKind::Type(_) | ItemKind::Global(_) => true,
        // A declaration that has lost its keyword starts with a blank, and may pass for a rule.
        _ => starts_declaration(text) || text.starts_with([' ', '\t']),
    };
    Damage {
        head: names.first().filter(|_| !starts_declaration(text)).cloned(),
        declares: if is_declaration { names } else { Vec::new() },
        nameless: starts_declaration(text).then(|| nameless(text)).flatten(),
    }
}

/// The first sign of a declaration that should have a name before it, and has none.
fn nameless(text: &str) -> Option<TextRange> {
    let mut tokens = tokens_of_broken_text(text).filter(|token| token.kind != Kind::Comment);
    let keyword = tokens.next()?;
    let (mut previous, mut depth) = (keyword, 0usize);
    for token in tokens {
        let (before, word) = (&text[previous.range], &text[token.range]);
        let is_first = previous.range == keyword.range;
        let lacks_name = match word {
            "(" => is_first || matches!(before, "," | "|" | "::="),
            "::=" | "==" | ":=" => is_first,
            _ => false,
        };
        match token.kind {
            _ if lacks_name && depth == 0 => return Some(token.range),
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = token;
    }
    None
}
