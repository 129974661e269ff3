//! The names by which data breakpoints find a variable at any moment of a run.
//!
//! A key is a root and then the numbers of fields and elements, as in `global 3 0 12`. The roots
//! are `global N`, `member CLASS ID N`, `activity CLASS ID` and `position CLASS ID`.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use crate::ir::{ClassId, MemberId, Type};
use crate::runtime::{Object, State, Word, show};

const LONGEST_TEXT: usize = 200;
/// A change past so many lists and records within one value goes unseen.
const MOST_COMPARED: usize = 4 << 20;

pub(super) fn global(global: usize) -> String {
    format!("global {global}")
}

/// `root` is `member`, `activity` or `position`.
pub(super) fn of_object(root: &str, state: &State, object: Object) -> String {
    format!("{root} {} {}", object.class().0, state.objects.id(object))
}

pub(super) fn part(key: &str, number: usize) -> String {
    format!("{key} {number}")
}

pub(super) fn position_text(state: &State, object: Object) -> String {
    let [x, y] = state.objects.position(object);
    format!("({x:?}, {y:?})")
}

pub(super) fn value(state: &State, key: &str) -> Option<String> {
    let model = &state.schema.model;
    let (root, numbers) = key.split_once(' ')?;
    let mut numbers = numbers
        .split(' ')
        .map(|number| number.parse().unwrap_or(usize::MAX));
    let mut object = || find_object(state, numbers.next()?, numbers.next()? as u64);
    let (mut ty, mut word) = match root {
        "position" => return Some(position_text(state, object()?)),
        "activity" => (&Type::Activity, state.activity_of(object()?)),
        "member" => {
            let (object, member) = (object()?, MemberId::new(numbers.next()?));
            let members = &model.classes[object.class().index()].members;
            let variable = members
                .contains(&member)
                .then(|| &model.members[member.index()])?;
            (&variable.ty, state.member(object, member)?)
        }
        _ => {
            let global = numbers.next()?;
            (&model.globals.get(global)?.ty, state.global(global)?)
        }
    };
    for number in numbers {
        (ty, word) = state.part(ty, word, number)?;
    }
    Some(text(state, ty, word))
}

/// A roster ascends by id.
fn find_object(state: &State, class: usize, id: u64) -> Option<Object> {
    let (table, class) = (state.objects.tables.get(class)?, ClassId::new(class));
    let listed = table
        .roster
        .binary_search_by_key(&id, |&slot| table.ids[slot as usize]);
    // An object that has removed itself may have left the roster already.
    let object = listed.map_or(state.acting, |at| Object::new(class, table.roster[at]));
    (state.objects.is_usable(object) && state.objects.id(object) == id).then_some(object)
}

/// Where the text does not tell all, a digest of the whole follows, so that any change shows.
fn text(state: &State, ty: &Type, word: Word) -> String {
    let text = show::brief(state, ty, word, LONGEST_TEXT);
    if text.ends_with('…') || text.contains(show::FUNCTION) {
        format!("{text} #{:016x}", digest(state, ty, word))
    } else {
        text
    }
}

/// Works without recursion, since records can nest to any depth through lists, and in a circle.
fn digest(state: &State, ty: &Type, word: Word) -> u64 {
    let (mut hasher, mut seen) = (FxHasher::default(), FxHashSet::default());
    let mut pending = Vec::new();
    let mut add = |ty, words: &[Word], pending: &mut Vec<_>| {
        words.len().hash(&mut hasher);
        match ty {
            &Type::String => words
                .iter()
                .for_each(|&word| state.text(word).hash(&mut hasher)),
            _ if ty.has_content() => pending.extend(words.iter().map(|&word| (ty, word))),
            // A function is told from another by its address.
            _ => words.hash(&mut hasher),
        }
    };
    add(ty, &[word], &mut pending);
    for _ in 0..MOST_COMPARED {
        match pending.pop() {
            Some((Type::List(element) | Type::Array(element), list)) => {
                if seen.insert(list) {
                    add(element, state.heap.list(list), &mut pending);
                }
            }
            Some((Type::Field(cell), field)) => {
                add(cell, state.heap.field_cells(field), &mut pending)
            }
            Some((Type::Dict(parts), dict)) => {
                if seen.insert(dict) {
                    for entry in state.heap.entries(dict, 0) {
                        add(&parts[0], &[entry.key], &mut pending);
                        add(&parts[1], &[entry.value], &mut pending);
                    }
                }
            }
            Some((ty, whole)) => (0..)
                .map_while(|number| state.part(ty, whole, number))
                .for_each(|(ty, part)| add(ty, &[part], &mut pending)),
            None => break,
        }
    }
    hasher.finish()
}
