//! The border between Rust and the machine code, in both directions.
//!
//! The machine code holds no Rust reference, so each function here that it calls has the state to
//! itself. None of them may unwind: a panic is carried over the machine code's frames.

use std::any::Any;
use std::marker::PhantomData;
use std::mem::transmute;
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

use simlens_sim::{Host, Interrupt, Stop};

use super::Native;
use crate::code::{Instruction, Operation, Routine, check_depth};
use crate::runtime::heap::WORD_BYTES;
use crate::runtime::{Arguments, Failure, Outcome, State, Word};

/// The part of the state that only the machine code uses. It means nothing between calls.
#[derive(Clone, Debug, Default)]
pub(crate) struct CallContext {
    /// Set while the calls return because of a failure.
    pub(super) has_failed: bool,
    /// The address of the first free root.
    pub(super) top: usize,
    /// The address of the budget's flag.
    pub(super) interrupt: usize,
    session: usize,
}

/// A stack on which the machine code keeps a copy of each reference that it still needs.
#[derive(Default)]
pub(crate) struct Roots(Vec<Word>);

/// A routine that the engine can call. It takes one argument or none.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(super) address: NonZero<usize>,
    pub(super) native: PhantomData<&'a Native>,
}

/// What the calls of a [`Caller`] have besides the state.
struct Session<'a> {
    host: &'a mut dyn Host,
    first_root: usize,
    failure: Option<Box<Failure>>,
    panic: Option<Box<dyn Any + Send>>,
}

/// Calls any number of entries, for the price of setting up once.
pub(crate) struct Caller<'a> {
    pub state: &'a mut State,
}

impl Native {
    /// The state must be that of a run of this very program, and `work` must end at a failure.
    #[inline(always)]
    pub fn with_caller<T>(
        &self,
        state: &mut State,
        roots: &mut Roots,
        host: &mut dyn Host,
        work: impl FnOnce(Caller<'_>) -> T,
    ) -> T {
        if roots.0.len() < self.root_words {
            // The system backs only the pages that come to be used.
            roots.0 = vec![0; self.root_words];
        }
        let first_root = roots.0.as_mut_ptr().expose_provenance();
        let mut session = Session {
            host,
            first_root,
            failure: None,
            panic: None,
        };
        state.call_context = CallContext {
            has_failed: false,
            top: first_root,
            interrupt: state.budget.flag().as_ptr().expose_provenance(),
            session: (&raw mut session).expose_provenance(),
        };
        work(Caller { state })
    }
}

impl Caller<'_> {
    #[inline(always)]
    pub fn call(&mut self, entry: Entry<'_>, argument: Word) -> Outcome {
        type Code = extern "C" fn(&mut State, usize, Word) -> Word;
        let address = with_exposed_provenance::<()>(entry.address.get());
        // SAFETY: the address is that of finished code, which the entry's `Native` keeps. It has
        // this signature, or ignores the last register. The stack and the roots have room for the
        // deepest nesting that the code allows.
        let result = unsafe { transmute::<*const (), Code>(address)(self.state, 0, argument) };
        if self.state.call_context.has_failed {
            Err(self.failure())
        } else {
            Ok(result)
        }
    }

    #[cold]
    fn failure(&mut self) -> Box<Failure> {
        let session = session(self.state);
        if let Some(panic) = session.panic.take() {
            resume_unwind(panic);
        }
        session.failure.take().expect("a failure is recorded")
    }
}

/// Asks the processor to bring an address into its cache, where it has a way to.
#[inline]
pub(crate) fn prefetch(_address: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it accepts any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::without_provenance(_address));
    }
}

fn session<'a>(state: &State) -> &'a mut Session<'a> {
    // SAFETY: only a `Caller` and the machine code lead here, so `with_caller` is waiting with
    // the session on its stack. Each caller lets go of the reference before it asks again.
    unsafe { &mut *with_exposed_provenance_mut(state.call_context.session) }
}

/// Does something for the machine code, and records its failure or its panic.
#[inline(always)]
fn serve(state: &mut State, action: impl FnOnce(&mut State) -> Outcome) -> Word {
    match catch_unwind(AssertUnwindSafe(|| action(state))) {
        Ok(Ok(result)) => result,
        Ok(Err(failure)) => record(state, Ok(failure)),
        Err(panic) => record(state, Err(panic)),
    }
}

#[cold]
fn record(state: &mut State, trouble: std::thread::Result<Box<Failure>>) -> Word {
    match trouble {
        Ok(failure) => session(state).failure = Some(failure),
        Err(panic) => session(state).panic = Some(panic),
    }
    state.call_context.has_failed = true;
    0
}

#[cold]
#[inline(never)]
fn recover(
    state: &mut State,
    failure: Box<Failure>,
    operands: Arguments,
    again: &dyn Fn(&mut State, Arguments) -> Outcome,
) -> Outcome {
    let first = session(state).first_root;
    let count = (state.call_context.top - first) / WORD_BYTES;
    // SAFETY: these are initialised words of `Roots`, which the machine code is not writing now.
    let roots = unsafe { std::slice::from_raw_parts(with_exposed_provenance(first), count) };
    state.recover(failure, &[roots, &operands], |state| again(state, operands))
}

/// Runs a helper for the machine code, which alone may lead here.
#[inline(always)]
pub(crate) fn help(
    state: &mut State,
    run: impl Fn(&mut State, Arguments) -> Outcome,
    [a, b, c, d]: Arguments,
) -> Word {
    serve(state, |state| {
        run(state, [a, b, c, d]).or_else(|failure| recover(state, failure, [a, b, c, d], &run))
    })
}

/// Runs an operation whose common case did not apply.
pub(super) extern "C" fn perform(
    state: &mut State,
    operation: &Operation,
    a: Word,
    b: Word,
) -> Word {
    help(
        state,
        |state, operands| operation.perform(state, operands),
        [a, b, 0, 0],
    )
}

pub(super) extern "C" fn emit(state: &mut State) -> Word {
    serve(state, |state| {
        state.print_line(session(state).host);
        Ok(0)
    })
}

/// Called as a routine gives up at an instruction. If the machine code itself found the fault, the
/// instruction is done again here, for the interpreter's message. For a call, `a` is the depth.
pub(super) extern "C" fn give_up(
    state: &mut State,
    routine: &Routine,
    position: usize,
    a: Word,
    b: Word,
    c: Word,
) -> Word {
    if !state.call_context.has_failed {
        serve(state, |state| {
            match routine.instructions[position] {
                Instruction::Apply { operation, .. } => {
                    _ = operation.perform(state, [a, b, c, 0])?
                }
                _ => check_depth(a as usize).and_then(|()| state.poll())?,
            }
            // The interrupt has been withdrawn since, but too late.
            Err(Stop::Interrupted(Interrupt::Stopped).into())
        });
    }
    if let Some(failure) = &mut session(state).failure {
        failure.site = failure.site.or(routine.origins[position].site);
    }
    0
}
