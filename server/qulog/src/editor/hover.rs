//! The hovers that the index cannot give: keywords, operators, built-in types, and a variable's
//! type at this very place.

use simlens_base::{Hover, TextRange, TextSize};

use super::cursor::Cursor;
use super::index::first_types;
use super::keywords::{KEYWORDS, Place, SYMBOLS};
use super::{declaration_of, documentation_of};
use crate::analysis::{Context, Detail};
use crate::check::{Environment, Findings, Type};
use crate::syntax::ast::{Role, Scope};
use crate::syntax::lexer::Kind;

pub fn describe(context: Context<'_>, offset: TextSize) -> Option<Hover> {
    let cursor = Cursor::new(context, offset)?;
    let position = cursor.token_at(offset)?;
    let (token, environment) = (cursor.tokens[position], context.environment);
    let word = &context.text[token.range];
    let hover = |signature: &str, documentation: &str| Hover {
        range: token.range,
        signature: signature.into(),
        documentation: documentation.into(),
    };
    let placed = context.item_at(token.range);
    if token.kind == Kind::Variable {
        if let Some(placed) = placed {
            let findings = context.check(placed, Detail::Types);
            return variable(
                environment,
                &placed.item.scope,
                findings,
                placed.range.start(),
                token.range,
            );
        }
        let range = context
            .query_ranges()
            .iter()
            .find(|range| range.contains_range(token.range))?;
        let (query, findings) = context.query(*range).ok()?;
        return variable(
            environment,
            &query.scope,
            &findings,
            range.start(),
            token.range,
        );
    }
    let role = placed.and_then(|placed| {
        let mut mentions = placed.item.scope.mentions.iter();
        let (_, role) =
            mentions.find(|(name, _)| name.range + placed.range.start() == token.range)?;
        Some(*role).filter(|role| {
            *role != Role::Unknown
                || environment
                    .definition(word)
                    .is_some_and(|found| !found.is_builtin())
        })
    });
    match (role, word) {
        (Some(Role::Type), _) => {
            return Environment::primitive_types()
                .find(|(name, _)| *name == word)
                .map(|(name, meaning)| hover(name, meaning));
        }
        (Some(Role::Atom), "nl_") => return Some(hover(word, "In `write_list`, ends the line.")),
        (Some(Role::Atom), _)
            if environment.is_builtin(word)
                && environment
                    .enumeration_of(&crate::syntax::ast::Constant::Atom(word.into()))
                    .is_none() => {}
        (Some(_), _) => return None,
        (None, _) => {}
    }
    let opener = cursor.tokens[position + 1..]
        .iter()
        .map(|token| &context.text[token.range])
        .find(|text| matches!(*text, "{" | "=>"));
    let keywords = KEYWORDS.iter().filter(|keyword| keyword.word == word);
    if let Some(keyword) =
        keywords.min_by_key(|keyword| (keyword.place == Place::Action) != (opener == Some("{")))
    {
        return Some(hover(keyword.form, keyword.meaning));
    }
    if let Some((_, form, meaning)) = SYMBOLS
        .iter()
        .find(|(symbol, ..)| *symbol == word)
        .filter(|_| !cursor.is_in_declaration())
    {
        return Some(hover(form, meaning));
    }
    let definition = environment
        .definition(word)
        .filter(|definition| definition.is_builtin() && !cursor.is_in_declaration())?;
    Some(hover(
        &declaration_of(environment, definition),
        &documentation_of(definition),
    ))
}

/// `start` is where the item or query starts that `scope` and `findings` count from.
fn variable(
    environment: &Environment,
    scope: &Scope,
    findings: &Findings,
    start: TextSize,
    range: TextRange,
) -> Option<Hover> {
    let &(own, id) = scope.within(range - start).last()?;
    let here = findings
        .types
        .iter()
        .rfind(|(place, _, ty)| *place == own && *ty != Type::Unknown)
        .map(|(.., ty)| ty.clone());
    let ty = here
        .or_else(|| first_types(scope, findings).swap_remove(id))
        .unwrap_or(Type::Term);
    Some(Hover {
        range,
        signature: format!("{}: {}", scope.variables[id].name, environment.show(&ty)),
        documentation: String::new(),
    })
}
