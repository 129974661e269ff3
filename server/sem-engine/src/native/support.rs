//! The border between Rust and the machine code, in both directions.
//!
//! The machine code holds no Rust reference, so each function here that it calls has the state to
//! itself. None of them may unwind: a panic is carried over the machine code's frames.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};

use simlens_sim::{Host, Interrupt, Stop};

use super::Native;
use crate::code::{Instruction, Operation, Routine, RoutineId, check_depth};
use crate::runtime::heap::{Heap, WORD_BYTES};
use crate::runtime::{Arguments, Failure, Helper, Object, Outcome, State, Word};

/// The part of the state that only the machine code uses. It means nothing between calls.
#[derive(Clone, Debug, Default)]
pub(crate) struct Link {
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

/// A routine that the engine can call.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(super) native: &'a Native,
    pub(super) routine: RoutineId,
}

/// What one call of an entry has besides the state.
struct Session<'a> {
    host: &'a mut dyn Host,
    first_root: usize,
    failure: Option<Box<Failure>>,
    panic: Option<Box<dyn Any + Send>>,
}

impl Entry<'_> {
    /// The state must be that of a run of this very program.
    #[inline]
    pub fn call(
        self,
        state: &mut State,
        roots: &mut Roots,
        host: &mut dyn Host,
        argument: Word,
    ) -> Outcome {
        if roots.0.len() < self.native.root_words {
            // The system backs only the pages that come to be used.
            roots.0 = vec![0; self.native.root_words];
        }
        let first_root = roots.0.as_mut_ptr().expose_provenance();
        let mut session = Session {
            host,
            first_root,
            failure: None,
            panic: None,
        };
        state.link = Link {
            has_failed: false,
            top: first_root,
            interrupt: state.budget.flag().as_ptr().expose_provenance(),
            session: (&raw mut session).expose_provenance(),
        };
        let address = with_exposed_provenance::<()>(self.native.addresses[self.routine]);
        // SAFETY: the address is that of finished code with this signature, which `native` keeps.
        // The stack and the roots have room for the deepest nesting that the code allows.
        let result = unsafe {
            use std::mem::transmute;
            type Plain = extern "C" fn(&mut State, usize) -> Word;
            type Method = extern "C" fn(&mut State, usize, Word) -> Word;
            match self.native.routines[self.routine].parameters {
                0 => transmute::<*const (), Plain>(address)(state, 0),
                _ => transmute::<*const (), Method>(address)(state, 0, argument),
            }
        };
        if let Some(panic) = session.panic {
            resume_unwind(panic);
        }
        session.failure.map_or(Ok(result), Err)
    }
}

/// Asks the processor to bring an object into its cache.
#[inline]
pub(crate) fn prefetch(heap: &Heap, object: Object) {
    #[cfg(target_arch = "x86_64")]
    for offset in [0, 64] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let start = heap
            .blocks
            .as_ptr()
            .wrapping_add(object.0 as usize)
            .cast::<i8>();
        // SAFETY: every x86-64 processor has the instruction, and it accepts any address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(start.wrapping_add(offset)) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(object.is_alive(heap));
}

fn session<'a>(state: &State) -> &'a mut Session<'a> {
    // SAFETY: only the machine code leads here, so `Entry::call` is waiting for it with the
    // session on its stack. Each caller lets go of the reference before it asks again.
    unsafe { &mut *with_exposed_provenance_mut(state.link.session) }
}

/// Does something for the machine code, and records its failure or its panic.
#[inline(always)]
fn serve(state: &mut State, action: impl FnOnce(&mut State) -> Outcome) -> Word {
    match catch_unwind(AssertUnwindSafe(|| action(state))) {
        Ok(Ok(result)) => return result,
        Ok(Err(failure)) => session(state).failure = Some(failure),
        Err(panic) => session(state).panic = Some(panic),
    }
    state.link.has_failed = true;
    0
}

#[cold]
#[inline(never)]
fn recover(
    state: &mut State,
    failure: Box<Failure>,
    operation: Operation,
    operands: Arguments,
) -> Outcome {
    let first = session(state).first_root;
    let count = (state.link.top - first) / WORD_BYTES;
    // SAFETY: these are initialised words of `Roots`, which the machine code is not writing now.
    let roots = unsafe { std::slice::from_raw_parts(with_exposed_provenance(first), count) };
    state.recover(failure, &[roots, &operands], |state| {
        operation.perform(state, operands)
    })
}

/// Runs an [`Operation::Helper`].
#[allow(
    improper_ctypes_definitions,
    reason = "the machine code only passes the pointer on"
)]
pub(super) extern "C" fn help(
    state: &mut State,
    helper: Helper,
    a: Word,
    b: Word,
    c: Word,
    d: Word,
) -> Word {
    serve(state, |state| {
        helper(state, [a, b, c, d])
            .or_else(|failure| recover(state, failure, Operation::Helper(helper), [a, b, c, d]))
    })
}

/// Runs an operation whose common case did not apply.
pub(super) extern "C" fn perform(
    state: &mut State,
    operation: &Operation,
    a: Word,
    b: Word,
) -> Word {
    let operands = [a, b, 0, 0];
    serve(state, |state| {
        operation
            .perform(state, operands)
            .or_else(|failure| recover(state, failure, *operation, operands))
    })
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
    if !state.link.has_failed {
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
