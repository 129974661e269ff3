//! Calls the model's code with one engine or the other, and reports how it failed.

use simlens_sim::debug::Probe;
use simlens_sim::{Fault, Host, Stop};

use crate::code::RoutineId;
use crate::debug::Inspector;
use crate::interpreter::{Context, Interpreter, Pause};
use crate::native::{Caller, Native, Roots};
use crate::program::Compiled;
use crate::runtime::{Cause, Failure, Object, Outcome, State, Word};

/// All that one call of `advance` works with.
pub(super) struct Machine<'a> {
    pub compiled: &'a Compiled,
    pub native: Option<&'a Native>,
    pub probe: Option<&'a Probe>,
    pub state: &'a mut State,
    pub scratch: &'a mut Scratch,
    pub host: &'a mut dyn Host,
    /// The step under way.
    pub step: u64,
}

/// The engines' stacks. They hold nothing while the run rests.
#[derive(Default)]
pub(super) struct Scratch {
    pub interpreter: Interpreter,
    roots: Roots,
}

impl Machine<'_> {
    #[inline(always)]
    pub fn call(&mut self, routine: RoutineId, argument: Word) -> Outcome {
        match (self.native).and_then(|native| Some((native, native.entry(routine)?))) {
            Some((native, entry)) => {
                self.natively(native, |mut caller| caller.call(entry, argument))
            }
            None => self.interpret(routine, argument),
        }
    }

    #[inline(always)]
    pub fn natively<T>(&mut self, native: &Native, work: impl FnOnce(Caller<'_>) -> T) -> T {
        native.with_caller(self.state, &mut self.scratch.roots, self.host, work)
    }

    #[inline(never)]
    fn interpret(&mut self, routine: RoutineId, argument: Word) -> Outcome {
        let context = Context {
            code: &self.compiled.code,
            probe: self.probe,
            held: [&[]; 2],
        };
        let interpreter = &mut self.scratch.interpreter;
        interpreter.begin(context.code, routine, &[argument]);
        loop {
            match interpreter.resume(&context, self.state)? {
                Pause::Returned(value) => return Ok(value),
                Pause::Line => self.state.print_line(self.host),
                Pause::Point(point) => {
                    let mut inspector =
                        Inspector::new(self.compiled, self.state, interpreter, self.step);
                    self.host.at_point(point, &mut inspector)?;
                }
            }
        }
    }

    /// Nothing has been unwound, so the current object is still the one at fault.
    pub fn report(&mut self, failure: Failure) -> Stop {
        let message = match failure.cause {
            Cause::Stop(stop) => return stop,
            Cause::Fault(message) => message,
            Cause::Full => self.state.budget.memory_message(),
        };
        let fault = Fault::new(failure.site, message).with_note(self.moment());
        if self.probe.is_some() {
            let interpreter = &self.scratch.interpreter;
            let mut inspector = Inspector::new(self.compiled, self.state, interpreter, self.step);
            self.host.at_fault(&fault, &mut inspector);
        }
        fault.into()
    }

    fn moment(&self) -> String {
        let (state, step) = (&*self.state, self.step);
        let current = state.current;
        if current == Object::NULL {
            format!("in step {step}, at top level")
        } else if state.acting == current || state.acting == Object::NULL {
            format!("in step {step}, in {}", state.name_of(current))
        } else {
            let (new, creator) = (state.name_of(current), state.name_of(state.acting));
            let verb = match state.objects.is_initialising(current) {
                true => "is creating",
                false => "has asked",
            };
            format!("in step {step}, in {new}, which {creator} {verb}")
        }
    }
}
