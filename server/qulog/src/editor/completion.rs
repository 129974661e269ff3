//! Completion: what can stand at the cursor, with what fits its place and type first.

use indexmap::IndexMap;
use simlens_base::{Completion, Completions, SymbolKind, TextRange, TextSize};

use super::cursor::Cursor;
use super::index::first_types;
use super::keywords::{KEYWORDS, Place};
use super::{declaration_of, documentation_of, kind_of};
use crate::analysis::{Context, Detail};
use crate::check::{Definition, Environment, Meaning, Shape, Sort, Type};
use crate::syntax::ast::Constant;
use crate::syntax::lexer::{Kind, is_word_character};
use crate::syntax::literal::is_plain_atom;

const FITTING: u8 = 0;
const LOCAL: u8 = 1;
const OWN: u8 = 2;
const BUILT_IN: u8 = 4;

/// What can be written at the cursor.
#[derive(PartialEq)]
enum Wanted {
    Item,
    Type,
    Global,
    Action,
    Condition,
    /// An alternative can start here, or a query: anything goes.
    Anything,
    Value(Type),
    /// An operand has just ended.
    Continuation,
}

pub fn completions(context: Context<'_>, offset: TextSize) -> Option<Completions> {
    let (text, environment) = (context.text, context.environment);
    let at = text.floor_char_boundary(offset.into());
    let start = TextSize::of(text[..at].trim_end_matches(is_word_character));
    let range = TextRange::new(
        start,
        TextSize::of(text) - TextSize::of(text[at..].trim_start_matches(is_word_character)),
    );
    let cursor = Cursor::new(context, TextSize::new(at as u32))?;
    let is_literal = |token: &crate::syntax::lexer::Token| {
        matches!(token.kind, Kind::String | Kind::Number)
            && token.range.start() < offset
            && range.end() <= token.range.end()
    };
    if cursor.tokens.iter().any(is_literal) {
        return None;
    }
    let starts_line = text[..start.into()]
        .chars()
        .next_back()
        .is_none_or(|last| matches!(last, '\n' | '\r'));
    let wanted = if starts_line {
        Wanted::Item
    } else {
        wanted(&cursor, environment, start)
    };

    let mut items = keywords(&wanted);
    items.extend(
        environment
            .visible()
            .flat_map(|definition| offers(environment, definition, &wanted)),
    );
    match &wanted {
        Wanted::Type => {
            let primitive = |(name, meaning)| {
                Completion::new(name, SymbolKind::Type, LOCAL).with_documentation(meaning)
            };
            items.extend(Environment::primitive_types().map(primitive));
        }
        Wanted::Item | Wanted::Global | Wanted::Continuation => {}
        _ => {
            items.extend(variables(context, &cursor, range, &wanted));
            items.push(
                Completion::new("nl_", SymbolKind::Constant, BUILT_IN)
                    .with_documentation("In `write_list`, ends the line."),
            );
        }
    }
    // A call that has its brackets already needs only its name.
    if text[usize::from(range.end())..].starts_with('(') {
        items.iter_mut().for_each(|item| item.snippet = None);
    }
    Some(Completions { range, items })
}

fn wanted(cursor: &Cursor<'_>, environment: &Environment, start: TextSize) -> Wanted {
    let count = cursor.count_before(start);
    let Some(last) = count.checked_sub(1) else {
        return Wanted::Anything;
    };
    let (previous, brackets) = (cursor.word(last), cursor.brackets(count));
    let innermost = brackets.last().map(|bracket| cursor.word(bracket.position));
    if cursor.is_in_declaration() {
        return if previous == "default" {
            Wanted::Value(Type::Unknown)
        } else {
            Wanted::Type
        };
    }
    if previous.ends_with('$') {
        return Wanted::Global;
    }
    let is_keyword = KEYWORDS
        .iter()
        .any(|keyword| keyword.word == previous && !matches!(previous, "true" | "false"));
    let is_operator = matches!(previous, "mod" | "union" | "inter" | "diff");
    if !is_keyword && !is_operator && !matches!(cursor.tokens[last].kind, Kind::Symbol | Kind::Open)
    {
        let follows_quantifier = (0..count)
            .rev()
            .find(|at| cursor.tokens[*at].kind != Kind::Variable && cursor.word(*at) != ",");
        let is_quantified = follows_quantifier.is_some_and(|at| cursor.word(at) == "exists");
        return if innermost == Some("{") || is_quantified {
            Wanted::Anything
        } else {
            Wanted::Continuation
        };
    }
    if brackets
        .iter()
        .any(|bracket| matches!(cursor.callee(bracket), Some("type" | "isa")) && bracket.commas > 0)
    {
        return Wanted::Type;
    }
    let before_bracket = last
        .checked_sub(1)
        .map_or("", |position| cursor.word(position));
    match previous {
        "~>" | "~+>" | ";" | "repeat" | "try" | "atomic_action" => Wanted::Action,
        "<=" | "&" | "::" | "=>" | "not" | "once" | "until" | "or_while" | "commit_while" => {
            Wanted::Condition
        }
        "{" if matches!(
            before_bracket,
            "~>" | ";" | "repeat" | "try" | "atomic_action"
        ) =>
        {
            Wanted::Action
        }
        "{" => Wanted::Anything,
        "(" if before_bracket.ends_with('?')
            || matches!(before_bracket, "wait" | "not" | "once" | "&" | "<=") =>
        {
            Wanted::Condition
        }
        "(" if brackets
            .last()
            .and_then(|bracket| cursor.callee(bracket))
            .is_none() =>
        {
            Wanted::Anything
        }
        "(" | "[" | "," => {
            Wanted::Value(argument_type(cursor, environment, count).unwrap_or(Type::Unknown))
        }
        _ => Wanted::Value(Type::Unknown),
    }
}

/// The declared type of the argument, or of the list element in one, that starts after `count` tokens.
fn argument_type(cursor: &Cursor<'_>, environment: &Environment, count: usize) -> Option<Type> {
    let brackets = cursor.brackets(count);
    let lists = brackets
        .iter()
        .rev()
        .take_while(|bracket| cursor.word(bracket.position) == "[")
        .count();
    let call = brackets.iter().rev().nth(lists)?;
    let signature = environment.code(cursor.callee(call)?)?.signatures.last()?;
    Some((0..lists).fold(
        signature.parameters.get(call.commas)?.ty.clone(),
        |list, _| environment.element(&list),
    ))
}

fn keywords(wanted: &Wanted) -> Vec<Completion> {
    let suits = |place: Place| match wanted {
        Wanted::Item => place == Place::Item,
        Wanted::Action => place == Place::Action,
        Wanted::Condition => place == Place::Condition,
        Wanted::Continuation => place == Place::Within,
        Wanted::Anything => place != Place::Item,
        Wanted::Type | Wanted::Global | Wanted::Value(_) => false,
    };
    let offer = |keyword: &super::keywords::Keyword| Completion {
        snippet: (!keyword.snippet.is_empty()).then(|| keyword.snippet.into()),
        ..Completion::new(keyword.word, SymbolKind::Keyword, OWN + 1)
            .with_detail(keyword.form)
            .with_documentation(keyword.meaning)
    };
    KEYWORDS
        .iter()
        .filter(|keyword| suits(keyword.place))
        .map(offer)
        .collect()
}

fn fits(environment: &Environment, ty: &Type, wanted: &Wanted) -> bool {
    let Wanted::Value(wanted) = wanted else {
        return false;
    };
    !matches!(
        environment.expand(wanted),
        Type::Unknown | Type::Term | Type::Parameter(_)
    ) && environment.is_below(ty, wanted)
}

fn offers(environment: &Environment, definition: &Definition, wanted: &Wanted) -> Vec<Completion> {
    let base = if definition.is_builtin() {
        BUILT_IN
    } else {
        OWN
    };
    let label = Constant::Atom(definition.name.clone()).to_string();
    let offer = |rank| {
        let detail = declaration_of(environment, definition)
            .lines()
            .next()
            .unwrap_or_default()
            .to_string();
        Completion::new(&label, kind_of(definition), rank)
            .with_detail(detail)
            .with_documentation(documentation_of(definition))
    };
    let code = match (&definition.meaning, wanted) {
        _ if definition.is_builtin() && !is_plain_atom(&definition.name) => return Vec::new(),
        (Meaning::Type { .. }, Wanted::Type) => {
            return vec![offer(if definition.is_builtin() {
                BUILT_IN
            } else {
                FITTING
            })];
        }
        (_, Wanted::Type | Wanted::Continuation)
        | (Meaning::Type { .. }, Wanted::Item | Wanted::Global) => return Vec::new(),
        (
            Meaning::Type {
                shape: Shape::Constants { members, .. },
                ..
            },
            _,
        ) => {
            let member = |atom: &Constant| {
                let rank = if fits(environment, &Type::Constant(atom.clone()), wanted) {
                    FITTING
                } else {
                    base + 1
                };
                Completion::new(atom.to_string(), SymbolKind::EnumerationMember, rank)
                    .with_detail(&*definition.name)
            };
            return members
                .iter()
                .filter(|member| matches!(member, Constant::Atom(_)))
                .map(member)
                .collect();
        }
        (Meaning::Type { .. }, _) => return Vec::new(),
        (Meaning::Code(code), _) => code,
    };
    let signature = &code.signatures[0];
    let as_value = code
        .sort
        .call_term()
        .map(Type::Call)
        .or(signature.result.clone())
        .unwrap_or(Type::Unknown);
    let is_passed = fits(
        environment,
        &Type::Constant(Constant::Atom(definition.name.clone())),
        wanted,
    ) && matches!(wanted, Wanted::Value(ty) if matches!(environment.expand(ty), Type::Code(..)));
    let rank = match (wanted, code.sort) {
        (Wanted::Global | Wanted::Action, Sort::Global) => return vec![offer(OWN)],
        _ if is_passed => return vec![offer(FITTING)],
        (Wanted::Item, sort)
            if !definition.is_builtin() && !matches!(sort, Sort::Constructor | Sort::Global) =>
        {
            base
        }
        (Wanted::Item | Wanted::Global, _) | (Wanted::Condition, Sort::Action) => {
            return Vec::new();
        }
        (Wanted::Action, sort) if sort.is_condition() => return Vec::new(),
        (Wanted::Action, Sort::Action) | (Wanted::Anything, _) => base,
        (Wanted::Condition, sort) if sort.is_condition() => base,
        _ if fits(environment, &as_value, wanted) => base / 2 - 1,
        (Wanted::Value(_), Sort::Function | Sort::Constructor) => base,
        _ => base + BUILT_IN,
    };
    let escaped = label.replace('\\', "\\\\").replace('$', "\\$");
    vec![offer(rank).with_snippet(if signature.required() == 0 {
        format!("{escaped}()")
    } else {
        format!("{escaped}($0)")
    })]
}

/// The variables of the rule, with their types if it parses.
fn variables(
    context: Context<'_>,
    cursor: &Cursor<'_>,
    typed: TextRange,
    wanted: &Wanted,
) -> Vec<Completion> {
    let others = cursor
        .tokens
        .iter()
        .filter(|token| token.kind == Kind::Variable && token.range != typed);
    let mut types: IndexMap<&str, Option<Type>> = others
        .map(|token| (&cursor.text[token.range], None))
        .collect();
    types.shift_remove("_");
    if let Some(placed) = context.item_at(typed) {
        let item = &placed.item;
        let found = first_types(&item.scope, context.check(placed, Detail::Types));
        for (variable, ty) in item.scope.variables.iter().zip(found) {
            types
                .get_mut(&*variable.name)
                .into_iter()
                .for_each(|slot| slot.clone_from(&ty));
        }
    }
    let offer = |(name, ty): (&str, Option<Type>)| {
        let rank = if ty
            .as_ref()
            .is_some_and(|ty| fits(context.environment, ty, wanted))
        {
            FITTING
        } else {
            LOCAL
        };
        let rank = if *wanted == Wanted::Action {
            BUILT_IN + 1
        } else {
            rank
        };
        Completion::new(name, SymbolKind::Variable, rank)
            .with_detail(ty.map_or_else(String::new, |ty| context.environment.show(&ty)))
    };
    types.into_iter().map(offer).collect()
}
