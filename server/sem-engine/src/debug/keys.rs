//! The names by which data breakpoints find a variable at any moment of a run.
//!
//! A key is a root and then the numbers of fields and elements, as in `global 3 0 12`. The roots
//! are `global N`, `member CLASS ID N`, `activity CLASS ID` and `position CLASS ID`.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::ir::{ClassId, MemberId, Type};
use crate::runtime::{Object, State, Word, show};

const LONGEST_TEXT: usize = 200;
/// A change past this much of a value's text goes unseen, unless it is a plain list.
const LONGEST_COMPARED: usize = 16 << 20;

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

/// A long value is cut short, with a digest of the whole, so that any change shows.
fn text(state: &State, ty: &Type, word: Word) -> String {
    let text = show::brief(state, ty, word, LONGEST_TEXT);
    if text.len() <= LONGEST_TEXT && !text.ends_with('…') {
        return text;
    }
    let mut digest = DefaultHasher::new();
    match ty {
        Type::List(element) | Type::Array(element)
            if !element.is_reference() && **element != Type::Void =>
        {
            state.heap.list(word).hash(&mut digest);
        }
        _ => show::brief(state, ty, word, LONGEST_COMPARED).hash(&mut digest),
    }
    format!("{text} #{:016x}", digest.finish())
}
