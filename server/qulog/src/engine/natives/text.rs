//! Strings and regular expressions. Positions count characters.

use regex_automata::meta::Regex;
use regex_automata::{Anchored, Input};

use super::{Answer, Call, Native};
use crate::engine::machine::{Outcome, Trap};
use crate::engine::value::{Atoms, Value};
use crate::regex::compile_regex;

const MOST_CACHED_REGEXES: usize = 16;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "++" => concatenate,
        "$slice" => |call| {
            let text = call.string(0)?;
            let rest = &text[byte_offset(&text, call.natural(1)?)..];
            call.give_string(&rest[..byte_offset(rest, call.natural(2)?)])
        },
        "$cut" => |call| {
            let text = call.string(0)?;
            divide(call, &text, byte_offset(&text, call.natural(1)?))
        },
        "$strip" => |call| match call.string(0)?.strip_prefix(&*call.string(1)?) {
            Some(rest) => call.unify_string(2, rest),
            None => Ok(None),
        },
        "$take" => take,
        "$occurrences" => occurrences,
        "$matches" => matches,
        _ => return None,
    })
}

fn byte_offset(text: &str, characters: usize) -> usize {
    text.char_indices()
        .nth(characters)
        .map_or(text.len(), |(offset, _)| offset)
}

/// Takes any number of strings.
fn concatenate(call: &mut Call<'_>) -> Answer {
    let parts = (0..call.arguments.len())
        .map(|position| call.string(position))
        .collect::<Outcome<Vec<_>>>()?;
    call.machine
        .reserve(parts.iter().map(|part| 2 * part.len()).sum())?;
    call.give_string(parts.concat())
}

/// Gives the third and fourth arguments the text before and after `offset`.
fn divide(call: &mut Call<'_>, text: &str, offset: usize) -> Answer {
    match call.unify_string(2, &text[..offset])? {
        Some(_) => call.unify_string(3, &text[offset..]),
        None => Ok(None),
    }
}

fn with_regex<T>(
    call: &mut Call<'_>,
    position: usize,
    search: impl FnOnce(&Regex) -> T,
) -> Outcome<T> {
    let pattern = call.string(position)?;
    let regexes = &mut call.machine.regexes;
    if !regexes.contains_key(&pattern) {
        if regexes.len() == MOST_CACHED_REGEXES {
            regexes.clear();
        }
        regexes.insert(
            pattern.clone(),
            compile_regex(&pattern).map_err(Trap::Fault)?,
        );
    }
    Ok(search(&regexes[&pattern]))
}

/// Splits off the one match at the start of a string.
fn take(call: &mut Call<'_>) -> Answer {
    let text = call.string(0)?;
    match with_regex(call, 1, |regex| {
        regex.find(Input::new(&*text).anchored(Anchored::Yes))
    })? {
        Some(found) => divide(call, &text, found.end()),
        None => Ok(None),
    }
}

fn occurrences(call: &mut Call<'_>) -> Answer {
    let (text, part) = (call.string(0)?, call.string(1)?);
    call.machine.reserve(text.len())?;
    let offsets = text
        .char_indices()
        .map(|(offset, _)| offset)
        .chain([text.len()]);
    let starts = offsets
        .enumerate()
        .filter(|(_, offset)| text[*offset..].starts_with(&*part));
    call.give_list(
        &starts
            .map(|(start, _)| Value::count(start))
            .collect::<Vec<_>>(),
    )
}

/// A group that took no part in a match has the span (0, 0).
fn matches(call: &mut Call<'_>) -> Answer {
    let text = call.string(1)?;
    call.machine.reserve(text.len().saturating_mul(128))?;
    let found: Vec<Vec<_>> = with_regex(call, 0, |regex| {
        regex
            .captures_iter(&*text)
            .map(|groups| groups.iter().collect())
            .collect()
    })?;
    let offsets: Vec<usize> = text.char_indices().map(|(offset, _)| offset).collect();
    let position = |offset| Value::count(offsets.partition_point(|start| *start < offset));
    let heap = call.heap();
    let mut lists = Vec::new();
    for groups in found {
        let edges = groups
            .into_iter()
            .map(|span| span.map_or([0, 0], |span| [span.start, span.end]));
        let spans: Vec<_> = edges
            .map(|edges| heap.compound(Atoms::TUPLE, &edges.map(position)))
            .collect();
        lists.push(heap.list(&spans));
    }
    call.give_list(&lists)
}
