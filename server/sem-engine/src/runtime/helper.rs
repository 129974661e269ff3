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
macro_rules! helper {
    ($run:expr) => {{
        use $crate::runtime::{Helper, State, Word};
        extern "C" fn direct(state: &mut State, a: Word, b: Word, c: Word, d: Word) -> Word {
            $crate::native::help(state, $run, [a, b, c, d])
        }
        &Helper { run: $run, direct }
    }};
}

pub(crate) use helper;
