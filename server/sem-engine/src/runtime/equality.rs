use rustc_hash::FxHashSet;

use super::word::{Word, double};
use super::{Outcome, State};
use crate::ir::Type;

/// After this many lists and records, a comparison starts to remember those that it has seen, so
/// that it ends on lists that contain themselves, and soon on those that share their parts.
const UNRECORDED: usize = 64;

/// `=`, by content.
pub(crate) fn equal(state: &State, ty: &Type, left: Word, right: Word) -> Outcome<bool> {
    let mut comparison = Comparison {
        state,
        pending: Vec::new(),
    };
    let mut seen = FxHashSet::default();
    let mut is_equal = comparison.pair(ty, left, right);
    let mut count = 0;
    while is_equal && let Some((ty, left, right)) = comparison.pending.pop() {
        count += 1;
        if count > UNRECORDED {
            state.poll()?;
            if !seen.insert((left, right)) {
                continue;
            }
        }
        is_equal = comparison.parts(ty, left, right);
    }
    Ok(is_equal)
}

struct Comparison<'a> {
    state: &'a State,
    pending: Vec<(&'a Type, Word, Word)>,
}

impl<'a> Comparison<'a> {
    /// Compares two values, or puts that off if they have parts.
    fn pair(&mut self, ty: &'a Type, left: Word, right: Word) -> bool {
        match ty {
            Type::Void => true,
            Type::Double => double(left) == double(right),
            Type::String => self.state.text(left) == self.state.text(right),
            Type::Position | Type::Record(_) | Type::List(_) | Type::Array(_) => {
                self.pending.push((ty, left, right));
                true
            }
            _ => left == right,
        }
    }

    fn parts(&mut self, ty: &'a Type, left: Word, right: Word) -> bool {
        for number in 0.. {
            match (
                self.state.part(ty, left, number),
                self.state.part(ty, right, number),
            ) {
                (Some((ty, left)), Some((_, right))) if self.pair(ty, left, right) => {}
                (None, None) => break,
                _ => return false,
            }
        }
        true
    }
}
