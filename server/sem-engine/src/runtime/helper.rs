//! The functions of the run time that both engines call for what is too large to inline.

use super::{Outcome, State, Word};

pub(crate) type Arguments = [Word; 4];

/// A part of the run time that both engines call. [`helper!`] makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Helper {
    pub run: fn(&mut State, Arguments) -> Outcome,
    /// The same, for machine code.
    pub direct: extern "C" fn(&mut State, Word, Word, Word, Word) -> Word,
}

/// A [`Helper`] of a function, or of a closure that captures nothing.
///
/// A second function is a shortcut that machine code tries first. It does the common case without
/// calling anything, so that it needs no frame, or else changes nothing and gives `None`. It must
/// not panic.
macro_rules! helper {
    ($run:expr) => {{
        use $crate::runtime::{Helper, State, Word};
        extern "C" fn direct(state: &mut State, a: Word, b: Word, c: Word, d: Word) -> Word {
            $crate::native::help(state, $run, [a, b, c, d])
        }
        &Helper { run: $run, direct }
    }};
    ($run:expr, $shortcut:expr) => {{
        use $crate::runtime::{Helper, State, Word};
        #[inline(never)]
        extern "C" fn in_full(state: &mut State, a: Word, b: Word, c: Word, d: Word) -> Word {
            $crate::native::help(state, $run, [a, b, c, d])
        }
        extern "C" fn direct(state: &mut State, a: Word, b: Word, c: Word, d: Word) -> Word {
            match $shortcut(state, [a, b, c, d]) {
                Some(result) => result,
                None => in_full(state, a, b, c, d),
            }
        }
        &Helper { run: $run, direct }
    }};
}

pub(crate) use helper;
