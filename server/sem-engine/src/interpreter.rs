//! Runs register code. Calls are frames in a vector, so no model can overflow the machine's stack.

use simlens_sim::debug::Probe;

use crate::code::{
    Callee, Code, Instruction, Register, Routine, RoutineId, SourceOrigin, check_depth,
};
use crate::runtime::heap::{WORD_BYTES, full};
use crate::runtime::{Outcome, State, Word};

#[derive(Debug, Default)]
pub(crate) struct Interpreter {
    /// The registers of all frames.
    stack: Vec<Word>,
    /// The innermost last. After a failure they stay, for the debugger to look at.
    frames: Vec<StackFrame>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StackFrame {
    pub routine: RoutineId,
    /// The instruction after the one that is running.
    next: usize,
    base: usize,
    top: usize,
    /// Where the caller wants the result.
    result: Register,
    depth: usize,
    /// How many of the callers stand in the model's own text. Only a debugged run counts them.
    pub shown_callers: usize,
}

/// Why the interpreter hands back control.
pub(crate) enum Pause {
    Returned(Word),
    /// The state's line is complete.
    Line,
    /// The probe asks for the debugger.
    Point(u32),
}

/// What the code runs with.
pub(crate) struct Context<'a> {
    pub code: &'a Code,
    pub probe: Option<&'a Probe>,
    /// Words that the collector must keep, beside the interpreter's own.
    pub held: [&'a [Word]; 2],
}

impl Interpreter {
    /// Prepares a call, which [`Self::resume`] then runs.
    #[inline]
    pub fn begin(&mut self, code: &Code, routine: RoutineId, arguments: &[Word]) {
        let top = code.routines[routine].kinds.len().max(1 + arguments.len());
        if self.stack.len() < top {
            self.stack.resize(top, 0);
        }
        self.stack[1..=arguments.len()].copy_from_slice(arguments);
        self.frames.clear();
        self.frames.push(StackFrame {
            routine,
            top,
            ..StackFrame::default()
        });
    }

    pub fn resume(&mut self, context: &Context, state: &mut State) -> Outcome<Pause> {
        loop {
            match self.run_frame(context, state) {
                Ok(Some(pause)) => return Ok(pause),
                Ok(None) => {}
                Err(mut failure) => {
                    let mut origins = self.frames().map(|frame| frame.origin(context.code));
                    failure.site = origins.find_map(|origin| origin.site);
                    return Err(failure);
                }
            }
        }
    }

    /// The innermost first.
    pub fn frames(&self) -> impl Iterator<Item = &StackFrame> {
        self.frames.iter().rev()
    }

    pub fn read(&self, frame: &StackFrame, register: Register) -> Word {
        self.stack[frame.base + register.index()]
    }

    pub fn words(&self) -> &[Word] {
        &self.stack[..self.frames.last().map_or(0, |frame| frame.top)]
    }

    /// Runs the innermost frame until it calls, returns or pauses.
    #[inline]
    fn run_frame(&mut self, context: &Context, state: &mut State) -> Outcome<Option<Pause>> {
        let frame = self.frames.last_mut().expect("a call has begun");
        let routine = &*context.code.routines[frame.routine];
        let (callers, registers) = self.stack[..frame.top].split_at_mut(frame.base);
        loop {
            let instruction = &routine.instructions[frame.next];
            frame.next += 1;
            match instruction {
                Instruction::Constant { to, word } => registers[to.index()] = *word,
                Instruction::Copy { to, from } => registers[to.index()] = registers[from.index()],
                Instruction::Apply {
                    to,
                    operation,
                    operands: [a, b, c, d],
                } => {
                    let read = |register: &Register| registers[register.index()];
                    let operands = [read(a), read(b), read(c), read(d)];
                    registers[to.index()] = match operation.perform(state, operands) {
                        Ok(result) => result,
                        Err(failure) => {
                            let roots = [&*callers, registers, context.held[0], context.held[1]];
                            state.recover(failure, &roots, |state| {
                                operation.perform(state, operands)
                            })?
                        }
                    };
                }
                Instruction::Jump(target) => frame.next = routine.target(*target),
                Instruction::Branch {
                    condition,
                    when,
                    target,
                } => {
                    if (registers[condition.index()] != 0) == *when {
                        frame.next = routine.target(*target);
                    }
                }
                Instruction::Switch {
                    subject,
                    arms,
                    otherwise,
                } => {
                    let arm = arms.binary_search_by_key(&registers[subject.index()], |arm| arm.0);
                    frame.next = routine.target(arm.map_or(*otherwise, |arm| arms[arm].1));
                }
                Instruction::Call {
                    to,
                    callee,
                    arguments,
                    nesting,
                } => {
                    let call = StackFrame {
                        result: *to,
                        depth: frame.depth + *nesting as usize,
                        ..*frame
                    };
                    return self
                        .call(context, state, call, *callee, arguments)
                        .map(|()| None);
                }
                Instruction::CheckDepth { nesting } => {
                    check_depth(frame.depth + *nesting as usize)?
                }
                Instruction::Return(value) => {
                    let (value, result) = (registers[value.index()], frame.result);
                    self.frames.pop();
                    let Some(caller) = self.frames.last() else {
                        return Ok(Some(Pause::Returned(value)));
                    };
                    self.stack[caller.base + result.index()] = value;
                    return Ok(None);
                }
                Instruction::Emit => return Ok(Some(Pause::Line)),
                Instruction::Resume { start, point } => {
                    let wakes = |probe: &Probe| probe.point() != *start && probe.pass(*point);
                    if context.probe.is_some_and(wakes) {
                        return Ok(Some(Pause::Point(*point)));
                    }
                }
                Instruction::Point(point) => {
                    if context.probe.is_some_and(|probe| probe.pass(*point)) {
                        return Ok(Some(Pause::Point(*point)));
                    }
                }
            }
        }
    }

    /// `caller` is the caller's frame, but with the callee's depth and result.
    #[inline]
    fn call(
        &mut self,
        context: &Context,
        state: &mut State,
        caller: StackFrame,
        callee: Callee,
        arguments: &[Register],
    ) -> Outcome<()> {
        check_depth(caller.depth)?;
        state.poll()?;
        let routine = match callee {
            Callee::Routine(routine) => routine,
            Callee::Closure => state.heap.load(self.read(&caller, arguments[0]), 0) as RoutineId,
        };
        let (base, top) = (
            caller.top,
            caller.top + context.code.routines[routine].kinds.len(),
        );
        if self.stack.len() < top {
            self.grow_stack(context, state, top)?;
        }
        for (position, &argument) in arguments.iter().enumerate() {
            self.stack[base + 1 + position] = self.read(&caller, argument);
        }
        let is_shown = context.probe.is_some() && caller.origin(context.code).site.is_some();
        let shown_callers = caller.shown_callers + usize::from(is_shown);
        self.frames.push(StackFrame {
            routine,
            next: 0,
            base,
            top,
            shown_callers,
            ..caller
        });
        Ok(())
    }

    #[cold]
    fn grow_stack(&mut self, context: &Context, state: &mut State, length: usize) -> Outcome<()> {
        let added = length - self.stack.len();
        let is_reserved = self.stack.try_reserve(added).is_ok();
        let charge = |state: &mut State| {
            if is_reserved {
                state.heap.charge(added * WORD_BYTES).map(|()| 0)
            } else {
                full()
            }
        };
        if let Err(failure) = charge(state) {
            state.recover(
                failure,
                &[self.words(), context.held[0], context.held[1]],
                charge,
            )?;
        }
        self.stack.resize(length, 0);
        Ok(())
    }
}

impl StackFrame {
    pub fn routine<'a>(&self, code: &'a Code) -> &'a Routine {
        &code.routines[self.routine]
    }

    pub fn origin(&self, code: &Code) -> SourceOrigin {
        self.routine(code).origins[self.next.saturating_sub(1)]
    }
}
