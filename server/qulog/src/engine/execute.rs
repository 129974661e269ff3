//! Runs a thread, with the instructions that need the whole machine, and deals with its traps.

use simlens_sim::{Fault, Host, Site, Stop};
use smallvec::SmallVec;

use super::core::{Exit, Handler};
use super::inspect::Inspector;
use super::instruction::{
    Code, FIRST_ARGUMENT, Instruction, MachineOp, Op, Operand, Routine, Sieve, Slot, Tail,
};
use super::machine::{Machine, Outcome, QUERY_THREAD, Trap};
use super::mailbox::Clue;
use super::natives::Call;
use super::scheduler::State;
use super::value::{Atom, Atoms, Store, Value};
use crate::check::Sort;
use crate::syntax::ast::Mode;

/// The length of an exception in the report of it.
const LONGEST_EXCEPTION: usize = 2000;

pub type Arguments = SmallVec<[Value; 4]>;

/// Where a thread goes after an instruction.
enum Flow {
    Next,
    Failed,
    /// Its address has been set.
    Moved,
}

impl From<bool> for Flow {
    fn from(succeeds: bool) -> Self {
        if succeeds { Self::Next } else { Self::Failed }
    }
}

impl Machine {
    /// Runs the running thread until it stops, has compiled a query, or has used up the fuel.
    pub fn execute(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let (image, loaded) = (self.image.clone(), self.core.loaded.clone());
        let code = Code {
            image: &image,
            loaded: loaded.as_deref(),
        };
        let address_of = |loaded: &Option<_>| loaded.as_ref().map(std::sync::Arc::as_ptr);
        while self.fuel > 0 && address_of(&loaded) == address_of(&self.core.loaded) {
            let outcome = match self.core.run(code, &mut self.fuel) {
                Exit::Instruction => self.perform(code.at(self.core.address), host),
                Exit::Upkeep => self.upkeep(),
                Exit::TurnOver => {
                    self.end_turn();
                    self.is_stopping = true;
                    Ok(())
                }
            };
            if let Err(trap) = outcome {
                self.handle(trap, host)?;
            }
            if std::mem::take(&mut self.is_stopping) {
                self.park();
                break;
            }
        }
        Ok(())
    }

    pub fn perform(&mut self, instruction: &Instruction, host: &mut dyn Host) -> Outcome<()> {
        let flow = match &instruction.op {
            Op::Machine(op) => self.perform_op(op, instruction, host)?,
            Op::Arithmetic {
                operator,
                left,
                right,
                ..
            } => {
                return Err(self.misuse(
                    operator.name(),
                    &[*left, *right],
                    operator.takes_floats(),
                ));
            }
            Op::Compare {
                comparison,
                left,
                right,
            } => return Err(self.misuse(comparison.name(), &[*left, *right], true)),
            _ => unreachable!("the core runs all other instructions"),
        };
        self.fuel = self.fuel.saturating_sub(1);
        self.check_held()?;
        match flow {
            Flow::Next => self.core.address += 1,
            Flow::Failed => self.core.address = instruction.target,
            Flow::Moved => {}
        }
        if self.core.heap.bytes() > self.core.threshold {
            self.upkeep()?;
        }
        Ok(())
    }

    /// The running thread's own memory is left to the upkeep, which first collects its garbage.
    fn check_held(&self) -> Outcome<()> {
        self.budget.poll()?;
        if self.held + self.known > self.budget.max_memory {
            Err(Trap::Overrun)
        } else {
            Ok(())
        }
    }

    fn operands(&self, operands: &[Operand]) -> Arguments {
        operands
            .iter()
            .map(|operand| self.core.get(operand))
            .collect()
    }

    fn misuse(&mut self, name: &str, operands: &[Operand], takes_floats: bool) -> Trap {
        let values = self.operands(operands);
        let fits = |value: &Value| {
            matches!(value, Value::Integer(_)) || (takes_floats && value.number().is_some())
        };
        match values.iter().find(|value| !fits(value)) {
            Some(wrong) => self.wrong_value(
                name,
                if takes_floats {
                    "a number"
                } else {
                    "an integer"
                },
                *wrong,
            ),
            None => self.domain_error(name, &values),
        }
    }

    pub fn wrong_value(&self, name: &str, wanted: &str, value: Value) -> Trap {
        let found = if value.is_unbound() {
            "an unbound variable".into()
        } else {
            format!("`{}`", self.brief(value))
        };
        let user = if name.starts_with('$') {
            "this".into()
        } else {
            format!("`{name}`")
        };
        Trap::Fault(format!("{user} needs {wanted}, but is given {found}"))
    }

    pub fn domain_error(&mut self, name: &str, arguments: &[Value]) -> Trap {
        let name = self.atom(name);
        let call = self.core.heap.compound(name, arguments);
        self.exception("arithmetic_function_domain_error", &[call])
    }

    fn perform_op(
        &mut self,
        op: &MachineOp,
        instruction: &Instruction,
        host: &mut dyn Host,
    ) -> Outcome<Flow> {
        match op {
            MachineOp::Native {
                function,
                name,
                to,
                arguments,
            } => {
                if self.core.reads.is_tracking() {
                    self.core.reads.note_builtin(name);
                }
                let arguments = self.operands(arguments);
                let Some(result) = function(&mut Call {
                    machine: self,
                    host,
                    name,
                    arguments,
                })?
                else {
                    return Ok(Flow::Failed);
                };
                self.core.set(*to, result);
            }
            MachineOp::Apply {
                callee,
                arguments,
                wanted,
                tail,
            } => {
                let arguments = arguments
                    .as_deref()
                    .map(|arguments| self.operands(arguments));
                return self.apply(
                    self.core.get(callee),
                    arguments,
                    *wanted,
                    *tail,
                    instruction,
                );
            }
            MachineOp::CallLoaded(arguments) => {
                let routine = self
                    .core
                    .loaded
                    .as_ref()
                    .expect("a query is loaded before it is called")
                    .routine;
                return self.call(routine, &self.operands(arguments), Tail::No, instruction);
            }
            MachineOp::CallNumbered(operands) => {
                let operands = self.operands(operands);
                let [Value::Integer(number), arguments @ ..] = &operands[..] else {
                    return Ok(Flow::Failed);
                };
                return self.call(
                    self.image.routines[*number as usize],
                    arguments,
                    Tail::No,
                    instruction,
                );
            }
            MachineOp::Catch => {
                let core = &mut self.core;
                core.handlers.push(Handler {
                    choice: core.choices.len(),
                    bags: core.bags.len(),
                    atomic: core.atomic,
                });
                core.push_choice(instruction.target, instruction);
            }
            MachineOp::Uncatch => self
                .core
                .handlers
                .pop()
                .into_iter()
                .for_each(|handler| self.core.cut(handler.choice)),
            MachineOp::Facts(goal) => {
                let Value::Compound(goal) = self.core.slot(*goal) else {
                    return Ok(Flow::Failed);
                };
                self.core.note_read(goal);
                let cursor = self.agents[self.acting]
                    .knowledge
                    .candidates(&self.core.heap, goal);
                self.core.cursors.push((self.core.choices.len(), cursor));
            }
            MachineOp::NextFact(goal) => return Ok(self.next_fact(*goal, instruction).into()),
            MachineOp::HasType { value, ty } => {
                return Ok(self.has_type(self.core.get(value), ty)?.into());
            }
            MachineOp::Members { to, sought, ty } => {
                let members = self.members(ty, self.core.get(sought))?;
                self.core.set(*to, members);
            }
            MachineOp::NextMessage { to, cursor, sieves } => {
                return Ok(self.next_message(*to, *cursor, sieves).into());
            }
            MachineOp::Ask { to, agent, request } => {
                let wanted = self.ask(request, self.core.get(agent), host)?;
                self.core.set(*to, wanted);
            }
            MachineOp::Enter(depth) => self.core.set(*depth, Value::Integer(self.core.depth + 1)),
            MachineOp::Point { point, depth } => self.pass(*point, *depth, host)?,
            MachineOp::Halt => {
                self.stop_as(if self.current == QUERY_THREAD {
                    State::Idle
                } else {
                    State::Ended
                });
                return Ok(Flow::Moved);
            }
        }
        Ok(Flow::Next)
    }

    fn pass(&mut self, point: u32, depth: Slot, host: &mut dyn Host) -> Result<(), Stop> {
        if let Value::Integer(depth) = self.core.slot(depth) {
            self.core.depth = depth;
        }
        if self.probe.as_ref().is_some_and(|probe| probe.pass(point)) {
            host.at_point(point, &mut Inspector::new(self))?;
        }
        Ok(())
    }

    fn next_fact(&mut self, goal: Slot, instruction: &Instruction) -> bool {
        let core = &mut self.core;
        let (Value::Compound(goal), Some((_, mut cursor))) = (core.slot(goal), core.cursors.pop())
        else {
            return false;
        };
        let Some((fact, has_more)) = cursor.advance(&core.heap, goal) else {
            return false;
        };
        if has_more {
            core.cursors.push((core.choices.len(), cursor));
            core.push_choice(core.address, instruction);
        }
        let fact = core.heap.load(&fact);
        core.heap
            .unify_resolved(Value::Compound(goal), fact, super::heap::Care::None)
    }

    fn clues(&self, sieve: &Sieve) -> Vec<Clue> {
        let mut clues = Vec::from_iter(sieve.key.map(Clue::Outermost));
        for (position, argument) in &sieve.arguments {
            let value = self.core.get(argument);
            let key = sieve.key.filter(|_| !value.is_unbound());
            clues.extend(key.map(|key| Clue::Argument(key, *position, self.core.heap.key(value))));
        }
        if let Some(Value::Atom(agent)) = sieve.sender.map(|sender| self.core.get(&sender)) {
            clues.push(Clue::Sender(agent));
        }
        clues
    }

    fn next_message(&mut self, to: Slot, cursor: Slot, sieves: &[Sieve]) -> bool {
        let Value::Integer(last) = self.core.slot(cursor) else {
            return false;
        };
        let mut first = last + 1;
        if self.thread().mailbox.wants_clues(last) {
            let clues: Vec<_> = sieves.iter().map(|sieve| self.clues(sieve)).collect();
            first = self
                .thread_mut()
                .mailbox
                .next_with(last, &clues)
                .unwrap_or(i64::MAX);
        }
        let Some((&number, letter)) = self.threads[&self.current].mailbox.range(first..).next()
        else {
            return false;
        };
        let content = self.core.heap.load(&letter.content);
        let sender = self.core.heap.compound(
            Atoms::COLON,
            &[Value::Atom(letter.thread), Value::Atom(letter.agent)],
        );
        self.core.set(cursor, Value::Integer(number));
        self.core.set(to, content);
        self.core.set(to + 1, sender);
        true
    }

    fn call(
        &mut self,
        routine: Routine,
        arguments: &[Value],
        tail: Tail,
        instruction: &Instruction,
    ) -> Outcome<Flow> {
        let core = &mut self.core;
        let top = core.top(instruction);
        let has_grown = core.make_room(top, routine);
        core.stack[top + FIRST_ARGUMENT as usize..][..arguments.len()].copy_from_slice(arguments);
        core.enter(top, arguments.len(), tail, core.address);
        core.address = routine.address;
        if has_grown {
            self.upkeep()?;
        }
        Ok(Flow::Moved)
    }

    /// The name in a piece of code, the arguments that it has been given, and in how many lists.
    pub fn unfold(&self, code: Value) -> Option<(Atom, Arguments, usize)> {
        let heap = &self.core.heap;
        let mut lists: SmallVec<[&[Value]; 2]> = SmallVec::new();
        let mut inner = code;
        let name = loop {
            match heap.resolve(inner) {
                Value::Atom(name) => break name,
                Value::Compound(address) => {
                    let (name, arguments) = heap.parts(address);
                    let skipped = usize::from(name == Atoms::APPLY);
                    inner = if name == Atoms::APPLY {
                        arguments[0]
                    } else {
                        Value::Atom(name)
                    };
                    lists.push(&arguments[skipped..]);
                }
                _ => return None,
            }
        };
        Some((
            name,
            lists
                .iter()
                .rev()
                .flat_map(|list| list.iter().copied())
                .collect(),
            lists.len(),
        ))
    }

    fn apply(
        &mut self,
        callee: Value,
        list: Option<Arguments>,
        wanted: Sort,
        tail: Tail,
        instruction: &Instruction,
    ) -> Outcome<Flow> {
        let image = self.image.clone();
        let unfit = |this: &Self| {
            Trap::Fault(format!(
                "`{}` cannot be called here as {}",
                this.brief(callee),
                wanted.noun()
            ))
        };
        let Some((name, mut arguments, mut lists)) = self.unfold(callee) else {
            return Err(unfit(self));
        };
        let Some(callable) = image.callables.get(&name) else {
            return Err(unfit(self));
        };
        if let Some(list) = &list {
            arguments.extend_from_slice(list);
            lists += 1;
        }
        let only_builds = lists < callable.lists || callable.sort.call_term().is_some();
        if let (Sort::Function, true, Some(list)) = (wanted, only_builds, &list) {
            self.core.result = match callee {
                Value::Atom(name) => self.core.heap.compound(name, list),
                _ => self
                    .core
                    .heap
                    .compound(Atoms::APPLY, &[&[callee], &list[..]].concat()),
            };
            return Ok(Flow::Next);
        }
        let fits = lists == callable.lists && callable.sort.serves_as(wanted);
        let Some(routine) = callable.entry(arguments.len()).filter(|_| fits) else {
            return Err(unfit(self));
        };
        let definition = &image.environment.definitions[callable.definition];
        let Some(code) = definition.code() else {
            return Err(unfit(self));
        };
        if let ([signature], None, 1) = (&code.signatures[..], &list, lists) {
            let mut inputs = arguments
                .iter()
                .zip(&signature.parameters)
                .filter(|(_, parameter)| parameter.loosest() == Mode::In);
            if let Some((open, _)) = inputs.find(|(argument, _)| !self.core.heap.ground(**argument))
            {
                return Err(self.wrong_value(
                    &definition.name,
                    "a ground value",
                    self.core.heap.resolve(*open),
                ));
            }
        }
        // Built-in code has no places of its own, so its caller's frame must stay to give one.
        let tail = if definition.is_builtin() {
            Tail::No
        } else {
            tail
        };
        self.call(image.routines[routine], &arguments, tail, instruction)
    }

    pub fn handle(&mut self, trap: Trap, host: &mut dyn Host) -> Result<(), Stop> {
        let site = self.site_of(self.current);
        let message = match trap {
            Trap::Stop(stop) => return Err(stop),
            Trap::Raise(exception) => {
                self.core.raised_at = site;
                return self.raise(exception, host);
            }
            Trap::Reraise(exception) => return self.raise(exception, host),
            Trap::Fault(message) => message,
            Trap::Overrun => self.budget.memory_message(),
        };
        self.budget.poll()?;
        Err(self.show_to_debugger(self.fault(site, message).into(), host))
    }

    fn raise(&mut self, exception: Value, host: &mut dyn Host) -> Result<(), Stop> {
        let Some(handler) = self.core.handlers.pop() else {
            return self.report_uncaught(exception, host);
        };
        let Ok(saved) = self.core.heap.save(exception) else {
            return self.handle(Trap::Overrun, host);
        };
        let core = &mut self.core;
        core.cut(handler.choice + 1);
        core.address = core.backtrack();
        core.bags.truncate(handler.bags);
        core.atomic = handler.atomic;
        core.result = core.heap.load(&saved);
        Ok(())
    }

    fn report_uncaught(&mut self, exception: Value, host: &mut dyn Host) -> Result<(), Stop> {
        self.budget.poll()?;
        let fault = self.uncaught(&self.core.heap, exception, self.core.raised_at);
        if self.current == QUERY_THREAD {
            return Err(self.show_to_debugger(fault.into(), host));
        }
        host.report(&fault);
        self.stop_as(State::Ended);
        Ok(())
    }

    /// The report of an exception that nothing has caught.
    pub fn uncaught(&self, store: &Store, exception: Value, site: Option<Site>) -> Fault {
        let term = self.printer(store).within(exception, LONGEST_EXCEPTION);
        self.fault(site, format!("uncaught exception `{term}`"))
    }

    pub fn show_to_debugger(&self, stop: Stop, host: &mut dyn Host) -> Stop {
        if let (Stop::Fault(fault), Some(_)) = (&stop, &self.probe) {
            host.at_fault(fault, &mut Inspector::new(self));
        }
        stop
    }
}
